"""What the analyst can do with a finding: mend its rows, export them or dismiss it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.core.spreadsheet import Worksheet, write_sheet
from ramtool.domain.records import Finding
from ramtool.importing.conversion import convert_sheet
from ramtool.importing.sheet import Ambiguous, is_unnamed
from ramtool.services.importing.exporting import table_sheet
from ramtool.services.importing.findings import DISMISSED, held_rows
from ramtool.services.importing.ledger import Ledger, held_digests
from ramtool.services.importing.records import FINDINGS, MENDED, finding_key
from ramtool.services.importing.result import ImportResult
from ramtool.services.importing.storing import importing, store_sheets
from ramtool.services.project import Project


def retry(
    project: Project, finding: Finding, rows: Sequence[Sequence[str]], progress: Progress = SILENT
) -> ImportResult:
    """Import the held rows as mended: one row of `rows` for each, in order. Those that are still wrong stay held.

    A row that has been emptied is given up.
    """
    held = held_rows(project, finding)
    if held is None:
        raise InputError("These rows have been imported or dismissed in the meantime.")
    if len(rows) != len(held.rows) or any(len(row) != len(held.header) for row in rows):
        raise InputError(
            f"Give {len(held.rows):,} rows of {len(held.header)} cells: one for each row that was left out."
        )
    kept = np.array([any(cell.strip() for cell in row) for row in rows])
    edited = np.array([list(row) != original for row, original in zip(rows, held.rows, strict=True)])
    sheet = held.mended(rows)
    if finding.code == "shifted-row":
        spilt = takewhile(lambda name: is_unnamed(name) and name not in held.mapping.needed_headings, held.header[::-1])
        sheet = replace(
            sheet, shifted=np.any([~edited, *(sheet.column(name).map(bool, bool) for name in spilt)], axis=0)
        )
    try:
        converted = convert_sheet(sheet.take(kept), held.mapping)
    except Ambiguous as error:
        example = "2025-03-31" if error.option == "date_order" else "1234 or 1.2340"
        raise InputError(f"{error.question} Write it like {example}.") from error
    converted.findings.clear()
    converted.is_excerpt = True
    with importing(project, "mend rows", progress.part(0.5, 1)) as ledger:
        ledger.withdraw(finding_key(finding))
        store_sheets(ledger, [converted], progress.part(0, 0.5))
        # The file's own version of a row is settled once it has been replaced by any other.
        settled = held_digests(held)[edited].tolist()
        ledger.change.decide(MENDED, {"": [*MENDED.read(ledger.change.connection).get("", []), *settled]})
    return ledger.result()


def dismiss(project: Project, finding: Finding) -> None:
    """Take a finding off the list, with the rows that it holds. It can be undone."""
    key = finding_key(finding)
    stored = key in project.decisions(FINDINGS)
    with project.change("dismiss a finding") as change:
        if stored:
            Ledger(change).withdraw(key)
        else:
            change.decide(DISMISSED, {key: finding.message})


def export_finding(project: Project, finding: Finding, path: str | Path, progress: Progress = SILENT) -> None:
    """Write a finding's rows to a CSV file or a workbook, in a form that can be mended there and imported."""
    progress.report("Writing the rows")
    if held := held_rows(project, finding):
        header = ["" if is_unnamed(name) and finding.code == "shifted-row" else name for name in held.header]
        sheet = Worksheet(finding.table, header, held.rows)
    elif finding.table and finding.row_ids:
        sheet = table_sheet(project, finding.table, finding.row_ids)
    else:
        raise InputError("This finding is about a file as a whole, so it has no rows to export.")
    write_sheet(path, sheet)
