"""Hold a task to its interval on average: one execution near each of its due dates, whatever the buckets' length."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ramtool.scheduling.capacity.check import Checker, by_task
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.scheduling.capacity.problem import SLACK, BucketProblem, Execution

Windows = tuple[tuple[int, int], ...]

_ROUNDING = 1e-9


@dataclass(frozen=True)
class DueBuckets:
    """The buckets in which a task falls due, and how many jobs that makes in each, on average."""

    buckets: tuple[int, ...]
    jobs: float

    @classmethod
    def of(cls, readings: np.ndarray, interval: float, age: float) -> "DueBuckets":
        """`readings` are the task's clock at the end of each bucket. An overdue task counts on from the start."""
        first = max(interval - age, 1e-6 * min(interval, float(readings[-1]) or interval))
        so_far = np.maximum(0, np.floor((readings - first) / interval + _ROUNDING * 1e-3) + 1)
        buckets = np.flatnonzero(np.diff(so_far, prepend=0)) + 1
        return cls(tuple(buckets.tolist()), float(so_far[-1] / len(buckets)) if len(buckets) else 1.0)


def reachable(due: Sequence[int], has_room: Sequence[bool], fixed: Collection[int], interval: float) -> list[int]:
    """The due buckets, each moved to a fixed execution or to room within half an interval, or else left out.

    `has_room` is by bucket from 1, and `interval` is in buckets.
    """
    reach, chosen = max(1, math.floor(interval / 2)), set(fixed)
    waiting = list(due)
    for bucket in sorted(fixed):
        nearest = min(waiting, key=lambda at: abs(at - bucket), default=None)
        if nearest is not None and abs(nearest - bucket) <= reach:
            waiting.remove(nearest)
    chosen |= {bucket for bucket in waiting if has_room[bucket - 1]}
    for bucket in (bucket for bucket in waiting if not has_room[bucket - 1]):
        near = range(max(1, bucket - reach), min(len(has_room), bucket + reach) + 1)
        free = [at for at in near if has_room[at - 1] and at not in chosen]
        chosen.update(sorted(free, key=lambda at: abs(at - bucket))[:1])
    return sorted(chosen)


def opened(windows: Windows, early: int, late: int, buckets: int) -> Windows:
    """The windows with more buckets either side. Two that would meet share the buckets between them."""
    firsts = [max(1, first - early) for first, _ in windows]
    lasts = [min(buckets, last + late) for _, last in windows]
    for index, (before, after) in enumerate(itertools.pairwise(windows)):
        if lasts[index] >= firsts[index + 1]:
            lasts[index] = min(lasts[index], max((before[1] + after[0]) // 2, firsts[index + 1] - 1))
            firsts[index + 1] = lasts[index] + 1
    return tuple(zip(firsts, lasts, strict=True))


def nearest_due(due: Sequence[int], bucket: int) -> int:
    after = bisect.bisect_left(due, bucket)
    return min(due[max(after - 1, 0) : after + 1], key=lambda at: abs(at - bucket))


def nearer_due_buckets(problem: BucketProblem, plan: BucketPlan, due: Mapping[str, Sequence[int]]) -> BucketPlan:
    """No cost says where in its window such an execution belongs, so the solver leaves it anywhere.

    Each is moved as near to its due bucket as the rules and the crews' hours allow at no more cost.
    """
    runs, fixed, whole = by_task(plan.executions), by_task(problem.fixed), Checker(problem)
    load = whole.assess(plan.executions).load
    spare = {crew.id: [crew.hours_in(at) - used for at, used in enumerate(load[crew.id], 1)] for crew in problem.crews}
    alone = {
        task.id: Checker(replace(problem, tasks=(task,), fixed=tuple(fixed[task.id])))
        for task in problem.tasks
        if task.due_windows and len(runs[task.id]) == len(due[task.id])
    }

    def try_route(name: str, route: list[Execution]) -> bool:
        task, change = whole.tasks[name], defaultdict[tuple[str, int], float](float)
        for sign, own in ((1, route), (-1, runs[name])):
            for run in own:
                change[run.crew, run.bucket - 1] += sign * task.duration_for(run.crew)
        if any(hours > max(0.0, spare[crew][at]) + SLACK for (crew, at), hours in change.items()):
            return False
        before, after = alone[name].assess(runs[name]).costs.total, alone[name].assess(route)
        if after.breaches or after.costs.total > before + 1e-7 * abs(before):
            return False
        for (crew, at), hours in change.items():
            spare[crew][at] -= hours
        runs[name] = route
        return True

    def improve(name: str) -> bool:
        on_time = [replace(run, bucket=bucket) for run, bucket in zip(runs[name], due[name], strict=True)]
        if on_time == runs[name]:
            return False
        moved = try_route(name, on_time)
        for index, wanted in enumerate(due[name]):
            run, (before, after) = runs[name][index], (runs[name][:index], runs[name][index + 1 :])
            low, high = before[-1].bucket if before else 0, after[0].bucket if after else math.inf
            nearer = (at for at in range(wanted, run.bucket, 1 if run.bucket > wanted else -1) if low < at < high)
            moved |= any(try_route(name, [*before, replace(run, bucket=at), *after]) for at in nearer)
        return moved

    while sum(map(improve, alone)):
        pass
    order = {task.id: index for index, task in enumerate(problem.tasks)}
    executions = sorted(itertools.chain(*runs.values()), key=lambda run: (run.bucket, order[run.task]))
    found = whole.assess(executions)
    if not found.valid:
        return plan
    return replace(plan, executions=tuple(executions), costs=found.costs, bound=min(plan.bound, found.costs.total))
