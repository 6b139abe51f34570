"""The unit expected cost of a part, averaged over the posterior of its life distribution."""

import math
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ramtool.history.posterior_samples import MODELS, ParameterPosterior, PosteriorSamples, sample_posterior
from ramtool.history.results import HomogeneousGroup
from ramtool.policies.revision import RISK_LEVELS
from ramtool.policies.tabulated_survival import TabulatedSurvival
from ramtool.policies.unit_expected_cost import ReplacementCosts

# Equally likely combinations of its parts' posterior draws, from which a task's bounds are read.
SCENARIOS = 128
TABLE_AGES = 2 ** np.arange(-10, 24, 1 / 8)
# Keeps exponentials finite in the tails of a posterior that rests on no failure.
_LARGEST_EXPONENT = 300.0
# The relative step over which a hazard is read, and the least rise in its integral that is not rounding error.
_PROBE, _LEAST_HAZARD = 0.01, 1e-10
# With no renewal at all, running to failure would have no long-run cost.
_LEAST_RENEWING = 0.001
_LEAST_AGE = 1e-100
# With fewer failures an exponential is an assumption, not the best fit.
_FAILURES_TO_CHOOSE = 3
# Doublings of the oldest age seen, between which quantiles are interpolated.
_PLOT_DOUBLINGS = np.concatenate([np.arange(-30, -5, 1), np.arange(-5, 3, 1 / 8), np.arange(3, 21, 1)])


@dataclass(frozen=True, eq=False)
class CostRates:
    """Costs per hour at some ages: their mean, and one row for each scenario."""

    mean: np.ndarray
    scenarios: np.ndarray
    # The mean numbers of planned replacements and of failures per hour.
    planned: np.ndarray
    failures: np.ndarray


@dataclass(frozen=True, eq=False)
class Cycles:
    """From one renewal of a piece to the next, for each draw (row) and planned age (column)."""

    # The chance that it ends in the planned replacement.
    planned: np.ndarray
    # Its mean operating hours.
    served: np.ndarray
    renewing_share: float = 1.0

    @property
    def failures(self) -> np.ndarray:
        """Its mean number of failures, the repaired ones included (Brown and Proschan)."""
        failing = 1 - self.planned
        return failing if self.renewing_share == 1 else failing / self.renewing_share


