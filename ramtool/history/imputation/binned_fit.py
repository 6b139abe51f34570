"""Posterior modes of the models of `hazard`, from failures and exposure counted in classes of age.

Groups of a part differ only in scale. A part's parameters are the log scale of each group, then the shapes.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from ramtool.history.imputation.hazard import BATHTUB, SHAPES, hazard_terms
from ramtool.history.imputation.life_counts import CLASSES, EXPOSURE, EXPOSURE_AGES, FAILURES, LifeCounts

# Weibull shapes from 0.1 to 30, and to 10 in a bathtub, whose wear-out could else close in on a single failure.
_WIDEST, _SHARPEST, _SHARPEST_BATHTUB = math.log(10), -math.log(30), -math.log(10)
_LONGEST_STEP = 1.0


@dataclass(frozen=True, eq=False)
class NormalPriors:
    """One row for each fit."""

    mean: np.ndarray
    precision: np.ndarray


@dataclass(frozen=True, eq=False)
class Modes:
    """One row for each fit."""

    parameters: np.ndarray
    loglik: np.ndarray
    # Of the likelihood alone.
    information: np.ndarray
    # The log marginal likelihood, by Laplace's approximation.
    evidence: np.ndarray


def likelihood_terms(
    counts: LifeCounts, rows: np.ndarray, models: np.ndarray, parameters: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log-likelihood, the score and the information of each fit, whose counts `rows` picks."""
    # With None, numba leaves out the code for undated failures, which most fleets never need.
    undated = counts.undated_arrays if len(counts.undated.amounts) else None
    return _terms(counts.binned, undated, rows, models, parameters)


