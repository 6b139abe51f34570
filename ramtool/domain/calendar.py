"""The operating calendar, which turns operating hours into dates and back."""

import bisect
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

DEFAULT_HOURS_PER_DAY = 24.0
DAYS_PER_WEEK = 7
DAYS_PER_YEAR = 365.25
DAYS_PER_MONTH = DAYS_PER_YEAR / 12
# Far dates are held within these, so that an interval of a million years is still a date.
_FIRST_DAY, _LAST_DAY = datetime(2, 1, 1), datetime(9000, 1, 1)
_ROUNDING = 1e-7


@dataclass(frozen=True)
class OperatingCalendar:
    """Operating hours counted from `start`, and spread evenly over each day unless `readings` say otherwise.

    Attributes:
        start: The moment of hour 0.
        hours_per_day: Operating hours in each calendar day, on average.
        readings: (moment, the line's operating hours since any one origin), in order, where it has idle days or
            closures. It runs evenly between two of them, and at `hours_per_day` outside them.
    """

    start: datetime
    hours_per_day: float = DEFAULT_HOURS_PER_DAY
    readings: tuple[tuple[datetime, float], ...] = field(default=(), repr=False)

    def date_at(self, hours: float) -> datetime:
        """The moment at which `hours` have been run. If the line stands then, the moment at which it starts again.

        Args:
            hours: Operating hours from `start`.

        Returns:
            The date and time.
        """
        origin = self.start
        if self.readings:
            wanted = self._reading(self.start) + hours
            after = bisect.bisect_right(self.readings, wanted + _ROUNDING, key=lambda each: each[1])
            origin, passed = self.readings[max(after - 1, 0)]
            hours = wanted - passed
            if 0 < after < len(self.readings):
                end, reached = self.readings[after]
                return origin + max(0.0, hours) / (reached - passed) * (end - origin)
        days = min(max(self.days_in(hours), (_FIRST_DAY - origin).days), (_LAST_DAY - origin).days)
        return origin + timedelta(days=days)

    def minute_at(self, hours: float) -> datetime:
        """`date_at` to the nearest minute, as plans are shown and exported.

        Args:
            hours: Operating hours from `start`.

        Returns:
            The date and time, without seconds.
        """
        return (self.date_at(hours) + timedelta(seconds=30)).replace(second=0, microsecond=0)

    def hours_at(self, moment: datetime) -> float:
        """The operating hours from `start` to a moment.

        Args:
            moment: A date and time.

        Returns:
            Operating hours, negative before `start`.
        """
        return self._reading(moment) - self._reading(self.start)

    def with_stop(self, start: datetime, hours: float) -> "OperatingCalendar":
        """Count the hours of a stop that begins while the line stands anyway, so that it keeps its own date."""
        restart, reading = self.date_at(self.hours_at(start)), self._reading(start)
        if restart - start < timedelta(minutes=1):
            return self
        end = start + min(timedelta(days=1) * min(hours / 24, 1e5), restart - start)
        before = (each for each in self.readings if each[0] < start)
        after = ((moment, passed + hours) for moment, passed in self.readings if moment > end)
        return replace(self, readings=(*before, (start, reading), (end, reading + hours), *after))

    def hours_in(self, days: float) -> float:
        return days * self.hours_per_day

    def days_in(self, hours: float) -> float:
        return hours / self.hours_per_day

    def _reading(self, moment: datetime) -> float:
        after = bisect.bisect_right(self.readings, moment, key=lambda each: each[0])
        origin, passed = self.readings[max(after - 1, 0)] if self.readings else (self.start, 0.0)
        if 0 < after < len(self.readings):
            end, reached = self.readings[after]
            return passed + (reached - passed) * ((moment - origin) / (end - origin))
        return passed + self.hours_in((moment - origin) / timedelta(days=1))
