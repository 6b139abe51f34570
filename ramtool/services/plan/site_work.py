"""The slow step towards a site's problem: its lines' reviews, ages and failure costs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, format_examples, format_list, pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.records import Crew, LineRecord
from ramtool.repairable.renewal import long_run_failure_rate, renewal_function
from ramtool.services.line import IntervalChoice, LineTask, planning_line
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.site_records import SiteLine, SiteTask, SiteWork
from ramtool.services.plan.sites import pick_site, site_lines
from ramtool.services.planning_basis import PlanningHorizon, check_horizon, planning_basis
from ramtool.services.project import Project

MAX_WEEKS = 520
# The error allowed in a table of failure costs, as a share of the cost of a cycle: near the interval, and far past it.
_NEAR_ERROR, _FAR_ERROR = 0.003, 0.02
_MOST_POINTS = 16
# In hours. A timetable has no place for a job that takes no time.
_LEAST_DURATION = 1 / 60
# In intervals.
_NEAR_AGES = np.arange(49) / 32
_COUNT = re.compile(r"\d installations?\b")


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
    from ramtool.services.review.reviewing import current_reviews

    fleet = project.fleet()
    site = pick_site(fleet, site)
    names, (begin, days) = site_lines(fleet, site), site_horizon(project, site, start)
    if days > MAX_WEEKS * DAYS_PER_WEEK:
        raise InputError(f"A plan covers at most {MAX_WEEKS} weeks. Shorten the horizon under Horizon and costs.")
    current_reviews(project, names, progress=progress.part(0, 0.8))
    lines, tasks, crews, said = [], list[SiteTask](), dict[str, Crew](), dict[str, Sequence[str]]()
    instant: list[str] = []
    for place, name in enumerate(names):
        progress.report(f"Reading the tasks of line {name}", 0.8 + 0.2 * place / len(names))
        line = planning_line(project, name, intervals=intervals, hold_never_late=True)
        lines.append(_site_line(project, name))
        # The most that its clock can run between the end of its records and the horizon.
        hours = (max(0, (begin - line.start).days) + days + DAYS_PER_WEEK) * line.hours_per_day
        for task in line.tasks:
            progress.check()
            done = replace(task, interval=None) if task.never_done and intervals == "today" else task
            tasks.append(_site_task(name, done, fleet.tasks[task.task].type, hours))
        crews |= {crew.crew: crew for crew in line.crews}
        said[name] = line.notices
        instant += [task.id for task in line.scheduled if not task.duration]
    notices = (*_start_notices(lines, begin), *_line_notices(said))
    if instant:
        notices += (f"One minute is taken for {format_examples(instant, 'task')} with a duration of 0.",)
    settings, listed = project.settings(PlanSettings), tuple(crews[name] for name in sorted(crews))
    return SiteWork(site, begin, days, intervals, settings, tuple(lines), listed, tuple(tasks), notices)


def _site_line(project: Project, name: str) -> SiteLine:
    basis, record = planning_basis(project, name), project.fleet().line_records.get(name, LineRecord(name))
    return SiteLine(
        name,
        basis.records_end,
        basis.hours_per_day,
        record.operating_days,
        basis.downtime_cost,
        basis.stop_cost,
        tuple(cost for cost in ("downtime_cost", "stop_cost") if getattr(basis.costs, cost) is None),
    )


def _site_task(line: str, task: LineTask, kind: str, hours: float) -> SiteTask:
    plain = SiteTask(
        id=task.id,
        line=line,
        serial=task.serial,
        task=task.task,
        description=task.description,
        type=kind,
        crews=task.crews,
        workers=task.workers,
        duration=task.duration or _LEAST_DURATION,
        fixed_cost=task.fixed_cost,
        needs_stop=task.needs_stop,
        never_late=task.never_late,
        status=task.status,
        interval=task.interval,
        todays_interval=task.current_interval,
        interval_hours=task.interval_hours,
        interval_days=task.interval_days,
        interval_months=task.interval_months,
        max_interval=task.max_interval,
        age=task.age,
        last_done=task.last_done,
        has_life_model=task.has_life_model,
        age_assumed=task.age_assumed,
    )
    parts = [(part, part.life) for part in task.parts if part.life]
    if not parts:
        return plain
    oldest = task.age + hours
    near = (task.interval or oldest) * _NEAR_AGES
    ages = np.append(near, np.geomspace(near[-1], oldest, 25)[1:] if oldest > 1.01 * near[-1] else [])
    prices = np.array([part.failure_cost + part.failure_downtime_cost for part, _ in parts])
    counts = np.array([part.quantity * renewal_function(life, ages, part.renewing_share) for part, life in parts])
    rates = np.array([part.quantity * long_run_failure_rate(life, part.renewing_share) for part, life in parts])
    costs = prices @ counts
    allowed = np.where(ages <= near[-1], _NEAR_ERROR, _FAR_ERROR) * (task.fixed_cost + np.maximum(costs, costs[32]))
    kept = _corners(ages, costs, allowed, {0, 32, len(ages) - 1})
    return replace(
        plain,
        failure_costs=tuple(zip(ages[kept].tolist(), costs[kept].tolist(), strict=True)),
        failure_counts=tuple(counts.sum(axis=0)[kept].tolist()),
        failure_rate=float(rates.sum()),
        failure_cost_rate=float(prices @ rates),
    )


def _corners(ages: np.ndarray, costs: np.ndarray, allowed: np.ndarray, first: set[int]) -> list[int]:
    """Adds the point that straight lines miss by most, until they miss none by more than is allowed."""
    kept = sorted(first)
    while len(kept) < _MOST_POINTS:
        excess = np.abs(np.interp(ages, ages[kept], costs[kept]) - costs) / np.maximum(allowed, 1e-9)
        if excess.max() <= 1:
            break
        kept = sorted([*kept, int(excess.argmax())])
    return kept


def _start_notices(lines: Sequence[SiteLine], start: datetime) -> Iterator[str]:
    by_end = defaultdict[datetime, list[str]](list)
    for line in lines:
        by_end[line.records_end].append(line.name)
    for end, names in sorted(by_end.items()):
        if days := (start - end).days:
            side = "after" if days > 0 else "before"
            assumed = "no task is taken to be done meanwhile" if days > 0 else "ages are wound back, to 0 at the least"
            whose = f" of {format_list(names)}" if len(by_end) > 1 else ""
            last = day(end - timedelta(days=1))
            yield f"The plan starts {pluralise(abs(days), 'day')} {side} the records{whose} end ({last}): {assumed}."


def _line_notices(said: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Each sentence once, with its lines unless it holds for all. A count in it is that of one line."""
    lines = defaultdict[str, list[str]](list)
    for line, notices in said.items():
        for notice in notices:
            lines[notice].append(line)
    for notice, names in lines.items():
        if len(names) > 1 and _COUNT.search(notice):
            yield f"On each of {format_list(names)}: {notice}"
        else:
            yield notice if len(names) == len(said) else f"{format_list(names)}: {notice}"
