"""What a calendar problem must satisfy to make sense, and the limits of its size."""

import itertools
from collections.abc import Mapping

from ramtool.core.errors import InputError
from ramtool.core.range_checks import check_count, check_number, check_unique, check_whole
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Shift

MAX_TASKS = 20_000
MAX_SHIFTS = 4_000
MAX_CREWS = 200
MAX_LINES = 200
MAX_HEADS = 10_000
MAX_POINTS = 500
# Bounds the memory: about 100 bytes for each.
MAX_TASK_SHIFTS = 5_000_000
MAX_AMOUNT = 1e12


def check_size(tasks: int, shifts: int, crews: int, lines: int) -> None:
    check_count("tasks", tasks, MAX_TASKS)
    check_count("shifts", shifts, MAX_SHIFTS)
    check_count("crews", crews, MAX_CREWS)
    check_count("lines", lines, MAX_LINES)
    check_count("tasks × shifts", tasks * shifts, MAX_TASK_SHIFTS)
    check_count("shifts × lines × crews", shifts * lines * crews, MAX_TASK_SHIFTS)


def validate(problem: CalendarProblem) -> None:
    check_size(len(problem.tasks), len(problem.shifts), len(problem.crews), len({task.line for task in problem.tasks}))
    check_unique("id", (crew.id for crew in problem.crews), "crew")
    check_unique("id", (shift.id for shift in problem.shifts), "shift")
    check_unique("id", (task.id for task in problem.tasks), "task")
    for clock, hours in problem.horizon.items():
        check_number(f"horizon, {clock}", hours, most=MAX_AMOUNT)
    for crew in problem.crews:
        check_number(f"Crew {crew.id}, hourly_cost", crew.hourly_cost, most=MAX_AMOUNT)
    crews = {crew.id for crew in problem.crews}
    for task in problem.tasks:
        _validate_task(task, crews, problem.horizon)
    clocks = sorted({CALENDAR, *(task.clock_name for task in problem.tasks)})
    for shift in problem.shifts:
        _validate_shift(shift, crews, clocks, problem.horizon)
    for earlier, later in itertools.pairwise(problem.shifts_in_order()):
        if earlier.clocks[CALENDAR] + earlier.hours > later.clocks[CALENDAR] + SLACK:
            raise InputError(f"Shift {later.id} begins before shift {earlier.id} ends. Shifts must not overlap.")
        for clock in clocks:
            if later.clocks[clock] < earlier.clocks[clock]:
                raise InputError(f"Shift {later.id}, clocks: {clock} reads less than in the earlier {earlier.id}.")
    _validate_references(problem)


def _validate_shift(shift: Shift, crews: set[str], clocks: list[str], horizon: Mapping[str, float]) -> None:
    where = f"Shift {shift.id}"
    check_number(f"{where}, hours", shift.hours, positive=True, most=MAX_AMOUNT)
    for clock in clocks:
        if clock not in shift.clocks:
            raise InputError(f"{where}, clocks: there is no reading of {clock}.")
        check_number(f"{where}, clocks, {clock}", shift.clocks[clock], most=MAX_AMOUNT)
        if shift.clocks[clock] > horizon.get(clock, MAX_AMOUNT) + SLACK:
            raise InputError(f"{where}, clocks: {clock} reads {shift.clocks[clock]:g}, which is past the horizon.")
    for name in ("heads", "crew_spans", "standing_load"):
        if unknown := sorted(getattr(shift, name).keys() - crews):
            raise InputError(f"{where}, {name}: there is no crew {unknown[0]}.")
    for crew, heads in shift.heads.items():
        check_whole(f"{where}, heads, {crew}", heads, 0, MAX_HEADS)
    for crew, hours in shift.standing_load.items():
        check_number(f"{where}, standing_load, {crew}", hours, most=MAX_AMOUNT)
    spans = {f"crew_spans, {crew}": span for crew, span in shift.crew_spans.items()}
    for line, window in shift.stops.items():
        check_number(f"{where}, stops, {line}, fixed_cost", window.fixed_cost, most=MAX_AMOUNT)
        check_number(f"{where}, stops, {line}, hourly_cost", window.hourly_cost, most=MAX_AMOUNT)
        spans[f"stops, {line}"] = window.start, shift.hours if window.end is None else window.end
    for name, (start, end) in spans.items():
        if not 0 <= start < end <= shift.hours + SLACK:
            raise InputError(f"{where}, {name}: {start:g} to {end:g} h is not a part of its {shift.hours:g} h.")


