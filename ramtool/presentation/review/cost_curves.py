"""The unit expected cost (UEC) of a task, a candidate or a part against its interval."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY
from ramtool.core.formatting import hours, money_rate, percent
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.age_replacement import AgeOptimum
from ramtool.policies.revision import Revision
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL, ReplacementCosts, cost_rate
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.review.columns import BOUNDS_TITLE

TODAY_COLOUR, BEST_COLOUR, PLANNED_COLOUR = ORANGE, GREEN, PINK
X_TITLE, Y_TITLE = "Interval (operating h)", "UEC (¤/h)"
_POINTS = 160
# The curve starts this many times below the shortest interval marked, and ends this many times above the longest;
# further where running to failure is cheapest, to show that the cost keeps falling.
_BELOW, _ABOVE, _ABOVE_WITH_NO_OPTIMUM = 20, 1.7, 4
# The cost soars at short intervals, so the top of the chart is set by the dearest interval marked. It takes in the
# cost of running to failure unless that is several times dearer.
_HEADROOM, _HEADROOM_OF_FAILURE, _MOST_HEADROOM = 1.35, 1.12, 3
# With no interval marked, the chart takes in the curve from this share of its span on.
_LEAST_SHOWN = 0.2


def revision_chart(
    title: str, revision: Revision, planned: float | None, limit: float | None = None, best_name: str = "Revised"
) -> Chart | None:
    """The UEC averaged over the uncertainty of the fits. None where the records give no curve."""
    if (curve := revision.curve) is None:
        return None
    oldest = max((part.oldest_age for part in revision.parts), default=0.0)
    goal = None if revision.trial_towards in (revision.interval, math.inf) else revision.trial_towards
    has_optimum = revision.interval is not None and revision.trial_towards != math.inf
    ages = _ages((revision.current, revision.interval, planned, goal), has_optimum, oldest)
    low, high = (curve.between(rates, ages).tolist() for rates in (curve.low, curve.high))
    series = [
        Series("band", ages.tolist(), high, BLUE, BOUNDS_TITLE, low),
        *_curve(ages, curve.between(curve.mean, ages), revision.near_optimal),
        _run_to_failure(curve.run_to_failure, cheapest=revision.interval is None),
        *_mark(revision.current, revision.current_rate, TODAY_COLOUR, "Today"),
    ]
    if revision.bounds:
        series += _mark(revision.interval, revision.revised_rate, BEST_COLOUR, best_name)
    series += _mark(goal, curve.at(goal), GREY, "Fits point to")
    if planned not in (revision.current, revision.interval):
        series += _mark(planned, revision.rate_at(planned), PLANNED_COLOUR, "Planned")
    if limit and limit < ages[-1]:
        series.append(Series("rule", [limit], [], RED, "Limit"))
    if 0 < (seen := min((revision.parts[at].oldest_age for at in revision.beyond_observed), default=0)) < ages[-1]:
        series.append(Series("rule", [seen], [], SKY, "Oldest seen"))
    dearest = max(revision.current_rate, revision.revised_rate, revision.rate_at(planned))
    return _chart(title, series, ages, dearest, curve.run_to_failure, curve.at)


def part_chart(
    title: str, life: Distribution, costs: ReplacementCosts, optimum: AgeOptimum, current: float | None, oldest: float
) -> Chart:
    """The UEC of one piece under its fitted life, taken as known."""

    def rate(age: float | None) -> float:
        return float(cost_rate(life, costs, age or math.inf))

    best = optimum.interval
    ages = _ages((current, best), best is not None, oldest)
    series = [
        *_curve(ages, cost_rate(life, costs, ages), optimum.near_optimal),
        _run_to_failure(optimum.run_to_failure_rate, cheapest=best is None),
        *_mark(current, rate(current), TODAY_COLOUR, "Today"),
        *_mark(best, rate(best), BEST_COLOUR, "Least cost"),
    ]
    return _chart(title, series, ages, max(rate(current), rate(best)), optimum.run_to_failure_rate, rate)


def _ages(marked: Iterable[float | None], has_optimum: bool, oldest: float) -> np.ndarray:
    if not (ages := [age for age in marked if age]):
        end = oldest or 1.0
        return np.geomspace(end / _BELOW**2, end * _ABOVE, _POINTS)
    return np.geomspace(min(ages) / _BELOW, max(ages) * (_ABOVE if has_optimum else _ABOVE_WITH_NO_OPTIMUM), _POINTS)


def _curve(ages: np.ndarray, rates: np.ndarray, near: tuple[float, float] | None) -> list[Series]:
    series = [Series("line", ages.tolist(), rates.tolist(), BLUE, "Unit expected cost (UEC)")]
    if near and near[0] < (end := float(ages[-1])):
        series.append(
            Series("span", (near[0], min(near[1], end)), (), BEST_COLOUR, f"Within {percent(NEAR_OPTIMAL, 0)}")
        )
    return series


def _run_to_failure(rate: float, *, cheapest: bool) -> Series:
    return Series("level", (), [rate], BEST_COLOUR if cheapest else GREY, "Run to failure")


def _mark(age: float | None, rate: float, colour: str, name: str) -> list[Series]:
    return [] if age is None else [Series("points", [age], [rate], colour, name, square=colour == TODAY_COLOUR)]


def _chart(
    title: str, series: list[Series], ages: np.ndarray, dearest: float, unplanned: float, rate: Callable[[float], float]
) -> Chart:
    def readout(age: float, _: float) -> str:
        return f"Every {hours(age)}: {money_rate(rate(age))} an hour" if age > 0 else ""

    if not any(each.kind == "points" for each in series):
        dearest = max(dearest, rate(_LEAST_SHOWN * float(ages[-1])))
    top = max(_HEADROOM * dearest, min(_HEADROOM_OF_FAILURE * unplanned, _MOST_HEADROOM * dearest))
    return Chart(title, X_TITLE, Y_TITLE, series, (0, float(ages[-1])), top or 1.0, readout=readout)
