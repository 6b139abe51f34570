"""Each entry of the calendar as a sentence with fields."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import CURRENCY
from ramtool.core.options import Option, options_of
from ramtool.domain.weekly_times import normal_days, normal_time
from ramtool.gui.pages.plan.calendar_fields import FlowLayout, NamesButton, text_field
from ramtool.gui.widgets.controls import label, rich
from ramtool.gui.widgets.date_box import DateBox
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.number_box import NumberBox
from ramtool.scheduling.calendar.validation import MAX_HEADS
from ramtool.services.plan.calendar_entries import (
    EntryFault,
    HolidayEntry,
    LineEntry,
    ShiftEntry,
    ShutdownEntry,
    WeeklyTimes,
    WindowEntry,
    end_time,
    hours_until,
    parse_dates,
    spell_dates,
)
from ramtool.services.planning_basis import LineCosts

E = TypeVar("E")
T = TypeVar("T")
W = TypeVar("W", bound=QWidget)

_WIDEST_DAYS = "Mon-Tue,Thu-Fri"
_DAYS_TIP = "Such as Sat, Mon-Fri, Mon,Wed or daily."
_END_TIP = "An end before the start is on the next day. For more than 24 hours, write 06:00 +2."


class Sentence(QWidget, Generic[E]):
    """`entry` is the last that could be read, and `fault` says why the fields cannot be read now."""

    changed = Signal()
    kind = ""

    def __init__(self, entry: E) -> None:
        super().__init__()
        self.entry = entry
        self.number: int | str = 0
        self.fault: EntryFault | None = None
        self.fields: dict[str, QWidget] = {}
        self._flow = FlowLayout(self)

    def read(self) -> E:
        raise NotImplementedError

    def offer(self, lines: Sequence[str], crews: Sequence[str]) -> None:
        """The site's lines or the crews have changed."""

    def reread(self) -> None:
        try:
            self.entry, self.fault = self.read(), None
        except EntryFault as fault:
            self.fault = fault
        self.changed.emit()

    def add(self, *parts: str | QWidget) -> QWidget:
        """Words and fields that stay on one line."""
        phrase = row(*(label(part) if isinstance(part, str) else part for part in parts))
        self._flow.addWidget(phrase)
        return phrase

    def field(self, name: str, widget: W, tip: str = "") -> W:
        self.fields[name] = widget
        widget.setAccessibleName(widget.accessibleName() or name.capitalize())
        widget.setToolTip(rich(tip))
        for signal in ("day_changed", "valueChanged", "changed", "toggled", "editingFinished"):
            if hasattr(widget, signal):
                getattr(widget, signal).connect(lambda *_: self.reread())
                break
        return widget

    def typed(self, name: str, field: QLineEdit, parse: Callable[[str], T]) -> T:
        try:
            return parse(field.text())
        except InputError as error:
            raise EntryFault(self.kind, self.number, name, str(error).partition(": ")[2]) from None
        except ValueError as error:
            raise EntryFault(self.kind, self.number, name, f"“{field.text()}” {error}.") from None

    def date_field(self, name: str, value: date | None, none: str) -> DateBox:
        box = DateBox(Option(f"{self.kind}, {name}", none=none))
        box.set_day(value)
        return self.field(name, box)

    def cost_field(self, name: str, value: float | None, none: str) -> NumberBox:
        option = options_of(LineCosts)[name]
        box = NumberBox(replace(option, unit=CURRENCY, none=none))
        box.set_number(value)
        return self.field(option.label.lower(), box, option.help)

    def tick(self, words: str, checked: bool, shown: bool) -> QCheckBox:
        box = QCheckBox(words)
        box.setChecked(checked)
        phrase = self.add(self.field(words, box))
        if not (shown or checked):
            phrase.hide()
        return box


