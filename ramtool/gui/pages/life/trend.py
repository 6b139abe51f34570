"""The tab with the mean cumulative function of a selection, and the test for trend."""

from PySide6.QtWidgets import QWidget

from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import fill, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.life.trend import mean_cumulative_chart, part_trend_sentence, trend_table
from ramtool.services.analysis_view import PartView, Selection, SerialTrend


class TrendPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict = label(wrap=True)
        self.plot = Plot("Mean cumulative function")
        self.table: ResultTable[SerialTrend] = ResultTable("Trend by serial", [])
        self.table.setMinimumHeight(70)
        panes = splitter("life/trend", [self.plot, self.table], [68, 32], vertical=True)
        fill(self, self.verdict, panes, grow=panes)

    def show_trend(self, view: PartView, selection: Selection) -> None:
        overall, by_serial = view.trends(selection)
        self.verdict.setText(part_trend_sentence(overall, view.analysis.serials))
        self.table.show_table(trend_table(by_serial))
        chart = mean_cumulative_chart(by_serial)
        self.plot.show_chart(chart, titled=not chart.series)
