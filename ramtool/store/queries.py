"""Reading a project's tables."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import sqlalchemy as sa

from ramtool.domain.records import KEYED_RECORDS, BomItem, Fleet, Task
from ramtool.domain.tables import TABLES, YES, YES_NO, crew_names
from ramtool.store.schema import SQL_TABLES, documents

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

REVISIONS = "revisions"
FLEET_TABLES = ("bom", "tasks", "task_parts", *(table for table, _ in KEYED_RECORDS.values()))
# Below SQLite's limit on the parameters of a statement.
_IDS_AT_ONCE = 20_000
_FRAME_BATCH = 100_000


def rows(connection: sa.Connection, table: str, ids: Iterable[int] | None = None) -> list[dict[str, Any]]:
    """All rows, or those with the given ids, in the order of their ids."""
    sql = SQL_TABLES[table]
    query, names = sql.select().order_by(sql.c.id), [str(name) for name in sql.columns.keys()]  # noqa: SIM118
    selects = [query] if ids is None else [query.where(sql.c.id.in_(batch)) for batch in id_batches(ids)]
    return [dict(zip(names, row, strict=True)) for select in selects for row in connection.execute(select)]


def count(connection: sa.Connection, table: str) -> int:
    return connection.execute(sa.select(sa.func.count()).select_from(SQL_TABLES[table])).scalar_one()


def children(table: str) -> list[tuple[str, str]]:
    """The tables that refer to `table`, each with the column that does."""
    return [
        (spec.name, column.name) for spec in TABLES.values() for column in spec.columns if column.references == table
    ]


def dependents(
    connection: sa.Connection, table: str, ids: Iterable[int], within: Collection[str] | None = None
) -> dict[str, list[int]]:
    """The ids, by table, of the rows that cannot outlive the given ones; in all tables, or `within` some."""
    found: dict[str, set[int]] = defaultdict(set)
    parent, batches = SQL_TABLES[table], id_batches(ids)
    for name, column in children(table):
        child = SQL_TABLES[name]
        for batch in batches if within is None or name in within else ():
            keys = sa.select(parent.c[column]).where(parent.c.id.in_(batch))
            direct = connection.scalars(sa.select(child.c.id).where(child.c[column].in_(keys))).all()
            for lower, lower_ids in {name: direct, **dependents(connection, name, direct, within)}.items():
                found[lower].update(lower_ids)
    return {name: sorted(row_ids) for name, row_ids in found.items() if row_ids}


def bodies(connection: sa.Connection, kind: str) -> dict[str, bytes]:
    query = sa.select(documents.c.key, documents.c.body).where(documents.c.kind == kind).order_by(documents.c.key)
    return {key: body for key, body in connection.execute(query)}  # noqa: C416


def revisions(connection: sa.Connection) -> dict[str, str]:
    return {topic: body.decode(errors="replace") for topic, body in bodies(connection, REVISIONS).items()}


def fleet(connection: sa.Connection, without: Mapping[str, Collection[int]] | None = None) -> Fleet:
    """The fleet as it is, or as it would be `without` the rows of these ids."""

    def kept(table: str) -> list[dict[str, Any]]:
        left_out = (without or {}).get(table, ())
        return [row for row in rows(connection, table) if row["id"] not in left_out]

    def records(table: str, shape: type[T]) -> list[T]:
        return _records(table, kept(table), shape)

    positions = defaultdict(list)
    for row in kept("task_parts"):
        positions[row["task"]].append(row["position"])
    tasks = [
        row | {"crews": crew_names(row["crew"]), "positions": tuple(positions[row["task"]])} for row in kept("tasks")
    ]
    keyed: dict[str, Any] = {
        name: {attrgetter(*TABLES[table].key)(each): each for each in records(table, shape)}
        for name, (table, shape) in KEYED_RECORDS.items()
    }
    by_name = {each.task: each for each in _records("tasks", tasks, Task)}
    # An amount such as 2.5 m of belt is one piece, which ages and is replaced as a whole.
    bom = [row | {"quantity": 1 if row["quantity"] % 1 else int(row["quantity"])} for row in kept("bom")]
    return Fleet(bom=tuple(_records("bom", bom, BomItem)), tasks=by_name, **keyed)


def _records(table: str, found: list[dict[str, Any]], shape: type[T]) -> list[T]:
    """A record takes the columns that it has a field for, so one that no method reads needs none."""
    names = [each.name for each in fields(shape)]  # type: ignore[arg-type]
    flags = {column.name for column in TABLES[table].columns if column.choices == YES_NO}
    return [shape(**{name: row[name] == YES if name in flags else row[name] for name in names}) for row in found]


def events(connection: sa.Connection, columns: Iterable[str] | None = None, **equal: str) -> "pd.DataFrame":
    """Events in the order of their ids, with `id` as a column. Empty text is None and an empty number NaN."""
    import pandas as pd

    sql = SQL_TABLES["events"]
    kinds = {"id": "integer"} | {column.name: column.kind for column in TABLES["events"].columns}
    names = list(kinds if columns is None else dict.fromkeys(["id", *columns]))
    dtypes = {"integer": "int64", "number": "float64", "date": "datetime64[s]"}
    # Untyped columns leave the dates to pandas, which reads them many times faster.
    query: Any = sa.select(*map(sa.column, names)).select_from(sql).order_by(sql.c.id)
    result = connection.execute(query.where(*(sql.c[name] == value for name, value in equal.items())))

    def frame(batch: Sequence[Any]) -> "pd.DataFrame":
        cells = np.array(batch, dtype=object).reshape(len(batch), len(names))
        table = {}
        for name, values in zip(names, cells.T, strict=True):
            if kinds[name] == "text":
                # One string for each distinct value, rather than one for each row.
                codes, distinct = pd.factorize(values)
                table[name] = pd.Series(np.append(distinct, [None])[codes], dtype=object)
            else:
                table[name] = pd.Series(values, dtype=object).astype(dtypes[kinds[name]])
        return pd.DataFrame(table)

    # The driver's own tuples, since making a `Row` of each takes as long as reading it.
    with result:
        frames = [frame(batch) for batch in iter(lambda: result.cursor.fetchmany(_FRAME_BATCH), [])]
    return pd.concat(frames or [frame([])], ignore_index=True)


def id_batches(ids: Iterable[int]) -> list[list[int]]:
    ordered = sorted(set(map(int, ids)))
    return [ordered[start : start + _IDS_AT_ONCE] for start in range(0, len(ordered), _IDS_AT_ONCE)]
