"""Deleting rows, and saying beforehand what goes with them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.tables import TABLES
from ramtool.services.editing import links
from ramtool.services.editing.fields import Row, rows_in_words
from ramtool.services.editing.writing import EditResult
from ramtool.services.project import Project
from ramtool.store import queries
from ramtool.store.schema import SQL_TABLES

_QUICK_ROWS = 1_000
_KEYS_AT_ONCE = 20_000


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


def describe_deletion(project: Project, table: str, ids: Sequence[int]) -> Deletion:
    """It counts rather than lists the rows, so it is quick however many there are."""
    if table in ("events", "task_parts"):
        return Deletion(table, len(ids), {})
    rows, fleet = project.rows(table, ids), project.fleet()
    along: Counter[str] = Counter()
    with project.reading() as connection:
        keys = [row[TABLES[table].key[0]] for row in rows]
        for start in range(0, len(keys), _KEYS_AT_ONCE):
            along += _count_dependents(connection, table, keys[start : start + _KEYS_AT_ONCE])
    along["task_parts"] += len(_stranded_task_parts(project, table, rows))
    remarks = []
    if table == "bom":
        remarks.append("Events in these positions stay on record.")
    if table == "crews" and (tasks := [task for task in fleet.tasks.values() if set(task.crews) & set(keys)]):
        remarks.append(f"{pluralise(len(tasks), 'task')} will no longer name {'it' if len(keys) == 1 else 'them'}.")
        if orphans := sum(set(task.crews) <= set(keys) for task in tasks):
            remarks.append(f"That leaves {pluralise(orphans, 'task')} with no crew named.")
    return Deletion(table, len(rows), {name: along[name] for name in TABLES if along[name]}, tuple(remarks))


def delete_rows(project: Project, table: str, ids: Sequence[int], *, progress: Progress = SILENT) -> EditResult:
    deletion = describe_deletion(project, table, ids)
    progress.report(f"Deleting {deletion.what}")
    rows = project.rows(table, ids) if table in ("parts", "bom", "crews") else []
    stranded = _stranded_task_parts(project, table, rows)
    with project.change(f"delete {deletion.what}") as change:
        change.delete("task_parts", stranded)
        if table == "crews":
            links.follow_crews(change, {row["crew"]: None for row in rows})
        change.delete(table, ids)
        progress.check()
    along = f", with {', '.join(deletion.what_else)}" if deletion.along else ""
    return EditResult(f"Deleted {deletion.what}{along}.")


def _count_dependents(connection: sa.Connection, table: str, keys: Any) -> Counter[str]:
    """`keys` is a list, or a query for them."""
    found: Counter[str] = Counter()
    for name, column in queries.children(table):
        child = SQL_TABLES[name]
        doomed = child.c[column].in_(keys)
        found[name] += connection.execute(sa.select(sa.func.count()).select_from(child).where(doomed)).scalar_one()
        if queries.children(name):
            found += _count_dependents(connection, name, sa.select(child.c[TABLES[name].key[0]]).where(doomed))
    return found


def _stranded_task_parts(project: Project, table: str, rows: list[Row]) -> list[int]:
    """Links from tasks to the positions that will hold no part."""
    if table not in ("parts", "bom"):
        return []
    fleet = project.fleet()
    if table == "parts":
        parts = {row["part"] for row in rows}
        rows = [vars(item) for item in fleet.bom if item.part in parts]
    with project.reading() as connection:
        return [link["id"] for link in links.task_parts_at(connection, fleet, links.vacated(fleet, rows))]
