from datetime import timedelta

import pytest
from PySide6.QtCore import QDate
from PySide6.QtWidgets import QApplication

TABS = ("Timeline", "Work packages", "Components", "Best intervals", "Recursion", "Opportunities")


def set_date(form, name, date):
    form.editors[name].setDate(QDate(date.year, date.month, date.day))


def test_the_papers_example_is_rolled_forward_to_its_opportunity(empty_ui):
    ui, page = empty_ui, empty_ui.page("opportunities")
    assert page.is_empty
    ui.trigger("example/opportunities/five-components")
    assert "saves 104.10" in page.headline.text()
    assert page.tabs.content("Timeline").chart.names == list("12345")
    ui.click_tab("Opportunities")
    ui.click("Roll forward")
    assert "saves 75.50" in page.headline.text()
    ui.click("Add and re-plan")
    assert "saves 275.32" in page.headline.text()
    assert "saves 229.45" in page.tabs.content("Opportunities").advice.text()
    assert [row.name for row in page.tabs.content("Opportunities").operations.rows] == ["5#1", "2#1"]
    for tab in TABS:
        ui.click_tab(tab)
    assert (len(page.tabs.content("Work packages").table.rows), len(page.tabs.content("Recursion").table.rows)) == (
        2,
        5,
    )
    page.tabs.content("Timeline").against.setCurrentIndex(1)
    assert any(
        bar.tip.startswith("5#1\nOpportunities idle: 149.37") for bar in page.tabs.content("Timeline").chart.bars
    )
    ui.click("Add and re-plan")
    assert "overlap" in ui.error
    assert ui.window.width() == 1366


def test_a_stop_on_a_line_says_what_to_do_and_survives_reopening(tiny_ui):
    ui = tiny_ui
    page = ui.page("opportunities")
    start = page.tabs.content("Opportunities").entry[True].value().start
    for tab in TABS[:-1]:
        ui.click_tab(tab)
        assert page.tabs.current.empty.text.text().startswith("Once there is a plan")
    ui.click("Make a plan", within=page.tabs)
    assert page.tabs.content("Recursion").table.isVisible() and page.tabs.content("Recursion").table.rows
    ui.click_tab("Opportunities")
    assert page.tabs.content("Opportunities").entry[True].value().start == start
    set_date(page.tabs.content("Opportunities").entry[True], "start", start + timedelta(days=70))
    ui.click("Add and re-plan")
    advice = page.tabs.content("Opportunities").advice.text()
    assert advice.startswith(f"In the opportunity of 15 h on {start + timedelta(days=70):%Y-%m-%d}, do ")
    assert 0 < sum(row.duration for row in page.tabs.content("Opportunities").operations.rows) <= 15
    for tab in TABS:
        ui.click_tab(tab)

    path = ui.project.path
    ui.window.projects.close()
    ui.session.set_project(None)
    ui.open(path)
    assert not ui.error
    page = ui.page("opportunities")
    assert page.tabs.content("Opportunities").advice.text() == advice
    ui.type_in_cell(page.tabs.content("Opportunities").table, 0, 1, "2")
    assert page.stale_banner.isVisible() and page.tabs.content("Opportunities").advice.text().startswith("Re-plan")
    ui.trigger("undo")
    assert not page.stale_banner.isVisible()

    ui.click_tab("Components")
    table = page.tabs.content("Components").table
    ui.type_in_cell(table, 1, table.header().index("Preventive cost (EUR)"), "123")
    ui.click("Re-plan")
    assert [table.model().index(1, column).data()[:6] for column in (3, 10)] == ["123", "Edited"]
    ui.click("Back to the records")
    assert page.stale_banner.isVisible()
    assert ui.window.width() == 1366


def test_choosing_another_line_leaves_the_case_for_it(tiny_ui):
    tiny_ui.trigger("example/opportunities/five-components")
    page = tiny_ui.page("opportunities")
    tiny_ui.session.set_line("L02")
    tiny_ui.settle()
    assert page.headline.text().startswith("Line L02 has no plan")


def test_components_are_typed_and_pasted(empty_ui):
    ui, page = empty_ui, empty_ui.page("opportunities")
    ui.answer("ask_text", "<b>Press</b>")
    ui.click("Type in components…")
    ui.click_tab("Timeline")
    ui.click("Add components")
    ui.click("Add")
    QApplication.clipboard().setText("Pump\t100\t2\t0\t400\nFan\t100\t1\t5\t5\n")
    ui.click("Paste rows")
    table = page.tabs.content("Components").table
    ui.type_in_cell(table, 0, 2, "-1")
    assert "shape" in ui.error
    ui.click("Remove")
    ui.click("Make a plan")
    assert "1 operation in 1 work package" in page.headline.text()
    ui.click_tab("Best intervals")
    table = page.tabs.content("Best intervals").table
    assert table.model().index(0, 3).data(256) == pytest.approx(50)
    assert table.model().index(1, 8).data().startswith("Run to failure")
    ui.click_cell(table, 1)
    page.picker.menu.actions()[-1].trigger()
    ui.settle()
    assert page.is_empty


def test_the_sites_closures_become_opportunities(tiny_ui):
    page = tiny_ui.page("opportunities")
    pane = page.tabs.content("Opportunities")
    tiny_ui.click("Add closures")
    # Nobody is on shift in the one at Christmas.
    assert [(f"{each.start:%m-%d}", each.duration) for each in pane.table.rows] == [("08-17", 40)]
    assert "using the opportunity saves" in page.headline.text() and not pane.closures_button.isVisible()
