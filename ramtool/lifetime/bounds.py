"""Two-sided confidence bounds on a fit's parameters, B-lives and curves: Fisher and likelihood ratio."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ramtool.core.errors import InputError
from ramtool.lifetime.confidence_region import ConfidenceRegion
from ramtool.lifetime.data import Floats, LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate, from_unbounded, normal_score
from ramtool.lifetime.families import DistributionFamily, LocationScale
from ramtool.lifetime.fitting import fit as fit_by_likelihood
from ramtool.lifetime.standard_distributions import EXTREME_VALUE

BOUND_KINDS = {"fisher": "Fisher", "likelihood_ratio": "Likelihood ratio"}

# Shares of the distance between the bounds: for a number that is read, and for a band that is drawn.
_FINE, _COARSE = 2e-6, 1e-2
_DIFFERENCE_STEP = 1e-4


@dataclass(frozen=True)
class ConfidenceInterval:
    """An estimate and its bounds: numbers, or arrays for a band."""

    estimate: Any
    low: Any
    high: Any


class _Curves:
    """The curves of a model on the scales on which their errors are nearest to normal."""

    def __init__(self, law: DistributionFamily, names: tuple[str, ...], point: Any) -> None:
        self.law, self.point = law, point
        self.values = from_unbounded(names, point)

    def log_reliability(self, age: Floats) -> Floats:
        return self.law.log_reliability(age, self.values)

    def score(self, age: Floats) -> Floats:
        """The height on probability paper."""
        return np.log(-self.log_reliability(age))

    def log_hazard(self, age: Floats) -> Floats:
        return self.law.log_hazard(age, self.values)

    def position(self, probability: Floats) -> Floats:
        """A quantile on the time axis of probability paper."""
        return np.log(self.law.quantile(probability, self.values))


class _LineCurves(_Curves):
    """Works from the location and the spread, since the scale itself can overflow at the edge of a wide region."""

    law: LocationScale

    def __init__(self, law: LocationScale, names: tuple[str, ...], location: Any, spread: Any) -> None:
        super().__init__(law, names, [location, np.log(spread) * (-1 if "shape" in names else 1)][: len(names)])
        self._location, self._spread = location, spread

    def log_reliability(self, age: Floats) -> Floats:
        return self.law.standard.log_reliability(self.score(age))

    def score(self, age: Floats) -> Floats:
        return ((np.log(age) if self.law.logarithmic else age) - self._location) / self._spread

    def log_hazard(self, age: Floats) -> Floats:
        stretch = self._spread * (age if self.law.logarithmic else 1.0)
        return self.law.standard.log_hazard(self.score(age)) - np.log(stretch)

    def position(self, probability: Floats) -> Floats:
        return self._location + self._spread * self.law.standard.quantile(probability)


class Bounds:
    """`Bounds(fit).b_life(0.1)` gives Fisher bounds; `Bounds(fit, "likelihood_ratio", data)` profiles the likelihood.

    A fit of no failures has only a lower limit of life, which is one-sided at `level` whatever the kind.
    """

    def __init__(self, fit: Fit, kind: str = "fisher", data: LifeData | None = None, level: float = 0.95) -> None:
        if kind not in BOUND_KINDS:
            raise InputError(f"Unknown kind of bounds '{kind}'. Choose from {', '.join(BOUND_KINDS)}.")
        self.fit, self.kind, self.level = fit, kind, level
        self._reach = normal_score(level)
        self._law, self._names = fit.distribution.law, tuple(fit.parameters)
        self._region = self._trace(data) if kind == "likelihood_ratio" and fit.failures else None

    def parameters(self) -> dict[str, ConfidenceInterval]:
        found = self._limits(lambda curves: np.hstack(np.broadcast_arrays(*curves.point)), _FINE, can_diverge=True)
        lows, highs = from_unbounded(self._names, found.low), from_unbounded(self._names, found.high)
        intervals = {}
        for (name, value), low, high in zip(self.fit.parameters.items(), lows, highs, strict=True):
            if name in self.fit.given:
                low = high = value
            intervals[name] = ConfidenceInterval(
                value, max(float(low), 0.0) if name == "threshold" else float(low), float(high)
            )
        return intervals

    def b_life(self, probability: ArrayLike) -> ConfidenceInterval:
        """The age by which this share has failed."""
        shares = np.asarray(probability, float)
        if not ((shares > 0) & (shares < 1)).all():
            raise InputError("The share that has failed must lie between 0 and 1.")
        linear = isinstance(self._law, LocationScale) and not self._law.logarithmic
        return self._curve(lambda curves, at: curves.position(at), shares, np.asarray if linear else np.exp, True)

    def reliability(self, age: ArrayLike) -> ConfidenceInterval:
        return self._curve(lambda curves, at: curves.score(at), _ages(age), lambda z: np.exp(self._log_reliability(z)))

    def failure_probability(self, age: ArrayLike) -> ConfidenceInterval:
        return self._curve(
            lambda curves, at: curves.score(at), _ages(age), lambda z: -np.expm1(self._log_reliability(z))
        )

    def hazard(self, age: ArrayLike) -> ConfidenceInterval:
        return self._curve(lambda curves, at: curves.log_hazard(at), _ages(age), np.exp)

    def density(self, age: ArrayLike) -> ConfidenceInterval:
        return self._curve(lambda curves, at: curves.log_hazard(at) + curves.log_reliability(at), _ages(age), np.exp)

    def conditional_reliability(self, further: ArrayLike, age: float) -> ConfidenceInterval:
        """The chance that a unit which works at `age` survives a `further` time."""
        start = _ages([age])
        if age == 0 and self.fit.model != "normal":
            return self.reliability(further)

        def log_hazard_met(curves: _Curves, at: Floats) -> Floats:
            before, after = curves.log_reliability(start), curves.log_reliability(start + at)
            return np.log(np.where(np.isinf(after), np.inf, before - after))

        return self._curve(log_hazard_met, _ages(further), lambda value: np.exp(-np.exp(value)))

    def mean(self) -> ConfidenceInterval:
        def log_mean(curves: _Curves, _: Floats) -> Floats:
            models = np.hstack(np.broadcast_arrays(*curves.values))
            return np.log([self._law.restricted_mean(np.array([np.inf]), values) for values in models])

        return self._curve(log_mean, np.array(0.0), np.exp, True)

    def _log_reliability(self, score: Floats) -> Floats:
        return (self._law.standard if isinstance(self._law, LocationScale) else EXTREME_VALUE).log_reliability(score)

    def _trace(self, data: LifeData | None) -> ConfidenceRegion:
        if data is None:
            raise InputError("Likelihood-ratio bounds need the data that were fitted.")
        if not isinstance(self._law, LocationScale):
            raise NoEstimate(f"The {self._law.label} model has Fisher bounds only.")
        peak = self.fit
        if peak.method != "mle":
            peak = fit_by_likelihood(data, peak.model, shape=peak.parameters["shape"] if peak.given else None)
        location, spread = self._law.location_and_spread(peak.distribution.values)
        # Inspections repeat the same few intervals, and the region cannot condense those.
        data = data.merged() if data.has_intervals else data
        return ConfidenceRegion(data, self._law, location, spread, self.level, peak.free_parameters == 1)

    @np.errstate(all="ignore")
    def _curve(
        self,
        quantity: Callable[[_Curves, Floats], Floats],
        at: Floats,
        back: Callable[[Floats], Floats],
        can_diverge: bool = False,
    ) -> ConfidenceInterval:
        tolerance = _FINE if at.size <= 20 else _COARSE
        found = self._limits(lambda curves: quantity(curves, at.ravel()), tolerance, can_diverge)
        estimate, one, other = (back(values).reshape(at.shape) for values in (found.estimate, found.low, found.high))
        columns = (estimate, np.minimum(one, other), np.maximum(one, other))
        return ConfidenceInterval(*(column if at.ndim else float(column) for column in columns))

    @np.errstate(all="ignore")
    def _limits(self, quantity: Callable[[_Curves], Floats], tolerance: float, can_diverge: bool) -> ConfidenceInterval:
        centre = self.fit.unbounded
        estimate = quantity(self._curves_at(centre[None, :]))[0]
        if not self.fit.failures:
            return self._one_sided(quantity, estimate)
        law = self._law
        if self._region is not None and isinstance(law, LocationScale):
            low, high = self._region.extremes(
                lambda location, spread: quantity(_LineCurves(law, self._names, location, spread)),
                tolerance,
                can_diverge,
            )
            return ConfidenceInterval(estimate, low, high)
        steps = _DIFFERENCE_STEP * self.fit.covariance_root().T
        rises = quantity(self._curves_at(centre + steps)) - quantity(self._curves_at(centre - steps))
        margin = self._reach * np.sqrt(np.sum(rises**2, axis=0)) / (2 * _DIFFERENCE_STEP)
        # An infinite score is a probability of exactly 0 or 1, as at age 0.
        margin = np.where(np.isinf(estimate), 0.0, margin)
        return ConfidenceInterval(estimate, estimate - margin, estimate + margin)

    def _one_sided(self, quantity: Callable[[_Curves], Floats], estimate: Floats) -> ConfidenceInterval:
        """With no failures the log-likelihood is minus the failures expected, which fixes the scale at any level."""
        log_scale, log_shape = self.fit.unbounded
        least = log_scale + math.log(self.fit.loglik / math.log1p(-self.level)) / math.exp(log_shape)
        values = quantity(self._curves_at(np.array([[least, log_shape], [np.inf, log_shape]])))
        # An endless life meets no hazard, which on the log scale can come out as infinity minus infinity.
        values = np.where(np.isnan(values), -np.inf, values)
        return ConfidenceInterval(estimate, values.min(axis=0), values.max(axis=0))

    def _curves_at(self, points: Floats) -> _Curves:
        columns = points.T[:, :, None]
        if not isinstance(self._law, LocationScale):
            return _Curves(self._law, self._names, columns)
        sign = -1 if "shape" in self._names else 1
        spread = self._law.fixed_spread or np.exp(sign * columns[1])
        return _LineCurves(self._law, self._names, columns[0], spread)


def _ages(given: ArrayLike) -> Floats:
    ages = np.asarray(given, float)
    if not (ages >= 0).all():
        raise InputError("An age must be a number of 0 or more.")
    return ages
