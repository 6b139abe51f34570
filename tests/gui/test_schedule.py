from datetime import timedelta

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QProgressBar

from ramtool.gui.pages.schedule.calendar import BucketCalendarDialog
from ramtool.gui.widgets.axes import timestamp
from ramtool.scheduling.capacity.check import assess
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.line import planning_line
from ramtool.services.schedule.calendar import HOLIDAY, BucketCalendar, SpecialDays, load_calendar, save_calendar
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.schedule.settings import ScheduleSearchSettings, ScheduleSettings
from ramtool.services.spares import schedule_with_spares
from tests.gui.driver import point_of

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def page(tiny_ui):
    tiny_ui.project.save_settings(ScheduleSearchSettings(time_limit=300))
    schedule_with_spares(tiny_ui.project, "L01")
    return tiny_ui.page("schedule")


def place(page, run, bucket):
    gantt = page.chart.gantt
    row = next(bar.row for bar in gantt.bars if bar.item == run)
    return point_of(gantt, timestamp(page.draft.schedule.buckets.middle(bucket)), row)


def drag(ui, page, run, bucket):
    """Leaves the button down."""
    viewport = page.chart.gantt.plot.viewport()
    start, end = place(page, run, run.bucket), place(page, run, bucket)
    ui.qtbot.mousePress(viewport, LEFT, pos=start)
    for point in ((start + end) / 2, end):
        # pyqtgraph drops mouse moves that come too close together.
        ui.qtbot.wait(30)
        ui.qtbot.mouseMove(viewport, point)
    return lambda: (ui.qtbot.mouseRelease(viewport, LEFT, pos=end), ui.settle())


def a_middling_execution(page):
    return next(
        run for run in page.draft.executions if 12 < run.bucket < 40 and page.draft.tasks[run.task].frequency > 8
    )


def test_an_empty_project_says_what_is_missing(empty_ui):
    page = empty_ui.page("schedule")
    empty_ui.trigger("schedule")
    empty_ui.click("Calendar…", page)
    assert page.is_empty and "nothing to schedule" in page.headline.text() and not empty_ui.error


def test_a_report_on_an_empty_project_is_refused_before_a_file_is_chosen(empty_ui):
    empty_ui.trigger("report")
    assert "Import its tables" in empty_ui.error


def test_the_menu_schedules_and_the_chart_filters(tiny_ui):
    page = tiny_ui.page("schedule")
    assert page.is_empty and page.study_line.isVisible() and "on the Plan page" in page.study_line.text()
    tiny_ui.project.save_settings(ScheduleSearchSettings(time_limit=300))
    tiny_ui.trigger("schedule")
    schedule = tiny_ui.project.result(SCHEDULE, "L01").value
    assert "proven optimal" in page.headline.text() and assess(schedule.problem, schedule.plan.executions).valid
    assert {bar.item for bar in page.chart.gantt.bars if bar.item} == set(schedule.plan.executions)
    page.chart.machine.setCurrentIndex(page.chart.machine.findData("CAP-101"))
    assert page.chart.gantt.names and all(name.startswith("CAP-101") for name in page.chart.gantt.names)
    tiny_ui.qtbot.keyClicks(page.chart.search, "t01")
    assert len(page.chart.gantt.names) == 1
    tiny_ui.qtbot.keyClicks(page.chart.search, "zz")
    assert page.chart.readout.text() == "No task matches."


def test_drag_see_the_cost_drop_undo_and_solve_the_rest(tiny_ui, page):
    run, schedule = a_middling_execution(page), page.draft.schedule
    moved = page.draft.destination(run, run.bucket + 2)
    cost = assess(schedule.problem, {*schedule.plan.executions, moved} - {run}).costs.total
    drop = drag(tiny_ui, page, run, moved.bucket)
    assert f"costs {cost:,.0f}" in page.chart.readout.text() and not page.draft.fixed
    drop()
    assert f"costs {cost:,.0f}" in page.headline.text() and list(page.draft.fixed) == [moved]
    tiny_ui.trigger("undo")
    assert not page.draft.edited
    tiny_ui.trigger("redo")
    before = page.draft.executions
    tiny_ui.click("Solve the rest again")
    assert moved in page.draft.schedule.plan.executions and not page.stale_banner.isVisible()
    assert set(page.draft.executions) != set(before)
    tiny_ui.trigger("undo")
    assert page.draft.executions == before and page.draft.schedule == schedule
    tiny_ui.trigger("redo")
    tiny_ui.click("Release all")
    assert not page.draft.fixed


def test_a_drag_into_a_holiday_shows_the_overload_at_once(tiny_ui, page):
    first = page.draft.schedule.buckets.begins(30).date()
    holiday = BucketCalendar(special_days=(SpecialDays(HOLIDAY, first, first + timedelta(days=6)),))
    save_calendar(tiny_ui.project, "L01", holiday)
    schedule_with_spares(tiny_ui.project, "L01")
    tiny_ui.session.notify()
    tiny_ui.settle()
    drop = drag(tiny_ui, page, a_middling_execution(page), 30)
    assert "over in week 30" in page.chart.readout.text()
    drop()
    tiny_ui.click("Solve the rest again")
    assert "need more hours than there are" in tiny_ui.error and not page.is_empty


def test_an_execution_is_moved_without_dragging(tiny_ui, page):
    run = a_middling_execution(page)
    tiny_ui.qtbot.mouseClick(page.chart.gantt.plot.viewport(), LEFT, pos=place(page, run, run.bucket))
    tiny_ui.qtbot.keyClick(page.chart.to_bucket, Qt.Key.Key_Up)
    tiny_ui.click("Fix")
    assert list(page.draft.fixed) == [Execution(run.task, run.bucket + 1, run.crew)]
    tiny_ui.click("Release")
    assert not page.draft.fixed and not page.draft.edited


