"""The five ways in which a project changes. Applying an operation returns the one that takes it back."""

from typing import Any

import msgspec
import sqlalchemy as sa

from ramtool.core.spans import spans_of
from ramtool.store.schema import documents, metadata


def _as_stored(name: str) -> sa.TableClause:
    """The table without its types, so that values pass as SQLite holds them."""
    return sa.table(name, *(sa.column(column.name) for column in metadata.tables[name].columns))


class Remove(msgspec.Struct, frozen=True, tag=True):
    table: str
    spans: list[tuple[int, int]]

    def apply(self, connection: sa.Connection) -> "Operation":
        table = _as_stored(self.table)
        within = table.c.id.between(sa.bindparam("first"), sa.bindparam("last"))
        spans = [{"first": first, "last": last} for first, last in self.spans]
        select = table.select().where(within)
        rows = [tuple(row) for span in spans for row in connection.execute(select, span)]
        if spans:
            connection.execute(table.delete().where(within), spans)
        return Restore(self.table, rows)


class Restore(msgspec.Struct, frozen=True, tag=True):
    table: str
    rows: list[tuple[Any, ...]]

    def apply(self, connection: sa.Connection) -> "Operation":
        if self.rows:
            connection.exec_driver_sql(str(_as_stored(self.table).insert().compile(connection)), self.rows)
        return Remove(self.table, spans_of(row[0] for row in self.rows))


class Rewrite(msgspec.Struct, frozen=True, tag=True):
    table: str
    row: int
    values: dict[str, Any]

    def apply(self, connection: sa.Connection) -> "Operation":
        table = _as_stored(self.table)
        here = table.c.id == self.row
        old = connection.execute(sa.select(*(table.c[name] for name in self.values)).where(here)).one()
        connection.execute(table.update().where(here), self.values)
        return Rewrite(self.table, self.row, dict(zip(self.values, old, strict=True)))


class Put(msgspec.Struct, frozen=True, tag=True):
    """Set a document, or with no body delete it."""

    kind: str
    key: str
    body: bytes | None

    def apply(self, connection: sa.Connection) -> "Operation":
        place = {"kind": self.kind, "key": self.key}
        old = connection.scalar(_READ_DOCUMENT, place)
        if self.body is None:
            connection.execute(_DELETE_DOCUMENT, place)
        else:
            connection.execute(_WRITE_DOCUMENT, {**place, "body": self.body})
        return Put(self.kind, self.key, old)


class PutResult(msgspec.Struct, frozen=True, tag=True):
    """Set the row of a saved result, or with none delete it."""

    kind: str
    key: str
    row: tuple[Any, ...] | None

    @classmethod
    def as_saved(cls, connection: sa.Connection, kind: str, key: str) -> "PutResult":
        table = _as_stored("results")
        row = connection.execute(table.select().where(table.c.kind == kind, table.c.key == key)).first()
        return cls(kind, key, None if row is None else tuple(row))

    def apply(self, connection: sa.Connection) -> "Operation":
        table, old = _as_stored("results"), self.as_saved(connection, self.kind, self.key)
        connection.execute(table.delete().where(table.c.kind == self.kind, table.c.key == self.key))
        if self.row:
            connection.exec_driver_sql(str(table.insert().compile(connection)), self.row)
        return old


_PLACE = (documents.c.kind == sa.bindparam("kind"), documents.c.key == sa.bindparam("key"))
_READ_DOCUMENT = sa.select(documents.c.body).where(*_PLACE)
_DELETE_DOCUMENT = documents.delete().where(*_PLACE)
_WRITE_DOCUMENT = documents.insert().prefix_with("OR REPLACE")

Operation = Remove | Restore | Rewrite | Put | PutResult
