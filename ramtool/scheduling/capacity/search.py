"""Improve a plan by simulated annealing over re-routings: first clear any overload, then lower the cost."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ramtool.scheduling.capacity.annealing import AnnealingState, anneal
from ramtool.scheduling.capacity.construction import overload_penalty
from ramtool.scheduling.capacity.lagrangian_relaxation import Relaxation
from ramtool.scheduling.capacity.network import Network
from ramtool.scheduling.time_budget import TimeBudget

# Moves per task: a descent that sets the scale of the temperature, then ever longer coolings.
_DESCENT, _FIRST_COOLING, _LONGEST_COOLING = 60, 300, 50_000
_GROWTH = 4
# Temperatures, in units of the gap per task that the descent leaves.
_HOT, _COLD = 2.5, 0.05
_MOVES_AT_ONCE = 1000


class AnnealingSearch:
    def __init__(self, network: Network, relaxation: Relaxation, grid: np.ndarray, seed: int = 0) -> None:
        self._network, self._relaxation = network, relaxation
        self._penalty = overload_penalty(network)
        costs = network.costs(grid)
        self._state = AnnealingState(
            grid=grid.copy(),
            load=network.load(grid),
            costs=costs,
            penalty=np.full_like(network.capacity, self._penalty),
            best_grid=grid.copy(),
            best=np.array([network.overload(grid).sum(), costs.sum()]),
            seed=np.random.SeedSequence(seed).generate_state(1, np.uint64),
        )

    def run(self, budget: TimeBudget) -> Iterator[np.ndarray]:
        """Yields the best grid so far, which may be the same as before, after every few moves until time is up."""
        for _ in itertools.chain(self._repair(), self._improve(budget)):
            yield self._state.best_grid
            if budget.expired():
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

    def _improve(self, budget: TimeBudget) -> Iterator[None]:
        tasks = self._network.tasks
        for _ in range(0, _DESCENT * tasks, _MOVES_AT_ONCE):
            self._move(0.0)
            yield
        scale = max(0.0, self._state.best[1] - self._relaxation.bound) / tasks
        moves, seconds = _FIRST_COOLING * tasks, 0.0
        while True:
            cooling = TimeBudget(max(budget.left, 1e-3))
            # A cooling that leaves too little time for the next takes all there is, and so ends cold at the time limit.
            pace = math.inf if cooling.seconds < 3 * seconds else moves
            for done in itertools.count(0, _MOVES_AT_ONCE):
                if (share := max(done / pace, cooling.used)) >= 1:
                    break
                self._move(scale * _HOT * (_COLD / _HOT) ** share)
                yield
            yield
            growth = _GROWTH if moves < _LONGEST_COOLING * tasks else 1
            moves, seconds = growth * moves, growth * cooling.elapsed