def test_an_execution_is_moved_from_its_work_list_without_the_mouse_on_the_chart(tiny_ui, page):
    run = a_middling_execution(page)
    tiny_ui.click_tab("Work lists")
    page.tabs.pane("Work lists").buckets.choose(lambda row: row.bucket == run.bucket)
    page.tabs.pane("Work lists").items.choose(lambda item: item.execution == run)
    assert all(
        part in page.tabs.pane("Work lists").details.text() for part in page.draft.schedule.labels[run.task].parts
    )
    tiny_ui.click("Move…")
    tiny_ui.qtbot.keyClick(page.chart.to_bucket, Qt.Key.Key_Down)
    tiny_ui.click("Fix")
    assert list(page.draft.fixed) == [Execution(run.task, run.bucket - 1, run.crew)]


def test_a_holiday_that_was_entered_but_not_added_is_not_dropped_unsaid(tiny_ui):
    tiny_ui.click("Calendar…", tiny_ui.page("schedule"))
    dialog = tiny_ui.window.findChild(BucketCalendarDialog)
    dialog.entry.editors["last"].setDate(dialog.entry.editors["first"].date().addDays(13))
    tiny_ui.click("OK", dialog)
    assert "Press Add" in dialog.refusal.text()
    tiny_ui.click("Add", dialog)
    tiny_ui.click("OK", dialog)
    (holiday,) = load_calendar(tiny_ui.project, "L01").special_days
    assert holiday.last - holiday.first == timedelta(days=13)


def test_crews_work_lists_and_spares(tiny_ui, page):
    plan = page.draft.schedule.plan
    tiny_ui.click_tab("Crews and costs")
    assert page.tabs.pane("Crews and costs").costs.rows[-1].cost == pytest.approx(plan.cost)
    page.tabs.pane("Crews and costs").crew.setCurrentIndex(page.tabs.pane("Crews and costs").crew.count() - 1)
    assert len(page.tabs.pane("Crews and costs").loads.rows) == 52 * len(page.draft.schedule.problem.crews)

    tiny_ui.click_tab("Spares")
    before = sum(part.stock for part in page.tabs.pane("Spares").table.rows)
    page.tabs.pane("Spares").form.editors["service_level"].setValue(99.9)
    tiny_ui.settle()
    assert sum(part.stock for part in page.tabs.pane("Spares").table.rows) > before > 0

    tiny_ui.click_tab("Work lists")
    bucket = plan.executions[-1].bucket
    tiny_ui.click_cell(page.tabs.pane("Work lists").buckets, bucket)
    due = {run for run in plan.executions if run.bucket == bucket}
    assert {item.execution for item in page.tabs.pane("Work lists").items.rows} == due
    tiny_ui.click("Fix all listed")
    assert set(page.draft.fixed) == due


def test_compare_and_pick_from_the_curve(tiny_ui, page):
    tiny_ui.click_tab("Today against revised")
    pane = page.tabs.pane("Today against revised")
    tiny_ui.click("Compare today's intervals with the revised ones", wait=False)
    tiny_ui.qtbot.waitUntil(pane.findChild(QProgressBar).isVisible)
    tiny_ui.settle()
    assert "less" in pane.sentence.text() and "Point k" in pane.method.text()
    tiny_ui.click_cell(pane.tasks, 1)
    tiny_ui.click("Revise these")
    assert sum(task.interval != task.current_interval for task in planning_line(tiny_ui.project, "L01").tasks) == 2
    assert page.stale_banner.isVisible()


def test_the_calendar_and_two_scenarios(tiny_ui, page):
    tiny_ui.click_tab("Scenarios")
    tiny_ui.answer("ask_text", "<b>Base</b>")
    tiny_ui.click("Save this plan as a scenario…")
    tiny_ui.click("Calendar…")
    dialog = tiny_ui.window.findChild(BucketCalendarDialog)
    dialog.entry.editors["last"].setDate(QDate(2001, 1, 1))
    tiny_ui.click("Add", dialog)
    assert "ends before it begins" in dialog.refusal.text()
    dialog.entry.editors["last"].setDate(dialog.entry.editors["first"].date().addDays(13))
    tiny_ui.click("Add", dialog)
    dialog.form.editors["bucket_days"].setValue(14)
    tiny_ui.click("OK", dialog)
    assert page.stale_banner.isVisible()
    tiny_ui.click("Update")
    assert page.draft.schedule.buckets.count == 26 and min(run.bucket for run in page.draft.executions) > 1

    tiny_ui.answer("ask_text", "Fortnights")
    tiny_ui.click("Save this plan as a scenario…")
    assert page.tabs.pane("Scenarios").table.header()[1:] == ["<b>Base</b>", "Fortnights"]
    tiny_ui.click("Restore")
    assert page.draft.schedule.buckets.count == 52 and not page.stale_banner.isVisible()
    tiny_ui.click("Delete")
    assert page.tabs.pane("Scenarios").table.header()[1:] == ["Fortnights"]


def test_a_conflict_or_a_dead_solver_leaves_the_saved_plan(tiny_ui, page):
    before = page.draft.schedule
    tiny_ui.trigger("schedule", wait=False)
    tiny_ui.session.jobs.worker.process.kill()
    tiny_ui.settle()
    assert tiny_ui.error and page.draft.schedule == before

    first = before.buckets.start.date()
    save_calendar(
        tiny_ui.project, "L01", BucketCalendar(special_days=(SpecialDays(HOLIDAY, first, first + timedelta(200)),))
    )
    tiny_ui.project.save_settings(ScheduleSettings(widen=False))
    tiny_ui.trigger("schedule")
    assert "To mend it, add" in tiny_ui.error and page.draft.schedule == before