class PosteriorLife:
    """A group's posterior draws; else its fitted distribution; else a part that is not known to fail.

    `reliability`, `quantile` and `mean` are those of the life that the advice rests on: the mean over the draws.
    """

    def __init__(self, group: HomogeneousGroup | None, level: bool = False) -> None:
        posteriors = posteriors_of(group) if group else ()
        self._draws = sample_posterior(posteriors) if posteriors else None
        self._life = group.distribution if group else None
        self._oldest = group.oldest_age if group else 0.0
        self._share = max(group.renewing_share, _LEAST_RENEWING) if group else 1.0
        self._reliabilities: dict[float, float] = {}
        self._table: TabulatedSurvival | None = None
        if self._draws is not None and (self._draws.other_modes is not None or self._share < 1):
            self._table = TabulatedSurvival(self._draws, self._oldest or 1.0, self._share, level)
        self._weights = np.ones(1) if self._draws is None else self._draws.weight
        rows = np.searchsorted(np.cumsum(self._weights), (np.arange(SCENARIOS) + 0.5) / SCENARIOS)
        # Seeded by the group: positions that share a fit err together, and others independently.
        self._rows = np.random.default_rng(zlib.crc32(group.id.encode()) if group else 0).permutation(rows)

    @property
    def unknown(self) -> bool:
        return self._draws is None and self._life is None

    def rates(self, costs: ReplacementCosts, quantity: int, ages: np.ndarray) -> CostRates:
        return self._rates(costs, quantity, self.cycles(ages))

    def table_rates(self, costs: ReplacementCosts, quantity: int) -> CostRates:
        """At `TABLE_AGES`, for a caller that needs so many ages that it interpolates."""
        return self._rates(costs, quantity, self._table_cycles)

    @cached_property
    def _table_cycles(self) -> Cycles:
        return self._cycles(TABLE_AGES)

    def _rates(self, costs: ReplacementCosts, quantity: int, cycles: Cycles) -> CostRates:
        failures = cycles.failures
        # In place, since this runs for every part of every task on every line.
        per_hour = costs.preventive_time * cycles.planned
        per_hour += cycles.served
        per_hour += costs.failure_time * failures
        np.divide(quantity, per_hour, out=per_hour)
        failures *= per_hour
        planned = np.multiply(cycles.planned, per_hour, out=per_hour)
        rates = costs.preventive_cost * planned
        rates += costs.failure_cost * failures
        weights = self._weights
        return CostRates(weights @ rates, rates.take(self._rows, axis=0), weights @ planned, weights @ failures)

    def cycles(self, ages: np.ndarray) -> Cycles:
        return _shared_cycles(self, np.asarray(ages, float).tobytes())

    def reliability(self, ages: ArrayLike) -> np.ndarray:
        """The chance that a new piece reaches each age without a failure."""
        ages = np.maximum(np.atleast_1d(np.asarray(ages, float)), _LEAST_AGE)
        if self._table is not None:
            return self._weights @ np.exp(-self._table.at(ages)[0])
        return self._weights @ self._cycles(ages).planned

    def reliability_at(self, age: float) -> float:
        """As `reliability`, and quicker for an interval that has been costed."""
        if age not in self._reliabilities:
            cycles = self.cycles(np.array([age]))
            self._reliabilities[age] = float(self._weights @ cycles.planned[:, 0] ** (1 / cycles.renewing_share))
        return self._reliabilities[age]

    def quantile(self, probabilities: ArrayLike) -> np.ndarray:
        """The ages by which these shares of new pieces have failed."""
        log_ages, scores = self._probability_plot
        return np.exp(np.interp(np.log(-np.log1p(-np.asarray(probabilities, float))), scores, log_ages))

    @cached_property
    def mean(self) -> float:
        """The MTTF, as the inverse of the mean failure rate, so that a few very long draws do not decide it."""
        forever = np.array([np.inf])
        if self._draws is not None and self._share < 1:
            served = TabulatedSurvival(self._draws, self._oldest or 1.0, 1.0).at(forever)[1]
        else:
            served = self._cycles(forever).served
        return float(1 / (self._weights @ (1 / served[:, 0])))

    @cached_property
    def risk_ages(self) -> tuple[float, ...]:
        return tuple(self.quantile(RISK_LEVELS).tolist())

    @cached_property
    def alive_at_oldest(self) -> float:
        return self.reliability_at(max(self._oldest, _LEAST_AGE))

    @cached_property
    def _probability_plot(self) -> tuple[np.ndarray, np.ndarray]:
        ages = (self._oldest or 1.0) * 2**_PLOT_DOUBLINGS
        hazard = -np.log(np.clip(self.reliability(ages), 1e-300, 1 - 1e-15))
        return np.log(ages), np.maximum.accumulate(np.log(hazard))

    def _cycles(self, ages: np.ndarray) -> Cycles:
        if self._table is not None:
            hazard, served = self._table.at(ages)
            return Cycles(np.where(np.isinf(ages), 0.0, np.exp(-self._share * hazard)), served, self._share)
        if self._draws is not None:
            reliability, served = survival_with_level_tail(self._draws, ages, self._oldest)
        elif self._life is not None:
            reliability, served = self._life.reliability(ages)[None], self._life.restricted_mean(ages)[None]
        else:
            reliability, served = np.ones((1, len(ages))), ages[None]
        return Cycles(reliability, served)


def posteriors_of(group: HomogeneousGroup) -> tuple[ParameterPosterior, ...]:
    """A life that is shown as exponential has a constant hazard in every draw, or the advice would contradict it."""
    life = group.planning_life
    if life is None or life.model != "exponential" or group.failures < _FAILURES_TO_CHOOSE:
        return group.posteriors
    return (ParameterPosterior("weibull", 1.0, math.log(life.mean), 0.0, group.failures**-0.5, 0.0, 0.0),)


@lru_cache(maxsize=4096)
def _shared_cycles(life: PosteriorLife, ages: bytes) -> Cycles:
    """Positions and lines that share a group ask for the same ages."""
    return life._cycles(np.frombuffer(ages))


def forget_cycles() -> None:
    """Gives back what a review has kept, which may be a few hundred MB."""
    _shared_cycles.cache_clear()
    posterior_life.cache_clear()
    _levelled_life.cache_clear()


