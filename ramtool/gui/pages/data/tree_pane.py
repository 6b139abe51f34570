"""The bill of materials as a tree that can be edited."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeySequence, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QTreeWidget, QTreeWidgetItem, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.spreadsheet import delimited_text
from ramtool.domain.tables import POSITION_SEPARATOR, TABLES, topics_of
from ramtool.gui.pages.data.editor import Editor
from ramtool.gui.pages.data.model import CellEditors
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, rich, search_box
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table_view import Index
from ramtool.services.editing.assemblies import Node, bom_tree
from ramtool.services.editing.browsing import TableQuery
from ramtool.services.editing.fields import Row, as_shown, as_typed, rows_in_words, suggestions
from ramtool.services.editing.pasting import Paste
from ramtool.services.editing.writing import Block, EditResult, renamed_node
from ramtool.services.project import Snapshot

_BOM = TABLES["bom"]
_TITLES = {"Position": 340, "Part": 130, "Description": 260, "Quantity": 90, "Failure cost": 140, "Tasks": 120}
_EDITED = {1: _BOM.column("part"), 3: _BOM.column("quantity"), 4: _BOM.column("failure_cost")}
_NUMERIC = (3, 4)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# A search with more matches than this leaves the branches closed.
_MOST_OPENED = 200


class _Item(QTreeWidgetItem):
    def __init__(self, node: Node) -> None:
        super().__init__(_texts(node))
        self.node = node
        self.setFlags(self.flags() | Qt.ItemFlag.ItemIsEditable)
        self.setToolTip(0, rich(node.path))
        for place in _NUMERIC:
            self.setTextAlignment(place, _RIGHT)
        if node.children:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)


class _Editors(CellEditors):
    """Edits the stored value rather than the text on show, and leaves it to the project to change the tree."""

    typed = Signal(object, int, str)

    def __init__(self, suggest: Any, tree: QTreeWidget) -> None:
        super().__init__(suggest, tree)
        self._tree = tree

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> Any:
        editable = index.column() == 0 or (self._node(index).row and index.column() in _EDITED)
        return super().createEditor(parent, option, index) if editable else None

    def sizeHint(self, option: Any, index: Index) -> QSize:
        return QSize(super().sizeHint(option, index).width(), self._tree.fontMetrics().height() + 7)

    def setEditorData(self, editor: Any, index: Index) -> None:
        editor.setText(self._stored(index))

    def setModelData(self, editor: Any, model: Any, index: Index) -> None:
        if editor.text() != self._stored(index):
            self.typed.emit(self._node(index), index.column(), editor.text())

    def _node(self, index: Index) -> Node:
        return self._tree.itemFromIndex(index).node  # type: ignore[attr-defined]

    def _stored(self, index: Index) -> str:
        node = self._node(index)
        return as_typed(node.row[_EDITED[index.column()].name]) if node.row and index.column() else node.name


class TreePane(QWidget):
    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self._revision: Snapshot | None = None
        self._roots: list[Node] = []
        self._open: set[object] = set()
        self._wanted: object = None
        self._typing = QTimer(self, singleShot=True, interval=200)
        self.search = search_box("Search the tree", lambda _: self._typing.start())
        self.search.setFixedWidth(260)
        self.tally = ElidedLabel(role="muted")
        self.tree = self._make_tree()
        actions = (
            ("Add…", self.add, "Ins", "Add a part to the selected assembly"),
            ("Paste rows", self.paste, QKeySequence.StandardKey.Paste, "Add position, part, quantity and failure cost"),
            ("Delete…", self.delete, QKeySequence.StandardKey.Delete, "Delete the selected parts and assemblies"),
            ("Export…", self.export, "", "Save the rows on show as a workbook or CSV file"),
        )
        for text, slot, shortcut, _ in (("Copy", self.copy, QKeySequence.StandardKey.Copy, ""), *actions):
            action = QAction(text, self.tree, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
            action.setShortcut(shortcut)
            action.triggered.connect(lambda _=False, slot=slot: session.attempt(slot))
            self.tree.addAction(action)
        buttons = (button(text, partial(session.attempt, slot), tip=tip) for text, slot, _, tip in actions)
        fill(self, row(self.search, self.tally, *buttons, grow=self.tally), self.tree, grow=self.tree)
        self._typing.timeout.connect(self._rebuild)
        editor.written.connect(self._follow_edit)

    @property
    def is_loading(self) -> bool:
        return self._typing.isActive()

    def refresh(self) -> None:
        for place, column in _EDITED.items():
            self.tree.headerItem().setText(place, column.title)
        revision = self._session.project.snapshot(*topics_of("machines", "parts", "bom", "tasks", "task_parts"))
        if revision != self._revision:
            self._revision = revision
            self._rebuild()

    def showEvent(self, event: QShowEvent) -> None:
        if self._session.has_project:
            self.refresh()

    def add(self) -> None:
        machine, path = self._assembly() or ("", "")
        self._editor.add_row("bom", _BOM.columns, {"machine": machine, "position": path and path + POSITION_SEPARATOR})

    def paste(self) -> None:
        under = self._assembly()
        columns = _BOM.columns[1:] if under else _BOM.columns
        self._editor.paste(Paste("bom", QApplication.clipboard().text(), columns, under=under))

    def copy(self) -> None:
        """Positions are copied from the selected name down, so that they can be pasted under another assembly."""
        lines = {
            cells["id"]: [cells["position"].removeprefix(node.parent_path).removeprefix(POSITION_SEPARATOR)]
            + [cells[column.name] for column in _EDITED.values()]
            for node in sorted(self._selected(), key=lambda node: -len(node.path))
            for cells in node.rows()
        }
        QApplication.clipboard().setText(delimited_text(cells for _, cells in sorted(lines.items())))

    def delete(self) -> None:
        nodes = self._selected()
        ids = _ids(nodes)
        if nodes and not ids:
            raise InputError("This machine has no positions. To delete the machine itself, go to Machines.")
        self._editor.delete("bom", ids)

    def export(self) -> None:
        self._editor.export(TableQuery("bom", _BOM.columns, only_ids=tuple(_ids(self._roots))))

    def _make_tree(self) -> QTreeWidget:
        tree = QTreeWidget()
        tree.export = lambda: self._session.attempt(self.export)  # type: ignore[attr-defined]
        tree.setAccessibleName("Bill of materials as a tree")
        tree.setHeaderLabels(list(_TITLES))
        for place, width in enumerate(_TITLES.values()):
            tree.setColumnWidth(place, width)
        for place in _NUMERIC:
            tree.headerItem().setTextAlignment(place, _RIGHT)
        for place, column in _EDITED.items():
            tree.headerItem().setToolTip(place, rich(column.meaning))
        tree.setUniformRowHeights(True)
        tree.setAlternatingRowColors(True)
        tree.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        header = tree.header()
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(lambda: self._rebuild())
        editors = _Editors(self._suggest, tree)
        editors.typed.connect(self._write, Qt.ConnectionType.QueuedConnection)
        tree.setItemDelegate(editors)
        tree.itemExpanded.connect(self._expand)
        tree.itemCollapsed.connect(lambda item: self._open.discard(item.node.key))
        return tree

    def _rebuild(self) -> None:
        if not self._session.has_project:
            return
        tree, search = self.tree, self.search.text().strip()
        current, column, scroll = self._current(), tree.currentColumn(), tree.verticalScrollBar().value()
        self._roots = bom_tree(self._session.project, search)
        shown, total = len(_ids(self._roots)), self._session.project.count("bom")
        wanted, self._wanted = self._wanted or (current.key if current else None), None
        if not self._open:
            self._open = {root.key for root in self._roots[:1]}
        tree.clear()
        tree.addTopLevelItems([_Item(node) for node in self._sorted(self._roots)])
        found = None
        for item in self._items(tree.invisibleRootItem()):
            node = item.node
            holds_wanted = isinstance(wanted, int) and any(cells["id"] == wanted for cells in node.rows())
            if node.children and (node.key in self._open or holds_wanted or (search and shown <= _MOST_OPENED)):
                item.setExpanded(True)
            found = item if node.key == wanted else found
        tree.doItemsLayout()
        tree.verticalScrollBar().setValue(scroll)
        if found:
            tree.setCurrentItem(found, max(column, 0))
        self.tally.setText(f"{shown:,} of " * bool(search) + rows_in_words("bom", total))

    def _items(self, parent: QTreeWidgetItem) -> Iterator[_Item]:
        """Each item before its children, which exist once it has been expanded."""
        for number in range(parent.childCount()):
            item = parent.child(number)
            assert isinstance(item, _Item)
            yield item
            yield from self._items(item)

    def _expand(self, item: _Item) -> None:
        if not self.search.text().strip():
            self._open.add(item.node.key)
        if not item.childCount():
            item.addChildren([_Item(node) for node in self._sorted(item.node.children)])

    def _sorted(self, nodes: list[Node]) -> list[Node]:
        header = self.tree.header()
        place = header.sortIndicatorSection()
        if not 0 <= place < len(_TITLES):
            return nodes

        def key(node: Node) -> Any:
            return (
                (node.row or {}).get(_EDITED[place].name) or 0 if place in _NUMERIC else _texts(node)[place].casefold()
            )

        return sorted(nodes, key=key, reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder)

    def _current(self) -> Node | None:
        item = self.tree.currentItem()
        return item.node if isinstance(item, _Item) else None

    def _selected(self) -> list[Node]:
        return [item.node for item in self.tree.selectedItems() if isinstance(item, _Item)]

    def _assembly(self) -> tuple[str, str] | None:
        """The selected machine or assembly, or the one that holds the selected part."""
        node = self._current()
        return (node.machine, node.parent_path if node.row else node.path) if node else None

    def _suggest(self, index: Index) -> list[str]:
        column = _EDITED.get(index.column())
        return suggestions(self._session.project, column) if column else []

    def _write(self, node: Node, place: int, text: str) -> None:
        def write() -> None:
            if node.row and place:
                self._editor.write(Block("bom", [_EDITED[place]], [node.row["id"]], [[text]]))
            else:
                block = renamed_node(self._session.project, node, text)
                # Its key changes with its name, so a row below it keeps the branch open.
                self._wanted = next((cells["id"] for cells in node.rows()), None)
                self._editor.write(block)

        self._session.attempt(write)

    def _follow_edit(self, table: str, outcome: EditResult) -> None:
        if table == "bom" and outcome.added:
            self._wanted = outcome.added[0]


def _ids(nodes: list[Node]) -> list[int]:
    return sorted({cells["id"] for node in nodes for cells in node.rows()})


def _texts(node: Node) -> list[str]:
    cells: Row | None = node.row
    if cells is None:
        size = pluralise(sum(1 for _ in node.rows()), "position")
        return [node.name, "", f"{node.description}, {size}" if node.description else size, "", "", ""]
    part, quantity, cost = (as_shown(cells[column.name], column) for column in _EDITED.values())
    return [node.name, part, node.description, quantity, cost, ", ".join(node.tasks)]
