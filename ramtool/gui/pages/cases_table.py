"""The pane in which a case's table is typed in, or values are typed over a line's."""

from collections.abc import Callable, Collection
from typing import Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

from ramtool.core.formatting import number
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, search_box
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.services.cases.columns import InputColumn
from ramtool.services.cases.table import NamedRows, RecordEditor

_PASTE = "From a spreadsheet: under these headings, in any order; or without headings, in this order"
_DIGITS = 5


class RecordPane(QWidget):
    """The rows of `table` are the records' names."""

    def __init__(self, session: Session, name: str, *own_buttons: QWidget) -> None:
        super().__init__()
        self._session = session
        self._editor: RecordEditor[Any] | None = None
        self._rows: NamedRows = {}
        # The names before a change made here, so that a row that it adds or renames becomes the current one.
        self._names_before: Collection[str] | None = None
        self.table: ResultTable[str] = ResultTable(name, [], key=str)
        self.table.add_action("Paste rows", self._paste, QKeySequence.StandardKey.Paste)
        self._remove_action = self.table.add_action("Remove rows", self._remove, QKeySequence.StandardKey.Delete)
        self._add_button = button("Add", lambda: self._change(RecordEditor.add), tip="Add a row to type over")
        self._remove_button = button("Remove", self._remove, tip="Remove the selected rows")
        self._hint = ElidedLabel(role="muted")
        search = search_box("Find a row", self.table.set_filter)
        search.setFixedWidth(190)
        buttons = (self._add_button, button("Paste rows", self._paste, tip=_PASTE), self._remove_button, *own_buttons)
        fill(self, row(*buttons, self._hint, search, grow=self._hint), self.table, grow=self.table)

    def show_records(self, editor: RecordEditor[Any], hint: str = "") -> None:
        self._editor, self._rows, typed_in = editor, editor.rows(), editor.table.without is not None
        for control in (self._add_button, self._remove_button, self._remove_action):
            control.setVisible(typed_in)
        self._hint.setText(hint or "Double-click a cell to edit it.")
        self.table.placeholder = "Press Add and type over the new row, or paste rows from a spreadsheet." * typed_in
        self.table.show_rows(self._rows, [self._field(column, self._rows) for column in editor.table.columns])
        before, self._names_before = self._names_before, None
        if before is None or not self.table.choose(lambda name: name not in before):
            self.table.keep_a_row()

    def _field(self, column: InputColumn, rows: NamedRows) -> Field[str]:
        def edit(name: str, text: str) -> None:
            self._change(lambda editor: editor.type_cell(name, column.key, text))

        is_text = column.kind == "text"
        return Field(
            _two_lines(column.title),
            lambda name: column.shown(rows[name].get(column.key)),
            None if is_text else lambda value: "" if value is None else number(value, _DIGITS),
            stretch=is_text and column.empty == "",
            help=column.help,
            numeric=not is_text,
            edit=edit if column.access == "editable" else None,
        )

    def _paste(self) -> None:
        self._change(lambda editor: editor.paste(QApplication.clipboard().text()))

    def _remove(self) -> None:
        self._change(lambda editor: editor.remove(set(self.table.selected())))

    def _change(self, change: Callable[[RecordEditor[Any]], object]) -> None:
        if editor := self._editor:
            self._names_before = self._rows
            self._session.edit(lambda _: change(editor))


def _two_lines(title: str) -> str:
    """Broken at the space that leaves the longer line shortest."""
    spaces = [at for at, letter in enumerate(title) if letter == " " and "(" not in title[:at]]
    at = min(spaces, key=lambda at: max(at, len(title) - at), default=0)
    return f"{title[:at]}\n{title[at + 1 :]}" if at else title
