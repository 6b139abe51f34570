"""The Weibull fit of each group of a list of times, and whether and how the groups differ."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ramtool.core import formatting
from ramtool.core.errors import InputError
from ramtool.importing.sheet import Cells
from ramtool.lifetime.bounds import Bounds, ConfidenceInterval, default_bound_kind
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import TOO_LITTLE_DATA, fit_many, pattern_within, weibayes_lower_bound
from ramtool.lifetime.hypothesis_tests import LogRank, log_rank
from ramtool.lifetime.weibull_comparison import WeibullTests, b_life_ratios, weibull_tests
from ramtool.services.studies.settings import FitSettings

MOST_GROUPS = 500
NO_GROUP = "(blank)"
SIGNIFICANCE = 0.05
# A Weibull has two parameters, so the B10 life of a group with fewer failures than this says nothing.
LEAST_FAILURES = 2

Rows = NDArray[np.intp]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class GroupFit:
    """The maximum-likelihood Weibull of some `rows` of a sample, and the failure pattern that its bounds give."""

    name: str
    rows: Rows
    failures: int
    suspensions: int
    weibull: Fit | NoEstimate
    # Both are None without a fit.
    bounds: Bounds | None
    shape: ConfidenceInterval | None
    pattern: str


@dataclass(frozen=True, eq=False)
class GroupDifference:
    groups: Sequence[GroupFit]
    log_rank: LogRank | NoEstimate
    # Among the groups that have a Weibull fit.
    weibull: WeibullTests | NoEstimate
    # The B10 life of each of those with `LEAST_FAILURES` over that of `shortest`, by name.
    b10_ratios: dict[str, ConfidenceInterval]
    shortest: str
    kind: str
    level: float
    # For groups without a fit: the one-sided lower bound on life, at the shape of the others.
    lower_bounds: dict[str, Distribution] = field(default_factory=dict)

    @property
    def too_few_failures(self) -> bool:
        """The groups that have failures have under `LEAST_FAILURES` on average, so no test's p-value holds."""
        counts = [group.failures for group in self.groups if group.failures]
        return sum(counts) < LEAST_FAILURES * len(counts)

    @property
    def is_clear(self) -> bool:
        """The test of shape and scale decides, since the log-rank test is blind to curves that cross."""
        return self.weibulls_differ or (
            self.ranks_differ and (isinstance(self.weibull, NoEstimate) or bool(self.unfitted))
        )

    @property
    def is_tested(self) -> bool:
        ranked = isinstance(self.log_rank, LogRank) and self.log_rank.degrees_of_freedom > 0
        return (ranked or isinstance(self.weibull, WeibullTests)) and not self.too_few_failures

    @property
    def weibulls_differ(self) -> bool:
        tests = self.weibull
        return self.is_tested and isinstance(tests, WeibullTests) and tests.corrected_p(tests.both) < SIGNIFICANCE

    @property
    def ranks_differ(self) -> bool:
        return self.is_tested and isinstance(self.log_rank, LogRank) and self.log_rank.p_value < SIGNIFICANCE

    @property
    def unfitted(self) -> list[str]:
        return [group.name for group in self.groups if isinstance(group.weibull, NoEstimate)]

    @property
    def outlier(self) -> GroupFit | None:
        """The group without a fit that stands out most, if any does. The Weibull tests and the ratios miss it."""
        scores = {}
        if isinstance(ranks := self.log_rank, LogRank) and self.ranks_differ:
            excess = np.abs(ranks.observed - ranks.expected) / np.sqrt(np.maximum(np.diag(ranks.covariance), 1e-12))
            least = NormalDist().inv_cdf(1 - SIGNIFICANCE / 2 / max(len(self.unfitted), 1))
            scores = {name: excess[ranks.groups.index(name)] - least for name in self.unfitted}
        elif isinstance(ranks, NoEstimate):
            lives = (one.weibull.distribution for one in self.groups if isinstance(one.weibull, Fit))
            longest = max((life.quantile(0.1) for life in lives), default=0.0)
            scores = {name: life.quantile(0.1) - longest for name, life in self.lower_bounds.items()}
        beyond = (group for group in self.groups if scores.get(group.name, 0) > 0)
        return max(beyond, key=lambda group: scores[group.name], default=None)


