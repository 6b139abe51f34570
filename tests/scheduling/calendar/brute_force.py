"""Tiny random calendar problems, and their optimum by trying every plan.

Shares nothing with the search or the bounds: the checker alone says what is valid and what it costs. All times within
a shift are whole multiples of one unit. Once the order of the jobs is chosen the starts are bound only by differences,
so some cheapest timetable keeps to that unit too.
"""

import functools
import itertools
import math
import random
from collections.abc import Iterator

from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import (
    CALENDAR,
    CalendarCrew,
    CalendarProblem,
    CalendarTask,
    Placement,
    Shift,
    StopWindow,
)

_UNITS = (1.0, 0.5, 1 / 3, math.sqrt(0.5))


def tiny_problem(seed: int, most_tasks: int = 5, most_shifts: int = 4) -> CalendarProblem:
    """Uses every key of the format. Some of these problems have no plan."""
    rng = random.Random(seed)
    unit, lines, crews = rng.choice(_UNITS), ["A", "B", "C"][: rng.randint(1, 3)], ["m", "e"][: rng.randint(1, 2)]
    clocks, shifts = dict.fromkeys([CALENDAR, *lines], 0.0), []

    def advance() -> None:
        for clock in clocks:
            clocks[clock] += rng.choice([60, 100] if clock == CALENDAR else [0, 50, 60, 60])

    def part(units: int) -> tuple[float, float]:
        start = rng.randint(0, 2)
        return start * unit, rng.randint(start + 2, units) * unit

    for number in range(rng.randint(2, most_shifts)):
        advance()
        units = rng.randint(4, 5)
        stops = {
            line: StopWindow(
                rng.choice([0, 20, 80]), rng.choice([0, 15, 40, 90]), *(part(units) if rng.random() < 0.2 else ())
            )
            for line in lines
            if rng.random() < 0.9
        }
        heads = {crew: rng.choice([1, 2, 2, 2, 3]) for crew in crews if rng.random() < 0.97}
        spans = {crew: part(units) for crew in crews if rng.random() < 0.2}
        load = {crew: rng.choice([0.7, 2, 3]) * unit for crew in crews if rng.random() < 0.15}
        shifts.append(Shift(f"S{number}", units * unit, dict(clocks), heads, stops, spans, load))
    advance()
    tasks = [
        _tiny_task(rng, f"T{number}", rng.choice(lines), rng.choice(crews), unit, clocks[CALENDAR])
        for number in range(rng.randint(min(3, most_tasks), most_tasks))
    ]
    placements = [Placement(task.id, shift.id) for task in tasks for shift in shifts]
    rng.shuffle(shifts)
    return CalendarProblem(
        horizon=clocks,
        crews=tuple(CalendarCrew(crew, rng.choice([0, 10, 25])) for crew in crews),
        shifts=tuple(shifts),
        tasks=tuple(tasks),
        fixed=tuple(placement for placement in placements if rng.random() < 0.03),
        incompatible=tuple((a.id, b.id) for a, b in itertools.combinations(tasks, 2) if rng.random() < 0.15),
        excluded=tuple(placement for placement in placements if rng.random() < 0.04),
    )


def crowded_problem(seed: int) -> CalendarProblem:
    """Five jobs of one crew, for which one of two shifts is far cheaper, so that the timetable decides the cost."""
    rng = random.Random(seed)
    unit, lines, heads = rng.choice(_UNITS), ["A", "B"][: rng.randint(1, 2)], rng.choice([2, 3, 3])
    shifts = tuple(
        Shift(
            f"S{number}",
            6 * unit,
            {CALENDAR: 10.0 * number},
            {"m": heads},
            {line: StopWindow(fixed_cost, rng.choice([20, 30, 50])) for line in lines},
        )
        for number, fixed_cost in enumerate([0, rng.choice([10, 60, 200])])
    )
    tasks = tuple(
        CalendarTask(
            f"T{number}",
            rng.choice(lines),
            "m",
            duration=rng.choice([1, 2, 2, 3, 4]) * unit,
            fixed_cost=0,
            interval=20,
            workers=rng.choice([1, 1, 2]),
            clock=CALENDAR,
            needs_stop=rng.random() < 0.85,
            due_windows=((0, 20),),
        )
        for number in range(5)
    )
    rivals = tuple((a.id, b.id) for a, b in itertools.combinations(tasks, 2) if rng.random() < 0.25)
    return CalendarProblem({CALENDAR: 20.0}, (CalendarCrew("m", 0),), shifts, tasks, incompatible=rivals)


