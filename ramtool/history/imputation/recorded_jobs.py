"""Which pools each task renews together on each installation, and its jobs on record."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet, Task
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.pools import PackedPools
from ramtool.history.life_table import FAILED, REPLACED

# Preventive rows within this share of the interval belong to one job.
_ONE_JOB = 0.05
# A task is age-based if this share of its replacements after a failure come at least this share of an interval later.
_AGE_BASED, _ON_TIME, _FEWEST_CASES = 0.75, 0.78, 5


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


def recorded_jobs(
    fleet: Fleet, pools: PackedPools, parts: Sequence[str], serials: Sequence[str], positions: Sequence[str]
) -> dict[str, list[JobCycle]]:
    """By task. Where the records show its positions renewed on different days, each has a cycle of its own."""
    by_task: dict[str, list[JobCycle]] = defaultdict(list)
    for cycle in _cycles(fleet, pools, parts, serials, positions):
        by_task[cycle.task].append(cycle)
    preventive, rows = pools.events[:, columns.OUTCOME] == REPLACED, defaultdict(list)
    columns_read = pools.events[preventive][:, [columns.HOURS, columns.QUANTITY]].tolist()
    for pool, row in zip(pools.pool_of_event[preventive].tolist(), columns_read, strict=True):
        rows[pool].append(row)
    widths = pools.widths.tolist()

    def find_jobs(cycle: JobCycle) -> tuple[int, int, int]:
        """Returns the preventive rows that are part of a job, all of them, and the number due."""
        visits: list[list[list[float]]] = []
        for row in sorted(row for pool in cycle.pools for row in rows[pool]):
            if not visits or row[0] - visits[-1][0][0] > _ONE_JOB * cycle.interval:
                visits.append([])
            visits[-1].append(row)
        size, pieces = len(cycle.pools), sum(widths[pool] for pool in cycle.pools)
        whole = [one for one in visits if 2 * len(one) > size and 2 * sum(quantity for _, quantity in one) > pieces]
        cycle.jobs = [(one[0][0], one[-1][0]) for one in whole if one[0][0] >= cycle.opens]
        due = size * int((cycle.closes - cycle.opens) / cycle.interval)
        return (sum(map(len, whole)), sum(map(len, visits)), due) if size > 1 else (0, 0, 0)

    def apart(in_jobs: int, total: int, due: int) -> bool:
        return 2 * in_jobs < total and 2 * total > due

    counts = {task: np.sum([find_jobs(cycle) for cycle in own], axis=0) for task, own in by_task.items()}
    usually = bool(counts) and apart(*np.sum(list(counts.values()), axis=0))
    for task, (in_jobs, total, due) in counts.items():
        if apart(in_jobs, total, due) or (usually and (total < 4 * _FEWEST_CASES or 4 * in_jobs < 3 * total)):
            by_task[task] = [replace(cycle, pools=[pool]) for cycle in by_task[task] for pool in cycle.pools]
            for cycle in by_task[task]:
                find_jobs(cycle)
    return {task: by_task[task] for task in sorted(by_task.keys() - _age_based(pools, by_task))}


def _age_based(pools: PackedPools, by_task: dict[str, list[JobCycle]]) -> set[str]:
    """Tasks whose clock a failure restarts. Their long gaps hide nothing."""
    names = list(by_task)
    task, interval = np.full(len(pools.index), -1), np.ones(len(pools.index))
    for number, cycles in enumerate(by_task.values()):
        for cycle in cycles:
            task[cycle.pools], interval[cycle.pools] = number, cycle.interval
    owner, hours, outcome = pools.pool_of_event, pools.events[:, columns.HOURS], pools.events[:, columns.OUTCOME]
    after_failure = (np.diff(owner) == 0) & (outcome[:-1] == FAILED) & (outcome[1:] == REPLACED)
    rows = np.flatnonzero(after_failure & (pools.widths[owner[1:]] == 1) & (task[owner[1:]] >= 0)) + 1
    on_time = hours[rows] - hours[rows - 1] > _ON_TIME * interval[owner[rows]]
    cases, timely = (np.bincount(task[owner[rows]], weights, len(names)) for weights in (None, on_time))
    usual = cases.sum() >= _FEWEST_CASES and timely.sum() >= _AGE_BASED * cases.sum()
    own = np.where(cases >= 4 * _FEWEST_CASES, timely >= _AGE_BASED * cases, usual & (2 * timely >= cases))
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
    common: dict[tuple[object, ...], list[Task]] = {}
    held, times = pools.places[:, 1].tolist(), pools.times.tolist()
    for pool, (_, _, first, last, part, serial, _) in enumerate(pools.index.tolist() if covering else ()):
        installation = fleet.installations[serials[serial]]
        if (layout := (installation.machine, part, *dict.fromkeys(held[first:last]))) not in common:
            keys = [(installation.machine, positions[position], parts[part]) for position in set(held[first:last])]
            common[layout] = [t for t in covering.get(keys[0], ()) if all(t in covering.get(k, ()) for k in keys[1:])]
        if tasks := common[layout]:
            interval, name = min((task.interval_on(installation), task.task) for task in tasks)
            born, _, opens, closes, _ = times[pool]
            cycle = found.setdefault((serial, name), JobCycle(name, interval, [], born, opens, closes))
            cycle.pools.append(pool)
            cycle.opens = min(cycle.opens, opens)
    return list(found.values())
