"""A site's plan as tables: its jobs, stops, costs, broken rules and changes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from ramtool.core.formatting import MISSING, day, format_list
from ramtool.presentation.plan.marks import BROKEN, OFF_LIMITS, OVERDUE, STATUTORY, UNWORKABLE, JobMarks
from ramtool.presentation.plan.sentences import clock_span, clock_time, weekday_and_day
from ramtool.presentation.tables import HUNDREDTHS, NUMBER, WHOLE, ColumnSpec, Style, TableSpec, Tone
from ramtool.services.plan.view import (
    JobChange,
    MissedDueDate,
    PlanChanges,
    PlanJob,
    PlanShift,
    PlanStop,
    PlanTask,
    PlanView,
    PlanWindow,
    RuleBreach,
    SkippedJob,
)

WEEKDAY = Style(lambda when: MISSING if when is None else weekday_and_day(when), "ddd yyyy-mm-dd", right=False)
CLOCK_TIME = Style(clock_time, "hh:mm", right=False)
JOB_ID = Style(str, "0")
_ROWS_PRINTED = 200
_CAUSES = {
    "holiday": "its crew's holiday",
    "shutdown": "the line is shut down",
    "closed window": "you closed its window",
    "too frequent": "due more often than its shifts come",
}
_TONES: dict[str, Tone] = {BROKEN: "bad", UNWORKABLE: "bad", OFF_LIMITS: "bad", OVERDUE: "bad", STATUTORY: "accent"}


def job_table(view: PlanView, jobs: Sequence[PlanJob] | None = None) -> TableSpec[PlanJob]:
    """All the plan's jobs, or these."""
    marks = JobMarks(view)

    def tone(job: PlanJob) -> Tone | None:
        return next((_TONES[mark] for mark in marks.of(job) if mark in _TONES), None)

    def remark(job: PlanJob) -> str:
        return ", ".join(marks.of(job))

    def tip(job: PlanJob) -> str:
        return "\n".join([remark(job), *marks.breaches.get(job.id, ())])

    columns: list[ColumnSpec[PlanJob]] = [
        ColumnSpec("Job", lambda job: job.id, JOB_ID, 0.6, "job", "It keeps this number through edits and re-solves."),
        ColumnSpec("Date", lambda job: job.start, WEEKDAY, 1.6, "date"),
        ColumnSpec("Start", lambda job: job.start, CLOCK_TIME, 0.7, "start"),
        ColumnSpec("End", lambda job: job.end, CLOCK_TIME, 0.7, "end"),
        ColumnSpec("Line", lambda job: job.task.line, width=0.7, key="line"),
        ColumnSpec("Task", lambda job: job.task.id, width=2, key="task", tone=tone),
        ColumnSpec("Description", lambda job: job.task.description, width=3, key="description", stretch=True),
        ColumnSpec("Crew", lambda job: job.task.crew, width=1.2, key="crew"),
        ColumnSpec("Workers", lambda job: job.task.workers, NUMBER, 0, "workers"),
        ColumnSpec("Duration\n(h)", lambda job: job.task.duration, HUNDREDTHS, 0, "duration"),
        ColumnSpec("Remarks", remark, width=1.4, key="remarks", stretch=True, tone=tone, tip=tip),
    ]
    return TableSpec("Jobs", columns, view.jobs if jobs is None else jobs, limit=0)


def stop_table(view: PlanView) -> TableSpec[PlanStop]:
    def labour(stop: PlanStop) -> float:
        return sum(task.duration * task.workers for task in (view.job_by_id[job].task for job in stop.jobs))

    columns: list[ColumnSpec[PlanStop]] = [
        ColumnSpec("Date", lambda stop: stop.start, WEEKDAY, 1.6, "date"),
        ColumnSpec("Line", lambda stop: stop.line, key="line"),
        ColumnSpec("Start", lambda stop: stop.start, CLOCK_TIME, 0.8, "start"),
        ColumnSpec("End", lambda stop: stop.end, CLOCK_TIME, 0.8, "end"),
        ColumnSpec("Length\n(h)", lambda stop: stop.hours, HUNDREDTHS, key="length"),
        ColumnSpec("Jobs", lambda stop: len(stop.jobs), NUMBER, 0.7, "jobs"),
        ColumnSpec("Labour\n(h)", labour, HUNDREDTHS, key="labour", help="Person-hours of the jobs that need it."),
        ColumnSpec("Stopping\n(¤)", lambda stop: stop.cost, WHOLE, key="cost", help="Its fixed cost and its downtime."),
    ]
    return TableSpec("Stops", columns, view.stops, limit=_ROWS_PRINTED)


def task_table(view: PlanView) -> TableSpec[PlanTask]:
    columns: list[ColumnSpec[PlanTask]] = [
        ColumnSpec("Task", lambda task: task.id, key="task"),
        ColumnSpec("Description", lambda task: task.description, key="description", stretch=True),
        ColumnSpec("Line", lambda task: task.line, key="line"),
        ColumnSpec("Crew", lambda task: task.crew, key="crew"),
    ]
    return TableSpec("Tasks", columns, view.tasks)


