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


def family_of(model: str) -> DistributionFamily:
    if model not in FAMILIES:
        raise InputError(f"Unknown model '{model}'. Choose from {', '.join(FAMILIES)}.")
    return FAMILIES[model]


def model_label(model: str) -> str:
    return family_of(model).label


@dataclass(frozen=True)
class Distribution:
    """For example `Distribution("weibull", {"scale": 8000, "shape": 2.5})`.

    Each curve takes a number or an array, and returns the same.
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
        # The lognormal's mu is a logarithm, so its fourth digit still matters.
        return ", ".join(f"{name} {number(value, 4 if name == 'mu' else 3)}" for name, value in self.parameters.items())

    @classmethod
    def weibull(cls, scale: float, shape: float) -> "Distribution":
        return cls("weibull", {"scale": scale, "shape": shape})

    @property
    def law(self) -> DistributionFamily:
        return FAMILIES[self.model]

    @property
    def label(self) -> str:
        return self.law.label

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(self.parameters.values())

    @property
    def mean(self) -> float:
        """The mean life. The normal model's negative lives count as 0, as they do in `restricted_mean`."""
        return float(self.restricted_mean(math.inf))

    @np.errstate(all="ignore")
    def cumulative_hazard(self, age: ArrayLike) -> Any:
        return -self.law.log_reliability(np.asarray(age, float), self.values)[()]

    def reliability(self, age: ArrayLike) -> Any:
        return np.exp(-self.cumulative_hazard(age))

    def failure_probability(self, age: ArrayLike) -> Any:
        return -np.expm1(-self.cumulative_hazard(age))

    @np.errstate(all="ignore")
    def density(self, age: ArrayLike) -> Any:
        return np.exp(self.law.log_density(np.asarray(age, float), self.values))

    @np.errstate(all="ignore")
    def hazard(self, age: ArrayLike) -> Any:
        return np.exp(self.law.log_hazard(np.asarray(age, float), self.values))

    @np.errstate(all="ignore")
    def quantile(self, probability: ArrayLike) -> Any:
        """The age by which this share has failed: `quantile(0.1)` is the B10 life."""
        return self.law.quantile(np.asarray(probability, float), self.values)[()]

    @np.errstate(all="ignore")
    def restricted_mean(self, age: ArrayLike) -> Any:
        """The mean time in service of a unit that is replaced at `age` at the latest: the integral of R from 0."""
        return self.law.restricted_mean(np.maximum(np.asarray(age, float), 0.0), self.values)[()]

    @np.errstate(all="ignore")
    def conditional_reliability(self, further: ArrayLike, age: ArrayLike) -> Any:
        """The chance that a unit which works at `age` survives a `further` time."""
        return np.exp(self.cumulative_hazard(age) - self.cumulative_hazard(np.add(age, further)))

    def scaled(self, factor: float) -> "Distribution":
        """The same life with every age multiplied by `factor`."""
        parameters = {
            name: value * (factor if self.law.is_time(name) else 1) for name, value in self.parameters.items()
        }
        if self.model == "lognormal":
            parameters["mu"] += math.log(factor)
        return Distribution(self.model, parameters)

    def sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Any:
        """Random lives."""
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
