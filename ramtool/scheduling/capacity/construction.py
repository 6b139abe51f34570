"""A first plan, with nothing to compile and no solver: tasks take their best route through the hours still free."""

import numpy as np

from ramtool.scheduling.capacity.lagrangian_relaxation import cheapest_routes, priced
from ramtool.scheduling.capacity.network import IDLE, Network
from ramtool.scheduling.capacity.problem import SLACK
from ramtool.scheduling.time_budget import TimeBudget

_REPAIR_ROUNDS = 30
# Tasks routed at once. Those whose hours were taken by an earlier one of the batch go again.
_BATCH = 24


def overload_penalty(network: Network) -> float:
    """A cost for an hour of overload that outweighs whatever a task could save by it."""
    dearest = max(np.max(cost[np.isfinite(cost)], initial=0.0) for cost in (network.first, network.last))
    shortest = np.min(network.hours[network.hours > 0], initial=1.0)
    hour = network.cost_of_an_hour()
    return float(np.clip(4 * dearest / shortest, 1e4 * hour, 1e9 * hour))


def first_grid(network: Network, prices: np.ndarray, budget: TimeBudget, kept: np.ndarray | None = None) -> np.ndarray:
    """A route for every task, within capacity if that is easy. Routes of `kept` stay where the rules allow them."""
    grid = np.full(network.first.shape, IDLE, dtype=np.int16)
    waiting = np.ones(network.tasks, dtype=bool)
    if kept is not None:
        waiting = ~np.isfinite(network.costs(kept)) | _skips_a_deadline(network, kept)
        grid[~waiting] = kept[~waiting]
    # Tasks that have to be done choose first, and long ones before short ones.
    order = np.lexsort((-network.hours.max(axis=1), np.isfinite(network.last[:, 0])))
    penalty = np.full_like(network.capacity, overload_penalty(network))
    load = network.load(grid)
    queue = order[waiting[order]]
    while len(queue):
        budget.progress.check()
        queue = np.append(_place(network, queue[:_BATCH], grid, load, prices, penalty), queue[_BATCH:])

    best, least = grid.copy(), np.inf
    random = np.random.default_rng(0)
    for _ in range(_REPAIR_ROUNDS + 1):
        overload = network.overload(grid)
        if overload.sum() < least:
            best, least = grid.copy(), overload.sum()
        if least == 0 or budget.expired():
            break
        # Slots that stay overloaded grow dearer, which pushes their tasks on to displace others.
        penalty[overload > 0] *= 1.5
        for task in random.permutation(network.tasks):
            slots = _slots(grid[task])
            if (load[slots] > network.capacity[slots] + SLACK).any() and not budget.expired():
                load[slots] -= network.hours[task, slots[1]]
                _place(network, np.array([task]), grid, load, prices, penalty)
    return best


def _skips_a_deadline(network: Network, grid: np.ndarray) -> np.ndarray:
    done = grid != IDLE
    buckets = np.arange(network.buckets + 1)
    before = np.maximum.accumulate(np.where(done, buckets, 0), axis=1)[:, :-1]
    return (done[:, 1:] & (np.take_along_axis(network.reach, before, axis=1) < buckets[1:])).any(axis=1)


def _slots(route: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    buckets = np.flatnonzero(route != IDLE)
    return buckets, route[buckets]


def _place(
    network: Network, tasks: np.ndarray, grid: np.ndarray, load: np.ndarray, prices: np.ndarray, penalty: np.ndarray
) -> np.ndarray:
    """Route tasks whose hours are not in the load, and book them. Returns those to try again, never the first."""
    batch = network.only(tasks)
    hours = batch.hours[:, None, :]
    excess = np.minimum(load + hours - network.capacity, hours)
    routes, _ = cheapest_routes(batch, priced(batch, prices) + np.where(excess > SLACK, penalty * excess, 0.0))
    again = []
    for task, route, foreseen in zip(tasks, routes, excess, strict=True):
        slots = _slots(route)
        needed = network.hours[task, slots[1]]
        now = np.minimum(load[slots] + needed - network.capacity[slots], needed)
        if (now > np.maximum(foreseen[slots], 0.0) + SLACK).any():
            again.append(task)
        else:
            grid[task] = route
            load[slots] += needed
    return np.array(again, dtype=np.intp)
