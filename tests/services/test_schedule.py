import dataclasses
import json
from datetime import date, datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT
from ramtool.domain.records import Crew
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.schedule.scenarios import scenario_table
from ramtool.presentation.schedule.work import widened_table, work_items, work_list
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.plan import NoPlan
from ramtool.scheduling.capacity.problem import Execution
from ramtool.scheduling.capacity.solve import schedule_buckets
from ramtool.services.line import Line, LinePart, LineTask, planning_line
from ramtool.services.planning_basis import PlanningBasis, PlanningHorizon, load_horizon, save_basis
from ramtool.services.problem_files import problem_document
from ramtool.services.review import decisions as review_decisions
from ramtool.services.review.reviewing import current_review
from ramtool.services.schedule import scenarios
from ramtool.services.schedule.calendar import (
    HOLIDAY,
    SHUTDOWN,
    BucketCalendar,
    SpecialDays,
    load_calendar,
    save_calendar,
)
from ramtool.services.schedule.comparison import COMPARISON, revise_first
from ramtool.services.schedule.comparison_runs import compare_intervals
from ramtool.services.schedule.draft import load_draft
from ramtool.services.schedule.problem import LineProblems
from ramtool.services.schedule.result import SCHEDULE, TaskLabel
from ramtool.services.schedule.settings import ScheduleSearchSettings, ScheduleSettings
from ramtool.services.schedule.solving import line_problems, schedule_line
from ramtool.services.schedule.widening import solve_widening
from ramtool.services.spares import SPARES, SparesSettings, current_spares, saved_spares
from tests.scheduling.capacity import oracle

START = datetime(2025, 1, 6)


def line_task(name="T", **changes):
    def part(quantity, failure_cost, mean):
        # All but exponential, yet it wears out.
        return LinePart("P", "A", quantity, 10, 20, failure_cost, 1, None, Distribution.weibull(mean, 1.00001))

    parts = (part(2, 500, 11_200), part(1, 1000, 5600))
    task = LineTask(f"S/{name}", "S", name, "M", "", 3000, 2000, 2.0, ("fitter",), 1, 30.0, None, 900, parts)
    return dataclasses.replace(task, **{"has_life_model": True} | changes)


def basis(**horizon):
    return PlanningBasis("L", START, 16, PlanningHorizon(**horizon))


def problems_of(*tasks, special_days=(), hours_per_week=14, **settings):
    line = Line("L", START, 16, tasks, (Crew("fitter", 50, hours_per_week),))
    return LineProblems(line, basis(weeks=26), BucketCalendar(special_days=special_days), ScheduleSettings(**settings))


def weeks(kind, first, last, **details):
    monday = START.date() + timedelta(weeks=first - 1)
    return SpecialDays(kind, monday, monday + timedelta(weeks=last - first + 1, days=-1), **details)


def solved(problems, problem=None):
    return solve_widening(problems, problem or problems.problem(problems.revised), 300, SILENT)


@pytest.fixture
def project(tiny_project):
    tiny_project.save_settings(ScheduleSearchSettings(time_limit=300))
    return tiny_project


def test_a_task_in_buckets_worked_by_hand():
    problems = problems_of(line_task(), line_task("gone", interval=None), line_task("cut", max_interval=2100))
    task, cut = problems.problem(problems.revised).tasks
    assert (task.frequency, task.age, task.min_interval, task.max_interval, cut.max_interval) == (18, 8, 13, 23, 18)
    # Each week: (2 × 500 × 112 / 11,200 + 1,000 × 112 / 5,600) / 1,000.
    assert task.failure_cost == 1000 and np.diff(task.expected_failures) == pytest.approx(0.03, rel=1e-3)
    common = problems.common_problem().tasks
    assert [(each.frequency, each.min_interval, each.max_interval) for each in common] == [(27, 1, None)] * 3


@pytest.mark.parametrize(("interval", "buckets"), [(4, [4, 8, 12, 16, 20, 24]), (4.7, [5, 10, 15, 19, 24])])
def test_a_task_that_replaces_nothing_is_never_planned_late(interval, buckets):
    problems = problems_of(line_task(interval=interval * 112, age=0, parts=(), replaces=False))
    assert [run.bucket for run in solved(problems).plan.executions] == buckets


