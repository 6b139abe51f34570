"""Weighs "done but not recorded" against "not done", for long gaps and for tasks with no job on record."""

from collections.abc import Collection

import numpy as np
from scipy import special

from ramtool.history.flaws.results import MISSING_JOBS, NO_PREVENTIVE
from ramtool.history.imputation.chain import Chain
from ramtool.history.imputation.job_cycles import USUAL_SCATTER, JobCycles
from ramtool.history.imputation.job_sampler import END, GAP, LEAD_IN, ODDS, OPENS, SCATTER
from ramtool.history.imputation.priors import mixture_share

# Fewer failures in a fleet say nothing of hidden jobs or of ages at a late start. Below the second number the odds
# rest on lives fitted to the same few failures, so every reading is in doubt.
FEWEST_FLEET_FAILURES, _SURE_FLEET_FAILURES = 10, 50
# The tasks table says that the work is done, which counts as this many cases for and against.
_IMAGINED = (1.5, 0.5)
# With a smaller share of long gaps hiding a job, all are taken as they stand.
_LEAST_SHARE = 0.3
# A reading is in doubt below this probability, or if it is expected to be wrong for this share of a task's record.
_SURE, _MOST_MISREAD = 0.95, 0.15
# Where no recorded job gives the gap (over the interval) and its scatter: the log step tried, and the prior's median
# and log standard deviation.
_TIMING = {GAP: (0.06, 1.0, 0.12), SCATTER: (0.4, USUAL_SCATTER, 0.35)}
_MOST_TRIED = 400


class HiddenJobs:
    """The stretches with their present odds, and each task's reading. Until `weigh`, every job is assumed.

    "code/task" in `overruled` reverses the reading for that task. `failures` are the whole fleet's.
    """

    def __init__(self, cycles: JobCycles, overruled: Collection[str], failures: int) -> None:
        self.cycles, self._task = cycles, cycles.task_of_stretch
        self.weighable, self.thin = failures >= FEWEST_FLEET_FAILURES, failures < _SURE_FLEET_FAILURES
        self.stretches = cycles.stretches.copy()
        self.stretches[:, ODDS] = np.inf
        # The stretches of tasks with no job on record, and the long gaps of the others.
        self.unrecorded = (self.stretches[:, LEAD_IN] == 0) & cycles.unrecorded[self._task]
        self.gaps = (self.stretches[:, LEAD_IN] == 0) & ~self.unrecorded & ~cycles.awaited
        codes = [NO_PREVENTIVE if unrecorded else MISSING_JOBS for unrecorded in cycles.unrecorded]
        self._refused = np.array([code in overruled for code in codes], dtype=bool)
        names = zip(codes, cycles.tasks, strict=True)
        self._reversed = np.array([f"{code}/{task}" in overruled for code, task in names], dtype=bool)
        self._done, self._unsure = np.ones(len(codes), dtype=bool), np.zeros(len(codes), dtype=bool)
        # For each task, the posterior log odds that its jobs were done, summed over its long gaps.
        self.log_odds = np.zeros(len(codes))
        # The gap that the failures suggest for the tasks with no job on record, over the one first assumed.
        self.gap_factor = 1.0

    @property
    def any_unrecorded(self) -> bool:
        return bool(self.unrecorded.any())

    @property
    def without_unrecorded(self) -> np.ndarray:
        return self.stretches[~self.unrecorded]

    @property
    def filled(self) -> np.ndarray:
        """The stretches in which jobs are drawn within the record."""
        return (self.unrecorded | self.gaps) & (self.stretches[:, ODDS] > -np.inf)

    @property
    def share(self) -> float:
        """Of the time under tasks that lies in those."""
        lengths = (self.stretches[:, END] - self.stretches[:, OPENS])[self.filled]
        return float(lengths.sum() / self.cycles.hours.sum()) if len(lengths) else 0.0

    @property
    def applied(self) -> np.ndarray:
        return ((self._done & self.weighable) != self._reversed) & ~self._refused

    @property
    def in_doubt(self) -> np.ndarray:
        """The analyst's word settles it."""
        return (self._unsure | self.thin) & ~self._reversed & ~self._refused

    def weigh(self, logliks: np.ndarray, if_never_done: np.ndarray | None) -> None:
        """Keep the jobs only where they stand. `logliks` are under fits that assume them, and `if_never_done` not."""

        def by_task(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
            return np.bincount(self._task[rows], values[rows], len(self._done))

        ratios, lengths = logliks[:, 0] - logliks[:, 1], self.stretches[:, END] - self.stretches[:, OPENS]
        share = mixture_share(ratios[self.gaps], *_IMAGINED)
        odds, self._done[:] = ratios + special.logit(share), share >= _LEAST_SHARE
        misread = special.expit(-np.abs(odds) if share >= _LEAST_SHARE else odds) * lengths
        self.log_odds = by_task(self.gaps, odds).astype(float)
        self._unsure = by_task(self.gaps, misread) > _MOST_MISREAD * self.cycles.hours
        self.stretches[self.gaps & ~self._reversed[self._task], ODDS] = special.logit(share)
        if if_never_done is not None:
            listed = np.unique(self._task[self.unrecorded])
            done, not_done = (
                np.maximum(by_task(self.unrecorded, logliks[:, side]), by_task(self.unrecorded, if_never_done[:, side]))
                for side in (0, 1)
            )
            odds = (done - not_done)[listed] + special.logit(mixture_share((done - not_done)[listed], *_IMAGINED))
            self.log_odds[listed], self._done[listed] = odds, odds > 0
            self._unsure[listed] = special.expit(np.abs(odds)) < _SURE
        # Before a late record, a task that is never done left no job either.
        dropped = (self.gaps | self.cycles.unrecorded[self._task]) & ~self.applied[self._task]
        self.stretches[dropped, ODDS] = -np.inf

    def fit_timing(self, chain: Chain) -> None:
        """One step uphill in the marginal likelihood, for the gap and its scatter where no record gives them."""
        rows = np.flatnonzero(self.unrecorded & self.filled)
        if self.cycles.measured or not len(rows):
            return
        tried = rows[:: len(rows) // _MOST_TRIED + 1]

        def loglik(column: int, log_factor: float) -> float:
            changed = self.stretches[tried]
            changed[:, column] *= np.exp(log_factor)
            return float(chain.jobs(changed)[2][:, 0].sum())

        for column, (step, usual, deviation) in _TIMING.items():
            now = np.log(self.gap_factor if column == GAP else self.stretches[rows[0], SCATTER]) - np.log(usual)
            logs = np.array([-step, 0, step])
            values = np.array([loglik(column, log) for log in logs]) - ((now + logs) / deviation) ** 2 / 2
            bend, slope, _ = np.polyfit(logs, values, 2)
            best = np.clip(-slope / (2 * bend), -1.5 * step, 1.5 * step) if bend < 0 else logs[values.argmax()]
            factor = float(np.exp(np.clip(now + best, -3 * deviation, 3 * deviation) - now))
            self.gap_factor *= factor if column == GAP else 1
            self.stretches[self.unrecorded, column] *= factor
