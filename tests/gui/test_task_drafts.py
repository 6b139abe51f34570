"""Tasks drafted from the events are proposals, and never today's practice."""

from datetime import datetime, timedelta

from ramtool.services.importing.checking import check_data
from ramtool.services.task_drafts import draft_tasks
from tests.store.contents import contents

START = datetime(2022, 1, 1)


def fill(project):
    """A belt is changed every 50 days and once fails between; a seal only fails; a fuse was replaced once."""
    belt = [(day, "Belt", "preventive") for day in range(0, 400, 50)] + [(120, "Belt", "corrective")]
    others = [(day, "Seal", "corrective") for day in (10, 40, 100, 190)] + [(5, "Fuse", "corrective")]
    with project.change("fill") as change:
        change.insert("machines", [{"machine": "Press"}])
        change.insert("parts", [{"part": "Belt", "replace_hours": 2}, {"part": "Seal"}, {"part": "Fuse"}])
        change.insert("bom", [{"machine": "Press", "position": "Ram/Seal", "part": "Seal"}])
        change.insert(
            "installations", [{"serial": name, "machine": "Press", "hours_per_day": 10} for name in ("10", "2")]
        )
        events = ({"date": START + timedelta(day), "part": part, "kind": kind} for day, part, kind in belt + others)
        change.insert("events", [event | {"serial": "2"} for event in events])


def test_drafted_tasks_have_the_usual_interval_lead_to_a_review_and_are_one_undo_step(empty_ui):
    ui = empty_ui
    ui.session.edit(fill)
    before = contents(ui.project)
    ui.trigger("analyse")
    ui.trigger("draft_tasks")
    tasks = ui.project.fleet().tasks.values()
    assert {task.positions: (task.interval_hours, task.duration_hours) for task in tasks} == {
        ("Belt",): (500, 2),
        ("Ram/Seal",): (600, 0.5),
    }
    assert (ui.window.page_name, ui.project.fleet().lines) == ("review", ["2", "10"])
    page = ui.window.page
    drafted = [row for row in page.tabs.current.table.rows if row.proposal]
    assert [(row.revision.current, row.interval) for row in drafted] == [(None, None)] * 2
    assert "Revised" not in page.headline.text() and not page.stale_banner.isVisible()
    ui.trigger("draft_tasks")
    assert "No task can be drafted" in ui.error
    ui.trigger("undo")
    assert contents(ui.project) == before


def test_drafting_needs_no_bom_and_raises_no_finding(empty_ui):
    project = empty_ui.project
    fill(project)
    with project.change("do without a BOM") as change:
        change.delete("bom", [1])
    assert draft_tasks(project) == 2
    assert check_data(project) == ()


def test_an_empty_project_has_no_tasks_to_draft(empty_ui):
    empty_ui.trigger("draft_tasks")
    assert "No task can be drafted" in empty_ui.error


def test_the_review_shows_drafted_tasks_without_being_asked_for(empty_ui):
    empty_ui.session.edit(fill)
    empty_ui.trigger("draft_tasks")
    assert sum(bool(row.proposal) for row in empty_ui.window.page.tabs.current.table.rows) == 2
