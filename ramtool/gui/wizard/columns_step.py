"""Which of the file's columns fills each of the table's."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from ramtool.gui.widgets import layout
from ramtool.gui.widgets.controls import ElidedLabel, choice, label, set_choices
from ramtool.gui.wizard.step import WizardStep, heading_choices, scroll_area, with_entry
from ramtool.importing.extra_columns import ONLY_FROM_THE_FILE, targets
from ramtool.importing.intervals import DAYS, HOURS, interval_unit
from ramtool.importing.mapping_proposal import with_columns
from ramtool.importing.numbers import HOURS_IN
from ramtool.services.importing.preview import SheetDraft

_UNITS = ("seconds", "minutes", "hours", "days", "weeks")
_INTERVAL_UNITS = ("minutes", "hours", "days", "weeks", "months", "years")
_TICKS_IN_A_ROW = 5


class ColumnsStep(WizardStep):
    title = "Columns"

    def __init__(self) -> None:
        super().__init__()
        self.sources: dict[str, QComboBox] = {}
        self.constants: dict[str, QLineEdit] = {}
        self.units: dict[str, QComboBox] = {}
        self.conditions: dict[str, QCheckBox] = {}
        self._area = scroll_area()
        self.observed = QCheckBox("Each serial is observed until its last row in this file, imported or not")
        self.observed.clicked.connect(lambda ticked: self.edit(observed_to_last_row=ticked))
        self.fill(layout.column(self._area, self.observed, grow=self._area))

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        mapping, content = draft.mapping, QWidget()
        self.sources, self.constants, self.units, self.conditions = {}, {}, {}, {}
        grid = QGridLayout(content)
        grid.setContentsMargins(0, 0, 6, 0)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(12)
        grid.setColumnStretch(3, 1)
        for place, title in enumerate(("Column (* needed)", "From the file's column", "Or, where empty", "Meaning")):
            grid.addWidget(label(title, "muted"), 0, place)
        derived = ("machine", "position") if mapping.columns.get("level") else ()
        for line, column in enumerate(targets(mapping.table), 1):
            name = column.name
            source = self.sources[name] = choice(f"Source of {name}", changed=partial(self._choose, name))
            heading = draft.sheet.find(mapping.columns.get(name, "")) or ""
            set_choices(source, heading_choices(draft.sheet, "–"), heading)
            constant = self.constants[name] = QLineEdit(mapping.constants.get(name, ""))
            constant.setAccessibleName(f"Value for {name}")
            constant.setPlaceholderText(str(column.default or ""))
            constant.setFixedWidth(150)
            constant.setEnabled(name not in ONLY_FROM_THE_FILE)
            constant.textEdited.connect(partial(self._fix, name))
            cell: QWidget = source
            if column.unit in HOURS_IN and name != DAYS:
                self.units[name] = choice(f"Unit of {name}", changed=partial(self._choose_unit, name))
                cell = layout.row(source, self.units[name], grow=source)
            name_label, meaning = label(column.label + " *" * (column.required and name not in derived)), column.meaning
            for place, widget in enumerate((name_label, cell, constant, ElidedLabel(meaning, "muted"))):
                grid.addWidget(widget, line, place)
        grid.addWidget(self._extras(), grid.rowCount(), 0, 1, 4)
        grid.setRowStretch(grid.rowCount(), 1)
        self._area.setWidget(content)
        self.observed.setVisible(mapping.table == "events")
        self.observed.setChecked(mapping.observed_to_last_row)
        self.refresh()

    def _extras(self) -> QWidget:
        mapping, holder = self.draft.mapping, QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 4, 0, 0)
        if mapping.table == "installations":
            grid.addWidget(label("Further columns, kept as operating conditions", "muted"), 0, 0, 1, _TICKS_IN_A_ROW)
            used = set(map(self.draft.sheet.find, mapping.columns.values()))
            for number, heading in enumerate(sorted(self.draft.sheet.header, key=used.__contains__)):
                tick = self.conditions[heading] = QCheckBox(heading[:30].replace("&", "&&"))
                tick.setChecked(heading not in mapping.ignored)
                tick.toggled.connect(self._choose_conditions)
                grid.addWidget(tick, 1 + number // _TICKS_IN_A_ROW, number % _TICKS_IN_A_ROW)
            grid.setColumnStretch(_TICKS_IN_A_ROW, 1)
        return holder

    def refresh(self) -> None:
        mapping = self.draft.mapping
        used = set(map(self.draft.sheet.find, mapping.columns.values()))
        for heading, tick in self.conditions.items():
            tick.setVisible(heading not in used)
        for column in targets(mapping.table):
            if control := self.units.get(column.name):
                units, given = (
                    _INTERVAL_UNITS if column.name == HOURS else _UNITS,
                    mapping.units.get(column.name, column.unit),
                )
                same = next((unit for unit in units if interval_unit(unit) == interval_unit(given)), given)
                set_choices(control, {unit: unit for unit in (*units, same)}, same)
                control.setEnabled(column.name in mapping.columns)

    def _choose(self, name: str) -> None:
        self.draft.mapping = with_columns(
            self.draft.sheet, self.draft.mapping, {name: self.sources[name].currentData()}
        )
        self.edited.emit()

    def _fix(self, name: str, text: str) -> None:
        self.edit(constants=with_entry(self.draft.mapping.constants, name, text.strip()))

    def _choose_unit(self, name: str) -> None:
        self.edit(units=self.draft.mapping.units | {name: self.units[name].currentData()})

    def _choose_conditions(self) -> None:
        self.edit(ignored=tuple(heading for heading, tick in self.conditions.items() if not tick.isChecked()))
