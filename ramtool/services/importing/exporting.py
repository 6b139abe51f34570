"""All tables as files that import back unchanged, and the empty workbook to fill in."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.core.spreadsheet import MAX_SHEET_ROWS, Worksheet, write_csv, write_workbook
from ramtool.domain.tables import TABLES
from ramtool.importing.template import template_sheets
from ramtool.services.project import Project
from ramtool.store import table_lookup

_ROWS_AT_ONCE = 20_000


def export_tables(project: Project, path: str | Path, progress: Progress = SILENT) -> dict[str, int]:
    """Write one workbook if `path` ends in .xlsx, else a folder of CSV files.

    Args:
        project: the open project.
        path: the workbook or the folder. Files that exist are replaced.
        progress: gets the reports, and can cancel.

    Returns:
        The number of rows of each table, by its name.
    """
    target, counts = Path(path), {table: project.count(table) for table in TABLES}
    sheets = [table_sheet(project, table, progress=progress) for table in TABLES]
    if target.suffix.lower() == ".xlsx":
        if max(counts.values()) > MAX_SHEET_ROWS:
            raise InputError(f"A sheet holds at most {MAX_SHEET_ROWS:,} rows. Export to a folder of CSV files instead.")
        write_workbook(target, sheets)
        return counts
    if target.is_file() or target.suffix.lower() in (".csv", ".xls", ".ods", ".tsv"):
        raise InputError(f"{target}: the tables are exported to an .xlsx workbook, or to a folder as CSV files.")
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{target} cannot be made: {error.strerror}.") from error
    for sheet in sheets:
        write_csv(target / f"{sheet.name}.csv", sheet.header, sheet.rows)
    return counts


def save_template(path: str | Path) -> None:
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the template is a workbook, so its name must end in .xlsx.")
    write_workbook(path, template_sheets())


def table_sheet(
    project: Project, table: str, ids: Iterable[int] | None = None, progress: Progress = SILENT
) -> Worksheet:
    """A table, or some of its rows, under the headings that an import takes."""
    names = [column.name for column in TABLES[table].columns]
    formats = ["@" if column.kind == "text" else "" for column in TABLES[table].columns]
    if ids is None and not TABLES[table].has_conditions:
        return Worksheet(table, names, _streamed(project, table, names, progress), formats)
    rows = project.rows(table, ids)
    conditions = list(dict.fromkeys(name for row in rows for name in row.get("conditions", ())))
    cells = [[*(row[name] for name in names), *(row["conditions"].get(name) for name in conditions)] for row in rows]
    return Worksheet(table, [*names, *conditions], cells, formats)


def _streamed(project: Project, table: str, names: list[str], progress: Progress) -> Iterator[tuple[object, ...]]:
    total, done, last = project.count(table), 0, 0
    while done < total:
        progress.check()
        progress.report(f"Writing {table}", done / total)
        with project.reading() as connection:
            rows = table_lookup.page_after(connection, table, names, last, _ROWS_AT_ONCE)
        if not rows:
            return
        done, last = done + len(rows), rows[-1][0]
        yield from (row[1:] for row in rows)
