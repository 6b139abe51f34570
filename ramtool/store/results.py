"""Saved results, each with the revisions of the inputs that it was computed from."""

import uuid
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

import sqlalchemy as sa

from ramtool.core.log import log_fault
from ramtool.store import codec, queries
from ramtool.store.database import Database
from ramtool.store.method_versions import method_version
from ramtool.store.schema import results

T = TypeVar("T")

Snapshot = dict[str, str]
METHOD_CHANGED = "method of calculation"


@dataclass(frozen=True)
class ResultKind(Generic[T]):
    """A kind of saved result. The name is part of the file format."""

    name: str
    shape: type[T]
    # For a large result that repeats itself. Opening a project checks the whole file, so its size costs time.
    compressed: bool = False


@dataclass(frozen=True)
class Saved(Generic[T]):
    value: T
    saved_at: datetime
    # What has changed since, in plain words: ("events", "review settings").
    changed: tuple[str, ...]

    @property
    def stale(self) -> bool:
        return bool(self.changed)


class Results:
    """Keeps each decoded result until it is saved again, by this process or another."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._decoded: dict[tuple[str, str], tuple[str, Any]] = {}

    def save(self, kind: ResultKind[T], key: str, value: T, inputs: Snapshot, method: int) -> None:
        row = {"kind": kind.name, "key": key, "revision": uuid.uuid4().hex, "saved_at": datetime.now()}
        body = codec.encode(value, compress=kind.compressed)
        with self._database.writing() as connection:
            connection.execute(
                results.insert().prefix_with("OR REPLACE"),
                row | {"inputs": inputs, "body": body, "method": method},
            )

    def load(self, kind: ResultKind[T], key: str) -> Saved[T] | None:
        here = (results.c.kind == kind.name, results.c.key == key)
        with self._database.reading() as connection:
            row = connection.execute(
                sa.select(results.c.revision, results.c.saved_at, results.c.inputs, results.c.method).where(*here)
            ).first()
            if row is None:
                return None
            revision, value = self._decoded.get((kind.name, key), ("", None))
            if revision != row.revision:
                body = connection.execute(sa.select(results.c.body).where(*here)).scalar_one()
                value = _decoded_or_none(body, kind)
                self._decoded[kind.name, key] = (row.revision, value)
            changed = changed_inputs(row.inputs, row.method, kind.name, queries.revisions(connection))
        return None if value is None else Saved(value, row.saved_at, changed)

    def changes(self, kind: ResultKind[Any]) -> dict[str, tuple[str, ...]]:
        query = sa.select(results.c.key, results.c.inputs, results.c.method).where(results.c.kind == kind.name)
        with self._database.reading() as connection:
            now = queries.revisions(connection)
            rows = connection.execute(query.order_by(results.c.key))
            return {row.key: changed_inputs(row.inputs, row.method, kind.name, now) for row in rows}

    def delete(self, kind: str, key: str) -> None:
        with self._database.writing() as connection:
            connection.execute(results.delete().where(results.c.kind == kind, results.c.key == key))


def changed_inputs(inputs: Snapshot, method: int, kind: str, now: Snapshot) -> tuple[str, ...]:
    topics = [topic for topic, revision in inputs.items() if now.get(topic, "") != revision]
    if method != method_version(kind):
        topics.append(METHOD_CHANGED)
    return tuple(dict.fromkeys(topic.partition("/")[0].replace("_", " ") for topic in topics))


def _decoded_or_none(body: bytes, kind: ResultKind[T]) -> T | None:
    """A result can be computed again, so a damaged one must not lock the analyst out."""
    try:
        return codec.decode(body, kind.shape)
    except ValueError as error:
        log_fault(error)
        return None
