"""The figures by which a plan is judged."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from ramtool.scheduling.stops.plan import Stops, TimedExecution, downtime, visits
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.risk import Risk, stop_risks, summed

# A shift below this share of the period is a solver's rounding.
_ON_DATE = 1e-6


@dataclass(frozen=True)
class Indicators:
    """The figures of a stop plan. Times are in the problem's unit.

    Attributes:
        downtime: the sum of the stops' lengths.
        standstill: the length of the union of the stops: less than the downtime only where stops overlap.
        idle: time inside stops during which nothing is executed.
        availability: 1 − downtime / horizon. It counts planned stops only, and no failures.
        stops: the number of stops.
        executions: the number of executions.
        peak_workers: the most people at work at one moment.
        advanced: the share of the executions that start before their due dates.
        delayed: the share that start after them.
        on_date: the share that start on them.
        advance_use: Σ |shift| / (tolerance × period) over the advanced executions, divided by all executions.
        delay_use: the same over the delayed executions.
        risk: None where no task has a life model and no cost is put on life given up.
        total_cost: downtime_cost × downtime + the total risk; None where `risk` is.
        risk_by_stop: the total risk of each stop; empty where `risk` is None.
        overdue: the share of the executions that were due before time 0. They are in none of the other three shares.
    """

    downtime: float
    standstill: float
    idle: float
    availability: float
    stops: int
    executions: int
    peak_workers: int
    advanced: float
    delayed: float
    on_date: float
    advance_use: float
    delay_use: float
    risk: Risk | None
    total_cost: float | None
    risk_by_stop: tuple[float, ...] = ()
    overdue: float = 0.0


def direction(execution: TimedExecution) -> int:
    """−1 for an advanced execution, 1 for a delayed one, 0 for one on its date."""
    shift = execution.shift
    return 0 if abs(shift) <= _ON_DATE * execution.task.period else 1 if shift > 0 else -1


def is_overdue(execution: TimedExecution) -> bool:
    """Whether it was due before the plan begins."""
    return execution.due < -_ON_DATE * execution.task.period


def indicators(problem: StopProblem, stops: Stops) -> Indicators:
    executions = list(visits(problem, stops))
    each = 1 / max(1, len(executions))
    by_direction: dict[int, list[TimedExecution]] = {-1: [], 0: [], 1: []}
    for execution in executions:
        by_direction[direction(execution)].append(execution)
    advanced, on_date, delayed = by_direction.values()

    def share(some: list[TimedExecution]) -> float:
        return each * sum(not is_overdue(execution) for execution in some)

    def use(shifted: list[TimedExecution]) -> float:
        # An overdue task may wait for workers inside the first stop, beyond any tolerance.
        return each * sum(
            abs(execution.shift) / max(problem.reach(execution.task), abs(execution.shift)) for execution in shifted
        )

    stopped = downtime(stops)
    priced = problem.has_risk or problem.life_cost or problem.objective == "risk"
    risks = stop_risks(problem, stops, executions) if priced else []
    risk = summed(risks) if priced else None
    return Indicators(
        downtime=stopped,
        standstill=_covered((stop.start, stop.end) for stop in stops),
        idle=sum(idle_times(problem, stops)),
        availability=max(0.0, 1 - stopped / problem.horizon),
        stops=len(stops),
        executions=len(executions),
        peak_workers=peak_workers(executions),
        advanced=share(advanced),
        delayed=share(delayed),
        on_date=share(on_date),
        advance_use=use(advanced),
        delay_use=use(delayed),
        risk=risk,
        total_cost=None if risk is None else problem.downtime_cost * stopped + risk.total,
        risk_by_stop=tuple(own.total for own in risks),
        overdue=each * sum(map(is_overdue, executions)),
    )


def peak_workers(executions: Iterable[TimedExecution]) -> int:
    changes = []
    for execution in executions:
        if execution.task.duration > 0:
            # Ending a moment early keeps rounding from making two executions in a row overlap.
            end = execution.end - min(5e-5, execution.task.duration / 2)
            changes += [(execution.start, execution.task.workers), (end, -execution.task.workers)]
    return max(accumulate(change for _, change in sorted(changes)), default=0)


def idle_times(problem: StopProblem, stops: Stops) -> list[float]:
    duration = {task.id: task.duration for task in problem.tasks}
    busy = (_covered((one.start, one.start + duration[one.task]) for one in stop.executions) for stop in stops)
    return [max(0.0, round(stop.length - used, 6)) for stop, used in zip(stops, busy, strict=True)]


def _covered(spans: Iterable[tuple[float, float]]) -> float:
    total, reached = 0.0, float("-inf")
    for start, end in sorted(spans):
        total += max(0.0, end - max(start, reached))
        reached = max(reached, end)
    return total
