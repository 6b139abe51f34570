"""When a task falls due, and the windows that hold it to those dates, in calendar hours from the plan's start."""

import math
from calendar import monthrange
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ramtool.domain.calendar import DAYS_PER_MONTH
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.services.plan.site_records import SiteTask
from ramtool.services.plan.site_shifts import WEEK, SiteShifts

_HOUR = timedelta(hours=1)
# Shifts begin on whole minutes, so windows this many hours apart share none.
_APART = 0.001
# In intervals, the farthest that a job is moved from its due date to find a shift.
_REACH = 1.5
# Beyond any horizon, and within the years that a date can have.
_MOST_MONTHS = 12_000


def add_months(moment: datetime, months: float) -> datetime:
    """The same day of that month, or its last. A fraction is of the mean month."""
    whole = int(months)
    year, month = divmod(moment.year * 12 + moment.month - 1 + whole, 12)
    later = moment.replace(year, month + 1, min(moment.day, monthrange(year, month + 1)[1]))
    return later + timedelta(days=(months - whole) * DAYS_PER_MONTH)


class DueDates:
    """Of one task that has an interval: at whichever of its hours, days and months comes first."""

    def __init__(self, task: SiteTask, site: SiteShifts) -> None:
        assert task.interval is not None
        line, self._start = site.lines[task.line], site.work.start
        self.task, self.clock, self._horizon = task, site.clocks[task.line], site.horizon
        # Operating hours in a calendar hour, on average.
        self.rate = line.hours_per_day / 24
        self.interval = task.interval / self.rate
        self.age = max(0.0, task.age + site.lead[task.line])
        last = task.last_done or line.records_end - _HOUR * task.age / self.rate
        self.calendar_age = max(0.0, (self._start - last) / _HOUR)
        self.on_calendar = bool(task.interval_days or task.interval_months)
        self.by_calendar = self._by_calendar(-self.calendar_age)
        self.first = min(self.by_calendar, self.reaching(task.interval_hours, -self.age))

    def reaching(self, hours: float | None, reading: float) -> float:
        """When the line has run so many hours from that reading of its clock."""
        return math.inf if hours is None or hours == math.inf else float(self.clock.calendar_hours(reading + hours))

    def after(self, moment: float) -> float:
        """When it is due again after a job at that moment."""
        return min(
            self._by_calendar(moment), self.reaching(self.task.interval_hours, float(self.clock.reading(moment)))
        )

    def series(self, first: float, most: int) -> np.ndarray:
        """From `first` to the horizon, both included; spread evenly if there would be more than `most`."""
        end, task = self._horizon + SLACK, self.task
        if (end - first) / self.interval > most:
            return np.linspace(first, self._horizon, most)
        if task.interval_months and not (task.interval_days or task.interval_hours):
            # Counted from one date, so that the 31st comes back after February.
            anchor, done = (-self.calendar_age, 1) if first == self.first else (first, 0)
            steps = range(done, done + int(max(0.0, end - first) / self.interval) + 2)
            dates = np.array([self._months_after(anchor, task.interval_months * step) for step in steps])
            return dates[dates <= end]
        found = [first]
        while found[-1] <= end:
            found.append(self.after(found[-1]))
        return np.array(found[:-1])

    def first_date(self, catch_up: float) -> float:
        """An overdue task's dates start again from the middle of the time for catching up."""
        return self.first if self.first > 0 else min(catch_up, self.interval) / 2

    def wanted(self, dates: np.ndarray, tolerance: float, catch_up: float, spread: float) -> np.ndarray:
        """A row (from, until) round each date. `spread` is the hours by which a crew must be free to move a job."""
        spread = min(spread, self.interval / 2)
        slack = max(tolerance * self.interval, spread)
        wanted = np.column_stack([dates - slack, dates + slack])
        if len(dates):
            # The charge at the horizon rewards a late last job, and each new plan would then start from that.
            wanted[-1, 1] = min(wanted[-1, 1], max(dates[-1] + spread, catch_up))
            if self.first <= 0:
                wanted[0] = 0.0, max(2 * dates[0], dates[0] + spread)
        return wanted

    def shortest_calendar_span(self) -> float:
        """The calendar limit where the months are shortest."""
        days, months = self.task.interval_days, self.task.interval_months
        firsts = (datetime(year, month, 1) for year in range(2025, 2029) for month in range(1, 13))
        spans = [(add_months(first, min(months, _MOST_MONTHS)) - first) / _HOUR for first in firsts] if months else []
        return min([*spans, days * 24 if days else math.inf])

    def _by_calendar(self, moment: float) -> float:
        days, months = self.task.interval_days, self.task.interval_months
        return min(moment + days * 24 if days else math.inf, self._months_after(moment, months) if months else math.inf)

    def _months_after(self, moment: float, months: float) -> float:
        return (add_months(self._start + _HOUR * moment, min(months, _MOST_MONTHS)) - self._start) / _HOUR


