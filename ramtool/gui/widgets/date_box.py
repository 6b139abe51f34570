"""A box for one date, which never reads something other than what was typed."""

from datetime import date

from PySide6.QtCore import QDate, QPoint, Qt, Signal
from PySide6.QtWidgets import QCalendarWidget, QLineEdit, QToolButton, QToolTip

from ramtool.core.errors import InputError
from ramtool.core.formatting import day
from ramtool.core.options import Option
from ramtool.gui.widgets.controls import rich

_BUTTON_WIDTH = 20


class DateBox(QLineEdit):
    """Read and set it with `day` and `set_day`. Its button opens a calendar.

    Qt's own box takes a date section by section, and loses the year when a whole date is typed over it. This one takes
    any text. If that is no date, it goes back to its last value, and says why.
    """

    day_changed = Signal()

    def __init__(self, option: Option, kind: type[date] = date) -> None:
        super().__init__()
        self._option, self._kind = option, kind
        self._day: date | None = None
        self._refusal = ""
        self.setPlaceholderText(option.none or "yyyy-mm-dd")
        self.setTextMargins(0, 0, _BUTTON_WIDTH, 0)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("yyyy-mm-dd") + _BUTTON_WIDTH + 24)
        self.calendar_button = QToolButton(self, arrowType=Qt.ArrowType.DownArrow, autoRaise=True)
        self.calendar_button.setAccessibleName(f"Calendar for {option.label}")
        self.calendar_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.calendar_button.setCursor(Qt.CursorShape.ArrowCursor)
        self.calendar_button.setGeometry(
            self.width() - _BUTTON_WIDTH - 2, 2, _BUTTON_WIDTH, self.sizeHint().height() - 2
        )
        self.calendar_button.clicked.connect(self._open_calendar)
        self.editingFinished.connect(self._interpret)
        self.textEdited.connect(lambda _: setattr(self, "_refusal", ""))

    def day(self) -> date | None:
        self._interpret()
        return self._day

    def set_day(self, value: date | None) -> None:
        before, self._day = self._day, value and self._kind(value.year, value.month, value.day)
        self.setText(day(value) if value else "")
        if self._day != before:
            self.day_changed.emit()

    def date(self) -> QDate:
        chosen = self.day()
        return QDate(chosen.year, chosen.month, chosen.day) if chosen else QDate.currentDate()

    def setDate(self, chosen: QDate) -> None:
        self.set_day(self._kind(chosen.year(), chosen.month(), chosen.day()))

    def take_refusal(self) -> str:
        """Why the last text typed was not used, or "". It is said once."""
        self._interpret()
        refusal, self._refusal = self._refusal, ""
        return refusal

    def _interpret(self) -> None:
        if not self.isModified():
            return
        from ramtool.importing.parse_input import typed_date

        text, option = self.text().strip(), self._option
        try:
            self.set_day(None if option.none and text in ("", option.none) else typed_date(text, option.label))
        except InputError as error:
            self._refusal = str(error)
            self.set_day(self._day)
            QToolTip.showText(self.mapToGlobal(QPoint(0, self.height() // 2)), rich(self._refusal))

    def _open_calendar(self) -> None:
        calendar = QCalendarWidget(self)
        calendar.setWindowFlags(Qt.WindowType.Popup)
        calendar.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        calendar.setSelectedDate(self.date())
        for signal in (calendar.clicked, calendar.activated):
            signal.connect(self.setDate)
            signal.connect(calendar.close)
        calendar.move(self.mapToGlobal(QPoint(0, self.height())))
        calendar.show()
