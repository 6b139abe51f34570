"""The best plan and the best bound so far, which every worker reports to."""

import math

import numpy as np

from ramtool.core.formatting import format_list
from ramtool.core.progress import Progress
from ramtool.scheduling.capacity import conflicts
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.network import Network, executions_of
from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit, HourValue
from ramtool.scheduling.capacity.problem import Execution
from ramtool.scheduling.capacity.stages import SolverUpdate


class BucketIncumbent:
    """It believes no plan unchecked."""

    def __init__(self, checker: Checker, network: Network, progress: Progress) -> None:
        self.checker, self.network, self.progress = checker, network, progress
        self.plan: BucketPlan | None = None
        # The grid of the plan or, until there is one, the least overloaded grid.
        self.grid = np.empty(0)
        self.bound = -math.inf
        self.prices = np.zeros_like(network.capacity)
        self.notices: list[str] = []
        self.activity = "Searching"
        self._priced_bound = -math.inf
        self._overload = math.inf
        unplaceable = np.flatnonzero(np.isinf(network.execution).all(axis=(1, 2)))
        if left_out := [checker.problem.tasks[row].id for row in unplaceable]:
            self.notices.append(f"No bucket has the hours for {format_list(left_out)}: not done within the horizon.")

    def offer(self, best: SolverUpdate) -> None:
        before = self.plan
        if best.grid is not None:
            self._consider(best.grid)
        if self._credible(best.bound):
            self.bound = max(self.bound, best.bound)
            if best.prices is not None and best.bound >= self._priced_bound:
                self._priced_bound, self.prices = best.bound, best.prices
        if self.plan is not None:
            if not self._credible(self.bound):
                self.bound = min(self._priced_bound, self.plan.cost)
            self.plan = self._described(self.plan.executions, self.plan.costs)
            if before is None or self.plan.cost < before.cost:
                self.progress.offer(self.plan)

    def result(self) -> BucketPlan:
        if self.plan is not None:
            return self._described(self.plan.executions, self.plan.costs)
        self.progress.check()
        proof = self.prices if self._priced_bound == math.inf else None
        raise conflicts.crowded(self.checker, self.network, self.grid, proof, self.bound == math.inf)

    def _credible(self, bound: float) -> bool:
        """A bound above a checked plan can only be a solver's mistake."""
        return self.plan is None or bound <= self.plan.cost + 1e-6 * max(1.0, abs(self.plan.cost))

    def _consider(self, grid: np.ndarray) -> None:
        overload, cost = self.network.overload(grid).sum(), self.network.costs(grid).sum()
        if not cost < (self.plan.cost if self.plan else math.inf):
            return
        if overload == 0:
            executions = executions_of(self.checker.problem, grid)
            if (found := self.checker.assess(executions)).valid:
                self.grid, self._overload, self.plan = grid, 0.0, BucketPlan(executions, found.costs, self.bound)
        elif overload < self._overload:
            self.grid, self._overload = grid, overload

    def _described(self, executions: tuple[Execution, ...], costs: CostSplit) -> BucketPlan:
        problem = self.checker.problem
        worth = (self.prices > 1e-9 * self.prices.max()) & (self.network.capacity > 0)
        values = [
            HourValue(problem.crews[crew].id, bucket, float(self.prices[bucket, crew]))
            for bucket, crew in np.argwhere(worth).tolist()
        ]
        values.sort(key=lambda found: -found.value)
        return BucketPlan(executions, costs, min(self.bound, costs.total), tuple(values), tuple(self.notices))
