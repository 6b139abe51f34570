"""The best valid plan so far and the best bound, which every search reports to."""

from collections.abc import Callable, Iterable
from random import Random

from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP, Incumbent
from ramtool.scheduling.stops.bounds import cost_bound, downtime_bound, level_bound
from ramtool.scheduling.stops.check import is_valid
from ramtool.scheduling.stops.greedy import greedy_stops
from ramtool.scheduling.stops.plan import StopPlan, Stops, downtime
from ramtool.scheduling.stops.risk import objective_value
from ramtool.scheduling.stops.workload import Workload
from ramtool.scheduling.time_budget import TimeBudget

_QUICKLY_BOUNDED = 5_000
_RANDOM_PLANS = 500


class StopIncumbent(Incumbent[StopPlan]):
    def __init__(self, work: Workload, budget: TimeBudget, on_change: Callable[[StopPlan], None] | None = None) -> None:
        super().__init__(0.0, on_change)
        self.work = work
        self.stops: Stops | None = None
        self._budget = budget
        self._found_after = 0.0
        self._draw = Random(0)

    @property
    def plan(self) -> StopPlan | None:
        if self.stops is None:
            return None
        return StopPlan(
            self.stops, self.objective, min(self.bound, self.objective), self._budget.elapsed, self._found_after
        )

    @property
    def impossible(self) -> bool:
        """Whether it is proven that there is no plan."""
        return self.stops is None and self.bound >= self.ceiling * (1 - OPTIMALITY_GAP)

    @property
    def ceiling(self) -> float:
        """The value that a plan must beat to be of interest. Without a plan, one that stands still all the time."""
        if self.stops is None and self.work.problem.objective == "downtime":
            return self.work.span + sum(task.count * task.duration for task in self.work.tasks)
        return self.objective * (1 - 1e-6)

    def consider(self, stops: Stops | None, *, on_a_tie: bool = False) -> None:
        """Keep a plan if it is valid and better."""
        # Checking is the slow part, so a plan whose downtime alone is too much is spared it.
        if (
            stops is None
            or stops is self.stops
            or self.work.problem.downtime_weight * downtime(stops) > self.objective * (1 + 1e-9)
        ):
            return
        if not is_valid(self.work, stops):
            return
        value = objective_value(self.work.problem, stops)
        better = value < self.objective * (1 - 1e-9)
        if better or (on_a_tie and value <= self.objective * (1 + 1e-9)):
            self.stops, self.objective = stops, value
            self._found_after = self._budget.elapsed if better else self._found_after
            self._announce()

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._announce()

    def bound_by_formula(self, least_downtime: float = 0.0) -> None:
        problem = self.work.problem
        if problem.objective == "risk":
            least_downtime = max(least_downtime, downtime_bound(self.work, self.objective / problem.downtime_cost))
            self.raise_bound(cost_bound(self.work, least_downtime, self.objective))
        else:
            self.raise_bound(downtime_bound(self.work, self.objective))

    def start_from(self, known: Iterable[Stops], budget: TimeBudget) -> None:
        """Take the best of the as-is plan, some known plans and a few greedy ones. This compiles nothing."""
        for stops in known:
            self.consider(stops)
        self.consider(self.work.as_is, on_a_tie=True)
        for margin in (1.0, 3.0, 0.0, 10.0):
            if not budget.expired():
                self.consider(greedy_stops(self.work, margin, budget.expired))
        self.find_any(budget)
        if budget.expired() and self.work.executions > _QUICKLY_BOUNDED:
            self.raise_bound(self.work.problem.downtime_weight * level_bound(self.work.tasks))
        else:
            self.bound_by_formula()

    def find_any(self, budget: TimeBudget) -> None:
        """Try greedy plans with random starts until one is valid: tight limits on workers can defeat the searches."""
        draw = self._draw
        for _ in range(_RANDOM_PLANS):
            if self.stops is not None or budget.expired():
                return
            self.consider(greedy_stops(self.work, draw.choice((0.0, 1.0, 3.0)), budget.expired, draw))
