"""Issuing the draft, or the ways forward when it cannot be issued."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QLineEdit

from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.issuing import Reservation, issue_sentence, reservations
from ramtool.presentation.plan.saving import saving_clause
from ramtool.presentation.plan.sentences import headline, standing
from ramtool.services.plan.issuing import issue_plan
from ramtool.services.plan.reading import plan_in_force
from ramtool.services.plan.view import PlanView
from ramtool.services.review.analyst import LONGEST_NAME, analyst_name

_WIDTH, _ROWS_SHOWN = 800, 4
# By the words of its button: what it means, and the action.
WaysForward = Mapping[str, tuple[str, Callable[[], object]]]


class IssueDialog(InputDialog):
    def __init__(self, session: Session, draft: PlanView, ways: WaysForward) -> None:
        """`ways` are offered if something stands in the way."""
        super().__init__(session.window, "Issue the plan", "Issue")
        self._session, self._site = session, draft.site
        self.content.setSpacing(10)
        self.by = QLineEdit(analyst_name(), maxLength=LONGEST_NAME)
        self.by.setAccessibleName("Issued by")
        self.acceptance = QCheckBox("Issue it all the same")
        if draft.obstacles:
            self._offer(draft, ways)
        else:
            consequence = issue_sentence(plan_in_force(session.project, draft.site))
            self.content.addWidget(label(headline(draft, saving_clause(draft)), "heading", wrap=True))
            self.content.addWidget(label(standing(draft), wrap=True))
            if found := list(reservations(draft, date.today())):
                self._ask(found)
            self.content.addWidget(label(consequence, wrap=True))
            self.content.addWidget(row(label("Issued by"), self.by, grow=self.by))
        self.resize(_WIDTH, self.heightForWidth(_WIDTH))

    def submit(self) -> None:
        issued = issue_plan(self._session.project, self._site, by=self.by.text())
        self._session.notify()
        self._session.say(f"Plan {issued.number} is in force.")

    def _ask(self, found: Sequence[Reservation]) -> None:
        for sentence, details in found:
            self.content.addWidget(label(sentence, "error", wrap=True))
            if details:
                table: ResultTable[Any] = ResultTable(details.title, ())
                table.show_table(details)
                table.fit_rows(min(len(details.rows), _ROWS_SHOWN))
                self.content.addWidget(table)
        self.content.addWidget(self.acceptance)
        self.accept_button.setEnabled(False)
        self.acceptance.toggled.connect(self.accept_button.setEnabled)

    def _offer(self, draft: PlanView, ways: WaysForward) -> None:
        self.accept_button.setEnabled(False)
        self.accept_button.hide()
        self.content.addWidget(label("This draft cannot be issued yet.", "heading"))
        for obstacle in draft.obstacles:
            self.content.addWidget(label(obstacle, wrap=True))
        buttons = {words: button(words, partial(self._take, action)) for words, (_, action) in ways.items()}
        for words, widget in buttons.items():
            widget.setFixedWidth(max(each.sizeHint().width() for each in buttons.values()) + 24)
            meaning = label(ways[words][0], "muted", wrap=True)
            self.content.addWidget(row(widget, meaning, grow=meaning))

    def _take(self, action: Callable[[], object]) -> None:
        self.reject()
        self._session.attempt(action)
