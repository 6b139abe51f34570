"""A stop plan: the stops of a line, and the executions of tasks in them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ramtool.scheduling.bounded_plan import BoundedPlan
from ramtool.scheduling.stops.problem import StopProblem, StopTask


@dataclass(frozen=True)
class StopExecution:
    task: str
    start: float


@dataclass(frozen=True)
class Stop:
    start: float
    end: float
    executions: tuple[StopExecution, ...]

    @property
    def length(self) -> float:
        return self.end - self.start


# In the order of their starts.
Stops = tuple[Stop, ...]


@dataclass(frozen=True)
class StopPlan(BoundedPlan):
    stops: Stops
    # What was minimised: the downtime, or with risk in the objective the total cost.
    value: float
    # No valid plan has a lower value.
    bound: float
    # The whole solve, and the moment within it at which these stops were found.
    seconds: float = 0.0
    found_after: float = 0.0
    notices: tuple[str, ...] = ()

    @property
    def downtime(self) -> float:
        return downtime(self.stops)

    @property
    def objective(self) -> float:
        return self.value


class TimedExecution(NamedTuple):
    """An execution with the stop that holds it and the date on which it was due."""

    task: StopTask
    stop: Stop
    stop_index: int
    start: float
    # The end of the stop that held its previous execution; negative for the first, by the task's age.
    renewed: float

    @property
    def due(self) -> float:
        return self.renewed + self.task.period

    @property
    def end(self) -> float:
        return self.start + self.task.duration

    @property
    def shift(self) -> float:
        """Positive when delayed. Time by which a task was overdue before the plan began is not the plan's doing."""
        return self.start - max(0.0, self.due)


def downtime(stops: Stops) -> float:
    return sum((stop.length for stop in stops), 0.0)


def in_order(stops: Iterable[Stop]) -> Stops:
    return tuple(sorted(stops, key=lambda stop: (stop.start, stop.end)))


def visits(problem: StopProblem, stops: Stops) -> Iterator[TimedExecution]:
    """Every execution, stop by stop."""
    tasks = {task.id: task for task in problem.tasks}
    renewed = {task.id: -task.age for task in problem.tasks}
    for index, stop in enumerate(stops):
        for execution in stop.executions:
            yield TimedExecution(tasks[execution.task], stop, index, execution.start, renewed[execution.task])
            renewed[execution.task] = stop.end
