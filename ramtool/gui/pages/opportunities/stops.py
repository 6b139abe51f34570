"""The stops that happen anyway, what to do in each, and rolling the plan forward."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from PySide6.QtGui import QKeySequence

from ramtool.core.options import option
from ramtool.gui.pages.cases import number_field
from ramtool.gui.pages.opportunities.timeline import StopStrip
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.importing.parse_input import typed_number
from ramtool.presentation.opportunities import sentences
from ramtool.scheduling.opportunistic.plan import PlannedOperation, WorkPackage
from ramtool.services.opportunities.editing import TypedOpportunity, typed_date

_SOON = timedelta(weeks=4)


@dataclass(frozen=True)
class _OnLine:
    duration: float = option(15.0, "The line stands for", unit="h", help="Hours of its working time.")
    start: datetime = option(datetime(2000, 1, 1), "on")
    roll_to: datetime = option(datetime(2000, 1, 1), "Follow the plan until")


@dataclass(frozen=True)
class _InCase:
    duration: float = option(15.0, "The system stands for")
    start: float = option(100.0, "at time", minimum=-1e12)
    roll_to: float = option(60.0, "Follow the plan until time", minimum=-1e12)


class StopsPane:
    def __init__(self, session: Session, solve: Callable[[], None]) -> None:
        self._session, self._solve = session, solve
        self._view: OpportunitiesView | None = None
        self._planned: dict[TypedOpportunity, int] = {}
        self._added: TypedOpportunity | None = None
        self._start: datetime | float | None = None
        # By whether they are for a line.
        blanks: dict[bool, Any] = {True: _OnLine(), False: _InCase()}
        self.entry = {key: SettingsForm(blank, ("duration", "start"), inline=True) for key, blank in blanks.items()}
        self.roll = {key: SettingsForm(blank, ("roll_to",), inline=True) for key, blank in blanks.items()}
        # Side by side they would widen the window, so each stays hidden until it is the one that is needed.
        for form in (*self.entry.values(), *self.roll.values()):
            form.hide()
        self._strip = StopStrip()
        self.table: ResultTable[TypedOpportunity] = ResultTable("Opportunities", [], key=lambda stop: stop.start)
        self.table.row_chosen.connect(self._show_advice)
        self.table.add_action("Remove", self._remove, QKeySequence.StandardKey.Delete)
        self.table.placeholder = "No stop yet. Enter its length and date above."
        self.advice = label(role="heading", wrap=True)
        self.operations: ResultTable[PlannedOperation] = ResultTable("Work in the opportunity", [])
        add = button("Add and re-plan", self._add, "primary")
        self._remove_button = button("Remove", self._remove, tip="Remove the selected opportunities")
        self._roll_button = button(
            "Roll forward", self._roll_forward, tip="Take the stops until then as done, move the ages on, and re-plan"
        )
        panes = splitter("opportunities/strip", [self.table, self._strip.widget], [1, 1], vertical=True)
        left = column(
            row(*self.entry.values(), add, None),
            panes,
            row(*self.roll.values(), self._roll_button, None, self._remove_button),
            grow=panes,
        )
        right = column(self.advice, self.operations, grow=self.operations)
        self.widget = splitter("opportunities/stops", [left, right], [11, 10])

    def fill(self, view: OpportunitiesView) -> None:
        self._view = view
        for is_line in (True, False):
            self.entry[is_line].setVisible(is_line == view.is_line)
            self.roll[is_line].setVisible(is_line == view.is_line)
        self._suggest_times(view)
        self._strip.fill(view)
        stops = view.editor.stops()
        self._planned = {stop: index for stop in stops if (index := _index_in_plan(view, stop)) is not None}
        self.table.show_rows(stops, self._fields(view))
        if not (self._added and self.table.choose(lambda stop: stop == self._added)) and not self.table.current():
            self.table.choose()
        self._added = None
        self._remove_button.setEnabled(bool(stops))
        self._roll_button.setEnabled(view.result is not None)
        self._show_advice()

    def _suggest_times(self, view: OpportunitiesView) -> None:
        """When the plan's start has moved, so that the boxes never offer a time in the past."""
        if (start := view.editor.start) == self._start:
            return
        self._start = start
        for form in (self.entry[view.is_line], self.roll[view.is_line]):
            typed = form.value()
            if isinstance(start, datetime):
                form.set_value(replace(typed, start=start + _SOON, roll_to=start + _SOON))
            else:
                form.set_value(replace(typed, start=max(typed.start, start), roll_to=max(typed.roll_to, start)))

    def _fields(self, view: OpportunitiesView) -> list[Field[TypedOpportunity]]:
        def done(stop: TypedOpportunity, value: Callable[[WorkPackage], float]) -> float | None:
            if view.plan is None or stop not in self._planned:
                return None
            group = view.plan.group_in(self._planned[stop])
            return value(group) if group else 0

        def edit_start(stop: TypedOpportunity, text: str) -> None:
            self._session.edit(
                lambda _: self._change(
                    stop, start=typed_date(text, "Start") if view.is_line else typed_number(text, "Start")
                )
            )

        def edit_name(stop: TypedOpportunity, text: str) -> None:
            self._session.edit(lambda _: self._change(stop, name=text.strip()))

        return [
            Field("Start", lambda stop: stop.start, view.moment_text, edit=edit_start),
            number_field(
                self._session,
                f"Length{view.unit}",
                lambda stop: stop.duration,
                lambda stop, length: self._change(stop, duration=length),
            ),
            Field(f"Used{view.unit}", lambda stop: done(stop, lambda group: group.duration)),
            Field("Operations", lambda stop: done(stop, lambda group: len(group.operations))),
            Field("Saving", lambda stop: done(stop, lambda group: group.saving), view.cost_text),
            Field("Reason", lambda stop: stop.name, stretch=True, edit=edit_name, help="Your own note."),
        ]

    def _show_advice(self) -> None:
        view, stop, group = self._view, self.table.current(), None
        assert view is not None
        if stop is None:
            self.advice.setText("What to do in the stop")
        elif stop.start < self._start:
            self.advice.setText("This stop is before the start of the plan, and is left out. You can remove it.")
        elif view.result is None or stop not in self._planned:
            self.advice.setText("Re-plan to see what to do in this stop.")
        else:
            self.advice.setText(sentences.stop_advice(view.result, self._planned[stop]))
            group = view.result.plan.group_in(self._planned[stop])
        self.operations.placeholder = "" if stop else "Add a stop, and its work appears here with what that saves."
        self.operations.show_rows(group.operations if group else (), view.operation_fields())

    def _change(self, stop: TypedOpportunity, **fields: Any) -> None:
        assert self._view is not None
        editor = self._view.editor
        editor.set_stops([replace(each, **fields) if each == stop else each for each in editor.stops()])

    def _add(self) -> None:
        assert self._view is not None
        editor, typed = self._view.editor, self.entry[self._view.is_line].value()
        start = typed.start.replace(hour=0, minute=0, second=0, microsecond=0) if self._view.is_line else typed.start
        added = self._added = TypedOpportunity(start, typed.duration)
        self._edit_and_solve(lambda: editor.set_stops([*editor.stops(), added]))

    def _remove(self) -> None:
        if self._view and (removed := self.table.selected()):
            editor = self._view.editor
            self._edit_and_solve(lambda: editor.set_stops([stop for stop in editor.stops() if stop not in removed]))

    def _roll_forward(self) -> None:
        assert self._view is not None
        editor, date = self._view.editor, self.roll[self._view.is_line].value().roll_to
        self._edit_and_solve(lambda: editor.roll_forward(date))

    def _edit_and_solve(self, change: Callable[[], None]) -> None:
        if self._session.edit(lambda _: change()):
            self._solve()


def _index_in_plan(view: OpportunitiesView, stop: TypedOpportunity) -> int | None:
    """None if the stop was added or changed after the plan was made."""
    if view.result is None:
        return None
    start = view.result.calendar.hours_at(stop.start) if view.result.calendar else stop.start
    planned = [(each.start, each.duration) for each in view.result.plan.problem.opportunities]
    return planned.index((start, stop.duration)) if (start, stop.duration) in planned else None
