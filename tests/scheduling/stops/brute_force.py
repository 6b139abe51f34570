"""The least downtime of a tiny problem, by trying every sequence of stops. It shares no code with the planner."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import linprog

from ramtool.scheduling.stops.problem import StopProblem, StopTask


def random_problem(seed, limited=False, tasks=3, most=2):
    """Periods are short beside the durations, so that stops collide, and ages include overdue tasks."""
    draw = random.Random(seed)
    counted = draw.random() < 0.4
    own = []
    for name in "ABCDEFGHIJKLMNOP"[:tasks]:
        period = draw.choice((20, 22, 25, 28, 31, 36))
        own.append(
            StopTask(
                name,
                period,
                draw.choice((0, 1, 2, 2.5, 3, 4, 6)),
                age=draw.choice((0, 0, 3, 8, 14, 21, 40)),
                tolerance=draw.choice((None, None, None, 0.0, 0.3)),
                count=draw.randint(1, most) if counted and draw.random() < 0.9 else None,
                workers=draw.choice((1, 1, 2)),
            )
        )
    limit = draw.choice(("workers", "pairs", "both")) if limited else ""
    return StopProblem(
        horizon=20 * most,
        tasks=tuple(own),
        tolerance=draw.choice((0.0, 0.05, 0.1, 0.2, 0.4)),
        starts=draw.choice(("staggered", "staggered", "together")),
        lone_task_keeps_date=draw.random() < 0.6,
        workers=draw.choice((2, 3)) if limit in ("workers", "both") else None,
        incompatible=(("A", "B"),) if limit in ("pairs", "both") else (),
    )


def least_downtime(problem, counts):
    """Infinite if there is no plan."""
    tasks = {task.id: task for task in problem.tasks}

    def floor(sequence):
        return sum(max(tasks[name].duration for name in stop) for stop in sequence)

    best = math.inf
    for sequence in sorted(_sequences(dict(counts)), key=floor):
        if floor(sequence) >= best:
            break
        best = _best_times(problem, tasks, sequence, [], best)
    return best


def _sequences(left):
    names = [name for name, count in left.items() if count]
    if not names:
        yield ()
    for size in range(1, len(names) + 1):
        for stop in itertools.combinations(names, size):
            for rest in _sequences({name: count - (name in stop) for name, count in left.items()}):
                yield (stop, *rest)


def _best_times(problem, tasks, sequence, orders, best):
    """A linear programme; where executions break a limit, each way of ordering two of them is tried."""
    runs = [(index, name) for index, stop in enumerate(sequence) for name in stop]
    size = 2 * len(sequence) + len(runs)
    unit = np.eye(size)
    start, end, at = unit[: len(sequence)], unit[len(sequence) : 2 * len(sequence)], unit[2 * len(sequence) :]
    together = problem.starts == "together"
    rows = [] if together else [(end[k] - start[k + 1], 0) for k in range(len(sequence) - 1)]
    last = {}
    for run, (stop, name) in enumerate(runs):
        task = tasks[name]
        lone = problem.lone_task_keeps_date and len(sequence[stop]) == 1
        reach = 0 if lone else task.period * (problem.tolerance if task.tolerance is None else task.tolerance)
        base, due = (end[last[name]], task.period) if name in last else (np.zeros(size), task.period - task.age)
        if due + reach <= 0:
            rows.append((start[stop], 0))
        else:
            rows += [(at[run] - base, due + reach), (base - at[run], reach - due)]
        rows += [(start[stop] - at[run], 0), (at[run] - end[stop], -task.duration)]
        rows += [(at[run] - start[stop], 0)] * together + [(at[run], problem.horizon)] * (task.count is None)
        last[name] = stop
    for name, stop in last.items():
        task = tasks[name]
        if task.count is None:
            tolerance = problem.tolerance if task.tolerance is None else task.tolerance
            rows.append((-end[stop], task.period * (1 + tolerance) - problem.horizon))
    rows += [(at[first] - at[second], -tasks[runs[first][1]].duration) for first, second in orders]
    solved = linprog(end.sum(0) - start.sum(0), *map(np.array, zip(*rows, strict=True)))
    if solved.status != 0 or solved.fun >= best - 1e-9:
        return best
    crowd = _crowd(problem, [(tasks[name], time) for (_, name), time in zip(runs, at @ solved.x, strict=True)])
    if not crowd:
        return solved.fun
    for pair in itertools.permutations(crowd, 2):
        best = _best_times(problem, tasks, sequence, [*orders, pair], best)
    return best


def _crowd(problem, runs):
    for _, moment in runs:
        busy = [run for run, (task, at) in enumerate(runs) if at - 1e-6 <= moment < at + task.duration - 1e-6]
        for pair in itertools.permutations(busy, 2):
            if tuple(runs[run][0].id for run in pair) in problem.incompatible:
                return pair
        if sum(runs[run][0].workers for run in busy) > (problem.workers or math.inf):
            return busy
    return ()