class _TimesFields:
    """The days, the times of day and the dates of a shift or a window."""

    def __init__(self, sentence: "ShiftSentence | WindowSentence", times: WeeklyTimes, opening: str) -> None:
        self._sentence, self._given = sentence, times
        self.days = sentence.field("days", text_field("Days", times.days, "Mon-Fri", _WIDEST_DAYS), _DAYS_TIP)
        self.start = sentence.field("start", text_field("Start", times.start, "06:00"))
        self.end = sentence.field("end", text_field("End", end_time(times.start, times.hours), "14:00", "00:00+0"))
        self.end.setToolTip(rich(_END_TIP))
        sentence.add(opening, self.days, self.start, "to", self.end)

    def add_dates(self) -> None:
        self.first = self._sentence.date_field("from", self._given.first, "any date")
        self.last = self._sentence.date_field("until", self._given.last, "any date")
        self._sentence.add("from", self.first, "until", self.last)

    def read(self) -> WeeklyTimes:
        typed, given = self._sentence.typed, self._given
        days, start = typed("days", self.days, normal_days), typed("start", self.start, normal_time)
        hours = typed("end", self.end, lambda text: hours_until(start, text))
        if end_time(start, hours) == end_time(start, given.hours):
            # The table may hold a length that is no whole number of minutes.
            hours = given.hours
        for field, text in ((self.days, days), (self.start, start), (self.end, end_time(start, hours))):
            field.setText(text)
        return WeeklyTimes(days, start, hours, self.first.day(), self.last.day())


class ShiftSentence(Sentence[ShiftEntry]):
    kind = "Shift"

    def __init__(self, entry: ShiftEntry, several_sites: bool) -> None:
        super().__init__(entry)
        self.times = _TimesFields(self, entry.times, "On")
        self.times.add_dates()
        self.shared = self.tick("at every site", entry.shared, several_sites)
        self.add("with")
        self.heads: dict[str, NumberBox] = {}

    def offer(self, lines: Sequence[str], crews: Sequence[str]) -> None:
        before: QWidget = next(reversed(self.heads.values()), self.shared)
        for crew in dict.fromkeys([*crews, *self.entry.heads]):
            if crew not in self.heads:
                most = max(MAX_HEADS, self.entry.heads.get(crew, 0))
                box = self.heads[crew] = NumberBox(Option(f"Heads of {crew}", maximum=most, none="–"), whole=True)
                box.setFixedWidth(box.fontMetrics().horizontalAdvance("000") + 30)
                box.set_number(self.entry.heads.get(crew))
                self.add(self.field(f"heads of {crew}", box, "Leave it empty if the crew is not on this shift."), crew)
                self.fields.setdefault("heads", box)
                QWidget.setTabOrder(before, box)
                before = box

    def read(self) -> ShiftEntry:
        heads = {crew: round(count) for crew, box in self.heads.items() if (count := box.number()) is not None}
        return ShiftEntry(self.times.read(), heads, self.shared.isChecked())


class WindowSentence(Sentence[WindowEntry]):
    kind = "Window"

    def __init__(self, entry: WindowEntry) -> None:
        super().__init__(entry)
        self.lines = self.field("lines", NamesButton("line", (), entry.lines))
        self.add(self.lines)
        self.times = _TimesFields(self, entry.times, "may stop on")
        self.times.add_dates()
        self.stop_cost = self.cost_field("stop_cost", entry.stop_cost, "the line's")
        self.downtime_cost = self.cost_field("downtime_cost", entry.downtime_cost, "the line's")
        self.add("at", self.stop_cost, "a stop and", self.downtime_cost, "an hour")
        self.closed = self.tick("shut down", entry.closed, shown=False)

    def offer(self, lines: Sequence[str], crews: Sequence[str]) -> None:
        self.lines.offer(lines)

    def read(self) -> WindowEntry:
        costs = _amount(self.downtime_cost, self.entry.downtime_cost), _amount(self.stop_cost, self.entry.stop_cost)
        return WindowEntry(self.times.read(), self.lines.chosen, *costs, self.closed.isChecked())


