"""Carries out the page's edits: at once if they are small, else as a job, asking first where that is needed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES, Column
from ramtool.gui import dialogs
from ramtool.gui.pages.data.forms import QuestionForm, RowForm
from ramtool.gui.session import Session
from ramtool.importing.sheet import AUTOMATIC, Ambiguous, ReadOptions
from ramtool.services.editing.browsing import TableQuery, copied_text, export_view
from ramtool.services.editing.deleting import delete_rows, describe_deletion
from ramtool.services.editing.fields import rows_in_words
from ramtool.services.editing.pasting import Paste, pasted_block, write_paste
from ramtool.services.editing.writing import Block, EditResult, is_quick, write_block, write_or_ask

_QUICK_PASTE_CHARACTERS = 20_000
_QUICK_ROWS_READ = 1_000
_MOST_ROWS_COPIED = 200_000


class Editor(QObject):
    about_to_write = Signal()
    # The table, and the `EditResult`.
    written = Signal(str, object)

    def __init__(self, session: Session, page: QWidget) -> None:
        super().__init__(page)
        self._session, self._page = session, page

    def write(self, block: Block) -> None:
        self._write(block.table, write_block, block, is_quick(self._session.project, block))

    def paste(self, paste: Paste) -> None:
        if len(paste.text) <= _QUICK_PASTE_CHARACTERS:
            self.write(pasted_block(self._session.project, paste))
        else:
            self._write(paste.table, write_paste, paste, quick=False)

    def add_row(self, table: str, columns: Sequence[Column], presets: Mapping[str, str]) -> None:
        def add(texts: list[str]) -> None:
            self.write(Block(table, columns, [None], [texts]))

        RowForm(self._page, self._session.project, table, columns, presets, add).open()

    def delete(self, table: str, ids: Sequence[int]) -> None:
        if not ids:
            raise InputError("Select the rows to delete first.")
        deletion = describe_deletion(self._session.project, table, ids)
        lines = [f"Delete {deletion.what}?"]
        if deletion.along:
            lines.append("\n• ".join(["These go too:", *deletion.what_else]))
        lines.append(" ".join([*deletion.remarks, "Edit → Undo brings everything back."]))
        if dialogs.confirm(self._page, "Delete", "\n\n".join(lines), "Delete"):
            self.about_to_write.emit()
            step = partial(delete_rows, self._session.project, table, ids)
            self._run(f"Deleting {deletion.what}", step, partial(self._report, table), deletion.is_quick)

    def copy(self, table: str, columns: Sequence[Column], ids: Sequence[int], *, header: bool) -> None:
        if len(ids) > _MOST_ROWS_COPIED:
            raise InputError(f"At most {_MOST_ROWS_COPIED:,} rows can be copied. Export the table instead.")

        def done(text: str) -> None:
            QApplication.clipboard().setText(text)
            self._session.say(f"Copied {rows_in_words(table, len(ids))}.")

        step = partial(copied_text, self._session.project, table, columns, ids, header=header)
        self._run("Copying", step, done, len(ids) <= _QUICK_ROWS_READ)

    def export(self, view: TableQuery) -> None:
        project = self._session.project
        path = dialogs.save_file(self._page, "Export table", view.table, "Workbook (*.xlsx);;CSV file (*.csv)")
        if path:
            self._run(
                f"Exporting {TABLES[view.table].label.lower()}",
                partial(export_view, project, view, path),
                lambda _: dialogs.say_saved(self._page, path),
                project.count(view.table) <= _QUICK_ROWS_READ // 5,
            )

    def _write(
        self, table: str, write: Callable[..., EditResult], edit: object, quick: bool, options: ReadOptions = AUTOMATIC
    ) -> None:
        def done(outcome: EditResult | Ambiguous) -> None:
            if isinstance(outcome, Ambiguous):
                QuestionForm(self._page, outcome, partial(again, outcome.option)).open()
            else:
                self._report(table, outcome)

        def again(option: str, answer: Any) -> None:
            self._write(table, write, edit, quick, replace(options, **{option: answer}))

        self.about_to_write.emit()
        step = partial(write_or_ask, write, self._session.project, edit, options)
        self._run(f"Editing {TABLES[table].label.lower()}", step, done, quick)

    def _run(self, title: str, step: Callable[..., Any], done: Callable[[Any], object], quick: bool) -> None:
        session = self._session
        session.notify()
        if quick:
            done(step())
        elif session.jobs.busy:
            # Left waiting, it would change the project long after the user has moved on.
            raise InputError(f"{session.jobs.title} is still running. Try again when it has finished, or cancel it.")
        else:
            session.run(title, step, on_done=done)

    def _report(self, table: str, outcome: EditResult) -> None:
        self._session.say(outcome.summary)
        self.written.emit(table, outcome)
