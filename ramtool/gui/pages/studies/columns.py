"""Which column holds what, what each value of the status column means, and what was understood or must be asked."""

import dataclasses
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QGridLayout, QLayout, QLineEdit, QScrollArea, QSpinBox, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.layout import column
from ramtool.importing.life import READOUTS, LifeAnswer, LifeMapping, LifeQuestion, LifeTable, status_meanings
from ramtool.importing.life.profiles import MOST_STATUSES
from ramtool.importing.life.proposal import with_column
from ramtool.importing.life.transposed import upright
from ramtool.importing.sheet import Sheet
from ramtool.importing.values import DATE_ORDERS

_MAIN_ROLES = {"time": "Time", "status": "Status", "group": "Group"}
_OTHER_ROLES = {
    "count": "Count",
    "mode": "Failure mode",
    "time_upper": "Interval end",
    "last_inspected": "Last inspected",
    "suspension_time": "Suspension times",
    "suspension_count": "Their counts",
    "number_failed": "Number failed",
    "number_at_risk": "Number at risk",
    "number_removed": "Number removed",
    "entry": "Entry age",
    "installed": "At installation",
}
_MEANINGS = {
    "": "Choose…",
    "failure": "Failed",
    "suspension": "Still working (suspension)",
    "left": "Failed by this time",
    "interval": "Failed in the interval",
}
_DECIMALS = {"": "Automatic", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
_READOUTS = {"": "Automatic"} | READOUTS
_DATE_ORDERS = {"": "Automatic"} | {order: words.capitalize() for order, words in DATE_ORDERS.items()}
_LONGEST_ANSWER = 56


def refusal_text(error: InputError) -> str:
    """Why a sheet cannot be read as it is mapped, without the flags of the command."""
    return error.question if isinstance(error, LifeQuestion) else str(error)


class Columns(QScrollArea):
    """The less usual settings. `main` holds the chief columns and the reading, for the host to keep in view."""

    mapping_changed = Signal(object)
    sheet_changed = Signal(int)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self._sheet: Sheet | None = None
        self._mapping = LifeMapping()
        self._reading: LifeTable | InputError | None = None
        self.boxes = {
            role: choice(f"{words} column", changed=partial(self._choose, role))
            for role, words in (_MAIN_ROLES | _OTHER_ROLES).items()
        }
        for name, words, options in (
            ("decimal", "Decimal mark", _DECIMALS),
            ("readout", "Readout", _READOUTS),
            ("date_order", "Order of dates", _DATE_ORDERS),
        ):
            self.boxes[name] = choice(words, options, partial(self._choose_setting, name))
        self.sheets = choice("Sheet", changed=lambda: self.sheet_changed.emit(self.sheets.currentIndex()))
        for box in (*self.boxes.values(), self.sheets):
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(6)
        self.on_test = QSpinBox(maximum=10**9)
        self.on_test.setSpecialValueText("As listed")
        self.on_test.setAccessibleName("Units on test")
        self.on_test.setToolTip("Units that the table does not list count as running at its last time")
        self.on_test.editingFinished.connect(lambda: self._set(on_test=self.on_test.value()))
        self.keep_statistics = QCheckBox("Read rows such as “Mean” and “Max” as lives")
        self.keep_statistics.clicked.connect(lambda ticked: self._set(keep_statistics=ticked))
        self.negative_suspensions = QCheckBox("Read negative times as suspensions")
        self.negative_suspensions.clicked.connect(lambda ticked: self._set(negative_suspensions=ticked))
        self.as_of = QLineEdit(placeholderText="YYYY-MM-DD")
        self.as_of.setAccessibleName("Running until")
        self.as_of.setToolTip("Units with no date of removal count as running until this day")
        self.as_of.editingFinished.connect(lambda: self._set(as_of=self.as_of.text().strip()))
        # The time has a line of its own, since its heading is often long and ends in the unit.
        main = QWidget()
        grid = QGridLayout(main)
        grid.setContentsMargins(0, 0, 0, 0)
        for role, line, place, span in (("time", 0, 0, 3), ("status", 1, 0, 1), ("group", 1, 2, 1)):
            grid.addWidget(label(_MAIN_ROLES[role]), line, place)
            grid.addWidget(self.boxes[role], line, place + 1, 1, span)
            grid.setColumnStretch(place + 1, 1)
        self.summary, self.answers = label(wrap=True), column()
        self.answers.hide()
        self.main = column(main, self.summary, self.answers)
        self.meanings: dict[str, QWidget] = {}
        self._statuses = QFormLayout()
        self.setWidget(self._build())

    def _build(self) -> QWidget:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(4, 2, 4, 2)
        grid.addLayout(self._statuses, 0, 0, 1, 4)
        fields: dict[str, QWidget] = {
            **{words: self.boxes[role] for role, words in _OTHER_ROLES.items()},
            "Readout": self.boxes["readout"],
            "Units on test": self.on_test,
            "Decimal mark": self.boxes["decimal"],
            "Order of dates": self.boxes["date_order"],
            "Running until": self.as_of,
            "Sheet": self.sheets,
        }
        for index, (words, box) in enumerate(fields.items()):
            grid.addWidget(label(words), 1 + index // 2, 2 * (index % 2))
            grid.addWidget(box, 1 + index // 2, 2 * (index % 2) + 1)
            grid.setColumnStretch(2 * (index % 2) + 1, 1)
        grid.addWidget(self.keep_statistics, grid.rowCount(), 0, 1, 4)
        grid.addWidget(self.negative_suspensions, grid.rowCount(), 0, 1, 4)
        grid.setRowStretch(grid.rowCount(), 1)
        return holder

    def show_mapping(self, sheets: list[Sheet], sheet: Sheet, mapping: LifeMapping) -> None:
        if sheet is self._sheet and mapping == self._mapping:
            return
        self._sheet, self._mapping = sheet, mapping
        set_choices(self.sheets, {index: one.name for index, one in enumerate(sheets)}, sheets.index(sheet))
        self.sheets.setEnabled(len(sheets) > 1)
        sheet = upright(sheet)
        without = {
            "time": pluralise(len(mapping.samples), "column") if mapping.samples else "Choose…",
            "status": self._without_status(),
        }
        for role in _MAIN_ROLES | _OTHER_ROLES:
            options = {"": without.get(role, "None")} | {name: name for name in sheet.header}
            set_choices(self.boxes[role], options, getattr(mapping, role))
        set_choices(self.boxes["decimal"], _DECIMALS, mapping.decimal)
        set_choices(self.boxes["readout"], _READOUTS, mapping.readout)
        self.boxes["readout"].setEnabled(mapping.is_readout)
        self.on_test.setValue(min(mapping.on_test, self.on_test.maximum()))
        self.keep_statistics.setChecked(mapping.keep_statistics)
        self.negative_suspensions.setChecked(mapping.negative_suspensions)
        set_choices(self.boxes["date_order"], _DATE_ORDERS, mapping.date_order)
        self.as_of.setText(mapping.as_of)
        for editor in (self.boxes["date_order"], self.as_of):
            editor.setEnabled(bool(mapping.installed))
        self._show_statuses(sheet, mapping)

    def _without_status(self) -> str:
        """What no status column means. Marks in the times, or the layout, may still tell of survivors."""
        table = self._reading
        plain = isinstance(table, LifeTable) and not table.mapping.status and not table.data.suspensions
        return "All failed" if plain else "No column"

    def show_reading(self, reading: LifeTable | InputError) -> None:
        """What was understood, or the reader's question with a button for each answer."""
        if reading is self._reading:
            return
        self._reading, layout = reading, self.answers.layout()
        assert layout is not None
        _empty(layout)
        self.boxes["status"].setItemText(0, self._without_status())
        answers = reading.answers if isinstance(reading, LifeQuestion) else ()
        for answer in answers:
            cut = answer.words if len(answer.words) <= _LONGEST_ANSWER else answer.words[: _LONGEST_ANSWER - 1] + "…"
            layout.addWidget(button(cut, partial(self._answer, answer), tip=answer.words))
        self.answers.setVisible(bool(answers))
        self.summary.setText(f"Read as {reading.summary}." if isinstance(reading, LifeTable) else "Choose one:")
        self.summary.setVisible(bool(answers) or isinstance(reading, LifeTable))

    def _show_statuses(self, sheet: Sheet, mapping: LifeMapping) -> None:
        _empty(self._statuses)
        self.meanings = {}
        meanings = status_meanings(sheet, mapping)
        if not 0 < len(meanings) <= MOST_STATUSES:
            return
        rows = sheet.column(mapping.status).counts()
        for text, meaning in meanings.items():
            box = self.meanings[text] = choice(f"Meaning of {text or 'an empty status'}")
            set_choices(box, _MEANINGS, meaning)
            box.currentIndexChanged.connect(lambda _, text=text, box=box: self._mean(text, box.currentData()))
            name = f"Status “{text[:24]}”" if text else "Empty status"
            self._statuses.addRow(label(f"{name} ({pluralise(rows[text], 'row')})"), box)

    def _set(self, **changes: Any) -> None:
        if (mapping := dataclasses.replace(self._mapping, **changes)) != self._mapping:
            self.mapping_changed.emit(mapping)

    def _choose_setting(self, name: str) -> None:
        self._set(**{name: self.boxes[name].currentData()})

    def _choose(self, role: str) -> None:
        assert self._sheet is not None
        self.mapping_changed.emit(with_column(self._sheet, self._mapping, role, self.boxes[role].currentData()))

    def _answer(self, answer: LifeAnswer) -> None:
        assert self._sheet is not None
        if list(answer.changes) == ["time"]:
            self.mapping_changed.emit(with_column(self._sheet, self._mapping, "time", answer.changes["time"]))
        else:
            self.mapping_changed.emit(answer.applied_to(self._mapping))

    def _mean(self, text: str, meaning: str) -> None:
        assert self._sheet is not None
        statuses = status_meanings(self._sheet, self._mapping)
        # With two values, calling one by the other's meaning is a wish to swap them.
        if len(statuses) == 2 and statuses[text]:
            statuses = {other: statuses[text] if old == meaning else old for other, old in statuses.items()}
        self._set(statuses=statuses | {text: meaning})


def _empty(layout: QLayout) -> None:
    while item := layout.count() and layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
