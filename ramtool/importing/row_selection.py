"""The rows and the texts that a mapping takes from a sheet."""

import numpy as np

from ramtool.core.spreadsheet import unguard
from ramtool.domain.tables import Column
from ramtool.importing.column_mapping import SKIP, SheetMapping
from ramtool.importing.extra_columns import targets
from ramtool.importing.rules import keyword_index, passing
from ramtool.importing.sheet import Cells, Sheet, clean, fold
from ramtool.importing.vocabulary import usual_choice, usual_choices


def wanted_rows(sheet: Sheet, mapping: SheetMapping) -> np.ndarray:
    """The rows that pass the filters and have no code that is skipped."""
    keep = passing(sheet, mapping.filters, mapping.reading)
    for column in skipping_columns(mapping):
        skipped = {text for text, meaning in code_meanings(sheet, mapping, column).items() if meaning == SKIP}
        keep &= ~sheet.column(mapping.columns[column.name]).map(skipped.__contains__, bool)
    # A shifted row's cells cannot be trusted to fail a filter.
    return keep | sheet.shifted


def skipping_columns(mapping: SheetMapping) -> list[Column]:
    """The columns of choices in which some code means that the row is left out."""
    return [
        column
        for column in targets(mapping.table)
        if column.choices and mapping.columns.get(column.name) and SKIP in mapping.values.get(column.name, {}).values()
    ]


def code_meanings(sheet: Sheet, mapping: SheetMapping, column: Column) -> dict[str, str]:
    """Each distinct cell of a column of choices → one of them, SKIP, or "" where it is empty or not known."""
    heading = mapping.columns.get(column.name, "")
    given = {fold(text): meaning for text, meaning in mapping.values.get(column.name, {}).items()}
    texts = sheet.column(heading).values if heading else [""]
    usual = usual_choices(column, ["" if text in mapping.missing else text for text in texts], heading)
    # Where there are rules for the column, they come before its fixed value.
    constant = "" if mapping.rules_set(column.name) else mapping.constants.get(column.name, "")

    def meaning(text: str, usually: str) -> str:
        if fold(text) in given:
            return given[fold(text)]
        return usual_choice(column, constant) if constant and (not text or text in mapping.missing) else usually

    return {text: meaning(text, usually) for text, usually in zip(texts, usual, strict=True)}


def named_cells(sheet: Sheet, mapping: SheetMapping, name: str) -> Cells:
    """The text that the file itself gives one of our columns, after the value map."""
    heading = mapping.columns.get(name)
    cells = without_marks(sheet, mapping, sheet.column(heading)) if heading else Cells.repeat("", len(sheet))
    if renamed := {fold(text): clean(ours) for text, ours in mapping.values.get(name, {}).items()}:
        cells = cells.translate(lambda text: renamed.get(fold(text), text))
    return cells


def rule_cells(sheet: Sheet, mapping: SheetMapping, name: str) -> Cells:
    """What the keyword rules give one of our columns."""
    if not mapping.rules_set(name):
        return Cells.repeat("", len(sheet))
    # NO_RULE picks the last of these.
    values = np.array([*(rule.sets(name) for rule in mapping.rules), ""], object)
    return Cells.of(values[keyword_index(sheet, mapping.rule_headings).assign(mapping.rules, name)])


def source_cells(sheet: Sheet, mapping: SheetMapping, name: str) -> Cells:
    """The text for one of our columns: the file's, else the keyword rules', else the fixed value."""
    cells = named_cells(sheet, mapping, name)
    if mapping.rules_set(name):
        cells = cells.otherwise(rule_cells(sheet, mapping, name))
    if constant := clean(mapping.constants.get(name, "")):
        cells = cells.translate(lambda text: text or constant)
    return cells


def without_marks(sheet: Sheet, mapping: SheetMapping, cells: Cells) -> Cells:
    """Without the marks for an empty cell, or the apostrophe that keeps a spreadsheet from running a CSV cell."""
    if not mapping.missing and "\0'" not in "\0" + "\0".join(cells.values):
        return cells
    return cells.translate(lambda text: "" if text in mapping.missing else text if sheet.tab else unguard(text))
