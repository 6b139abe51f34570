"""The tables of the sites' plans, as format 2 has them."""

import sqlalchemy as sa
from alembic.operations import Operations


def create_plan_tables(op: Operations) -> None:
    op.create_table(
        "plan_problems",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("body", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "plans",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("number", sa.Integer),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("issued_at", sa.Text),
        sa.Column("issued_by", sa.Text, nullable=False),
        sa.Column("lines", sa.JSON, nullable=False),
        sa.Column("inputs", sa.JSON, nullable=False),
        sa.Column("method", sa.Integer, nullable=False),
        sa.Column("problem", sa.Integer, sa.ForeignKey("plan_problems.id"), nullable=False),
        sa.Column("revision", sa.Text, nullable=False),
        *(sa.Column(name, sa.LargeBinary, nullable=False) for name in ("figures", "choices", "solve", "renames")),
    )
    op.create_table(
        "plan_jobs",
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
    op.create_table("last_job", sa.Column("job", sa.Integer, primary_key=True))
