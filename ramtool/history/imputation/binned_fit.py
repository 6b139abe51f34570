"""Posterior modes of the models of `hazard`, from failures and exposure counted in classes of age.

Counts add up over imputations, so their mean gives the E step. Groups of a part differ only in scale. A part's
parameters are the log scale of each group, then the shapes.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from ramtool.history.imputation.hazard import BATHTUB, SHAPES, hazard_terms
from ramtool.history.imputation.life_sampler import AGE, AGE_UNKNOWN, COUNT, ENDING, FIT_FROM, GUESSED, SOCKET
from ramtool.history.life_table import FAILED, REPAIRED

CLASSES = 64
# Columns of the counts. The hazard is read at each class's mean age of failure and of exposure.
FAILURES, FAILURE_AGES, EXPOSURE, EXPOSURE_AGES = range(4)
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


@njit(cache=True)
def count_lives(lives: np.ndarray, strata: np.ndarray, oldest: np.ndarray) -> np.ndarray:
    """`strata` has each socket's row in the result. A row's classes end at `oldest` × (k / CLASSES)⁴."""
    counts = np.zeros((len(oldest), CLASSES, 4))
    for row in range(len(lives)):
        if lives[row, GUESSED] == AGE_UNKNOWN or lives[row, AGE] <= lives[row, FIT_FROM]:
            continue
        stratum = strata[int(lives[row, SOCKET])]
        age, low, count, reach = lives[row, AGE], lives[row, FIT_FROM], lives[row, COUNT], oldest[stratum]
        last = int(min(math.sqrt(math.sqrt(age / reach)) * CLASSES, CLASSES - 1))
        for number in range(int(min(math.sqrt(math.sqrt(low / reach)) * CLASSES, last)), last + 1):
            high = age if number == last else max(reach * ((number + 1) / CLASSES) ** 4, low)
            counts[stratum, number, EXPOSURE] += count * (high - low)
            counts[stratum, number, EXPOSURE_AGES] += count * (high - low) * (high + low) / 2
            low = high
        if lives[row, ENDING] in (FAILED, REPAIRED):
            counts[stratum, last, FAILURES] += count
            counts[stratum, last, FAILURE_AGES] += count * age
    return counts


def oldest_ages(lives: np.ndarray, owners: np.ndarray, size: int) -> np.ndarray:
    """For `count_lives`, by each socket's owner: a little beyond these lives, to hold those of other imputations."""
    oldest = np.full(size, 1e-6)
    np.maximum.at(oldest, owners[lives[:, SOCKET].astype(np.intp)], lives[:, AGE])
    return 1.25 * oldest


def log_oldest(counts: np.ndarray) -> np.ndarray:
    """The log of about the oldest age in each row of counts by group and class."""
    ages = counts[..., EXPOSURE_AGES] / np.maximum(counts[..., EXPOSURE], 1e-9)
    return np.log(np.maximum(ages.max(axis=(1, 2)), 1e-6))


@njit(cache=True, error_model="numpy")
def likelihood_terms(
    counts: np.ndarray, rows: np.ndarray, models: np.ndarray, parameters: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log-likelihood, the score and the expected information of each fit, whose counts `rows` picks."""
    fits, size = parameters.shape
    groups = size - SHAPES
    loglik, score, information = np.zeros(fits), np.zeros((fits, size)), np.zeros((fits, size, size))
    slopes, shapes = np.empty(1 + SHAPES), np.empty(SHAPES)
    for fit in range(fits):
        for shape in range(SHAPES):
            shapes[shape] = math.exp(parameters[fit, groups + shape])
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
                        at = groups + one - 1 if one else group
                        score[fit, at] += weight * slopes[one]
                        share = -weight * slopes[one] / hazard
                        for other in range(1 + SHAPES if column == EXPOSURE and share else 0):
                            information[fit, at, groups + other - 1 if other else group] += share * slopes[other]
        # Far from the maximum the information is so vast that rounding would leave it singular.
        for one in range(size):
            information[fit, one, one] *= 1 + 1e-9
    return loglik, score, information


def maximise(
    counts: np.ndarray,
    rows: np.ndarray,
    models: np.ndarray,
    start: np.ndarray,
    priors: NormalPriors,
    steps: int,
    tolerance: float,
) -> Modes:
    """Fisher scoring, for all the fits at once. `counts` is indexed by row, group and class."""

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
