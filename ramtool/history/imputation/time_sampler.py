"""Draws the true times of late-booked failures near a job, which may have come before or after them (Metropolis)."""

import math

import numpy as np
from numba import njit

from ramtool.history.imputation.pool_likelihood import MOST_COHORTS, add_logliks
from ramtool.history.imputation.pools import (
    CLOSES,
    ERROR,
    FIRST_EVENT,
    FIRST_SOCKET,
    HOURS,
    LAST_EVENT,
    LAST_SOCKET,
    OPENS,
    OUTCOME,
    PART,
    QUANTITY,
    RECORDED,
    ROW,
    settle,
)
from ramtool.history.life_table import FAILED, REPLACED

# A failure is moved if a job is booked within this many standard deviations of it.
_NEAR = 3.5
_PROPOSALS, _MOST_EVENTS = 2, 1000


@njit(cache=True, error_model="numpy")
def draw_times(
    index: np.ndarray,
    times: np.ndarray,
    events: np.ndarray,
    hours: np.ndarray,
    lines: np.ndarray,
    firsts: np.ndarray,
    born: np.ndarray,
    tables: np.ndarray,
    scales: np.ndarray,
    seed: int,
) -> None:
    """Change `hours` and the timelines in place."""
    np.random.seed(seed)
    cohorts, end, loglik = np.empty((MOST_COHORTS, 4)), np.empty(1), np.empty(2)
    for pool in range(len(index)):
        line, table = lines[firsts[pool] : firsts[pool + 1]], tables[index[pool, PART]]
        sockets, scale = index[pool, LAST_SOCKET] - index[pool, FIRST_SOCKET], scales[index[pool, FIRST_SOCKET]]
        for event in range(index[pool, FIRST_EVENT], index[pool, LAST_EVENT] if len(line) <= _MOST_EVENTS else 0):
            booked, error = events[event, HOURS], events[event, ERROR]
            if error <= 0 or events[event, OUTCOME] == REPLACED or booked <= times[pool, OPENS]:
                continue
            row, near = 0, False
            for other in range(len(line)):
                row = other if line[other, ROW] == event else row
                near |= line[other, OUTCOME] == REPLACED and abs(line[other, HOURS] - booked) < _NEAR * error
            for _ in range(_PROPOSALS if near else 0):
                # The difference of two exponential delays.
                old, new = hours[event], booked + np.random.laplace(0.0, error / math.sqrt(2))
                if not times[pool, OPENS] < new < times[pool, CLOSES]:
                    continue
                # Only the time between the renewals of all sockets either side is affected.
                start, end[0] = born[pool], times[pool, CLOSES]
                for other in range(len(line)):
                    renews = line[other, QUANTITY] >= sockets and line[other, OUTCOME] in (FAILED, REPLACED)
                    if renews and line[other, HOURS] < min(old, new):
                        start = line[other, HOURS]
                    elif renews and line[other, HOURS] > max(old, new):
                        end[0] = min(end[0], line[other, HOURS])
                for side in range(2):
                    line[row, HOURS], loglik[side] = new if side else old, 0.0
                    row = settle(line, 0, len(line), row)
                    add_logliks(table, scale, sockets, line, start, times[pool, RECORDED], end, loglik[side:], cohorts)
                if math.log(1 - np.random.random()) < loglik[1] - loglik[0]:
                    hours[event] = new
                line[row, HOURS] = hours[event]
                row = settle(line, 0, len(line), row)
