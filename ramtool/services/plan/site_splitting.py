"""Jobs that are longer than the shifts: into how many equal pieces they are cut, and which shifts those take."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarTask
from ramtool.services.plan.site_crews import longest_gap
from ramtool.services.plan.site_due_dates import DueDates
from ramtool.services.plan.site_shifts import WEEK, SiteShifts

MAX_PIECES = 60


class Splitter:
    """Remembers the heads that the pieces placed so far have taken."""

    def __init__(self, site: SiteShifts, jobs: Sequence[DueDates], crews: Mapping[str, str]) -> None:
        self._site = site
        self._free = {crew: heads.copy() for crew, heads in site.heads.items()}
        # The hours of the work that comes every week, and so cannot make way.
        self._weekly = defaultdict[str, float](float)
        for due in jobs:
            if due.interval <= WEEK + SLACK:
                self._weekly[crews[due.task.id]] += due.task.duration

    def pieces_needed(self, due: DueDates, crew: str) -> int:
        """0 for a job that stays whole: it fits often enough, or cutting it would not help."""
        site, task = self._site, due.task
        room = site.room(task, crew)
        usable, whole = np.flatnonzero(room > SLACK), site.admitting(task, crew)
        if len(whole) == len(usable):
            return 0
        allowed = max(due.interval * (1 if task.never_late else site.work.settings.latest), 3 * WEEK)
        if len(whole) and longest_gap(np.append(0.0, site.calendar[whole]), site.horizon) <= allowed:
            return 0
        usual = float(np.median(room[usable]))
        if task.duration <= usual + SLACK:
            return 0
        if task.workers >= np.median(site.heads[crew][usable]):
            usual = max(usual - self._weekly[crew], usual / 2)
        count = math.ceil(task.duration / usual - SLACK)
        return count if count <= min(MAX_PIECES, np.count_nonzero(room >= task.duration / count - SLACK / 2)) else 0

    def place(
        self, due: DueDates, last_piece: CalendarTask, shifts: np.ndarray, count: int, date: float
    ) -> tuple[np.ndarray, bool]:
        """A row of `count` consecutive shifts for each job, and whether one ends past its tolerance.

        Of the runs that keep the hard limits and have heads free: one within the tolerance, with the least time from
        first to last, the cheapest, and then the nearest to the due date.
        """
        site, task, free = self._site, due.task, self._free[last_piece.crew]
        runs = np.lib.stride_tricks.sliding_window_view(shifts, count)
        begins, ends = site.calendar[runs[:, 0]], site.calendar[runs[:, -1]]
        days = np.round((ends - begins) / 24)
        cost = site.hourly_costs(task)[runs].sum(axis=1)
        clocks = [
            (ends, site.horizon) if clock == CALENDAR else (site.readings[task.line][runs[:, -1]], due.clock.total)
            for clock, *_ in last_piece.limits()
        ]
        deadlines = [first - age for _, age, first, _ in last_piece.limits()]
        hard, slack = any(map(math.isfinite, deadlines)), site.work.settings.tolerance * due.interval
        chosen, earliest, late = [], 0, False
        while earliest < len(runs):
            if date > site.horizon + SLACK and all(
                at >= end - SLACK for at, (_, end) in zip(deadlines, clocks, strict=True)
            ):
                break
            past = np.max([now - at for at, (now, _) in zip(deadlines, clocks, strict=True)], axis=0)
            away, crowded = np.abs(ends - date), (free[runs] < task.workers).any(axis=1)
            beyond = np.maximum(away - slack, 0.0)
            keys = away, cost, days, beyond, crowded, np.maximum(past - SLACK, 0.0)
            best = earliest + int(np.lexsort([key[earliest:] for key in keys])[0])
            free[runs[best]] -= task.workers
            chosen.append(best)
            late |= bool(ends[best] > date + max(slack, WEEK))
            deadlines = [float(now[best]) + each[3] for (now, _), each in zip(clocks, last_piece.limits(), strict=True)]
            date, earliest = due.after(min(date, float(ends[best])) if hard else date), best + count
        return runs[chosen].reshape(-1, count), late or date < site.horizon - due.interval
