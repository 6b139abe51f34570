"""The result of the life analysis: each part's lives and groups, and each group's life model."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ramtool.domain.records import BomItem, Finding
from ramtool.history.choices import GroupRule, PartChoices
from ramtool.history.covariates import Covariate, covariates_of
from ramtool.history.life_table import Lives
from ramtool.history.posterior_samples import ParameterPosterior, PosteriorSamples, distribution_of, sample_posterior
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit

# The numbers of failures that give a shape, but one that can be far out.
_LOOSE_SHAPE = range(3, 20)


@dataclass(frozen=True)
class ModelEstimate:
    """One core model at its maximum likelihood, in the location and spread of `PosteriorSamples`."""

    model: str
    location: float
    spread: float
    # The variance of the location, its covariance with the log of the spread, and the variance of that log.
    covariance: tuple[float, float, float]
    loglik: float

    @classmethod
    def of(cls, fit: Fit) -> "ModelEstimate":
        if fit.model == "exponential":
            variance = float(fit.covariance[0, 0])
            return cls(fit.model, math.log(fit.parameters["mean"]), 1.0, (variance, 0.0, 0.0), fit.loglik)
        first, second = fit.distribution.values
        (variance, both), (_, spread_variance) = fit.covariance.tolist()
        if fit.model == "weibull":
            return cls(fit.model, math.log(first), 1 / second, (variance, -both, spread_variance), fit.loglik)
        return cls(fit.model, first, second, (variance, both, spread_variance), fit.loglik)

    def fit(self, failures: int, units: int) -> Fit:
        distribution = distribution_of(self.model, self.location, self.spread)
        variance, both, spread_variance = self.covariance
        # A shape is the inverse of the spread.
        both = -both if self.model == "weibull" else both
        size = len(distribution.parameters)
        covariance = np.array([[variance, both], [both, spread_variance]])[:size, :size]
        return Fit(distribution, self.loglik, covariance, failures, units)


@dataclass(frozen=True)
class HomogeneousGroup:
    """The sockets of one part that age alike."""

    part: str
    label: str
    reason: str
    serials: tuple[str, ...]
    positions: tuple[str, ...]
    failures: int
    suspensions: int
    oldest_age: float
    # Operating hours observed, over all its sockets.
    exposure: float
    pattern: str
    # The best fit, or the analyst's model. None where no fit exists, and `note` then says why.
    distribution: Distribution | None
    note: str = ""
    rules: tuple[GroupRule, ...] = ()
    # Kept only where a plain fit of the lives would differ: with a shared shape or unknown sockets.
    estimates: tuple[ModelEstimate, ...] = ()
    beliefs: tuple[ParameterPosterior, ...] = ()
    # Its shape was fitted together with the part's other groups.
    shared_shape: bool = False
    # Some of its events do not say which socket they renewed.
    sockets_unknown: bool = False

    @property
    def id(self) -> str:
        return f"{self.part}: {self.label}"

    @property
    def planning_life(self) -> Distribution | None:
        """The one law that schedules are costed with: with few failures the likeliest plausible law, else the fit."""
        if self.distribution and self.beliefs and self.failures in _LOOSE_SHAPE:
            return max(self.beliefs, key=lambda belief: belief.weight).likeliest
        return self.distribution

    def draws(self, count: int = 64) -> PosteriorSamples | None:
        """Plausible laws, even with no failure. None without any life."""
        return sample_posterior(self.beliefs, count) if self.beliefs else None


@dataclass(frozen=True)
class PartAnalysis:
    part: str
    groups: tuple[HomogeneousGroup, ...]
    # Its rows of `Analysis.lives`.
    first_life: int
    life_count: int
    choices: PartChoices = field(default_factory=PartChoices)
    findings: tuple[Finding, ...] = ()
    # Where this part's life is clearly shorter. Other parts are tested more keenly for the same.
    harsh: tuple[GroupRule, ...] = ()
    # The p-value of a trend with the machine's age, beyond what its life model gives.
    trend_p: float = 1.0
    # Where the events show it, although the BOM does not list it.
    unlisted: tuple[BomItem, ...] = ()
    # Its events that renewed nothing: their number by action, and their serials. With only those it has no groups.
    other_events: dict[str, int] = field(default_factory=dict)
    maintained_on: tuple[str, ...] = ()

    @property
    def failures(self) -> int:
        return sum(group.failures for group in self.groups)

    @property
    def suspensions(self) -> int:
        return sum(group.suspensions for group in self.groups)


@dataclass(frozen=True, eq=False)
class Analysis:
    parts: dict[str, PartAnalysis]
    lives: Lives
    serials: tuple[str, ...]
    positions: tuple[str, ...]
    # Each factor's level at each of `serials`.
    levels: dict[str, tuple[str, ...]]
    # Those about the whole project; each part has its own too.
    findings: tuple[Finding, ...] = ()
    # The revisions of the tables and settings that it was made from.
    source: dict[str, str] = field(default_factory=dict)

    @cached_property
    def groups(self) -> tuple[HomogeneousGroup, ...]:
        return tuple(group for part in self.parts.values() for group in part.groups)

    @cached_property
    def factors(self) -> dict[str, Covariate]:
        return covariates_of(self.levels, self.positions)

    @cached_property
    def unlisted(self) -> tuple[BomItem, ...]:
        return tuple(item for part in self.parts.values() for item in part.unlisted)

    def group_of(self, serial: str, position: str, part: str) -> HomogeneousGroup | None:
        """None if that installation has no such part."""
        groups = self.parts[part].groups if part in self.parts else ()
        return next((group for group in groups if serial in group.serials and position in group.positions), None)

    def lives_of(self, part: str) -> Lives:
        found = self.parts[part]
        return self.lives[found.first_life : found.first_life + found.life_count]
