"""Which search runs when. Everything here works in the calling process, and compiles on first use."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.stops.bounds import level_bound
from ramtool.scheduling.stops.incumbent import StopIncumbent
from ramtool.scheduling.stops.insertion_search import InsertionSearch
from ramtool.scheduling.stops.milp import solve_milp
from ramtool.scheduling.stops.plan import StopPlan, Stops
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.timing import sequence_of, timed
from ramtool.scheduling.stops.workload import Workload
from ramtool.scheduling.stops.zone_search import ZoneSearch
from ramtool.scheduling.time_budget import TimeBudget

ZONE_TASKS, ZONE_EXECUTIONS = 20, 1_000
MILP_EXECUTIONS = 60
_PROVABLE_TASKS = 6
# Seconds. Where the zones have failed to prove a plan, the model has no chance in less.
_WORTH_A_MILP = 5
_TIMED_STOPS = 2_000
_ROUNDS_PER_EXECUTION = 600
_TRIES_FOR_A_FIRST_PLAN = 30


def search(
    problem: StopProblem,
    seconds: float,
    known: Iterable[Stops] = (),
    progress: Progress = SILENT,
    on_change: Callable[[StopPlan], None] | None = None,
) -> StopIncumbent:
    """Search until the plan is proven, no search is left or the time is up. `on_change` gets each improvement."""
    budget = TimeBudget(seconds, progress)
    best = StopIncumbent(Workload.of(problem), budget, on_change)
    best.start_from(known, budget.share(0.05))
    if not best.proven:
        _Search(best, budget, progress).run()
    return best


class _Search:
    def __init__(self, best: StopIncumbent, budget: TimeBudget, progress: Progress) -> None:
        self._best, self._work, self._budget, self._progress = best, best.work, budget, progress
        self._problem = best.work.problem
        self._few_tasks = len(self._work.tasks) <= ZONE_TASKS and self._work.executions <= ZONE_EXECUTIONS
        self._few_executions = self._work.executions <= MILP_EXECUTIONS
        self._cycles = 0

    def run(self) -> None:
        budget = self._budget
        self._best.find_any(budget.share(0.25))
        if self._problem.objective == "risk":
            self._with_risk()
            return
        if self._few_tasks and not self._problem.has_concurrency_limits:
            self._zones(budget)
            self._insertion(budget.share(0.5))
            if budget.left > _WORTH_A_MILP:
                self._milp()
        else:
            if self._few_tasks:
                self._zones(budget.share(0.15))
            self._insertion(budget.share(0.4 if self._few_executions else 0.95))
            self._milp()
        self._best.bound_by_formula()

    def _wanted(self, budget: TimeBudget, activity: str) -> bool:
        """Whether there is reason and time for another step, which is then reported."""
        if self._best.proven or budget.expired():
            return False
        self._progress.report(activity, self._budget.used)
        return True

    def _with_risk(self) -> None:
        """Start from the plans of least downtime at several tolerances, the last of which also gives a bound."""
        plain, least = replace(self._problem, objective="downtime"), 0.0
        if self._few_tasks or self._few_executions:
            budget = self._budget.share(0.3)
            widest = max(map(plain.tolerance_of, plain.tasks))
            for step in range(1, 10):
                if self._few_tasks and self._wanted(budget, "Trying narrower tolerances"):
                    work = Workload.of(plain.at_tolerance(widest * step / 10), self._work.as_is)
                    ceiling = self._best.objective / plain.downtime_cost
                    found = ZoneSearch(work).run(100, ceiling, budget.share(0.05), shortest=True)
                    self._best.consider(timed(work, found.sequence) if found.sequence else None)
            quickest = search(plain, budget.left, progress=self._progress.part(0, 0.5))
            self._best.consider(quickest.stops)
            least = min(quickest.bound, quickest.objective)
        self._best.bound_by_formula(least)
        self._insertion(self._budget.share(0.95))
        self._best.bound_by_formula(least)

    def _zones(self, budget: TimeBudget) -> None:
        zones, best = ZoneSearch(self._work), self._best
        # With limits on workers the zones solve a relaxation, whose best plan need not be valid.
        relaxed = math.inf

        def attempt(width: int, share: float, activity: str, shortest: bool) -> None:
            nonlocal relaxed
            if best.bound < relaxed * (1 - 1e-5) and self._wanted(budget, activity):
                found = zones.run(width, min(relaxed, best.ceiling), budget.share(share), shortest=shortest)
                if found.sequence:
                    relaxed = found.downtime * (1 - 1e-6)
                    best.consider(timed(self._work, found.sequence))
                best.raise_bound(found.bound)

        attempt(30, 0.9, "Searching sequences of stops", shortest=True)
        attempt(400, 0.4, "Searching sequences of stops", shortest=True)
        if len(self._work.tasks) > _PROVABLE_TASKS and not self._problem.has_concurrency_limits:
            # Either search may be the better one at this size. Insertion gets more time if it proves to be.
            by_zones = best.objective
            self._insertion(budget.share(0.1))
            if best.objective < by_zones:
                self._insertion(budget.share(0.3))
        attempt(1_500, 0.6, "Searching sequences of stops", shortest=True)
        attempt(1_500, 0.15, "Searching lengths of stops", shortest=False)
        self._bound_by_longest_tasks(budget.share(0.25))
        attempt(zones.widest, 0.98, "Proving", shortest=False)

    def _bound_by_longest_tasks(self, budget: TimeBudget) -> None:
        """The longest tasks alone, free to leave their dates, need no more downtime than all the tasks do."""
        tasks, free = self._work.tasks, replace(self._problem, lone_task_keeps_date=False)
        for count in range(4, len(tasks) - 1):
            if not self._wanted(budget, "Bounding"):
                return
            # The other tasks may have more executions than the longest ones can have stops.
            shared = sum(task.count for task in tasks[:count])
            further = level_bound([replace(task, count=task.count - shared) for task in tasks[count:]])
            zones, ceiling = ZoneSearch(replace(self._work, problem=free, tasks=tasks[:count])), self._best.ceiling
            ceiling = min(ceiling, zones.run(100, ceiling, budget.share(0.3), shortest=True).downtime)
            found = zones.run(zones.widest, ceiling, budget)
            self._best.raise_bound(found.bound + further)
            if found.bound < min(ceiling, found.downtime) * (1 - 1e-5):
                return

    def _insertion(self, budget: TimeBudget) -> None:
        """Anneal again and again, from a fresh plan and from the best plan in turn, until that stops paying."""
        patience = 12 if self._few_executions else 3
        stalled = 0
        while stalled < (patience if self._best.stops else _TRIES_FOR_A_FIRST_PLAN):
            if not self._wanted(budget, "Combining tasks into stops"):
                return
            before, cycle = self._best.objective, self._cycles
            insertion = InsertionSearch(self._work, seed=cycle)
            known = self._best.stops or ()
            fresh = cycle % 2 == 0 and insertion.build(known, budget.share(0.5).expired, tight_first=cycle % 4 == 2)
            if fresh or (known and insertion.load(known)):
                self._anneal(insertion, budget, warmth=1.0 if fresh else 0.4)
            self._cycles += 1
            stalled = 0 if self._best.objective < before * (1 - 1e-5) else stalled + 1

    def _anneal(self, insertion: InsertionSearch, budget: TimeBudget, warmth: float) -> None:
        best, risk = self._best, self._problem.objective == "risk"
        unit = self._problem.downtime_weight
        hottest = 0.15 * warmth * (self._work.tasks[0].duration or 1e-3 * insertion.cost)
        hottest, cooling = (2 * hottest, 0.002) if risk else (hottest, 0.05)
        # A small problem gains more from many short runs than from a few long ones.
        most_rounds = (
            _ROUNDS_PER_EXECUTION // 3 if self._few_executions else _ROUNDS_PER_EXECUTION
        ) * self._work.executions
        own = budget.share(0.98)
        done, rounds, next_look = 0, 1, 0.0
        while done < most_rounds and self._wanted(own, "Combining tasks into stops"):
            began = own.elapsed
            insertion.improve(rounds, hottest * cooling ** max(done / most_rounds, own.used))
            done += rounds
            rounds = min(100, 2 * rounds) if own.elapsed - began < 0.1 else max(1, rounds // 2)
            if own.elapsed >= next_look and unit * insertion.best_cost < best.ceiling:
                looked = own.elapsed
                best.consider(insertion.best())
                next_look = own.elapsed + max(0.5, 20 * (own.elapsed - looked))
        if unit * insertion.best_cost > best.objective * 1.02:
            return
        found = insertion.best()
        best.consider(found)
        if found and not risk and not self._budget.expired():
            found = insertion.least_shifted(self._budget.share(0.5, at_most=2).expired)
            best.consider(found, on_a_tie=True)
            if found and len(found) <= _TIMED_STOPS:
                best.consider(timed(self._work, sequence_of(self._work, found)), on_a_tie=True)

    def _milp(self) -> None:
        if self._few_executions and self._wanted(self._budget, "Proving with the mixed-integer model"):
            outcome = solve_milp(self._work, self._best.ceiling * (1 - 2e-5), 0.9 * self._budget.left)
            self._best.consider(outcome.stops)
            self._best.raise_bound(outcome.bound)
