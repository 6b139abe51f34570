"""The cost of a part under each of the life laws that its records leave plausible."""

import zlib
from dataclasses import dataclass

import numpy as np
from scipy import special

from ramtool.history.draws import MODELS, LifeDraws
from ramtool.history.results import Group
from ramtool.replacement.cost import ReplacementCosts

# Equally likely combinations of its parts' laws, from which a task's bounds are read.
SCENARIOS = 128
# Keeps exponentials finite for the absurd laws in the tails of a belief that rests on no failure.
_LARGEST_EXPONENT = 300.0


@dataclass(frozen=True, eq=False)
class Rates:
    """Costs per hour at some ages: their mean, and one row for each scenario."""

    mean: np.ndarray
    scenarios: np.ndarray


class PlausibleLives:
    """A group's draws. Without draws, its one fitted law; without that, a part that is not known to fail."""

    def __init__(self, group: Group | None) -> None:
        self._draws = group.draws() if group else None
        self._life = group.distribution if group else None
        self._weights = np.ones(1) if self._draws is None else self._draws.weight
        rows = np.searchsorted(np.cumsum(self._weights), (np.arange(SCENARIOS) + 0.5) / SCENARIOS)
        # Seeded by the group: positions that share a fit err together, and others independently.
        self._rows = np.random.default_rng(zlib.crc32(group.id.encode()) if group else 0).permutation(rows)

    @property
    def unknown(self) -> bool:
        return self._draws is None and self._life is None

    def rates(self, costs: ReplacementCosts, quantity: int, ages: np.ndarray) -> Rates:
        rates = quantity * costs.rate(*self._survival(ages))
        return Rates(self._weights @ rates, rates[self._rows])

    def _survival(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._draws is not None:
            return survival(self._draws, ages)
        if self._life is not None:
            return self._life.reliability(ages)[None], self._life.served(ages)[None]
        return np.ones((1, len(ages))), ages[None]


def survival(draws: LifeDraws, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The reliability and the mean time served, for each draw (row) and age (column). An age may be infinite."""
    reliability, served = np.empty((2, len(draws.weight), len(ages)))
    finite_ages = np.minimum(ages, np.exp(2 * _LARGEST_EXPONENT))
    for code, model in enumerate(MODELS):
        rows = draws.model == code
        if rows.any():
            location, spread = draws.location[rows, None], draws.spread[rows, None]
            reliability[rows], served[rows] = _SURVIVAL[model](location, spread, finite_ages)
    return reliability, np.maximum(served, np.exp(-_LARGEST_EXPONENT))


def _exp(exponent: np.ndarray) -> np.ndarray:
    return np.exp(np.minimum(exponent, _LARGEST_EXPONENT))


def _weibull(location: np.ndarray, spread: np.ndarray, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    hazard = _exp((np.log(ages) - location) / spread)
    reliability = np.exp(-hazard)
    # In this form a hazard that underflows still leaves the whole age served.
    failed_part = _exp(location + special.gammaln(1 + spread)) * special.gammainc(1 + spread, hazard)
    return reliability, ages * reliability + failed_part


def _lognormal(location: np.ndarray, spread: np.ndarray, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    score = (np.log(ages) - location) / spread
    reliability = special.ndtr(-score)
    return reliability, ages * reliability + _exp(location + spread**2 / 2) * special.ndtr(score - spread)


def _normal(location: np.ndarray, spread: np.ndarray, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    score, start = np.minimum((ages - location) / spread, 40), -location / spread
    reliability = special.ndtr(-score)
    density_drop = (np.exp(-(start**2) / 2) - np.exp(-(score**2) / 2)) / np.sqrt(2 * np.pi)
    return reliability, ages * reliability + location * (special.ndtr(-start) - reliability) + spread * density_drop


_SURVIVAL = {"weibull": _weibull, "lognormal": _lognormal, "normal": _normal}
