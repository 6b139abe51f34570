"""Simulated sites of any size, whose crews are as busy as asked."""

import math
import random
from datetime import datetime, timedelta

from ramtool.scheduling.calendar.problem import (
    CALENDAR,
    CalendarCrew,
    CalendarProblem,
    CalendarTask,
    Shift,
    StopWindow,
)

_CREWS = (CalendarCrew("mechanic", 48.0), CalendarCrew("electrician", 56.0))
_MONDAY = datetime(2027, 1, 4)


def simulated_site(tasks, lines=1, weeks=52, *, load=0.3, shifts_a_day=0, rivals=0, seed=0):
    """Lines stop on Wednesdays and, for less, on Saturdays; with `shifts_a_day`, in that many shifts of every day.

    `load` is the share of the crews' hours on those two days that the tasks need at their nominal intervals.
    """
    draw = random.Random(seed)
    rates = {f"L{line + 1}": draw.choice([0.5, 0.6, 0.7]) for line in range(lines)} | {CALENDAR: 1.0}
    work = tuple(_task(draw, f"T{number}", f"L{number % lines + 1}") for number in range(tasks))
    weekly = dict.fromkeys((crew.id for crew in _CREWS), 0.0)
    for task in work:
        weekly[task.crew] += task.person_hours * 168 * rates[task.clock_name] / task.interval
    heads = {crew: max(2, math.ceil(hours / (16 * load))) for crew, hours in weekly.items()}
    costs = {line: draw.randint(400, 900) for line in rates if line != CALENDAR}
    shifts = []
    for day in range(7 * weeks):
        for start in (0, 8, 16)[:shifts_a_day] if shifts_a_day else (6,) * (day % 7 in (2, 5)):
            hour, weekend = 24 * day + start, day % 7 == 5
            stops = {line: StopWindow(400 + 400 * weekend, cost / (1 + 4 * weekend)) for line, cost in costs.items()}
            name = f"{_MONDAY + timedelta(hours=hour):%Y-%m-%d %H:%M}"
            shifts.append(Shift(name, 8.0, {clock: rate * hour for clock, rate in rates.items()}, heads, stops))
    horizon = {clock: rate * 168 * weeks for clock, rate in rates.items()}
    pairs = {tuple(sorted(task.id for task in draw.sample(work, 2))) for _ in range(rivals)}
    return CalendarProblem(horizon, _CREWS, tuple(shifts), work, incompatible=tuple(sorted(pairs)))


def _task(draw, name, line):
    interval, fixed_cost = round(math.exp(draw.uniform(6.2, 8.7))), round(draw.uniform(30, 500))
    shape = draw.uniform(1.8, 3.5)
    at_interval = (fixed_cost + 100) / (shape - 1)
    return CalendarTask(
        name,
        line,
        "mechanic" if draw.random() < 0.75 else "electrician",
        duration=draw.choice([0.25, 0.5, 0.5, 1.0, 1.0, 1.5, 2.0, 2.0, 3.0, 4.0, 6.0]),
        fixed_cost=fixed_cost,
        interval=interval,
        workers=2 if draw.random() < 0.1 else 1,
        clock=CALENDAR if draw.random() < 0.1 else None,
        needs_stop=draw.random() > 0.12,
        age=round(draw.uniform(0, interval)),
        min_interval=0.5 * interval,
        max_interval=1.3 * interval,
        catch_up=400.0,
        failure_costs=tuple((interval * step / 8, at_interval * (step / 8) ** shape) for step in range(12)),
    )
