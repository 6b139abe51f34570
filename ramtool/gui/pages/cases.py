"""The choice among a page's typed-in cases, with the menu that adds, opens, saves and deletes them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from ramtool.core.documents import write_document
from ramtool.gui import dialogs
from ramtool.gui.preferences import preferences
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import choice, rich, set_choices
from ramtool.gui.widgets.layout import fill
from ramtool.services.cases import Cases, example_path

T = TypeVar("T")

_PROBLEM_FILES = "Problem file (*.json)"


class CasePicker(QWidget, Generic[T]):
    """Chooses among a project's cases, with a menu to add, save and delete them. `name` is "" when none is chosen."""

    def __init__(
        self,
        session: Session,
        page: str,
        cases: Cases[T],
        blank: T,
        read: Callable[[Path], tuple[str, T, tuple[str, ...]]],
        problem: Callable[[], object],
    ) -> None:
        """`read` turns a problem file into a case, and `problem` gives what is to be saved as one."""
        super().__init__()
        self._session, self._page, self._cases = session, page, cases
        self._blank, self._read, self._problem = blank, read, problem
        self.name = str(preferences().value(f"cases/{page}", ""))
        self._first = ""
        self.box = choice("Inputs", changed=lambda: self.select(self.box.currentData()))
        self.menu = QMenu(self)
        for text, action in (
            ("New…", self.new),
            ("Open problem file…", self.open_file),
            ("Save as problem file…", self.save_file),
            ("Delete", self.delete),
        ):
            self._delete = self.menu.addAction(text, partial(session.attempt, action))
        more = QPushButton("Cases")
        more.setMenu(self.menu)
        fill(self, self.box, more, across=True)

    def list_cases(self, first: str = "") -> bool:
        """Fill the list, headed by `first` if there is something else to choose than a case. False if it is empty.

        A change of `first`, as when the user picks another line, chooses it.
        """
        if first and self._first not in ("", first):
            self.name = ""
        self._first = first
        options = ({"": first} if first else {}) | {name: name for name in self._cases.names(self._session.project)}
        self.name = self.name if self.name in options else next(iter(options), "")
        set_choices(self.box, options, self.name)
        self.box.setToolTip(rich(options.get(self.name, "")))
        self._delete.setEnabled(bool(self.name))
        return bool(options)

    def select(self, name: str) -> None:
        self.name = name
        preferences().setValue(f"cases/{self._page}", name)
        self._session.notify()

    def new(self) -> None:
        if (name := dialogs.ask_text(self, f"New {self._cases.noun}", "Its name:")) is not None:
            self.select(self._cases.add(self._session.project, name, self._blank))

    def open_example(self, name: str) -> None:
        self._add_file(example_path(self._page, name))

    def open_file(self) -> None:
        if path := dialogs.open_file(self, "Open problem file", _PROBLEM_FILES):
            self._add_file(path)

    def save_file(self) -> None:
        problem = self._problem()
        if path := dialogs.save_file(self, "Save as problem file", self.box.currentText(), _PROBLEM_FILES):
            write_document(path, problem)

    def delete(self) -> None:
        self._cases.delete(self._session.project, self.name)
        self._session.say(f"Deleted '{self.name}'. Edit → Undo brings it back.")
        self._session.notify()

    def _add_file(self, path: Path) -> None:
        title, case, notices = self._read(path)
        self.select(self._cases.add(self._session.project, title, case))
        if notices:
            dialogs.tell(self, "Problem file", "\n".join(notices))
