"""The rows and the texts that a mapping takes from a sheet."""

import numpy as np

from ramtool.core.spreadsheet import unguard
from ramtool.importing.column_mapping import SKIP, SheetMapping
from ramtool.importing.rules import keyword_index, passing
from ramtool.importing.sheet import Cells, Sheet, clean, fold
from ramtool.importing.vocabulary import usual_kind


def wanted_rows(sheet: Sheet, mapping: SheetMapping) -> np.ndarray:
    """The rows that pass the filters and are not of a kind that is skipped."""
    keep = passing(sheet, mapping.filters, mapping.reading)
    if skips_kinds(mapping):
        meanings = kind_meanings(sheet, mapping)
        keep &= sheet.column(mapping.columns["kind"]).map(lambda text: meanings[text] != SKIP, bool)
    # A shifted row's cells cannot be trusted to fail a filter.
    return keep | sheet.shifted


def skips_kinds(mapping: SheetMapping) -> bool:
    return bool(mapping.columns.get("kind")) and SKIP in mapping.values.get("kind", {}).values()


def kind_meanings(sheet: Sheet, mapping: SheetMapping) -> dict[str, str]:
    """Each distinct cell of the kind column → corrective, preventive, SKIP, or "" where that is not known."""
    heading = mapping.columns.get("kind", "")
    given = {fold(text): kind for text, kind in mapping.values.get("kind", {}).items()}
    constant = mapping.constants.get("kind", "")

    def meaning(text: str) -> str:
        if fold(text) in given:
            return given[fold(text)]
        if not text or text in mapping.missing:
            return usual_kind(constant, "") if constant else usual_kind("", heading)
        return usual_kind(text, heading)

    return {text: meaning(text) for text in (sheet.column(heading).values if heading else [""])}


def source_cells(sheet: Sheet, mapping: SheetMapping, name: str) -> Cells:
    """The text for one of our columns, after the value map, the keyword rules and the constant."""
    heading = mapping.columns.get(name)
    cells = without_marks(sheet, mapping, sheet.column(heading)) if heading else Cells.repeat("", len(sheet))
    if renamed := {fold(text): clean(ours) for text, ours in mapping.values.get(name, {}).items()}:
        cells = cells.translate(lambda text: renamed.get(fold(text), text))
    if name == "part" and mapping.rules:
        # NO_RULE picks the last of these.
        parts = np.array([*(clean(rule.part) for rule in mapping.rules), ""], object)
        found = parts[keyword_index(sheet.column(mapping.rule_column)).assign(mapping.rules)]
        cells = Cells.of(np.where(cells.map(bool, bool), cells.texts(), found))
    if constant := clean(mapping.constants.get(name, "")):
        cells = cells.translate(lambda text: text or constant)
    return cells


def without_marks(sheet: Sheet, mapping: SheetMapping, cells: Cells) -> Cells:
    """Without the marks for an empty cell, or the apostrophe that keeps a spreadsheet from running a CSV cell."""
    if not mapping.missing and not any(text.startswith("'") for text in cells.values):
        return cells
    return cells.translate(lambda text: "" if text in mapping.missing else text if sheet.tab else unguard(text))
