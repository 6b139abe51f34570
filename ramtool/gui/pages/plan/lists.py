"""Lists of jobs and of stops, which share the selection, and whose rows are dragged on to the year."""

from collections.abc import Sequence
from typing import TypeVar

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication

from ramtool.gui.pages.plan.actions import PlanActions
from ramtool.gui.pages.plan.chart import PlanChart
from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.tables import TableSpec
from ramtool.services.plan.view import PlanJob, PlanStop

R = TypeVar("R", PlanJob, PlanStop)


class PlanList(ResultTable[R]):
    def __init__(self, name: str, editor: PlanEditor, actions: PlanActions, year: PlanChart) -> None:
        super().__init__(name, (), key=_key)
        self.editor, self._year = editor, year
        self._pressed: QPoint | None = None
        self._dragging = self._following = False
        # Only so that a press on one of several selected rows keeps the others.
        self.setDragEnabled(True)
        actions.add_to(self)
        self.selectionModel().selectionChanged.connect(self._choose)
        self.row_activated.connect(lambda _: actions.by_name["timetable"].trigger())

    def announce(self, rows: Sequence[R]) -> None:
        """Give the editor the rows that the user has selected."""
        raise NotImplementedError

    def is_selected(self, row: R) -> bool:
        raise NotImplementedError

    def follow(self, table: TableSpec[R] | None = None) -> None:
        """Show the editor's selection, perhaps among new rows."""
        self._following = True
        if table:
            self.show_table(table)
        self.select_rows(self.is_selected)
        self._following = False

    def set_filter(self, text: str) -> None:
        self._following = True
        super().set_filter(text)
        self.follow()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        on_row = event.button() == Qt.MouseButton.LeftButton and self.indexAt(event.position().toPoint()).isValid()
        self._pressed = event.position().toPoint() if on_row and not self.editor.locked else None
        self._choose()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        moved = (event.position().toPoint() - self._pressed).manhattanLength()
        if self._dragging or moved >= QApplication.startDragDistance():
            self._dragging, pointer = True, self._pointer(event)
            edit, shift = self._year.edit_under(pointer)
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.editor.drag(edit, pointer, shift)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._end_drag():
            self.setState(QAbstractItemView.State.NoState)
            self.editor.drop(self._year.edit_under(self._pointer(event))[0])
        else:
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._end_drag():
            self.editor.drag(None)
        else:
            super().keyPressEvent(event)

    def _pointer(self, event: QMouseEvent) -> QPoint:
        return self.viewport().mapToGlobal(event.position().toPoint())

    def _end_drag(self) -> bool:
        was, self._dragging, self._pressed = self._dragging, False, None
        self.viewport().unsetCursor()
        return was

    def _choose(self) -> None:
        if not (self._following or self.resetting):
            self.announce(self.selected())


class JobList(PlanList[PlanJob]):
    def announce(self, rows: Sequence[PlanJob]) -> None:
        self.editor.select_jobs(rows)

    def is_selected(self, row: PlanJob) -> bool:
        return row.id in self.editor.job_ids

    def keywords(self, row: PlanJob) -> str:
        return f"job {row.id}"


class StopList(PlanList[PlanStop]):
    def __init__(self, editor: PlanEditor, actions: PlanActions, year: PlanChart) -> None:
        super().__init__("Stops", editor, actions, year)
        self.placeholder = "No line is stopped."
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def announce(self, rows: Sequence[PlanStop]) -> None:
        if rows:
            self.editor.select(rows[0].shift, rows[0].line)

    def is_selected(self, row: PlanStop) -> bool:
        return (row.shift, row.line) == (self.editor.shift_id, self.editor.line)


def _key(row: PlanJob | PlanStop) -> object:
    return row.id if isinstance(row, PlanJob) else (row.shift, row.line)
