"""A bucket problem. Buckets are numbered from 1; frequencies, ages and intervals are whole buckets."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ramtool.core.errors import InputError

MAX_TASKS = 20_000
MAX_BUCKETS = 1_100
MAX_CREWS = 200
# These two bound the memory, and the time of one pass over every task's routes.
MAX_TASK_SLOTS = 20_000_000
MAX_ARCS = 200_000_000
MAX_INTERVAL = 10**9
MAX_AMOUNT = 1e12
# Hours by which rounding errors may exceed a capacity.
SLACK = 1e-6


@dataclass(frozen=True)
class Execution:
    """One task, in one bucket, by one crew."""

    task: str
    bucket: int
    crew: str


@dataclass(frozen=True)
class BucketCrew:
    id: str
    hourly_cost: float
    # Hours: one number for every bucket, or one for each.
    capacity: float | tuple[float, ...]

    def hours_in(self, bucket: int) -> float:
        return self.capacity[bucket - 1] if isinstance(self.capacity, tuple | list) else self.capacity


@dataclass(frozen=True)
class BucketTask:
    """A recurring task. Its failures are `expected_failures` by age 0, 1, …, or else the two rates."""

    id: str
    crews: tuple[str, ...]
    # One number, or one for each crew. The fixed cost includes spares.
    duration: float | dict[str, float]
    fixed_cost: float | dict[str, float]
    failure_cost: float
    frequency: int
    rate_before: float | None = None
    rate_after: float | None = None
    expected_failures: tuple[float, ...] = ()
    age: int = 0
    min_interval: int = 1
    max_interval: int | None = None

    def duration_for(self, crew: str) -> float:
        return self.duration[crew] if isinstance(self.duration, dict) else self.duration

    def fixed_cost_for(self, crew: str) -> float:
        return self.fixed_cost[crew] if isinstance(self.fixed_cost, dict) else self.fixed_cost

    def deadline(self, catch_up: int) -> float:
        """The last bucket in which the first execution may be."""
        return math.inf if self.max_interval is None else max(self.max_interval - self.age, catch_up)


@dataclass(frozen=True)
class BucketProblem:
    buckets: int
    crews: tuple[BucketCrew, ...]
    tasks: tuple[BucketTask, ...]
    # Executions that must stay where they are.
    fixed: tuple[Execution, ...] = ()
    # A first execution may always wait until this bucket, so that overdue work can be spread.
    catch_up: int = 1


def validate(problem: BucketProblem) -> None:
    """Raise `InputError` for a problem that makes no sense or is too large. Whether a plan exists is not asked."""
    _whole(problem.buckets, "buckets", 1, MAX_BUCKETS)
    _whole(problem.catch_up, "catch_up", 1)
    check_size(len(problem.tasks), problem.buckets, len(problem.crews))
    _unique((crew.id for crew in problem.crews), "crews")
    _unique((task.id for task in problem.tasks), "tasks")
    for crew in problem.crews:
        _validate_crew(crew, problem.buckets)
    crews = {crew.id for crew in problem.crews}
    for task in problem.tasks:
        _validate_task(task, crews)
    tasks = {task.id: task for task in problem.tasks}
    for run in problem.fixed:
        if run.task not in tasks:
            raise InputError(f"fixed: there is no task {run.task}.")
        _whole(run.bucket, f"fixed, task {run.task}, bucket", 1, problem.buckets)
        if run.crew not in tasks[run.task].crews:
            raise InputError(f"fixed, task {run.task}: {run.crew} is not one of its crews.")
    _unique((f"task {run.task} in bucket {run.bucket}" for run in dict.fromkeys(problem.fixed)), "fixed")


def check_size(tasks: int, buckets: int, crews: int) -> None:
    for size, limit, what in (
        (tasks, MAX_TASKS, "tasks"),
        (buckets, MAX_BUCKETS, "buckets"),
        (crews, MAX_CREWS, "crews"),
        (tasks * buckets * crews, MAX_TASK_SLOTS, "tasks × buckets × crews"),
        (tasks * buckets**2 // 2, MAX_ARCS, "tasks × pairs of buckets"),
    ):
        if size > limit:
            raise InputError(f"The problem is too large: {size:,} {what}, and the limit is {limit:,}.")


def _validate_crew(crew: BucketCrew, buckets: int) -> None:
    _amount(crew.hourly_cost, f"crew {crew.id}, hourly_cost")
    if isinstance(crew.capacity, tuple | list) and len(crew.capacity) != buckets:
        raise InputError(f"crew {crew.id}, capacity: {len(crew.capacity)} numbers for {buckets} buckets.")
    for bucket in range(1, buckets + 1):
        _amount(crew.hours_in(bucket), f"crew {crew.id}, capacity")


def _validate_task(task: BucketTask, crews: set[str]) -> None:
    where = f"task {task.id}"
    if not task.crews:
        raise InputError(f"{where}, crews: name at least one crew that may do it.")
    for crew in task.crews:
        if crew not in crews:
            raise InputError(f"{where}, crews: there is no crew {crew}.")
        for name, value in (("duration", task.duration), ("fixed_cost", task.fixed_cost)):
            if isinstance(value, dict) and crew not in value:
                raise InputError(f"{where}, {name}: none is given for crew {crew}.")
            _amount(value[crew] if isinstance(value, dict) else value, f"{where}, {name}")
    _amount(task.failure_cost, f"{where}, failure_cost")
    _whole(task.frequency, f"{where}, frequency", 1)
    _whole(task.age, f"{where}, age", 0)
    _whole(task.min_interval, f"{where}, min_interval", 1)
    if task.max_interval is not None:
        _whole(task.max_interval, f"{where}, max_interval", 1)
        if task.max_interval < task.min_interval:
            raise InputError(f"{where}: max_interval {task.max_interval} is below min_interval {task.min_interval}.")
    _validate_failures(task, where)


def _validate_failures(task: BucketTask, where: str) -> None:
    table = task.expected_failures
    if not table:
        if task.rate_before is None or task.rate_after is None:
            raise InputError(f"{where}: give either rate_before and rate_after, or expected_failures.")
        _amount(task.rate_before, f"{where}, rate_before")
        _amount(task.rate_after, f"{where}, rate_after")
        return
    if len(table) < 2:
        raise InputError(f"{where}, expected_failures: give at least two numbers, for the ages 0 and 1.")
    for age, failures in enumerate(table):
        _amount(failures, f"{where}, expected_failures")
        if age and failures < table[age - 1] - 1e-9:
            raise InputError(f"{where}, expected_failures: it falls at age {age}, but is a total since age 0.")


def _amount(value: float, where: str) -> None:
    if not 0 <= value <= MAX_AMOUNT:
        raise InputError(f"{where}: {value} is outside 0 to {MAX_AMOUNT:g}.")


def _whole(value: int, where: str, least: int, most: int = MAX_INTERVAL) -> None:
    if not (isinstance(value, int) and least <= value <= most):
        raise InputError(f"{where}: {value} is not a whole number from {least} to {most:,}.")


def _unique(names: Iterable[str], where: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{where}: {name} appears {times} times.")
