from dataclasses import replace
from datetime import date, datetime

import pytest

from ramtool.core.errors import InputError
from ramtool.core.paths import bundled
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.stops import tables
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.workload import Workload
from ramtool.services.line import Line, LinePart, LineTask
from ramtool.services.project import Project
from ramtool.services.stops.editing import life_cells, with_cell, with_pasted, without_tasks
from ramtool.services.stops.lines import LineRules, line_stop_problem
from ramtool.services.stops.settings import StopSettings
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


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "tables.ramtool") as project:
        yield project


def test_a_line_becomes_a_problem():
    setting = line_stop_problem(LINE, StopSettings(), LineRules({"S/b": 0.3}, (("S/a", "S/c"), ("S/a", "S/b"))))
    problem, (first, second) = setting.problem, setting.problem.tasks
    assert (problem.horizon, first.period, first.age, problem.tolerance_of(first)) == (5824, 2000, 900, 0.1)
    assert problem.tolerance_of(second) == pytest.approx(0.04)
    assert (first.parts[0].corrective_cost, first.parts[0].quantity, second.parts) == (400, 2, ())
    assert (problem.incompatible, problem.life_cost) == ((("S/a", "S/b"),), pytest.approx(0.075))
    assert setting.date_at(24) == datetime(2026, 1, 6, 12)
    assert any("run to failure: 1 task" in notice for notice in setting.notices)


def test_a_later_start_ages_the_tasks_and_an_earlier_one_is_refused():
    assert line_stop_problem(LINE, StopSettings(start=date(2026, 1, 15)), LineRules()).problem.tasks[0].age == 1060
    with pytest.raises(InputError, match="cannot start on 2025-12-01"):
        line_stop_problem(LINE, StopSettings(start=date(2025, 12, 1)), LineRules())


def test_a_lines_plan_is_saved_and_goes_out_of_date_with_its_inputs(tiny_project):
    source, grouping = LineSource("L01"), plan_line_stops(tiny_project, "L01", time_limit=NO_SEARCH)
    with Project.open(tiny_project.path) as again:
        assert current_stop_plan(again, "L01") == grouping
    task = grouping.problem.tasks[0].id
    source.edit(tiny_project, task, "tolerance", "2")
    assert source.saved_plan(tiny_project).changed == ("stop rules",)
    assert plan_line_stops(tiny_project, "L01", time_limit=NO_SEARCH).problem.tasks[0].tolerance == 0.02
    with pytest.raises(InputError, match="'nobody' is not another task"):
        source.edit(tiny_project, task, "incompatible", "nobody")


def test_the_dated_stops_hold_all_the_work(tiny_project):
    grouping = plan_line_stops(tiny_project, "L01", time_limit=NO_SEARCH)
    stops = tables.dated_stops(grouping)
    assert sum(len(stop.work) for stop in stops) == grouping.indicators.executions > 0
    assert sum(stop.risk for stop in stops) == pytest.approx(grouping.indicators.risk.total)
    assert all(stop.start <= work.start <= work.end <= stop.end for stop in stops for work in stop.work)
    assert all(work.offset + work.duration <= stop.length + 1e-4 for stop in stops for work in stop.work)


@pytest.mark.parametrize("name", [file.stem for file in (bundled("resources") / "examples/stops").glob("*.json")])
def test_every_example_opens_with_its_source(project, name):
    source = TableSource(add_example(project, name))
    assert add_example(project, name) == source.name
    grouping = plan_source(project, source, time_limit=NO_SEARCH)
    assert grouping.plan.stops and "Viveros" in grouping.setting.notices[0]
    assert not source.saved_plan(project).stale


def small_table(project):
    rows = "A\t500\t8\t\t\t4\t\t900\t700\t3\nB\t560\t6\t\t\t4\t\t500\t900\t2.5\nC\t1100\t5\t\t\t2"
    return TableSource(TABLES.add(project, "small", with_pasted(TaskTable(), rows)))


def test_a_sweep_improves_the_saved_plan_and_one_of_its_plans_can_be_kept(project):
    source = small_table(project)
    source.save_settings(project, StopSettings(objective="risk"))
    before = plan_source(project, source, time_limit=NO_SEARCH)
    result = sweep(project, source, tolerances=(0, 0.05, 0.1, 0.3), time_limit=NO_LIMIT)
    cheapest = min(point.indicators.total_cost for point in result.points[:3])
    assert source.saved_plan(project).value.plan.value <= cheapest < before.plan.value
    assert "No plan of the sweep" in tables.sweep_sentence(result, 0.0)
    adopt(project, source, result.points[3])
    kept = source.saved_plan(project)
    assert (kept.stale, source.saved_sweep(project).stale, source.settings(project).tolerance) == (False, False, 0.3)
    assert not list(faults(Workload.of(kept.value.problem), kept.value.plan.stops))
    source.edit(project, "A", "duration", "9")
    assert source.saved_plan(project).stale
    with pytest.raises(InputError, match="out of date"):
        adopt(project, source, result.points[0])


