"""A task whose delay has no price keeps its interval on average, in all three studies."""

import itertools
import json
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.schedule.work import work_list
from ramtool.scheduling.capacity.check import assess
from ramtool.scheduling.capacity.document import plan_document
from ramtool.scheduling.capacity.plan import NoPlan
from ramtool.services.opportunities.solving import plan_line_work_packages
from ramtool.services.problem_files import problem_document
from ramtool.services.project import Project
from ramtool.services.schedule.calendar import HOLIDAY, FixedExecution
from ramtool.services.schedule.draft import load_draft
from ramtool.services.schedule.solving import schedule_line
from ramtool.services.spares import current_spares
from ramtool.services.stops.solving import plan_line_stops
from tests import small_plant
from tests.scheduling.capacity import oracle
from tests.services.test_schedule import line_task, problems_of, solved, weeks

WEEK = 112
# Each task's interval, duration and workers, and its jobs in 364 days at 16 h a day from an age of 3 days.
TASKS = {
    "weekly": ({"interval_days": 7}, 2, 2, 52),
    "ten days": ({"interval_days": 10}, 1, 1, 36),
    "yearly": ({"interval_months": 12}, 6, 2, 1),
    "95 h": ({"interval_hours": 95}, 1, 1, 61),
    "8 h": ({"interval_hours": 8}, 0.25, 1, 728),
}


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """One line with no events and no calendar, each of whose tasks replaces a part."""
    tables = {
        "installations": [small_plant.installation("F1", "filler", "L1")],
        "tasks": [
            small_plant.task(name, "filler", duration, workers=workers, **interval)
            for name, (interval, duration, workers, _) in TASKS.items()
        ],
        "parts": [{"part": name, "unit_cost": 10} for name in TASKS],
        "bom": [{"machine": "filler", "position": name, "part": name} for name in TASKS],
        "task_parts": [{"task": name, "position": name} for name in TASKS],
    }
    with Project.create(tmp_path_factory.mktemp("plant") / "plant.ramtool") as project:
        yield small_plant.fill_small_plant(project, lines=[], shifts=[], stop_windows=[], **tables)


def unpriced(name="T", **changes):
    return line_task(name, **{"parts": (), "has_life_model": False, "age": 0} | changes)


def buckets_of(found, name="T"):
    return [run.bucket for run in found.plan.executions if run.task == f"S/{name}"]


def test_the_schedule_has_every_job_with_its_labour_and_its_parts(plant):
    schedule = schedule_line(plant, "L1", time_limit=300)
    draft, jobs = load_draft(plant, schedule), Counter()
    for item in work_list(draft):
        jobs[item.task] += item.jobs
        assert item.late_by <= 0 or item.due < schedule.buckets.start
    wanted = {name: count for name, (*_, count) in TASKS.items()}
    assert jobs == pytest.approx(wanted) and not schedule.later_tasks
    labour = sum(duration * workers * count for _, duration, workers, count in TASKS.values())
    assert sum(draft.assessment.load["mechanic"]) == pytest.approx(labour)
    assert schedule.plan.costs.labour == pytest.approx(50 * labour)
    assert {part.part: sum(part.planned) for part in current_spares(plant, "L1").parts} == wanted


def test_the_reference_checker_accepts_held_tasks(plant, reference_faults):
    schedule = schedule_line(plant, "L1", time_limit=300)
    written = json.loads(json.dumps(problem_document(schedule.problem)))
    assert reference_faults(written, plan_document(schedule.plan)) == []


def test_the_time_in_a_stop_does_not_stretch_a_period(plant):
    stops = plan_line_stops(plant, "L1", time_limit=1e-6).plan.stops
    done = Counter(run.task for stop in stops for run in stop.executions)
    assert all(done[f"F1/{name}"] == pytest.approx(count, rel=0.005) for name, (*_, count) in TASKS.items())


def test_work_packages_keep_days_by_the_dates_and_hours_by_the_running_time(plant):
    result, packages = plan_line_work_packages(plant, "L1"), defaultdict(list)
    for package in result.plan.groups:
        for operation in package.operations:
            packages[operation.component].append(package)
    for name, days in (("weekly", 7), ("ten days", 10)):
        dates = [result.calendar.date_at(package.start) for package in packages[f"F1/{name}"]]
        assert (dates[-1] - dates[0]) / timedelta(len(dates) - 1) == pytest.approx(days, rel=0.01)
        assert len(dates) == TASKS[name][-1]
    for name, hours in (("95 h", 95), ("8 h", 8)):
        assert np.diff([each.operating_time for each in packages[f"F1/{name}"]]).mean() == pytest.approx(hours, 0.01)


@pytest.mark.parametrize("seed", range(25))
def test_any_interval_and_age_give_the_buckets_of_the_due_dates(seed):
    random = np.random.default_rng(seed)
    interval = WEEK * float(random.choice([random.uniform(0.1, 1), random.uniform(1, 3), random.uniform(3, 30)]))
    age = random.uniform(0, interval)
    # A life that does not wear out puts no price on a delay either.
    parts = (replace(line_task().parts[0], life=Distribution.weibull(3000, 0.7)),) * (seed % 2)
    task = unpriced(interval=interval, age=age, parts=parts, has_life_model=bool(parts), replaces=seed % 3 > 0)
    found = solved(problems_of(task, hours_per_week=40))
    dates = np.arange(interval - age, 26 * WEEK, interval)
    assert buckets_of(found) == sorted({int(hours // WEEK) + 1 for hours in dates})
    assert found.plan.costs.labour == pytest.approx(len(dates) * 2 * 50) and found.plan.status == "optimal"
    assert oracle.plan_cost(problem_document(found.problem), found.plan.executions) == pytest.approx(found.plan.cost)


def test_tasks_that_fall_due_together_are_levelled_and_none_is_lost():
    tasks = [unpriced(name, interval=4 * WEEK, duration=5, workers=2) for name in "ABCD"]
    found = solved(problems_of(*tasks))
    assert [len(buckets_of(found, name)) for name in "ABCD"] == [6] * 4
    assert max(assess(found.problem, found.plan.executions).load["fitter"]) == 10
    with pytest.raises(NoPlan, match="compete for the hours"):
        solved(problems_of(*(replace(task, interval=2 * WEEK) for task in tasks)))


def test_a_holiday_moves_an_execution_or_leaves_it_out_and_stretches_no_other():
    tasks = unpriced("weekly", interval=WEEK), unpriced("T", interval=4 * WEEK)
    problems = problems_of(*tasks, special_days=(weeks(HOLIDAY, 8, 9),))
    found = solved(problems)
    assert buckets_of(found, "weekly") == [*range(1, 8), *range(10, 27)] and not found.widened
    assert buckets_of(found) == [4, 7, 12, 16, 20, 24]
    assert any("left out" in notice and "S/weekly (2)" in notice for notice in problems.notices())


def test_a_fixed_execution_takes_the_place_of_the_nearest_due_one():
    problems = problems_of(unpriced(interval=6 * WEEK))
    problem = problems.problem(problems.revised, [FixedExecution("S/T", problems.buckets.middle(14), "fitter")])
    assert buckets_of(solved(problems, problem)) == [6, 14, 18, 24]


def test_a_task_that_is_never_late_is_done_sooner_where_its_interval_is_no_whole_number_of_buckets():
    found = solved(problems_of(unpriced(interval=4.7 * WEEK, max_interval=4.7 * WEEK, never_late=True)))
    assert max(after - before for before, after in itertools.pairwise([0, *buckets_of(found), 27])) == 4
