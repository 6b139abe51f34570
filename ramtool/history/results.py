"""The result of the life analysis: each part's lives and groups, and each group's life model."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ramtool.domain.records import BomItem, Finding
from ramtool.history.choices import GroupRule, PartChoices
from ramtool.history.covariates import Covariate, covariates_of
from ramtool.history.flaws.results import Flaw
from ramtool.history.life_table import Lives
from ramtool.history.posterior_samples import ParameterPosterior, PosteriorSamples, distribution_of, sample_posterior
from ramtool.lifetime.distribution import BATHTUB_MODELS, Distribution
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
    """A sub-population of one part with one life distribution. Ages are operating hours.

    A socket is the place of one piece in one installation.

    Attributes:
        part: The part's code.
        label: What sets the group apart, such as "climate: tropical".
        reason: Why it was formed, in a sentence.
        serials: Its installations.
        positions: Its BOM positions.
        failures: Lives that ended in a corrective replacement.
        suspensions: Lives that ended in a preventive one, or still run.
        oldest_age: The longest life observed; the upper quartile, where late booking blurs the lives.
        exposure: The operating hours observed, over all its sockets.
        pattern: "early", "random", "wear-out" or "too little data".
        distribution: The best fit, or the analyst's model. None where no fit exists.
        note: Why there is no fit, or what it assumes.
        rules: The covariate levels that define it.
        estimates: Its fits, kept only where a plain fit of the lives would differ: shared shape or unknown sockets.
        posteriors: The posterior of each model's parameters. It is stored as `beliefs`.
        shared_shape: Its shape was fitted together with the part's other groups.
        sockets_unknown: Some of its events do not say which socket they renewed.
        renewing_share: The share of its failures that end in a replacement. A repair leaves the age as it is.
        early_share: The share of new pieces that fail soon after fitting, where the life has that mode; else None.
    """

    part: str
    label: str
    reason: str
    serials: tuple[str, ...]
    positions: tuple[str, ...]
    failures: int
    suspensions: int
    oldest_age: float
    exposure: float
    pattern: str
    distribution: Distribution | None
    note: str = ""
    rules: tuple[GroupRule, ...] = ()
    estimates: tuple[ModelEstimate, ...] = ()
    beliefs: tuple[ParameterPosterior, ...] = ()
    shared_shape: bool = False
    sockets_unknown: bool = False
    renewing_share: float = 1.0

    @property
    def id(self) -> str:
        return f"{self.part}: {self.label}"

    @property
    def posteriors(self) -> tuple[ParameterPosterior, ...]:
        return self.beliefs

    @property
    def planning_life(self) -> Distribution | None:
        """The distribution that schedules are costed with: the fit, or the posterior mode where that differs much."""
        if self.distribution and self.posteriors:
            mode = max(self.posteriors, key=lambda posterior: posterior.weight).at_mode
            other_family = self.distribution.model in BATHTUB_MODELS and mode.model != self.distribution.model
            if self.failures in _LOOSE_SHAPE or other_family:
                return mode
        return self.distribution

    @property
    def early_share(self) -> float | None:
        life = self.distribution
        return life.parameters["fraction"] if life and life.model in BATHTUB_MODELS.values() else None

    def draws(self, count: int = 64) -> PosteriorSamples | None:
        """About `count` weighted draws from the posterior, even with no failure. None without any life."""
        return sample_posterior(self.posteriors, count) if self.posteriors else None


@dataclass(frozen=True)
class PartAnalysis:
    """The life analysis of one part.

    Attributes:
        part: The part's code.
        groups: Its homogeneous groups. None at all if it was only ever repaired, inspected or serviced.
        failures: Over all its groups.
        suspensions: Over all its groups.
        first_life: Its first row in `Analysis.lives`.
        life_count: The number of its rows there.
        choices: The analyst's groups, model and exclusions.
        findings: What is doubtful in its records.
        adverse_levels: The covariate levels at which its life is clearly shorter. It is stored as `harsh`.
        trend_p: The p-value of a trend with the machine's age, beyond what its life model gives.
        unlisted: The items that its events show, although the BOM does not list them.
        other_events: The number of its events that renewed nothing, by action.
        maintained_on: The serials that those events name.
        imputed: Its records lack something that was imputed, so that no plain fit of its lives gives its models.
    """

    part: str
    groups: tuple[HomogeneousGroup, ...]
    first_life: int
    life_count: int
    choices: PartChoices = field(default_factory=PartChoices)
    findings: tuple[Finding, ...] = ()
    harsh: tuple[GroupRule, ...] = ()
    trend_p: float = 1.0
    unlisted: tuple[BomItem, ...] = ()
    other_events: dict[str, int] = field(default_factory=dict)
    maintained_on: tuple[str, ...] = ()
    imputed: bool = False

    @property
    def adverse_levels(self) -> tuple[GroupRule, ...]:
        return self.harsh

    @property
    def failures(self) -> int:
        return sum(group.failures for group in self.groups)

    @property
    def suspensions(self) -> int:
        return sum(group.suspensions for group in self.groups)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The life analysis of a project.

    Attributes:
        parts: Each part's analysis, by its code.
        groups: The homogeneous groups of all parts.
        lives: The lives of all parts, in operating hours.
        serials: The installations, as `lives` indexes them.
        positions: The BOM positions, as `lives` indexes them.
        levels: Each covariate's level at each of `serials`.
        findings: Those about the whole project. Each part has its own too.
        source: The revisions of the tables and settings that it was made from.
        flaws: What the record check found, with the readings that the fits rest on.
    """

    parts: dict[str, PartAnalysis]
    lives: Lives
    serials: tuple[str, ...]
    positions: tuple[str, ...]
    levels: dict[str, tuple[str, ...]]
    findings: tuple[Finding, ...] = ()
    source: dict[str, str] = field(default_factory=dict)
    flaws: tuple[Flaw, ...] = ()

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
        """The group that a part belongs to in one place.

        Args:
            serial: The installation.
            position: The BOM position; "" where the records name none.
            part: The part's code.

        Returns:
            The group, or None if the records show no such part there.
        """
        groups = self.parts[part].groups if part in self.parts else ()
        return next((group for group in groups if serial in group.serials and position in group.positions), None)

    def lives_of(self, part: str) -> Lives:
        """One part's rows of `lives`.

        Args:
            part: The part's code.

        Returns:
            Its lives, in operating hours.
        """
        found = self.parts[part]
        return self.lives[found.first_life : found.first_life + found.life_count]
