"""A site's work and its calendar problem, as they are stored. Field names are part of the file format."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal

from ramtool.domain.calendar_rows import CalendarRows, moment_at
from ramtool.domain.records import Crew
from ramtool.scheduling.calendar.problem import CalendarProblem, Shift
from ramtool.services.line import IntervalChoice, IntervalStatus
from ramtool.services.plan.settings import PlanSettings

# "too frequent": the task falls due more often than its shifts and windows come in an ordinary week.
MissedCause = Literal["holiday", "shutdown", "closed window", "too frequent"]


@dataclass(frozen=True)
class SiteLine:
    """The costs are the line's own or else the project's defaults, and `defaults` names those fields."""

    name: str
    # The ages of its tasks hold for this moment.
    records_end: datetime
    hours_per_day: float
    operating_days: str | None
    downtime_cost: float
    stop_cost: float
    defaults: tuple[str, ...] = ()


@dataclass(frozen=True)
class SiteTask:
    """One task on one installation. Hours are on its line's clock."""

    id: str  # "serial/task"
    line: str
    serial: str
    task: str
    description: str
    type: str
    # Those that may do it. The problem's task has the one that was chosen.
    crews: tuple[str, ...]
    workers: int
    duration: float
    # The task's own fixed cost plus its spares.
    fixed_cost: float
    needs_stop: bool
    never_late: bool
    status: IntervalStatus
    # Of hours, days and months whichever comes first, on average. None is run to failure.
    interval: float | None
    # None for a proposed task.
    todays_interval: float | None
    # The limits that make up `interval`.
    interval_hours: float | None = None
    interval_days: float | None = None
    interval_months: float | None = None
    max_interval: float | None = None
    # At the end of the line's records.
    age: float = 0.0
    last_done: datetime | None = None
    # Points (age, expected cost of failures by then, their downtime included). Empty with no life model.
    failure_costs: tuple[tuple[float, float], ...] = ()
    # The expected number of failures by each of those ages.
    failure_counts: tuple[float, ...] = ()
    # Failures and their cost for each hour, in the long run, if it is never done.
    failure_rate: float = 0.0
    failure_cost_rate: float = 0.0
    # If False, nothing prices a late job, so the task is held to its interval on average.
    has_life_model: bool = False
    # No last job is on record, so `age` is 0, counted from commissioning, or read from the usual gap.
    age_assumed: bool = False

    @property
    def person_hours(self) -> float:
        return self.duration * self.workers


@dataclass(frozen=True)
class SiteWork:
    """All that a site's problem needs apart from the rows of its calendar. It is slow to make, and quick to use."""

    site: str
    start: datetime
    days: int
    intervals: IntervalChoice
    settings: PlanSettings
    lines: tuple[SiteLine, ...]
    crews: tuple[Crew, ...]
    # Those that run to failure included.
    tasks: tuple[SiteTask, ...]
    notices: tuple[str, ...] = ()

    @property
    def end(self) -> datetime:
        """The midnight after the last day."""
        return self.start + timedelta(days=self.days)

    @property
    def undecided(self) -> list[SiteTask]:
        """The tasks that follow advice which nobody has answered, those that it drops included."""
        return [task for task in self.tasks if task.status == "undecided"]


@dataclass(frozen=True)
class Round:
    """A task that recurs within a week and needs no stop. It has no jobs. Its figures are for the whole horizon."""

    task: str
    crew: str
    times: float
    person_hours: float
    spares: float
    labour: float
    failures: float = 0.0

    @property
    def cost(self) -> float:
        return self.spares + self.labour + self.failures


@dataclass(frozen=True)
class JobPiece:
    """What a task of the problem is, if it stands for a part of each job of a task that is longer than any shift."""

    task: str
    number: int
    of: int


@dataclass(frozen=True)
class MissedJob:
    """A due date of a `SiteTask` for which the calendar has no shift. No plan has the job, or its cost."""

    task: str
    due: datetime
    cause: MissedCause


@dataclass(frozen=True)
class SiteProblem:
    """A site's `CalendarProblem`, and what is needed to read its plans in the planner's terms."""

    work: SiteWork
    # As in the tables. `assumed` has the shifts that stand in for missing ones.
    rows: CalendarRows
    problem: CalendarProblem
    shift_starts: dict[str, datetime]
    assumed: CalendarRows = field(default_factory=CalendarRows)
    # By the id of the problem's task. Any other task of the problem has the id of its `SiteTask`.
    pieces: dict[str, JobPiece] = field(default_factory=dict)
    rounds: tuple[Round, ...] = ()
    # The expected cost of failures within the horizon, for each task that has no interval.
    run_to_failure: dict[str, float] = field(default_factory=dict)
    # When each task that has an interval is first due. That is before the start if it is overdue.
    first_due: dict[str, datetime] = field(default_factory=dict)
    # The most important first.
    notices: tuple[str, ...] = ()
    # The ids of all the tasks that each of the calendar's notices concerns, by its code in `site_notices`.
    noted: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # In the order of their dates.
    missed: tuple[MissedJob, ...] = ()

    @property
    def site(self) -> str:
        return self.work.site

    @property
    def start(self) -> datetime:
        return self.work.start

    @property
    def end(self) -> datetime:
        return self.work.end

    @property
    def cost_outside_plan(self) -> float:
        """Of the rounds, and of the tasks that run to failure. No plan's cost holds it, and no plan changes it."""
        return sum(each.cost for each in self.rounds) + sum(self.run_to_failure.values())

    @property
    def lines_without_windows(self) -> list[str]:
        """They may stop in any shift."""
        limited = {row.line for row in self.rows.windows}
        return [line.name for line in self.work.lines if line.name not in limited]

    def site_tasks(self) -> dict[str, SiteTask]:
        """By their own ids, and by those of their pieces."""
        tasks = {task.id: task for task in self.work.tasks}
        return tasks | {name: tasks[piece.task] for name, piece in self.pieces.items()}

    def plannable_hours(self, shift: Shift, crew: str) -> tuple[float, float]:
        """The person-hours of a crew that may be planned in a shift, and those of them that rounds take."""
        comes, goes = shift.crew_span(crew)
        there = shift.heads.get(crew, 0) * (goes - comes)
        reserved = there * (1 - self.work.settings.plannable)
        return there - reserved, max(0.0, shift.standing_load.get(crew, 0.0) - reserved)

    def moment(self, shift: str, hours: float = 0.0) -> datetime:
        """So many hours into a shift, to the minute."""
        return moment_at(self.shift_starts[shift], hours)
