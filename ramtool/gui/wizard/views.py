"""The wizard's views: the rows before and after, and the findings."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtGui import QTextCharFormat
from PySide6.QtWidgets import QTextEdit

from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.gui import theme
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.wizard.step import WizardStep
from ramtool.importing.sheet import Sheet
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.window_wording import without_flags
from ramtool.services.importing.preview import SheetDraft

_ROWS_SHOWN = 200
_COLUMNS_SHOWN = 60
_SEVERITY_WORDS = {"error": "Set aside", "warning": "Warning", "note": "Note"}
VIEWS = {"file": "The file", "imported": "As it will be imported", "refused": "Rows set aside"}


class RowsView(ResultTable[Sequence[Any]]):
    def __init__(self) -> None:
        super().__init__("Preview", [])

    def show_view(self, view: str, draft: SheetDraft) -> None:
        converted = draft.preview.converted
        if view == "file" or not converted:
            self._show_cells(draft.sheet, range(min(len(draft.sheet), _ROWS_SHOWN)))
        elif view == "refused":
            causes = {
                row: without_flags(fault.cause)
                for fault in converted.refused
                for row in fault.rows[:_ROWS_SHOWN].tolist()
            }
            self._show_cells(converted.sheet, sorted(causes), causes)
        else:
            self._show_records(converted)

    def _show_cells(self, sheet: Sheet, rows: Iterable[int], causes: dict[int, str] | None = None) -> None:
        cells = [[int(sheet.lines[row]), *([causes[row]] if causes else []), *sheet.row(row)] for row in rows]
        self._show(["Row", *(["Cause"] if causes else []), *sheet.header], cells)

    def _show_records(self, converted: TypedRows) -> None:
        rows, mapping = np.flatnonzero(converted.accepted)[:_ROWS_SHOWN], converted.mapping
        records = list(converted.records(rows))
        columns = [
            each
            for each in TABLES[mapping.table].columns
            if mapping.fills(each.name) or any(record.get(each.name) is not None for record in records)
        ]
        cells = [
            [
                line,
                *(record.get(each.name) for each in columns),
                *map(record.get("conditions", {}).get, converted.conditions),
            ]
            for line, record in zip(converted.sheet.lines[rows].tolist(), records, strict=True)
        ]
        titles = (each.title for each in columns)
        self._show(["Row", *titles, *converted.conditions], cells)

    def _show(self, titles: Sequence[str], rows: list[list[Any]]) -> None:
        fields: list[Field[Sequence[Any]]] = [Field(titles[0], partial(_cell, 0), str)]
        for place, title in enumerate(titles[1:_COLUMNS_SHOWN], 1):
            # In full, since the point is to see whether 1.234 was read as it was meant.
            exact = any(isinstance(cells[place], float) for cells in rows)
            fields.append(Field(title, partial(_cell, place), _exactly if exact else None))
        self.show_rows(rows, fields)


def _cell(place: int, cells: Sequence[Any]) -> Any:
    return cells[place]


def _exactly(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


class FindingsView(QTextEdit):
    """Findings are sentences, so they are wrapped rather than set in a table."""

    def __init__(self) -> None:
        super().__init__(readOnly=True)
        self.setAccessibleName("Findings")

    def show_findings(self, findings: Iterable[Finding]) -> None:
        self.clear()
        cursor, colours = self.textCursor(), theme.colours()
        plain, strong, paragraph = QTextCharFormat(), QTextCharFormat(), cursor.blockFormat()
        paragraph.setTopMargin(7)
        strong.setFontWeight(700)
        for number, finding in enumerate(findings):
            if number:
                cursor.insertBlock(paragraph)
            strong.setForeground(theme.faded(colours.muted if finding.severity == "note" else colours.bad, 1))
            cursor.insertText(f"{_SEVERITY_WORDS[finding.severity]}  ", strong)
            cursor.insertText(without_flags(finding.message), plain)
        self.moveCursor(cursor.MoveOperation.Start)


class CheckStep(WizardStep):
    title = "Check"

    def __init__(self) -> None:
        super().__init__()
        self.findings = FindingsView()
        self.findings.setPlaceholderText(
            "Nothing to remark on. Rows that the project already has will not be added again."
        )
        self.fill(self.findings)

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        self.refresh()

    def refresh(self) -> None:
        preview = self.draft.preview
        self.findings.show_findings([Finding("problem", preview.problem)] if preview.problem else preview.findings)
