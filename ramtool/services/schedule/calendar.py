"""A line's calendar of buckets, and the executions that the planner has fixed in it.

Both are kept by date, so they stay where they are when the horizon or the length of the buckets changes.
"""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from ramtool.core import formatting
from ramtool.core.errors import InputError
from ramtool.core.options import check_options, option
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.records import Crew
from ramtool.scheduling.capacity.problem import MAX_BUCKETS
from ramtool.services.planning_basis import PlanningBasis, planning_basis
from ramtool.services.project import DocumentKind, Project

HOLIDAY, SHUTDOWN = "holiday", "shutdown"
DAY = timedelta(days=1)


@dataclass(frozen=True)
class SpecialDays:
    """A holiday takes the crews' usual hours away on its days; a shutdown adds `extra_hours`, spread over its days."""

    kind: str
    first: date
    last: date
    # None means every crew.
    crew: str | None = None
    extra_hours: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class BucketCalendar:
    """How the line's horizon is cut into buckets, and the days on which the crews' hours differ."""

    bucket_days: float = option(7.0, "Bucket length", unit="days", minimum=0.25, maximum=366)
    special_days: tuple[SpecialDays, ...] = ()

    def buckets(self, basis: PlanningBasis) -> "Buckets":
        """The last bucket may pass the end of the horizon."""
        count = max(1, math.ceil(basis.days / self.bucket_days - 1e-9))
        if count > MAX_BUCKETS:
            raise InputError(
                f"The horizon of line {basis.line} makes {count:,} buckets, and the limit is {MAX_BUCKETS:,}. "
                "Shorten the horizon, or lengthen the buckets."
            )
        return Buckets(basis.start, self.bucket_days, count)


@dataclass(frozen=True)
class Buckets:
    """Buckets of equal length, numbered from 1. They count calendar days, whatever the line's hours.

    Attributes:
        start: When bucket 1 begins.
        days: The length of each, in days.
        count: How many there are.
    """

    start: datetime
    days: float
    count: int

    @property
    def noun(self) -> str:
        return {7.0: "week", 1.0: "day"}.get(self.days, "bucket")

    @property
    def span(self) -> str:
        """'52 weeks, from 2026-07-01 to 2027-06-29'."""
        last = self.begins(self.count + 1) - timedelta(seconds=1)
        return (
            f"{formatting.pluralise(self.count, self.noun)}, "
            f"from {formatting.day(self.start)} to {formatting.day(last)}"
        )

    def begins(self, bucket: int) -> datetime:
        return self.start + timedelta(seconds=round((bucket - 1) * self.days * 86_400))

    def middle(self, bucket: int) -> datetime:
        return self.begins(bucket) + self.days / 2 * DAY

    def holding(self, moment: datetime) -> int:
        """The number of a moment's bucket, which may lie outside the horizon."""
        return math.floor((moment - self.start) / DAY / self.days) + 1

    def covering(self, first: date, last: date) -> range:
        """The buckets of the horizon that these days touch."""
        ends = self.holding(datetime.combine(first, time.min)), self.holding(datetime.combine(last, time(23, 59)))
        return range(max(1, ends[0]), min(self.count, ends[1]) + 1)

    def name(self, bucket: int) -> str:
        return f"{self.noun} {bucket} ({formatting.moment(self.begins(bucket))})"

    @property
    def hours(self) -> int:
        """The hours of the clock that the buckets reach into."""
        return math.ceil(24 * self.days * self.count)

    def capacity(
        self, crew: Crew, special_days: tuple[SpecialDays, ...], hourly: np.ndarray | None = None
    ) -> tuple[float, ...]:
        """A crew's hours in each bucket. Unless given for each of the `hours`, its weekly hours are spread evenly."""
        midnight, hours = datetime.combine(self.start.date(), time()), np.arange(self.hours)
        days = np.floor((self.start - midnight) / DAY + hours / 24 + 1e-9)
        usual = np.full(len(days), crew.hours_per_week / DAYS_PER_WEEK / 24) if hourly is None else hourly.copy()
        extra = np.zeros(len(days))
        for special in special_days:
            if special.crew in (None, crew.crew):
                first, last = ((day - midnight.date()).days for day in (special.first, special.last))
                within = (days >= first) & (days <= last)
                if special.kind == HOLIDAY:
                    usual[within] = 0.0
                else:
                    extra[within] += special.extra_hours / (last - first + 1) / 24
        edges = 24 * self.days * np.arange(self.count + 1)
        so_far = np.interp(edges, np.arange(len(days) + 1), np.append(0.0, np.cumsum(usual + extra)))
        return tuple(np.abs(np.diff(so_far)).round(7).tolist())


@dataclass(frozen=True)
class FixedExecution:
    task: str
    # The middle of the bucket in which it was fixed.
    at: datetime
    crew: str
    # Where the saved plan had it, if the planner moved it.
    moved_from: datetime | None = None

    @property
    def key(self) -> str:
        return f"{self.at.isoformat()} {self.task}"


def calendar_kind(line: str) -> DocumentKind[BucketCalendar]:
    return DocumentKind(f"bucket calendar/{line}", BucketCalendar)


def fixed_kind(line: str) -> DocumentKind[FixedExecution]:
    return DocumentKind(f"fixed executions/{line}", FixedExecution)


def load_calendar(project: Project, line: str) -> BucketCalendar:
    return project.decisions(calendar_kind(line)).get("", BucketCalendar())


def save_calendar(project: Project, line: str, calendar: BucketCalendar) -> None:
    check_calendar(calendar)
    calendar.buckets(planning_basis(project, line))
    if calendar != load_calendar(project, line):
        project.decide("change the calendar", calendar_kind(line), {"": calendar})


def check_calendar(calendar: BucketCalendar) -> None:
    check_options(calendar)
    for special in calendar.special_days:
        where = f"The {special.kind} from {formatting.day(special.first)}"
        if special.kind not in (HOLIDAY, SHUTDOWN):
            raise InputError(f"{where} is neither a {HOLIDAY} nor a {SHUTDOWN}.")
        if special.last < special.first:
            raise InputError(f"{where} ends before it begins.")
        if special.kind == SHUTDOWN and not 0 < special.extra_hours <= 1e6:
            raise InputError(f"{where} needs extra hours, above 0 and up to 1,000,000.")
