"""How a line becomes a bucket problem."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from ramtool.core import formatting
from ramtool.core.errors import InputError
from ramtool.core.formatting import format_examples, format_list
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.costs import FREQUENCIES_AHEAD
from ramtool.scheduling.capacity.plan import CostSplit
from ramtool.scheduling.capacity.problem import MAX_INTERVAL, SLACK, BucketProblem, BucketTask, Execution, check_size
from ramtool.services.line import Line, LineTask
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.schedule.calendar import BucketCalendar, FixedExecution
from ramtool.services.schedule.crews import bucket_crews, crew_notices
from ramtool.services.schedule.due_windows import DueBuckets, opened, reachable
from ramtool.services.schedule.failures import cost_of_failure, excess_credit, failure_costs, without_credit
from ramtool.services.schedule.settings import ScheduleSettings
from ramtool.services.site_defaults import SiteDefaults
from ramtool.services.unpriced_tasks import calendar_age, delay_is_priced, is_due_by_calendar

# A table of expected failures ends this many buckets past the oldest age in the horizon at most.
_LOOK_AHEAD = 2_000
_LONGEST_TABLE = 50_000
_ROUNDING = 1e-9


class LineProblems:
    """Makes a line's problems, for whichever intervals, on one calendar."""

    def __init__(
        self,
        line: Line,
        basis: PlanningBasis,
        calendar: BucketCalendar,
        settings: ScheduleSettings,
        site: SiteDefaults | None = None,
    ) -> None:
        self.line, self.basis, self.settings = line, basis, settings
        self.tasks = {task.id: task for task in line.tasks}
        self.buckets = calendar.buckets(basis)
        check_size(len(line.tasks), self.buckets.count, len(line.crews))
        self.bucket_hours = basis.calendar.hours_in(self.buckets.days)
        self._calendar, self._site = calendar, site or SiteDefaults()
        self.crews = bucket_crews(line, self.buckets, calendar.special_days, self._site)
        # The line's clock at the end of each bucket, and a clock that never stands.
        self._mean_readings = self._readings = self.bucket_hours * np.arange(1, self.buckets.count + 1)
        if basis.readings:
            ends = map(self.buckets.begins, range(2, self.buckets.count + 2))
            self._readings = np.array([basis.calendar.hours_at(end) for end in ends])
        self._failure_costs: dict[str, np.ndarray] = {}

    @property
    def revised(self) -> dict[str, float]:
        return {task.id: task.interval for task in self.line.tasks if task.interval is not None}

    def problem(self, intervals: Mapping[str, float], fixed: Iterable[FixedExecution] = ()) -> BucketProblem:
        """The tasks that have an interval, each in a window around it."""
        runs, tasks = self._placed(fixed, intervals)[0], []
        for name, interval in intervals.items():
            own, frequency = self.tasks[name], self.frequency(interval)
            shortest = max(1, math.floor(self.settings.earliest * frequency + _ROUNDING))
            longest = min(math.ceil(self.settings.latest * frequency - _ROUNDING), self.limit(name))
            due = self.due(name, interval)
            task = self._task(own, frequency, longest, self.settings.failures, interval if due else None)
            task = replace(task, min_interval=min(shortest, longest), max_interval=longest)
            if due:
                task = self._held(task, interval, due, [run.bucket for run in runs if run.task == name])
            if (due or own.never_late) and task.deadline(1) < self.settings.catch_up:
                task = replace(task, catch_up=1)
            tasks.append(without_credit(task, self.crews, self.buckets.count))
        return BucketProblem(self.buckets.count, self.crews, tuple(tasks), runs, self.settings.catch_up)

    def common_problem(self, intervals: Mapping[str, float] | None = None) -> BucketProblem:
        """Every task, with the table form and no windows: plans for different intervals are costed in this one.

        `intervals` are the plan's, by default those in force. They say only how many jobs an execution stands for.
        """
        intervals, tasks = self.revised if intervals is None else intervals, []
        for task in self.line.tasks:
            # A proposed task has no interval today; the horizon then says how far the closing charge looks ahead.
            frequency = self.frequency(max(task.current_interval or self.basis.hours, task.interval or 0.0))
            short = self._is_short(intervals.get(task.id, math.inf))
            longest = FREQUENCIES_AHEAD * frequency
            tasks.append(self._task(task, frequency, longest, "renewal", intervals[task.id] if short else None))
        return BucketProblem(self.buckets.count, self.crews, tuple(tasks), (), self.settings.catch_up)

    def line_costs(self, intervals: Mapping[str, float], executions: Iterable[Execution]) -> dict[str, CostSplit]:
        """Each task's cost in the common problem, less the credit that would take it below zero in any plan."""
        common = self.common_problem(intervals)
        costs = Checker(common).assess(executions).task_costs
        credits = {task.id: excess_credit(task, self.crews, common.buckets) for task in common.tasks}
        return {name: own + CostSplit(closing=credits[name]) for name, own in costs.items()}

    def due(self, name: str, interval: float) -> DueBuckets | None:
        """None for a task whose failures decide when it is done."""
        task = self.tasks[name]
        if delay_is_priced(task) and not self._is_short(interval):
            return None
        if is_due_by_calendar(task, self.basis):
            return DueBuckets.of(self._mean_readings, interval, calendar_age(task, self.basis))
        return DueBuckets.of(self._readings, interval, self.basis.age_at_start(task.age))

    def frequency(self, interval: float) -> int:
        """An interval in whole buckets."""
        return min(max(1, _rounded(interval / self.bucket_hours)), MAX_INTERVAL // 100)

    def limit(self, name: str) -> int:
        """The task's `max_interval_hours` in buckets, which no window passes."""
        hours = self.tasks[name].max_interval
        return MAX_INTERVAL if hours is None else self._whole_buckets(hours)

    def age(self, task: LineTask) -> int:
        """In whole buckets, at the start of the horizon."""
        by_calendar = is_due_by_calendar(task, self.basis)
        hours = calendar_age(task, self.basis) if by_calendar else self.basis.age_at_start(task.age)
        return _rounded(hours / self.bucket_hours)

    def first_due(self, task: LineTask) -> datetime:
        """The end of the interval in force, which is before the horizon's start for an overdue task."""
        basis, interval = self.basis, task.interval or 0.0
        if is_due_by_calendar(task, self.basis):
            return basis.mean_calendar.minute_at(interval - calendar_age(task, basis))
        return basis.calendar.minute_at(interval - basis.age_at_start(task.age))

    def notices(self, fixed: Iterable[FixedExecution] = ()) -> list[str]:
        tasks, noun, fixed = self.line.scheduled, self.buckets.noun, list(fixed)
        notices = list(crew_notices(self.line, self._site, noun))
        asked = {task.id: task for task in self.problem(self.revised, fixed).tasks}
        due = {name: own for name, interval in self.revised.items() if (own := self.due(name, interval))}
        if held := [name for name in due if not delay_is_priced(self.tasks[name])]:
            notices.append(f"Held to their intervals, as nothing prices a delay: {format_examples(held, 'task')}.")
        if short := [f"{name} ({formatting.number(own.jobs)} jobs)" for name, own in due.items() if own.jobs > 1]:
            notices.append(
                f"The interval of {format_list(short)} is shorter than a {noun}, so one execution has the hours and "
                f"the cost of all the jobs of a {noun}."
            )
        missed = {name: len(own.buckets) - len(asked[name].due_windows) for name, own in due.items()}
        if lost := [f"{name} ({count})" for name, count in missed.items() if count > 0 and asked[name].due_windows]:
            notices.append(f"Executions are left out where the crew has too few hours for them: {format_list(lost)}.")
        catch_up = self.settings.catch_up
        waiting = (task for task in tasks if task.id not in due and not task.never_late)
        if late := [task.id for task in waiting if self.age(task) + catch_up > self.limit(task.id)]:
            notices.append(
                f"While overdue work is caught up, by {noun} {catch_up}, "
                f"{format_list(late)} may pass the longest interval."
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

    def targets(self, task: BucketTask, interval: float, fixed: Collection[int]) -> list[int]:
        """Where a held task is best done: in its due buckets, but for holidays and fixed executions."""
        due = self.due(task.id, interval)
        crews = [crew for crew in self.crews if crew.id in task.crews]
        room = (np.max([crew.capacity for crew in crews], axis=0) + SLACK >= task.duration_for(crews[0].id)).tolist()
        # A task that fits nowhere must end in a conflict, and not be left out.
        room = room if any(room) else [True] * len(room)
        return reachable(due.buckets if due else (), room, fixed, interval / self.bucket_hours)

    def _held(self, task: BucketTask, interval: float, due: DueBuckets, fixed: Collection[int]) -> BucketTask:
        own, limit, length = self.tasks[task.id], self.limit(task.id), interval / self.bucket_hours
        targets, longest = self.targets(task, interval, fixed), task.max_interval or 1
        early = math.floor((1 - self.settings.earliest) * length + _ROUNDING)
        late = math.floor((self.settings.latest - 1) * length + _ROUNDING) if own.replaces and not own.never_late else 0
        if not late:
            longest = min(longest, math.ceil(length - _ROUNDING))
        # The intervals of a plan that keeps to them. Bucket 1 is in time for an overdue task.
        route = [-task.age, *targets, self.buckets.count + 1]
        gaps = [after - before for before, after in itertools.pairwise(route)]
        needed = max(gaps[1:] if route[1] == 1 else gaps)
        if needed > limit and not self._closed_meanwhile(own, route):
            longest = min(longest, self._whole_buckets(interval))
            return replace(task, min_interval=min(task.min_interval, longest), max_interval=longest)
        windows = tuple((at, at) for at in targets)
        windows = opened(windows, early, late, self.buckets.count) if needed <= limit else windows
        # The closing charge puts the last execution as late as it may be.
        windows = (*windows[:-1], *((first, targets[-1]) for first, _ in windows[-1:]))
        shortest = min([task.min_interval, *gaps[:-1]]) if targets else task.min_interval
        return replace(task, min_interval=shortest, max_interval=max(longest, needed, shortest), due_windows=windows)

    def _closed_meanwhile(self, task: LineTask, route: list[int]) -> bool:
        """Whether the task keeps to its longest interval on the line's clock, which stands in a closure."""
        if is_due_by_calendar(task, self.basis):
            return False
        beyond = self._readings[-1] + self.bucket_hours
        readings = [route[0] * self.bucket_hours, *self._readings[np.array(route[1:-1], dtype=int) - 1], beyond]
        gaps = np.diff(readings)[int(route[1] == 1) :]
        return bool(gaps.max() <= max(task.max_interval or math.inf, self.bucket_hours) * (1 + _ROUNDING))

    def _is_short(self, interval: float) -> bool:
        return interval < self.bucket_hours * (1 - _ROUNDING)

    def _whole_buckets(self, hours: float) -> int:
        return min(MAX_INTERVAL, max(1, math.floor(hours / self.bucket_hours + _ROUNDING)))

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

    def _task(self, task: LineTask, frequency: int, longest: int, form: str, held_at: float | None) -> BucketTask:
        """A task that is `held_at` an interval fails at its mean rate over that interval."""
        age = self.age(task)
        if age > _LONGEST_TABLE:
            raise InputError(f"{task.id} was last done {age:,} buckets ago. Check its dates and the horizon's start.")
        due = self.due(task.id, held_at) if held_at else None
        jobs, failure_cost = due.jobs if due else 1.0, max(map(cost_of_failure, task.parts), default=0.0)
        labour, fixed_cost = jobs * task.duration * task.workers, jobs * (task.fixed_cost + task.downtime_cost)
        plain = BucketTask(task.id, task.crews, labour, fixed_cost, failure_cost, frequency, age=age)
        unit = failure_cost or 1.0
        if held_at:
            rate = float(failure_costs(task, np.array([held_at]))[0] / unit * self.bucket_hours / held_at)
            if form == "rates":
                return replace(plain, rate_before=rate, rate_after=rate)
            return replace(plain, expected_failures=(0.0, rate))
        if form == "rates":
            once, twice = failure_costs(task, self.bucket_hours * np.array([frequency, 2 * frequency])) / unit
            return replace(plain, rate_before=float(once / frequency), rate_after=float((twice - once) / frequency))
        oldest = age + self.buckets.count + 1
        size = max(oldest, min(longest, oldest + _LOOK_AHEAD)) + 1
        if len(self._failure_costs.get(task.id, ())) < size:
            self._failure_costs[task.id] = failure_costs(task, self.bucket_hours * np.arange(size))
        return replace(plain, expected_failures=tuple((self._failure_costs[task.id][:size] / unit).round(10).tolist()))


def _rounded(value: float) -> int:
    """Halves go up; Python's `round` would send them to the even number."""
    return math.floor(value + 0.5)
