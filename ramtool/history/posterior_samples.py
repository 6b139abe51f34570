"""Weighted draws from the posterior of a life distribution, over which a cost can be averaged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from ramtool.lifetime.distribution import Distribution

MODELS = ("weibull", "lognormal", "normal")
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_FEWEST_POINTS = 8


@dataclass(frozen=True)
class ParameterPosterior:
    """The posterior of one model's parameters, as two independent normal variables.

    They are the log of the spread, and the standardised value of the `pivot` age (a log age, but for the normal).
    Under heavy censoring the likelihood is far closer to normal in these than in scale and shape.
    """

    model: str
    weight: float
    pivot: float
    level: float
    level_error: float
    log_spread: float
    log_spread_error: float

    @property
    def at_mode(self) -> Distribution:
        spread = math.exp(self.log_spread)
        return distribution_of(self.model, self.pivot - spread * self.level, spread)


@dataclass(frozen=True, eq=False)
class PosteriorSamples:
    """`model` indexes `MODELS`. A Weibull has location ln scale and spread 1 / shape. The weights sum to 1."""

    model: np.ndarray
    location: np.ndarray
    spread: np.ndarray
    weight: np.ndarray


def distribution_of(model: str, location: float, spread: float) -> Distribution:
    if model == "weibull":
        return Distribution(model, {"scale": math.exp(location), "shape": 1 / spread})
    if model == "exponential":
        return Distribution(model, {"mean": math.exp(location)})
    return Distribution(model, {"mu": location, "sigma": spread})


def sample_posterior(posteriors: Sequence[ParameterPosterior], count: int = 64) -> PosteriorSamples:
    """About `count` evenly spread points, shared among the models by their weight. Always the same points."""
    columns = []
    for posterior in posteriors:
        points = max(_FEWEST_POINTS, round(count * posterior.weight))
        first, second = _normal_lattice(points)
        spread = np.exp(posterior.log_spread + posterior.log_spread_error * second)
        location = posterior.pivot - spread * (posterior.level + posterior.level_error * first)
        model = np.full(points, MODELS.index(posterior.model))
        columns.append((model, location, spread, np.full(points, posterior.weight / points)))
    model, location, spread, weight = (np.concatenate(column) for column in zip(*columns, strict=True))
    return PosteriorSamples(model, location, spread, weight / weight.sum())


@cache
def _normal_lattice(count: int) -> tuple[np.ndarray, np.ndarray]:
    """A Fibonacci lattice on two standard normal variables, with exactly their means, variances and correlation."""
    first = np.array([NormalDist().inv_cdf((index + 0.5) / count) for index in range(count)])
    first /= first.std()
    second = first[np.argsort(np.argsort((np.arange(count) + 0.5) * _GOLDEN_RATIO % 1))]
    second = second - first * np.mean(first * second)
    return first, second / second.std()
