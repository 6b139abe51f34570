"""A site as a calendar problem."""

from datetime import date, timedelta

from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar_rows import CalendarRows, ShiftRow
from ramtool.domain.site_calendar import LineClock, dated_shifts
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarCrew, CalendarProblem, CalendarTask, Shift, StopWindow
from ramtool.services.line import IntervalChoice
from ramtool.services.line_to_plan import plan_inputs
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.site_records import JobPiece, Round, SiteLine, SiteProblem, SiteTask, SiteWork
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


def problem_on(work: SiteWork, rows: CalendarRows) -> SiteProblem:
    """The work on this calendar. Quick, and reads no project."""
    staffed = {row.crew for row in rows.shifts if row.heads}
    assumed = tuple(ShiftRow(crew.crew, 3, "Mon-Fri", "06:00", 8) for crew in work.crews if crew.crew not in staffed)
    origin, lines, crews = work.start.date(), {line.name: line for line in work.lines}, {c.crew for c in work.crews}
    windows = {name: [row for row in rows.windows if row.line == name] for name in lines}
    clocks = {n: LineClock(origin, work.days, x.hours_per_day, x.operating_days, windows[n]) for n, x in lines.items()}
    dated, shifts = dated_shifts(CalendarRows(rows.shifts + assumed, rows.windows), origin, work.days), []
    for shift in dated:
        at = (shift.start - work.start) / timedelta(hours=1)
        stops = {name: StopWindow(x.stop_cost, x.downtime_cost) for name, x in lines.items() if not windows[name]}
        for name, (start, end, row) in shift.windows.items():
            fixed = lines[name].stop_cost if row.stop_cost is None else row.stop_cost
            hourly = lines[name].downtime_cost if row.downtime_cost is None else row.downtime_cost
            stops[name] = StopWindow(fixed, hourly, start, end)
        readings = {CALENDAR: at} | {name: float(clock.reading(at)) for name, clock in clocks.items()}
        there = {crew: each for crew, each in shift.crews.items() if crew in crews}
        heads, spans = {c: each.heads for c, each in there.items()}, {c: each[:2] for c, each in there.items()}
        shifts.append(Shift(shift.id, shift.hours, readings, heads, stops, spans))
    tasks = tuple(
        CalendarTask(
            task.id,
            task.line,
            task.crews[0],
            task.duration,
            task.fixed_cost,
            task.interval,
            task.workers,
            needs_stop=task.needs_stop,
            age=task.age,
            max_interval=max(task.interval * work.settings.latest, 400),
            catch_up=400,
            failure_costs=task.failure_costs,
        )
        for task in work.tasks
        if task.interval
    )
    horizon = {CALENDAR: work.days * 24.0} | {name: clock.total for name, clock in clocks.items()}
    priced = tuple(CalendarCrew(crew.crew, crew.hourly_cost) for crew in work.crews)
    problem = CalendarProblem(horizon, priced, tuple(shifts), tasks)
    starts = {shift.id: shift.start for shift in dated}
    return SiteProblem(work, rows, problem, starts, CalendarRows(assumed), notices=work.notices)
