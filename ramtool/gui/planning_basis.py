"""What the planners' pages share: the editors of a line's and of a site's horizon and costs, and a study's note."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget

from ramtool.core.errors import RamtoolError
from ramtool.core.formatting import format_list
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import row
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.planning_basis import costs_sentence, horizon_sentence, site_horizon_sentences
from ramtool.services.plan.sites import site_label, site_lines, site_of
from ramtool.services.planning_basis import (
    LineCosts,
    PlanningHorizon,
    check_horizon,
    planning_basis,
    save_bases,
    save_basis,
)

BASIS_BUTTON = "Horizon and costs…"
BASIS_TIP = "The start, the horizon, the downtime cost and the stop cost that all plans of this line share"
_SHARED = (
    "This line's studies use these. Its site's plan takes the costs, and the latest start and longest horizon that "
    "any of its lines was given."
)
_OF_SITE = (
    "The period that the site's plan covers, and what it costs to stop each line. A new start or horizon holds for "
    "{}, and for their studies. Plan again to use it: an issued plan keeps its own dates."
)


class _BasisDialog(InputDialog):
    """A subclass adds the costs, and says what the entries come to."""

    def __init__(self, session: Session, subject: str, explanation: str, horizon: PlanningHorizon, start: date) -> None:
        super().__init__(session.window, f"Horizon and costs of {subject}")
        self._session, self._subject = session, subject
        self.follows_records = QCheckBox("Start the day after the records end")
        self.follows_records.setChecked(horizon.start is None)
        self.horizon_form = SettingsForm(replace(horizon, start=start))
        self.summary = label(wrap=True)
        self.summary.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        for widget in (label(explanation, "muted", wrap=True), self.follows_records, self.horizon_form):
            self.content.addWidget(widget)
        self.setMinimumWidth(480)

    def _finish(self, costs: QWidget, forms: Iterable[SettingsForm[LineCosts]]) -> None:
        self.content.addWidget(costs)
        self.content.addWidget(self.summary)
        for signal in (self.horizon_form.changed, self.follows_records.toggled, *(form.changed for form in forms)):
            signal.connect(lambda *_: self._show())
        self._show()

    def _horizon(self) -> PlanningHorizon:
        horizon = self.horizon_form.value()
        return replace(horizon, start=None) if self.follows_records.isChecked() else horizon

    def _sentences(self) -> Sequence[str]:
        raise NotImplementedError

    def _show(self) -> None:
        self.horizon_form.editors["start"].setEnabled(not self.follows_records.isChecked())
        try:
            check_horizon(self._horizon())
        except RamtoolError as error:
            self.refuse(str(error))
            return
        self.summary.setText("\n".join(self._sentences()))
        self.refuse("")


class PlanningBasisDialog(_BasisDialog):
    def __init__(self, session: Session) -> None:
        basis = self._basis = planning_basis(session.project, session.line)
        super().__init__(session, f"line {session.line}", _SHARED, basis.horizon, basis.start.date())
        self.costs_form = SettingsForm(basis.costs)
        titles = [*self.horizon_form.findChildren(QLabel), *self.costs_form.findChildren(QLabel)]
        for title in titles:
            title.setMinimumWidth(max(each.sizeHint().width() for each in titles))
        self._finish(self.costs_form, [self.costs_form])

    def submit(self) -> None:
        save_basis(self._session.project, self._basis.line, self._horizon(), self.costs_form.value())
        self._session.notify()

    def _sentences(self) -> Sequence[str]:
        basis = replace(self._basis, horizon=self._horizon(), costs=self.costs_form.value())
        return horizon_sentence(basis), costs_sentence(basis), *basis.start_notices()


class SiteBasisDialog(_BasisDialog):
    def __init__(self, session: Session) -> None:
        # It brings in the plan's modules, which the studies do without.
        from ramtool.services.plan.site_work import site_horizon

        project, fleet = session.project, session.project.fleet()
        site = site_of(fleet, session.line)
        lines, (start, days) = site_lines(fleet, site), site_horizon(project, site)
        self._bases = [planning_basis(project, line) for line in lines]
        given = any(basis.horizon.start for basis in self._bases)
        weeks = next(basis.horizon.weeks for basis in self._bases if math.ceil(basis.days - 1e-9) == days)
        self._shown = PlanningHorizon(start.date() if given else None, weeks)
        explanation = _OF_SITE.format(format_list(lines, 6))
        super().__init__(session, site_label(fleet, site), explanation, self._shown, start.date())
        self.costs_forms = {basis.line: SettingsForm(basis.costs, inline=True) for basis in self._bases}
        costs = QWidget()
        rows = QFormLayout(costs)
        rows.setContentsMargins(0, 0, 0, 0)
        for line, form in self.costs_forms.items():
            rows.addRow(label(f"Line {line}", "heading"), row(form, None))
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(costs)
        size = costs.sizeHint()
        area.setMinimumHeight(min(size.height() + 4, 260))
        self.setMinimumWidth(size.width() + 60)
        self._finish(area, self.costs_forms.values())

    def submit(self) -> None:
        # A line's studies keep their own horizon if only costs were changed.
        horizon = None if self._horizon() == self._shown else self._horizon()
        costs = {line: form.value() for line, form in self.costs_forms.items()}
        save_bases(self._session.project, self._subject, horizon, costs)
        self._session.notify()

    def _sentences(self) -> Sequence[str]:
        horizon, forms = self._horizon(), self.costs_forms
        return site_horizon_sentences(
            [replace(basis, horizon=horizon, costs=forms[basis.line].value()) for basis in self._bases]
        )


def edit_site_basis(session: Session) -> None:
    if session.line:
        SiteBasisDialog(session).open()
    else:
        session.say("A horizon and costs belong to the lines of a site, and this project has none yet.")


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
