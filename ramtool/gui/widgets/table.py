"""A table of a list of objects, which sorts, filters and fits its columns to the room."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView

from ramtool.core import formatting
from ramtool.core.spans import spans_of
from ramtool.gui import theme
from ramtool.gui.widgets.controls import rich
from ramtool.gui.widgets.table_view import VALUE_ROLE, Index, TableView
from ramtool.presentation.tables import ColumnSpec, TableSpec

R = TypeVar("R")

_DISPLAY, _EDIT, _TIP, _ALIGN, _INK, _CHECK = (
    int(Qt.ItemDataRole[f"{name}Role"])
    for name in ("Display", "Edit", "ToolTip", "TextAlignment", "Foreground", "CheckState")
)
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_ROOT = QModelIndex()
_ROWS_MEASURED = 60
_WIDEST, _NARROWEST = 320, 110


@dataclass(frozen=True)
class Field(Generic[R]):
    """A column in a `ResultTable`. A result's columns are `ColumnSpec`s, to which `Field.of` adds colour or editing."""

    title: str
    # The plain value, which is what is sorted, copied and exported.
    value: Callable[[R], Any]
    # Formats a value; by default as `core.formatting` does for its type.
    text: Callable[[Any], str] | None = None
    # Such a column takes the spare width, and gives it up first.
    stretch: bool = False
    colour: Callable[[R], str | None] | None = None
    tip: Callable[[R], str] | None = None
    help: str = ""
    # For a column of numbers in which some cells hold words.
    numeric: bool = False
    # Makes the cells editable. It gets the row and the text typed or, in a column of booleans, the new tick.
    edit: Callable[[R, Any], object] | None = None

    @classmethod
    def of(cls, column: ColumnSpec[R], **changes: Any) -> "Field[R]":
        tone = column.tone

        def colour(row: R) -> str | None:
            return getattr(theme.colours(), name) if tone and (name := tone(row)) else None

        text, numeric = column.style.text, column.style.right
        field = cls(column.title, column.value, text, column.stretch, colour, column.tip, column.help, numeric)
        return replace(field, **changes)

    @property
    def heading(self) -> str:
        return formatting.with_currency(self.title)

    def shown(self, row: R) -> str:
        value = self.value(row)
        if self.text:
            return self.text(value)
        if isinstance(value, bool):
            return "" if self.edit else "yes" if value else "no"
        if isinstance(value, date):
            return formatting.moment(value) if isinstance(value, datetime) else formatting.day(value)
        return "" if value is None else value if isinstance(value, str) else formatting.number(value)


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.fields: Sequence[Field[Any]] = ()
        self.rows: list[Any] = []
        self.alignments: list[int] = []

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.fields)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.fields):
            return None
        if role == _DISPLAY:
            return self.fields[section].heading
        if role == _ALIGN:
            return self.alignments[section]
        return rich(self.fields[section].help) if role == _TIP else None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        field, row = self.fields[index.column()], self.rows[index.row()]
        if role == _DISPLAY:
            return field.shown(row)
        if role == _ALIGN:
            return self.alignments[index.column()]
        if role == _INK:
            return QColor(colour) if field.colour and (colour := field.colour(row)) else None
        if role == _CHECK and field.edit and isinstance(value := field.value(row), bool):
            return Qt.CheckState.Checked if value else Qt.CheckState.Unchecked
        if role == _TIP:
            return rich(field.tip(row) if field.tip else field.shown(row))
        if role == _EDIT:
            value = field.value(row)
            return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)
        return field.value(row) if role == VALUE_ROLE else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if not index.isValid() or not (field := self.fields[index.column()]).edit:
            return flags
        ticked = isinstance(field.value(self.rows[index.row()]), bool)
        return flags | (Qt.ItemFlag.ItemIsUserCheckable if ticked else Qt.ItemFlag.ItemIsEditable)

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        edit = self.fields[index.column()].edit
        if edit is None or (role == _EDIT and value == self.data(index, _EDIT)):
            return False
        edit(self.rows[index.row()], Qt.CheckState(value) == Qt.CheckState.Checked if role == _CHECK else value)
        return True


