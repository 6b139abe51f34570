"""A line as the schedulers take it: whether it has a task to plan, which may not be late, and which come later."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from ramtool.core.formatting import day, format_list
from ramtool.core.progress import Progress
from ramtool.services.line import Line, LineTask, line_inputs, planning_line
from ramtool.services.planning_basis import horizon_inputs
from ramtool.services.project import Project
from ramtool.services.review.decisions import REJECTED, interval_decisions

NO_TASK_ADVICE = "Accept a candidate in the Review or give one an interval, or add tasks to the tasks table."
HORIZON_ADVICE = "To plan further, lengthen the horizon under Horizon and costs…"
# The topic of the tasks' columns needs_stop and never_late.
_CONSTRAINTS = "task constraints"


def plan_inputs(project: Project, line: str) -> tuple[str, ...]:
    """The topics that every plan of the line goes out of date with."""
    return (*line_inputs(project, line), *horizon_inputs(line), _CONSTRAINTS)


def no_task_sentence(line: str) -> str:
    return f"Line {line} has no task in force, so its parts all run to failure."


def first_due_words(first_due: Mapping[str, datetime], most: int = 3) -> str:
    """'A (first due 2013-08-07) and B (first due 2013-09-08)', the soonest first."""
    soonest = sorted(first_due, key=lambda task: (first_due[task], task))
    return format_list(soonest, most, lambda task: f"{task} (first due {day(first_due[task])})")


def later_task_notices(first_due: Mapping[str, datetime]) -> Iterator[str]:
    if first_due:
        yield f"In force, but not done within the horizon: {first_due_words(first_due, 5)}. {HORIZON_ADVICE}"


def has_task_in_force(project: Project, line: str) -> bool:
    """A task of today's practice, or a proposed one that was accepted here. Quick: it needs no review."""
    fleet, decisions = project.fleet(), project.decisions(interval_decisions(line))

    def accepted(task_id: str) -> bool:
        return task_id in decisions and decisions[task_id].status != REJECTED

    return any(
        not task.proposed or accepted(f"{one.serial}/{task.task}")
        for one in fleet.on_line(line)
        for task in fleet.tasks.values()
        if task.machine == one.machine
    )


def line_to_plan(project: Project, line: str, progress: Progress) -> Line:
    """`planning_line`, with the interval of a never-late task as its longest. With no task in force it has a notice."""
    planning = planning_line(project, line, progress=progress)
    if not has_task_in_force(project, line):
        planning = replace(planning, notices=(f"{no_task_sentence(line)} {NO_TASK_ADVICE}", *planning.notices))

    def limited(task: LineTask) -> LineTask:
        return replace(task, max_interval=task.interval) if task.interval and task.never_late else task

    return replace(planning, tasks=tuple(map(limited, planning.tasks)))
