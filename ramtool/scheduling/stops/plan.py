"""A stop plan: the stops of a line, and the executions of tasks in them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ramtool.scheduling.bounded_plan import BoundedPlan
from ramtool.scheduling.stops.problem import StopProblem, StopTask


@dataclass(frozen=True)
class StopExecution:
    """One execution of a task within a stop.

    Attributes:
        task: the task's id.
        start: when it starts, in the problem's unit of time from 0.
    """

    task: str
    start: float


@dataclass(frozen=True)
class Stop:
    """A span of time in which the line is stopped.

    Attributes:
        start: when the line stops, in the problem's unit of time from 0.
        end: when it starts again.
        executions: the work done in it.
        length: end − start.
    """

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
    """A valid plan for a `StopProblem`.

    Attributes:
        stops: in the order of their starts.
        value: what was minimised: the downtime, or with risk in the objective the total cost.
        bound: no valid plan has a lower value.
        seconds: how long the solve took.
        found_after: the seconds after which these stops were found.
        notices: what a reader of the plan should know.
        downtime: the sum of the stops' lengths, in the problem's unit of time.
        gap: (value − bound) / value.
        status: "optimal" if the gap is at most 0.01%, else "feasible".
    """

    stops: Stops
    value: float
    bound: float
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
