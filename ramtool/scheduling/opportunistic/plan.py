"""An opportunistic plan: dated work packages, and what they save."""

import math
from dataclasses import dataclass, replace

from ramtool.core.errors import InputError
from ramtool.scheduling.opportunistic.individual_optimum import IndividualOptimum
from ramtool.scheduling.opportunistic.problem import TOLERANCE, OpportunisticProblem

# The searches that can be asked for, and then the stages that a plan records, in the words that a user sees.
SEARCHES = {
    "auto": "Best available",
    "consecutive": "Consecutive operations (the paper's recursion)",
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
    """One preventive operation on one component. Times are in the problem's unit.

    Attributes:
        component: the component's id.
        occurrence: 1 for its first operation in the plan, 2 for the next, and so on.
        start: its date. The operations of a work package follow one another.
        duration: the time that it takes.
        shift: operating time after its due date; negative when it is brought forward.
        penalty: the expected cost of that shift.
        name: "component#occurrence", such as "3#1".
    """

    component: str
    occurrence: int
    start: float
    duration: float
    shift: float
    penalty: float

    @property
    def name(self) -> str:
        return f"{self.component}#{self.occurrence}"


@dataclass(frozen=True)
class WorkPackage:
    """Operations that share one stop and one set-up. Times are in the problem's unit.

    Attributes:
        operations: in the order in which they are done.
        start: its date.
        duration: the sum of the operations' durations.
        operating_time: the time that the system has run from `t_begin` until it starts.
        penalty: the sum of the operations' penalties.
        saving: the set-ups saved, plus the downtime saved in an opportunity, less the penalty.
        opportunity: the index of the opportunity that it is done in; None if it needs a stop of its own.
        end: start + duration.
    """

    operations: tuple[PlannedOperation, ...]
    start: float
    duration: float
    operating_time: float
    penalty: float
    saving: float
    opportunity: int | None = None

    @property
    def end(self) -> float:
        return self.start + self.duration


@dataclass(frozen=True)
class OpportunisticPlan:
    """Dated work packages for an `OpportunisticProblem`, compared with maintaining each component alone.

    Attributes:
        problem: the problem that was planned.
        optima: each component's best interval on its own, in the order of the components.
        operating_horizon: the operating time that the plan covers.
        groups: the work packages, in order of time.
        individual: every operation alone at its best date.
        idle: the best plan found that leaves every opportunity unused; None if there is no opportunity.
        recursion_table: row k is the last work package of the best consecutive plan of the first k operations.
        search: the last stage run: "individual", "consecutive", "refined", "reassigned" or "exhaustive".
        notices: what a reader of the plan should know.
    """

    problem: OpportunisticProblem
    optima: tuple[IndividualOptimum, ...]
    operating_horizon: float
    groups: tuple[WorkPackage, ...]
    individual: tuple[WorkPackage, ...]
    idle: tuple[WorkPackage, ...] | None
    recursion_table: tuple[WorkPackage, ...]
    search: str
    notices: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        """Whether an exhaustive search has proven that no plan saves more."""
        return self.search == "exhaustive"

    @property
    def total_saving(self) -> float:
        """The cost saved over the horizon, against maintaining each component alone."""
        return math.fsum(package.saving for package in self.groups)

    @property
    def idle_saving(self) -> float | None:
        """The saving without using any opportunity; None if there is no opportunity."""
        return None if self.idle is None else math.fsum(package.saving for package in self.idle)

    @property
    def baseline_cost(self) -> float:
        """The cost of maintaining each component alone over the horizon."""
        return self.operating_horizon * math.fsum(optimum.cost_rate for optimum in self.optima)

    @property
    def saving_share(self) -> float | None:
        """total_saving / baseline_cost; None if the baseline is 0."""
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
        """The work package that is done in an opportunity.

        Args:
            opportunity: an index into the problem's opportunities, from 0.

        Returns:
            The work package, or None if the opportunity is left unused.
        """
        return next((package for package in self.groups if package.opportunity == opportunity), None)

    def expected_repair_cost(self, optimum: IndividualOptimum) -> float:
        """What a component that runs to failure is expected to cost over the horizon."""
        age = optimum.component.age
        return float(optimum.repair_cost(age + self.operating_horizon) - optimum.repair_cost(age))

    def rolled_forward(self, date: float) -> OpportunisticProblem:
        """The problem as it stands at a later date if this plan is followed until then.

        Args:
            date: in the problem's unit of time, not before `t_begin`. A date inside a stop moves to its end.

        Returns:
            A problem that begins then, with the components' ages at that date and the opportunities still ahead.
        """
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
