"""Changing costs and settings from the review, after which the intervals follow at once."""

from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout

from ramtool.core.worker import Named
from ramtool.gui.session import Session
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.basics import label
from ramtool.gui.widgets.form import SettingsForm
from ramtool.study.review.parts import part_costs, set_part_costs


def update_review(session: Session) -> None:
    session.run("Reviewing the intervals", Named("ramtool.study.review.reviewing:review_fleet"), session.project)


def edit_and_update(session: Session, shape: type[Any]) -> None:
    before = session.project.settings(shape)

    def follow() -> None:
        if session.project.settings(shape) != before:
            update_review(session)

    edit_settings(session, shape).accepted.connect(follow)


class PartCostsDialog(QDialog):
    def __init__(self, session: Session, part: str) -> None:
        self._before = part_costs(session.project, part)
        super().__init__(session.window)
        self._session, self._part = session, part
        self.setWindowTitle("Part costs")
        self.form = SettingsForm(self._before)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        scope = f"For {part} wherever it is fitted."
        if any(item.part == part and item.failure_cost is not None for item in session.project.fleet().bom):
            scope += " Positions with a failure cost of their own in the bill of materials keep it."
        layout = QVBoxLayout(self)
        for widget in (label(scope, wrap=True), self.form, self.buttons):
            layout.addWidget(widget)
        self.finished.connect(self.deleteLater)

    def accept(self) -> None:
        costs = self.form.value()
        super().accept()
        if costs != self._before and self._session.edit(lambda project: set_part_costs(project, self._part, costs)):
            update_review(self._session)
