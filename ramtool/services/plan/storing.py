"""Plans to and from the project's rows. The last few that were read stay decoded."""

import functools
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from ramtool.core.errors import InputError
from ramtool.domain.records import Fleet
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.names import renamed_problem
from ramtool.services.plan.records import PlannerChoices, Renaming, SolveRecord, StoredProblem
from ramtool.services.plan.summaries import decoded, plans_by_site
from ramtool.services.plan.working import WorkingPlan
from ramtool.services.project import Change
from ramtool.store import codec, plans
from ramtool.store.database import Connection
from ramtool.store.plans import JobRow, PlanKey, PlanRow

T = TypeVar("T")

_KEPT = 12
_decoded = OrderedDict[Hashable, Any]()


class StoredPlan(NamedTuple):
    row: PlanRow
    plan: WorkingPlan


def remembered(key: Hashable, make: Callable[[], T]) -> T:
    """The key must name the contents, since all projects share these."""
    if key not in _decoded:
        _decoded[key] = make()
    _decoded.move_to_end(key)
    value: T = _decoded[key]
    while len(_decoded) > _KEPT:
        _decoded.popitem(last=False)
    return value


def renamings(row: PlanRow) -> list[Renaming]:
    return decoded(row.renames, list[Renaming])


def load_plan(connection: Connection, plan: int) -> StoredPlan:
    row = plans.plan_row(connection, plan)
    return StoredPlan(row, remembered(row.revision, lambda: _working_plan(connection, row)))


def load_latest(connection: Connection, fleet: Fleet, site: str) -> StoredPlan | None:
    """The draft, or else the plan in force."""
    keys = plans_by_site(connection, fleet).get(site)
    return load_plan(connection, keys[-1].id) if keys else None


def adopt_plans(change: Change, fleet: Fleet, site: str) -> list[PlanKey]:
    """The site's plans, which from now on bear its present name."""
    keys = plans_by_site(change.connection, fleet).get(site, [])
    for key in (key for key in keys if key.site != site):
        plans.put_plan(change, replace(plans.plan_row(change.connection, key.id), site=site))
    return keys


def save_draft(change: Change, fleet: Fleet, site: str, plan: WorkingPlan, origin: StoredPlan | None) -> None:
    """Make this the site's draft. `origin` is the stored plan from which it came, and saves encoding it all again."""
    keys, basis = adopt_plans(change, fleet, site), plan.basis
    if origin and origin.plan.basis.stored is basis.stored:
        row = replace(origin.row, site=site, number=None, issued_at=None, issued_by="")
    else:
        lines = [line.name for line in basis.site_problem.work.lines]
        problem = plans.add_problem(change, codec.encode(basis.stored, compress=True))
        row = PlanRow(site, lines, plan.made_at, {}, problem, b"", b"", b"", codec.encode([]))
        remembered(_basis_key(change.connection, row), lambda: basis.open)
    solve = row.solve if row.solve and origin and origin.plan.solve is plan.solve else None
    row = replace(
        row,
        id=keys[-1].id if keys and keys[-1].number is None else 0,
        made_at=plan.made_at,
        inputs=plan.inputs,
        figures=codec.encode(plan.figures),
        choices=codec.encode(plan.choices, compress=True),
        solve=solve or codec.encode(plan.solve, compress=True),
    )
    number, revision = plans.put_plan(change, row)
    rows = (
        JobRow(job.id, *basis.keys[job.task], job.shift, job.start, job.pinned, job.timed, job.added)
        for job in plan.jobs
    )
    plans.put_jobs(change, number, rows)
    remembered(revision, lambda: plan)


def _basis_key(connection: Connection, row: PlanRow) -> Hashable:
    return plans.problem_digest(connection, row.problem), row.renames


def _working_plan(connection: Connection, row: PlanRow) -> WorkingPlan:
    def read_basis() -> PlanBasis:
        stored = decoded(plans.problem_body(connection, row.problem), StoredProblem)
        return PlanBasis(functools.reduce(renamed_problem, renamings(row), stored))

    basis, jobs = remembered(_basis_key(connection, row), read_basis), []
    for job in plans.job_rows(connection, row.id):
        task = basis.task_ids.get((job.serial, job.task, job.piece))
        if task is None or job.shift not in basis.shifts:
            raise InputError(
                f"The project is damaged: job {job.job} has a task or a shift that its plan lacks. Solve it afresh."
            )
        jobs.append(PlannedJob(task, job.shift, job.start, job.job, job.pinned, job.timed, job.added))
    choices, solve = decoded(row.choices, PlannerChoices), decoded(row.solve, SolveRecord)
    return WorkingPlan(
        basis.with_closures(choices.closures), tuple(jobs), choices.skips, solve, row.made_at, row.inputs
    )