def _tiny_task(rng: random.Random, name: str, line: str, crew: str, unit: float, horizon: float) -> CalendarTask:
    interval = rng.choice([60, 100, 150, 250])
    # Not always convex, as a renewal function need not be.
    rises = itertools.accumulate(rng.uniform(0, 120) * step for step in range(4))
    middle = rng.uniform(0.45, 0.6) * horizon
    windows = rng.choice([((0.0, horizon),), ((0.0, middle), (middle + 1, horizon))])
    return CalendarTask(
        id=name,
        line=line,
        crew=crew,
        duration=rng.choice([1, 1, 2, 2, 2, 3]) * unit,
        fixed_cost=rng.choice([0, 10, 50]),
        interval=interval,
        workers=rng.choice([1, 1, 1, 2]),
        clock=CALENDAR if rng.random() < 0.3 else None,
        needs_stop=rng.random() < 0.8,
        age=rng.choice([0, 0.5, 1.2]) * interval,
        min_interval=rng.choice([0, 0, 0.5]) * interval,
        max_interval=2.0 * interval if rng.random() < 0.5 else None,
        catch_up=rng.choice([0, 130, 200]),
        failure_costs=tuple((0.6 * interval * at, rise) for at, rise in enumerate(rises))
        if rng.random() < 0.85
        else (),
        due_windows=windows if rng.random() < 0.12 else None,
        max_calendar_interval=260.0 if rng.random() < 0.12 else None,
        calendar_age=rng.choice([0, 100]),
        calendar_catch_up=rng.choice([0, 200]),
    )


def brute_force(problem: CalendarProblem) -> tuple[float, list[CalendarJob]]:
    """The least cost of such a problem and a plan that has it; infinity and no jobs if there is no valid plan."""
    checker, shifts = CalendarChecker(problem), problem.shifts_in_order()
    unit = next(u for u in _UNITS if all(abs(time / u - round(time / u)) < 1e-9 for time in _times(problem)))
    timetables = [_timetables(checker, shift, unit) for shift in shifts]
    # The cheapest routes of the tasks so far, by the tasks that they put in each shift.
    plans: dict[tuple[tuple[str, ...], ...], float] = {((),) * len(shifts): 0.0}
    for task in problem.tasks:
        longer = {}
        for used in itertools.product([False, True], repeat=len(shifts)):
            route = list(itertools.compress(shifts, used))
            if not any(checker.task_rules(task, route)):
                cost = checker.task_costs(task, route).total
                for work, before in plans.items():
                    more = tuple((*names, task.id) if use else names for names, use in zip(work, used, strict=True))
                    if all(names in known for names, known in zip(more, timetables, strict=True)):
                        longer[more] = before + cost
        plans = longer
    best: tuple[float, list[CalendarJob]] = math.inf, []
    for work, cost in plans.items():
        chosen = [known[names] for names, known in zip(work, timetables, strict=True)]
        if (total := cost + sum(stops for stops, _ in chosen)) < best[0]:
            best = total, [job for _, jobs in chosen for job in jobs]
    return best


@functools.cache
def solved_tiny_problem(seed: int) -> tuple[CalendarProblem, float, list[CalendarJob]]:
    problem = tiny_problem(seed)
    return problem, *brute_force(problem)


def _times(problem: CalendarProblem) -> Iterator[float]:
    yield from (task.duration for task in problem.tasks)
    for shift in problem.shifts:
        yield shift.hours
        yield from itertools.chain(*shift.crew_spans.values(), *((w.start, w.end or 0) for w in shift.stops.values()))


def _timetables(
    checker: CalendarChecker, shift: Shift, unit: float
) -> dict[tuple[str, ...], tuple[float, list[CalendarJob]]]:
    """For each set of tasks that fits in the shift, the least cost of its stops and the jobs that have it."""
    valid: list[list[CalendarJob]] = [[]]
    for task in checker.problem.tasks:
        starts = [step * unit for step in range(round((shift.hours - task.duration) / unit) + 1)]
        tried = [[*jobs, CalendarJob(task.id, shift.id, start)] for jobs in valid for start in starts]
        valid += [jobs for jobs in tried if not any(checker.shift_rules(shift, jobs))]
    cheapest: dict[tuple[str, ...], tuple[float, list[CalendarJob]]] = {}
    for jobs in valid:
        names, cost = tuple(job.task for job in jobs), sum(stop.cost for stop in checker.stops(shift, jobs))
        if names not in cheapest or cost < cheapest[names][0]:
            cheapest[names] = cost, jobs
    return cheapest
