"""A site's calendar as a planner says it. Each entry is one sentence, and stands for one or more rows of a table."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from ramtool.core.errors import InputError
from ramtool.core.formatting import counting_order, day
from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow
from ramtool.domain.weekly_times import parse_time

EVERY_DAY, MIDNIGHT, WHOLE_DAY = "Mon-Sun", "00:00", 24.0
_MINUTES_PER_DAY = 24 * 60

# The first and the last day.
DateSpan = tuple[date, date]


class EntryFault(InputError):
    """`kind` and `number` name the entry, as in "Shift 2", and `field` its part at fault."""

    def __init__(self, kind: str, number: int | str, field: str, cause: str) -> None:
        super().__init__(f"{f'{kind} {number}'.strip()}, {field}: {cause}")
        self.kind, self.number, self.field = kind, number, field


@dataclass(frozen=True)
class WeeklyTimes:
    days: str = "Mon-Fri"
    start: str = "06:00"
    hours: float = 8.0
    first: date | None = None
    last: date | None = None

    @classmethod
    def of(cls, row: ShiftRow | WindowRow) -> "WeeklyTimes":
        return cls(row.days, row.start, row.hours, row.first, row.last)

    @property
    def daily_span(self) -> DateSpan | None:
        """Its dates, if it holds on every day between them."""
        return (self.first, self.last) if self.first and self.last and self.days == EVERY_DAY else None


@dataclass(frozen=True)
class ShiftEntry:
    """As in “Saturdays 06:00 to 14:00, four mechanics and two electricians.” `shared` is for every site."""

    times: WeeklyTimes
    heads: dict[str, int]
    shared: bool = False

    def rows(self, site: str) -> list[ShiftRow]:
        at, where = self.times, None if self.shared else site or None
        return [ShiftRow(*each, at.days, at.start, at.hours, where, at.first, at.last) for each in self.heads.items()]


@dataclass(frozen=True)
class WindowEntry:
    """As in “L1 and L2 may stop on Saturdays, 06:00 to 14:00.” A cost of None is the line's own."""

    times: WeeklyTimes
    lines: tuple[str, ...]
    downtime_cost: float | None = None
    stop_cost: float | None = None
    closed: bool = False

    def rows(self) -> list[WindowRow]:
        at, terms = self.times, (self.downtime_cost, self.stop_cost, self.closed)
        return [WindowRow(line, at.days, at.start, at.hours, at.first, at.last, *terms) for line in self.lines]


@dataclass(frozen=True)
class ShutdownEntry:
    """As in “All lines are shut down from 2 to 15 August.” They do not age, and work on them loses no production."""

    lines: tuple[str, ...]
    first: date | None = None
    last: date | None = None
    # The table may say "free" with 0, or with empty cells.
    cost: float | None = None

    def rows(self) -> list[WindowRow]:
        """None until it has both dates, since a row without them holds for ever."""
        if not (self.first and self.last):
            return []
        times = WeeklyTimes(EVERY_DAY, MIDNIGHT, WHOLE_DAY, self.first, self.last)
        return WindowEntry(times, self.lines, self.cost, self.cost, closed=True).rows()


@dataclass(frozen=True)
class HolidayEntry:
    crews: tuple[str, ...]
    dates: tuple[DateSpan, ...] = ()
    shared: bool = False
    # As its rows have them. A holiday takes the whole day whatever they are.
    start: str = MIDNIGHT
    hours: float = WHOLE_DAY

    def rows(self, site: str) -> list[ShiftRow]:
        nobody = dict.fromkeys(self.crews, 0)
        days = (
            ShiftEntry(WeeklyTimes(EVERY_DAY, self.start, self.hours, *at), nobody, self.shared) for at in self.dates
        )
        return [row for each in days for row in each.rows(site)]


@dataclass(frozen=True)
class LineEntry:
    """None is every day, or the project's default cost."""

    line: str
    operating_days: str | None = None
    downtime_cost: float | None = None
    stop_cost: float | None = None


