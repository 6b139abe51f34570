"""Weighs "done but not recorded" against "not done", for long gaps and for tasks with no job on record."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy import special

from ramtool.history.flaws.results import MISSING_JOBS, NO_PREVENTIVE, Flaw, FlawEvidence, FlawSubject
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.chain import Chain
from ramtool.history.imputation.job_cycles import JobCycles
from ramtool.history.imputation.job_sampler import END, GAP, LEAD_IN, ODDS, OPENS, OWNER, SCATTER
from ramtool.history.imputation.priors import mixture_share
from ramtool.history.life_table import REPLACED

# The tasks table says that the work is done, which counts as this many cases for and against.
_IMAGINED = (1.5, 0.5)
# With a smaller share of long gaps hiding a job, all are taken as they stand.
_LEAST_SHARE = 0.3
# A reading is in doubt below this probability, or if it is expected to be wrong for this share of a task's record.
_SURE, _MOST_MISREAD = 0.95, 0.15
# Factors tried on the gap and on its scatter, where no recorded job gives them, and the most stretches used.
_GAP_FACTORS, _SCATTER_FACTORS, _MOST_TRIED = (0.94, 1.06), (0.6, 1.5), 800
_GAP_RANGE, _SCATTER_RANGE = (0.7, 1.45), (0.04, 0.35)


class HiddenJobs:
    """The stretches with their present odds. "code/task" in `overruled` reverses the reading for that task."""

    def __init__(self, cycles: JobCycles, overruled: Collection[str], weighable: bool) -> None:
        """Unless the failures are `weighable`, the records are taken as they stand, and in doubt."""
        self._weighable = weighable
        self._cycles, self._task = cycles, cycles.task_of_stretch
        self.stretches = cycles.stretches.copy()
        self._long = self.stretches[:, LEAD_IN] == 0
        self._unrecorded = cycles.unrecorded[self._task] & self._long
        self._gaps = self._long & ~self._unrecorded
        codes = [NO_PREVENTIVE if unrecorded else MISSING_JOBS for unrecorded in cycles.unrecorded]
        self._refused = np.array([code in overruled for code in codes], dtype=bool)
        names = zip(codes, cycles.tasks, strict=True)
        self._reversed = np.array([f"{code}/{task}" in overruled for code, task in names], dtype=bool)
        # The posterior log odds that the jobs of each stretch were done.
        self._odds = np.zeros(len(self.stretches))
        self._done, self._ratio = np.ones(len(cycles.tasks), dtype=bool), 1.0
        self.stretches[:, ODDS] = np.inf

    @property
    def any_unrecorded(self) -> bool:
        return bool(self._unrecorded.any())

    @property
    def without_unrecorded(self) -> np.ndarray:
        return self.stretches[~self._unrecorded]

    @property
    def share(self) -> float:
        """Of the time under tasks that lies in stretches with hidden jobs."""
        filled = self.stretches[self._long & (self.stretches[:, ODDS] > -np.inf)]
        whole = sum(cycle.closes - cycle.opens for cycle in self._cycles.cycles)
        return float((filled[:, END] - filled[:, OPENS]).sum() / whole) if len(filled) else 0.0

    @property
    def filled_cycles(self) -> np.ndarray:
        return self.stretches[self._long & (self.stretches[:, ODDS] > -np.inf), OWNER].astype(np.intp)

    def weigh(self, logliks: np.ndarray, if_never_done: np.ndarray | None) -> None:
        """`logliks` are under fits that assume the jobs, and `if_never_done` under fits that do not."""
        tasks, task = len(self._cycles.tasks), self._task
        ratios = logliks[:, 0] - logliks[:, 1]
        share = mixture_share(ratios[self._gaps], *_IMAGINED)
        self._odds = ratios + special.logit(share)
        self._done = np.full(tasks, share >= _LEAST_SHARE)
        self.stretches[self._gaps, ODDS] = special.logit(share) if share >= _LEAST_SHARE else np.inf
        if if_never_done is not None:
            rows, listed = self._unrecorded, np.unique(task[self._unrecorded])
            fits = np.array(
                [
                    [np.bincount(task[rows], one[rows, side], tasks) for side in (0, 1)]
                    for one in (logliks, if_never_done)
                ]
            )
            by_task = np.subtract(*fits.max(axis=0))
            by_task += special.logit(mixture_share(by_task[listed], *_IMAGINED))
            self._odds[rows], self._done[listed] = by_task[task[rows]], by_task[listed] > 0
            self.stretches[rows, ODDS] = np.inf

    def settle(self) -> None:
        """Keep the jobs only where they stand, by the evidence or by the analyst's word."""
        self.stretches[self._long & ~self._applied[self._task], ODDS] = -np.inf
        # Before a late record, a task that is never done left no job either.
        never = self._cycles.unrecorded & ~self._applied
        self.stretches[never[self._task], ODDS] = -np.inf

    @property
    def _applied(self) -> np.ndarray:
        return ((self._done & self._weighable) != self._reversed) & ~self._refused

    def fit_timing(self, chain: Chain) -> None:
        """One step uphill in the marginal likelihood, for the gap and its scatter where no record gives them."""
        rows = np.flatnonzero(self._unrecorded & (self.stretches[:, ODDS] > 0))
        if self._cycles.measured or not len(rows):
            return
        tried = self.stretches[rows[:: len(rows) // _MOST_TRIED + 1]]

        def value(column: int, factor: float) -> float:
            changed = tried.copy()
            changed[:, column] *= factor
            # The table's interval holds within about 10%, unless the failures show otherwise.
            return float(
                chain.jobs(changed)[2][:, 0].sum() - 50 * np.log(self._ratio * (factor if column == GAP else 1)) ** 2
            )

        for column, (down, up) in ((GAP, _GAP_FACTORS), (SCATTER, _SCATTER_FACTORS)):
            logs = np.log([down, 1.0, up])
            values = [value(column, factor) for factor in (down, 1.0, up)]
            bend, slope, _ = np.polyfit(logs, values, 2)
            best = np.clip(-slope / (2 * bend), 1.5 * logs[0], 1.5 * logs[2]) if bend < 0 else logs[np.argmax(values)]
            if max(values) - values[1] < 1 and column == SCATTER:
                continue
            now, limits = (self._ratio, _GAP_RANGE) if column == GAP else (tried[0, SCATTER], _SCATTER_RANGE)
            factor = float(np.clip(now * np.exp(best), *limits) / now)
            self._ratio *= factor if column == GAP else 1
            self.stretches[self._unrecorded, column] *= factor
            tried[:, column] *= factor

    def flaws(self, chain: Chain, drawn: np.ndarray, parts: Sequence[str]) -> list[Flaw]:
        """`drawn` is the mean number of jobs drawn in each stretch, while all were assumed."""
        found = []
        for code, rows in ((NO_PREVENTIVE, self._unrecorded), (MISSING_JOBS, self._gaps)):
            if not rows.any():
                continue
            tasks = np.unique(self._task[rows]).tolist()
            subjects = [self._subject(task, rows & (self._task == task), drawn) for task in tasks]
            applied = [task for task, subject in zip(tasks, subjects, strict=True) if subject.applied]
            doubted = [task for task, subject in zip(tasks, subjects, strict=True) if subject.in_doubt]
            first = self.stretches[rows][0]
            figures = {
                "recorded": float(self._cycles.recorded[tasks if code == NO_PREVENTIVE else slice(None)].sum()),
                "unrecorded": sum(subject.figures["unrecorded"] for subject in subjects),
                "log_odds": sum(subject.figures["log_odds"] for subject in subjects),
                "gaps": float(rows.sum()),
                "gap_ratio": float(np.median(self._cycles.ratios)) * (self._ratio if code == NO_PREVENTIVE else 1),
                "scatter": float(first[SCATTER]),
            }
            evidence = self._failures_by_age(chain, tasks) if code == NO_PREVENTIVE else self._gap_counts()
            affected = [self._parts_of(chain, rows & np.isin(self._task, own), parts) for own in (applied, doubted)]
            found.append(Flaw(code, bool(applied), figures, evidence, tuple(subjects), *affected))
        return found

    def _subject(self, task: int, rows: np.ndarray, drawn: np.ndarray) -> FlawSubject:
        cycles, odds, own = self._cycles, self._odds[rows], self.stretches[rows]
        if cycles.unrecorded[task]:
            log_odds, in_doubt = odds[0], special.expit(abs(odds[0])) < _SURE
        else:
            misread = special.expit(-np.abs(odds) if self._done[task] else odds) @ (own[:, END] - own[:, OPENS])
            whole = sum(cycle.closes - cycle.opens for cycle in cycles.by_task[cycles.tasks[task]])
            log_odds, in_doubt = odds.sum(), misread > _MOST_MISREAD * whole
        figures = {"recorded": cycles.recorded[task], "unrecorded": drawn[rows].sum().round(), "log_odds": log_odds}
        figures["gap_ratio"] = cycles.ratios[task] * (self._ratio if cycles.unrecorded[task] else 1)
        chosen = self._reversed[task] or self._refused[task]
        return FlawSubject(
            cycles.tasks[task],
            bool(self._applied[task]),
            bool((in_doubt or not self._weighable) and not chosen),
            {name: float(value) for name, value in figures.items()},
        )

    def _parts_of(self, chain: Chain, rows: np.ndarray, parts: Sequence[str]) -> tuple[str, ...]:
        index = chain.pools.index
        held = index[np.isin(index[:, columns.CYCLE], self.stretches[rows, OWNER]), columns.PART]
        return tuple(parts[part] for part in np.unique(held).tolist())

    def _gap_counts(self) -> FlawEvidence:
        """The gaps between recorded jobs, and how they would lie if each were one interval."""
        cycles, edges = self._cycles, np.arange(0, 4.01, 0.1)
        gaps = np.concatenate(cycles.gaps)
        below = special.ndtr(np.log(np.maximum(edges, 1e-9) / cycles.ratios[:, None]) / cycles.scatter)
        expected = np.array([len(own) for own in cycles.gaps]) @ np.diff(below)
        observed = np.histogram(np.minimum(gaps, edges[-1]), edges)[0]
        return _evidence((edges[:-1] + edges[1:]) / 2, observed, expected)

    def _failures_by_age(self, chain: Chain, tasks: list[int]) -> FlawEvidence:
        """Failures for each piece and interval against the machine's age in intervals. Jobs make this a saw-tooth."""
        pools, cycles, edges = chain.pools, self._cycles, np.arange(0, 4.01, 0.125)
        names = {cycles.tasks[task] for task in tasks}
        interval = np.full(len(pools.index), np.nan)
        for cycle in (cycle for cycle in cycles.cycles if cycle.task in names and np.isfinite(cycle.born)):
            interval[cycle.pools] = cycle.interval
        born, _, opens, closes, _ = pools.times.T
        owner, used = pools.pool_of_event, np.isfinite(interval)
        failed = (pools.events[:, columns.OUTCOME] != REPLACED) & used[owner]
        ages = (pools.events[failed, columns.HOURS] - born[owner[failed]]) / interval[owner[failed]]
        low, high = (((ends[used] - born[used]) / interval[used])[:, None] for ends in (opens, closes))
        exposure = pools.widths[used] @ np.diff(np.clip(edges, low, high))
        seen, failures = exposure > 0, np.histogram(ages, edges)[0]
        mean = np.full(seen.sum(), failures.sum() / max(exposure.sum(), 1e-9))
        return _evidence((edges[:-1] + edges[1:])[seen] / 2, failures[seen] / exposure[seen], mean)


def _evidence(*series: np.ndarray) -> FlawEvidence:
    return FlawEvidence(*(tuple(values.astype(float).tolist()) for values in series))