def test_a_kept_plan_is_not_called_optimal_if_the_sweep_narrowed_a_tasks_own_tolerance(project):
    source = TableSource(TABLES.add(project, "own", with_pasted(TaskTable(), "A\t500\t8\t\t\t1\nB\t700\t6\t\t50%\t1")))
    (point,) = sweep(project, source, tolerances=(0.01,), time_limit=NO_LIMIT).points
    adopt(project, source, point)
    assert (point.plan.status, source.saved_plan(project).value.plan.bound) == ("optimal", 8)


def test_every_tolerance_of_a_sweep_owes_the_same_work(project):
    source = TableSource(TABLES.add(project, "one", with_pasted(TaskTable(), "A\t1000\t8")))
    problem = sweep_problem(project, source, StopSettings(counts="papers", tolerance=0.05), 0.5).problem
    assert (problem.tolerance, problem.tasks[0].count) == (0.5, 8)


def test_pasting_with_headings_adds_and_changes_tasks():
    table = with_pasted(
        TaskTable(), "Duration (h)\tTask\tInterval\tTolerance (%)\tNot beside\n2\t007\t1,200.5\t5\tB\n1\tB\t900\t\t\n"
    )
    table = with_pasted(table, "task,age,tolerance\nB,40,0.25")
    assert [(t.id, t.period, t.duration, t.age, t.tolerance) for t in table.tasks] == [
        ("007", 1200.5, 2, 0, 0.05),
        ("B", 900, 1, 40, 0.25),
    ]
    assert with_cell(table, "B", "id", "C").incompatible == (("007", "C"),)
    assert without_tasks(table, {"B"}).incompatible == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no rows"),
        ("A\t100", "Task A is new, so its pasted row needs a period and a duration"),
        ("A\t100\tsoon", "Task A, duration: “soon” is not a number"),
        ("A\t0\t1", "Task A, period: must be above 0"),
        ("A\t100\t1\t0\t10", "Task A: the tolerance must be from 0 to 1"),
        ("A\t100\t1\nA\t200\t1", "'A' is named twice"),
        ("A\t100\t1\t\t\t\t\t50", "Task A: give its corrective cost, Weibull scale and Weibull shape"),
        ("task\tperiod (days)\tduration\nA\t1\t1", "another unit"),
        ("task\tperiod\tinterval\tduration\nA\t1\t2\t1", "Two pasted columns"),
        ("A\t3 days\t1", "Task A, period"),
        ("task\tperiod\tduration\tcolour\nA\t1\t1\tred", "heading 'colour'"),
    ],
)
def test_a_bad_paste_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        with_pasted(TaskTable(), text)


def test_typed_minutes_become_hours_and_an_empty_pasted_cell_changes_nothing():
    table = with_pasted(TaskTable(), "A\t100 h\t30 min\t7\t\t\t\t80\t300\t3")
    (task,) = with_pasted(table, "Task\tAge\tWeibull shape\nA\t\t2,5").tasks
    assert (task.period, task.duration, task.age) == (100, 0.5, 7)
    assert life_cells(task) == {"corrective_cost": 80, "scale": 300, "shape": 2.5}


def test_a_new_table_does_not_inherit_the_plan_of_a_deleted_one(project):
    source = small_table(project)
    plan_source(project, source, time_limit=NO_SEARCH)
    TABLES.delete(project, source.name)
    TABLES.add(project, source.name, with_pasted(TaskTable(), "Z\t100\t1"))
    assert source.saved_plan(project) is None
    project.undo()
    project.undo()
    assert not source.saved_plan(project).stale


def test_an_example_is_not_added_again_on_a_later_day(project):
    name = add_example(project, "four-tasks-small")
    TABLES.save(project, name, replace(TABLES.get(project, name), created=date(2020, 1, 1)), "age it")
    assert add_example(project, "four-tasks-small") == name


def test_a_file_whose_times_cannot_be_hours_is_named(tmp_path):
    (tmp_path / "years.json").write_text('{"horizon": 1, "tasks": []}')
    with pytest.raises(InputError, match=r"years\.json does not suit a task table"):
        read_table_file(tmp_path / "years.json")


def test_typing_a_life_model_and_removing_it():
    table = with_pasted(TaskTable(), "A\t100\t1")
    for column, text in (("scale", "300"), ("shape", "3"), ("corrective_cost", "80")):
        table = with_cell(table, "A", column, text)
    assert (table.tasks[0].parts[0].corrective_cost, table.tasks[0].parts[0].life) == (80, Distribution.weibull(300, 3))
    assert with_cell(table, "A", "shape", "").tasks[0].parts == ()


def test_the_headline_says_when_limits_force_more_downtime(project):
    table = replace(with_pasted(TaskTable(), "A\t100\t4\t\t\t1\nB\t100\t3\t\t\t1"), settings=StopSettings(workers=1))
    grouping = plan_source(project, TableSource(TABLES.add(project, "pair", table)), time_limit=NO_LIMIT)
    assert "7 h of downtime" in tables.headline(grouping) and "breaks the limits" in tables.headline(grouping)
