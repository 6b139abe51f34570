"""The rules of a valid plan. Every plan passes through here before anybody sees it."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator

from ramtool.scheduling.stops.plan import Stops, TimedExecution, visits
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.workload import Workload


def faults(work: Workload, stops: Stops) -> Iterator[str]:
    """One sentence for each broken rule."""
    problem = work.problem
    slack = min(5e-5, 1e-7 * work.span)
    done = Counter(execution.task for stop in stops for execution in stop.executions)
    required = Counter({task.id: task.count for task in work.tasks})
    if done != required:
        for name in sorted(done.keys() | required.keys()):
            if done[name] != required[name]:
                yield f"{name} is executed {done[name]} times and must be executed {required[name]} times."
        return
    yield from _stop_faults(problem, stops, slack)
    executions = list(visits(problem, stops))
    for execution in executions:
        yield from _execution_faults(problem, execution, slack)
    last_end = {execution.task.id: execution.stop.end for execution in executions}
    for task in work.tasks:
        if last_end[task.id] < task.last_end - slack:
            yield f"{task.id} is past its window at the horizon."
    if problem.has_concurrency_limits:
        yield from _concurrency_faults(problem, executions, slack)


def is_valid(work: Workload, stops: Stops) -> bool:
    return next(faults(work, stops), None) is None


def _stop_faults(problem: StopProblem, stops: Stops, slack: float) -> Iterator[str]:
    free_from = 0.0
    for stop in stops:
        if not stop.executions or len({execution.task for execution in stop.executions}) < len(stop.executions):
            yield f"The stop at {stop.start:g} is empty or holds a task twice."
        if not stop.start >= free_from - slack:
            yield f"The stop at {stop.start:g} begins before time 0 or too soon after the one before it."
        free_from = stop.start if problem.together else stop.end


def _execution_faults(problem: StopProblem, execution: TimedExecution, slack: float) -> Iterator[str]:
    task, stop = execution.task, execution.stop
    pinned = problem.lone_task_keeps_date and len(stop.executions) == 1
    reach = 0.0 if pinned else problem.reach(task)
    catches_up = execution.due + reach <= 0 and stop.start <= slack
    if not (catches_up or abs(execution.start - execution.due) <= reach + slack):
        yield f"{task.id} at {execution.start:g} is not within {reach:g} of its due date, {execution.due:g}."
    if not (stop.start - slack <= execution.start and execution.end <= stop.end + slack):
        yield f"{task.id} at {execution.start:g} does not lie inside its stop."
    if task.count is None and execution.start > problem.horizon + slack:
        yield f"{task.id} at {execution.start:g} starts after the horizon."
    if problem.together and execution.start > stop.start + slack:
        yield f"{task.id} at {execution.start:g} does not start with its stop."


def _concurrency_faults(problem: StopProblem, executions: list[TimedExecution], slack: float) -> Iterator[str]:
    avoids = defaultdict(set)
    for one, other in problem.incompatible:
        avoids[one].add(other)
        avoids[other].add(one)
    ending: list[tuple[float, str]] = []
    running: dict[str, int] = {}
    for execution in sorted(executions, key=lambda execution: execution.start):
        name = execution.task.id
        if execution.task.duration <= slack:
            continue
        while ending and ending[0][0] <= execution.start + slack:
            running.pop(heapq.heappop(ending)[1], None)
        for other in sorted(avoids[name] & running.keys()):
            yield f"{name} and {other} are incompatible, and both run at {execution.start:g}."
        running[name] = execution.task.workers
        heapq.heappush(ending, (execution.end, name))
        if problem.workers is not None and (needed := sum(running.values())) > problem.workers:
            yield f"At {execution.start:g}, when {name} starts, {needed} workers are needed, of {problem.workers}."
