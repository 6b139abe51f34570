"""A fitted model: its distribution, its information criteria and the covariance of its parameters."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from ramtool.core.errors import InputError
from ramtool.lifetime.data import Floats
from ramtool.lifetime.distribution import Distribution

METHODS = {"mle": "Maximum likelihood", "rrx": "Rank regression on X", "rry": "Rank regression on Y"}
FEW_FAILURES = 5
MOST_NEGATIVE_LIVES = 0.01


class NoEstimate(InputError):
    """The data do not determine this model, as when nothing has failed. The message gives the cause."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A life distribution fitted to data. `Bounds` gives its confidence bounds.

    Attributes:
        distribution: The fitted distribution, in the data's unit of time.
        loglik: The log-likelihood at the estimate.
        covariance: The covariance matrix of the parameters in their order, from the observed information. It is of
            `mu` and `threshold` as they are, the logit of `fraction` and the logarithm of the rest; 0 for a given one.
        failures: The number of failures in the data.
        units: The number of failures and suspensions.
        method: "mle" (maximum likelihood), or "rrx" or "rry" (rank regression on X or on Y).
        given: The names of the parameters that were held fixed.
        r_squared: R² of the points on the probability plot, for rank regression; otherwise None.
        notes: Remarks on how the estimate was made. `warnings` includes them.
    """

    distribution: Distribution
    loglik: float
    covariance: Floats
    failures: int
    units: int
    method: str = "mle"
    given: tuple[str, ...] = ()
    r_squared: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def model(self) -> str:
        """The name of the model: "weibull"."""
        return self.distribution.model

    @property
    def parameters(self) -> dict[str, float]:
        """The estimate of each parameter by name."""
        return self.distribution.parameters

    @property
    def label(self) -> str:
        """The name of the model for a reader: "Weibull"."""
        return "Weibull, given shape" if "shape" in self.given else self.distribution.label

    @property
    def free_parameters(self) -> int:
        """The number k of parameters that were estimated."""
        return len(self.parameters) - len(self.given)

    @property
    def aic(self) -> float:
        """Akaike's information criterion, 2k − 2 loglik. Lower is better."""
        return 2 * self.free_parameters - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """The AIC plus 2k(k + 1) / (n − k − 1) for n units; infinite when they are too few. Lower is better."""
        free = self.free_parameters
        spare = self.units - free - 1
        return self.aic + 2 * free * (free + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, k ln n − 2 loglik for n units. Lower is better."""
        return self.free_parameters * math.log(max(self.units, 1)) - 2 * self.loglik

    @property
    def negative_lives(self) -> float:
        """The share of units that the model has failing before the age of 0."""
        return float(self.distribution.failure_probability(0.0)) if self.model == "normal" else 0.0

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader should know before trusting the estimate."""
        found = list(self.notes)
        if 0 < self.failures < FEW_FAILURES:
            lead = "Only one failure" if self.failures == 1 else f"Only {self.failures} failures"
            found.append(f"{lead}: the fit is very uncertain, and Fisher bounds are too narrow.")
        if (negative := self.negative_lives) > MOST_NEGATIVE_LIVES:
            found.append(f"The normal model gives {negative:.0%} of units a negative life: do not plan with it.")
        return tuple(found)

    @property
    def unbounded(self) -> Floats:
        """The parameters on the scales of `covariance`."""
        return to_unbounded(self.parameters, self.distribution.values)

    def covariance_root(self) -> Floats:
        """A square root of the covariance matrix.

        Returns:
            A matrix whose columns are independent directions, each one standard error long.
        """
        errors = np.sqrt(np.diag(self.covariance))
        divisor = np.where(errors > 0, errors, 1.0)
        variances, directions = np.linalg.eigh(self.covariance / np.outer(divisor, divisor))
        return errors[:, None] * directions * np.sqrt(np.maximum(variances, 0.0))


def to_unbounded(names: Iterable[str], values: Iterable[float]) -> Floats:
    """`mu` and `threshold` as they are, the logit of `fraction`, and the logarithm of the rest."""

    def convert(name: str, value: float) -> float:
        if name in ("mu", "threshold"):
            return value
        return math.log(value / (1 - value) if name == "fraction" else value)

    return np.array([convert(name, value) for name, value in zip(names, values, strict=True)])


@np.errstate(over="ignore")
def from_unbounded(names: Iterable[str], point: Iterable[Any]) -> list[Any]:
    def convert(name: str, value: Any) -> Any:
        if name in ("mu", "threshold"):
            return value
        return 1 / (1 + np.exp(-value)) if name == "fraction" else np.exp(value)

    return [convert(name, value) for name, value in zip(names, point, strict=True)]


def normal_score(level: float) -> float:
    """The standard normal quantile of two-sided bounds at this level: 1.96 for 0.95."""
    if not 0 < level < 1:
        raise InputError(f"The confidence level must lie between 0 and 1, not {level:g}.")
    return -NormalDist().inv_cdf((1 - level) / 2)
