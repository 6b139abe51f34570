"""Deleting rows, and saying beforehand what goes with them.

Rows go with what they refer to. Where the reference is plain text, the records of what happened stay as they are.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.tables import CREW_SEPARATOR, TABLES, Column, Table, columns_naming, crew_names
from ramtool.domain.tables.text_references import KnownNames
from ramtool.services.editing.fields import Row, rows_in_words
from ramtool.services.editing.writing import EditResult
from ramtool.services.project import Project
from ramtool.store import queries, table_lookup
from ramtool.store.database import Connection

_QUICK_ROWS = 1_000


@dataclass(frozen=True)
class Deletion:
    table: str
    rows: int
    # How many rows of each other table go too.
    along: dict[str, int]
    # What stays, but is affected.
    remarks: tuple[str, ...] = ()

    @property
    def what(self) -> str:
        return rows_in_words(self.table, self.rows)

    @property
    def what_else(self) -> list[str]:
        return [rows_in_words(table, amount) for table, amount in self.along.items()]

    @property
    def is_quick(self) -> bool:
        return self.rows + sum(self.along.values()) <= _QUICK_ROWS


@dataclass
class _Stranded:
    """The rows that name in plain text something that is being deleted."""

    # Table → ids of the rows that mean nothing without it.
    deleted: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    # Table, row id and column → the cell without it.
    shortened: dict[tuple[str, int, str], str | None] = field(default_factory=dict)


def describe_deletion(project: Project, table: str, ids: Sequence[int]) -> Deletion:
    """It counts rather than lists the events, so it is quick however many there are."""
    return _plan(project, table, ids)[0]


def delete_rows(project: Project, table: str, ids: Sequence[int], *, progress: Progress = SILENT) -> EditResult:
    deletion, stranded = _plan(project, table, ids)
    progress.report(f"Deleting {deletion.what}")
    with project.change(f"delete {deletion.what}") as change:
        for (name, row, column), cell in stranded.shortened.items():
            change.update(name, row, {column: cell})
        for name, rows in stranded.deleted.items():
            change.delete(name, rows)
        change.delete(table, ids)
        progress.check()
    along = f", with {', '.join(deletion.what_else)}" if deletion.along else ""
    return EditResult(f"Deleted {deletion.what}{along}.")


def _plan(project: Project, table: str, ids: Sequence[int]) -> tuple[Deletion, _Stranded]:
    defined = {column.defines for column in TABLES[table].columns} - {None}
    if not (defined or queries.children(table)):
        return Deletion(table, len(ids), {}), _Stranded()
    with project.reading() as connection:
        along = table_lookup.count_dependents(connection, table, ids)
        stranded = _stranded(connection, table, ids)
    along += Counter({name: len(rows) for name, rows in stranded.deleted.items()})
    remarks = []
    if (defined & {"position", "task", "failure mode"}) and project.count("events"):
        what = "in these positions" if table == "bom" else f"that name {'it' if len(ids) == 1 else 'them'}"
        remarks.append(f"Events {what} stay on record.")
    for name, amount in Counter(name for name, _, _ in stranded.shortened).items():
        remarks.append(f"{rows_in_words(name, amount)} will no longer name {'it' if len(ids) == 1 else 'them'}.")
        if emptied := sum(place[0] == name and cell is None for place, cell in stranded.shortened.items()):
            remarks.append(f"That leaves {pluralise(emptied, TABLES[name].noun)} with no {TABLES[table].noun} named.")
    return Deletion(table, len(ids), {name: along[name] for name in TABLES if along[name]}, tuple(remarks)), stranded


def _stranded(connection: Connection, table: str, ids: Sequence[int]) -> _Stranded:
    registries = [name for name, spec in TABLES.items() if not spec.is_history]
    doomed = defaultdict(
        set, {name: set(rows) for name, rows in queries.dependents(connection, table, ids, registries).items()}
    )
    doomed[table].update(ids)
    naming = [(spec, column) for spec, column in columns_naming() if not spec.is_history]
    rows = {spec.name: queries.rows(connection, spec.name) for spec, _ in naming}
    before = KnownNames(queries.fleet(connection), _groups(rows["redundancy"], set()))
    after = KnownNames(queries.fleet(connection, without=doomed))
    stranded, total = _Stranded(), -1
    # A redundancy group that loses its last member is lost in turn to the group that holds it.
    while total < (total := sum(map(len, doomed.values()))):
        after.groups = _groups(rows["redundancy"], doomed["redundancy"])
        for spec, column in naming:
            for row in rows[spec.name]:
                if row["id"] not in doomed[spec.name] and (missing := set(after.missing(column, row))):
                    _strand(stranded, spec, column, row, missing - set(before.missing(column, row)))
            doomed[spec.name] |= stranded.deleted[spec.name]
    return stranded


def _strand(stranded: _Stranded, table: Table, column: Column, row: Row, lost: set[str]) -> None:
    if lost and column.name in table.key:
        stranded.deleted[table.name].add(row["id"])
    elif lost:
        left = [crew for crew in crew_names(row[column.name]) if crew not in lost] if column.names == "crew" else []
        stranded.shortened[table.name, row["id"], column.name] = CREW_SEPARATOR.join(left) or None


def _groups(rows: list[Row], without: set[int]) -> set[tuple[str, str]]:
    return {(row["line"], row["group"]) for row in rows if row["id"] not in without}
