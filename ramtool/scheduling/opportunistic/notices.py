"""What the reader of an opportunistic plan should know: what is left out, overdue, unused or late."""

from collections.abc import Iterator

import numpy as np

from ramtool.core.formatting import format_list, money, number, pluralise
from ramtool.scheduling.opportunistic.plan import OpportunisticPlan


def plan_notices(plan: OpportunisticPlan) -> Iterator[str]:
    left_out = [optimum for optimum in plan.optima if optimum.run_to_failure]
    if not plan.optima:
        yield "There are no components, so there is nothing to plan."
    elif len(left_out) == len(plan.optima):
        yield "Every component runs to failure, so there is nothing to plan."
    elif not plan.groups:
        yield "No operation falls due within the horizon."
    if left_out:
        cost = sum(map(plan.expected_repair_cost, left_out))
        yield (
            f"Run to failure, and so not planned: {format_list([o.component.id for o in left_out])}. "
            f"Their repairs are expected to cost {money(cost)} over the horizon, which is not in the baseline."
        )
    if overdue := [optimum.component.id for optimum in plan.optima if optimum.overdue]:
        yield f"Overdue: {format_list(overdue)}."
    if plan.groups and plan.saving_share is None:
        yield "The horizon is 0, as everything is due now, so the saving has no percentage."
    if unused := [str(index + 1) for index in range(len(plan.problem.opportunities)) if not plan.group_in(index)]:
        yield (
            f"{'Opportunity' if len(unused) == 1 else 'Opportunities'} {format_list(unused)}: "
            "left unused, being too short "
            "for the work or too far from its best dates. An unused stop still delays later dates."
        )
    yield from _overruns(plan)


def _overruns(plan: OpportunisticPlan) -> Iterator[str]:
    optima = {optimum.component.id: optimum for optimum in plan.optima}
    late = {}
    for package in plan.groups:
        for item in package.operations:
            optimum = optima[item.component]
            excess = min(
                optimum.interval + item.shift - (optimum.component.max_interval or np.inf), package.operating_time
            )
            if excess > 1e-6 * optimum.interval:
                late[item.name] = excess
    if late:
        yield (
            f"{pluralise(len(late), 'operation')} could not be kept within the longest interval allowed, "
            f"by up to {number(max(late.values()))}: {format_list(list(late))}."
        )
