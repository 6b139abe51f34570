"""The first format."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def _required(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _link(name: str, table: str) -> sa.Column[Any]:
    return sa.Column(name, sa.Text, sa.ForeignKey(f"{table}.{name}", onupdate="CASCADE"), nullable=False, index=True)


def _table(name: str, key: tuple[str, ...], *columns: sa.Column[Any]) -> None:
    unique = [sa.UniqueConstraint(*key, name=f"uq_{name}")] if key else []
    op.create_table(name, sa.Column("id", sa.Integer, primary_key=True), *columns, *unique, sqlite_autoincrement=True)


def upgrade() -> None:
    _table("machines", ("machine",), _required("machine"), *_optional(sa.Text, "description"))
    _table(
        "parts",
        ("part",),
        _required("part"),
        *_optional(sa.Text, "description", "supplier", "packaging"),
        *_optional(sa.Float, "unit_cost", "lead_time_days", "failure_cost", "replace_hours", "repair_hours"),
    )
    _table(
        "bom",
        ("machine", "position", "part"),
        _link("machine", "machines"),
        _required("position"),
        _link("part", "parts"),
        _required("quantity", sa.Integer),
        *_optional(sa.Float, "failure_cost"),
    )
    _table(
        "installations",
        ("serial",),
        _required("serial"),
        _link("machine", "machines"),
        *_optional(sa.Text, "line", "customer", "location", "commissioned", "observed_from", "observed_until"),
        *_optional(sa.Float, "hours_per_day"),
        _required("conditions", sa.JSON),
    )
    _table(
        "events",
        (),
        _required("date"),
        _link("serial", "installations"),
        _link("part", "parts"),
        *_optional(sa.Text, "position"),
        _required("kind"),
        _required("quantity", sa.Integer),
        *_optional(sa.Float, "meter_hours", "downtime_hours"),
        *_optional(sa.Text, "work_order", "note"),
    )
    op.create_index("ix_events_date", "events", ["date"])
    _table(
        "crews", ("crew",), _required("crew"), _required("hourly_cost", sa.Float), _required("hours_per_week", sa.Float)
    )
    _table(
        "tasks",
        ("task",),
        _required("task"),
        _link("machine", "machines"),
        _required("interval_hours", sa.Float),
        _required("duration_hours", sa.Float),
        *_optional(sa.Text, "description", "crew"),
        *_optional(sa.Float, "fixed_cost", "max_interval_hours"),
        *_optional(sa.Integer, "workers"),
    )
    _table("task_parts", ("task", "position"), _link("task", "tasks"), _required("position"))
    op.create_table(
        "documents",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        _required("body", sa.LargeBinary),
    )
    op.create_table(
        "results",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        _required("revision"),
        _required("saved_at"),
        _required("inputs", sa.JSON),
        _required("body", sa.LargeBinary),
    )
    op.create_table(
        "undo_steps",
        sa.Column("id", sa.Integer, primary_key=True),
        _required("label"),
        _required("size", sa.Integer),
        _required("undone", sa.Boolean),
        _required("body", sa.LargeBinary),
    )
