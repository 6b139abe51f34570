"""What the last solve moved, the jobs that the planner skipped, and the rules that the plan breaks."""

from PySide6.QtWidgets import QWidget

from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.widgets.controls import button, label, search_box
from ramtool.gui.widgets.layout import column, fill, row
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.sentences import changes_sentence
from ramtool.presentation.plan.tables import move_table, rule_table, skip_table
from ramtool.services.plan.edits import RestoreJobs
from ramtool.services.plan.view import JobChange, PlanView, RuleBreach, SkippedJob

_MOST_SKIPS_SHOWN = 5


class MovesPane(QWidget):
    def __init__(self, editor: PlanEditor) -> None:
        super().__init__()
        self._editor = editor
        self.sentence = label(role="heading", wrap=True)
        self.moves: ResultTable[JobChange] = ResultTable("What moved", (), key=lambda change: change.job)
        self.moves.row_activated.connect(lambda change: editor.session.show("plan", job=change.job))
        self.skips: ResultTable[SkippedJob] = ResultTable("Skipped jobs", (), key=lambda job: job.id)
        self.restore = button("Put back", self._restore, tip="Put the selected skipped jobs back into the plan")
        self._skipped = column(row(label("Skipped jobs", "heading"), None, self.restore), self.skips)
        tools = row(self.sentence, search_box("Find a job", self.moves.set_filter), grow=self.sentence)
        fill(self, tools, self.moves, self._skipped, grow=self.moves)

    def show_plan(self, view: PlanView) -> None:
        self.sentence.setText(changes_sentence(view.moved))
        self.moves.show_table(move_table(view.moved))
        self._skipped.setVisible(bool(view.skipped))
        self.skips.show_table(skip_table(view))
        self.skips.fit_rows(max(1, min(len(view.skipped), _MOST_SKIPS_SHOWN)))
        self.skips.keep_a_row()
        self.restore.setEnabled(not self._editor.locked)

    def _restore(self) -> None:
        if jobs := tuple(job.id for job in self.skips.selected()):
            self._editor.session.attempt(lambda: self._editor.apply(RestoreJobs(jobs)))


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
