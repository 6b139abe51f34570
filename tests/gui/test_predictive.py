import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QPushButton

from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.plot import Plot
from ramtool.services.predictive.records import POLICY_CASES

TABS = ("Policies", "Components", "Disassembly", "Search", "Wear paths", "Sensitivity", "Today's inspection")


def case_of(ui, page):
    return POLICY_CASES.get(ui.project, page.picker.name)


def test_the_conveyor_is_inspected_optimised_and_studied(empty_ui):
    ui, page = empty_ui, empty_ui.page("predictive")
    ui.click("Open the conveyor example")
    for tab in TABS:
        ui.click_tab(tab)
        offered = [each.text() for each in page.tabs.findChildren(QPushButton) if each.isVisible()]
        assert ("Optimise" in offered) == (tab in ("Policies", "Search", "Wear paths"))
        assert any(plot.isVisible() for plot in page.findChildren(Plot)) == (tab == "Today's inspection")
    assert (
        page.tabs.content("Today's inspection")
        .verdict.text()
        .startswith("Replace Belt, Head pulley and Head bearings; take off and refit 1")
    )
    assert "Head bearings: It comes off for Head pulley" in page.tabs.content("Today's inspection").reason.text()

    ui.click("Search settings…")
    dialog = QApplication.activeModalWidget()
    for name, value in {"particles": 6, "iterations": 4, "search_inspections": 300, "inspections": 4000}.items():
        dialog.findChild(SettingsForm).editors[name].setValue(value)
    ui.click("OK", within=dialog)
    ui.trigger("policy")
    assert page.headline.text().startswith("Inspect every")
    assert (
        page.tabs.content("Today's inspection").policy.currentData().lower() in page.headline.text().partition(":")[0]
    )
    QApplication.clipboard().setText("0\n" * 14 + "61\n")
    ui.click("Paste wear")
    assert page.tabs.content("Today's inspection").decision.numbers("CM") == [15]
    ui.type_in_cell(page.tabs.content("Today's inspection").table, 14, 1, "-3")
    assert "Gearbox housing, measured wear" in ui.error
    assert not page.stale_banner.isVisible()

    ui.click_tab("Policies")
    ui.click("Cost this policy")
    assert page.tabs.content("Policies").table.header() == ["Policy", "Multi-level", "Single-level", "Your own"]
    assert float(page.tabs.content("Policies").table.rows[4][3].split()[0]) == pytest.approx(17.34, abs=0.2)
    ui.click_tab("Sensitivity")
    ui.click("Run the three studies")
    assert len(page.tabs.content("Sensitivity").table.rows) == 15
    for tab in TABS:
        ui.click_tab(tab)
    assert len(page.tabs.content("Search").convergence_plot.plotItem.listDataItems()) == 20

    ui.click_tab("Disassembly")
    grid = page.tabs.content("Disassembly").table
    box = grid.visualRect(grid.model().index(0, 3))
    ui.qtbot.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(box.left() + 10, box.center().y()))
    ui.settle()
    assert case_of(ui, page).system.components[0].disassembly_path == (1, 3)
    assert page.stale_banner.isVisible()
    assert ui.window.width() == 1366


def test_a_system_is_built_from_the_bom_and_fitted_to_measurements(tiny_ui, tmp_path):
    ui, page = tiny_ui, tiny_ui.page("predictive")
    ui.answer("ask_text", "Capper")
    ui.click("New system…")
    ui.click("Optimise")
    assert "no components" in ui.error
    ui.click("Add from the BOM…")
    dialog = page.tabs.content("Components").dialog
    assemblies = [item.position.rpartition("/")[0] for item in dialog.table.rows]
    first = next(row for row, assembly in enumerate(assemblies) if assembly == assemblies[row + 1])
    stranger = next(row for row in range(first, len(assemblies)) if assemblies[row] != assemblies[first])
    for row in (first, first + 1, stranger):
        ui.click_cell(dialog.table, row, modifier=Qt.KeyboardModifier.ControlModifier)
    ui.click("Add", within=dialog)
    ui.click_tab("Disassembly")
    ui.click("Propose from the BOM tree")
    assert case_of(ui, page).system.paths == [[0, 1], [0, 1], [2]]

    wear = np.random.default_rng(0).gamma(0.03 * 250, 0.07, (20, 16)).cumsum(axis=1)
    rows = [f"{unit},{250 * step},{level}" for (unit, step), level in np.ndenumerate(wear)]
    (tmp_path / "wear.csv").write_text("\n".join(["unit,hours,play", *rows]))
    ui.click_tab("Components")
    ui.click_cell(page.tabs.content("Components").table, 1)
    ui.answer("open_file", tmp_path / "wear.csv")
    ui.click("Fit wear from measurements…")
    dialog = page.tabs.content("Components").dialog
    assert "300 increments of 20 units" in dialog.summary.text()
    dialog.use.editors["hours_per_day"].setValue(16)
    ui.click("Use this fit", within=dialog)
    fitted = case_of(ui, page).system.components[1]
    assert (fitted.shape_rate, fitted.scale) == pytest.approx((0.03 * 16, 0.07), rel=0.2)
    assert "wear.csv" in case_of(ui, page).notes_of(fitted.name).origin
