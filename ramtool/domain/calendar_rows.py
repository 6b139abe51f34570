"""The rows of the shifts and stop_windows tables, and the stretches of time for which each holds."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from ramtool.domain.weekly_times import parse_days, parse_time

# Longer than any row with two dates, and shorter than one with none.
_OPEN_ENDED = 1e7


@dataclass(frozen=True)
class ShiftRow:
    """A row of the shifts table. `first` and `last` are its `from` and `until`, both included."""

    crew: str
    heads: int
    days: str
    start: str
    hours: float
    site: str | None = None
    first: date | None = None
    last: date | None = None


@dataclass(frozen=True)
class WindowRow:
    """A row of the stop_windows table. `first` and `last` are its `from` and `until`, both included."""

    line: str
    days: str
    start: str
    hours: float
    first: date | None = None
    last: date | None = None
    downtime_cost: float | None = None
    stop_cost: float | None = None
    closed: bool = False


@dataclass(frozen=True)
class CalendarRows:
    """What the tables say of one site's calendar."""

    shifts: tuple[ShiftRow, ...] = ()
    windows: tuple[WindowRow, ...] = ()

    @classmethod
    def of(
        cls, site: str, lines: Iterable[str], shifts: Iterable[Mapping[str, Any]], windows: Iterable[Mapping[str, Any]]
    ) -> "CalendarRows":
        """From rows with the tables' column names. Those of other sites and lines are left out."""
        lines = set(lines)
        return cls(
            tuple(
                ShiftRow(row["crew"], row["heads"], *_times(row), row.get("site") or None, *_dates(row))
                for row in shifts
                if row.get("site") in (None, "", site)
            ),
            tuple(
                WindowRow(
                    row["line"],
                    *_times(row),
                    *_dates(row),
                    row.get("downtime_cost"),
                    row.get("stop_cost"),
                    row.get("closed") in (True, "yes"),
                )
                for row in windows
                if row["line"] in lines
            ),
        )


def _times(row: Mapping[str, Any]) -> tuple[str, str, float]:
    return row["days"], row["start"], float(row["hours"])


def _dates(row: Mapping[str, Any]) -> tuple[date | None, date | None]:
    first, last = (cell.date() if isinstance(cell, datetime) else cell for cell in (row.get("from"), row.get("until")))
    return first, last


def dated_days(row: ShiftRow | WindowRow) -> float:
    """For how many days the row holds. Where rows meet, the one with the fewest prevails."""
    if row.first and row.last:
        return (row.last - row.first).days + 1
    return _OPEN_ENDED if row.first or row.last else math.inf


def occurrences(row: ShiftRow | WindowRow, origin: date, days: int) -> Iterator[tuple[int, int]]:
    """(from, until) in minutes after the origin's midnight, each time that the row reaches into the next `days`.

    A row's days and dates are those on which it begins.
    """
    weekdays, begins, length = parse_days(row.days), parse_time(row.start), max(1, round(row.hours * 60))
    # A longer row than a week covers the start just as well from the week before.
    earliest = -((begins + length - 1) // 1440)
    latest = min(days - 1, (row.last - origin).days) if row.last else days - 1
    earliest = max(earliest, min(latest, 0) - 7, (row.first - origin).days if row.first else earliest)
    for day in range(earliest, latest + 1):
        if (origin.weekday() + day) % 7 in weekdays:
            yield day * 1440 + begins, day * 1440 + begins + length


def moment_at(origin: datetime, hours: float) -> datetime:
    """To the minute."""
    return origin + timedelta(minutes=round(hours * 60))
