"""A plan built one work package at a time. Every plan that is returned has been dated and costed here.

Operating time is 0 at the start and stands still in every stop. A date is the start, plus operating time, plus all
earlier stopped time.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.opportunistic.operations import Floats, Operations, growth
from ramtool.scheduling.opportunistic.problem import TOLERANCE


class UndatedPackage(NamedTuple):
    """A work package before it is dated: indices into the operations, and the opportunity it goes in, if any."""

    members: tuple[int, ...]
    opportunity: int | None = None


class PartialPlan(NamedTuple):
    """A plan so far, as its latest work package and the plan `before` it."""

    # By component: the operating time at which its next operation is due.
    due: Floats
    before: "PartialPlan | None" = None
    choice: UndatedPackage = UndatedPackage(())
    operating_time: float = 0.0
    start: float = 0.0
    duration: float = 0.0
    penalty: float = 0.0
    saving: float = 0.0
    total_saving: float = 0.0
    # The total saving less the charge for passing a max_interval: what searches compare.
    score: float = 0.0
    stopped: float = 0.0
    opportunities_behind: int = 0

    def steps(self) -> list["PartialPlan"]:
        """The plan as it stood after each of its work packages."""
        steps, step = [], self
        while step.before is not None:
            steps.append(step)
            step = step.before
        return steps[::-1]


class PlanBuilder:
    def __init__(self, operations: Operations) -> None:
        self.operations = operations
        self.problem = operations.problem
        self.empty = PartialPlan(operations.curves.first_due)
        # Work packages are mostly small, and plain floats are then far quicker than arrays.
        self._curves = type(operations.curves)(*(column.tolist() for column in operations.curves))

    def build(self, choices: Iterable[UndatedPackage]) -> PartialPlan | None:
        """The plan of these work packages in this order, or None if one cannot have its opportunity."""
        plan: PartialPlan | None = self.empty
        for choice in choices:
            plan = self.add(plan, choice) if plan else None
        return plan

    def add(self, plan: PartialPlan, choice: UndatedPackage) -> PartialPlan | None:
        problem, curves = self.problem, self._curves
        items = [self.operations.items[member] for member in choice.members]
        components = [item.component for item in items]
        dues = [float(plan.due[component]) for component in components]
        duration = sum(curves.duration[component] for component in components)
        latest = max(0.0, min(due + curves.slack[component] for component, due in zip(components, dues, strict=True)))
        if choice.opportunity is None:
            time = max(min(self._best_time(components, dues), latest), plan.operating_time)
            time, stopped, behind = self._clear_of_opportunities(plan, time, duration)
            start, stopped, shared = problem.t_begin + time + stopped, stopped + duration, 0.0
        else:
            opportunity = problem.opportunities[choice.opportunity]
            if choice.opportunity < plan.opportunities_behind or duration > opportunity.duration + TOLERANCE:
                return None
            start, time = opportunity.start, self.opportunity_time(plan, choice.opportunity)
            stopped, behind = opportunity.end - problem.t_begin - time, choice.opportunity + 1
            shared = problem.downtime_cost_rate * duration
        penalty, due_after = 0.0, plan.due.copy()
        for item, due in zip(items, dues, strict=True):
            penalty += self.penalty(item.component, item.occurrence, time - due)
            due_after[item.component] = time + curves.interval[item.component]
        saving = (len(items) - 1) * problem.setup_cost - penalty + shared
        score = plan.score + saving - self.operations.overrun_cost * max(0.0, time - latest)
        total = plan.total_saving + saving
        return PartialPlan(
            due_after, plan, choice, time, start, duration, penalty, saving, total, score, stopped, behind
        )

    def opportunity_time(self, plan: PartialPlan, index: int) -> float:
        """The operating time at which an opportunity comes if no further work package stops the system first."""
        opportunities = self.problem.opportunities
        skipped = sum(earlier.duration for earlier in opportunities[plan.opportunities_behind : index])
        return opportunities[index].start - self.problem.t_begin - plan.stopped - skipped

    def penalty(self, component: int, occurrence: int, shift: float) -> float:
        curves = self._curves
        cost = curves.repairs[component] * growth(curves.interval[component], shift, curves.shape[component])
        if occurrence > 1:
            return cost - curves.repairs[component] - shift * curves.cost_rate[component]
        ahead = shift + min(curves.first_due[component], 0.0)
        return cost - curves.first_repairs[component] - ahead * curves.cost_rate[component]

    def _best_time(self, components: Sequence[int], dues: Sequence[float]) -> float:
        from scipy.optimize import brentq

        curves = self._curves

        def slope(time: float) -> float:
            return sum(
                curves.repairs[c]
                * curves.shape[c]
                / curves.interval[c]
                * growth(curves.interval[c], time - due, curves.shape[c] - 1)
                - curves.cost_rate[c]
                for c, due in zip(components, dues, strict=True)
            )

        first, last = min(dues), max(dues)
        if first == last or slope(first) >= 0:
            return first
        if slope(last) <= 0:
            return last
        return brentq(slope, first, last, xtol=max(1e-14 * (last - first), np.finfo(float).tiny), maxiter=2000)

    def _clear_of_opportunities(self, plan: PartialPlan, time: float, duration: float) -> tuple[float, float, int]:
        """A work package that would run into an opportunity waits until it is over."""
        stopped, behind, begin = plan.stopped, plan.opportunities_behind, self.problem.t_begin
        for opportunity in self.problem.opportunities[behind:]:
            if begin + time + stopped + duration <= opportunity.start + TOLERANCE:
                break
            time = max(time, opportunity.start - begin - stopped)
            stopped += opportunity.duration
            behind += 1
        return time, stopped, behind
