"""A change to a project: any number of edits, in one transaction and one undo step."""

import itertools
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import sqlalchemy as sa

from ramtool.core.errors import InputError
from ramtool.core.spans import spans_of
from ramtool.domain.tables import TABLES
from ramtool.store import codec, queries
from ramtool.store.operations import Operation, Put, PutResult, Remove, Rewrite
from ramtool.store.schema import SQL_TABLES

T = TypeVar("T")

_BATCH = 1000


@dataclass(frozen=True)
class DocumentKind(Generic[T]):
    """Something that the analyst chooses or types, stored by key.

    The name is part of the file format. It is also the topic that results depend on, and is shown up to its first
    "/" when they go out of date, so it is in plain words: "interval decisions/L01". What follows the "/" is
    a line, and the documents follow that line when it is renamed.
    """

    name: str
    shape: type[T]

    def read(self, connection: sa.Connection) -> dict[str, T]:
        try:
            return {key: codec.decode(body, self.shape) for key, body in queries.bodies(connection, self.name).items()}
        except ValueError as error:
            raise InputError(f"The project is damaged: one of its {self.name} {error}.") from error


class Change:
    """Values are typed as `domain.tables` says. Only keys and references are checked here; callers check the rest."""

    def __init__(self, connection: sa.Connection) -> None:
        # Read through this to see the change so far.
        self.connection = connection
        self.size = 0
        self._inverse: list[Operation] = []
        self._topics: set[str] = set()

    def insert(self, table: str, rows: Iterable[Mapping[str, Any]]) -> range:
        """Add rows, which may be a generator and may leave optional columns out. Returns their ids."""
        sql, spec = SQL_TABLES[table], TABLES[table]
        defaults: dict[str, Any] = {column.name: column.default for column in spec.columns}
        if spec.has_conditions:
            defaults["conditions"] = {}
        # Column by column and past SQLAlchemy's handling of each row, this takes half the time.
        statement = str(sql.insert().compile(self.connection, column_keys=list(defaults)))
        remaining, added = iter(rows), 0
        while batch := list(itertools.islice(remaining, _BATCH)):
            columns = [
                self._stored(table, name, [default if (value := row.get(name)) is None else value for row in batch])
                for name, default in defaults.items()
            ]
            self.connection.exec_driver_sql(statement, list(zip(*columns, strict=True)))
            added += len(batch)
            self._topics.update(
                column.topic
                for column in spec.columns
                if column.topic and any(row.get(column.name) is not None for row in batch)
            )
        if not added:
            return range(0)
        last = self.connection.execute(sa.select(sa.func.max(sql.c.id))).scalar_one()
        self._record(Remove(table, [(last - added + 1, last)]), table, added)
        return range(last - added + 1, last + 1)

    def update(self, table: str, row: int, values: Mapping[str, Any]) -> None:
        """Set cells of one row. A renamed machine, part, serial or task takes the rows that refer to it along."""
        sql = SQL_TABLES[table]
        old = self.connection.execute(sql.select().where(sql.c.id == int(row))).mappings().first()
        if old is None:
            raise InputError(f"{table}: row {row} no longer exists.")
        defaults = {column.name: column.default for column in TABLES[table].columns}
        stored = {}
        for name, given in values.items():
            value = defaults.get(name) if given is None else given
            if value != old[name]:
                (stored[name],) = self._stored(table, name, [value])
        if not stored:
            return
        topics = {column.name: column.topic for column in TABLES[table].columns}
        first, *others = (topics.get(name) or table for name in stored)
        self._record(Rewrite(table, int(row), stored).apply(self.connection), first, 1)
        self._topics.update(others)
        self._topics.update(child for child, column in queries.children(table) if column in stored)

    def delete(self, table: str, rows: Iterable[int]) -> None:
        """Delete rows, with all that refers to them (`queries.dependents`)."""
        ids = list(rows)
        doomed = {table: ids} | queries.dependents(self.connection, table, ids)
        for name in reversed(TABLES):
            if doomed.get(name):
                self._record(Remove(name, spans_of(doomed[name])).apply(self.connection), name, len(doomed[name]))
                self._topics.update(TABLES[name].topics)

    def decide(self, kind: DocumentKind[T], decisions: Mapping[str, T | None], topic: str = "") -> None:
        """Store decisions by key; None withdraws one. Under another `topic`, the results that rest on the kind hold."""
        self.put_bodies(
            kind.name, {key: None if each is None else codec.encode(each) for key, each in decisions.items()}, topic
        )

    def put_bodies(self, kind: str, bodies: Mapping[str, bytes | None], topic: str = "") -> None:
        """As `decide`, for documents that are already encoded (`queries.bodies`)."""
        for key, body in bodies.items():
            put = Put(kind, key, body)
            inverse = put.apply(self.connection)
            if inverse != put:
                self._record(inverse, topic or kind, 1)

    def apply(self, operation: Operation, size: int) -> None:
        """For the tables on which no result depends."""
        self._inverse.append(operation.apply(self.connection))
        self.size += size

    def keep_result(self, kind: str, key: str) -> None:
        """Undoing this change also brings back the result as it is saved now, whatever has replaced it since."""
        self._inverse.append(PutResult.as_saved(self.connection, kind, key))

    def finish(self) -> list[Operation]:
        """Give each topic that changed a new revision. Returns what undoes it all, the revisions included."""
        for topic in sorted(self._topics):
            self._inverse.append(Put(queries.REVISIONS, topic, uuid.uuid4().hex.encode()).apply(self.connection))
        return self._inverse[::-1]

    def _stored(self, table: str, column: str, values: list[Any]) -> Iterable[Any]:
        """The values as SQLite holds them."""
        dialect = self.connection.dialect
        convert = SQL_TABLES[table].c[column].type.dialect_impl(dialect).bind_processor(dialect)
        return map(convert, values) if convert else values

    def _record(self, inverse: Operation, topic: str, size: int) -> None:
        self._inverse.append(inverse)
        self._topics.add(topic)
        self.size += size
