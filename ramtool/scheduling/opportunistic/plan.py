"""An opportunistic plan: dated work packages, and what they save."""

import math
from dataclasses import dataclass, replace

from ramtool.core.errors import InputError
from ramtool.scheduling.opportunistic.individual_optimum import IndividualOptimum
from ramtool.scheduling.opportunistic.problem import TOLERANCE, OpportunisticProblem

# The searches that can be asked for, and then the stages that a plan records, in the words that a user sees.
SEARCHES = {
    "auto": "Best available",
    "consecutive": "Consecutive work packages (the paper's recursion)",
    "refined": "Recursion, refined for opportunities",
    "exhaustive": "Exhaustive (up to 8 operations)",
}
FOUND_BY = {
    "consecutive": "The paper's recursion",
    "refined": "Refined recursion",
    "individual": "Each operation alone",
    "reassigned": "Recursion and moves",
    "exhaustive": "Exhaustive search",
}


@dataclass(frozen=True)
class PlannedOperation:
    component: str
    occurrence: int
    # The operations of a work package follow one another.
    start: float
    duration: float
    # Operating time after its due date; negative when it is brought forward.
    shift: float
    penalty: float

    @property
    def name(self) -> str:
        return f"{self.component}#{self.occurrence}"


@dataclass(frozen=True)
class WorkPackage:
    operations: tuple[PlannedOperation, ...]
    start: float
    duration: float
    operating_time: float
    penalty: float
    saving: float
    # Index of the opportunity that it is done in.
    opportunity: int | None = None

    @property
    def end(self) -> float:
        return self.start + self.duration


@dataclass(frozen=True)
class OpportunisticPlan:
    problem: OpportunisticProblem
    optima: tuple[IndividualOptimum, ...]
    operating_horizon: float
    groups: tuple[WorkPackage, ...]
    # Every operation alone at its best date.
    individual: tuple[WorkPackage, ...]
    # The best plan found that leaves every opportunity idle; None if there is no opportunity.
    idle: tuple[WorkPackage, ...] | None
    # Row k is the last work package of the best consecutive plan of the first k operations.
    recursion_table: tuple[WorkPackage, ...]
    # A key of FOUND_BY.
    search: str
    notices: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        return self.search == "exhaustive"

    @property
    def total_saving(self) -> float:
        return math.fsum(package.saving for package in self.groups)

    @property
    def idle_saving(self) -> float | None:
        return None if self.idle is None else math.fsum(package.saving for package in self.idle)

    @property
    def baseline_cost(self) -> float:
        """Of maintaining each component alone over the horizon."""
        return self.operating_horizon * math.fsum(optimum.cost_rate for optimum in self.optima)

    @property
    def saving_share(self) -> float | None:
        return self.total_saving / self.baseline_cost if self.baseline_cost > 0 else None

    @property
    def t_end(self) -> float:
        """When the individual plan's last operation ends."""
        return self.individual[-1].end if self.individual else self.problem.t_begin

    @property
    def stopped_time(self) -> float:
        """Time stopped, opportunities included, up to the end of the last work package."""
        end = self.groups[-1].end if self.groups else self.problem.t_begin
        return math.fsum(length for start, length in self._stops() if start <= end)

    @property
    def first_dates(self) -> dict[str, float]:
        """When the individual plan first maintains each component."""
        return {package.operations[0].component: package.start for package in reversed(self.individual)}

    def group_in(self, opportunity: int) -> WorkPackage | None:
        return next((package for package in self.groups if package.opportunity == opportunity), None)

    def expected_repair_cost(self, optimum: IndividualOptimum) -> float:
        """What a component that runs to failure is expected to cost over the horizon."""
        age = optimum.component.age
        return float(optimum.repair_cost(age + self.operating_horizon) - optimum.repair_cost(age))

    def rolled_forward(self, date: float) -> OpportunisticProblem:
        """The problem as it stands at `date` if this plan is followed. A date inside a stop moves to its end."""
        problem = self.problem
        if not math.isfinite(date) or date < problem.t_begin:
            raise InputError("The date to roll forward to must not be before the start of the plan.")
        stopped = 0.0
        for start, length in self._stops():
            if start <= date + TOLERANCE:
                date, stopped = max(date, start + length), stopped + length
        elapsed = max(0.0, date - problem.t_begin - stopped)
        ages = {component.id: component.age + elapsed for component in problem.components}
        for package in self.groups:
            if package.start <= date + TOLERANCE:
                ages.update({item.component: max(0.0, elapsed - package.operating_time) for item in package.operations})
        return replace(
            problem,
            t_begin=date,
            components=tuple(replace(component, age=ages[component.id]) for component in problem.components),
            opportunities=tuple(opportunity for opportunity in problem.opportunities if opportunity.start > date),
        )

    def _stops(self) -> list[tuple[float, float]]:
        stops = [(opportunity.start, opportunity.duration) for opportunity in self.problem.opportunities]
        return sorted(
            stops + [(package.start, package.duration) for package in self.groups if package.opportunity is None]
        )
