"""A life distribution: a model's name and its parameters, with every curve that planning needs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ramtool.core.errors import InputError
from ramtool.core.formatting import number
from ramtool.lifetime.families import FAMILIES, DistributionFamily

CORE_MODELS = ("weibull", "lognormal", "exponential", "normal")
EXTENDED_MODELS = ("gamma", "loglogistic", "weibull_3p", "weibull_mixture", "weibull_limited")
# By the model of the wear-out mode.
BATHTUB_MODELS = {"weibull": "weibull_bathtub", "lognormal": "lognormal_bathtub"}


def family_of(model: str) -> DistributionFamily:
    if model not in FAMILIES:
        raise InputError(f"Unknown model '{model}'. Choose from {', '.join(FAMILIES)}.")
    return FAMILIES[model]


def model_label(model: str) -> str:
    return family_of(model).label


@dataclass(frozen=True)
class Distribution:
    """A life distribution, such as `Distribution("weibull", {"scale": 8000, "shape": 2.5})`.

    Ages are in the unit of time of the parameters. Each curve takes a number or an array, and returns the same.

    Attributes:
        model: The family's name, which decides the parameters:
            "weibull" (scale, shape), with R(t) = exp(−(t / scale)^shape); "exponential" (mean);
            "lognormal" (mu, sigma, of ln t); "normal" (mu, sigma); "gamma" and "loglogistic" (scale, shape);
            "weibull_3p" (scale, shape, threshold); "weibull_mixture" (fraction, scale1, shape1, scale2, shape2);
            "weibull_limited" (fraction, scale, shape); "weibull_by_mode" (scale1, shape1, scale2, shape2, …);
            "weibull_bathtub" (fraction, early_scale, random_mean, scale, shape) and "lognormal_bathtub" (the same
            with mu and sigma), in which early and random failures compete with wear-out.
        parameters: The value of each parameter by name.

    Raises:
        InputError: The model is unknown, or a parameter is missing or out of range.
    """

    model: str
    parameters: dict[str, float]

    def __post_init__(self) -> None:
        names = family_of(self.model).names
        if self.model == "weibull_by_mode":
            modes = range(1, max(1, len(self.parameters) // 2) + 1)
            names = tuple(f"{name}{mode}" for mode in modes for name in ("scale", "shape"))
        if self.parameters.keys() != set(names):
            given = ", ".join(self.parameters) or "none"
            raise InputError(f"The {self.model} model takes {', '.join(names)}; it was given {given}.")
        object.__setattr__(self, "parameters", {name: _checked(name, self.parameters[name]) for name in names})

    def __hash__(self) -> int:
        return hash((self.model, self.values))

    def __str__(self) -> str:
        return f"{self.label} ({self.parameter_text})"

    @property
    def parameter_text(self) -> str:
        """The parameters in words: "scale 8,000, shape 2.5"."""
        # The lognormal's mu is a logarithm, so its fourth digit still matters.
        return ", ".join(f"{name} {number(value, 4 if name == 'mu' else 3)}" for name, value in self.parameters.items())

    @classmethod
    def weibull(cls, scale: float, shape: float) -> "Distribution":
        """A two-parameter Weibull distribution.

        Args:
            scale: The characteristic life η, by which 63.2% of units have failed.
            shape: β. Below 1 the hazard falls with age, and above 1 it rises.

        Returns:
            The distribution with R(t) = exp(−(t / scale)^shape).
        """
        return cls("weibull", {"scale": scale, "shape": shape})

    @property
    def family(self) -> DistributionFamily:
        """The model's formulas."""
        return FAMILIES[self.model]

    @property
    def label(self) -> str:
        """The name of the model for a reader: "Weibull"."""
        return self.family.label

    @property
    def values(self) -> tuple[float, ...]:
        """The parameters' values, in their order."""
        return tuple(self.parameters.values())

    @property
    def mean(self) -> float:
        """The mean time to failure (MTTF). The normal model's negative lives count as 0."""
        return float(self.restricted_mean(math.inf))

    @np.errstate(all="ignore")
    def cumulative_hazard(self, age: ArrayLike) -> Any:
        """The cumulative hazard H(t) = −ln R(t).

        Args:
            age: In the unit of time of the parameters.

        Returns:
            H at each age.
        """
        return -self.family.log_reliability(np.asarray(age, float), self.values)[()]

    def reliability(self, age: ArrayLike) -> Any:
        """The reliability, or survival function, R(t).

        Args:
            age: In the unit of time of the parameters.

        Returns:
            The probability that a new unit survives to each age.
        """
        return np.exp(-self.cumulative_hazard(age))

    def failure_probability(self, age: ArrayLike) -> Any:
        """The cumulative distribution function F(t) = 1 − R(t).

        Args:
            age: In the unit of time of the parameters.

        Returns:
            The probability that a new unit has failed by each age.
        """
        return -np.expm1(-self.cumulative_hazard(age))

    @np.errstate(all="ignore")
    def density(self, age: ArrayLike) -> Any:
        """The probability density f(t).

        Args:
            age: In the unit of time of the parameters.

        Returns:
            f at each age, per unit of time.
        """
        return np.exp(self.family.log_density(np.asarray(age, float), self.values))

    @np.errstate(all="ignore")
    def hazard(self, age: ArrayLike) -> Any:
        """The hazard rate h(t) = f(t) / R(t).

        Args:
            age: In the unit of time of the parameters.

        Returns:
            The failure rate of the units that have reached each age, per unit of time.
        """
        return np.exp(self.family.log_hazard(np.asarray(age, float), self.values))

    @np.errstate(all="ignore")
    def quantile(self, probability: ArrayLike) -> Any:
        """The inverse of F: `quantile(0.1)` is the B10 life.

        Args:
            probability: The share of units that has failed, from 0 to 1.

        Returns:
            The age by which that share has failed.
        """
        return self.family.quantile(np.asarray(probability, float), self.values)[()]

    @np.errstate(all="ignore")
    def restricted_mean(self, age: ArrayLike) -> Any:
        """The restricted mean life, ∫ R(u) du from 0 to `age`.

        Args:
            age: The replacement age, which may be infinite.

        Returns:
            The mean time in service of a unit that is replaced at failure or at `age`.
        """
        return self.family.restricted_mean(np.maximum(np.asarray(age, float), 0.0), self.values)[()]

    @np.errstate(all="ignore")
    def conditional_reliability(self, further: ArrayLike, age: ArrayLike) -> Any:
        """The conditional reliability R(age + further) / R(age).

        Args:
            further: The mission time, from `age` on.
            age: The age at which the unit is known to work.

        Returns:
            The probability that it survives the mission.
        """
        return np.exp(self.cumulative_hazard(age) - self.cumulative_hazard(np.add(age, further)))

    def scaled(self, factor: float) -> "Distribution":
        """The distribution in another unit of time, or under an acceleration factor.

        Args:
            factor: What every age is multiplied by.

        Returns:
            A distribution of the same model.
        """
        parameters = {
            name: value * (factor if self.family.is_time(name) else 1) for name, value in self.parameters.items()
        }
        if self.model in ("lognormal", BATHTUB_MODELS["lognormal"]):
            parameters["mu"] += math.log(factor)
        return Distribution(self.model, parameters)

    def sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Any:
        """Draw random lives.

        Args:
            size: Their number, or the shape of the array.
            rng: The source of random numbers, such as `numpy.random.default_rng(1)`.

        Returns:
            An array of lives, none below 0.
        """
        return np.maximum(self.quantile(rng.random(size)), 0.0)


def _checked(name: str, given: float) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be a number, not {given!r}.") from None
    if name == "mu":
        valid, rule = math.isfinite(value), "a finite number"
    elif name == "threshold":
        valid, rule = 0 <= value < math.inf, "0 or more"
    elif name == "fraction":
        valid, rule = 0 < value < 1, "between 0 and 1"
    else:
        valid, rule = 0 < value < math.inf, "a finite number above 0"
    if not valid:
        raise InputError(f"The {name} must be {rule}, not {value:g}.")
    return value
