from datetime import date

from PySide6.QtCore import Qt

from ramtool.services.backtest import BACKTEST, USUAL


def open_tab(ui):
    page = ui.page("review")
    ui.click_tab("Back-test")
    return page.tabs.current


def try_date(ui, tab, text):
    tab.start.selectAll()
    ui.qtbot.keyClicks(tab.start, text)
    ui.click("Test from this date")


def test_the_tab_shows_the_backtest_and_draws_a_parts_months(tiny_ui):
    tab, found = open_tab(tiny_ui), tiny_ui.project.current_result(BACKTEST)
    assert f"{found.total.actual} were booked" in tab.sentences.text() and tab.start.day() == date(2025, 7, 1)
    assert len(tab.table.rows) == len(found.parts)
    assert tab.months.readout(0, 0).startswith(f"2025-07: {found.months[0].actual} booked")
    tiny_ui.click_cell(tab.table, 1)
    part = tab.table.rows[1].part
    assert tab.months.plotItem.titleLabel.text.count(part) == 1
    assert tab.months.readout(3, 0).startswith(f"2025-10: {found.months_of(part)[3].actual} booked")
    tiny_ui.click("Draw all parts")
    assert "All parts" in tab.months.plotItem.titleLabel.text


def test_a_chosen_date_is_explored_apart_from_the_review(tiny_ui):
    tab = open_tab(tiny_ui)
    try_date(tiny_ui, tab, "soon")
    assert "not a date" in tiny_ui.error
    try_date(tiny_ui, tab, "2024-01-01")
    assert not tiny_ui.error
    assert "From 2024-01-01" in tab.sentences.text() and "changes no advice" in tab.consequence.text()
    assert tiny_ui.project.current_result(BACKTEST).start == date(2025, 7, 1)
    tiny_ui.click("Back to the usual date")
    assert "From 2025-07-01" in tab.sentences.text() and tab.start.day() == date(2025, 7, 1)
    tab.start.selectAll()
    tiny_ui.qtbot.keyClicks(tab.start, "2031-01-01")
    tiny_ui.qtbot.keyClick(tab.start, Qt.Key.Key_Return)
    tiny_ui.settle()
    assert "outside the records" in tiny_ui.error and "From 2025-07-01" in tab.sentences.text()


def test_a_review_without_a_backtest_offers_one(tiny_ui):
    tiny_ui.project.delete_result(BACKTEST, USUAL)
    tab = open_tab(tiny_ui)
    tiny_ui.click("Run the back-test")
    assert tab.table.isVisible() and tab.table.rows
