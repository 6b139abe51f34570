"""What the file's codes mean."""

from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit

from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, TABLES
from ramtool.gui import theme
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.wizard.step import WizardStep, with_entry
from ramtool.importing.column_mapping import SKIP
from ramtool.importing.extra_columns import STATUS_COLUMNS, target, targets
from ramtool.importing.row_selection import code_meanings
from ramtool.services.importing.preview import SheetDraft

_MOST_VALUES = 2_000
_TITLES = {CORRECTIVE: "Corrective (failed)", PREVENTIVE: "Preventive (had not failed)", SKIP: "Skip these rows"}


class Value(NamedTuple):
    text: str
    rows: int
    meaning: str


class ValuesStep(WizardStep):
    title = "Values"

    def __init__(self) -> None:
        super().__init__()
        self.column = choice("Column whose values are mapped", changed=self.refresh)
        self.hint = label(role="muted", wrap=True)
        self.missing = QLineEdit(placeholderText="such as NA; NULL")
        self.missing.setAccessibleName("Texts that mean empty")
        self.missing.setFixedWidth(160)
        self.missing.textEdited.connect(self._set_missing)
        self.table: ResultTable[Value] = ResultTable("Values", [], key=lambda value: value.text)
        top = row(label("Values of"), self.column, None, label("Texts that mean empty"), self.missing)
        self.fill(column(top, self.hint, self.table, grow=self.table))

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        mapping = draft.mapping
        options = {
            each.name: f"{each.label} (from {mapping.columns[each.name]})"
            for each in sorted(targets(mapping.table), key=lambda each: not each.choices)
            if (each.choices or (each.kind == "text" and each in TABLES[mapping.table].columns))
            and draft.sheet.find(mapping.columns.get(each.name, ""))
        }
        set_choices(self.column, options, next(iter(options), None))
        self.missing.setText("; ".join(mapping.missing))
        self.refresh()

    def refresh(self) -> None:
        name, mapping = self.column.currentData(), self.draft.mapping
        if not name:
            self.hint.setText("Choose the columns first.")
            self.table.show_rows([], [])
            return
        sheet, ours = self.draft.sheet, target(mapping.table, name)
        counts = sheet.column(mapping.columns[name]).counts()
        meanings = code_meanings(sheet, mapping, ours) if ours.choices else mapping.values.get(name, {})
        texts = sorted(counts, key=lambda text: -counts[text])[:_MOST_VALUES]
        values = [Value(str(text), counts[text], meanings.get(text, "")) for text in texts]

        def colour(value: Value) -> str | None:
            return theme.colours().bad if ours.choices and value.text and not value.meaning else None

        fields: list[Field[Value]] = [
            Field("In the file", lambda value: value.text or "(empty)", colour=colour),
            Field("Rows in the sample" if self.draft.is_sample else "Rows", lambda value: value.rows),
        ]
        if ours.choices:
            for meaning in (*ours.choices, SKIP):
                title = _TITLES.get(meaning, meaning.capitalize())
                fields.append(Field(title, partial(_means, meaning), edit=partial(self._tick, meaning)))
            fate = "count as done" if name in STATUS_COLUMNS else "are set aside, to be mended later"
            self.hint.setText(f"Tick what each code means. Rows whose code has no tick {fate}.")
        else:
            fields.append(Field("Import as", lambda value: value.meaning, edit=self._map, stretch=True))
            self.hint.setText("Type another name to rename a value, or one name for several to join them.")
        self.table.show_rows(values, fields)

    def _tick(self, meaning: str, value: Value, ticked: bool) -> None:
        self._map(value, meaning if ticked else "")

    def _map(self, value: Value, meaning: str) -> None:
        name, values = self.column.currentData(), self.draft.mapping.values
        known = values.get(name, {})
        has_choices = target(self.draft.mapping.table, name).choices
        known = known | {value.text: meaning} if has_choices else with_entry(known, value.text, meaning.strip())
        self.edit(values=with_entry(values, name, known))

    def _set_missing(self, text: str) -> None:
        self.edit(missing=tuple(mark.strip() for mark in text.split(";") if mark.strip()))


def _means(meaning: str, value: Value) -> bool:
    return value.meaning == meaning
