"""The planner's pins and skips as constraints of a calendar problem.

A pin or a skip overrules a task's soft limits: its tolerance, its shortest interval and, for a skip, its longest.
"""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ramtool.scheduling.calendar.construction import first_plan
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Placement, Shift
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.records import Skip

Window = tuple[float, float]
# Due windows may not touch. In hours, and less than any two shifts are apart.
_APART = 1e-3


class Constrained(NamedTuple):
    problem: CalendarProblem
    # The tasks whose other jobs are held near their dates, so that only the skip may pass their limit.
    held: list[str]


def routes_of(basis: PlanBasis, jobs: Iterable[PlannedJob]) -> defaultdict[str, list[PlannedJob]]:
    """Each task's jobs, in order."""
    routes = defaultdict[str, list[PlannedJob]](list)
    for job in sorted(jobs, key=lambda job: basis.starts[job.shift]):
        routes[job.task].append(job)
    return routes


def skips_of(basis: PlanBasis, skipped: Iterable[Skip]) -> defaultdict[str, list[Skip]]:
    skips = defaultdict[str, list[Skip]](list)
    for skip in skipped:
        if task := basis.task_of(skip):
            skips[task].append(skip)
    return skips


def constrained(
    basis: PlanBasis, jobs: Iterable[PlannedJob], skipped: Iterable[Skip], only: Collection[str] | None = None
) -> Constrained:
    """The problem of a re-solve, or that of `only` some tasks. Jobs cost the same in it as in the site's."""
    shifts, skips = basis.shifts, skips_of(basis, skipped)
    names = basis.tasks.keys() if only is None else set(only)
    routes, whole = routes_of(basis, (job for job in jobs if job.task in names)), basis.problem
    pins = [Placement(job.task, job.shift) for route in routes.values() for job in route if job.pinned]
    problem = replace(
        whole,
        shifts=tuple(shifts.values()),
        fixed=tuple(dict.fromkeys((*(each for each in whole.fixed if each.task in names), *pins))),
        incompatible=tuple(pair for pair in whole.incompatible if pair[0] in names and pair[1] in names),
        excluded=tuple(each for each in whole.excluded if each.task in names and each not in pins),
    )
    tasks, excluded, held = [], list(problem.excluded), []
    for name in (name for name in basis.tasks if name in names):
        task, route = overruled(basis, basis.tasks[name], routes[name], skips[name]), routes[name]
        if skips[name]:
            pinned = {job.shift for job in route if job.pinned}
            idle = _left_alone(basis, skips[name]) - pinned
            if task.due_windows is None:
                excluded += (Placement(name, shift) for shift in shifts if shift in idle)
            if not basis.site_tasks[name].never_late:
                own, task = task, _past_the_skips(basis, problem, task, route, skips[name], idle)
                held += [name] * (task.due_windows != own.due_windows)
        tasks.append(task)
    return Constrained(replace(problem, tasks=tuple(tasks), excluded=tuple(dict.fromkeys(excluded))), held)


def overruled(basis: PlanBasis, task: CalendarTask, route: Sequence[PlannedJob], skips: Sequence[Skip]) -> CalendarTask:
    """The task with a shortest interval and due windows that allow its pins and its skips."""
    pinned = [job for job in route if job.pinned]
    if not pinned and not skips:
        return task
    if pinned and task.min_interval:
        task = replace(task, min_interval=_shortest_between(basis, task, pinned))
    if task.due_windows is None:
        return task
    dates = {job: basis.shifts[job.shift].clocks[CALENDAR] for job in route}
    windows = list(task.due_windows)
    # Each pinned or skipped job answers for one window: the nearest, if that is within half an interval.
    claims = [basis.hours_to(skip.shift) for skip in skips] + [dates[job] for job in pinned if not job.added]
    free, reach = [dates[job] for job in route if not job.pinned], basis.calendar_interval(task) / 2
    for at in sorted(claims, key=lambda at: min((distance(window, at) for window in windows), default=0.0)):
        nearest = min(windows, key=lambda window: distance(window, at), default=None)
        if nearest and distance(nearest, at) <= reach:
            windows.remove(nearest)
    usable = [shift.clocks[CALENDAR] for shift in basis.admitting(task)]
    for at in (dates[job] for job in pinned):
        windows = [part for window in windows if (part := _beside(window, at, free, usable))] + [(at, at)]
    task = replace(task, due_windows=tuple(sorted(windows)))
    return replace(task, min_interval=_shortest_in_windows(basis, task)) if pinned and task.min_interval else task


