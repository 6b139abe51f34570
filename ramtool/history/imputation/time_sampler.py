"""Draws the true time of each late-booked failure, given the other events of its socket (Gibbs, on a grid).

It may have come before or after a job or another failure. The ages that it could have had are kept too, so that the
fit can sum over them: one drawn age would only confirm the model that drew it.
"""

import math
from functools import cache

import numpy as np
from numba import njit

from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.hazard import look_up
from ramtool.history.imputation.life_sampler import AGE, AGE_UNKNOWN, COUNT, ENDED_BY, ENDING, FITTED, GUESSED, SOCKET
from ramtool.history.life_table import FAILED, REPAIRED, RUNNING

# The grid of times, in standard deviations of the error: its step, and its reach before and after the booked time.
_STEP, _BEFORE, _AFTER = 0.25, 6.0, 4.0
POINTS = int((_BEFORE + _AFTER) / _STEP)
# Densities are tabulated at so many points to a step, and for so many shares of skewed variance.
_FINE, _SHARES = 8, 11


@cache
def error_densities() -> np.ndarray:
    """Of the true time less the expected one, by the skewed share of the variance and the point of the fine grid.

    The skewed part is a delay, taken as a gamma variable of shape 2. The rest is logistic.
    """
    step = _STEP / _FINE
    grid, delays = np.arange(POINTS * _FINE) * step - _BEFORE, np.arange(step / 2, 10, step)
    chances = delays * np.exp(-math.sqrt(2) * delays)
    shares = np.linspace(0, 0.98, _SHARES)[:, None, None]
    rest = (grid[:, None] + np.sqrt(shares) * (delays - math.sqrt(2))) / (np.sqrt(3 * (1 - shares)) / math.pi)
    densities = np.cosh(rest.clip(-100, 100) / 2) ** -2 @ chances
    return np.asarray(densities / (step * densities.sum(axis=1, keepdims=True)))


@njit(cache=True, error_model="numpy")
def _weigh(
    table: np.ndarray, scale: float, line: np.ndarray, dead_time: float, repaired: bool, grid: np.ndarray
) -> None:
    """Weigh one more failure at each time of the grid, among the socket's other events.

    `line` has times and endings, from the first fitting to the end of observation. The rows of `grid` are the rising
    times and their weights, which gain the change in the other events' likelihood. Then come the age at each time,
    negative within the dead time, and the hazard.
    """
    fitted, dead_until, after = line[0, 0], -math.inf, 1
    for point in range(grid.shape[1]):
        now = grid[0, point]
        if grid[1, point] == 0:
            continue
        while line[after, 0] < now:
            fitted = fitted if line[after, 1] == REPAIRED else line[after, 0]
            dead_until = line[after, 0] + dead_time if line[after, 1] in (FAILED, REPAIRED) else -math.inf
            after += 1
        spent, grid[3, point] = look_up(table, (now - fitted) / scale)
        grid[2, point] = now - fitted if now > dead_until else -1.0
        for other in range(after, after if repaired else len(line)):
            old, new = look_up(table, (line[other, 0] - fitted) / scale), look_up(table, (line[other, 0] - now) / scale)
            if line[other, 1] in (FAILED, REPAIRED):
                grid[1, point] *= min(new[1] / old[1], 1e12)
            if line[other, 1] != REPAIRED:
                grid[1, point] *= math.exp(min(max(old[0] - spent - new[0], -200.0), 200.0))
                break


@njit(cache=True)
def _socket_line(lives: np.ndarray, socket: int, line: np.ndarray) -> int:
    """Fill `line` with the time, the ending and the row of the socket's lives of known age, and return its length."""
    size = 1
    for row in range(len(lives)):
        if 0 <= socket - lives[row, SOCKET] < lives[row, COUNT] and lives[row, GUESSED] != AGE_UNKNOWN:
            line[0, 0] = lives[row, FITTED] if size == 1 else line[0, 0]
            line[size, 0], line[size, 1], line[size, 2] = lives[row, FITTED] + lives[row, AGE], lives[row, ENDING], row
            size += 1
    return size


