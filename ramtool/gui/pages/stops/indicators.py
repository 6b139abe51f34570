"""Every indicator beside the as-is plan's, and the charts of downtime and cost."""

from PySide6.QtWidgets import QWidget

from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import column, fill, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.stops.charts import cost_chart, downtime_chart
from ramtool.presentation.stops.summary import (
    AS_IS_NOTE,
    INDICATOR_COLUMNS,
    bound_sentence,
    indicator_table,
    risk_notes,
)
from ramtool.services.stops.results import StopPlanResult


class IndicatorsPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable("Indicators", INDICATOR_COLUMNS, key=lambda row: row.name)
        self.notes = label(wrap=True)
        self.downtime, self.costs = Plot("Cumulative downtime"), Plot("Cost of downtime and risk")
        plots = splitter("stop plots", (self.downtime, self.costs), (1, 1), vertical=True)
        fill(self, splitter("stop figures", (column(self.table, self.notes, grow=self.table), plots), (2, 3)))

    def show_result(self, result: StopPlanResult) -> None:
        self.table.show_table(indicator_table(result))
        self.notes.setText(" ".join((bound_sentence(result), AS_IS_NOTE, *risk_notes(result))))
        self.downtime.show_chart(downtime_chart(result))
        chart = cost_chart(result)
        self.costs.setVisible(chart is not None)
        if chart:
            self.costs.show_chart(chart)
