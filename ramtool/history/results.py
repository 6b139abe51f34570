"""The result of the life analysis: each part's lives and groups, and each group's life model."""

from dataclasses import dataclass
from functools import cached_property

from ramtool.core.records import Finding
from ramtool.history.choices import PartChoices, Rule
from ramtool.history.draws import Belief, LifeDraws, distribution_of, draw
from ramtool.history.table import Lives
from ramtool.life.distribution import Distribution


@dataclass(frozen=True)
class Estimate:
    """One core model at its maximum likelihood, in the location and spread of `LifeDraws`."""

    model: str
    location: float
    spread: float
    # The variance of the location, its covariance with the log of the spread, and the variance of that log.
    covariance: tuple[float, float, float]
    loglik: float
    aicc: float | None

    @property
    def distribution(self) -> Distribution:
        return distribution_of(self.model, self.location, self.spread)


@dataclass(frozen=True)
class Group:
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
    # The model to plan with. None where no fit exists, and `note` then says why.
    distribution: Distribution | None
    note: str = ""
    rules: tuple[Rule, ...] = ()
    estimates: tuple[Estimate, ...] = ()
    beliefs: tuple[Belief, ...] = ()
    # Its shape was fitted together with the part's other groups.
    shared_shape: bool = False
    # Some of its events do not say which socket they renewed.
    sockets_unknown: bool = False

    @property
    def id(self) -> str:
        return f"{self.part}: {self.label}"

    def draws(self, count: int = 64) -> LifeDraws | None:
        """Plausible laws, even with no failure. None without any life, or for a chosen model beyond the core four."""
        return draw(self.beliefs, count) if self.beliefs else None


@dataclass(frozen=True)
class PartAnalysis:
    part: str
    groups: tuple[Group, ...]
    # Its rows of `Analysis.lives`.
    first_life: int
    life_count: int
    choices: PartChoices = PartChoices()
    findings: tuple[Finding, ...] = ()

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
    factors: dict[str, tuple[str, ...]]
    # Those about the whole project; each part has its own too.
    findings: tuple[Finding, ...] = ()

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        return tuple(group for part in self.parts.values() for group in part.groups)

    def group_of(self, serial: str, position: str, part: str) -> Group | None:
        """None if that installation has no such part."""
        groups = self.parts[part].groups if part in self.parts else ()
        return next((group for group in groups if serial in group.serials and position in group.positions), None)

    def lives_of(self, part: str) -> Lives:
        found = self.parts[part]
        return self.lives[found.first_life : found.first_life + found.life_count]
