"""For migrations: rewriting stored settings, decisions and results.

They are handled as plain dicts and lists, since the classes of the old format no longer exist.
"""

from collections.abc import Callable, Iterator
from typing import Any

import msgspec
import sqlalchemy as sa

from ramtool.store import codec

# Gets a document's full kind, its key and its value. Returns the new value, or None to delete the document.
Rewrite = Callable[[str, str, Any], Any]


class StoredDocuments:
    """The table "documents" or "results". A kind such as "bucket calendar" takes in "bucket calendar/L01"."""

    def __init__(self, connection: sa.Connection, table: str = "documents") -> None:
        self._connection = connection
        self._table = sa.table(table, sa.column("kind"), sa.column("key"), sa.column("body"))

    def read(self, kind: str) -> Iterator[tuple[str, str, Any]]:
        """The full kind, key and value of each. One that is damaged is passed over, and so stays as it is."""
        table = self._table
        family = (table.c.kind == kind) | table.c.kind.startswith(f"{kind}/", autoescape=True)
        for name, key, body in self._connection.execute(table.select().where(family)).all():
            try:
                value = msgspec.msgpack.decode(codec.message_pack(body))
            except (msgspec.DecodeError, ValueError):
                continue
            yield name, key, value

    def rewrite(self, kind: str, change: Rewrite) -> None:
        table = self._table
        for name, key, value in self.read(kind):
            here, new = (table.c.kind == name, table.c.key == key), change(name, key, value)
            statement = table.delete() if new is None else table.update().values(body=msgspec.msgpack.encode(new))
            self._connection.execute(statement.where(*here))

    def put(self, kind: str, key: str, value: Any) -> None:
        """Add or replace a setting or a decision."""
        row = {"kind": kind, "key": key, "body": msgspec.msgpack.encode(value)}
        self._connection.execute(self._table.insert().prefix_with("OR REPLACE"), row)