def test_load_and_labour_are_duration_times_workers():
    found = solved(problems_of(line_task(workers=3)))
    assert found.problem.tasks[0].duration == 6 and found.plan.costs.labour == 6 * 50 * len(found.plan.executions) > 0
    with pytest.raises(NoPlan, match="takes 16 h, longer than any bucket"):
        solved(problems_of(line_task(workers=8)))


@pytest.mark.parametrize("form", ["renewal", "rates"])
def test_early_failures_before_the_horizon_are_no_credit(form):
    def part(life):
        return dataclasses.replace(line_task().parts[0], failure_cost=50_000, life=life)

    parts = part(Distribution.weibull(3000, 0.3)), part(Distribution.weibull(900_000, 3))
    problems = problems_of(line_task(interval=200_000, age=20_000, parts=parts), failures=form)
    plan = solved(problems).plan
    assert plan.cost > 0 and plan.status == "optimal"
    assert problems.line_costs(problems.revised, plan.executions)["S/T"].total > -1e-6


def test_a_task_that_is_put_off_is_told_from_one_that_is_due_later(project):
    line = planning_line(project, "L01")
    soon = min((task for task in line.scheduled if task.has_life_model), key=lambda task: task.age)
    # Due in week 3 of 4, with a window that reaches week 10.
    review_decisions.edit(
        project, current_review(project, "L01"), {soon.id: (soon.age + 17 * line.hours_per_day) / soon.stretch}
    )
    project.save_settings(ScheduleSettings(latest=10))
    save_basis(project, "L01", PlanningHorizon(weeks=4))
    schedule = schedule_line(project, "L01")
    put_off, later = (next(text for text in schedule.notices if words in text) for words in ("put off", "not done"))
    assert soon.id in put_off and soon.id not in later


@pytest.mark.parametrize("kind", [{"replaces": False}, {"never_late": True, "max_interval": 4 * 112}])
def test_an_inspection_or_a_never_late_task_gets_no_catch_up(kind):
    due = {"overdue": 9 * 112, "soon": 2 * 112}
    found = solved(problems_of(*(line_task(name, interval=4 * 112, age=due[name], parts=(), **kind) for name in due)))
    first = {run.task: run.bucket for run in sorted(found.plan.executions, key=lambda run: -run.bucket)}
    assert first["S/overdue"] == 1 and first["S/soon"] <= 2 and not found.postponed


@pytest.mark.parametrize("widen", [True, False])
def test_overdue_tests_wait_no_longer_than_the_crews_hours_demand(widen):
    tests = (line_task(name, interval=5824, age=7000, parts=(), replaces=False, duration=10.0) for name in "AB")
    found = solved(problems_of(*tests, widen=widen))
    assert sorted(run.bucket for run in found.plan.executions) == [1, 2]
    assert found.postponed == tuple(run.task for run in found.plan.executions if run.bucket == 2) and not found.widened


@pytest.mark.parametrize(("days_overdue", "weeks_late"), [(-7, 2), (61, 12), (-21, 0), (-28, -1)])
def test_lateness_is_counted_from_the_week_of_the_due_date(days_overdue, weeks_late):
    problems = problems_of(task := line_task(interval=364 * 16, age=(364 + days_overdue) * 16))
    label = TaskLabel("S", "T", "M", "", task.interval, {}, problems.first_due(task))
    schedule = SimpleNamespace(labels={task.id: label}, buckets=problems.buckets)
    (item,) = work_items(problems.problem(problems.revised), [Execution(task.id, 4, "fitter")], schedule)
    assert (item.due, item.begins) == (START - timedelta(days_overdue), START + timedelta(21))
    assert item.late_by == weeks_late


def test_the_two_rates_are_the_mean_rates_of_the_table():
    worn = (dataclasses.replace(line_task().parts[0], life=Distribution.weibull(5000, 3)),)
    table, rates = (
        problems_of(line_task(parts=worn), failures=form).problem({"S/T": 1120}).tasks[0]
        for form in ("renewal", "rates")
    )
    once, twice = table.expected_failures[10], table.expected_failures[20]
    assert (rates.rate_before, rates.rate_after) == pytest.approx((once / 10, (twice - once) / 10))


