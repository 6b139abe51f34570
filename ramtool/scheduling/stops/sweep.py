"""The tolerance sweep: what a wider tolerance saves in downtime, and what it adds in risk."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.stops.check import is_valid
from ramtool.scheduling.stops.indicators import Indicators, indicators
from ramtool.scheduling.stops.plan import StopPlan, Stops
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.solve import plan_tolerances
from ramtool.scheduling.stops.workload import Workload

MAX_POINTS = 51
# Figures that differ by less than this share count as equal.
_TIE = 1e-7


@dataclass(frozen=True)
class SweepPoint:
    """The plan of least downtime at one tolerance.

    Attributes:
        tolerance: a share of the period.
        plan: the plan.
        indicators: its figures.
        downtime: its downtime, in the problem's unit of time.
        risk: its total risk, as a cost; 0 if the problem gives no risk.
    """

    tolerance: float
    plan: StopPlan
    indicators: Indicators

    @property
    def downtime(self) -> float:
        return self.indicators.downtime

    @property
    def risk(self) -> float:
        return self.indicators.risk.total if self.indicators.risk else 0.0


def even_tolerances(widest: float, points: int) -> list[float]:
    return [round(widest * step / max(1, points - 1), 10) for step in range(points)]


def sweep_tolerance(
    problem: StopProblem,
    tolerances: Iterable[float],
    time_limit: float = 60.0,
    *,
    known: Iterable[Stops] = (),
    progress: Progress = SILENT,
) -> tuple[SweepPoint, ...]:
    """Plan at several tolerances, to show what a wider one saves in downtime and adds in risk.

    Args:
        problem: its objective and its own tolerance are set aside. A task's own tolerance is a ceiling.
        tolerances: up to 51 shares of the period, each from 0 to 1.
        time_limit: seconds for all of them together.
        known: the `stops` of earlier plans to start from.
        progress: gets reports, and can cancel the search.

    Returns:
        The plan of least downtime at each tolerance, the narrowest first. One that has no plan is left out.

    Raises:
        InputError: the problem, the tolerances or the time limit are invalid.
        InfeasibleError: no tolerance has a plan.
    """
    rising = sorted(set(tolerances))
    if not 0 < len(rising) <= MAX_POINTS:
        raise InputError(f"A sweep takes from 1 to {MAX_POINTS} tolerances, not {len(rising)}.")
    problems = [replace(problem.at_tolerance(tolerance), objective="downtime") for tolerance in rising]
    plans = plan_tolerances(problems, time_limit, known=known, progress=progress)
    points: list[SweepPoint] = []
    for place, plan in sorted(plans.items()):
        own, narrower = problems[place], points[-1] if points else None
        if narrower and _improves(narrower.plan, plan, own):
            plan = replace(plan, stops=narrower.plan.stops, value=narrower.plan.value)
        # A bound holds at every narrower tolerance, unless that lets an overdue task wait its turn in the first stop.
        wider = [] if problem.has_concurrency_limits else [other.bound for at, other in plans.items() if at > place]
        plan = replace(plan, bound=min(plan.value, max([plan.bound, *wider])))
        points.append(SweepPoint(own.tolerance, plan, indicators(own, plan.stops)))
    return tuple(points)


def _improves(narrower: StopPlan, plan: StopPlan, problem: StopProblem) -> bool:
    """The plan of a narrower tolerance may have been found later, and nearly always holds at a wider one."""
    return narrower.value < plan.value * (1 - _TIE) and is_valid(Workload.of(problem), narrower.stops)


def frontier(points: Sequence[SweepPoint]) -> list[SweepPoint]:
    """The plans that no other beats on both downtime and risk, by rising risk. Of equals, the narrowest tolerance."""

    def beats(one: SweepPoint, other: SweepPoint) -> bool:
        no_worse = one.downtime <= other.downtime * (1 + _TIE) and one.risk <= other.risk * (1 + _TIE)
        better = one.downtime < other.downtime * (1 - _TIE) or one.risk < other.risk * (1 - _TIE)
        return no_worse and (better or one.tolerance < other.tolerance)

    unbeaten = [point for point in points if not any(beats(other, point) for other in points)]
    return sorted(unbeaten, key=lambda point: point.risk)


def best_within(points: Sequence[SweepPoint], risk_budget: float) -> SweepPoint | None:
    """The plan of least downtime whose total risk is within the budget."""
    affordable = [point for point in frontier(points) if point.risk <= risk_budget]
    return min(affordable, key=lambda point: point.downtime, default=None)
