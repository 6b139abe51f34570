"""The cells of one table, with a spreadsheet's keys."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QWidget

from ramtool.domain.tables import TABLES, Column
from ramtool.gui.pages.data.editor import Editor
from ramtool.gui.pages.data.model import CellEditors, RowsModel
from ramtool.gui.session import Session
from ramtool.gui.widgets.table_view import Index, TableView
from ramtool.services.editing.browsing import TableQuery
from ramtool.services.editing.fields import as_shown, suggestions, value_of
from ramtool.services.editing.pasting import Paste, filled, read_grid
from ramtool.services.editing.writing import Block

_ROWS_MEASURED = 100
_WIDEST, _MOST_SPARE = 330, 220


class Grid(TableView):
    def __init__(self, session: Session, editor: Editor, table: str, view: Callable[[], TableQuery]) -> None:
        super().__init__(TABLES[table].label)
        self._session, self._editor, self._table, self._view = session, editor, table, view
        self._widths: list[int] = []
        self._titles: list[str] = []
        self.placeholder = ""
        self.rows = RowsModel(session, table, self)
        self.setModel(self.rows)
        self.setItemDelegate(CellEditors(self._suggest, self))
        self.setShowGrid(True)
        self.verticalHeader().show()
        self.verticalHeader().setHighlightSections(False)
        # To paint itself a header asks whether whole columns are selected, which visits every one of their cells.
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSelectionModel(QItemSelectionModel(self.rows, self))
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        # Queued, so that the cell's editor has closed before any question is asked.
        self.rows.typed.connect(self._write_cell, Qt.ConnectionType.QueuedConnection)
        for text, slot, shortcut in (
            ("Paste", self.paste, QKeySequence.StandardKey.Paste),
            ("Paste as new rows", self.paste_rows, "Ctrl+Shift+V"),
            ("Clear the cells", self.clear_cells, QKeySequence.StandardKey.Delete),
            ("Delete the rows…", self.delete_rows, "Ctrl+-"),
        ):
            self.add_action(text, partial(session.attempt, slot), shortcut)

    def current_id(self) -> int | None:
        index = self.currentIndex()
        return int(self.rows.ids[index.row()]) if index.isValid() else None

    def show_rows(self, columns: tuple[Column, ...], ids: np.ndarray) -> None:
        measure = tuple(self.rows.columns) != columns or not len(self.rows.ids)
        self.rows.show_rows(columns, ids)
        if measure:
            self._measure()

    def follow_titles(self) -> None:
        """The headings of costs name the currency, which may have changed."""
        if self._titles != [column.title for column in self.rows.columns]:
            self.rows.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.rows.columns) - 1)
            self._measure()

    def go_to(self, number: int, column: int) -> None:
        self.setCurrentIndex(self.rows.index(number, max(column, 0)))
        self.scrollTo(self.currentIndex())

    def copy(self) -> None:
        """Copy the selected cells; or all, if none is selected. Whole rows get their headings."""
        ids, columns = self._selected()
        if not columns:
            ids, columns = self.rows.ids.tolist(), list(self.rows.columns)
        header = len(columns) == len(self.rows.columns)
        self._session.attempt(lambda: self._editor.copy(self._table, columns, ids, header=header))

    def export(self) -> None:
        self._session.attempt(lambda: self._editor.export(self._view()))

    def paste(self) -> None:
        """One value fills the selected cells; more are laid over the table from the first of them."""
        text = QApplication.clipboard().text()
        ids, columns = self._selected()
        if not ids:
            self.paste_rows()
        elif "\t" not in text and text.count("\n") <= 1 and len(grid := read_grid(text)) == 1:
            self._fill(grid[0][0])
        else:
            top = self.rows.number_of(ids[0]) or 0
            below = self.rows.ids[top : top + text.count("\n") + text.count("\r") + 1].tolist()
            to_the_right = self.rows.columns[self.rows.columns.index(columns[0]) :]
            self._editor.paste(Paste(self._table, text, to_the_right, below))

    def paste_rows(self) -> None:
        self._editor.paste(Paste(self._table, QApplication.clipboard().text(), self.rows.columns))

    def clear_cells(self) -> None:
        """Whole rows cannot be left empty, so for them it means deleting."""
        if len(self._selected()[1]) == len(self.rows.columns):
            self.delete_rows()
        else:
            self._fill("")

    def delete_rows(self) -> None:
        self._editor.delete(self._table, self._selected()[0])

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter moves down, so that a column can be typed in without the mouse."""
        super().closeEditor(editor, hint)
        index = self.currentIndex()
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and 0 <= index.row() < len(self.rows.ids) - 1:
            self.go_to(index.row() + 1, index.column())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._share_width()

    def _rectangles(self) -> list[tuple[slice, range]]:
        return [(slice(each.top(), each.bottom() + 1), range(each.left(), each.right() + 1)) for each in self._ranges()]

    def _selected(self) -> tuple[list[int], list[Column]]:
        """The ids of the rows, and the columns, that have a selected cell."""
        rows, columns = np.zeros(len(self.rows.ids), bool), set[int]()
        for numbers, places in self._rectangles():
            rows[numbers] = True
            columns.update(places)
        return self.rows.ids[rows].tolist(), [self.rows.columns[place] for place in sorted(columns)]

    def _fill(self, text: str) -> None:
        ranges = [
            (self.rows.ids[numbers].tolist(), [self.rows.columns[place] for place in places])
            for numbers, places in self._rectangles()
        ]
        if ranges:
            self._editor.write(filled(self._table, ranges, text))

    def _write_cell(self, row_id: int, column: Column, text: str) -> None:
        self._session.attempt(lambda: self._editor.write(Block(self._table, [column], [row_id], [[text]])))

    def _suggest(self, index: Index) -> list[str]:
        return suggestions(self._session.project, self.rows.columns[index.column()], self.rows.row(index.row()))

    def _measure(self) -> None:
        advance, model = self.fontMetrics().horizontalAdvance, self.rows
        rows = list(filter(None, map(model.row, range(min(model.rowCount(), _ROWS_MEASURED)))))
        self._widths, self._titles = [], [column.title for column in model.columns]
        for column in model.columns:
            texts = {as_shown(value_of(row, column), column) for row in rows}
            cells = min(max(map(advance, texts), default=0), _WIDEST)
            self._widths.append(max(advance(column.title) + 20, cells + 20))
        self._share_width()

    def _share_width(self) -> None:
        spare = (self.viewport().width() - sum(self._widths)) // max(len(self._widths), 1)
        for place, width in enumerate(self._widths):
            self.setColumnWidth(place, width + min(max(spare, 0), _MOST_SPARE))