@dataclass(frozen=True)
class CalendarEntries:
    """All that the tables say of one site's calendar."""

    site: str
    lines: tuple[LineEntry, ...]
    # None for a crew that a task names, and the crews table lacks.
    hourly_costs: dict[str, float | None]
    shifts: tuple[ShiftEntry, ...] = ()
    windows: tuple[WindowEntry, ...] = ()
    shutdowns: tuple[ShutdownEntry, ...] = ()
    holidays: tuple[HolidayEntry, ...] = ()
    # The lines whose every window is among the entries. One that leaves the site stays here, and keeps its windows.
    lines_read: tuple[str, ...] = ()

    @property
    def line_names(self) -> list[str]:
        return [entry.line for entry in self.lines]

    def rows(self) -> CalendarRows:
        staffing: list[ShiftEntry | HolidayEntry] = [*self.shifts, *self.holidays]
        stopping: list[WindowEntry | ShutdownEntry] = [*self.windows, *self.shutdowns]
        return CalendarRows(
            tuple(row for entry in staffing for row in entry.rows(self.site)),
            tuple(row for entry in stopping for row in entry.rows()),
        )


def shift_entries(rows: Iterable[ShiftRow], own_site: str | None) -> tuple[list[ShiftEntry], list[HolidayEntry]]:
    """Rows that differ only in their crew make one entry. Those of another site than `own_site` are shared."""
    heads = defaultdict[tuple[WeeklyTimes, bool], dict[str, int]](dict)
    off = defaultdict[tuple[DateSpan, tuple[bool, str, float]], list[str]](list)
    for row in rows:
        times, shared = WeeklyTimes.of(row), (row.site or "") != own_site
        if not row.heads and times.daily_span:
            off[times.daily_span, (shared, row.start, row.hours)].append(row.crew)
        else:
            heads[times, shared][row.crew] = row.heads
    dates = defaultdict[tuple[tuple[str, ...], tuple[bool, str, float]], list[DateSpan]](list)
    for (span, terms), crews in sorted(off.items()):
        dates[_in_order(crews), terms].append(span)
    shifts = [ShiftEntry(times, crews, shared) for (times, shared), crews in heads.items()]
    holidays = [HolidayEntry(crews, tuple(spans), *terms) for (crews, terms), spans in dates.items()]
    return sorted(shifts, key=lambda entry: entry.times.first or date.min), holidays


def window_entries(rows: Iterable[WindowRow]) -> tuple[list[WindowEntry], list[ShutdownEntry]]:
    """Rows that differ only in their line make one entry."""
    lines = defaultdict[WindowRow, list[str]](list)
    for row in rows:
        lines[replace(row, line="")].append(row.line)
    windows, shutdowns = [], []
    for row, names in sorted(lines.items(), key=lambda item: item[0].first or date.min):
        times = WeeklyTimes.of(row)
        free = row.downtime_cost == row.stop_cost and not row.stop_cost
        if row.closed and free and times.daily_span and (row.start, row.hours) == (MIDNIGHT, WHOLE_DAY):
            shutdowns.append(ShutdownEntry(_in_order(names), row.first, row.last, row.stop_cost))
        else:
            windows.append(WindowEntry(times, _in_order(names), row.downtime_cost, row.stop_cost, row.closed))
    return windows, shutdowns


def _in_order(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(names), key=counting_order))


def end_time(start: str, hours: float) -> str:
    """ "14:00", or for more than 24 hours "14:00 +2", with the days after the start."""
    days, minutes = divmod(parse_time(start) + round(hours * 60), _MINUTES_PER_DAY)
    if not minutes and hours <= WHOLE_DAY:
        return "24:00"
    return "{:02}:{:02}".format(*divmod(minutes, 60)) + (f" +{days}" if hours > WHOLE_DAY else "")


def hours_until(start: str, end: str) -> float:
    """The reverse of `end_time`: an end that is not after the start is on the next day. Raises as `parse_time`."""
    clock, plus, days = (part.strip() for part in end.partition("+"))
    minutes = (_MINUTES_PER_DAY if clock in ("24", "24:00") else parse_time(clock)) - parse_time(start)
    if not plus:
        return (minutes if minutes > 0 else minutes + _MINUTES_PER_DAY) / 60
    if not re.fullmatch("[1-9][0-9]{0,2}", days):
        raise ValueError("is not a time of day, such as 14:00, or 14:00 +2 for two days later")
    return (minutes + int(days) * _MINUTES_PER_DAY) / 60