class ShutdownSentence(Sentence[ShutdownEntry]):
    kind = "Shutdown"

    def __init__(self, entry: ShutdownEntry) -> None:
        super().__init__(entry)
        self.lines = self.field("lines", NamesButton("line", (), entry.lines))
        self.first, self.last = self.date_field("from", entry.first, ""), self.date_field("until", entry.last, "")
        self.add(self.lines, "shut down from", self.first, "until", self.last)

    def offer(self, lines: Sequence[str], crews: Sequence[str]) -> None:
        self.lines.offer(lines)

    def read(self) -> ShutdownEntry:
        return replace(self.entry, lines=self.lines.chosen, first=self.first.day(), last=self.last.day())


class HolidaySentence(Sentence[HolidayEntry]):
    kind = "Holidays"

    def __init__(self, entry: HolidayEntry, several_sites: bool) -> None:
        super().__init__(entry)
        self.crews = self.field("crews", NamesButton("crew", (), entry.crews))
        prompt = "2027-05-01, 2027-12-24 to 2027-12-26, or click the days below"
        self.dates = self.field("dates", text_field("Dates", spell_dates(entry.dates), prompt, "0" * 84), prompt)
        self.add(self.crews, "off on", self.dates)
        self.shared = self.tick("at every site", entry.shared, several_sites)
        self._offered: set[str] | None = None

    def offer(self, lines: Sequence[str], crews: Sequence[str]) -> None:
        known, self._offered = self._offered, set(crews)
        self.crews.offer(crews)
        if known is not None and known <= set(self.crews.chosen) and self._offered - known:
            self.crews.choose(crews)

    def read(self) -> HolidayEntry:
        dates = self.typed("dates", self.dates, lambda text: parse_dates(text, "dates"))
        return replace(self.entry, crews=self.crews.chosen, dates=dates, shared=self.shared.isChecked())


class LineSentence(Sentence[LineEntry]):
    kind = "Line"

    def __init__(self, entry: LineEntry) -> None:
        super().__init__(entry)
        self.number = entry.line
        self.days = text_field("Operating days", entry.operating_days or "", "every day", _WIDEST_DAYS)
        self.add(f"{entry.line} runs", self.field("operating days", self.days, _DAYS_TIP))
        self.stop_cost = self.cost_field("stop_cost", entry.stop_cost, "project default")
        self.downtime_cost = self.cost_field("downtime_cost", entry.downtime_cost, "project default")
        self.add("and costs", self.stop_cost, "a stop and", self.downtime_cost, "an hour that it stands")

    def read(self) -> LineEntry:
        days = self.typed("operating days", self.days, lambda text: normal_days(text) if text.strip() else None)
        self.days.setText(days or "")
        costs = _amount(self.downtime_cost, self.entry.downtime_cost), _amount(self.stop_cost, self.entry.stop_cost)
        return LineEntry(self.entry.line, days, *costs)


class CrewsSentence(Sentence[dict[str, float | None]]):
    kind = "Crew"

    def __init__(self, entry: dict[str, float | None]) -> None:
        super().__init__(entry)
        self.costs: dict[str, NumberBox] = {}
        for crew, cost in entry.items():
            self.add_crew(crew, cost)

    def add_crew(self, crew: str, cost: float | None) -> None:
        box = self.costs[crew] = NumberBox(Option(f"Hourly cost of {crew}", unit=CURRENCY, none="not given"))
        box.set_number(cost)
        self.add(f"{crew} costs", self.field(f"hourly cost of {crew}", box), "an hour   ")

    def read(self) -> dict[str, float | None]:
        return {crew: _amount(box, self.entry.get(crew)) for crew, box in self.costs.items()}


def _amount(box: NumberBox, before: float | None) -> float | None:
    """A box rounds what it is given, which is no edit."""
    typed = box.number()
    return before if typed is not None and before is not None and abs(typed - before) < 1e-9 * (1 + before) else typed