def rows_by_group(labels: Sequence[str]) -> dict[str, Rows]:
    """The rows of each group, by name. Plant 2 comes before plant 10."""
    cells = Cells.of([label or NO_GROUP for label in labels])
    if len(cells.values) > MOST_GROUPS:
        raise InputError(f"The group column has {len(cells.values):,} different values; the limit is {MOST_GROUPS}.")
    order = sorted(enumerate(cells.values), key=lambda item: formatting.counting_order(item[1].casefold()))
    return {name: np.flatnonzero(cells.codes == code) for code, name in order}


def fit_groups(data: LifeData, groups: Mapping[str, Rows], settings: FitSettings) -> list[GroupFit]:
    samples, found = [data.select(rows) for rows in groups.values()], []
    fits = zip(groups.items(), samples, fit_many(samples), fit_many(samples, "exponential"), strict=True)
    for (name, rows), sample, weibull, exponential in fits:
        bounds, shape, pattern = None, None, TOO_LITTLE_DATA
        if isinstance(weibull, Fit):
            bounds = Bounds(weibull, settings.bounds or default_bound_kind(sample.failures), sample, settings.level)
            shape = bounds.parameters()["shape"]
            pattern = pattern_within(weibull, shape.low, shape.high, exponential)
        found.append(GroupFit(name, rows, sample.failures, sample.suspensions, weibull, bounds, shape, pattern))
    return found


def compare_groups(data: LifeData, groups: Sequence[GroupFit], settings: FitSettings) -> GroupDifference | None:
    """None unless at least two groups hold lives."""
    groups = [group for group in groups if len(group.rows)]
    if len(groups) < 2:
        return None
    lives = data.select(np.concatenate([group.rows for group in groups]))
    labels = np.repeat([group.name for group in groups], [len(group.rows) for group in groups])
    ranks = or_cause(log_rank, lives, labels)
    fits = {group.name: group.weibull for group in groups if isinstance(group.weibull, Fit)}
    kind = settings.bounds or default_bound_kind(min((one.failures for one in groups if one.failures), default=0))
    samples = {group.name: data.select(group.rows) for group in groups}
    tests: WeibullTests | NoEstimate = NoEstimate("Fewer than two groups have a Weibull fit.")
    if len(fits) > 1:
        tests = or_cause(weibull_tests, [samples[name] for name in fits], list(fits.values()))
    firm = {name: fit for name, fit in fits.items() if fit.failures >= LEAST_FAILURES}
    ratios, shortest, bounds = {}, "", {}
    if len(firm) > 1:
        shortest = min(firm, key=lambda name: firm[name].distribution.quantile(0.1))
        own, reference = [samples[name] for name in firm], list(firm).index(shortest)
        found = b_life_ratios(own, list(firm.values()), reference, 0.1, kind, settings.level)
        ratios = {name: ratio for name, ratio in zip(firm, found, strict=True) if name != shortest}
    if firm:
        first = next(iter(firm.values()))
        shape = tests.common_shape if isinstance(tests, WeibullTests) else first.parameters["shape"]
        # Beyond these no shape can be given.
        shape = float(np.clip(shape, 0.01, 100))
        exact = (name for name, sample in samples.items() if name not in fits and not sample.has_intervals)
        tried = {name: or_cause(weibayes_lower_bound, samples[name], shape, settings.level) for name in exact}
        bounds = {name: life for name, life in tried.items() if isinstance(life, Distribution)}
    return GroupDifference(groups, ranks, tests, ratios, shortest, kind, settings.level, bounds)


def or_cause(compute: Callable[..., T], *arguments: object) -> T | NoEstimate:
    try:
        return compute(*arguments)
    except NoEstimate as cause:
        return cause
