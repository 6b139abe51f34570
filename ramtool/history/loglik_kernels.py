"""What one life adds to a log-likelihood, with its derivatives, compiled for the inner loops.

A row of terms is: value, d/dm, d/ds, d²/dm², d²/dm ds, d²/ds². Here s is the log of the spread, and m is the
location in units of the present spread, so that nothing depends on the unit of time.
"""

import math

import numpy as np
from numba import njit

WEIBULL, LOGNORMAL, NORMAL = 0, 1, 2
TERMS = 6

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


@njit(cache=True)
def _standard(family: int, z: float) -> tuple[float, float, float, float, float, float]:
    """The log reliability and the log hazard of the standardised distribution, each with two derivatives."""
    if family == WEIBULL:
        power = math.exp(min(z, 300.0))
        return -power, -power, -power, z, 1.0, 0.0
    log_density = -0.5 * z * z - _LOG_ROOT_TWO_PI
    if z < 30:
        log_alive = math.log(0.5 * math.erfc(z / math.sqrt(2)))
    else:
        log_alive = log_density - math.log(z + 1 / z - 2 / z**3)
    hazard = math.exp(log_density - log_alive)
    return log_alive, -hazard, -hazard * (hazard - z), log_density - log_alive, hazard - z, hazard * (hazard - z) - 1


@njit(cache=True)
def life_terms(family: int, location: float, log_spread: float, age: float, out: np.ndarray) -> None:
    """Fill `out` with the terms of the log reliability, and after them those of the log hazard."""
    if age <= 0:
        for index in range(2 * TERMS):
            out[index] = 0.0
        out[TERMS] = -math.inf
        return
    value = age if family == NORMAL else math.log(age)
    z = (value - location) * math.exp(-log_spread)
    standard = _standard(family, z)
    for half in range(2):
        slope, curve, at = standard[3 * half + 1], standard[3 * half + 2], TERMS * half
        out[at], out[at + 1], out[at + 2] = standard[3 * half], -slope, -z * slope
        out[at + 3], out[at + 4], out[at + 5] = curve, slope + z * curve, z * (slope + z * curve)
    out[TERMS] -= log_spread + (0.0 if family == NORMAL else value)
    out[TERMS + 2] -= 1


@njit(cache=True)
def log_reliability(family: int, location: float, log_spread: float, age: float) -> float:
    """The first of `life_terms` alone."""
    if age <= 0:
        return 0.0
    z = ((age if family == NORMAL else math.log(age)) - location) * math.exp(-log_spread)
    if family == WEIBULL:
        return -math.exp(min(z, 300.0))
    return math.log(0.5 * math.erfc(z / math.sqrt(2))) if z < 30 else _standard(family, z)[0]


@njit(cache=True)
def log_remaining(family: int, location: float, log_spread: float, age: float) -> float:
    """The log of the integral of the reliability from an age onwards."""
    spread = math.exp(log_spread)
    low = ((age if family == NORMAL else math.log(max(age, 1e-300))) - location) / spread
    # Below this every part is alive.
    start = max(low, -12.0 if family == WEIBULL else -6.0)
    high = math.log(math.exp(min(start, 300.0)) + 25 + 5 * spread) if family == WEIBULL else max(start, 0) + 7
    high += spread if family == LOGNORMAL else 0.0
    total = 0.0
    if start > low:
        total = (location + spread * start if family == NORMAL else math.exp(location + spread * start)) - age
    for index in range(len(_NODES)):
        z = start + (high - start) * (_NODES[index] + 1) / 2
        stretch = log_spread + (0.0 if family == NORMAL else location + spread * z)
        total += _WEIGHTS[index] * (high - start) / 2 * math.exp(_standard(family, z)[0] + stretch)
    return math.log(max(total, 1e-300))


@njit(cache=True)
def remaining_life_terms(family: int, location: float, log_spread: float, hours: float, out: np.ndarray) -> None:
    """As `life_terms`, to first order, for a part met at a random moment of its life and followed for `hours`."""
    life_terms(family, location, log_spread, hours, out)
    step = 1e-5
    beyond = log_remaining(family, location, log_spread, hours)
    mean = log_remaining(family, location, log_spread, 0.0)
    for index in range(3):
        new_beyond, new_mean = beyond, mean
        if index:
            moved = location + (step * math.exp(log_spread) if index == 1 else 0.0)
            widened = log_spread + (step if index == 2 else 0.0)
            new_beyond = (log_remaining(family, moved, widened, hours) - beyond) / step
            new_mean = (log_remaining(family, moved, widened, 0.0) - mean) / step
        out[TERMS + index] = out[index] - new_beyond
        out[index] = new_beyond - new_mean


@njit(cache=True)
def certain_terms(family: int, locations: np.ndarray, log_spread: float, lives: np.ndarray) -> np.ndarray:
    """The terms of each group. A row of `lives` holds time, entry, count, whether it failed, and its group."""
    totals, terms = np.zeros((len(locations), TERMS)), np.empty(2 * TERMS)
    for row in range(len(lives)):
        count, group = lives[row, 2], int(lives[row, 4])
        life_terms(family, locations[group], log_spread, lives[row, 0], terms)
        for index in range(TERMS):
            totals[group, index] += count * (terms[index] + (terms[TERMS + index] if lives[row, 3] else 0.0))
        if lives[row, 1] > 0:
            life_terms(family, locations[group], log_spread, lives[row, 1], terms)
            for index in range(TERMS):
                totals[group, index] -= count * terms[index]
    return totals
