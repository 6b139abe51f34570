"""When a task falls due, in calendar hours from the plan's start."""

import math
from calendar import monthrange
from datetime import datetime, timedelta

import numpy as np

from ramtool.domain.calendar import DAYS_PER_MONTH
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.services.plan.site_records import SiteTask
from ramtool.services.plan.site_shifts import SiteShifts

_HOUR = timedelta(hours=1)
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
