"""Solve a line's problem, giving the tasks in conflict the catch-up and then wider windows until a plan fits."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from ramtool.core.progress import Progress
from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP
from ramtool.scheduling.capacity.check import by_task
from ramtool.scheduling.capacity.conflicts import too_long
from ramtool.scheduling.capacity.plan import BucketPlan, NoPlan
from ramtool.scheduling.capacity.problem import BucketProblem, BucketTask, Execution
from ramtool.scheduling.capacity.solve import schedule_buckets
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.schedule.due_windows import nearer_due_buckets, opened
from ramtool.services.schedule.failures import without_credit
from ramtool.services.schedule.problem import LineProblems
from ramtool.services.schedule.result import Widened

# Each round widens a window by this share of its task's frequency, either way. The last round is for every task.
_STEPS = (0.1, 0.2, 0.4, 0.8, math.inf, math.inf)
# The share of the remaining time in which a valid plan must turn up.
_FIRST_PLAN_SHARE = 0.3


@dataclass(frozen=True)
class WidenedSolution:
    problem: BucketProblem
    plan: BucketPlan
    widened: tuple[Widened, ...]
    # The tasks that were to have no catch-up, and wait in it all the same.
    postponed: tuple[str, ...]


def solve_widening(
    problems: LineProblems,
    problem: BucketProblem,
    seconds: float,
    progress: Progress,
    *,
    start: Iterable[Execution] = (),
    gap: float = OPTIMALITY_GAP,
    intervals: Mapping[str, float] | None = None,
) -> WidenedSolution:
    """`intervals` are those of which the problem was made, if not the ones in force."""
    budget, asked, start = TimeBudget(seconds), problem, tuple(start)
    steps = list(_STEPS) if problems.settings.widen else []
    while True:
        left = max(0.01, budget.left)
        patience = _FIRST_PLAN_SHARE * left if steps or _without_catch_up(problem) else math.inf
        try:
            plan = schedule_buckets(problem, left, gap=gap, start=start, patience=patience, progress=progress)
        except NoPlan as conflict:
            wider = _wider(problems, problem, conflict, steps, hurried=budget.left < 1)
            if wider is None:
                raise _dated(problems, conflict) from None
            problem = wider
        else:
            plan = _on_due_buckets(problems, problem, plan, problems.revised if intervals is None else intervals)
            return WidenedSolution(problem, plan, _widened(asked, problem), _postponed(asked, plan))


def _on_due_buckets(
    problems: LineProblems, problem: BucketProblem, plan: BucketPlan, intervals: Mapping[str, float]
) -> BucketPlan:
    fixed = by_task(problem.fixed)
    targets = {
        task.id: problems.targets(task, intervals[task.id], [run.bucket for run in fixed[task.id]])
        for task in problem.tasks
        if task.due_windows
    }
    return nearer_due_buckets(problem, plan, targets) if targets else plan


def _wider(
    problems: LineProblems, problem: BucketProblem, conflict: NoPlan, steps: list[float], *, hurried: bool
) -> BucketProblem | None:
    """The next problem to try, or None. Uses up `steps`."""
    named = set(conflict.tasks)
    # Widening would only push such a task out of the horizon, unseen.
    if any(too_long(problem, task) for task in problem.tasks if task.id in named):
        return None
    held = _without_catch_up(problem)
    if waiting := held & named or (set() if steps else held):
        return _extend_catch_up(problem, waiting, fully=hurried)
    if not steps:
        return None
    if hurried:
        del steps[:-1]
    while steps:
        step = steps.pop(0)
        # The tasks named may be at their limits, while others could still make room for them.
        everyone = {task.id for task in problem.tasks}
        for names in (named, everyone) if steps else (everyone,):
            if (wider := _widen(problems, problem, names, step)) != problem:
                return wider
    # A search that gave up early gets the rest of its time.
    return None if conflict.proven else problem


def _without_catch_up(problem: BucketProblem) -> set[str]:
    return {task.id for task in problem.tasks if task.catch_up is not None}


def _extend_catch_up(problem: BucketProblem, names: Collection[str], *, fully: bool) -> BucketProblem:
    """By doubling, since these tasks wait for as long as they may."""

    def extended(task: BucketTask) -> BucketTask:
        until = 2 * int(task.deadline(problem.catch_up))
        until = problem.catch_up if fully else min(until, problem.catch_up)
        windows = list(task.due_windows)
        if windows:
            room = windows[1][0] - 1 if windows[1:] else problem.buckets
            windows[0] = windows[0][0], max(windows[0][1], min(until, room))
        catch_up = None if until == problem.catch_up else until
        return dataclasses.replace(task, catch_up=catch_up, due_windows=tuple(windows))

    return dataclasses.replace(problem, tasks=tuple(extended(t) if t.id in names else t for t in problem.tasks))


def _postponed(asked: BucketProblem, plan: BucketPlan) -> tuple[str, ...]:
    runs, never = by_task(plan.executions), asked.buckets + 1
    return tuple(
        task.id
        for task in asked.tasks
        if task.catch_up and min((run.bucket for run in runs[task.id]), default=never) > task.deadline(asked.catch_up)
    )


def _widen(problems: LineProblems, problem: BucketProblem, names: Collection[str], step: float) -> BucketProblem:
    def wider(task: BucketTask) -> BucketTask:
        limit = problems.limit(task.id)
        # It is at its limit on the line's clock, which a closure stops.
        if (task.max_interval or 1) > limit:
            return task
        # An overdue task may already wait until the catch-up ends, so only more than that helps it.
        longest = max(task.max_interval or 1, task.age + problem.catch_up)
        never_due = max(longest, task.age + problem.buckets + 1)
        more = math.ceil(min(step * task.frequency, never_due))
        windows = opened(task.due_windows, more, more, problem.buckets)
        if task.due_windows and windows == task.due_windows and task.min_interval == 1:
            return task
        task = dataclasses.replace(
            task,
            min_interval=max(1, task.min_interval - more),
            max_interval=min(longest + more, never_due, limit),
            catch_up=None,
            due_windows=windows,
        )
        return without_credit(task, problem.crews, problem.buckets)

    return dataclasses.replace(problem, tasks=tuple(wider(t) if t.id in names else t for t in problem.tasks))


def _widened(asked: BucketProblem, solved: BucketProblem) -> tuple[Widened, ...]:
    return tuple(
        Widened(old.id, old.min_interval, old.max_interval or 0)
        for old, new in zip(asked.tasks, solved.tasks, strict=True)
        if (old.min_interval, old.max_interval) != (new.min_interval, new.max_interval)
    )


def _dated(problems: LineProblems, conflict: NoPlan) -> NoPlan:
    """The same conflict, with where it lies in the calendar and where to mend it."""
    message = str(conflict)
    if conflict.shortages:
        first = min(shortage.bucket for shortage in conflict.shortages)
        message += (
            f"\nBucket {first} begins on {problems.buckets.begins(first):%Y-%m-%d}. Add hours with a shutdown in the "
            "calendar, or in the shifts or crews table; a task's longest interval is in the tasks table."
        )
    return NoPlan(message, conflict.tasks, conflict.shortages, conflict.proven)
