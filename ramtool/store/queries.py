"""Reading a project's tables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from ramtool.domain.records import BomItem, Crew, Fleet, Installation, LineRecord, Machine, Part, Task
from ramtool.domain.tables import TABLES, YES, crew_names
from ramtool.store.schema import SQL_TABLES, documents

if TYPE_CHECKING:
    import pandas as pd

REVISIONS = "revisions"
FLEET_TABLES = ("machines", "parts", "bom", "installations", "crews", "tasks", "task_parts", "lines")
# Below SQLite's limit on the parameters of a statement.
_IDS_AT_ONCE = 20_000
_FRAME_BATCH = 100_000


def rows(connection: sa.Connection, table: str, ids: Iterable[int] | None = None) -> list[dict[str, Any]]:
    """All rows, or those with the given ids, in the order of their ids."""
    sql = SQL_TABLES[table]
    query, names = sql.select().order_by(sql.c.id), [str(name) for name in sql.columns.keys()]  # noqa: SIM118
    selects = [query] if ids is None else [query.where(sql.c.id.in_(batch)) for batch in _batches(ids)]
    return [dict(zip(names, row, strict=True)) for select in selects for row in connection.execute(select)]


def count(connection: sa.Connection, table: str) -> int:
    return connection.execute(sa.select(sa.func.count()).select_from(SQL_TABLES[table])).scalar_one()


def children(table: str) -> list[tuple[str, str]]:
    """The tables that refer to `table`, each with the column that does."""
    return [
        (spec.name, column.name) for spec in TABLES.values() for column in spec.columns if column.references == table
    ]


def dependents(connection: sa.Connection, table: str, ids: Iterable[int]) -> dict[str, list[int]]:
    """The ids, by table, of the rows that cannot outlive the given ones."""
    found: dict[str, set[int]] = defaultdict(set)
    parent, batches = SQL_TABLES[table], _batches(ids)
    for name, column in children(table):
        child = SQL_TABLES[name]
        for batch in batches:
            keys = sa.select(parent.c[column]).where(parent.c.id.in_(batch))
            direct = connection.scalars(sa.select(child.c.id).where(child.c[column].in_(keys))).all()
            for lower, lower_ids in {name: direct, **dependents(connection, name, direct)}.items():
                found[lower].update(lower_ids)
    return {name: sorted(row_ids) for name, row_ids in found.items() if row_ids}


def bodies(connection: sa.Connection, kind: str) -> dict[str, bytes]:
    query = sa.select(documents.c.key, documents.c.body).where(documents.c.kind == kind).order_by(documents.c.key)
    return {key: body for key, body in connection.execute(query)}  # noqa: C416


def revisions(connection: sa.Connection) -> dict[str, str]:
    return {topic: body.decode(errors="replace") for topic, body in bodies(connection, REVISIONS).items()}


def fleet(connection: sa.Connection) -> Fleet:
    def records(table: str) -> list[dict[str, Any]]:
        found = rows(connection, table)
        for row in found:
            del row["id"]
        return found

    positions = defaultdict(list)
    for row in records("task_parts"):
        positions[row["task"]].append(row["position"])
    tasks = {}
    for row in records("tasks"):
        crews = crew_names(row.pop("crew"))
        row |= {name: row[name] == YES for name in ("needs_stop", "never_late", "proposed")}
        tasks[row["task"]] = Task(**row, crews=crews, positions=tuple(positions[row["task"]]))
    return Fleet(
        machines={row["machine"]: Machine(**row) for row in records("machines")},
        parts={row["part"]: Part(**row) for row in records("parts")},
        bom=tuple(BomItem(**row) for row in records("bom")),
        installations={row["serial"]: Installation(**row) for row in records("installations")},
        tasks=tasks,
        crews={row["crew"]: Crew(**row) for row in records("crews")},
        line_records={row["line"]: LineRecord(**row) for row in records("lines")},
    )


def events(connection: sa.Connection, columns: Iterable[str] | None = None, **equal: str) -> "pd.DataFrame":
    """Events in the order of their ids, with `id` as a column. Empty text is None and an empty number NaN."""
    import pandas as pd

    sql = SQL_TABLES["events"]
    kinds = {"id": "integer"} | {column.name: column.kind for column in TABLES["events"].columns}
    names = list(kinds if columns is None else dict.fromkeys(["id", *columns]))
    dtypes = {"integer": "int64", "number": "float64", "date": "datetime64[s]", "text": "object"}
    # Untyped columns leave the dates to pandas, which reads them many times faster.
    query: Any = sa.select(*map(sa.column, names)).select_from(sql).order_by(sql.c.id)
    result = connection.execute(query.where(*(sql.c[name] == value for name, value in equal.items())))

    def frame(batch: Iterable[Any]) -> "pd.DataFrame":
        table = pd.DataFrame(list(map(tuple, batch)), columns=names, dtype=object)
        for name in (name for name in names if kinds[name] == "text"):
            # One string for each distinct value, rather than one for each row.
            seen: dict[str | None, str | None] = {}
            table[name] = pd.Series([seen.setdefault(text, text) for text in table[name].tolist()], dtype=object)
        return table.astype({name: dtypes[kinds[name]] for name in names})

    return pd.concat([frame(batch) for batch in result.partitions(_FRAME_BATCH)] or [frame([])], ignore_index=True)


def _batches(ids: Iterable[int]) -> list[list[int]]:
    ordered = sorted(set(map(int, ids)))
    return [ordered[start : start + _IDS_AT_ONCE] for start in range(0, len(ordered), _IDS_AT_ONCE)]
