"""The table of today's tasks with their revised intervals, and the analyst's decisions on them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ramtool.gui.pages.review.decision_tab import DecisionTab
from ramtool.gui.pages.review.task_detail import TaskDetail
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, rich
from ramtool.gui.widgets.layout import fill, row, splitter
from ramtool.policies.revision import HIGH, KEEP, LENGTHEN, LOW, RUN_TO_FAILURE, SHORTEN, TOO_LITTLE_DATA
from ramtool.presentation.review.intervals import INTERVAL_COLUMNS, LOSS_CHANGE_COLUMNS, columns_for, todays_tasks
from ramtool.presentation.review.sentences import decision_count
from ramtool.presentation.tables import pick_columns
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.decisions import UNDECIDED, DecidedTask
from ramtool.services.review.results import Review

_VIEWS: dict[str, Callable[[DecidedTask], bool]] = {
    "All tasks": lambda task: True,
    "Changes": lambda task: task.review.revision.change != KEEP,
    "Undecided": lambda task: task.status == UNDECIDED,
    "Decided": lambda task: task.status != UNDECIDED,
    "Overtaken": lambda task: task.overtaken,
    "Trials": lambda task: task.review.revision.trial,
    "To shorten": lambda task: task.review.revision.change == SHORTEN,
    "To lengthen": lambda task: task.review.revision.change == LENGTHEN,
    "To run to failure": lambda task: task.review.revision.change == RUN_TO_FAILURE,
    "High confidence": lambda task: task.review.revision.confidence == HIGH,
    "Low confidence": lambda task: task.review.revision.confidence == LOW,
    "Too little data": lambda task: task.review.revision.confidence == TOO_LITTLE_DATA,
    "Beyond the ages seen": lambda task: bool(task.review.revision.beyond_observed),
    "With parts to drop": lambda task: bool(task.review.revision.parts_to_drop),
}


def _confidence(task: DecidedTask) -> str:
    return task.review.revision.confidence + ", trial" * task.review.revision.trial


_CONFIDENCE = replace(pick_columns(INTERVAL_COLUMNS, "confidence")[0], value=_confidence)
_COLUMNS = pick_columns(
    [*INTERVAL_COLUMNS, *LOSS_CHANGE_COLUMNS, _CONFIDENCE],
    *("serial", "task", "description", "calendar_interval", "current", "revised", "revised_calendar"),
    *("failures_per_year", "downtime_hours_per_year", "confidence"),
    *("shown_decision", "interval", "saving_per_year", "sure_saving_per_year", "revised_saving_per_year"),
)
_NO_MATCH = "No task matches the search and the list chosen above."
_NO_TASKS = "No task of today is on record for this line. Import the tasks, or type them in on the Data page."
_SEE_CANDIDATES = "The plant does none of this line's tasks today. The proposed tasks are on the Candidates tab."
_Decide = Callable[..., None]


class TasksTab(DecisionTab[DecidedTask]):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Revised intervals", "task", _VIEWS, lambda task: task.review.id)
        self.detail = TaskDetail(session)
        accept, reject = (partial(self._decide, decide) for decide in (decisions.accept, decisions.reject))
        self._buttons = [
            self.add_decision("Accept", "A", accept, "Fix the selected tasks at their revised intervals."),
            self.add_decision("Edit…", "E", self._edit, "Give the selected tasks an interval of your own."),
            self.add_decision("Reject", "R", reject, "Keep today's intervals for the selected tasks."),
            self.add_decision("Reopen", "O", self._reopen, "Withdraw the decisions on the selected tasks."),
        ]
        self._edit_why = self.add_why(list)
        self.accept_rest = button(
            "Accept the rest", lambda: accept(self._undecided()), tip="Accept every undecided task in the list."
        )
        middle = row(self.progress, self.why, grow=self.progress)
        toolbar = row(self.search, self.view, middle, *self._buttons, self._edit_why, self.accept_rest, grow=middle)
        panes = splitter("review/tasks", (self.table, self.detail), (46, 54), vertical=True)
        fill(self, toolbar, panes, grow=panes)

    def show_review(self, review: Review) -> None:
        self.review = review
        tasks = todays_tasks(decisions.decided_tasks(self.session.project, review))
        self.table.placeholder = _NO_MATCH if tasks else _SEE_CANDIDATES if review.proposed_tasks else _NO_TASKS
        decided = sum(task.status != UNDECIDED for task in tasks)
        self.progress.setText(f"{decided:,} of {len(tasks):,} decided" if tasks else "")
        self.progress.setToolTip(rich(decision_count(tasks)))
        # The two savings are the same until a decision departs from the review.
        overruled = any(task.interval != task.review.revision.interval for task in tasks)
        columns = [each for each in _COLUMNS if overruled or each.key != "revised_saving_per_year"]
        calendar = ["calendar_interval", "revised_calendar"]
        losses = ["downtime_hours_per_year", "failures_per_year"]
        by_calendar = 2 * sum(bool(task.review.calendar_interval) for task in tasks) > len(tasks)
        # The sure saving orders the list, so it never gives way.
        optional = (
            ["revised_saving_per_year", *losses, *calendar] if by_calendar else [*calendar, "revised_saving_per_year"]
        )
        self.show_rows(tasks, columns_for(tasks, columns), optional)

    def searched_text(self, row: DecidedTask) -> str:
        parts = (f"{part.name} {part.position}" for part in row.review.revision.parts)
        return " ".join((row.review.id, row.review.description, *parts))

    def show_detail(self, row: DecidedTask | None) -> None:
        self.detail.show_task(row)

    def enable_buttons(self) -> None:
        for widget in self._buttons:
            widget.setEnabled(self.table.selectionModel().hasSelection())
        self._edit_why.setEnabled(any(task.decision for task in self.table.selected()))
        self.accept_rest.setEnabled(bool(self._undecided()))

    def set_interval(self, rows: list[DecidedTask], text: str) -> None:
        if not text.strip():
            self._reopen(rows)
            return

        def give(project: Project, why: str) -> None:
            hours = {task.review.id: decisions.read_interval(text, task.review.hours_per_year) for task in rows}
            decisions.edit(project, self.review, hours, why=why)

        self.why.decide(give)

    def _undecided(self) -> list[DecidedTask]:
        return [task for task in self.table.rows if task.status == UNDECIDED]

    def _decide(self, decide: _Decide, tasks: list[DecidedTask]) -> None:
        self.why.decide(lambda project, why: decide(project, self.review, [task.review.id for task in tasks], why=why))

    def _reopen(self, tasks: list[DecidedTask]) -> None:
        self.session.edit(lambda project: decisions.reopen(project, self.review, [task.review.id for task in tasks]))

    def _edit(self, tasks: list[DecidedTask]) -> None:
        self.ask_interval(tasks, tasks[0].review.id, tasks[0].interval)
