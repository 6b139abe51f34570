"""Which column holds what, and what each value of the status column means."""

import dataclasses

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QGridLayout, QLineEdit, QScrollArea, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.layout import column, row
from ramtool.importing.life import LifeMapping, LifeTable, status_meanings
from ramtool.importing.sheet import Ambiguous, Sheet

_MAIN_ROLES = {"time": "Time", "status": "Status", "group": "Group"}
_OTHER_ROLES = {"count": "Count", "time_upper": "Interval end", "entry": "Entry age", "mode": "Failure mode"}
_MEANINGS = {
    "": "Choose…",
    "failure": "Failed at this time",
    "suspension": "Still working (suspension)",
    "left": "Failed by this time",
    "interval": "Failed in the interval",
}
_DECIMALS = {"": "Automatic", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
_MOST_STATUSES = 30


def refusal_text(error: InputError) -> str:
    if isinstance(error, Ambiguous):
        return f"{error.question} Choose the decimal mark."
    return str(error).replace(" (--time)", "")


class Columns(QScrollArea):
    """The less usual settings. `main` holds the time, status and group, for the host to keep in view."""

    mapping_changed = Signal(object)
    sheet_changed = Signal(int)
    wording_changed = Signal()

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self._sheet: Sheet | None = None
        self._mapping = LifeMapping()
        self.boxes = {
            role: choice(f"{words} column", changed=lambda role=role: self._choose(role))  # type: ignore[misc]
            for role, words in (_MAIN_ROLES | _OTHER_ROLES).items()
        }
        self.boxes["decimal"] = choice("Decimal mark", _DECIMALS, lambda: self._choose("decimal"))
        self.sheets = choice("Sheet", changed=lambda: self.sheet_changed.emit(self.sheets.currentIndex()))
        for box in (*self.boxes.values(), self.sheets):
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(7)
        main = row(*(item for role, words in _MAIN_ROLES.items() for item in (label(words), self.boxes[role])))
        for place in (1, 3, 5):
            main.layout().setStretch(place, 1)  # type: ignore[union-attr]
        self.summary = label(role="muted", wrap=True)
        self.main = column(main, self.summary)
        self.title, self.unit = QLineEdit(maxLength=80), QLineEdit(maxLength=24, placeholderText="h, km, cycles…")
        for name, line in (("Plot title", self.title), ("Unit of time", self.unit)):
            line.setAccessibleName(name)
            line.editingFinished.connect(self.wording_changed)
        self.meanings: dict[str, QWidget] = {}
        self._statuses = QFormLayout()
        self.setWidget(self._build())

    def _build(self) -> QWidget:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(4, 2, 4, 2)
        grid.addLayout(self._statuses, 0, 0, 1, 4)
        others = {words: self.boxes[role] for role, words in (_OTHER_ROLES | {"decimal": "Decimal mark"}).items()}
        wording: dict[str, QWidget] = {"Plot title": self.title, "Unit of time": self.unit}
        for index, (words, box) in enumerate({**wording, **others, "Sheet": self.sheets}.items()):
            grid.addWidget(label(words), 1 + index // 2, 2 * (index % 2))
            grid.addWidget(box, 1 + index // 2, 2 * (index % 2) + 1)
            grid.setColumnStretch(2 * (index % 2) + 1, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        return holder

    def show_mapping(self, sheets: list[Sheet], sheet: Sheet, mapping: LifeMapping) -> None:
        if sheet is self._sheet and mapping == self._mapping:
            return
        self._sheet, self._mapping = sheet, mapping
        set_choices(self.sheets, {index: one.name for index, one in enumerate(sheets)}, sheets.index(sheet))
        self.sheets.setEnabled(len(sheets) > 1)
        for role in _MAIN_ROLES | _OTHER_ROLES:
            none = {"time": "Choose…", "status": "All failed"}.get(role, "None")
            set_choices(self.boxes[role], {"": none} | {name: name for name in sheet.header}, getattr(mapping, role))
        set_choices(self.boxes["decimal"], _DECIMALS, mapping.decimal)
        self._show_statuses(sheet, mapping)

    def show_reading(self, reading: LifeTable | InputError) -> None:
        self.summary.setText("" if isinstance(reading, InputError) else reading.summary)

    def _show_statuses(self, sheet: Sheet, mapping: LifeMapping) -> None:
        while item := self._statuses.count() and self._statuses.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        self.meanings = {}
        meanings = status_meanings(sheet, mapping)
        if not 0 < len(meanings) <= _MOST_STATUSES:
            return
        rows = sheet.column(mapping.status).counts()
        for text, meaning in meanings.items():
            box = self.meanings[text] = choice(f"Meaning of {text}")
            set_choices(box, _MEANINGS, meaning)
            box.currentIndexChanged.connect(lambda _, text=text, box=box: self._mean(text, box.currentData()))
            self._statuses.addRow(label(f"Status “{text[:24]}” ({pluralise(rows[text], 'row')})"), box)

    def _choose(self, role: str) -> None:
        mapping = dataclasses.replace(self._mapping, **{role: self.boxes[role].currentData()})
        self.mapping_changed.emit(dataclasses.replace(mapping, statuses={}) if role == "status" else mapping)

    def _mean(self, text: str, meaning: str) -> None:
        assert self._sheet is not None
        statuses = status_meanings(self._sheet, self._mapping)
        # With two values, calling one by the other's meaning is a wish to swap them.
        if len(statuses) == 2 and statuses[text]:
            statuses = {other: statuses[text] if old == meaning else old for other, old in statuses.items()}
        self.mapping_changed.emit(dataclasses.replace(self._mapping, statuses=statuses | {text: meaning}))
