"""The usual gap between a task's jobs, and the stretches of record that may hide others."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ramtool.domain.records import Fleet
from ramtool.history.imputation import pools as columns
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
_FEWEST_TO_SPLIT = 50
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
        # The error of a booked date over each cycle's gap.
        self.blur = np.zeros(len(self.cycles))
        self._scatters = self._with_booking_errors(pools)
        rows = np.array(list(self._stretches(True)), dtype=float).reshape(-1, 10)
        gaps = rows[~self.unrecorded[rows[:, 0].astype(np.intp)] & (rows[:, 1 + LEAD_IN] == 0), 1:]
        booked_late = pools.events[:, columns.ERROR].any() and len(gaps) < _BOOKED_VERY_LATE * self.recorded.sum()
        if booked_late or 3 * np.sum(gaps[:, END] - gaps[:, OPENS] > _DOUBLE * gaps[:, GAP]) < len(gaps):
            rows = np.array(list(self._stretches(False)), dtype=float).reshape(-1, 10)
        self.stretches, self.task_of_stretch = rows[:, 1:].copy(), rows[:, 0].astype(np.intp)

    def _with_booking_errors(self, pools: PackedPools) -> np.ndarray:
        """Each cycle's scatter. Late booking widens short gaps most, which also measures it: the pools' is rescaled."""
        scatters, errors = np.full(len(self.cycles), self.scatter), pools.events[:, columns.ERROR]
        owner = pools.index[pools.pool_of_event, columns.CYCLE]
        if not errors[owner >= 0].any():
            return scatters
        sums, rows = (np.bincount(owner + 1, weights, len(scatters) + 1)[1:] for weights in (errors, None))
        ratios = np.repeat(self.ratios, [len(own) for own in self.by_task.values()])
        relative = sums / np.maximum(rows, 1) / (ratios * [cycle.interval for cycle in self.cycles])
        gaps = [np.array(cycle.gaps) / ratio for cycle, ratio in zip(self.cycles, ratios, strict=True)]
        own, factor = _split_scatter(np.concatenate(gaps), np.repeat(relative, [len(one) for one in gaps]))
        errors *= factor
        self.blur = max(factor, 1) * relative
        return np.hypot(own or self.scatter, factor * relative).clip(max=_SINGLE)

    def _stretches(self, long_gaps: bool) -> Iterator[tuple[float, ...]]:
        number = 0
        for task, own in enumerate(self.by_task.values()):
            unrecorded = bool(self.unrecorded[task])
            overdue = any(cycle.closes - cycle.opens > _LONG_RATIO * cycle.interval for cycle in own)
            for cycle in own:
                gap, jobs = self.ratios[task] * cycle.interval, [] if unrecorded else cycle.jobs
                scatter = self._scatters[number]
                longest = gap * max(math.exp(_LONG_DEVIATIONS * scatter), _LONG_RATIO) if long_gaps else math.inf
                # After a few jobs the commissioning date says nothing more of when the next was due.
                starts = [cycle.born if cycle.opens - cycle.born < 3 * gap else math.nan, *(last for _, last in jobs)]
                ends = [*(first for first, _ in jobs), cycle.closes]
                for place, (start, end) in enumerate(zip(starts, ends, strict=True)):
                    opens = start if place else cycle.opens
                    long = overdue if unrecorded else end - opens > longest
                    if (long or not start >= opens) and 0 < end - opens < MOST_HIDDEN_JOBS * gap:
                        yield task, number, start, opens, end, place < len(jobs), gap, scatter, 0.0, not long
                number += 1


def _split_scatter(gaps: np.ndarray, errors: np.ndarray) -> tuple[float | None, float]:
    """The scatter of the jobs themselves, and the factor on the booking errors, that explain the short gaps best.

    Both are over the usual gap. Only gaps shorter than that are used, since longer ones may hide a job.
    """
    short = gaps < 1
    if short.sum() < _FEWEST_TO_SPLIT:
        return None, 1.0
    values, share = np.unique(errors[short].round(2), return_inverse=True)
    counts, shortfalls = np.bincount(share), np.bincount(share, 1 - gaps[short])
    own, factor = np.meshgrid(np.geomspace(_LEAST_SCATTER, 0.4, 15), np.geomspace(0.4, 2.5, 15))
    # The mean shortfall of a Laplace variable.
    means = np.hypot(own[..., None], factor[..., None] * values) / math.sqrt(2)
    loglik = -(counts * np.log(means) + shortfalls / means).sum(axis=-1) - (np.log(factor) / 0.4) ** 2 / 2
    return float(own.flat[loglik.argmax()]), float(factor.flat[loglik.argmax()])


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
