"""Charts behind a search: the cost against the interval, the swarm, convergence, and sample wear."""

from PySide6.QtWidgets import QGridLayout, QWidget

from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.plot import Plot
from ramtool.presentation.predictive import charts
from ramtool.services.predictive.records import PolicyStudy


class SearchPane:
    def __init__(self) -> None:
        self.interval_plot = Plot("Cost against the inspection interval")
        self.swarm_plot = Plot("Progress of the search")
        self.convergence_plot = Plot("Convergence")
        self.widget = QWidget()
        layout = QGridLayout(self.widget)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.interval_plot, 0, 0, 2, 1)
        layout.addWidget(self.swarm_plot, 0, 1)
        layout.addWidget(self.convergence_plot, 1, 1)

    def fill(self, view: PredictiveView) -> None:
        assert view.study is not None
        study = view.study.value
        # A cancelled search has only its own progress to show.
        self.interval_plot.setVisible(bool(study.curves))
        self.convergence_plot.setVisible(study.convergence is not None)
        self.swarm_plot.show_chart(charts.search_chart(study), titled=True)
        if study.curves:
            self.interval_plot.show_chart(charts.interval_chart(study), titled=True)
        if study.convergence:
            self.convergence_plot.show_chart(charts.convergence_chart(study.convergence, study.search), titled=True)


class WearPathPane:
    def __init__(self) -> None:
        self._study: PolicyStudy | None = None
        self.component = choice("Component", changed=self._draw)
        self.plot = Plot("Simulated wear")
        caption = label("One simulated history under the multi-level policy, as seen at its inspections.", "muted")
        self.widget = column(row(self.component, caption, None), self.plot, grow=self.plot)

    def fill(self, view: PredictiveView) -> None:
        assert view.study is not None
        self._study, current = view.study.value, self.component.currentData()
        components = self._study.system.components
        if current is None:
            # The one with most to show.
            variety = [len(set(path.actions)) for path in self._study.paths]
            current = variety.index(max(variety))
        set_choices(self.component, {index: each.name for index, each in enumerate(components)}, current)
        self._draw()

    def _draw(self) -> None:
        assert self._study is not None
        self.plot.show_chart(charts.wear_path_chart(self._study, self.component.currentData()))
