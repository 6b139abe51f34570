"""What a report takes from a site's plan."""

from dataclasses import dataclass

from ramtool.core.errors import InfeasibleError, InputError
from ramtool.core.progress import Progress
from ramtool.services.plan.reading import draft_plan, plan_in_force
from ramtool.services.plan.solving import plan_site
from ramtool.services.plan.view import PlanView
from ramtool.services.project import Project


@dataclass(frozen=True)
class SiteReportData:
    site: str
    # For use within a sentence.
    label: str
    plan: PlanView | None
    # Why no plan could be made.
    failure: str = ""


def site_report_data(
    project: Project, site: str, label: str, *, solve: bool, time_limit: float | None, progress: Progress
) -> SiteReportData:
    """The plan in force, even if it is out of date, since the crews work to it; else a draft that is up to date."""
    if plan := plan_in_force(project, site):
        return SiteReportData(site, label, plan)
    if (plan := draft_plan(project, site)) and plan.saving and not plan.stale:
        return SiteReportData(site, label, plan)
    if not solve:
        return SiteReportData(site, label, None)
    try:
        plan = plan_site(project, site, time_limit=time_limit, progress=progress)
    except (InfeasibleError, InputError) as error:
        return SiteReportData(site, label, None, str(error))
    progress.check()
    return SiteReportData(site, label, plan)


def plan_to_hand_out(project: Project, site: str, time_limit: float | None, progress: Progress) -> PlanView:
    """The plan in force, else the draft, which is made if it is missing or out of date."""
    plan = plan_in_force(project, site) or draft_plan(project, site)
    if plan is None or (plan.state == "draft" and plan.stale):
        plan = plan_site(project, site, time_limit=time_limit, progress=progress)
        progress.check()
    if not plan.jobs and not plan.rounds:
        raise InputError("The plan has no work within its horizon, so there is nothing to write.")
    return plan
