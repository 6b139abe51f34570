"""The tolerance sweep: its plots and its table. A click on a point, or a double click on a row, opens that plan."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import hours, money, number, percent
from ramtool.gui import theme
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import ElidedLabel, choice
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.stops.tables import sweep_sentence
from ramtool.scheduling.stops.risk import Risk
from ramtool.scheduling.stops.sweep import SweepPoint, frontier
from ramtool.services.stops.results import Sweep
from ramtool.services.stops.settings import StopSearchSettings
from ramtool.services.stops.sources import StopSource

Reading = Callable[[SweepPoint], float]
_CLICK_PIXELS = 14


def _risk(point: SweepPoint) -> Risk:
    return point.indicators.risk or Risk()


# The title of the y axis, and the name and reading of each line.
_VIEWS: dict[str, dict[str, Reading]] = {
    "Risk": {
        "Total": lambda point: point.risk,
        "Lone": lambda point: _risk(point).lone,
        "Groups": lambda point: _risk(point).grouped,
        "Life given up": lambda point: _risk(point).life_given_up,
    },
    "Cost of downtime and risk": {"": lambda point: point.indicators.total_cost or 0.0},
    "Stops": {"": lambda point: point.indicators.stops},
    "Availability (%)": {"": lambda point: 100 * point.indicators.availability},
    "Executions (%)": {
        "Advanced": lambda point: 100 * point.indicators.advanced,
        "Delayed": lambda point: 100 * point.indicators.delayed,
        "On their date": lambda point: 100 * point.indicators.on_date,
    },
    "Use of the tolerance (%)": {
        "Advanced": lambda point: 100 * point.indicators.advance_use,
        "Delayed": lambda point: 100 * point.indicators.delay_use,
    },
}
# So many of the first views need a risk.
_VIEWS_OF_RISK = 2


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
        self.view = choice("What the middle plot shows", {name: name for name in _VIEWS}, self._draw_view)
        self.downtime = Plot("Downtime against tolerance", "Tolerance (%)", "Downtime (h)")
        self.middle = Plot("Indicators against tolerance", "Tolerance (%)")
        self.frontier = Plot("Downtime against risk", "Total risk", "Downtime (h)")
        for plot in (self.downtime, self.middle, self.frontier):
            plot.clicked.connect(partial(self._clicked, plot))
            plot.readout = partial(self._readout, plot)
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
        if not has_risk and self.view.currentIndex() < _VIEWS_OF_RISK:
            self.view.setCurrentIndex(_VIEWS_OF_RISK)
        budget = search.risk_budget if has_risk else None
        self.sentence.setText(f"{sweep_sentence(sweep, budget)} Click a point to open its plan.")
        self.table.show_rows(sweep.points, _fields(sweep))
        self._reset(self.downtime)
        self._series(self.downtime, sweep.points, lambda point: point.downtime, theme.BLUE, "Plan")
        tolerances = [100 * point.tolerance for point in sweep.points]
        self.downtime.line(tolerances, [point.plan.bound for point in sweep.points], theme.SKY, "Bound", dashed=True)
        self.downtime.marker(sweep.as_is.downtime, theme.GREY, "As-is", horizontal=True)
        self._draw_view()
        self.frontier.setVisible(has_risk)
        self._draw_frontier(sweep, budget)

    def _reset(self, plot: Plot, y: str | None = None) -> None:
        plot.reset(y=y)
        self._marks[plot] = []

    def _series(self, plot: Plot, points: Sequence[SweepPoint], reading: Reading, colour: str, name: str) -> None:
        x, y = [100 * point.tolerance for point in points], [reading(point) for point in points]
        plot.line(x, y, colour, name)
        plot.points(x, y, colour)
        self._marks[plot] += zip(x, y, points, strict=True)

    def _draw_view(self) -> None:
        if self._sweep:
            title = self.view.currentData()
            self._reset(self.middle, title)
            for (name, reading), colour in zip(_VIEWS[title].items(), theme.SERIES, strict=False):
                self._series(self.middle, self._sweep.points, reading, colour, name)

    def _draw_frontier(self, sweep: Sweep, budget: float | None) -> None:
        plot, unbeaten = self.frontier, frontier(sweep.points)
        self._reset(plot)
        self._marks[plot] = [(point.risk, point.downtime, point) for point in sweep.points]

        def places(points: Sequence[SweepPoint]) -> tuple[list[float], list[float]]:
            return [point.risk for point in points], [point.downtime for point in points]

        if beaten := [point for point in sweep.points if not any(point is other for other in unbeaten)]:
            plot.points(*places(beaten), theme.GREY, "Beaten", hollow=True)
        plot.line(*places(unbeaten), theme.BLUE, steps=True)
        plot.points(*places(unbeaten), theme.BLUE, "Frontier", size=9)
        if budget is not None:
            plot.marker(budget, theme.RED, "Budget")
            if chosen := sweep.chosen(budget):
                plot.points(*places([chosen]), theme.RED, "Best within it", size=16, hollow=True)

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
        if (point := self._near(plot, x, y)) is None:
            return ""
        risk = f"\nRisk {money(point.risk)}" if point.indicators.risk else ""
        return f"Tolerance {number(100 * point.tolerance)}%\nDowntime {hours(point.downtime)}{risk}"


def _fields(sweep: Sweep) -> list[Field[SweepPoint]]:
    unbeaten = sweep.on_frontier
    fields: list[Field[SweepPoint]] = [
        Field("Tolerance (%)", lambda point: round(100 * point.tolerance, 8)),
        Field("Downtime (h)", lambda point: point.downtime, partial(number, digits=4)),
        Field("Gap", lambda point: point.plan.gap, percent),
        Field("Stops", lambda point: point.indicators.stops),
        Field("Advanced", lambda point: point.indicators.advanced, percent),
        Field("Delayed", lambda point: point.indicators.delayed, percent),
    ]
    if sweep.as_is.risk:
        fields += [
            Field("Lone risk", lambda point: _risk(point).lone, money),
            Field("Group risk", lambda point: _risk(point).grouped, money),
            Field("Life given up", lambda point: _risk(point).life_given_up, money),
            Field("Total risk", lambda point: point.risk, money),
            Field("Total cost", lambda point: point.indicators.total_cost, money, help="Of downtime and risk."),
            Field("On the frontier", lambda point: point.tolerance in unbeaten, help="No other plan beats it on both."),
        ]
    return fields
