"""Which states of the zone search to drop: those that another with the same counts contains at no more cost.

Comparing zones is most of the work of a proof. So each zone gets a sketch, a few of its entries coarsened and packed
into two integers, and one subtraction rules out nearly every pair.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ramtool.scheduling.stops.zone_steps import COMPARED, FIELDS, KEY, OFFSET
from ramtool.scheduling.stops.zones import EPSILON, Floats, lowest

Indices = NDArray[np.int64]

# An entry has 6 bits, under a guard bit that survives the subtraction if the entry was no smaller.
_LANES, _LANE_BITS, _TOP = 9, 7, 63
_GUARDS = sum((_TOP + 1) << lane * _LANE_BITS for lane in range(_LANES))
_BLOCK = 64


@njit(cache=True, nogil=True)
def undominated(states: Floats, order: Indices, count: int, layers: int) -> NDArray[np.bool_]:
    """Whether to keep each state. `order` has equal keys together, and among them the cheapest first."""
    size = count + 2
    zone, slopes, units = np.empty((size, size)), np.empty(size), np.empty((2, 4 * layers + 4), np.int64)
    sketches, rivals = np.zeros((2, len(order)), np.int64), np.empty(len(order), np.int64)
    kept = np.zeros(len(states), np.bool_)
    first = 0
    while first < len(order):
        beyond = first + 1
        while beyond < len(order) and states[order[beyond], KEY] == states[order[first], KEY]:
            beyond += 1
        _sketch(states, order, first, beyond, count, sketches)
        # The sketches of the states that are kept close up, from `first` to `top`.
        top = first
        for place in range(first, beyond):
            state, one, two = states[order[place]], sketches[0, place], sketches[1, place]
            candidate = _next_candidate(sketches, first, top, one, two)
            while candidate < top and not _dominates(states[rivals[candidate]], state, count, zone, slopes, units):
                candidate = _next_candidate(sketches, candidate + 1, top, one, two)
            if candidate == top:
                sketches[0, top], sketches[1, top], rivals[top] = one | _GUARDS, two | _GUARDS, order[place]
                kept[order[place]] = True
                top += 1
        first = beyond
    return kept


@njit(cache=True)
def _next_candidate(sketches: Indices, first: int, beyond: int, one: int, two: int) -> int:
    # A block is first tested without a branch, which the compiler turns into vector instructions.
    while first + _BLOCK <= beyond:
        hits = 0
        for candidate in range(np.uint64(first), np.uint64(first + _BLOCK)):
            hits += (sketches[0, candidate] - one) & (sketches[1, candidate] - two) & _GUARDS == _GUARDS
        if hits:
            break
        first += _BLOCK
    while first < beyond and (sketches[0, first] - one) & (sketches[1, first] - two) & _GUARDS != _GUARDS:
        first += 1
    return first


@njit(cache=True)
def _sketch(states: Floats, order: Indices, first: int, beyond: int, count: int, sketches: Indices) -> None:
    """Use the first entries that vary among these states, starting with those between neighbouring times."""
    size, lane = count + 2, np.int64(0)
    for pair in range(2 * size * (size // 2)):
        if lane == 2 * _LANES or beyond - first < 8:
            return
        a = pair // 2 % size
        b = (a + 1 + pair // (2 * size)) % size
        field = FIELDS + count + size + (a * size + b if pair % 2 else b * size + a)
        low, high = np.inf, -np.inf
        for place in range(first, beyond):
            entry = states[order[place], field]
            if entry < np.inf:
                low, high = min(low, entry), max(high, entry)
        if high > low + EPSILON:
            sketch, shift = sketches[lane // _LANES], lane % _LANES * _LANE_BITS
            for place in range(first, beyond):
                # The odd offset keeps equal entries off the edges, where rounding could part them.
                coarse = min((states[order[place], field] - low) / (high - low) * _TOP + 0.371, _TOP)
                sketch[place] += int(coarse) << shift
            lane += 1


@njit(cache=True)
def _dominates(candidate: Floats, state: Floats, count: int, zone: Floats, slopes: Floats, units: Indices) -> bool:
    if candidate[COMPARED] and state[COMPARED]:
        return False
    size = count + 2
    at = FIELDS + count + size
    for field in range(at, at + size * size):
        if candidate[field] < state[field] - EPSILON:
            return False
    for field in range(FIELDS, FIELDS + count):
        if candidate[field] != state[field]:
            return False
    for row in range(size):
        slopes[row] = state[FIELDS + count + row] - candidate[FIELDS + count + row]
        for column in range(size):
            zone[row, column] = state[at + row * size + column]
    return state[OFFSET] - candidate[OFFSET] + lowest(zone, slopes, units) >= -10 * EPSILON
