"""Each task's recorded jobs on each installation, and the stretches between them that may hide others."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet, Task
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.pools import PackedPools
from ramtool.history.life_table import FAILED, REPLACED

# Preventive rows within this share of the interval belong to one job.
_ONE_JOB = 0.05
# Gaps within these log ratios of the usual one are like it, and count towards its scatter.
_ALIKE, _SINGLE = 0.25, 0.45
_FEWEST_GAPS, _USUAL_SCATTER, _LEAST_SCATTER = 5, 0.15, 0.05
# A gap is long beyond this many standard deviations, and this ratio.
_LONG_DEVIATIONS, _LONG_RATIO = 3.0, 1.45
# A task with fewer jobs on record than this share of those due is taken to have none.
_HARDLY_RECORDED = 0.05
# The share of replacements that must come one interval after a failure, for a task to count as age-based.
_AGE_BASED = 0.75
MOST_HIDDEN_JOBS = 2_000


@dataclass
class JobCycle:
    """Pools that one task renews together on one installation. Times are operating hours."""

    task: str
    interval: float
    pools: list[int]
    born: float = -math.inf
    opens: float = 0.0
    closes: float = 0.0
    # The first and the last row of each recorded job.
    jobs: list[tuple[float, float]] = field(default_factory=list)

    @property
    def gaps(self) -> list[float]:
        """Over the interval."""
        starts = [self.born if self.born == self.opens else math.nan, *(last for _, last in self.jobs)]
        gaps = ((first - start) / self.interval for start, (first, _) in zip(starts, self.jobs, strict=False))
        return [gap for gap in gaps if gap > 0]


class JobCycles:
    """`stretches` has the columns of `job_sampler`, and its odds are yet to be set. Fills the pools' CYCLE column."""

    def __init__(
        self, fleet: Fleet, pools: PackedPools, parts: Sequence[str], serials: Sequence[str], positions: Sequence[str]
    ) -> None:
        self._pools = pools
        by_task: dict[str, list[JobCycle]] = defaultdict(list)
        for cycle in _cycles(fleet, pools, parts, serials, positions):
            by_task[cycle.task].append(cycle)
        age_based = self._age_based(by_task)
        self.by_task = {task: self._with_jobs(own) for task, own in sorted(by_task.items()) if task not in age_based}
        self.tasks = tuple(self.by_task)
        self.cycles = [cycle for own in self.by_task.values() for cycle in own]
        for number, cycle in enumerate(self.cycles):
            pools.index[cycle.pools, columns.CYCLE] = number
        self.members = np.array([pool for cycle in self.cycles for pool in cycle.pools], dtype=np.int64)
        self.member_starts = np.cumsum([0, *(len(cycle.pools) for cycle in self.cycles)])

        self.recorded = np.array([sum(len(cycle.jobs) for cycle in own) for own in self.by_task.values()])
        due = np.array([sum((c.closes - c.opens) / c.interval for c in own) for own in self.by_task.values()])
        self.unrecorded = self.recorded < _HARDLY_RECORDED * due
        self.gaps = [np.array([gap for cycle in own for gap in cycle.gaps]) for own in self.by_task.values()]
        self.ratios, self.scatter, self.measured = _usual_gaps(self.gaps)
        self.long_ratio = max(math.exp(_LONG_DEVIATIONS * self.scatter), _LONG_RATIO)
        rows = list(self._stretches())
        self.stretches = np.array([row[1:] for row in rows], dtype=float).reshape(-1, 9)
        self.task_of_stretch = np.array([row[0] for row in rows], dtype=np.intp)

    def _stretches(self) -> Iterator[tuple[float, ...]]:
        number = 0
        for task, own in enumerate(self.by_task.values()):
            usual, unrecorded = self.ratios[task] * self.long_ratio, self.unrecorded[task]
            overdue = any(cycle.closes - cycle.opens > usual * cycle.interval for cycle in own)
            for cycle in own:
                gap, jobs = self.ratios[task] * cycle.interval, [] if unrecorded else cycle.jobs
                # After a few jobs the commissioning date says nothing more of when the next was due.
                starts = [cycle.born if cycle.opens - cycle.born < 3 * gap else math.nan, *(last for _, last in jobs)]
                ends = [*(first for first, _ in jobs), cycle.closes]
                for place, (start, end) in enumerate(zip(starts, ends, strict=True)):
                    opens = start if place else cycle.opens
                    long = overdue if unrecorded else end - opens > usual * cycle.interval
                    if (long or not start >= opens) and 0 < end - opens < MOST_HIDDEN_JOBS * gap:
                        yield task, number, start, opens, end, place < len(jobs), gap, self.scatter, 0.0, not long
                number += 1

    def _preventive(self, pool: int) -> list[tuple[float, float]]:
        row = self._pools.index[pool]
        events = self._pools.events[row[columns.FIRST_EVENT] : row[columns.LAST_EVENT]].tolist()
        return [(hours, quantity) for hours, outcome, quantity, *_ in events if outcome == REPLACED]

    def _with_jobs(self, cycles: list[JobCycle]) -> list[JobCycle]:
        """Where the records show the positions of a task renewed on different days, each has a cycle of its own."""
        rows = {pool: self._preventive(pool) for cycle in cycles for pool in cycle.pools}
        widths = self._pools.index[:, columns.LAST_SOCKET], self._pools.index[:, columns.FIRST_SOCKET]

        def visits(cycle: JobCycle) -> list[list[tuple[float, float]]]:
            found: list[list[tuple[float, float]]] = []
            for row in sorted(row for pool in cycle.pools for row in rows[pool]):
                if not found or row[0] - found[-1][0][0] > _ONE_JOB * cycle.interval:
                    found.append([])
                found[-1].append(row)
            return found

        def jobs(cycle: JobCycle) -> tuple[list[list[tuple[float, float]]], int]:
            pieces = int((widths[0][cycle.pools] - widths[1][cycle.pools]).sum())
            whole = [one for one in visits(cycle) if 2 * len(one) > len(cycle.pools)]
            whole = [one for one in whole if 2 * sum(quantity for _, quantity in one) > pieces]
            return whole, sum(map(len, whole))

        found = [jobs(cycle) for cycle in cycles]
        due = sum(len(c.pools) * (c.closes - c.opens) / c.interval for c in cycles)
        total = sum(map(len, rows.values()))
        if 2 * sum(count for _, count in found) < total and 2 * total > due:
            cycles = [
                JobCycle(c.task, c.interval, [pool], c.born, c.opens, c.closes) for c in cycles for pool in c.pools
            ]
            found = [jobs(cycle) for cycle in cycles]
        for cycle, (whole, _) in zip(cycles, found, strict=True):
            cycle.jobs = [(one[0][0], one[-1][0]) for one in whole if one[0][0] >= cycle.opens]
        return cycles

    def _age_based(self, by_task: dict[str, list[JobCycle]]) -> set[str]:
        """Tasks whose clock a failure restarts. Their long gaps hide nothing."""
        pools, names = self._pools, list(by_task)
        task, interval = np.full(len(pools.index), -1), np.ones(len(pools.index))
        for number, cycles in enumerate(by_task.values()):
            for cycle in cycles:
                task[cycle.pools], interval[cycle.pools] = number, cycle.interval
        owner, hours, outcome = pools.pool_of_event, pools.events[:, columns.HOURS], pools.events[:, columns.OUTCOME]
        after_failure = (np.diff(owner) == 0) & (outcome[:-1] == FAILED) & (outcome[1:] == REPLACED)
        rows = np.flatnonzero(after_failure & (pools.widths[owner[1:]] == 1) & (task[owner[1:]] >= 0)) + 1
        on_time = hours[rows] - hours[rows - 1] > math.exp(-_ALIKE) * interval[owner[rows]]
        cases, timely = (np.bincount(task[owner[rows]], weights, len(names)) for weights in (None, on_time))
        usual = cases.sum() >= _FEWEST_GAPS and timely.sum() >= _AGE_BASED * cases.sum()
        own = np.where(cases >= 4 * _FEWEST_GAPS, timely >= _AGE_BASED * cases, usual & (2 * timely >= cases))
        return {name for name, found in zip(names, own, strict=True) if found}


