"""Each task's cheapest route when crew hours have a price, and the lower bound that follows (Lagrangian relaxation)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.capacity.network import IDLE, Network
from ramtool.scheduling.capacity.problem import SLACK
from ramtool.scheduling.time_budget import TimeBudget


class Relaxation(NamedTuple):
    """Capacity replaced by prices. Whatever the prices, if none is negative no valid plan costs less than `bound`."""

    prices: np.ndarray
    grid: np.ndarray
    bound: float


def priced(network: Network, prices: np.ndarray) -> np.ndarray:
    """The cost of each execution [task, bucket, crew], with its hours paid for."""
    return network.execution + network.hours[:, None, :] * prices


def forward(network: Network, visit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least cost up to an execution in each bucket, where one costs `visit`; and the execution before it."""
    tasks, buckets = np.arange(network.tasks), network.buckets
    cost = np.zeros((network.tasks, buckets + 1))
    before = np.zeros(cost.shape, dtype=np.intp)
    longest = max(1, int(np.max(network.reach[:, 1:] - np.arange(1, buckets + 1), initial=1)))
    for bucket in range(1, buckets + 1):
        oldest = max(1, bucket - longest)
        # The first column stands for "no execution before".
        arrivals = cost[:, oldest - 1 : bucket] + network.between[:, bucket - oldest + 1 : 0 : -1]
        arrivals[network.reach[:, oldest - 1 : bucket] < bucket] = np.inf
        arrivals[:, 0] = network.first[:, bucket]
        choice = arrivals.argmin(axis=1)
        cost[:, bucket] = arrivals[tasks, choice] + visit[:, bucket]
        before[:, bucket] = np.where(choice, choice + (oldest - 1), 0)
    return cost, before


def backward(network: Network, visit: np.ndarray) -> np.ndarray:
    """The least cost after an execution in each bucket from 1."""
    buckets = network.buckets
    cost = network.last.copy()
    for bucket in range(buckets - 1, 0, -1):
        onward = network.between[:, 1 : buckets - bucket + 1] + visit[:, bucket + 1 :] + cost[:, bucket + 1 :]
        onward[np.arange(bucket + 1, buckets + 1) > network.reach[:, bucket, None]] = np.inf
        cost[:, bucket] = np.minimum(cost[:, bucket], onward.min(axis=1))
    return cost


def cheapest_routes(network: Network, execution: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each task's best route when executions cost `execution`, and its cost: infinite where there is no route."""
    cost, before = forward(network, execution.min(axis=2))
    cost += network.last
    grid = np.full(cost.shape, IDLE, dtype=np.int16)
    tasks, buckets = np.arange(network.tasks), cost.argmin(axis=1)
    crews = execution.argmin(axis=2)
    while buckets.any():
        grid[tasks, buckets] = crews[tasks, buckets]
        buckets = before[tasks, buckets]
    grid[:, 0] = IDLE
    return grid, cost.min(axis=1)


def relax(network: Network, prices: np.ndarray) -> Relaxation:
    grid, costs = cheapest_routes(network, priced(network, prices))
    return Relaxation(prices, grid, float(costs.sum() - (prices * network.capacity).sum()))


def ascend(network: Network, budget: TimeBudget, rounds: int = 150) -> Iterator[Relaxation]:
    """Subgradient ascent: raise the price of overloaded slots and lower that of the others. Yields each round.

    Every task moves to whichever slot is cheap, so one round's loads say little: the prices follow their running mean.
    """
    prices, direction = np.zeros_like(network.capacity), np.zeros_like(network.capacity)
    hour = network.cost_of_an_hour()
    step, best = 0.02 * hour, -np.inf
    scale = np.sqrt(np.maximum(network.capacity, SLACK))
    for _ in range(rounds):
        relaxation = relax(network, prices)
        yield relaxation
        excess = (network.load(relaxation.grid) - network.capacity) / scale
        excess[(prices == 0) & (excess < 0)] = 0.0
        if not excess.any() or budget.expired():
            return
        if relaxation.bound < best:
            step *= 0.93
        elif (excess * direction).sum() > 0:
            # Where no plan exists the bound rises for ever.
            step = min(1.2 * step, 1e6 * hour)
        best = max(best, relaxation.bound)
        direction = 0.8 * direction + 0.2 * excess / np.sqrt(np.mean(excess**2))
        prices = np.maximum(0.0, prices + step * direction)
