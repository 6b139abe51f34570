"""Queries that sum up the events: when they end, and what replacements cost."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from ramtool.store.schema import SQL_TABLES

_EVENTS = SQL_TABLES["events"].c


def events_by_day(connection: sa.Connection, serial: str | None = None) -> list[tuple[str, int]]:
    """Each day with events, in order and in ISO form, and their number. Of the project, or of one installation."""
    day = sa.func.substr(_EVENTS.date, 1, 10, type_=sa.Text)
    counts = sa.select(day, sa.func.count()).group_by(day).order_by(day)
    return [
        (day, rows)
        for day, rows in connection.execute(counts if serial is None else counts.where(_EVENTS.serial == serial))
    ]


def last_events(connection: sa.Connection, first: datetime, last: datetime) -> dict[str, datetime]:
    """The last event of each installation, of those between two moments."""
    latest = sa.select(_EVENTS.serial, sa.func.max(_EVENTS.date)).where(_EVENTS.date.between(first, last))
    return {row[0]: row[1] for row in connection.execute(latest.group_by(_EVENTS.serial))}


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
