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
from ramtool.lifetime.distribution import CORE_MODELS
from ramtool.lifetime.estimate import Fit, NoEstimate, from_unbounded, normal_score
from ramtool.lifetime.families import DistributionFamily, LocationScale
from ramtool.lifetime.fitting import fit as fit_by_likelihood
from ramtool.lifetime.standard_distributions import EXTREME_VALUE

BOUND_KINDS = {"fisher": "Fisher", "likelihood_ratio": "Likelihood ratio"}
# With fewer failures than this, Fisher bounds are too narrow to be the default.
FISHER_FAILURES = 20

# Shares of the distance between the bounds: for a number that is read, and for a band that is drawn.
_FINE, _COARSE = 2e-6, 1e-2
_DIFFERENCE_STEP = 1e-4


@dataclass(frozen=True)
class ConfidenceInterval:
    """An estimate with its two-sided confidence bounds: numbers, or arrays for a pointwise band.

    Attributes:
        estimate: The value at the fitted parameters.
        low: The lower bound, in the estimate's unit.
        high: The upper bound. It is infinite where the data set no limit.
    """

    estimate: Any
    low: Any
    high: Any


class _Curves:
    """The curves of a model on the scales on which their errors are nearest to normal."""

    def __init__(self, family: DistributionFamily, names: tuple[str, ...], point: Any) -> None:
        self.family, self.point = family, point
        self.values = from_unbounded(names, point)

    def log_reliability(self, age: Floats) -> Floats:
        return self.family.log_reliability(age, self.values)

    def score(self, age: Floats) -> Floats:
        """The height on probability paper."""
        return np.log(-self.log_reliability(age))

    def log_hazard(self, age: Floats) -> Floats:
        return self.family.log_hazard(age, self.values)

    def position(self, probability: Floats) -> Floats:
        """A quantile on the time axis of probability paper."""
        return np.log(self.family.quantile(probability, self.values))


class _LocationScaleCurves(_Curves):
    """Works from the location and the spread, since the scale itself can overflow at the edge of a wide region."""

    family: LocationScale

    def __init__(self, family: LocationScale, names: tuple[str, ...], location: Any, spread: Any) -> None:
        super().__init__(family, names, [location, np.log(spread) * (-1 if "shape" in names else 1)][: len(names)])
        self._location, self._spread = location, spread

    def log_reliability(self, age: Floats) -> Floats:
        return self.family.standard.log_reliability(self.score(age))

    def score(self, age: Floats) -> Floats:
        return ((np.log(age) if self.family.logarithmic else age) - self._location) / self._spread

    def log_hazard(self, age: Floats) -> Floats:
        stretch = self._spread * (age if self.family.logarithmic else 1.0)
        return self.family.standard.log_hazard(self.score(age)) - np.log(stretch)

    def position(self, probability: Floats) -> Floats:
        return self._location + self._spread * self.family.standard.quantile(probability)


