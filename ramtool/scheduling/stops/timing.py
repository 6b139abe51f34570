"""The best times for a given sequence of stops: a linear programme in their starts and ends."""

import math
from collections.abc import Sequence
from typing import Any

import mip

from ramtool.scheduling.mip_solver import new_model
from ramtool.scheduling.stops.plan import Stop, StopExecution, Stops, in_order
from ramtool.scheduling.stops.workload import Workload

_STEADIED_EXECUTIONS = 3_000


def sequence_of(work: Workload, stops: Stops) -> list[list[int]]:
    place = {task.id: index for index, task in enumerate(work.tasks)}
    return [[place[execution.task] for execution in stop.executions] for stop in stops]


def stops_at(work: Workload, sequence: Sequence[Sequence[int]], spans: Sequence[tuple[float, float]]) -> Stops:
    """Stops with these members, starts and ends, each execution as near to its due date as its stop allows."""
    due = [task.first_due for task in work.tasks]
    stops = []
    for members, (start, end) in zip(sequence, spans, strict=True):
        executions = []
        for place in members:
            task = work.tasks[place]
            at = start if work.problem.together else max(start, min(due[place], end - task.duration, task.horizon))
            executions.append(StopExecution(task.id, at))
            due[place] = end + task.period
        stops.append(Stop(start, end, tuple(executions)))
    return in_order(stops)


def timed(work: Workload, sequence: Sequence[Sequence[int]]) -> Stops | None:
    """The least downtime with these members in this order, limits on workers and incompatible pairs aside.

    Of the many timings that have it, this is the one nearest to the due dates.
    """
    model = new_model("HiGHS")
    # Time 0 is the origin; stop k starts at time 2k + 1 and ends at time 2k + 2.
    times = [model.add_var(ub=0), *(model.add_var() for _ in range(2 * len(sequence)))]
    for (later, earlier), most in _differences(work, sequence).items():
        if later != earlier:
            model.add_constr(times[later] - times[earlier] <= most)
    downtime = mip.xsum(times[2::2]) - mip.xsum(times[1::2])

    def minimised(objective: Any) -> list[float]:
        model.objective = objective
        solved = model.optimize() == mip.OptimizationStatus.OPTIMAL
        return [round(time.x, 9) + 0.0 for time in times] if solved else []

    values = minimised(downtime)
    if values and work.executions <= _STEADIED_EXECUTIONS:
        model.add_constr(downtime <= model.objective_value)
        values = minimised(_shifts(work, sequence, model, times)) or values
    return stops_at(work, sequence, list(zip(values[1::2], values[2::2], strict=True))) if values else None


def _shifts(work: Workload, sequence: Sequence[Sequence[int]], model: Any, times: list[Any]) -> Any:
    """The sum of the executions' distances from their due dates, those of short periods weighing most."""
    due: list[Any] = [task.first_due for task in work.tasks]
    shifts = []
    for members, start, end in zip(sequence, times[1::2], times[2::2], strict=True):
        for place in members:
            task, shift = work.tasks[place], model.add_var()
            model.add_constr(shift >= start - due[place])
            model.add_constr(shift >= due[place] - (start if work.problem.together else end - task.duration))
            shifts.append(work.span / task.period * shift)
            due[place] = end + task.period
    return mip.xsum(shifts)


def _differences(work: Workload, sequence: Sequence[Sequence[int]]) -> dict[tuple[int, int], float]:
    """Every rule as the most by which one time may exceed another."""
    problem = work.problem
    limits: dict[tuple[int, int], float] = {}

    def limit(later: int, earlier: int, most: float) -> None:
        if most < limits.get((later, earlier), math.inf):
            limits[later, earlier] = most

    clocks = [0] * len(work.tasks)
    for index, members in enumerate(sequence):
        start, end = 2 * index + 1, 2 * index + 2
        if not problem.together:
            limit(start - 1, start, 0.0)
        for place in members:
            task, clock = work.tasks[place], clocks[place]
            reach = 0.0 if problem.lone_task_keeps_date and len(members) == 1 else task.reach
            due = task.period if clock else task.first_due
            earliest = max(0.0, due - reach)
            limit(start, end, -task.duration)
            limit(start, clock, max(0.0, due + reach))
            limit(clock, *((start, -earliest) if problem.together else (end, -earliest - task.duration)))
            limit(start, 0, task.horizon)
            limit(clock, 0, task.horizon - earliest)
            clocks[place] = end
    for task, clock in zip(work.tasks, clocks, strict=True):
        limit(0, clock, -task.last_end)
    return limits
