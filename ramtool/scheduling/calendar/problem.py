"""A calendar problem. Every clock reads 0 at the start of the plan, and times within a shift count from its start."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

CALENDAR = "calendar"
# Hours by which rounding errors may pass a limit.
SLACK = 1e-6


@dataclass(frozen=True)
class CalendarCrew:
    """A trade whose heads are shared by all the lines of a site.

    Attributes:
        id: its name, unique in the problem.
        hourly_cost: the cost of one person's hour.
    """

    id: str
    hourly_cost: float


@dataclass(frozen=True)
class StopWindow:
    """The part of a shift in which a line may stop, and what a stop then costs.

    Attributes:
        fixed_cost: the cost of stopping at all.
        hourly_cost: the cost of each hour from the stop's first start to its last end.
        start: when the window opens, in hours into the shift.
        end: when it closes. None is the end of the shift.
    """

    fixed_cost: float
    hourly_cost: float
    start: float = 0.0
    end: float | None = None


@dataclass(frozen=True)
class Shift:
    """A dated stretch of work. Shifts do not overlap.

    Attributes:
        id: its name, such as "2027-01-09 06:00".
        hours: its length.
        clocks: each clock's reading at its start: "calendar", and each line's operating hours.
        heads: how many of each crew are there.
        stops: the window of each line that may stop in it.
        crew_spans: (from, until) in hours into the shift, for a crew that is there for only a part of it.
        standing_load: the person-hours of each crew that rounds take up, and that jobs cannot have.
    """

    id: str
    hours: float
    clocks: dict[str, float]
    heads: dict[str, int]
    stops: dict[str, StopWindow] = field(default_factory=dict)
    crew_spans: dict[str, tuple[float, float]] = field(default_factory=dict)
    standing_load: dict[str, float] = field(default_factory=dict)

    def crew_span(self, crew: str) -> tuple[float, float]:
        return self.crew_spans.get(crew, (0.0, self.hours))

    def capacity(self, crew: str) -> float:
        """The person-hours that a crew has for jobs."""
        start, end = self.crew_span(crew)
        return max(0.0, self.heads.get(crew, 0) * (end - start) - self.standing_load.get(crew, 0.0))

    def span_for(self, task: "CalendarTask") -> tuple[float, float]:
        """From when until when a task's crew is there and, if it needs a stop, its line may stand."""
        start, end = self.crew_span(task.crew)
        if not task.needs_stop:
            return start, end
        if (window := self.stops.get(task.line)) is None:
            return start, start
        return max(start, window.start), min(end, self.hours if window.end is None else window.end)

    def admits(self, task: "CalendarTask") -> bool:
        """Whether a job of the task fits, were it the only one."""
        start, end = self.span_for(task)
        fits = task.duration <= end - start + SLACK and task.workers <= self.heads.get(task.crew, 0)
        return fits and task.person_hours <= self.capacity(task.crew) + SLACK


