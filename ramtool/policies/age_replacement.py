"""The age at which one part with a known life is cheapest to replace."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution
from ramtool.policies import cost_curves
from ramtool.policies.unit_expected_cost import LEAST_GAIN, ReplacementCosts, cost_rate, run_to_failure_rate

# The search follows the life's own quantiles, so it works in any unit of time and for any spread.
_PROBABILITIES = np.concatenate([np.geomspace(1e-200, 1e-13, 100), 1 / (1 + np.exp(-np.linspace(-30, 30, 1201)))])
# Fills the gaps that quantiles leave, as between the two modes of a mixture.
_EVEN_POINTS = 1200
_MINIMA_REFINED = 4
_PRECISION = 1e-12


class NoOptimum(InputError):
    """The cost keeps falling as the age nears zero."""


@dataclass(frozen=True)
class AgeOptimum:
    """The best replacement age of one part. Ages are in the unit of its life, and rates are costs per such unit.

    Attributes:
        interval: The age of least cost. None means run to failure.
        cost_rate: The unit expected cost at that age.
        run_to_failure_rate: Cf / (MTTF + Tf).
        near_optimal: The ages within 2% of the least cost. An infinite end means that running to failure is among them.
        saving: The share of the cost of running to failure that is saved.
    """

    interval: float | None
    cost_rate: float
    run_to_failure_rate: float
    near_optimal: tuple[float, float]

    @property
    def saving(self) -> float:
        """The share of the cost of running to failure that is saved."""
        return 1 - self.cost_rate / self.run_to_failure_rate if self.run_to_failure_rate else 0.0


@np.errstate(all="ignore")
def best_age(life: Distribution, costs: ReplacementCosts) -> AgeOptimum:
    """The global minimum of the unit expected cost, or running to failure if no age beats that by 0.1%.

    UEC(t) = [Cp R(t) + Cf (1 - R(t))] / [integral of R from 0 to t + Tp R(t) + Tf (1 - R(t))]

    Args:
        life: The life distribution, taken as known.
        costs: Cp and Cf, with Tp and Tf in the unit of the life.

    Returns:
        The `AgeOptimum`. Raises `InputError` if the cost keeps falling as the age nears zero.
    """
    ages = _search_ages(life)
    rates, unplanned = cost_rate(life, costs, ages), run_to_failure_rate(life, costs)
    if not math.isfinite(unplanned):
        raise InputError(f"A life of {life} is too short or too widely spread to give a cost per unit of time.")
    interval, least = math.inf, unplanned
    for age in _local_minima(life, costs, ages, rates):
        rate = float(cost_rate(life, costs, age))
        if rate < min(least, (1 - LEAST_GAIN) * unplanned):
            interval, least = age, rate
    if rates[0] < (1 - LEAST_GAIN) * least:
        raise NoOptimum(
            "There is no best age: a planned replacement costs so little for the time it takes that the cost keeps "
            "falling as the age nears zero. Include labour and lost output in the preventive cost."
        )
    near = cost_curves.near_optimal(np.append(ages, math.inf), np.append(rates, unplanned), interval, least)
    return AgeOptimum(interval if interval < math.inf else None, least, unplanned, near)


def _search_ages(life: Distribution) -> np.ndarray:
    ages = life.quantile(_PROBABILITIES)
    ages = ages[(ages > 1e-300) & (ages < 1e300)]
    if not len(ages) or life.quantile(0.999) < 1e-250:
        raise InputError(f"A life of {life} is too short or too long to work with. Check its parameters.")
    middle = ages[len(ages) // 2]
    even = np.geomspace(max(middle * 1e-12, 1e-300), min(ages.max(), middle * 1e12), _EVEN_POINTS)
    return np.unique(np.concatenate([ages, even]))


def _local_minima(life: Distribution, costs: ReplacementCosts, ages: np.ndarray, rates: np.ndarray) -> list[float]:
    """The lowest local minima. The root of the slope is sharp where the minimum of the cost itself is flat."""

    def slope(age: np.ndarray) -> np.ndarray:
        hazard = life.hazard(age)
        dearer, longer = costs.failure_cost - costs.preventive_cost, costs.failure_time - costs.preventive_time
        return dearer * hazard - cost_rate(life, costs, age) * (1 + longer * hazard)

    slopes = slope(ages)
    ages, rates, slopes = (values[np.isfinite(slopes)] for values in (ages, rates, slopes))
    turns = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    return [_root(slope, ages[turn], ages[turn + 1]) for turn in turns[np.argsort(rates[turns])][:_MINIMA_REFINED]]


def _root(slope: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> float:
    """Where `slope` stops being negative. It may jump there, as at a threshold, so the bracket is simply narrowed."""
    while high - low > _PRECISION * high:
        ages = np.linspace(low, high, 66)
        turn = 1 + int(np.argmax(np.append(slope(ages[1:-1]) >= 0, True)))
        low, high = ages[turn - 1], ages[turn]
    return float(low)
