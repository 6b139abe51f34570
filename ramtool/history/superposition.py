"""The likelihood of a superposed renewal process: events that do not say which socket they renewed.

A state says when each socket was last renewed. States are followed forward event by event, and equal ones are
merged, which enumerates every assignment while the states are few. When they grow too many they are thinned without
bias (Fearnhead and Clifford's resampling), which makes this a particle filter. Each state carries the mean score and
curvature of the histories that lead to it, so the information is that of the observed events (Louis's identity).
"""

import math

import numpy as np
from numba import njit

from ramtool.history.loglik_kernels import TERMS, life_terms, remaining_life_terms

# Columns of `sockets`, `steps` and `spans`.
BORN, ENTRY, PLACE, COHORT, AGE_UNKNOWN = range(5)
HOURS, FAILURE, WHERE = range(3)
FIRST_SOCKET, LAST_SOCKET, FIRST_STEP, LAST_STEP, END, GROUP, STATES = range(7)


@njit(cache=True, inline="always")
def _scramble(value: int) -> int:
    """A well-mixed 62-bit number: the hash of a state's socket, and the source of seeded random numbers."""
    mixed = (value + 1) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ (mixed >> 31)) * 0x1B03738712FAD5C9
    mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 32)) & 0x3FFFFFFFFFFFFFFF


@njit(cache=True)
def _add_life(into: np.ndarray, weight: float, before: np.ndarray, life: np.ndarray) -> None:
    """Add the moments of a history with one more life. Moments are the mean score, and curvature + score²."""
    into[1] += weight * (before[1] + life[1])
    into[2] += weight * (before[2] + life[2])
    into[3] += weight * (before[3] + life[3] + life[1] * (2 * before[1] + life[1]))
    into[4] += weight * (before[4] + life[4] + before[1] * life[2] + life[1] * (before[2] + life[2]))
    into[5] += weight * (before[5] + life[5] + life[2] * (2 * before[2] + life[2]))
    into[0] += weight


@njit(cache=True)
def _thin(children: np.ndarray, count: int, keep: int, chance: float, kept: np.ndarray, weights: np.ndarray) -> int:
    """Keep every heavy child and a fair sample of the light ones. Returns how many are kept."""
    threshold, heavy = 0.0, -1
    while count > keep:
        above, light = 0, 0.0
        for child in range(count):
            if threshold and children[child, 0] >= threshold:
                above += 1
            else:
                light += children[child, 0]
        if above <= heavy or above >= keep:
            break
        threshold, heavy = light / (keep - above), above
    size = 0
    for child in range(count):
        weight = children[child, 0]
        if weight < threshold:
            chance -= weight / threshold
            if chance >= 0:
                continue
            chance, weight = chance + 1, threshold
        if size < keep:
            kept[size], weights[size] = child, weight
            size += 1
    return size


