"""The tasks: all of a task table can be typed or pasted, and of a line the tolerances and incompatible pairs."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

from ramtool.core.formatting import number
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, search_box
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.services.stops.editing import (
    COLUMNS,
    PAIR_SEPARATOR,
    life_cells,
    with_new_task,
    with_pasted,
    without_tasks,
)
from ramtool.services.stops.sources import StopSource, TableSource, TaskRow
from ramtool.services.stops.task_tables import TABLES, TaskTable

_HELP = {
    "age": "Hours since the end of its last execution.",
    "tolerance": "Empty takes the tolerance above.",
    "count": "Empty means as many as the settings say.",
    "incompatible": f"Tasks that may share its stop but not run at the same time, separated by '{PAIR_SEPARATOR}'.",
    "corrective_cost": "For risk. Empty one of the three cells to remove the task's life model.",
}
_OF_A_LINE = ("id", "description", "period", "duration", "age", "workers", "tolerance", "incompatible")


def _cell(column: str, task: TaskRow) -> Any:
    if column in ("id", "description"):
        return getattr(task, column)
    if column == "incompatible":
        return f"{PAIR_SEPARATOR} ".join(task.partners)
    if column == "tolerance":
        return None if task.tolerance is None else round(100 * task.tolerance, 8)
    if task.task is None:
        return None
    return getattr(task.task, column) if hasattr(task.task, column) else life_cells(task.task).get(column)


def _as_typed(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else number(value, 6)


class TasksPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._source: StopSource | None = None
        self.table: ResultTable[TaskRow] = ResultTable("Tasks to group", [], key=lambda task: task.id)
        self.table.placeholder = "No tasks yet."
        self._table_actions = (
            self.table.add_action("Paste tasks", self.paste, QKeySequence.StandardKey.Paste),
            self.table.add_action("Remove tasks", self.remove, QKeySequence.StandardKey.Delete),
        )
        self._buttons = row(
            button("Add a task", lambda: self._change("add a task", with_new_task)),
            button(
                "Paste", self.paste, tip="Rows of task, period and duration; or any of these columns, with headings"
            ),
            button("Remove", self.remove, tip="Remove the selected tasks"),
        )
        self._hint = ElidedLabel(role="muted")
        search = search_box("Find a task", self.table.set_filter)
        fill(self, row(self._buttons, self._hint, search, grow=self._hint), self.table, grow=self.table)

    def show_source(self, source: StopSource) -> None:
        self._source, typed = source, isinstance(source, TableSource)
        self._buttons.setVisible(typed)
        for action in self._table_actions:
            action.setVisible(typed)
        self._hint.setText(
            "Double-click a cell to edit it."
            if typed
            else "Double-click a tolerance or 'Not beside' to edit it. The numbers are those of the last plan."
        )
        fields = [
            self._field(column, typed or column in _OF_A_LINE[-2:]) for column in (COLUMNS if typed else _OF_A_LINE)
        ]
        self.table.show_rows(source.rows(self._session.project), fields)

    def paste(self) -> None:
        self._change("paste tasks", lambda table: with_pasted(table, QApplication.clipboard().text()))

    def remove(self) -> None:
        if ids := {task.id for task in self.table.selected()}:
            self._change("remove tasks", lambda table: without_tasks(table, ids))

    def _field(self, column: str, editable: bool) -> Field[TaskRow]:
        def edit(task: TaskRow, text: str) -> None:
            if source := self._source:
                self._session.edit(lambda project: source.edit(project, task.id, column, text))

        return Field(
            COLUMNS[column],
            lambda task: _cell(column, task),
            text=_as_typed if editable else None,
            stretch=column in ("description", "incompatible"),
            help=_HELP.get(column, ""),
            edit=edit if editable else None,
        )

    def _change(self, label: str, changed: Callable[[TaskTable], TaskTable]) -> None:
        if isinstance(source := self._source, TableSource):
            name = source.name
            self._session.edit(lambda project: TABLES.save(project, name, changed(TABLES.get(project, name)), label))
