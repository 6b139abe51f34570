"""Draws the lives of each pool from its timeline: the ages at the start of the record, and the socket of each event.

Where there is a choice, a small particle filter makes it, so that later events have their say.
"""

import math

import numpy as np
from numba import njit

from ramtool.history.imputation.hazard import draw_life, look_up
from ramtool.history.imputation.pools import (
    CLOSES,
    DEAD_TIME,
    FIRST_SOCKET,
    HOURS,
    LAST_SOCKET,
    OPENS,
    OUTCOME,
    PART,
    QUANTITY,
    RECORDED,
    ROW,
    WHERE,
)
from ramtool.history.life_table import FAILED, NO_EVENT, REPAIRED, REPLACED, RUNNING

# Columns of the lives drawn. BEGUN_BY and ENDED_BY are rows of the events, NO_EVENT or UNRECORDED.
# FIT_FROM is the age from which it is fitted: its entry, or the end of the dead time.
AGE, ENTRY, COUNT, ENDING, SOCKET, FITTED, BEGUN_BY, ENDED_BY, GUESSED, FIT_FROM = range(10)
COLUMNS = 10
UNRECORDED = -2
# GUESSED is 0, 1, or this where no commissioning date or job bounds the age. Such a life tells nothing of ageing.
AGE_UNKNOWN = 2
_MOST_PARTICLES, _PARTICLE_BUDGET = 16, 96
# The ages at the start of the record forget what happened this many scales earlier.
_MEMORY = 5.0
_ALL = -1


@njit(cache=True)
def _steps(line: np.ndarray, sockets: int) -> np.ndarray:
    """The row of each step: one for each piece, but one in all for a preventive replacement of every socket."""
    rows = [0][:0]
    for row in range(len(line)):
        whole = line[row, OUTCOME] == REPLACED and line[row, QUANTITY] >= sockets
        for _ in range(1 if whole else min(int(line[row, QUANTITY]), sockets)):
            rows.append(row)
    return np.array(rows)


