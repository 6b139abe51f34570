"""A bucket problem. Buckets are numbered from 1; frequencies, ages and intervals are whole buckets."""

import math
from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.range_checks import check_count, check_number, check_unique, check_whole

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
    """One task, in one bucket, by one crew.

    Attributes:
        task: the task's id.
        bucket: the bucket's number, from 1.
        crew: the crew's id.
    """

    task: str
    bucket: int
    crew: str


@dataclass(frozen=True)
class BucketCrew:
    """A crew with limited hours in each bucket.

    Attributes:
        id: its name, unique in the problem.
        hourly_cost: the cost of one hour of its work.
        capacity: its hours: one number for every bucket, or one for each.
    """

    id: str
    hourly_cost: float
    capacity: float | tuple[float, ...]

    def hours_in(self, bucket: int) -> float:
        """Its capacity in hours in a bucket, numbered from 1."""
        return self.capacity[bucket - 1] if isinstance(self.capacity, tuple | list) else self.capacity


@dataclass(frozen=True)
class BucketTask:
    """A recurring preventive task. Give its failures as `expected_failures`, or else as the two rates.

    Attributes:
        id: its name, unique in the problem.
        crews: the ids of the crews that may do it.
        duration: crew hours for one execution: one number, or one for each crew by its id.
        fixed_cost: the cost of one execution apart from labour, spares included: one number, or one for each crew.
        failure_cost: the cost of one failure.
        frequency: its nominal interval, in buckets.
        rate_before: failures per bucket up to the age `frequency`.
        rate_after: failures per bucket beyond that age.
        expected_failures: the failures expected in all by the ages 0, 1, … buckets. Its last slope continues.
        age: buckets since its last execution, at the start of the horizon.
        min_interval: the fewest buckets from one execution to the next.
        max_interval: the most buckets from one execution to the next; None for no limit.
        catch_up: the problem's `catch_up` for this task alone, where that is sooner. None takes the problem's.
        due_windows: (first, last) buckets, in order and apart. Each must hold an execution.
    """

    id: str
    crews: tuple[str, ...]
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
    catch_up: int | None = None
    due_windows: tuple[tuple[int, int], ...] = ()

    def duration_for(self, crew: str) -> float:
        """The hours that one execution takes the crew with this id."""
        return self.duration[crew] if isinstance(self.duration, dict) else self.duration

    def fixed_cost_for(self, crew: str) -> float:
        """The fixed cost of one execution by the crew with this id."""
        return self.fixed_cost[crew] if isinstance(self.fixed_cost, dict) else self.fixed_cost

    def deadline(self, catch_up: int) -> float:
        """The last bucket in which the first execution may be, given the problem's `catch_up`."""
        catch_up = min(catch_up, self.catch_up or catch_up)
        return math.inf if self.max_interval is None else max(self.max_interval - self.age, catch_up)


@dataclass(frozen=True)
class BucketProblem:
    """Recurring tasks to be assigned to buckets and crews at least cost, within the crews' hours.

    Attributes:
        buckets: how many equal periods, such as weeks, the horizon has.
        crews: the crews and their hours.
        tasks: the tasks.
        fixed: executions that must stay where they are.
        catch_up: a first execution may wait until this bucket, so that overdue work can be spread.
    """

    buckets: int
    crews: tuple[BucketCrew, ...]
    tasks: tuple[BucketTask, ...]
    fixed: tuple[Execution, ...] = ()
    catch_up: int = 1

    def validate(self) -> None:
        """Raise `InputError` for a problem that makes no sense or is too large. Whether a plan exists is not asked."""
        check_whole("buckets", self.buckets, 1, MAX_BUCKETS)
        check_whole("catch_up", self.catch_up, 1, MAX_INTERVAL)
        check_size(len(self.tasks), self.buckets, len(self.crews))
        check_unique("id", (crew.id for crew in self.crews), "crew")
        check_unique("id", (task.id for task in self.tasks), "task")
        for crew in self.crews:
            _validate_crew(crew, self.buckets)
        crews = {crew.id for crew in self.crews}
        for task in self.tasks:
            _validate_task(task, crews)
            _validate_due_windows(task, self.buckets)
        _validate_fixed(self)


