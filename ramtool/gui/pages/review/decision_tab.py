"""What the tabs of tasks and of candidates share: a list to narrow, and the analyst's decisions on its rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QPushButton, QWidget

from ramtool.core.formatting import pluralise
from ramtool.gui import dialogs
from ramtool.gui.pages.review.fields import field_of
from ramtool.gui.pages.review.signing import WhyBox, ask_why
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, search_box, set_choices
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.tables import ColumnSpec
from ramtool.services.review.decisions import DecidedTask
from ramtool.services.review.results import Review
from ramtool.services.review.staleness import check_current

R = TypeVar("R")


class DecisionTab(QWidget, Generic[R]):
    """A subclass lays the widgets out, and says how to search, show and give an interval to its rows."""

    def __init__(
        self, session: Session, name: str, noun: str, views: Mapping[str, Callable[[R], bool]], key: Callable[[R], str]
    ) -> None:
        super().__init__()
        self.session, self.review = session, Review("", ())
        self._noun, self._views, self._key = noun, views, key
        self._rows: list[R] = []
        self._columns: dict[str, Field[R]] = {}
        self._widths: dict[str, int] = {}
        self._keys: list[str] = []
        self._optional: Sequence[str] = ()
        self.table = ResultTable[R](name, [], key=key)
        triggers = QAbstractItemView.EditTrigger
        self.table.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed)
        self.table.row_chosen.connect(self.show_detail)
        self.table.selectionModel().selectionChanged.connect(self.enable_buttons)
        self.search = search_box(f"Find a {noun} or part", lambda _: self._list())
        self.view = choice(f"{noun.capitalize()}s to show", {name: name for name in views}, self._list)
        self.progress, self.why = ElidedLabel(role="muted"), WhyBox(session)
        # They give way on a narrow screen.
        for box in (self.search, self.why):
            box.setMinimumWidth(110)
            box.setMaximumWidth(190)

    def searched_text(self, row: R) -> str:
        raise NotImplementedError

    def show_detail(self, row: R | None) -> None:
        raise NotImplementedError

    def enable_buttons(self) -> None:
        raise NotImplementedError

    def set_interval(self, rows: list[R], text: str) -> None:
        """Take what the analyst has typed; an empty text withdraws the decision."""
        raise NotImplementedError

    def add_decision(self, text: str, key: str, decide: Callable[[list[R]], object], tip: str) -> QPushButton:
        """A button for the selected rows, which is also in the table's menu and on a key."""
        widget = button(text, lambda: decide(self.table.selected()), tip=f"{tip} Key: {key}")
        self.table.add_action(text, widget.click, key)
        return widget

    def ask_interval(self, rows: list[R], subject: str, start: float | None) -> None:
        if not self.session.attempt(lambda: check_current(self.session.project, self.review)):
            return
        subject = subject if len(rows) == 1 else pluralise(len(rows), self._noun)
        prompt = f"The interval of {subject} in operating hours, as '6 weeks' or '9 months', or 'failure' for none:"
        self.open_question(rows, prompt, "failure" if start is None else f"{start:.10g}")

    def open_question(self, rows: list[R], prompt: str, start: str) -> None:
        if text := dialogs.ask_text(self, "Interval", prompt, start):
            self.set_interval(rows, text)

    def add_why(self, tasks_of: Callable[[list[R]], list[DecidedTask]]) -> QPushButton:
        def ask(rows: list[R]) -> None:
            ask_why(self, self.session, self.review, tasks_of(rows))

        return self.add_decision("Why…", "W", ask, "Give the selected decisions a reason, or change it.")

    def show_rows(self, rows: list[R], columns: Sequence[ColumnSpec[R]], optional: Sequence[str] = ()) -> None:
        """The columns with the `optional` keys give way, the first first, where the others would be cut off."""
        self._rows, self._optional = rows, optional
        self._columns = {column.key: self._field(column) for column in columns}
        self._widths = {key: self.table.width_for(field, rows) for key, field in self._columns.items()}
        self._keys = self._fitting_keys()
        self._list([self._columns[key] for key in self._keys])

    def resizeEvent(self, event: QResizeEvent) -> None:
        if (keys := self._fitting_keys()) != self._keys:
            self._keys = keys
            self._list([self._columns[key] for key in keys])

    def _fitting_keys(self) -> list[str]:
        widths = dict(self._widths)
        room = self.width() - self.table.verticalScrollBar().sizeHint().width() - 2 * self.table.frameWidth()
        for key in self._optional:
            if sum(widths.values()) > room:
                widths.pop(key, None)
        return list(widths)

    def reveal(self, key: str) -> None:
        if all(self._key(row) != key for row in self.table.rows):
            self.search.clear()
            set_choices(self.view, {name: name for name in self._views}, None)
            self._list()
        self.table.choose(lambda row: self._key(row) == key)
        self.table.setFocus()

    def _field(self, column: ColumnSpec[R]) -> Field[R]:
        if column.key == "interval":
            return field_of(column, edit=lambda row, text: self.set_interval([row], text))
        return field_of(column)

    def _list(self, fields: list[Field[R]] | None = None) -> None:
        """When a decision takes the current row off the list, the next one takes its place."""
        place, words = self.table.currentIndex().row(), self.search.text().casefold().split()
        shown = filter(self._views[self.view.currentData()], self._rows)
        found = (row for row in shown if all(word in self.searched_text(row).casefold() for word in words))
        self.table.show_rows(found, fields)
        if self.table.current() is None and self.table.rows:
            follower = self.table.rows[place if 0 <= place < len(self.table.rows) and not words else 0]
            self.table.choose(lambda row: row is follower)
        else:
            self.show_detail(self.table.current())
        self.enable_buttons()
