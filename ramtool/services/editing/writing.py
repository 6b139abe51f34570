"""Writing a block of cells: a typed cell, a new row, a paste, or a renamed assembly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.tables import POSITION_SEPARATOR, TABLES, Column
from ramtool.importing.sheet import AUTOMATIC, Ambiguous, ReadOptions, clean
from ramtool.services.editing import links
from ramtool.services.editing.assemblies import Node
from ramtool.services.editing.cells import Notes, read_cells
from ramtool.services.editing.fields import Row, condition_of, rows_in_words
from ramtool.services.editing.rules import RowValidator
from ramtool.services.project import Change, Project
from ramtool.services.renaming.cascade_rename import carry_decisions

MAX_ROWS = 100_000
# Past these sizes an edit may take longer than a window should wait.
_QUICK_ROWS = 60
_QUICK_EVENTS = 5_000
# The column of each table that many other rows may have to follow.
_FOLLOWED = {"machines": "machine", "parts": "part", "bom": "position", "installations": "serial", "crews": "crew"}


@dataclass(frozen=True)
class Block:
    """Text for some columns of some rows. A row whose id is None is added; a cell whose text is None is left."""

    table: str
    columns: Sequence[Column]
    row_ids: Sequence[int | None]
    texts: Sequence[Sequence[str | None]]
    remarks: Sequence[str] = ()


@dataclass(frozen=True)
class EditResult:
    """What an edit did, in a sentence, and what the analyst should also know."""

    summary: str
    remarks: tuple[str, ...] = ()
    added: tuple[int, ...] = ()
    # Whether it only changed cells of rows that were there.
    in_place: bool = False


def check_size(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"One edit takes at most {MAX_ROWS:,} rows, and this has {rows:,}. Import a file instead.")


def is_quick(project: Project, block: Block) -> bool:
    """Whether a block is small, and renames nothing that many events may have to follow."""
    renames = any(column.name == _FOLLOWED.get(block.table) for column in block.columns) and any(block.row_ids)
    return len(block.row_ids) <= _QUICK_ROWS and not (renames and project.count("events") > _QUICK_EVENTS)


def write_block(
    project: Project, block: Block, options: ReadOptions = AUTOMATIC, *, progress: Progress = SILENT
) -> EditResult:
    """Check every cell and row, then write all of them as one undo step, or none."""
    check_size(len(block.row_ids))
    progress.report("Checking the cells", 0.0)
    notes = Notes(len(block.row_ids), remarks=list(block.remarks))
    values = [
        read_cells(column, [texts[place] for texts in block.texts], notes, options)
        for place, column in enumerate(block.columns)
    ]
    notes.raise_problems()
    edits, added = _checked_rows(project, block, values, notes)
    counts = {"edit": len(edits), "add": len(added)}
    label = " and ".join(f"{verb} {rows_in_words(block.table, amount)}" for verb, amount in counts.items() if amount)
    if not label:
        return EditResult("Nothing differs from what was there.", tuple(notes.remarks))
    fleet = project.fleet()
    with project.change(label) as change:
        _update(change, block.table, edits, progress)
        if block.table == "bom":
            notes.remarks += links.follow_bom(change, fleet, edits)
        if block.table == "crews":
            links.follow_crews(change, {old["crew"]: new["crew"] for old, new in edits})
        notes.remarks += carry_decisions(change, fleet, block.table, edits)
        ids = change.insert(block.table, added)
        progress.check()
    summary = label.replace("edit ", "edited ").replace("add ", "added ")
    return EditResult(f"{summary[0].upper()}{summary[1:]}.", tuple(notes.remarks), tuple(ids), not added)


def write_or_ask(
    write: Callable[..., EditResult],
    project: Project,
    edit: object,
    options: ReadOptions,
    *,
    progress: Progress = SILENT,
) -> EditResult | Ambiguous:
    """Hands a date or number that reads two ways back as a question, so that the window can put it."""
    try:
        return write(project, edit, options, progress=progress)
    except Ambiguous as question:
        return question


def renamed_node(project: Project, node: Node, name: str) -> Block:
    """The edit that renames a machine, a position, or an assembly with all below it, whether on show or not."""
    name = clean(name)
    if not node.path:
        ids = [row["id"] for row in project.rows("machines") if row["machine"] == node.machine]
        return Block("machines", [TABLES["machines"].column("machine")], ids, [[name]] * len(ids))
    if not name.strip(f" {POSITION_SEPARATOR}"):
        raise InputError("A position needs a name. Nothing was changed.")
    renamed, below = node.path.removesuffix(node.name) + name, node.path + POSITION_SEPARATOR
    rows = [node.row] if node.row else [row for row in project.rows("bom") if row["machine"] == node.machine]
    rows = [row for row in rows if node.row or (row["position"] + POSITION_SEPARATOR).startswith(below)]
    texts = [[renamed + row["position"].removeprefix(node.path)] for row in rows]
    return Block("bom", [TABLES["bom"].column("position")], [row["id"] for row in rows], texts)


def _checked_rows(
    project: Project, block: Block, values: list[list[Any]], notes: Notes
) -> tuple[list[tuple[Row, Row]], list[Row]]:
    """The rows that change, each before and after, and the rows to add."""
    table = TABLES[block.table]
    wanted = None if table.key else [row for row in block.row_ids if row is not None]
    existing = {row["id"]: row for row in project.rows(table.name, wanted)}
    rules = RowValidator(table.name, project.fleet(), existing.values(), notes)
    blank: Row = {column.name: column.default for column in table.columns} | {"conditions": {}}
    edits, added = [], []
    for index, row_id in enumerate(block.row_ids):
        if row_id is not None and row_id not in existing:
            raise InputError("One of the rows no longer exists. Nothing was changed.")
        old = None if row_id is None else existing[row_id]
        new = _with_cells(old or blank, _cells(block, values, index))
        if new != old:
            rules.check(index, old, new)
            if old:
                edits.append((old, new))
            else:
                added.append(new)
    notes.raise_problems()
    notes.remarks += rules.remarks()
    return edits, added


def _cells(block: Block, values: list[list[Any]], index: int) -> list[tuple[Column, Any]]:
    cells = zip(block.columns, values, block.texts[index], strict=True)
    return [(column, read[index]) for column, read, text in cells if text is not None]


def _with_cells(row: Row, cells: list[tuple[Column, Any]]) -> Row:
    new = dict(row)
    for column, value in cells:
        if condition := condition_of(column):
            conditions = new["conditions"] | {condition: value}
            new["conditions"] = {name: text for name, text in conditions.items() if text is not None}
        else:
            new[column.name] = column.default if value is None else value
    return new


def _update(change: Change, table: str, edits: list[tuple[Row, Row]], progress: Progress) -> None:
    for index, (old, new) in enumerate(edits):
        progress.check()
        progress.report("Writing the rows", index / len(edits))
        change.update(table, old["id"], {name: value for name, value in new.items() if value != old[name]})
