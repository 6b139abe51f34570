"""Schedule a bucket problem within a time limit: a first plan, then a search and a solver side by side."""

import math
from collections.abc import Iterable

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP
from ramtool.scheduling.capacity import conflicts, stages
from ramtool.scheduling.capacity.arc_milp import useful_arcs
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.construction import first_grid
from ramtool.scheduling.capacity.incumbent import BucketIncumbent
from ramtool.scheduling.capacity.lagrangian_relaxation import cheapest_routes
from ramtool.scheduling.capacity.network import build_network, grid_of
from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit
from ramtool.scheduling.capacity.problem import BucketProblem, Execution
from ramtool.scheduling.capacity.stages import SolverUpdate
from ramtool.scheduling.supervisor import Supervisor
from ramtool.scheduling.time_budget import TimeBudget

DEFAULT_TIME_LIMIT = 30.0
# The exact model is tried once a plan's cost rules out all but this many arcs.
_MOST_ARCS = 40_000
# The workers stop this many seconds early, so that their last update arrives, and is checked, in time.
_HANDOVER = 0.25
_CHECK_PER_TASK = 3e-4


def schedule_buckets(
    problem: BucketProblem,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    gap: float = OPTIMALITY_GAP,
    start: Iterable[Execution] = (),
    patience: float = math.inf,
    seed: int = 0,
    progress: Progress = SILENT,
) -> BucketPlan:
    """Assign recurring tasks to buckets and crews at the least cost of spares, labour and failures.

    Args:
        problem: the buckets, crews and tasks.
        time_limit: seconds for the whole solve.
        gap: stop as soon as a plan is proven within this share of the optimum.
        start: the executions of an earlier plan to improve on; it need not be valid.
        patience: seconds after which to give up if there is no valid plan yet.
        seed: of the search's random numbers.
        progress: gets reports and each better plan, and can cancel the search.

    Returns:
        The best plan found, with a lower bound on the cost. When cancelled, the best plan so far.

    Raises:
        InputError: the problem or the time limit is invalid.
        NoPlan: an `InfeasibleError`: there is no plan, or none was found in time.
    """
    budget = TimeBudget(time_limit, progress)
    check_time_limit(time_limit)
    problem.validate()
    if not problem.tasks:
        return BucketPlan((), CostSplit(), 0.0)
    progress.report("Making a first plan", 0.0)
    checker = Checker(problem)
    conflicts.check_fixed(checker)
    network = build_network(checker)
    grid, costs = cheapest_routes(network, network.execution)
    if np.isinf(costs).any():
        raise conflicts.blocked_tasks(checker, network, np.flatnonzero(np.isinf(costs)))

    best = BucketIncumbent(checker, network, progress)
    best.offer(SolverUpdate(grid, float(costs.sum()), np.zeros_like(network.capacity)))
    if not best.has_plan:
        # A valid plan a moment late is better than none.
        seconds = float(np.clip(min(budget.left, patience - budget.elapsed), 0.3, 0.6))
        best.offer(SolverUpdate(first_grid(network, best.prices, TimeBudget(seconds, progress), _kept(problem, start))))
        _Portfolio(best, budget, gap, patience, seed).run()
    return best.result()


def _kept(problem: BucketProblem, start: Iterable[Execution]) -> np.ndarray | None:
    crews = {task.id: task.crews for task in problem.tasks}
    known = [run for run in start if run.crew in crews.get(run.task, ()) and 1 <= run.bucket <= problem.buckets]
    return grid_of(problem, known) if known else None


class _Portfolio:
    """Decides when the solver and the search start, and when the plan is good enough."""

    def __init__(self, best: BucketIncumbent, budget: TimeBudget, gap: float, patience: float, seed: int) -> None:
        self._best, self._budget, self._gap, self._patience, self._seed = best, budget, gap, patience, seed
        self._supervisor = Supervisor(budget, best.receive, best.describe)
        self._search_budget = budget.shortened(_HANDOVER + best.network.tasks * _CHECK_PER_TASK)
        # A solver says nothing until it stops, and tends to stop late.
        self._solver_budget = self._search_budget.shortened(min(0.08 * budget.seconds, 3.0))
        # Seconds from the start of the solve; infinite once that worker has been started.
        self._search_from = self._exact_from = 0.0

    def run(self) -> None:
        best, network = self._best, self._best.network
        if self._budget.expired() or self._settled():
            return
        with self._supervisor as supervisor:
            supervisor.start("solver", stages.bound, network, self._solver_budget)
            # The exact model settles most small problems before the search could even load.
            if network.first.size <= stages.FEW_ARCS and useful_arcs(network, best.prices, most=stages.FEW_ARCS):
                self._search_from = min(1.5, self._budget.seconds / 4)
            supervisor.run(lambda: self._settled() or self._exhausted(), self._dispatch)
        best.notices += supervisor.notices

    def _settled(self) -> bool:
        best = self._best
        if best.has_plan:
            return best.gap <= self._gap
        return best.bound == math.inf or self._budget.elapsed > self._patience

    def _exhausted(self) -> bool:
        return not self._supervisor.running and self._search_from == math.inf and not self._exact_is_due()

    def _dispatch(self) -> None:
        best, network = self._best, self._best.network
        if self._budget.elapsed >= self._search_from:
            self._search_from = math.inf
            self._supervisor.start("search", stages.search, network, self._search_budget, self._seed)
        if self._exact_is_due():
            self._exact_from = self._budget.elapsed + max(1.0, self._budget.seconds / 10)
            if (arcs := useful_arcs(network, best.prices, best.objective, _MOST_ARCS)) is not None:
                self._exact_from = math.inf
                start = best.grid if best.has_plan else None
                self._supervisor.start("solver", stages.prove, network, arcs, self._solver_budget, start)

    def _exact_is_due(self) -> bool:
        """Whether the solver has ended without having tried the exact model, and has time for it."""
        supervisor = self._supervisor
        free = "solver" not in {*supervisor.running, *supervisor.failures} and not supervisor.results.get("solver")
        return free and self._budget.elapsed >= self._exact_from and self._solver_budget.left > 1
