"""The Predictive page."""

from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ramtool.core.errors import InputError
from ramtool.gui.page import Page
from ramtool.gui.pages.cases import CasePicker, LazyTabs
from ramtool.gui.pages.predictive.components import ComponentsPane
from ramtool.gui.pages.predictive.evidence import EvidencePane, WearPathPane
from ramtool.gui.pages.predictive.inspection import InspectionPane
from ramtool.gui.pages.predictive.matrix import MatrixPane
from ramtool.gui.pages.predictive.policies import PoliciesPane
from ramtool.gui.pages.predictive.sensitivity import SensitivityPane
from ramtool.gui.pages.predictive.view import View
from ramtool.gui.widgets.basics import ElidedLabel, button, column, row
from ramtool.gui.widgets.form import SettingsForm
from ramtool.planning.predictive.system import WearSystem, check_ready
from ramtool.study.predictive import wording
from ramtool.study.predictive.editing import SystemEditor, placeholder_notices
from ramtool.study.predictive.files import read_system_file
from ramtool.study.predictive.records import OWN_POLICY_STUDY, POLICY_CASES, POLICY_STUDY, SENSITIVITY_STUDY, PolicyCase
from ramtool.study.predictive.steps import optimise_policy, saved_study

_BLANK = PolicyCase(WearSystem((), 100.0, 50.0, 100.0, 1000.0))


class PredictivePage(Page):
    def build(self) -> QWidget:
        session = self.session
        self.picker = CasePicker(
            session, "predictive", POLICY_CASES, _BLANK, read_system_file, lambda: self._editor().case.system
        )
        self.source = ElidedLabel(role="muted")
        self.inspection, self.policies = InspectionPane(session), PoliciesPane(session)
        self.components, self.matrix = ComponentsPane(session), MatrixPane(session)
        self.evidence, self.wear, self.sensitivity = EvidencePane(), WearPathPane(), SensitivityPane(session)
        self.tabs: LazyTabs[View] = LazyTabs(
            "Predictive maintenance",
            {
                "Today's inspection": self.inspection,
                "Policies": self.policies,
                "Components": self.components,
                "Disassembly": self.matrix,
                "Search": self.evidence,
                "Wear paths": self.wear,
                "Sensitivity": self.sensitivity,
            },
        )
        self.solve_button = self.add_action("Optimise", self.solve, primary=True, job=True)
        toolbar = row(self.picker, self.source, button("Search settings…", self._edit_settings), grow=self.source)
        self._shown_case = ""
        return column(toolbar, self.tabs.widget, grow=self.tabs.widget)

    def refresh(self) -> None:
        has_cases = self.picker.list_cases()
        self.solve_button.setVisible(has_cases)
        if not has_cases:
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
        case, study = editor.case, saved_study(project, POLICY_STUDY, editor.name)
        own = saved_study(project, OWN_POLICY_STUDY, editor.name)
        self.tabs.show(View(editor, case, study, own, saved_study(project, SENSITIVITY_STUDY, editor.name)))
        self.source.setText(case.source)
        if not case.system.components and self._shown_case != editor.name:
            self.tabs.go_to(self.components)
        self._shown_case = editor.name
        if study:
            self.conclude(
                wording.conclusion(study.value.search), [*placeholder_notices(case), *study.value.search.notices]
            )
        elif case.system.components:
            self.conclude("Optimise to find how often to inspect, and what to replace.", placeholder_notices(case))
        else:
            self.conclude("Enter the system's costs, and add the components whose wear you measure.")
        self.show_staleness(study, self.solve)

    def solve(self) -> None:
        editor = self._editor()
        check_ready(editor.case.system)
        self.session.run("Optimising the inspection policy", optimise_policy, self.session.project, editor.name)

    def open_example(self, name: str) -> None:
        self.picker.open_example(name)
        self.tabs.go_to(self.inspection)

    def _editor(self) -> SystemEditor:
        if not self.picker.list_cases():
            raise InputError("There is no system to optimise: add one, or open the conveyor under File → Examples.")
        return SystemEditor(self.session.project, self.picker.name)

    def _edit_settings(self) -> None:
        editor, dialog = self._editor(), QDialog(self)
        dialog.setWindowTitle("Search settings")
        form = SettingsForm(editor.case.settings)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        dialog.accepted.connect(lambda: self.session.edit(lambda _: editor.set_settings(form.value())))
        dialog.finished.connect(dialog.deleteLater)
        layout = QVBoxLayout(dialog)
        layout.addWidget(form)
        layout.addWidget(buttons)
        dialog.open()