@njit(cache=True, error_model="numpy")
def _follow(
    family: int,
    location: float,
    log_spread: float,
    sockets: np.ndarray,
    steps: np.ndarray,
    end: float,
    keep: int,
    seed: int,
    total: np.ndarray,
    chosen: np.ndarray,
) -> bool:
    """Add one masked segment's terms to `total`, and put a likely assignment in `chosen`. True if the sum is exact."""
    width, length = len(sockets), len(steps)
    # A part is known by its origin: the cohort that it began in, or `width` + the step that fitted it.
    terms, stamp = np.empty((width + length, 2 * TERMS)), np.full(width + length, -1)
    states, next_states = np.empty((keep, width), np.int64), np.empty((keep, width), np.int64)
    # Of each state: the moments of its ended lives, and the terms of its running lives.
    ended, running = np.zeros((keep, TERMS)), np.zeros((keep, TERMS))
    weights, counted, hashes = np.ones(keep), np.zeros(keep), np.zeros(keep, np.int64)
    children, child_counted = np.empty((keep * width, TERMS)), np.empty(keep * width)
    child_hash, child_from = np.empty(keep * width, np.int64), np.empty(keep * width, np.int64)
    slots, kept = np.empty(4 * keep * width, np.int64), np.empty(keep, np.int64)
    came_from = np.empty((length, keep), np.int32)
    life, outer, prior = np.zeros(TERMS), np.zeros(3), np.zeros(3)
    exact, size, loglik, draws = True, 1, 0.0, seed

    for socket in range(width):
        states[0, socket] = int(sockets[socket, COHORT])
        exact = exact and not sockets[socket, AGE_UNKNOWN]
        life_terms(family, location, log_spread, sockets[socket, ENTRY], terms[0])
        for index in range(TERMS):
            total[index] -= terms[0, index]

    for step in range(length + 1):
        now = steps[step, HOURS] if step < length else end
        # Age every state to now.
        most = -math.inf
        for state in range(size):
            for index in range(TERMS):
                running[state, index] = 0.0
            for socket in range(width):
                origin = states[state, socket]
                if stamp[origin] != step:
                    stamp[origin] = step
                    age = now - (sockets[origin, BORN] if origin < width else steps[origin - width, HOURS])
                    if origin < width and sockets[origin, AGE_UNKNOWN]:
                        remaining_life_terms(family, location, log_spread, age, terms[origin])
                    else:
                        life_terms(family, location, log_spread, age, terms[origin])
                    terms[origin, TERMS] = math.exp(min(terms[origin, TERMS], 300.0))
                for index in range(3 if step < length else TERMS):
                    running[state, index] += terms[origin, index]
            most = max(most, running[state, 0] - counted[state])
        prior[0] = prior[1] = prior[2] = 0.0
        for state in range(size):
            weights[state] *= math.exp(running[state, 0] - counted[state] - most)
            prior[0] += weights[state]
            for index in range(1, 3):
                prior[index] += weights[state] * (ended[state, index] + running[state, index])
        loglik += most + math.log(prior[0])
        if step == length:
            break

        # Renew each eligible socket of each state, merging the children that are equal.
        failed, where = steps[step, FAILURE], steps[step, WHERE]
        count, table, mass, after_m, after_s = 0, 2, 0.0, 0.0, 0.0
        while table < 2 * size * width:
            table *= 2
        for slot in range(table):
            slots[slot] = -1
        for state in range(size):
            eligible, aged = 0, 0
            for socket in range(width):
                if where < 0 or sockets[socket, PLACE] == where:
                    origin = states[state, socket]
                    eligible += 1
                    aged += origin < width or steps[origin - width, HOURS] < now
            for socket in range(width):
                origin, place = states[state, socket], int(sockets[socket, PLACE])
                fresh = origin >= width and steps[origin - width, HOURS] >= now
                if (where >= 0 and place != where) or (fresh and aged):
                    continue
                fails = failed and aged
                chance = max(terms[origin, TERMS], 1e-290) if fails else 1 / (aged or eligible)
                weight = weights[state] / prior[0] * chance
                if not weight > 0:
                    continue
                for index in range(1, TERMS):
                    life[index] = terms[origin, index] + (terms[origin, TERMS + index] if fails else 0.0)
                key = hashes[state] + _scramble((place << 32) + width + step) - _scramble((place << 32) + origin)
                slot = key & (table - 1)
                while slots[slot] >= 0 and child_hash[slots[slot]] != key:
                    slot = (slot + 1) & (table - 1)
                if slots[slot] < 0:
                    slots[slot], child_hash[count] = count, key
                    child_counted[count] = running[state, 0] - terms[origin, 0]
                    for index in range(TERMS):
                        children[count, index] = 0.0
                    count += 1
                child = slots[slot]
                _add_life(children[child], weight, ended[state], life)
                draws += 1
                if _scramble(draws) / 2.0**62 * children[child, 0] <= weight:
                    child_from[child] = state * width + socket
                mass += weight
                after_m += weight * (ended[state, 1] + running[state, 1] + life[1] - terms[origin, 1])
                after_s += weight * (ended[state, 2] + running[state, 2] + life[2] - terms[origin, 2])
        if not mass > 0:
            total[0] = -math.inf
            return False
        loglik += math.log(mass)
        if failed:
            # The gradient of the log intensity. Its square estimates the information far more steadily than
            # the curvature does once states have been thinned.
            slope_m, slope_s = after_m / mass - prior[1] / prior[0], after_s / mass - prior[2] / prior[0]
            outer[0] += slope_m * slope_m
            outer[1] += slope_m * slope_s
            outer[2] += slope_s * slope_s

        exact = exact and count <= keep
        draws += 1
        size = _thin(children, count, keep, _scramble(draws) / 2.0**62, kept, weights)
        for state in range(size):
            child = kept[state]
            parent, renewed = divmod(child_from[child], width)
            for socket in range(width):
                next_states[state, socket] = states[parent, socket]
            next_states[state, renewed] = width + step
            came_from[step, state], hashes[state] = child_from[child], child_hash[child]
            weights[state], counted[state] = weights[state] / mass, child_counted[child]
            for index in range(1, TERMS):
                ended[state, index] = children[child, index] / children[child, 0]
        states, next_states = next_states, states

    for index in range(TERMS):
        life[index] = 0.0
    last = 0
    for state in range(size):
        _add_life(life, weights[state] / prior[0], ended[state], running[state])
        if _scramble(draws + 1 + state) / 2.0**62 * life[0] <= weights[state] / prior[0]:
            last = state
    for step in range(length - 1, -1, -1):
        last, chosen[step] = divmod(came_from[step, last], width)
    total[0] += loglik
    total[1] += life[1]
    total[2] += life[2]
    total[3] += life[3] - life[1] * life[1] if exact else -outer[0]
    total[4] += life[4] - life[1] * life[2] if exact else -outer[1]
    total[5] += life[5] - life[2] * life[2] if exact else -outer[2]
    return exact


@njit(cache=True, nogil=True)
def masked_terms(
    family: int,
    locations: np.ndarray,
    log_spread: float,
    sockets: np.ndarray,
    steps: np.ndarray,
    spans: np.ndarray,
    seed: int,
    totals: np.ndarray,
    chosen: np.ndarray,
) -> bool:
    """Add the terms of all masked segments to their groups' `totals`. True if every sum is exact."""
    exact = True
    for index in range(len(spans)):
        span = spans[index]
        own_sockets = sockets[int(span[FIRST_SOCKET]) : int(span[LAST_SOCKET])]
        first, last, group = int(span[FIRST_STEP]), int(span[LAST_STEP]), int(span[GROUP])
        own_seed = _scramble((seed << 32) + index)
        exact &= _follow(
            family,
            locations[group],
            log_spread,
            own_sockets,
            steps[first:last],
            span[END],
            int(span[STATES]),
            own_seed,
            totals[group],
            chosen[first:last],
        )
    return exact
