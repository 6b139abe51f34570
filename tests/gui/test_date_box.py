from datetime import date, datetime

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QCalendarWidget

from ramtool.gui.widgets.date_box import DateBox
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.services.opportunities.editing import LineInputsEditor
from ramtool.services.planning_basis import PlanningHorizon, load_horizon
from ramtool.services.schedule.calendar import load_calendar

START = date(2026, 12, 1)


@pytest.fixture
def form(qtbot):
    form = SettingsForm(PlanningHorizon(START))
    qtbot.addWidget(form)
    form.show()
    return form


@pytest.mark.parametrize(
    ("text", "expected", "refusal"),
    [
        ("2027-01-04", date(2027, 1, 4), ""),
        ("28.02.2025", date(2025, 2, 28), ""),
        ("automatic", None, ""),
        ("03/04/2027", START, "more than one date"),
        ("2027-02-30", START, "is not a date"),
    ],
)
def test_a_typed_date_is_taken_whole_or_refused(form, qtbot, text, expected, refusal):
    box = form.editors["start"]
    qtbot.keyClick(box, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(box, text)
    assert form.value().start == expected
    said = box.take_refusal()
    assert refusal in said and bool(said) == bool(refusal)


def test_a_date_is_picked_from_the_calendar(form, qtbot):
    box = form.editors["start"]
    qtbot.mouseClick(box.calendar_button, Qt.MouseButton.LeftButton)
    calendar = box.findChild(QCalendarWidget)
    assert calendar.selectedDate() == QDate(2026, 12, 1)
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Return):
        qtbot.keyClick(calendar.focusProxy(), key)
    assert (form.value().start, box.text()) == (date(2026, 12, 2), "2026-12-02")


def test_a_year_typed_over_the_old_one_is_taken_without_leaving_the_box(tiny_ui, monkeypatch):
    ui, keys = tiny_ui, tiny_ui.qtbot

    def retype_years(within, year):
        boxes = [box for box in within.findChildren(DateBox) if box.isVisible()]
        for box in boxes:
            box.setFocus()
            keys.keyClick(box, Qt.Key.Key_Home)
            for _ in range(4):
                keys.keyClick(box, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
            keys.keyClicks(box, year)

    def dialog_of(text):
        ui.click(text, ui.page("schedule"))
        return next(dialog for dialog in ui.window.findChildren(InputDialog) if dialog.isVisible())

    dialog = dialog_of("Horizon and costs…")
    ui.click(dialog.follows_records)
    retype_years(dialog, "2027")
    ui.click("OK", dialog)
    assert load_horizon(ui.project, "L01").start == date(2027, 7, 1)

    dialog = dialog_of("Calendar…")
    retype_years(dialog, "2028")
    ui.click("Add", dialog)
    ui.click("OK", dialog)
    (holiday,) = load_calendar(ui.project, "L01").special_days
    assert (holiday.first, holiday.last) == (date(2028, 7, 1), date(2028, 7, 7))

    page = ui.page("opportunities")
    monkeypatch.setattr(ui.session, "compute", lambda *_: None)
    retype_years(page, "2029")
    ui.click("Add and re-plan")
    assert [each.start for each in LineInputsEditor(ui.project, "L01").opportunities()] == [datetime(2029, 7, 29)]
