"""The three sensitivity studies: what is left of the gain with less disassembly, less set-up, or both."""

from collections.abc import Callable

import numpy as np

from ramtool.core.formatting import number, percent
from ramtool.gui import theme
from ramtool.gui.pages.predictive.view import THRESHOLD_COLOURS, PredictiveView
from ramtool.gui.widgets.controls import button, choice, label
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.policies.condition_based.results import FACTORS, STUDIES, SensitivityPoint
from ramtool.policies.condition_based.system import threshold_text

_FACTOR = "Scaled to (%)"
# Thresholds are drawn by their nines, since the best may lie within 1e-11 of 1.
_MOST_NINES = 12
_FIELDS: list[Field[SensitivityPoint]] = [
    Field("Scaled", lambda point: STUDIES[point.study]),
    Field("To", lambda point: point.factor, lambda factor: percent(factor, 0)),
    Field("Multi-level\nper day", lambda point: point.search.multi_level.cost_rate, lambda rate: number(rate, 4)),
    Field("Single-level\nper day", lambda point: point.search.single_level.cost_rate, lambda rate: number(rate, 4)),
    Field("Gain", lambda point: point.search.gain, percent),
    Field("Every\n(days)", lambda point: point.search.multi_level.policy.interval),
    Field("Rp", lambda point: point.search.multi_level.policy.preventive, threshold_text),
    Field("eRo", lambda point: point.search.multi_level.policy.economic, threshold_text),
    Field("sRo", lambda point: point.search.multi_level.policy.structural, threshold_text),
]


class SensitivityPane:
    def __init__(self, run: Callable[[], None]) -> None:
        self._points: tuple[SensitivityPoint, ...] = ()
        self.status = label(role="muted")
        self.study = choice("Study whose thresholds are drawn", STUDIES, self._draw_thresholds)
        self.table: ResultTable[SensitivityPoint] = ResultTable("Sensitivity", _FIELDS)
        self.gain_plot = Plot("Gain against the scaling", _FACTOR, "Multi-level gain (%)")
        self.threshold_plot = Plot("Thresholds against the scaling", _FACTOR, "Best threshold")
        ticks = [(nines, threshold_text(1 - 10.0**-nines)) for nines in (0, 1, 3, 6, 9, 12)]
        self.threshold_plot.getAxis("left").setTicks([ticks])
        controls = row(button("Run them again", run), self.status, None, label("Thresholds for"), self.study)
        plots = splitter("predictive/sensitivity plots", [self.gain_plot, self.threshold_plot], [1, 1], vertical=True)
        panes = splitter("predictive/sensitivity", [self.table, plots], [3, 2])
        self.widget = column(controls, panes, grow=panes)

    def fill(self, view: PredictiveView) -> None:
        assert view.sensitivity is not None
        self._points = view.sensitivity.value.points
        if view.sensitivity.stale:
            self.status.setText("Out of date: the system or the search settings have changed.")
        elif len(self._points) < len(STUDIES) * len(FACTORS):
            self.status.setText("Cancelled before the end.")
        else:
            self.status.setText("The cost is flat in the thresholds, so read them as trends.")
        self.table.show_rows(self._points)
        self.gain_plot.reset()
        for (study, name), colour in zip(STUDIES.items(), (theme.BLUE, theme.ORANGE, theme.PINK), strict=True):
            if points := [point for point in self._points if point.study == study]:
                factors, gains = [100 * each.factor for each in points], [100 * each.search.gain for each in points]
                self.gain_plot.line(factors, gains, colour, name, dashed=study == "both")
                self.gain_plot.points(factors, gains, colour)
        self._draw_thresholds()

    def _draw_thresholds(self) -> None:
        plot, points = self.threshold_plot, [each for each in self._points if each.study == self.study.currentData()]
        plot.reset()
        plot.set_limits(x=(-3, 103), y=(-0.5, _MOST_NINES + 0.5))
        plot.readout = lambda x, y: f"{number(x)}%: {threshold_text(1 - 10 ** -max(y, 0))}"
        if not points:
            return
        factors = [100 * point.factor for point in points]
        thresholds = np.array(
            [(*each.search.multi_level.policy.thresholds, each.search.single_level.policy.economic) for each in points]
        )
        nines = -np.log10(np.maximum(1 - thresholds, 10.0**-_MOST_NINES))
        for (name, colour), heights in zip(
            (THRESHOLD_COLOURS | {"Single-level Ro": theme.GREY}).items(), nines.T, strict=True
        ):
            plot.line(factors, heights, colour, name, dashed=colour == theme.GREY)
            plot.points(factors, heights, colour, size=6)
