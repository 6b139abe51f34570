"""The compiled inspection loop. It only counts what happens; `simulation.py` puts the costs on the counts."""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from ramtool.policies.condition_based.system import Draws, Floats

# The rows of `table`, each by component.
SHAPE, SCALE, FAILURE, SHOCK_LOCATION, SHOCK_SCALE, PREVENTIVE_LIMIT, ECONOMIC_LIMIT, STRUCTURAL_LIMIT = range(8)
# The rows of `counts`.
CORRECTIVE, PREVENTIVE, ECONOMIC, STRUCTURAL, SHOCKED = range(5)
_BISECTIONS = 8

compiled = numba.njit(cache=True, nogil=True, error_model="numpy")


@compiled
def symmetric_beta(shape: float, x: float, y: float) -> float:
    """Beta(shape, shape) from two standard normal draws, by way of the polar method for Student's t.

    It is exact for any shape and never rejects, which makes it several times as fast as `Generator.beta` below 1.
    """
    radius = math.exp(-0.5 * (x * x + y * y) / shape)
    return 0.5 + 0.5 * x * math.sqrt((1 - radius) / (x * x + radius * y * y))


@compiled
def _failure_share(before: float, after: float, level: float, shape: float, bridge: np.random.Generator) -> float:
    """The share of the interval at which wear crossed `level`, by bisecting the gamma bridge."""
    if before >= level:
        return 0.0
    start, width = 0.0, 1.0
    for _ in range(_BISECTIONS):
        width /= 2
        middle = before + (after - before) * symmetric_beta(
            shape * width, bridge.standard_normal(), bridge.standard_normal()
        )
        later = middle < level
        before, after = middle if later else before, after if later else middle
        start += width * later
    return start + width / 2


@compiled
def inspect(
    levels: Floats,
    wear: Draws,
    shocks: Draws,
    table: Floats,
    path_starts: NDArray[np.uint32],
    paths: NDArray[np.uint32],
    bridge: np.random.Generator,
    counts: NDArray[np.int64],
    scratch: NDArray[np.uint32],
) -> tuple[int, float]:
    """Run one inspection for each row of standard gamma draws in `wear`, moving `levels` on and adding to `counts`.

    Returns the number of stops, and the time spent failed as a number of intervals. `scratch` is four rows of zeros,
    one longer than `levels`. Lists grow by `size += condition`, since a branch on random wear is mispredicted.
    """
    replaced, removed, replaced_at, removed_at = scratch[0], scratch[1], scratch[2], scratch[3]
    stops, failed_time = 0, 0.0
    for row in range(len(wear)):
        chosen, due = 0, False
        for i in range(len(levels)):
            level = levels[i] + table[SCALE, i] * wear[row, i]
            levels[i] = level
            due |= level >= table[PREVENTIVE_LIMIT, i]
            replaced[chosen] = i
            chosen += level >= table[ECONOMIC_LIMIT, i]
        if not due:
            continue
        stops += 1

        earliest, opened = 1.0, 0
        for k in range(chosen):
            i = replaced[k]
            replaced_at[i] = stops
            if levels[i] >= table[FAILURE, i]:
                counts[CORRECTIVE, i] += 1
                before = levels[i] - table[SCALE, i] * wear[row, i]
                earliest = min(earliest, _failure_share(before, levels[i], table[FAILURE, i], table[SHAPE, i], bridge))
            else:
                counts[PREVENTIVE + (levels[i] < table[PREVENTIVE_LIMIT, i]), i] += 1
            for entry in range(path_starts[i], path_starts[i + 1]):
                removed[opened] = paths[entry]
                opened += removed_at[paths[entry]] != stops
                removed_at[paths[entry]] = stops
        failed_time += 1.0 - earliest

        total = chosen
        for k in range(opened):
            j = removed[k]
            replaced[total] = j
            total += (replaced_at[j] != stops) & (levels[j] >= table[STRUCTURAL_LIMIT, j])
        for k in range(chosen, total):
            i = replaced[k]
            replaced_at[i] = stops
            counts[STRUCTURAL, i] += 1
            for entry in range(path_starts[i], path_starts[i + 1]):
                removed[opened] = paths[entry]
                opened += removed_at[paths[entry]] != stops
                removed_at[paths[entry]] = stops

        for k in range(opened):
            j = removed[k]
            levels[j] += table[SHOCK_LOCATION, j] + table[SHOCK_SCALE, j] * shocks[row, j]
            counts[SHOCKED, j] += replaced_at[j] != stops
        for k in range(total):
            levels[replaced[k]] = 0.0
    return stops, failed_time
