"""Signing decisions, and the monthly loop, with real clicks."""

import pytest

from ramtool.services.review.analyst import analyst_name
from tests.services.review_fleets import event, failures, fill, installation, task
from tests.services.test_changes import BAD_BATCH


@pytest.fixture
def ui(empty_ui):
    tables = {"installations": [installation("A", observed_until=None)], "tasks": [task("T", interval_hours=50_000)]}
    empty_ui.session.edit(lambda project: fill(project, events=failures(), **tables))
    empty_ui.trigger("analyse")
    return empty_ui


def add_events(ui, events):
    def insert(project):
        with project.change("import") as change:
            change.insert("events", events)

    ui.session.edit(insert)
    ui.settle()


def test_a_decision_is_signed_and_then_overtaken_by_a_month_and_made_again(ui, qtbot):
    page = ui.page("review")
    tab = page.tabs.current
    ui.answer("ask_text", "Berg & <b>Co</b>")
    ui.click(page.analyst)
    assert analyst_name() == "Berg & <b>Co</b>"
    qtbot.keyClicks(tab.why, "as advised")
    ui.click("Accept the rest")
    assert tab.why.text() == "" and "Accepted by Berg & <b>Co</b> on 20" in tab.detail.decision.text()
    ui.answer("ask_text", "agreed with production")
    ui.click("Why…")
    assert tab.detail.decision.text().endswith("Why: “agreed with production”")
    ui.trigger("undo")
    assert tab.detail.decision.text().endswith("Why: “as advised”")
    accepted = tab.table.rows[0].interval

    add_events(ui, BAD_BATCH)
    qtbot.keyClicks(tab.why, "too early")
    for refused in ("Reject", "Edit…"):
        ui.click(refused)
        assert "out of date after a change to the events" in ui.error
    assert (tab.table.rows[0].status, tab.why.text()) == ("accepted", "too early")
    ui.click("Update")

    overview = ui.page("overview")
    assert "1 decision is overtaken; 1 revised interval and 1 fit moved" in overview.moved.text()
    ui.click("Decide again")
    changes = page.tabs.current
    assert [row.kind for row in changes.table.rows] == ["Decision overtaken", "Advice moved", "Fit moved"]
    assert "which had 9 events" in changes.baseline.text()
    ui.click("Keep the decision")
    assert [row.kind for row in changes.table.rows] == ["Advice moved", "Fit moved"]
    ui.trigger("undo")
    ui.click_cell(changes.table, 0)
    ui.click("Accept the new advice")
    ui.click("Open")
    (row,) = page.tabs.current.table.rows
    assert row.interval == row.review.revision.interval < accepted and not row.overtaken


def test_the_readings_lead_to_the_record_check(ui):
    page = ui.page("review")
    assert "found no flaw" in page.readings.text()
    add_events(ui, [event(number, action="repair") for number in (80, 290, 470, 690, 880)])
    ui.click("Update")
    assert "allows for" in page.readings.text() and "repairs" in page.readings.text()
    ui.click("Record check")
    assert ui.window.page_name == "data"


def test_no_column_is_cut_off_on_a_small_screen(tiny_ui):
    tiny_ui.window.resize(1366, 738)
    page = tiny_ui.page("review")
    for title in ("Candidates", "Tasks"):
        tiny_ui.click_tab(title)
        table = page.tabs.current.table
        assert table.horizontalScrollBar().maximum() == 0 and "Failures (a year)" in table.header()
        model, advance = table.model(), table.fontMetrics().horizontalAdvance
        for column in range(model.columnCount()):
            cells = (model.index(row, column).data() for row in range(model.rowCount()))
            assert max(map(advance, cells)) < table.columnWidth(column)
