from dataclasses import replace
from datetime import date, datetime

import pytest

from ramtool.core.errors import InputError
from ramtool.core.paths import bundled
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.stops.summary import headline
from ramtool.presentation.stops.sweep import sweep_sentence
from ramtool.presentation.stops.work import dated_stops
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.workload import Workload
from ramtool.services.line import Line, LinePart, LineTask
from ramtool.services.planning_basis import PlanningBasis, PlanningHorizon
from ramtool.services.project import Project
from ramtool.services.stops.editing import TASK_RECORDS, line_rules_editor
from ramtool.services.stops.lines import LineRules, line_stop_problem
from ramtool.services.stops.settings import StopSettings, TableStopSettings
from ramtool.services.stops.solving import adopt, current_stop_plan, plan_line_stops, plan_source, sweep
from ramtool.services.stops.sources import LineSource, TableSource, sweep_problem
from ramtool.services.stops.task_tables import TABLES, TaskTable, add_example, read_table_file

NO_LIMIT, NO_SEARCH = 3600, 1e-6


def line_task(name, interval, max_interval=None, life=None):
    parts = (LinePart("P", "Drive", 2, 10, 30, 400, 1, None, life),)
    return LineTask(f"S/{name}", "S", name, "M", "", 1000, interval, 2, ("crew",), 1, 100, max_interval, 900, parts)


LINE = Line(
    "L",
    datetime(2026, 1, 5),
    16,
    (line_task("a", 2000, life=Distribution.weibull(3000, 2)), line_task("b", 1000, 1040), line_task("c", None)),
    (),
)
BASIS = PlanningBasis("L", LINE.start, LINE.hours_per_day)


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "tables.ramtool") as project:
        yield project


def test_a_line_becomes_a_problem():
    dated = line_stop_problem(LINE, BASIS, StopSettings(), LineRules({"S/b": 0.3}, (("S/a", "S/c"), ("S/a", "S/b"))))
    problem, (first, second) = dated.problem, dated.problem.tasks
    assert (problem.horizon, first.period, first.age, problem.tolerance_of(first)) == (5824, 2000, 900, 0.1)
    assert problem.tolerance_of(second) == pytest.approx(0.04)
    assert (first.parts[0].corrective_cost, first.parts[0].quantity, second.parts) == (400, 2, ())
    assert (problem.incompatible, problem.life_cost) == ((("S/a", "S/b"),), pytest.approx(0.075))
    assert dated.calendar.date_at(24) == datetime(2026, 1, 6, 12)
    assert any("run to failure: 1 task" in notice for notice in dated.notices)


@pytest.mark.parametrize(
    ("start", "age", "words"),
    [(date(2026, 1, 15), 1060, "10 days after"), (date(2025, 12, 31), 820, "5 days before"), (date(2025, 1, 5), 0, "")],
)
def test_the_ages_are_carried_to_the_start_of_the_horizon(start, age, words):
    dated = line_stop_problem(LINE, replace(BASIS, horizon=PlanningHorizon(start)), StopSettings(), LineRules())
    assert dated.problem.tasks[0].age == age and words in dated.notices[0]


def test_an_inspection_keeps_its_date_unless_it_has_a_tolerance_of_its_own():
    line = replace(LINE, tasks=(replace(LINE.tasks[0], parts=(), replaces=False),))
    held, free = (line_stop_problem(line, BASIS, StopSettings(), LineRules(own)) for own in ({}, {"S/a": 0.05}))
    assert (held.problem.tasks[0].tolerance, free.problem.tasks[0].tolerance) == (0, 0.05)
    assert len(held.notices) == len(free.notices) + 1 and "keep their due dates: 1 task" in held.notices[0]


def test_a_task_that_needs_no_stop_causes_none():
    line = replace(LINE, tasks=(LINE.tasks[0], replace(LINE.tasks[1], needs_stop=False)))
    dated = line_stop_problem(line, BASIS, StopSettings(), LineRules())
    assert [task.id for task in dated.problem.tasks] == ["S/a"] and "need no stop: 1 task" in dated.notices[0]


def test_a_lines_plan_is_saved_and_goes_out_of_date_with_its_inputs(tiny_project):
    source, result = LineSource("L01"), plan_line_stops(tiny_project, "L01", time_limit=NO_SEARCH)
    with Project.open(tiny_project.path) as again:
        assert current_stop_plan(again, "L01") == result
    task = result.problem.tasks[0].id
    line_rules_editor(tiny_project, "L01").type_cell(task, "tolerance", "2")
    assert source.saved_plan(tiny_project).changed == ("stop rules",)
    assert plan_line_stops(tiny_project, "L01", time_limit=NO_SEARCH).problem.tasks[0].tolerance == 0.02


