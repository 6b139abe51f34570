"""How the file is cut into cells, and how its numbers and dates are read."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QSpinBox, QWidget

from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.wizard.step import WizardStep
from ramtool.importing.column_mapping import BOM_QUANTITIES
from ramtool.importing.delimited import SEPARATORS
from ramtool.importing.several_parts import SEVERAL_PARTS
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS
from ramtool.services.importing.preview import SheetDraft

_ENCODINGS = {
    "utf-8": "Unicode",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp850": "DOS Western",
    "mac-roman": "Mac Western",
}
_FROM_VALUES = {"": "As the values show; ask if they do not"}


class FileStep(WizardStep):
    title = "File"
    # The file must be read again, with these `ReadOptions`.
    reread_needed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.encoding = choice("Encoding", changed=self._reread)
        self.separator = choice("Separator", changed=self._reread)
        self.header_line = QSpinBox(minimum=0, maximum=9999)
        self.header_line.setSpecialValueText("no headings")
        self.header_line.setKeyboardTracking(False)
        self.header_line.setAccessibleName("Row of the headings")
        self.header_line.setMaximumWidth(280)
        self.header_line.valueChanged.connect(lambda _: self._reread())
        self.decimal = choice("Numbers", changed=self._reinterpret)
        self.date_order = choice("Dates", changed=self._reinterpret)
        self.several_parts = choice("A cell such as belt|bearing", changed=self._reinterpret)
        self.bom_quantities = choice("Quantities by level", changed=self._reinterpret)
        self.remarks = label(role="muted", wrap=True)
        content = QWidget()
        form = QFormLayout(content)
        for control in (
            self.encoding,
            self.separator,
            self.header_line,
            self.decimal,
            self.date_order,
            self.several_parts,
            self.bom_quantities,
        ):
            form.addRow(control.accessibleName(), control)
        form.addRow(self.remarks)
        self.fill(content)

    def suits(self, draft: SheetDraft) -> bool:
        return True

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        sheet, reading = draft.sheet, draft.mapping.reading
        separator = next((name for name, mark in SEPARATORS.items() if mark == sheet.separator), sheet.separator)
        encodings = {code: f"{name} ({code})" for code, name in _ENCODINGS.items()}
        for control, found, given, options in (
            (self.encoding, sheet.encoding, reading.encoding, encodings),
            (self.separator, separator, reading.separator, {name: name for name in SEPARATORS}),
        ):
            automatic = (
                "Not needed for this file" if not sheet.encoding else "Automatic" if given else f"Automatic: {found}"
            )
            set_choices(control, {"": automatic} | ({given: given} if given else {}) | options, given)
            control.setEnabled(bool(sheet.encoding))
        self.header_line.blockSignals(True)
        self.header_line.setValue(sheet.header_line)
        self.header_line.blockSignals(False)
        self.remarks.setText("\n".join(finding.message for finding in sheet.findings))
        self.refresh()

    def refresh(self) -> None:
        reading = self.draft.mapping.reading
        set_choices(self.decimal, _FROM_VALUES | DECIMAL_MARKS, reading.decimal)
        orders = {order: words.capitalize() for order, words in DATE_ORDERS.items()}
        set_choices(self.date_order, _FROM_VALUES | orders, reading.date_order)
        meanings = {answer: words.capitalize() for answer, words in SEVERAL_PARTS.items()}
        set_choices(self.several_parts, _FROM_VALUES | meanings, reading.several_parts)
        self.several_parts.setEnabled(self.draft.mapping.table == "events")
        meanings = {answer: words.capitalize() for answer, words in BOM_QUANTITIES.items()}
        set_choices(self.bom_quantities, {"": "Per assembly; warn if in doubt"} | meanings, reading.bom_quantities)
        self.bom_quantities.setEnabled(bool(self.draft.mapping.columns.get("level")))

    def _reread(self) -> None:
        reading, line = self.draft.mapping.reading, self.header_line.value()
        self.reread_needed.emit(
            replace(
                reading,
                encoding=self.encoding.currentData(),
                separator=self.separator.currentData(),
                header_line=reading.header_line if line == self.draft.sheet.header_line else line,
            )
        )

    def _reinterpret(self) -> None:
        names = ("decimal", "date_order", "several_parts", "bom_quantities")
        answers = {name: getattr(self, name).currentData() for name in names}
        self.edit(reading=replace(self.draft.mapping.reading, **answers))