@njit(cache=True, error_model="numpy")
def _choose(
    table: np.ndarray,
    scales: np.ndarray,
    positions: np.ndarray,
    line: np.ndarray,
    steps: np.ndarray,
    born: float,
    window: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """When each socket's first piece was fitted, and the socket of each step."""
    width, recorded = len(scales), window[RECORDED]
    most = max(1, min(_MOST_PARTICLES, _PARTICLE_BUDGET // width))
    size = most if born < recorded else 1
    first, fitted, spare = np.empty((size, width)), np.empty((most, width)), np.empty((most, width))
    # The sum of each particle's cumulative hazards, which its weight already holds.
    held, held_next, now_held = np.zeros(most), np.zeros(most), np.zeros(most)
    cumulative, chances = np.empty((most, width)), np.empty((most, width))
    parents, sockets = np.zeros((len(steps) + 1, most), np.int32), np.zeros((len(steps) + 1, most), np.int32)
    for particle in range(size):
        for socket in range(width):
            at = renewed = max(born, recorded - (_MEMORY + np.random.random()) * scales[socket])
            for _ in range(1000 if at < recorded else 0):
                renewed, at = at, at + scales[socket] * draw_life(table)
                if at >= recorded:
                    break
            first[particle, socket] = fitted[particle, socket] = renewed
            held[particle] += look_up(table, max(recorded - renewed, 0.0) / scales[socket])[0]

    for step in range(len(steps) + 1):
        closing = step == len(steps)
        row = 0 if closing else steps[step]
        now, outcome = (window[CLOSES], float(REPLACED)) if closing else (line[row, HOURS], line[row, OUTCOME])
        whole = closing or (outcome == REPLACED and line[row, QUANTITY] >= width)
        where, least, total = -1.0 if whole else line[row, WHERE], math.inf, 0.0
        if size == 1 and (whole or width == 1):
            sockets[step, 0] = _ALL if whole else 0
            for socket in range(width if outcome != REPAIRED else 0):
                fitted[0, socket] = now
            continue
        for particle in range(size):
            now_held[particle] = 0.0
            for socket in range(width):
                age = max(now - fitted[particle, socket], 0.0) / scales[socket]
                cumulative[particle, socket], hazard = look_up(table, age)
                now_held[particle] += cumulative[particle, socket]
                chance = 1.0 if outcome == REPLACED else hazard / scales[socket]
                eligible = where < 0 or positions[socket] == where
                chances[particle, socket] = 0.0 if not eligible else chance if age > 0 or whole else 1e-100
            least = min(least, now_held[particle] - held[particle])
        for particle in range(size):
            weight = math.exp(least - now_held[particle] + held[particle])
            for socket in range(width):
                chances[particle, socket] *= weight
                total += chances[particle, socket]
        # Systematic resampling of the pairs of particle and socket.
        children = 1 if whole or (width == 1 and outcome == FAILED) else most
        offset, place, passed = np.random.random(), 0, chances[0, 0]
        for child in range(children):
            while passed < (child + offset) / children * total and place < size * width - 1:
                place += 1
                passed += chances[place // width, place % width]
            parent, socket = place // width, place % width
            parents[step, child], sockets[step, child] = parent, _ALL if whole else socket
            for other in range(width):
                spare[child, other] = now if whole else fitted[parent, other]
            held_next[child] = 0.0 if whole else now_held[parent]
            if not whole and outcome != REPAIRED:
                spare[child, socket], held_next[child] = now, now_held[parent] - cumulative[parent, socket]
        size, fitted, spare, held, held_next = children, spare, fitted, held_next, held

    chosen, particle = np.empty(len(steps) + 1, np.int64), 0
    for step in range(len(steps), -1, -1):
        chosen[step], particle = sockets[step, particle], parents[step, particle]
    return first[particle], chosen


@njit(cache=True)
def draw_lives(
    index: np.ndarray,
    times: np.ndarray,
    positions: np.ndarray,
    lines: np.ndarray,
    firsts: np.ndarray,
    born: np.ndarray,
    tables: np.ndarray,
    scales: np.ndarray,
    seed: int,
) -> np.ndarray:
    """A row for each life, or for like lives of one position. A repair ends a row, and the next enters at that age."""
    np.random.seed(seed)
    room = 0
    for pool in range(len(index)):
        width = index[pool, LAST_SOCKET] - index[pool, FIRST_SOCKET]
        room += width
        for row in range(firsts[pool], firsts[pool + 1]):
            room += min(int(lines[row, QUANTITY]), width)
    lives, size = np.empty((room, COLUMNS)), 0
    for pool in range(len(index)):
        low, high = index[pool, FIRST_SOCKET], index[pool, LAST_SOCKET]
        line, opens = lines[firsts[pool] : firsts[pool + 1]], times[pool, OPENS]
        steps, table = _steps(line, high - low), tables[index[pool, PART]]
        fitted, chosen = _choose(table, scales[low:high], positions[low:high], line, steps, born[pool], times[pool])
        begun_by = np.full(high - low, UNRECORDED if born[pool] < times[pool, RECORDED] else NO_EVENT)
        watched_from, dead_until, masked = np.full(high - low, opens), np.full(high - low, opens), False
        for step in range(len(steps) + 1):
            now, ending, event = times[pool, CLOSES], RUNNING, NO_EVENT
            if step < len(steps):
                row = steps[step]
                now, ending = line[row, HOURS], int(line[row, OUTCOME])
                event = int(line[row, ROW]) if line[row, ROW] >= 0 else UNRECORDED
            whole, begin = chosen[step] == _ALL, size
            masked |= not whole and high - low > 1
            for socket in range(0 if whole else chosen[step], high - low if whole else chosen[step] + 1):
                age, entry = now - fitted[socket], max(watched_from[socket] - fitted[socket], 0.0)
                like = size > begin and lives[size - 1, FITTED] == fitted[socket] and lives[size - 1, ENTRY] == entry
                if like and positions[int(lives[size - 1, SOCKET])] == positions[low + socket]:
                    lives[size - 1, COUNT] += 1
                elif age > entry:
                    life = lives[size]
                    life[AGE], life[ENTRY], life[COUNT], life[ENDING] = age, entry, 1, ending
                    life[SOCKET], life[FITTED], life[BEGUN_BY] = low + socket, fitted[socket], begun_by[socket]
                    life[ENDED_BY], life[GUESSED] = event, masked or UNRECORDED in (event, begun_by[socket])
                    life[FIT_FROM] = max(entry, dead_until[socket] - fitted[socket])
                    if born[pool] == -math.inf and fitted[socket] < times[pool, RECORDED]:
                        life[GUESSED] = AGE_UNKNOWN
                    size += 1
                watched_from[socket] = max(now, opens)
                dead_until[socket] = now + (0.0 if ending == REPLACED else times[pool, DEAD_TIME])
                if ending != REPAIRED:
                    fitted[socket], begun_by[socket] = now, event
            masked &= not whole
    return lives[:size]
