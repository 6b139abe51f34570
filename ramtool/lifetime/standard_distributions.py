"""The standard distributions behind the location-scale models, with the derivatives that Newton's method needs."""

import math
from abc import ABC, abstractmethod

import numpy as np
import scipy  # Loads scipy.special on first use, which keeps it out of start-up.

from ramtool.lifetime.data import Floats

# A logarithm, then its first and second derivatives.
Derivatives = tuple[Floats, Floats, Floats]

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


class StandardDistribution(ABC):
    """A distribution with location 0 and spread 1."""

    @abstractmethod
    def log_density(self, z: Floats) -> Derivatives: ...

    @abstractmethod
    def log_reliability(self, z: Floats) -> Floats: ...

    @abstractmethod
    def log_hazard(self, z: Floats) -> Floats: ...

    @abstractmethod
    def survival_terms(self, z: Floats) -> Derivatives: ...

    @abstractmethod
    def quantile(self, probability: Floats) -> Floats: ...

    def log_failure_probability(self, z: Floats) -> Floats:
        """By symmetry, unless overridden."""
        return self.log_reliability(-z)

    def log_between(self, lower: Floats, upper: Floats) -> Floats:
        """The log probability of an interval, from whichever tail keeps its digits."""
        right = lower > 0
        whole = np.where(right, self.log_reliability(lower), self.log_failure_probability(upper))
        beyond = np.where(right, self.log_reliability(upper), self.log_failure_probability(lower))
        return whole + np.log(-np.expm1(beyond - whole))


class SmallestExtremeValue(StandardDistribution):
    """The logarithm of a Weibull life."""

    def log_density(self, z: Floats) -> Derivatives:
        falling = -np.exp(z)
        return z + falling, 1 + falling, falling

    def log_reliability(self, z: Floats) -> Floats:
        return -np.exp(z)

    def log_failure_probability(self, z: Floats) -> Floats:
        return np.where(z < -40, z, np.log(-np.expm1(-np.exp(z))))

    def log_hazard(self, z: Floats) -> Floats:
        return z

    def survival_terms(self, z: Floats) -> Derivatives:
        falling = -np.exp(z)
        return falling, falling, falling

    def quantile(self, probability: Floats) -> Floats:
        return np.log(-np.log1p(-probability))


class Gaussian(StandardDistribution):
    def log_density(self, z: Floats) -> Derivatives:
        return -0.5 * z * z - _LOG_ROOT_TWO_PI, -z, np.full_like(z, -1.0)

    def log_reliability(self, z: Floats) -> Floats:
        return scipy.special.log_ndtr(-z)

    def log_hazard(self, z: Floats) -> Floats:
        far_right = -np.log(scipy.special.erfcx(z / math.sqrt(2)) * math.sqrt(math.pi / 2))
        return np.where(z > 0, far_right, self.log_density(z)[0] - self.log_reliability(z))

    def survival_terms(self, z: Floats) -> Derivatives:
        value = self.log_reliability(z)
        hazard = np.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI - value)
        return value, -hazard, hazard * (z - hazard)

    def quantile(self, probability: Floats) -> Floats:
        return scipy.special.ndtri(probability)


class Logistic(StandardDistribution):
    def log_density(self, z: Floats) -> Derivatives:
        value, slope, curvature = self.survival_terms(z)
        return value + self.log_reliability(-z), 1 + 2 * slope, 2 * curvature

    def log_reliability(self, z: Floats) -> Floats:
        return scipy.special.log_expit(-z)

    def log_hazard(self, z: Floats) -> Floats:
        return scipy.special.log_expit(z)

    def survival_terms(self, z: Floats) -> Derivatives:
        failed = scipy.special.expit(z)
        return self.log_reliability(z), -failed, failed * (failed - 1)

    def quantile(self, probability: Floats) -> Floats:
        return scipy.special.logit(probability)


EXTREME_VALUE, GAUSSIAN, LOGISTIC = SmallestExtremeValue(), Gaussian(), Logistic()
