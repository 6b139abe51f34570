"""An opportunistic problem: components in series, the cost of a stop, and the stops that happen anyway."""

from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.range_checks import check_count, check_number, check_unique

TOLERANCE = 1e-9
MAX_OPERATIONS = 2000
MAX_EXHAUSTIVE = 8
MAX_COMPONENTS = 5000
MAX_OPPORTUNITIES = 100


@dataclass(frozen=True)
class Component:
    """A component that preventive maintenance renews, and that is minimally repaired when it fails.

    By a given age, (age / scale) ** shape failures are expected. Times are in the problem's unit.

    Attributes:
        id: its name, unique in the problem.
        scale: the Weibull scale, in operating time.
        shape: the Weibull shape. At 1 or below it runs to failure.
        preventive_cost: of one preventive operation, without set-up and downtime.
        corrective_cost: of one repair, without downtime.
        preventive_duration: the time for which one preventive operation stops the system.
        repair_duration: the time for which one repair stops it.
        age: operating time since it was last renewed, at `t_begin`.
        max_interval: an age that no plan should let it pass; None for no limit.
        description: text for readers of the plan.
    """

    id: str
    scale: float
    shape: float
    preventive_cost: float
    corrective_cost: float
    preventive_duration: float = 0.0
    repair_duration: float = 0.0
    age: float = 0.0
    max_interval: float | None = None
    description: str = ""

    def validate(self) -> None:
        """Raise `InputError` for a value that is out of range, naming the component and the field."""
        where = f"Component {self.id}"
        for name in ("scale", "shape"):
            check_number(f"{where}, {name}", getattr(self, name), positive=True)
        for name in ("preventive_cost", "corrective_cost", "preventive_duration", "repair_duration", "age"):
            check_number(f"{where}, {name}", getattr(self, name))
        if self.max_interval is not None:
            check_number(f"{where}, max_interval", self.max_interval, positive=True)


@dataclass(frozen=True)
class Opportunity:
    """A stop that happens whether or not it is used, so that work done in it costs no downtime.

    Attributes:
        start: its date, in the problem's unit of time; not before `t_begin`.
        duration: its length, in that unit.
        name: text for readers of the plan.
        end: start + duration.
    """

    start: float
    duration: float
    name: str = ""

    @property
    def end(self) -> float:
        return self.start + self.duration


@dataclass(frozen=True)
class OpportunisticProblem:
    """Components in series whose preventive operations can share stops. All times are in one unit.

    Attributes:
        setup_cost: the cost of one stop for maintenance, whatever is done in it.
        downtime_cost_rate: the cost of one unit of downtime.
        components: the components.
        t_begin: the date at which the plan starts.
        opportunities: in order of time, and not overlapping.
        horizon: the operating time to plan for. None: until every component has been maintained once.
    """

    setup_cost: float
    downtime_cost_rate: float
    components: tuple[Component, ...]
    t_begin: float = 0.0
    opportunities: tuple[Opportunity, ...] = ()
    horizon: float | None = None

    def validate(self) -> None:
        """Raise `InputError` for a problem that makes no sense or is too large, naming the field."""
        check_number("setup_cost", self.setup_cost)
        check_number("downtime_cost_rate", self.downtime_cost_rate)
        check_number("t_begin", self.t_begin, signed=True)
        if self.horizon is not None:
            check_number("horizon", self.horizon)
        check_count("components", len(self.components), MAX_COMPONENTS)
        check_unique("id", [component.id for component in self.components])
        for component in self.components:
            component.validate()
        _check_opportunities(self)


def _check_opportunities(problem: OpportunisticProblem) -> None:
    check_count("opportunities", len(problem.opportunities), MAX_OPPORTUNITIES)
    before = None
    for number, opportunity in enumerate(problem.opportunities, 1):
        where = f"Opportunity {number}"
        check_number(f"{where}, start", opportunity.start, signed=True)
        check_number(f"{where}, duration", opportunity.duration, positive=True)
        if opportunity.start < problem.t_begin:
            raise InputError(f"{where}, start: {opportunity.start:g} is in the past (t_begin is {problem.t_begin:g}).")
        if before and opportunity.start < before.end - TOLERANCE:
            raise InputError(
                f"{where}, start: {opportunity.start:g} is before opportunity {number - 1} ends at {before.end:g}. "
                "Opportunities must be in order and must not overlap."
            )
        before = opportunity
