from datetime import date, datetime

import pytest
from PySide6.QtCore import QDate

from ramtool.gui.planning_basis import PlanningBasisDialog
from ramtool.services.plan.site_work import site_horizon
from ramtool.services.planning_basis import PlanningHorizon, planning_basis, save_basis
from ramtool.services.stops.solving import plan_line_stops
from tests.gui import plan_driver
from tests.small_plant import LINES, SITE, fill_small_plant


def open_dialog(ui, page):
    ui.click("Horizon and costs…", ui.page(page))
    return next(dialog for dialog in ui.window.findChildren(PlanningBasisDialog) if dialog.isVisible())


@pytest.mark.parametrize("page", ["schedule", "stops"])
def test_the_horizon_and_the_lines_row_are_edited_in_one_undo_step(tiny_ui, page):
    ui, before = tiny_ui, planning_basis(tiny_ui.project, "L01")
    plan_line_stops(ui.project, "L01", time_limit=1e-6)
    dialog = open_dialog(ui, page)
    dialog.follows_records.setFocus()
    ui.qtbot.keyClick(dialog.follows_records, " ")
    dialog.horizon_form.editors["start"].setDate(QDate(2026, 8, 3))
    dialog.horizon_form.editors["weeks"].setValue(2)
    dialog.costs_form.editors["downtime_cost"].setValue(900)
    assert "from 2026-08-03 to 2026-08-16" in dialog.summary.text() and "900 EUR an hour" in dialog.summary.text()
    ui.click("OK", dialog)
    assert planning_basis(ui.project, "L01").horizon == PlanningHorizon(date(2026, 8, 3), 2)
    assert next(row for row in ui.project.rows("lines") if row["line"] == "L01")["downtime_cost"] == 900
    assert "planning horizon" in ui.page("stops").stale_banner.text.text()
    ui.trigger("undo")
    assert planning_basis(ui.project, "L01") == before and not ui.page("stops").stale_banner.isVisible()


def test_confirming_changes_nothing(tiny_ui):
    step = tiny_ui.project.next_step()
    tiny_ui.click("OK", open_dialog(tiny_ui, "schedule"))
    assert tiny_ui.project.next_step() == step


@pytest.mark.parametrize("page", ["schedule", "stops"])
def test_a_line_with_only_proposed_tasks_is_sent_to_the_review(tiny_ui, page):
    with tiny_ui.project.change("propose") as change:
        for row in tiny_ui.project.rows("tasks"):
            change.update("tasks", row["id"], {"proposed": "yes"})
    tiny_ui.session.notify()
    assert "Line L01 has no task in force" in tiny_ui.page(page).headline.text()
    tiny_ui.click("See the candidates")
    assert type(tiny_ui.window.page).__name__ == "ReviewPage"


def test_the_plans_horizon_is_set_for_the_whole_site_in_one_undo_step(empty_ui):
    ui = empty_ui
    ui.session.edit(fill_small_plant)
    save_basis(ui.project, "L3", PlanningHorizon(date(2027, 6, 1), 80))
    ui.settle()
    ui.trigger("site_horizon")
    dialog = plan_driver.dialog()
    assert dialog.windowTitle() == "Horizon and costs of Leeds" and "2027-06-01 to 2028-12-11" in dialog.summary.text()
    dialog.horizon_form.editors["start"].setDate(QDate(2027, 2, 1))
    dialog.horizon_form.editors["weeks"].setValue(4)
    dialog.costs_forms["L2"].editors["stop_cost"].setValue(70)
    assert "2027-02-01 to 2027-02-28" in dialog.summary.text() and "28 days after" in dialog.summary.text()
    ui.click("OK", dialog)
    assert site_horizon(ui.project, SITE) == (datetime(2027, 2, 1), 28)
    assert [planning_basis(ui.project, line).stop_cost for line in LINES] == [100, 70, 100]
    ui.trigger("undo")
    assert site_horizon(ui.project, SITE) == (datetime(2027, 6, 1), 560)
