"""How a line becomes a bucket problem."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from datetime import datetime

import numpy as np

from ramtool.core import formatting
from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.repairable.renewal import renewal_function
from ramtool.scheduling.capacity.costs import FREQUENCIES_AHEAD
from ramtool.scheduling.capacity.problem import (
    MAX_INTERVAL,
    BucketCrew,
    BucketProblem,
    BucketTask,
    Execution,
    check_size,
)
from ramtool.services.line import Line, LinePart, LineTask
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.schedule.calendar import BucketCalendar, FixedExecution
from ramtool.services.schedule.settings import ScheduleSettings

# A table of expected failures ends this many buckets past the oldest age in the horizon at most.
_LOOK_AHEAD = 2_000
_LONGEST_TABLE = 50_000
_ROUNDING = 1e-9


class LineProblems:
    """Makes a line's problems, for whichever intervals, on one calendar."""

    def __init__(self, line: Line, basis: PlanningBasis, calendar: BucketCalendar, settings: ScheduleSettings) -> None:
        self.line, self.basis, self.settings = line, basis, settings
        self.tasks = {task.id: task for task in line.tasks}
        self.buckets = calendar.buckets(basis)
        check_size(len(line.tasks), self.buckets.count, len(line.crews))
        self.bucket_hours = basis.calendar.hours_in(self.buckets.days)
        self.crews = tuple(
            BucketCrew(crew.crew, crew.hourly_cost, self.buckets.capacity(crew, calendar.special_days))
            for crew in line.crews
        )
        self._calendar = calendar
        self._failure_costs: dict[str, np.ndarray] = {}

    @property
    def revised(self) -> dict[str, float]:
        return {task.id: task.interval for task in self.line.tasks if task.interval is not None}

    def problem(self, intervals: Mapping[str, float], fixed: Iterable[FixedExecution] = ()) -> BucketProblem:
        """The tasks that have an interval, each in a window around it."""
        tasks = []
        for name, interval in intervals.items():
            frequency = self.frequency(interval)
            shortest = max(1, math.floor(self.settings.earliest * frequency + _ROUNDING))
            longest = min(math.ceil(self.settings.latest * frequency - _ROUNDING), self.limit(name))
            if not self.tasks[name].replaces:
                # No life model prices a late inspection or service, so it would always be put off as far as allowed.
                longest = min(longest, self._whole_buckets(interval))
            task = self._task(self.tasks[name], frequency, longest, self.settings.failures)
            task = dataclasses.replace(task, min_interval=min(shortest, longest), max_interval=longest)
            if not _may_catch_up(self.tasks[name]) and task.deadline(1) < self.settings.catch_up:
                task = dataclasses.replace(task, catch_up=1)
            tasks.append(task)
        runs = self._placed(fixed, intervals)[0]
        return BucketProblem(self.buckets.count, self.crews, tuple(tasks), runs, self.settings.catch_up)

    def common_problem(self) -> BucketProblem:
        """Every task, with the table form and no windows: plans for different intervals are costed in this one."""
        tasks = []
        for task in self.line.tasks:
            # A proposed task has no interval today; the horizon then says how far the closing charge looks ahead.
            frequency = self.frequency(max(task.current_interval or self.basis.hours, task.interval or 0.0))
            tasks.append(self._task(task, frequency, FREQUENCIES_AHEAD * frequency, "renewal"))
        return BucketProblem(self.buckets.count, self.crews, tuple(tasks), (), self.settings.catch_up)

    def frequency(self, interval: float) -> int:
        """An interval in whole buckets."""
        return min(max(1, _rounded(interval / self.bucket_hours)), MAX_INTERVAL // 100)

    def limit(self, name: str) -> int:
        """The task's `max_interval_hours` in buckets, which no window passes."""
        hours = self.tasks[name].max_interval
        return MAX_INTERVAL if hours is None else self._whole_buckets(hours)

    def _whole_buckets(self, hours: float) -> int:
        return min(MAX_INTERVAL, max(1, math.floor(hours / self.bucket_hours + _ROUNDING)))

    def age(self, task: LineTask) -> int:
        """In whole buckets, at the start of the horizon."""
        return _rounded(self.basis.age_at_start(task.age) / self.bucket_hours)

    def first_due(self, task: LineTask) -> datetime:
        """The end of the interval in force, which is before the horizon's start for an overdue task."""
        return self.basis.calendar.minute_at((task.interval or 0.0) - self.basis.age_at_start(task.age))

    def notices(self, fixed: Iterable[FixedExecution] = ()) -> list[str]:
        tasks, noun = self.line.scheduled, self.buckets.noun
        notices = []
        if short := [task.id for task in tasks if (task.interval or 0.0) < self.bucket_hours]:
            notices.append(
                f"The interval of {format_list(short)} is shorter than a {noun} "
                f"({formatting.hours(self.bucket_hours)}), "
                f"but no task is planned more than once in one. Shorten the buckets to plan them in full."
            )
        catch_up = self.settings.catch_up
        if due := [t.id for t in tasks if _may_catch_up(t) and self.age(t) + catch_up > self.limit(t.id)]:
            notices.append(
                f"While overdue work is caught up, by {noun} {catch_up}, "
                f"{format_list(due)} may pass the longest interval."
            )
        notices += self.basis.start_notices()
        crews = {None, *(crew.id for crew in self.crews)}
        if unknown := sorted({days.crew or "" for days in self._calendar.special_days if days.crew not in crews}):
            notices.append(f"The calendar names {format_list(unknown)}, which is no crew of this line.")
        if ignored := self._placed(fixed, self.revised)[1]:
            notices.append(
                f"Left out, as they no longer match the calendar, the tasks or their crews: the fixed executions of "
                f"{format_list([f'{run.task} on {formatting.day(run.at)}' for run in ignored])}."
            )
        return notices

    def _placed(
        self, fixed: Iterable[FixedExecution], intervals: Mapping[str, float]
    ) -> tuple[tuple[Execution, ...], list[FixedExecution]]:
        """The fixed executions in their buckets, and those that have no place."""
        placed: dict[tuple[str, int], Execution] = {}
        ignored = []
        for run in fixed:
            bucket = self.buckets.holding(run.at)
            possible = run.task in intervals and run.crew in self.tasks[run.task].crews
            if possible and 1 <= bucket <= self.buckets.count and (run.task, bucket) not in placed:
                placed[run.task, bucket] = Execution(run.task, bucket, run.crew)
            else:
                ignored.append(run)
        return tuple(placed.values()), ignored

    def _task(self, task: LineTask, frequency: int, longest: int, form: str) -> BucketTask:
        age = self.age(task)
        if age > _LONGEST_TABLE:
            raise InputError(f"{task.id} was last done {age:,} buckets ago. Check its dates and the horizon's start.")
        failure_cost = max(map(_cost_of_failure, task.parts), default=0.0)
        fixed_cost = task.fixed_cost + task.downtime_cost
        plain = BucketTask(task.id, task.crews, task.duration, fixed_cost, failure_cost, frequency, age=age)
        if form == "rates":
            once, twice = self._failure_cost(task, np.array([frequency, 2 * frequency])) / (failure_cost or 1.0)
            return dataclasses.replace(
                plain, rate_before=float(once / frequency), rate_after=float((twice - once) / frequency)
            )
        oldest = age + self.buckets.count + 1
        size = max(oldest, min(longest, oldest + _LOOK_AHEAD)) + 1
        if len(self._failure_costs.get(task.id, ())) < size:
            self._failure_costs[task.id] = self._failure_cost(task, np.arange(size))
        table = self._failure_costs[task.id][:size] / (failure_cost or 1.0)
        return dataclasses.replace(plain, expected_failures=tuple(table.round(10).tolist()))

    def _failure_cost(self, task: LineTask, ages: np.ndarray) -> np.ndarray:
        total = np.zeros(len(ages))
        for part in task.parts:
            if part.life is not None:
                failures = renewal_function(part.life, ages * self.bucket_hours, part.renewing_share)
                total += part.quantity * _cost_of_failure(part) * failures
        return total


def _cost_of_failure(part: LinePart) -> float:
    """A bucket problem has no downtime of its own, so it is charged as the review charges it."""
    return part.failure_cost + part.failure_downtime_cost


def _may_catch_up(task: LineTask) -> bool:
    """Only a replacement's delay has a price. Any other task would wait to the end of the catch-up for nothing."""
    return task.replaces and not task.never_late


def _rounded(value: float) -> int:
    """Halves go up; Python's `round` would send them to the even number."""
    return math.floor(value + 0.5)
