"""Weighted draws from the posterior of a life distribution, over which a cost can be averaged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import cast

import numpy as np

from ramtool.lifetime.distribution import BATHTUB_MODELS, Distribution
from ramtool.lifetime.families import FAMILIES, LocationScale

MODELS = ("weibull", "lognormal", "normal")
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_FEWEST_POINTS = 8


@dataclass(frozen=True)
class ParameterPosterior:
    """The posterior of one model's parameters, as two independent normal variables.

    They are the log of the spread, and the standardised value of the `pivot` age (a log age, but for the normal).
    Under heavy censoring the likelihood is far closer to normal in these than in scale and shape.

    A bathtub life has `other_modes`: a row each for the logs of the early mode's whole cumulative hazard, its time
    scale and the random mode's mean. A row holds the mean, then the loadings on those two variables and three more.
    """

    model: str
    weight: float
    pivot: float
    level: float
    level_error: float
    log_spread: float
    log_spread_error: float
    other_modes: tuple[tuple[float, ...], ...] = ()

    @property
    def at_mode(self) -> Distribution:
        spread = math.exp(self.log_spread)
        if not self.log_spread_error and spread == 1 and self.model == "weibull":
            return distribution_of("exponential", self.pivot - self.level, spread)
        return distribution_of(
            self.model, self.pivot - spread * self.level, spread, [math.exp(row[0]) for row in self.other_modes]
        )


@dataclass(frozen=True, eq=False)
class PosteriorSamples:
    """`model` indexes `MODELS`. A Weibull has location ln scale and spread 1 / shape. The weights sum to 1.

    `other_modes` is None unless some draws are of a bathtub life. Its columns are the early mode's whole cumulative
    hazard, its time scale and the random mode's mean: 0, 1 and infinity for a draw with one mode.
    """

    model: np.ndarray
    location: np.ndarray
    spread: np.ndarray
    weight: np.ndarray
    other_modes: np.ndarray | None = None

    @np.errstate(all="ignore")
    def cumulative_hazard(self, ages: np.ndarray) -> np.ndarray:
        """For each draw (row) and age (column)."""
        found = np.empty((len(self.weight), len(ages)))
        for code, model in enumerate(MODELS):
            rows, family = self.model == code, cast(LocationScale, FAMILIES[model])
            if rows.any():
                values = family.values_of(self.location[rows, None], self.spread[rows, None])
                found[rows] = -family.log_reliability(ages, values)
        if self.other_modes is not None:
            early, early_scale, random_mean = self.other_modes.T[:, :, None]
            found += np.where(np.isinf(random_mean), 0.0, ages / random_mean) - early * np.expm1(-ages / early_scale)
        return found


def distribution_of(model: str, location: float, spread: float, other_modes: Sequence[float] = ()) -> Distribution:
    if len(other_modes):
        early, early_scale, random_mean = other_modes
        others = {"fraction": -math.expm1(-min(early, 30.0)), "early_scale": early_scale, "random_mean": random_mean}
        return Distribution(BATHTUB_MODELS[model], others | distribution_of(model, location, spread).parameters)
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
        others = np.tile((0.0, 1.0, math.inf), (points, 1))
        if posterior.other_modes:
            others = np.exp(_wider_lattice(points) @ np.transpose(posterior.other_modes))
        columns.append((model, location, spread, np.full(points, posterior.weight / points), others))
    model, location, spread, weight, others = (np.concatenate(column) for column in zip(*columns, strict=True))
    bathtub = any(posterior.other_modes for posterior in posteriors)
    return PosteriorSamples(model, location, spread, weight / weight.sum(), others if bathtub else None)


@cache
def _wider_lattice(count: int) -> np.ndarray:
    """A column of ones, the two of `_normal_lattice`, and three more that are uncorrelated with those."""
    first, second = _normal_lattice(count)
    more = [first[np.argsort(np.argsort((np.arange(count) + 0.5) * math.sqrt(root) % 1))] for root in (2, 3, 7)]
    basis, triangle = np.linalg.qr(np.column_stack((np.ones(count), first, second, *more)))
    return basis * np.copysign(math.sqrt(count), np.diag(triangle))


@cache
def _normal_lattice(count: int) -> tuple[np.ndarray, np.ndarray]:
    """A Fibonacci lattice on two standard normal variables, with exactly their means, variances and correlation."""
    first = np.array([NormalDist().inv_cdf((index + 0.5) / count) for index in range(count)])
    first /= first.std()
    second = first[np.argsort(np.argsort((np.arange(count) + 0.5) * _GOLDEN_RATIO % 1))]
    second = second - first * np.mean(first * second)
    return first, second / second.std()
