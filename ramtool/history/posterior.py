"""The posterior of a group's life parameters: Laplace's approximation, under a weak prior on the shape.

The prior keeps a few failures that lie close together from giving a narrow posterior.
"""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np

from ramtool.history.common_shape import CommonShapeSample, start_from
from ramtool.history.life_table import Lives
from ramtool.history.posterior_samples import ParameterPosterior
from ramtool.history.results import ModelEstimate

# Nineteen in twenty Weibull shapes lie between 0.6 and 6.5, and lognormal sigmas between 0.2 and 2.
TYPICAL_LOG_SPREAD = {"weibull": math.log(1 / 2), "lognormal": math.log(0.6)}
LOG_SPREAD_PRIOR_SD = 0.6
PRIOR_WEIGHT = {"weibull": 0.67, "lognormal": 0.33}
NEGLIGIBLE_WEIGHT = 0.02
FEWEST_FAILURES = 3


def posteriors_from(
    estimates: Mapping[str, ModelEstimate], logliks: Mapping[str, float]
) -> tuple[ParameterPosterior, ...]:
    """Weibull and lognormal, from fits on enough failures for their likelihoods to be nearly normal."""
    peaks = {}
    for model in filter(estimates.__contains__, PRIOR_WEIGHT):
        estimate = estimates[model]
        variance = estimate.covariance[2] + LOG_SPREAD_PRIOR_SD**2
        distance = (math.log(estimate.spread) - TYPICAL_LOG_SPREAD[model]) ** 2 / variance
        peaks[posterior_of(estimate)] = logliks[model] - distance / 2
    return _weighted(peaks)


def posteriors_at_mode(sample: CommonShapeSample) -> tuple[ParameterPosterior, ...]:
    """With the prior inside the fit, for failures too few for their likelihood to be nearly normal."""
    peaks, start = {}, sample.first_guess()
    for model, typical in TYPICAL_LOG_SPREAD.items():
        if mode := sample.fit_with_prior(model, start, typical, LOG_SPREAD_PRIOR_SD):
            peaks[as_fitted(mode.estimate(0))] = mode.loglik
            start = start_from(mode, "lognormal")
    return _weighted(peaks) if peaks else ()


def posterior_of(estimate: ModelEstimate) -> ParameterPosterior:
    """In one model alone."""
    posterior = as_fitted(estimate)
    if estimate.model not in TYPICAL_LOG_SPREAD:
        return posterior
    data_weight = LOG_SPREAD_PRIOR_SD**2 / (LOG_SPREAD_PRIOR_SD**2 + posterior.log_spread_error**2)
    log_spread = data_weight * posterior.log_spread + (1 - data_weight) * TYPICAL_LOG_SPREAD[estimate.model]
    return dataclasses.replace(
        posterior, log_spread=log_spread, log_spread_error=posterior.log_spread_error * data_weight**0.5
    )


def as_fitted(estimate: ModelEstimate) -> ParameterPosterior:
    variance, both, spread_variance = estimate.covariance
    spread = estimate.spread
    level = -both / spread / spread_variance if spread_variance else 0.0
    level_error = math.sqrt(max(variance / spread**2 - level**2 * spread_variance, 1e-12))
    model = "weibull" if estimate.model == "exponential" else estimate.model
    pivot = estimate.location + spread * level
    return ParameterPosterior(model, 1.0, pivot, level, level_error, math.log(spread), math.sqrt(spread_variance))


def _weighted(peaks: dict[ParameterPosterior, float]) -> tuple[ParameterPosterior, ...]:
    """By each model's marginal likelihood: the log of its posterior's peak, and its width (Laplace's approximation)."""
    marginal = np.array(
        [
            peak + one.log_spread + math.log(PRIOR_WEIGHT[one.model] * one.level_error * one.log_spread_error)
            for one, peak in peaks.items()
        ]
    )
    weights = np.exp(marginal - marginal.max())
    weights[weights < NEGLIGIBLE_WEIGHT] = 0
    shares = (weights / weights.sum()).tolist()
    return tuple(dataclasses.replace(one, weight=share) for one, share in zip(peaks, shares, strict=True) if share)


def posterior_without_fit(lives: Lives, sibling: ModelEstimate | None = None) -> ParameterPosterior:
    """A Weibull with the prior's shape, or a sibling group's, and Jeffreys's half a failure more than were seen."""
    log_spread, error = TYPICAL_LOG_SPREAD["weibull"], LOG_SPREAD_PRIOR_SD
    if sibling:
        known = posterior_of(sibling)
        log_spread, error = known.log_spread, known.log_spread_error
    shape, oldest = math.exp(-log_spread), float(lives.time.max())
    cumulative_hazard = lives.count * ((lives.time / oldest) ** shape - (lives.entry / oldest) ** shape)
    pivot = float(np.average(np.log(lives.time), weights=cumulative_hazard))
    failures = lives.failures + 0.5
    variance = math.log1p(1 / failures)
    level = math.log(failures / cumulative_hazard.sum()) + shape * (pivot - math.log(oldest)) - variance / 2
    return ParameterPosterior("weibull", 1.0, pivot, level, math.sqrt(variance), log_spread, error)
