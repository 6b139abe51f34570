from datetime import date, datetime, time, timedelta

import pytest

from ramtool.core.formatting import day
from ramtool.services.editing.last_done import list_last_done
from ramtool.services.line import planning_line
from ramtool.services.plan.site_work import site_horizon
from tests.gui.plan_driver import dialog
from tests.small_plant import SITE, fill_small_plant, small_tables

TODAY = datetime.combine(date.today(), time())
LAST_DONE = 6


def ago(days):
    return TODAY - timedelta(days=days)


@pytest.fixture
def plant(empty_ui):
    """Nothing says until when it was observed, and only the filler has a commissioning date."""
    filler, *others = (one | {"commissioned": None, "observed_until": None} for one in small_tables()["installations"])
    installations = [filler | {"commissioned": ago(400)}, *others]
    empty_ui.session.edit(lambda project: fill_small_plant(project, installations=installations))
    empty_ui.settle()
    return empty_ui


def type_date(ui, task, text):
    table = dialog().table
    ui.type_in_cell(table, [each.task for each in table.rows].index(task), LAST_DONE, text)


def on_record(project):
    return {each.id: each.done for each in list_last_done(project, SITE) if each.done}


def test_dates_become_preventive_events_in_one_undo_step_and_leave_the_plans_start(plant):
    ui, project = plant, plant.project
    before = site_horizon(project, SITE), project.rows("installations")
    ui.click("Last done…", ui.page("data"))
    table = dialog().table
    assert table.rows[0].id == "C1/guards" and len(table.rows) == 6 and not on_record(project)
    type_date(ui, "guards", day(ago(170)))
    ui.qtbot.keyClicks(dialog().search, "F1")
    table.selectAll()
    ui.qtbot.keyClicks(dialog().date, day(ago(30)))
    ui.click("Give it to the selected tasks", dialog())
    assert dialog().tally.text() == "3 new dates; 3 still unknown."
    ui.click("Record", dialog())
    assert on_record(project) == {"C1/guards": ago(170), "F1/grease": ago(30), "F1/valves": ago(30)}
    assert {event["kind"] for event in project.rows("events")} == {"preventive"}
    assert site_horizon(project, SITE) == before[0]
    guards = next(task for task in planning_line(project, "L2").tasks if task.task == "guards")
    assert guards.age == pytest.approx(171 * 16)
    ui.trigger("undo")
    assert not project.count("events") and project.rows("installations") == before[1]


def test_a_date_that_cannot_hold_is_named_and_nothing_is_recorded(plant):
    ui = plant
    with ui.project.change("record") as change:
        change.insert("events", [{"date": ago(10), "serial": "F1", "task": "valves", "kind": "preventive"}])
    ui.trigger("last_done")
    type_date(ui, "belts", day(ago(3)))
    for task, text, cause in (
        ("guards", "03/04/2020", "more than one date"),
        ("guards", day(ago(-2)), "in the future"),
        ("grease", day(ago(401)), "before it was commissioned"),
        ("valves", day(ago(20)), f"a job on {day(ago(10))} is on record"),
    ):
        type_date(ui, task, text)
        ui.click("Record", dialog())
        assert cause in dialog().refusal.text() and task in dialog().refusal.text()
        type_date(ui, task, "")
    assert ui.project.count("events") == 1
    ui.click("Record", dialog())
    assert on_record(ui.project)["P1/belts"] == ago(3)
