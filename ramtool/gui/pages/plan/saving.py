"""The plan's saving against habit: where it comes from, how sure it is, and how it squares with the review's."""

from typing import Any

from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy

from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.saving import comparison_chart, comparison_table, line_table
from ramtool.presentation.plan.saving_sentences import METHOD_NOTE, certainty, saving_sentence, timing_sentence
from ramtool.presentation.plan.saving_terms import cost_table, reconciliation, term_table
from ramtool.presentation.tables import TableSpec
from ramtool.services.plan.view import PlanView

_CHART_HEIGHT, _COSTS_WIDTH = 190, 520


class SavingPane(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self.sentence, self.sure, self.review = label(role="heading", wrap=True), label(wrap=True), label(wrap=True)
        self.plans = ResultTable[Any]("Habit against the plan", [])
        self.lines = ResultTable[Any]("Saving by line", [], key=lambda line: line.line)
        self.costs = ResultTable[Any]("Cost of the plan", [])
        self.costs.setMinimumWidth(_COSTS_WIDTH)
        self.terms = ResultTable[Any]("Terms of the saving", [])
        self.plot = Plot("The yearly cost of each plan")
        self.plot.setMinimumHeight(_CHART_HEIGHT)
        # Beside wrapped labels, the layout would take its preferred height for the least that it needs.
        self.plot.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        # What a manager asks first fits a small screen, and the evidence follows.
        self._first = row(self.plot, column(self.terms, None))
        for place, share in enumerate((3, 2)):
            self._first.layout().setStretch(place, share)  # type: ignore[union-attr]
        self._compared = column(self.plans, self.sure, self.lines, label(METHOD_NOTE, "muted", wrap=True))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidget(column(self.sentence, self.review, self._first, self._compared, row(self.costs, None), None))

    def show_plan(self, view: PlanView) -> None:
        _show_whole(self.costs, cost_table(view))
        for evidence in (self.review, self._first, self._compared):
            evidence.setVisible(view.saving is not None)
        if view.saving is None:
            self.sentence.setText("The saving is not known yet. It comes with the next solve that is not cancelled.")
            return
        savings, total = [view.saving], view.saving.total
        self.sentence.setText(saving_sentence(savings))
        _show_whole(self.terms, term_table(total))
        _show_whole(self.plans, comparison_table(savings))
        self.plot.show_chart(comparison_chart(savings))
        _show_whole(self.lines, line_table(savings))
        self.lines.setVisible(len(view.saving.lines) > 1)
        for widget, words in (
            (self.sure, " ".join(certainty(savings))),
            (self.review, f"{reconciliation(total)} {timing_sentence(view.saving)}".strip()),
        ):
            widget.setText(words)
            widget.setVisible(bool(words))


def _show_whole(view: ResultTable[Any], table: TableSpec[Any]) -> None:
    view.show_table(table)
    view.fit_rows(len(table.rows))