class ResultTable(TableView, Generic[R]):
    """A list of rows of any type, up to some tens of thousands. With `key`, the selection survives new rows."""

    # The user has moved to another row (or to None).
    row_chosen = Signal(object)
    # Double click or Enter.
    row_activated = Signal(object)

    def __init__(self, name: str, fields: Sequence[Field[R] | ColumnSpec[R]], key: Callable[[R], object] = id) -> None:
        super().__init__(name)
        self._key, self._fields = key, _as_fields(fields)
        self._all: list[R] = []
        self._words: list[str] = []
        self._widths: list[int] = []
        self.resetting = False
        self._model = _Model(self)
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._arrange)
        self.selectionModel().currentRowChanged.connect(self._announce)
        self.activated.connect(lambda index: self.row_activated.emit(self.rows[index.row()]))
        self.show_rows([])

    @property
    def rows(self) -> list[R]:
        """The rows on show, in their order."""
        return self._model.rows

    def show_rows(self, rows: Iterable[R], fields: Sequence[Field[R] | ColumnSpec[R]] | None = None) -> None:
        """Replace the rows, and perhaps the columns, without a signal."""
        self._all, self._fields = list(rows), self._fields if fields is None else _as_fields(fields)
        # New headings may resize the viewport, which must not share out the widths of the old columns.
        self._widths = []
        self._arrange()
        self._measure()

    def show_table(self, table: TableSpec[R]) -> None:
        """Show all of a table's columns and rows."""
        self.show_rows(table.rows, table.columns)

    def set_filter(self, text: str) -> None:
        """Keep the rows whose text columns hold every word of `text`."""
        self._words = text.casefold().split()
        self._arrange()

    def keywords(self, row: R) -> str:
        """What a filter finds a row by, besides its text columns."""
        return ""

    def wrap_rows(self) -> None:
        """Give long texts further lines, in place of "…". For a few rows only."""
        self.setWordWrap(True)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)

    def current(self) -> R | None:
        index = self.currentIndex()
        return self.rows[index.row()] if index.isValid() else None

    def selected(self) -> list[R]:
        return [self.rows[row] for row in self.selected_rows()]

    def choose(self, wanted: Callable[[R], bool] = lambda _: True) -> bool:
        """Move to the first row that is wanted, as a click would. False if there is none."""
        for number, row in enumerate(self.rows):
            if wanted(row):
                index = self._model.index(number, 0)
                # Until new rows are laid out, the scroll bar has the range of the old ones.
                self.executeDelayedItemsLayout()
                if not 0 <= self.rowViewportPosition(number) <= self.viewport().height() - self.rowHeight(number):
                    self.scrollTo(index, QAbstractItemView.ScrollHint.PositionAtCenter)
                self.setCurrentIndex(index)
                return True
        return False

    def select_rows(self, wanted: Callable[[R], bool]) -> None:
        """Select just these rows, and bring the first into view, without `row_chosen`."""
        numbers = [number for number, row in enumerate(self.rows) if wanted(row)]
        if numbers == self.selected_rows():
            return
        self.resetting = True
        keys = [self._key(self.rows[number]) for number in numbers]
        self._reselect(set(keys), keys[0] if keys else None, 0)
        self.resetting = False
        if numbers:
            self.executeDelayedItemsLayout()
            self.scrollTo(self._model.index(numbers[0], 0))

    def scroll_to(self, wanted: Callable[[R], bool]) -> None:
        """Put the first row that is wanted at the top."""
        if (number := next((at for at, row in enumerate(self.rows) if wanted(row)), None)) is not None:
            self.executeDelayedItemsLayout()
            self.scrollTo(self._model.index(number, 0), QAbstractItemView.ScrollHint.PositionAtTop)

    def keep_a_row(self) -> None:
        """After new rows: stay on the current one, or else go to the first. Either way `row_chosen` comes once."""
        if self.current() is not None or not self.choose():
            self._announce()

    def width_for(self, field: Field[R], rows: list[R]) -> int:
        """What a column needs, judged by a sample of the rows."""
        advance = self.fontMetrics().horizontalAdvance
        sample = rows[:: max(1, len(rows) // _ROWS_MEASURED)] + rows[:20]
        texts = [field.shown(row) for row in sample]
        if 2 * texts.count("") > len(texts):
            # The sample has few of a mostly empty column's values.
            texts += filter(None, map(field.shown, rows[: 50 * _ROWS_MEASURED]))
        cells = max(map(advance, set(texts)), default=0)
        return max(*map(advance, field.heading.split("\n")), min(cells, _WIDEST), 16) + 17

    def sizeHintForRow(self, row: int) -> int:
        return super().sizeHintForRow(row) + 7

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _announce(self) -> None:
        if not self.resetting:
            self.row_chosen.emit(self.current())

    def _arrange(self) -> None:
        current, column = self.current(), self.currentIndex().column()
        selected = {self._key(row) for row in self.selected()}
        scroll = self.verticalScrollBar().value()
        self.resetting = True
        self._model.beginResetModel()
        self._model.fields, self._model.rows = self._fields, self._sorted(self._filtered())
        self._model.alignments = [_RIGHT if self._is_numeric(field) else _LEFT for field in self._fields]
        self._model.endResetModel()
        if selected or current is not None:
            self._reselect(selected, None if current is None else self._key(current), column)
        self.verticalScrollBar().setValue(scroll)
        self.resetting = False

    def _reselect(self, selected: set[object], current: object, column: int) -> None:
        keys = [self._key(row) for row in self.rows]
        selection, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for first, last in spans_of(number for number, key in enumerate(keys) if key in selected):
            selection.select(self._model.index(first, 0), self._model.index(last, len(self._fields) - 1))
        if current in keys:
            self.selectionModel().setCurrentIndex(self._model.index(keys.index(current), column), flag.NoUpdate)
        self.selectionModel().select(selection, flag.ClearAndSelect)

    def _filtered(self) -> list[R]:
        if not self._words:
            return list(self._all)
        texts = [field for field in self._fields if not self._is_numeric(field)]

        def matches(row: R) -> bool:
            text = " ".join([self.keywords(row), *(field.shown(row) for field in texts)]).casefold()
            return all(word in text for word in self._words)

        return list(filter(matches, self._all))

    def _sorted(self, rows: list[R]) -> list[R]:
        header = self.horizontalHeader()
        column = header.sortIndicatorSection()
        header.setSortIndicatorShown(0 <= column < len(self._fields))
        if not header.isSortIndicatorShown():
            return rows
        cells = [(self._fields[column].value(row), row) for row in rows]
        filled = [cell for cell in cells if not _is_missing(cell[0])]
        filled.sort(
            key=lambda cell: (True, cell[0].casefold()) if isinstance(cell[0], str) else (False, cell[0]),
            reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        return [row for _, row in filled] + [row for value, row in cells if _is_missing(value)]

    def _is_numeric(self, field: Field[R]) -> bool:
        values = (value for row in self._all[:_ROWS_MEASURED] if (value := field.value(row)) is not None)
        return field.numeric or not isinstance(next(values, ""), str | bool | date)

    def _measure(self) -> None:
        self._widths = [self.width_for(field, self._all) for field in self._fields]
        self._share_width()

    def _share_width(self) -> None:
        """Spare room goes to the stretching columns, or to all if there are none."""
        stretching = [column for column, field in enumerate(self._model.fields) if field.stretch]
        spare = self.viewport().width() - sum(self._widths)
        sharing = stretching or (range(len(self._widths)) if spare > 0 else [])
        total = sum(self._widths[column] for column in sharing) if self._widths else 0
        for column, width in enumerate(self._widths):
            share = spare * width // total if column in sharing else 0
            self.setColumnWidth(column, max(width + share, min(width, _NARROWEST)))
        if self.wordWrap():
            self.resizeRowsToContents()


def _as_fields(columns: Sequence[Field[R] | ColumnSpec[R]]) -> list[Field[R]]:
    return [column if isinstance(column, Field) else Field.of(column) for column in columns]


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