def check_size(tasks: int, buckets: int, crews: int) -> None:
    check_count("tasks", tasks, MAX_TASKS)
    check_count("buckets", buckets, MAX_BUCKETS)
    check_count("crews", crews, MAX_CREWS)
    check_count("tasks × buckets × crews", tasks * buckets * crews, MAX_TASK_SLOTS)
    check_count("tasks × pairs of buckets", tasks * buckets**2 // 2, MAX_ARCS)


def _validate_crew(crew: BucketCrew, buckets: int) -> None:
    check_number(f"Crew {crew.id}, hourly_cost", crew.hourly_cost, most=MAX_AMOUNT)
    if isinstance(crew.capacity, tuple | list) and len(crew.capacity) != buckets:
        raise InputError(f"Crew {crew.id}, capacity: {len(crew.capacity)} numbers for {buckets} buckets.")
    for bucket in range(1, buckets + 1):
        check_number(f"Crew {crew.id}, capacity", crew.hours_in(bucket), most=MAX_AMOUNT)


def _validate_task(task: BucketTask, crews: set[str]) -> None:
    where = f"Task {task.id}"
    if not task.crews:
        raise InputError(f"{where}, crews: name at least one crew that may do it.")
    for crew in task.crews:
        if crew not in crews:
            raise InputError(f"{where}, crews: there is no crew {crew}.")
        for name, value in (("duration", task.duration), ("fixed_cost", task.fixed_cost)):
            if isinstance(value, dict) and crew not in value:
                raise InputError(f"{where}, {name}: none is given for crew {crew}.")
            check_number(f"{where}, {name}", value[crew] if isinstance(value, dict) else value, most=MAX_AMOUNT)
    check_number(f"{where}, failure_cost", task.failure_cost, most=MAX_AMOUNT)
    check_whole(f"{where}, frequency", task.frequency, 1, MAX_INTERVAL)
    check_whole(f"{where}, age", task.age, 0, MAX_INTERVAL)
    check_whole(f"{where}, min_interval", task.min_interval, 1, MAX_INTERVAL)
    if task.catch_up is not None:
        check_whole(f"{where}, catch_up", task.catch_up, 1, MAX_INTERVAL)
    if task.max_interval is not None:
        check_whole(f"{where}, max_interval", task.max_interval, 1, MAX_INTERVAL)
        if task.max_interval < task.min_interval:
            raise InputError(f"{where}: max_interval {task.max_interval} is below min_interval {task.min_interval}.")
    _validate_failures(task, where)


def _validate_due_windows(task: BucketTask, buckets: int) -> None:
    before = 0
    for number, (first, last) in enumerate(task.due_windows, 1):
        where = f"Task {task.id}, due window {number}"
        check_whole(f"{where}, first bucket", first, 1, buckets)
        check_whole(f"{where}, last bucket", last, first, buckets)
        if first <= before:
            raise InputError(f"{where}: it begins in bucket {first}, and the one before lasts until bucket {before}.")
        before = last


def _validate_failures(task: BucketTask, where: str) -> None:
    table = task.expected_failures
    if not table:
        if task.rate_before is None or task.rate_after is None:
            raise InputError(f"{where}: give either rate_before and rate_after, or expected_failures.")
        check_number(f"{where}, rate_before", task.rate_before, most=MAX_AMOUNT)
        check_number(f"{where}, rate_after", task.rate_after, most=MAX_AMOUNT)
        return
    where = f"{where}, expected_failures"
    if len(table) < 2:
        raise InputError(f"{where}: give at least two numbers, for the ages 0 and 1.")
    for age, failures in enumerate(table):
        check_number(where, failures, most=MAX_AMOUNT)
        if age and failures < table[age - 1] - 1e-9:
            raise InputError(f"{where}: it falls at age {age}, but is a total since age 0.")


def _validate_fixed(problem: BucketProblem) -> None:
    tasks = {task.id: task for task in problem.tasks}
    crews: dict[tuple[str, int], str] = {}
    for number, run in enumerate(problem.fixed, 1):
        where = f"Fixed execution {number}"
        if run.task not in tasks:
            raise InputError(f"{where}, task: there is no task {run.task}.")
        check_whole(f"{where}, bucket", run.bucket, 1, problem.buckets)
        if run.crew not in tasks[run.task].crews:
            raise InputError(f"{where}, crew: {run.crew} is not one of the crews of task {run.task}.")
        if crews.setdefault((run.task, run.bucket), run.crew) != run.crew:
            raise InputError(f"{where}: task {run.task} is given to two crews in bucket {run.bucket}.")
