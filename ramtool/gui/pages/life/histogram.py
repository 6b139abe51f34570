"""Times to failure stacked by a factor, with the levels to keep ticked beside them."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import number, pluralise
from ramtool.gui import theme
from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.layout import fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.history.choices import GroupRule
from ramtool.history.covariates import Covariate, meets
from ramtool.services.analysis_view import PartView, first_factor

# The last colour of the palette is grey, which is kept for the remaining levels.
_MOST_COLOURS = len(theme.SERIES) - 1


@dataclass(frozen=True)
class Level:
    name: str
    code: int
    failures: int
    suspensions: int
    colour: str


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
        self.plot = Plot("Times to failure", "Time to failure (h)", "Failures")
        self.levels: ResultTable[Level] = ResultTable(
            "Levels",
            [
                Field("Keep", self._is_kept, edit=self._tick, help="The fit on the right is of the levels ticked."),
                Field("Level", lambda level: level.name, stretch=True),
                Field("Failures", lambda level: level.failures),
                Field("Suspensions", lambda level: level.suspensions),
            ],
            key=lambda level: level.name,
        )
        self.levels.add_action("Keep only the selected levels", self._keep_selected)
        self.levels.row_activated.connect(lambda _: self._keep_selected())
        self.levels.setMinimumHeight(70)
        self._all = button("Tick all", self._tick_all, tip="Keep every level of every factor")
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
        present = np.unique(factor.at(self._view.lives.places))
        lives = lives[meets(others, self._view.analysis.factors, lives.places)]
        codes, size = factor.at(lives.places), len(factor.levels)
        failures, suspensions = (np.bincount(codes, lives.count * kind, size) for kind in (lives.failed, ~lives.failed))
        coloured = sorted(present[np.argsort(-failures[present], kind="stable")][:_MOST_COLOURS].tolist())
        colours = {code: theme.series(index) for index, code in enumerate(coloured)}
        levels = [
            Level(factor.levels[code], code, int(failures[code]), int(suspensions[code]), colours.get(code, theme.GREY))
            for code in present.tolist()
        ]
        self.levels.show_rows(levels)
        self.plot.reset(title="" if lives.failures else "No failures to show")
        if lives.failures:
            self._draw(factor, levels, lives.time[lives.failed], lives.count[lives.failed], codes[lives.failed])

    def _draw(
        self, factor: Covariate, levels: list[Level], times: np.ndarray, counts: np.ndarray, codes: np.ndarray
    ) -> None:
        width = _round_width(float(times.max()) / min(max(1.5 * math.sqrt(counts.sum()), 6), 25))
        bins = (times // width).astype(int)
        size = int(bins.max()) + 1
        centres, base = (np.arange(size) + 0.5) * width, np.zeros(size)
        layers: dict[tuple[bool, str], list[Level]] = {}
        for level in sorted(levels, key=lambda level: (not self._is_kept(level), level.colour == theme.GREY)):
            layers.setdefault((self._is_kept(level), level.colour), []).append(level)
        heights = {}
        for (kept, colour), members in layers.items():
            inside = np.isin(codes, [level.code for level in members])
            name = (
                members[0].name if len(members) == 1 else pluralise(len(members), "other" if kept else "unticked level")
            )
            heights[name] = np.bincount(bins[inside], counts[inside], size)
            bars = self.plot.bars(centres, heights[name], colour, name[:24], width=0.92 * width, base=base)
            bars.setOpacity(1.0 if kept else 0.35)
            base = base + heights[name]
        top = max(1.05 * base.max(), 4.2)
        self.plot.set_limits((0, size * width), (0, top))
        # Failures come in whole numbers.
        self.plot.getAxis("left").setTickSpacing(levels=[(max(1, int(_round_width(top / 6))), 0)])

        def readout(x: float, _: float) -> str:
            at = int(x // width)
            if not 0 <= at < size:
                return ""
            lines = [f"{factor.name} {name}: {layer[at]:.0f}" for name, layer in heights.items() if layer[at]]
            return "\n".join([f"{number(at * width)} to {number((at + 1) * width)} h", *lines])

        self.plot.readout = readout

    def _is_kept(self, level: Level) -> bool:
        kept = self._kept.get(self.factor.currentData())
        return kept is None or level.name in kept

    def _tick(self, changed: Level, keep: bool) -> None:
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


def _round_width(rough: float) -> float:
    power = 10 ** math.floor(math.log10(rough))
    return next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= rough * 0.999)