def test_an_interval_shorter_than_a_bucket_gets_a_notice():
    problems = problems_of(line_task(interval=40))
    (task,) = problems.problem(problems.revised).tasks
    # It is overdue, so its 73 jobs are at 0, 40, … 2,880 h.
    assert (task.frequency, task.max_interval, task.duration) == (1, 1, pytest.approx(2 * 73 / 26))
    assert "S/T (2.81 jobs) is shorter than a week" in problems.notices()[0]


def test_holidays_and_shutdowns_stay_on_their_dates_whatever_the_buckets():
    special = (
        SpecialDays(HOLIDAY, date(2025, 1, 11), date(2025, 1, 14)),
        SpecialDays(HOLIDAY, date(2025, 1, 14), date(2025, 1, 14)),
        weeks(SHUTDOWN, 3, 4, extra_hours=28),
        weeks(HOLIDAY, 1, 4, crew="other"),
    )

    def capacity(days):
        return BucketCalendar(days).buckets(basis(weeks=4)).capacity(Crew("fitter", 50, 14), special)

    assert capacity(7) == (10, 10, 28, 28) and capacity(14) == (20, 56)
    assert capacity(0.5)[8:12] == (1, 1, 0, 0) and sum(capacity(0.5)) == 76


def test_a_later_start_ages_the_tasks():
    line = problems_of(line_task()).line
    problems = LineProblems(line, basis(start=date(2025, 1, 20)), BucketCalendar(), ScheduleSettings())
    assert problems.problem(problems.revised).tasks[0].age == 10 and "14 days after" in problems.notices()[0]


@pytest.mark.parametrize(
    "calendar",
    [
        BucketCalendar(bucket_days=0),
        BucketCalendar(bucket_days=0.25),
        BucketCalendar(special_days=(weeks(HOLIDAY, 3, 1),)),
        BucketCalendar(special_days=(weeks(SHUTDOWN, 1, 1),)),
    ],
)
def test_a_bad_calendar_is_refused(project, calendar):
    save_basis(project, "L01", PlanningHorizon(weeks=200))
    with pytest.raises(InputError):
        save_calendar(project, "L01", calendar)


def test_only_the_windows_in_conflict_are_widened():
    holiday = (weeks(HOLIDAY, 3, 5),)
    result = solved(problems_of(line_task("often", interval=224, age=0), line_task(), special_days=holiday))
    assert [each.task for each in result.widened] == ["S/often"]
    assert oracle.plan_cost(problem_document(result.problem), result.plan.executions) == pytest.approx(result.plan.cost)


def test_overdue_work_that_cannot_be_caught_up_is_widened_until_it_fits():
    tasks = [line_task(name, age=2600) for name in "ABCDEF"]
    result = solved(problems_of(*tasks, hours_per_week=2))
    assert len(result.widened) == 6 and len({run.task for run in result.plan.executions}) == 6
    with pytest.raises(NoPlan, match="No plan exists"):
        solved(problems_of(*tasks, hours_per_week=2, widen=False))


def test_widening_passes_no_limit_and_hides_no_long_task():
    with pytest.raises(NoPlan, match=r"(?s)S/T is due by bucket 4.*begins on 2025-0"):
        solved(problems_of(line_task(interval=224, max_interval=224, age=0), special_days=(weeks(HOLIDAY, 3, 5),)))
    with pytest.raises(NoPlan, match="longer than any bucket"):
        solved(problems_of(line_task(duration=20)))


def test_a_schedule_uses_the_decided_interval_is_saved_and_goes_out_of_date(project):
    review_decisions.edit(project, current_review(project, "L01"), {"FIL-101/FIL-T01": 1500})
    schedule = schedule_line(project, "L01")
    assert schedule.labels["FIL-101/FIL-T01"].interval == 1500 * planning_line(project, "L01").tasks[0].stretch
    assert oracle.plan_cost(problem_document(schedule.problem), schedule.plan.executions) == pytest.approx(
        schedule.plan.cost
    )
    assert project.result(SCHEDULE, "L01").value == schedule
    save_calendar(project, "L02", BucketCalendar(bucket_days=14))
    project.save_settings(ScheduleSearchSettings(time_limit=200))
    assert not project.result(SCHEDULE, "L01").stale
    save_calendar(project, "L01", BucketCalendar(bucket_days=14))
    assert project.result(SCHEDULE, "L01").changed == ("bucket calendar",)


