"""The plan of a problem file, which has no dates, as the command prints it."""

from collections import Counter

from ramtool.core.formatting import money, percent, pluralise
from ramtool.presentation.document import Block, Text
from ramtool.presentation.tables import HUNDREDTHS, NUMBER, WHOLE, ColumnSpec, TableSpec
from ramtool.scheduling.calendar.check import CalendarChecker, CalendarStop
from ramtool.scheduling.calendar.plan import CalendarJob, CalendarPlan
from ramtool.scheduling.calendar.problem import CalendarProblem

_ROWS_PRINTED = 200


def problem_plan_blocks(problem: CalendarProblem, plan: CalendarPlan) -> list[Block]:
    checker = CalendarChecker(problem)
    stops, tasks = checker.check(plan.jobs).stops, checker.tasks
    counts = Counter((tasks[job.task].line, job.shift) for job in plan.jobs if tasks[job.task].needs_stop)
    of_jobs: list[ColumnSpec[CalendarJob]] = [
        ColumnSpec("Shift", lambda job: job.shift, key="shift"),
        ColumnSpec("Task", lambda job: job.task, key="task"),
        ColumnSpec("Crew", lambda job: tasks[job.task].crew, key="crew"),
        ColumnSpec("Start\n(h)", lambda job: job.start, HUNDREDTHS, key="start"),
        ColumnSpec("End\n(h)", lambda job: job.start + tasks[job.task].duration, HUNDREDTHS, key="end"),
    ]
    of_stops: list[ColumnSpec[CalendarStop]] = [
        ColumnSpec("Shift", lambda stop: stop.shift, key="shift"),
        ColumnSpec("Line", lambda stop: stop.line, key="line"),
        ColumnSpec("Start\n(h)", lambda stop: stop.start, HUNDREDTHS, key="start"),
        ColumnSpec("Length\n(h)", lambda stop: stop.end - stop.start, HUNDREDTHS, key="length"),
        ColumnSpec("Jobs", lambda stop: counts[stop.line, stop.shift], NUMBER, key="jobs"),
        ColumnSpec("Stopping\n(¤)", lambda stop: stop.cost, WHOLE, key="cost"),
    ]
    proof = f"No plan costs less than {money(plan.bound)}, a gap of {percent(plan.gap, 2)}."
    summary = (
        f"{pluralise(len(plan.jobs), 'job')} and {pluralise(len(stops), 'stop')}, at a cost of {money(plan.cost)}. "
        f"{'Proven optimal.' if plan.status == 'optimal' else proof}"
    )
    blocks: list[Block] = [TableSpec("Jobs", of_jobs, plan.jobs, limit=_ROWS_PRINTED)] if plan.jobs else []
    blocks += [TableSpec("Stops", of_stops, stops, limit=_ROWS_PRINTED)] if stops else []
    return [*blocks, Text(summary)]
