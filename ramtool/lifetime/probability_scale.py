"""The scales of a probability plot: the axes on which a model's distribution is a straight line."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramtool.lifetime.data import Floats
from ramtool.lifetime.distribution import Distribution

# The member of each family whose quantile is the height on its probability plot.
_STANDARD_NORMAL = Distribution("normal", {"mu": 0, "sigma": 1})
_UNIT_EXPONENTIAL = Distribution("exponential", {"mean": 1})
_UNIT_LOGLOGISTIC = Distribution("loglogistic", {"scale": 1, "shape": 1})


@dataclass(frozen=True)
class ProbabilityScale:
    name: str
    logarithmic_time: bool
    _reference: Distribution
    _logarithmic_height: bool = False
    # Subtracted from every age.
    threshold: float = 0.0

    @np.errstate(all="ignore")
    def height(self, probability: ArrayLike) -> Floats:
        convert: Callable[[Floats], Floats] = np.log if self._logarithmic_height else np.asarray
        return convert(self._reference.quantile(probability))

    @np.errstate(all="ignore")
    def probability(self, height: ArrayLike) -> Floats:
        return self._reference.failure_probability(np.exp(height) if self._logarithmic_height else height)


def probability_scale_for(distribution: Distribution) -> ProbabilityScale:
    """Mixtures, limited populations and competing modes are curves on a Weibull plot."""
    model, parameters = distribution.model, distribution.parameters
    if model in ("normal", "lognormal"):
        return ProbabilityScale(distribution.label, model == "lognormal", _STANDARD_NORMAL)
    if model == "exponential":
        return ProbabilityScale(distribution.label, False, _UNIT_EXPONENTIAL)
    if model == "gamma":
        return ProbabilityScale(
            distribution.label, False, Distribution("gamma", {"scale": 1, "shape": parameters["shape"]})
        )
    if model == "loglogistic":
        return ProbabilityScale(distribution.label, True, _UNIT_LOGLOGISTIC, True)
    return ProbabilityScale("Weibull", True, _UNIT_EXPONENTIAL, True, parameters.get("threshold", 0.0))
