"""The mean cumulative function of a selection, and the test for trend."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import number
from ramtool.gui import theme
from ramtool.gui.fit.fit_presenter import spread_out
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import fill, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.history.group_labels import p_text, p_value_text
from ramtool.history.trend import LAPLACE_P, PartTrend, histories, part_trend
from ramtool.lifetime.estimate import NoEstimate
from ramtool.repairable.recurrent_events import SystemHistory, TrendTest, laplace_trend, mean_cumulative
from ramtool.services.analysis_view import PartView, Selection

_MOST_POINTS = 400


@dataclass(frozen=True)
class _SerialTrend:
    serial: str
    history: SystemHistory
    laplace: TrendTest | None


class TrendPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict = label(wrap=True)
        self.plot = Plot("Mean cumulative function", "Machine age (h)", "Failures per machine")
        self.table: ResultTable[_SerialTrend] = ResultTable(
            "Trend by serial",
            [
                Field("Serial", lambda one: one.serial, stretch=True),
                Field("Failures", lambda one: len(one.history.ages)),
                Field("Observed (h)", lambda one: one.history.last_age - one.history.start),
                Field(
                    "Laplace U",
                    lambda one: one.laplace and round(one.laplace.statistic, 2),
                    help="Above 0, failures come faster with age.",
                ),
                Field("p", lambda one: one.laplace and one.laplace.p_value, p_value_text),
            ],
        )
        self.table.setMinimumHeight(70)
        panes = splitter("life/trend", [self.plot, self.table], [68, 32], vertical=True)
        fill(self, self.verdict, panes, grow=panes)

    def show_trend(self, view: PartView, selection: Selection) -> None:
        lives = view.lives[selection.rows]
        lives = lives[~lives.excluded]
        by_serial, serials = histories(lives), view.analysis.serials
        self.verdict.setText(_verdict(part_trend(lives), serials))
        self.table.show_rows(_SerialTrend(serials[index], one, _laplace(one)) for index, one in by_serial.items())
        self.plot.reset(title="" if lives.failures else "No failures to show")
        if lives.failures:
            curve = mean_cumulative(list(by_serial.values()))
            shown = spread_out(len(curve.time), _MOST_POINTS)
            ages, mean, low, high = (np.append(0.0, one[shown]) for one in (curve.time, curve.mean, *curve.bounds()))
            steps = (np.repeat(ages, 2)[1:], np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1])
            self.plot.line(ages, mean, theme.BLUE, "Mean cumulative failures", steps=True)
            self.plot.band(*steps, theme.BLUE, "95% bounds")
            self.plot.set_limits((0, 1.02 * ages[-1]), (0, 1.05 * high.max()))


def _laplace(history: SystemHistory) -> TrendTest | None:
    try:
        return laplace_trend([history])
    except NoEstimate:
        return None


def _verdict(trend: PartTrend | None, serials: tuple[str, ...]) -> str:
    if trend is None:
        return "Too few failures to test for a trend."
    test = f"Laplace U = {number(trend.laplace.statistic, 2)}, {p_text(trend.laplace.p_value)}"
    if trend.found:
        who = "the machines age" if trend.serial is None else f"{serials[trend.serial]} ages"
        return f"Trend: it fails {trend.direction} as {who} ({test}). Replacements may not renew it."
    if trend.laplace.p_value < LAPLACE_P:
        return f"No clear trend: the rate changes ({test}), but later lives are much like earlier ones."
    return f"No trend ({test}): replacements appear to renew the part."
