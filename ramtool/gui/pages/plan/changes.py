"""What the last solve moved, what the planner skipped and closed, and the rules that the plan breaks."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtWidgets import QAbstractItemView, QWidget

from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.widgets.controls import button, label, search_box
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.sentences import changes_sentence
from ramtool.presentation.plan.tables import closed_window_table, missed_table, move_table, rule_table, skip_table
from ramtool.presentation.tables import TableSpec
from ramtool.services.plan.edits import PlanEdit, ReopenWindow, RestoreJobs
from ramtool.services.plan.view import JobChange, MissedDueDate, PlanView, PlanWindow, RuleBreach, SkippedJob

R = TypeVar("R")
_CHOICES_SHOWN = 4


class MovesPane(QWidget):
    def __init__(self, editor: PlanEditor) -> None:
        super().__init__()
        self._editor = editor
        self.sentence = label(role="heading", wrap=True)
        self.moves: ResultTable[JobChange] = ResultTable("What moved", (), key=lambda change: change.job)
        self.moves.row_activated.connect(lambda change: editor.session.show("plan", job=change.job))
        self.skips = _Choices[SkippedJob]("Skipped jobs", "Put back", editor, lambda job: RestoreJobs((job.id,)))
        self.windows = _Choices[PlanWindow](
            "Closed windows", "Reopen", editor, lambda window: ReopenWindow(window.line, window.start.date())
        )
        tools = row(self.sentence, search_box("Find a job", self.moves.set_filter), grow=self.sentence)
        fill(self, tools, self.moves, row(self.skips, self.windows), grow=self.moves)

    def show_plan(self, view: PlanView) -> None:
        self.sentence.setText(changes_sentence(view.moved))
        self.moves.show_table(move_table(view.moved))
        self.skips.show_table(skip_table(view))
        self.windows.show_table(closed_window_table(view))


class _Choices(QWidget, Generic[R]):
    """Some of the planner's choices, and the button that takes one back. Hidden while there is none."""

    def __init__(self, name: str, verb: str, editor: PlanEditor, reversal: Callable[[R], PlanEdit]) -> None:
        super().__init__()
        self._editor, self._reversal = editor, reversal
        self.table: ResultTable[R] = ResultTable(name, ())
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.fit_rows(_CHOICES_SHOWN)
        self.button = button(verb, self._take_back)
        fill(self, row(label(name, "heading"), None, self.button), self.table)

    def show_table(self, table: TableSpec[R]) -> None:
        self.setVisible(bool(table.rows))
        self.table.show_table(table)
        self.table.keep_a_row()
        self.button.setEnabled(not self._editor.locked)

    def _take_back(self) -> None:
        if (chosen := self.table.current()) is not None:
            self._editor.session.attempt(lambda: self._editor.apply(self._reversal(chosen)))


class MissedPane(QWidget):
    def __init__(self, editor: PlanEditor) -> None:
        super().__init__()
        self.missed: ResultTable[list[MissedDueDate]] = ResultTable("Missed jobs", ())
        self.missed.row_activated.connect(lambda jobs: editor.session.show("plan", task=jobs[0].task))
        advice = (
            "These jobs fall due where the calendar has no shift for them, so the plan has neither them nor their "
            "cost. Add a shift or a window, change the task's interval, or accept them when you issue the plan."
        )
        fill(self, label(advice, "muted", wrap=True), self.missed, grow=self.missed)

    def show_plan(self, view: PlanView) -> None:
        self.missed.show_table(missed_table(view))


class RulesPane(QWidget):
    def __init__(self, editor: PlanEditor) -> None:
        super().__init__()
        self._session = editor.session
        self.rules: ResultTable[RuleBreach] = ResultTable("Broken rules", ())
        self.rules.row_activated.connect(self._open)
        advice = "Double-click a rule to go to its job. Move the job, undo the edit, or plan again around it."
        fill(self, label(advice, "muted"), self.rules, grow=self.rules)

    def show_plan(self, view: PlanView) -> None:
        self.rules.show_table(rule_table(view))

    def _open(self, breach: RuleBreach) -> None:
        if breach.jobs:
            self._session.show("plan", job=breach.jobs[0])
        elif breach.tasks:
            self._session.show("plan", task=breach.tasks[0])
