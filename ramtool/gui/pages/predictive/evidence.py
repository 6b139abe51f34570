"""Charts behind a search: the cost against the interval, the swarm, convergence, and sample wear."""

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from ramtool.gui import theme
from ramtool.gui.pages.predictive.view import ACTION_COLOURS, POLICY_COLOURS, PredictiveView
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.plot import Plot
from ramtool.policies.condition_based.decision import ACTIONS, LEAVE, REFIT
from ramtool.services.predictive.records import PolicyStudy

_COST = "Cost per day"


class EvidencePane:
    def __init__(self) -> None:
        self.interval_plot = Plot("Cost against the inspection interval", "Inspection interval (days)", _COST)
        self.swarm_plot = Plot("Progress of the search", "Iteration", "Best cost per day")
        self.convergence_plot = Plot("Convergence", "Inspections simulated", "Running cost per day")
        self.widget = QWidget()
        layout = QGridLayout(self.widget)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.interval_plot, 0, 0, 2, 1)
        layout.addWidget(self.swarm_plot, 0, 1)
        layout.addWidget(self.convergence_plot, 1, 1)

    def fill(self, view: PredictiveView) -> None:
        assert view.study is not None
        study, search = view.study.value, view.study.value.search
        # A cancelled search has only its own progress to show.
        self.interval_plot.setVisible(bool(study.curves))
        self.convergence_plot.setVisible(study.convergence is not None)
        self.interval_plot.reset(title="Other intervals, at the same thresholds")
        self.swarm_plot.reset(title="The search" if study.curves else "The search; its other charts were cancelled")
        for (name, colour), curve in zip(POLICY_COLOURS.items(), study.curves, strict=False):
            rates, margin = np.array(curve.cost_rates), 2 * np.array(curve.standard_errors)
            self.interval_plot.band(curve.intervals, rates - margin, rates + margin, colour)
            self.interval_plot.line(curve.intervals, rates, colour, name)
        outcomes = (
            (search.multi_level, search.multi_level_history),
            (search.single_level, search.single_level_history),
        )
        for (name, colour), (best, history) in zip(POLICY_COLOURS.items(), outcomes, strict=True):
            self.interval_plot.points([best.policy.interval], [best.cost_rate], colour, size=10)
            self.swarm_plot.line(np.arange(1, len(history) + 1), history, colour, name)
        if study.convergence:
            self.convergence_plot.reset(
                title=f"{len(study.convergence.runs)} independent runs of the multi-level policy"
            )
            for run in study.convergence.runs:
                self.convergence_plot.line(study.convergence.inspections, run, theme.SKY, width=1)
            self.convergence_plot.marker(search.multi_level.cost_rate, theme.RED, "Reported", horizontal=True)


class WearPathPane:
    def __init__(self) -> None:
        self._study: PolicyStudy | None = None
        self.component = choice("Component", changed=self._draw)
        self.plot = Plot("Simulated wear", "Days", "Wear")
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
        study, index = self._study, self.component.currentData()
        assert study is not None
        self.plot.reset()
        path = study.paths[index]
        days = study.search.multi_level.policy.interval * np.arange(1, len(path.found) + 1)
        levels = np.column_stack([path.found, path.left]).ravel()
        self.plot.line([0.0, *np.repeat(days, 2)], [0.0, *levels], theme.BLUE, width=1.5)
        self.plot.marker(study.system.components[index].failure_level, theme.GREY, "Failure level", horizontal=True)
        for action, colour in ACTION_COLOURS.items():
            at = np.array(path.actions) == action
            if action != LEAVE and at.any():
                heights, symbol = (path.left, "t1") if action == REFIT else (path.found, "o")
                self.plot.points(days[at], np.array(heights)[at], colour, ACTIONS[action], symbol=symbol, size=10)
