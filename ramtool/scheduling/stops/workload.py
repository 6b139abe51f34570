"""The executions that every plan must hold, which the as-is plan defines."""

import functools
import heapq
import math
from collections import Counter
from dataclasses import dataclass

from ramtool.scheduling.stops.plan import Stop, StopExecution, Stops
from ramtool.scheduling.stops.problem import StopProblem, StopTask

_SAME_MOMENT = 1e-9


@dataclass(frozen=True)
class TaskRequirement:
    """A task with its rules resolved to numbers."""

    id: str
    period: float
    duration: float
    age: float
    reach: float
    count: int
    # No execution starts later, and the task is not overdue then. Infinite where its own count replaces that rule.
    horizon: float
    workers: int

    @property
    def first_due(self) -> float:
        return self.period - self.age

    @property
    def overdue(self) -> bool:
        """Whether it is past its window before the plan begins, and so belongs in a stop that starts at time 0."""
        return self.first_due + self.reach <= 0

    @property
    def last_end(self) -> float:
        """The earliest that its last stop may end."""
        return self.horizon - self.period - self.reach if math.isfinite(self.horizon) else -math.inf

    def window(self, due: float) -> tuple[float, float]:
        """Its earliest and latest start. A task that is already past its window has time 0."""
        return max(0.0, due - self.reach), min(max(0.0, due + self.reach), self.horizon)


@dataclass(frozen=True)
class Workload:
    problem: StopProblem
    # Those with something to do, by falling duration.
    tasks: tuple[TaskRequirement, ...]
    as_is: Stops

    @classmethod
    def of(cls, problem: StopProblem, as_is: Stops | None = None) -> "Workload":
        """`as_is` saves working that plan out again: it is the same at every tolerance."""
        as_is = as_is or as_is_stops(problem)
        counts = Counter(execution.task for stop in as_is for execution in stop.executions)
        tasks = [
            TaskRequirement(
                task.id,
                task.period,
                task.duration,
                task.age,
                problem.reach(task),
                counts[task.id],
                problem.horizon if task.count is None else math.inf,
                task.workers,
            )
            for task in problem.tasks
            if counts[task.id]
        ]
        return cls(problem, tuple(sorted(tasks, key=lambda task: (-task.duration, task.period))), as_is)

    @property
    def executions(self) -> int:
        return sum(task.count for task in self.tasks)

    @functools.cached_property
    def span(self) -> float:
        """The length of the as-is plan, which sets the scale of rounding errors."""
        return max((stop.end for stop in self.as_is), default=0.0) or self.problem.horizon

    @functools.cached_property
    def clashes(self) -> set[tuple[int, int]]:
        """The incompatible pairs, both ways round, as places in `tasks`. A task that takes no time is in none."""
        place = {task.id: index for index, task in enumerate(self.tasks) if task.duration > 0}
        pairs = {(place[one], place[other]) for one, other in self.problem.incompatible if {one, other} <= place.keys()}
        return pairs | {(other, one) for one, other in pairs}


def as_is_stops(problem: StopProblem) -> Stops:
    """Everything on its due date, overlaps merged. Limits on workers and incompatible pairs are not heeded."""
    tasks = {task.id: task for task in problem.tasks}
    done: Counter[str] = Counter()
    waiting: list[tuple[float, str]] = []

    def await_next(task: StopTask, due: float) -> None:
        if due < problem.horizon - _SAME_MOMENT if task.count is None else done[task.id] < task.count:
            heapq.heappush(waiting, (due, task.id))

    for task in problem.tasks:
        await_next(task, max(0.0, task.period - task.age))
    stops = []
    while waiting:
        start = end = waiting[0][0]
        executions: list[StopExecution] = []
        while waiting:
            closes = start + _SAME_MOMENT if problem.together else end - _SAME_MOMENT
            if executions and waiting[0][0] >= closes and (waiting[0][0] > start or not problem.together):
                break
            due, name = heapq.heappop(waiting)
            executions.append(StopExecution(name, due))
            end = max(end, due + tasks[name].duration)
        for execution in executions:
            done[execution.task] += 1
            await_next(tasks[execution.task], end + tasks[execution.task].period)
        stops.append(Stop(start, end, tuple(executions)))
    return tuple(stops)
