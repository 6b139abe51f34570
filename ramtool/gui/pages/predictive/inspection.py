"""Today's inspection: the measured wear goes in, and what to replace comes out, with the reasons."""

from typing import Any

import numpy as np
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

from ramtool.core.formatting import count, number
from ramtool.gui import theme
from ramtool.gui.pages.predictive.view import ACTION_COLOURS, MULTI, OWN, SINGLE, THRESHOLD_COLOURS, View
from ramtool.gui.session import Session
from ramtool.gui.widgets.basics import button, choice, column, label, row, set_choices, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, Table
from ramtool.planning.predictive.decision import (
    ACTIONS,
    LEAVE,
    REPLACEMENTS,
    Decision,
    Verdict,
    anticipated_shocks,
    decide,
    wear_limits,
)
from ramtool.planning.predictive.system import Policy, WearSystem, chance_text
from ramtool.study.predictive.wording import decision_text

_CHARTS = {"wear": "Wear against its limits", "chance": "Chance of lasting"}
_NAMED_BARS, _REASONS_SHOWN = 40, 4


class InspectionPane:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._view: View | None = None
        self._policies: dict[str, Policy] = {}
        self.decision: Decision | None = None
        self.policy = choice("Policy to inspect by", changed=self._decide)
        self.chart = choice("Chart", _CHARTS, self._decide)
        self.verdict, self.reason = label(role="heading", wrap=True), label(wrap=True)
        # Its rows are the components' indices.
        self.table: Table[int] = Table("Today's inspection", [], key=int)
        self.table.row_chosen.connect(self._explain)
        self.table.add_action("Paste wear", self._paste, QKeySequence.StandardKey.Paste)
        self.plot = Plot("Wear against the thresholds")
        self.plot.plotItem.invertY(True)
        paste = button("Paste wear", self._paste, tip="A column of numbers from a spreadsheet, one for each component")
        controls = row(label("Policy"), self.policy, paste, button("Clear", self._clear), None, self.chart)
        left = column(self.table, self.reason, grow=self.table)
        panes = splitter("predictive/inspection", [left, self.plot], [3, 2])
        self.widget = column(controls, self.verdict, panes, grow=panes)

    def fill(self, view: View) -> None:
        search = view.study.value.search if view.study else None
        policies = {MULTI: search.multi_level.policy, SINGLE: search.single_level.policy} if search else {}
        policies |= {OWN: view.case.policy} if view.case.policy else {}
        # A search that has just finished brings the policy that the analyst was waiting for.
        current = self.policy.currentData() if policies.keys() == self._policies.keys() else None
        self._view, self._policies = view, policies
        words = {name: f"{name}, every {number(policy.interval)} days" for name, policy in policies.items()}
        set_choices(self.policy, words or {"": "None yet"}, current)
        self._decide()

    def _decide(self) -> None:
        view = self._view
        assert view is not None
        system, policy = view.case.system, self._policies.get(self.policy.currentData())
        levels = [view.case.notes_of(component.name).level for component in system.components]
        missing = levels.count(None)
        self.decision = None
        if policy is None:
            self.verdict.setText("Optimise first, or enter a policy of your own on the Policies tab.")
        elif missing == len(levels):
            self.verdict.setText("Enter the wear that was measured, to see what to replace.")
        else:
            self.decision = decide(system, policy, [level or 0.0 for level in levels])
            unmeasured = f" Not measured, and taken as new: {count(missing, 'component')}." if missing else ""
            self.verdict.setText(decision_text(self.decision) + unmeasured)
        self.table.show_rows(range(len(levels)), self._fields(view, levels))
        self._explain()
        self._draw(system)

    def _fields(self, view: View, levels: list[float | None]) -> list[Field[int]]:
        components, verdicts = view.case.system.components, self.decision.verdicts if self.decision else ()

        def told(index: int, field: str) -> Any:
            return getattr(verdicts[index], field) if verdicts else None

        def ink(index: int) -> str | None:
            action = told(index, "action")
            return theme.colours().bad if action in REPLACEMENTS else theme.colours().muted if action == LEAVE else None

        def enter(index: int, text: str) -> None:
            self._session.edit(lambda _: view.editor.set_levels(index, [text]))

        return [
            Field("Component", lambda index: components[index].name),
            Field(
                "Measured\nwear",
                levels.__getitem__,
                lambda x: "" if x is None else number(x, 5),
                edit=enter,
                help="Type here.",
            ),
            Field("Fails\nat", lambda index: components[index].failure_level),
            Field(
                "Chance of\nlasting",
                lambda index: told(index, "reliability"),
                lambda chance: "" if chance is None else chance_text(chance),
                help="To the next inspection.",
            ),
            Field("Action", lambda index: ACTIONS.get(told(index, "action")), colour=ink),
            Field("Why", lambda index: told(index, "reason"), stretch=True),
        ]

    def _explain(self) -> None:
        index, verdicts = self.table.current(), self.decision.verdicts if self.decision else ()
        shown = [verdict for verdict in verdicts if verdict.action in REPLACEMENTS][:_REASONS_SHOWN]
        if verdicts and index is not None and verdicts[index] not in shown:
            shown = [*shown[: _REASONS_SHOWN - 1], verdicts[index]]
        lines = [f"{verdict.component}: {verdict.reason}" for verdict in shown]
        self.reason.setText("\n".join(lines) or "Choose a row to read its reason in full.")
        self.reason.setVisible(bool(verdicts))

    def _draw(self, system: WearSystem) -> None:
        by_wear, plot = self.chart.currentData() == "wear", self.plot
        plot.reset("Wear (% of the failure level)" if by_wear else "Chance of lasting to the next inspection")
        names = [component.name for component in system.components]
        plot.set_categories("left", names if len(names) <= _NAMED_BARS else None)
        plot.set_limits(x=(0, 105 if by_wear else 1.05), y=(-0.6, len(names) - 0.4))
        plot.readout = lambda _, y: self._tip(round(y))
        if self.decision is None:
            return
        verdicts, to_percent = self.decision.verdicts, 100 / system.column("failure_level")
        lengths = (
            np.array([each.level for each in verdicts]) * to_percent
            if by_wear
            else np.array([each.reliability for each in verdicts])
        )
        for action, colour in ACTION_COLOURS.items():
            if at := [index for index, verdict in enumerate(verdicts) if verdict.action == action]:
                plot.bars(
                    at,
                    lengths[at],
                    colour,
                    ACTIONS[action].removeprefix("Replace: ").capitalize(),
                    width=0.45,
                    horizontal=True,
                )
        policy = self.decision.policy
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

    def _tip(self, index: int) -> str:
        verdicts: tuple[Verdict, ...] = self.decision.verdicts if self.decision else ()
        return f"{verdicts[index].component}\n{verdicts[index].reason}" if 0 <= index < len(verdicts) else ""

    def _paste(self) -> None:
        view, text = self._view, QApplication.clipboard().text().strip("\r\n")
        if view and text:
            cells = text.splitlines() if "\n" in text else text.split("\t")
            whole = len(cells) == len(view.case.system.components)
            self._session.edit(lambda _: view.editor.set_levels(0 if whole else self.table.current() or 0, cells))

    def _clear(self) -> None:
        if view := self._view:
            self._session.edit(lambda _: view.editor.set_levels(0, [""] * len(view.case.system.components)))