def _cycles(
    fleet: Fleet, pools: PackedPools, parts: Sequence[str], serials: Sequence[str], positions: Sequence[str]
) -> list[JobCycle]:
    """A pool belongs to the most frequent task that replaces all of it."""
    hierarchy = AssetHierarchy(fleet)
    covering: dict[tuple[str, str, str], list[Task]] = defaultdict(list)
    for task in fleet.tasks.values():
        if not task.proposed and (task.interval_hours or task.interval_days or task.interval_months):
            for item in hierarchy.replaced_by(task):
                covering[item.machine, item.position, item.part].append(task)
    found: dict[tuple[int, str], JobCycle] = {}
    held, times = pools.places[:, 1].tolist(), pools.times.tolist()
    for pool, (_, _, first, last, part, serial, _) in enumerate(pools.index.tolist() if covering else ()):
        installation = fleet.installations[serials[serial]]
        keys = [(installation.machine, positions[position], parts[part]) for position in set(held[first:last])]
        tasks = [task for task in covering.get(keys[0], ()) if all(task in covering.get(key, ()) for key in keys[1:])]
        if tasks:
            interval, name = min((task.interval_on(installation), task.task) for task in tasks)
            born, _, opens, closes = times[pool]
            cycle = found.setdefault((serial, name), JobCycle(name, interval, [], born, opens, closes))
            cycle.pools.append(pool)
            cycle.opens = min(cycle.opens, opens)
    return list(found.values())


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
        return np.exp(centres), _USUAL_SCATTER, False
    return np.exp(centres), max(1.4826 * float(np.median(np.abs(errors))), _LEAST_SCATTER), True
