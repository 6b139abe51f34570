"""The widgets that give a decision its who and its why."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from ramtool.core.formatting import pluralise
from ramtool.gui import dialogs
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import rich
from ramtool.services.project import Project
from ramtool.services.review.analyst import LONGEST_REASON, analyst_name, remember_analyst
from ramtool.services.review.decisions import DecidedTask, edit_reasons
from ramtool.services.review.results import Review

_NAME_WIDTH = 150


class AnalystButton(QPushButton):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setProperty("role", "link")
        self.setToolTip(rich("Change the name that your decisions carry. It is remembered for all your projects."))
        self.clicked.connect(self._ask)

    def show_name(self) -> None:
        name = self.fontMetrics().elidedText(analyst_name() or "nobody", Qt.TextElideMode.ElideRight, _NAME_WIDTH)
        self.setText(f"Deciding as {name}".replace("&", "&&"))

    def _ask(self) -> None:
        name = dialogs.ask_text(self, "Your name", "The name that your decisions carry from now on:", analyst_name())
        if name is not None:
            self._session.attempt(lambda: remember_analyst(name))
            self.show_name()


class WhyBox(QLineEdit):
    """An optional reason for the next decision, so that deciding never stops to ask for one."""

    def __init__(self, session: Session) -> None:
        super().__init__(placeholderText="Why (optional)", clearButtonEnabled=True, maxLength=LONGEST_REASON)
        self._session = session
        self.setAccessibleName("Why")
        self.setToolTip(rich("The reason for your next decision, on one row or on many."))

    def decide(self, action: Callable[[Project, str], object]) -> None:
        """A refusal keeps the words."""
        if self._session.edit(lambda project: action(project, self.text())):
            self.clear()


def ask_why(parent: QWidget, session: Session, review: Review, tasks: Sequence[DecidedTask]) -> None:
    """Edit the reason of those that are decided."""
    reasons = {task.review.id: task.decision.why for task in tasks if task.decision}
    if not reasons:
        return
    subject = f"the decision on {next(iter(reasons))}" if len(reasons) == 1 else pluralise(len(reasons), "decision")
    alike = len(set(reasons.values())) == 1
    prompt = f"The reason for {subject}{'' if alike else ', in place of their different ones'}:"
    why = dialogs.ask_text(parent, "Why", prompt, next(iter(reasons.values())) if alike else "")
    if why or (why is not None and alike):
        session.edit(lambda project: edit_reasons(project, review, reasons, why))
