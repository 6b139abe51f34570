"""The fewest changes that give dates to a task that has none: a shortest path, priced by the changes that it needs."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ramtool.core.progress import Progress
from ramtool.scheduling.calendar.changes import CalendarChange, ChangeKind, Changes, Easing, may_wait
from ramtool.scheduling.calendar.conflicts import stranded_tasks
from ramtool.scheduling.calendar.network import ShiftNetwork, build_network
from ramtool.scheduling.calendar.problem import SLACK, CalendarProblem, CalendarTask, Shift

# Of paths with equal changes, the one with the fewest jobs, in shifts that other stranded tasks could use too.
_JOB, _UNSHARED = 1e-6, 1e-3


def open_network(easing: Easing) -> ShiftNetwork:
    """The paths of the tasks if every shift, spare or not, took any job, nothing were pinned, and any wait allowed."""
    problem = easing.problem
    heads = dict.fromkeys((crew.id for crew in problem.crews), 1)
    shifts = tuple(Shift(shift.id, 1.0, shift.clocks, heads) for shift in easing.shifts.values())
    weeks = math.ceil(max(problem.horizon.values()))
    tasks = tuple(
        replace(easing.task(task, weeks), clock=task.clock_name, duration=1.0, workers=1, needs_stop=False)
        for task in problem.tasks
    )
    return build_network(CalendarProblem(problem.horizon, problem.crews, shifts, tasks))


def openings(
    easing: Easing, paths: ShiftNetwork, weights: Mapping[ChangeKind, float], progress: Progress
) -> Changes | None:
    """Changes after which every task has dates on its own, or None. `paths` is the `open_network`."""
    stranded, changes = stranded_tasks(build_network(easing.problem)), Changes()
    unshared = _UNSHARED * (1 - paths.allowed[stranded].mean(axis=0)) if stranded else np.zeros(0)
    # The tasks with the least choice go first, and the others may share what they open.
    choice = (paths.latest - paths.earliest).max(axis=1, initial=0)
    for number in sorted(stranded, key=lambda task: (choice[task], paths.allowed[task].sum())):
        progress.check()
        if (further := _cheapest_path(easing, paths, number, changes, weights, unshared)) is None:
            return None
        changes += further
    return changes


def _cheapest_path(
    easing: Easing,
    paths: ShiftNetwork,
    number: int,
    made: Changes,
    weights: Mapping[ChangeKind, float],
    unshared: np.ndarray,
) -> Changes | None:
    task, names, touched = easing.problem.tasks[number], list(easing.shifts), easing.by_shift(made)
    pinned = {pin.shift for pin in easing.problem.fixed if pin.task == task.id}
    skipped = {skip.shift for skip in easing.problem.excluded if skip.task == task.id}
    waited = easing.task(task, made[CalendarChange("wait")])
    # A path pays for every pin, and gets back those that it keeps.
    kept = np.array([weights["pin"] * (name in pinned) for name in names])
    cost, before, needs = np.full(len(names), np.inf), np.full(len(names), -1), {}
    for node in np.flatnonzero(paths.allowed[number]).tolist():
        name = names[node]
        if (steps := easing.admitting(task, name, touched[name])) is None:
            continue
        needs[node] = steps + [CalendarChange("skip", name, task.id)] * (name in skipped)
        if np.isfinite(paths.first[number, node]):
            cost[node] = weights["wait"] * _weeks_late(easing, waited, easing.shifts[name].clocks)
        begin, end = paths.earliest[number, node], paths.latest[number, node]
        if begin < end and cost[previous := begin + np.argmin(cost[begin:end])] < cost[node]:
            cost[node], before[node] = cost[previous], previous
        price = sum(weights[step.kind] for step in needs[node])
        cost[node] += price + _JOB + unshared[node] * bool(price) - kept[node]
    totals = np.append(np.where(np.isfinite(paths.last[number]), cost, np.inf), np.inf)
    if np.isfinite(paths.idle[number]):
        totals[-1] = weights["wait"] * _weeks_late(easing, waited, easing.problem.horizon)
    if np.isinf(totals.min()):
        return None
    node, route = int(np.argmin(totals)), []
    while 0 <= node < len(names):
        route.append(node)
        node = int(before[node])
    changes = Counter(step for node in route for step in needs[node])
    changes.update(CalendarChange("pin", name, task.id) for name in pinned - {names[node] for node in route})
    first = easing.shifts[names[route[-1]]].clocks if route else easing.problem.horizon
    return changes + Counter({CalendarChange("wait"): _weeks_late(easing, waited, first)})


def _weeks_late(easing: Easing, task: CalendarTask, clocks: Mapping[str, float]) -> int:
    """The further weeks that it must be allowed to wait for a first job at these readings."""
    if not may_wait(task):
        return 0
    allowances = (task.catch_up, task.calendar_catch_up)
    return max(
        math.ceil((clocks[clock] - allowed - SLACK) / easing.week_on(clock))
        if age + clocks[clock] > limit + SLACK
        else 0
        for (clock, age, limit, _), allowed in zip(task.limits(), allowances, strict=False)
    )
