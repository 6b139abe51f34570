"""The unit expected cost of a part, averaged over the posterior of its life distribution."""

import zlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from ramtool.history.posterior_samples import MODELS, PosteriorSamples
from ramtool.history.results import HomogeneousGroup
from ramtool.policies.unit_expected_cost import ReplacementCosts

# Equally likely combinations of its parts' posterior draws, from which a task's bounds are read.
SCENARIOS = 128
# Keeps exponentials finite in the tails of a posterior that rests on no failure.
_LARGEST_EXPONENT = 300.0
# The relative step over which a hazard is read, and the least rise in its integral that is not rounding error.
_PROBE, _LEAST_HAZARD = 0.01, 1e-10


@dataclass(frozen=True, eq=False)
class CostRates:
    """Costs per hour at some ages: their mean, and one row for each scenario."""

    mean: np.ndarray
    scenarios: np.ndarray


class PosteriorLife:
    """A group's posterior draws; else its fitted distribution; else a part that is not known to fail."""

    def __init__(self, group: HomogeneousGroup | None) -> None:
        self._draws = group.draws() if group else None
        self._life = group.distribution if group else None
        self._oldest = group.oldest_age if group else 0.0
        self._weights = np.ones(1) if self._draws is None else self._draws.weight
        rows = np.searchsorted(np.cumsum(self._weights), (np.arange(SCENARIOS) + 0.5) / SCENARIOS)
        # Seeded by the group: positions that share a fit err together, and others independently.
        self._rows = np.random.default_rng(zlib.crc32(group.id.encode()) if group else 0).permutation(rows)
        # The positions of one task often share a group, and are asked for the same ages in turn.
        self._last: tuple[bytes, tuple[np.ndarray, np.ndarray]] | None = None

    @property
    def unknown(self) -> bool:
        return self._draws is None and self._life is None

    def rates(self, costs: ReplacementCosts, quantity: int, ages: np.ndarray) -> CostRates:
        last = self._last
        if last is None or last[0] != ages.tobytes():
            last = self._last = ages.tobytes(), self._survival(ages)
        rates = quantity * costs.rate(*last[1])
        return CostRates(self._weights @ rates, rates[self._rows])

    def _survival(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._draws is not None:
            return survival_with_level_tail(self._draws, ages, self._oldest)
        if self._life is not None:
            return self._life.reliability(ages)[None], self._life.restricted_mean(ages)[None]
        return np.ones((1, len(ages))), ages[None]


@lru_cache(maxsize=256)
def posterior_life(group: HomogeneousGroup | None) -> PosteriorLife:
    """Many tasks and candidates share a group, whose draws are then made once."""
    return PosteriorLife(group)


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
