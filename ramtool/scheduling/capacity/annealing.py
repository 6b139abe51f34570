"""The compiled inner loop of the search: take a few tasks out around one slot, and route them again."""

from typing import NamedTuple

import numpy as np
from numba import njit

from ramtool.scheduling.capacity.network import IDLE, Network
from ramtool.scheduling.capacity.problem import SLACK

MOST_REMOVED = 8
# How many buckets either way the other tasks of a move come from.
_NEARBY = 4
# Each move pays a random share of the prices, up to this: it keeps cheap tasks out of the slots in demand.
_PRICE_SHARE = 1.6
# Execution costs are blurred by this many temperatures, so that routes of nearly equal cost all get a turn.
_NOISE = 2.0


class AnnealingState(NamedTuple):
    grid: np.ndarray
    load: np.ndarray
    costs: np.ndarray  # of each task's route
    penalty: np.ndarray  # of an hour of overload in each slot
    best_grid: np.ndarray
    best: np.ndarray  # its overload and its cost
    seed: np.ndarray


@njit(cache=True, nogil=True)
def _random(seed: np.ndarray) -> float:
    """Uniform on [0, 1), from Knuth's 64-bit linear congruence. NumPy's generators take seconds to compile."""
    seed[0] = seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (seed[0] >> np.uint64(11)) / 9007199254740992.0


@njit(cache=True, nogil=True)
def _book(network: Network, state: AnnealingState, task: int, sign: float) -> tuple[float, float]:
    """Add a task's hours to the load, or take them off. Returns the change in overload, and in its penalty."""
    grid, load, capacity = state.grid, state.load, network.capacity
    overload = penalty = 0.0
    for bucket in range(1, grid.shape[1]):
        crew = grid[task, bucket]
        if crew != IDLE:
            before = load[bucket, crew] - capacity[bucket, crew]
            after = before + sign * network.hours[task, crew]
            load[bucket, crew] += sign * network.hours[task, crew]
            change = (after if after > SLACK else 0.0) - (before if before > SLACK else 0.0)
            overload += change
            penalty += change * state.penalty[bucket, crew]
    return overload, penalty


@njit(cache=True, nogil=True)
def _route(
    network: Network, state: AnnealingState, task: int, prices: np.ndarray, share: float, noise: float, work: np.ndarray
) -> float:
    """Give a task its best route through the present load, paying `share` of the prices. Returns its true cost."""
    grid, load, capacity, penalty, seed = state.grid, state.load, network.capacity, state.penalty, state.seed
    first, between, last, reach = network.first[task], network.between[task], network.last[task], network.reach[task]
    execution, hours = network.execution[task], network.hours[task]
    arrival, until, crews = work[0], work[1], work[2]
    size = grid.shape[1]
    for bucket in range(size):
        arrival[bucket] = first[bucket]
        grid[task, bucket] = IDLE
    least, end = last[0], 0
    for bucket in range(1, size):
        until[bucket] = np.inf
        if arrival[bucket] == np.inf:
            continue
        visit = np.inf
        for crew in range(len(hours)):
            cost = execution[bucket, crew]
            if cost < np.inf:
                cost += share * prices[bucket, crew] * hours[crew] + noise * (_random(seed) - 0.5)
                excess = load[bucket, crew] + hours[crew] - capacity[bucket, crew]
                if excess > SLACK:
                    cost += penalty[bucket, crew] * min(excess, hours[crew])
                if cost < visit:
                    visit, crews[bucket] = cost, crew
        here = until[bucket] = arrival[bucket] + visit
        if here + last[bucket] < least:
            least, end = here + last[bucket], bucket
        # Unsigned indices need no test for wrapping round, so this loop is vectorised.
        for interval in range(np.uint64(1), np.uint64(reach[bucket] - bucket + 1)):
            later = np.uint64(bucket) + interval
            arrival[later] = min(arrival[later], here + between[interval])

    total = last[end]
    while end:
        crew = grid[task, end] = int(crews[end])
        before = end - 1
        while before and not (reach[before] >= end and until[before] + between[end - before] == arrival[end]):
            before -= 1
        total += execution[end, crew] + (between[end - before] if before else first[end])
        end = before
    return total


