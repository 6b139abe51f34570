"""What every table has, whatever its model: the look, Copy and Export."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QItemSelectionRange, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from ramtool.core.spreadsheet import Worksheet, delimited_text, write_sheet
from ramtool.gui import dialogs

Index = QModelIndex | QPersistentModelIndex

# A model gives a cell's unformatted value in this role, for copying and export.
VALUE_ROLE = int(Qt.ItemDataRole.UserRole)


class TableView(QTableView):
    """A view of any model, with Copy and Export. Add actions to it to extend its context menu."""

    _rows_high = _fewest_rows = 0

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        # Shown in place of the rows when there are none.
        self.placeholder = "Nothing to list."
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.add_action("Copy", self.copy, QKeySequence.StandardKey.Copy)
        self.add_action("Export table…", self.export)

    def add_action(self, text: str, slot: Callable[[], object], shortcut: Any = None) -> QAction:
        action = QAction(text, self)
        if shortcut is not None:
            action.setShortcut(shortcut)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: slot())
        self.addAction(action)
        return action

    def copy(self) -> None:
        """Copy the selected cells; or all, if none is selected. Whole rows get their header."""
        rows = self.selected_rows()
        columns = sorted({column for each in self._ranges() for column in range(each.left(), each.right() + 1)})
        if not rows:
            rows, columns = list(range(self.model().rowCount())), list(range(self.model().columnCount()))
        header = [self.header()] if len(columns) == self.model().columnCount() else []
        QApplication.clipboard().setText(delimited_text([*header, *self._values(rows, columns)]))

    def export(self) -> None:
        name = self.accessibleName()
        path = dialogs.save_file(self, "Export table", name, "Workbook (*.xlsx);;CSV file (*.csv)")
        if path is None:
            return
        rows = self._values(range(self.model().rowCount()), range(self.model().columnCount()))
        write_sheet(path, Worksheet(name, self.header(), rows))
        dialogs.say_saved(self, path)

    def fit_rows(self, rows: int, fewest: int = 0) -> None:
        """Be exactly as high as this many rows; where room is short, down to the `fewest`."""
        self._rows_high, self._fewest_rows = rows, fewest or rows
        self.updateGeometries()

    def updateGeometries(self) -> None:
        super().updateGeometries()
        # The header's height is known only once it is styled, and changes with its titles.
        if self._rows_high:
            row = self.verticalHeader().defaultSectionSize()
            bar = self.horizontalScrollBar()
            margins = (
                self.viewportMargins().top() + 2 * self.frameWidth() + bar.sizeHint().height() * bool(bar.maximum())
            )
            self.setMaximumHeight(self._rows_high * row + margins + 1)
            self.setMinimumHeight(self._fewest_rows * row + margins + 1)

    def selected_rows(self) -> list[int]:
        return sorted({row for each in self._ranges() for row in range(each.top(), each.bottom() + 1)})

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.model() and not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(16, 0, -16, 0), flags, self.placeholder)

    def header(self) -> list[str]:
        model = self.model()
        titles = (model.headerData(column, Qt.Orientation.Horizontal) for column in range(model.columnCount()))
        return [" ".join(str(title).split()) for title in titles]

    def _ranges(self) -> list[QItemSelectionRange]:
        return list(self.selectionModel().selection())  # type: ignore[call-overload]

    def _values(self, rows: Iterable[int], columns: Sequence[int]) -> Iterable[list[object]]:
        model = self.model()
        return ([model.data(model.index(row, column), VALUE_ROLE) for column in columns] for row in rows)
