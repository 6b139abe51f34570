"""What the plans store: one in force, and a draft with a pin, a skip, a closed window and what a re-solve moved."""

from ramtool.services.plan import edits
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.issuing import issue_plan
from ramtool.services.plan.sites import site_of
from ramtool.services.plan.solving import plan_site


def fill(project, line):
    site = site_of(project.fleet(), line)
    plan_site(project, site, intervals="decided", time_limit=30, gap=1.0)
    view = issue_plan(project, site)
    first, *_, last = (job for job in view.jobs if job.task.needs_stop and not job.task.never_late)
    apply_edit(project, site, edits.SetStart(first.id, first.start))
    apply_edit(project, site, edits.SkipJobs((last.id,), "No parts"))
    stop = view.stops[len(view.stops) // 2]
    apply_edit(project, site, edits.CloseWindow(stop.line, stop.start.date()))
    plan_site(project, site, time_limit=30, gap=1.0)