class DueWindows(NamedTuple):
    spans: tuple[tuple[float, float], ...]
    # A start of a shift in each span.
    shifts: np.ndarray
    # Whether a job lies well outside its tolerance.
    widened: bool


def due_windows(due: np.ndarray, wanted: np.ndarray, shifts: np.ndarray, interval: float) -> DueWindows:
    """A window for as many of the due dates as the shifts allow. `wanted` has a row (from, until) for each date.

    A window that holds no shift is widened to the nearest on either side.
    """
    lower, upper = _apart(wanted[:, 0], wanted[:, 1], (due[:-1] + due[1:]) / 2)
    begins, ends = np.searchsorted(shifts, lower - SLACK), np.searchsorted(shifts, upper + SLACK, "right")
    if (begins < ends).all():
        chosen = shifts[np.clip(np.searchsorted(shifts, due), begins, ends - 1)]
        return DueWindows(_spans(lower, upper), chosen, False)
    matched, chosen = _matched(due, wanted, shifts, interval)
    due, (lower, upper) = due[matched], wanted[matched].T
    outside = (chosen < lower) | (chosen > upper)
    widened = bool((outside & (np.abs(chosen - due) > WEEK / 2)).any())
    empty = (begins >= ends)[matched]
    before, after = (shifts[np.clip(np.searchsorted(shifts, due) + step, 0, len(shifts) - 1)] for step in (-1, 0))
    # The farther side is offered only if it is about as near, or the choice would stretch the task.
    reach = 2 * np.abs(chosen - due)
    lower = np.minimum(np.where(empty & (due - before <= reach), np.minimum(before, lower), lower), chosen)
    upper = np.maximum(np.where(empty & (after - due <= reach), np.maximum(after, upper), upper), chosen)
    bounds = np.clip((due[:-1] + due[1:]) / 2, chosen[:-1], chosen[1:] - _APART)
    return DueWindows(_spans(*_apart(lower, upper, bounds)), chosen, widened)


def _apart(lower: np.ndarray, upper: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not len(lower):
        return lower, upper
    return np.maximum(lower, np.append(-np.inf, bounds + _APART)), np.minimum(upper, np.append(bounds, np.inf))


def _spans(lower: np.ndarray, upper: np.ndarray) -> tuple[tuple[float, float], ...]:
    return tuple(zip(np.maximum(lower, 0.0).tolist(), upper.tolist(), strict=True))


def _matched(due: np.ndarray, wanted: np.ndarray, shifts: np.ndarray, interval: float) -> tuple[list[int], np.ndarray]:
    """Gives the most due dates a shift each, in order, at the least sum of squared moves. Returns both."""
    reach = max(_REACH * interval, WEEK)
    # Two jobs on one day would keep the count, and not the purpose.
    previous = np.searchsorted(shifts, shifts - min(interval / 2, 20.0), "right")
    # `best[k]`: the greatest gain so far with the first k shifts alone.
    best, steps = np.zeros(len(shifts) + 1), []
    for date, (lower, upper) in zip(due.tolist(), wanted.tolist(), strict=True):
        away = np.abs(shifts - date) / reach
        outside = (shifts < lower) | (shifts > upper)
        gain = np.where((away <= 1) | ~outside, len(due) + 1 - 0.5 * outside - 0.5 * np.minimum(away, 1) ** 2, -np.inf)
        taking = np.append(-np.inf, best[np.minimum(previous, np.arange(len(shifts)))] + gain)
        running = np.maximum.accumulate(taking)
        place = np.maximum.accumulate(np.where(taking == running, np.arange(len(taking)), 0))
        steps.append(np.where(running > best, place, 0).astype(np.int16))
        best = np.maximum(best, running)
    matched, chosen, limit = [], [], len(shifts)
    for number in reversed(range(len(due))):
        if taken := int(steps[number][limit]):
            matched.append(number)
            chosen.append(taken - 1)
            limit = min(int(previous[taken - 1]), taken - 1)
    return matched[::-1], shifts[chosen[::-1]]
