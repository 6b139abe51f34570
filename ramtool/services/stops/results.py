"""What a grouping and a sweep leave in the project."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ramtool.core.formatting import number, pluralise
from ramtool.scheduling.stops.indicators import Indicators, indicators
from ramtool.scheduling.stops.plan import StopPlan
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.sweep import SweepPoint, best_within, frontier
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.project import ResultKind
from ramtool.services.stops.settings import StopSettings

_LAST_DAY = datetime(9000, 1, 1)
# Up to this many people at once are not worth a notice.
_A_CREW = 5


@dataclass(frozen=True)
class DatedStopProblem:
    """A problem in its surroundings: what it is called, and how its operating hours become dates."""

    # "line L01", or a task table's name.
    name: str
    problem: StopProblem
    start: datetime
    hours_per_day: float = 24.0
    notices: tuple[str, ...] = ()

    def date_at(self, hours: float) -> datetime:
        """To the minute, with the operating hours spread evenly over each day."""
        days = min(max(hours / self.hours_per_day, 1 - self.start.toordinal()), (_LAST_DAY - self.start).days)
        return self.start + timedelta(minutes=round(days * 24 * 60))


@dataclass(frozen=True)
class StopPlanResult:
    setting: DatedStopProblem
    plan: StopPlan
    indicators: Indicators
    as_is: Indicators

    @classmethod
    def of(cls, setting: DatedStopProblem, plan: StopPlan) -> "StopPlanResult":
        problem = setting.problem
        return cls(setting, plan, indicators(problem, plan.stops), indicators(problem, as_is_stops(problem)))

    @property
    def problem(self) -> StopProblem:
        return self.setting.problem

    @property
    def notices(self) -> tuple[str, ...]:
        problem, people, own = self.problem, self.indicators.peak_workers, []
        if problem.workers is None and people > _A_CREW:
            own.append(
                f"With no limit on workers, the busiest stop needs {people:,} people at once. A limit can be set."
            )
        if overdue := sum(task.age >= task.period + problem.reach(task) for task in problem.tasks if task.count != 0):
            own.append(f"Already past their windows, and so done at the start: {pluralise(overdue, 'task')}.")
        return (*self.plan.notices, *own, *self.setting.notices)


def risk_notices(problem: StopProblem) -> Iterator[str]:
    """What the risk of a problem in hours rests on."""
    if not problem.has_risk and problem.objective != "risk":
        return
    if unknown := sum(not task.parts for task in problem.tasks):
        yield f"With no life model, and so no risk of failure in the figures: {pluralise(unknown, 'task')}."
    yield (
        f"Risk counts downtime at {number(problem.downtime_cost)} an hour and life given up at "
        f"{number(problem.life_cost)} an hour. Both are in the stop settings."
    )


@dataclass(frozen=True)
class Sweep:
    # Its problem has the widest tolerance.
    setting: DatedStopProblem
    points: tuple[SweepPoint, ...]
    as_is: Indicators
    settings: StopSettings

    @property
    def notices(self) -> tuple[str, ...]:
        of_the_search = dict.fromkeys(notice for point in self.points for notice in point.plan.notices)
        return (*of_the_search, *self.setting.notices)

    @property
    def on_frontier(self) -> set[float]:
        """The tolerances of the plans that no other beats on both downtime and risk."""
        return {point.tolerance for point in frontier(self.points)}

    def chosen(self, risk_budget: float | None) -> SweepPoint | None:
        return best_within(self.points, math.inf if risk_budget is None else risk_budget)

    def grouping_at(self, point: SweepPoint) -> StopPlanResult:
        problem = self.setting.problem.at_tolerance(point.tolerance)
        return StopPlanResult(replace(self.setting, problem=problem), point.plan, point.indicators, self.as_is)


# The key is a line's name.
STOPS = ResultKind("stops", StopPlanResult)
SWEEP = ResultKind("stop sweep", Sweep)
# The key is a task table's name.
TABLE_STOPS = ResultKind("stops of a task table", StopPlanResult)
TABLE_SWEEP = ResultKind("stop sweep of a task table", Sweep)
