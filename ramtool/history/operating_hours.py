"""An installation's operating hours at any date."""

import bisect
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ramtool.domain.records import Installation

DAY = 86_400


def seconds(dates: object) -> np.ndarray:
    """Dates as whole seconds since 1970."""
    return np.asarray(dates, dtype="datetime64[s]").astype(np.int64)


@dataclass(frozen=True, eq=False)
class HourMeter:
    """Follows the meter between its readings, and the calendar at `hours_per_day` outside them."""

    knot_seconds: np.ndarray
    knot_hours: np.ndarray
    hours_per_day: float
    # For each date given to `of`: whether its meter reading is used.
    trusted: np.ndarray

    @classmethod
    def of(cls, installation: Installation, dates: object, meters: object) -> "HourMeter":
        """`meters` has NaN where an event has no reading. Readings that would run backwards are not used."""
        when, readings = seconds(dates), np.asarray(meters, dtype=float)
        rate = installation.daily_hours
        read = np.flatnonzero(np.isfinite(readings))
        read = read[np.lexsort((readings[read], when[read]))]
        read = read[_longest_rising(readings[read])]
        trusted = np.zeros(len(when), dtype=bool)
        trusted[read] = True
        if not len(read):
            origin = seconds([installation.commissioned]) if installation.commissioned else np.sort(when)[:1]
            return cls(origin if len(origin) else np.zeros(1), np.zeros(1), rate, trusted)
        read = read[np.append(np.diff(when[read]) > 0, True)]
        knots, hours = when[read], readings[read]
        if installation.commissioned and _starts_from_zero(installation.commissioned, knots[0], hours[0]):
            knots, hours = np.append(seconds(installation.commissioned), knots), np.append(0.0, hours)
        return cls(knots, hours, rate, trusted)

    def hours_at(self, dates: object) -> np.ndarray:
        when = seconds(dates)
        outside = when - np.clip(when, self.knot_seconds[0], self.knot_seconds[-1])
        return np.interp(when, self.knot_seconds, self.knot_hours) + outside / DAY * self.hours_per_day


def _starts_from_zero(commissioned: datetime, first_read: int, first_hours: float) -> bool:
    """A meter that shows more hours than have passed was not new at commissioning."""
    elapsed = first_read - int(seconds(commissioned))
    return elapsed > 0 and first_hours <= 24 * (elapsed / DAY + 1)


def _longest_rising(values: np.ndarray) -> np.ndarray:
    """The indexes of the most values that never fall, so that one mistyped reading costs only itself."""
    if np.all(np.diff(values) >= 0):
        return np.arange(len(values))
    tails: list[float] = []
    lengths = []
    for value in values.tolist():
        place = bisect.bisect_right(tails, value)
        tails[place : place + 1] = [value]
        lengths.append(place)
    kept, wanted = [], len(tails) - 1
    for index in reversed(range(len(values))):
        if lengths[index] == wanted:
            kept.append(index)
            wanted -= 1
    return np.array(kept[::-1])
