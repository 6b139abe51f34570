"""Do groups of lives differ? The log-rank test, and the likelihood-ratio test of one fit against one for each group."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ramtool.core.errors import InputError
from ramtool.lifetime.data import FAILURE, Floats, LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import fit_many

MOST_GROUPS = 2_000


@dataclass(frozen=True)
class ChiSquareTest:
    """A test whose statistic is chi-square distributed under the null hypothesis.

    Attributes:
        chi_square: The statistic.
        degrees_of_freedom: Those of its distribution.
        p_value: The probability of a statistic at least as large.
    """

    chi_square: float
    degrees_of_freedom: int
    p_value: float

    @classmethod
    def of(cls, chi_square: float, degrees_of_freedom: int) -> "ChiSquareTest":
        chi_square = max(chi_square, 0.0)
        p_value = float(scipy.special.chdtrc(degrees_of_freedom, chi_square)) if degrees_of_freedom else 1.0
        return cls(chi_square, degrees_of_freedom, p_value)


@dataclass(frozen=True, eq=False)
class LogRank(ChiSquareTest):
    """The result of a log-rank test.

    Attributes:
        chi_square: The statistic.
        degrees_of_freedom: One less than the number of groups that were at risk together.
        p_value: The probability of so large a statistic if the groups share one life distribution.
        groups: The labels in sorted order, which the arrays follow.
        observed: The failures of each group.
        expected: The failures that each would have if the groups did not differ.
        covariance: The covariance matrix of observed minus expected. Merging groups adds their rows and columns.
    """

    groups: tuple[Any, ...]
    observed: Floats
    expected: Floats
    covariance: Floats


class RiskSets:
    """The failure times of a sample and who was at risk at each. Build it once to test many groupings."""

    def __init__(self, data: LifeData) -> None:
        if data.has_intervals:
            raise NoEstimate("This needs exact failure times, and some are known only from inspections.")
        self._count = data.count
        self._failed = data.count * (data.status == FAILURE)
        self.times = np.unique(data.time[data.status == FAILURE])
        # A row is at risk at the failure times from `first` up to, but not including, `end`.
        self.first = np.where(data.entry > 0, np.searchsorted(self.times, data.entry, "right"), 0)
        self.end = np.searchsorted(self.times, data.time, "right")
        self.failures = np.bincount(self.end, self._failed, len(self.times) + 1)[1:].astype(float)
        self.at_risk = self._at_risk_by_group(np.zeros(len(data), np.intp), 1)[0]

    def log_rank(self, groups: ArrayLike) -> LogRank:
        """`groups` holds a label for each row. The variance is hypergeometric, with no continuity correction."""
        labels, codes = _group_codes(groups, len(self._count))
        share = self._at_risk_by_group(codes, len(labels)) / self.at_risk
        ties = np.clip((self.at_risk - self.failures) / np.maximum(self.at_risk - 1, 1e-12), 0.0, 1.0)
        weighted = share * (self.failures * ties)
        covariance = np.diag(weighted.sum(axis=1)) - weighted @ share.T
        observed, expected = np.bincount(codes, self._failed, len(labels)).astype(float), share @ self.failures
        test = score_test(observed - expected, covariance)
        return LogRank(test.chi_square, test.degrees_of_freedom, test.p_value, labels, observed, expected, covariance)

    def _at_risk_by_group(self, codes: NDArray[np.intp], groups: int) -> Floats:
        columns = len(self.times) + 1
        joins = np.bincount(codes * columns + self.first, self._count, groups * columns)
        leaves = np.bincount(codes * columns + self.end, self._count, groups * columns)
        return np.cumsum((joins - leaves).reshape(groups, columns), axis=1, dtype=float)[:, :-1]


def score_test(excess: Floats, covariance: Floats) -> ChiSquareTest:
    """The test of observed minus expected failures. Groups that were never at risk together add no freedom."""
    variances, directions = np.linalg.eigh(covariance)
    informative = variances > 1e-10 * max(variances.max(initial=0.0), 1.0)
    scores = excess @ directions[:, informative]
    return ChiSquareTest.of(float(np.sum(scores**2 / variances[informative])), int(informative.sum()))


def log_rank(data: LifeData, groups: ArrayLike) -> LogRank:
    """Test whether groups share one life distribution, of any form.

    Args:
        data: Exact failure times and suspensions, with or without counts and late entry.
        groups: A label for each row.

    Returns:
        The test, with the hypergeometric variance and no continuity correction. A small `p_value` shows a difference.

    Raises:
        NoEstimate: Some failures are left- or interval-censored.
    """
    return RiskSets(data).log_rank(groups)


def likelihood_ratio_test(data: LifeData, groups: ArrayLike, model: str = "weibull") -> ChiSquareTest:
    """Whether one fit of `model` serves all groups as well as one fit each."""
    labels, codes = _group_codes(groups, len(data))
    results = fit_many([data, *(data.select(codes == code) for code in range(len(labels)))], model)
    fits: list[Fit] = []
    for label, result in zip(("all groups together", *labels), results, strict=True):
        if isinstance(result, NoEstimate):
            raise NoEstimate(f"No fit for {label}. {result}")
        fits.append(result)
    pooled, *separate = fits
    gain = sum(one.loglik for one in separate) - pooled.loglik
    return ChiSquareTest.of(2 * gain, pooled.free_parameters * (len(labels) - 1))


def _group_codes(groups: ArrayLike, rows: int) -> tuple[tuple[Any, ...], NDArray[np.intp]]:
    given = np.asarray(groups)
    if given.shape != (rows,):
        raise InputError("groups must hold one label for each life.")
    labels, codes = np.unique(given, return_inverse=True)
    if len(labels) > MOST_GROUPS:
        raise InputError(f"{len(labels):,} groups are too many to compare; the limit is {MOST_GROUPS:,}.")
    return tuple(labels.tolist()), codes
