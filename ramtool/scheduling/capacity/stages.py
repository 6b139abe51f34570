"""The three pieces of work that run in processes of their own. Each offers `SolverUpdate` as it goes."""

from typing import NamedTuple

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.capacity.arc_milp import Arcs, solve_arcs, useful_arcs
from ramtool.scheduling.capacity.column_generation import generate_columns, proves_infeasible
from ramtool.scheduling.capacity.construction import first_grid
from ramtool.scheduling.capacity.lagrangian_relaxation import ascend
from ramtool.scheduling.capacity.network import Network
from ramtool.scheduling.time_budget import TimeBudget

# A problem of no more arcs goes to the exact model without waiting for the search.
FEW_ARCS = 12_000
_OFFER_EVERY = 0.4


class SolverUpdate(NamedTuple):
    grid: np.ndarray | None = None
    # Infinite when it is proven that no plan exists.
    bound: float = -np.inf
    # The prices that give the bound, if it comes from prices.
    prices: np.ndarray | None = None


def search(network: Network, budget: TimeBudget, seed: int = 0, progress: Progress = SILENT) -> None:
    """Needs no solver, so there is a good plan and a bound even if the solver fails."""
    pricing = budget.share(0.3)
    relaxation = max(ascend(network, pricing), key=lambda found: found.bound)
    grid = first_grid(network, relaxation.prices, pricing.share(1, at_most=0.5))
    progress.offer(SolverUpdate(grid, relaxation.bound, relaxation.prices))

    progress.report("Compiling the search (slow only the first time)")
    from ramtool.scheduling.capacity.search import AnnealingSearch

    # Each offer is checked, which takes longer the more tasks there are.
    offered, pause, pause_seconds = grid, TimeBudget(0), max(_OFFER_EVERY, network.tasks / 2000)
    for grid in AnnealingSearch(network, relaxation, offered, seed).run(budget):
        if pause.expired() and (grid != offered).any():
            offered, pause = grid.copy(), TimeBudget(pause_seconds)
            progress.offer(SolverUpdate(offered))
        progress.report("Searching")
    progress.offer(SolverUpdate(grid))


def bound(network: Network, budget: TimeBudget, progress: Progress = SILENT) -> bool:
    """The linear relaxation and, for a small problem, the exact model. True if that was tried."""
    for relaxation in generate_columns(network, budget):
        if proves_infeasible(network, relaxation.prices):
            progress.offer(SolverUpdate(None, np.inf, relaxation.prices))
            return False
        progress.offer(SolverUpdate(None, relaxation.bound, relaxation.prices))
    arcs = useful_arcs(network, relaxation.prices, most=FEW_ARCS)
    if arcs is not None:
        prove(network, arcs, budget, None, progress)
    return arcs is not None


def prove(
    network: Network, arcs: Arcs, budget: TimeBudget, start: np.ndarray | None, progress: Progress = SILENT
) -> None:
    """`arcs` must hold every plan that is no dearer than `start`."""
    exact = solve_arcs(network, arcs, budget, start)
    if start is None or exact.grid is not None:
        progress.offer(SolverUpdate(exact.grid, exact.bound))
