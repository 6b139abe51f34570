"""What is saved of a line's schedule."""

from dataclasses import dataclass

from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit
from ramtool.scheduling.capacity.problem import BucketProblem
from ramtool.services.line import line_inputs
from ramtool.services.project import Project, ResultKind
from ramtool.services.schedule.calendar import Buckets, calendar_kind, fixed_kind
from ramtool.services.schedule.settings import ScheduleSettings


@dataclass(frozen=True)
class TaskLabel:
    """What a reader needs to know of a task, beyond the problem's numbers."""

    serial: str
    task: str
    machine: str
    description: str
    # Hours on the line's clock.
    interval: float
    # Each part with its pieces.
    parts: dict[str, int]


@dataclass(frozen=True)
class Widened:
    """The window that a task had before it was widened. The problem holds the new one."""

    task: str
    min_interval: int
    max_interval: int


@dataclass(frozen=True)
class Schedule:
    line: str
    buckets: Buckets
    # As it was solved, after any widening.
    problem: BucketProblem
    plan: BucketPlan
    labels: dict[str, TaskLabel]
    # The plan's cost with every task counted, those that run to failure too. This is what plans are compared by.
    line_costs: CostSplit
    widened: tuple[Widened, ...] = ()
    notices: tuple[str, ...] = ()


SCHEDULE = ResultKind("schedule", Schedule)


def calendar_inputs(project: Project, line: str) -> tuple[str, ...]:
    """The topics that any of a line's bucket problems depends on."""
    return (*line_inputs(project, line), ScheduleSettings.TOPIC, calendar_kind(line).name)


def schedule_inputs(project: Project, line: str) -> tuple[str, ...]:
    return (*calendar_inputs(project, line), fixed_kind(line).name)


def cost_items(costs: CostSplit) -> dict[str, float]:
    return {
        "Spares and fixed costs": costs.spares,
        "Labour": costs.labour,
        "Expected failures": costs.failures,
        "Wear left at the horizon": costs.closing,
    }
