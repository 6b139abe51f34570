"""The failures to expect among the units that still run, with a prediction interval. Failed units are not replaced."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ramtool.core.errors import InputError
from ramtool.lifetime.data import LONGEST_TIME, SUSPENSION, Floats, LifeData
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.families import DistributionFamily, Values
from ramtool.lifetime.parameter_draws import draw_parameters

FORECAST_LEVEL = 0.9
# For the interval, the survivors are pooled into at most this many ages.
_MOST_AGES = 200


@dataclass(frozen=True, eq=False)
class FailureCounts:
    """One value for each horizon. `mean` is at the fitted parameters, and NaN where no failure gives an estimate."""

    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class FailureForecast:
    fit: Fit
    survivors: int
    # The further use of each survivor, rising.
    horizons: Floats
    # From now to each horizon, and from the horizon before it.
    cumulative: FailureCounts
    per_period: FailureCounts
    # The share of the expected failures that comes at ages beyond the oldest on record.
    extrapolated: float


@np.errstate(all="ignore")
def forecast_failures(
    fit: Fit, data: LifeData, horizons: ArrayLike, modes: Sequence[str] | None = None
) -> FailureForecast:
    """Every suspension is taken as a unit in service. The interval holds chance and the parameters' uncertainty."""
    further = np.atleast_1d(np.asarray(horizons, float))
    if not (len(further) and (np.diff(further, prepend=0.0) > 0).all() and further[-1] <= LONGEST_TIME):
        raise InputError(f"The time to forecast must be above 0 and at most {LONGEST_TIME:g}.")
    running = data.status == SUSPENSION
    if not running.any():
        none = FailureCounts(*np.zeros((3, len(further))))
        return FailureForecast(fit, 0, further, none, none, 0.0)
    ages, codes = np.unique(data.time[running], return_inverse=True)
    units, family = np.bincount(codes, data.count[running]).astype(float), fit.distribution.family
    mean = np.array([_chance_to_fail(family, fit.distribution.values, ages, time) @ units for time in further])
    seen = _chance_to_fail(family, fit.distribution.values, ages, np.minimum(further[-1], data.oldest - ages)) @ units
    extrapolated = float(1 - seen / mean[-1]) if mean[-1] > 0 else 0.0
    mean = mean if fit.failures else np.full(len(further), np.nan)

    draws = [np.asarray(column)[:, None] for column in draw_parameters(fit, data, modes)]
    ages, units = _pooled(ages, units, further[-1])
    before, moments = np.zeros(1), []
    for time in further:
        chance = _chance_to_fail(family, draws, ages, time)
        moments.append([(each @ units, each**2 @ units) for each in (chance, np.maximum(chance - before, 0.0))])
        before = chance
    # By moment, kind of count, horizon and draw.
    expected, squares = np.transpose(moments, (2, 1, 0, 3))
    tail = (1 - FORECAST_LEVEL) / 2
    low, high = (np.minimum(count_quantile(expected, squares, at), np.ceil(units.sum())) for at in (tail, 1 - tail))
    if not fit.failures:
        # The life may be as long as one likes.
        low = np.zeros_like(low)
    counts = (FailureCounts(mean, low[0], high[0]), FailureCounts(np.diff(mean, prepend=0.0), low[1], high[1]))
    return FailureForecast(fit, data.suspensions, further, *counts, extrapolated)


@np.errstate(all="ignore")
def count_quantile(expected: Floats, squares: Floats, share: float) -> Floats:
    """The least count whose probability of not being exceeded, averaged over the last axis, reaches `share`.

    `expected` and `squares` are the sums over the units of their chances and of the squares of those. A sum of unequal
    chances is taken as the binomial with the same mean and variance.
    """
    chance = np.clip(np.nan_to_num(squares / expected), 1e-15, 1 - 1e-12)
    trials = expected / chance
    reach = 7 * np.sqrt(expected * (1 - chance)) + 1
    below = np.floor(np.maximum((expected - reach).min(axis=-1), -1.0))
    enough = np.ceil((expected + reach).max(axis=-1))
    while (open_ := enough - below > np.maximum(1.0, 1e-15 * enough)).any():
        count = np.floor((below + enough) / 2)[open_]
        at = count[:, None]
        exceeded = np.where(at < trials[open_], scipy.special.betainc(at + 1, trials[open_] - at, chance[open_]), 0.0)
        reached = 1 - exceeded.mean(axis=-1) >= share
        below[open_], enough[open_] = np.where(reached, below[open_], count), np.where(reached, count, enough[open_])
    return enough


def _chance_to_fail(family: DistributionFamily, values: Values, ages: Floats, further: Floats | float) -> Floats:
    lost = family.log_reliability(ages + further, values) - family.log_reliability(ages, values)
    # A unit so old that its reliability underflows fails at once.
    return np.clip(np.nan_to_num(-np.expm1(lost), nan=1.0), 0.0, 1.0)


def _pooled(ages: Floats, units: Floats, horizon: float) -> tuple[Floats, Floats]:
    """Bins that are narrow both in the logarithm of the age and in the age itself."""
    if len(ages) <= _MOST_AGES:
        return ages, units
    logs = np.log(ages + horizon / 100)
    place = np.nan_to_num((logs - logs[0]) / (logs[-1] - logs[0])) + (ages - ages[0]) / (ages[-1] - ages[0])
    bins = np.unique((place * (_MOST_AGES - 1) / 2).astype(np.intp), return_inverse=True)[1]
    totals = np.bincount(bins, units).astype(float)
    return np.bincount(bins, units * ages) / totals, totals
