"""Every indicator beside the as-is plan's, and the downtime and risk in pictures."""

import numpy as np
from PySide6.QtWidgets import QWidget

from ramtool.gui import theme
from ramtool.gui.widgets.axes import timestamp
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import column, fill, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.stops.tables import certainty, indicator_rows
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.stops.results import StopPlanResult


class FiguresPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        fields: list[Field[tuple[str, str, str]]] = [
            Field("Indicator", lambda row: row[0], stretch=True),
            Field("Plan", lambda row: row[1]),
            Field("As-is", lambda row: row[2]),
        ]
        self.table = ResultTable("Indicators", fields, key=lambda row: row[0])
        self.certainty = label(wrap=True)
        self.downtime = Plot("Downtime so far", y="Downtime so far (h)", dates=True)
        self.risk = Plot("Costs", x="Cost over the horizon")
        plots = splitter("stop plots", (self.downtime, self.risk), (3, 2), vertical=True)
        fill(self, splitter("stop figures", (column(self.table, self.certainty, grow=self.table), plots), (2, 3)))

    def show_grouping(self, grouping: StopPlanResult) -> None:
        self.table.show_rows(indicator_rows(grouping))
        self.certainty.setText(certainty(grouping))
        self._draw_downtime(grouping)
        self._draw_risk(grouping)

    def _draw_downtime(self, grouping: StopPlanResult) -> None:
        self.downtime.reset()
        plans = (("As-is", as_is_stops(grouping.problem), theme.GREY), ("Plan", grouping.plan.stops, theme.BLUE))
        for name, stops, colour in plans:
            times = [0.0, *(stop.start for stop in stops)]
            times.append(max(times[-1], grouping.problem.horizon))
            so_far = np.cumsum([0.0, *(stop.length for stop in stops), 0.0])
            self.downtime.line(
                [timestamp(grouping.setting.date_at(at)) for at in times], so_far, colour, name, steps=True
            )

    def _draw_risk(self, grouping: StopPlanResult) -> None:
        both = (grouping.as_is, grouping.indicators)
        risks = [figures.risk for figures in both if figures.risk]
        self.risk.setVisible(bool(risks))
        self.risk.reset()
        if not risks:
            return
        self.risk.set_categories("left", ("As-is", "Plan"))
        base = np.zeros(2)
        for name, colour, costs in (
            ("Downtime", theme.BLUE, [figures.downtime * grouping.problem.downtime_cost for figures in both]),
            ("Lone executions", theme.ORANGE, [risk.lone for risk in risks]),
            ("Groups", theme.PINK, [risk.grouped for risk in risks]),
            ("Life given up", theme.GREEN, [risk.life_given_up for risk in risks]),
        ):
            self.risk.bars((0, 1), costs, colour, name, width=0.6, base=base, horizontal=True)
            base = base + costs
