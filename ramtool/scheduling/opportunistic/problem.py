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
    """Renewed by preventive maintenance and minimally repaired: (age / scale) ** shape failures are expected."""

    id: str
    scale: float
    shape: float
    # Without set-up and downtime.
    preventive_cost: float
    corrective_cost: float
    preventive_duration: float = 0.0
    repair_duration: float = 0.0
    age: float = 0.0
    # An age that no plan should let it pass.
    max_interval: float | None = None
    description: str = ""

    def validate(self) -> None:
        where = f"Component {self.id}"
        for name in ("scale", "shape"):
            check_number(f"{where}, {name}", getattr(self, name), positive=True)
        for name in ("preventive_cost", "corrective_cost", "preventive_duration", "repair_duration", "age"):
            check_number(f"{where}, {name}", getattr(self, name))
        if self.max_interval is not None:
            check_number(f"{where}, max_interval", self.max_interval, positive=True)


@dataclass(frozen=True)
class Opportunity:
    """A stop that happens whether or not it is used."""

    start: float
    duration: float
    name: str = ""

    @property
    def end(self) -> float:
        return self.start + self.duration


@dataclass(frozen=True)
class OpportunisticProblem:
    setup_cost: float
    downtime_cost_rate: float
    components: tuple[Component, ...]
    t_begin: float = 0.0
    opportunities: tuple[Opportunity, ...] = ()
    # Operating time to plan for. None: until every component has been maintained once.
    horizon: float | None = None

    def validate(self) -> None:
        """Refuse what the method cannot take, naming the field."""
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


check_problem, check_component = OpportunisticProblem.validate, Component.validate
