"""The best plan and the best bound so far, which every worker reports to."""

import math
from collections.abc import Sequence

import numpy as np

from ramtool.core.formatting import format_list, money, percent
from ramtool.core.progress import Progress
from ramtool.scheduling.bounded_plan import Incumbent
from ramtool.scheduling.capacity import conflicts
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.network import Network, executions_of
from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit, HourValue
from ramtool.scheduling.capacity.problem import Execution
from ramtool.scheduling.capacity.stages import SolverUpdate

_BELOW_ZERO = (
    "The total is below zero, so it is no real cost and the plan is not called optimal. Some tasks renew parts that "
    "fail less as they age, and the wear left at the horizon is then a credit. Check the dates in the records, and "
    "let such parts run to failure."
)


class BucketIncumbent(Incumbent[BucketPlan]):
    """Takes a worker's plan only after checking it against the problem, and no bound that a checked plan refutes."""

    def __init__(self, checker: Checker, network: Network, progress: Progress) -> None:
        super().__init__(-math.inf, progress.offer)
        self.checker, self.network, self._progress = checker, network, progress
        self._executions: tuple[Execution, ...] = ()
        self._costs = CostSplit()
        # The grid of the plan or, until there is one, the least overloaded grid.
        self.grid = np.empty(0)
        self.prices = np.zeros_like(network.capacity)
        self.notices: list[str] = []
        self._priced_bound = -math.inf
        self._overload = math.inf
        unplaceable = np.flatnonzero(np.isinf(network.execution).all(axis=(1, 2)))
        if left_out := [checker.problem.tasks[row].id for row in unplaceable]:
            self.notices.append(f"No bucket has the hours for {format_list(left_out)}: not done within the horizon.")

    @property
    def plan(self) -> BucketPlan | None:
        if not self.has_plan:
            return None
        bound = min(self.bound, self.objective)
        notices = (*self.notices, *[_BELOW_ZERO] * (self.objective < -1e-6))
        return BucketPlan(self._executions, self._costs, bound, self._hour_values(), notices)

    def receive(self, updates: Sequence[SolverUpdate]) -> None:
        """Takes only the latest plan: checking every one of a large problem would fall ever further behind."""
        grid = next((update.grid for update in reversed(updates) if update.grid is not None), None)
        if priced := [update for update in updates if update.prices is not None]:
            self.offer(max(reversed(priced), key=lambda update: update.bound)._replace(grid=None))
        self.offer(SolverUpdate(grid, max(update.bound for update in updates)))

    def offer(self, update: SolverUpdate) -> None:
        before = self.objective
        if update.grid is not None:
            self._consider(update.grid)
        if self._credible(update.bound):
            self.bound = max(self.bound, update.bound)
            if update.prices is not None and update.bound >= self._priced_bound:
                self._priced_bound, self.prices = update.bound, update.prices
        if not self._credible(self.bound):
            self.bound = min(self._priced_bound, self.objective)
        if self.objective < before:
            self._announce()

    def describe(self) -> str:
        if not self.has_plan:
            return "no valid plan yet"
        return f"cost {money(self.objective)}, within {percent(self.gap, 2)} of the optimum"

    def result(self) -> BucketPlan:
        if plan := self.plan:
            return plan
        self._progress.check()
        proof = self.prices if self._priced_bound == math.inf else None
        raise conflicts.capacity_conflict(self.checker, self.network, self.grid, proof, self.bound == math.inf)

    def _credible(self, bound: float) -> bool:
        """A bound above a checked plan can only be a solver's mistake."""
        return bound <= self.objective + 1e-6 * max(1.0, abs(self.objective))

    def _consider(self, grid: np.ndarray) -> None:
        overload, cost = self.network.overload(grid).sum(), self.network.costs(grid).sum()
        if not cost < self.objective:
            return
        if overload == 0:
            executions = executions_of(self.checker.problem, grid)
            if (found := self.checker.assess(executions)).valid:
                self.grid, self._overload = grid, 0.0
                self._executions, self._costs, self.objective = executions, found.costs, found.costs.total
        elif overload < self._overload:
            self.grid, self._overload = grid, overload

    def _hour_values(self) -> tuple[HourValue, ...]:
        crews = self.checker.problem.crews
        priced = (self.prices > 1e-9 * self.prices.max()) & (self.network.capacity > 0)
        values = (
            HourValue(crews[crew].id, bucket, float(self.prices[bucket, crew]))
            for bucket, crew in np.argwhere(priced).tolist()
        )
        return tuple(sorted(values, key=lambda found: -found.value))
