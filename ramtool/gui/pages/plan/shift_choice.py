"""A list of shifts to choose from, each with what the edit would cost there."""

import time
from collections.abc import Callable, Sequence

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_whole
from ramtool.gui import theme
from ramtool.gui.pages.plan.editor import EditPreview, PlanEditor
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.plan.tables import shift_table
from ramtool.services.plan.edits import PlanEdit
from ramtool.services.plan.view import PlanShift

_PAUSE_MILLISECONDS, _IDLE_MILLISECONDS = 1, 100
# Of pricing before the rows are first drawn, and between two repaints.
_FIRST_SECONDS, _BATCH_SECONDS = 0.15, 0.04


class ShiftChoice(ResultTable[PlanShift]):
    """The rows on show are priced a few at a time, from the chosen one outwards, so that the window is not held."""

    def __init__(self, editor: PlanEditor, edit_in: Callable[[PlanShift], PlanEdit | None]) -> None:
        super().__init__("Shifts", (), key=lambda shift: shift.id)
        self._editor, self._edit_in = editor, edit_in
        # None for the shift in which nothing would change.
        self.previews: dict[str, EditPreview | None] = {}
        self.placeholder = "No shift has both the window and the crew for this."
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._price_next)

    def offer(self, shifts: Sequence[PlanShift], lines: set[str]) -> None:
        """Stays as near as it can to the shift that was chosen."""
        before, self.previews = self.current() or self._editor.shift, {}
        cost = Field(
            "Change of\ncost (¤)",
            self._change,
            _change_words,
            colour=self._colour,
            tip=lambda shift: preview.sentence if (preview := self.previews.get(shift.id)) else "",
            help="In red, a rule would be broken.",
            numeric=True,
        )
        self.show_rows(shifts, [*shift_table(self._editor.view, shifts, lines).columns, cost])
        wanted = min(self.rows, key=lambda shift: abs(shift.start - before.start), default=None) if before else None
        self.choose(lambda shift: wanted in (None, shift))
        self._price(self.rows, _FIRST_SECONDS)
        self._timer.start(_PAUSE_MILLISECONDS)

    def showEvent(self, event: QShowEvent) -> None:
        """Only now is it known how many rows fit."""
        super().showEvent(event)
        self.executeDelayedItemsLayout()
        self.scrollTo(self.currentIndex(), QAbstractItemView.ScrollHint.PositionAtCenter)

    def needed(self) -> PlanShift:
        if (shift := self.current()) is None:
            raise InputError("Choose a shift.")
        return shift

    def _change(self, shift: PlanShift) -> float | str | None:
        if shift.id not in self.previews:
            return "…"
        preview = self.previews[shift.id]
        return "now" if preview is None else "refused" if preview.refused else preview.cost_change

    def _colour(self, shift: PlanShift) -> str | None:
        preview = self.previews.get(shift.id)
        return theme.colours().bad if preview and not preview.sound else None

    def _price_next(self) -> None:
        last = self.rowAt(self.viewport().height() - 1)
        shown = self.rows[max(0, self.rowAt(0)) : last + 1 if last >= 0 else None]
        priced = self._price(shown, _BATCH_SECONDS)
        if self.isVisible():
            self._timer.start(_PAUSE_MILLISECONDS if priced else _IDLE_MILLISECONDS)

    def _price(self, shifts: Sequence[PlanShift], seconds: float) -> bool:
        """Returns whether any lacked its price."""
        waiting, until = [shift for shift in shifts if shift.id not in self.previews], time.monotonic() + seconds
        if chosen := self.current():
            waiting.sort(key=lambda shift: abs(shift.start - chosen.start))
        for shift in waiting:
            edit = self._edit_in(shift)
            self.previews[shift.id] = self._editor.preview(edit) if edit else None
            self.viewport().update()
            if time.monotonic() > until:
                break
        return bool(waiting)


def _change_words(change: float | str | None) -> str:
    if change is None or isinstance(change, str):
        return change or ""
    return f"{'+' * (round(change) > 0)}{format_whole(change)}"