@lru_cache(maxsize=1024)
def posterior_life(group: HomogeneousGroup | None) -> PosteriorLife:
    """Many tasks and candidates share a group, whose draws are then made once."""
    return PosteriorLife(group)


def life_without_task(group: HomogeneousGroup | None) -> PosteriorLife:
    """For a part that runs to failure today. If it is repaired, its hazard is held level past the oldest age seen.

    Otherwise today's cost would be that of an endless old age, and a new task would be credited with saving it.
    """
    return _levelled_life(group) if group and group.renewing_share < 1 else posterior_life(group)


@lru_cache(maxsize=256)
def _levelled_life(group: HomogeneousGroup) -> PosteriorLife:
    return PosteriorLife(group, level=True)


def survival_with_level_tail(draws: PosteriorSamples, ages: np.ndarray, oldest: float) -> tuple[np.ndarray, np.ndarray]:
    """As `survival`, but a hazard that is falling at the oldest age seen stays level from there on.

    Otherwise a part that fails early is credited with an endless old age that nobody has observed.
    """
    if not 0 < oldest < ages.max():
        return survival(draws, ages)
    probes = oldest * np.array([1 - _PROBE, 1, 1 + _PROBE])
    reliability, restricted_mean = survival(draws, np.concatenate([ages, probes]))
    before, at, after = np.log(np.maximum(reliability[:, -3:], 1e-300)).T
    mean_by_then = restricted_mean[:, -2]
    reliability, restricted_mean = reliability[:, :-3], restricted_mean[:, :-3]
    rows = np.flatnonzero((at - after < before - at) & (at - after > _LEAST_HAZARD))
    if not len(rows):
        return reliability, restricted_mean
    unseen = np.flatnonzero(ages > oldest)
    hazard = ((before - after)[rows] / (2 * _PROBE * oldest))[:, None]
    alive, failing = np.exp(at[rows, None]), -np.expm1(-hazard * (ages[unseen] - oldest))
    reliability[rows[:, None], unseen] = alive * (1 - failing)
    restricted_mean[rows[:, None], unseen] = mean_by_then[rows, None] + alive * failing / hazard
    return reliability, restricted_mean


def survival(draws: PosteriorSamples, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The reliability and the restricted mean life, for each draw (row) and age (column). An age may be infinite.

    This is the review's inner loop. The general formulas of `lifetime.families` take up to twice as long.
    """
    reliability, restricted_mean = np.empty((2, len(draws.weight), len(ages)))
    finite_ages = np.minimum(ages, np.exp(2 * _LARGEST_EXPONENT))
    for code, model in enumerate(MODELS):
        rows = draws.model == code
        if rows.any():
            location, spread = draws.location[rows, None], draws.spread[rows, None]
            reliability[rows], restricted_mean[rows] = _SURVIVAL[model](location, spread, finite_ages)
    return reliability, np.maximum(restricted_mean, np.exp(-_LARGEST_EXPONENT))


def _exp(exponent: np.ndarray) -> np.ndarray:
    return np.exp(np.minimum(exponent, _LARGEST_EXPONENT))


def _weibull(location: np.ndarray, spread: np.ndarray, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    hazard = _exp((np.log(ages) - location) / spread)
    reliability = np.exp(-hazard)
    # In this form a hazard that underflows still leaves the whole age as the restricted mean.
    failed_part = _exp(location + scipy.special.gammaln(1 + spread)) * scipy.special.gammainc(1 + spread, hazard)
    return reliability, ages * reliability + failed_part


def _lognormal(location: np.ndarray, spread: np.ndarray, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    score = (np.log(ages) - location) / spread
    reliability = scipy.special.ndtr(-score)
    return reliability, ages * reliability + _exp(location + spread**2 / 2) * scipy.special.ndtr(score - spread)


def _normal(location: np.ndarray, spread: np.ndarray, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    score, start = np.minimum((ages - location) / spread, 40), -location / spread
    reliability = scipy.special.ndtr(-score)
    density_drop = (np.exp(-(start**2) / 2) - np.exp(-(score**2) / 2)) / np.sqrt(2 * np.pi)
    return reliability, ages * reliability + location * (
        scipy.special.ndtr(-start) - reliability
    ) + spread * density_drop


_SURVIVAL = {"weibull": _weibull, "lognormal": _lognormal, "normal": _normal}
