"""A site's plan as the crews get it: the words and columns of its work lists and its calendar file."""

from collections.abc import Sequence

from ramtool.core.formatting import day, format_list, hours, pluralise
from ramtool.presentation.plan.marks import BROKEN, NO_STOP, OVERDUE, STATUTORY, JobMarks
from ramtool.presentation.plan.sentences import clock_span, site_name
from ramtool.presentation.plan.tables import job_table
from ramtool.presentation.tables import NUMBER, ColumnSpec, TableSpec, pick_columns
from ramtool.services.plan.view import PlanJob, PlanRound, PlanView

# Pins and the like concern the planner alone.
_CREWS_MARKS = (BROKEN, STATUTORY, OVERDUE, NO_STOP)


def source_sentence(view: PlanView) -> str:
    """Which plan it is, for a reader who has one sheet or one event."""
    site = site_name(view.site, view.lines)
    if view.state == "draft":
        return f"Draft for {site}, made {day(view.made_at)}. It has not been issued."
    issued = f"issued {day(view.issued_at)}{f' by {view.issued_by}' if view.issued_by else ''}"
    stale = f" It was made before a change to the {format_list(view.changed, 3)}." * view.stale
    return f"Plan {view.number} for {site}, {view.state}, {issued}.{stale}"


def stops_sentence(view: PlanView, shift: str) -> str:
    stops = (stop for stop in view.stops if stop.shift == shift)
    return " ".join(f"Line {each.line} stops {clock_span(each.start, each.end)}." for each in stops) or "No line stops."


def crew_title(crew: str, jobs: Sequence[PlanJob]) -> str:
    labour = sum(job.task.duration * job.task.workers for job in jobs)
    return f"{crew}: {pluralise(len(jobs), 'job')}, {hours(labour)} of labour"


def people(job: PlanJob) -> str:
    """By their numbers in the crew, as in the timetable."""
    return ", ".join(f"#{number}" for number in job.people)


def sheet_columns(view: PlanView) -> list[ColumnSpec[PlanJob]]:
    marks = JobMarks(view)
    return [
        *pick_columns(job_table(view).columns, "job", "start", "end", "line"),
        ColumnSpec("Machine", lambda job: job.task.serial, width=1.4),
        ColumnSpec("Task", lambda job: job.task.task, width=1.4),
        ColumnSpec("Description", lambda job: job.task.description, width=3),
        ColumnSpec("People", people, width=1),
        ColumnSpec("Remarks", lambda job: ", ".join(each for each in marks.of(job) if each in _CREWS_MARKS), width=1.2),
    ]


def job_line(job: PlanJob) -> str:
    task = job.task
    what = " ".join(filter(None, (task.serial, task.task, task.description)))
    statutory = f", {STATUTORY}" * task.never_late
    return f"Job {job.id}, {clock_span(job.start, job.end)}: {what} ({task.crew} {people(job)}{statutory})"


def round_table(view: PlanView) -> TableSpec[PlanRound]:
    columns: list[ColumnSpec[PlanRound]] = [
        ColumnSpec("Crew", lambda each: each.crew, width=1.2),
        ColumnSpec("Line", lambda each: each.line, width=0.7),
        ColumnSpec("Task", lambda each: each.id, width=2),
        ColumnSpec("Description", lambda each: each.description, width=3),
        ColumnSpec("Times\na week", lambda each: each.times_a_week, NUMBER),
        ColumnSpec("Labour\n(h/week)", lambda each: each.person_hours_a_week, NUMBER),
    ]
    rounds = sorted(view.rounds, key=lambda each: each.crew)
    return TableSpec("Done every week while the lines run, beside the dated jobs", columns, rounds)
