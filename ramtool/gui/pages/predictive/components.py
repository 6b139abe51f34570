"""The system's costs and components, to type in, paste, take from the bill of materials or fit to measurements."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from typing import Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QDialog

from ramtool.core.errors import InputError
from ramtool.core.options import option
from ramtool.gui import dialogs
from ramtool.gui.pages.cases import number_field, two_lines
from ramtool.gui.pages.predictive.bom_dialog import BomDialog
from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.pages.predictive.wear_dialog import WearDialog
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.importing.reading import FILE_FILTER
from ramtool.services.predictive.editing import COMPONENT_COLUMNS, SystemEditor

_HELP = {
    "shape_rate": "Wear over t days is gamma distributed, with shape = shape rate × t.",
    "scale": "Mean wear per day is shape rate × scale.",
    "failure_level": "The wear at which it has failed.",
    "preventive_cost": "Without set-up and downtime.",
    "corrective_cost": "Without set-up and downtime.",
    "replace_hours": "For this component alone.",
    "disassembly_hours": "For this component alone.",
    "shock_location": "The least wear that taking it off and refitting it adds.",
    "shock_scale": "The shock is the least shock plus this times a half-normal draw.",
}


@dataclass(frozen=True)
class _Costs:
    setup_cost: float = option(0.0, "Set-up", help="The cost of each stop.")
    inspection_cost: float = option(0.0, "Inspection", help="The cost of inspecting the whole system once.")
    downtime_cost_per_hour: float = option(0.0, "Downtime", unit="/h", help="For each hour of maintenance.")
    lost_cost_per_day: float = option(
        0.0, "Lost production", unit="/day", help="From a failure to the next inspection."
    )
    hours_per_day: float = option(24.0, "Day", unit="h", help="Turns hours of maintenance into days.")
    shock_in_decision: bool = option(
        True, "Count the shock when deciding", help="Test sRo on the wear that a component would have once refitted."
    )


class WearComponentsPane:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._view: PredictiveView | None = None
        self.dialog: QDialog | None = None
        self.costs = SettingsForm(
            _Costs(),
            ("setup_cost", "inspection_cost", "downtime_cost_per_hour", "lost_cost_per_day", "hours_per_day"),
            inline=True,
        )
        self.shock = SettingsForm(_Costs(), ("shock_in_decision",), inline=True)
        for form in (self.costs, self.shock):
            form.changed.connect(lambda form=form: self._edit(lambda editor: editor.set_costs(**asdict(form.value()))))
        # Its rows are the components' indices.
        self.table: ResultTable[int] = ResultTable("Wear components", [], key=int)
        self.table.placeholder = "Add the components whose wear you measure, with the buttons below."
        self.table.add_action("Paste rows", self._paste, QKeySequence.StandardKey.Paste)
        buttons = row(
            button("Add", lambda: self._edit(SystemEditor.add_component)),
            button("Add from the BOM…", lambda: session.attempt(self._add_from_bom)),
            button("Paste rows", self._paste, tip="From a spreadsheet: under these headings, or in their order"),
            button("Remove", lambda: self._edit(lambda editor: editor.remove_components(self.table.selected()))),
            button("Fit wear from measurements…", lambda: session.attempt(self._fit), tip="For the chosen component"),
            None,
            self.shock,
        )
        self.widget = column(row(self.costs, None), self.table, buttons, grow=self.table)

    def fill(self, view: PredictiveView) -> None:
        self._view, case = view, view.case
        components = case.system.components
        for form in (self.costs, self.shock):
            form.set_value(_Costs(*(getattr(case.system, field.name) for field in fields(_Costs))))

        def number_column(name: str, text: str) -> Field[int]:
            def write(index: int, value: Any) -> None:
                view.editor.edit_component(index, name, value)

            title = two_lines(COMPONENT_COLUMNS[name])
            return number_field(self._session, title, lambda index: getattr(components[index], name), write, help=text)

        columns: list[Field[int]] = [
            Field(
                "Component",
                lambda index: components[index].name,
                edit=lambda index, text: self._edit(lambda editor: editor.edit_component(index, "name", text.strip())),
            ),
            *(number_column(name, text) for name, text in _HELP.items()),
            Field(
                "Nominal life\n(days)",
                lambda index: components[index].nominal_life,
                help="When its mean wear fails it.",
            ),
            Field(
                "Position",
                lambda index: case.notes_of(components[index].name).position,
                stretch=True,
                edit=lambda index, text: self._edit(lambda editor: editor.set_position(index, text)),
                help="In the bill of materials, as Infeed/Drive/Bearing, for proposing the disassembly matrix.",
            ),
            Field("Wear from", lambda index: case.notes_of(components[index].name).origin, stretch=True),
        ]
        self.table.show_rows(range(len(components)), columns)
        self.table.keep_a_row()

    def _edit(self, change: Callable[[SystemEditor], object]) -> None:
        if view := self._view:
            self._session.edit(lambda _: change(view.editor))

    def _paste(self) -> None:
        self._edit(lambda editor: editor.paste_components(QApplication.clipboard().text()))

    def _add_from_bom(self) -> None:
        assert self._view is not None
        if not self._session.project.fleet().bom:
            raise InputError("The project has no bill of materials. Import one, or type the components in.")
        self.dialog = BomDialog(self._session, self._view.editor)
        self.dialog.open()

    def _fit(self) -> None:
        assert self._view is not None
        if (index := self.table.current()) is None:
            raise InputError("Add or choose the component whose wear was measured.")
        if path := dialogs.open_file(self.widget, "Wear measurements", FILE_FILTER):
            self.dialog = WearDialog(self._session, self._view.editor, index, path)
            self.dialog.open()