def _validate_task(task: CalendarTask, crews: set[str], horizon: Mapping[str, float]) -> None:
    where = f"Task {task.id}"
    if task.crew not in crews:
        raise InputError(f"{where}, crew: there is no crew {task.crew}.")
    for clock, *_ in task.limits():
        if clock not in horizon:
            raise InputError(f"{where}, clock: the horizon has no reading of {clock}.")
    check_whole(f"{where}, workers", task.workers, 1, MAX_HEADS)
    for name in ("duration", "interval", "max_interval", "max_calendar_interval"):
        if (value := getattr(task, name)) is not None:
            check_number(f"{where}, {name}", value, positive=True, most=MAX_AMOUNT)
    for name in ("fixed_cost", "age", "min_interval", "catch_up", "calendar_age", "calendar_catch_up"):
        check_number(f"{where}, {name}", getattr(task, name), most=MAX_AMOUNT)
    if task.max_interval is not None and task.max_interval < task.min_interval:
        raise InputError(f"{where}: max_interval {task.max_interval:g} is below min_interval {task.min_interval:g}.")
    _validate_failure_costs(task.failure_costs, f"{where}, failure_costs")
    edges = [edge for window in task.due_windows or () for edge in window]
    for edge in edges:
        check_number(f"{where}, due_windows", edge, signed=True, most=MAX_AMOUNT)
    # A window may be one moment long, but two may not touch.
    if any(later < earlier + 3 * SLACK * (at % 2) for at, (earlier, later) in enumerate(itertools.pairwise(edges))):
        raise InputError(f"{where}, due_windows: they must be in order, and apart.")


def _validate_failure_costs(points: tuple[tuple[float, float], ...], where: str) -> None:
    if len(points) == 1 or len(points) > MAX_POINTS:
        raise InputError(f"{where}: give from 2 to {MAX_POINTS} points, or none.")
    for age, cost in points:
        check_number(where, age, most=MAX_AMOUNT)
        check_number(where, cost, most=MAX_AMOUNT)
    for (age, cost), (later_age, later_cost) in itertools.pairwise(points):
        if later_age <= age:
            raise InputError(f"{where}: the age {later_age:g} follows {age:g}, but the ages must rise.")
        if later_cost < cost - 1e-9 * (1 + cost):
            raise InputError(f"{where}: it falls at the age {later_age:g}, but is a total since age 0.")


def _validate_references(problem: CalendarProblem) -> None:
    tasks, shifts = {task.id for task in problem.tasks}, {shift.id for shift in problem.shifts}
    for noun, placements in (("Fixed job", problem.fixed), ("Excluded job", problem.excluded)):
        for number, placement in enumerate(placements, 1):
            if placement.task not in tasks:
                raise InputError(f"{noun} {number}, task: there is no task {placement.task}.")
            if placement.shift not in shifts:
                raise InputError(f"{noun} {number}, shift: there is no shift {placement.shift}.")
    for number, pair in enumerate(problem.incompatible, 1):
        if unknown := [task for task in pair if task not in tasks]:
            raise InputError(f"Incompatible pair {number}: there is no task {unknown[0]}.")
        if pair[0] == pair[1]:
            raise InputError(f"Incompatible pair {number}: it names {pair[0]} twice.")
