"""One table's tab: its search, filters and buttons above its cells."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.domain.tables import TABLES, Column
from ramtool.gui import dialogs
from ramtool.gui.pages.data.editor import Editor
from ramtool.gui.pages.data.forms import FilterForm
from ramtool.gui.pages.data.grid import Grid
from ramtool.gui.session import Session
from ramtool.gui.thread_task import ThreadTask
from ramtool.gui.widgets.controls import ElidedLabel, button, search_box
from ramtool.gui.widgets.layout import row
from ramtool.services.editing.browsing import EMPTY, IS, MAX_SEARCH, Filter, TableQuery, filter_text, find_rows
from ramtool.services.editing.fields import (
    as_typed,
    columns_of,
    new_condition,
    noun,
    rows_in_words,
    suggestions,
    value_of,
)
from ramtool.services.editing.writing import EditResult
from ramtool.services.project import Snapshot

_TYPING_MILLISECONDS = 200
_LONGEST_CHIP = 50
# A small table is ready within this time, and then never flickers.
_PATIENCE_SECONDS = 0.03


class TablePane(QWidget):
    def __init__(self, session: Session, editor: Editor, table: str) -> None:
        super().__init__()
        self._session, self._editor, self.table = session, editor, table
        self.view = TableQuery(table, TABLES[table].columns)
        self._new_conditions: list[Column] = []
        # The view whose rows are on show, and the table's revision when they were asked for.
        self._shown: TableQuery | None = None
        self._revision: Snapshot | None = None
        self._added: int | None = None
        self._loader = ThreadTask(self, "finding rows")
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MILLISECONDS)
        self.grid = Grid(session, editor, table, lambda: self.view)
        self.search = search_box(f"Search {TABLES[table].label.lower()}", lambda _: self._typing.start())
        self.search.setMaxLength(MAX_SEARCH)
        self.search.setFixedWidth(260)
        self.tally = ElidedLabel(role="muted")
        self._chips = QHBoxLayout()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(row(self.search, *self._buttons(), grow=self.tally))
        layout.addLayout(self._chips)
        layout.addWidget(self.grid, 1)
        self.grid.add_action("Add a row…", partial(session.attempt, self.add_row), "Ins")
        self.grid.add_action("Show only this value", partial(session.attempt, self._filter_by_cell), "Ctrl+Shift+F")
        self.grid.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self._typing.timeout.connect(lambda: self._change(search=self.search.text()))
        self._loader.finished.connect(lambda: self._show_rows(*self._loader.result()))
        editor.about_to_write.connect(self._pause)
        editor.written.connect(self._follow_edit)

    @property
    def is_loading(self) -> bool:
        return self._loader.busy or self._typing.isActive()

    def refresh(self) -> None:
        """Show the table as it is now. Its rows are only looked for again if it has changed."""
        project = self._session.project
        self.grid.rows.forget()
        self.grid.follow_titles()
        self.grid.viewport().update()
        if self._revision != project.snapshot(*TABLES[self.table].topics):
            columns = tuple(dict.fromkeys([*columns_of(project, self.table), *self._new_conditions]))
            filters = tuple(each for each in self.view.filters if each.column in columns)
            self._change(columns=columns, filters=filters, sort=self.view.sort if self.view.sort in columns else None)

    def show_only(self, row_ids: tuple[int, ...] | None, filters: tuple[Filter, ...] = ()) -> None:
        self.search.clear()
        self._typing.stop()
        self._change(search="", filters=filters, only_ids=row_ids)

    def add_row(self) -> None:
        presets = {each.column.name: as_typed(each.value) for each in self.view.filters if each.test == IS}
        self._editor.add_row(self.table, self.view.columns, presets)

    def showEvent(self, event: QShowEvent) -> None:
        if self._session.has_project:
            self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._pause()

    def _buttons(self) -> list[QWidget]:
        actions = [
            ("Filter…", self._ask_filter, "Show only the rows that pass a test"),
            ("Add…", self.add_row, f"Add one {noun(self.table)} (Insert)"),
            ("Paste rows", self.grid.paste_rows, "Add the rows copied from a spreadsheet (Ctrl+Shift+V)"),
            ("Delete…", self.grid.delete_rows, "Delete the selected rows (Ctrl+-)"),
            ("Export…", self.grid.export, "Save the rows on show as a workbook or CSV file"),
        ]
        if TABLES[self.table].has_conditions:
            actions.insert(2, ("Add condition…", self._add_condition, "Add a column such as climate or throughput"))
        first, *others = (button(text, partial(self._session.attempt, slot), tip=tip) for text, slot, tip in actions)
        return [first, self.tally, *others]

    def _change(self, **changes: Any) -> None:
        if not self._session.has_project:
            return
        project = self._session.project
        view = self.view = replace(self.view, **changes)
        self._revision = project.snapshot(*TABLES[self.table].topics)
        self._show_chips()
        self.tally.setText("Looking…")
        self._loader.start(
            lambda progress: (view, find_rows(project, view, progress=progress)), wait_seconds=_PATIENCE_SECONDS
        )

    def _pause(self) -> None:
        if self._loader.stop():
            self._revision = None

    def _show_rows(self, view: TableQuery, ids: np.ndarray) -> None:
        grid, same = self.grid, view == self._shown
        self._shown = view
        if view.columns != tuple(grid.rows.columns) or not np.array_equal(ids, grid.rows.ids):
            row_id, index, scroll = grid.current_id(), grid.currentIndex(), grid.verticalScrollBar().value()
            number, column = index.row(), index.column()
            grid.show_rows(view.columns, ids)
            grid.doItemsLayout()
            grid.verticalScrollBar().setValue(scroll if same else 0)
            if same and row_id is not None and len(ids):
                found = grid.rows.number_of(row_id)
                grid.go_to(min(number, len(ids) - 1) if found is None else found, column)
        if (added := grid.rows.number_of(self._added)) is not None:
            grid.go_to(added, 0)
        self._added = None
        total = self._session.project.count(self.table) if view.is_narrowed else len(ids)
        self.tally.setText(f"{len(ids):,} of " * view.is_narrowed + rows_in_words(self.table, total))
        advice = f"No {noun(self.table)}s yet. Add one, paste rows from a spreadsheet, or import a file."
        grid.placeholder = "No row matches." if total else f"{TABLES[self.table].purpose}\n\n{advice}"
        grid.viewport().update()

    def _follow_edit(self, table: str, outcome: EditResult) -> None:
        if table != self.table:
            return
        if outcome.added:
            self._added = outcome.added[0]
            if self.view.only_ids is not None:
                self.view = replace(self.view, only_ids=self.view.only_ids + outcome.added)
        elif outcome.in_place and self._revision is not None and not TABLES[table].has_conditions:
            # As in a spreadsheet, a row stays where it is while it is being edited.
            self._revision = self._session.project.snapshot(*TABLES[table].topics)

    def _sort(self, place: int, order: Qt.SortOrder) -> None:
        column = self.view.columns[place] if 0 <= place < len(self.view.columns) else None
        self._change(sort=column, descending=order == Qt.SortOrder.DescendingOrder)

    def _add_filter(self, new: Filter) -> None:
        self._change(filters=tuple(dict.fromkeys([*self.view.filters, new])))

    def _ask_filter(self) -> None:
        suggest = partial(suggestions, self._session.project)
        FilterForm(self, self.view.columns, max(self.grid.currentIndex().column(), 0), suggest, self._add_filter).open()

    def _filter_by_cell(self) -> None:
        index = self.grid.currentIndex()
        if not index.isValid() or not (cells := self.grid.rows.row(index.row())):
            raise InputError("Select a cell first.")
        column = self.grid.rows.columns[index.column()]
        value = value_of(cells, column)
        self._add_filter(Filter(column, EMPTY if value is None else IS, value))

    def _add_condition(self) -> None:
        prompt = "The name of an operating condition, such as climate or throughput:"
        if name := dialogs.ask_text(self, "Add condition", prompt):
            self._new_conditions.append(new_condition(name, self.view.columns))
            self._change(columns=(*self.view.columns, self._new_conditions[-1]))

    def _show_chips(self) -> None:
        """One button for each thing that narrows the view; a click takes it away."""
        while item := self._chips.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        filters, chips = self.view.filters, []
        if self.view.only_ids is not None:
            chips.append(
                (f"Only {pluralise(len(self.view.only_ids), 'traced row')}", partial(self._change, only_ids=None))
            )
        for each in filters:
            others = tuple(other for other in filters if other != each)
            chips.append((filter_text(each), partial(self._change, filters=others)))
        for text, remove in chips:
            words = text if len(text) <= _LONGEST_CHIP else text[: _LONGEST_CHIP - 1] + "…"
            chip = button(f"{words}  ×", remove, "link", f"{text}\nClick to take this filter away.")
            # Many filters must not widen the window.
            chip.setMinimumWidth(40)
            self._chips.addWidget(chip)
        if chips:
            self._chips.addStretch(1)
