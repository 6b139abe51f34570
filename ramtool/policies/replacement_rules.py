"""The cheapest age of a part beside the times that other rules would choose."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import number
from ramtool.lifetime.distribution import Distribution
from ramtool.policies import cost_curves
from ramtool.policies.age_replacement import NoOptimum, best_age
from ramtool.policies.unit_expected_cost import ReplacementCosts, availability, cost_rate, run_to_failure_rate
from ramtool.repairable.renewal import renewal_function

# Past a few mean lives the renewal function is a straight line, and block replacement cannot gain.
_BLOCK_MEANS = 3.0
_BLOCK_POINTS = 200


@dataclass(frozen=True)
class ReplacementRule:
    rule: str
    # None means run to failure.
    interval: float | None
    cost_rate: float
    availability: float
    # The chance that a new part reaches the interval.
    reliability: float


def compare_replacement_rules(
    life: Distribution, costs: ReplacementCosts, *, current: float | None = None, target: float = 0.9
) -> tuple[ReplacementRule, ...]:
    """Least cost first, then today's interval, running to failure, availability, the reliability target and blocks.

    A rule that gives no time, as availability does without durations, is left out.
    """
    if not 0 < target < 1:
        raise InputError(f"The reliability target must lie between 0 and 1, not {target:g}.")
    if current is not None and not 0 < current < math.inf:
        raise InputError(f"Today's interval must be a finite number above 0, not {current:g}.")
    policies = [_at_age("Least cost", life, costs, best_age(life, costs).interval)]
    if current is not None:
        policies.append(_at_age("Today's interval", life, costs, current))
    policies.append(_at_age("Run to failure", life, costs, None))
    if costs.preventive_time:
        # Downtime for each operating hour is the cost rate of a part whose costs are its durations.
        available = best_age(life, ReplacementCosts(costs.preventive_time, costs.failure_time)).interval
        policies.append(_at_age("Highest availability", life, costs, available))
    if 0 < (safe := float(life.quantile(1 - target))) < math.inf:
        policies.append(_at_age(f"Reliability of {number(100 * target, 6)}%", life, costs, safe))
    return (*policies, block_replacement(life, costs))


def block_replacement(life: Distribution, costs: ReplacementCosts) -> ReplacementRule:
    """Replacement at fixed operating times whatever the part's age, and at each failure in between."""
    rule = "Block replacement"
    try:
        best = best_age(life, costs).interval
    except NoOptimum:
        best = None
    # Age replacement is never dearer than block replacement, so where it gains nothing neither do blocks.
    if best is None:
        return _at_age(rule, life, costs, None)

    def cycle(periods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        failures = renewal_function(life, periods)
        length = periods + costs.preventive_time + costs.failure_time * failures
        return (costs.preventive_cost + costs.failure_cost * failures) / length, periods / length

    periods = np.geomspace(best / 8, min(8 * best, max(best, _BLOCK_MEANS * life.mean)), _BLOCK_POINTS)
    rates = np.append(cycle(periods)[0], run_to_failure_rate(life, costs))
    period = cost_curves.cheapest_age(np.append(periods, math.inf), rates)
    if period >= periods[-1]:
        return _at_age(rule, life, costs, None)
    step = periods[1] / periods[0]
    closer = np.geomspace(period / step, period * step, _BLOCK_POINTS)
    period = cost_curves.cheapest_age(closer, cycle(closer)[0])
    rate, available = cycle(np.array([period]))
    return ReplacementRule(rule, period, float(rate[0]), float(available[0]), float(life.reliability(period)))


def _at_age(rule: str, life: Distribution, costs: ReplacementCosts, interval: float | None) -> ReplacementRule:
    age = interval or math.inf
    rate, available = float(cost_rate(life, costs, age)), float(availability(life, costs, age))
    return ReplacementRule(rule, interval, rate, available, float(life.reliability(age)))