def test_a_move_is_costed_undone_and_kept_by_the_next_solve(project):
    schedule = schedule_line(project, "L01")
    draft = load_draft(project, schedule)
    run = next(run for run in draft.executions if 12 < run.bucket < 40 and draft.tasks[run.task].frequency > 8)
    near, far = (Execution(run.task, run.bucket + shift, run.crew) for shift in (1, 5))
    draft.move(project, run, near)
    load_draft(project, schedule).move(project, near, far)
    draft = load_draft(project, schedule)
    assert set(draft.executions) == set(schedule.plan.executions) - {run} | {far} and list(draft.fixed) == [far]
    assert draft.assessment.costs.total != pytest.approx(schedule.plan.cost)

    again = schedule_line(project, "L01")
    assert far in again.plan.executions and not load_draft(project, again).edited
    assert [item.execution for item in work_list(load_draft(project, again)) if item.fixed] == [far]
    assert project.undo().label == "solve the rest again"
    before = project.result(SCHEDULE, "L01").value
    assert before == schedule and load_draft(project, before).executions == draft.executions
    project.redo()
    assert project.current_result(SCHEDULE, "L01") == again
    for _ in range(3):
        project.undo()
    assert project.current_result(SCHEDULE, "L01") == schedule and not load_draft(project, schedule).edited


def test_a_fixed_execution_outside_its_window_widens_that_window_alone(project):
    draft = load_draft(project, schedule_line(project, "L01"))
    first = next(run for run in draft.executions if draft.tasks[run.task].min_interval > 3)
    second = next(run for run in draft.executions if run.task == first.task and run != first)
    draft.fix(project, [first])
    draft.move(project, second, Execution(first.task, first.bucket + 1, first.crew))
    assert [(row.task, row.used) for row in widened_table(schedule_line(project, "L01")).rows] == [(first.task, True)]


def test_both_sets_of_intervals_are_costed_in_one_problem_and_the_pick_becomes_decisions(project):
    comparison = compare_intervals(project, "L01")
    assert project.result(COMPARISON, "L01").value == comparison
    common = problem_document(line_problems(project, "L01").common_problem())
    assert len(common["tasks"]) == 8
    revised = oracle.plan_cost(common, schedule_line(project, "L01").plan.executions)
    assert comparison.revised.costs.total == pytest.approx(revised, rel=2e-3)
    assert (np.diff(comparison.curve, 2) <= 1e-9).all() and comparison.curve[comparison.best_count] == max(
        comparison.curve
    )
    for outcome in (*comparison.between, comparison.revised):
        assert comparison.saving_of(outcome) == pytest.approx(comparison.curve[outcome.revised], abs=5e-3 * revised)

    project.save_settings(ScheduleSettings(earliest=1, latest=1, catch_up=1))
    problems = line_problems(project, "L01")
    rigid = problems.problem({task.id: task.current_interval for task in problems.line.tasks})
    roomy = dataclasses.replace(rigid, crews=tuple(dataclasses.replace(crew, capacity=1e3) for crew in rigid.crews))
    on_time = Checker(problems.common_problem()).assess(schedule_buckets(roomy).executions)
    assert comparison.rigid_cost == pytest.approx(on_time.costs.total)
    project.undo()

    revise_first(project, comparison, 2)
    changed = {task.id for task in planning_line(project, "L01").tasks if task.interval != task.current_interval}
    assert changed == {task.task for task in comparison.savings[:2]}
    revise_first(project, comparison, 0)
    today = oracle.plan_cost(common, schedule_line(project, "L01").plan.executions)
    assert comparison.today.costs.total == pytest.approx(today, rel=2e-3) and today > revised


def test_spares_count_the_plan_and_every_position(project):
    spares, schedule = current_spares(project, "L01"), project.result(SCHEDULE, "L01").value
    assert project.result(SPARES, "L01").value == spares
    for part in spares.parts:
        planned = dict.fromkeys(spares.months, 0)
        for run in schedule.plan.executions:
            month = schedule.buckets.begins(run.bucket).date().replace(day=1)
            planned[month] += schedule.labels[run.task].parts.get(part.part, 0)
        assert list(part.planned) == list(planned.values())
    assert any(sum(part.failures) > 0 == sum(part.planned) for part in spares.parts)
    project.save_settings(SparesSettings(service_level=0.999))
    surer = current_spares(project, "L01")
    assert sum(part.stock for part in surer.parts) > sum(part.stock for part in spares.parts)


