"""The opportunities, what to do in each, and rolling the plan forward."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any

from PySide6.QtGui import QKeySequence

from ramtool.core.options import option
from ramtool.gui.pages.opportunities.timeline import PlanStrip
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.opportunities.sentences import opportunity_advice
from ramtool.presentation.opportunities.tables import operation_table, time_style, time_unit, work_package_table
from ramtool.presentation.tables import ColumnSpec, pick_columns
from ramtool.scheduling.opportunistic.plan import PlannedOperation
from ramtool.services.cases.columns import InputColumn
from ramtool.services.opportunities.editing import LineInputsEditor, TypedOpportunity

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


class OpportunitiesPane:
    def __init__(self, session: Session, solve: Callable[[], None]) -> None:
        self._session, self._solve = session, solve
        self._view: OpportunitiesView | None = None
        # The index in the plan of each opportunity that it has.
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
        self._strip = PlanStrip()
        self.table: ResultTable[TypedOpportunity] = ResultTable("Opportunities", [], key=attrgetter("start"))
        self.table.row_chosen.connect(self._show_advice)
        self.table.add_action("Remove", self._remove, QKeySequence.StandardKey.Delete)
        self.table.placeholder = "No opportunity yet. Enter its length and date above."
        self.advice = label(role="heading", wrap=True)
        self.operations: ResultTable[PlannedOperation] = ResultTable("Work in the opportunity", [])
        add = button("Add and re-plan", self._add, "primary")
        self._remove_button = button("Remove", self._remove, tip="Remove the selected opportunities")
        self.closures_button = button(
            "Add closures", self._add_closures, tip="Add the line's closures, each as long as a crew is on shift in it"
        )
        self._roll_button = button(
            "Roll forward", self._roll_forward, tip="Take the work until then as done, move the ages on, and re-plan"
        )
        panes = splitter("opportunities/strip", [self.table, self._strip.widget], [1, 1], vertical=True)
        left = column(
            row(*self.entry.values(), add, None),
            panes,
            row(*self.roll.values(), self._roll_button, None, self.closures_button, self._remove_button),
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
        typed = view.editor.opportunities()
        self._planned = {each: index for each in typed if (index := _index_in_plan(view, each)) is not None}
        self.table.show_rows(typed, self._fields(view))
        if not (self._added and self.table.choose(lambda each: each == self._added)) and not self.table.current():
            self.table.choose()
        self._added = None
        self._remove_button.setEnabled(bool(typed))
        self.closures_button.setVisible(isinstance(view.editor, LineInputsEditor) and bool(view.editor.closures()))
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
        def typed(cell: InputColumn, **details: Any) -> Field[TypedOpportunity]:
            def edit(old: TypedOpportunity, text: str) -> None:
                self._session.edit(lambda _: self._change(old, **{cell.key: cell.read(text, "Opportunity")}))

            return Field(cell.title, attrgetter(cell.key), help=cell.help, edit=edit, **details)

        return [
            typed(
                InputColumn("start", "Start", "date" if view.is_line else "signed"), text=time_style(view.is_line).text
            ),
            typed(InputColumn("duration", f"Length{time_unit(view.is_line)}", "positive")),
            *self._work_fields(view),
            typed(InputColumn("name", "Reason", "text", "", "Your own note."), stretch=True),
        ]

    def _work_fields(self, view: OpportunitiesView) -> list[Field[TypedOpportunity]]:
        """Those of the work package that each holds."""
        if view.result is None:
            return []
        table = work_package_table(view.result)
        held = {each.package.opportunity: each for each in table.rows}
        packages = {typed: held[index] for typed, index in self._planned.items() if index in held}

        def of_package(spec: ColumnSpec[Any]) -> Field[TypedOpportunity]:
            return Field.of(
                replace(spec, value=lambda typed: spec.value(packages[typed]) if typed in packages else None)
            )

        return [of_package(spec) for spec in pick_columns(table.columns, "number", "operations", "saving")]

    def _show_advice(self) -> None:
        view, chosen, package = self._view, self.table.current(), None
        assert view is not None
        if chosen is None:
            self.advice.setText("What to do in the opportunity")
        elif chosen.start < self._start:
            self.advice.setText("This opportunity is before the start of the plan, and is left out. You can remove it.")
        elif view.result is None or chosen not in self._planned:
            self.advice.setText("Re-plan to see what to do in this opportunity.")
        else:
            self.advice.setText(opportunity_advice(view.result, self._planned[chosen]))
            package = view.result.plan.group_in(self._planned[chosen])
        self.operations.placeholder = "" if chosen else "Add one, and its work appears here with what that saves."
        if view.result and package:
            self.operations.show_table(operation_table(view.result, [package]))
        else:
            self.operations.show_rows([], [])

    def _change(self, old: TypedOpportunity, **fields: Any) -> None:
        assert self._view is not None
        editor = self._view.editor
        editor.set_opportunities([replace(each, **fields) if each == old else each for each in editor.opportunities()])

    def _add(self) -> None:
        assert self._view is not None
        editor, typed = self._view.editor, self.entry[self._view.is_line].value()
        start = typed.start.replace(hour=0, minute=0, second=0, microsecond=0) if self._view.is_line else typed.start
        added = self._added = TypedOpportunity(start, typed.duration)
        self._edit_and_solve(lambda: editor.set_opportunities([*editor.opportunities(), added]))

    def _add_closures(self) -> None:
        if self._view and isinstance(editor := self._view.editor, LineInputsEditor):
            self._edit_and_solve(lambda: editor.set_opportunities([*editor.opportunities(), *editor.closures()]))

    def _remove(self) -> None:
        if self._view and (removed := self.table.selected()):
            editor = self._view.editor
            kept = [each for each in editor.opportunities() if each not in removed]
            self._edit_and_solve(lambda: editor.set_opportunities(kept))

    def _roll_forward(self) -> None:
        assert self._view is not None
        editor, date = self._view.editor, self.roll[self._view.is_line].value().roll_to
        self._edit_and_solve(lambda: editor.roll_forward(date))

    def _edit_and_solve(self, change: Callable[[], None]) -> None:
        if self._session.edit(lambda _: change()):
            self._solve()


def _index_in_plan(view: OpportunitiesView, typed: TypedOpportunity) -> int | None:
    """None if it was added or changed after the plan was made."""
    if view.result is None:
        return None
    start = view.result.calendar.hours_at(typed.start) if view.result.calendar else typed.start
    planned = [(each.start, each.duration) for each in view.result.plan.problem.opportunities]
    return planned.index((start, typed.duration)) if (start, typed.duration) in planned else None
