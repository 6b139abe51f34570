"""Writing a block of cells: a typed cell, a new row, a paste, or a renamed assembly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.hierarchy import is_within, join_position, split_position
from ramtool.domain.tables import TABLES, Column, columns_naming
from ramtool.importing.sheet import AUTOMATIC, Ambiguous, ReadOptions, clean
from ramtool.services.editing.assemblies import Node
from ramtool.services.editing.cells import Notes, read_cells
from ramtool.services.editing.fields import Row, rows_in_words
from ramtool.services.editing.intervals import sort_intervals
from ramtool.services.editing.rules import RowValidator
from ramtool.services.project import Change, Project
from ramtool.services.renaming.cascade_rename import cascade_renames
from ramtool.store import queries

MAX_ROWS = 100_000
# Past these sizes an edit may take longer than a window should wait.
_QUICK_ROWS = 60
_QUICK_EVENTS = 5_000
_QUICK_KEYS = 20_000


@dataclass(frozen=True)
class Block:
    """Text for some columns of some rows. A row whose id is None is added; a cell whose text is None is left."""

    table: str
    columns: Sequence[Column]
    row_ids: Sequence[int | None]
    texts: Sequence[Sequence[str | None]]
    remarks: Sequence[str] = ()
    # A row without an id updates the row that has its key, if there is one.
    by_key: bool = False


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
    if len(block.row_ids) > _QUICK_ROWS or (_needs_all_keys(block) and project.count(block.table) > _QUICK_KEYS):
        return False
    key, followers = TABLES[block.table].key, set[str]()
    for column in block.columns if any(block.row_ids) else ():
        followers.update(name for name, _ in queries.children(block.table) if column.name in key)
        followers.update(table.name for table, _ in (columns_naming(column.defines) if column.defines else ()))
    return sum(map(project.count, followers)) <= _QUICK_EVENTS


def write_block(
    project: Project, block: Block, options: ReadOptions = AUTOMATIC, *, progress: Progress = SILENT
) -> EditResult:
    """Check every cell and row, then write all of them as one undo step, or none."""
    check_size(len(block.row_ids))
    progress.report("Checking the cells", 0.0)
    notes = Notes(len(block.row_ids), remarks=list(block.remarks))
    if block.table == "tasks":
        columns, texts = sort_intervals(block.columns, block.texts, notes)
        notes.raise_problems()
        block = replace(block, columns=columns, texts=texts)
    values = [
        read_cells(column, [texts[place] for texts in block.texts], notes, options)
        for place, column in enumerate(block.columns)
    ]
    notes.raise_problems()
    if block.by_key:
        block = replace(block, row_ids=_rows_with_keys(project, block, values))
    edits, added = _checked_rows(project, block, values, notes)
    counts = {"edit": len(edits), "add": len(added)}
    label = " and ".join(f"{verb} {rows_in_words(block.table, amount)}" for verb, amount in counts.items() if amount)
    if not label:
        return EditResult("Nothing differs from what was there.", tuple(notes.remarks))
    fleet = project.fleet()
    with project.change(label) as change:
        _update(change, block.table, edits, progress)
        notes.remarks += cascade_renames(change, fleet, block.table, edits)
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
    if not split_position(name):
        raise InputError("A position needs a name. Nothing was changed.")
    renamed = join_position(node.parent_path, name)
    rows = [node.row] if node.row else [row for row in project.rows("bom") if row["machine"] == node.machine]
    rows = [row for row in rows if node.row or is_within(row["position"], node.path)]
    texts = [[renamed + row["position"].removeprefix(node.path)] for row in rows]
    return Block("bom", [TABLES["bom"].column("position")], [row["id"] for row in rows], texts)


def _needs_all_keys(block: Block) -> bool:
    key = TABLES[block.table].key
    return any(column.name in key for column in block.columns)


def _rows_with_keys(project: Project, block: Block, values: list[list[Any]]) -> list[int | None]:
    table = TABLES[block.table]
    ids = {table.key_of(row): row["id"] for row in project.rows(table.name)}
    rows = ({column.name: value for column, value in _cells(block, values, at)} for at in range(len(block.row_ids)))
    # A key that is pasted twice finds its row only once, and is then refused as a duplicate.
    return [ids.pop(table.key_of(row), None) for row in rows]


def _checked_rows(
    project: Project, block: Block, values: list[list[Any]], notes: Notes
) -> tuple[list[tuple[Row, Row]], list[Row]]:
    """The rows that change, each before and after, and the rows to add."""
    table = TABLES[block.table]
    wanted = None if _needs_all_keys(block) else [row for row in block.row_ids if row is not None]
    existing = {row["id"]: row for row in project.rows(table.name, wanted)}
    rules = RowValidator(project, table.name, existing.values(), notes)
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
        if condition := column.condition:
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
