"""What the Schedule, Stops and Opportunities pages share: the editor of a line's horizon and costs, and a note."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QLabel, QPushButton, QVBoxLayout, QWidget

from ramtool.core.errors import RamtoolError
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.planning_basis import costs_sentence, horizon_sentence
from ramtool.services.planning_basis import PlanningHorizon, check_horizon, planning_basis, save_basis

BASIS_BUTTON = "Horizon and costs…"
BASIS_TIP = "The start, the horizon, the downtime cost and the stop cost that all plans of this line share"
_SHARED = "The plan and the studies of this line all use these. The costs are kept in Lines."


class PlanningBasisDialog(InputDialog):
    def __init__(self, session: Session) -> None:
        super().__init__(session.window, f"Horizon and costs of line {session.line}")
        self._session, self._basis = session, planning_basis(session.project, session.line)
        self.follows_records = QCheckBox("Start the day after the records end")
        self.follows_records.setChecked(self._basis.horizon.start is None)
        self.horizon_form = SettingsForm(replace(self._basis.horizon, start=self._basis.start.date()))
        self.costs_form = SettingsForm(self._basis.costs)
        self.summary = label(wrap=True)
        self.summary.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        explanation = label(_SHARED, "muted", wrap=True)
        for widget in (explanation, self.follows_records, self.horizon_form, self.costs_form, self.summary):
            self.content.addWidget(widget)
        self._align_forms()
        self.setMinimumWidth(480)
        for signal in (self.horizon_form.changed, self.costs_form.changed, self.follows_records.toggled):
            signal.connect(lambda *_: self._show())
        self._show()

    def submit(self) -> None:
        save_basis(self._session.project, self._basis.line, self._horizon(), self.costs_form.value())
        self._session.notify()

    def _horizon(self) -> PlanningHorizon:
        horizon = self.horizon_form.value()
        return replace(horizon, start=None) if self.follows_records.isChecked() else horizon

    def _align_forms(self) -> None:
        titles = [*self.horizon_form.findChildren(QLabel), *self.costs_form.findChildren(QLabel)]
        for title in titles:
            title.setMinimumWidth(max(each.sizeHint().width() for each in titles))

    def _show(self) -> None:
        self.horizon_form.editors["start"].setEnabled(not self.follows_records.isChecked())
        basis = replace(self._basis, horizon=self._horizon(), costs=self.costs_form.value())
        try:
            check_horizon(basis.horizon)
        except RamtoolError as error:
            self.refuse(str(error))
            return
        self.refuse("")
        self.summary.setText("\n".join((horizon_sentence(basis), costs_sentence(basis), *basis.start_notices())))


def edit_basis(session: Session) -> None:
    if session.line:
        PlanningBasisDialog(session).open()
    else:
        session.say("A horizon and costs belong to a line, and this project has none yet.")


def add_study_line(page: QWidget, feature: str) -> QLabel:
    """Say under the page's headline that it is a study."""
    line, layout = label(study_sentence(feature), "muted", wrap=True), page.layout()
    assert isinstance(layout, QVBoxLayout)
    layout.insertWidget(1, line)
    return line


def planning_basis_button(session: Session) -> QPushButton:
    """For the toolbar of a planner that also takes typed-in cases. The page shows it while a line is chosen."""
    return button(BASIS_BUTTON, lambda: session.attempt(lambda: edit_basis(session)), tip=BASIS_TIP)
