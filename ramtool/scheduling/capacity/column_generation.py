"""The linear relaxation by column generation: its bound, its dual prices, or its proof that no plan exists."""

from collections import deque
from collections.abc import Iterator
from typing import Literal

import numpy as np

from ramtool.scheduling.capacity.construction import overload_penalty
from ramtool.scheduling.capacity.lagrangian_relaxation import Relaxation, ascend, relax
from ramtool.scheduling.capacity.network import IDLE, Network
from ramtool.scheduling.mip_solver import new_model
from ramtool.scheduling.time_budget import TimeBudget

LP_SOLVER: Literal["CBC", "HiGHS"] = "HiGHS"
_SEED_ROUNDS = 25
_TOLERANCE = 1e-7
# Routes are priced between the best prices so far and the latest duals, which swing widely (Wentges 1997).
_SMOOTHING = 0.7


class _Master:
    """Each task is a convex combination of the routes found so far. Overload is allowed, at a penalty."""

    def __init__(self, network: Network, grid: np.ndarray, solver: Literal["CBC", "HiGHS"]) -> None:
        import mip

        self._network = network
        self._unit = network.cost_of_an_hour()
        self._model = model = new_model(solver)
        self._known: set[tuple[int, bytes]] = set()
        penalty = overload_penalty(network) / self._unit
        # Rows cannot be empty, so each is made with a slack variable.
        self._slots = [model.add_constr(-model.add_var(obj=penalty) <= hours) for hours in network.capacity.ravel()]
        self._tasks = [model.add_constr(model.add_var(ub=0.0) == 1) for _ in range(network.tasks)]
        self._column = mip.Column
        self.add(grid)

    def add(self, grid: np.ndarray) -> int:
        """Add the routes of a grid that are new, and count them."""
        network, known = self._network, len(self._known)
        crews = network.capacity.shape[1]
        for task, cost in enumerate(network.costs(grid) / self._unit):
            key = task, grid[task].tobytes()
            if key not in self._known:
                self._known.add(key)
                buckets = np.flatnonzero(grid[task] != IDLE)
                slots = [self._slots[slot] for slot in buckets * crews + grid[task, buckets]]
                hours = network.hours[task, grid[task, buckets]].tolist()
                self._model.add_var(obj=float(cost), column=self._column([self._tasks[task], *slots], [1.0, *hours]))
        return len(self._known) - known

    def solve(self) -> tuple[float, np.ndarray] | None:
        """The cost of the best combination, and the price of an hour in each slot."""
        if self._model.optimize().name != "OPTIMAL":
            return None
        duals = np.array([row.pi or 0.0 for row in self._slots]).reshape(self._network.capacity.shape)
        return self._model.objective_value * self._unit, np.maximum(0.0, -duals) * self._unit


def generate_columns(
    network: Network, budget: TimeBudget, solver: Literal["CBC", "HiGHS"] = LP_SOLVER
) -> Iterator[Relaxation]:
    """Ever better bounds. Each is recomputed from its prices, so none rests on the solver's accuracy."""
    best = relax(network, np.zeros_like(network.capacity))
    if not network.overload(best.grid).any():
        yield best
        return
    latest: deque[np.ndarray] = deque(maxlen=_SEED_ROUNDS)
    for relaxation in ascend(network, budget.share(0.25)):
        latest.append(relaxation.grid)
        best = max(best, relaxation, key=lambda found: found.bound)
    yield best
    master = _Master(network, best.grid, solver)
    for grid in latest:
        master.add(grid)
    while not budget.expired() and (solution := master.solve()):
        value, duals = solution
        added = 0
        for weight in (_SMOOTHING, 0.0):
            relaxation = relax(network, weight * best.prices + (1 - weight) * duals)
            added += master.add(relaxation.grid)
            if relaxation.bound >= best.bound:
                best = relaxation
                yield best
        if not added or value - best.bound <= _TOLERANCE * abs(value):
            return


def proves_infeasible(network: Network, prices: np.ndarray) -> bool:
    """At these prices even the cheapest routes need more than all the hours are worth (Farkas' lemma)."""
    return bool(prices.any()) and relax(network.free(), prices / prices.max()).bound > 1e-4
