"""Priced zones: sets of times bounded by differences, over which a cost is linear (Larsen et al., 2001).

`zone[a, b]` is the most by which time a can exceed time b, always kept as tight as the other entries imply.
A cost is an offset plus whole-number slopes, one for each time, that sum to 0.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Times are scaled so that a plan spans about 10,000.
EPSILON = 1e-7
_FAR = 1e8


@njit(cache=True)
def constrain(zone: Floats, a: int, b: int, most: float) -> bool:
    """Add a − b ≤ most. False if that leaves nothing."""
    if most >= zone[a, b] - 1e-3 * EPSILON:
        return True
    if most + zone[b, a] < -EPSILON:
        return False
    most = max(most, -zone[b, a])
    for row in range(len(zone)):
        through = zone[row, a] + most
        if through < zone[row, b]:
            for column in range(len(zone)):
                if row != column:
                    zone[row, column] = min(zone[row, column], through + zone[b, column])
    return True


@njit(cache=True)
def forget(zone: Floats, time: int) -> None:
    for other in range(len(zone)):
        zone[time, other] = zone[other, time] = np.inf
    zone[time, time] = 0.0


@njit(cache=True)
def follow(zone: Floats, time: int, leader: int) -> None:
    """Make a forgotten time equal to another."""
    for other in range(len(zone)):
        zone[time, other] = zone[leader, other]
        zone[other, time] = zone[other, leader]
    zone[time, time] = zone[time, leader] = zone[leader, time] = 0.0


@njit(cache=True)
def copy(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        for column in range(len(source)):
            target[row, column] = source[row, column]


@njit(cache=True)
def twin(zone: Floats, time: int) -> int:
    """Another time at a fixed distance from this one, or −1."""
    for other in range(len(zone)):
        if other != time and zone[time, other] + zone[other, time] <= EPSILON:
            return other
    return -1


@njit(cache=True)
def is_facet(zone: Floats, time: int, other: int, upper: bool) -> bool:
    """Whether `other` bounds `time`, from above or from below, in a way that no third time implies."""
    a, b = (time, other) if upper else (other, time)
    if other == time or zone[a, b] == np.inf:
        return False
    for third in range(len(zone)):
        if third != a and third != b and zone[a, third] + zone[third, b] <= zone[a, b] + EPSILON:
            tied = zone[third, other] + zone[other, third] <= EPSILON
            if not tied or third < other:
                return False
    return True


@njit(cache=True)
def lowest(zone: Floats, slopes: Floats, units: NDArray[np.int64]) -> float:
    """The least of Σ slope × time over a zone. By duality it is minus the cheapest pairing of falls with rises."""
    falls = rises = 0
    for time in range(len(zone)):
        for _ in range(int(-slopes[time])):
            units[0, falls] = time
            falls += 1
        for _ in range(int(slopes[time])):
            units[1, rises] = time
            rises += 1
    if falls == 0:
        return 0.0
    first, last = 0, falls - 1
    if units[0, first] == units[0, last] or units[1, first] == units[1, last]:
        total = 0.0
        for unit in range(falls):
            total += zone[units[0, unit], units[1, unit]]
        return -total
    if falls == 2:
        straight = zone[units[0, 0], units[1, 0]] + zone[units[0, 1], units[1, 1]]
        return -min(straight, zone[units[0, 0], units[1, 1]] + zone[units[0, 1], units[1, 0]])
    return -_cheapest_pairing(zone, units, falls)


@njit(cache=True)
def _cheapest_pairing(zone: Floats, units: NDArray[np.int64], size: int) -> float:
    """The Hungarian method. SciPy has it too, but cannot be called from compiled code."""
    work, links = np.zeros((3, size + 1)), np.zeros((3, size + 1), np.int64)
    row_price, column_price, distance = work[0], work[1], work[2]
    owner, came_from, seen = links[0], links[1], links[2]
    for row in range(1, size + 1):
        owner[0], column = row, 0
        for other in range(size + 1):
            distance[other], seen[other] = np.inf, 0
        while owner[column]:
            seen[column] = 1
            current, step, nearest = owner[column], np.inf, 0
            for other in range(1, size + 1):
                if not seen[other]:
                    cost = min(_FAR, zone[units[0, current - 1], units[1, other - 1]])
                    cost -= row_price[current] + column_price[other]
                    if cost < distance[other]:
                        distance[other], came_from[other] = cost, column
                    if distance[other] < step:
                        step, nearest = distance[other], other
            for other in range(size + 1):
                if seen[other]:
                    row_price[owner[other]] += step
                    column_price[other] -= step
                else:
                    distance[other] -= step
            column = nearest
        while column:
            owner[column] = owner[came_from[column]]
            column = came_from[column]
    total = 0.0
    for column in range(1, size + 1):
        total += zone[units[0, owner[column] - 1], units[1, column - 1]]
    return total
