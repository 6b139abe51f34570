"""Making a site's draft the plan in force."""

from dataclasses import replace
from datetime import datetime

from ramtool.core.errors import InputError
from ramtool.services.plan.reading import plan_in_force
from ramtool.services.plan.sites import pick_site, site_label
from ramtool.services.plan.storing import adopt_plans, load_plan
from ramtool.services.plan.view import PlanView
from ramtool.services.plan.viewing import obstacles
from ramtool.services.project import Project
from ramtool.services.review.analyst import analyst_name, checked_name
from ramtool.store import plans


def issue_plan(project: Project, site: str | None = None, *, by: str | None = None) -> PlanView:
    """Make a site's draft the plan in force, in one undo step. The plan that was in force is kept, as superseded.

    Args:
        project: The open project.
        site: The site's name. It may be left out if the project has only one.
        by: Who issues it. By default the name that the window remembers, or else the system's user name.

    Returns:
        The plan in force. Its jobs have the ids that they had in the draft.

    Raises:
        InputError: there is no draft, or it is out of date, breaks a rule or rests on undecided intervals.
    """
    fleet, name = project.fleet(), analyst_name() if by is None else checked_name(by)
    site = pick_site(fleet, site)
    label = site_label(fleet, site)
    with project.change(f"issue the plan of {label}") as change:
        keys = adopt_plans(change, fleet, site)
        if not keys or keys[-1].number is not None:
            raise InputError(f"There is no draft for {label}. Make a plan first.")
        row, plan = load_plan(change.connection, keys[-1].id)
        if reasons := obstacles(plan, row.changed(change.connection)):
            raise InputError(" ".join((f"The draft for {label} cannot be issued.", *reasons)))
        number = max(key.number or 0 for key in keys) + 1
        plans.put_plan(change, replace(row, number=number, issued_at=datetime.now(), issued_by=name))
    view = plan_in_force(project, site)
    assert view
    return view
