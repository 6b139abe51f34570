"""What pasted text means: cells to write over others, or whole rows under their headings."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.core.spreadsheet import unguard
from ramtool.domain.hierarchy import join_position
from ramtool.domain.tables import TABLES, Column, condition_column
from ramtool.importing.headings import match_headings, squash, unit_in
from ramtool.importing.numbers import HOURS_IN, is_unconvertible, number_readings
from ramtool.importing.sheet import AUTOMATIC, ReadOptions, clean, quote
from ramtool.services.editing.fields import columns_of
from ramtool.services.editing.writing import Block, EditResult, check_size, write_block
from ramtool.services.project import Project

TextGrid = list[list[str]]


@dataclass(frozen=True)
class Paste:
    """Clipboard text, and where it is to go unless it has headings."""

    table: str
    text: str
    # From the current cell on, to the right and down. Rows past the last of `row_ids` are added.
    columns: Sequence[Column]
    row_ids: Sequence[int] = ()
    # In the BOM tree: the machine and the assembly under which the pasted positions go.
    under: tuple[str, str] | None = None


def pasted_block(project: Project, paste: Paste) -> Block:
    grid = read_grid(paste.text)
    if _has_headings(paste, grid):
        return _under_headings(project, paste.table, grid)
    block = _over_cells(paste, grid)
    if paste.under is None:
        return block
    machine, path = paste.under
    texts = [[machine, position and join_position(path, position), *others] for position, *others in block.texts]
    return replace(block, columns=[TABLES["bom"].column("machine"), *block.columns], texts=texts)


def write_paste(
    project: Project, paste: Paste, options: ReadOptions = AUTOMATIC, *, progress: Progress = SILENT
) -> EditResult:
    return write_block(project, pasted_block(project, paste), options, progress=progress)


def read_grid(text: str) -> TextGrid:
    """Rows of equal length, from the tab-separated text that a spreadsheet copies."""
    check_size(text.count("\n") - 1)
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        # Not from a spreadsheet, so its quotes are plain characters.
        rows = [line.split("\t") for line in text.splitlines()]
    while rows and not rows[-1]:
        rows.pop()
    if not rows:
        raise InputError("The clipboard holds no text to paste.")
    width = max(map(len, rows))
    return [[unguard(clean(cell)) for cell in row] + [""] * (width - len(row)) for row in rows]


def _has_headings(paste: Paste, grid: TextGrid) -> bool:
    # One column laid over descriptions is meant as text, even if its first cell reads like a heading.
    as_text = len(grid[0]) == 1 and paste.row_ids and paste.columns[0].name not in TABLES[paste.table].key
    return len(grid) > 1 and not as_text and bool(_key_headings(paste.table, grid[0]))


def _key_headings(table: str, header: list[str]) -> dict[str, str]:
    """The headings of the columns that tell the table's rows apart, if all of them are there."""
    spec, matched = TABLES[table], match_headings(table, header)
    needed = [column.name for column in spec.columns if column.required and (column.name in spec.key or not spec.key)]
    return {name: matched[name] for name in needed} if set(needed) <= set(matched) else {}


def _under_headings(project: Project, table: str, grid: TextGrid) -> Block:
    """Rows in any order of columns. One whose key is in the table updates that row; the others are added."""
    header, rows = grid[0], [row for row in grid[1:] if any(row)]
    conditions = {squash(column.label): column for column in columns_of(project, table) if column.condition}
    matched = match_headings(table, [heading for heading in header if squash(heading) not in conditions])
    by_name = {name: header.index(heading) for name, heading in (_key_headings(table, header) | matched).items()}
    places = {column: by_name[column.name] for column in TABLES[table].columns if column.name in by_name}
    ignored = []
    for place, heading in enumerate(header):
        if place in places.values() or not any(row[place] for row in rows):
            continue
        column = conditions.get(squash(heading), condition_column(heading))
        if heading and TABLES[table].has_conditions and column not in places:
            places[column] = place
        else:
            ignored.append(quote(heading) if heading else f"column {place + 1}")
    texts = [[_with_unit(row[place], header[place], column) for column, place in places.items()] for row in rows]
    remarks = [f"{TABLES[table].label} has no place for {', '.join(ignored)}, which was left out."] if ignored else []
    return Block(table, list(places), [None] * len(texts), texts, remarks, by_key=bool(TABLES[table].key))


def _over_cells(paste: Paste, grid: TextGrid) -> Block:
    table, columns, row_ids = paste.table, paste.columns, paste.row_ids
    width = len(grid[0])
    while width > len(columns) and not any(row[width - 1] for row in grid):
        width -= 1
    if width > len(columns):
        raise InputError(
            f"The clipboard has {pluralise(width, 'column')}, and there is room for {len(columns)} from "
            f"{columns[0].label} on. Start further left, or copy the headings too. Nothing was changed."
        )
    rows = grid[: len(row_ids)] + [row for row in grid[len(row_ids) :] if any(row)]
    ids = [*row_ids, *[None] * len(rows)][: len(rows)]
    return Block(table, columns[:width], ids, [row[:width] for row in rows])


def filled(table: str, ranges: Sequence[tuple[Sequence[int], Sequence[Column]]], text: str) -> Block:
    """One text in every cell of some rectangles, each given by its row ids and its columns."""
    check_size(max(len(ids) for ids, _ in ranges))
    columns = list(dict.fromkeys(column for _, each in ranges for column in each))
    rows: dict[int, list[str | None]] = {}
    for ids, chosen in ranges:
        places = [columns.index(column) for column in chosen]
        for row_id in ids:
            texts = rows.setdefault(row_id, [None] * len(columns))
            for place in places:
                texts[place] = text
    return Block(table, columns, list(rows), list(rows.values()))


def _with_unit(text: str, heading: str, column: Column) -> str:
    """A bare number under 'Downtime (min)' is in minutes."""
    unit = unit_in(heading)
    bare = text and column.unit in HOURS_IN and not number_readings(text).unit
    return f"{text} {unit}" if bare and (unit in HOURS_IN or is_unconvertible(unit)) and text[-1].isdigit() else text
