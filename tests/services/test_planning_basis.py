import itertools
import json
from datetime import date, datetime

import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.services.opportunities.records import LINE_WORK_PACKAGES
from ramtool.services.opportunities.solving import plan_line_work_packages
from ramtool.services.planning_basis import DefaultLineCosts, LineCosts, PlanningHorizon, planning_basis, save_basis
from ramtool.services.project import ProjectSettings
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.schedule.solving import schedule_line
from ramtool.services.stops.results import STOPS
from ramtool.services.stops.solving import plan_line_stops
from ramtool.services.stops.sources import LineSource

NO_SEARCH = 1e-6


def plan_all(project):
    return (
        schedule_line(project, "L01", time_limit=300),
        plan_line_stops(project, "L01", time_limit=NO_SEARCH),
        plan_line_work_packages(project, "L01"),
    )


def changes(project):
    return [project.result(kind, "L01").changed for kind in (SCHEDULE, STOPS, LINE_WORK_PACKAGES)]


def test_the_three_planners_take_one_horizon_and_one_downtime_cost(tiny_project):
    project, start = tiny_project, datetime(2026, 8, 3)
    save_basis(project, "L01", PlanningHorizon(start.date(), 10), LineCosts(720, 55))
    schedule, stops, packages = plan_all(project)
    # The line is closed for five days.
    hours = (10 * 7 - 5) * max(one.hours_per_day for one in project.fleet().on_line("L01"))
    assert (schedule.buckets.start, stops.calendar.start, packages.calendar.start) == (start, start, start)
    assert (schedule.buckets.count, stops.problem.horizon, packages.plan.problem.horizon) == (10, hours, hours)
    problem = packages.plan.problem
    assert (stops.problem.downtime_cost, problem.downtime_cost_rate, problem.setup_cost) == (720, 720, 55)
    ages = {component.id: component.age for component in problem.components}
    assert all(task.age == pytest.approx(ages[task.id]) for task in stops.problem.tasks)

    save_basis(project, "L02", PlanningHorizon(weeks=5))
    save_basis(project, "L01", PlanningHorizon(start.date(), 10), LineCosts(720, 55))
    assert changes(project) == [(), (), ()]
    save_basis(project, "L01", costs=LineCosts(900, 55))
    assert changes(project) == [("lines",)] * 3
    project.undo()
    save_basis(project, "L01", PlanningHorizon(weeks=10))
    assert changes(project) == [("planning horizon",)] * 3


def test_a_line_with_no_cost_of_its_own_takes_the_default_and_says_so_in_todays_currency(tiny_project):
    project = tiny_project
    assert not any("default downtime" in text for text in plan_line_stops(project, "L01", time_limit=NO_SEARCH).notices)
    with project.change("no rows") as change:
        change.delete("lines", [row["id"] for row in project.rows("lines")])
    project.save_settings(DefaultLineCosts(downtime_cost=640))
    stops = plan_line_stops(project, "L01", time_limit=NO_SEARCH)
    project.save_settings(ProjectSettings("$"))
    assert stops.problem.downtime_cost == 640
    assert any("default downtime cost ($640 an hour) is taken for line L01" in text for text in stops.notices)

    save_basis(project, "L01", costs=LineCosts(downtime_cost=0))
    assert [(row["line"], row["downtime_cost"], row["stop_cost"]) for row in project.rows("lines")] == [
        ("L01", 0, None)
    ]
    basis = planning_basis(project, "L01")
    assert (basis.downtime_cost, basis.stop_cost) == (0, 250)


@pytest.mark.parametrize(
    ("line", "horizon", "costs", "words"),
    [
        ("L01", PlanningHorizon(weeks=0), None, "Horizon: 0 is outside"),
        ("L01", PlanningHorizon(date(9999, 1, 1)), None, "Start: 9999-01-01 is outside"),
        ("L01", PlanningHorizon(weeks=9), LineCosts(-1), "Downtime cost: -1 is outside"),
        ("L9", PlanningHorizon(weeks=9), None, "no line 'L9'"),
    ],
)
def test_a_bad_horizon_or_cost_changes_nothing(tiny_project, line, horizon, costs, words):
    before = planning_basis(tiny_project, "L01")
    with pytest.raises(InputError, match=words):
        save_basis(tiny_project, line, horizon, costs)
    assert planning_basis(tiny_project, "L01") == before


def test_a_never_late_task_is_not_put_off_by_the_schedule_or_the_stops(tiny_project):
    def late(schedule, stops):
        hours = 7 * stops.calendar.hours_per_day
        runs = sorted((run.task, run.bucket) for run in schedule.plan.executions)
        gaps = [(a[0], b[1] - a[1]) for a, b in itertools.pairwise(runs) if a[0] == b[0]]
        may_move = any(stops.problem.reach(task) > 0 for task in stops.problem.tasks)
        return any(gap * hours > schedule.labels[task].interval for task, gap in gaps), may_move

    assert late(*plan_all(tiny_project)[:2]) == (True, True)
    with tiny_project.change("statutory") as change:
        for row in tiny_project.rows("tasks"):
            change.update("tasks", row["id"], {"never_late": "yes"})
    assert changes(tiny_project)[:2] == [("task constraints",)] * 2
    assert late(*plan_all(tiny_project)[:2]) == (False, False)


def test_the_flag_replaces_the_lines_downtime_cost_for_one_run(tiny_project, tmp_path, capsys):
    before, written = planning_basis(tiny_project, "L01"), tmp_path / "problem.json"
    words = ["group", str(tiny_project.path), "--line", "L01", "--time-limit", "0.1", "--downtime-cost", "77"]
    assert main([*words, "--write-problem", str(written)]) == 0
    assert json.loads(written.read_text())["downtime_cost"] == 77 and "cost of its own" in capsys.readouterr().err
    assert main([*words, "--sweep", "0,0.1"]) == 0
    assert LineSource("L01").saved_sweep(tiny_project).changed == ("downtime cost",)
    assert planning_basis(tiny_project, "L01") == before
