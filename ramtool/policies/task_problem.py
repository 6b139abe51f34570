"""A task whose interval is to be revised, and the rules for revising it."""

import math
from dataclasses import dataclass

from ramtool.history.results import HomogeneousGroup
from ramtool.policies.part_outcome import CostBreakdown, OrderBasis
from ramtool.policies.unit_expected_cost import ReplacementCosts


@dataclass(frozen=True)
class TaskPart:
    part: str
    position: str
    quantity: int
    costs: ReplacementCosts
    # None if the records hold no life of it.
    group: HomogeneousGroup | None
    description: str = ""
    # Which of its costs are the project's defaults.
    defaults: tuple[str, ...] = ()
    orders: OrderBasis | None = None
    breakdown: CostBreakdown | None = None
    uncounted: bool = False
    doubts: tuple[str, ...] = ()
    # No record gives its age at any failure, so its constant hazard is an assumption.
    ages_unknown: bool = False
    # The other tasks that replace it, with their intervals.
    others: tuple[tuple[str, float], ...] = ()

    def longest_service(self, interval: float) -> float:
        """The oldest age that a piece reaches with its task at this interval."""
        return min([interval, *(other for _, other in self.others)])

    @property
    def stop_hours(self) -> float:
        return self.breakdown.stop_hours if self.breakdown else self.costs.preventive_time

    @property
    def failures(self) -> int:
        return self.group.failures if self.group else 0


@dataclass(frozen=True)
class TaskProblem:
    # None for work that is not done today, whose parts run to failure.
    current: float | None
    parts: tuple[TaskPart, ...]
    fixed_cost: float = 0.0
    max_interval: float | None = None
    # The hours for which each job stops the line, beyond those that its pieces account for.
    stop_hours: float = 0.0
    # The installation's operating hours a day, for a task that is planned by the calendar.
    daily_hours: float | None = None
    # The task is in the plan, but the records show that its parts run to failure.
    never_done: bool = False

    @property
    def practice(self) -> float:
        """The interval at which the work is really done today."""
        return math.inf if self.never_done else self.today

    @property
    def may_stay_undone(self) -> bool:
        """Work that is not done today need not start, unless it is in the plan with a limit."""
        return self.current is None or (self.never_done and self.max_interval is None)

    @property
    def today(self) -> float:
        return self.current or math.inf

    @property
    def unrevised(self) -> float:
        """Today's interval within the task's limit. The limit starts no work that is not done today."""
        return min(self.current, self.max_interval or math.inf) if self.current else math.inf


@dataclass(frozen=True)
class RevisionCriteria:
    # A part with fewer failures than this cannot move an interval by itself, but for a first trial.
    least_failures: int = 3
    # Nor is it, or one whose old age is unknown, kept in service beyond this many times its oldest age seen.
    reach: float = 2.0
    # Intervals are multiples of this.
    step: float | None = None
    # A change that saves less than this share of the task's cost is not worth the trouble.
    least_saving: float = 0.005
    # Without a step: round to what a planner would enter, and not just to three significant digits.
    planner_rounding: bool = False
