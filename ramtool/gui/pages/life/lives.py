"""The lives of a selection, each with the event rows that it comes from."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.life.lives import life_record, lives_table
from ramtool.presentation.life.sentences import LIVES_END_AT_REPLACEMENTS
from ramtool.services.analysis_view import PartView, Selection

_PROMPT = f"{LIVES_END_AT_REPLACEMENTS} Choose a life, or click a point on the probability plot, to see its record."


class LivesPane(QWidget):
    """The table's rows are indexes into the part's lives."""

    def __init__(self, session: Session, use: Callable[[list[int], bool], None]) -> None:
        super().__init__()
        self._session, self._use = session, use
        self._view: PartView | None = None
        self.table: ResultTable[int] = ResultTable("Lives", [], key=lambda life: life)
        self.table.row_chosen.connect(lambda _: self._show_record())
        self.table.row_activated.connect(lambda _: self._open_events())
        self.record = label(_PROMPT, "muted", wrap=True)
        self._buttons = (
            button("Exclude", lambda: use(self.table.selected(), False), tip="Leave the selected lives out of the fit"),
            button("Include", lambda: use(self.table.selected(), True), tip="Put the selected lives back"),
            button("Show source rows", self._open_events, "link", "Open their events on the Data page"),
        )
        fill(self, self.table, self.record, row(*self._buttons[:2], None, self._buttons[2]), grow=self.table)

    def show_lives(self, view: PartView, selection: Selection) -> None:
        if self._view is None or self._view.part != view.part:
            self.table.show_rows([], [])
        self._view, table = view, lives_table(view, selection)
        use = Field[int]("Use", lambda life: not view.lives.excluded[life], edit=lambda life, on: self._use([life], on))
        self.table.show_rows(table.rows, [use, *table.columns])
        self._show_record()

    def choose(self, life: int) -> None:
        if self.table.choose(lambda candidate: candidate == life):
            self.table.scrollTo(self.table.currentIndex(), ResultTable.ScrollHint.PositionAtCenter)

    def _show_record(self) -> None:
        life = self.table.current()
        self.record.setText(_PROMPT if life is None or self._view is None else life_record(self._view, life))
        for each in self._buttons:
            each.setEnabled(life is not None)

    def _open_events(self) -> None:
        if self._view and (events := self._view.events_of(self.table.selected())):
            self._session.show("data", table="events", row_ids=events)
        else:
            self._session.say("No event belongs to this life: the part has run since the start of the record.")
