"""Format 1 kept a horizon for each planner, and two downtime costs."""

import contextlib
import lzma
import sqlite3
from datetime import date
from pathlib import Path

import msgspec
import pytest

from ramtool.services.opportunities.records import LINE_WORK_PACKAGES
from ramtool.services.planning_basis import LineCosts, PlanningHorizon, load_horizon, planning_basis, save_basis
from ramtool.services.project import Project
from ramtool.services.schedule.calendar import load_calendar
from ramtool.services.schedule.comparison import COMPARISON
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.schedule.scenarios import restore_scenario
from ramtool.services.schedule.solving import line_problems
from ramtool.services.spares import SPARES
from ramtool.services.stops.results import STOPS
from ramtool.services.stops.settings import StopSettings
from ramtool.services.stops.sources import LineSource, TableSource
from ramtool.services.stops.task_tables import TABLES
from ramtool.store.results import METHOD_CHANGED

FORMAT_1 = Path(__file__).parents[1] / "formats/format-1.ramtool.xz"
CALENDAR, STOP_SETTINGS, OPPORTUNITIES = "bucket calendar/L01", "stop settings", "opportunity settings"
HORIZON, COSTS = {"planning horizon"}, {"default line costs"}


@pytest.fixture
def upgraded(tmp_path):
    """Opens the released file after setting fields of its documents, as if its plans had been made with them."""
    path = tmp_path / "old.ramtool"
    path.write_bytes(lzma.decompress(FORMAT_1.read_bytes()))

    def rewrite(database, table, kind, inner, fields):
        (body,) = database.execute(f"SELECT body FROM {table} WHERE kind = ?", [kind]).fetchone()
        value = msgspec.msgpack.decode(body)
        (value[inner] if inner else value).update(fields)
        database.execute(f"UPDATE {table} SET body = ? WHERE kind = ?", [msgspec.msgpack.encode(value), kind])

    with contextlib.ExitStack() as stack:

        def open_with(documents, scenario_calendar=()):
            with contextlib.closing(sqlite3.connect(path)) as database, database:
                for kind, fields in documents.items():
                    rewrite(database, "documents", kind, None, fields)
                rewrite(database, "results", "stop sweep", "settings", documents.get(STOP_SETTINGS, {}))
                rewrite(database, "documents", "scenarios/L01", "calendar", scenario_calendar)
            return stack.enter_context(Project.open(path))

        yield open_with


def causes(project):
    """Why the schedule, the stops and the work packages are out of date, beside the change of method."""

    def of(*results):
        (same,) = {frozenset(saved.changed) - {METHOD_CHANGED} for saved in results}
        return same

    return [
        of(*(project.result(kind, "L01") for kind in (SCHEDULE, COMPARISON, SPARES))),
        of(project.result(STOPS, "L01"), LineSource("L01").saved_sweep(project)),
        of(project.result(LINE_WORK_PACKAGES, "L01")),
    ]


def test_untouched_settings_leave_no_note_and_the_plans_follow_later_changes(upgraded):
    project = upgraded({})
    horizon = load_horizon(project, "L01")
    assert (horizon, horizon.note, causes(project)) == (PlanningHorizon(), "", [set()] * 3)
    assert len(load_calendar(project, "L01").special_days) == 1
    table = TableSource(TABLES.pick(project, None))
    assert table.settings(project).weeks != 52 and not table.saved_plan(project).stale
    save_basis(project, "L01", PlanningHorizon(weeks=9), LineCosts(1))
    assert causes(project) == [HORIZON, HORIZON | {"lines"}, HORIZON | {"lines"}]


def test_values_that_were_kept_equal_survive_with_no_note(upgraded):
    project = upgraded(
        {
            CALENDAR: {"weeks": 26},
            STOP_SETTINGS: {"weeks": 26.0, "downtime_cost": 800.0, "workers": 4},
            OPPORTUNITIES: {"weeks": 26, "downtime_cost_rate": 800.0, "setup_cost": 90.0},
        }
    )
    basis = planning_basis(project, "L01")
    assert (basis.horizon.weeks, basis.downtime_cost, basis.stop_cost, basis.horizon.note) == (26, 800, 90, "")
    assert causes(project) == [set()] * 3 and project.settings(StopSettings).workers == 4


def test_a_value_changed_for_one_planner_reaches_the_others(upgraded):
    project = upgraded({STOP_SETTINGS: {"start": date(2026, 9, 1)}, OPPORTUNITIES: {"downtime_cost_rate": 120.0}})
    for line in ("L01", "L02"):
        basis = planning_basis(project, line)
        assert (basis.horizon, basis.downtime_cost) == (PlanningHorizon(date(2026, 9, 1)), 120)
        assert "start on 2026-09-01 comes from Stops; the downtime cost of 120 an hour comes from" in basis.horizon.note
    assert causes(project) == [HORIZON, COSTS, HORIZON]


def test_where_they_disagree_the_plans_say_what_was_set_aside_until_it_is_confirmed(upgraded):
    project = upgraded(
        {
            CALENDAR: {"weeks": 13},
            STOP_SETTINGS: {"weeks": 30.5, "downtime_cost": 800.0},
            OPPORTUNITIES: {"weeks": 13, "downtime_cost_rate": 120.0},
        }
    )
    assert [planning_basis(project, line).horizon.weeks for line in ("L01", "L02")] == [13, 30.5]
    assert causes(project) == [set(), HORIZON, COSTS]
    note = load_horizon(project, "L01").note
    assert "in place of the horizon of 30.5 weeks of Stops" in note and "of 120 an hour of Opportunities" in note
    assert note in line_problems(project, "L01").notices()
    save_basis(project, "L01", load_horizon(project, "L01"))
    assert (load_horizon(project, "L01").weeks, load_horizon(project, "L01").note) == (13, "")


def test_an_old_scenario_brings_back_its_horizon_and_does_not_pose_as_current(upgraded):
    project = upgraded({}, {"weeks": 20, "start": date(2026, 8, 3), "bucket_days": 14.0})
    restore_scenario(project, "L01", "As planned")
    assert load_horizon(project, "L01") == PlanningHorizon(date(2026, 8, 3), 20)
    assert load_calendar(project, "L01").bucket_days == 14
    assert project.result(SCHEDULE, "L01").changed == (METHOD_CHANGED,)
