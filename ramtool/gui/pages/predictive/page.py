"""The Predictive page."""

from functools import partial

from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError
from ramtool.gui.page import Page
from ramtool.gui.pages.cases import CasePicker
from ramtool.gui.pages.panes import Missing, PaneTabs
from ramtool.gui.pages.predictive.components import WearComponentsPane
from ramtool.gui.pages.predictive.inspection import InspectionPane
from ramtool.gui.pages.predictive.matrix import MatrixPane
from ramtool.gui.pages.predictive.policies import PoliciesPane
from ramtool.gui.pages.predictive.search import SearchPane, WearPathPane
from ramtool.gui.pages.predictive.sensitivity import SensitivityPane
from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.settings_dialog import SettingsDialog
from ramtool.gui.widgets.controls import ElidedLabel, button
from ramtool.gui.widgets.layout import column, row
from ramtool.policies.condition_based.system import WearSystem
from ramtool.presentation.predictive import sentences
from ramtool.services.predictive.editing import WearSystemEditor
from ramtool.services.predictive.files import read_system_file
from ramtool.services.predictive.records import (
    OWN_POLICY_STUDY,
    POLICY_CASES,
    POLICY_STUDY,
    SENSITIVITY_STUDY,
    PolicyCase,
)
from ramtool.services.predictive.solving import optimise_policy, saved_study, study_sensitivity

_BLANK = PolicyCase(WearSystem((), 100.0, 50.0, 100.0, 1000.0))


class PredictivePage(Page):
    def build(self) -> QWidget:
        session = self.session
        self.picker = CasePicker(
            session, "predictive", POLICY_CASES, _BLANK, read_system_file, lambda: self._editor().case.system
        )
        self.source = ElidedLabel(role="muted")
        self.tabs: PaneTabs[PredictiveView] = PaneTabs(
            session,
            "Predictive maintenance",
            {
                "Today's inspection": partial(InspectionPane, session),
                "Policies": partial(PoliciesPane, session, self.solve),
                "Components": partial(WearComponentsPane, session),
                "Disassembly": partial(MatrixPane, session),
                "Search": SearchPane,
                "Wear paths": WearPathPane,
                "Sensitivity": partial(SensitivityPane, self.study_sensitivity),
            },
        )
        self.add_action("Optimise", self.solve, primary=True, job=True)
        toolbar = row(self.picker, self.source, button("Search settings…", self._edit_settings), grow=self.source)
        self._shown_case = ""
        return column(toolbar, self.tabs, grow=self.tabs)

    def refresh(self) -> None:
        if not self.picker.list_cases():
            self.show_empty(
                "There is no system to inspect yet.",
                "This method is for components whose wear you can measure. It finds how often to inspect them and, "
                "at each inspection, what to replace.",
                ("Open the conveyor example", partial(self.open_example, "conveyor")),
                ("New system…", self.picker.new),
                ("Open problem file…", self.picker.open_file),
            )
            return
        project, editor = self.session.project, self._editor()
        case = editor.case
        study = saved_study(project, POLICY_STUDY, editor.name)
        own = saved_study(project, OWN_POLICY_STUDY, editor.name)
        view = PredictiveView(editor, case, study, own, saved_study(project, SENSITIVITY_STUDY, editor.name))
        self.tabs.show_view(view, self._missing(view))
        self.source.setText(case.source)
        if not case.system.components and self._shown_case != editor.name:
            self.tabs.go_to("Components")
        self._shown_case = editor.name
        if study:
            self.conclude(
                sentences.conclusion(study.value.search),
                [*sentences.placeholder_notices(case), *study.value.search.notices],
            )
        elif case.system.components:
            self.conclude(
                "Optimise to find how often to inspect, and what to replace.", sentences.placeholder_notices(case)
            )
        else:
            self.conclude("Enter the system's costs, and add the components whose wear you measure.")
        self.show_staleness(study, self.solve)

    def solve(self) -> None:
        editor = self._editor()
        if not editor.case.system.components:
            raise InputError("The system has no components to inspect. Add them on the Components tab.")
        self.session.compute("Optimising the inspection policy", optimise_policy, editor.name)

    def study_sensitivity(self) -> None:
        self.session.compute("Sensitivity studies", study_sensitivity, self._editor().name)

    def open_example(self, name: str) -> None:
        self.picker.open_example(name)
        self.tabs.go_to("Today's inspection")

    def _missing(self, view: PredictiveView) -> dict[str, Missing]:
        if not view.case.system.components:
            add = {"Add components": partial(self.tabs.go_to, "Components")}
            titles = (self.tabs.tabText(index) for index in range(self.tabs.count()))
            return {tab: Missing("This system has no components yet.", add) for tab in titles if tab != "Components"}
        missing, optimise = {}, {"Optimise": self.solve}
        if view.study is None:
            missing["Search"] = Missing(
                "After a search, this shows the cost at other intervals, the search's progress, and how the "
                "simulation settles.",
                optimise,
            )
            missing["Wear paths"] = Missing(
                "After a search, this shows a simulated history of each component under the multi-level policy.",
                optimise,
            )
        if view.study is None and view.case.policy is None:
            missing["Today's inspection"] = Missing(
                "It takes a policy to say what to replace. Search for the best one, or enter your own.",
                {**optimise, "Enter a policy": partial(self.tabs.go_to, "Policies")},
            )
        if view.sensitivity is None:
            missing["Sensitivity"] = Missing(
                "Three studies show what is left of the multi-level policy's gain with less disassembly, a lower "
                "stop cost, or both. Each point is a new search, so they take a few times as long as Optimise.",
                {"Run the three studies": self.study_sensitivity},
            )
        return missing

    def _editor(self) -> WearSystemEditor:
        if not self.picker.list_cases():
            raise InputError("There is no system to optimise: add one, or open the conveyor under File → Examples.")
        return WearSystemEditor(self.session.project, self.picker.name)

    def _edit_settings(self) -> None:
        editor = self._editor()
        SettingsDialog(self.session, {"Search settings": editor.case.settings}, editor.set_settings).open()
