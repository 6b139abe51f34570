"""A document's tables as a workbook: whole, with real numbers and dates, and one sheet for all lines."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ramtool.core.progress import Progress
from ramtool.core.spreadsheet import Worksheet, write_workbook
from ramtool.presentation.document import Document, Figures, Section, Text
from ramtool.presentation.tables import TableSpec


def write_xlsx(document: Document, path: Path, progress: Progress) -> None:
    write_workbook(path, _sheets(document, progress))


def _sheets(document: Document, progress: Progress) -> Iterator[Worksheet]:
    tables: dict[str, list[tuple[str, TableSpec[Any]]]] = defaultdict(list)
    sentences = [(document.title, document.byline)]
    for section in document.sections:
        for block in section.blocks:
            if isinstance(block, TableSpec) and block.in_workbook and block.rows:
                tables[block.title].append((section.line, block))
            elif isinstance(block, Text):
                sentences.append((section.heading, f"{block.heading} {block.words}".strip()))
    yield from (_conclusions(section) for section in document.sections[:1] if section.title not in tables)
    for title, parts in tables.items():
        progress.check()
        yield _sheet(title, parts)
    yield Worksheet("Notes", ("Section", "Note"), sentences)


def _conclusions(section: Section) -> Worksheet:
    """The report's first page, so that the workbook opens on the same figures."""
    rows: list[tuple[str, str]] = []
    for block in section.blocks:
        if isinstance(block, Figures):
            rows += [(title, f"{figure} ({remark})" if remark else figure) for title, figure, remark in block.items]
        elif isinstance(block, Text) and block.role != "note":
            rows.append((block.heading.rstrip(".") or ("Conclusion" if block.role == "lead" else ""), block.words))
    return Worksheet(section.title, ("Subject", "Finding"), rows)


def _sheet(title: str, parts: list[tuple[str, TableSpec[Any]]]) -> Worksheet:
    """Lines may differ in their columns, as in the months of their plans; a sheet has them all."""
    formats, records = {"Line": ""} if parts[0][0] else {}, []
    for line, table in parts:
        columns = [*table.columns, *([table.remark] if table.remark else [])]
        formats |= {column.heading: column.style.cell_format for column in columns}
        records += [{"Line": line} | {column.heading: column.value(row) for column in columns} for row in table.rows]
    rows = ([record.get(name) for name in formats] for record in records)
    return Worksheet(title, list(formats), rows, list(formats.values()))