def test_the_spares_of_one_plan_are_not_shown_for_another_that_costs_the_same(project):
    current_spares(project, "L01")
    schedule = project.result(SCHEDULE, "L01").value
    assert saved_spares(project, "L01")
    other = dataclasses.replace(schedule.plan, executions=schedule.plan.executions[1:])
    project.save_result(SCHEDULE, "L01", dataclasses.replace(schedule, plan=other), {})
    assert saved_spares(project, "L01") is None


def test_a_new_supplier_puts_the_spares_out_of_date_but_not_the_schedule(project):
    part = current_spares(project, "L01").parts[0].part
    with project.change("supplier") as change:
        change.update(
            "parts", next(row["id"] for row in project.rows("parts") if row["part"] == part), {"supplier": "Z"}
        )
    assert (project.result(SCHEDULE, "L01").changed, saved_spares(project, "L01").changed) == ((), ("suppliers",))
    assert current_spares(project, "L01").parts[0].supplier == "Z"


def test_scenarios_are_compared_and_restored(project):
    with pytest.raises(InputError, match="no schedule"):
        scenarios.save_scenario(project, "L01", "Too soon")
    base = schedule_line(project, "L01")
    scenarios.save_scenario(project, "L01", "Base")
    first = base.buckets.begins(10).date()
    save_calendar(
        project, "L01", BucketCalendar(special_days=(SpecialDays(HOLIDAY, first, first + timedelta(days=20)),))
    )
    schedule_line(project, "L01")
    scenarios.save_scenario(project, "L01", "Summer")
    figures = dict(scenario_table(scenarios.scenarios(project, "L01")).rows)
    assert figures["Holidays / shutdowns"] == ["0 / 0", "1 / 0"] and figures["Against the first"][0] == "0 EUR"

    save_basis(project, "L01", PlanningHorizon(weeks=10))
    scenarios.restore_scenario(project, "L01", "Base")
    assert load_horizon(project, "L01") == PlanningHorizon()
    saved = project.result(SCHEDULE, "L01")
    assert saved.value == base and not saved.stale and load_calendar(project, "L01") == BucketCalendar()
    project.undo()
    assert project.result(SCHEDULE, "L01").value == scenarios.scenarios(project, "L01")[1].schedule
    project.redo()
    with project.change("add a crew") as change:
        change.insert("crews", [{"crew": "night", "hourly_cost": 90.0, "hours_per_week": 8.0}])
    scenarios.restore_scenario(project, "L01", "Summer")
    assert project.result(SCHEDULE, "L01").changed == ("crews",)


def test_the_command_on_a_project(project, tmp_path, capsys):
    written = tmp_path / "problem.json"
    words = ["schedule", str(project.path), "--line", "L01"]
    assert main([*words, "--json", "--write-problem", str(written), "--spares", "--compare"]) == 0
    plan = json.loads(capsys.readouterr().out)
    runs = [Execution(**run) for run in plan["executions"]]
    assert oracle.plan_cost(json.loads(written.read_text()), runs) == pytest.approx(plan["cost"])
    assert plan["status"] == "optimal" and plan["spares"]["parts"] and plan["comparison"]["savings"]
    assert main([*words, "--spares"]) == 0 and "Status: optimal" in capsys.readouterr().out
    for bad in (
        ["--time-limit", "0"],
        ["--time-limit", "nan"],
        ["--write-problem", str(project.path)],
        ["--line", "L9"],
    ):
        assert main([*words, *bad]) == 2


def test_the_command_on_problem_files(tmp_path, capsys):
    file = tmp_path / "problem.json"
    for task, status, words in (
        (oracle.task(), 0, "Status: optimal"),
        (oracle.task(duration=9, max_interval=3), 3, "longer than any bucket"),
        (oracle.task(frequency=0), 2, "problem.json: Task A, frequency"),
    ):
        file.write_text(json.dumps(oracle.problem(task)))
        assert main(["schedule", str(file)]) == status
        assert words in "".join(capsys.readouterr())


def test_the_reference_checker_accepts_a_line(project, reference_faults, tmp_path, capsys):
    written = tmp_path / "problem.json"
    assert main(["schedule", str(project.path), "--line", "L02", "--json", "--write-problem", str(written)]) == 0
    assert reference_faults(json.loads(written.read_text()), json.loads(capsys.readouterr().out)) == []