@njit(cache=True, error_model="numpy")
def _terms(
    counts: np.ndarray,
    undated: tuple[np.ndarray, ...] | None,
    rows: np.ndarray,
    models: np.ndarray,
    parameters: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    fits, size = parameters.shape
    groups = size - SHAPES
    loglik, score, information = np.zeros(fits), np.zeros((fits, size)), np.zeros((fits, size, size))
    slopes, shapes, products = np.empty(1 + SHAPES), np.empty(SHAPES), np.empty((size, size))
    # The slopes of each class's hazard, and then the hazard.
    by_class = np.zeros((CLASSES, 2 + SHAPES))
    for fit in range(fits):
        for shape in range(SHAPES):
            shapes[shape] = math.exp(parameters[fit, groups + shape])
        first, failures, any_undated = rows[fit] * groups, 0.0, False
        if undated is not None:
            any_undated, products[:] = undated[1][first + groups] > undated[1][first], 0.0
        for group in range(groups):
            scale, own = math.exp(parameters[fit, group]), counts[rows[fit], group]
            for number in range(CLASSES):
                for column in (FAILURES, EXPOSURE):
                    amount = own[number, column]
                    if amount <= 1e-9 or own[number, column + 1] <= 0:
                        continue
                    hazard = hazard_terms(models[fit], shapes, own[number, column + 1] / amount / scale, slopes)
                    weight = amount / hazard if column == FAILURES else -amount / scale
                    loglik[fit] += amount * math.log(hazard / scale) if column == FAILURES else weight * hazard
                    for one in range(1 + SHAPES):
                        score[fit, groups + one - 1 if one else group] += weight * slopes[one]
                    if column == EXPOSURE:
                        _add_product(information[fit], group, slopes, -weight / hazard)
                        for one in range(2 + SHAPES if any_undated else 0):
                            by_class[number, one] = slopes[one] if one <= SHAPES else hazard
                    elif undated is not None:
                        _add_product(products, group, slopes, weight / hazard)
                        failures += amount
            if undated is not None:
                _fill_classes(by_class, own)
                gain, amount = _add_undated(undated, first + group, group, by_class, score[fit], products)
                loglik[fit], failures = loglik[fit] + gain - amount * math.log(scale), failures + amount
        # The expected information would take every age as known. So the failures' own scores give it, and the
        # expected one counts as one failure more.
        for one in range(size if any_undated else 0):
            for other in range(size):
                information[fit, one, other] = products[one, other] + information[fit, one, other] / (failures + 1)
        # Far from the maximum the information is so vast that rounding would leave it singular.
        for one in range(size):
            information[fit, one, one] *= 1 + 1e-9
    return loglik, score, information


@njit(cache=True, inline="always")
def _add_product(matrix: np.ndarray, group: int, slopes: np.ndarray, weight: float) -> None:
    groups = len(matrix) - SHAPES
    for one in range(1 + SHAPES):
        at, share = groups + one - 1 if one else group, weight * slopes[one]
        for other in range(1 + SHAPES if share else 0):
            matrix[at, groups + other - 1 if other else group] += share * slopes[other]


@njit(cache=True)
def _fill_classes(by_class: np.ndarray, counts: np.ndarray) -> None:
    """A class with no exposure takes the hazard of the last one below that has some, or else of the first."""
    source = 0
    while source < CLASSES and not (counts[source, EXPOSURE] > 1e-9 and counts[source, EXPOSURE_AGES] > 0):
        source += 1
    for number in range(CLASSES):
        source = number if counts[number, EXPOSURE] > 1e-9 and counts[number, EXPOSURE_AGES] > 0 else source
        for one in range(2 + SHAPES):
            by_class[number, one] = by_class[source, one] if source < CLASSES else 0.0


@njit(cache=True, error_model="numpy")
def _add_undated(
    undated: tuple[np.ndarray, ...],
    stratum: int,
    group: int,
    by_class: np.ndarray,
    score: np.ndarray,
    products: np.ndarray,
) -> tuple[float, float]:
    """Add the scores of a stratum's undated failures, and return their log-likelihood and their amount."""
    order, firsts, starts, amounts, classes, weights = undated
    loglik, total, sums, groups = 0.0, 0.0, np.empty(2 + SHAPES), len(score) - SHAPES
    for failure in order[firsts[stratum] : firsts[stratum + 1]]:
        sums[:] = 0.0
        for entry in range(starts[failure], starts[failure + 1]):
            for one in range(2 + SHAPES):
                sums[one] += weights[entry] * by_class[classes[entry], one]
        amount, hazard = amounts[failure], sums[1 + SHAPES]
        if hazard <= 0:
            continue
        loglik, total = loglik + amount * math.log(hazard), total + amount
        for one in range(1 + SHAPES):
            sums[one] /= hazard
            score[groups + one - 1 if one else group] += amount * sums[one]
        _add_product(products, group, sums, amount)
    return loglik, total


def maximise(
    counts: LifeCounts,
    rows: np.ndarray,
    models: np.ndarray,
    start: np.ndarray,
    priors: NormalPriors,
    steps: int,
    tolerance: float,
) -> Modes:
    """Fisher scoring, for all the fits at once."""

    def terms(fits: np.ndarray, point: np.ndarray) -> tuple[np.ndarray, ...]:
        loglik, score, information = likelihood_terms(counts, rows[fits], models[fits], point)
        pull = np.einsum("fij,fj->fi", priors.precision[fits], point - priors.mean[fits])
        value = loglik - ((point - priors.mean[fits]) * pull).sum(axis=1) / 2
        return value, loglik, score - pull, information

    active, point, length = np.arange(len(rows)), start.copy(), np.ones(len(rows))
    sharpest = np.where(models >= BATHTUB, _SHARPEST_BATHTUB, _SHARPEST)
    value, loglik, score, information = terms(active, point)
    for _ in range(steps):
        step = np.linalg.solve(information[active] + priors.precision[active], score[active, :, None])[..., 0]
        going = (step * score[active]).sum(axis=1) * length[active] > tolerance
        active, step = active[going], step[going]
        if not len(active):
            break
        step *= (length[active] / np.maximum(np.abs(step).max(axis=1) / _LONGEST_STEP, 1))[:, None]
        step[:, -SHAPES] = (
            np.clip(point[active, -SHAPES] + step[:, -SHAPES], sharpest[active], _WIDEST) - point[active, -SHAPES]
        )
        trial = terms(active, point[active] + step)
        better = trial[0] > value[active]
        moved = active[better]
        point[moved] += step[better]
        for kept, new in zip((value, loglik, score, information), trial, strict=True):
            kept[moved] = new[better]
        length[active] = np.where(better, np.minimum(2 * length[active], 1), length[active] / 4)
    widths = np.linalg.slogdet(priors.precision)[1] - np.linalg.slogdet(information + priors.precision)[1]
    return Modes(point, loglik, information, value + widths / 2)
