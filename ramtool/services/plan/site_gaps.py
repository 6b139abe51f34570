"""Why no shift can take a job that is due, and whether the plan may go without it."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.domain.calendar_rows import occurrences
from ramtool.domain.site_calendar import ordinary_gap, rhythm
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.services.plan.site_due_dates import DueDates
from ramtool.services.plan.site_records import MissedCause
from ramtool.services.plan.site_shifts import SiteShifts

# The share of a year's jobs that holidays and closed windows may cost a task.
_OCCASIONAL = 0.2
_YEAR = DAYS_PER_YEAR * 24


class TaskGaps:
    """The shifts that can take a task's jobs, and those that holidays and closed windows took. In calendar hours."""

    def __init__(self, site: SiteShifts, due: DueDates, crew: str, shifts: np.ndarray) -> None:
        self._site, self._due, self._crew = site, due, crew
        self.moments = site.calendar[shifts]

    @cached_property
    def rhythm(self) -> float:
        """How often the crew meets a window of the line, whatever its heads and hours."""
        return rhythm(self._site.ordinary.attended(self._due.task, self._crew))

    @property
    def ordinary_gap(self) -> float:
        return ordinary_gap(self.rhythm)

    @cached_property
    def lost(self) -> np.ndarray:
        ordinary = self._site.ordinary
        return np.setdiff1d(ordinary.calendar[ordinary.admitting(self._due.task, self._crew)], self.moments)

    def first_date(self, date: float, reach: float) -> float:
        """A task that falls due before the plan's first ordinary shift starts its dates from that."""
        if len(self.moments) and date + reach < self.moments[0] and self._due.interval >= self.rhythm - SLACK:
            first = float(min(self.moments[0], *self.lost[:1], math.inf))
            return first if date + reach < first <= self.ordinary_gap else date
        return date

    def left_to_next_plan(self, date: float) -> bool:
        """Whether it falls due after the last shift, and the next ordinary one lies just past the horizon."""
        if not len(self.moments) or self._due.interval < self.rhythm - SLACK:
            return False
        return date > self.moments[-1] and self._site.horizon - date <= min(self.ordinary_gap, self._due.interval)

    def excused(self, dates: np.ndarray, lost: Mapping[float, float], kept: int) -> dict[float, MissedCause]:
        """Of the dates with no job, those that the plan may go without.

        `lost` has the lost shift that a date would have taken, and `kept` counts the jobs that have a shift.
        """
        site, interval, found = self._site, self._due.interval, dict[float, MissedCause]()
        if not len(self.moments):
            return found
        span = max(site.horizon, _YEAR)
        allowed = int(_OCCASIONAL * min((kept + len(lost)) * span / site.horizon, span / interval))
        edges = np.concatenate([[0.0], np.union1d(self.moments, self.lost), [site.horizon]])
        closed = {float(at) for at in self.lost if site.closed_at(self._due.task.line, float(at))}
        for date, place in zip(dates.tolist(), np.searchsorted(edges[1:-1], dates).tolist(), strict=True):
            if interval <= _OCCASIONAL * _YEAR and self.shut_down(lost.get(date, date)):
                found[date] = "shutdown"
            elif date in lost and allowed:
                found[date], allowed = "closed window" if lost[date] in closed else "holiday", allowed - 1
            elif date not in lost and max(interval, edges[place + 1] - edges[place]) <= self.ordinary_gap:
                found[date] = "too frequent"
        return found

    def shut_down(self, moment: float) -> bool:
        return any(begins <= moment * 60 < ends for begins, ends in self._shutdowns)

    @cached_property
    def _shutdowns(self) -> list[tuple[int, int]]:
        work, line = self._site.work, self._due.task.line
        rows = (row for row in self._site.rows.windows if row.closed and row.line == line)
        return [span for row in rows for span in occurrences(row, work.start.date(), work.days)]
