"""The SQL tables of the current format. They follow `domain.tables`, and a change of either needs a migration."""

from datetime import datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from ramtool.domain.tables import TABLES, Table

_MIGRATIONS = Path(__file__).parent / "migrations" / "versions"
# The number of the newest migration.
FORMAT = str(max(int(file.stem.removeprefix("format_")) for file in _MIGRATIONS.glob("format_*.py")))
APPLICATION_ID = int.from_bytes(b"RAMT")


class Moment(sa.TypeDecorator[datetime]):
    """A date and time as ISO text to the second, which sorts and which any SQLite tool shows."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> str | None:
        return None if value is None else value.isoformat(" ", "seconds")

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> datetime | None:
        return None if value is None else datetime.fromisoformat(value)


metadata = sa.MetaData()
_TYPES: dict[str, Any] = {"text": sa.Text, "number": sa.Float, "integer": sa.Integer, "date": Moment}


def _sql_table(table: Table) -> sa.Table:
    items: list[Any] = [sa.Column("id", sa.Integer, primary_key=True)]
    for column in table.columns:
        link = [sa.ForeignKey(f"{column.references}.{column.name}", onupdate="CASCADE")] if column.references else []
        nullable = not column.required and column.default is None
        items.append(sa.Column(column.name, _TYPES[column.kind], *link, nullable=nullable, index=bool(link)))
    if table.has_conditions:
        items.append(sa.Column("conditions", sa.JSON, nullable=False))
    if table.key:
        items.append(sa.UniqueConstraint(*table.key, name=f"uq_{table.name}"))
    # Decisions and findings hold row ids, so an id is never used twice.
    return sa.Table(table.name, metadata, *items, sqlite_autoincrement=True)


SQL_TABLES = {name: _sql_table(table) for name, table in TABLES.items()}
sa.Index("ix_events_date", SQL_TABLES["events"].c.date)

# Settings, the analyst's decisions, and the revision of each topic.
documents = sa.Table(
    "documents",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("body", sa.LargeBinary, nullable=False),
)

results = sa.Table(
    "results",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("revision", sa.Text, nullable=False),
    sa.Column("saved_at", Moment, nullable=False),
    sa.Column("inputs", sa.JSON, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.Column("method", sa.Integer, nullable=False),
)

undo_steps = sa.Table(
    "undo_steps",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("label", sa.Text, nullable=False),
    sa.Column("size", sa.Integer, nullable=False),
    sa.Column("undone", sa.Boolean, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
)

# What a plan was made for, as it was then. A draft and the plan in force may share one.
plan_problems = sa.Table(
    "plan_problems",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("digest", sa.Text, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
)

# The columns are those of `store.plans.PlanRow` and `JobRow`.
plans = sa.Table(
    "plans",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("site", sa.Text, nullable=False),
    sa.Column("number", sa.Integer),
    sa.Column("made_at", Moment, nullable=False),
    sa.Column("issued_at", Moment),
    sa.Column("issued_by", sa.Text, nullable=False),
    sa.Column("lines", sa.JSON, nullable=False),
    sa.Column("inputs", sa.JSON, nullable=False),
    sa.Column("method", sa.Integer, nullable=False),
    sa.Column("problem", sa.Integer, sa.ForeignKey("plan_problems.id"), nullable=False),
    sa.Column("revision", sa.Text, nullable=False),
    *(sa.Column(name, sa.LargeBinary, nullable=False) for name in ("figures", "choices", "solve", "renames")),
)

plan_jobs = sa.Table(
    "plan_jobs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("plan", sa.Integer, sa.ForeignKey("plans.id"), nullable=False, index=True),
    sa.Column("job", sa.Integer, nullable=False),
    sa.Column("serial", sa.Text, nullable=False),
    sa.Column("task", sa.Text, nullable=False),
    sa.Column("piece", sa.Integer, nullable=False),
    sa.Column("shift", sa.Text, nullable=False),
    sa.Column("start", sa.Float, nullable=False),
    *(sa.Column(name, sa.Boolean, nullable=False) for name in ("pinned", "timed", "added")),
)

# The highest id that a job has had. Undo leaves it alone, so that no id is used twice.
last_job = sa.Table("last_job", metadata, sa.Column("job", sa.Integer, primary_key=True))

PLAN_TABLES = (plan_problems, plans, plan_jobs, last_job)
