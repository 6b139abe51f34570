"""The calendar editor, with real keys and clicks."""

from datetime import date

import pytest
from PySide6.QtCore import Qt

from ramtool.gui.pages.plan import calendar_dialog
from ramtool.gui.pages.plan.calendar_dialog import edit_calendar
from ramtool.services.plan.sites import sites
from tests.small_plant import LINES, SITE, fill_small_plant, shift


def opened(ui, **tables):
    fill_small_plant(ui.project, **tables)
    dialog = edit_calendar(ui.session)
    ui.qtbot.waitExposed(dialog)
    dialog.activateWindow()
    ui.settle()
    return dialog


def enter(ui, dialog, *texts):
    """Type each text where the focus is, and go on with Tab."""
    for text in texts:
        ui.qtbot.keyClicks(dialog.focusWidget(), text)
        ui.qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Tab)
    ui.settle()


def click_day(ui, dialog, day):
    ui.qtbot.mouseClick(dialog.weeks, Qt.MouseButton.LeftButton, pos=dialog.weeks.cell(day).center().toPoint())
    ui.settle()


def test_saturdays_august_and_holidays_take_seven_clicks_and_five_fields(empty_ui):
    ui = empty_ui
    dialog = opened(ui, shifts=[], stop_windows=[], lines=[])
    assert "no shift entered" in dialog.warnings.text()
    ui.click("Add a shift", dialog)
    enter(ui, dialog, "saturdays", "", "", "", "", "2", "4")
    ui.click("Add a window", dialog)
    ui.click("Add a shutdown", dialog)
    enter(ui, dialog, "2027-08-02", "2027-08-15")
    assert dialog.warnings.text() == "Shutdown 1 has crews there on 2 of its 14 days."
    ui.click("Add its shifts", dialog)
    click_day(ui, dialog, date(2027, 5, 1))
    click_day(ui, dialog, date(2027, 12, 25))
    assert dialog.warnings.text() == ""
    assert "60 shifts, and a line may stop in 60 of them" in dialog.summary.text()
    assert "960 of electrician and 1,920 of mechanic" in dialog.summary.text()
    ui.click("Save", dialog)
    weekly = [(r["crew"], r["heads"], r["days"], r["start"], r["hours"]) for r in ui.project.rows("shifts")][:2]
    assert weekly == [("electrician", 2, "Sat", "06:00", 8), ("mechanic", 4, "Sat", "06:00", 8)]
    assert (ui.project.count("shifts"), ui.project.count("stop_windows")) == (8, 6)
    ui.trigger("undo")
    assert (ui.project.count("shifts"), ui.project.count("stop_windows")) == (0, 0)


@pytest.mark.parametrize(("field", "text"), [("days", "Satrday"), ("end", "25:00")])
def test_a_faulty_field_is_named_and_gets_the_focus(empty_ui, field, text):
    dialog = opened(empty_ui)
    box = dialog.windows.sentences[0].fields[field]
    box.setFocus()
    box.selectAll()
    enter(empty_ui, dialog, text)
    assert dialog.warnings.text().startswith(f"Window 1, {field}: “{text}” is not")
    empty_ui.click("Save", dialog)
    assert dialog.refusal.text().startswith(f"Window 1, {field}") and dialog.focusWidget() is box
    assert empty_ui.project.next_step().label == "fill"


def test_saving_untouched_changes_nothing_even_beyond_the_entries_shown(empty_ui, monkeypatch):
    monkeypatch.setattr(calendar_dialog, "MOST_SHOWN", 2)
    rows = [shift("mechanic", 1, "Sat", hours=7.333), shift("mechanic", 2, "Mon", "22:00", 60, site=None)]
    dialog = opened(empty_ui, shifts=[*rows, shift("electrician", 1, "Tue")])
    assert len(dialog.shifts.sentences) == 2
    empty_ui.click("Save", dialog)
    assert empty_ui.project.next_step().label == "fill"


def test_a_crew_is_added_an_entry_removed_and_a_line_left_out(empty_ui):
    ui = empty_ui
    dialog = opened(ui)
    dialog.new_crew.setFocus()
    enter(ui, dialog, "<b>welder")
    dialog.new_cost.selectAll()
    ui.qtbot.keyClicks(dialog.new_cost, "70")
    ui.qtbot.keyClick(dialog.new_cost, Qt.Key.Key_Return)
    dialog.shifts.sentences[0].heads["<b>welder"].setFocus(Qt.FocusReason.TabFocusReason)
    enter(ui, dialog, "1")
    ui.click("Remove", dialog.shutdowns)
    menu = dialog.site_lines.choices
    menu.popup(dialog.pos())
    ui.qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[-1]).center())
    assert menu.isVisible() and dialog.site_lines.text() == "L1 and L2"
    menu.close()
    ui.click("Save", dialog)
    assert ui.project.fleet().crews["<b>welder"].hourly_cost == 70
    assert [row["heads"] for row in ui.project.rows("shifts") if row["crew"] == "<b>welder"] == [1, 0]
    assert [row["line"] for row in ui.project.rows("stop_windows")] == list(LINES)
    assert sites(ui.project.fleet()) == {"": ["L3"], SITE: ["L1", "L2"]}
