"""The probability plot and the four curves, with confidence bands and the nonparametric estimate."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Signal

from ramtool.core.formatting import number, pluralise
from ramtool.gui import theme
from ramtool.gui.fit.axis import AgeAxis, ProbabilityAxis, probability_text
from ramtool.gui.fit.fit_presenter import FitCurve
from ramtool.gui.widgets.plot import Plot
from ramtool.lifetime.bounds import Bounds
from ramtool.lifetime.competing_risks import mode_names
from ramtool.lifetime.data import Floats, LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.nonparametric import NonparametricEstimate
from ramtool.lifetime.plotting_positions import PlottingPositions, binned_rates, step_estimate
from ramtool.lifetime.probability_scale import ProbabilityScale, probability_scale_for
from ramtool.presentation.fit.planning import KIND_NAMES, PLANNING_MODEL, name_of
from ramtool.presentation.fit.quantities import B10, MTTF
from ramtool.presentation.fit.sample import FitSample, spread_out
from ramtool.presentation.life.planning_model import mode_colours
from ramtool.services.planning_model import PlanningModel

PROBABILITY_PLOT = "probability_plot"
# The other keys are the names of the curves in `Distribution` and `Bounds`.
VIEWS = {
    PROBABILITY_PLOT: "Probability plot",
    "reliability": "Reliability",
    "failure_probability": "Failure probability",
    "density": "Density",
    "hazard": "Hazard",
}
_RATES = ("density", "hazard")
_MOST_STEPS = 400
_CLICK_PIXELS = 9
# Two curves can be told apart from this share of the plot's height on.
_APART = 0.02
_SYMBOLS = "ostdph+x"


def _drawn_life(bounds: Bounds) -> Distribution:
    fit = bounds.fit
    if fit.failures:
        return fit.distribution
    return Distribution.weibull(bounds.parameters()["scale"].low, fit.parameters["shape"])


class FitPlot(Plot):
    # A row of the lives.
    point_clicked = Signal(int)

    def __init__(self) -> None:
        self._axis = ProbabilityAxis()
        super().__init__("Life fit", axes={"left": self._axis, "bottom": AgeAxis()})
        self.readout = self._read_out
        self.clicked.connect(self._pick)
        self._lives, self._view = FitSample(LifeData.of()), PROBABILITY_PLOT
        self._series: Sequence[FitCurve] = ()
        self._scale: ProbabilityScale | None = None
        self._ring: Any = None
        self._heights = (0.0, 1.0)
        # Columns: x, y and the row of every point that can be clicked.
        self.targets = np.empty((0, 3))

    def show_message(self, title: str, text: str) -> None:
        self._start(title, "", "", None)
        self._series = ()
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.set_limits((0, 1), (0, 1))
        self.text(0.5, 0.5, text, (0.5, 0.5)).setTextWidth(360)

    def draw(
        self,
        lives: FitSample,
        shown: Distribution,
        series: Sequence[FitCurve],
        view: str,
        overlay: bool,
        compared: Fit | None = None,
    ) -> None:
        """`shown` picks the probability scale, and is drawn behind the series if there are several.

        `compared` is a plain fit to draw beside a planning model.
        """
        self._lives, self._view, self._series = lives, view, series
        scale = probability_scale_for(shown) if view == PROBABILITY_PLOT else None
        model = series[0].bounds if isinstance(series[0].bounds, PlanningModel) else None
        source = PLANNING_MODEL.lower() if model else f"{shown.label} fit"
        subject = f"{scale.name} probability plot" if scale else f"{VIEWS[view]}, {source}"
        age = f"Age less the threshold of {number(scale.threshold)}" if scale and scale.threshold else "Age"
        rate = f"{VIEWS[view]} (per {lives.unit or 'unit of time'})"
        vertical = rate if view in _RATES else "Surviving" if view == "reliability" else "Failed"
        self._start(f"{lives.title}: {subject}" if lives.title else subject, lives.with_unit(age), vertical, scale)
        ages = self._frame(shown)
        for index, one in enumerate(series):
            self._draw_fit(one, ages, theme.series(index))
        if shown.model == "weibull_by_mode" and lives.modes is not None:
            self._draw_modes(shown, mode_names(lives.data, lives.modes), ages)
        if model:
            self._draw_beside_planning(model, compared, ages)
        for place, mark in enumerate(sorted(lives.marks, key=lambda mark: mark.age)):
            at = mark.age - (scale.threshold if scale else 0.0)
            self.marker(at, mark.colour)
            # One above the other, since two intervals may lie close together.
            self.text(at, self._heights[1], mark.name, (1.0, -0.8 * place))
        for index, one in enumerate(series):
            if overlay and one.points:
                self._draw_observed(
                    one, one.points, theme.series(index) if len(series) > 1 else theme.colours().ink, index
                )
        behind = (shown, "All groups together") if len(series) > 1 else (lives.backdrop, lives.backdrop_label)
        if behind[0] is not None:
            self.line(self._x(ages), self._y(self._curve(behind[0], ages)), theme.GREY, behind[1], dashed=True)
        if len(series) == 1 and overlay and view == PROBABILITY_PLOT:
            self._draw_suspensions(series[0])

    def mark(self, row: int | None) -> None:
        """Ring the point of a row, if it has one."""
        if self._ring is not None:
            self.removeItem(self._ring)
        own = self.targets[self.targets[:, 2] == row] if row is not None else self.targets[:0]
        self._ring = self.points(own[:, 0], own[:, 1], theme.RED, size=15, hollow=True) if len(own) else None

    @property
    def _crowded(self) -> bool:
        """Whether the legend has room for the names of the groups only."""
        return len(self._series) > 3

    def _start(self, title: str, x: str, y: str, scale: ProbabilityScale | None) -> None:
        self._scale, self._ring, self.targets = scale, None, np.empty((0, 3))
        self.reset(x, y, title=title)
        self.plotItem.vb.setRange(xRange=(0, 1), yRange=(0, 1))
        self.setLogMode(x=scale is not None and scale.logarithmic_time)
        self._axis.set_probability_scale(scale, percent=self._view not in _RATES)
        for side in ("left", "bottom"):
            self.showAxis(side)

    def _frame(self, shown: Distribution) -> Floats:
        """Set the limits, and give the ages at which to draw the curves."""
        data, scale = self._lives.data, self._scale
        marked = [mark.age for mark in self._lives.marks]
        last = max([data.oldest or float(shown.quantile(0.5)), *marked])
        fitted = [_drawn_life(one.bounds) for one in self._series if one.bounds]
        if scale is None:
            ages = np.concatenate((np.geomspace(1e-4, 0.015, 8), np.linspace(0.02, 1.1, 110))) * last
            self._heights = self._curve_limits(fitted or [shown], ages)
            self.set_limits((0, ages[-1]), self._heights)
            return ages
        points = [one.points for one in self._series if one.points]
        times = np.concatenate([[last], *(one.time for one in points)]) - scale.threshold
        first = times[times > 0].min() if data.failures else last / 10
        first = min([first, *marked])
        span = (
            np.geomspace(first / 1.5, times[0] * 1.5, 120)
            if scale.logarithmic_time
            else np.linspace(0, 1.08, 120) * last
        )
        ends = [one.failure_probability([first + scale.threshold, last]) for one in fitted]
        ends += [one.bounds.failure_probability(marked).high for one in self._series if one.bounds and marked]
        shares = np.concatenate([[], *(one.probability for one in points)])
        shares = shares if len(shares) else np.array([0.02, 0.5])
        low, high = shares.min(), shares.max()
        shares = np.concatenate([shares, *(np.clip(pair, low / 3, max(1 - (1 - high) / 3, 0.9)) for pair in ends)])
        # With many repairs the estimate reaches 100%, which lies at infinity on this scale.
        shares = shares.clip(1e-12, 1 - 1e-6)
        bottom, top = scale.height([shares.min() / 1.6, min(1 - (1 - shares.max()) / 1.6, shares.max() * 1.6)])
        self._heights = (bottom - 0.04 * (top - bottom), top)
        self.set_limits((span[0], span[-1]), self._heights)
        return span + scale.threshold

    def _curve_limits(self, fitted: Sequence[Distribution], ages: Floats) -> tuple[float, float]:
        # A falling hazard is infinite at age 0, which must not flatten the rest of the curve.
        highest = max(float(np.nanmax(self._curve(one, ages[8:]))) for one in fitted)
        samples = [one.data for one in self._series if one.data.failures]
        if self._view in _RATES:
            observed = [binned_rates(data, hazard=self._view == "hazard")[1] for data in samples]
            top = np.clip(1.05 * np.nanmax(np.concatenate([[0.0], *observed])), 1.4 * highest, 3 * highest)
            return 0.0, float(top) if 0 < top < np.inf else 1.0
        failed = [float(one.failure_probability(ages[-1])) for one in fitted]
        failed += [float(step_estimate(data).probability[-1]) for data in samples]
        reach = min(1.0, 1.6 * max(failed)) or 1.0
        return (1 - reach, 1 + 0.02 * reach) if self._view == "reliability" else (-0.02 * reach, reach)

    def _curve(self, source: Distribution | Bounds, ages: Any) -> Any:
        return getattr(source, "failure_probability" if self._view == PROBABILITY_PLOT else self._view)(ages)

    def _x(self, ages: Floats) -> Floats:
        return ages - self._scale.threshold if self._scale else ages

    def _y(self, values: Floats) -> Floats:
        """Held within reach of the view, since Qt is slow to draw a line that runs far outside it."""
        bottom, top = self._heights
        heights = self._scale.height(values) if self._scale else values
        return np.clip(heights, bottom - 3 * (top - bottom), top + 3 * (top - bottom))

    def _draw_fit(self, series: FitCurve, ages: Floats, colour: str) -> None:
        if series.bounds is None:
            return
        bounds, fit = series.bounds, series.bounds.fit
        curve, x = self._curve(bounds, ages), self._x(ages)
        b10 = bounds.b_life(0.1).estimate if isinstance(bounds, PlanningModel) else fit.distribution.quantile(0.1)
        facts = [f"{B10} {self._lives.age(b10)}"]
        if isinstance(bounds, PlanningModel):
            facts.append(f"{MTTF} {self._lives.age(bounds.mean().estimate)}")
        elif fit.model != "weibull_by_mode":
            facts.insert(0, fit.distribution.parameter_text)
        words = series.name if self._crowded else f"{series.name or name_of(bounds)}: {'; '.join(facts)}"
        line = curve.estimate
        if not fit.failures:
            # There is no estimate, so the line is the bound.
            line = curve.low if self._view == "reliability" else curve.high
            least = self._lives.age(bounds.b_life(0.1).low)
            bound = f"one-sided {100 * bounds.level:g}% bound at shape {number(fit.parameters['shape'])}"
            words = f"{series.name or fit.distribution.label}: {bound}; {B10} at least {least}"
        self.line(x, self._y(line), colour, words)
        named = next((one for one in self._series[::-1] if one.bounds and one.bounds.fit.failures), None)
        name = f"{100 * bounds.level:g}% bounds ({KIND_NAMES[bounds.kind]})" if series is named else ""
        self.band(x, self._y(curve.low), self._y(curve.high), colour, name)

    def _draw_beside_planning(self, model: PlanningModel, compared: Fit | None, ages: Floats) -> None:
        """The modes of a bathtub's hazard; else the plain fit, where it can be told from the planning model."""
        if self._view == "hazard" and (modes := model.mode_hazards(ages)):
            for (name, colour), hazard in zip(mode_colours(model.fit.distribution).items(), modes, strict=True):
                self.line(ages, self._y(hazard), colour, f"{name} mode", width=1.5, dashed=True)
        elif compared:
            plain, own = self._y(self._curve(compared.distribution, ages)), self._y(self._curve(model, ages).estimate)
            bottom, top = self._heights
            if np.abs(plain.clip(bottom, top) - own.clip(bottom, top)).max() > _APART * (top - bottom):
                name = f"For comparison: plain {compared.label} fit"
                self.line(self._x(ages), plain, theme.RED, name, width=1.2, dashed=True)

    def _draw_modes(self, whole: Distribution, names: Sequence[str], ages: Floats) -> None:
        for index, name in enumerate(names):
            mode = Distribution.weibull(*whole.values[2 * index : 2 * index + 2])
            heights, words = self._y(self._curve(mode, ages)), f"{name} alone: {mode.parameter_text}"
            self.line(self._x(ages), heights, theme.series(index + 1), words, width=1.5, dashed=True)

    def _draw_observed(self, series: FitCurve, points: PlottingPositions, colour: str, index: int) -> None:
        if self._view in _RATES:
            self._draw_rates(series, colour)
            return
        if series.empirical is not None:
            self._draw_steps(series.empirical, series.data.oldest, colour if series.name else theme.colours().muted)
        name = pluralise(series.data.failures, "failure")
        name = f"{series.name}: {name}" if series.name else f"{name} ({points.rule[0].lower() + points.rule[1:]})"
        # A group without a fit has no line to carry its name.
        name = "" if self._crowded and series.bounds else name
        shares = 1 - points.probability if self._view == "reliability" else points.probability
        size = 7 if len(shares) < 40 else 5 if len(shares) < 150 else 4
        self._add_points(
            self._x(points.time), self._y(shares), series.rows[points.row], colour, name, _SYMBOLS[index], size
        )

    def _draw_steps(self, estimate: NonparametricEstimate, oldest: float, colour: str) -> None:
        keep = spread_out(len(estimate.time), _MOST_STEPS)
        x = self._x(np.concatenate(([0.0], estimate.time[keep], [oldest])))
        drawn = self._has_place(x)
        for index, values in enumerate((estimate.reliability, estimate.low, estimate.high)):
            if np.isfinite(values).any():
                surviving = np.concatenate(([1.0], values[keep], values[-1:]))
                y = self._y(surviving if self._view == "reliability" else 1 - surviving)
                name = f"{estimate.label} bounds" if index else estimate.label
                width = 1 if index else 1.5
                self.line(x[drawn], y[drawn], colour, name, width=width, dashed=index > 0, steps=True).setZValue(-5)

    def _draw_rates(self, series: FitCurve, colour: str) -> None:
        edges, rates = binned_rates(series.data, hazard=self._view == "hazard")
        y = self._y(np.append(rates, rates[-1]))
        self.line(edges, y, colour, "" if series.name else "Observed, by bins of age", width=1, steps=True)

    def _has_place(self, x: Floats) -> NDArray[np.bool_]:
        return x > 0 if self._scale and self._scale.logarithmic_time else np.isfinite(x)

    def _draw_suspensions(self, series: FitCurve) -> None:
        data, rows = series.data, series.suspended
        if len(rows):
            floor = np.full(len(rows), self._heights[0] + 0.018 * (self._heights[1] - self._heights[0]))
            name = pluralise(data.suspensions, "suspension")
            self._add_points(self._x(data.time[rows]), floor, series.rows[rows], theme.GREY, name, "t1", 6)

    def _add_points(self, x: Floats, y: Floats, rows: Any, colour: str, name: str, symbol: str, size: int) -> None:
        drawn = self._has_place(x)
        self.points(x[drawn], y[drawn], colour, name, symbol=symbol, size=size)
        self.targets = np.vstack((self.targets, np.column_stack((x, y, rows))[drawn]))

    def _row_near(self, x: float, y: float) -> int | None:
        if not len(self.targets):
            return None
        across, up = self.plotItem.vb.viewPixelSize()
        gap = self._on_axis("bottom", self.targets[:, 0]) - self._on_axis("bottom", x)
        distance = np.hypot(gap / across, (self.targets[:, 1] - y) / up)
        return int(self.targets[distance.argmin(), 2]) if distance.min() <= _CLICK_PIXELS else None

    def _pick(self, x: float, y: float) -> None:
        if (row := self._row_near(x, y)) is not None:
            self.point_clicked.emit(row)

    def _read_out(self, x: float, y: float) -> str:
        if (row := self._row_near(x, y)) is not None:
            return self._lives.record(row)
        age = x + (self._scale.threshold if self._scale else 0.0)
        if not self._series or age <= 0:
            return ""
        show = number if self._view in _RATES else probability_text
        lines = [f"At {self._lives.age(age)}"]
        for one in self._series:
            if one.bounds:
                value = self._curve(one.bounds, age)
                name = one.name or ("Failed" if self._view == PROBABILITY_PLOT else VIEWS[self._view])
                text = f"{show(value.estimate)} ({show(value.low)} to {show(value.high)})"
                if not one.bounds.fit.failures:
                    text = (
                        f"at least {show(value.low)}" if self._view == "reliability" else f"at most {show(value.high)}"
                    )
                lines.append(f"{name}: {text}")
        return "\n".join(lines)
