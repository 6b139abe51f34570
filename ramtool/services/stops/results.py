"""The saved results of the stop planner: a plan of stops, and a sweep of the tolerance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

from ramtool.core.formatting import pluralise
from ramtool.domain.calendar import DEFAULT_HOURS_PER_DAY, OperatingCalendar
from ramtool.scheduling.stops.indicators import Indicators, indicators
from ramtool.scheduling.stops.plan import StopPlan
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.sweep import SweepPoint, best_within, frontier
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.line_to_plan import later_task_notices
from ramtool.services.planning_basis import default_cost_notices
from ramtool.services.project import ResultKind
from ramtool.services.stops.settings import StopSettings

# Up to this many people at once are not worth a notice.
_FEW_WORKERS = 5


@dataclass(frozen=True)
class DatedStopProblem:
    """A stop problem with its name and the dates of its operating hours.

    Attributes:
        name: "line L01", or a task table's name.
        problem: The problem, in operating hours from `start`.
        start: When the horizon begins.
        hours_per_day: Operating hours a day.
        notices: What was assumed or left out in making the problem.
        default_downtime_cost: Whether the problem's downtime cost is the project's default, and not the line's own.
        readings: Those of its `OperatingCalendar`, where the line has idle days or closures.
        site_heads: The site's usual heads, if the limit on workers comes from them.
    """

    name: str
    problem: StopProblem
    start: datetime
    hours_per_day: float = DEFAULT_HOURS_PER_DAY
    notices: tuple[str, ...] = ()
    default_downtime_cost: bool = False
    readings: tuple[tuple[datetime, float], ...] = field(default=(), repr=False)
    site_heads: int | None = None

    @property
    def calendar(self) -> OperatingCalendar:
        return OperatingCalendar(self.start, self.hours_per_day, self.readings)

    @property
    def all_notices(self) -> tuple[str, ...]:
        """The notice of a default cost is worded now, so that it has the project's present currency."""
        if self.default_downtime_cost and _is_costed(self.problem):
            return (*default_cost_notices(self.name, self.problem.downtime_cost), *self.notices)
        return self.notices


@dataclass(frozen=True)
class StopPlanResult:
    """Tasks combined into stops, beside the as-is plan in which each is done on its due date.

    Attributes:
        setting: The problem with its name and dates; also reached through `problem` and `calendar`.
        plan: The stops, in operating hours from the start of the horizon, and the lower bound.
        indicators: The downtime, availability and risk of the plan.
        as_is: The same for the as-is plan.
    """

    setting: DatedStopProblem
    plan: StopPlan
    indicators: Indicators
    as_is: Indicators

    @classmethod
    def of(cls, dated: DatedStopProblem, plan: StopPlan) -> "StopPlanResult":
        """Work out the indicators of a plan.

        Args:
            dated: The problem, with its dates.
            plan: A plan for that problem.

        Returns:
            The plan with its indicators and those of the as-is plan.
        """
        problem = dated.problem
        return cls(dated, plan, indicators(problem, plan.stops), indicators(problem, as_is_stops(problem)))

    @property
    def name(self) -> str:
        return self.setting.name

    @property
    def problem(self) -> StopProblem:
        return self.setting.problem

    @property
    def calendar(self) -> OperatingCalendar:
        """Turns the plan's operating hours into dates."""
        return self.setting.calendar

    @property
    def later_tasks(self) -> dict[str, datetime]:
        """When each task that is in no stop of the horizon is first due, by its id."""
        done = {run.task for stop in self.plan.stops for run in stop.executions}
        later = (task for task in self.problem.tasks if task.id not in done and task.count is None)
        return {task.id: self.calendar.minute_at(task.period - task.age) for task in later}

    @property
    def is_of_line(self) -> bool:
        """Whether the tasks are a line's, and not those of a task table or a file."""
        return self.name.startswith("line ")

    @property
    def notices(self) -> tuple[str, ...]:
        problem, people, own = self.problem, self.indicators.peak_workers, []
        if problem.workers is None and people > _FEW_WORKERS:
            where = "under Settings…, or by the site's shifts" if self.is_of_line else "under Settings…"
            own.append(
                f"With no limit on workers, the busiest stop needs {people:,} people at once. Set a limit {where}."
            )
        if overdue := sum(task.age >= task.period + problem.reach(task) for task in problem.tasks if task.count != 0):
            own.append(f"Already past their windows, and so done at the start: {pluralise(overdue, 'task')}.")
        later = later_task_notices(self.later_tasks if self.is_of_line else {})
        return (*self.plan.notices, *own, *self.setting.all_notices, *later)


def risk_notices(problem: StopProblem) -> Iterator[str]:
    if _is_costed(problem) and (unknown := sum(not task.parts for task in problem.tasks)):
        yield f"With no life model, and so no risk of failure in the figures: {pluralise(unknown, 'task')}."


def _is_costed(problem: StopProblem) -> bool:
    return problem.has_risk or problem.objective == "risk"


@dataclass(frozen=True)
class Sweep:
    """The best plan at each of several tolerances."""

    # Its problem has the widest tolerance.
    setting: DatedStopProblem
    points: tuple[SweepPoint, ...]
    as_is: Indicators
    settings: StopSettings

    @property
    def notices(self) -> tuple[str, ...]:
        of_the_search = dict.fromkeys(notice for point in self.points for notice in point.plan.notices)
        return (*of_the_search, *self.setting.all_notices)

    @property
    def on_frontier(self) -> set[float]:
        """The tolerances of the plans that no other beats on both downtime and risk."""
        return {point.tolerance for point in frontier(self.points)}

    def chosen(self, risk_budget: float | None) -> SweepPoint | None:
        return best_within(self.points, math.inf if risk_budget is None else risk_budget)

    def result_at(self, point: SweepPoint) -> StopPlanResult:
        problem = self.setting.problem.at_tolerance(point.tolerance)
        return StopPlanResult(replace(self.setting, problem=problem), point.plan, point.indicators, self.as_is)


# The key is a line's name.
STOPS = ResultKind("stops", StopPlanResult)
SWEEP = ResultKind("stop sweep", Sweep)
# The key is a task table's name.
TABLE_STOPS = ResultKind("stops of a task table", StopPlanResult)
TABLE_SWEEP = ResultKind("stop sweep of a task table", Sweep)
