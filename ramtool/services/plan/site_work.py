"""The slow step towards a site's problem: its lines' reviews, ages and failure costs."""

import math
from datetime import date, datetime, time

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.records import Task
from ramtool.repairable.renewal import renewal_function
from ramtool.services.line import IntervalChoice, LineTask, planning_line
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.site_records import SiteLine, SiteTask, SiteWork
from ramtool.services.plan.sites import pick_site, site_lines
from ramtool.services.planning_basis import PlanningHorizon, check_horizon, planning_basis
from ramtool.services.project import Project


def site_horizon(project: Project, site: str, start: date | None = None) -> tuple[datetime, int]:
    """The start and the days: the latest start and the longest horizon that any of its lines was given. Quick."""
    bases = [planning_basis(project, line) for line in site_lines(project.fleet(), pick_site(project.fleet(), site))]
    check_horizon(PlanningHorizon(start))
    starts = [basis.start for basis in bases if basis.horizon.start] or [basis.start for basis in bases]
    usual = PlanningHorizon().weeks
    weeks = max((basis.horizon.weeks for basis in bases if basis.horizon.weeks != usual), default=usual)
    return datetime.combine(start, time()) if start else max(starts), math.ceil(weeks * DAYS_PER_WEEK - 1e-9)


def site_work(
    project: Project,
    site: str | None,
    *,
    start: date | None = None,
    intervals: IntervalChoice = "in force",
    progress: Progress = SILENT,
) -> SiteWork:
    """Reviews the site's lines first where their reviews are missing or out of date."""
    fleet = project.fleet()
    site = pick_site(fleet, site)
    begin, days = site_horizon(project, site, start)
    lines, tasks, crews, notices = [], [], {}, []
    for name in site_lines(fleet, site):
        line, basis = (
            planning_line(project, name, intervals=intervals, progress=progress),
            planning_basis(project, name),
        )
        record = fleet.line_records.get(name)
        lines.append(
            SiteLine(
                name,
                basis.records_end,
                basis.hours_per_day,
                record and record.operating_days,
                basis.downtime_cost,
                basis.stop_cost,
            )
        )
        tasks += [_site_task(name, task, fleet.tasks[task.task], days * basis.hours_per_day) for task in line.tasks]
        crews |= {crew.crew: crew for crew in line.crews}
        notices += line.notices
    settings = project.settings(PlanSettings)
    return SiteWork(
        site, begin, days, intervals, settings, tuple(lines), tuple(crews.values()), tuple(tasks), tuple(notices)
    )


def _site_task(line: str, task: LineTask, record: Task, horizon: float) -> SiteTask:
    ages = np.linspace(0, task.age + horizon, 30)
    costs = [
        part.quantity * (part.failure_cost + part.failure_downtime_cost) * renewal_function(part.life, ages)
        for part in task.parts
        if part.life
    ]
    points = tuple(zip(ages.tolist(), sum(costs).tolist(), strict=True)) if costs else ()
    return SiteTask(
        task.id,
        line,
        task.serial,
        task.task,
        task.description,
        record.type,
        task.crews,
        task.workers,
        task.duration,
        task.fixed_cost,
        task.needs_stop,
        task.never_late,
        task.status,
        task.interval,
        task.current_interval,
        task.interval,
        max_interval=task.max_interval,
        age=task.age,
        failure_costs=points,
    )
