"""Weibull accelerated-failure-time regression: how much each operating condition changes a part's life."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ramtool.core.formatting import number
from ramtool.history.covariates import NOT_GIVEN, Covariate
from ramtool.history.life_table import Lives
from ramtool.lifetime.estimate import NoEstimate, normal_score

MOST_LEVELS = 12
# With fewer distinct values than this, a number is treated as a name.
_FEWEST_FOR_A_SLOPE = 4
_FEWEST_FAILURES = 3


@dataclass(frozen=True)
class Effect:
    """The life at `level` over the life at `reference`, the other conditions being equal."""

    factor: str
    level: str
    reference: str
    failures: int
    # None where `note` says why there is no estimate.
    ratio: float | None = None
    low: float | None = None
    high: float | None = None
    p_value: float | None = None
    note: str = ""


def condition_effects(
    lives: Lives, factors: Iterable[Covariate], level: float = 0.95, widen: float = 1.0
) -> list[Effect]:
    """`widen` multiplies the variances, for lives that are themselves estimated."""
    contrasts = [contrast for factor in factors if factor.is_condition for contrast in _contrasts(lives, factor)]
    if not contrasts:
        return []
    if lives.failures < _FEWEST_FAILURES:
        raise NoEstimate("There are too few failures to compare conditions.")
    # The life at a level with no failure has no upper limit, so its lives say nothing of the other effects.
    rows = np.ones(len(lives), dtype=bool)
    for effect, column in contrasts:
        if not effect.failures:
            rows &= column == 0
    design, notes = np.ones((len(lives), 1)), {}
    for index, (effect, column) in enumerate(contrasts):
        wider = np.column_stack((design, column))
        if effect.note or not effect.failures:
            notes[index] = effect.note or "No failures"
        elif np.linalg.matrix_rank(wider[rows & lives.failed]) < wider.shape[1]:
            notes[index] = "Cannot be told apart from the conditions above"
        else:
            design = wider
    coefficients, variances = _regress(lives[rows], design[rows])
    estimates = zip(coefficients[1:].tolist(), np.sqrt(widen * variances[1:]).tolist(), strict=True)
    effects = []
    for index, (effect, _) in enumerate(contrasts):
        names = (effect.factor, effect.level, effect.reference, effect.failures)
        if index in notes:
            effects.append(Effect(*names, note=notes[index]))
            continue
        value, error = next(estimates)
        ratio, low, high = (math.exp(min(value + side * normal_score(level) * error, 700)) for side in (0, -1, 1))
        effects.append(Effect(*names, ratio, low, high, math.erfc(abs(value) / error / math.sqrt(2))))
    return effects


def _contrasts(lives: Lives, factor: Covariate) -> list[tuple[Effect, np.ndarray]]:
    """Each comparison that the factor allows, with its column of the regression."""
    codes = factor.at(lives.places)
    present = np.unique(codes).tolist()
    failures = np.bincount(codes, lives.count * lives.failed, len(factor.levels)).astype(int).tolist()
    if len(present) < 2:
        return []
    values = factor.values[codes]
    given = np.isfinite(values)
    if factor.numeric and len(distinct := np.unique(values[given])) >= _FEWEST_FOR_A_SLOPE:
        low, high = np.percentile(distinct, [25, 75], method="nearest")
        slope = Effect(factor.name, number(high, 4), number(low, 4), lives[given].failures)
        missing = (Effect(factor.name, NOT_GIVEN, number(low, 4), lives[~given].failures), (~given).astype(float))
        return [(slope, np.where(given, (values - low) / (high - low), 0.0)), *([] if given.all() else [missing])]
    if len(present) > MOST_LEVELS:
        note = f"More than {MOST_LEVELS} levels, too many to compare"
        return [(Effect(factor.name, "all", "", lives.failures, note=note), np.zeros(len(lives)))]
    # The usual level is the natural reference, provided that it has failed at all.
    exposure = np.bincount(codes, lives.count * (lives.time - lives.entry))
    reference = max(present, key=lambda code: (failures[code] >= _FEWEST_FAILURES, failures[code] > 0, exposure[code]))
    return [
        (Effect(factor.name, factor.levels[code], factor.levels[reference], failures[code]), (codes == code) * 1.0)
        for code in present
        if code != reference
    ]


@np.errstate(all="ignore")
def _regress(lives: Lives, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of the log scale, and their variances.

    Newton's method works on z = shape × log age − design · offsets, in which the likelihood is concave.
    """
    unit, late = float(lives.time.max()), lives.entry > 0
    ends = np.column_stack((-design, np.log(lives.time / unit)))
    rows = np.vstack((ends, np.column_stack((-design[late], np.log(lives.entry[late] / unit)))))
    signed = np.append(lives.count, -lives.count[late])
    failures, failed_sum = lives.failures, (lives.count * lives.failed) @ ends

    def loglik(point: np.ndarray) -> float:
        return float(failures * np.log(point[-1]) + failed_sum @ point - signed @ np.exp(rows @ point))

    point = np.append(np.zeros(design.shape[1]), 1.0)
    point[0] = math.log(float(lives.count @ (lives.time - lives.entry)) / unit / max(failures, 1))
    for _ in range(60):
        hazards = signed * np.exp(rows @ point)
        gradient, information = failed_sum - hazards @ rows, (rows.T * hazards) @ rows
        gradient[-1] += failures / point[-1]
        information[-1, -1] += failures / point[-1] ** 2
        if not np.isfinite(information).all():
            break
        sizes, directions = np.linalg.eigh(information)
        covariance = directions / np.maximum(np.abs(sizes), 1e-12) @ directions.T
        step = covariance @ gradient
        if step @ gradient < 1e-12 and sizes[0] > 1e-9:
            coefficients = point[:-1] / point[-1]
            slopes = np.column_stack((np.eye(len(coefficients)), -coefficients)) / point[-1]
            return coefficients, np.einsum("ij,jk,ik->i", slopes, covariance, slopes)
        floor = loglik(point) - 1e-9
        point = next((point + step / 2**cut for cut in range(40) if loglik(point + step / 2**cut) >= floor), point)
    raise NoEstimate("These lives are too few, or too alike, to estimate the effects of the conditions.")
