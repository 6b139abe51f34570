"""Move the stops of a finished plan towards the due dates. Their order, lengths and members stay as they are."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ramtool.scheduling.stops.check import is_valid
from ramtool.scheduling.stops.plan import Stop, StopExecution, Stops, TimedExecution, visits
from ramtool.scheduling.stops.workload import Workload

MAX_RETIMED_EXECUTIONS = 5_000
# A delay risks a failure, so it counts this many times as much as an advance by the same share of the period.
DELAY_WEIGHT = 2.0

# A sum of variables, each with its coefficient, and the least and the most that it may be.
_Row = tuple[dict[int, float], float, float]


def retimed(work: Workload, stops: Stops, seconds: float) -> Stops:
    """The valid plan of the same downtime that is nearest the due dates, or `stops` if none is found in time."""
    runs = list(visits(work.problem, stops))
    before = _distance(runs)
    if before < 1e-9 or len(runs) > MAX_RETIMED_EXECUTIONS:
        return stops
    moved = _nearest(work, stops, runs, seconds)
    nearer = moved and is_valid(work, moved) and _distance(list(visits(work.problem, moved))) < before * (1 - 1e-6)
    return moved if nearer else stops


def _distance(runs: Sequence[TimedExecution]) -> float:
    return sum(max(DELAY_WEIGHT * run.shift, -run.shift) / run.task.period for run in runs)


def _nearest(work: Workload, stops: Stops, runs: Sequence[TimedExecution], seconds: float) -> Stops:
    """A linear programme in how far each stop and each execution moves, and each execution's weighted shift."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    rows = _rules(work, stops, runs)
    cells = [(value, row, column) for row, (terms, _, _) in enumerate(rows) for column, value in terms.items()]
    values, *places = zip(*cells, strict=True)
    matrix = coo_array((values, places), shape=(len(rows), len(stops) + 2 * len(runs)))
    shortest = min(task.period for task in work.tasks)
    solved = milp(
        [0.0] * (len(stops) + len(runs)) + [shortest / run.task.period for run in runs],
        bounds=Bounds(-math.inf, math.inf),
        constraints=LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows]),
        options={"time_limit": seconds},
    )
    if not solved.success:
        return ()
    moves = solved.x.round(9).tolist()
    own = iter(moves[len(stops) :])
    return tuple(
        Stop(
            start := max(0.0, stop.start + move),
            start + stop.length,
            tuple(StopExecution(run.task, max(start, run.start + next(own))) for run in stop.executions),
        )
        for stop, move in zip(stops, moves, strict=False)
    )


def _rules(work: Workload, stops: Stops, runs: Sequence[TimedExecution]) -> list[_Row]:
    problem, tasks = work.problem, {task.id: task for task in work.tasks}
    rows: list[_Row] = []

    def keep(terms: dict[int, float], least: float, most: float = math.inf) -> None:
        # Moving nothing must be allowed, though the plan may be outside a limit by a rounding error.
        rows.append((terms, min(least, 0.0), max(most, 0.0)))

    keep({0: 1}, -stops[0].start)
    for index, (one, following) in enumerate(pairwise(stops)):
        may_overlap = problem.together and not problem.has_concurrency_limits
        keep({index + 1: 1, index: -1}, (one.start if may_overlap else one.end) - following.start)
    last_stop: dict[str, int] = {}
    for place, run in enumerate(runs, len(stops)):
        task, stop, index = tasks[run.task.id], run.stop, run.stop_index
        if problem.together or problem.has_concurrency_limits:
            keep({place: 1, index: -1}, 0.0, 0.0)
        else:
            keep({place: 1, index: -1}, stop.start - run.start, stop.end - run.end)
        keep({place: 1}, -math.inf, task.horizon - run.start)
        later = {place: 1.0} | ({last_stop[task.id]: -1.0} if task.id in last_stop else {})
        reach = 0.0 if problem.lone_task_keeps_date and len(stop.executions) == 1 else task.reach
        if run.due + reach <= 0:
            keep({index: 1}, 0.0, 0.0)
        else:
            keep(later, run.due - reach - run.start, run.due + reach - run.start)
        for weight in (DELAY_WEIGHT, -1.0):
            terms = {column: -weight * sign for column, sign in later.items()} | {place + len(runs): 1.0}
            rows.append((terms, weight * run.shift, math.inf))
        last_stop[task.id] = index
    for name, index in last_stop.items():
        keep({index: 1}, tasks[name].last_end - stops[index].end)
    return rows
