"""Fit a component's gamma process to a file of wear measurements."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout

from ramtool.core.options import option
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column
from ramtool.gui.widgets.plot import Plot
from ramtool.importing.sheet import ReadOptions
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS
from ramtool.presentation.predictive.charts import wear_fit_chart
from ramtool.presentation.predictive.sentences import wear_fit_sentence
from ramtool.services.predictive.editing import WearSystemEditor
from ramtool.services.predictive.measurements import TIME_UNITS, FittedWear, WearColumns, WearPreview, preview_wear

_ROLES = {"unit": "Unit", "time": "Time", "wear": "Wear"}


@dataclass(frozen=True)
class _FitTerms:
    failure_level: float = option(1.0, "Fails at", minimum=1e-9, help="The wear at which it has failed.")
    hours_per_day: float = option(
        24.0,
        "Runs per day",
        unit="h",
        minimum=0.01,
        maximum=24,
        help="Turns wear per operating hour into wear per day.",
    )


class WearDialog(InputDialog):
    def __init__(self, session: Session, editor: WearSystemEditor, component: str, path: Path) -> None:
        system = editor.case.system
        super().__init__(session.window, f"Fit the wear of {component}", "Use this fit")
        self.resize(900, 540)
        self._session, self._editor, self._component, self._path = session, editor, component, path
        self.fitted: FittedWear | None = None
        # The number of the fit that is awaited; None once the dialog has closed.
        self._awaited: int | None = 0
        self.columns = {role: choice(f"{title} column", changed=self._refit) for role, title in _ROLES.items()}
        self.time_unit = choice("Time is in", {"": "Choose…", **TIME_UNITS}, self._refit)
        self.decimal = choice("Numbers", {"": "Automatic", **DECIMAL_MARKS}, self._refit)
        self.date_order = choice("Dates", {"": "Automatic", **DATE_ORDERS}, self._refit)
        self.skip_falls = QCheckBox("Leave out readings that fall")
        self.skip_falls.toggled.connect(self._refit)
        failure_level = next(each.failure_level for each in system.components if each.name == component)
        self.use = SettingsForm(_FitTerms(failure_level, system.hours_per_day))
        self.use.changed.connect(self._show)
        self.summary = label("Reading the file…", wrap=True)
        self.plot = Plot("Measured wear")
        self.finished.connect(self._close)

        form, body = QFormLayout(), QHBoxLayout()
        for box in (*self.columns.values(), self.time_unit, self.decimal, self.date_order):
            form.addRow(box.accessibleName(), box)
        form.addRow(self.skip_falls)
        form.addRow(self.use)
        body.addLayout(form)
        body.addWidget(column(self.plot, self.summary, grow=self.plot), 1)
        self.content.addLayout(body)
        self._request(None)

    def submit(self) -> None:
        assert self.fitted is not None
        use = self.use.value()
        self._editor.apply_fit(self._component, self.fitted, use.hours_per_day, use.failure_level)
        self._session.notify()

    def _close(self) -> None:
        self._awaited = None

    def _refit(self) -> None:
        chosen = {role: box.currentData() or "" for role, box in self.columns.items()}
        self._request(WearColumns(**chosen, time_unit=self.time_unit.currentData()))

    def _request(self, columns: WearColumns | None) -> None:
        self._awaited, self.fitted = (self._awaited or 0) + 1, None
        self.accept_button.setEnabled(False)
        self._session.run(
            "Fitting the wear",
            preview_wear,
            self._path,
            columns,
            skip_falls=self.skip_falls.isChecked(),
            options=ReadOptions(decimal=self.decimal.currentData(), date_order=self.date_order.currentData()),
            on_done=partial(self._receive, self._awaited),
        )

    def _receive(self, request: int, preview: WearPreview) -> None:
        if request != self._awaited:
            return
        for role, box in self.columns.items():
            nothing = "All one unit" if role == "unit" else "Choose…"
            set_choices(box, {"": nothing} | {name: name for name in preview.header}, getattr(preview.columns, role))
        set_choices(self.time_unit, {"": "Choose…", **TIME_UNITS}, preview.columns.time_unit)
        self.fitted = preview.fitted
        self.use.editors["hours_per_day"].setEnabled(preview.columns.time_unit == "hours")
        self.refuse(preview.refusal)
        self.accept_button.setEnabled(self.fitted is not None)
        self._show()

    def _show(self) -> None:
        fitted, level = self.fitted, self.use.value().failure_level
        self.summary.setText(" ".join((wear_fit_sentence(fitted, level), *fitted.fit.notices)) if fitted else "")
        if fitted:
            self.plot.show_chart(wear_fit_chart(fitted, level))
        else:
            self.plot.reset()
