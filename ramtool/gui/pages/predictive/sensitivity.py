"""The three sensitivity studies: what is left of the gain with less disassembly, a lower stop cost, or both."""

from collections.abc import Callable

from ramtool.core.formatting import format_list
from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.widgets.controls import button, choice, label
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.policies.condition_based.results import FACTORS, STUDIES, SensitivityPoint
from ramtool.presentation.predictive.charts import gain_chart, threshold_chart
from ramtool.presentation.predictive.tables import sensitivity_table


class SensitivityPane:
    def __init__(self, run: Callable[[], None]) -> None:
        self._points: tuple[SensitivityPoint, ...] = ()
        self.status = label(role="muted")
        self.study = choice("Study whose thresholds are drawn", STUDIES, self._draw_thresholds)
        self.table: ResultTable[SensitivityPoint] = ResultTable("Sensitivity", [])
        self.gain_plot, self.threshold_plot = Plot("Gain against the scaling"), Plot("Thresholds against the scaling")
        controls = row(button("Run them again", run), self.status, None, label("Thresholds for"), self.study)
        plots = splitter("predictive/sensitivity plots", [self.gain_plot, self.threshold_plot], [1, 1], vertical=True)
        panes = splitter("predictive/sensitivity", [self.table, plots], [3, 2])
        self.widget = column(controls, panes, grow=panes)

    def fill(self, view: PredictiveView) -> None:
        assert view.sensitivity is not None
        self._points = view.sensitivity.value.points
        if view.sensitivity.stale:
            self.status.setText(f"Out of date. Changed since: {format_list(view.sensitivity.changed)}.")
        elif len(self._points) < len(STUDIES) * len(FACTORS):
            self.status.setText("Cancelled before the end.")
        else:
            self.status.setText("The cost is flat in the thresholds, so read them as trends.")
        self.table.show_table(sensitivity_table(self._points))
        self.gain_plot.show_chart(gain_chart(self._points))
        self._draw_thresholds()

    def _draw_thresholds(self) -> None:
        self.threshold_plot.show_chart(threshold_chart(self._points, self.study.currentData()))
