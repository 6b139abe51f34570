"""Format 2: actions and costs on events, calendar intervals, fractional BOMs, new tables, plans, method versions."""

import contextlib
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op
from alembic.operations import BatchOperations, Operations

from ramtool.store.migrations.plan_tables import create_plan_tables
from ramtool.store.migrations.planning_documents import merge_planning_documents

revision = "2"
down_revision = "1"


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _link(name: str, table: str) -> sa.Column[Any]:
    return sa.Column(name, sa.Text, sa.ForeignKey(f"{table}.{name}", onupdate="CASCADE"), nullable=False, index=True)


def _table(name: str, key: tuple[str, ...], *columns: sa.Column[Any]) -> None:
    unique = sa.UniqueConstraint(*key, name=f"uq_{name}")
    op.create_table(name, sa.Column("id", sa.Integer, primary_key=True), *columns, unique, sqlite_autoincrement=True)


@contextlib.contextmanager
def _remade(table: str) -> Iterator[BatchOperations]:
    """Remaking a table would forget the ids of deleted rows, which findings and import records still hold."""
    connection, name = op.get_bind(), {"name": table}
    last = connection.scalar(sa.text("SELECT seq FROM sqlite_sequence WHERE name = :name"), name)
    with op.batch_alter_table(table, recreate="always", table_kwargs={"sqlite_autoincrement": True}) as batch:
        yield batch
    if last is not None:
        connection.execute(sa.text("DELETE FROM sqlite_sequence WHERE name = :name"), name)
        connection.execute(sa.text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), name | {"last": last})


def upgrade() -> None:
    op.add_column("results", sa.Column("method", sa.Integer, nullable=False, server_default="1"))
    with _remade("events") as events:
        events.alter_column("part", nullable=True)
        for column in (
            *_optional(sa.Text, "action", "task", "failure_mode"),
            *_optional(sa.Float, "cost", "labour_hours"),
        ):
            events.add_column(column)
    with _remade("bom") as bom:
        bom.alter_column("quantity", type_=sa.Float)
    with _remade("tasks") as tasks:
        tasks.alter_column("interval_hours", nullable=True)
        for column in _optional(sa.Float, "interval_days", "interval_months"):
            tasks.add_column(column)
        for name, default in (("type", "replace"), ("needs_stop", "yes"), ("never_late", "no"), ("proposed", "no")):
            tasks.add_column(sa.Column(name, sa.Text, nullable=False, server_default=default))
    # Format 1 marked a drafted task only by its description.
    op.execute("UPDATE tasks SET proposed = 'yes' WHERE description GLOB 'Replace * (drafted)'")
    _table(
        "lines",
        ("line",),
        *_required(sa.Text, "line"),
        *_optional(sa.Text, "site", "operating_days"),
        *_optional(sa.Float, "downtime_cost", "stop_cost"),
    )
    _table(
        "shifts",
        ("crew", "days", "start", "site", "from", "until"),
        _link("crew", "crews"),
        *_required(sa.Integer, "heads"),
        *_required(sa.Text, "days", "start"),
        *_required(sa.Float, "hours"),
        *_optional(sa.Text, "site", "from", "until"),
    )
    _table(
        "stop_windows",
        ("line", "days", "start", "from", "until"),
        *_required(sa.Text, "line", "days", "start"),
        *_required(sa.Float, "hours"),
        *_optional(sa.Text, "from", "until"),
        *_optional(sa.Float, "downtime_cost", "stop_cost"),
        *_required(sa.Text, "closed"),
    )
    _table(
        "stock",
        ("part", "site"),
        _link("part", "parts"),
        *_required(sa.Integer, "on_hand"),
        *_optional(sa.Text, "site"),
        *_optional(sa.Integer, "on_order"),
        *_optional(sa.Text, "due"),
        *_optional(sa.Integer, "order_multiple"),
    )
    _table(
        "failure_modes",
        ("part", "mode", "position"),
        _link("part", "parts"),
        *_required(sa.Text, "mode"),
        *_optional(sa.Text, "position", "effect", "consequence"),
        *_optional(sa.Float, "failure_cost", "warning_hours"),
    )
    _table(
        "redundancy",
        ("line", "group", "member"),
        *_required(sa.Text, "line", "group", "member"),
        *_required(sa.Integer, "needed"),
        *_required(sa.Text, "standby"),
    )
    _table(
        "readings",
        ("date", "serial", "position"),
        *_required(sa.Text, "date"),
        _link("serial", "installations"),
        *_required(sa.Text, "position"),
        *_required(sa.Float, "value"),
    )
    create_plan_tables(Operations(op.get_context()))
    merge_planning_documents(op.get_bind())
