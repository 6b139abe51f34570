"""The system's costs and components, to type in, paste, take from the bill of materials or fit to measurements."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, fields

from PySide6.QtWidgets import QDialog

from ramtool.core.errors import InputError
from ramtool.core.options import option
from ramtool.gui import dialogs
from ramtool.gui.pages.cases_table import RecordPane
from ramtool.gui.pages.predictive.bom_dialog import BomDialog
from ramtool.gui.pages.predictive.view import PredictiveView
from ramtool.gui.pages.predictive.wear_dialog import WearDialog
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, row
from ramtool.importing.reading import FILE_FILTER
from ramtool.services.predictive.editing import WearSystemEditor


@dataclass(frozen=True)
class _SystemTerms:
    setup_cost: float = option(0.0, "Stop cost", unit="¤", help="Paid once for each stop.")
    inspection_cost: float = option(0.0, "Inspection", unit="¤", help="The cost of inspecting the whole system once.")
    downtime_cost_per_hour: float = option(0.0, "Downtime cost", unit="¤/h", help="For each hour of maintenance.")
    lost_cost_per_day: float = option(
        0.0, "Lost production", unit="¤/day", help="From a failure to the next inspection."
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
            _SystemTerms(),
            ("setup_cost", "inspection_cost", "downtime_cost_per_hour", "lost_cost_per_day", "hours_per_day"),
            inline=True,
        )
        self.shock = SettingsForm(_SystemTerms(), ("shock_in_decision",), inline=True)
        for form in (self.costs, self.shock):
            form.changed.connect(lambda form=form: self._edit(lambda editor: editor.set_costs(**asdict(form.value()))))
        self.records = RecordPane(
            session,
            "Wear components",
            button("Add from the BOM…", lambda: session.attempt(self._add_from_bom)),
            button("Fit wear from measurements…", lambda: session.attempt(self._fit), tip="For the chosen component"),
        )
        self.table = self.records.table
        self.widget = column(row(self.costs, None), self.records, row(self.shock, None), grow=self.records)

    def fill(self, view: PredictiveView) -> None:
        self._view = view
        for form in (self.costs, self.shock):
            form.set_value(_SystemTerms(*(getattr(view.case.system, field.name) for field in fields(_SystemTerms))))
        self.records.show_records(view.editor.components())

    def _edit(self, change: Callable[[WearSystemEditor], object]) -> None:
        if view := self._view:
            self._session.edit(lambda _: change(view.editor))

    def _add_from_bom(self) -> None:
        assert self._view is not None
        if not self._session.project.fleet().bom:
            raise InputError("The project has no bill of materials. Import one, or type the components in.")
        self.dialog = BomDialog(self._session, self._view.editor)
        self.dialog.open()

    def _fit(self) -> None:
        assert self._view is not None
        if (component := self.table.current()) is None:
            raise InputError("Add or choose the component whose wear was measured.")
        if path := dialogs.open_file(self.widget, "Wear measurements", FILE_FILTER):
            self.dialog = WearDialog(self._session, self._view.editor, component, path)
            self.dialog.open()
