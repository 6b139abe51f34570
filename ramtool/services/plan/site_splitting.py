"""Jobs that are longer than the shifts: into how many equal pieces they are cut, and which shifts those take."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarTask
from ramtool.services.plan.site_crews import longest_gap
from ramtool.services.plan.site_due_dates import DueDates
from ramtool.services.plan.site_due_windows import LEAST_GAP, REACH
from ramtool.services.plan.site_gaps import TaskGaps
from ramtool.services.plan.site_records import MissedCause
from ramtool.services.plan.site_shifts import WEEK, SiteShifts

MAX_PIECES = 60
# Pieces whose shifts begin more than so many hours apart are not on consecutive days.
_NEXT_DAY = 36.0
# What such a break is taken to cost, as a share of a job with its stops. It outweighs a move within the tolerance.
_BREAK = 0.3
# So many of a job's best places are tried, for one that leaves so many of the most frequent tasks their shifts.
_PLACES_TRIED, _TASKS_SPARED = 30, 50


class PlacedPieces(NamedTuple):
    # A row of shift numbers for each job.
    runs: np.ndarray
    # Whether a job ends past its tolerance, and whether one has a break between two pieces.
    late: bool
    interrupted: bool
    missed: tuple[tuple[float, MissedCause], ...]


class Splitter:
    """Remembers the heads that the pieces placed so far have taken."""

    def __init__(self, site: SiteShifts, jobs: Sequence[DueDates], crews: Mapping[str, str]) -> None:
        self._site = site
        self._free = {crew: heads.copy() for crew, heads in site.heads.items()}
        # By crew: its whole tasks, with the shifts that can take each.
        self._others = defaultdict[str, list[tuple[CalendarTask, np.ndarray]]](list)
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
        return count if count <= min(MAX_PIECES, int((room >= task.duration / count - SLACK / 2).sum())) else 0

    def leave_room(self, due: DueDates, task: CalendarTask, shifts: np.ndarray) -> None:
        """Pieces that are placed later keep out of this task's way, if they can. Weekly work has its hours anyway."""
        if due.interval > WEEK + SLACK:
            self._others[task.crew].append((task, shifts))

    def place(
        self, due: DueDates, last_piece: CalendarTask, gaps: TaskGaps, shifts: np.ndarray, count: int, date: float
    ) -> PlacedPieces | None:
        """`count` consecutive shifts for each job, or None if one has no place within its limits.

        Of the runs that have heads free, and that lie within the tolerance or earlier in a shutdown: the cheapest.
        """
        site, task, free = self._site, due.task, self._free[last_piece.crew].copy()
        runs = np.lib.stride_tricks.sliding_window_view(shifts, count)
        begins, ends = site.calendar[runs[:, 0]], site.calendar[runs[:, -1]]
        breaks = (np.diff(site.calendar[runs]) > _NEXT_DAY).sum(axis=1)
        stops = site.stop_costs(task, last_piece.duration)[runs].sum(axis=1)
        standing = np.array([task.needs_stop and gaps.shut_down(at) for at in site.calendar.tolist()])
        shut_down = standing[runs].all(axis=1)
        wage = next(crew.hourly_cost for crew in site.work.crews if crew.crew == last_piece.crew)
        price = task.fixed_cost + task.person_hours * wage + float(np.median(stops)) + SLACK
        limits = last_piece.limits()
        clocks = [
            (ends, site.horizon) if clock == CALENDAR else (site.readings[task.line][runs[:, -1]], due.clock.total)
            for clock, *_ in limits
        ]
        deadlines = [first - age for _, age, first, _ in limits]
        hard, slack = any(map(math.isfinite, deadlines)), site.work.settings.tolerance * due.interval
        reach = max(REACH * due.interval, WEEK / 2 + (ends - begins).min())
        chosen, unmet, late = list[int](), list[float](), False
        while (pressing := any(at < end - SLACK for at, (_, end) in zip(deadlines, clocks, strict=True))) or (
            date <= site.horizon + SLACK
        ):
            away = np.abs(ends - date)
            usable = np.all([now <= at + SLACK for at, (now, _) in zip(deadlines, clocks, strict=True)], axis=0)
            usable &= task.never_late | ((ends - date if hard else away) <= reach)
            if chosen:
                usable &= begins > ends[chosen[-1]]
                usable &= hard | (begins - begins[chosen[-1]] >= LEAST_GAP * due.interval - SLACK)
            if not usable.any():
                if pressing:
                    return None
                unmet.append(date)
                date = due.after(date)
                continue
            pulled = shut_down & (ends < date) & (away <= LEAST_GAP * due.interval)
            cost = stops + price * (away / due.interval + _BREAK * breaks)
            crowded = (free[runs] < task.workers).any(axis=1)
            order = np.lexsort([cost, np.where(pulled, 0.0, np.maximum(away - slack, 0.0)), crowded])
            order = order[usable[order]]
            order = order[crowded[order] == crowded[order[0]]][:_PLACES_TRIED]
            chosen.append(best := int(order[self._least_in_the_way(last_piece, free, runs[order])]))
            free[runs[best]] -= task.workers
            late |= bool(ends[best] > date + max(slack, WEEK))
            deadlines = [float(now[best]) + each[3] for (now, _), each in zip(clocks, limits, strict=True)]
            # A job that was pulled forward starts the task's dates again.
            anew = hard or (pulled[best] and away[best] > slack)
            date = due.after(min(date, float(ends[best])) if anew else date)
        lost = {at: float(near[0]) for at in unmet if len(near := gaps.lost[np.abs(gaps.lost - at) <= reach])}
        unmet = [at for at in unmet if at in lost or not gaps.left_to_next_plan(at)]
        missed = gaps.excused(np.array(unmet), lost, len(chosen))
        if len(missed) < len(unmet):
            return None
        self._free[last_piece.crew] = free
        return PlacedPieces(runs[chosen].reshape(-1, count), late, bool(breaks[chosen].any()), tuple(missed.items()))

    def _least_in_the_way(self, piece: CalendarTask, free: np.ndarray, runs: np.ndarray) -> int:
        """The first of the runs that leaves the least other work with no shift that has heads free."""
        squeezed, fewest = [], free[runs].min() - piece.workers
        others = [each for each in self._others[piece.crew] if each[0].workers > fewest]
        others = sorted(others, key=lambda each: each[0].interval)[:_TASKS_SPARED]
        # What is squeezed already is no fault of the run.
        others = [(task, shifts) for task, shifts in others if self._has_dates(task, shifts, free)]
        for run in runs:
            left = free.copy()
            left[run] -= piece.workers
            squeezed.append(sum(task.person_hours for task, at in others if not self._has_dates(task, at, left)))
            if not squeezed[-1]:
                break
        return int(np.argmin(squeezed))

    def _has_dates(self, task: CalendarTask, shifts: np.ndarray, free: np.ndarray) -> bool:
        site, shifts = self._site, shifts[free[shifts] >= task.workers]
        moments = site.calendar[shifts]
        if task.due_windows is not None:
            opens, closes = np.array(task.due_windows).reshape(-1, 2).T
            return bool((np.searchsorted(moments, opens - SLACK) < np.searchsorted(moments, closes + SLACK)).all())
        for clock, age, first, longest in task.limits():
            own = np.append(site.readings[task.line][shifts], site.clocks[task.line].total)
            now = np.append(moments, site.horizon) if clock == CALENDAR else own
            if age + now[0] > first + SLACK or np.diff(now).max(initial=0.0) > longest + SLACK:
                return False
        return True
