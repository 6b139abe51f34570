"""The table of revised intervals, and the analyst's decisions on them."""

import math
from collections import Counter
from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QAbstractItemView, QWidget

from ramtool.core.formatting import format_whole, pluralise
from ramtool.gui import dialogs, theme
from ramtool.gui.pages.review.columns import confidence_colour, interval_field
from ramtool.gui.pages.review.task_detail import TaskDetail
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, search_box, set_choices
from ramtool.gui.widgets.layout import fill, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.policies.reasons import format_interval_range
from ramtool.policies.revision import HIGH, LENGTHEN, LOW, RUN_TO_FAILURE, SHORTEN, TOO_LITTLE_DATA
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.decisions import ACCEPTED, EDITED, REJECTED, UNDECIDED, DecidedTask
from ramtool.services.review.results import Review

_VIEWS: dict[str, Callable[[DecidedTask], bool]] = {
    "All tasks": lambda task: True,
    "Undecided": lambda task: task.status == UNDECIDED,
    "Decided": lambda task: task.status != UNDECIDED,
    "To shorten": lambda task: task.review.revision.change == SHORTEN,
    "To lengthen": lambda task: task.review.revision.change == LENGTHEN,
    "To run to failure": lambda task: task.review.revision.change == RUN_TO_FAILURE,
    "High confidence": lambda task: task.review.revision.confidence == HIGH,
    "Low confidence": lambda task: task.review.revision.confidence == LOW,
    "Too little data": lambda task: task.review.revision.confidence == TOO_LITTLE_DATA,
    "Beyond the ages seen": lambda task: bool(task.review.revision.beyond_observed),
    "With parts to drop": lambda task: bool(task.review.revision.parts_to_drop),
}
_Decide = Callable[[Project, Review, Iterable[str]], None]


class TasksTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._review = Review("", ())
        self._rows: list[DecidedTask] = []
        self.table = ResultTable("Revised intervals", self._fields(), key=lambda task: task.review.id)
        self.table.placeholder = "No task matches the search and the list chosen above."
        triggers = QAbstractItemView.EditTrigger
        self.table.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed)
        self.detail = TaskDetail(session)
        self.search = search_box("Find a task or part", lambda _: self._list())
        self.search.setFixedWidth(190)
        self.view = choice("Tasks to show", {name: name for name in _VIEWS}, self._list)
        self.progress = ElidedLabel(role="muted")
        self._buttons = []
        for text, key, slot, tip in (
            (
                "Accept",
                "A",
                lambda: self._decide(decisions.accept),
                "Fix the selected tasks at their revised intervals.",
            ),
            ("Edit…", "E", self._edit_selected, "Give the selected tasks an interval of your own."),
            ("Reject", "R", lambda: self._decide(decisions.reject), "Keep today's intervals for the selected tasks."),
            ("Reopen", "O", lambda: self._decide(decisions.reopen), "Withdraw the decisions on the selected tasks."),
        ):
            self._buttons.append(button(text, slot, tip=f"{tip} Key: {key}"))
            self.table.add_action(text, slot, key)
        self.accept_rest = button("Accept the rest", self._accept_rest, tip="Accept every undecided task in the list.")
        self.table.row_chosen.connect(self.detail.show_task)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        toolbar = row(self.search, self.view, self.progress, *self._buttons, self.accept_rest, grow=self.progress)
        panes = splitter("review/tasks", (self.table, self.detail), (48, 52), vertical=True)
        fill(self, toolbar, panes, grow=panes)

    def show_review(self, review: Review) -> None:
        self._review = review
        rows = decisions.decided_tasks(self._session.project, review)
        self._rows = sorted(rows, key=lambda task: -task.review.saving_per_year)
        statuses = Counter(task.status for task in rows)
        decided = ", ".join(f"{statuses[name]:,} {name}" for name in (ACCEPTED, EDITED, REJECTED) if statuses[name])
        saving = format_whole(sum(task.saving_per_year for task in rows))
        self.progress.setText(
            f"{decided}; the planned intervals save {saving} a year"
            if decided
            else "Undecided tasks are planned at their revised intervals"
        )
        self._list()

    def reveal(self, task_id: str) -> None:
        if all(task.review.id != task_id for task in self.table.rows):
            self.search.clear()
            set_choices(self.view, {name: name for name in _VIEWS}, None)
            self._list()
        self.table.choose(lambda task: task.review.id == task_id)
        self.table.setFocus()

    def _fields(self) -> list[Field[DecidedTask]]:
        return [
            Field("Serial", lambda task: task.review.serial),
            Field("Task", lambda task: task.review.task),
            Field("Description", lambda task: task.review.description, stretch=True),
            Field("Today (h)", lambda task: task.review.revision.current),
            interval_field("Revised (h)", lambda task: task.review.revision.interval or math.inf),
            Field(
                "90% bounds",
                lambda task: format_interval_range(task.review.revision.bounds),
                help="Where the cheapest interval lies, given the uncertainty of the fits.",
            ),
            Field(
                "Saving/year", lambda task: task.review.saving_per_year, format_whole, help="Of the revised interval."
            ),
            Field(
                "Confidence",
                lambda task: task.review.revision.confidence,
                colour=lambda task: confidence_colour(task.review.revision.confidence),
            ),
            Field("Decision", _decision, colour=_decision_colour),
            interval_field(
                "Planned (h)",
                lambda task: task.interval or math.inf,
                help="What the schedulers get. Double-click to type your own, or 'failure' to run to failure.",
                edit=lambda task, text: self._set_interval([task], text),
                colour=lambda _: theme.colours().accent,
            ),
            Field("Reason", lambda task: task.review.revision.reason, stretch=True),
        ]

    def _list(self) -> None:
        """When a decision takes the current row off the list, the next one takes its place."""
        place, words = self.table.currentIndex().row(), self.search.text().casefold().split()
        shown = filter(_VIEWS[self.view.currentData()], self._rows)
        self.table.show_rows(task for task in shown if not words or _mentions(task, words))
        if self.table.current() is None and self.table.rows:
            follower = self.table.rows[place if 0 <= place < len(self.table.rows) and not words else 0]
            self.table.choose(lambda task: task is follower)
        else:
            self.detail.show_task(self.table.current())
        self._enable()

    def _enable(self) -> None:
        chosen = self.table.selectionModel().hasSelection()
        for widget in self._buttons:
            widget.setEnabled(chosen)
        self.accept_rest.setEnabled(any(task.status == UNDECIDED for task in self.table.rows))

    def _decide(self, decide: _Decide, tasks: list[DecidedTask] | None = None) -> None:
        ids = [task.review.id for task in (self.table.selected() if tasks is None else tasks)]
        self._session.edit(lambda project: decide(project, self._review, ids))

    def _accept_rest(self) -> None:
        self._decide(decisions.accept, [task for task in self.table.rows if task.status == UNDECIDED])

    def _edit_selected(self) -> None:
        if not (tasks := self.table.selected()):
            return
        subject = tasks[0].review.id if len(tasks) == 1 else pluralise(len(tasks), "task")
        prompt = f"The interval of {subject} in operating hours, or 'failure' to run to failure:"
        start = "failure" if tasks[0].interval is None else f"{tasks[0].interval:.10g}"
        if text := dialogs.ask_text(self, "Edit the interval", prompt, start):
            self._set_interval(tasks, text)

    def _set_interval(self, tasks: list[DecidedTask], text: str) -> None:
        if not text.strip():
            self._decide(decisions.reopen, tasks)
            return
        ids = [task.review.id for task in tasks]
        self._session.edit(
            lambda project: decisions.edit(project, self._review, dict.fromkeys(ids, decisions.read_interval(text)))
        )


def _mentions(task: DecidedTask, words: list[str]) -> bool:
    review = task.review
    parts = (f"{part.name} {part.position}" for part in review.revision.parts)
    text = " ".join((review.id, review.description, *parts)).casefold()
    return all(word in text for word in words)


def _decision(task: DecidedTask) -> str:
    return "overtaken" if task.overtaken else task.status


def _decision_colour(task: DecidedTask) -> str | None:
    colours = theme.colours()
    return colours.bad if task.overtaken else colours.muted if task.status == UNDECIDED else None
