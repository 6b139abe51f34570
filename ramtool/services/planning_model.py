"""The planning model of a group: the life that the review averages its costs over, with its posterior bounds."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ramtool.history.posterior_samples import ParameterPosterior, PosteriorSamples, sample_posterior
from ramtool.history.results import HomogeneousGroup
from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.lifetime.data import Floats
from ramtool.lifetime.distribution import BATHTUB_MODELS, Distribution
from ramtool.lifetime.estimate import Fit, normal_score
from ramtool.policies.expected_cost import posterior_life, posteriors_of
from ramtool.policies.tabulated_survival import TabulatedSurvival

POSTERIOR = "posterior"
# For the bounds. The estimates come from the review's own draws.
_DRAWS = 256
# Rates are read over this share of the age, either side of it.
_SLOPE_STEP = 0.02
_LEAST_AGE = 1e-100
# Doublings of the oldest age seen, between which each draw's B-lives are interpolated.
_DOUBLINGS = np.linspace(-20, 12, 193)


def has_planning_model(group: HomogeneousGroup) -> bool:
    """A group that never failed has a posterior too, but it is all prior."""
    return group.distribution is not None and bool(group.posteriors)


def most_probable_life(group: HomogeneousGroup) -> Distribution | None:
    """The one distribution by which the planning model is named.

    It is the planners' life, unless that assumes a constant failure rate where the review leaves the shape open.
    """
    life = group.planning_life
    if life and life.model == "exponential" and any(one.log_spread_error for one in posteriors_of(group)):
        return max(group.posteriors, key=lambda one: one.weight).at_mode
    return life


def wear_out_mode(life: Distribution) -> Distribution:
    """Of a bathtub life. Any other is given back."""
    model = next((model for model, bathtub in BATHTUB_MODELS.items() if life.model == bathtub), None)
    return Distribution(model, dict(list(life.parameters.items())[3:])) if model else life


def main_mode_wears(life: Distribution) -> bool:
    """False for a bathtub whose main mode has a falling or constant hazard."""
    return wear_out_mode(life).parameters.get("shape", math.inf) > 1


def planning_mttf(group: HomogeneousGroup) -> float | None:
    return posterior_life(group).mean if group.distribution else None


def planning_b10(group: HomogeneousGroup) -> float | None:
    return float(posterior_life(group).quantile(0.1)) if group.distribution else None


class PlanningModel(Bounds):
    """Curves and B-lives are those of `posterior_life`, and the bounds are central intervals of the posterior.

    `fit` holds the most probable distribution, which gives the parameters.
    """

    def __init__(self, group: HomogeneousGroup, level: float = 0.95) -> None:
        life = most_probable_life(group)
        assert life is not None
        covariance, units = np.zeros((len(life.values),) * 2), group.failures + group.suspensions
        super().__init__(Fit(life, math.nan, covariance, max(group.failures, 1), units), level=level)
        self.group, self.kind, self._life = group, POSTERIOR, posterior_life(group)

    def parameters(self) -> dict[str, ConfidenceInterval]:
        life, score = self.fit.distribution, normal_score(self.level)
        own = [one for one in self.group.posteriors if one.at_mode.model == life.model]
        limits = _parameter_limits(own[0], score) if own else {}
        if life.model == "exponential":
            limits["mean"] = (mean := self.mean()).low, mean.high
        return {
            name: ConfidenceInterval(value, *limits.get(name, (math.nan, math.nan)))
            for name, value in life.parameters.items()
        }

    def b_life(self, probability: ArrayLike) -> ConfidenceInterval:
        shares, ages = np.asarray(probability, float), self.group.oldest_age * 2**_DOUBLINGS
        scores = np.log(-np.log1p(-shares.ravel()))
        by_draw = np.exp([np.interp(scores, own, np.log(ages)) for own in np.log(self._table.at(ages)[0])])
        return self._interval(self._life.quantile(shares.ravel()), by_draw, shares)

    def mean(self) -> ConfidenceInterval:
        return self._interval(np.array([self._life.mean]), self._table.at(np.array([np.inf]))[1], np.array(0.0))

    def reliability(self, age: ArrayLike) -> ConfidenceInterval:
        return self._of_hazard(lambda hazard, at: np.exp(-hazard(at)), age)

    def failure_probability(self, age: ArrayLike) -> ConfidenceInterval:
        return self._of_hazard(lambda hazard, at: -np.expm1(-hazard(at)), age)

    def hazard(self, age: ArrayLike) -> ConfidenceInterval:
        return self._of_hazard(_slope, age)

    def density(self, age: ArrayLike) -> ConfidenceInterval:
        return self._of_hazard(lambda hazard, at: _slope(hazard, at) * np.exp(-hazard(at)), age)

    def conditional_reliability(self, further: ArrayLike, age: float) -> ConfidenceInterval:
        start = np.array([max(age, _LEAST_AGE)])
        return self._of_hazard(lambda hazard, at: np.exp(hazard(start) - hazard(start + at)), further)

    def mode_hazards(self, ages: Floats) -> tuple[Floats, Floats, Floats] | None:
        """Of the early, the random and the wear-out mode, which add up to `hazard`. None for a life of one mode."""
        draws = self.group.draws()
        if self.group.early_share is None or draws is None or draws.other_modes is None:
            return None
        alive = draws.weight[:, None] * np.maximum(np.exp(-draws.cumulative_hazard(ages)), 1e-300)
        whole, time_scale, random_mean = draws.other_modes.T[:, :, None]
        early, random = (
            (alive * own).sum(axis=0) / alive.sum(axis=0)
            for own in (whole / time_scale * np.exp(-ages / time_scale), 1 / random_mean)
        )
        return early, random, np.maximum(_slope(self._mean_hazard, ages) - early - random, 0.0)

    @cached_property
    def _draws(self) -> PosteriorSamples:
        return sample_posterior(posteriors_of(self.group), _DRAWS)

    @cached_property
    def _table(self) -> TabulatedSurvival:
        return TabulatedSurvival(self._draws, self.group.oldest_age, 1.0)

    def _mean_hazard(self, ages: Floats) -> Floats:
        return -np.log(np.clip(self._life.reliability(ages), 1e-300, 1.0))

    @np.errstate(all="ignore")
    def _of_hazard(
        self, quantity: Callable[[Callable[[Floats], Floats], Floats], Floats], age: ArrayLike
    ) -> ConfidenceInterval:
        """`quantity` takes a cumulative hazard function and the ages."""
        given = np.asarray(age, float)
        ages = np.maximum(given.ravel(), _LEAST_AGE)
        by_draw = quantity(lambda at: self._table.at(at)[0], ages)
        return self._interval(quantity(self._mean_hazard, ages), by_draw, given)

    def _interval(self, estimate: Floats, by_draw: Floats, like: Floats) -> ConfidenceInterval:
        tail = (1 - self.level) / 2
        weights = np.broadcast_to(self._draws.weight[:, None], by_draw.shape)
        order = np.argsort(by_draw, axis=0)
        ordered, below = np.take_along_axis(by_draw, order, 0), np.take_along_axis(weights, order, 0).cumsum(axis=0)
        low, high = (ordered[(below < share).sum(axis=0), np.arange(len(estimate))] for share in (tail, 1 - tail))
        columns: Any = (estimate, np.minimum(low, estimate), np.maximum(high, estimate))
        return ConfidenceInterval(*(one.reshape(like.shape) if like.ndim else float(one[0]) for one in columns))


def _slope(hazard: Callable[[Floats], Floats], ages: Floats) -> Floats:
    return (hazard(ages * (1 + _SLOPE_STEP)) - hazard(ages * (1 - _SLOPE_STEP))) / (2 * _SLOPE_STEP * ages)


@np.errstate(over="ignore")
def _parameter_limits(posterior: ParameterPosterior, score: float) -> dict[str, tuple[float, float]]:
    """Within one model. All but the location are normal on a log scale."""
    draws, sides = sample_posterior([posterior], _DRAWS), np.array([-score, score])
    tail = math.erfc(score / math.sqrt(2)) / 2
    location = np.quantile(draws.location, [tail, 1 - tail])
    spread = np.exp(posterior.log_spread + sides * posterior.log_spread_error)
    limits = {"mu": location, "sigma": spread, "scale": np.exp(location), "shape": 1 / spread[::-1]}
    for name, (mean, *loadings) in zip(("fraction", "early_scale", "random_mean"), posterior.other_modes, strict=False):
        values = np.exp(mean + sides * np.linalg.norm(loadings))
        limits[name] = -np.expm1(-values) if name == "fraction" else values
    return {name: (float(low), float(high)) for name, (low, high) in limits.items()}
