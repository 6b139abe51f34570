"""A stop problem: recurring tasks of one line. All its times are in one unit, whichever that is."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from ramtool.core.errors import InputError
from ramtool.core.range_checks import check_count, check_number, check_unique
from ramtool.lifetime.distribution import Distribution

MAX_TASKS = 5_000
MAX_EXECUTIONS = 50_000
MAX_EXECUTIONS_OF_A_TASK = 10_000
# Beyond this, rounding errors would exceed the slack with which plans are checked.
MAX_TIME = 1e9
MAX_COST = 1e15
MAX_WORKERS = 100_000


@dataclass(frozen=True)
class StopPart:
    """A part that a task renews. The task fails when any of its parts does.

    Attributes:
        corrective_cost: the cost of one failure of one such part.
        life: its life distribution, in the problem's unit of time.
        quantity: how many of it the task renews.
        renewing_share: the share of its failures that end in a replacement. After a repair it can fail again.
    """

    corrective_cost: float
    life: Distribution
    quantity: int = 1
    renewing_share: float = 1.0


@dataclass(frozen=True)
class StopTask:
    """A recurring preventive task that needs the line stopped. Times are in the problem's unit.

    Attributes:
        id: its name, unique in the problem.
        period: the time from the end of the stop that holds one execution to the due date of the next.
        duration: the time that one execution takes.
        age: the time since its last execution ended, at the start of the horizon.
        tolerance: how far from its due date it may start, as a share of the period. None takes the problem's.
        count: how many executions it must have. None means as many as in the as-is plan.
        workers: the people that it needs.
        parts: the parts that it renews, from which its risk is computed.
        description: text for readers of the plan.
    """

    id: str
    period: float
    duration: float
    age: float = 0.0
    tolerance: float | None = None
    count: int | None = None
    workers: int = 1
    parts: tuple[StopPart, ...] = ()
    description: str = ""

    def validate(self) -> None:
        """Raise `InputError` for a value that is out of range, naming the task and the field."""
        if not self.id.strip():
            raise InputError("A task has no id.")
        where = f"Task {self.id}"
        check_number(f"{where}, period", self.period, positive=True, most=MAX_TIME)
        check_number(f"{where}, duration", self.duration, most=MAX_TIME)
        check_number(f"{where}, age", self.age, most=MAX_TIME)
        check_number(f"{where}, tolerance", self.tolerance or 0.0, most=1)
        check_number(f"{where}, count", self.count or 0, most=MAX_EXECUTIONS_OF_A_TASK)
        check_number(f"{where}, workers", self.workers, most=MAX_WORKERS)
        for part in self.parts:
            check_number(f"{where}, corrective cost", part.corrective_cost, most=MAX_COST)
            check_number(f"{where}, quantity", part.quantity, positive=True, most=MAX_TIME)
            check_number(f"{where}, renewing share", part.renewing_share, positive=True, most=1)


@dataclass(frozen=True)
class StopProblem:
    """Tasks of one line to be combined into stops. All times are in one unit, whichever that is.

    Attributes:
        horizon: the time to plan for, from 0.
        tasks: the tasks.
        tolerance: how far from its due date a task may start, as a share of its period, from 0 to 1.
        starts: "staggered" if the tasks of a stop may start at different times, "together" if not.
        lone_task_keeps_date: whether a task that is alone in its stop must start on its due date.
        workers: the most people at work at any moment; None for no limit.
        incompatible: pairs of task ids that may share a stop but may not run at the same time.
        objective: "downtime", or "risk" for downtime_cost × downtime + risk.
        downtime_cost: the cost of one unit of downtime.
        life_cost: the cost of one unit of life given up by stopping before a due date.
    """

    horizon: float
    tasks: tuple[StopTask, ...]
    tolerance: float = 0.0
    starts: Literal["staggered", "together"] = "staggered"
    lone_task_keeps_date: bool = True
    workers: int | None = None
    incompatible: tuple[tuple[str, str], ...] = ()
    objective: Literal["downtime", "risk"] = "downtime"
    downtime_cost: float = 0.0
    life_cost: float = 0.0

    def validate(self) -> None:
        """Raise `InputError` for a problem that makes no sense or is too large, naming the task and the field."""
        check_count("tasks", len(self.tasks), MAX_TASKS)
        check_number("horizon", self.horizon, positive=True, most=MAX_TIME)
        check_number("tolerance", self.tolerance, most=1)
        check_number("downtime cost", self.downtime_cost, most=MAX_COST)
        check_number("life cost", self.life_cost, most=MAX_COST)
        if self.workers is not None:
            check_number("workers", self.workers, positive=True, most=MAX_WORKERS)
        if self.starts not in ("staggered", "together"):
            raise InputError(f"The start rule must be staggered or together, not {self.starts!r}.")
        if self.objective not in ("downtime", "risk"):
            raise InputError(f"The objective must be downtime or risk, not {self.objective!r}.")
        if self.objective == "risk" and self.downtime_cost <= 0:
            raise InputError("With risk in the objective the downtime cost must be above 0.")
        for task in self.tasks:
            task.validate()
        _validate_ids(self)
        _validate_size(self)

    @property
    def together(self) -> bool:
        return self.starts == "together"

    @property
    def has_concurrency_limits(self) -> bool:
        """Whether some tasks may not run side by side."""
        limited = self.workers is not None and sum(task.workers for task in self.tasks) > self.workers
        return limited or bool(self.incompatible)

    @property
    def downtime_weight(self) -> float:
        """What one unit of downtime adds to the objective."""
        return self.downtime_cost if self.objective == "risk" else 1.0

    @property
    def has_risk(self) -> bool:
        """Whether any task has a part with a life distribution."""
        return any(task.parts for task in self.tasks)

    def tolerance_of(self, task: StopTask) -> float:
        """The task's own tolerance, or else the problem's."""
        return self.tolerance if task.tolerance is None else task.tolerance

    def reach(self, task: StopTask) -> float:
        """How far from its due date a task may start."""
        return task.period * self.tolerance_of(task)

    def at_tolerance(self, tolerance: float) -> "StopProblem":
        """The problem of one point of a sweep.

        Args:
            tolerance: a share of the period, from 0 to 1.

        Returns:
            A copy with that tolerance. A task's own tolerance stays a ceiling.
        """
        tasks = tuple(
            task if task.tolerance is None else replace(task, tolerance=min(task.tolerance, tolerance))
            for task in self.tasks
        )
        return replace(self, tolerance=tolerance, tasks=tasks)

    def with_papers_counts(self) -> "StopProblem":
        """Count the executions as Viveros et al. do: ⌊horizon / (longest duration + latest interval)⌋.

        Returns:
            A copy in which each task that had no `count` has that one.
        """
        self.validate()
        longest = max((task.duration for task in self.tasks), default=0.0)

        def counted(task: StopTask) -> StopTask:
            cycles = self.horizon / (longest + task.period + self.reach(task))
            return task if task.count is not None else replace(task, count=math.floor(cycles + 1e-9))

        return replace(self, tasks=tuple(map(counted, self.tasks)))


def _validate_ids(problem: StopProblem) -> None:
    check_unique("id", (task.id for task in problem.tasks), "task")
    ids = {task.id for task in problem.tasks}
    for first, second in problem.incompatible:
        if first == second:
            raise InputError(f"Task {first} cannot be incompatible with itself.")
        for name in (first, second):
            if name not in ids:
                raise InputError(f"The incompatible pair {first}, {second} names {name}, which is not a task.")


def _validate_size(problem: StopProblem) -> None:
    def executions(task: StopTask) -> float:
        if task.count is not None:
            return task.count
        return (problem.horizon + min(task.age, task.period) + task.duration) // (task.period + task.duration)

    if not problem.tasks:
        return
    busiest = max(problem.tasks, key=executions)
    total = sum(map(executions, problem.tasks))
    if total > MAX_EXECUTIONS or executions(busiest) > MAX_EXECUTIONS_OF_A_TASK:
        raise InputError(
            f"The problem is too large: about {total:,.0f} executions, {executions(busiest):,.0f} of them of task "
            f"{busiest.id}. The limits are {MAX_EXECUTIONS:,} in all and {MAX_EXECUTIONS_OF_A_TASK:,} for one task. "
            "Shorten the horizon, or check the periods."
        )
    for task in problem.tasks:
        span = (task.count or 0) * (task.period + task.duration)
        check_number(f"Task {task.id}, the time that its executions span", span, most=MAX_TIME)
