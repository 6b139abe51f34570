"""The stored plans of a site. Reading one needs no review and no solver."""

import contextlib
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.domain.calendar_rows import CalendarRows
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.services.plan.constraints import constrained
from ramtool.services.plan.site_records import SiteProblem
from ramtool.services.plan.sites import pick_site, site_lines
from ramtool.services.plan.storing import load_latest, load_plan, remembered
from ramtool.services.plan.summaries import plans_by_site, with_states
from ramtool.services.plan.unworkable import unworkable_jobs
from ramtool.services.plan.view import PlanState, PlanView
from ramtool.services.plan.viewing import draft_view
from ramtool.services.project import Project


def draft_plan(project: Project, site: str | None = None) -> PlanView | None:
    """A site's draft, as it was made, also if it is out of date.

    Args:
        project: The open project.
        site: The site's name. It may be left out if the project has only one.

    Returns:
        The draft, or None if the site has none. Issuing a draft leaves none.
    """
    return _view(project, site, "draft")


def plan_in_force(project: Project, site: str | None = None) -> PlanView | None:
    """The plan that was last issued for a site.

    Args:
        project: The open project.
        site: The site's name. It may be left out if the project has only one.

    Returns:
        The plan, or None if none has been issued.
    """
    return _view(project, site, "in force")


def issued_plan(project: Project, site: str, number: int) -> PlanView | None:
    return _view(project, site, number)


def latest_plan(project: Project, site: str) -> PlanView | None:
    """The draft, or else the plan in force: the one from which an edit or a solve starts."""
    return _view(project, site, None)


def plan_basis(project: Project, site: str) -> tuple[SiteProblem, CalendarProblem, tuple[CalendarJob, ...]] | None:
    """Of the latest plan: its problem as it was made, the same with the planner's choices, and its jobs."""
    fleet = project.fleet()
    with project.reading() as connection:
        stored = load_latest(connection, fleet, site)
    if stored is None:
        return None
    plan = stored.plan
    jobs = tuple(CalendarJob(job.task, job.shift, job.start) for job in plan.jobs)
    return plan.basis.site_problem, constrained(plan.basis, plan.jobs, plan.skips).problem, jobs


def _view(project: Project, site: str | None, wanted: PlanState | int | None) -> PlanView | None:
    fleet = project.fleet()
    with project.reading() as connection:
        by_site = plans_by_site(connection, fleet)
        name = site if site is not None and (site in by_site or not site) else pick_site(fleet, site)
        keys = with_states(by_site[name]) if name in by_site else []
        if not (found := [(key, state) for key, state in keys if wanted is None or wanted in (state, key.number)]):
            return None
        key, state = found[-1]
        row, plan = load_plan(connection, key.id)
        changed = row.changed(connection)
    calendar = None
    if changed and state != "superseded":
        calendar = CalendarRows.of(name, site_lines(fleet, name), project.rows("shifts"), project.rows("stop_windows"))

    def make() -> PlanView:
        view = draft_view(plan, name, changed)
        if calendar is not None and calendar != plan.basis.site_problem.rows:
            # A calendar that is too large to plan on is refused by the next solve.
            with contextlib.suppress(InputError):
                view = replace(view, unworkable=unworkable_jobs(plan.basis, plan.jobs, calendar))
        if state == "draft":
            return view
        return replace(
            view, state=state, obstacles=(), number=row.number, issued_at=row.issued_at, issued_by=row.issued_by
        )

    return remembered((row.revision, name, state, changed, calendar), make)