def shift_table(view: PlanView, shifts: Sequence[PlanShift], lines: Collection[str]) -> TableSpec[PlanShift]:
    """Shifts to choose among for work on these lines."""
    jobs, stopped = Counter(job.shift for job in view.jobs), dict[str, float]()
    for stop in view.stops:
        if stop.line in lines:
            stopped[stop.shift] = stopped.get(stop.shift, 0.0) + stop.hours
    length, count = Style(lambda hours: f"{hours:,.2f}" if hours else ""), Style(lambda jobs: f"{jobs or ''}")
    columns: list[ColumnSpec[PlanShift]] = [
        ColumnSpec("Date", lambda shift: shift.start, WEEKDAY),
        ColumnSpec("Shift", lambda shift: clock_span(shift.start, shift.end)),
        ColumnSpec(
            "Stop (h)", lambda shift: stopped.get(shift.id), length, help="The line stands for this long anyway."
        ),
        ColumnSpec("Jobs", lambda shift: jobs[shift.id], count, help="Those planned in the shift, on all lines."),
    ]
    return TableSpec("Shifts", columns, shifts)


def rule_table(view: PlanView) -> TableSpec[RuleBreach]:
    def tone(breach: RuleBreach) -> Tone:
        return "muted" if breach.accepted else "bad"

    def effect(breach: RuleBreach) -> str:
        return "accepted with your edit" if breach.accepted else "bars issuing"

    columns: list[ColumnSpec[RuleBreach]] = [
        ColumnSpec("Date", lambda breach: breach.date, WEEKDAY, 1.5, "date"),
        ColumnSpec("Broken rule", lambda breach: breach.message, width=7, key="message", stretch=True),
        ColumnSpec("Effect", effect, width=1.6, key="effect", tone=tone),
    ]
    return TableSpec("Broken rules", columns, view.breaches, limit=_ROWS_PRINTED)


def skip_table(view: PlanView) -> TableSpec[SkippedJob]:
    columns: list[ColumnSpec[SkippedJob]] = [
        ColumnSpec("Job", lambda job: job.id, JOB_ID, 0.6, "job"),
        ColumnSpec("Date", lambda job: job.start, WEEKDAY, 1.6, "date"),
        ColumnSpec("Task", lambda job: job.task.id, width=2, key="task"),
        ColumnSpec("Description", lambda job: job.task.description, width=3, key="description", stretch=True),
        ColumnSpec("Reason", lambda job: job.reason, width=3, key="reason", stretch=True),
    ]
    return TableSpec("Skipped jobs", columns, view.skipped, limit=_ROWS_PRINTED)


def missed_table(view: PlanView) -> TableSpec[list[MissedDueDate]]:
    """A row for each task and cause, since a task that is due too often misses hundreds."""
    rows = defaultdict[tuple[str, str], list[MissedDueDate]](list)
    for job in view.missed:
        rows[job.task, job.cause].append(job)

    def dates(jobs: list[MissedDueDate], most: int = 3) -> str:
        return format_list([job.due for job in jobs], most, day)

    columns: list[ColumnSpec[list[MissedDueDate]]] = [
        ColumnSpec("Task", lambda jobs: jobs[0].task, width=2, key="task"),
        ColumnSpec("Description", lambda jobs: jobs[0].description, width=3, key="description", stretch=True),
        ColumnSpec("Jobs", len, NUMBER, 0.6, "jobs"),
        ColumnSpec("Due", dates, width=3, key="due", stretch=True, tip=lambda jobs: dates(jobs, 60)),
        ColumnSpec("Cause", lambda jobs: _CAUSES[jobs[0].cause], width=2.5, key="cause"),
    ]
    return TableSpec("Missed jobs", columns, sorted(rows.values(), key=len, reverse=True), limit=_ROWS_PRINTED)


def closed_window_table(view: PlanView) -> TableSpec[PlanWindow]:
    """A window is closed for a whole day, so each day has one row."""
    closed = (window for shift in view.shifts for window in shift.windows.values() if window.closed)
    columns: list[ColumnSpec[PlanWindow]] = [
        ColumnSpec("Date", lambda window: window.start, WEEKDAY, key="date"),
        ColumnSpec("Line", lambda window: window.line, key="line", stretch=True),
    ]
    days = {(window.line, window.start.date()): window for window in closed}
    return TableSpec("Closed windows", columns, list(days.values()), limit=_ROWS_PRINTED)


def move_table(changes: PlanChanges | None) -> TableSpec[JobChange]:
    signed = Style(lambda value: "" if value is None else f"{value:+,}" if value else "0", "+0;-0;0")
    columns: list[ColumnSpec[JobChange]] = [
        ColumnSpec("Job", lambda job: job.job, JOB_ID, 0.6, "job"),
        ColumnSpec("Change", lambda job: job.kind, key="change"),
        ColumnSpec("Line", lambda job: job.line, width=0.7, key="line"),
        ColumnSpec("Task", lambda job: f"{job.serial}/{job.task}", width=2, key="task"),
        ColumnSpec("Description", lambda job: job.description, width=3, key="description", stretch=True),
        ColumnSpec("Before", lambda job: job.old, WEEKDAY, 1.6, "before"),
        ColumnSpec("Now", lambda job: job.new, WEEKDAY, 1.6, "now"),
        ColumnSpec("Days", _days_moved, signed, 0.6, "days", "Later is positive."),
    ]
    return TableSpec("What moved", columns, changes.jobs if changes else (), limit=_ROWS_PRINTED)


def _days_moved(job: JobChange) -> int | None:
    return (job.new.date() - job.old.date()).days if job.old and job.new else None
