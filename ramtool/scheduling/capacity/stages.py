"""The three pieces of work that run in processes of their own. Each offers `SolverUpdate` as it goes."""

import time
from typing import NamedTuple

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.capacity.arc_milp import Arcs, solve_arcs, useful_arcs
from ramtool.scheduling.capacity.column_generation import generate_columns, proves_infeasible
from ramtool.scheduling.capacity.construction import first_grid
from ramtool.scheduling.capacity.lagrangian_relaxation import ascend
from ramtool.scheduling.capacity.network import Network

# A problem of no more arcs goes to the exact model without waiting for the search.
FEW_ARCS = 12_000
_OFFER_EVERY = 0.4


class SolverUpdate(NamedTuple):
    grid: np.ndarray | None = None
    # Infinite when it is proven that no plan exists.
    bound: float = -np.inf
    # The prices that give the bound, if it comes from prices.
    prices: np.ndarray | None = None


def search(network: Network, deadline: float, seed: int = 0, progress: Progress = SILENT) -> None:
    """Needs no solver, so there is a good plan and a bound even if the solver fails."""
    prices_by = 0.7 * time.monotonic() + 0.3 * deadline
    relaxation = max(ascend(network, prices_by), key=lambda found: found.bound)
    grid = first_grid(network, relaxation.prices, min(prices_by, time.monotonic() + 0.5))
    progress.offer(SolverUpdate(grid, relaxation.bound, relaxation.prices))

    progress.report("Compiling the search (slow only the first time)")
    from ramtool.scheduling.capacity.search import Search

    # Each offer is checked, which takes longer the more tasks there are.
    offered, offered_at, pause = grid, 0.0, max(_OFFER_EVERY, network.tasks / 2000)
    for grid in Search(network, relaxation, offered, seed).run(deadline):
        if time.monotonic() - offered_at > pause and (grid != offered).any():
            offered, offered_at = grid.copy(), time.monotonic()
            progress.offer(SolverUpdate(offered))
        progress.report("Searching")
    progress.offer(SolverUpdate(grid))


def bound(network: Network, deadline: float, progress: Progress = SILENT) -> bool:
    """The linear relaxation and, for a small problem, the exact model. True if that was tried."""
    for relaxation in generate_columns(network, deadline):
        if proves_infeasible(network, relaxation.prices):
            progress.offer(SolverUpdate(None, np.inf, relaxation.prices))
            return False
        progress.offer(SolverUpdate(None, relaxation.bound, relaxation.prices))
    arcs = useful_arcs(network, relaxation.prices, most=FEW_ARCS)
    if arcs is not None:
        prove(network, arcs, deadline, None, progress)
    return arcs is not None


def prove(network: Network, arcs: Arcs, deadline: float, start: np.ndarray | None, progress: Progress = SILENT) -> None:
    """`arcs` must hold every plan that is no dearer than `start`."""
    exact = solve_arcs(network, arcs, deadline, start)
    if start is None or exact.grid is not None:
        progress.offer(SolverUpdate(exact.grid, exact.bound))
