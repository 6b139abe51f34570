"""The evidence for one row: its cost curve, its reason, and the parts that lead on to their fits."""

from PySide6.QtWidgets import QWidget

from ramtool.gui.pages.review.costs_dialog import edit_part_costs
from ramtool.gui.pages.review.fields import CostPlot, show_fit
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, label
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.scrolling import scrolling
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.review.columns import PART_COLUMNS
from ramtool.presentation.review.decisions import calendar_facts, decision_sentences
from ramtool.presentation.review.facts import task_facts
from ramtool.presentation.review.intervals import task_chart, task_title
from ramtool.presentation.review.positions import role_column
from ramtool.presentation.tables import pick_columns
from ramtool.services.review.decisions import DecidedTask

_COLUMNS = pick_columns(
    PART_COLUMNS,
    "part",
    "description",
    "quantity",
    "failures",
    "pattern",
    "preventive_cost",
    "failure_cost",
    "best_age",
)


class TaskDetail(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._row: DecidedTask | None = None
        self.plot = CostPlot("Cost curve of the task")
        self.title = ElidedLabel(role="heading")
        self.reason, self.facts = label(wrap=True), label(role="muted", wrap=True)
        self.decision = label(wrap=True)
        self.parts = ResultTable("Parts of the task", _COLUMNS, key=lambda part: (part.position, part.part))
        self.parts.placeholder = "No parts to show."
        self.parts.row_activated.connect(lambda _: self._show_fit())
        self._links = (
            button("Show the fit", self._show_fit, "link", "Open the chosen part in Life analysis."),
            button("Part costs…", self._edit_costs, "link", "Change the chosen part's costs and times."),
        )
        heading = row(self.title, *self._links, grow=self.title)
        self.words = scrolling(self.decision, self.reason, self.facts)
        words = column(heading, self.words, self.parts, grow=self.words)
        fill(self, splitter("review/detail", (self.plot, words), (35, 65)))

    def show_task(self, decided: DecidedTask | None) -> None:
        self._row = decided
        self.plot.show_curve(task_chart(decided) if decided else None)
        revision = decided.review.revision if decided else None
        self.title.setText(task_title(decided) if decided else "")
        self.reason.setText(revision.reason if revision else "Choose a task to see its cost curve and its parts.")
        self.facts.setText(" ".join([*calendar_facts(decided), *task_facts(decided)]) if decided else "")
        self.decision.setText(" ".join(decision_sentences(decided)) if decided else "")
        self.decision.setVisible(bool(self.decision.text()))
        self.parts.show_rows(revision.parts if revision else (), [*_COLUMNS, role_column(revision)])
        self.parts.fit_rows(3)
        if revision and self.parts.current() is None:
            self.parts.choose(lambda part: (revision.part_on_trial or revision.driving_part) in (None, part))
        for link in self._links:
            link.setEnabled(bool(self.parts.rows))

    def _show_fit(self) -> None:
        if self._row and (part := self.parts.current()):
            show_fit(self._session, self._row.review.serial, part, self._row.review.revision)

    def _edit_costs(self) -> None:
        if part := self.parts.current():
            edit_part_costs(self._session, part.part)