@njit(cache=True, error_model="numpy")
def draw_times(
    index: np.ndarray,
    times: np.ndarray,
    events: np.ndarray,
    hours: np.ndarray,
    lives: np.ndarray,
    tables: np.ndarray,
    scales: np.ndarray,
    densities: np.ndarray,
    seed: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Change `hours` in place, from which `lives` were drawn.

    Returns the rows of the lives that these failures end; the chance of each to lie outside the dead time; and there,
    its possible ages and their weights, which times the hazard give its likelihood.
    """
    np.random.seed(seed)
    movable = np.zeros(len(lives), np.bool_)
    for row in range(len(lives)):
        if lives[row, ENDING] in (FAILED, REPAIRED) and lives[row, GUESSED] != AGE_UNKNOWN:
            event = int(lives[row, ENDED_BY])
            movable[row] = events[event, columns.ERROR] > 0 and events[event, columns.QUANTITY] == 1
    total = movable.sum()
    rows, chances, found = np.empty(total, np.int64), np.empty(total), 0
    ages, weights = np.zeros((total, POINTS), np.float32), np.zeros((total, POINTS), np.float32)
    grid, line, last = np.zeros((4, POINTS)), np.empty((len(lives) + 2, 3)), 0
    for pool in range(len(index)):
        first, table = last, tables[index[pool, columns.PART]]
        while last < len(lives) and lives[last, SOCKET] < index[pool, columns.LAST_SOCKET]:
            last += 1
        for row in range(first, last):
            if not movable[row]:
                continue
            socket = int(lives[row, SOCKET])
            size = _socket_line(lives[first:last], socket, line)
            # The end of observation, in case a failure ends the last life.
            line[size, 0], line[size, 1], line[size, 2] = times[pool, columns.CLOSES], RUNNING, -1
            for own in line[1:size, 2].astype(np.int64) + first:
                if not movable[own]:
                    continue
                movable[own], event, at = False, int(lives[own, ENDED_BY]), 1
                while line[at, 2] != own - first:
                    at += 1
                _shift(line, at, size)
                offset, density = (
                    np.random.randint(_FINE),
                    densities[round(events[event, columns.SKEW] * (_SHARES - 1))],
                )
                for point in range(POINTS):
                    error = (point + offset / _FINE) * _STEP - _BEFORE
                    grid[0, point] = now = events[event, columns.HOURS] + error * events[event, columns.ERROR]
                    inside = max(times[pool, columns.OPENS], line[0, 0]) < now < times[pool, columns.CLOSES]
                    grid[1, point] = density[point * _FINE + offset] if inside else 0.0
                repaired = lives[own, ENDING] == REPAIRED
                _weigh(table, scales[socket], line[:size], times[pool, columns.DEAD_TIME], repaired, grid)
                whole = seen = 0.0
                for point in range(POINTS):
                    chance = grid[1, point] * grid[3, point]
                    whole, seen = whole + chance, seen + chance * (grid[2, point] > 0)
                    if chance > 0 and np.random.random() * whole <= chance:
                        hours[event] = grid[0, point]
                if whole > 0:
                    most = grid[1].max()
                    for point in range(POINTS):
                        ages[found, point] = grid[2, point]
                        weights[found, point] = grid[1, point] / most if grid[2, point] > 0 else 0.0
                    rows[found], chances[found], found = own, seen / whole, found + 1
                at = size
                while at > 1 and line[at - 1, 0] >= hours[event]:
                    at -= 1
                _shift(line, size, at)
                line[at, 0], line[at, 1], line[at, 2] = hours[event], lives[own, ENDING], own - first
    return rows[:found], chances[:found], ages[:found], weights[:found]


@njit(cache=True, inline="always")
def _shift(line: np.ndarray, gap: int, to: int) -> None:
    """Move the rows between, so that the free row `gap` comes to lie at `to`."""
    step = 1 if to > gap else -1
    for row in range(gap, to, step):
        for column in range(3):
            line[row, column] = line[row + step, column]
