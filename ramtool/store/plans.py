"""The sites' plans and their jobs. A change writes only what differs, so that its undo step stays small."""

import hashlib
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from ramtool.core.spans import spans_of
from ramtool.store import queries
from ramtool.store.change import Change
from ramtool.store.method_versions import method_version
from ramtool.store.operations import Remove, Restore, Rewrite
from ramtool.store.results import Snapshot, changed_inputs
from ramtool.store.schema import last_job, plan_jobs, plan_problems, plans

# Its name among the method versions.
_KIND = "plan"


class JobRow(NamedTuple):
    """`job` is the job's id, which is the same in every plan that has it. `start` is hours into the shift."""

    job: int
    serial: str
    task: str
    # 0 for a whole job; from 1 for the pieces of one that is longer than a shift.
    piece: int
    shift: str
    start: float
    pinned: bool = False
    timed: bool = False
    added: bool = False


@dataclass(frozen=True)
class PlanRow:
    """The bodies are encoded by `services.plan.records`. Each is a column, so that an edit rewrites few of them."""

    site: str
    lines: list[str]
    made_at: datetime
    inputs: Snapshot
    problem: int
    figures: bytes
    choices: bytes
    solve: bytes
    renames: bytes
    # None for a draft. The highest of a site is in force.
    number: int | None = None
    issued_at: datetime | None = None
    issued_by: str = ""
    method: int = field(default_factory=lambda: method_version(_KIND))
    # 0 until it is stored.
    id: int = 0
    # Names the plan's contents, jobs included. Undo brings the old one back.
    revision: str = ""

    def changed(self, connection: sa.Connection) -> tuple[str, ...]:
        """What has changed since the plan was made, in plain words."""
        return changed_inputs(self.inputs, self.method, _KIND, queries.revisions(connection))


class PlanKey(NamedTuple):
    id: int
    site: str
    number: int | None
    lines: list[str]


def plan_keys(connection: sa.Connection) -> list[PlanKey]:
    """Of every plan: the issued ones in order, then the drafts."""
    query = sa.select(*(plans.c[name] for name in PlanKey._fields)).order_by(plans.c.number.nulls_last())
    return [PlanKey(*row) for row in connection.execute(query)]


def plan_row(connection: sa.Connection, plan: int) -> PlanRow:
    return PlanRow(**connection.execute(plans.select().where(plans.c.id == plan)).mappings().one())


def job_rows(connection: sa.Connection, plan: int) -> list[JobRow]:
    return [JobRow._make((*row[2:8], *map(bool, row[8:]))) for row in _stored_jobs(connection, plan)]


def problem_digest(connection: sa.Connection, problem: int) -> str:
    return str(connection.execute(sa.select(plan_problems.c.digest).where(plan_problems.c.id == problem)).scalar_one())


def problem_body(connection: sa.Connection, problem: int) -> bytes:
    return bytes(connection.execute(sa.select(plan_problems.c.body).where(plan_problems.c.id == problem)).scalar_one())


def last_job_id(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(last_job.c.job)) or 0


def add_problem(change: Change, body: bytes) -> int:
    """Returns its id, which is that of an equal one if there is any."""
    digest = hashlib.sha256(body).hexdigest()
    if known := change.connection.scalar(sa.select(plan_problems.c.id).where(plan_problems.c.digest == digest)):
        return int(known)
    new = _next_id(change, plan_problems)
    change.apply(Restore("plan_problems", [(new, digest, body)]), 1)
    return new


def put_plan(change: Change, row: PlanRow) -> tuple[int, str]:
    """Add a plan, or with an `id` rewrite it. Returns its id and its new revision."""
    plan, revision = row.id or _next_id(change, plans), uuid.uuid4().hex
    new = _as_stored(change, row, id=plan, revision=revision)
    if not row.id:
        change.apply(Restore("plans", [tuple(new[column.name] for column in plans.columns)]), 1)
        return plan, revision
    old = _as_stored(change, plan_row(change.connection, plan))
    change.apply(Rewrite("plans", plan, {name: value for name, value in new.items() if value != old[name]}), 1)
    _drop_unused_problems(change)
    return plan, revision


def put_jobs(change: Change, plan: int, jobs: Iterable[JobRow]) -> None:
    """Make these the plan's jobs. `put_plan` must give it a new revision in the same change."""
    new = {job.job: job for job in jobs}
    gone = [row[0] for row in _stored_jobs(change.connection, plan) if _differs(row, new)]
    if gone:
        change.apply(Remove("plan_jobs", spans_of(gone)), len(gone))
    if new:
        rows = enumerate(new.values(), _next_id(change, plan_jobs))
        change.apply(Restore("plan_jobs", [(number, plan, *job) for number, job in rows]), len(new))
        if (highest := max(new)) > last_job_id(change.connection):
            change.connection.execute(last_job.delete())
            change.connection.execute(last_job.insert(), {"job": highest})


def delete_plan(change: Change, plan: int) -> None:
    put_jobs(change, plan, ())
    change.apply(Remove("plans", [(plan, plan)]), 1)
    _drop_unused_problems(change)


def rename_jobs(change: Change, serials: Mapping[str, str], tasks: Mapping[str, str]) -> None:
    """In every plan."""
    # Few names change at once, but an import may rename more than a statement can hold.
    query = f"SELECT {', '.join(plan_jobs.columns.keys())} FROM plan_jobs ORDER BY id"
    rows = [row for row in change.connection.exec_driver_sql(query) if row.serial in serials or row.task in tasks]
    if rows:
        change.apply(Remove("plan_jobs", spans_of(row.id for row in rows)), 0)
        renamed = [(*row[:3], serials.get(row[3], row[3]), tasks.get(row[4], row[4]), *row[5:]) for row in rows]
        change.apply(Restore("plan_jobs", renamed), len(rows))


def _differs(row: tuple[Any, ...], new: dict[int, JobRow]) -> bool:
    """A job that is stored as it should be is struck from `new`."""
    if new.get(row[2]) == row[2:]:
        del new[row[2]]
        return False
    return True


def _stored_jobs(connection: sa.Connection, plan: int) -> list[tuple[Any, ...]]:
    """Past SQLAlchemy's handling of each row, since every edit reads them all."""
    query = f"SELECT {', '.join(plan_jobs.columns.keys())} FROM plan_jobs WHERE plan = ? ORDER BY id"
    return list(connection.exec_driver_sql(query, (plan,)).cursor.fetchall())


def _drop_unused_problems(change: Change) -> None:
    unused = sa.select(plan_problems.c.id).where(plan_problems.c.id.not_in(sa.select(plans.c.problem)))
    if ids := change.connection.scalars(unused).all():
        change.apply(Remove("plan_problems", spans_of(ids)), len(ids))


def _next_id(change: Change, table: sa.Table) -> int:
    """A row's id may be used again, since steps are undone in order. A job's id may not."""
    return int(change.connection.scalar(sa.select(sa.func.max(table.c.id))) or 0) + 1


def _as_stored(change: Change, row: PlanRow, **values: Any) -> dict[str, Any]:
    dialect, stored = change.connection.dialect, {each.name: getattr(row, each.name) for each in fields(row)} | values
    for name, value in stored.items():
        convert = plans.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        stored[name] = convert(value) if convert and not isinstance(value, bytes) else value
    return stored
