"""Why a calendar problem has no plan: the tasks and shifts in conflict, and whether that is proven."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ramtool.core.formatting import format_list, hours, number, pluralise
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.network import ShiftNetwork, build_network
from ramtool.scheduling.calendar.overloads import find_overloads
from ramtool.scheduling.calendar.plan import CalendarJob, NoCalendarPlan
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Placement, Shift

ConflictCause = Literal[
    "no crew", "no window", "heads", "length", "rounds", "gap", "spacing", "pins", "skips", "overload", "overrun"
]
# What keeps a shift's jobs from fitting.
Obstacle = Literal["", "hours", "incompatible", "window", "team", "packing"]
_OBSTACLES: dict[Obstacle, str] = {
    "hours": "the work falls due unevenly",
    "incompatible": "some of them may not overlap",
    "window": "the stop window is shorter than the shift",
    "team": "a job for several people must wait until all of them are free",
    "packing": "a job cannot be shared out among those who have time left",
}
_MOST_IN_MESSAGE = 6
# A crew with more overloads or overruns than this has them summed by period. So many hours without one end a period.
_MOST_APART, _PERIOD_GAP = 3, 6 * 168.0


@dataclass(frozen=True)
class CalendarConflict:
    """Tasks and shifts that cannot all be satisfied.

    `needed` and `available` are heads for "heads", hours for "length", and person-hours for "rounds", "overload" and
    "overrun". The shifts of a "gap" are the usable ones before and after it, with "" for the plan's start or end.
    An "overrun" ends up to `hours_over` too late, mostly for its `obstacle`. The sum of a period has several `parts`.
    """

    cause: ConflictCause
    tasks: tuple[str, ...]
    shifts: tuple[str, ...] = ()
    crew: str = ""
    line: str = ""
    needed: float = 0.0
    available: float = 0.0
    hours_over: float = 0.0
    obstacle: Obstacle = ""
    parts: int = 1

    @property
    def proven(self) -> bool:
        """An overrun is only what the search could not mend."""
        return self.cause != "overrun"


def explain(
    problem: CalendarProblem, network: ShiftNetwork, closest: Sequence[CalendarJob] = (), proven: bool = False
) -> NoCalendarPlan:
    """The error for a problem without a plan. It is also marked as proven if a conflict proves it."""
    conflicts = find_conflicts(problem, network, closest)
    proven = proven or any(conflict.proven for conflict in conflicts)
    lines = conflict_lines(conflicts)
    tasks = tuple(dict.fromkeys(task for conflict in conflicts for task in conflict.tasks))
    shifts = tuple(dict.fromkeys(shift for conflict in conflicts for shift in conflict.shifts if shift))
    return NoCalendarPlan("\n".join([verdict(proven), *lines]), tasks, shifts, tuple(closest), proven)


def conflict_lines(conflicts: Sequence[CalendarConflict], shift_name: Callable[[str], str] = str) -> list[str]:
    lines = [describe_conflict(conflict, shift_name) for conflict in conflicts[:_MOST_IN_MESSAGE]]
    further = len(conflicts) - len(lines)
    return [*lines, f"And {pluralise(further, 'further conflict')}."] if further else lines


def verdict(proven: bool) -> str:
    if proven:
        return "No plan fits the calendar, and that is proven."
    return "No plan that fits the calendar was found. That is not proven: a longer search may find one."


def stranded_tasks(network: ShiftNetwork) -> list[int]:
    """The numbers of the tasks that have no valid dates even alone."""
    return np.flatnonzero(np.isinf(network.idle) & ~network.allowed.any(axis=1)).tolist()


def find_conflicts(
    problem: CalendarProblem, network: ShiftNetwork, closest: Sequence[CalendarJob] = ()
) -> list[CalendarConflict]:
    """The proven conflicts or, if there are none, the shifts that `closest` overruns."""
    shifts = problem.shifts_in_order()
    conflicts = _merged(_stranded(problem, [problem.tasks[task] for task in stranded_tasks(network)]))
    for overload in find_overloads(network):
        tasks = tuple(problem.tasks[task].id for task in overload.tasks)
        run, crew = tuple(shifts[shift].id for shift in overload.shifts), problem.crews[overload.crew].id
        conflicts.append(CalendarConflict("overload", tasks, run, crew, "", overload.needed, overload.available))
    return _by_period(problem, conflicts or (overruns(problem, closest) if closest else []))


def overruns(problem: CalendarProblem, jobs: Sequence[CalendarJob]) -> list[CalendarConflict]:
    """For each shift and crew whose jobs do not fit, all its jobs there."""
    checker = CalendarChecker(problem)
    # The hours by which the last job ends too late.
    crowded = defaultdict[tuple[str, str], float](float)
    for rule in checker.check(jobs).broken:
        for name in rule.tasks if rule.rule in ("overrun", "heads", "load", "incompatible") else ():
            key = rule.shift, checker.tasks[name].crew
            crowded[key] = max(crowded[key], rule.amount if rule.rule == "overrun" else 0.0)
    work = defaultdict[tuple[str, str], list[CalendarTask]](list)
    for job in jobs:
        work[job.shift, checker.tasks[job.task].crew].append(checker.tasks[job.task])
    conflicts = []
    for (shift, crew), over in crowded.items():
        names, needed = tuple(task.id for task in work[shift, crew]), sum(t.person_hours for t in work[shift, crew])
        available = checker.shifts[shift].capacity(crew)
        obstacle = (
            "hours" if needed > available + SLACK else _obstacle(problem, checker.shifts[shift], work[shift, crew])
        )
        conflicts.append(CalendarConflict("overrun", names, (shift,), crew, "", needed, available, over, obstacle))
    return conflicts


def _obstacle(problem: CalendarProblem, shift: Shift, tasks: Sequence[CalendarTask]) -> Obstacle:
    """The likeliest reason why one crew's jobs do not fit into a shift that has the person-hours."""
    names, crew = {task.id for task in tasks}, tasks[0].crew
    if any(names.issuperset(pair) for pair in problem.incompatible):
        return "incompatible"
    if any(shift.span_for(task) != shift.crew_span(crew) for task in tasks):
        return "window"
    return "team" if any(task.workers > 1 for task in tasks) else "packing"


