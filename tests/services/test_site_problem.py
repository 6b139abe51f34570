"""From a project's tables to its sites' calendar problems."""

import json
import runpy
from datetime import date, datetime

import numpy as np
import pytest

from ramtool.core.documents import to_json
from ramtool.core.errors import InputError
from ramtool.repairable.renewal import renewal_function
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.construction import first_plan
from ramtool.services.line import planning_line
from ramtool.services.plan.problem import SiteProblem, site_horizon, site_inputs, site_problem
from ramtool.services.plan.sites import pick_site, sites
from ramtool.services.planning_basis import PlanningHorizon, save_basis
from ramtool.services.problem_files import problem_document
from ramtool.services.project import Project
from ramtool.services.review.decisions import edit
from ramtool.services.review.reviewing import current_review
from ramtool.store import codec
from tests.small_plant import SITE, START, fill_small_plant, installation, small_tables


@pytest.fixture
def plant(tmp_path):
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield lambda **tables: fill_small_plant(project, **tables)


def checked(made):
    made.problem.validate()
    jobs = first_plan(made.problem)
    plan = CalendarChecker(made.problem).check(jobs)
    assert not plan.broken
    return jobs, plan


def test_six_typed_tasks_with_no_history_give_a_years_jobs(plant):
    made = site_problem(plant(), SITE)
    jobs, _ = checked(made)
    counts = {task.id: sum(job.task == task.id for job in jobs) for task in made.problem.tasks}
    # A line runs 350 days of 16 h, and each task is 48 h old.
    assert counts == {"F1/grease": 51, "F1/valves": 3, "C1/chucks": 5, "C1/guards": 2, "P1/belts": 12}
    assert [(job.task, job.due.date().isoformat()) for job in made.missed] == [("F1/grease", "2027-12-24")]
    assert made.problem.horizon == {"calendar": 8736, "L1": 5600, "L2": 5600, "L3": 5600}
    assert [(each.task, each.times, each.labour) for each in made.rounds] == [("P1/round", 364, 4550)]
    assert (made.start, made.first_due["C1/guards"]) == (START, datetime(2027, 7, 1))
    assert not made.work.undecided and not made.assumed.shifts
    assert codec.decode(codec.encode(made), SiteProblem) == made


def test_missing_shifts_windows_and_costs_are_assumed_and_said(plant):
    made = site_problem(plant(shifts=[], stop_windows=[], lines=[]), None)
    checked(made)
    assert made.site == "" and made.lines_without_windows == ["L1", "L2", "L3"]
    # The mechanics have 40 h a week on each of three lines, and the electricians 20 h on one.
    assert [(row.crew, row.heads, row.hours) for row in made.assumed.shifts] == [
        ("electrician", 1, 4),
        ("mechanic", 3, 8),
    ]
    for words in ("No shifts are entered", "No stop windows are entered", "default downtime cost (500"):
        assert sum(words in notice for notice in made.notices) == 1


def test_a_calendar_task_is_due_by_the_date_of_its_last_job_whatever_the_meter_says(plant):
    old = installation("C1", "capper", "L2", commissioned=datetime(2026, 1, 1))
    job = {"serial": "C1", "kind": "preventive", "action": "inspect"}
    events = [
        job | {"date": datetime(2026, 8, 31), "task": "guards", "meter_hours": 3000},
        job | {"date": datetime(2027, 1, 3), "meter_hours": 3000},
    ]
    made = site_problem(plant(installations=[old], events=events), SITE, start=date(2027, 2, 1))
    assert made.first_due["C1/guards"] == datetime(2027, 2, 28)
    assert any("starts 28 days after the records end" in notice for notice in made.notices)


def test_sites_their_horizons_and_their_inputs(plant):
    project = plant(lines=small_tables()["lines"][:2])
    assert sites(project.fleet()) == {"": ["L3"], SITE: ["L1", "L2"]}
    with pytest.raises(InputError, match=r"no site 'York'.*Leeds"):
        pick_site(project.fleet(), "York")
    before = {site: project.snapshot(*site_inputs(project, site)) for site in ("", SITE)}
    save_basis(project, "L2", PlanningHorizon(date(2027, 3, 1), 10))
    assert [site_horizon(project, site) for site in ("", SITE)] == [(START, 364), (datetime(2027, 3, 1), 70)]
    assert [site for site, then in before.items() if project.snapshot(*then) != then] == [SITE]


