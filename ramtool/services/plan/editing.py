"""The planner's edits of a site's draft. Each is one undo step. Editing the plan in force starts a draft from it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from ramtool.core.errors import InputError
from ramtool.domain.records import Fleet
from ramtool.scheduling.calendar.problem import Placement
from ramtool.services.plan.edits import PlanEdit
from ramtool.services.plan.records import ClosedWindow, Skip
from ramtool.services.plan.revising import numbered, revised, with_windows_closed
from ramtool.services.plan.sites import site_label
from ramtool.services.plan.storing import StoredPlan, load_latest, save_draft
from ramtool.services.plan.summaries import plans_by_site
from ramtool.services.plan.view import PlanChanges, PlanView, RuleBreach
from ramtool.services.plan.viewing import draft_view
from ramtool.services.plan.working import WorkingPlan
from ramtool.services.project import Change, Project
from ramtool.store import plans
from ramtool.store.database import Connection


@dataclass(frozen=True, eq=False)
class EditOutcome:
    """`label` names the undo step."""

    label: str
    site: str
    before: WorkingPlan
    after: WorkingPlan
    changed: tuple[str, ...]

    @cached_property
    def changes(self) -> PlanChanges:
        return self.after.changes_since(self.before)

    @cached_property
    def breaches(self) -> tuple[RuleBreach, ...]:
        """The rules that were not broken before."""
        known = {(breach.message, breach.accepted) for breach in self.before.breaches}
        return tuple(breach for breach in self.after.breaches if (breach.message, breach.accepted) not in known)

    @cached_property
    def view(self) -> PlanView:
        return draft_view(self.after, self.site, self.changed)


def preview_edit(project: Project, site: str, edit: PlanEdit) -> EditOutcome:
    """What `apply_edit` would do. It saves nothing, so it also works on a read-only project."""
    fleet = project.fleet()
    with project.reading() as connection:
        return _outcome(connection, _latest(connection, fleet, site), site, edit)


def apply_edit(project: Project, site: str, edit: PlanEdit) -> EditOutcome:
    """Raises `InputError` if a job would have no window or crew, or a statutory task would be late.

    An edit that breaks any other rule is kept, and flagged.
    """
    fleet = project.fleet()
    with project.reading() as connection:
        stored = _latest(connection, fleet, site)
        outcome = _outcome(connection, stored, site, edit)
    if outcome.after.choices != stored.plan.choices or outcome.after.by_id != stored.plan.by_id:
        with project.change(outcome.label) as change:
            if _latest(change.connection, fleet, site).row.revision != stored.row.revision:
                raise InputError("Another program has just changed the plan. Nothing was changed; try again.")
            save_draft(change, fleet, site, outcome.after, stored)
    return outcome


def discard_draft(project: Project, site: str) -> None:
    """The plan in force, if there is one, stays."""
    fleet = project.fleet()
    with project.change("discard the draft") as change:
        keys = plans_by_site(change.connection, fleet).get(site)
        if not keys or keys[-1].number is not None:
            raise InputError(f"There is no draft for {site_label(fleet, site)}.")
        plans.delete_plan(change, keys[-1].id)


def withdraw_choices(
    change: Change,
    fleet: Fleet,
    site: str,
    *,
    pins: Collection[Placement] = (),
    skips: Collection[Placement] = (),
    windows: Collection[tuple[str, str]] = (),
) -> None:
    """As `withdrawn`, within a remedy's change."""
    stored = _latest(change.connection, fleet, site)
    plan, closed = withdrawn(stored.plan, pins, skips, windows)
    if closed != plan.closed:
        plan = numbered(with_windows_closed(plan, closed), plans.last_job_id(change.connection))
    save_draft(change, fleet, site, plan, stored)


def withdrawn(
    plan: WorkingPlan, pins: Collection[Placement], skips: Collection[Placement], windows: Collection[tuple[str, str]]
) -> tuple[WorkingPlan, tuple[ClosedWindow, ...]]:
    """The plan without some pins, and the skips that keep a task from a shift; and the windows that stay closed.

    A skip with the shift "" is each skip of its task. A window is a line and a shift.
    """
    # The remedy may be for a later calendar than the plan's, in which a shift begins at another time of its day.
    released = {(each.task, each.shift[:10]) for each in pins}
    jobs = (
        replace(job, pinned=False, timed=False, added=False) if (job.task, job.shift[:10]) in released else job
        for job in plan.jobs
    )
    kept = (
        skip
        for skip in plan.skips
        if not any(each.task == plan.basis.task_of(skip) and _is_within(skip, each.shift) for each in skips)
    )
    closed = tuple(each for each in plan.closed if not _is_reopened(plan, each, windows))
    return replace(plan, jobs=tuple(jobs), skips=tuple(kept)), closed


def _is_within(skip: Skip, shift: str) -> bool:
    return not shift or (skip.since or datetime.min) < datetime.fromisoformat(shift) < (skip.until or datetime.max)


def _is_reopened(plan: WorkingPlan, window: ClosedWindow, reopened: Collection[tuple[str, str]]) -> bool:
    on_its_day = any(line == window.line and shift.startswith(window.day.isoformat()) for line, shift in reopened)
    return on_its_day or not plan.basis.windows_on([window]).isdisjoint(reopened)


def _latest(connection: Connection, fleet: Fleet, site: str) -> StoredPlan:
    if stored := load_latest(connection, fleet, site):
        return stored
    raise InputError(f"There is no plan for {site_label(fleet, site)} yet. Make one first.")


def _outcome(connection: Connection, stored: StoredPlan, site: str, edit: PlanEdit) -> EditOutcome:
    label, plan = revised(stored.plan, edit, plans.last_job_id(connection))
    return EditOutcome(label, site, stored.plan, plan, stored.row.changed(connection))
