"""What each keyword rule of a mapping decides, and which rows none does."""

from typing import NamedTuple

import numpy as np

from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.row_selection import code_meanings, named_cells, wanted_rows
from ramtool.importing.rules import NO_RULE, RULE_TARGETS, KeywordIndex, KeywordRule
from ramtool.importing.sheet import Sheet


class RuleCount(NamedTuple):
    number: int
    rule: KeywordRule
    matches: int
    # The matches in which it sets something that neither the file nor an earlier rule does.
    decided: int


class RuleCounts(NamedTuple):
    rules: list[RuleCount]
    # The rows that pass the filters and, by column, those of them that neither the file nor a rule fills.
    wanted: np.ndarray
    unfilled: dict[str, np.ndarray]
    # The rows that are not set aside for an unknown kind.
    known_kind: np.ndarray


def count_rules(sheet: Sheet, mapping: SheetMapping, index: KeywordIndex) -> RuleCounts:
    try:
        wanted = wanted_rows(sheet, mapping)
    except InputError:
        wanted = np.ones(len(sheet), bool)
    deciding, unfilled = [], {}
    for name in RULE_TARGETS:
        empty, assigned = wanted & ~named_cells(sheet, mapping, name).filled, index.assign(mapping.rules, name)
        deciding.append(np.where(empty, assigned, NO_RULE))
        unfilled[name] = empty & (assigned == NO_RULE)
    by_column = np.array(deciding)
    rules = [
        RuleCount(
            number, rule, int(index.matches(rule.keywords)[wanted].sum()), int((by_column == number).any(0).sum())
        )
        for number, rule in enumerate(mapping.rules)
    ]
    kinds = code_meanings(sheet, mapping, TABLES["events"].column("kind"))
    heading = mapping.columns.get("kind")
    return RuleCounts(rules, wanted, unfilled, sheet.column(heading).map(kinds.get, bool) if heading else wanted)
