"""The unit expected cost (UEC) of a task or of a part against its interval."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ramtool.core.formatting import hours, number, percent
from ramtool.gui import theme
from ramtool.gui.pages.review.columns import DECIDED, REVISED, TODAY
from ramtool.gui.widgets.plot import Plot
from ramtool.policies.age_replacement import AgeOptimum
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL, cost_rate
from ramtool.services.review.decisions import DecidedTask
from ramtool.services.review.parts import Position

_POINTS = 240
_NEAR = f"Within {percent(NEAR_OPTIMAL, 0)}"


class CostPlot(Plot):
    def __init__(self, name: str) -> None:
        super().__init__(name, "Interval (operating h)", "Expected cost per hour")

    def show_task(self, row: DecidedTask | None) -> None:
        self._clear()
        if row is None or (curve := row.review.revision.curve) is None:
            return
        revision = row.review.revision
        ages = _ages((revision.current, revision.interval, row.interval), wide=revision.interval is None)
        self.band(ages, curve.between(curve.low, ages), curve.between(curve.high, ages), theme.BLUE, "90% bounds")
        self._curve(ages, curve.between(curve.mean, ages), revision.near_optimal, curve.at)
        self._run_to_failure(curve.run_to_failure, chosen=revision.interval is None)
        self._mark(revision.current, revision.current_rate, TODAY, "Today")
        if revision.bounds:
            self._mark(revision.interval, revision.revised_rate, REVISED, "Revised")
        if row.interval not in (revision.current, revision.interval):
            self._mark(row.interval, revision.rate_at(row.interval), DECIDED, "Decided")
        if (limit := row.review.max_interval) and limit < ages[-1]:
            self.marker(limit, theme.RED, "Limit", dashed=False)
        oldest = min((revision.parts[index].oldest_age for index in revision.beyond_observed), default=0)
        if oldest:
            self.marker(oldest, theme.SKY, "Oldest seen")
        self._frame(ages, (revision.current_rate, revision.revised_rate), curve.run_to_failure)

    def show_part(self, position: Position | None, optimum: AgeOptimum | None) -> None:
        """One piece under its fitted life."""
        self._clear()
        if position is None or optimum is None or (life := position.part.life) is None:
            return
        costs, best, unplanned = position.part.costs, optimum.interval, optimum.run_to_failure_rate

        def rate(age: float | None) -> float:
            return float(cost_rate(life, costs, age or math.inf))

        ages = _ages((position.current, best), wide=best is None, otherwise=position.part.oldest_age)
        self._curve(ages, cost_rate(life, costs, ages), optimum.near_optimal, rate)
        self._run_to_failure(unplanned, chosen=best is None)
        self._mark(position.current, rate(position.current), TODAY, "Today")
        self._mark(best, rate(best), REVISED, "Least cost")
        self._frame(ages, (rate(position.current), rate(best)), unplanned)

    def _clear(self) -> None:
        self.reset()
        self.readout = lambda x, y: ""

    def _curve(
        self,
        ages: np.ndarray,
        rates: np.ndarray,
        near: tuple[float, float] | None,
        rate: Callable[[float], float],
    ) -> None:
        self.line(ages, rates, theme.BLUE, "UEC")
        if near and near[0] < ages[-1]:
            self.span(near[0], min(near[1], ages[-1]), REVISED, _NEAR)
        self.readout = lambda x, _: f"Every {hours(x)}: {number(rate(x))} per hour" if x > 0 else ""

    def _run_to_failure(self, rate: float, *, chosen: bool) -> None:
        self.marker(rate, REVISED if chosen else theme.GREY, "Run to failure", horizontal=True, dashed=not chosen)

    def _mark(self, age: float | None, rate: float, colour: str, name: str) -> None:
        if age is not None:
            self.points([age], [rate], colour, name, size=11, symbol="s" if colour == TODAY else "o")

    def _frame(self, ages: np.ndarray, marked: tuple[float, float], unplanned: float) -> None:
        """The cost soars at short intervals, so the view is set by the points that matter."""
        top = max(1.35 * max(marked), min(1.12 * unplanned, 3 * max(marked)))
        self.set_limits((0, float(ages[-1])), (0, top or 1))


def _ages(marked: Iterable[float | None], *, wide: bool, otherwise: float = 1.0) -> np.ndarray:
    ages = [age for age in marked if age] or [otherwise or 1.0]
    end = max(ages) * (4 if wide else 1.7)
    return np.geomspace(min(ages) / 20, end, _POINTS)
