"""A site as a calendar problem."""

from collections.abc import Collection, Mapping
from datetime import date

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import OperatingCalendar
from ramtool.domain.calendar_rows import CalendarRows
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarCrew, CalendarProblem
from ramtool.scheduling.calendar.validation import check_size
from ramtool.services.line import IntervalChoice
from ramtool.services.line_to_plan import plan_inputs
from ramtool.services.plan import site_notices
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.site_crews import add_round, choose_crews, failure_cost
from ramtool.services.plan.site_due_dates import DueDates
from ramtool.services.plan.site_limits import TaskLimits
from ramtool.services.plan.site_records import JobPiece, Round, SiteLine, SiteProblem, SiteTask, SiteWork
from ramtool.services.plan.site_shifts import SiteShifts, clock_name, is_round
from ramtool.services.plan.site_work import site_horizon, site_work
from ramtool.services.plan.sites import site_lines
from ramtool.services.planning_basis import COST_INPUTS
from ramtool.services.project import Project

__all__ = [
    "CALENDAR_INPUTS",
    "JobPiece",
    "Round",
    "SiteLine",
    "SiteProblem",
    "SiteTask",
    "SiteWork",
    "calendar_rows",
    "problem_on",
    "site_horizon",
    "site_inputs",
    "site_problem",
    "site_work",
    "work_inputs",
]

# The topics of `calendar_rows`.
CALENDAR_INPUTS = ("shifts", "stop_windows")


def work_inputs(project: Project, site: str) -> tuple[str, ...]:
    """The topics that a `SiteWork` goes out of date with."""
    of_lines = (topic for line in site_lines(project.fleet(), site) for topic in plan_inputs(project, line))
    return tuple(dict.fromkeys((*of_lines, *COST_INPUTS, "sites", "operating days", PlanSettings.TOPIC)))


def site_inputs(project: Project, site: str) -> tuple[str, ...]:
    """The topics that a `SiteProblem` goes out of date with."""
    return (*work_inputs(project, site), *CALENDAR_INPUTS)


def calendar_rows(project: Project, site: str) -> CalendarRows:
    lines = site_lines(project.fleet(), site)
    return CalendarRows.of(site, lines, project.rows("shifts"), project.rows("stop_windows"))


def site_problem(
    project: Project,
    site: str | None,
    *,
    start: date | None = None,
    intervals: IntervalChoice = "in force",
    progress: Progress = SILENT,
) -> SiteProblem:
    """`site_work` on the calendar in the tables."""
    work = site_work(project, site, start=start, intervals=intervals, progress=progress)
    return problem_on(work, calendar_rows(project, work.site))


def problem_on(
    work: SiteWork, rows: CalendarRows, closed: Collection[tuple[str, str]] = (), crews: Mapping[str, str] | None = None
) -> SiteProblem:
    """The work on this calendar, without the stop windows that `closed` names by line and shift id.

    `crews` keeps each task's crew, by its id, as an earlier problem chose it. Quick, and reads no project.
    """
    site = SiteShifts(work, rows, set(closed))
    dues = [DueDates(task, site) for task in work.tasks if task.interval]
    try:
        check_size(len(dues), len(site.dated), len(work.crews), len(work.lines))
    except InputError as error:
        raise InputError(f"{error} Give the lines their sites in the lines table, or shorten the horizon.") from None
    crews, jobs, rounds, unkept = crews or choose_crews(site, dues), [], [], []
    for due in dues:
        if is_round(due.task, due.task.interval, site.lines[due.task.line]):
            rounds.append(add_round(site, due, crews[due.task.id]))
            if due.task.never_late and site.longest_absence(crews[due.task.id]) > due.interval:
                unkept.append(due.task.id)
        else:
            jobs.append(due)
    limits = TaskLimits(site, jobs, crews)
    chosen = [due.task.id for due in dues if len(due.task.crews) > 1]
    noted = limits.noted | {site_notices.CREW_CHOSEN: chosen, site_notices.STATUTORY_ROUND: unkept}
    horizon = {CALENDAR: site.horizon} | {clock_name(name): clock.total for name, clock in site.clocks.items()}
    priced = tuple(CalendarCrew(crew.crew, crew.hourly_cost) for crew in work.crews)
    dates = OperatingCalendar(work.start)
    return SiteProblem(
        work,
        rows,
        CalendarProblem(horizon, priced, site.shifts(), limits.tasks),
        {shift.id: shift.start for shift in site.dated},
        CalendarRows(site.assumed),
        limits.pieces,
        tuple(rounds),
        {task.id: _failures_within(task, site) for task in work.tasks if not task.interval},
        {due.task.id: dates.minute_at(due.first) for due in jobs},
        tuple(site_notices.site_notices(site, noted, limits.shortfalls, limits.catch_up, rounds)),
        {code: tuple(names) for code, names in noted.items() if names},
        tuple(limits.missed),
    )


def _failures_within(task: SiteTask, site: SiteShifts) -> float:
    age = max(0.0, task.age + site.lead[task.line])
    return failure_cost(task, age + site.clocks[task.line].total) - failure_cost(task, age)
