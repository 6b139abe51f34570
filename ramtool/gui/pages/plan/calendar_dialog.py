"""The editor of a site's calendar."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QFrame, QScrollArea, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.options import Option
from ramtool.gui.pages.plan.calendar_fields import NamesButton, text_field
from ramtool.gui.pages.plan.calendar_sentences import (
    CrewsSentence,
    HolidaySentence,
    LineSentence,
    Sentence,
    ShiftSentence,
    ShutdownSentence,
    WindowSentence,
)
from ramtool.gui.pages.plan.calendar_weeks import WeeksPreview
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.layout import card, column, fill, row
from ramtool.gui.widgets.number_box import NumberBox
from ramtool.gui.widgets.scrolling import scrolling
from ramtool.presentation.plan.calendar import describe_doubt, summarise_preview
from ramtool.services.plan.calendar_entries import (
    CalendarEntries,
    EntryFault,
    HolidayEntry,
    ShiftEntry,
    ShutdownEntry,
    WeeklyTimes,
    WindowEntry,
    spell_dates,
    toggle_date,
)
from ramtool.services.plan.calendar_preview import preview_calendar
from ramtool.services.plan.calendar_tables import check_crew_name, read_calendar, save_calendar, with_lines
from ramtool.services.plan.site_work import site_horizon
from ramtool.services.plan.sites import site_label, site_of, sites

E = TypeVar("E")

# Further entries of a kind are kept without fields, so that the dialog opens quickly.
MOST_SHOWN = 40


def edit_calendar(session: Session) -> QDialog:
    """Open the editor for the site of the chosen line."""
    if not session.line:
        raise InputError("A calendar is for the lines of a site, and the project has none. Add installations first.")
    dialog = SiteCalendarDialog(session, site_of(session.project.fleet(), session.line))
    dialog.open()
    return dialog


class _Entries(QWidget, Generic[E]):
    """The numbered sentences of one kind."""

    changed = Signal()

    def __init__(self, make: Callable[[E], Sentence[E]], entries: Sequence[E], removable: bool = True) -> None:
        super().__init__()
        self._make, self._removable, self._kept = make, removable, list(entries[MOST_SHOWN:])
        self._rows: dict[Sentence[E], tuple[QWidget, Any]] = {}
        self._list = fill(QWidget(), spacing=4)
        note = f"And {pluralise(len(self._kept), 'more entry', 'more entries')}, kept as on the Data page."
        fill(self, self._list, *([label(note, "muted")] if self._kept else []), spacing=2)
        for entry in entries[:MOST_SHOWN]:
            self.append(entry)

    @property
    def sentences(self) -> list[Any]:
        return list(self._rows)

    @property
    def entries(self) -> tuple[E, ...]:
        return (*(sentence.entry for sentence in self._rows), *self._kept)

    def append(self, entry: E) -> Any:
        sentence, title = self._make(entry), label(role="muted")
        title.setFixedWidth(title.fontMetrics().horizontalAdvance("Shutdown 10") + 4)
        remove = button("Remove", lambda: self.remove(sentence), "link") if self._removable else None
        self._rows[sentence] = row(title, sentence, *filter(None, [remove]), grow=sentence), title
        self._list.layout().addWidget(self._rows[sentence][0])  # type: ignore[union-attr]
        sentence.changed.connect(self.changed)
        self._number()
        return sentence

    def remove(self, sentence: Sentence[E]) -> None:
        holder, _ = self._rows.pop(sentence)
        holder.hide()
        holder.setParent(None)
        holder.deleteLater()
        self._number()

    def _number(self) -> None:
        for number, (sentence, (_, title)) in enumerate(self._rows.items(), 1):
            if self._removable:
                sentence.number = number
                title.setText(f"{sentence.kind} {number}")
        self.changed.emit()


class SiteCalendarDialog(InputDialog):
    def __init__(self, session: Session, site: str) -> None:
        project, fleet = session.project, session.project.fleet()
        super().__init__(session.window, f"Calendar of {site_label(fleet, site)}", "Save")
        self._session, self._site, self._read = session, site, read_calendar(project, site)
        start, self._days = site_horizon(project, site)
        self._start, read, several = start.date(), self._read, len(sites(fleet)) > 1
        self.site_name = text_field("Name of the site", "", "with no name", "0" * 20)
        self.site_lines = NamesButton("line", fleet.lines, read.line_names)
        self.crews = CrewsSentence(read.hourly_costs)
        self.new_crew = text_field("Name of a new crew", "", "name of a new crew")
        self.new_cost = NumberBox(Option("Hourly cost of the new crew", unit="¤/h", none="hourly cost"))
        self.new_cost.set_number(None)
        self.shifts = _Entries(lambda entry: ShiftSentence(entry, several), read.shifts)
        self.windows = _Entries(WindowSentence, read.windows)
        self.shutdowns = _Entries(self._shutdown_sentence, read.shutdowns)
        self.holidays = _Entries(lambda entry: HolidaySentence(entry, several), read.holidays)
        self.lines = _Entries(LineSentence, read.lines, removable=False)
        self._lists: list[_Entries[Any]] = [self.shifts, self.windows, self.shutdowns, self.holidays, self.lines]
        self.weeks, self.summary, self.warnings = WeeksPreview(), label(wrap=True), label(role="error", wrap=True)
        self._lay_out()

        self._previewing = QTimer(self, singleShot=True, interval=0)
        self._previewing.timeout.connect(self._preview)
        for each in self._lists:
            each.changed.connect(self._previewing.start)
        self.site_lines.changed.connect(self._follow_site_lines)
        self.weeks.day_clicked.connect(self._toggle_holiday)
        self._offer()
        self._preview()

    def _lay_out(self) -> None:
        def section(title: str, body: QWidget, *tools: QWidget) -> QWidget:
            heading = label(title, "heading")
            heading.setMinimumWidth(heading.fontMetrics().horizontalAdvance("Stop windows") + 16)
            return column(row(heading, *tools, None), body)

        name = label(self._site) if self._site else self.site_name
        add_crew = button("Add the crew", self._add_crew, "link")
        sections = (
            section("Crews", self.crews, self.new_crew, self.new_cost, add_crew),
            section("Shifts", self.shifts, button("Add a shift", self._add_shift, "link")),
            section("Stop windows", self.windows, button("Add a window", self._add_window, "link")),
            section("Shutdowns", self.shutdowns, button("Add a shutdown", self._add_shutdown, "link")),
            section("Holidays", self.holidays, button("Add holidays", self._add_holidays, "link")),
            section("Lines", self.lines, label("The site"), name, label("has"), self.site_lines),
        )
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setWidget(fill(QWidget(), *sections, None, spacing=6))
        remarks = scrolling(self.summary, self.warnings)
        remarks.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 6)
        self.content.addWidget(self._area, 1)
        self.content.addWidget(card(self.weeks, remarks))
        window = self._session.window
        self.resize(min(1330, window.width() - 30), min(900, window.height() - 30))

    def entries(self) -> CalendarEntries:
        chosen = self.site_lines.chosen
        return CalendarEntries(
            self._site or " ".join(self.site_name.text().split()),
            tuple(entry for entry in self.lines.entries if entry.line in chosen),
            self.crews.entry,
            self.shifts.entries,
            self.windows.entries,
            self.shutdowns.entries,
            self.holidays.entries,
            self._read.lines_read,
        )

    def submit(self) -> None:
        try:
            if self.new_crew.text().strip():
                self._take_crew()
            for sentence in (self.crews, *self._sentences()):
                sentence.reread()
                if sentence.fault:
                    raise sentence.fault
            save_calendar(self._session.project, self._site, self.entries())
        except EntryFault as fault:
            self._point_at(fault)
            raise
        self._session.notify()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() == "\r" and self.focusWidget() in (self.new_crew, self.new_cost):
            self._add_crew()
        else:
            super().keyPressEvent(event)

    def _sentences(self) -> list[Sentence[Any]]:
        return [sentence for each in self._lists for sentence in each.sentences]

    def _offer(self) -> None:
        for sentence in self._sentences():
            sentence.offer(self.site_lines.chosen, list(self.crews.costs))

    def _preview(self) -> None:
        preview = preview_calendar(self._session.project.fleet(), self.entries(), self._start, self._days)
        self.weeks.show_preview(preview)
        self.summary.setText(summarise_preview(preview))
        faults = [str(sentence.fault) for sentence in self._sentences() if sentence.fault]
        self.warnings.setText("\n".join([*faults, *map(describe_doubt, preview.doubts)]))

    def _point_at(self, fault: EntryFault) -> None:
        fields: dict[tuple[str, int | str, str], QWidget] = {
            (sentence.kind, sentence.number, name): field
            for sentence in self._sentences()
            for name, field in sentence.fields.items()
        }
        fields |= {("Crew", crew, "hourly cost"): box for crew, box in self.crews.costs.items()}
        fields |= {("Site", "", "name"): self.site_name, ("Site", "", "lines"): self.site_lines}
        fields |= {("New crew", "", "name"): self.new_crew, ("New crew", "", "hourly cost"): self.new_cost}
        if field := fields.get((fault.kind, fault.number, fault.field)):
            self._focus(field)

    def _focus(self, field: QWidget) -> None:
        field.setFocus()
        if select := getattr(field, "selectAll", None):
            select()
        # A new sentence has no place until the layout has run.
        QTimer.singleShot(0, field, lambda: self._area.ensureWidgetVisible(field))

    def _add(self, entries: _Entries[E], entry: E, first_field: str) -> Any:
        sentence = entries.append(entry)
        self._offer()
        sentence.parentWidget().show()
        self._focus(sentence.fields.get(first_field, sentence))
        return sentence

    def _take_crew(self) -> None:
        name, cost = check_crew_name(self.new_crew.text(), self.crews.costs), self.new_cost.number()
        if cost is None:
            raise EntryFault("New crew", "", "hourly cost", "enter one.")
        self.crews.add_crew(name, cost)
        self.crews.reread()
        self.new_crew.clear()
        self.new_cost.set_number(None)
        self._offer()

    def _add_crew(self) -> None:
        try:
            self._take_crew()
        except EntryFault as fault:
            self.refuse(self.new_cost.take_refusal() or str(fault))
            self._point_at(fault)
        else:
            self.refuse("")
            self._focus(self.new_crew)

    def _add_shift(self) -> None:
        self._add(self.shifts, ShiftEntry(WeeklyTimes(), {}), "days")

    def _usual_shift(self) -> ShiftEntry:
        staffed = (entry for entry in self.shifts.entries if any(entry.heads.values()))
        return next(staffed, ShiftEntry(WeeklyTimes(), {}))

    def _add_window(self) -> None:
        self._add(self.windows, WindowEntry(self._usual_shift().times, self.site_lines.chosen), "days")

    def _add_shutdown(self) -> None:
        self._add(self.shutdowns, ShutdownEntry(self.site_lines.chosen), "from")

    def _shutdown_sentence(self, entry: ShutdownEntry) -> ShutdownSentence:
        sentence = ShutdownSentence(entry)

        def add_shifts() -> None:
            sentence.reread()
            usual, closure = self._usual_shift(), sentence.entry
            if not (closure.first and closure.last):
                self.refuse(f"Shutdown {sentence.number}: enter its dates first.")
                return
            times = replace(usual.times, days="Mon-Fri", first=closure.first, last=closure.last)
            self.refuse("")
            self._add(self.shifts, ShiftEntry(times, usual.heads), "days")

        sentence.add(button("Add its shifts", add_shifts, "link", "A shift like the first, on its weekdays."))
        return sentence

    def _priced_crews(self) -> tuple[str, ...]:
        return tuple(crew for crew, cost in self.crews.entry.items() if cost is not None)

    def _add_holidays(self) -> HolidaySentence:
        return self._add(self.holidays, HolidayEntry(self._priced_crews()), "dates")

    def _toggle_holiday(self, day: date) -> None:
        sentences = self.holidays.sentences
        holding = [each for each in sentences if any(first <= day <= last for first, last in each.entry.dates)]
        general = [each for each in sentences if set(each.entry.crews) >= set(self._priced_crews())]
        for sentence in holding or [each for each in general if not each.entry.shared][:1] or [self._add_holidays()]:
            sentence.reread()
            if not sentence.fault:
                sentence.dates.setText(spell_dates(toggle_date(sentence.entry.dates, day)))
                sentence.reread()

    def _follow_site_lines(self) -> None:
        chosen = self.site_lines.chosen
        joined = with_lines(self._session.project, replace(self._read, windows=(), shutdowns=()), chosen)
        self._read = replace(self._read, lines_read=joined.lines_read)
        for window in joined.windows:
            self.windows.append(window)
        for shutdown in joined.shutdowns:
            self.shutdowns.append(shutdown)
        listed = {entry.line for entry in self.lines.entries}
        for line in (entry for entry in joined.lines if entry.line not in listed):
            self.lines.append(line)
        for sentence in self.lines.sentences:
            sentence.parentWidget().setVisible(sentence.entry.line in chosen)
        self._offer()
        self._previewing.start()
