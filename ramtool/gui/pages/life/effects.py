"""The effect of each operating condition on a part's life, with its bounds."""

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import number
from ramtool.gui import theme
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import fill, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.history.aft_regression import Effect
from ramtool.history.group_labels import p_value_text
from ramtool.lifetime.estimate import NoEstimate
from ramtool.services.analysis_view import PartView

_WIDEST_RATIO = 5.0


class EffectsPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.summary = label(wrap=True)
        self.plot = Plot("Effects of conditions", "Life, as a multiple of that at the reference level")
        self.table: ResultTable[Effect] = ResultTable(
            "Effects of conditions",
            [
                Field("Condition", lambda one: f"{one.factor}: {one.level}", stretch=True),
                Field("Against", lambda one: one.reference),
                Field("Life ×", lambda one: one.ratio, lambda ratio: number(ratio, 2)),
                Field("95% bounds", _bounds),
                Field("p", lambda one: one.p_value, p_value_text),
            ],
        )
        self.table.setMinimumHeight(70)
        panes = splitter("life/effects", [self.plot, self.table], [60, 40], vertical=True)
        fill(self, self.summary, panes, grow=panes)

    def show_effects(self, view: PartView) -> None:
        try:
            effects = view.effects()
            summary = "Each condition's effect on all lives of the part, the other conditions being equal."
            if not effects:
                summary = "No operating condition varies here. Any further column of the installations is one."
        except NoEstimate as error:
            effects, summary = [], str(error)
        self.summary.setText(summary)
        self.table.show_rows(effects)
        self.plot.reset()
        drawn = [(one, one.ratio, one.low, one.high) for one in reversed(effects) if one.ratio and one.low and one.high]
        self.plot.set_categories("left", [f"{one.factor}: {one.level}"[:28] for one, *_ in drawn])
        self.plot.marker(1.0, theme.GREY)
        for place, (_, ratio, low, high) in enumerate(drawn):
            colour = theme.GREY if low <= 1 <= high else theme.BLUE
            self.plot.line([low, min(high, 2 * _WIDEST_RATIO)], [place, place], colour)
            self.plot.points([ratio], [place], colour, size=9)
        widest = min(max([1.2, *(high for *_, high in drawn)]), _WIDEST_RATIO)
        self.plot.set_limits((0, 1.05 * widest), (-0.6, max(len(drawn), 1) - 0.4))
        self.plot.readout = lambda _, y: _readout(drawn[round(y)][0]) if 0 <= round(y) < len(drawn) else ""


def _bounds(effect: Effect) -> str:
    return effect.note or f"{number(effect.low, 2)} to {number(effect.high, 2)}"


def _readout(effect: Effect) -> str:
    ratio = f"{number(effect.ratio, 2)} × the life at {effect.reference}"
    return f"{effect.factor}: {effect.level}\n{ratio} ({_bounds(effect)})"
