"""Importing files into a project, as one transaction and one undo step."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Finding
from ramtool.importing.column_mapping import SheetMapping, load_mappings, series_name
from ramtool.importing.conversion import convert_sheet
from ramtool.importing.headings import squash
from ramtool.importing.sheet import ReadOptions
from ramtool.importing.typed_rows import TypedRows
from ramtool.services.importing.records import MAPPINGS
from ramtool.services.importing.result import ImportResult, ImportSource
from ramtool.services.importing.sources import open_files, to_sources
from ramtool.services.importing.storing import importing, store_sheets
from ramtool.services.project import Project


def import_files(
    project: Project,
    paths: Iterable[str | Path] | str | Path,
    *,
    mapping: str | Path | None = None,
    date_order: str = "",
    decimal: str = "",
    encoding: str = "",
    progress: Progress = SILENT,
) -> ImportResult:
    """Import files, workbooks and folders, as one undo step. Rows that the project already has are not added again.

    Rows that cannot be read are set aside and kept with their finding.

    Args:
        project: The project to import into.
        paths: A file, workbook or folder, or several.
        mapping: A mapping file, as the wizard and `--save-mapping` write it. Without one, the mapping that the
            project remembers for such a file is used, or one is proposed from the headings.
        date_order: "dmy", "mdy" or "ymd", for dates that do not show it.
        decimal: "point" or "comma", for numbers that do not show it.
        encoding: Of text files, such as "cp1250". By default it is worked out from the file.
        progress: Receives the progress, and can cancel.

    Returns:
        The numbers of rows by table, the events by action, and the findings.

    Raises:
        InputError: A file cannot be read at all, or leaves the date order, the decimal mark or the action of its
            work orders open. Nothing is then imported.
    """
    reading = ReadOptions(encoding=encoding, decimal=decimal, date_order=date_order)
    chosen = load_mappings(mapping) if mapping else []
    files = [paths] if isinstance(paths, str | Path) else paths
    opened, unread = open_files(files, chosen, remembered_mappings(project), reading, progress.part(0, 0.2))
    sources, unused = to_sources(opened, chosen)
    return import_sources(project, sources, [*unread, *unused], progress=progress.part(0.2, 1))


def remembered_mappings(project: Project) -> list[SheetMapping]:
    return list(project.decisions(MAPPINGS).values())


def known_parts(project: Project) -> list[str]:
    return [row["part"] for row in project.rows("parts")]


def import_sources(
    project: Project, sources: Sequence[ImportSource], findings: Sequence[Finding] = (), progress: Progress = SILENT
) -> ImportResult:
    """Import sheets whose mappings are settled. `findings` are those of opening the files."""
    wanted = [source for source in sources if source.mapping.table]
    if not wanted:
        raise InputError(" ".join(["There is no table to import.", *(each.message for each in findings[:3])]))
    sheets: list[TypedRows] = []
    parts = set(known_parts(project))
    # The events come last, since a part that another table lists is one part, whatever its name.
    for source in sorted(wanted, key=lambda each: each.mapping.table == "events"):
        progress.check()
        progress.report(f"Checking {source.sheet.source}", 0.15 * len(sheets) / len(wanted))
        sheets.append(converted := convert_sheet(source.sheet, source.mapping, parts))
        parts.update(converted.columns["part"].values if source.mapping.table in ("parts", "bom") else ())
    files = list(dict.fromkeys(source.sheet.file for source in wanted))
    label = f"import {files[0] if len(files) == 1 else pluralise(len(files), 'file')}"
    with importing(project, label, progress.part(0.85, 1)) as ledger:
        for finding in findings:
            ledger.report(finding)
        store_sheets(ledger, sheets, progress.part(0.15, 0.85))
        for converted in sheets:
            _require_a_row(converted)
        ledger.change.decide(MAPPINGS, dict(_to_remember(source) for source in sources if source.remember))
    return ledger.result()


def _require_a_row(converted: TypedRows) -> None:
    """A sheet of which every row is refused has the wrong mapping, rather than bad rows."""
    if converted.refused and not converted.accepted.any() and not converted.left_out:
        largest = max(converted.refused, key=lambda fault: len(fault.rows))
        cause = converted.finding(largest, "warning").message
        raise InputError(f"{cause} No row of it can be read as {converted.mapping.table}, so nothing was imported.")


def _to_remember(source: ImportSource) -> tuple[str, SheetMapping]:
    sheet = source.sheet
    key = f"{series_name(sheet.name)}: {' '.join(sorted(map(squash, sheet.header)))}"
    return key, replace(source.mapping, name=sheet.name, headings=sheet.header)
