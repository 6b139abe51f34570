"""What is stored of a failed solve, and of the worth of more capacity. Field names are part of the file format."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeVar

from ramtool.domain.calendar_rows import CalendarRows
from ramtool.domain.records import Crew
from ramtool.scheduling.calendar.changes import CalendarChange
from ramtool.scheduling.calendar.conflicts import CalendarConflict
from ramtool.scheduling.calendar.problem import Placement
from ramtool.services.line import IntervalChoice
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.summaries import plans_by_site
from ramtool.services.project import Project, ResultKind
from ramtool.store import plans

CapacityKind = Literal["head", "hours", "weekday", "date"]


@dataclass(frozen=True)
class Amendment:
    """An edit of a site's calendar, of its plan settings, or of the planner's choices."""

    added: CalendarRows = field(default_factory=CalendarRows)
    removed: CalendarRows = field(default_factory=CalendarRows)
    # Those that the added shifts name. The crews table may lack some.
    crews: tuple[Crew, ...] = ()
    settings: PlanSettings | None = None
    pins: tuple[Placement, ...] = ()
    skips: tuple[Placement, ...] = ()
    # By line and shift.
    reopened: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class SiteRemedy:
    """It is either dated `changes`, more `heads` every week, `continued` windows, or other `settings`, by field."""

    amendment: Amendment
    changes: tuple[CalendarChange, ...] = ()
    heads: tuple[tuple[str, int], ...] = ()
    settings: tuple[tuple[str, float], ...] = ()
    # Those of its shifts that fall on a holiday.
    holidays: tuple[str, ...] = ()
    # What it adds to the crews' time over the horizon.
    person_hours: float = 0.0
    # The crews that get their `heads` on one weekday. The others get them on every shift.
    weekdays: tuple[tuple[str, int], ...] = ()
    # The lines whose weekly windows go on to the end of the plan.
    continued: tuple[str, ...] = ()
    # False if the time ran out before it had given a valid plan.
    verified: bool = True


@dataclass(frozen=True)
class Diagnosis:
    """Why the last solve of a site found no plan. A remedy that is not verified is the only one."""

    conflicts: tuple[CalendarConflict, ...]
    proven: bool
    remedies: tuple[SiteRemedy, ...]
    # False if the search for remedies ran out of time.
    finished: bool
    intervals: IntervalChoice = "in force"
    # Of the site's latest plan, which the remedies' pins and skips belong to.
    plan_revision: str = ""

    @property
    def smallest(self) -> bool:
        """Whether the first remedy is proven to have the fewest changes."""
        return self.proven and bool(self.remedies) and len(self.remedies[0].changes) == 1


@dataclass(frozen=True)
class CapacityOption:
    """One more head of a `crew`, longer windows, or a window on another `weekday` or `day`."""

    kind: CapacityKind
    amendment: Amendment
    crew: str = ""
    weekday: int = 0
    day: date | None = None
    hours: float = 0.0
    # What it adds to the crews' time over the horizon, and what that would cost at their hourly rates.
    person_hours: float = 0.0
    wages: float = 0.0


@dataclass(frozen=True)
class OptionWorth:
    """The saving over the horizon, with the 90% interval of the search's scatter. None if it gave no valid plan."""

    option: CapacityOption
    saving: float | None = None
    low: float | None = None
    high: float | None = None
    # The jobs that are missed today and would find a shift. The saving leaves them out.
    recovered: int = 0


@dataclass(frozen=True)
class CapacityWorth:
    """`control` is the mean cost after the same search on the present calendar."""

    options: tuple[OptionWorth, ...]
    plan_cost: float
    control: float
    runs: int
    moves: int
    days: int
    # False if it was cancelled before every option had been tried.
    finished: bool = True
    plan_revision: str = ""


DIAGNOSIS = ResultKind("plan diagnosis", Diagnosis)
CAPACITY_WORTH = ResultKind("capacity worth", CapacityWorth)

R = TypeVar("R", Diagnosis, CapacityWorth)


def plan_revision(project: Project, site: str) -> str:
    """Names the site's latest plan as it is now; "" if there is none."""
    fleet = project.fleet()
    with project.reading() as connection:
        keys = plans_by_site(connection, fleet).get(site)
        return plans.plan_row(connection, keys[-1].id).revision if keys else ""


def _current(project: Project, kind: ResultKind[R], site: str) -> R | None:
    result = project.current_result(kind, site)
    return result if result and result.plan_revision == plan_revision(project, site) else None


def saved_diagnosis(project: Project, site: str) -> Diagnosis | None:
    """None unless the last solve found no plan, and nothing has changed since."""
    return _current(project, DIAGNOSIS, site)


def saved_worth(project: Project, site: str) -> CapacityWorth | None:
    """None unless it was computed for the plan and the calendar as they are."""
    return _current(project, CAPACITY_WORTH, site)
