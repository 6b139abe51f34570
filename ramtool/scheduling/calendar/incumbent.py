"""The best valid calendar plan so far, and until there is one, the plan that comes closest."""

import math
from typing import Any

import numpy as np

from ramtool.core.formatting import money, percent
from ramtool.core.progress import Progress
from ramtool.scheduling.bounded_plan import Incumbent
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.network import jobs_of
from ramtool.scheduling.calendar.plan import CalendarCosts, CalendarJob, CalendarPlan
from ramtool.scheduling.calendar.problem import CalendarProblem

# The rules that a closest plan may break.
_CAPACITY_RULES = {"overrun", "load"}


class CalendarIncumbent(Incumbent[CalendarPlan]):
    def __init__(self, problem: CalendarProblem, progress: Progress) -> None:
        super().__init__(0.0, progress.offer)
        self.notices: list[str] = []
        self.closest: tuple[CalendarJob, ...] = ()
        # By task and shift, as the workers take a plan.
        self.starts: np.ndarray | None = None
        self._checker, self._excess = CalendarChecker(problem), math.inf
        self._jobs: tuple[CalendarJob, ...] = ()
        self._costs = CalendarCosts()

    @property
    def plan(self) -> CalendarPlan | None:
        if not self.has_plan:
            return None
        return CalendarPlan(self._jobs, self._costs, min(self.bound, self.objective), tuple(self.notices))

    def offer(self, starts: np.ndarray) -> None:
        jobs = tuple(self._checker.in_order(jobs_of(self._checker.problem, starts)))
        checked = self._checker.check(jobs)
        if not checked.broken and checked.costs.total < self.objective - 1e-7:
            self._jobs, self._costs, self.objective, self.starts = jobs, checked.costs, checked.costs.total, starts
            self._announce()
        elif not self.has_plan and all(broken.rule in _CAPACITY_RULES for broken in checked.broken):
            if (excess := sum(broken.amount for broken in checked.broken)) <= self._excess:
                self.closest, self._excess = jobs, excess

    def receive(self, updates: list[Any]) -> None:
        """The search's plans, of which the last is the best."""
        self.offer(updates[-1])

    def describe(self) -> str:
        if not self.has_plan:
            return "no valid plan yet"
        return f"cost {money(self.objective)}" + (f", within {percent(self.gap)} of the best" if self.bound else "")
