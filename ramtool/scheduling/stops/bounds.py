"""Lower bounds that need no search."""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from ramtool.scheduling.stops.risk import failure_by_age
from ramtool.scheduling.stops.workload import TaskRequirement, Workload

_MOST_LEVELS = 24
_MOST_BLOCKS = 60_000
_MOST_STEPS = 500_000
_AGE_STEPS = 64

Window = tuple[float, float]


def downtime_bound(work: Workload, known: float) -> float:
    """No plan has less downtime. `known` is the downtime of some valid plan, or infinite."""
    return min(known, max(level_bound(work.tasks), _window_bound(work, known), _concurrency_bound(work)))


def level_bound(tasks: Sequence[TaskRequirement]) -> float:
    """There are as many stops of at least a task's duration as it has executions. `tasks` fall in duration."""
    total, stops = 0.0, 0
    for task in tasks:
        total += task.duration * max(0, task.count - stops)
        stops = max(stops, task.count)
    return total


def start_windows(task: TaskRequirement, stretch: float) -> list[Window]:
    """When each execution can start in any plan whose stops outlast this task by at most `stretch` in all."""
    shortest = task.period - task.reach + task.duration
    longest = task.period + task.reach + task.duration
    first_earliest, first_latest = task.window(task.first_due)
    windows = []
    for done in range(task.count):
        left = task.count - 1 - done
        earliest = max(first_earliest + done * shortest, task.last_end - task.duration - left * longest - stretch)
        latest = min(first_latest + done * longest + (stretch if done else 0.0), task.horizon - left * shortest)
        windows.append((earliest, latest))
    return windows


def _window_bound(work: Workload, known: float) -> float:
    """The level bound, taken separately over stretches of time that no stop can profitably span.

    A block is a run of one task's executions, which needs that many stops within a known stretch of time. Blocks
    that lie two longest durations apart need different stops, or one that is longer than both together.
    """
    if not work.tasks or not math.isfinite(known):
        return 0.0
    apart = 2 * work.tasks[0].duration
    longest_run = max(1, _MOST_BLOCKS // work.executions)
    blocks = []
    for task in work.tasks:
        windows = start_windows(task, max(0.0, known - task.count * task.duration))
        blocks.append((windows[-1][1], windows[0][0], task.count, task.duration))
        for first in range(task.count):
            for last in range(first, min(task.count, first + longest_run)):
                blocks.append((windows[last][1], windows[first][0], last - first + 1, task.duration))
    blocks.sort()
    durations = sorted({task.duration for task in work.tasks})
    levels = durations[:: math.ceil(len(durations) / min(_MOST_LEVELS, max(2, _MOST_STEPS // len(blocks))))]
    total = 0.0
    for below, level in zip([0.0, *levels], levels, strict=False):
        ends, most = [-math.inf], [0]
        for latest, earliest, stops, duration in blocks:
            if duration >= level:
                needed = stops + most[bisect_right(ends, earliest - apart) - 1]
                if needed > most[-1]:
                    ends.append(latest)
                    most.append(needed)
        total += (level - below) * most[-1]
    return total


def _concurrency_bound(work: Workload) -> float:
    """The work divided among the workers, or the time taken by two tasks that cannot run side by side."""
    busy = [task.count * task.duration for task in work.tasks]
    bound = max((busy[one] + busy[other] for one, other in work.clashes), default=0.0)
    if workers := work.problem.workers:
        shared = sum(time * task.workers for time, task in zip(busy, work.tasks, strict=True)) / workers
        alone = sum(time for time, task in zip(busy, work.tasks, strict=True) if 2 * task.workers > workers)
        bound = max(bound, shared, alone)
    return bound


def cost_bound(work: Workload, least_downtime: float, known: float) -> float:
    """No plan has a lower total cost. `known` is the total cost of some valid plan, or infinite.

    Each execution is given the age that suits it best. The downtime of repairs is counted for one task only.
    """
    problem = work.problem
    tasks = {task.id: task for task in problem.tasks}
    stopping = problem.downtime_cost * least_downtime
    bound = stopping
    # A higher bound leaves less room for long stops, which in turn raises the youngest possible age.
    for _ in range(3):
        spare = max(0.0, known - bound + stopping) / problem.downtime_cost
        own, repairs = 0.0, 0.0
        for requirement in work.tasks:
            lead = 0.0 if problem.together else spare - requirement.count * requirement.duration
            ages = np.linspace(
                max(0.0, requirement.period - requirement.reach - max(0.0, lead)), requirement.period, _AGE_STEPS
            )
            probability, corrective = failure_by_age(tasks[requirement.id], ages)
            costs = corrective[:-1] + problem.life_cost * (requirement.period - ages[1:])
            with_repairs = costs + problem.downtime_cost * requirement.duration * probability[:-1]
            own += requirement.count * float(costs.min())
            repairs = max(repairs, requirement.count * float(with_repairs.min() - costs.min()))
        bound = stopping + own + repairs
    return min(known, bound)
