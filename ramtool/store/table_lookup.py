"""Small questions about any table: its distinct values, the rows that hold some, and what refers to it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa

from ramtool.domain.tables import TABLES
from ramtool.store.queries import children, id_batches
from ramtool.store.schema import SQL_TABLES, documents

# The cells of some columns of one row.
Values = tuple[Any, ...]


def distinct(connection: sa.Connection, table: str, columns: Sequence[str]) -> list[Values]:
    """The combinations of values that occur, where the last column is filled."""
    cells = [SQL_TABLES[table].c[name] for name in columns]
    return list(map(tuple, connection.execute(sa.select(*cells).where(cells[-1].is_not(None)).distinct())))


def ids_holding(
    connection: sa.Connection, table: str, columns: Sequence[str], wanted: Collection[Values]
) -> dict[Values, list[int]]:
    """The ids of the rows that hold each of some combinations of values. The last column must be filled."""
    sql, found = SQL_TABLES[table], defaultdict(list)
    query = sa.select(sql.c.id, *(sql.c[name] for name in columns)).order_by(sql.c.id)
    last = sorted({values[-1] for values in wanted})
    for start in range(0, len(last), 20_000):
        for row in connection.execute(query.where(sql.c[columns[-1]].in_(last[start : start + 20_000]))):
            if (values := tuple(row[1:])) in wanted:
                found[values].append(row[0])
    return dict(found)


def extremes(connection: sa.Connection, table: str, column: str) -> tuple[Any, Any]:
    """The least and the greatest value. Asked for one at a time, each is a single look into the column's index."""
    cell = SQL_TABLES[table].c[column]
    return connection.scalar(sa.select(sa.func.min(cell))), connection.scalar(sa.select(sa.func.max(cell)))


def condition_names(connection: sa.Connection, table: str) -> list[str]:
    rows = connection.scalars(sa.select(SQL_TABLES[table].c.conditions))
    return list(dict.fromkeys(name for conditions in rows for name in conditions))


def page_after(connection: sa.Connection, table: str, columns: Sequence[str], last_id: int, size: int) -> list[Values]:
    """The next rows in the order of their ids, each as its id and the cells of `columns`."""
    sql = SQL_TABLES[table]
    query = sa.select(sql.c.id, *(sql.c[name] for name in columns)).where(sql.c.id > last_id)
    return list(map(tuple, connection.execute(query.order_by(sql.c.id).limit(size))))


def count_dependents(connection: sa.Connection, table: str, ids: Sequence[int]) -> Counter[str]:
    """How many rows of each table cannot outlive the given ones. It is quick however many there are."""
    found: Counter[str] = Counter()
    sql = SQL_TABLES[table]
    for batch in id_batches(ids) if children(table) else ():
        found += _count_referring(connection, table, sql.c.id.in_(batch))
    return found


def _count_referring(connection: sa.Connection, table: str, doomed: sa.ColumnElement[bool]) -> Counter[str]:
    found: Counter[str] = Counter()
    for name, column in children(table):
        child = SQL_TABLES[name]
        referring = child.c[column].in_(sa.select(SQL_TABLES[table].c[TABLES[table].key[0]]).where(doomed))
        found[name] += connection.execute(sa.select(sa.func.count()).select_from(child).where(referring)).scalar_one()
        found += _count_referring(connection, name, referring)
    return found


def document_kinds(connection: sa.Connection) -> set[str]:
    """The names of the kinds of which the project holds a document."""
    return set(connection.scalars(sa.select(documents.c.kind).distinct()))
