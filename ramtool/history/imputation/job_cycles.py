"""The usual gap between a task's jobs, and the stretches of record that may hide others."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ramtool.domain.records import Fleet
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.booking_delays import allow_for_delays
from ramtool.history.imputation.job_sampler import END, GAP, LEAD_IN, OPENS
from ramtool.history.imputation.pools import PackedPools
from ramtool.history.imputation.recorded_jobs import recorded_jobs

# Gaps within these log ratios of the usual one are like it, and count towards its scatter.
_ALIKE, _SINGLE = 0.25, 0.45
_FEWEST_GAPS, USUAL_SCATTER, _LEAST_SCATTER = 5, 0.15, 0.05
# A gap is long beyond this many standard deviations, and this ratio.
_LONG_DEVIATIONS, _LONG_RATIO = 3.0, 1.45
# Unless a third of the long gaps are longer than this, they are jobs that ran late.
_DOUBLE = 1.8
# Where work is booked late, this share of the gaps is long for that reason alone.
_BOOKED_VERY_LATE = 0.01
# A task with fewer jobs on record than this share of those due is taken to have none.
_HARDLY_RECORDED = 0.05
# A job that fell due within this many errors of booking before the end may be done, and yet to be booked.
_AWAITED = 3.0
MOST_HIDDEN_JOBS = 2_000


class JobCycles:
    """`stretches` has the columns of `job_sampler`, and its odds are yet to be set. Fills the pools' CYCLE column."""

    def __init__(
        self, fleet: Fleet, pools: PackedPools, parts: Sequence[str], serials: Sequence[str], positions: Sequence[str]
    ) -> None:
        self.by_task = recorded_jobs(fleet, pools, parts, serials, positions)
        self.tasks = tuple(self.by_task)
        self.cycles = [cycle for own in self.by_task.values() for cycle in own]
        for number, cycle in enumerate(self.cycles):
            pools.index[cycle.pools, columns.CYCLE] = number
        self.members = np.array([pool for cycle in self.cycles for pool in cycle.pools], dtype=np.int64)
        self.member_starts = np.cumsum([0, *(len(cycle.pools) for cycle in self.cycles)])

        self.recorded = np.array([sum(len(cycle.jobs) for cycle in own) for own in self.by_task.values()])
        self.hours = np.array([sum(c.closes - c.opens for c in own) for own in self.by_task.values()])
        due = np.array([sum((c.closes - c.opens) / c.interval for c in own) for own in self.by_task.values()])
        self.unrecorded = self.recorded < _HARDLY_RECORDED * due
        self.gaps = [np.array([gap for cycle in own for gap in cycle.gaps]) for own in self.by_task.values()]
        self.ratios, self.scatter, self.measured = _usual_gaps(self.gaps)
        # The error of a booked date in each cycle, and the scatter of the jobs themselves.
        self._errors, self._scatter = np.zeros(len(self.cycles)), self.scatter
        if booked_late := pools.events[:, columns.ERROR].any():
            timing = allow_for_delays(fleet, serials, pools, list(self.by_task.values()), self.ratios, self.scatter)
            self.ratios, self._errors = timing.ratios, timing.errors
            self._scatter = max(timing.scatter, _LEAST_SCATTER) if self.measured else self.scatter
        rows = np.array(list(self._stretches(True)), dtype=float).reshape(-1, 11)
        gaps = rows[~self.unrecorded[rows[:, 0].astype(np.intp)] & (rows[:, 1] + rows[:, 2 + LEAD_IN] == 0), 2:]
        explained = booked_late and len(gaps) < _BOOKED_VERY_LATE * self.recorded.sum()
        if explained or 3 * np.sum(gaps[:, END] - gaps[:, OPENS] > _DOUBLE * gaps[:, GAP]) < len(gaps):
            rows = np.array(list(self._stretches(False)), dtype=float).reshape(-1, 11)
        self.stretches, self.task_of_stretch = rows[:, 2:].copy(), rows[:, 0].astype(np.intp)
        # The stretches at the end of the record whose jobs are yet to be booked.
        self.awaited = rows[:, 1] > 0

    @property
    def blur(self) -> np.ndarray:
        """The error of a booked date over each cycle's gap."""
        ratios = np.repeat(self.ratios, [len(own) for own in self.by_task.values()])
        return np.asarray(self._errors / (ratios * [cycle.interval for cycle in self.cycles]))

    def _stretches(self, long_gaps: bool) -> Iterator[tuple[float, ...]]:
        number = 0
        for task, own in enumerate(self.by_task.values()):
            unrecorded = bool(self.unrecorded[task])
            overdue = any(cycle.closes - cycle.opens > _LONG_RATIO * cycle.interval for cycle in own)
            for cycle in own:
                gap, jobs = self.ratios[task] * cycle.interval, [] if unrecorded else cycle.jobs
                scatter, error = self._scatter, self._errors[number]
                longest = gap * max(math.exp(_LONG_DEVIATIONS * scatter), _LONG_RATIO) if long_gaps else math.inf
                # After a few jobs the commissioning date says nothing more of when the next was due.
                starts = [cycle.born if cycle.opens - cycle.born < 3 * gap else math.nan, *(last for _, last in jobs)]
                ends = [*(first for first, _ in jobs), cycle.closes]
                for place, (start, end) in enumerate(zip(starts, ends, strict=True)):
                    opens = start if place else cycle.opens
                    long = overdue if unrecorded else end - opens > longest
                    closed = place < len(jobs)
                    awaited = not closed and place > 0 and 0 < end - start - gap < _AWAITED * error
                    if (long or awaited or not start >= opens) and 0 < end - opens < MOST_HIDDEN_JOBS * gap:
                        yield task, awaited, number, start, opens, end, closed, gap, scatter, 0.0, not (long or awaited)
                number += 1


def _usual_gaps(by_task: list[np.ndarray]) -> tuple[np.ndarray, float, bool]:
    """Each task's median gap over its interval, the standard deviation of its log, and whether records gave them."""

    def near(logs: np.ndarray, centre: float, reach: float) -> np.ndarray:
        return logs[np.abs(logs - centre) < reach]

    logs = [np.log(gaps) for gaps in by_task]
    single = near(np.concatenate([[], *logs]), 0.0, _SINGLE)
    centres = np.full(len(logs), np.median(single) if len(single) >= _FEWEST_GAPS else 0.0)
    for task, own in enumerate(logs):
        if len(own) >= _FEWEST_GAPS:
            # A task may be done regularly at another interval than its table says.
            around = near(own, float(np.sort(own)[(len(own) - 1) // 2]), _ALIKE)
            if len(around) > 2 * len(near(own, centres[task], _ALIKE)):
                centres[task] = np.median(around)
    errors = near(np.concatenate([[], *(own - centre for own, centre in zip(logs, centres, strict=True))]), 0, _SINGLE)
    if len(errors) < _FEWEST_GAPS:
        return np.exp(centres), USUAL_SCATTER, False
    return np.exp(centres), max(1.4826 * float(np.median(np.abs(errors))), _LEAST_SCATTER), True
