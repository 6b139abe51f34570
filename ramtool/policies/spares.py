"""The demand for a part under a plan, day by day, and the stock that covers its lead time."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution
from ramtool.repairable.renewal import renewal_function


@dataclass(frozen=True)
class PartUse:
    """One position that holds the part."""

    quantity: int
    # None where there is no life model: only planned replacements are counted.
    life: Distribution | None
    hours_per_day: float
    age_hours: float = 0.0
    # The days, from 0, at whose start the plan replaces it.
    replaced_on: tuple[int, ...] = ()
    # The share of its failures that take a piece. The others are repaired.
    renewing_share: float = 1.0


@dataclass(frozen=True)
class Demand:
    """Pieces on each day of the horizon."""

    planned: np.ndarray
    failures: np.ndarray


@dataclass(frozen=True)
class Stock:
    """Pieces that last through the worst lead time of the horizon, with the chance asked for."""

    # If nothing is ordered ahead.
    total: int
    # If the planned replacements are ordered ahead for their dates.
    for_failures: int


class DemandForecast:
    """The demand for one part, from all its positions."""

    def __init__(self, uses: Sequence[PartUse], days: int) -> None:
        self._days = days
        self._failing: list[tuple[PartUse, np.ndarray]] = []
        planned, failures = np.zeros(days), np.zeros(days)
        # Positions that differ in nothing but their number are worked out once.
        alike: dict[tuple, int] = defaultdict(int)
        for use in uses:
            alike[use.life, use.hours_per_day, use.age_hours, use.replaced_on, use.renewing_share] += use.quantity
        for key, quantity in alike.items():
            use = PartUse(quantity, *key)
            replaced = np.bincount([day for day in use.replaced_on if 0 <= day < days], minlength=days)
            planned += quantity * replaced
            if use.life is not None:
                self._failing.append((use, _daily_failures(use, use.life, replaced > 0)))
                failures += quantity * self._failing[-1][1]
        self.demand = Demand(planned, failures)

    def stock(self, lead_time_days: float, service_level: float) -> Stock:
        if not 0 < service_level < 1:
            raise InputError(f"The service level must be between 0 and 1, not {service_level:g}.")
        lead = max(1, math.ceil(lead_time_days))
        window = min(lead, self._days)
        # A lead time longer than the horizon sees the horizon's demand go on at the same rate.
        repeats = lead / window
        mean = _running_totals(self.demand.failures, window) * repeats
        variance = mean + sum(self._extra_variance(use, daily, window) for use, daily in self._failing) * repeats
        failures = _quantile(mean, variance, service_level)
        planned = np.ceil(_running_totals(self.demand.planned, window) * repeats)
        return Stock(int((planned + failures).max()), int(failures.max()))

    @staticmethod
    def _extra_variance(use: PartUse, daily: np.ndarray, window: int) -> np.ndarray:
        """The variance of the failures in each window, less their mean: above 0 where new parts fail early.

        After a failure, the rest of the window brings the renewal function of its length, here averaged.
        """
        assert use.life is not None
        rests = (np.arange(16) + 0.5) / 16 * window * use.hours_per_day
        mean = _running_totals(daily, window)
        return use.quantity * mean * (2 * _replacements(use, use.life, rests).mean() - mean)


def _replacements(use: PartUse, life: Distribution, ages: np.ndarray) -> np.ndarray:
    return use.renewing_share * renewal_function(life, ages, use.renewing_share)


def _daily_failures(use: PartUse, life: Distribution, replaced: np.ndarray) -> np.ndarray:
    days = np.arange(len(replaced))
    renewed = np.maximum.accumulate(np.where(replaced, days, -1))
    ages = np.where(renewed < 0, use.age_hours + days * use.hours_per_day, (days - renewed) * use.hours_per_day)
    at_dawn, at_dusk = _replacements(use, life, np.array([ages, ages + use.hours_per_day]))
    return at_dusk - at_dawn


def _running_totals(daily: np.ndarray, window: int) -> np.ndarray:
    totals = np.append(0.0, np.cumsum(daily))
    return np.maximum(0.0, totals[window:] - totals[:-window])


def _quantile(mean: np.ndarray, variance: np.ndarray, probability: float) -> np.ndarray:
    """The least count that is not exceeded with this probability, for each mean and variance."""
    # Bisection on all at once, from a count that Cantelli's inequality shows to be enough.
    too_few = np.full_like(mean, -1.0)
    enough = np.ceil(mean + np.sqrt(np.maximum(variance, mean) * probability / (1 - probability)))
    while (enough - too_few > 1).any():
        trial = np.ceil((enough + too_few) / 2)
        covered = _at_most(trial, mean, variance) >= probability
        enough, too_few = np.where(covered, trial, enough), np.where(covered, too_few, trial)
    return enough


@np.errstate(all="ignore")
def _at_most(count: np.ndarray, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The chance of no more failures than `count`: binomial, Poisson or negative binomial, as the variance says."""
    from scipy import special

    size = mean**2 / np.abs(variance - mean)
    trials = np.ceil(np.maximum(size, mean) - 1e-9)
    steady = np.where(count < trials, special.betainc(trials - count, count + 1, np.maximum(0, 1 - mean / trials)), 1.0)
    erratic = special.betainc(size, count + 1, mean / variance)
    return np.select([variance < 0.999 * mean, variance > 1.001 * mean], [steady, erratic], special.pdtr(count, mean))
