from datetime import date

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QCalendarWidget

from ramtool.gui.widgets.form import SettingsForm
from ramtool.services.planning_basis import PlanningHorizon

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
