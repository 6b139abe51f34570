"""Keyword rules that find the part in a work order's text, counted as they are typed."""

from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QLineEdit

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, set_choices
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.wizard.step import WizardStep, heading_choices
from ramtool.importing.row_selection import wanted_rows
from ramtool.importing.rules import NO_RULE, KeywordRule, keyword_index
from ramtool.importing.sheet import Sheet
from ramtool.services.importing.preview import SheetDraft

_SYNTAX = (
    'All words must occur. A comma means or, * any letters, -word not, "…" a phrase. The first rule that fits wins.'
)
_MOST_TEXTS = 300


class Counted(NamedTuple):
    number: int
    rule: KeywordRule
    matches: int
    assigned: int


def _wordiest(sheet: Sheet) -> str:
    """The column most likely to hold free text."""
    return max(sheet.header, key=lambda heading: sum(map(str.isalpha, "".join(sheet.column(heading).values[:200]))))


class RulesStep(WizardStep):
    title = "Keyword rules"

    def __init__(self) -> None:
        super().__init__()
        # The rule in the two fields, or None while they hold a new one.
        self._editing: int | None = None
        self.column = choice("Column of free text", changed=lambda: self.edit(rule_column=self.column.currentData()))
        self.coverage = label()
        self.part = QLineEdit(placeholderText="Part, such as Pump")
        self.keywords = QLineEdit(placeholderText="Keywords, such as: pump -hose, pmp")
        for field, name in ((self.part, "Part"), (self.keywords, "Keywords")):
            field.setAccessibleName(name)
            field.textEdited.connect(self._typed)
            field.returnPressed.connect(self._add)
        self.part.setFixedWidth(190)
        self.live = label()
        self.live.setMinimumWidth(120)
        self.add = button("Add rule", self._add)
        self.rules: ResultTable[Counted] = ResultTable(
            "Keyword rules",
            [
                Field("Part", lambda each: each.rule.part),
                Field("Keywords", lambda each: each.rule.keywords, stretch=True),
                Field("Matches", lambda each: each.matches),
                Field("Assigned", lambda each: each.assigned, help="Matches that no earlier rule takes"),
            ],
            key=lambda each: each.number,
        )
        # Not the current row, which the table also moves when it merely gets the focus.
        self.rules.selectionModel().selectionChanged.connect(lambda *_: self._choose())
        self.rules.setSelectionMode(ResultTable.SelectionMode.SingleSelection)
        self.texts: ResultTable[tuple[str, int]] = ResultTable("Texts", [])
        self.words: ResultTable[tuple[str, int]] = ResultTable(
            "Common words",
            [
                Field("Unassigned word", lambda each: each[0], stretch=True, help="Double-click to start a rule"),
                Field("Rows", lambda each: each[1]),
            ],
        )
        self.words.row_activated.connect(lambda each: self._start(each[0]))
        self._moves = [button("Up", lambda: self._move(-1)), button("Down", lambda: self._move(1))]
        self._moves.append(button("Delete", self._delete))
        hint = ElidedLabel(_SYNTAX, "muted")
        tables = splitter("wizard rules", [self.rules, self.texts, self.words], [40, 38, 22])
        self.fill(
            column(
                row(label("Find the part in"), self.column, None, self.coverage),
                row(self.part, self.keywords, self.live, self.add, *self._moves, grow=self.keywords),
                hint,
                tables,
                grow=tables,
            )
        )

    def suits(self, draft: SheetDraft) -> bool:
        return draft.mapping.table == "events"

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        heading = draft.sheet.find(
            draft.mapping.rule_column or draft.mapping.columns.get("note", "") or _wordiest(draft.sheet)
        )
        set_choices(self.column, heading_choices(draft.sheet), heading)
        self._start("")

    def refresh(self) -> None:
        mapping, sheet = self.draft.mapping, self.draft.sheet
        cells = sheet.column(self.column.currentData())
        index, wanted = keyword_index(sheet, [self.column.currentData()]), self._wanted()
        assigned = index.assign(mapping.rules, "part")
        self.rules.show_rows(
            Counted(
                number, rule, int(index.matches(rule.keywords)[wanted].sum()), int((assigned[wanted] == number).sum())
            )
            for number, rule in enumerate(mapping.rules)
        )
        unassigned = wanted & (assigned == NO_RULE)
        lacking = " of the sample" * self.draft.is_sample + " that name none" * bool(mapping.columns.get("part"))
        coverage = f"The rules find a part for {(wanted & ~unassigned).sum():,} of {wanted.sum():,} rows{lacking}."
        self.coverage.setText(coverage if wanted.any() else "No row lacks its part, so no rules are needed.")
        self.words.show_rows(index.common_words(unassigned, 100))
        typed = self.keywords.text().strip()
        shown = wanted & index.matches(typed) if typed else unassigned
        texts = sorted(cells.take(shown).counts().items(), key=lambda each: -each[1])[:_MOST_TEXTS]
        title = "Texts that match" if typed else "Texts that no rule matches"
        self.texts.show_rows(
            texts, [Field(title, lambda each: each[0], stretch=True), Field("Rows", lambda each: each[1])]
        )
        self.live.setText(pluralise(int(shown.sum()), "row matches", "rows match") if typed else "")
        self.add.setText("Add rule" if self._editing is None else "New rule")
        self.add.setEnabled(self._editing is not None or bool(typed and self.part.text().strip()))
        for control in self._moves:
            control.setEnabled(self._editing is not None)

    def _wanted(self) -> np.ndarray:
        """The rows that the rules are for: those that pass the filters and name no part."""
        mapping, sheet = self.draft.mapping, self.draft.sheet
        try:
            wanted = wanted_rows(sheet, mapping)
        except InputError:
            wanted = np.ones(len(sheet), bool)
        if heading := mapping.columns.get("part"):
            wanted &= sheet.column(heading).map(lambda text: not text or text in mapping.missing, bool)
        return wanted

    def _store(self, rules: list[KeywordRule]) -> None:
        self.edit(rules=tuple(rules), rule_column=self.column.currentData())

    def _typed_rule(self) -> KeywordRule:
        return KeywordRule(self.part.text().strip(), self.keywords.text().strip())

    def _typed(self) -> None:
        if self._editing is not None:
            rules = list(self.draft.mapping.rules)
            rules[self._editing] = self._typed_rule()
            self._store(rules)
        self.refresh()

    def _start(self, word: str) -> None:
        self._editing = None
        self.rules.show_rows([])
        self.part.setText(word.capitalize())
        self.keywords.setText(word)
        self.refresh()

    def _choose(self) -> None:
        counted = next(iter(self.rules.selected()), None)
        if counted and counted.number != self._editing:
            self._editing = counted.number
            self.part.setText(counted.rule.part)
            self.keywords.setText(counted.rule.keywords)
            self.edited.emit()

    def _add(self) -> None:
        rule = self._typed_rule()
        if self._editing is None:
            if not (rule.part and rule.keywords):
                self.focusNextChild()
                return
            self._store([*self.draft.mapping.rules, rule])
        self.part.setFocus()
        self._start("")

    def _delete(self) -> None:
        self._store([rule for number, rule in enumerate(self.draft.mapping.rules) if number != self._editing])
        self._start("")

    def _move(self, places: int) -> None:
        rules = list(self.draft.mapping.rules)
        if self._editing is not None and 0 <= (place := self._editing + places) < len(rules):
            rules.insert(place, rules.pop(self._editing))
            self._store(rules)
            self.refresh()
            self.rules.choose(lambda each: each.number == place)
