"""Gamma, log-logistic, three-parameter Weibull, two-Weibull mixture and limited failure population.

The `reliability` package fits them. Its answer is then refined on the exact likelihood, beside other starting points,
because alone it stops early, depends on the unit of time and can miss the best of a mixture's maxima.
"""

import dataclasses
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ramtool.lifetime.data import FAILURE, SUSPENSION, Floats, LifeData
from ramtool.lifetime.distribution import Distribution, family_of
from ramtool.lifetime.estimate import Fit, NoEstimate, from_unbounded, to_unbounded
from ramtool.lifetime.fitting import fit, fit_many
from ramtool.lifetime.numerical_mle import LocalMaximum, Objective, log_likelihood, optimise, refine
from ramtool.lifetime.reliability_adapter import beyond_library, library_estimate

_BINNED_ROWS = 500
_NO_MAXIMUM = {
    "gamma": "The likelihood has no maximum at a finite shape and scale.",
    "loglogistic": "The likelihood has no maximum at a finite shape and scale.",
    "weibull_3p": "The likelihood has no maximum at a threshold between 0 and the first failure: "
    "it is highest at 0, which is the plain Weibull, or grows without limit toward the first failure.",
    "weibull_mixture": "No mixture of two populations stands out: the likelihood is flat, "
    "or grows without limit as one population shrinks to a spike on a single failure time.",
    "weibull_limited": "The failures show no sign of levelling off, so the share of units that can fail is not "
    "determined. The plain Weibull describes them as well.",
}
_NOTES = {
    "weibull_3p": "The three-parameter Weibull is a local maximum, as there is no global one. Its bounds are rough.",
    "weibull_mixture": "The mixture is the best local maximum found, as there is no global one.",
}


def fit_extended(data: LifeData, model: str) -> Fit:
    """The maximum-likelihood fit of one of `EXTENDED_MODELS`."""
    weibull = fit(data, "weibull")
    search = _Search(data, model, weibull)
    search.check_enough_failures()
    notes = [_NOTES[model]] if model in _NOTES else []
    starts = list(search.starts())
    if reason := beyond_library(data):
        notes.append(f"The reliability package cannot take {reason}; ramtool's own search used every row.")
    elif estimate := library_estimate(search.data, model):
        starts.insert(0, estimate)
    maximum = search.best_maximum(starts)
    if maximum is None:
        raise NoEstimate(_NO_MAXIMUM[model])
    return dataclasses.replace(search.fit_at(maximum), notes=tuple(notes))


