"""Each component alone under minimal repair: its best interval, and what moving off it costs."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramtool.core.errors import InputError
from ramtool.scheduling.opportunistic.problem import Component, OpportunisticProblem

# A repair cost is held below this, so that sums over a plan stay finite at ages far beyond the best.
COST_CEILING = 1e200


@dataclass(frozen=True)
class IndividualOptimum:
    """A component's full costs and its best interval when it is maintained alone.

    Attributes:
        component: the component.
        full_preventive_cost: of one preventive operation, with set-up and downtime.
        full_corrective_cost: of one repair, with downtime.
        interval: the best interval, in operating time; infinite if it runs to failure.
        cost_rate: the cost per unit of operating time at that interval; 0 if it runs to failure.
        shift_window: how far an operation may move, earlier (negative) and later, before that costs one set-up.
        run_to_failure: why preventive maintenance never pays; empty if it does.
    """

    component: Component
    full_preventive_cost: float
    full_corrective_cost: float
    interval: float = math.inf
    cost_rate: float = 0.0
    shift_window: tuple[float, float] = (0.0, 0.0)
    run_to_failure: str = ""

    @property
    def due(self) -> float:
        """Operating time until the first operation; negative when it is overdue."""
        return self.interval - self.component.age

    @property
    def overdue(self) -> bool:
        return self.due < 0

    def repair_cost(self, age: ArrayLike) -> NDArray[np.float64]:
        """The expected cost of all repairs from new to `age`."""
        with np.errstate(over="ignore"):
            failures = np.minimum((np.maximum(age, 0.0) / self.component.scale) ** self.component.shape, COST_CEILING)
        return self.full_corrective_cost * failures

    def cost_rate_at(self, interval: ArrayLike) -> NDArray[np.float64]:
        """The cost per unit of operating time if it is renewed at this interval."""
        return (self.full_preventive_cost + self.repair_cost(interval)) / np.asarray(interval)

    def penalty(self, shift: ArrayLike) -> NDArray[np.float64]:
        """The cost of doing one operation `shift` later than its best date."""
        shift = np.asarray(shift, dtype=float)
        return self.repair_cost(self.interval + shift) - self.repair_cost(self.interval) - shift * self.cost_rate


def optimise(component: Component, problem: OpportunisticProblem) -> IndividualOptimum:
    preventive = problem.setup_cost + component.preventive_cost
    preventive += problem.downtime_cost_rate * component.preventive_duration
    corrective = component.corrective_cost + problem.downtime_cost_rate * component.repair_duration
    optimum = IndividualOptimum(component, preventive, corrective)
    if component.shape <= 1 or corrective == 0:
        reason = "it does not wear out (shape ≤ 1)" if component.shape <= 1 else "its failures cost nothing"
        if component.max_interval is not None:
            raise InputError(f"Component {component.id}, max_interval: it has no best interval to limit, as {reason}.")
        return replace(optimum, run_to_failure=reason)
    if preventive == 0:
        raise InputError(
            f"Component {component.id}, preventive_cost: with the stop cost and downtime it comes to 0, "
            "so the best interval would be 0."
        )
    interval = component.scale * (preventive / corrective / (component.shape - 1)) ** (1 / component.shape)
    interval = min(interval, component.max_interval or math.inf)
    if not 1e-100 < interval < 1e100:
        raise InputError(f"Component {component.id}: its scale and costs give no usable interval ({interval:g}).")
    optimum = replace(optimum, interval=interval, cost_rate=float(optimum.cost_rate_at(interval)))
    return replace(optimum, shift_window=_shift_window(optimum, problem.setup_cost))


def _shift_window(optimum: IndividualOptimum, setup_cost: float) -> tuple[float, float]:
    from scipy.optimize import brentq

    if setup_cost == 0:
        return 0.0, 0.0
    interval = optimum.interval

    def excess(share: float) -> float:
        return float(optimum.penalty(share * interval)) - setup_cost

    earliest = -1.0 if excess(-1.0) <= 0 else brentq(excess, -1.0, 0.0)
    reach = 1 / optimum.component.shape
    while excess(reach) < 0 and reach < 1e30:
        reach *= 2
    latest = brentq(excess, 0.0, reach, maxiter=1000) if excess(reach) > 0 else reach
    return earliest * interval, min(latest * interval, (optimum.component.max_interval or math.inf) - interval)
