"""The likelihood of a pool's events after a renewal of all its sockets, by which hidden times are drawn.

The sockets are followed as expected numbers by time of fitting (a mean-field filter). That is exact for one socket.
"""

import math

import numpy as np
from numba import njit

from ramtool.history.imputation.hazard import look_up
from ramtool.history.imputation.pools import HOURS, OUTCOME, QUANTITY
from ramtool.history.life_table import FAILED, REPLACED

MOST_COHORTS = 48
# Columns of `cohorts`, a scratch array of MOST_COHORTS rows.
_FITTED, _NUMBER, _CUMULATIVE, _HAZARD = range(4)
# Time that is not on record is followed for at most this many scales, in at most this many steps.
_UNRECORDED_SCALES, _UNRECORDED_STEPS = 4.0, 16


@njit(cache=True, inline="always")
def _add_cohort(cohorts: np.ndarray, size: int, fitted: float, number: float) -> int:
    if size == MOST_COHORTS:
        least = 0
        for cohort in range(size - 1):
            least = cohort if cohorts[cohort, _NUMBER] < cohorts[least, _NUMBER] else least
        cohorts[least + 1, _NUMBER] += cohorts[least, _NUMBER]
        size -= 1
        for cohort in range(least, size):
            for column in range(4):
                cohorts[cohort, column] = cohorts[cohort + 1, column]
    cohorts[size, _FITTED], cohorts[size, _NUMBER] = fitted, number
    cohorts[size, _CUMULATIVE] = cohorts[size, _HAZARD] = 0.0
    return size + 1


@njit(cache=True, error_model="numpy")
def add_logliks(
    table: np.ndarray,
    scale: float,
    sockets: int,
    line: np.ndarray,
    born: float,
    recorded: float,
    ends: np.ndarray,
    out: np.ndarray,
    cohorts: np.ndarray,
) -> None:
    """Add to `out` the log-likelihood of the timeline from `born` to each of the rising `ends`."""
    row, high = 0, len(line)
    while row < high:
        middle = (row + high) // 2
        row, high = (middle + 1, high) if line[middle, HOURS] <= born else (row, middle)
    now = max(born, recorded - _UNRECORDED_SCALES * scale)
    size, total = _add_cohort(cohorts, 0, now, sockets), 0.0
    if now < recorded:
        steps = min(_UNRECORDED_STEPS, int(8 * (recorded - now) / scale) + 1)
        step = (recorded - now) / steps
        for _ in range(steps):
            now, failed = now + step, 0.0
            for cohort in range(size):
                cumulative = look_up(table, (now - cohorts[cohort, _FITTED]) / scale)[0]
                lost = -cohorts[cohort, _NUMBER] * math.expm1(cohorts[cohort, _CUMULATIVE] - cumulative)
                cohorts[cohort, _NUMBER], cohorts[cohort, _CUMULATIVE] = cohorts[cohort, _NUMBER] - lost, cumulative
                failed += lost
            size = _add_cohort(cohorts, size, now - step / 2, failed)
            cohorts[size - 1, _CUMULATIVE] = look_up(table, step / 2 / scale)[0]
        now = recorded

    end = 0
    while end < len(ends) and ends[end] < now:
        end += 1
    while end < len(ends):
        event = row < len(line) and line[row, HOURS] <= ends[end]
        now, alive = max(now, line[row, HOURS] if event else ends[end]), 0.0
        uncertain = sockets == 1 and size > 1
        for cohort in range(size):
            age = (now - cohorts[cohort, _FITTED]) / scale
            cumulative, hazard = look_up(table, age)
            rise = cumulative - cohorts[cohort, _CUMULATIVE]
            cohorts[cohort, _CUMULATIVE], cohorts[cohort, _HAZARD] = cumulative, hazard if age > 0 else 0.0
            if uncertain:
                cohorts[cohort, _NUMBER] *= math.exp(-min(rise, 200.0))
                alive += cohorts[cohort, _NUMBER]
            else:
                total -= cohorts[cohort, _NUMBER] * rise
        if uncertain:
            total += math.log(alive)
            for cohort in range(size):
                cohorts[cohort, _NUMBER] /= alive
        if not event:
            out[end] += total
            end += 1
            continue

        outcome, quantity = line[row, OUTCOME], min(line[row, QUANTITY], sockets)
        row, intensity, left = row + 1, 0.0, 0.0
        for cohort in range(size):
            intensity += cohorts[cohort, _NUMBER] * cohorts[cohort, _HAZARD]
        if outcome != REPLACED and intensity > 0:
            total += quantity * math.log(intensity / scale)
        if outcome not in (FAILED, REPLACED):
            continue
        if quantity == sockets:
            size = 0
        for cohort in range(size):
            if outcome == FAILED and intensity > 0:
                cohorts[cohort, _NUMBER] *= max(1 - quantity * cohorts[cohort, _HAZARD] / intensity, 1e-6)
            left += cohorts[cohort, _NUMBER]
        for cohort in range(size):
            cohorts[cohort, _NUMBER] *= (sockets - quantity) / left
        size = _add_cohort(cohorts, size, now, quantity)
