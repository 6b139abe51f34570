"""What is saved of a line's schedule."""

from dataclasses import dataclass
from datetime import datetime

from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit
from ramtool.scheduling.capacity.problem import BucketProblem
from ramtool.services.line_to_plan import plan_inputs
from ramtool.services.project import Project, ResultKind
from ramtool.services.schedule.calendar import Buckets, calendar_kind, fixed_kind
from ramtool.services.schedule.settings import ScheduleSettings
from ramtool.services.site_defaults import SITE_INPUTS


@dataclass(frozen=True)
class TaskLabel:
    """What a reader needs to know of a task, beyond the problem's numbers.

    Attributes:
        serial: The installation.
        task: The task's name in the tasks table.
        machine: The installation's machine.
        description: The task's description.
        interval: The interval in force, in operating hours of the line.
        parts: The pieces of each part that it replaces. Empty for an inspection, a service or a test.
        first_due: When its present interval ends. None in a schedule that was saved without it.
        workers: The people that one job takes. The problem's duration is the hours of all of them.
        jobs: How many jobs one execution stands for: above 1 where the interval is shorter than a bucket.
        due_buckets: Where a task that is held to its interval falls due. Empty for any other.
    """

    serial: str
    task: str
    machine: str
    description: str
    interval: float
    parts: dict[str, int]
    first_due: datetime | None = None
    workers: int = 1
    jobs: float = 1.0
    due_buckets: tuple[int, ...] = ()


@dataclass(frozen=True)
class Widened:
    """The window that a task had before it was widened. The problem holds the new one.

    Attributes:
        task: The task's id, "serial/task".
        min_interval: The shortest interval that was asked for, in buckets.
        max_interval: The longest.
    """

    task: str
    min_interval: int
    max_interval: int


@dataclass(frozen=True)
class Schedule:
    """A line's tasks, assigned to buckets and crews.

    Attributes:
        line: The line's name.
        buckets: The dates of the buckets.
        problem: The problem as it was solved, after any widening.
        plan: The executions, their cost and the lower bound.
        labels: The description, interval and parts of each scheduled task, by its id.
        line_costs: The cost of all the line's tasks, those that run to failure too, with no windows. Plans are compared
            by this. Its wear left at the horizon differs from that of `plan`, so it may be below the plan's cost.
        widened: The windows that had to be widened for a plan to fit.
        notices: What was assumed or left out, in words.
        run_to_failure_cost: The expected cost of failures, over the horizon, of the tasks that are not scheduled.
    """

    line: str
    buckets: Buckets
    problem: BucketProblem
    plan: BucketPlan
    labels: dict[str, TaskLabel]
    line_costs: CostSplit
    widened: tuple[Widened, ...] = ()
    notices: tuple[str, ...] = ()
    run_to_failure_cost: float = 0.0

    @property
    def later_tasks(self) -> dict[str, datetime]:
        """When each task in force that has no execution within the horizon is first due, by its id."""
        done = {run.task for run in self.plan.executions}
        return {name: label.first_due for name, label in self.labels.items() if label.first_due and name not in done}

    @property
    def put_off(self) -> dict[str, datetime]:
        """Those of `later_tasks` that are due within the horizon, and whose windows reach past its end."""
        end = self.buckets.begins(self.buckets.count + 1)
        return {name: due for name, due in self.later_tasks.items() if due < end}


SCHEDULE = ResultKind("schedule", Schedule)


def calendar_inputs(project: Project, line: str) -> tuple[str, ...]:
    """The topics that any of a line's bucket problems depends on."""
    return (*plan_inputs(project, line), *SITE_INPUTS, ScheduleSettings.TOPIC, calendar_kind(line).name)


def schedule_inputs(project: Project, line: str) -> tuple[str, ...]:
    return (*calendar_inputs(project, line), fixed_kind(line).name)
