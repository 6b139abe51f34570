"""A site's plan as a page, the command and the report show it. It holds numbers and dates, and needs no solver."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP, relative_gap
from ramtool.scheduling.calendar.check import Rule
from ramtool.scheduling.calendar.plan import CalendarCosts
from ramtool.services.plan.saving_records import PlanSaving
from ramtool.services.plan.site_records import MissedCause

PlanState = Literal["draft", "in force", "superseded"]
# Whose it is, from when and until when.
Period = tuple[str, datetime, datetime]


@dataclass(frozen=True)
class PlanTask:
    """One task on one installation.

    Attributes:
        id: "serial/task". Each piece of a job that is longer than a shift has an id of its own.
        task: the task's name.
        serial: the installation.
        line: its line.
        description: the task's description.
        crew: the crew that does it.
        workers: how many of the crew work on it at once.
        duration: the hours of one job.
        interval: its interval, in hours on its clock.
        needs_stop: False if it is done while the line runs.
        never_late: True for a statutory task.
        undecided: True if its interval is the review's, and nobody has decided on it.
        due: when its first job is due.
        overdue: True if that is before the start of the plan.
    """

    id: str
    task: str
    serial: str
    line: str
    description: str
    crew: str
    workers: int
    duration: float
    interval: float
    needs_stop: bool
    never_late: bool
    undecided: bool
    due: datetime | None = None
    overdue: bool = False


@dataclass(frozen=True)
class PlanRound:
    """A task that recurs within a week and needs no stop. It is a standing load on its crew, and has no jobs."""

    id: str
    line: str
    description: str
    crew: str
    times_a_week: float
    person_hours_a_week: float


@dataclass(frozen=True)
class PlanJob:
    """One dated job.

    Attributes:
        id: its number, which it keeps through edits, re-solves and issuing. No other job ever has it.
        task: what is done.
        shift: its shift's id, such as "2027-01-09 06:00".
        offset: its start, in hours into the shift.
        start: when it starts.
        end: when it ends.
        people: who does it, by their numbers in the crew, from 1. A number above the crew's heads is a person lacking.
        pinned: a re-solve keeps it in its shift.
        timed: the planner set its start time.
        added: the planner added it.
    """

    id: int
    task: PlanTask
    shift: str
    offset: float
    start: datetime
    end: datetime
    people: tuple[int, ...]
    pinned: bool = False
    timed: bool = False
    added: bool = False


@dataclass(frozen=True)
class SkippedJob:
    """A job that the planner took out. A re-solve leaves its task alone from `since` until `until`."""

    id: int
    task: PlanTask
    shift: str
    start: datetime
    since: datetime
    until: datetime
    reason: str = ""


@dataclass(frozen=True)
class MissedDueDate:
    """A job that falls due where the calendar has no shift for it. The plan has neither the job nor its cost."""

    task: str
    description: str
    due: datetime
    cause: MissedCause


@dataclass(frozen=True)
class PlanStop:
    """A line's stop, from the first start to the last end of its jobs that need one.

    Attributes:
        line: the line.
        shift: its shift's id.
        start: when the line stops.
        end: when it runs again.
        cost: the stop's fixed and hourly cost.
        jobs: the ids of the jobs that need it.
    """

    line: str
    shift: str
    start: datetime
    end: datetime
    cost: float
    jobs: tuple[int, ...]

    @property
    def hours(self) -> float:
        return (self.end - self.start).total_seconds() / 3600


@dataclass(frozen=True)
class PlanWindow:
    """When a line may stop in a shift. `closed` if the planner has closed it."""

    line: str
    start: datetime
    end: datetime
    closed: bool = False


@dataclass(frozen=True)
class PlanShift:
    id: str
    start: datetime
    end: datetime
    heads: dict[str, int]
    # When each crew with heads comes and goes.
    crew_times: dict[str, tuple[datetime, datetime]]
    windows: dict[str, PlanWindow]


@dataclass(frozen=True)
class ShiftLoad:
    """A crew in a shift, in person-hours: `available` is the plannable share of heads × hours."""

    crew: str
    shift: str
    start: datetime
    heads: int
    available: float
    jobs: float
    rounds: float
    # The most people on jobs at one moment.
    peak: int


@dataclass(frozen=True)
class RuleBreach:
    """A broken rule. `amount` is as in `BrokenRule`. One that is `accepted` is overruled by a pin or a skip."""

    rule: Rule | Literal["gap", "order"]
    message: str
    tasks: tuple[str, ...]
    jobs: tuple[int, ...]
    shift: str = ""
    amount: float = 0.0
    crew: str = ""
    accepted: bool = False
    # When its shift begins, or else when the task falls due or the plan ends.
    date: datetime | None = None


@dataclass(frozen=True)
class JobChange:
    """A job that is in another shift than before, new or gone. Its task may no longer be in the plan."""

    kind: Literal["moved", "added", "removed"]
    job: int
    serial: str
    task: str
    line: str
    description: str
    old: datetime | None
    new: datetime | None


@dataclass(frozen=True)
class PlanChanges:
    """What a re-solve or an edit did."""

    jobs: tuple[JobChange, ...]
    old_cost: float
    new_cost: float

    @property
    def cost_change(self) -> float:
        return self.new_cost - self.old_cost


@dataclass(frozen=True)
class PlanSummary:
    """One stored plan. `number` counts a site's issued plans from 1, and is None for the draft."""

    site: str
    state: PlanState
    number: int | None
    made_at: datetime
    issued_at: datetime | None
    issued_by: str
    cost: float
    jobs: int
    # What has changed since it was made, in plain words.
    changed: tuple[str, ...]
    valid: bool = True
    undecided: int = 0
    saving: PlanSaving | None = None


