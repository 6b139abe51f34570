"""The work list of each bucket, and the tasks whose windows were widened."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label, search_box
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.schedule.work import (
    BucketWork,
    WidenedWindowRow,
    WorkItem,
    bucket_table,
    widened_table,
    work_columns,
)
from ramtool.presentation.tables import pick_columns
from ramtool.presentation.task_names import task_title
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.schedule.draft import ScheduleDraft


class BucketWorkPane(QWidget):
    draft: ScheduleDraft

    def __init__(self, session: Session, move: Callable[[Execution], None]) -> None:
        super().__init__()
        self._session, self._move = session, move
        self.buckets = ResultTable[BucketWork]("Buckets", [], key=lambda row: row.bucket)
        self.buckets.row_chosen.connect(lambda _: self._show_work())
        self.items = ResultTable[WorkItem]("Study of the work by bucket", [], key=lambda item: item.execution)
        self.items.row_activated.connect(lambda item: session.show("review", serial=item.serial, task=item.task))
        self.items.placeholder = "No work is planned here."
        self.items.row_chosen.connect(self._describe)
        self.details = label(role="muted", wrap=True)
        self.move_chosen = button("Move…", self._move_chosen, tip="Choose another bucket or crew for the chosen row")
        self.widened = ResultTable[WidenedWindowRow]("Widened windows", [])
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
        table = bucket_table(draft).pick("bucket", "begins", "tasks", "load")
        whole = BucketWork(None, draft.schedule.buckets.start, [item for each in table.rows for item in each.items])
        self.buckets.show_rows([whole, *table.rows], table.columns)
        if self.buckets.current() is None:
            self.buckets.choose(lambda row: row.bucket == 1)
        self._show_work()
        self.widened.show_table(widened_table(draft.schedule))
        self.widened.setVisible(bool(draft.schedule.widened))

    def _show_work(self) -> None:
        keys = ("begins", "crew", "task", "description", "workers", "labour", "due", "late_by", "fixed", "parts")
        fields = [
            Field.of(each, text=None, edit=self._set_fixed) if each.key == "fixed" else each
            for each in pick_columns(work_columns(self.draft.schedule.buckets.noun), *keys)
        ]
        self.items.show_rows((self.buckets.current() or self.buckets.rows[0]).items, fields)
        self.items.keep_a_row()

    def _describe(self, item: WorkItem | None) -> None:
        """In full, since the columns cut long texts."""
        self.move_chosen.setEnabled(item is not None)
        title = task_title(item.execution.task, item.description) if item else ""
        self.details.setText(f"{title} · {item.parts or 'no parts'}" if item else "")

    def _move_chosen(self) -> None:
        if item := self.items.current():
            self._move(item.execution)

    def _set_fixed(self, item: WorkItem, fixed: bool) -> None:
        change = self.draft.fix if fixed else self.draft.release
        self._session.edit(lambda project: change(project, [item.execution]))

    def _fix_listed(self) -> None:
        self._session.edit(lambda project: self.draft.fix(project, [item.execution for item in self.items.rows]))
