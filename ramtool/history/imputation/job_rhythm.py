"""The true times of a task's late-booked jobs, from their rhythm: a Kalman filter and smoother over several readings.

Each job comes about one gap after the last, and is booked with an error of its own. A reading says how many jobs
went unrecorded before each booking. A few bookings are extra work, and now and then the rhythm starts afresh.
"""

import math

import numpy as np
from numba import njit

_READINGS = 5
# The chance of extra work and of a fresh start, and how they are marked in place of a number of gaps.
_IRREGULAR, _EXTRA, _AFRESH = 0.005, 0, -1
# Readings that put the last job within this share of a gap have the same future, and are merged.
_ALIKE = 0.2
# Columns of a reading. BEST is the weight of its likeliest past, and SUM that of all.
_MEAN, _VARIANCE, _BEST, _SUM, _PARENT, _GAPS = range(6)


@njit(cache=True, inline="always")
def _offer(readings: np.ndarray, gap: float, new: tuple[float, float, float, float, float, float]) -> None:
    place, merged = 0, 0.0
    for other in range(_READINGS):
        if readings[other, _SUM] > 0 and abs(readings[other, _MEAN] - new[_MEAN]) < _ALIKE * gap:
            place, merged = other, readings[other, _SUM]
            readings[place, _SUM] += new[_SUM]
            break
        place = other if readings[other, _BEST] < readings[place, _BEST] else place
    if new[_BEST] > readings[place, _BEST]:
        for column in range(6):
            readings[place, column] = new[column]
        readings[place, _SUM] += merged


@njit(cache=True, error_model="numpy")
def _filter(
    booked: np.ndarray, variances: np.ndarray, gap: float, scatter: float, missing: float, readings: np.ndarray
) -> float:
    """Fill the readings after each booking, and return the log-likelihood."""
    readings[:] = 0.0
    _offer(readings[0], gap, (booked[0], variances[0], 1.0, 1.0, 0.0, float(_AFRESH)))
    loglik, by_chance = 0.0, _IRREGULAR / gap
    for job in range(1, len(booked)):
        now = readings[job]
        for parent in range(_READINGS):
            mean, variance = readings[job - 1, parent, _MEAN], readings[job - 1, parent, _VARIANCE]
            best, whole = readings[job - 1, parent, _BEST], readings[job - 1, parent, _SUM]
            if best < 1e-6:
                continue
            fewest = max(1, int((booked[job] - mean) / gap) - 1)
            for gaps in range(fewest, fewest + 3):
                ahead, error = variance + gaps * (scatter * gap) ** 2, booked[job] - mean - gaps * gap
                spread = ahead + variances[job]
                chance = math.exp(-(error**2) / (2 * spread)) / math.sqrt(2 * math.pi * spread)
                chance *= (1 - missing) * missing ** (gaps - 1)
                moved, left = booked[job] - error * variances[job] / spread, ahead * variances[job] / spread
                _offer(now, gap, (moved, left, best * chance, whole * chance, float(parent), float(gaps)))
            best, whole = best * by_chance, whole * by_chance
            _offer(now, gap, (mean, variance, best, whole, float(parent), float(_EXTRA)))
            _offer(now, gap, (booked[job], variances[job], best, whole, float(parent), float(_AFRESH)))
        best = whole = 0.0
        for reading in range(_READINGS):
            best, whole = max(best, now[reading, _BEST]), whole + now[reading, _SUM]
        for reading in range(_READINGS):
            now[reading, _BEST], now[reading, _SUM] = now[reading, _BEST] / best, now[reading, _SUM] / whole
        loglik += math.log(whole)
    return loglik


@njit(cache=True, error_model="numpy")
def follow_rhythm(
    booked: np.ndarray, variances: np.ndarray, starts: np.ndarray, gaps: np.ndarray, scatter: float, missing: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cycle's log-likelihood; and the mean and variance of each job's time, under the likeliest reading.

    `starts` has the first job of each cycle and the end of the last. A cycle whose gap is NaN is left as it is.
    `scatter` is a gap's standard deviation over its mean, and `missing` the share of jobs that are not on record.
    """
    logliks, means, left = np.zeros(len(gaps)), booked.copy(), variances.copy()
    readings = np.empty((len(booked), _READINGS, 6))
    for cycle in range(len(gaps)):
        first, last, gap = starts[cycle], starts[cycle + 1], gaps[cycle]
        if last - first < 2 or math.isnan(gap):
            continue
        own = slice(first, last)
        logliks[cycle] = _filter(booked[own], variances[own], gap, scatter, missing, readings[own])
        reading, later, steps = int(np.argmax(readings[last - 1, :, _BEST])), 0, float(_AFRESH)
        for job in range(last - 1, first - 1, -1):
            state = readings[job, reading]
            reading = int(state[_PARENT])
            if state[_GAPS] == _EXTRA:
                continue
            means[job], left[job] = state[_MEAN], state[_VARIANCE]
            if steps != _AFRESH:
                ahead = state[_VARIANCE] + steps * (scatter * gap) ** 2
                gain = state[_VARIANCE] / ahead
                means[job] += gain * (means[later] - state[_MEAN] - steps * gap)
                left[job] += gain**2 * (left[later] - ahead)
            later, steps = job, state[_GAPS]
    return logliks, means, left
