"""The queries by which an import compares a file with the project's events."""

import json
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import sqlalchemy as sa

from ramtool.store.schema import SQL_TABLES

_EVENTS, _INSTALLATIONS = SQL_TABLES["events"], SQL_TABLES["installations"]


def event_ids(connection: sa.Connection, period: tuple[datetime, datetime] | None = None) -> np.ndarray:
    """Ascending: of all events, or of those in a period, its ends included."""
    query = sa.select(_EVENTS.c.id).where(*([_EVENTS.c.date.between(*period)] if period else []))
    return np.sort(np.fromiter(connection.scalars(query), np.int64))


def events_of_orders(connection: sa.Connection, orders: Sequence[str]) -> np.ndarray:
    """The ids of the events of these work orders, ascending."""
    if not orders:
        return np.empty(0, np.int64)
    wanted = sa.func.json_each(json.dumps(list(orders))).table_valued("value")
    query = sa.select(_EVENTS.c.id).where(_EVENTS.c.work_order.in_(sa.select(wanted.c.value)))
    return np.sort(np.fromiter(connection.scalars(query), np.int64))


def count_orders(connection: sa.Connection) -> tuple[int, int]:
    """The combinations of work order, serial and part, and how many of them have events on several days."""
    days = sa.func.count(sa.distinct(sa.func.substr(_EVENTS.c.date, 1, 10))).label("days")
    key = _EVENTS.c.work_order, _EVENTS.c.serial, _EVENTS.c.part
    each = sa.select(days).where(_EVENTS.c.work_order.is_not(None)).group_by(*key).subquery()
    orders, standing = connection.execute(sa.select(sa.func.count(), sa.func.count().filter(each.c.days > 1))).one()
    return orders, standing


def event_positions(connection: sa.Connection) -> dict[tuple[str, str], dict[str, int]]:
    """Machine and part → each position that their events name ("" for none) → the largest quantity there."""
    place = _INSTALLATIONS.c.machine, _EVENTS.c.part, _EVENTS.c.position
    query = (
        sa.select(*place, sa.func.max(_EVENTS.c.quantity))
        .join_from(_EVENTS, _INSTALLATIONS)
        .where(_EVENTS.c.part.is_not(None))
        .group_by(*place)
    )
    found: dict[tuple[str, str], dict[str, int]] = {}
    for machine, part, position, quantity in connection.execute(query):
        found.setdefault((machine, part), {})[position or ""] = quantity
    return found
