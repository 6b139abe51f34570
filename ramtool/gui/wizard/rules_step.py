"""Keyword rules that read the part, action, position and failure mode in an order's text, counted as they are typed."""

from PySide6.QtWidgets import QMenu

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import REPLACE, TABLES
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, set_choices
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.wizard.rule_editor import ACTION_WORDS, SYNTAX, RuleEditor
from ramtool.gui.wizard.step import WizardStep, heading_choices
from ramtool.importing.column_mapping import KEEP, SET_ASIDE, SKIP
from ramtool.importing.rule_counts import RuleCount, count_rules
from ramtool.importing.rules import RULE_TARGETS, KeywordRule, keyword_index
from ramtool.importing.vocabulary import STARTER_RULES, usual_choice
from ramtool.services.importing.preview import BY_KIND, SheetDraft

_MOST_TEXTS = 300
# Room for a word, its count and the scroll bar.
_WORDS_WIDTH = 200
_NOUNS = {name: TABLES["events"].column(name).label.lower() for name in RULE_TARGETS}
_WITHOUT_PART = {KEEP: "Keep", SKIP: "Leave out", SET_ASIDE: "Set aside"}
_OTHER_ACTIONS = {"": "Choose…", BY_KIND: "By kind"} | ACTION_WORDS
STARTER_TIP = "General rules for replace, repair, inspect, service, left and right, which you can edit"


def _what_it_sets(rule: KeywordRule) -> str:
    return ", ".join(f"{noun} {rule.sets(name)}" for name, noun in _NOUNS.items() if rule.sets(name))


