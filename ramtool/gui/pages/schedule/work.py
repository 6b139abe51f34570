"""The work list of each bucket, and the tasks whose windows were widened."""

from collections import defaultdict
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ramtool.gui import theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label, search_box
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.schedule.tables import WindowRow, WorkItem, timing_words, widened_rows, work_list
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.schedule.draft import ScheduleDraft

_WIDENED: list[Field[WindowRow]] = [
    Field("Task with a widened window", lambda task: task.task),
    Field("Description", lambda task: task.description, stretch=True),
    Field("Asked (buckets)", lambda task: "{} to {}".format(*task.asked)),
    Field("Widened to", lambda task: "{} to {}".format(*task.widened)),
    Field("Plan goes outside", lambda task: task.used),
]


class BucketWorkPane(QWidget):
    draft: ScheduleDraft

    def __init__(self, session: Session, move: Callable[[Execution], None]) -> None:
        super().__init__()
        self._session, self._move = session, move
        # Bucket 0 stands for all of them.
        self._work: dict[int, list[WorkItem]] = {}
        self.buckets = ResultTable[int]("Buckets", [], key=int)
        self.buckets.row_chosen.connect(lambda _: self._show_work())
        self.items = ResultTable("Work list", self._fields(), key=lambda item: item.execution)
        self.items.row_activated.connect(lambda item: session.show("review", serial=item.serial, task=item.task))
        self.items.placeholder = "No work is planned here."
        self.items.row_chosen.connect(self._describe)
        self.details = label(role="muted", wrap=True)
        self.move_chosen = button("Move…", self._move_chosen, tip="Choose another bucket or crew for the chosen row")
        self.widened = ResultTable("Widened windows", _WIDENED)
        self.widened.setMaximumHeight(170)
        tools = row(
            search_box("Find in the list", self.items.set_filter),
            None,
            self.move_chosen,
            button(
                "Fix all listed", self._fix_listed, tip="Keep this work where it is when the line is scheduled again"
            ),
            button("Print lists…", lambda: session.trigger("bucket_lists"), tip="Save a page for each bucket"),
            button("Export…", self.items.export),
        )
        right = column(tools, self.items, self.details, self.widened, grow=self.items)
        fill(self, splitter("schedule work", (self.buckets, right), (1, 3)))

    def show_draft(self, draft: ScheduleDraft) -> None:
        self.draft = draft
        self._work = defaultdict(list, {0: work_list(draft)})
        for item in self._work[0]:
            self._work[item.execution.bucket].append(item)
        self.buckets.show_rows(range(draft.schedule.buckets.count + 1), self._bucket_fields())
        if self.buckets.current() is None:
            self.buckets.choose(lambda bucket: bucket == 1)
        self._show_work()
        self.widened.show_rows(widened_rows(draft.schedule))
        self.widened.setVisible(bool(draft.schedule.widened))

    def _bucket_fields(self) -> list[Field[int]]:
        buckets = self.draft.schedule.buckets
        return [
            Field(buckets.noun.capitalize(), lambda bucket: bucket or None, lambda bucket: str(bucket or "All")),
            Field("From", lambda bucket: buckets.begins(bucket or 1)),
            Field("Tasks", lambda bucket: len(self._work[bucket])),
            Field("Hours", lambda bucket: sum(item.hours for item in self._work[bucket]), "{:,.2f}".format),
        ]

    def _fields(self) -> list[Field[WorkItem]]:
        return [
            Field("From", lambda item: item.begins),
            Field("Crew", lambda item: item.execution.crew),
            Field("Task", lambda item: item.execution.task),
            Field("Description", lambda item: item.description, stretch=True),
            Field("Hours", lambda item: item.hours, "{:,.2f}".format),
            Field(
                "Timing",
                lambda item: item.late_by,
                lambda late: timing_words(late, self.draft.schedule.buckets.noun),
                colour=lambda item: theme.colours().bad if item.late_by > 0 else None,
                help="Against the end of the task's interval. Work that was overdue at the start counts as late.",
            ),
            Field("Fixed", lambda item: item.fixed, edit=self._set_fixed),
            Field("Parts", lambda item: item.parts, stretch=True),
        ]

    def _show_work(self) -> None:
        self.items.show_rows(self._work[self.buckets.current() or 0])
        self.items.keep_a_row()

    def _describe(self, item: WorkItem | None) -> None:
        """In full, since the columns cut long texts."""
        self.move_chosen.setEnabled(item is not None)
        self.details.setText(f"{item.execution.task} {item.description} · {item.parts or 'no parts'}" if item else "")

    def _move_chosen(self) -> None:
        if item := self.items.current():
            self._move(item.execution)

    def _set_fixed(self, item: WorkItem, fixed: bool) -> None:
        change = self.draft.fix if fixed else self.draft.release
        self._session.edit(lambda project: change(project, [item.execution]))

    def _fix_listed(self) -> None:
        self._session.edit(lambda project: self.draft.fix(project, [item.execution for item in self.items.rows]))