def spell_dates(spans: Iterable[DateSpan]) -> str:
    return ", ".join(day(first) if first == last else f"{day(first)} to {day(last)}" for first, last in spans)


def parse_dates(text: str, field: str) -> tuple[DateSpan, ...]:
    """The reverse of `spell_dates`. A date whose day and month could be exchanged is refused."""
    from ramtool.importing.parse_input import typed_date

    spans = set()
    for item in filter(str.strip, re.split(r"[,;\n]", text)):
        first, *rest = (typed_date(part, field).date() for part in re.split(r" to | [-\u2013] ", item, maxsplit=1))
        if rest and rest[0] < first:
            raise InputError(f"{field}: '{item.strip()}' ends before it begins.")
        spans.add((first, rest[0] if rest else first))
    return tuple(sorted(spans))


def toggle_date(spans: Sequence[DateSpan], chosen: date) -> tuple[DateSpan, ...]:
    """Add a day, or take it out of the spans that hold it."""
    if not any(first <= chosen <= last for first, last in spans):
        return tuple(sorted({*spans, (chosen, chosen)}))
    one = timedelta(days=1)
    parts = (part for a, b in spans for part in ((a, min(b, chosen - one)), (max(a, chosen + one), b)))
    return tuple(sorted({(first, last) for first, last in parts if first <= last}))


def row_key(row: ShiftRow | WindowRow) -> tuple[object, ...]:
    """No two rows of a table share it."""
    owner = (row.crew, row.site) if isinstance(row, ShiftRow) else (row.line,)
    return (*owner, row.days, row.start, row.first, row.last)


def entry_faults(entries: CalendarEntries) -> Iterator[EntryFault]:
    """What keeps the entries from being saved."""
    if not entries.lines:
        yield EntryFault("Site", "", "lines", "choose at least one.")
    seen: dict[tuple[object, ...], str] = {}
    for kind, number, rows in numbered_rows(entries):
        for row in rows:
            name = row.crew if isinstance(row, ShiftRow) else row.line
            if (earlier := seen.setdefault(row_key(row), f"{kind} {number}")) != f"{kind} {number}":
                cause = f"{earlier} already has {name} on these days, from the same time."
                yield EntryFault(kind, number, {"Holidays": "dates", "Shutdown": "from"}.get(kind, "start"), cause)
            if isinstance(row, ShiftRow) and entries.hourly_costs.get(row.crew) is None:
                yield EntryFault("Crew", row.crew, "hourly cost", f"enter one, since {kind} {number} names this crew.")
            if row.first and row.last and row.last < row.first:
                yield EntryFault(kind, number, "until", f"{day(row.last)} is before {day(row.first)}.")
            if not (math.isfinite(row.hours) and row.hours > 0):
                yield EntryFault(kind, number, "end", "it must be after the start.")
    for number, shift in enumerate(entries.shifts, 1):
        if not shift.heads:
            yield EntryFault("Shift", number, "heads", "enter them for at least one crew.")
    for number, window in enumerate(entries.windows, 1):
        if not window.lines:
            yield EntryFault("Window", number, "lines", "choose at least one.")
    for number, shutdown in enumerate(entries.shutdowns, 1):
        if not shutdown.lines:
            yield EntryFault("Shutdown", number, "lines", "choose at least one.")
        if not (shutdown.first and shutdown.last):
            yield EntryFault("Shutdown", number, "until" if shutdown.first else "from", "enter a date.")
    for number, holiday in enumerate(entries.holidays, 1):
        if holiday.dates and not holiday.crews:
            yield EntryFault("Holidays", number, "crews", "choose at least one.")


def numbered_rows(entries: CalendarEntries) -> Iterator[tuple[str, int, Sequence[ShiftRow | WindowRow]]]:
    """Each entry's kind and number, as the planner sees them, with its rows."""
    yield from (("Shift", n, entry.rows(entries.site)) for n, entry in enumerate(entries.shifts, 1))
    yield from (("Window", n, entry.rows()) for n, entry in enumerate(entries.windows, 1))
    yield from (("Shutdown", n, entry.rows()) for n, entry in enumerate(entries.shutdowns, 1))
    yield from (("Holidays", n, entry.rows(entries.site)) for n, entry in enumerate(entries.holidays, 1))
