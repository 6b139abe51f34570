"""Reading a cost curve that is known at a grid of ages, of which the last may be infinite."""

import math
from functools import lru_cache

import numpy as np

from ramtool.policies.revision import LEVEL
from ramtool.policies.unit_expected_cost import LEAST_GAIN, NEAR_OPTIMAL

# Ten doublings either way from today's interval, in finer steps near it.
_DOUBLINGS = np.concatenate([np.arange(-10, -4, 1 / 4), np.arange(-4, 4, 1 / 8), np.arange(4, 10.1, 1 / 4)])


@lru_cache(maxsize=256)
def age_grid(centre: float, *also: float) -> np.ndarray:
    """Ages round `centre`, with `centre` itself, the ages in `also`, and infinity."""
    ages = centre * 2**_DOUBLINGS
    for age in also:
        # Two grid points that nearly coincide would spoil interpolation.
        ages = ages[(np.abs(ages / age - 1) > 0.01) | (ages == centre)]
    ages = np.unique([*ages, *also, math.inf])
    ages.flags.writeable = False
    return ages


def cheapest_ages(ages: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """For each row of `rates`, the age of least cost, between the grid points; infinite unless it beats that age."""
    finite = len(ages) - math.isinf(ages[-1])
    best = rates[:, :finite].argmin(axis=1)
    found, rows = ages[best], np.arange(len(rates))
    least = rates[rows, best]
    if finite >= 3:
        # At either end, a neighbour is the best age itself, and its distance is 0.
        below, above = np.maximum(best - 1, 0), np.minimum(best + 1, finite - 1)
        logs = np.log(ages[:finite])
        here = logs[best]
        left, right = logs[below] - here, logs[above] - here
        fall, rise = (rates[rows, below] - least) * right, (rates[rows, above] - least) * left
        bend = rise - fall
        vertex = np.divide(rise * left - fall * right, 2 * bend, out=np.zeros(len(rows)), where=bend < 0)
        found = found * np.exp(vertex)
    if finite < len(ages):
        found[least >= (1 - LEAST_GAIN) * rates[:, -1]] = math.inf
    return found


def cheapest_age(ages: np.ndarray, rates: np.ndarray) -> float:
    return float(cheapest_ages(ages, rates[None])[0])


def bounds(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends of the central `LEVEL` of the scenarios (rows). Not `np.quantile`, which cannot take infinities."""
    ordered, tail = np.sort(values, axis=0), int(len(values) * (1 - LEVEL) / 2)
    return ordered[tail], ordered[-1 - tail]


def bounds_round(values: np.ndarray, estimate: float) -> tuple[float, float]:
    low, high = bounds(values)
    return min(float(low), estimate), max(float(high), estimate)


def near_optimal(ages: np.ndarray, rates: np.ndarray, optimum: float, least: float) -> tuple[float, float]:
    """The unbroken range round `optimum` that costs at most `NEAR_OPTIMAL` more than `least`."""
    ceiling = (1 + NEAR_OPTIMAL) * least

    def edge(outward: np.ndarray) -> float:
        age, rate = optimum, least
        for next_age, next_rate in zip(ages[outward].tolist(), rates[outward].tolist(), strict=True):
            if next_rate > ceiling:
                if math.isinf(age) or math.isinf(next_age):
                    return min(age, next_age)
                return age * (next_age / age) ** ((ceiling - rate) / (next_rate - rate))
            age, rate = next_age, next_rate
        return age

    return edge(np.flatnonzero(ages < optimum)[::-1]), edge(np.flatnonzero(ages > optimum))
