"""A site's dated shifts, with each crew's heads and each line's stop window, and the lines' operating clocks."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow, dated_days, occurrences
from ramtool.domain.weekly_times import parse_days

_DAY = 24 * 60
# Two shifts of a crew that overlap by at most this many minutes are a handover, and not twice the heads.
_HANDOVER = 60
_WEEK_HOURS = DAYS_PER_WEEK * 24.0
# In weeks.
_SLOWEST_RHYTHM = 14

_Row = TypeVar("_Row", ShiftRow, WindowRow)


class CrewPresence(NamedTuple):
    """In hours into the shift."""

    start: float
    end: float
    heads: int


class OpenWindow(NamedTuple):
    """In hours into the shift."""

    start: float
    end: float
    row: WindowRow


@dataclass(frozen=True)
class DatedShift:
    start: datetime
    hours: float
    crews: dict[str, CrewPresence]
    windows: dict[str, OpenWindow]

    @property
    def id(self) -> str:
        return self.start.isoformat(" ", "minutes")


class CrewTime(NamedTuple):
    """What a crew has between two moments: the most heads at once, and its person-hours."""

    heads: int
    person_hours: float


class LineClock:
    """A line's operating hours against calendar hours, both counted from the midnight that begins `origin`.

    The week's hours fall evenly on the operating days. The clock stands while the line is closed.
    """

    def __init__(
        self, origin: date, days: int, hours_per_day: float, operating_days: str | None, windows: Iterable[WindowRow]
    ) -> None:
        running = parse_days(operating_days) if operating_days else range(DAYS_PER_WEEK)
        closed = [each for each in _windows(windows, origin, days) if each[2].closed]
        edges = np.union1d(np.arange(days + 1) * _DAY, [edge for each in closed for edge in each[:2]])
        runs = np.isin((edges[:-1] // _DAY + origin.weekday()) % DAYS_PER_WEEK, running)
        for start, end, _ in closed:
            runs[np.searchsorted(edges, start) : np.searchsorted(edges, end)] = False
        minutes = np.append(0, np.cumsum(np.diff(edges) * runs))
        self._calendar = edges / 60
        self._operating = minutes * hours_per_day * DAYS_PER_WEEK / (len(running) * _DAY)
        self._mean_rate = hours_per_day / 24

    @property
    def total(self) -> float:
        return float(self._operating[-1])

    def reading(self, calendar_hours: ArrayLike) -> np.ndarray:
        """Outside its days, the clock runs at its mean rate."""
        hours = np.asarray(calendar_hours, dtype=float)
        outside = hours - np.clip(hours, 0, self._calendar[-1])
        return np.interp(hours, self._calendar, self._operating) + outside * self._mean_rate

    def calendar_hours(self, readings: ArrayLike) -> np.ndarray:
        """When the clock first shows each reading."""
        wanted = np.asarray(readings, dtype=float)
        inside = np.clip(wanted, 0, self.total)
        right = np.clip(np.searchsorted(self._operating, inside), 1, len(self._operating) - 1)
        rise = np.maximum(self._operating[right] - self._operating[right - 1], 1e-12)
        share = (inside - self._operating[right - 1]) / rise
        hours = self._calendar[right - 1] + share * (self._calendar[right] - self._calendar[right - 1])
        return np.where(wanted > self.total, self._calendar[-1], hours) + (wanted - inside) / self._mean_rate


def dated_shifts(rows: CalendarRows, origin: date, days: int) -> list[DatedShift]:
    """The shifts of the next `days`, in order and apart. Crews that are there together share a shift.

    In a shift a crew has one stretch and one head-count, and a line one window. It ends where a second would begin.
    """
    stretches = sorted(
        (start, end, crew, heads)
        for crew, own in _by(rows.shifts, "crew").items()
        for start, end, heads in _attendance(own, origin, days)
    )
    windows = {line: _windows(own, origin, days) for line, own in _by(rows.windows, "line").items()}
    closings = {line: [end for _, end, _ in own] for line, own in windows.items()}
    midnight, shifts = datetime.combine(origin, time()), []
    for group in _overlapping(stretches):
        now, last = group[0][0], max(end for _, end, _, _ in group)
        while group := [each for each in group if each[1] > now]:
            now, until = max(now, group[0][0]), last
            present: dict[str, tuple[int, int, int]] = {}
            for start, end, crew, heads in group:
                if crew in present:
                    until = start
                    break
                present[crew] = start, end, heads
            opening = {}
            for line, own in windows.items():
                first = bisect.bisect_right(closings[line], now)
                opening[line] = own[first : first + 2]
                until = min([until, *(start for start, _, _ in opening[line][1:])])

            def part(start: int, end: int, now: int = now, until: int = until) -> tuple[float, float]:
                return (max(start, now) - now) / 60, (min(end, until) - now) / 60

            crews = {crew: CrewPresence(*part(*at[:2]), at[2]) for crew, at in sorted(present.items()) if at[0] < until}
            stops = {
                line: OpenWindow(*part(*own[0][:2]), own[0][2])
                for line, own in opening.items()
                if own and own[0][0] < until
            }
            shifts.append(DatedShift(midnight + timedelta(minutes=now), (until - now) / 60, crews, stops))
            now = until
    return shifts


def rhythm(moments: ArrayLike) -> float:
    """The usual hours from one week that has any of these moments to the next. Few or rare ones have no rhythm."""
    steps = np.sort(np.diff(np.unique(np.asarray(moments) // _WEEK_HOURS)))
    weeks = steps[(len(steps) - 1) // 2] if len(steps) >= 3 else 1
    return float(weeks if weeks <= _SLOWEST_RHYTHM else 1) * _WEEK_HOURS


def ordinary_gap(usual: float) -> float:
    """The longest gap that belongs to a rhythm, as five weeks do to the first Saturday of each month."""
    return 1.25 * usual + 24


def crew_time(shifts: Iterable[DatedShift], crew: str, start: datetime, end: datetime) -> CrewTime:
    heads, person_hours, hour = 0, 0.0, timedelta(hours=1)
    for shift in shifts:
        if there := shift.crews.get(crew):
            hours = min(there.end, (end - shift.start) / hour) - max(there.start, (start - shift.start) / hour)
            if hours > 0:
                heads, person_hours = max(heads, there.heads), person_hours + hours * there.heads
    return CrewTime(heads, person_hours)


def _by(rows: Iterable[_Row], field: str) -> dict[str, list[_Row]]:
    found = defaultdict(list)
    for row in rows:
        found[getattr(row, field)].append(row)
    return found


def _overlapping(stretches: Sequence[tuple[int, int, str, int]]) -> Iterator[list[tuple[int, int, str, int]]]:
    first, reach = 0, 0
    for place, (start, end, _, _) in enumerate(stretches):
        if place and start >= reach:
            yield list(stretches[first:place])
            first = place
        reach = max(reach, end)
    if stretches:
        yield list(stretches[first:])


def _attendance(rows: Sequence[ShiftRow], origin: date, days: int) -> Iterator[tuple[int, int, int]]:
    """One crew's (from, until, heads) in minutes, in order and apart.

    Of the rows that begin on a day, only those with the closest dates hold, and of those the site's own. Their heads
    add up, but a row of 0 heads cancels those that it overlaps.
    """
    by_day = defaultdict[int, list[tuple[tuple[float, bool], int, int, int]]](list)
    for row in rows:
        for start, end in occurrences(row, origin, days):
            # A holiday that was typed as one long row takes each of its days.
            length = 1 if row.heads else max(1, (end - start) // _DAY)
            for day in range(start // _DAY, min(start // _DAY + length, days)):
                by_day[day].append(((dated_days(row), row.site is None), start, end, row.heads))
    kept = []
    for found in by_day.values():
        closest = min(found)[0]
        holding = [each[1:] for each in found if each[0] == closest]
        off = [each for each in holding if not each[2]]
        kept += [each for each in holding if not any(start < each[1] and each[0] < end for start, end, _ in off)]
    kept.sort()
    changes = defaultdict[int, int](int)
    for (start, end, heads), following in itertools.zip_longest(kept, kept[1:]):
        if following and start < following[0] < end < following[1] and end - following[0] <= _HANDOVER:
            end = following[0]
        changes[min(max(start, 0), days * _DAY)] += heads
        changes[min(max(end, 0), days * _DAY)] -= heads
    heads = 0
    for start, end in itertools.pairwise(sorted(changes)):
        if heads := heads + changes[start]:
            yield start, end, heads


def _windows(rows: Iterable[WindowRow], origin: date, days: int) -> list[tuple[int, int, WindowRow]]:
    """One line's windows in minutes, in order and apart. Those that touch, on the same terms, are one.

    Where rows overlap, a shutdown prevails, and then the row with the closest dates.
    """
    rows = sorted(rows, key=lambda row: (not row.closed, dated_days(row), row.hours), reverse=True)
    if not rows:
        return []
    terms = [(row.downtime_cost, row.stop_cost, row.closed) for row in rows]
    holder = np.full(days * _DAY + 1, -1, np.int32)
    for row, own in zip(rows, terms, strict=True):
        for start, end in occurrences(row, origin, days):
            holder[max(start, 0) : min(max(end, 0), days * _DAY)] = terms.index(own)
    edges = [0, *(np.flatnonzero(holder[1:] != holder[:-1]) + 1).tolist()]
    return [(start, end, rows[holder[start]]) for start, end in itertools.pairwise(edges) if holder[start] >= 0]
