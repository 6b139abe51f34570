"""Sensible further capacity for a site: a head of each crew, longer windows, and windows on other days."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta

from ramtool.domain.calendar_rows import ShiftRow, WindowRow
from ramtool.domain.weekly_times import parse_days, parse_time
from ramtool.services.plan.amendments import CalendarDraft, Row, holds_on, on_date, on_days, overlap
from ramtool.services.plan.problem import SiteProblem
from ramtool.services.plan.remedy_records import CapacityOption

LONGER_HOURS = 2.0
_DAY = 24 * 60


def head_options(basis: SiteProblem) -> Iterator[CapacityOption]:
    for crew in sorted({task.crew for task in basis.problem.tasks}):
        draft = CalendarDraft(basis)
        draft.add_heads(crew, 1)
        yield CapacityOption("head", draft.amendment(), crew=crew)


def longer_option(basis: SiteProblem) -> CapacityOption:
    """Every window ends later, and so does each shift that would not last until then."""
    draft = CalendarDraft(basis)
    windows = [row for row in draft.windows if not row.closed and row.hours + LONGER_HOURS <= 24]
    draft.windows = [replace(row, hours=row.hours + LONGER_HOURS) if row in windows else row for row in draft.windows]
    unrestricted = {task.line for task in basis.problem.tasks if task.needs_stop} - {row.line for row in draft.windows}
    for crew in sorted({task.crew for task in basis.problem.tasks}):
        rows, parts = draft.own_rows(crew), []
        for row in (row for row in rows if row.hours + LONGER_HOURS <= 24):
            days = set(parse_days(row.days))
            ending = (each for each in windows if overlap(row, each) and _end(row) < _end(each) + 60 * LONGER_HOURS)
            wanted = days if unrestricted else days & _days(ending)
            if wanted := wanted - _days(other for other in rows if _follows(row, other)):
                draft.shifts.remove(row)
                parts.append(replace(on_days(row, wanted), hours=row.hours + LONGER_HOURS))
                parts += [on_days(row, days - wanted)] if days - wanted else []
        for part in parts:
            draft.put_shift(part)
    return CapacityOption("hours", draft.amendment(), hours=LONGER_HOURS)


def _end(row: ShiftRow | WindowRow) -> float:
    return parse_time(row.start) + 60 * row.hours


def _days(rows: Iterable[ShiftRow | WindowRow]) -> set[int]:
    return {day for row in rows for day in parse_days(row.days)}


def _follows(row: ShiftRow, other: ShiftRow) -> bool:
    """Whether the other takes over before a longer shift would end."""
    gap = (parse_time(other.start) - _end(row) + 60) % _DAY - 60
    return other != row and (other.first, other.last) == (row.first, row.last) and gap < 60 * LONGER_HOURS


class FurtherWindows:
    """Copies of the site's usual window, with its usual crews where nobody would be there."""

    def __init__(self, basis: SiteProblem) -> None:
        self._basis = basis
        self._dates = [basis.start.date() + timedelta(days=offset) for offset in range(basis.work.days)]
        shifts, starts = basis.problem.shifts, basis.shift_starts
        stopping = Counter(starts[shift.id].weekday() for shift in shifts for _ in shift.stops)
        staffed = Counter(start.weekday() for start in starts.values())
        weekday = max(range(7), key=lambda each: (stopping[each], staffed[each], each))
        draft, days = CalendarDraft(basis), [each for each in self._dates if each.weekday() == weekday]
        crews = sorted({task.crew for task in basis.problem.tasks})
        self._shifts = _commonest(tuple(row for crew in crews for row in draft.holding(crew, each)) for each in days)
        self._windows = _commonest(
            tuple(row for row in draft.windows if not row.closed and holds_on(row, each)) for each in days
        )
        lines = {line.name for line in basis.work.lines}
        if self._shifts and not self._windows:
            # Lines that may stop only on some dates get a window as long as the shift.
            limited, model = lines & {row.line for row in draft.windows}, self._shifts[0]
            self._windows = tuple(WindowRow(line, model.days, model.start, model.hours) for line in sorted(limited))
        needed = (row for row in self._shifts if any(overlap(row, window) for window in self._windows))
        self._shifts = tuple(needed) or self._shifts
        taken = {starts[shift.id].date() for shift in shifts if shift.stops}
        off = [row for row in basis.rows.shifts if not row.heads]
        self.free_dates = [
            each for each in self._dates if each not in taken and not any(holds_on(r, each) for r in off)
        ]
        free = Counter(each.weekday() for each in self.free_dates)
        # The furthest from the usual day come first.
        self.free_weekdays = sorted(
            (each for each in free if 14 * free[each] > len(self._dates)),
            key=lambda each: abs((each - weekday) % 7 - 3.4),
        )

    def on_weekdays(self, *weekdays: int) -> CapacityOption:
        draft = CalendarDraft(self._basis)
        for weekday in weekdays:
            for window in self._priced(weekday):
                draft.put_window(replace(on_days(window, [weekday]), first=None, last=None))
            for row in self._shifts:
                weekly = [own for own in draft.own_rows(row.crew) if not (own.first and own.last)]
                if not any(weekday in parse_days(own.days) and overlap(own, row) for own in weekly):
                    draft.put_shift(replace(on_days(row, [weekday]), first=None, last=None))
        return CapacityOption("weekday", draft.amendment(), weekday=weekdays[0])

    def on_day(self, day: date) -> CapacityOption:
        draft = CalendarDraft(self._basis)
        for window in self._priced(day.weekday()):
            draft.put_window(on_date(window, day))
        for row in self._shifts:
            if not any(overlap(own, row) for own in draft.holding(row.crew, day)):
                draft.set_day(row.crew, day, [*draft.holding(row.crew, day), row])
        return CapacityOption("date", draft.amendment(), day=day)

    def _priced(self, weekday: int) -> Iterator[WindowRow]:
        """A stop on a day on which the line runs has the line's own costs."""
        running = {line.name: parse_days(line.operating_days or "daily") for line in self._basis.work.lines}
        for row in self._windows:
            yield replace(row, downtime_cost=None, stop_cost=None) if weekday in running[row.line] else row


def _commonest(days: Iterable[tuple[Row, ...]]) -> tuple[Row, ...]:
    counts = Counter(filter(None, days))
    return max(counts, key=counts.__getitem__, default=())
