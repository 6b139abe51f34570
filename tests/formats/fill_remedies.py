"""What a failed solve, and the worth of more capacity, store."""

import contextlib

from ramtool.scheduling.calendar.plan import NoCalendarPlan
from ramtool.services.plan.sites import site_of
from ramtool.services.plan.solving import plan_site
from ramtool.services.plan.worth import capacity_worth
from ramtool.services.review.reviewing import review_fleet


def fill(project, line):
    site = site_of(project.fleet(), line)
    with project.change("need more people than there are") as change:
        for task in project.rows("tasks"):
            change.update("tasks", task["id"], {"workers": 20})
    with contextlib.suppress(NoCalendarPlan):
        plan_site(project, site, gap=1.0, time_limit=10)
    project.undo()
    review_fleet(project)
    plan_site(project, site, gap=1.0)
    capacity_worth(project, site, moves=50)
