"""Importing files into a project, as one transaction and one undo step."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.formatting import count
from ramtool.core.progress import SILENT, Progress
from ramtool.core.records import Finding
from ramtool.core.tables import TABLES
from ramtool.importing.converting import Converted, convert_sheet
from ramtool.importing.headings import squash
from ramtool.importing.mapping import SheetMapping, load_mappings, series_name
from ramtool.importing.sheet import ReadOptions
from ramtool.study.importing.checking import check_data
from ramtool.study.importing.events import import_events
from ramtool.study.importing.ledger import Ledger
from ramtool.study.importing.records import MAPPINGS
from ramtool.study.importing.registries import import_registry
from ramtool.study.importing.result import ImportResult, Source
from ramtool.study.importing.sources import open_files, to_sources
from ramtool.study.project import Project

_SEVERITIES = ("error", "warning", "note")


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
    """Import files, workbooks and folders. `mapping` is a file that the wizard or `--save-mapping` wrote.

    Rows that cannot be read are left out and kept with their finding. A file that cannot be read at all, or that
    leaves the date order or decimal mark open, raises `InputError` and changes nothing.
    """
    reading = ReadOptions(encoding=encoding, decimal=decimal, date_order=date_order)
    chosen = load_mappings(mapping) if mapping else []
    files = [paths] if isinstance(paths, str | Path) else paths
    opened, unread = open_files(files, chosen, remembered_mappings(project), reading, progress.part(0, 0.2))
    sources, unused = to_sources(opened, chosen)
    return import_sources(project, sources, [*unread, *unused], progress=progress.part(0.2, 1))


def remembered_mappings(project: Project) -> list[SheetMapping]:
    return list(project.decisions(MAPPINGS).values())


def import_sources(
    project: Project, sources: Sequence[Source], findings: Sequence[Finding] = (), progress: Progress = SILENT
) -> ImportResult:
    """Import sheets whose mappings are settled. `findings` are those of opening the files."""
    wanted = [source for source in sources if source.mapping.table]
    if not wanted:
        raise InputError(" ".join(["There is no table to import.", *(each.message for each in findings[:3])]))
    sheets: list[Converted] = []
    for source in wanted:
        progress.check()
        progress.report(f"Checking {source.sheet.source}", 0.15 * len(sheets) / len(wanted))
        sheets.append(convert_sheet(source.sheet, source.mapping))
    files = list(dict.fromkeys(source.sheet.file for source in wanted))
    with project.change(f"import {files[0] if len(files) == 1 else count(len(files), 'file')}") as change:
        ledger = Ledger(change)
        for finding in findings:
            ledger.report(finding)
        store_sheets(ledger, sheets, progress.part(0.15, 0.85))
        for converted in sheets:
            _require_a_row(converted)
        change.decide(MAPPINGS, dict(_to_remember(source) for source in sources if source.remember))
        progress.check()
    return with_checks(project, ledger.result(), {each.sheet.source for each in sheets}, progress.part(0.85, 1))


def store_sheets(ledger: Ledger, sheets: Sequence[Converted], progress: Progress) -> None:
    total, done = max(1, sum(len(converted.sheet) for converted in sheets)), 0
    for converted in sorted(sheets, key=lambda each: list(TABLES).index(each.mapping.table)):
        share = progress.part(done / total, (done + len(converted.sheet)) / total)
        done += len(converted.sheet)
        if not len(converted.sheet):
            converted.note("no-rows", "there are no rows below the headings")
        if converted.mapping.table == "events":
            import_events(ledger, converted, share)
        else:
            share.report(f"Storing {converted.sheet.source}")
            import_registry(ledger, converted)


def _require_a_row(converted: Converted) -> None:
    """A sheet of which every row is refused has the wrong mapping, rather than bad rows."""
    if converted.refused and not converted.accepted.any():
        largest = max(converted.refused, key=lambda fault: len(fault.rows))
        cause = converted.finding(largest, "warning").message
        raise InputError(f"{cause} No row of it can be read as {converted.mapping.table}, so nothing was imported.")


def _to_remember(source: Source) -> tuple[str, SheetMapping]:
    sheet = source.sheet
    key = f"{series_name(sheet.name)}: {' '.join(sorted(map(squash, sheet.header)))}"
    return key, replace(source.mapping, name=sheet.name, headings=sheet.header)


def with_checks(project: Project, result: ImportResult, files: set[str], progress: Progress) -> ImportResult:
    """Add what the imported rows contradict. A changed registry can put any event in doubt."""
    changed = {table for table in TABLES if result.added[table] or result.updated[table]}
    doubts = [each for each in check_data(project, progress=progress) if each.file in files or changed - {"events"}]
    findings = sorted([*result.findings, *doubts], key=lambda finding: _SEVERITIES.index(finding.severity))
    return replace(result, findings=tuple(findings))
