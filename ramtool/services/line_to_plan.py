"""Whether a line has anything for the schedule or the stops to plan."""

from ramtool.core.errors import InputError
from ramtool.core.progress import Progress
from ramtool.services.line import Line, planning_line
from ramtool.services.project import Project
from ramtool.services.review.decisions import REJECTED, interval_decisions

NO_TASK_ADVICE = "Accept a candidate in the Review or give one an interval, or add tasks to the tasks table."


def no_task_sentence(line: str) -> str:
    return f"Line {line} has no task in force, so its parts all run to failure."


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
    """`planning_line`, but a line with no task in force is refused."""
    if not has_task_in_force(project, line):
        raise InputError(f"{no_task_sentence(line)} {NO_TASK_ADVICE}")
    return planning_line(project, line, progress=progress)
