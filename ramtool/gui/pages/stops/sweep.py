"""The tolerance sweep: its plots and its table. A click on a point, or a double click on a row, opens that plan."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import with_currency
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import ElidedLabel, choice, set_choices
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.stops.sweep import (
    RISK_VIEWS,
    VIEWS,
    SweepChart,
    downtime_chart,
    frontier_chart,
    point_words,
    sweep_sentence,
    sweep_table,
    view_chart,
)
from ramtool.scheduling.stops.sweep import SweepPoint
from ramtool.services.stops.results import Sweep
from ramtool.services.stops.settings import StopSearchSettings
from ramtool.services.stops.sources import StopSource

_CLICK_PIXELS = 14


class SweepPane(QWidget):
    # The tolerance of the plan to open.
    plan_chosen = Signal(float)

    def __init__(self, session: Session, run: Callable[[], object]) -> None:
        super().__init__()
        self._session, self._run = session, run
        self._sweep: Sweep | None = None
        self._marks: dict[Plot, list[tuple[float, float, SweepPoint]]] = {}
        self.banner = Banner("warning", "Sweep")
        self.sentence = ElidedLabel(role="heading")
        self.form = SettingsForm(StopSearchSettings(), ("widest", "points", "risk_budget"), inline=True)
        self.form.changed.connect(lambda: session.edit(lambda project: project.save_settings(self.form.value())))
        self.view = choice("What the middle plot shows", changed=self._draw_view)
        self.downtime = Plot("Downtime against tolerance")
        self.middle = Plot("Indicators against tolerance")
        self.frontier = Plot("Downtime against risk")
        for plot in (self.downtime, self.middle, self.frontier):
            plot.clicked.connect(partial(self._clicked, plot))
        self.table: ResultTable[SweepPoint] = ResultTable("Tolerance sweep", [], key=lambda point: point.tolerance)
        self.table.row_activated.connect(lambda point: self.plan_chosen.emit(point.tolerance))
        plots = splitter("sweep plots", (self.downtime, self.middle, self.frontier), (1, 1, 1))
        body = splitter("sweep", (plots, self.table), (3, 2), vertical=True)
        self._results = Fallback(session, column(self.sentence, body, grow=body))
        fill(self, self.banner, row(self.form, None, self.view), self._results, grow=self._results)

    def show_source(self, source: StopSource) -> None:
        project = self._session.project
        saved, search = source.saved_sweep(project), project.settings(StopSearchSettings)
        self._sweep = sweep = saved.value if saved else None
        self.form.set_value(search)
        self.banner.say_changed(saved.changed if saved else (), partial(self._session.attempt, self._run))
        advice = "A sweep plans at many tolerances, to show what each saves and risks."
        self._results.say(None if sweep else Missing(advice, {"Sweep the tolerance": self._run}))
        self.view.setVisible(sweep is not None)
        if sweep is None:
            return
        has_risk = sweep.as_is.risk is not None
        set_choices(self.view, {view: with_currency(view) for view in VIEWS if has_risk or view not in RISK_VIEWS})
        budget = search.risk_budget if has_risk else None
        self.sentence.setText(f"{sweep_sentence(sweep, budget)} Click a point to open its plan.")
        self.table.show_table(sweep_table(sweep))
        self._draw(self.downtime, downtime_chart(sweep))
        self._draw_view()
        self.frontier.setVisible(has_risk)
        self._draw(self.frontier, frontier_chart(sweep, budget))

    def _draw(self, plot: Plot, drawn: SweepChart) -> None:
        plot.show_chart(replace(drawn.chart, readout=partial(self._readout, plot)))
        self._marks[plot] = list(drawn.places)

    def _draw_view(self) -> None:
        if self._sweep:
            self._draw(self.middle, view_chart(self._sweep, self.view.currentData()))

    def _near(self, plot: Plot, x: float, y: float) -> SweepPoint | None:
        def pixels(mark: tuple[float, float, SweepPoint]) -> float:
            to_scene = plot.plotItem.vb.mapViewToScene
            apart = to_scene(QPointF(mark[0], mark[1])) - to_scene(QPointF(x, y))
            return math.hypot(apart.x(), apart.y())

        nearest = min(self._marks.get(plot, ()), key=pixels, default=None)
        return nearest[2] if nearest and pixels(nearest) <= _CLICK_PIXELS else None

    def _clicked(self, plot: Plot, x: float, y: float) -> None:
        if point := self._near(plot, x, y):
            self.plan_chosen.emit(point.tolerance)

    def _readout(self, plot: Plot, x: float, y: float) -> str:
        return point_words(point) if (point := self._near(plot, x, y)) else ""
