"""Why a problem has no plan, and what would resolve the conflict."""

import bisect
import dataclasses
from collections.abc import Sequence

import numpy as np

from ramtool.core.formatting import format_list, hours, pluralise
from ramtool.core.spans import spans_of
from ramtool.scheduling.capacity.check import Checker, intervals
from ramtool.scheduling.capacity.column_generation import proves_infeasible
from ramtool.scheduling.capacity.lagrangian_relaxation import cheapest_routes, forward, priced
from ramtool.scheduling.capacity.network import Network, build_network, executions_of, grid_of
from ramtool.scheduling.capacity.plan import NoPlan, Shortage
from ramtool.scheduling.capacity.problem import SLACK, BucketProblem, BucketTask

_NAMED = 6


def too_long(problem: BucketProblem, task: BucketTask) -> bool:
    """The task fits no bucket of any of its crews."""
    crews = [crew for crew in problem.crews if crew.id in task.crews]
    return all(task.duration_for(crew.id) > np.max(crew.capacity) + SLACK for crew in crews)


def check_fixed(checker: Checker) -> None:
    """Refuse fixed executions that overload a crew by themselves."""
    fixed = dict.fromkeys(checker.problem.fixed)
    if fixed and (shortages := checker.shortages(fixed)):
        slots = {(shortage.crew, shortage.bucket) for shortage in shortages}
        tasks = tuple(dict.fromkeys(run.task for run in fixed if (run.crew, run.bucket) in slots))
        message = f"The fixed executions of {format_list(tasks)} need more hours than there are."
        raise NoPlan(f"{message} Release one of them, or {_add_hours(shortages)}.", tasks, shortages)


def blocked_tasks(checker: Checker, network: Network, blocked: np.ndarray) -> NoPlan:
    """Explain the tasks that have no route even with the crews to themselves."""
    problem = checker.problem
    spare = build_network(checker, fitting_only=False).capacity - network.load(grid_of(problem, problem.fixed))
    explained = [_blocked_task(problem, problem.tasks[row], spare) for row in blocked[:_NAMED]]
    names = tuple(problem.tasks[row].id for row in blocked)
    lines = [text for text, _ in explained]
    if names[_NAMED:]:
        lines.append(f"There is no room for {format_list(names[_NAMED:])} either.")
    return NoPlan("\n".join(lines), names, tuple(shortage for _, found in explained for shortage in found))


def _alone(problem: BucketProblem, task: BucketTask, spare: np.ndarray) -> tuple[Checker, Network]:
    """The task by itself, in the hours that the other tasks' fixed executions leave."""
    fixed = tuple(dict.fromkeys(run for run in problem.fixed if run.task == task.id))
    free = {crew.id: spare[1:, column].tolist() for column, crew in enumerate(problem.crews)}
    for run in fixed:
        free[run.crew][run.bucket - 1] += task.duration_for(run.crew)
    crews = tuple(dataclasses.replace(crew, capacity=tuple(free[crew.id])) for crew in problem.crews)
    checker = Checker(dataclasses.replace(problem, crews=crews, tasks=(task,), fixed=fixed))
    return checker, build_network(checker)


def _has_route(network: Network) -> bool:
    return bool(np.isfinite(cheapest_routes(network, network.execution)[1][0]))


