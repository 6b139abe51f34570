"""The dialog that gives candidates an interval, and their new tasks a duration and people."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.services.review.candidates import ProposedJob


class ProposedJobDialog(InputDialog):
    def __init__(
        self, parent: QWidget, prompt: str, start: str, usual: str, give: Callable[[str, ProposedJob], object]
    ) -> None:
        super().__init__(parent, "Interval and job")
        self._give = give
        self.interval, self.job = QLineEdit(start), SettingsForm(ProposedJob())
        self.interval.setAccessibleName("Interval")
        self.usual = label(usual, "muted", wrap=True)
        for widget in (label(prompt, wrap=True), self.interval, self.job, self.usual):
            self.content.addWidget(widget)
        self.setMinimumWidth(480)

    def submit(self) -> None:
        self._give(self.interval.text(), self.job.value())