class RulesStep(WizardStep):
    title = "Keyword rules"

    def __init__(self) -> None:
        super().__init__()
        # The rule in the editor, or None while it holds a new one.
        self._editing: int | None = None
        self.column = choice("Column of free text", changed=lambda: self.edit(rule_column=self.column.currentData()))
        self.further = button("", lambda: None, tip="Further columns of text that the rules search")
        self.further.setMenu(QMenu(self.further))
        self.further.menu().triggered.connect(lambda _: self._choose_further())
        self.without_part = choice("Orders with no part", _WITHOUT_PART, self._choose_without_part)
        self.other_action = choice("Action of the other orders", _OTHER_ACTIONS, self._choose_other_action)
        self.other_action.setToolTip("By kind: a repair if the order is corrective, a service if it is preventive")
        self.no_part, self.no_action = label(), label()
        self.editor = RuleEditor(self._typed, self._add)
        self.live = ElidedLabel(role="muted")
        self.add = button("Add rule", self._add)
        self.starter = button("Add starter rules", self._add_starter_rules, tip=STARTER_TIP)
        self.rules: ResultTable[RuleCount] = ResultTable(
            "Keyword rules",
            [
                Field("Sets", lambda each: _what_it_sets(each.rule)),
                Field("Keywords", lambda each: each.rule.keywords, stretch=True),
                Field("Matches", lambda each: each.matches),
                Field(
                    "Decides", lambda each: each.decided, help="Matches in which no earlier rule sets the same column"
                ),
            ],
            key=lambda each: each.number,
        )
        # Not the current row, which the table also moves when it merely gets the focus.
        self.rules.selectionModel().selectionChanged.connect(lambda *_: self._choose())
        self.rules.setSelectionMode(ResultTable.SelectionMode.SingleSelection)
        lacking = {name: f"Texts with no {noun}" for name, noun in _NOUNS.items()}
        self.lacking = choice("Texts to list", lacking, self.refresh)
        self.texts: ResultTable[tuple[str, int]] = ResultTable("Texts", [])
        self.words: ResultTable[tuple[str, int]] = ResultTable(
            "Common words",
            [
                Field("Common word", lambda each: each[0], stretch=True, help="Double-click to start a rule"),
                Field("Rows", lambda each: each[1]),
            ],
        )
        self.words.setMinimumWidth(_WORDS_WIDTH)
        self.words.row_activated.connect(lambda each: self._start(each[0]))
        self._moves = [button("Up", lambda: self._move(-1)), button("Down", lambda: self._move(1))]
        self._moves.append(button("Delete", self._delete))
        rules = column(row(self.starter, None, *self._moves), self.rules, grow=self.rules)
        lists = splitter("wizard texts", [self.texts, self.words], [64, 36])
        texts = column(row(self.live, self.lacking, grow=self.live), lists, grow=lists)
        tables = splitter("wizard rules and texts", [rules, texts], [50, 50])
        others = (self.no_part, self.without_part, self.no_action, self.other_action)
        top = row(label("Search"), self.column, self.further, None, *others)
        syntax = label(SYNTAX, "muted", wrap=True)
        self.fill(column(top, row(self.editor, self.add, grow=self.editor), syntax, tables, grow=tables))

    def suits(self, draft: SheetDraft) -> bool:
        return draft.mapping.table == "events"

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        set_choices(self.column, heading_choices(draft.sheet), draft.text_heading)
        menu, further = self.further.menu(), set(map(draft.sheet.find, draft.mapping.further_rule_columns))
        menu.clear()
        for heading in draft.sheet.header:
            entry = menu.addAction(heading.replace("&", "&&"))
            entry.setData(heading)
            entry.setCheckable(True)
            entry.setChecked(heading in further)
        self._start("")

    def refresh(self) -> None:
        mapping, sheet = self.draft.mapping, self.draft.sheet
        headings = list(dict.fromkeys([self.column.currentData(), *mapping.further_rule_columns]))
        index = keyword_index(sheet, headings)
        counts = count_rules(sheet, mapping, index)
        self.rules.show_rows(counts.rules)
        self.further.setText(f"and {len(headings) - 1} more" if len(headings) > 1 else "and…")
        no_part = counts.unfilled["part"] & (not mapping.constants.get("part"))
        self.no_part.setText(f"{(no_part & counts.known_kind).sum():,} with no part:")
        self.no_action.setText(
            f"{(counts.unfilled['action'] & ~no_part & counts.known_kind).sum():,} with a part but no action:"
        )
        set_choices(self.without_part, _WITHOUT_PART, mapping.without_part)
        set_choices(self.other_action, _OTHER_ACTIONS, self._other_action())

        lacking, typed = self.lacking.currentData(), self.editor.rule
        unfilled = counts.unfilled[lacking] & (~no_part | (lacking == "part"))
        self.words.show_rows(index.common_words(unfilled, 100))
        shown = counts.wanted & index.matches(typed.keywords) if typed.keywords else unfilled
        texts = sorted(index.texts(shown).items(), key=lambda each: -each[1])[:_MOST_TEXTS]
        title = "Texts that match" if typed.keywords else self.lacking.currentText()
        fields: list[Field[tuple[str, int]]] = [Field(title, lambda each: each[0], stretch=True)]
        self.texts.show_rows(texts, [*fields, Field("Rows", lambda each: each[1])])
        matching = pluralise(int(shown.sum()), "row matches", "rows match")
        self.live.setText(matching if typed.keywords else "")
        self.add.setText("Add rule" if self._editing is None else "New rule")
        self.add.setEnabled(self._editing is not None or bool(typed.keywords and _what_it_sets(typed)))
        self.starter.setEnabled(bool(self.draft.missing_starter_rules))
        for control in self._moves:
            control.setEnabled(self._editing is not None)

    def _other_action(self) -> str:
        mapping = self.draft.mapping
        if chosen := mapping.constants.get("action"):
            return usual_choice(TABLES["events"].column("action"), chosen)
        if mapping.action_by_kind:
            return BY_KIND
        by_rules = mapping.rules_set("part") or mapping.rules_set("action") or not mapping.fills("part")
        return "" if mapping.ask_action and by_rules else REPLACE

    def _choose_further(self) -> None:
        ticked = tuple(entry.data() for entry in self.further.menu().actions() if entry.isChecked())
        self.edit(further_rule_columns=ticked)

    def _choose_without_part(self) -> None:
        self.edit(without_part=self.without_part.currentData())

    def _choose_other_action(self) -> None:
        self.draft.set_other_action(self.other_action.currentData())
        self.edited.emit()

    def _add_starter_rules(self) -> None:
        self.draft.add_starter_rules()
        self.edited.emit()

    def _store(self, rules: list[KeywordRule]) -> None:
        self.draft.set_rules(rules)
        self.edited.emit()

    def _typed(self) -> None:
        if self._editing is not None:
            rules = list(self.draft.mapping.rules)
            rules[self._editing] = self.editor.rule
            self._store(rules)
        self.refresh()

    def _start(self, word: str) -> None:
        self._editing = None
        self.rules.show_rows([])
        lacking = self.lacking.currentData()
        self.editor.show_rule(
            KeywordRule(keywords=word, **({} if lacking == "action" else {lacking: word.capitalize()}))
        )
        self.refresh()

    def _choose(self) -> None:
        counted = next(iter(self.rules.selected()), None)
        if counted and counted.number != self._editing:
            self._editing = counted.number
            self.editor.show_rule(counted.rule)
            self.edited.emit()

    def _add(self) -> None:
        rule = self.editor.rule
        if self._editing is None:
            if not (rule.keywords and _what_it_sets(rule)):
                self.focusNextChild()
                return
            # Above the starter rules, which are to decide only what the analyst's own leave open.
            rules = list(self.draft.mapping.rules)
            rules.insert(next((at for at, each in enumerate(rules) if each in STARTER_RULES), len(rules)), rule)
            self._store(rules)
        self.editor.keywords.setFocus()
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
