"""The unit expected cost (UEC) of replacing a part at an age, or when it fails."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution

# A planned replacement must beat running to failure by this share to be worth its while.
LEAST_GAIN = 0.001
# Times that cost at most this share more than the optimum count as near it.
NEAR_OPTIMAL = 0.02


@dataclass(frozen=True)
class ReplacementCosts:
    """The whole cost and the duration of one planned replacement, and of one after a failure.

    Attributes:
        preventive_cost: Cp, in any currency.
        failure_cost: Cf, with the part, the labour and the lost production.
        preventive_time: Tp, in the unit of the life.
        failure_time: Tf, in the unit of the life.
    """

    preventive_cost: float
    failure_cost: float
    preventive_time: float = 0.0
    failure_time: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (math.isfinite(value) and value >= 0):
                raise InputError(f"The {name.replace('_', ' ')} must be a finite number, zero or more, not {value:g}.")

    def rate(self, reliability: np.ndarray, restricted_mean: np.ndarray) -> np.ndarray:
        """Cost for each unit of time, from the chance to reach the planned age and its restricted mean life."""
        cost = self.failure_cost + (self.preventive_cost - self.failure_cost) * reliability
        return cost / (restricted_mean + self.downtime(reliability))

    def downtime(self, reliability: np.ndarray) -> np.ndarray:
        return self.failure_time + (self.preventive_time - self.failure_time) * reliability


def cost_rate(life: Distribution, costs: ReplacementCosts, ages: ArrayLike) -> np.ndarray:
    """UEC at each age. An infinite age is running to failure."""
    # Not `costs.rate`: 1 - R would lose the digits of a very small chance of a very dear failure.
    failed, reliability = life.failure_probability(ages), life.reliability(ages)
    cost = costs.preventive_cost * reliability + costs.failure_cost * failed
    return cost / (life.restricted_mean(ages) + costs.downtime(reliability))


def run_to_failure_rate(life: Distribution, costs: ReplacementCosts) -> float:
    return float(cost_rate(life, costs, math.inf))


def availability(life: Distribution, costs: ReplacementCosts, ages: ArrayLike) -> np.ndarray:
    return 1 / (1 + costs.downtime(life.reliability(ages)) / life.restricted_mean(ages))
