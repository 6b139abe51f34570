"""The wizard's last page: what the import did, and where to go next."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from ramtool.core.formatting import pluralise
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.wizard.views import FindingsView
from ramtool.services.importing.result import ImportResult
from ramtool.services.project import ProjectSettings

_LONGEST_CURRENCY = 8
_UNDO = "Edit → Undo takes the whole import back."
_UNDO_BOTH = "Edit → Undo takes back the currency, then the whole import."


class OutcomePage(QWidget):
    def __init__(self, session: Session, close: Callable[[], None]) -> None:
        super().__init__()
        self._session, self._close = session, close
        self.summary, self.findings = label(role="heading", wrap=True), FindingsView()
        self.actions_summary = label(wrap=True)
        self.findings.setPlaceholderText("No findings.")
        self._open = button("Open the findings", partial(self._leave, partial(session.show, "data", findings=True)))
        self._analyse = button("Analyse now", partial(self._leave, partial(session.trigger, "analyse")), "primary")
        self._done = button("Close", close)
        undo = label(_UNDO, "muted")
        buttons = row(undo, None, self._open, self._analyse, self._done)
        self.currency = QLineEdit(placeholderText="EUR, $", maxLength=_LONGEST_CURRENCY)
        self.currency.setAccessibleName("Currency")
        self.currency.setFixedWidth(90)
        self.currency.textEdited.connect(lambda text: undo.setText(_UNDO_BOTH if text.strip() else _UNDO))
        hint = label("It is shown with every amount. Nothing is converted.", "muted")
        self._question = row(label("In which currency are these costs?"), self.currency, hint, None)
        fill(self, self.summary, self.actions_summary, self._question, self.findings, buttons, grow=self.findings)

    def show_result(self, result: ImportResult, has_costs: bool) -> None:
        asks = has_costs and not self._session.project.settings(ProjectSettings).currency
        self._question.setVisible(asks)
        self.summary.setText(result.summary)
        self.actions_summary.setText(result.actions_summary)
        self.actions_summary.setVisible(bool(result.actions))
        self.findings.show_findings(result.findings)
        serious = sum(finding.severity != "note" for finding in result.findings)
        self._open.setText(f"Open {pluralise(serious, 'finding')}")
        self._open.setVisible(bool(serious))
        has_events = bool(self._session.project.count("events"))
        self._analyse.setVisible(has_events)
        onward = self._analyse if has_events else self._done
        onward.setDefault(True)
        (self.currency if asks else onward).setFocus()

    def save_currency(self) -> None:
        if currency := self.currency.text().strip():
            self._session.edit(lambda project: project.update_settings(ProjectSettings, currency=currency))

    @property
    def spare_height(self) -> int:
        return self.findings.viewport().height() - round(self.findings.document().size().height())

    def _leave(self, action: Callable[[], None]) -> None:
        self._close()
        action()
