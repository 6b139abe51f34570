"""The disassembly matrix as a grid of ticks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem

from ramtool.gui import theme
from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label, rich
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.table_view import VALUE_ROLE, Index, TableView
from ramtool.policies.condition_based.system import WearSystem

_ROOT = QModelIndex()
_CELL_PIXELS = 34
_ADVICE = "A tick says that the column's component must come off to replace the row's. Click a box to change it."
_PROPOSAL = (
    "Replace the matrix with one from the components' positions: an item is reached through the assemblies that "
    "contain it, and the items of one innermost assembly come apart together."
)


class _Grid(QAbstractTableModel):
    """The first column names the row's component, so that an export has both sets of names."""

    def __init__(self, tick: Callable[[int, int, bool], None]) -> None:
        super().__init__()
        self._tick = tick
        self._names: list[str] = []
        self._ticks = np.zeros((0, 0), dtype=bool)

    def show(self, system: WearSystem) -> None:
        names = [component.name for component in system.components]
        if names != self._names:
            self.beginResetModel()
            self._names, self._ticks = names, system.matrix
            self.endResetModel()
        elif names:
            self._ticks = system.matrix
            self.dataChanged.emit(self.index(0, 0), self.index(len(names) - 1, len(names)))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._names)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._names) + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.DisplayRole:
            return str(section) if section else "To replace"
        return rich(self._names[section - 1]) if role == Qt.ItemDataRole.ToolTipRole and section else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        target, other = index.row(), index.column() - 1
        if other < 0:
            return f"{target + 1}  {self._names[target]}" if role in (Qt.ItemDataRole.DisplayRole, VALUE_ROLE) else None
        ticked = bool(self._ticks[target, other])
        if role == Qt.ItemDataRole.CheckStateRole:
            return Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
        if role == Qt.ItemDataRole.BackgroundRole and ticked:
            return theme.faded(theme.GREY if target == other else theme.BLUE, 0.35)
        if role == Qt.ItemDataRole.ToolTipRole:
            return rich(
                f"To replace {self._names[target]}, {self._names[other]} {'comes off' if ticked else 'stays on'}"
            )
        return int(ticked) if role == VALUE_ROLE else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        fixed = index.column() in (0, index.row() + 1)
        return super().flags(index) if fixed else super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self._tick(index.row(), index.column() - 1, Qt.CheckState(value) == Qt.CheckState.Checked)
        return True


class _Shading(QStyledItemDelegate):
    """The theme's style sheet would paint over a cell's background."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if shade := index.data(Qt.ItemDataRole.BackgroundRole):
            painter.fillRect(option.rect, shade)


class MatrixPane:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._view: PredictiveView | None = None
        self._grid = _Grid(self._tick)
        self.table = TableView("Disassembly matrix")
        self.table.setModel(self._grid)
        self.table.setItemDelegate(_Shading(self.table))
        self.table.setShowGrid(True)
        header = self.table.horizontalHeader()
        header.setMinimumSectionSize(_CELL_PIXELS)
        header.setDefaultSectionSize(_CELL_PIXELS)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        propose = button("Propose from the BOM tree", self._propose, tip=_PROPOSAL)
        self.widget = column(row(propose, label(_ADVICE, "muted"), None), self.table, grow=self.table)

    def fill(self, view: PredictiveView) -> None:
        self._view = view
        self._grid.show(view.case.system)
        self.table.setColumnWidth(0, 240)

    def _tick(self, target: int, other: int, comes_off: bool) -> None:
        if view := self._view:
            self._session.edit(lambda _: view.editor.set_in_path(target, other, comes_off))

    def _propose(self) -> None:
        if view := self._view:
            self._session.edit(lambda _: view.editor.propose_matrix())
