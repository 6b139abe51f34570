"""The operating calendar, which turns operating hours into dates and back."""

from dataclasses import dataclass
from datetime import datetime, timedelta

DEFAULT_HOURS_PER_DAY = 24.0
DAYS_PER_WEEK = 7
DAYS_PER_YEAR = 365.25
DAYS_PER_MONTH = DAYS_PER_YEAR / 12
# Far dates are held within these, so that an interval of a million years is still a date.
_FIRST_DAY, _LAST_DAY = datetime(2, 1, 1), datetime(9000, 1, 1)


@dataclass(frozen=True)
class OperatingCalendar:
    """Operating hours counted from `start`, and spread evenly over each day.

    Attributes:
        start: The moment of hour 0.
        hours_per_day: Operating hours in each calendar day.
    """

    start: datetime
    hours_per_day: float = DEFAULT_HOURS_PER_DAY

    def date_at(self, hours: float) -> datetime:
        """The moment at which `hours` have been run.

        Args:
            hours: Operating hours from `start`.

        Returns:
            The date and time.
        """
        days = min(max(self.days_in(hours), (_FIRST_DAY - self.start).days), (_LAST_DAY - self.start).days)
        return self.start + timedelta(days=days)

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
        return self.hours_in((moment - self.start) / timedelta(days=1))

    def hours_in(self, days: float) -> float:
        return days * self.hours_per_day

    def days_in(self, hours: float) -> float:
        return hours / self.hours_per_day
