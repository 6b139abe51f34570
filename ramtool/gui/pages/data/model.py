"""A table of any length: it holds the rows' ids, and reads only the rows that are on the screen."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ramtool.core.errors import RamtoolError
from ramtool.domain.tables import Column
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import rich
from ramtool.gui.widgets.table_view import VALUE_ROLE, Index
from ramtool.services.editing.fields import Row, as_shown, as_typed, value_of

_DISPLAY, _EDIT, _TIP, _ALIGN = (
    int(Qt.ItemDataRole[f"{name}Role"]) for name in ("Display", "Edit", "ToolTip", "TextAlignment")
)
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_HORIZONTAL = Qt.Orientation.Horizontal
_ROOT = QModelIndex()
_PAGE, _PAGES_KEPT = 100, 50


class RowsModel(QAbstractTableModel):
    # The row's id, the column, and the text.
    typed = Signal(int, object, str)

    def __init__(self, session: Session, table: str, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self.table = session, table
        self.columns: Sequence[Column] = ()
        self.ids = np.empty(0, np.int64)
        self._pages: dict[int, dict[int, Row]] = {}

    def show_rows(self, columns: Sequence[Column], ids: np.ndarray) -> None:
        self.beginResetModel()
        self.columns, self.ids = columns, ids
        self._pages.clear()
        self.endResetModel()

    def forget(self) -> None:
        """Read the cells again when they are next drawn."""
        self._pages.clear()

    def row(self, number: int) -> Row | None:
        """None for a row that has been deleted since the ids were found."""
        page = number // _PAGE
        if page not in self._pages:
            if len(self._pages) >= _PAGES_KEPT:
                del self._pages[next(iter(self._pages))]
            self._pages[page] = self._read(self.ids[page * _PAGE : (page + 1) * _PAGE])
        return self._pages[page].get(int(self.ids[number]))

    def number_of(self, row_id: int | None) -> int | None:
        numbers = np.flatnonzero(self.ids == row_id) if row_id is not None else self.ids[:0]
        return int(numbers[0]) if len(numbers) else None

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.ids)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != _HORIZONTAL:
            return f"{section + 1:,}" if role == _DISPLAY else _RIGHT if role == _ALIGN else None
        if section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _TIP:
            return rich(column.meaning)
        return column.title if role == _DISPLAY else _alignment(column) if role == _ALIGN else None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _ALIGN:
            return _alignment(self.columns[index.column()])
        if role not in (_DISPLAY, _EDIT, _TIP, VALUE_ROLE) or not (row := self.row(index.row())):
            return None
        column = self.columns[index.column()]
        value = value_of(row, column)
        if role == _DISPLAY:
            return as_shown(value, column)
        return as_typed(value) if role == _EDIT else rich(as_typed(value)) if role == _TIP else value

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if role != _EDIT or value == self.data(index, _EDIT):
            return False
        self.typed.emit(int(self.ids[index.row()]), self.columns[index.column()], value)
        return True

    def _read(self, ids: np.ndarray) -> dict[int, Row]:
        if not self._session.has_project:
            return {}
        try:
            return {row["id"]: row for row in self._session.project.rows(self.table, ids.tolist())}
        except RamtoolError as error:
            # This runs while painting, which must not fail again for each cell.
            self._session.show_error(error)
            return {}


class CellEditors(QStyledItemDelegate):
    """Edits a cell as text, offering what `suggest` gives for it."""

    def __init__(self, suggest: Callable[[Index], list[str]], parent: QObject) -> None:
        super().__init__(parent)
        self._suggest = suggest

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setStyleSheet("padding: 0 2px; border-radius: 0")
        offer(editor, self._suggest(index))
        return editor


def offer(editor: QLineEdit, words: list[str]) -> None:
    completer = QCompleter(words, editor)
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    if words and (popup := completer.popup()):
        # The list would otherwise be as narrow as its cell.
        widest = editor.fontMetrics().horizontalAdvance(max(words, key=len))
        popup.setMinimumWidth(min(widest + 45, 600))
    editor.setCompleter(completer if words else None)  # type: ignore[arg-type]


def _alignment(column: Column) -> int:
    return _RIGHT if column.kind in ("number", "integer") else _LEFT
