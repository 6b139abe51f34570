"""A checksum of each event, by which a later review tells the events that have been corrected."""

import zlib
from collections.abc import Iterable, Iterator

import sqlalchemy as sa

from ramtool.store.schema import SQL_TABLES

_EVENTS = SQL_TABLES["events"].c


def event_checksums(connection: sa.Connection, serials: Iterable[str]) -> Iterator[tuple[int, int]]:
    """The id and the CRC-32 of each event of these installations. A new, empty last column leaves it as it is."""
    columns = [column for column in _EVENTS if column.name != "id"]
    text = sa.cast(sa.func.rtrim(sa.func.printf("%s\x1f" * len(columns), *columns), "\x1f"), sa.LargeBinary)
    chosen = _EVENTS.serial.in_(sa.bindparam("serials", list(serials), expanding=True, literal_execute=True))
    rows = connection.execute(sa.select(_EVENTS.id, text).where(chosen)).all()
    return ((row_id, zlib.crc32(cells)) for row_id, cells in rows)