def _shortest_in_windows(basis: PlanBasis, task: CalendarTask) -> float:
    """A pin may lie nearer to the next due window than the shortest interval."""
    usable = basis.admitting(task)
    dates = [shift.clocks[CALENDAR] for shift in usable]

    def has_path(least: float) -> bool:
        last = -task.age
        for opens, closes in task.due_windows or ():
            within = usable[bisect.bisect_left(dates, opens - SLACK) : bisect.bisect_right(dates, closes + SLACK)]
            readings = (shift.clocks[task.clock_name] for shift in within)
            if (last := next((at for at in readings if at >= last + least - SLACK), math.inf)) == math.inf:
                return False
        return True

    return next((least for share in (1, 0.75, 0.5, 0.25) if has_path(least := task.min_interval * share)), 0.0)


def _shortest_between(basis: PlanBasis, task: CalendarTask, pinned: Sequence[PlannedJob]) -> float:
    """Two pins may be too close; or too far apart for one interval, and too close for two."""
    clock, _, first, longest = task.limits()[0]
    pins = [-task.age, *(basis.shifts[job.shift].clocks[clock] for job in pinned)]
    shortest = min(task.min_interval, *(later - earlier for earlier, later in itertools.pairwise(pins)))
    readings, end = [shift.clocks[clock] for shift in basis.admitting(task)], basis.problem.horizon[clock]

    def has_path(least: float) -> bool:
        for place, (since, until) in enumerate(itertools.zip_longest(pins, pins[1:])):
            reached = [since]
            for at in readings[bisect.bisect_right(readings, since) : bisect.bisect_right(readings, until or end)]:
                before = bisect.bisect_right(reached, at - least + SLACK) - 1
                if before >= 0 and at - reached[before] <= (longest if before or place else first) + SLACK:
                    reached.append(at)
            if (until is None and end - reached[-1] > longest + SLACK) or (until or reached[-1]) != reached[-1]:
                return False
        return True

    return next((shortest * share for share in (1, 0.9, 0.75, 0.5, 0) if has_path(shortest * share)), shortest)


def spans_a_skip(basis: PlanBasis, skips: Iterable[Skip], since: Shift | None, until: Shift | None) -> bool:
    """Whether a skipped job lay between two jobs. None is the start of the plan, or its end."""
    first, last = since.clocks[CALENDAR] if since else -math.inf, until.clocks[CALENDAR] if until else math.inf
    return any(first <= basis.hours_to(skip.shift) <= last for skip in skips)


def distance(window: Window, at: float) -> float:
    return max(window[0] - at, at - window[1], 0.0)


def _beside(window: Window, at: float, free: Sequence[float], usable: Sequence[float]) -> Window | None:
    """What a pinned job leaves of another job's window: the side on which that job is, or else the longer."""
    if distance(window, at) >= _APART:
        return window
    both = (window[0], at - _APART), (at + _APART, window[1])
    sides = [side for side in both if side[0] <= side[1] and any(distance(side, each) <= SLACK for each in usable)]
    return max(
        sides, key=lambda side: (any(distance(side, job) <= SLACK for job in free), side[1] - side[0]), default=None
    )


def _left_alone(basis: PlanBasis, skips: Iterable[Skip]) -> set[str]:
    return {
        name
        for skip in skips
        for name, start in basis.starts.items()
        if (skip.since is None or skip.since < start) and (skip.until is None or start < skip.until)
    }


