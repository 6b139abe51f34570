"""Queries that sum up the events: when they end, and what replacements cost."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from ramtool.store.schema import SQL_TABLES

_EVENTS = SQL_TABLES["events"].c


def last_event_date(connection: sa.Connection, serials: Collection[str] | None = None) -> datetime | None:
    """Of the whole project, or of some installations."""
    latest = sa.select(sa.func.max(_EVENTS.date))
    return connection.execute(latest if serials is None else latest.where(_EVENTS.serial.in_(serials))).scalar()


def tasks_named(connection: sa.Connection) -> set[str]:
    """The tasks that some event names."""
    return set(connection.scalars(sa.select(_EVENTS.task).where(_EVENTS.task.is_not(None)).distinct()))


def metered_serials(connection: sa.Connection) -> set[str]:
    """The installations with a reading of their hour meter."""
    return set(connection.scalars(sa.select(_EVENTS.serial).where(_EVENTS.meter_hours.is_not(None)).distinct()))


def booked_totals(connection: sa.Connection) -> list[dict[str, Any]]:
    """For each part, kind and action: the `total`, `pieces` and `orders` of each `column` of costs and hours.

    `least`, `most` and the sum of `squares` are of the value for one piece. An empty cell or a zero was not booked,
    and counts nowhere.
    """
    key = (_EVENTS.part, _EVENTS.kind, _EVENTS.action)
    totals = [
        sa.select(
            *key,
            sa.literal(name).label("column"),
            sa.func.sum(_EVENTS[name]).label("total"),
            sa.func.sum(_EVENTS.quantity).label("pieces"),
            sa.func.count().label("orders"),
            sa.func.sum(_EVENTS[name] * _EVENTS[name] / _EVENTS.quantity).label("squares"),
            sa.func.min(_EVENTS[name] / _EVENTS.quantity).label("least"),
            sa.func.max(_EVENTS[name] / _EVENTS.quantity).label("most"),
        )
        .where(_EVENTS[name] > 0, _EVENTS.part.is_not(None))
        .group_by(*key)
        for name in ("cost", "labour_hours", "downtime_hours")
    ]
    return [dict(row) for row in connection.execute(sa.union_all(*totals)).mappings()]