def _blocked_task(problem: BucketProblem, task: BucketTask, spare: np.ndarray) -> tuple[str, tuple[Shortage, ...]]:
    checker, network = _alone(problem, task, spare)
    rules = build_network(checker, fitting_only=False).free()
    if not _has_route(rules):
        return _against_fixed(checker.problem, task), ()
    missing = np.maximum(0.0, rules.hours[:, None, :] - rules.capacity)
    grid, _ = cheapest_routes(rules, rules.execution + missing)
    shortages = checker.shortages(executions_of(checker.problem, grid))
    duration = hours(min(task.duration_for(crew) for crew in task.crews))
    if too_long(problem, task):
        most = max(float(np.max(crew.capacity)) for crew in problem.crews if crew.id in task.crews)
        cause = f"{task.id} takes {duration}, longer than any bucket: its crews have {hours(most)} at most."
        return f"{cause} Split the task, or {_add_hours(shortages)}.", shortages

    reached = np.isfinite(forward(network, network.execution.min(axis=2))[0][0])
    due = int(network.reach[0, reached].max())
    cause = f"{task.id} is due by bucket {due}, but no bucket that its intervals allow has {duration} free for it."
    mends = [_add_hours(shortages)]
    if task.max_interval is not None:
        longer = range(task.max_interval + 1, task.max_interval + problem.buckets + problem.catch_up + task.age)

        def fits(longest: int) -> bool:
            return _has_route(_alone(problem, dataclasses.replace(task, max_interval=longest), spare)[1])

        if (index := bisect.bisect_left(longer, True, key=fits)) < len(longer):
            mends.append(f"raise its longest interval from {task.max_interval} to {longer[index]} buckets")
    return f"{cause} To mend it, {', or '.join(mends)}.", shortages


def _against_fixed(problem: BucketProblem, task: BucketTask) -> str:
    runs = sorted(problem.fixed, key=lambda run: run.bucket)
    ages = format_list([str(age) for age in intervals(task, runs)])
    window = f"{task.min_interval} to {task.max_interval}" if task.max_interval else f"at least {task.min_interval}"
    if not runs:
        return f"{task.id} cannot be done in each of its due windows at intervals of {window}. Widen either."
    return (
        f"{task.id} is fixed in bucket {format_list([str(run.bucket) for run in runs])}, after {ages} buckets, which "
        f"intervals of {window} cannot meet. Release or move a fixed execution, or widen its intervals."
    )


def capacity_conflict(
    checker: Checker, network: Network, grid: np.ndarray, prices: np.ndarray | None, proven: bool
) -> NoPlan:
    """Explain tasks that compete for hours. `grid` is the least overloaded plan; `prices` the proof, if they are."""
    problem = checker.problem
    executions = executions_of(problem, grid)
    shortages = checker.shortages(executions)
    slots = {(shortage.crew, shortage.bucket) for shortage in shortages}
    tasks = list(dict.fromkeys(run.task for run in executions if (run.crew, run.bucket) in slots))
    if prices is not None:
        # The fewest slots whose prices still make the proof.
        candidates = (prices > share * prices.max() for share in (0.5, 0.2, 0.05, 0.01))
        scarce = next((dear for dear in candidates if proves_infeasible(network, prices * dear)), prices > 0)
        needs = cheapest_routes(network.free(), priced(network.free(), prices * scarce))[1]
        tasks = [task.id for task, need in zip(problem.tasks, needs, strict=True) if need > 0] or tasks
        slots = {(problem.crews[crew].id, bucket) for bucket, crew in np.argwhere(scarce).tolist()}
    places = [
        f"{crew.id} in {_spans([bucket for name, bucket in slots if name == crew.id])}"
        for crew in problem.crews
        if any(name == crew.id for name, _ in slots)
    ]
    opening = "No plan exists" if proven else "No plan was found in the time allowed"
    return NoPlan(
        f"{opening}: {format_list(tasks)} compete for the hours of {format_list(places)}. "
        f"To mend it, {_add_hours(shortages)}; or widen the intervals of these tasks.",
        tuple(tasks),
        shortages,
        proven,
    )


def _spans(buckets: Sequence[int]) -> str:
    """'buckets 1–4 and 9'."""
    names = [f"{first}–{last}" if last > first else str(first) for first, last in spans_of(buckets)]
    return f"bucket{'s' if len(buckets) > 1 else ''} {format_list(names)}"


def _add_hours(shortages: Sequence[Shortage]) -> str:
    # Rounded up, so that the hours named are enough.
    items = [
        f"{hours(np.ceil(100 * shortage.hours - 1e-6) / 100)} for {shortage.crew} in bucket {shortage.bucket}"
        for shortage in shortages
    ]
    if len(items) > _NAMED + 1:
        total = hours(sum(shortage.hours for shortage in shortages))
        return (
            f"add {total} over {pluralise(len({item.bucket for item in shortages}), 'bucket')} ({format_list(items)})"
        )
    return f"add {format_list(items)}"
