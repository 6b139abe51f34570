"""The formulas of each life model. Parameters come in the order of `names`, and broadcast against the ages."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from ramtool.lifetime.data import Floats
from ramtool.lifetime.quadrature import integral_from_zero
from ramtool.lifetime.standard_distributions import EXTREME_VALUE, GAUSSIAN, LOGISTIC, StandardDistribution

Values = Sequence[Any]

# Stands in for an age of 0 under a logarithm.
_TINY = 1e-300


class DistributionFamily(ABC):
    label: str
    names: tuple[str, ...]

    @abstractmethod
    def log_reliability(self, age: Floats, values: Values) -> Floats: ...

    @abstractmethod
    def log_hazard(self, age: Floats, values: Values) -> Floats: ...

    @abstractmethod
    def quantile(self, probability: Floats, values: Values) -> Floats: ...

    @abstractmethod
    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        """The integral of the reliability from 0 to `age`, which may be infinite."""

    def log_density(self, age: Floats, values: Values) -> Floats:
        return self.log_hazard(age, values) + self.log_reliability(age, values)

    def is_time(self, name: str) -> bool:
        """Whether a parameter is in the unit of the ages."""
        return not name.startswith(("shape", "fraction"))

    def _search_quantile(self, probability: Floats, values: Values, low: Floats, high: Floats) -> Floats:
        target = np.log1p(-probability)
        for _ in range(60):
            middle = np.sqrt(low) * np.sqrt(high)
            early = self.log_reliability(middle, values) > target
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return high


class LocationScale(DistributionFamily):
    """A model in which time, or its logarithm, is `location + spread × standard`."""

    standard: StandardDistribution
    logarithmic = True
    # Set where the model has no spread to estimate.
    fixed_spread: float | None = None

    def location_and_spread(self, values: Values) -> tuple[Any, Any]:
        return np.log(values[0]), 1 / values[1]

    def values_of(self, location: Any, spread: Any) -> Values:
        return np.exp(location), 1 / spread

    def standardised(self, age: Floats, values: Values) -> Floats:
        location, spread = self.location_and_spread(values)
        return ((np.log(np.maximum(age, 0.0)) if self.logarithmic else age) - location) / spread

    def log_reliability(self, age: Floats, values: Values) -> Floats:
        return self.standard.log_reliability(self.standardised(age, values))

    def log_hazard(self, age: Floats, values: Values) -> Floats:
        log_spread = np.log(self.location_and_spread(values)[1])
        if not self.logarithmic:
            return self.standard.log_hazard(self.standardised(age, values)) - log_spread
        positive = np.clip(age, _TINY, 1 / _TINY)
        inside = self.standard.log_hazard(self.standardised(positive, values)) - log_spread - np.log(positive)
        return np.where(age < 0, -np.inf, inside)

    def quantile(self, probability: Floats, values: Values) -> Floats:
        location, spread = self.location_and_spread(values)
        point = location + spread * self.standard.quantile(probability)
        return np.exp(point) if self.logarithmic else point

    def _time_of_survivors(self, age: Floats, values: Values) -> Floats:
        return np.where(np.isinf(age), 0.0, age * np.exp(self.log_reliability(age, values)))


class Weibull(LocationScale):
    label = "Weibull"
    names: tuple[str, ...] = ("scale", "shape")
    standard = EXTREME_VALUE

    def log_reliability(self, age: Floats, values: Values) -> Floats:
        return -((np.maximum(age, 0.0) / values[0]) ** values[1])

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        scale, shape = values
        used = -self.log_reliability(age, values)
        whole = scale * scipy.special.gamma(1 + 1 / shape) * scipy.special.gammainc(1 / shape, used)
        # The series keeps its digits where the power above underflows or the gamma function overflows.
        series = age * np.exp(-used) * scipy.special.hyp1f1(1.0, 1 + 1 / shape, np.minimum(used, 1.0))
        return np.where((used < 1e-8) | ((shape < 0.01) & (used < 1)), series, whole)


class Exponential(LocationScale):
    label = "Exponential"
    names = ("mean",)
    standard = EXTREME_VALUE
    fixed_spread = 1.0

    def location_and_spread(self, values: Values) -> tuple[Any, Any]:
        return np.log(values[0]), 1.0

    def values_of(self, location: Any, spread: Any) -> Values:
        return (np.exp(location),)

    def log_hazard(self, age: Floats, values: Values) -> Floats:
        return np.where(age < 0, -np.inf, -np.log(values[0]))

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        return -values[0] * np.expm1(-age / values[0])


class _OfGaussian(LocationScale):
    names = ("mu", "sigma")
    standard = GAUSSIAN

    def location_and_spread(self, values: Values) -> tuple[Any, Any]:
        return values[0], values[1]

    def values_of(self, location: Any, spread: Any) -> Values:
        return location, spread


class Lognormal(_OfGaussian):
    label = "Lognormal"

    def is_time(self, name: str) -> bool:
        return False

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        mu, sigma = values
        by_failures = np.exp(mu + sigma * sigma / 2 + scipy.special.log_ndtr(self.standardised(age, values) - sigma))
        return by_failures + self._time_of_survivors(age, values)


class Normal(_OfGaussian):
    label = "Normal"
    logarithmic = False

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        mu, sigma = values
        start, end = np.asarray(-mu / sigma), self.standardised(age, values)
        failed = scipy.special.ndtr(end) - scipy.special.ndtr(start)
        density_drop = np.exp(GAUSSIAN.log_density(start)[0]) - np.exp(GAUSSIAN.log_density(end)[0])
        return mu * failed + sigma * density_drop + self._time_of_survivors(age, values)


class LogLogistic(LocationScale):
    label = "Log-logistic"
    names = ("scale", "shape")
    standard = LOGISTIC

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        scale, shape = values
        if shape <= 1:
            return np.where(np.isinf(age), np.inf, _integrate_reliability(self, age, values))
        failed = scipy.special.expit(self.standardised(age, values))
        mean = scale * (np.pi / shape) / np.sin(np.pi / shape)
        by_failures = mean * scipy.special.betainc(1 + 1 / shape, 1 - 1 / shape, failed)
        return by_failures + self._time_of_survivors(age, values)


class Gamma(DistributionFamily):
    label = "Gamma"
    names = ("scale", "shape")

    def log_reliability(self, age: Floats, values: Values) -> Floats:
        scale, shape = values
        reduced = np.clip(age / scale, 0.0, 1 / _TINY)
        failed, working = scipy.special.gammainc(shape, reduced), scipy.special.gammaincc(shape, reduced)
        # Two terms of the continued fraction, for the tail in which the reliability underflows.
        tail = self._log_kernel(reduced, shape) + np.log(
            reduced / (reduced + 1 - shape + (shape - 1) / (reduced + 3 - shape))
        )
        return np.where(failed < 0.5, np.log1p(-failed), np.where(working > 0, np.log(working), tail))

    def log_density(self, age: Floats, values: Values) -> Floats:
        scale, shape = values
        return np.where(age < 0, -np.inf, self._log_kernel(np.maximum(age / scale, _TINY), shape) - np.log(scale))

    def log_hazard(self, age: Floats, values: Values) -> Floats:
        return self.log_density(age, values) - self.log_reliability(age, values)

    def quantile(self, probability: Floats, values: Values) -> Floats:
        return values[0] * scipy.special.gammaincinv(values[1], probability)

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        scale, shape = values
        by_survivors = np.where(np.isinf(age), 0.0, age * scipy.special.gammaincc(shape, age / scale))
        return scale * shape * scipy.special.gammainc(shape + 1, age / scale) + by_survivors

    @staticmethod
    def _log_kernel(reduced: Floats, shape: Any) -> Floats:
        return (shape - 1) * np.log(reduced) - reduced - scipy.special.gammaln(shape)


WEIBULL = Weibull()


class ThresholdWeibull(DistributionFamily):
    label = "Three-parameter Weibull"
    names = ("scale", "shape", "threshold")

    def log_reliability(self, age: Floats, values: Values) -> Floats:
        return WEIBULL.log_reliability(age - values[2], values[:2])

    def log_hazard(self, age: Floats, values: Values) -> Floats:
        return WEIBULL.log_hazard(age - values[2], values[:2])

    def quantile(self, probability: Floats, values: Values) -> Floats:
        return values[2] + WEIBULL.quantile(probability, values[:2])

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        return np.minimum(age, values[2]) + WEIBULL.restricted_mean(np.maximum(age - values[2], 0.0), values[:2])


class _Mixture(DistributionFamily):
    """A `fraction` of the units has a Weibull life, and the rest another."""

    @abstractmethod
    def _log_reliability_of_rest(self, age: Floats, values: Values) -> Floats: ...

    @abstractmethod
    def log_density(self, age: Floats, values: Values) -> Floats: ...

    def log_reliability(self, age: Floats, values: Values) -> Floats:
        fraction = values[0]
        first, rest = WEIBULL.log_reliability(age, values[1:3]), self._log_reliability_of_rest(age, values)
        lost = fraction * np.expm1(first) + (1 - fraction) * np.expm1(rest)
        return np.where(lost > -0.5, np.log1p(lost), np.logaddexp(np.log(fraction) + first, np.log1p(-fraction) + rest))

    def log_hazard(self, age: Floats, values: Values) -> Floats:
        return self.log_density(age, values) - self.log_reliability(age, values)


class WeibullMixture(_Mixture):
    label = "Two-Weibull mixture"
    names = ("fraction", "scale1", "shape1", "scale2", "shape2")

    def _log_reliability_of_rest(self, age: Floats, values: Values) -> Floats:
        return WEIBULL.log_reliability(age, values[3:])

    def log_density(self, age: Floats, values: Values) -> Floats:
        return np.logaddexp(
            np.log(values[0]) + WEIBULL.log_density(age, values[1:3]),
            np.log1p(-values[0]) + WEIBULL.log_density(age, values[3:]),
        )

    def quantile(self, probability: Floats, values: Values) -> Floats:
        first, second = WEIBULL.quantile(probability, values[1:3]), WEIBULL.quantile(probability, values[3:])
        return self._search_quantile(probability, values, np.minimum(first, second), np.maximum(first, second))

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        return values[0] * WEIBULL.restricted_mean(age, values[1:3]) + (1 - values[0]) * WEIBULL.restricted_mean(
            age, values[3:]
        )


class LimitedFailure(_Mixture):
    label = "Limited failure population"
    names = ("fraction", "scale", "shape")

    def _log_reliability_of_rest(self, age: Floats, values: Values) -> Floats:
        return np.zeros_like(age)

    def log_density(self, age: Floats, values: Values) -> Floats:
        return np.log(values[0]) + WEIBULL.log_density(age, values[1:])

    def quantile(self, probability: Floats, values: Values) -> Floats:
        return WEIBULL.quantile(np.minimum(probability / values[0], 1.0), values[1:])

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        return values[0] * WEIBULL.restricted_mean(age, values[1:]) + (1 - values[0]) * age


class CompetingModes(DistributionFamily):
    """Independent Weibull modes, of which the first to come ends the life. Any number of pairs may follow."""

    label = "Weibull per mode"
    names = ("scale1", "shape1")

    def log_reliability(self, age: Floats, values: Values) -> Floats:
        return np.sum([WEIBULL.log_reliability(age, mode) for mode in self._modes(values)], axis=0)

    def log_hazard(self, age: Floats, values: Values) -> Floats:
        return np.logaddexp.reduce([WEIBULL.log_hazard(age, mode) for mode in self._modes(values)], axis=0)

    def quantile(self, probability: Floats, values: Values) -> Floats:
        modes = self._modes(values)
        low = np.min([WEIBULL.quantile(probability / len(modes), mode) for mode in modes], axis=0)
        high = np.min([WEIBULL.quantile(probability, mode) for mode in modes], axis=0)
        return self._search_quantile(probability, values, low, high)

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        return _integrate_reliability(self, np.minimum(age, self.quantile(np.array(1 - 1e-15), values)), values)

    @staticmethod
    def _modes(values: Values) -> list[Values]:
        return [values[start : start + 2] for start in range(0, len(values), 2)]


class Bathtub(DistributionFamily):
    """Wear-out competes with a constant hazard, and with an early one that fades and alone would take a `fraction`."""

    def __init__(self, wear_out: LocationScale) -> None:
        self.wear_out, self.label = wear_out, f"{wear_out.label} with early failures"
        self.names = ("fraction", "early_scale", "random_mean", *wear_out.names)

    def is_time(self, name: str) -> bool:
        return name in self.names[1:3] or (name in self.wear_out.names and self.wear_out.is_time(name))

    def log_reliability(self, age: Floats, values: Values) -> Floats:
        fraction, early_scale, random_mean = values[:3]
        age = np.maximum(age, 0.0)
        early = np.log1p(-fraction) * np.expm1(-age / early_scale)
        return self.wear_out.log_reliability(age, values[3:]) - early - age / random_mean

    def log_hazard(self, age: Floats, values: Values) -> Floats:
        fraction, early_scale, random_mean = values[:3]
        others = np.log(-np.log1p(-fraction) / early_scale * np.exp(-age / early_scale) + 1 / random_mean)
        return np.where(age < 0, -np.inf, np.logaddexp(others, self.wear_out.log_hazard(age, values[3:])))

    def quantile(self, probability: Floats, values: Values) -> Floats:
        high = np.minimum(self.wear_out.quantile(probability, values[3:]), -values[2] * np.log1p(-probability))
        return self._search_quantile(probability, values, high * 1e-30, high)

    def restricted_mean(self, age: Floats, values: Values) -> Floats:
        return _integrate_reliability(self, np.minimum(age, self.quantile(np.array(1 - 1e-15), values)), values)


def _integrate_reliability(family: DistributionFamily, age: Floats, values: Values) -> Floats:
    return integral_from_zero(lambda ages: np.exp(family.log_reliability(ages, values)), age)


FAMILIES: dict[str, DistributionFamily] = {
    "weibull": WEIBULL,
    "lognormal": Lognormal(),
    "exponential": Exponential(),
    "normal": Normal(),
    "gamma": Gamma(),
    "loglogistic": LogLogistic(),
    "weibull_3p": ThresholdWeibull(),
    "weibull_mixture": WeibullMixture(),
    "weibull_limited": LimitedFailure(),
    "weibull_by_mode": CompetingModes(),
    "weibull_bathtub": Bathtub(WEIBULL),
    "lognormal_bathtub": Bathtub(Lognormal()),
}
