import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from ramtool.services.analysis import ANALYSIS
from ramtool.services.line import planning_line
from ramtool.services.review.settings import CostSettings
from tests.services.review_fleets import event, fill


@pytest.fixture
def page(tiny_ui):
    return tiny_ui.page("review")


def statuses(table):
    return [row.status for row in table.rows]


def open_dialog(ui):
    return next(dialog for dialog in ui.window.findChildren(QDialog) if dialog.isVisible())


def test_accept_reject_and_undo(tiny_ui, page):
    table = page.tabs.pane("Tasks").table
    assert "on line L01 save about" in page.headline.text()
    tiny_ui.click_cell(table, 0)
    tiny_ui.click_cell(table, 2, modifier=Qt.KeyboardModifier.ShiftModifier)
    tiny_ui.click("Reject")
    tiny_ui.click("Accept the rest")
    assert statuses(table) == ["rejected"] * 3 + ["accepted"] * 5
    tiny_ui.click_cell(table, 1)
    tiny_ui.click("Reopen")
    assert statuses(table)[:3] == ["rejected", "undecided", "rejected"]
    for _ in range(3):
        tiny_ui.trigger("undo")
    assert statuses(table) == ["undecided"] * 8


def test_working_down_the_undecided_list(tiny_ui, page):
    tab = page.tabs.pane("Tasks")
    tab.view.setCurrentText("Undecided")
    ids = [row.review.id for row in tab.table.rows]
    tiny_ui.click_cell(tab.table, 2)
    tiny_ui.click("Accept")
    assert (len(tab.table.rows), tab.table.current().review.id) == (7, ids[3])
    assert tab.detail.reason.text() == tab.table.current().review.revision.reason


def test_a_typed_interval_reaches_the_planners(tiny_ui, page):
    table = page.tabs.pane("Tasks").table
    planned, first = table.header().index("Planned (h)"), table.rows[0].review.id
    tiny_ui.type_in_cell(table, 0, planned, "1,234")
    assert next(task.interval for task in planning_line(tiny_ui.project, "L01").tasks if task.id == first) == 1234
    assert "The edited interval, 1,234 h" in page.tabs.pane("Tasks").detail.facts.text()
    tiny_ui.type_in_cell(table, 0, planned, "soon")
    assert "'soon' is not an interval" in tiny_ui.error and table.rows[0].interval == 1234
    table.selectAll()
    tiny_ui.answer("ask_text", "failure")
    tiny_ui.click("Edit…")
    assert not planning_line(tiny_ui.project, "L01").scheduled


def test_a_row_leads_to_its_curve_and_on_to_the_fit(tiny_ui, page, qtbot):
    tab = page.tabs.pane("Tasks")
    qtbot.keyClicks(tab.search, "blt-101")
    assert [row.review.task for row in tab.table.rows] == ["FIL-T01"]
    assert {"UEC", "Today", "Revised", "90% bounds"} <= {entry[0] for entry in tab.detail.plot.legend.entries}
    tiny_ui.click_cell(tab.detail.parts, 0)
    with qtbot.waitSignal(tiny_ui.session.page_requested) as request:
        tiny_ui.click("Show the fit")
    assert (request.args[1]["part"], request.args[1]["serial"]) == ("BLT-101", "FIL-101")
    assert tiny_ui.window.page_name == "life"


def test_intervals_follow_the_costs(tiny_ui, page):
    tab = page.tabs.pane("Tasks")
    tab.reveal("FIL-101/FIL-T01")
    intervals, fitted = [tab.table.current().interval], tiny_ui.project.result(ANALYSIS).saved_at
    tiny_ui.click("Costs…")
    dialog = open_dialog(tiny_ui)
    dialog.forms[CostSettings].editors["failure_cost_factor"].set_number(3)
    tiny_ui.click("OK", within=dialog)
    intervals.append(tab.table.current().interval)
    assert "failure costs at 300%" in page.notices.texts[0]
    tiny_ui.click("Part costs…")
    dialog = open_dialog(tiny_ui)
    dialog.form.editors["failure_cost"].set_number(20_000)
    tiny_ui.click("OK", within=dialog)
    assert intervals[0] > intervals[1] > tab.table.current().interval
    assert tiny_ui.project.result(ANALYSIS).saved_at == fitted and not page.stale_banner.isVisible()
    tiny_ui.trigger("undo")
    assert "parts" in page.stale_banner.text.text()


def test_the_evidence_tabs(tiny_ui, page):
    tiny_ui.click_tab("Parts")
    parts = page.tabs.pane("Parts")
    positions = len(parts.table.rows)
    parts.table.choose(lambda at: at.part.part == "BLT-101")
    assert len(parts.policies.rows) == 6 and "against today" in parts.verdict.text()
    parts.view.setCurrentText("Parts to drop")
    assert {at.part.pattern for at in parts.table.rows} <= {"early", "random"} and parts.table.rows
    tiny_ui.click_tab("Risk")
    risk = page.tabs.pane("Risk")
    assert 0 < sum(row[1] for row in risk.classes.table.rows) <= positions
    tiny_ui.click_cell(risk.table, 1)
    assert risk.plot.readout(0, 0).startswith(risk.table.rows[1].part.name)
    tiny_ui.click_tab("Deviations")
    deviations = page.tabs.pane("Deviations")
    deviations.classes.editors["class_width"].set_number(200)
    tiny_ui.settle()
    assert deviations.optimum.table.rows[0][0] == "≤ −600" and not page.stale_banner.isVisible()
    tiny_ui.click_tab("Five answers")
    assert [answer.verdict for answer in page.tabs.pane("Five answers").answers][3] == "No"


def test_from_nothing_to_a_review_of_one_record(empty_ui):
    page = empty_ui.page("review")
    assert page.is_empty and "no tasks" in page.headline.text()
    empty_ui.session.edit(lambda project: fill(project, events=[event(300)]))
    empty_ui.settle()
    empty_ui.click("Analyse and review", within=page)
    assert "no reason to change" in page.headline.text()
    for title in ("Parts", "Risk", "Deviations", "Five answers", "Tasks"):
        empty_ui.click_tab(title)
    assert "failed only once" in page.tabs.pane("Tasks").detail.reason.text() and not empty_ui.error
