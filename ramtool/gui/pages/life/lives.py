"""The lives of a selection, each with the event rows that it comes from."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QWidget

from ramtool.gui import theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.history.life_table import NO_EVENT, RUNNING
from ramtool.services.analysis_view import PartView, Selection

_ENDINGS = ("failure", "replaced", "running")
_PROMPT = "Choose a life, or click a point on the probability plot, to see its record."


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
        self._view, lives, rows = view, view.lives, selection.rows
        # Failures first: they are what an analyst looks for among thousands of preventive replacements.
        rows = rows[np.lexsort((lives.time[rows], lives.outcome[rows]))]
        self.table.show_rows(rows.tolist(), self._fields(view))
        self._show_record()

    def choose(self, life: int) -> None:
        if self.table.choose(lambda candidate: candidate == life):
            self.table.scrollTo(self.table.currentIndex(), ResultTable.ScrollHint.PositionAtCenter)

    def _fields(self, view: PartView) -> list[Field[int]]:
        lives, analysis = view.lives, view.analysis

        def ink(life: int) -> str | None:
            return theme.colours().muted if lives.excluded[life] else None

        def event(ids: np.ndarray) -> Callable[[int], int | None]:
            return lambda life: None if ids[life] == NO_EVENT else int(ids[life])

        def plain(event_id: int | None) -> str:
            return "" if event_id is None else str(event_id)

        fields: list[Field[int]] = [
            Field("Use", lambda life: not lives.excluded[life], edit=lambda life, use: self._use([life], use)),
            Field("Life (h)", lambda life: float(lives.time[life]), colour=ink),
            Field("End", lambda life: _ENDINGS[lives.outcome[life]], colour=ink),
            Field("Serial", lambda life: analysis.serials[lives.serial[life]], colour=ink),
            Field("Ended", lambda life: None if lives.outcome[life] == RUNNING else lives.date[life].item().date()),
            Field("Position", lambda life: analysis.positions[lives.position[life]]),
            Field("From event", event(lives.start_event), plain),
            Field("To event", event(lives.end_event), plain),
        ]
        if (lives.count > 1).any():
            fields.insert(5, Field("Parts", lambda life: int(lives.count[life])))
        if lives.entry.any():
            fields.append(Field("Observed from (h)", lambda life: float(lives.entry[life])))
        if lives.estimated.any():
            fields.append(Field("Estimated", lambda life: bool(lives.estimated[life]), help="Its socket is unknown."))
        return fields

    def _show_record(self) -> None:
        life = self.table.current()
        self.record.setText(_PROMPT if life is None or self._view is None else self._view.record(life))
        for each in self._buttons:
            each.setEnabled(life is not None)

    def _open_events(self) -> None:
        if self._view and (events := self._view.events_of(self.table.selected())):
            self._session.show("data", table="events", row_ids=events)
        else:
            self._session.say("No event belongs to this life: the part has run since the start of the record.")
