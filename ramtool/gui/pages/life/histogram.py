"""The tab with the histogram of times to failure, and the covariate levels whose lives are fitted."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.layout import fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.history.choices import GroupRule
from ramtool.history.covariates import meets
from ramtool.presentation.life.histogram import (
    LEVEL_COLUMNS,
    CovariateLevel,
    covariate_levels,
    failure_histogram,
    round_step,
)
from ramtool.services.analysis_view import PartView, first_factor


class HistogramPane(QWidget):
    # The ticks have changed; `rules` has them.
    ticked = Signal()
    group_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._view: PartView | None = None
        # By factor, the levels kept. A factor that is absent keeps all.
        self._kept: dict[str, set[str]] = {}
        self.factor = choice("Stack by", changed=self.redraw)
        self.plot = Plot("Times to failure")
        self.levels: ResultTable[CovariateLevel] = ResultTable(
            "Levels",
            [
                Field("Keep", self._is_kept, edit=self._tick, help="The fit on the right is of the levels ticked."),
                *LEVEL_COLUMNS,
            ],
            key=lambda level: level.name,
        )
        self.levels.add_action("Keep only the selected levels", self._keep_selected)
        self.levels.row_activated.connect(lambda _: self._keep_selected())
        self.levels.setMinimumHeight(70)
        self._all = button("Tick all", self._tick_all, tip="Keep every level of every covariate")
        self._make = button("Make group", self.group_requested.emit, tip="Make the ticked levels a group of their own")
        panes = splitter("life/histogram", [self.plot, self.levels], [68, 32], vertical=True)
        fill(self, row(label("Stack by"), self.factor, None, self._all, self._make), panes, grow=panes)

    @property
    def rules(self) -> tuple[GroupRule, ...]:
        factors = self._view.analysis.factors if self._view else {}
        return tuple(
            factors[name].rule(np.flatnonzero(factors[name].mask(levels)))
            for name, levels in self._kept.items()
            if name in factors
        )

    def show_part(self, view: PartView, rules: tuple[GroupRule, ...], can_make_group: bool) -> None:
        same_part = self._view is not None and self._view.part == view.part
        self._view, self._kept = view, {rule.factor: set(rule.levels) for rule in rules}
        current = self.factor.currentData() if same_part else first_factor(view)
        set_choices(self.factor, {name: name for name in view.factors}, current)
        self._all.setEnabled(bool(rules))
        self._make.setEnabled(can_make_group)
        self.redraw()

    def redraw(self) -> None:
        if self._view is None:
            return
        factor = self._view.factors[self.factor.currentData()]
        # Ticks on the other factors narrow what is shown.
        others = [rule for rule in self.rules if rule.factor != factor.name]
        lives = self._view.included
        lives = lives[meets(others, self._view.analysis.factors, lives.places)]
        levels = covariate_levels(factor, lives, self._view.lives)
        self.levels.show_rows(levels)
        chart = failure_histogram(factor, lives, levels, self._is_kept)
        self.plot.show_chart(chart, titled=not chart.series)
        # Failures come in whole numbers.
        self.plot.getAxis("left").setTickSpacing(levels=[(max(1, int(round_step((chart.y_top or 1) / 6))), 0)])

    def _is_kept(self, level: CovariateLevel) -> bool:
        kept = self._kept.get(self.factor.currentData())
        return kept is None or level.name in kept

    def _tick(self, changed: CovariateLevel, keep: bool) -> None:
        self._keep({level.name for level in self.levels.rows if (keep if level is changed else self._is_kept(level))})

    def _keep_selected(self) -> None:
        if selected := self.levels.selected():
            self._keep({level.name for level in selected})

    def _keep(self, names: set[str]) -> None:
        self._kept[self.factor.currentData()] = names
        if len(names) == len(self.levels.rows):
            del self._kept[self.factor.currentData()]
        self.ticked.emit()

    def _tick_all(self) -> None:
        self._kept = {}
        self.ticked.emit()
