"""The components: their inputs, to type over, beside each one's best interval and its cost curves."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

from ramtool.core.formatting import money, number
from ramtool.gui import theme
from ramtool.gui.pages.cases import number_field, two_lines
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, search_box
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.scheduling.opportunistic.individual_optimum import IndividualOptimum
from ramtool.scheduling.opportunistic.problem import Component
from ramtool.services.opportunities.editing import COMPONENT_COLUMNS, CaseEditor, LineEditor

_HELP = {
    "scale": "Weibull: (age / scale) ^ shape failures are expected up to an age.",
    "shape": "Above 1 for a component that wears out.",
    "preventive_cost": "Without set-up and downtime.",
    "corrective_cost": "Of one repair, with its set-up and without downtime.",
    "preventive_duration": "How long its preventive maintenance takes.",
    "repair_duration": "Charged as downtime for each repair; it moves no date.",
    "age": "Operating time since its last preventive maintenance.",
    "max_interval": "An age that the plan must not let it pass. Empty for none.",
}
_TIMES = ("scale", "preventive_duration", "repair_duration", "age", "max_interval")


class OpportunityComponentsPane:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._view: OpportunitiesView | None = None
        self._optima: dict[str, IndividualOptimum] = {}
        self.table: ResultTable[Component] = ResultTable("Components", [], key=attrgetter("id"))
        self.table.row_chosen.connect(self._draw)
        self.table.placeholder = "Press Add and type over the new row, or paste rows from a spreadsheet."
        self._paste_action = self.table.add_action("Paste rows", self._paste, QKeySequence.StandardKey.Paste)
        self.columns = choice("Columns", {"inputs": "Inputs", "optima": "Best intervals"}, self._list)
        self._case_buttons = row(
            button("Add", lambda: self._edit_case(CaseEditor.add_component)),
            button(
                "Paste rows",
                self._paste,
                tip="From a spreadsheet: under the input columns' headings, or in their order",
            ),
            button("Remove", self._remove),
        )
        self._restore = button(
            "Back to the records", self._back_to_records, tip="Drop typed values and any roll forward"
        )
        self._trace = button("Show in Review", self._show_in_review, "link")
        for optional in (self._case_buttons, self._restore, self._trace):
            optional.hide()
        self._source = ElidedLabel(role="muted")
        self.rate_plot = Plot("Cost rate against interval", y="Cost rate")
        self.penalty_plot = Plot("Penalty against shift", y="Penalty")
        search = search_box("Find a component", self.table.set_filter)
        search.setFixedWidth(190)
        controls = row(
            self.columns, search, self._case_buttons, self._restore, self._trace, self._source, grow=self._source
        )
        self._plots = splitter("opportunities/curves", [self.rate_plot, self.penalty_plot], [1, 1], vertical=True)
        self._no_curves = label("A component's cost curves appear here once it has been planned.", "muted", wrap=True)
        self._no_curves.setAlignment(Qt.AlignmentFlag.AlignCenter)
        panes = [column(controls, self.table, grow=self.table), column(self._plots, self._no_curves)]
        self.widget = splitter("opportunities/components", panes, [8, 3])

    def fill(self, view: OpportunitiesView) -> None:
        self._view, editor = view, view.editor
        self._optima = {optimum.component.id: optimum for optimum in view.plan.optima} if view.plan else {}
        self._case_buttons.setVisible(not view.is_line)
        self._paste_action.setVisible(not view.is_line)
        if view.plan is None:
            self.columns.setCurrentIndex(0)
        self.columns.setVisible(view.plan is not None)
        self._trace.setVisible(view.is_line)
        self._restore.setVisible(isinstance(editor, LineEditor) and editor.differs_from_records)
        self._source.setText(editor.source if isinstance(editor, CaseEditor) else "")
        self._list()

    def _list(self) -> None:
        view = self._view
        assert view is not None
        fields = self._input_fields(view) if self.columns.currentData() == "inputs" else self._optimum_fields(view)
        self.table.show_rows(view.editor.components(), fields)
        self.table.keep_a_row()

    def _input_fields(self, view: OpportunitiesView) -> list[Field[Component]]:
        def writer(name: str) -> Callable[[Component, Any], None]:
            return lambda component, value: view.editor.edit_component(component, name, value)

        def rename(component: Component, text: str) -> None:
            self._session.edit(lambda _: writer("id")(component, text.strip()))

        fields = [Field("Component", attrgetter("id"), tip=_described, edit=None if view.is_line else rename)]
        for name, text in _HELP.items():
            title, optional = two_lines(COMPONENT_COLUMNS[name]) + view.unit * (name in _TIMES), name == "max_interval"
            fields.append(
                number_field(self._session, title, attrgetter(name), writer(name), help=text, optional=optional)
            )
        if view.result and view.result.bases:
            bases = dict(zip(self._optima, view.result.bases, strict=True))
            fields.append(
                Field("Basis", lambda each: bases[each.id], stretch=True, help="How the task became a component.")
            )
        return fields

    def _optimum_fields(self, view: OpportunitiesView) -> list[Field[Component]]:
        plan = view.plan
        first_dates = plan.first_dates if plan else {}

        def of(value: Callable[[IndividualOptimum], Any], *, always: bool = False) -> Callable[[Component], Any]:
            def read(component: Component) -> Any:
                optimum = self._optima.get(component.id)
                return value(optimum) if optimum and (always or not optimum.run_to_failure) else None

            return read

        def remark(optimum: IndividualOptimum) -> str:
            if plan and optimum.run_to_failure:
                return f"Run to failure; repairs cost {money(plan.expected_repair_cost(optimum))}"
            return "Overdue" if optimum.overdue else "" if optimum.component.id in first_dates else "After the horizon"

        window = "How far it may move before that costs more than one set-up."
        return [
            Field("Component", attrgetter("id"), tip=_described),
            Field(
                "Full\npreventive",
                of(attrgetter("full_preventive_cost"), always=True),
                view.cost_text,
                help="With set-up and downtime.",
            ),
            Field(
                "Full\nrepair",
                of(attrgetter("full_corrective_cost"), always=True),
                view.cost_text,
                help="With downtime.",
            ),
            Field(
                f"Best\ninterval{view.unit}", of(attrgetter("interval")), lambda x: "" if x is None else number(x, 4)
            ),
            Field("Cost rate" + "\n(per h)" * view.is_line, of(attrgetter("cost_rate"))),
            Field(
                "First date\nalone",
                lambda each: view.moment(first_dates[each.id]) if each.id in first_dates else None,
                view.moment_text,
            ),
            Field(f"Window\nfrom{view.unit}", of(lambda optimum: optimum.shift_window[0]), help=window),
            Field(f"Window\nto{view.unit}", of(lambda optimum: optimum.shift_window[1]), help=window),
            Field("Remark", of(remark, always=True), stretch=True),
        ]

    def _draw(self) -> None:
        view, chosen = self._view, self.table.current()
        assert view is not None
        optimum = self._optima.get(chosen.id) if chosen else None
        self._plots.setVisible(optimum is not None)
        self._no_curves.setVisible(optimum is None)
        if optimum and view.plan:
            _draw_cost_rate(self.rate_plot, view, optimum)
            self.penalty_plot.setVisible(not optimum.run_to_failure)
            if not optimum.run_to_failure:
                _draw_penalty(self.penalty_plot, view, optimum, view.plan.problem.setup_cost)

    def _edit_case(self, change: Callable[[CaseEditor], object]) -> None:
        if self._view and isinstance(editor := self._view.editor, CaseEditor):
            self._session.edit(lambda _: change(editor))

    def _paste(self) -> None:
        self._edit_case(lambda editor: editor.paste_components(QApplication.clipboard().text()))

    def _remove(self) -> None:
        self._edit_case(lambda editor: editor.remove_components({each.id for each in self.table.selected()}))

    def _back_to_records(self) -> None:
        if self._view and isinstance(editor := self._view.editor, LineEditor):
            self._session.edit(lambda _: editor.back_to_records())

    def _show_in_review(self) -> None:
        if self._view and isinstance(editor := self._view.editor, LineEditor) and (chosen := self.table.current()):
            serial, task = editor.task_of(chosen)
            self._session.show("review", serial=serial, task=task)


def _draw_cost_rate(plot: Plot, view: OpportunitiesView, optimum: IndividualOptimum) -> None:
    title = "No interval pays" if optimum.run_to_failure else ""
    plot.reset(f"Interval{view.unit}", "Cost per h" if view.is_line else "Cost rate", title=title)
    intervals = (optimum.component.scale if optimum.run_to_failure else optimum.interval) * np.linspace(0.2, 2.5, 140)
    rates = optimum.cost_rate_at(intervals)
    if optimum.run_to_failure:
        plot.line(intervals, rates, theme.BLUE)
        return
    plot.line(intervals, np.where(rates < 3 * optimum.cost_rate, rates, np.nan), theme.BLUE)
    plot.points([optimum.interval], [optimum.cost_rate], theme.ORANGE, f"Best: {number(optimum.interval, 4)}", size=9)


def _draw_penalty(plot: Plot, view: OpportunitiesView, optimum: IndividualOptimum, setup_cost: float) -> None:
    plot.reset(f"Shift from the best date{view.unit}")
    reach = 1.5 * max(map(abs, optimum.shift_window)) or 0.3 * optimum.interval
    shifts = np.linspace(-min(reach, optimum.interval), reach, 121)
    plot.line(shifts, optimum.penalty(shifts), theme.BLUE)
    plot.marker(setup_cost, theme.ORANGE, "One set-up", horizontal=True)
    plot.span(*optimum.shift_window, theme.GREEN, "Shift window")


def _described(component: Component) -> str:
    return f"{component.id}\n{component.description}".strip()
