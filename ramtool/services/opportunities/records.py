"""What the project keeps for dynamic grouping: the analyst's inputs and the plans made from them."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import ClassVar

from ramtool.core.options import option
from ramtool.scheduling.opportunistic.plan import SEARCHES, OpportunisticPlan
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.services.cases import Cases
from ramtool.services.project import DocumentKind, ResultKind

FITTED, REVIEWED = "fitted", "reviewed"


@dataclass(frozen=True)
class OpportunitySettings:
    """For lines. A typed-in case has its own costs and horizon, and takes only the search from here."""

    TOPIC: ClassVar[str] = "opportunity settings"

    setup_cost: float = option(250.0, "Set-up cost", help="Paid once for each stop, however many tasks it holds.")
    downtime_cost_rate: float = option(
        500.0, "Downtime cost", unit="/h", help="For each hour that the line stands for maintenance or a repair."
    )
    weeks: int = option(52, "Horizon", unit="weeks", minimum=1, maximum=1040, help="Of running; the stops come on top.")
    intervals: str = option(
        FITTED,
        "Best intervals",
        choices={FITTED: "From the fitted models", REVIEWED: "As in the review"},
        help="A task that you have decided in the review, or that has too little data, keeps that interval either way.",
    )
    assumed_shape: float = option(
        3.0,
        "Shape of a held task",
        minimum=1.1,
        maximum=20,
        help="How steeply the cost rises when a task that keeps its reviewed interval is moved off it.",
    )
    search: str = option("auto", "Search", choices=SEARCHES)


@dataclass(frozen=True)
class LineCalendar:
    """Turns a line's hours into dates, its hours being spread evenly over each day."""

    start: datetime
    hours_per_day: float

    def date_at(self, hours: float) -> datetime:
        days = min(hours / self.hours_per_day, (datetime.max - self.start).days - 1)
        return self.start + timedelta(days=days)

    def minute_at(self, hours: float) -> datetime:
        """For showing: the minute that it falls in, where a rounding error just short of one counts as that one."""
        return (self.date_at(hours) + timedelta(milliseconds=5)).replace(second=0, microsecond=0)

    def hours_at(self, date: datetime) -> float:
        return (date - self.start) / timedelta(days=1) * self.hours_per_day


@dataclass(frozen=True)
class LineStop:
    """The line stands for `hours` of its working time from `start`, whether or not any maintenance is done."""

    start: datetime
    hours: float
    name: str = ""


@dataclass(frozen=True)
class LineInputs:
    """What the analyst has added to a line's own data."""

    stops: tuple[LineStop, ...] = ()
    # By task: fields of its component that were typed over.
    edits: dict[str, dict[str, float]] = field(default_factory=dict)
    # Ages that were typed or rolled forward, and the moment they hold for. Later records supersede them.
    ages: dict[str, float] = field(default_factory=dict)
    ages_at: datetime | None = None


@dataclass(frozen=True)
class OpportunityCase:
    problem: OpportunisticProblem
    source: str = ""


@dataclass(frozen=True)
class OpportunisticResult:
    """A plan, with what it takes to show it."""

    plan: OpportunisticPlan
    # The key of SEARCHES that was asked for.
    search: str
    # None for a typed-in case, whose times are plain numbers.
    calendar: LineCalendar | None = None
    # For a line: how each task became a component.
    bases: tuple[str, ...] = ()
    input_notices: tuple[str, ...] = ()

    @property
    def notices(self) -> tuple[str, ...]:
        return (*self.input_notices, *self.plan.notices)


OPPORTUNITY_CASES = Cases(
    DocumentKind("grouping cases", OpportunityCase),
    "grouping case",
    "Add one on the Opportunities page, or name a line.",
)
LINE_WORK_PACKAGES = ResultKind("line regrouping", OpportunisticResult)
CASE_WORK_PACKAGES = ResultKind("case regrouping", OpportunisticResult)


def line_decisions(line: str) -> DocumentKind[LineInputs]:
    return DocumentKind(f"opportunities and typed inputs/{line}", LineInputs)
