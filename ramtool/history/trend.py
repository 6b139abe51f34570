"""Whether a part fails more, or less, often as its machines grow older: a sign that replacements do not renew."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.history.life_table import Lives
from ramtool.history.residuals import observed_and_expected
from ramtool.lifetime.estimate import NoEstimate
from ramtool.repairable.recurrent_events import SystemHistory, TrendTest, laplace_trend

FEWEST_FAILURES = 5
LAPLACE_P, CONFIRMING_P = 0.05, 0.01


@dataclass(frozen=True)
class PartTrend:
    # Of all the histories together, or of the one in `serial` if only that shows a trend.
    laplace: TrendTest
    # Of the test that lives which began later differ from those that began earlier.
    confirming_p: float
    serial: int | None = None

    @property
    def found(self) -> bool:
        return self.laplace.p_value < LAPLACE_P and self.confirming_p < CONFIRMING_P

    @property
    def direction(self) -> str:
        return "more often" if self.laplace.statistic > 0 else "less often"


def histories(lives: Lives) -> dict[int, SystemHistory]:
    """By serial: the machine's operating hours at each failure of the part."""
    found = {}
    ordered = lives[np.argsort(lives.serial, kind="stable")]
    serials, firsts = np.unique(ordered.serial, return_index=True)
    ends, starts, failures = (
        ordered.started + ordered.time,
        ordered.started + ordered.entry,
        ordered.failed * ordered.count,
    )
    for serial, first, last in zip(serials.tolist(), firsts, [*firsts[1:], len(lives)], strict=False):
        start, end = float(starts[first:last].min()), float(ends[first:last].max())
        ages = np.repeat(ends[first:last], failures[first:last])
        # A meter that was not at zero when the record begins can put its start below zero.
        shift = max(0.0, -start)
        stops_at_failure = len(ages) and ages.max() >= end
        found[serial] = SystemHistory(ages + shift, None if stops_at_failure else end + shift, start + shift)
    return found


def part_trend(lives: Lives) -> PartTrend | None:
    """Laplace's test, confirmed by one that allows for the life model. None with too few failures.

    Alone, Laplace's test would see a trend in any wear-out part that starts new, and in any with early failures.
    """
    if lives.failures < FEWEST_FAILURES:
        return None
    by_serial = histories(lives)
    try:
        pooled = laplace_trend(list(by_serial.values()))
    except NoEstimate:
        return None
    serials, failures, scores, variances = _drift(lives, by_serial)
    whole = PartTrend(pooled, _p_along(pooled, scores.sum(), variances.sum()))
    testable = np.flatnonzero((failures >= FEWEST_FAILURES) & (variances > 0))
    if whole.found or len(serials) < 2 or not len(testable):
        return whole
    worst = testable[np.argmax(scores[testable] ** 2 / variances[testable])]
    try:
        own = laplace_trend([by_serial[serials[worst]]])
    except NoEstimate:
        return whole
    single = PartTrend(
        own, min(1.0, _p_along(own, scores[worst], variances[worst]) * len(testable)), int(serials[worst])
    )
    return single if single.found else whole


def _drift(lives: Lives, by_serial: dict[int, SystemHistory]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """By serial, its failures, and the log-rank score and variance for the machine's age when a life began."""
    observed, expected = np.zeros(len(lives)), np.zeros(len(lives))
    for group in np.unique(lives.group):
        rows = lives.group == group
        observed[rows], expected[rows] = observed_and_expected(lives[rows])
    serials, codes = np.unique(lives.serial, return_inverse=True)
    # Measured from the middle of each machine's record, so that machines which simply differ show no trend.
    middles = np.array([(one.start + one.last_age) / 2 for one in by_serial.values()])
    offset = lives.started - middles[codes]
    offset -= np.average(offset, weights=observed)
    scores = np.bincount(codes, offset * (observed - expected))
    variances = np.bincount(codes, offset**2 * (observed + expected) / 2)
    return serials, np.bincount(codes, observed), scores, variances


def _p_along(laplace: TrendTest, score: float, variance: float) -> float:
    if variance <= 0 or score * laplace.statistic <= 0:
        return 1.0
    return math.erfc(abs(score) / math.sqrt(2 * variance))