def _by_period(problem: CalendarProblem, conflicts: Sequence[CalendarConflict]) -> list[CalendarConflict]:
    starts = {shift.id: shift.clocks[CALENDAR] for shift in problem.shifts}
    listed, by_crew = list[CalendarConflict](), defaultdict[str, list[CalendarConflict]](list)
    for conflict in conflicts:
        (by_crew[conflict.crew] if conflict.cause in ("overload", "overrun") else listed).append(conflict)
    for own in by_crew.values():
        periods: list[list[CalendarConflict]] = []
        for conflict in sorted(own, key=lambda each: starts[each.shifts[0]]):
            near = periods and starts[conflict.shifts[0]] - starts[periods[-1][-1].shifts[-1]] < _PERIOD_GAP
            if near and len(own) > _MOST_APART:
                periods[-1].append(conflict)
            else:
                periods.append([conflict])
        listed += [_summed(period, starts) for period in periods]
    return listed


def _summed(parts: Sequence[CalendarConflict], starts: Mapping[str, float]) -> CalendarConflict:
    """They share no shift. The tasks that are in the most of them come first."""
    return replace(
        parts[0],
        tasks=tuple(task for task, _ in Counter(task for part in parts for task in part.tasks).most_common()),
        shifts=tuple(sorted((shift for part in parts for shift in part.shifts), key=starts.__getitem__)),
        needed=sum(part.needed for part in parts),
        available=sum(part.available for part in parts),
        hours_over=max(part.hours_over for part in parts),
        obstacle=Counter(part.obstacle for part in parts).most_common(1)[0][0],
        parts=len(parts),
    )


def describe_conflict(conflict: CalendarConflict, shift_name: Callable[[str], str] = str) -> str:
    tasks, crew = format_list(conflict.tasks, 3), conflict.crew
    shifts, line = format_list([*filter(None, conflict.shifts)], 3, shift_name), conflict.line
    needed, available = number(conflict.needed), number(conflict.available)
    s = "s" if len(conflict.tasks) == 1 else ""
    place = f"stop window of {line} with crew {crew}" if line else f"shift of crew {crew}"
    match conflict.cause:
        case "no crew":
            return f"{tasks} need{s} crew {crew}, which is on no shift."
        case "no window":
            return f"{tasks} need{s} a stop, and there is no {place}."
        case "heads":
            return f"{tasks} need{s} {needed} people at once, and no {place} has more than {available}."
        case "length":
            return f"{tasks} take{s} {hours(conflict.needed)}, and the longest {place} has {hours(conflict.available)}."
        case "rounds":
            return f"{tasks} need{s} {needed} person-hours, and rounds leave at most {available} in a {place}."
        case "gap":
            before, after = conflict.shifts
            since = shift_name(before) if before else "the start of the plan"
            until = shift_name(after) if after else "the end of the plan"
            return f"{tasks} fall{s} due between {since} and {until}, where no {place} can take the work."
        case "spacing":
            return f"{tasks} cannot keep both the shortest and the longest interval: no {place} falls between them."
        case "pins":
            return f"{tasks} cannot be done as pinned, on {shifts}: the calendar or the task's limits forbid it."
        case "skips":
            return f"{tasks} would be late, because the job on {shifts} is ruled out."
        case "overload":
            when = _when(conflict, shift_name)
            return f"{when}, crew {crew} has {available} person-hours, and at least {needed} fall due: {tasks}."
        case "overrun":
            several, reason = conflict.parts > 1, _OBSTACLES.get(conflict.obstacle)
            reason = reason if conflict.needed <= conflict.available + SLACK else None
            late = f"end {'up to ' * several}{hours(conflict.hours_over)} too late"
            fault = f"the jobs of crew {crew} {late if conflict.hours_over else 'do not fit'} in the closest plan found"
            load = f"They take {needed} person-hours, and the crew has {available}"
            why = f", but {'mostly ' * several}{reason}" if reason else ""
            return f"{_when(conflict, shift_name)}, {fault}. {load}{why}: {tasks}."