@dataclass(frozen=True)
class PlanView:
    """A site's plan.

    Attributes:
        site: the site; "" for the lines that have none.
        state: "draft", "in force", or "superseded" for an earlier issued plan.
        start: the start of the plan.
        end: its horizon.
        lines: the site's lines.
        crews: its crews.
        tasks: the tasks that get jobs.
        shifts: the shifts, in order.
        jobs: the jobs, in the order of time.
        stops: the lines' stops, in the order of time.
        loads: each crew's load in each shift in which it has heads or work.
        costs: the cost over the horizon, by cause.
        bound: no plan that keeps the planner's pins and skips costs less. None if an edit has voided the proof.
        made_at: when it was solved.
        intervals: "in force" if it takes the review's interval where nobody has decided, "decided" if it takes
            today's there, and "today" if it takes today's everywhere.
        undecided: how many tasks follow advice on which nobody has decided, those that it drops included.
        saving: its yearly costs beside those of today's intervals, planned by habit. None if that was cancelled.
        breaches: the rules that it breaks, each with a `message`.
        skipped: the jobs that the planner took out.
        missed: the jobs that fall due where the calendar has no shift for them, each with `task`, `due` and `cause`.
        assumed: the ids of the statutory tasks that have no last job on record, so that their deadlines are assumed.
        edited: True if jobs were pinned or moved, or windows closed, since it was solved.
        rounds: the tasks that are a standing load on their crews, and have no jobs.
        closures: (line, from, until) for each shutdown.
        holidays: (crew, from, until) for each time that a dated row gives a crew no heads.
        notices: what a reader should know.
        moved: what the last re-solve changed. None after the first solve.
        changed: what has changed in the project since it was made. If anything, it is out of date.
        unworkable: the ids of the jobs for which the calendar, changed since, has no window or too few people.
        obstacles: why a draft cannot be issued; empty if it can.
        number: which of the site's issued plans it is, from 1. None for a draft.
        issued_at: when it was issued.
        issued_by: who issued it.
        cost: the total cost over the horizon.
        gap: (cost − bound) / cost, or None without a bound.
        status: "optimal" if the bound proves it within 0.01%, "invalid" if it breaks a rule, else "feasible".
    """

    site: str
    state: PlanState
    start: datetime
    end: datetime
    lines: tuple[str, ...]
    crews: tuple[str, ...]
    tasks: tuple[PlanTask, ...]
    shifts: tuple[PlanShift, ...]
    jobs: tuple[PlanJob, ...]
    stops: tuple[PlanStop, ...]
    loads: tuple[ShiftLoad, ...]
    costs: CalendarCosts
    bound: float | None
    made_at: datetime
    intervals: str = "in force"
    undecided: int = 0
    saving: PlanSaving | None = None
    breaches: tuple[RuleBreach, ...] = ()
    skipped: tuple[SkippedJob, ...] = ()
    rounds: tuple[PlanRound, ...] = ()
    closures: tuple[Period, ...] = ()
    holidays: tuple[Period, ...] = ()
    notices: tuple[str, ...] = ()
    moved: PlanChanges | None = None
    changed: tuple[str, ...] = ()
    obstacles: tuple[str, ...] = ()
    number: int | None = None
    issued_at: datetime | None = None
    issued_by: str = ""
    missed: tuple[MissedDueDate, ...] = ()
    assumed: tuple[str, ...] = ()
    edited: bool = False
    unworkable: frozenset[int] = frozenset()

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def gap(self) -> float | None:
        return None if self.bound is None else relative_gap(self.cost, self.bound)

    @property
    def valid(self) -> bool:
        return all(breach.accepted for breach in self.breaches)

    @property
    def status(self) -> str:
        if not self.valid:
            return "invalid"
        return "optimal" if self.gap is not None and self.gap <= OPTIMALITY_GAP else "feasible"

    @property
    def stale(self) -> bool:
        return bool(self.changed)

    @cached_property
    def job_by_id(self) -> dict[int, PlanJob]:
        return {job.id: job for job in self.jobs}

    @cached_property
    def shift_by_id(self) -> dict[str, PlanShift]:
        return {shift.id: shift for shift in self.shifts}
