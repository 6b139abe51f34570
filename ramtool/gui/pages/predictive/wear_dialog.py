"""Fit a component's gamma process to a file of wear measurements."""

import itertools
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout

from ramtool.core.formatting import number, pluralise
from ramtool.core.options import option
from ramtool.gui import theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column
from ramtool.gui.widgets.plot import Plot
from ramtool.importing.sheet import ReadOptions
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS
from ramtool.services.predictive.editing import SystemEditor
from ramtool.services.predictive.measurements import TIME_UNITS, FittedWear, WearColumns, WearPreview, preview_wear

_ROLES = {"unit": "Unit", "time": "Time", "wear": "Wear"}
_POINTS_DRAWN = 5000


@dataclass(frozen=True)
class _Use:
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
    def __init__(self, session: Session, editor: SystemEditor, index: int, path: Path) -> None:
        system = editor.case.system
        super().__init__(session.window, f"Fit the wear of {system.components[index].name}", "Use this fit")
        self.resize(900, 540)
        self._session, self._editor, self._index, self._path = session, editor, index, path
        self.fitted: FittedWear | None = None
        # The number of the fit that is awaited; None once the dialog has closed.
        self._awaited: int | None = 0
        self.columns = {role: choice(f"{title} column", changed=self._refit) for role, title in _ROLES.items()}
        self.time_unit = choice("Time is in", {"": "Choose…", **TIME_UNITS}, self._refit)
        self.decimal = choice("Numbers", {"": "Automatic", **DECIMAL_MARKS}, self._refit)
        self.date_order = choice("Dates", {"": "Automatic", **DATE_ORDERS}, self._refit)
        self.skip_falls = QCheckBox("Leave out readings that fall")
        self.skip_falls.toggled.connect(self._refit)
        self.use = SettingsForm(_Use(system.components[index].failure_level, system.hours_per_day))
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
        self._editor.apply_fit(self._index, self.fitted, use.hours_per_day, use.failure_level)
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
        self.plot.reset()
        self.summary.setText(_summary(fitted, level) if fitted else "")
        if fitted:
            _draw(self.plot, fitted, level)


def _summary(fitted: FittedWear, level: float) -> str:
    fit, per = fitted.fit, fitted.time_word
    rates, scales = (" to ".join(map(number, bounds)) for bounds in (fit.shape_rate_bounds, fit.scale_bounds))
    lives = [f"{number(fit.life(level, share), 4)} {per}s" for share in (0.1, 0.5)]
    return " ".join(
        (
            f"From {pluralise(fit.increments, 'increment')} of {pluralise(fit.units, 'unit')}: a shape rate of "
            f"{number(fit.shape_rate, 5)} per {per} (95%: {rates}) and a scale of {number(fit.scale, 5)} ({scales}).",
            f"One in ten reaches {number(level)} within {lives[0]}, and half within {lives[1]}.",
            *fit.notices,
        )
    )


def _draw(plot: Plot, fitted: FittedWear, level: float) -> None:
    plot.reset(f"Time since the unit's first reading ({fitted.time_word}s)", "Wear since the first reading")
    readings, points = sorted(fitted.readings, key=lambda each: (each.unit, each.time))[:_POINTS_DRAWN], []
    for _, of_unit in itertools.groupby(readings, key=lambda each: each.unit):
        path = np.array([(each.time, each.wear) for each in of_unit])
        points += [path - path[0], np.full((1, 2), np.nan)]
    times, wear = np.concatenate(points).T
    plot.line(times, wear, theme.GREY, "Measured", width=1)
    grid, fit = np.linspace(0, np.nanmax(times), 100), fitted.fit
    plot.band(
        grid, fit.wear_quantile(grid, 0.05), fit.wear_quantile(grid, 0.95), theme.BLUE, "90% of units, by the fit"
    )
    plot.line(grid, fit.shape_rate * fit.scale * grid, theme.BLUE, "Fitted mean")
    if level < 3 * np.nanmax(wear):
        plot.marker(level, theme.RED, "Failure level", horizontal=True)