def _when(conflict: CalendarConflict, shift_name: Callable[[str], str]) -> str:
    first, last = shift_name(conflict.shifts[0]), shift_name(conflict.shifts[-1])
    if conflict.parts > 1:
        return f"In {len(conflict.shifts)} of the shifts from {first} to {last}"
    return f"On {first}" if len(conflict.shifts) == 1 else f"From {first} to {last}"


def _stranded(problem: CalendarProblem, tasks: Sequence[CalendarTask]) -> list[CalendarConflict]:
    shifts, conflicts = problem.shifts_in_order(), []
    for task in tasks:
        pins = [pin for pin in problem.fixed if pin.task == task.id]
        skips = [skip for skip in problem.excluded if skip.task == task.id]
        alone = CalendarProblem(problem.horizon, problem.crews, problem.shifts, (task,))
        if (pins or skips) and not stranded_tasks(build_network(alone)):
            conflicts.append(_contradiction(alone, pins, skips))
        else:
            conflicts.append(_misfit(task, shifts, problem.horizon))
    return conflicts


def _contradiction(alone: CalendarProblem, pins: list[Placement], skips: list[Placement]) -> CalendarConflict:
    """Pins and exclusions that leave a task no dates, none of which can be left out."""

    def contradict(fixed: list[Placement], excluded: list[Placement]) -> bool:
        return bool(stranded_tasks(build_network(replace(alone, fixed=tuple(fixed), excluded=tuple(excluded)))))

    for skip in list(skips):
        if contradict(pins, fewer := [other for other in skips if other != skip]):
            skips = fewer
    for pin in list(pins):
        if contradict(fewer := [other for other in pins if other != pin], skips):
            pins = fewer
    named = {placement.shift for placement in pins or skips}
    shifts = tuple(shift.id for shift in alone.shifts_in_order() if shift.id in named)
    return CalendarConflict("pins" if pins else "skips", (alone.tasks[0].id,), shifts)


def _misfit(task: CalendarTask, shifts: Sequence[Shift], horizon: dict[str, float]) -> CalendarConflict:
    """Why the calendar leaves a task no dates."""
    conflict = CalendarConflict("no crew", (task.id,), (), task.crew, task.line if task.needs_stop else "")
    if not (staffed := [shift for shift in shifts if shift.heads.get(task.crew)]):
        return replace(conflict, line="")
    room = {shift.id: span[1] - span[0] for shift in staffed for span in [shift.span_for(task)]}
    if not (open_ := [shift for shift in staffed if room[shift.id] > 0]):
        return replace(conflict, cause="no window")
    if not (manned := [shift for shift in open_ if shift.heads[task.crew] >= task.workers]):
        most = max(shift.heads[task.crew] for shift in open_)
        return replace(conflict, cause="heads", needed=task.workers, available=most)
    if not (long := [shift for shift in manned if room[shift.id] >= task.duration - SLACK]):
        longest = max(room[shift.id] for shift in manned)
        return replace(conflict, cause="length", needed=task.duration, available=longest)
    if not (usable := [shift for shift in long if shift.admits(task)]):
        left = max(shift.capacity(task.crew) for shift in long)
        return replace(conflict, cause="rounds", needed=task.person_hours, available=left)
    if (gap := _first_gap(task, usable, horizon)) is None:
        return replace(conflict, cause="spacing")
    names = ["", *(shift.id for shift in usable), ""]
    return replace(conflict, cause="gap", shifts=(names[gap], names[gap + 1]))


def _first_gap(task: CalendarTask, usable: Sequence[Shift], horizon: dict[str, float]) -> int | None:
    """How many usable shifts precede the first gap that the task cannot cross."""
    gaps: list[int] = []
    for clock, age, first_limit, longest in task.limits():
        steps = np.diff([-age, *(shift.clocks[clock] for shift in usable), horizon[clock]])
        # Until its first limit, a task need not have been done at all.
        ends = np.cumsum(steps)
        gaps += np.flatnonzero((steps > longest + SLACK) & (ends > first_limit + SLACK)).tolist()
    starts = np.array([shift.clocks[CALENDAR] for shift in usable])
    for opens, closes in task.due_windows or ():
        if (before := np.searchsorted(starts, opens - SLACK)) == np.searchsorted(starts, closes + SLACK, side="right"):
            gaps.append(int(before))
    return min(gaps, default=None)


def _merged(conflicts: Iterable[CalendarConflict]) -> list[CalendarConflict]:
    """Tasks with the same trouble are named together."""
    tasks = defaultdict[CalendarConflict, list[str]](list)
    for conflict in conflicts:
        tasks[replace(conflict, tasks=())] += conflict.tasks
    return [replace(conflict, tasks=tuple(names)) for conflict, names in tasks.items()]