class _Search:
    """Works in a unit of time near the typical failure, on parameters without limits."""

    def __init__(self, data: LifeData, model: str, weibull: Fit) -> None:
        self._original, self._model, self._family = data, model, family_of(model)
        merged = data.merged()
        failed = merged.status != SUSPENSION
        upper = merged.brackets()[1][failed]
        self._unit = math.exp(np.average(np.log(upper), weights=merged.count[failed]))
        self.data = merged.scaled(1 / self._unit)
        self._failure_ages, self._failure_counts = upper / self._unit, merged.count[failed]
        self._first = float(self._failure_ages.min())
        self._scale, self._shape = weibull.parameters["scale"] / self._unit, weibull.parameters["shape"]

    def check_enough_failures(self) -> None:
        needed, distinct = len(self._family.names), len(np.unique(self._failure_ages))
        if needed > 2 and distinct < needed:
            spike = " Its likelihood grows without limit on a spike at one of them." * (needed > 3)
            raise NoEstimate(f"This model needs failures at {needed} different ages, and there are {distinct}.{spike}")

    def starts(self) -> Iterator[tuple[float, ...]]:
        scale, shape = self._scale, self._shape
        if self._model == "gamma":
            yield from ((scale / guess, guess) for guess in (shape, shape**2))
        elif self._model == "loglogistic":
            yield scale, shape
        elif self._model == "weibull_3p":
            yield from self._threshold_starts()
        elif self._model == "weibull_limited":
            failed = min(self.data.failures / self.data.units, 0.9)
            yield from ((failed**power, age, max(shape, 0.5)) for power in (0.95, 0.5) for age in (1.0, 4.0))
        else:
            yield from self._mixture_starts()

    def best_maximum(self, starts: list[tuple[float, ...]]) -> LocalMaximum | None:
        limits, exact, approximate = self._limits(), self._objective(self.data), self._objective(self._binned())
        points = [point for start in starts if (point := self._point_of(start)) is not None]
        near = np.array([optimise(approximate, point, limits) for point in points]).reshape(-1, limits.shape[1])
        for point in near[np.argsort(-approximate(near))]:
            # A maximum of the binned data is cheap to rule out, and many starts end on a limit or a flat ridge.
            if refine(approximate, point, limits) is None:
                continue
            maximum = refine(exact, point, limits) or refine(exact, optimise(exact, point, limits), limits)
            if maximum is not None and not self._is_spurious(maximum):
                return maximum
        return None

    def fit_at(self, maximum: LocalMaximum) -> Fit:
        values, covariance = np.array(self._values_of(maximum.point)), maximum.covariance
        if self._model == "weibull_3p":
            stretch = np.array([1.0, 1.0, -math.exp(maximum.point[2]) * self._unit])
            covariance = covariance * np.outer(stretch, stretch)
        if self._model == "weibull_mixture" and values[1] > values[3]:
            swap, sign = [0, 3, 4, 1, 2], np.array([-1.0, 1, 1, 1, 1])
            values, covariance = values[swap], covariance[np.ix_(swap, swap)] * np.outer(sign, sign)
            values[0] = 1 - values[0]
        distribution = Distribution(self._model, dict(zip(self._family.names, values, strict=True))).scaled(self._unit)
        data = self._original
        loglik = maximum.loglik - math.log(self._unit) * float(data.count @ (data.status == FAILURE))
        return Fit(distribution, loglik, covariance, data.failures, data.units)

    def _threshold_starts(self) -> Iterator[tuple[float, ...]]:
        """The local maxima of the profile likelihood."""
        thresholds = self._first * (1 - np.geomspace(0.999, 1e-6, 80))
        binned = self._binned()
        fits = fit_many([_shifted(binned, threshold) for threshold in thresholds])
        profile = np.array([-np.inf, *(one.loglik if isinstance(one, Fit) else -np.inf for one in fits), np.inf])
        for index in np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:])):
            if isinstance(one := fits[index], Fit):
                yield (*one.distribution.values, thresholds[index])

    def _mixture_starts(self) -> Iterator[tuple[float, ...]]:
        """An early population that holds more or fewer of the failures, and a steep one among the rest."""
        order = np.argsort(self._failure_ages)
        ages, shares = self._failure_ages[order], np.cumsum(self._failure_counts[order]) / self.data.failures
        weibull = Distribution.weibull(self._scale, self._shape)
        for share in (0.1, 0.25, 0.4, 0.55, 0.7, 0.9):
            middle, split, later = ages[np.searchsorted(shares, [0.6 * share, share, 0.6 + 0.4 * share])]
            fraction = float(np.clip(weibull.failure_probability(split), 1e-4, 0.95))
            for steeper, late_scale in itertools.product((1.5, 4.0), (later, self._scale)):
                yield fraction, middle, steeper * self._shape, max(late_scale, later), steeper * self._shape
            yield min(0.25, fraction), split, 5 * self._shape, self._scale, self._shape

    def _is_spurious(self, maximum: LocalMaximum) -> bool:
        """A population that accounts for fewer than two failures is a spike, however well it scores."""
        if self._model != "weibull_mixture":
            return False
        fraction, *values = self._values_of(maximum.point)
        first = fraction * Distribution.weibull(*values[:2]).density(self._failure_ages)
        second = (1 - fraction) * Distribution.weibull(*values[2:]).density(self._failure_ages)
        own = self._failure_counts @ (first / np.maximum(first + second, 1e-300))
        return bool(min(own, self.data.failures - own) < 1.5)

    def _limits(self) -> Floats:
        steepest = max(20.0, 6 * self._shape) if self._model == "weibull_mixture" else 1e7
        limits = {
            "scale": (-200.0, 200.0),
            "shape": (math.log(0.01), math.log(steepest)),
            "fraction": (-30.0, 9.0),
            "threshold": (math.log(self._first * 1e-7), math.log(self._first)),
        }
        return np.array([limits[name.rstrip("12")] for name in self._family.names]).T

    def _objective(self, data: LifeData) -> Objective:
        return lambda points: log_likelihood(self._family, self._values_of(points.T[:, :, None]), data)

    def _values_of(self, point: Any) -> list[Any]:
        values = from_unbounded(self._family.names, point)
        if self._model == "weibull_3p":
            # The search moves the logarithm of the gap below the first failure.
            values[2] = self._first - np.exp(point[2])
        return values

    def _point_of(self, values: tuple[float, ...]) -> Floats | None:
        try:
            Distribution(self._model, dict(zip(self._family.names, values, strict=True)))
            point = to_unbounded(self._family.names, values)
            if self._model == "weibull_3p":
                point[2] = math.log(self._first - values[2])
        except ValueError:
            return None
        return point

    def _binned(self) -> LifeData:
        """The data with ages rounded to a grid, so that trying many starts costs little on a long list."""
        data = self.data
        if len(data) <= _BINNED_ROWS or data.has_intervals or data.has_late_entry:
            return data
        failed = data.time[data.status == FAILURE]
        shares = np.linspace(0, 1, _BINNED_ROWS // 4)
        edges = np.unique(np.concatenate((failed[:20], np.quantile(failed, shares), np.quantile(data.time, shares))))
        _, cell = np.unique(2 * np.searchsorted(edges, data.time) + data.status, return_inverse=True)
        count = np.bincount(cell, data.count)
        status = np.where(np.bincount(cell, data.status) > 0, "suspension", "failure")
        return LifeData.from_columns(np.bincount(cell, data.count * data.time) / count, status, count)


def _shifted(data: LifeData, threshold: float) -> LifeData:
    time, entry = np.maximum(data.time - threshold, 0.0), np.maximum(data.entry - threshold, 0.0)
    return LifeData(time, data.status, data.count, data.time_upper - threshold, entry)
