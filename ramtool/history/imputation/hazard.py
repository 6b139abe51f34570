"""The hazard of the models that imputation fits, in ages divided by the group's scale.

A model's shape parameters are the logs of: the wear-out mode's spread, the early mode's whole cumulative hazard, its
time scale, and the random mode's rate. A model with one mode ignores the last three.
"""

import math

import numpy as np
from numba import njit

# A model's number modulo BATHTUB is its main mode, and from BATHTUB on it has the other two modes as well.
# NO_WEAR_OUT is a Weibull that differs only in its prior.
WEIBULL, LOGNORMAL, NO_WEAR_OUT, BATHTUB, MODEL_COUNT = 0, 1, 2, 3, 6
SPREAD, EARLY, EARLY_SCALE, RANDOM = range(4)
SHAPES = 4

# A table has its knots at _REACH × (k / _KNOTS)⁴, and a level hazard beyond them.
_KNOTS, _REACH = 256, 16.0
_LARGEST_EXPONENT = 40.0


@njit(cache=True, inline="always")
def _wear_out(model: int, spread: float, age: float) -> tuple[float, float, float, float]:
    """The cumulative hazard and the hazard; the score of the age, and the slope of the log hazard in that score."""
    score = math.log(age) / spread
    if model % BATHTUB != LOGNORMAL:
        power = math.exp(min(score, _LARGEST_EXPONENT))
        return power, power / (spread * age), score, 1.0
    score = min(score, 30.0)
    alive = 0.5 * math.erfc(score / math.sqrt(2))
    hazard = math.exp(-0.5 * score * score) / math.sqrt(2 * math.pi) / alive
    return -math.log(alive), hazard / (spread * age), score, hazard - score


@njit(cache=True, inline="always")
def hazard_terms(model: int, shapes: np.ndarray, age: float, slopes: np.ndarray) -> float:
    """The hazard. `shapes` are not logs here. `slopes` gets its derivatives in the log scale and in their logs."""
    _, wear, score, bend = _wear_out(model, shapes[SPREAD], age)
    slopes[0], slopes[1 + SPREAD] = -wear * bend / shapes[SPREAD], -wear * (1 + score * bend)
    early = random = faded = 0.0
    if model >= BATHTUB:
        faded = age / shapes[EARLY_SCALE]
        early, random = shapes[EARLY] / shapes[EARLY_SCALE] * math.exp(-faded), shapes[RANDOM]
    slopes[0] += early * (faded - 1) - random
    slopes[1 + EARLY], slopes[1 + EARLY_SCALE], slopes[1 + RANDOM] = early, early * (faded - 1), random
    return wear + early + random + 1e-100


@njit(cache=True)
def hazard_tables(models: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """For each part and knot: the age, the cumulative hazard, and the mean hazard up to the next knot."""
    tables = np.zeros((len(models), _KNOTS + 1, 3))
    for part in range(len(models)):
        spread, early = math.exp(shapes[part, SPREAD]), math.exp(shapes[part, EARLY])
        early_scale, random = math.exp(shapes[part, EARLY_SCALE]), math.exp(shapes[part, RANDOM])
        for knot in range(1, _KNOTS + 1):
            age = _REACH * (knot / _KNOTS) ** 4
            total = _wear_out(models[part], spread, age)[0]
            if models[part] >= BATHTUB:
                total += random * age - early * math.expm1(-age / early_scale)
            tables[part, knot, 0], tables[part, knot, 1] = age, total
            rate = max((total - tables[part, knot - 1, 1]) / (age - tables[part, knot - 1, 0]), 1e-12)
            tables[part, knot - 1, 2] = tables[part, knot, 2] = rate
    return tables


@njit(cache=True, inline="always")
def look_up(table: np.ndarray, age: float) -> tuple[float, float]:
    """The cumulative hazard and the hazard at an age of zero or more."""
    knot = int(min(math.sqrt(math.sqrt(age / _REACH)), 1.0) * _KNOTS)
    return table[knot, 1] + table[knot, 2] * (age - table[knot, 0]), table[knot, 2]


@njit(cache=True)
def draw_life(table: np.ndarray) -> float:
    target, low, high = -math.log(1 - np.random.random()), 0, _KNOTS + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[middle, 1] <= target else (low, middle)
    return table[low, 0] + (target - table[low, 1]) / table[low, 2]