def test_a_task_set_to_need_no_stop_leaves_the_stops(tiny_project):
    before = {task.id for task in plan_line_stops(tiny_project, "L01", time_limit=NO_SEARCH).problem.tasks}
    gone = min(before)
    row = next(row for row in tiny_project.rows("tasks") if gone.endswith(f"/{row['task']}"))
    with tiny_project.change("while running") as change:
        change.update("tasks", row["id"], {"needs_stop": "no"})
    after = current_stop_plan(tiny_project, "L01", time_limit=NO_SEARCH)
    assert {task.id for task in after.problem.tasks} == before - {gone}


def test_the_dated_stops_hold_all_the_work(tiny_project):
    result = plan_line_stops(tiny_project, "L01", time_limit=NO_SEARCH)
    stops = dated_stops(result)
    assert sum(len(stop.work) for stop in stops) == result.indicators.executions > 0
    assert sum(stop.risk for stop in stops) == pytest.approx(result.indicators.risk.total)
    assert all(stop.start <= work.start <= work.end <= stop.end for stop in stops for work in stop.work)
    assert all(work.offset + work.duration <= stop.length + 1e-4 for stop in stops for work in stop.work)


@pytest.mark.parametrize("name", [file.stem for file in (bundled("resources") / "examples/stops").glob("*.json")])
def test_every_example_opens_with_its_source(project, name):
    source = TableSource(add_example(project, name))
    assert add_example(project, name) == source.name
    result = plan_source(project, source, time_limit=NO_SEARCH)
    assert result.plan.stops and "Viveros" in result.setting.notices[0]
    assert not source.saved_plan(project).stale


def small_table(project):
    rows = "A\t500\t8\t\t\t4\t\t900\t700\t3\nB\t560\t6\t\t\t4\t\t500\t900\t2.5\nC\t1100\t5\t\t\t2"
    return TableSource(TABLES.add(project, "small", TASK_RECORDS.with_pasted(TaskTable(), rows)))


def test_a_sweep_improves_the_saved_plan_and_one_of_its_plans_can_be_kept(project):
    source = small_table(project)
    source.save_settings(project, TableStopSettings(objective="risk"))
    before = plan_source(project, source, time_limit=NO_SEARCH)
    result = sweep(project, source, tolerances=(0, 0.05, 0.1, 0.3), time_limit=NO_LIMIT)
    cheapest = min(point.indicators.total_cost for point in result.points[:3])
    assert source.saved_plan(project).value.plan.value <= cheapest < before.plan.value
    assert "No plan of the sweep" in sweep_sentence(result, 0.0)
    adopt(project, source, result.points[3])
    kept = source.saved_plan(project)
    assert (kept.stale, source.saved_sweep(project).stale, source.settings(project).tolerance) == (False, False, 0.3)
    assert not list(faults(Workload.of(kept.value.problem), kept.value.plan.stops))
    TABLES.editor(project, source.name, TASK_RECORDS).type_cell("A", "duration", "9")
    assert source.saved_plan(project).stale
    with pytest.raises(InputError, match="out of date"):
        adopt(project, source, result.points[0])


def test_a_kept_plan_is_not_called_optimal_if_the_sweep_narrowed_a_tasks_own_tolerance(project):
    source = TableSource(
        TABLES.add(project, "own", TASK_RECORDS.with_pasted(TaskTable(), "A\t500\t8\t\t\t1\nB\t700\t6\t\t50%\t1"))
    )
    (point,) = sweep(project, source, tolerances=(0.01,), time_limit=NO_LIMIT).points
    adopt(project, source, point)
    assert (point.plan.status, source.saved_plan(project).value.plan.bound) == ("optimal", 8)


def test_every_tolerance_of_a_sweep_requires_the_same_executions(project):
    source = TableSource(TABLES.add(project, "one", TASK_RECORDS.with_pasted(TaskTable(), "A\t1000\t8")))
    problem = sweep_problem(project, source, TableStopSettings(counts="papers", tolerance=0.05), 0.5).problem
    assert (problem.tolerance, problem.tasks[0].count) == (0.5, 8)


def test_an_example_is_not_added_again_on_a_later_day(project):
    name = add_example(project, "four-tasks-small")
    TABLES.save(project, name, replace(TABLES.get(project, name), created=date(2020, 1, 1)), "age it")
    assert add_example(project, "four-tasks-small") == name


def test_a_file_whose_times_cannot_be_hours_is_named(tmp_path):
    (tmp_path / "years.json").write_text('{"horizon": 1, "tasks": []}')
    with pytest.raises(InputError, match=r"years\.json does not suit a task table"):
        read_table_file(tmp_path / "years.json")


def test_the_headline_says_when_limits_force_more_downtime(project):
    table = replace(
        TASK_RECORDS.with_pasted(TaskTable(), "A\t100\t4\t\t\t1\nB\t100\t3\t\t\t1"),
        settings=TableStopSettings(workers=1),
    )
    result = plan_source(project, TableSource(TABLES.add(project, "pair", table)), time_limit=NO_LIMIT)
    assert "7 h of downtime" in headline(result) and "breaks the limits" in headline(result)
