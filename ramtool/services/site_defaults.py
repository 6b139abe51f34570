"""What Schedule, Stops and Opportunities take from the site's calendar, unless the planner says otherwise."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import ClassVar

import numpy as np

from ramtool.core.formatting import day, format_list
from ramtool.core.options import option
from ramtool.core.spans import spans_of
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.calendar_rows import CalendarRows
from ramtool.domain.records import Fleet, LineRecord
from ramtool.domain.site_calendar import DatedShift, LineClock, dated_shifts
from ramtool.domain.weekly_times import parse_days
from ramtool.services.plan.sites import site_label, site_lines, site_of
from ramtool.services.planning_basis import PlanningBasis, planning_basis
from ramtool.services.project import Project

_HOUR = timedelta(hours=1)
# The line's clock is read for this many days either side of the horizon: the last stop or bucket may pass its end.
_MARGIN = 370


@dataclass(frozen=True)
class SiteDefaultSettings:
    """What the studies Schedule, Stops and Opportunities take from the site's calendar.

    Attributes:
        crew_hours: Schedule takes the crews' hours from the shifts, and not from the crews table.
        heads: Stops takes the heads on shift as its limit on workers, where none is set.
        operating_days: A line runs only on its operating days, and not while it is closed.
    """

    TOPIC: ClassVar[str] = "site defaults"

    crew_hours: bool = option(
        True,
        "Schedule takes the crews' hours from the shifts",
        help="A line gets its share of the site's hours. Otherwise it has the weekly hours of the crews table.",
    )
    heads: bool = option(
        True,
        "Stops takes the heads on shift as its limit on workers",
        help="A number of workers in the stop settings prevails. With neither, there is no limit.",
    )
    operating_days: bool = option(
        True,
        "The studies follow operating days and closures",
        help="Otherwise a line's operating hours are spread evenly over all days.",
    )


# What a study of a line goes out of date with, beside `plan_inputs`.
SITE_INPUTS = ("shifts", "stop_windows", "sites", "operating days", SiteDefaultSettings.TOPIC)


@dataclass(frozen=True)
class SiteDefaults:
    """One line's view of its site's calendar. The default is a site of which nothing is known."""

    line: str = ""
    # For use within a sentence.
    site: str = ""
    settings: SiteDefaultSettings = SiteDefaultSettings()
    shifts: tuple[DatedShift, ...] = ()
    # The line's share of each crew that has shifts, by today's work on the site's lines.
    shares: dict[str, float] = field(default_factory=dict)
    has_windows: bool = False
    # Empty if the line runs on every day.
    operating_days: str = ""
    # Those that reach into the horizon.
    closures: tuple[tuple[datetime, datetime], ...] = ()

    def usual_heads(self, crews: Collection[str]) -> int | None:
        """The heads of these crews for half the time in which the line may stop. None if one of them has no shifts."""
        if not set(crews) <= self.shares.keys():
            return None
        hours = Counter[int]()
        for shift in self.shifts:
            window = shift.windows.get(self.line)
            if window or not self.has_windows:
                opens, closes = window[:2] if window else (0.0, shift.hours)
                there = [at for crew, at in shift.crews.items() if crew in crews]
                edges = sorted({opens, closes, *(edge for at in there for edge in at[:2] if opens < edge < closes)})
                for start, end in itertools.pairwise(edges):
                    hours[sum(at.heads for at in there if at.start <= start < at.end)] += round(60 * (end - start))
        del hours[0]
        half = hours.total() / 2
        return max((heads for heads in hours if sum(hours[n] for n in hours if n >= heads) >= half), default=None)

    def staffed_hours(self, start: datetime, end: datetime) -> float:
        """The hours between two moments in which any crew is on shift."""
        spans = (((start - each.start) / _HOUR, (end - each.start) / _HOUR, each.hours) for each in self.shifts)
        return sum(max(0.0, min(last, hours) - max(first, 0.0)) for first, last, hours in spans)

    def clock_words(self) -> Iterator[str]:
        """What the line's clock follows."""
        if self.operating_days:
            yield f"the line's operating days ({self.operating_days})"
        if self.closures:
            dates = [f"{day(start)} to {day(end - timedelta(seconds=1))}" for start, end in self.closures]
            yield f"the line's {'closure' if len(dates) == 1 else 'closures'} ({format_list(dates, 3)})"


def site_notices(site: SiteDefaults, taken: list[str], beyond: list[str]) -> Iterator[str]:
    """What a study has taken from the site, and what its method cannot honour."""
    if taken:
        yield f"Taken from the calendar of {site.site}: {'; '.join(taken)}. Settings… can turn this off."
    if beyond:
        yield f"This method cannot honour {'; '.join(beyond)}. The Plan page does."


def study_basis(
    project: Project, line: str, *, weeks: float | None = None, beyond: int = 0
) -> tuple[PlanningBasis, SiteDefaults]:
    """The line's basis on its own clock, and its site's shifts up to `beyond` days after the horizon. Quick."""
    fleet, settings = project.fleet(), project.settings(SiteDefaultSettings)
    basis, site = planning_basis(project, line).changed(weeks=weeks), site_of(fleet, line)
    lines = site_lines(fleet, site)
    rows = CalendarRows.of(site, [line], project.rows("shifts"), project.rows("stop_windows"))
    shifts = dated_shifts(rows, basis.start.date(), math.ceil(basis.days) + beyond)
    shares = _shares(fleet, line, lines, {row.crew for row in rows.shifts if row.heads})
    found = SiteDefaults(line, site_label(fleet, site), settings, tuple(shifts), shares, bool(rows.windows))
    days = fleet.line_records.get(line, LineRecord(line)).operating_days or ""
    days = days if days and len(parse_days(days)) < DAYS_PER_WEEK else ""
    closed = [row for row in rows.windows if row.closed]
    if not settings.operating_days or not (days or closed):
        return basis, found

    origin, length = basis.start - timedelta(_MARGIN), math.ceil(basis.days) + 2 * _MARGIN
    hours = np.arange(24 * length + 1)
    readings = LineClock(origin.date(), length, basis.hours_per_day, days, closed).reading(hours)
    corners = [0, *(np.flatnonzero(np.abs(np.diff(readings, 2)) > 1e-6) + 1).tolist(), 24 * length]
    standing = np.flatnonzero(np.diff(LineClock(origin.date(), length, 24, None, closed).reading(hours)) < 0.5)
    closures = ((origin + first * _HOUR, origin + (last + 1) * _HOUR) for first, last in spans_of(standing.tolist()))
    within = tuple((start, end) for start, end in closures if end > basis.start and start < basis.end)
    marks = tuple((origin + corner * _HOUR, round(float(readings[corner]), 9)) for corner in corners)
    return replace(basis, readings=marks), replace(found, operating_days=days, closures=within)


def _shares(fleet: Fleet, line: str, lines: list[str], crews: Collection[str]) -> dict[str, float]:
    """A line with no work for a crew today gets an equal share, for the tasks that it may yet be given."""
    work = {crew: dict.fromkeys(lines, 0.0) for crew in sorted(crews)}
    tasks = [task for task in fleet.tasks.values() if not task.proposed]
    for name in lines:
        for one in fleet.on_line(name):
            for task in (task for task in tasks if task.machine == one.machine):
                skilled = task.crews or fleet.crews
                daily = task.duration_hours * (task.workers or 1) * one.daily_hours / task.interval_on(one)
                for crew in work.keys() & set(skilled):
                    work[crew][name] += daily / len(skilled)
    return {crew: own[line] / sum(own.values()) if own[line] else 1 / len(lines) for crew, own in work.items()}
