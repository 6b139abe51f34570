"""The true life distributions of the simulated parts, and the intervals that are best under them."""

import math
import random
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from .catalogue import Family, Site
from .flaws import Flaws

_EARLY_SHAPE = 0.8
# The scale of a part that never fails in practice, and the mean time between random failures where there are none.
_STRUCTURAL_SCALE, _NEVER = 1e6, 1e15


@dataclass(frozen=True)
class TrueDistribution:
    """A Weibull (`scale`, `spread` = shape) or a lognormal (`scale` = median, `spread` = sigma)."""

    model: str
    scale: float
    spread: float
    tropical: float = 1.0
    high_throughput: float = 1.0

    def at(self, site: Site) -> "TrueDistribution":
        climate = self.tropical if site.climate == "tropical" else 1.0
        throughput = self.high_throughput if site.throughput == "high" else 1.0
        return replace(self, scale=self.scale * climate * throughput, tropical=1.0, high_throughput=1.0)

    def draw(self, rng: random.Random) -> float:
        if self.model == "weibull":
            return rng.weibullvariate(self.scale, self.spread)
        return rng.lognormvariate(math.log(self.scale), self.spread)

    def draw_after(self, age: float, rng: random.Random) -> float:
        """The age at the next failure of a part that works at `age`."""
        hazard = rng.expovariate(1)
        if self.model == "weibull":
            return self.scale * ((age / self.scale) ** self.spread + hazard) ** (1 / self.spread)
        alive = math.erfc(math.log(age / self.scale) / (self.spread * math.sqrt(2))) / 2 if age else 1.0
        return self.scale * math.exp(-self.spread * NormalDist().inv_cdf(alive * math.exp(-hazard)))

    def reliability(self, ages: np.ndarray) -> np.ndarray:
        if self.model == "weibull":
            return np.exp(-((ages / self.scale) ** self.spread))
        scores = np.log(ages / self.scale) / (self.spread * math.sqrt(2))
        return np.array([math.erfc(score) / 2 for score in scores])

    @property
    def parameters(self) -> dict[str, float]:
        if self.model == "weibull":
            return {"scale": self.scale, "shape": self.spread}
        return {"mu": math.log(self.scale), "sigma": self.spread}


@dataclass(frozen=True)
class RoughLife:
    """What the flaws add to a part's own distribution: early and random failures, and repairs."""

    infant_share: float
    infant_scale: float
    random_mean: float
    renewing_share: float

    def draw_after(self, age: float, rng: random.Random) -> float:
        """The age at the next early or random failure of a part that works at `age`."""
        weak = self.infant_share * math.exp(-((age / self.infant_scale) ** _EARLY_SHAPE))
        early = math.inf
        if rng.random() * (1 - self.infant_share + weak) < weak:
            early = TrueDistribution("weibull", self.infant_scale, _EARLY_SHAPE).draw_after(age, rng)
        return min(early, age + rng.expovariate(1 / self.random_mean))

    @property
    def parameters(self) -> dict[str, float]:
        names = (
            ["infant_share", "infant_scale", "random_mean"] if self.infant_share or self.random_mean < _NEVER else []
        )
        return {name: getattr(self, name) for name in names + ["renewing_share"] * (self.renewing_share < 1)}


def rough_lives(distributions: dict[str, TrueDistribution], flaws: Flaws, seed: int) -> dict[str, RoughLife]:
    """For the parts whose lives the flaws change."""
    lives = {}
    for part, distribution in distributions.items():
        rng = random.Random(f"rough life {seed} {part}")
        share, hours, rate, repairs = (
            strength * rng.uniform(0.5, 1.5)
            for strength in (flaws.early_share, flaws.early_hours, flaws.random_failures, flaws.repairs)
        )
        if flaws.early_families is not None and part.split("-")[0] not in flaws.early_families:
            share = rate = 0.0
        if (share or rate or repairs) and distribution.scale < _STRUCTURAL_SCALE:
            lives[part] = RoughLife(share, hours, distribution.scale / rate if rate else _NEVER, 1 - repairs)
    return lives


def draw_distribution(family: Family, life: float, rng: random.Random) -> TrueDistribution:
    """The distribution of a new part of this family, for a place where parts last about `life` hours."""
    scale = life * rng.uniform(0.85, 1.25)
    if family.ageing == "wear":
        model, spread = "weibull", rng.uniform(2.0, 4.2)
    elif family.ageing == "fatigue":
        model, spread = "lognormal", rng.uniform(0.3, 0.55)
    elif family.ageing == "random":
        model, scale, spread = "weibull", 1.5 * scale, 1.0
    elif family.ageing == "early":
        model, scale, spread = "weibull", 1.5 * scale, rng.uniform(0.55, 0.75)
    else:
        model, scale, spread = "weibull", _STRUCTURAL_SCALE, 4.0
    return TrueDistribution(model, float(round(scale, -1)), round(spread, 2), family.tropical, family.high_throughput)


@dataclass(frozen=True)
class ReplacedParts:
    """The parts in one position of a task, with what it costs to replace one before and after it fails."""

    distribution: TrueDistribution
    quantity: int
    preventive_cost: float
    failure_cost: float


_AGES = np.geomspace(20, 400_000, 160)


def best_interval(positions: list[ReplacedParts]) -> float | None:
    """Roughly the cheapest common interval, or None if it is as cheap to run to failure.

    It only serves to place today's intervals and to size the crews, so a coarse grid will do.
    """
    rate = np.zeros_like(_AGES)
    for parts in positions:
        survival = parts.distribution.reliability(_AGES)
        restricted_mean = np.cumsum(np.diff(_AGES, prepend=0) * (survival + np.append(1, survival[:-1])) / 2)
        cost = parts.preventive_cost * survival + parts.failure_cost * (1 - survival)
        rate += parts.quantity * cost / restricted_mean
    best = int(np.argmin(rate))
    return float(_AGES[best]) if rate[best] < 0.99 * rate[-1] else None