def test_a_task_of_no_duration_takes_a_minute_and_is_said(plant):
    made = site_problem(plant(tasks=[small_tables()["tasks"][0] | {"duration_hours": 0}]), SITE)
    assert len(checked(made)[0]) + len(made.missed) == 52 and any("One minute" in notice for notice in made.notices)


def test_a_line_may_be_called_calendar(plant):
    made = site_problem(plant(installations=[installation("F1", "filler", "calendar")], stop_windows=[], lines=[]), "")
    checked(made)
    assert made.problem.horizon == {"calendar": 8736, "line calendar": 5824}


def test_failure_costs_follow_the_renewal_function_and_no_job_bears_planned_downtime(tiny_project):
    made, line = site_problem(tiny_project, "Parma"), planning_line(tiny_project, "L01")
    checked(made)
    tasks = {task.id: task for task in line.tasks}
    for task in made.problem.tasks:
        ages, own = task.interval * np.linspace(0.5, 1.4, 19), tasks[task.id]
        prices = {p: p.quantity * (p.failure_cost + p.failure_downtime_cost) for p in own.parts if p.life}
        exact = sum(price * renewal_function(part.life, ages) for part, price in prices.items())
        assert np.abs(task.failure_cost(ages) - exact).max() <= 0.005 * (task.fixed_cost + exact[-1])
        assert len(task.failure_costs) <= 16
        assert own.downtime_cost > 0 and (task.fixed_cost, task.age) == (own.fixed_cost, own.age)
    (dropped,) = (task for task in made.work.tasks if task.interval is None)
    assert dropped.status == "undecided"
    long_run = dropped.failure_cost_rate * made.problem.horizon["L01"]
    assert made.run_to_failure == {dropped.id: pytest.approx(long_run, rel=0.25)}


def test_each_choice_of_intervals_on_the_same_shifts(tiny_project):
    review = current_review(tiny_project, "L01")
    first, *others = [row for row in review.tasks if row.revision.interval != row.revision.current]
    edit(tiny_project, review, {first.id: 1234})
    made = {
        choice: site_problem(tiny_project, "Parma", intervals=choice) for choice in ("in force", "decided", "today")
    }

    def of(row):
        return [(task.interval, task.status) for each in made.values() for task in [each.site_tasks()[row.id]]]

    assert of(first) == [(1234, "decided"), (1234, "decided"), (first.revision.current, "today")]
    for row in others:
        assert of(row) == [(row.revision.interval, "undecided"), *[(row.revision.current, "today")] * 2]
    assert made["today"].problem.shifts == made["in force"].problem.shifts
    assert not made["decided"].work.undecided and not made["decided"].run_to_failure


def test_only_a_decision_lengthens_a_task_that_is_never_late(tiny_project):
    review = current_review(tiny_project, "L01")
    row = next(row for row in review.tasks if (row.revision.interval or np.inf) > row.revision.current)
    with tiny_project.change("statutory") as change:
        task = next(task for task in tiny_project.rows("tasks") if task["task"] == row.task)
        change.update("tasks", task["id"], {"never_late": "yes"})

    def longest():
        return next(t.max_interval for t in site_problem(tiny_project, "Parma").problem.tasks if t.id == row.id)

    assert longest() == row.revision.current
    edit(tiny_project, current_review(tiny_project, "L01"), {row.id: 1.2 * row.revision.current})
    assert longest() == 1.2 * row.revision.current


@pytest.mark.parametrize(
    ("typed", "limits"), [(16 * 21, (None, 21, None)), (16 * 30.4375 * 2, (None, None, 2)), (None, (None, None, None))]
)
def test_a_new_interval_of_a_calendar_task_stays_on_the_calendar(plant, typed, limits):
    project = plant()
    edit(project, current_review(project, "L3"), {"P1/belts": typed})
    task = site_problem(project, SITE).site_tasks()["P1/belts"]
    assert (task.interval_hours, task.interval_days, task.interval_months) == limits


def test_the_plans_pass_the_reference_checker(reference_data, plant, tiny_project):
    check = runpy.run_path(str(reference_data.parent / "tools" / "check_calendar.py"))["check"]
    for made in (site_problem(plant(), SITE), site_problem(tiny_project, "Recife")):
        jobs, plan = checked(made)
        document = {"cost": plan.costs.total, "jobs": [vars(job) for job in jobs]}
        assert check(json.loads(to_json(problem_document(made.problem))), document)[1] == []
