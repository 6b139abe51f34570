"""Today's inspection: the measured wear goes in, and what to replace comes out, with the reasons."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

from ramtool.core.formatting import number, pluralise
from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.session import Session
from ramtool.gui.widgets.axes import category_at
from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.policies.condition_based.decision import (
    ACTIONS,
    REPLACEMENTS,
    InspectionDecision,
    anticipated_shocks,
    decide,
    wear_limits,
)
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.system import WearSystem
from ramtool.presentation.predictive.charts import ACTION_COLOURS, THRESHOLD_COLOURS
from ramtool.presentation.predictive.sentences import MULTI, OWN, decision_sentence, found_policies, recommended
from ramtool.presentation.predictive.tables import InspectedComponent, inspection_table
from ramtool.services.predictive.component_records import MEASURED_WEAR
from ramtool.services.predictive.editing import WearSystemEditor

_CHARTS = {"wear": "Wear against its limits", "chance": "Chance of lasting"}
_FEWEST_ROWS, _NAMED_BARS, _REASONS_SHOWN = 8, 40, 4


class InspectionPane:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._view: PredictiveView | None = None
        self._policies: dict[str, Policy] = {}
        self.decision: InspectionDecision | None = None
        self.policy = choice("Policy to inspect by", changed=self._decide)
        self.chart = choice("Chart", _CHARTS, self._decide)
        self.verdict, self.reason = label(role="heading", wrap=True), label(wrap=True)
        self.table: ResultTable[InspectedComponent] = ResultTable(
            "Today's inspection", [], key=lambda each: each.component.name
        )
        self.table.row_chosen.connect(self._explain)
        self.table.add_action("Paste wear", self._paste, QKeySequence.StandardKey.Paste)
        self.plot = Plot("Wear against the thresholds")
        self.plot.plotItem.invertY(True)
        paste = button(
            "Paste wear", self._paste, tip="From a spreadsheet: a column of numbers, or names with their numbers"
        )
        controls = row(label("Policy"), self.policy, paste, button("Clear", self._clear), None, self.chart)
        left = column(self.table, self.reason, grow=self.table)
        panes = splitter("predictive/inspection", [left, self.plot], [3, 2])
        self.widget = column(controls, self.verdict, panes, grow=panes)

    def fill(self, view: PredictiveView) -> None:
        search = view.study.value.search if view.study else None
        policies = {name: found.policy for name, found in found_policies(search).items()} if search else {}
        policies |= {OWN: view.case.policy} if view.case.policy else {}
        # A policy that has just been found or entered is the one that the analyst was waiting for.
        if search and policies[MULTI] != self._policies.get(MULTI):
            current = recommended(search)
        else:
            current = self.policy.currentData() if policies == self._policies else OWN
        self._view, self._policies = view, policies
        words = {name: f"{name}, every {number(policy.interval)} days" for name, policy in policies.items()}
        set_choices(self.policy, words, current)
        self._decide()

    def _decide(self) -> None:
        view = self._view
        assert view is not None
        system, policy = view.case.system, self._policies[self.policy.currentData()]
        levels = [view.case.notes_of(component.name).level for component in system.components]
        missing = levels.count(None)
        self.decision = None
        if missing == len(levels):
            self.verdict.setText("Type or paste the measured wear, to see what to replace.")
        else:
            self.decision = decide(system, policy, [level or 0.0 for level in levels])
            unmeasured = f" Not measured, and taken as new: {pluralise(missing, 'component')}." if missing else ""
            self.verdict.setText(decision_sentence(self.decision) + unmeasured)
        table = inspection_table(system, levels, self.decision)
        fields = [Field.of(each, edit=self._enter if each.key == MEASURED_WEAR.key else None) for each in table.columns]
        self.table.show_rows(table.rows, fields)
        self._explain()
        self._draw(system, policy)

    def _explain(self) -> None:
        chosen, verdicts = self.table.current(), self.decision.verdicts if self.decision else ()
        shown = [verdict for verdict in verdicts if verdict.action in REPLACEMENTS][:_REASONS_SHOWN]
        if chosen and chosen.verdict and chosen.verdict not in shown:
            shown = [*shown[: _REASONS_SHOWN - 1], chosen.verdict]
        lines = [f"{verdict.component}: {verdict.reason}" for verdict in shown]
        self.reason.setText("\n".join(lines) or "Choose a row to read its reason in full.")
        self.reason.setVisible(bool(verdicts))

    def _draw(self, system: WearSystem, policy: Policy) -> None:
        by_wear, plot = self.chart.currentData() == "wear", self.plot
        plot.reset("Wear (% of the failure level)" if by_wear else "Chance of lasting to the next inspection")
        names = [component.name for component in system.components]
        plot.set_categories("left", names if len(names) <= _NAMED_BARS else None)
        plot.set_limits(x=(0, 105 if by_wear else 1.05), y=(-0.6, max(len(names), _FEWEST_ROWS) - 0.4))
        verdicts, to_percent = self.decision.verdicts if self.decision else (), 100 / system.column("failure_level")
        plot.readout = lambda _, y: f"{each.component}\n{each.reason}" if (each := category_at(verdicts, y)) else ""
        for action, colour in ACTION_COLOURS.items():
            if at := [index for index, verdict in enumerate(verdicts) if verdict.action == action]:
                lengths = [verdicts[i].level * to_percent[i] if by_wear else verdicts[i].reliability for i in at]
                name = ACTIONS[action].removeprefix("Replace: ").capitalize()
                plot.bars(at, lengths, colour, name, width=0.45, horizontal=True)
        limits = wear_limits(system, policy)
        # sRo is tested on the wear after refitting, so the measured wear meets it a shock earlier.
        limits[-1] -= anticipated_shocks(system)
        limits = np.maximum(limits * to_percent, 0.0)
        for (name, colour), threshold, own_limits in zip(
            THRESHOLD_COLOURS.items(), policy.thresholds, limits, strict=True
        ):
            if by_wear:
                ends = np.arange(len(names))[:, None] + [-0.45, 0.45, np.nan]
                plot.line(np.repeat(own_limits, 3), ends.ravel(), colour, name)
            else:
                plot.marker(threshold, colour, name)

    def _enter(self, inspected: InspectedComponent, text: str) -> None:
        self._edit(lambda editor: editor.set_levels({inspected.component.name: text}))

    def _paste(self) -> None:
        text, start = QApplication.clipboard().text(), max(self.table.currentIndex().row(), 0)
        self._edit(lambda editor: editor.paste_levels(text, self._names_on_show(), start))

    def _clear(self) -> None:
        self._edit(lambda editor: editor.set_levels(dict.fromkeys(self._names_on_show(), "")))

    def _names_on_show(self) -> list[str]:
        """In their order, which may be sorted."""
        return [each.component.name for each in self.table.rows]

    def _edit(self, change: Callable[[WearSystemEditor], object]) -> None:
        if view := self._view:
            self._session.edit(lambda _: change(view.editor))
