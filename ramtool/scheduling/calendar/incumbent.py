"""The best valid calendar plan so far, and until there is one, the plan that comes closest."""

import contextlib
import math
from pathlib import Path
from typing import Any

import numpy as np

from ramtool.core.formatting import money, percent
from ramtool.core.progress import Progress
from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP, Incumbent
from ramtool.scheduling.calendar.bounds.stages import BoundUpdate
from ramtool.scheduling.calendar.check import BrokenRule, CalendarChecker
from ramtool.scheduling.calendar.network import jobs_of
from ramtool.scheduling.calendar.plan import CalendarCosts, CalendarJob, CalendarPlan
from ramtool.scheduling.calendar.problem import CalendarProblem

# A bound is mentioned once the cost is within this multiple of it.
_TELLING = 1.25
# The rules that a closest plan may break.
_CAPACITY_RULES = {"overrun", "load"}


class CalendarIncumbent(Incumbent[CalendarPlan]):
    def __init__(self, problem: CalendarProblem, progress: Progress) -> None:
        super().__init__(0.0, progress.offer)
        self.notices: list[str] = []
        self.closest: tuple[CalendarJob, ...] = ()
        # The best plan by task and shift, until it has been shared.
        self._starts: np.ndarray | None = None
        self._checker, self._excess, self._announced_gap = CalendarChecker(problem), math.inf, math.inf
        self._jobs: tuple[CalendarJob, ...] = ()
        self._costs = CalendarCosts()

    @property
    def plan(self) -> CalendarPlan | None:
        if not self.has_plan:
            return None
        return CalendarPlan(self._jobs, self._costs, min(self.bound, self.objective), tuple(self.notices))

    def offer(self, starts: np.ndarray) -> tuple[BrokenRule, ...]:
        jobs = tuple(self._checker.in_order(jobs_of(self._checker.problem, starts)))
        checked = self._checker.check(jobs)
        if not checked.broken and checked.costs.total < self.objective - 1e-7:
            self._jobs, self._costs, self.objective, self._starts = jobs, checked.costs, checked.costs.total, starts
            self._announce()
        elif not self.has_plan:
            excess = sum(rule.amount if rule.rule in _CAPACITY_RULES else math.inf for rule in checked.broken)
            if excess < math.inf and excess <= self._excess:
                self.closest, self._excess = jobs, excess
        return checked.broken

    def receive(self, updates: list[Any]) -> None:
        """From one worker: the search's plans, of which the last is the best, or bounds with or without a plan."""
        if not isinstance(updates[-1], BoundUpdate):
            self.offer(updates[-1])
            return
        bound = max(update.bound for update in updates)
        # A bound above the cost of a checked plan is a numerical fault of the solver, and proves nothing.
        if risen := self.bound < bound <= self.objective * (1 + OPTIMALITY_GAP) + 1e-6:
            self.bound = bound
        for update in updates:
            if update.starts is not None:
                self.offer(update.starts)
        if risen and self.gap < 0.9 * self._announced_gap:
            self._announce()

    def share(self, path: Path) -> None:
        """Leave the best plan where the bound's worker reads it. It only guides that, so a failure is passed over."""
        if self._starts is not None:
            with contextlib.suppress(OSError):
                np.savez_compressed(path.with_name("draft.npz"), cost=self.objective, starts=self._starts)
                path.with_name("draft.npz").replace(path)
                self._starts = None

    def _announce(self) -> None:
        self._announced_gap = self.gap
        super()._announce()

    def describe(self) -> str:
        if not self.has_plan:
            return "no valid plan yet"
        cost = f"cost {money(self.objective)}"
        if not 0 < self.objective <= _TELLING * self.bound:
            return cost
        return f"{cost}, at most {percent(max(0.0, self.objective / self.bound - 1))} more than the best possible"
