"""Improve a plan by simulated annealing over re-routings: first clear any overload, then lower the cost."""

import itertools
import time
from collections.abc import Iterator

import numpy as np

from ramtool.planning.buckets.annealing import State, anneal
from ramtool.planning.buckets.network import Network
from ramtool.planning.buckets.routes import Relaxation
from ramtool.planning.buckets.start import overload_penalty

# Moves per task: a descent that sets the scale of the temperature, a short cooling, then long ones.
_DESCENT, _SHORT_COOLING, _LONG_COOLING = 60, 300, 30_000
# Temperatures, in units of the gap per task that the descent leaves.
_HOT, _COLD = 2.0, 0.04
_MOVES_AT_ONCE = 1000


class Search:
    def __init__(self, network: Network, relaxation: Relaxation, grid: np.ndarray, seed: int = 0) -> None:
        self._network, self._relaxation = network, relaxation
        self._penalty = overload_penalty(network)
        costs = network.costs(grid)
        self._state = State(
            grid=grid.copy(),
            load=network.load(grid),
            costs=costs,
            penalty=np.full_like(network.capacity, self._penalty),
            best_grid=grid.copy(),
            best=np.array([network.overload(grid).sum(), costs.sum()]),
            seed=np.random.SeedSequence(seed).generate_state(1, np.uint64),
        )

    def run(self, deadline: float) -> Iterator[np.ndarray]:
        """Yields the best grid so far, which may be the same as before, after every few moves until the deadline."""
        for _ in itertools.chain(self._repair(), self._improve(deadline)):
            yield self._state.best_grid
            if time.monotonic() >= deadline:
                return

    def _move(self, temperature: float) -> None:
        network, state = self._network, self._state
        # Recounting keeps rounding errors from building up.
        state.load[:] = network.load(state.grid)
        overload, cost = network.overload(state.grid).sum(), state.costs.sum()
        anneal(network, state, self._relaxation.prices, temperature, _MOVES_AT_ONCE, overload, cost)

    def _repair(self) -> Iterator[None]:
        """Slots that stay overloaded grow dearer, until the overload moves to where it can be absorbed."""
        penalty = self._state.penalty
        temperature = 5 * self._network.cost_of_an_hour()
        while (overloaded := self._network.overload(self._state.grid) > 0).any():
            penalty *= np.where(overloaded, 1.3, 0.98)
            np.clip(penalty, self._penalty, 1e3 * self._penalty, out=penalty)
            self._move(temperature)
            yield

    def _improve(self, deadline: float) -> Iterator[None]:
        tasks = self._network.tasks
        for _ in range(0, _DESCENT * tasks, _MOVES_AT_ONCE):
            self._move(0.0)
            yield
        scale = max(0.0, self._state.best[1] - self._relaxation.bound) / tasks
        for moves in itertools.chain([_SHORT_COOLING], itertools.repeat(_LONG_COOLING)):
            began = time.monotonic()
            for done in range(0, moves * tasks, _MOVES_AT_ONCE):
                # Cooling keeps pace with the clock too, so that it ends cold on a slow machine.
                share = max(done / (moves * tasks), (time.monotonic() - began) / max(deadline - began, 1e-3))
                self._move(scale * _HOT * (_COLD / _HOT) ** share)
                yield
