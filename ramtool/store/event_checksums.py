"""A checksum of each event, by which a later review tells the events that have been corrected."""

import operator
import zlib
from collections.abc import Iterable, Iterator
from functools import reduce

import sqlalchemy as sa

from ramtool.store.schema import SQL_TABLES

_EVENTS = SQL_TABLES["events"].c


def event_checksums(connection: sa.Connection, serials: Iterable[str]) -> Iterator[tuple[int, int]]:
    """The id and the CRC-32 of each event of these installations. Empty cells count for nothing, as in a new column."""
    cells = (
        sa.func.coalesce(sa.literal(f"\x1f{column.name}=") + sa.cast(column, sa.Text), "", type_=sa.Text)
        for column in _EVENTS
        if column.name != "id"
    )
    text = sa.cast(reduce(operator.add, cells), sa.LargeBinary)
    chosen = _EVENTS.serial.in_(sa.bindparam("serials", list(serials), expanding=True, literal_execute=True))
    rows = connection.execute(sa.select(_EVENTS.id, text).where(chosen)).all()
    return ((row_id, zlib.crc32(cells)) for row_id, cells in rows)
