"""The policies side by side, each one's wear limits and replacements, and a policy of the analyst's own."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Any

from ramtool.core.options import option
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.table import ResultTable
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.results import PolicyEvaluation
from ramtool.policies.condition_based.system import WearSystem
from ramtool.presentation.predictive.sentences import OWN, found_policies, gain_sentence
from ramtool.presentation.predictive.tables import WEAR_LIMITS_CAPTION, policy_table, wear_limit_table
from ramtool.services.predictive.solving import cost_own_policy


@dataclass(frozen=True)
class _TypedPolicy:
    interval: float = option(30.0, "Your own policy: inspect every", unit="days")
    preventive: float = option(0.5, "Rp", maximum=1, help="Stop to replace at or below this chance of lasting.")
    economic: float = option(0.7, "eRo", maximum=1, help="Replace at or below this if the system stops anyway.")
    structural: float = option(0.9, "sRo", maximum=1, help="Replace at or below this if it comes off anyway.")


class PoliciesPane:
    def __init__(self, session: Session, solve: Callable[[], None]) -> None:
        self._session, self._solve = session, solve
        self._view: PredictiveView | None = None
        self._costed: dict[str, tuple[WearSystem, PolicyEvaluation]] = {}
        self._stored: Policy | None = None
        self.table: ResultTable[tuple[str, ...]] = ResultTable("Policies", [])
        self.gain = label(wrap=True)
        self.which = choice("Policy of the component table", changed=self._list_components)
        self.components: ResultTable[tuple[Any, ...]] = ResultTable("Wear limits and replacements", [])
        self.form = SettingsForm(_TypedPolicy(), inline=True)
        left = column(self.table, self.gain, grow=self.table)
        caption = label(WEAR_LIMITS_CAPTION, "muted")
        right = column(row(self.which, caption, None), self.components, grow=self.components)
        self._panes = Fallback(session, splitter("predictive/policies", [left, right], [9, 11]))
        own = row(self.form, button("Cost this policy", self._cost_own), None)
        self.widget = column(self._panes, own, grow=self._panes)

    def fill(self, view: PredictiveView) -> None:
        self._view, self._costed, remarks = view, {}, []
        if view.study:
            system, search = view.study.value.system, view.study.value.search
            self._costed = {name: (system, evaluation) for name, evaluation in found_policies(search).items()}
            remarks.append(gain_sentence(search))
        if view.own and not view.own.stale:
            self._costed[OWN] = (view.own.value.system, view.own.value.evaluation)
            known = view.study.value.search.notices if view.study else ()
            remarks += [f"Your own: {notice}" for notice in view.own.value.evaluation.notices if notice not in known]
        elif view.own:
            remarks.append("The cost of your own policy is out of date; cost it again.")
        self.gain.setText(" ".join(remarks))
        advice = " ".join(remarks) or "No policy has been costed yet. Search for the best, or cost your own below."
        self._panes.say(None if self._costed else Missing(advice, {"Optimise": self._solve}))
        self.table.show_table(policy_table({name: evaluation for name, (_, evaluation) in self._costed.items()}))
        set_choices(self.which, {name: name for name in self._costed})
        if view.case.policy and view.case.policy != self._stored:
            self.form.set_value(_TypedPolicy(*astuple(view.case.policy)))
        self._stored = view.case.policy
        self._list_components()

    def _list_components(self) -> None:
        if costed := self._costed.get(self.which.currentData()):
            self.components.show_table(wear_limit_table(*costed))

    def _cost_own(self) -> None:
        view, policy = self._view, Policy(*astuple(self.form.value()))
        if view and self._session.edit(lambda _: view.editor.set_policy(policy)):
            self._session.compute("Costing your policy", cost_own_policy, view.editor.name)
