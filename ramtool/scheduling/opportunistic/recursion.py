"""The paper's search: the best way to cut an ordered list of operations into consecutive work packages."""

from dataclasses import dataclass

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.opportunistic import kernel
from ramtool.scheduling.opportunistic.operations import Floats, Indices, Operations
from ramtool.scheduling.opportunistic.partial_plan import PartialPlan, PlanBuilder, UndatedPackage

# Rows of the table between two looks at Cancel.
_ROWS_AT_ONCE = 64


@dataclass(frozen=True)
class Recursion:
    """The best plan of the first k operations of `order`, for every k and number of opportunities behind."""

    order: Indices
    plans: Floats
    # Penalties evaluated: a measure of effort that is the same on every machine.
    work: int

    @property
    def score(self) -> float:
        return float(self.plans[-1, :, kernel.SCORE].max())

    def best(self, builder: PlanBuilder) -> PartialPlan:
        return self._build(builder, len(self.order), {})

    def table(self, builder: PlanBuilder) -> list[PartialPlan]:
        """The best plan of the first k operations, for k from 1."""
        built: dict[tuple[int, int], PartialPlan] = {}
        return [self._build(builder, done, built) for done in range(1, len(self.order) + 1)]

    def _build(self, builder: PlanBuilder, done: int, built: dict[tuple[int, int], PartialPlan]) -> PartialPlan:
        cell, missing = (done, int(self.plans[done, :, kernel.SCORE].argmax())), []
        while cell[0] > 0 and cell not in built:
            missing.append(cell)
            cell = int(self.plans[cell][kernel.FROM_DONE]), int(self.plans[cell][kernel.FROM_BEHIND])
        plan = built.get(cell, builder.empty)
        for cell in reversed(missing):
            first, option = int(self.plans[cell][kernel.FROM_DONE]), int(self.plans[cell][kernel.OPPORTUNITY])
            members = tuple(self.order[first : cell[0]].tolist())
            # Rounding can tip a work package that just touches an opportunity past it; that opportunity is then gone.
            longer = builder.add(plan, UndatedPackage(members, None if option == kernel.ORDINARY else option))
            longer = longer or builder.add(plan, UndatedPackage(members))
            assert longer is not None
            plan = built[cell] = longer
        return plan


def previous_occurrences(components: Indices) -> Indices:
    """For each position, that of the same component's operation before it, or -1."""
    by_component = np.argsort(components, kind="stable")
    repeats = components[by_component[1:]] == components[by_component[:-1]]
    previous = np.full(len(components), -1, dtype=np.int64)
    previous[by_component[1:][repeats]] = by_component[:-1][repeats]
    return previous


def recurse(
    operations: Operations,
    order: Indices,
    *,
    use_opportunities: bool = True,
    drop_dominated: bool = False,
    progress: Progress = SILENT,
) -> Recursion:
    """Raises `Cancelled`, as half a table holds no plan."""
    problem, curves, components = operations.problem, operations.curves, operations.components[order]
    previous = previous_occurrences(components)
    columns = (curves.interval, curves.shape, curves.repairs, curves.cost_rate, curves.duration, curves.slack)
    table = np.column_stack([*columns, curves.repairs, curves.first_due])[components]
    table[previous < 0, kernel.OFFSET] = curves.first_repairs[components[previous < 0]]
    stops = kernel.OpportunityArrays(
        np.array([opportunity.start - problem.t_begin for opportunity in problem.opportunities], dtype=float),
        np.array([opportunity.duration for opportunity in problem.opportunities], dtype=float),
        float(problem.setup_cost),
        float(problem.downtime_cost_rate),
        operations.overrun_cost,
        use_opportunities,
    )
    plans = np.zeros((len(order) + 1, len(problem.opportunities) + 1, kernel.OPPORTUNITY + 1))
    plans[:, :, kernel.SCORE] = -np.inf
    plans[0, 0, kernel.SCORE] = 0.0
    work = 0
    for first in range(0, len(order), _ROWS_AT_ONCE):
        progress.check()
        last = min(first + _ROWS_AT_ONCE, len(order))
        work += kernel.extend_plans(plans, first, last, previous, table, stops, drop_dominated)
    return Recursion(order, plans, work)