class Bounds:
    """Two-sided confidence bounds on a fit's parameters, B-lives, MTTF and curves.

    `Bounds(fit).b_life(0.1)` gives Fisher bounds on the B10 life. A fit of no failures has only a lower limit of life,
    which is one-sided at `level` whatever the kind.

    Args:
        fit: The fitted model.
        kind: "fisher" (observed information and the delta method) or "likelihood_ratio" (profile likelihood), which
            holds better with few failures.
        data: The data that were fitted. Only likelihood-ratio bounds need them.
        level: The confidence level, between 0 and 1.

    Raises:
        NoEstimate: Likelihood-ratio bounds were asked of a model that is not of the location-scale kind.
    """

    def __init__(self, fit: Fit, kind: str = "fisher", data: LifeData | None = None, level: float = 0.95) -> None:
        if kind not in BOUND_KINDS:
            raise InputError(f"Unknown kind of bounds '{kind}'. Choose from {', '.join(BOUND_KINDS)}.")
        self.fit, self.kind, self.level = fit, kind, level
        self._normal_score = normal_score(level)
        self._family, self._names = fit.distribution.family, tuple(fit.parameters)
        self._region = self._confidence_region(data) if kind == "likelihood_ratio" and fit.failures else None

    def parameters(self) -> dict[str, ConfidenceInterval]:
        """Bounds on the parameters.

        Returns:
            The interval of each parameter by name. That of a given parameter has no width.
        """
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
        """Bounds on a B-life: `b_life(0.1)` is the B10 life.

        Args:
            probability: The share of units that has failed, between 0 and 1; one or an array.

        Returns:
            The age by which that share has failed, in the data's unit of time.
        """
        shares = np.asarray(probability, float)
        if not ((shares > 0) & (shares < 1)).all():
            raise InputError("The share that has failed must lie between 0 and 1.")
        linear = isinstance(self._family, LocationScale) and not self._family.logarithmic
        return self._curve(lambda curves, at: curves.position(at), shares, np.asarray if linear else np.exp, True)

    def reliability(self, age: ArrayLike) -> ConfidenceInterval:
        """Bounds on the reliability R(t).

        Args:
            age: One age or an array, in the data's unit of time.

        Returns:
            The probability that a new unit survives to that age.
        """
        return self._curve(lambda curves, at: curves.score(at), _ages(age), lambda z: np.exp(self._log_reliability(z)))

    def failure_probability(self, age: ArrayLike) -> ConfidenceInterval:
        """Bounds on F(t) = 1 − R(t).

        Args:
            age: One age or an array, in the data's unit of time.

        Returns:
            The probability that a new unit has failed by that age.
        """
        return self._curve(
            lambda curves, at: curves.score(at), _ages(age), lambda z: -np.expm1(self._log_reliability(z))
        )

    def hazard(self, age: ArrayLike) -> ConfidenceInterval:
        """Bounds on the hazard rate h(t).

        Args:
            age: One age or an array, in the data's unit of time.

        Returns:
            The hazard rate, per unit of time.
        """
        return self._curve(lambda curves, at: curves.log_hazard(at), _ages(age), np.exp)

    def density(self, age: ArrayLike) -> ConfidenceInterval:
        """Bounds on the probability density f(t).

        Args:
            age: One age or an array, in the data's unit of time.

        Returns:
            The density, per unit of time.
        """
        ages = _ages(age)
        found = self._curve(lambda curves, at: curves.log_hazard(at) + curves.log_reliability(at), ages, np.exp)
        if self.fit.failures:
            return found
        # Of all the scales above the bound, the one that equals the age gives the greatest density.
        scale, shape = self.parameters()["scale"].low, self.fit.parameters["shape"]
        high = np.where(ages > scale, shape / (math.e * np.maximum(ages, scale)), found.high)
        return ConfidenceInterval(found.estimate, found.low, high if ages.ndim else float(high))

    def conditional_reliability(self, further: ArrayLike, age: float) -> ConfidenceInterval:
        """Bounds on the conditional reliability R(age + further) / R(age).

        Args:
            further: The mission time from `age` on, in the data's unit of time; one or an array.
            age: The age at which the unit is known to work.

        Returns:
            The probability that it survives the mission.
        """
        start = _ages([age])
        if age == 0 and self.fit.model != "normal":
            return self.reliability(further)

        def log_cumulative_hazard(curves: _Curves, at: Floats) -> Floats:
            before, after = curves.log_reliability(start), curves.log_reliability(start + at)
            return np.log(np.where(np.isinf(after), np.inf, before - after))

        return self._curve(log_cumulative_hazard, _ages(further), lambda value: np.exp(-np.exp(value)))

    def mean(self) -> ConfidenceInterval:
        """Bounds on the mean time to failure.

        Returns:
            The MTTF, in the data's unit of time.
        """

        def log_mean(curves: _Curves, _: Floats) -> Floats:
            models = np.hstack(np.broadcast_arrays(*curves.values))
            if self.fit.model in CORE_MODELS:
                means = self._family.restricted_mean(np.array([np.inf]), list(models.T[:, :, None]))
            else:
                means = np.array([self._family.restricted_mean(np.array([np.inf]), values) for values in models])
            # The formulas cannot take an infinite scale.
            return np.where(np.isposinf(models[:, :1]), np.inf, np.log(means))

        return self._curve(log_mean, np.array(0.0), np.exp, True)

    def _log_reliability(self, score: Floats) -> Floats:
        return (self._family.standard if isinstance(self._family, LocationScale) else EXTREME_VALUE).log_reliability(
            score
        )

    def _confidence_region(self, data: LifeData | None) -> ConfidenceRegion:
        if data is None:
            raise InputError("Likelihood-ratio bounds need the data that were fitted.")
        if not isinstance(self._family, LocationScale):
            raise NoEstimate(f"The {self._family.label} model has Fisher bounds only.")
        mle = self.fit
        if mle.method != "mle":
            mle = fit_by_likelihood(data, mle.model, shape=mle.parameters["shape"] if mle.given else None)
        location, spread = self._family.location_and_spread(mle.distribution.values)
        # Inspections repeat the same few intervals, and the region cannot condense those.
        data = data.merged() if data.has_intervals else data
        return ConfidenceRegion(data, self._family, location, spread, self.level, mle.free_parameters == 1)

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
        family = self._family
        if self._region is not None and isinstance(family, LocationScale):
            low, high = self._region.extremes(
                lambda location, spread: quantity(_LocationScaleCurves(family, self._names, location, spread)),
                tolerance,
                can_diverge,
            )
            return ConfidenceInterval(estimate, low, high)
        steps = _DIFFERENCE_STEP * self.fit.covariance_root().T
        rises = quantity(self._curves_at(centre + steps)) - quantity(self._curves_at(centre - steps))
        margin = self._normal_score * np.sqrt(np.sum(rises**2, axis=0)) / (2 * _DIFFERENCE_STEP)
        # An infinite score is a probability of exactly 0 or 1, as at age 0.
        margin = np.where(np.isinf(estimate), 0.0, margin)
        return ConfidenceInterval(estimate, estimate - margin, estimate + margin)

    def _one_sided(self, quantity: Callable[[_Curves], Floats], estimate: Floats) -> ConfidenceInterval:
        """With no failures the log-likelihood is minus the failures expected, which fixes the scale at any level."""
        log_scale, log_shape = self.fit.unbounded
        least = log_scale + math.log(self.fit.loglik / math.log1p(-self.level)) / math.exp(log_shape)
        values = quantity(self._curves_at(np.array([[least, log_shape], [np.inf, log_shape]])))
        # An infinite scale gives a hazard of 0, whose logarithm can come out as infinity minus infinity.
        values = np.where(np.isnan(values), -np.inf, values)
        return ConfidenceInterval(estimate, values.min(axis=0), values.max(axis=0))

    def _curves_at(self, points: Floats) -> _Curves:
        columns = points.T[:, :, None]
        if not isinstance(self._family, LocationScale):
            return _Curves(self._family, self._names, columns)
        sign = -1 if "shape" in self._names else 1
        spread = self._family.fixed_spread or np.exp(sign * columns[1])
        return _LocationScaleCurves(self._family, self._names, columns[0], spread)


def default_bound_kind(failures: int) -> str:
    return "likelihood_ratio" if failures < FISHER_FAILURES else "fisher"


def available_bounds(fit: Fit, kind: str, data: LifeData, level: float) -> Bounds:
    """Of that kind if the model has it, and else Fisher bounds. Whoever shows them names their own `kind`."""
    try:
        return Bounds(fit, kind, data, level)
    except NoEstimate:
        return Bounds(fit, "fisher", data, level)


def _ages(given: ArrayLike) -> Floats:
    ages = np.asarray(given, float)
    if not (ages >= 0).all():
        raise InputError("An age must be a number of 0 or more.")
    return ages
