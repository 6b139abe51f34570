"""The editor of a line's calendar: its buckets, holidays and shutdowns."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from ramtool.core.errors import InputError, RamtoolError
from ramtool.core.options import option
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, choice, label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.services.planning_basis import planning_basis
from ramtool.services.schedule.calendar import (
    HOLIDAY,
    SHUTDOWN,
    BucketCalendar,
    SpecialDays,
    check_calendar,
    load_calendar,
    save_calendar,
)


@dataclass(frozen=True)
class _Entry:
    first: date = option(date(2000, 1, 1), "From")
    last: date = option(date(2000, 1, 1), "to")
    extra_hours: float = option(16.0, "Extra", unit="h", maximum=1e6, help="For each crew concerned, in all the days.")
    note: str = option("", "Note")


class BucketCalendarDialog(InputDialog):
    def __init__(self, session: Session) -> None:
        super().__init__(session.window, f"Calendar of line {session.line}")
        self._session, self._line = session, session.line
        calendar = load_calendar(session.project, self._line)
        self._basis = planning_basis(session.project, self._line)
        self._special_days = list(calendar.special_days)
        first = self._basis.start.date()
        self.form = SettingsForm(calendar, inline=True)
        self.summary = label(role="muted")
        self.table = ResultTable("Holidays and shutdowns", self._fields())
        self.entry = SettingsForm(_Entry(first, first + timedelta(days=6)), inline=True)
        self._last_entry = self.entry.value()
        self.kind = choice("Kind", {HOLIDAY: "Holiday", SHUTDOWN: "Shutdown"}, self._follow_kind)
        self.crew = choice("Crew", {None: "All crews", **{crew: crew for crew in session.project.fleet().crews}})
        explanation = (
            "These are for this study alone, on top of the site's calendar. A holiday takes away the crews' hours "
            "on its days, and a shutdown gives them extra hours."
        )
        layout = self.content
        layout.addWidget(row(self.form, self.summary, grow=self.summary))
        layout.addSpacing(8)
        layout.addWidget(label("Holidays and shutdowns", "heading"))
        layout.addWidget(label(explanation, "muted", wrap=True))
        layout.addWidget(row(self.kind, self.crew, self.entry, button("Add", self._add), grow=self.entry))
        layout.addWidget(self.table, 1)
        layout.addWidget(row(button("Remove", self._remove, tip="Remove the chosen rows"), None))
        self.resize(900, 480)
        self.form.changed.connect(self._show)
        self._follow_kind()
        self._show()

    def calendar(self) -> BucketCalendar:
        return replace(self.form.value(), special_days=tuple(self._special_days))

    def submit(self) -> None:
        if self.entry.value() != self._last_entry:
            self._last_entry = self.entry.value()
            raise InputError("The days that you entered are not in the list. Press Add, or OK again to leave them out.")
        save_calendar(self._session.project, self._line, self.calendar())
        self._session.notify()

    def _fields(self) -> list[Field[SpecialDays]]:
        return [
            Field("Kind", lambda days: days.kind),
            Field("Crew", lambda days: days.crew or "all crews"),
            Field("From", lambda days: days.first),
            Field("To", lambda days: days.last),
            Field("Buckets", self._buckets_of),
            Field("Extra (h)", lambda days: days.extra_hours if days.kind == SHUTDOWN else None),
            Field("Note", lambda days: days.note, stretch=True),
        ]

    def _buckets_of(self, days: SpecialDays) -> str:
        span = self.calendar().buckets(self._basis).covering(days.first, days.last)
        return "outside the horizon" if not span else str(span[0]) if len(span) == 1 else f"{span[0]} to {span[-1]}"

    def _follow_kind(self) -> None:
        self.entry.editors["extra_hours"].setEnabled(self.kind.currentData() == SHUTDOWN)

    def _add(self) -> None:
        entry, kind = self.entry.value(), self.kind.currentData()
        extra = entry.extra_hours if kind == SHUTDOWN else 0.0
        days = SpecialDays(kind, entry.first, entry.last, self.crew.currentData(), extra, entry.note.strip())
        try:
            check_calendar(BucketCalendar(special_days=(days,)))
        except RamtoolError as error:
            self.refuse(str(error))
            return
        self._last_entry = entry
        self._special_days = sorted([*self._special_days, days], key=lambda each: each.first)
        self._show()

    def _remove(self) -> None:
        for days in self.table.selected():
            self._special_days.remove(days)
        self._show()

    def _show(self) -> None:
        try:
            check_calendar(self.calendar())
            buckets = self.calendar().buckets(self._basis)
        except RamtoolError as error:
            self.refuse(str(error))
            return
        self.refuse("")
        self.summary.setText(f"{buckets.span}. The start and the length are set under Horizon and costs.")
        self.table.show_rows(self._special_days)
