"""Joins a group's fits with a weak prior on the shape, so that few failures leave wide doubt rather than none."""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np

from ramtool.history.draws import Belief
from ramtool.history.results import Estimate
from ramtool.history.table import Lives

# Nineteen in twenty Weibull shapes lie between 0.6 and 6.5, and lognormal sigmas between 0.2 and 2.
_TYPICAL_LOG_SPREAD = {"weibull": math.log(1 / 2), "lognormal": math.log(0.6)}
_LOG_SPREAD_DOUBT = 0.6
_PRIOR_WEIGHT = {"weibull": 0.67, "lognormal": 0.33}
_NEGLIGIBLE_WEIGHT = 0.02
FEWEST_FAILURES = 3


def beliefs_from(estimates: Mapping[str, Estimate], logliks: Mapping[str, float]) -> tuple[Belief, ...]:
    """Weibull and lognormal, weighted by their evidence (Laplace's approximation)."""
    beliefs, evidence = [], []
    for model, estimate in estimates.items():
        if model in _PRIOR_WEIGHT:
            belief = belief_in(estimate)
            variance = estimate.covariance[2] + _LOG_SPREAD_DOUBT**2
            surprise = (math.log(estimate.spread) - _TYPICAL_LOG_SPREAD[model]) ** 2 / variance
            volume = belief.level_error * belief.log_spread_error * math.exp(belief.log_spread)
            beliefs.append(belief)
            evidence.append(logliks[model] + math.log(_PRIOR_WEIGHT[model] * volume) - surprise / 2)
    weights = np.exp(np.array(evidence) - max(evidence))
    weights[weights < _NEGLIGIBLE_WEIGHT] = 0
    return tuple(
        dataclasses.replace(belief, weight=float(weight))
        for belief, weight in zip(beliefs, weights / weights.sum(), strict=True)
        if weight
    )


def belief_in(estimate: Estimate) -> Belief:
    """In one model alone."""
    variance, both, spread_variance = estimate.covariance
    spread, log_spread = estimate.spread, math.log(estimate.spread)
    level = -both / spread / spread_variance if spread_variance else 0.0
    level_error = math.sqrt(max(variance / spread**2 - level**2 * spread_variance, 1e-12))
    if estimate.model in _TYPICAL_LOG_SPREAD:
        trust = _LOG_SPREAD_DOUBT**2 / (_LOG_SPREAD_DOUBT**2 + spread_variance)
        log_spread = trust * log_spread + (1 - trust) * _TYPICAL_LOG_SPREAD[estimate.model]
        spread_variance *= trust
    model = "weibull" if estimate.model == "exponential" else estimate.model
    pivot = estimate.location + spread * level
    return Belief(model, 1.0, pivot, level, level_error, log_spread, math.sqrt(spread_variance))


def belief_without_fit(lives: Lives, sibling: Estimate | None = None) -> Belief:
    """A Weibull with the prior's shape, or a sibling group's, and Jeffreys's half a failure more than were seen."""
    log_spread, doubt = _TYPICAL_LOG_SPREAD["weibull"], _LOG_SPREAD_DOUBT
    if sibling:
        known = belief_in(sibling)
        log_spread, doubt = known.log_spread, known.log_spread_error
    shape, oldest = math.exp(-log_spread), float(lives.time.max())
    wear = lives.count * ((lives.time / oldest) ** shape - (lives.entry / oldest) ** shape)
    pivot = float(np.average(np.log(lives.time), weights=wear))
    failures = lives.failures + 0.5
    variance = math.log1p(1 / failures)
    level = math.log(failures / wear.sum()) + shape * (pivot - math.log(oldest)) - variance / 2
    return Belief("weibull", 1.0, pivot, level, math.sqrt(variance), log_spread, doubt)
