import json

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication

from ramtool.gui.settings_dialog import SettingsDialog
from ramtool.gui.widgets.axes import timestamp
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.workload import Workload
from ramtool.services.stops.settings import StopSearchSettings, StopSettings, TableStopSettings

ROWS = "A\t500\t8\t\t\t3\t\t900\t700\t3\nB\t560\t6\t\t\t3\t\t500\t900\t2.5"


def paste_table(ui):
    ui.project.save_settings(StopSearchSettings(time_limit=3600, sweep_time_limit=3600, points=3))
    page = ui.page("stops")
    QApplication.clipboard().setText(ROWS)
    ui.click("Paste a task table")
    return page


def choose_from_menu(ui, page, words):
    next(action for action in page.picker.menu.actions() if action.text().startswith(words)).trigger()
    ui.settle()


def click_at(ui, plot, x, y):
    place = plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(x, y)))
    ui.qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    ui.settle()


def test_a_lines_stops_are_planned_shown_and_marked_out_of_date(tiny_ui):
    ui = tiny_ui
    ui.project.save_settings(StopSearchSettings(time_limit=1))
    ui.trigger("group")
    page = ui.page("stops")
    result = page.result
    assert not list(faults(Workload.of(result.problem), result.plan.stops))
    assert page.headline.text().startswith("Line L01:")
    assert len(page.chart.gantt.names) == 2 + len(Workload.of(result.problem).tasks)

    stop = result.plan.stops[1]
    click_at(ui, page.chart.gantt.plot, timestamp(result.calendar.date_at(stop.start)), 1)
    left, right = page.chart.gantt.plot.viewRange()[0]
    assert len(page.chart.gantt.names) == 2 + len(stop.executions) and right - left < 3 * 86_400

    ui.click_tab("Work in each stop")
    ui.click_cell(page.tabs.pane("Work in each stop").stops, 1)
    assert {work.task for work in page.tabs.pane("Work in each stop").work.rows} == {
        run.task for run in stop.executions
    }
    ui.click("Every stop")
    assert len(page.tabs.pane("Work in each stop").work.rows) == result.indicators.executions

    ui.click_tab("Tasks")
    ui.type_in_cell(page.tabs.pane("Tasks").table, 0, 6, "3")
    assert "stop rules" in page.stale_banner.text.text() and page.stale_banner.isVisible()
    ui.trigger("undo")
    assert not page.stale_banner.isVisible()


def test_a_pasted_table_is_edited_and_planned_with_no_failure_history(empty_ui, tmp_path):
    ui = empty_ui
    page = paste_table(ui)
    ui.type_in_cell(page.tabs.pane("Tasks").table, 1, 1, "-5")
    assert "Task B, period: must be above 0" in ui.error
    ui.type_in_cell(page.tabs.pane("Tasks").table, 1, 1, "540")
    ui.click("Add")
    ui.click_cell(page.tabs.pane("Tasks").table, 2)
    ui.click("Remove")
    ui.answer("save_file", tmp_path / "unplanned.json")
    choose_from_menu(ui, page, "Save as")
    assert json.loads((tmp_path / "unplanned.json").read_text())["tasks"][1]["period"] == 540
    ui.click("Combine")
    assert [task.period for task in page.result.problem.tasks] == [500, 540]
    assert (page.result.plan.downtime, page.result.plan.status) == (pytest.approx(24), "optimal")
    assert page.chart.isVisible()

    ui.answer("save_file", tmp_path / "saved.json")
    choose_from_menu(ui, page, "Save as")
    assert len(json.loads((tmp_path / "saved.json").read_text())["tasks"]) == 2
    choose_from_menu(ui, page, "Delete")
    assert page.is_empty
    ui.answer("open_file", tmp_path / "saved.json")
    choose_from_menu(ui, page, "Open")
    assert page.tabs.pane("Tasks").table.rows == ["A", "B"]


def test_a_click_in_the_sweep_opens_that_plan_which_can_be_kept(empty_ui):
    ui = empty_ui
    page = paste_table(ui)
    ui.trigger("sweep")
    pane = page.tabs.pane("Tolerance sweep")
    assert pane.isVisible() and [point.tolerance for point in pane.table.rows] == [0, 0.1, 0.2]
    pane.form.editors["risk_budget"].setValue(1)
    ui.settle()
    assert "No plan of the sweep is within" in pane.sentence.text()

    point = pane.table.rows[2]
    click_at(ui, pane.downtime, 20, point.downtime)
    assert page.chart.isVisible() and page.result.plan == point.plan
    ui.click("Keep this plan")
    assert page.source.saved_plan(ui.project).value.plan == point.plan
    assert page.form.value().tolerance == 0.2 and not page.stale_banner.isVisible()


def test_a_tables_settings_are_its_own(empty_ui):
    ui = empty_ui
    page = paste_table(ui)
    ui.click("Settings…")
    dialog = ui.window.findChild(SettingsDialog)
    dialog.forms[TableStopSettings].editors["workers"].setValue(3)
    ui.click("OK", within=dialog)
    assert (page.source.settings(ui.project).workers, ui.project.settings(StopSettings).workers) == (3, None)


def test_a_papers_case_opens_from_the_examples(empty_ui):
    ui = empty_ui
    ui.project.save_settings(StopSearchSettings(time_limit=3600))
    ui.trigger("example/stops/four-tasks-small")
    page = ui.page("stops")
    assert page.result.plan.downtime == pytest.approx(0.6 * 168)
    ui.click_tab("Indicators and risk")
    assert page.tabs.pane("Indicators and risk").table.rows[0] == ("Downtime", "100.8 h", "168 h")