@njit(cache=True, nogil=True)
def _choose(network: Network, state: AnnealingState, removed: np.ndarray, repairing: bool) -> int:
    """Fill `removed` with a task and others from its slot, or from slots that it might move to. Returns how many."""
    grid, seed = state.grid, state.seed
    tasks, size = grid.shape
    task = home = 0
    for attempt in range(400):
        task, home = int(_random(seed) * tasks), 1 + int(_random(seed) * (size - 1))
        crew = grid[task, home]
        if crew == IDLE:
            # Now and then a task is offered a bucket that it does not use.
            if not repairing and _random(seed) < 0.08:
                break
        elif not repairing or attempt > 300 or state.load[home, crew] > network.capacity[home, crew] + SLACK:
            break
    removed[0], count = task, 1
    wanted = 2 + int(_random(seed) ** 1.5 * (MOST_REMOVED - 1))
    for _ in range(4):
        bucket, crew = home, int(grid[task, home])
        if _random(seed) < 0.7:
            shift = (2 * _random(seed) - 1) * _random(seed) * _NEARBY
            bucket = min(max(int(home + shift + 0.5), 1), size - 1)
            another = int(_random(seed) * network.hours.shape[1])
            if network.execution[task, bucket, another] < np.inf:
                crew = another
        quota = min(wanted, count + 1 + int(_random(seed) * 3))
        other = int(_random(seed) * tasks)
        for _ in range(0 if crew == IDLE else tasks):
            if count == quota:
                break
            other = other + 1 if other + 1 < tasks else 0
            if grid[other, bucket] == crew and _random(seed) < 0.5:
                removed[count] = other
                index = 0
                while removed[index] != other:
                    index += 1
                count += index == count
    for index in range(1, count):
        other = int(_random(seed) * (index + 1))
        removed[index], removed[other] = removed[other], removed[index]
    return count


@njit(cache=True, nogil=True)
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """Slice assignment would take longer to compile than the whole search."""
    for index in range(len(source)):
        target[index] = source[index]


@njit(cache=True, nogil=True)
def anneal(
    network: Network,
    state: AnnealingState,
    prices: np.ndarray,
    temperature: float,
    moves: int,
    overload: float,
    cost: float,
) -> None:
    """Try `moves` moves from a state of this overload and cost. A valid plan is never left for an overloaded one."""
    grid, costs, seed, best = state.grid, state.costs, state.seed, state.best
    removed = np.empty(MOST_REMOVED, np.int64)
    old_routes = np.empty((MOST_REMOVED, grid.shape[1]), np.int16)
    new_costs = np.empty(MOST_REMOVED)
    work = np.empty((3, grid.shape[1]))
    for _ in range(moves):
        repairing = overload > SLACK
        count = _choose(network, state, removed, repairing)
        extra_overload = extra_penalty = extra_cost = 0.0
        for index in range(count):
            _copy(grid[removed[index]], old_routes[index])
            hours, penalty = _book(network, state, removed[index], -1.0)
            extra_overload += hours
            extra_penalty += penalty
        share = _random(seed) * _PRICE_SHARE
        for index in range(count):
            new_costs[index] = _route(network, state, removed[index], prices, share, _NOISE * temperature, work)
            hours, penalty = _book(network, state, removed[index], 1.0)
            extra_overload += hours
            extra_penalty += penalty
            extra_cost += new_costs[index] - costs[removed[index]]

        too_dear = extra_cost + extra_penalty > -temperature * np.log(1.0 - _random(seed))
        if too_dear or (not repairing and extra_overload > SLACK / 2):
            for index in range(count):
                _book(network, state, removed[index], -1.0)
                _copy(old_routes[index], grid[removed[index]])
                _book(network, state, removed[index], 1.0)
            continue
        for index in range(count):
            costs[removed[index]] = new_costs[index]
        overload += extra_overload
        cost += extra_cost
        if overload < best[0] - SLACK / 2 or (overload < best[0] + SLACK / 2 and cost < best[1] - 1e-12 * abs(cost)):
            best[0], best[1] = overload, cost
            for task in range(len(grid)):
                _copy(grid[task], state.best_grid[task])
