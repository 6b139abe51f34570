"""What is stored with a plan beside its jobs. Field names are part of the file format."""

from dataclasses import dataclass, field
from datetime import date, datetime

from ramtool.services.plan.saving_records import PlanBaseline
from ramtool.services.plan.site_records import MissedJob, SiteProblem
from ramtool.services.plan.view import PlanChanges


@dataclass(frozen=True)
class Skip:
    """A job that was taken out. `since` and `until` are the shifts of its task's jobs on either side, if it has any."""

    job: int
    serial: str
    task: str
    piece: int
    shift: datetime
    offset: float
    since: datetime | None
    until: datetime | None
    reason: str = ""


@dataclass(frozen=True)
class ClosedWindow:
    line: str
    day: date


@dataclass(frozen=True)
class RefittedTask:
    """A task's limits, as they give way to the closed windows. The further fields are those of `CalendarTask`."""

    serial: str
    task: str
    piece: int
    min_interval: float
    max_interval: float | None
    catch_up: float
    due_windows: tuple[tuple[float, float], ...] | None
    max_calendar_interval: float | None
    calendar_catch_up: float


@dataclass(frozen=True)
class Closures:
    """The windows that the planner has closed, and what follows from that. The last two replace the problem's."""

    windows: tuple[ClosedWindow, ...] = ()
    tasks: tuple[RefittedTask, ...] = ()
    notices: tuple[str, ...] = ()
    missed: tuple[MissedJob, ...] = ()


@dataclass(frozen=True)
class PlannerChoices:
    """Those that are no property of a job. A re-solve keeps them."""

    skips: tuple[Skip, ...] = ()
    closures: Closures = Closures()


@dataclass(frozen=True)
class SolveRecord:
    """`bound` was proven for the plans that have these pins, skips and closed windows. Jobs are named by their ids."""

    bound: float | None = None
    pins: dict[int, str] = field(default_factory=dict)
    # Jobs that were held near their shifts, though not pinned.
    held: dict[int, str] = field(default_factory=dict)
    skips: tuple[int, ...] = ()
    closed: tuple[ClosedWindow, ...] = ()
    notices: tuple[str, ...] = ()
    moved: PlanChanges | None = None


@dataclass(frozen=True)
class StoredProblem:
    """The problem has all the calendar's windows, so that closing one rewrites little."""

    site_problem: SiteProblem
    baseline: PlanBaseline | None = None


@dataclass(frozen=True)
class Renaming:
    """Old name → new name. A stored problem is large, so it keeps its names, and takes these whenever it is read."""

    serials: dict[str, str] = field(default_factory=dict)
    tasks: dict[str, str] = field(default_factory=dict)
    lines: dict[str, str] = field(default_factory=dict)
    crews: dict[str, str] = field(default_factory=dict)