@dataclass(frozen=True)
class CalendarTask:
    """A recurring task. Its ages and intervals are hours on its clock.

    Attributes:
        id: its name, unique in the problem.
        line: the line that it is on.
        crew: the id of the crew that does it.
        duration: the hours that one job takes.
        fixed_cost: the cost of one job apart from labour, spares included.
        interval: its nominal interval, which prices its age at the horizon.
        workers: how many of the crew work on it at once.
        clock: the clock on which it ages. None is its line's.
        needs_stop: False if it is done while the line runs.
        age: the hours since its last job, at the start of the plan.
        min_interval: the fewest hours from one job to the next.
        max_interval: the most; None for no limit.
        catch_up: an overdue task may wait until its clock reads this.
        failure_costs: points (age, expected cost of failures by then), joined by straight lines, the last continued.
        due_windows: spans (from, until) of calendar hours, in order and apart. If given, the task has exactly one job
            in a shift that starts in each, and no other. This holds a task to its interval on average.
        max_calendar_interval: a second limit, in calendar hours, for a task that is due at whichever comes first.
        calendar_age: the calendar hours since its last job, for that limit.
        calendar_catch_up: as `catch_up`, for that limit.
    """

    id: str
    line: str
    crew: str
    duration: float
    fixed_cost: float
    interval: float
    workers: int = 1
    clock: str | None = None
    needs_stop: bool = True
    age: float = 0.0
    min_interval: float = 0.0
    max_interval: float | None = None
    catch_up: float = 0.0
    failure_costs: tuple[tuple[float, float], ...] = ()
    due_windows: tuple[tuple[float, float], ...] | None = None
    max_calendar_interval: float | None = None
    calendar_age: float = 0.0
    calendar_catch_up: float = 0.0

    @property
    def clock_name(self) -> str:
        return self.clock or self.line

    @property
    def person_hours(self) -> float:
        return self.duration * self.workers

    def limits(self) -> list[tuple[str, float, float, float]]:
        """For each clock that limits it: the clock, the age, the longest first interval and the longest later one."""
        longest = math.inf if self.max_interval is None else self.max_interval
        limits = [(self.clock_name, self.age, max(longest, self.age + self.catch_up), longest)]
        if (second := self.max_calendar_interval) is not None:
            limits.append(
                (CALENDAR, self.calendar_age, max(second, self.calendar_age + self.calendar_catch_up), second)
            )
        return limits

    def failure_cost(self, ages: ArrayLike) -> np.ndarray:
        """The expected cost of the failures from a job up to each of these ages."""
        ages = np.asarray(ages, dtype=float)
        if not self.failure_costs:
            return np.zeros_like(ages)
        x, y = np.array(self.failure_costs, dtype=float).T
        right = np.clip(np.searchsorted(x, ages, side="right"), 1, len(x) - 1)
        return y[right - 1] + (y[right] - y[right - 1]) * (ages - x[right - 1]) / (x[right] - x[right - 1])

    def closing_cost(self, job_cost: float, ages: ArrayLike) -> np.ndarray:
        """The charge for an age at the horizon: its share of a whole cycle or, past the interval, the job owed."""
        ages = np.asarray(ages, dtype=float)
        share = (job_cost + self.failure_cost(self.interval)) * ages / self.interval
        return np.where(ages <= self.interval, share, job_cost + self.failure_cost(ages))


@dataclass(frozen=True)
class Placement:
    """A task in a shift.

    Attributes:
        task: the task's id.
        shift: the shift's id.
    """

    task: str
    shift: str


@dataclass(frozen=True)
class CalendarProblem:
    """Recurring tasks to be given shifts and start times, at the least cost of work, failures and stops.

    Attributes:
        horizon: each clock's reading at the end of the plan.
        crews: the crews.
        shifts: the shifts, in any order.
        tasks: the tasks.
        fixed: jobs that must stay in their shifts.
        incompatible: pairs of tasks whose jobs may not overlap.
        excluded: shifts that a task may not use.
    """

    horizon: dict[str, float]
    crews: tuple[CalendarCrew, ...]
    shifts: tuple[Shift, ...]
    tasks: tuple[CalendarTask, ...]
    fixed: tuple[Placement, ...] = ()
    incompatible: tuple[tuple[str, str], ...] = ()
    excluded: tuple[Placement, ...] = ()

    def validate(self) -> None:
        """Raise `InputError` for a problem that makes no sense or is too large. Whether a plan exists is not asked."""
        from ramtool.scheduling.calendar.validation import validate

        validate(self)

    def shifts_in_order(self) -> list[Shift]:
        return sorted(self.shifts, key=lambda shift: shift.clocks[CALENDAR])

    def labour_cost(self, task: CalendarTask) -> float:
        """Of one job."""
        return task.person_hours * next(crew.hourly_cost for crew in self.crews if crew.id == task.crew)

    def job_cost(self, task: CalendarTask) -> float:
        return task.fixed_cost + self.labour_cost(task)
