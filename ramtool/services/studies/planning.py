"""What follows from a fit: the best replacement age, the failures to come, and the plan of a demonstration test."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.options import check_options
from ramtool.core.range_checks import check_number
from ramtool.lifetime import demonstration
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.forecast import FORECAST_LEVEL, FailureForecast, forecast_failures
from ramtool.lifetime.models import compare_models
from ramtool.lifetime.parameter_draws import draw_parameters
from ramtool.policies.age_replacement import AgeOptimum, best_age
from ramtool.policies.unit_expected_cost import ReplacementCosts
from ramtool.services.studies.fits import ChosenFit
from ramtool.services.studies.settings import MOST_MONTHS, DemonstrationSettings, ReplacementSettings

# The plans beside the one asked for allow up to this many failures more, or fewer.
_OTHER_PLANS = 3


@dataclass(frozen=True, eq=False)
class ReplacementAge:
    chosen: ChosenFit
    costs: ReplacementCosts
    optimum: AgeOptimum
    # The interval, at `FORECAST_LEVEL`, of the share that replacing at that age saves. None for running to failure.
    saving_interval: tuple[float, float] | None

    @property
    def wear_out_unproven(self) -> bool:
        """There is a best age, but the exponential, under which none pays, has an AICc at least as low."""
        fit = self.chosen.fit
        if self.optimum.interval is None or fit.given:
            return False
        constant = compare_models(self.chosen.data, ["exponential"], fit.method)["exponential"]
        return isinstance(constant, Fit) and constant.aicc <= fit.aicc


@dataclass(frozen=True)
class DemonstrationPlan:
    failures: int
    # Both are None at a constant failure rate, where only the total time counts.
    units: int | None
    test_time: float | None
    total_time: float
    # For a product that lives as fitted, or has the design MTBF. None if neither is known.
    chance_to_pass: float | None


@dataclass(frozen=True, eq=False)
class DemonstrationPlans:
    settings: DemonstrationSettings
    # The Weibull shape taken, and the life for which the chance to pass holds.
    shape: float
    product: Distribution | None
    plan: DemonstrationPlan
    # With it, those that allow other numbers of failures.
    alternatives: list[DemonstrationPlan]


@np.errstate(all="ignore")
def replacement_age(chosen: ChosenFit, settings: ReplacementSettings) -> ReplacementAge:
    check_options(settings)
    if settings.preventive_cost is None or settings.failure_cost is None:
        raise InputError("Give the cost of a planned replacement and the cost of a failure.")
    if not chosen.fit.failures:
        raise NoEstimate("With no failures there is no estimate of life, and so no best age.")
    life, costs = chosen.fit.distribution, ReplacementCosts(settings.preventive_cost, settings.failure_cost)
    optimum = best_age(life, costs)
    if optimum.interval is None:
        return ReplacementAge(chosen, costs, optimum, None)
    ages, savings = np.array([optimum.interval, math.inf]), []
    draws = np.transpose(draw_parameters(chosen.fit, chosen.data, chosen.modes))
    # The mean life of a fit per mode is an integral, so fewer of its draws are costed.
    for values in draws[:: 3 if life.model == "weibull_by_mode" else 1]:
        reliability = np.exp(life.family.log_reliability(ages[0], values))
        planned, unplanned = costs.rate(np.array([reliability, 0.0]), life.family.restricted_mean(ages, values))
        savings.append(1 - planned / unplanned)
    tail = (1 - FORECAST_LEVEL) / 2
    low, high = np.nanquantile(savings, [tail, 1 - tail], method="nearest").tolist()
    return ReplacementAge(chosen, costs, optimum, (low, high))


def failure_forecast(chosen: ChosenFit, time: float, usage: float | None = None) -> FailureForecast:
    """Within a further `time` of each unit. With the `usage` of a month, also month by month; the last may be short."""
    check_number("The time to forecast", time, positive=True)
    horizons = np.array([time])
    if usage is not None:
        check_number("The usage per month", usage, positive=True)
        if (months := math.ceil(time / usage - 1e-9)) > MOST_MONTHS:
            raise InputError(f"At that usage the forecast spans {months:,} months; the limit is {MOST_MONTHS}.")
        horizons = np.append(usage * np.arange(1, months), time)
    return forecast_failures(chosen.fit, chosen.data, horizons, chosen.modes)


def demonstration_plans(chosen: ChosenFit | None, settings: DemonstrationSettings) -> DemonstrationPlans:
    """It needs no fit if the settings hold a shape, or the goal is an MTBF."""
    check_options(settings)
    if (life := settings.life) is None:
        raise InputError("Give the required life: the age at which to show the reliability, or the MTBF.")
    product = chosen.fit.distribution if chosen and chosen.fit.failures else None
    failures, shape = settings.failures, 1.0
    if settings.goal == "mtbf":
        mean = settings.design_mtbf or (product.mean if product else math.inf)
        product = Distribution("exponential", {"mean": mean}) if mean < math.inf else None
        if settings.design_mtbf is not None:
            failures = demonstration.failures_to_allow(life, mean, settings.confidence, settings.producer_risk)
    elif settings.shape is not None:
        shape = settings.shape
    elif chosen and isinstance(chosen.weibull, Fit):
        shape = chosen.weibull.parameters["shape"]
    else:
        raise NoEstimate("There is no Weibull fit to take the shape from. Give the shape for the test.")
    plan, others = _plan(settings, life, shape, product, failures), []
    for allowed in range(max(0, failures - _OTHER_PLANS), failures + _OTHER_PLANS + 1):
        try:
            others.append(plan if allowed == failures else _plan(settings, life, shape, product, allowed))
        except InputError:
            # More failures would take more units than there are.
            break
    return DemonstrationPlans(settings, shape, product, plan, others)


def _plan(
    settings: DemonstrationSettings, life: float, shape: float, product: Distribution | None, failures: int
) -> DemonstrationPlan:
    if settings.goal == "mtbf":
        total = demonstration.time_to_show_mtbf(life, settings.confidence, failures)
        chance = demonstration.chance_to_pass_at_rate(product.mean, failures, total) if product else None
        return DemonstrationPlan(failures, None, None, total, chance)
    goal = (settings.reliability, settings.confidence, shape, failures)
    if settings.test_time is None:
        units, time = settings.units, life * demonstration.lives_to_test(*goal, settings.units)
    else:
        units, time = demonstration.units_to_test(*goal, settings.test_time / life), settings.test_time
    chance = demonstration.chance_to_pass(product.failure_probability(time), failures, units) if product else None
    return DemonstrationPlan(failures, units, time, units * time, chance)
