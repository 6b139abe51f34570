"""The tab with the effect of each operating condition on a part's life."""

from PySide6.QtWidgets import QWidget

from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import fill, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.history.aft_regression import Effect
from ramtool.lifetime.estimate import NoEstimate
from ramtool.presentation.life.effects import effects_chart, effects_sentence, effects_table
from ramtool.services.analysis_view import PartView


class EffectsPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.summary = label(wrap=True)
        self.plot = Plot("Effects of conditions")
        self.table: ResultTable[Effect] = ResultTable("Effects of conditions", [])
        self.table.setMinimumHeight(70)
        panes = splitter("life/effects", [self.plot, self.table], [60, 40], vertical=True)
        fill(self, self.summary, panes, grow=panes)

    def show_effects(self, view: PartView) -> None:
        try:
            effects = view.effects()
            summary = effects_sentence(effects)
        except NoEstimate as error:
            effects, summary = [], str(error)
        self.summary.setText(summary)
        self.table.show_table(effects_table(effects))
        chart = effects_chart(effects)
        self.plot.show_chart(chart)
        self.plot.setVisible(bool(chart.y_ticks))
