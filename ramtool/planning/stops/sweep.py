"""The tolerance sweep: what a wider tolerance saves in downtime, and what it adds in risk."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.planning.stops.indicators import Indicators, indicators
from ramtool.planning.stops.plan import StopPlan, Stops
from ramtool.planning.stops.problem import StopProblem
from ramtool.planning.stops.solving import plan_each

MAX_POINTS = 51
# Figures that differ by less than this share count as equal.
_TIE = 1e-7


@dataclass(frozen=True)
class SweepPoint:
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
    """The plan of least downtime at each tolerance, all within `time_limit`. One that has no plan is left out."""
    rising = sorted(set(tolerances))
    if not 0 < len(rising) <= MAX_POINTS:
        raise InputError(f"A sweep takes from 1 to {MAX_POINTS} tolerances, not {len(rising)}.")
    problems = [replace(problem.at_tolerance(tolerance), objective="downtime") for tolerance in rising]
    plans = plan_each(problems, time_limit, known=known, progress=progress)
    if not problem.crowded:
        plans = list(_shared([plan for plan in plans if plan]))
    return tuple(
        SweepPoint(one.tolerance, plan, indicators(one, plan.stops))
        for one, plan in zip(problems, plans, strict=True)
        if plan
    )


def _shared(plans: list[StopPlan]) -> Iterator[StopPlan]:
    """A plan holds at every wider tolerance, and a bound at every narrower one."""
    for place, plan in enumerate(plans):
        best = min(reversed(plans[: place + 1]), key=lambda other: round(other.value, 6))
        bound = min(best.value, max(other.bound for other in plans[place:]))
        yield replace(plan, stops=best.stops, value=best.value, bound=bound)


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
