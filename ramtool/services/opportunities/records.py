"""What the project keeps for the opportunistic planner: the analyst's inputs and the plans made from them."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import ClassVar

from ramtool.core.options import option
from ramtool.domain.calendar import OperatingCalendar
from ramtool.scheduling.opportunistic.plan import SEARCHES, OpportunisticPlan
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.services.cases import Cases
from ramtool.services.planning_basis import default_cost_notices
from ramtool.services.project import DocumentKind, ResultKind

FITTED, REVIEWED = "fitted", "reviewed"


@dataclass(frozen=True)
class OpportunitySettings:
    """How a line's tasks become components, and how the plan is searched for.

    Attributes:
        intervals: "reviewed" takes each task's interval from the review, and "fitted" by the method's own model.
        assumed_shape: The Weibull shape of a task that has no life model which wears out.
        search: "auto", "consecutive", "refined" or "exhaustive". A typed-in case takes only this from here.
    """

    TOPIC: ClassVar[str] = "opportunity settings"

    intervals: str = option(
        REVIEWED,
        "Best intervals",
        choices={REVIEWED: "As in the review", FITTED: "The method's own"},
        help="The method's own assume that a failure renews nothing. A task that is decided, or has too little data, "
        "keeps the review's either way.",
    )
    assumed_shape: float = option(
        3.0,
        "Shape of a held task",
        minimum=1.1,
        maximum=20,
        help="How steeply the cost rises when a task with no life model is moved off its interval.",
    )
    search: str = option("auto", "Search", choices=SEARCHES)


@dataclass(frozen=True)
class LineStop:
    """An opportunity on a line: it stands whether or not any maintenance is done.

    Attributes:
        start: The moment at which it stops.
        hours: How long it stands, in hours of its working time.
        name: The reason, as a note.
    """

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
    """A plan of work packages, with the calendar that dates it.

    Attributes:
        plan: The plan. A line's times are operating hours from the calendar's start.
        search: The search that was asked for.
        calendar: Turns a line's times into dates. None for a typed-in case, whose times are plain numbers.
        bases: For a line, how each task became a component, in the order of the plan's components.
        input_notices: What was assumed about the inputs. `notices` has these and the plan's own.
        default_downtime_cost: Whether the downtime cost is the project's default, and not the line's own.
        default_stop_cost: The same of the stop cost.
    """

    plan: OpportunisticPlan
    search: str
    calendar: OperatingCalendar | None = None
    bases: tuple[str, ...] = ()
    input_notices: tuple[str, ...] = ()
    default_downtime_cost: bool = False
    default_stop_cost: bool = False

    @property
    def notices(self) -> tuple[str, ...]:
        """That of a default cost is worded now, so that it has the project's present currency."""
        problem = self.plan.problem
        costs = default_cost_notices(
            "the line",
            problem.downtime_cost_rate if self.default_downtime_cost else None,
            problem.setup_cost if self.default_stop_cost else None,
        )
        return (*costs, *self.input_notices, *self.plan.notices)


OPPORTUNITY_CASES = Cases(
    DocumentKind("grouping cases", OpportunityCase),
    "case",
    "Add one on the Opportunities page, or name a line.",
    lambda case: [component.id for component in case.problem.components],
)
LINE_WORK_PACKAGES = ResultKind("line regrouping", OpportunisticResult)
CASE_WORK_PACKAGES = ResultKind("case regrouping", OpportunisticResult)


def line_decisions(line: str) -> DocumentKind[LineInputs]:
    return DocumentKind(f"opportunities and typed inputs/{line}", LineInputs)