def _past_the_skips(
    basis: PlanBasis,
    problem: CalendarProblem,
    task: CalendarTask,
    route: Sequence[PlannedJob],
    skips: Sequence[Skip],
    idle: Collection[str],
) -> CalendarTask:
    """A task has one longest interval. Where a skip passes it, it is raised, and due windows keep the others within."""
    if all(longest == math.inf for *_, longest in task.limits()):
        return task
    shifts = {shift.id: shift for shift in problem.shifts}
    kept = [shifts[job.shift] for job in route if job.shift not in idle or task.due_windows is not None]
    if not _may_stay(basis, task, kept, skips):
        own = tuple(each for each in problem.fixed if each.task == task.id)
        plain = overruled(basis, basis.tasks[task.id], route, ())
        fresh = first_plan(replace(problem, tasks=(plain,), fixed=own, incompatible=(), excluded=()))
        kept = [shifts[job.shift] for job in fresh if _is_wanted(task, shifts[job.shift], idle)]
    spare = _spare_hours(problem.horizon, task, kept)
    if all(hours >= -SLACK for each in spare.values() for hours in each):
        return task
    around = [_around(task, problem.shifts, kept, place, spare) for place in range(len(kept))]
    raised = {clock: max(0.0, -min(each)) for clock, each in spare.items()}
    # A first interval may already be longer than the limit, if the task was overdue.
    longest = [limit + (max(first, limit) - limit + raised[clock]) for clock, _, first, limit in task.limits()]
    return replace(
        task,
        max_interval=None if task.max_interval is None else longest[0],
        max_calendar_interval=None if task.max_calendar_interval is None else longest[-1],
        due_windows=tuple(around),
    )


def _is_wanted(task: CalendarTask, shift: Shift, idle: Collection[str]) -> bool:
    if task.due_windows is None:
        return shift.id not in idle
    return any(distance(window, shift.clocks[CALENDAR]) <= SLACK for window in task.due_windows)


def _may_stay(basis: PlanBasis, task: CalendarTask, kept: Sequence[Shift], skips: Sequence[Skip]) -> bool:
    """Whether these jobs break no rule of the task but where it was skipped."""
    edges: list[Shift | None] = [None, *kept, None]
    late = {place for each in _spare_hours(basis.problem.horizon, task, kept).values() for place in _below_zero(each)}
    return (
        all(shift.admits(task) for shift in kept)
        and all(spans_a_skip(basis, skips, edges[place], edges[place + 1]) for place in late)
        and all(broken.rule in ("late", "overdue") for broken in basis.checker.task_rules(task, kept))
    )


def _below_zero(hours: Sequence[float]) -> list[int]:
    return [place for place, each in enumerate(hours) if each < -SLACK]


def _spare_hours(horizon: Mapping[str, float], task: CalendarTask, kept: Sequence[Shift]) -> dict[str, list[float]]:
    """For each clock, by how much each interval, the unfinished last included, is shorter than its limit."""
    spare: dict[str, list[float]] = {}
    for clock, age, first, longest in task.limits():
        readings = [-age, *(shift.clocks[clock] for shift in kept), horizon[clock]]
        limits = itertools.chain([first], itertools.repeat(longest))
        own = [limit - (b - a) for (a, b), limit in zip(itertools.pairwise(readings), limits, strict=False)]
        spare[clock] = list(map(min, own, spare.get(clock, own)))
    return spare


def _around(
    task: CalendarTask, shifts: Sequence[Shift], kept: Sequence[Shift], place: int, spare: Mapping[str, list[float]]
) -> Window:
    """A job may use half of what its intervals have to spare, and stay on its side of the middle to the next job."""
    here, dates = kept[place], [shift.clocks[CALENDAR] for shift in shifts]
    at = here.clocks[CALENDAR]
    low = (kept[place - 1].clocks[CALENDAR] + at) / 2 + _APART if place else -math.inf
    high = (kept[place + 1].clocks[CALENDAR] + at) / 2 - _APART if place + 1 < len(kept) else math.inf
    for first, last in task.due_windows or ():
        if distance((first, last), at) <= SLACK:
            low, high = max(low, first - SLACK), min(high, last + SLACK)
    within = [
        shift.clocks[CALENDAR]
        for shift in shifts[bisect.bisect_left(dates, low) : bisect.bisect_right(dates, high)]
        if all(
            -max(0.0, each[place + 1]) / 2 <= shift.clocks[clock] - here.clocks[clock] <= max(0.0, each[place]) / 2
            for clock, each in spare.items()
        )
    ]
    return min(within, default=at), max(within, default=at)
