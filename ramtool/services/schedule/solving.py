"""Schedule a line into buckets, and save the plan."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.plan import NoPlan
from ramtool.scheduling.capacity.problem import BucketProblem, Execution
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.line import LineTask
from ramtool.services.line_to_plan import (
    NO_TASK_ADVICE,
    has_task_in_force,
    later_task_notices,
    line_to_plan,
    no_task_sentence,
)
from ramtool.services.planning_basis import planning_basis
from ramtool.services.project import Project
from ramtool.services.review.reviewing import pick_line
from ramtool.services.schedule.calendar import Buckets, fixed_kind, load_calendar
from ramtool.services.schedule.problem import LineProblems
from ramtool.services.schedule.result import SCHEDULE, Schedule, TaskLabel, schedule_inputs
from ramtool.services.schedule.settings import ScheduleSearchSettings, ScheduleSettings
from ramtool.services.schedule.widening import solve_widening


def schedule_line(
    project: Project,
    line: str | None = None,
    *,
    time_limit: float | None = None,
    on_problem: Callable[[BucketProblem], object] | None = None,
    progress: Progress = SILENT,
) -> Schedule:
    """Assign a line's tasks to buckets and crews over its horizon, at the intervals in force, and save the plan.

    Reviews the line first if that is out of date. When cancelled, saves and returns the best plan so far.

    Args:
        project: The open project.
        line: The line's name. It may be left out if the project has only one.
        time_limit: Seconds. None takes the project's setting.
        on_problem: Gets the problem that was solved or, if it has no plan, the one that was asked.
        progress: Gets reports, and may cancel.

    Returns:
        The schedule. A conflict that widening the windows cannot resolve raises `InfeasibleError`.
    """
    line = pick_line(project.fleet(), line)
    budget = TimeBudget(search_seconds(project, time_limit))
    inputs = project.snapshot(*schedule_inputs(project, line))
    problems = line_problems(project, line, progress.part(0.0, 0.1))
    fixed = list(project.decisions(fixed_kind(line)).values())
    asked = problems.problem(problems.revised, fixed)
    whole_line = Checker(problems.common_problem())
    # A review that had to be made first must not eat all the time.
    left = max(budget.seconds / 2, budget.left)
    earlier = _earlier_plan(project, line, problems.buckets)
    try:
        solved = solve_widening(problems, asked, left, progress.part(0.1, 1.0), start=earlier)
    except NoPlan:
        if on_problem:
            on_problem(asked)
        raise

    notices = list(solved.plan.notices)
    if widened := [each.task for each in solved.widened]:
        notices.insert(
            0,
            f"No plan was found within the windows, so those of {pluralise(len(widened), 'task')} were widened: "
            f"{format_list(widened)}.",
        )
    if solved.postponed:
        notices.insert(
            0,
            f"No plan was found that does {format_list(solved.postponed)} on time, or at once if overdue, so "
            f"{'it waits' if len(solved.postponed) == 1 else 'they wait'} for the crews' hours.",
        )
    assessed, scheduled = whole_line.assess(solved.plan.executions), problems.revised
    schedule = Schedule(
        line=line,
        buckets=problems.buckets,
        problem=solved.problem,
        plan=solved.plan,
        labels={task.id: _label(task, problems.first_due(task)) for task in problems.line.scheduled},
        line_costs=assessed.costs,
        widened=solved.widened,
        run_to_failure_cost=sum(own.failures for name, own in assessed.task_costs.items() if name not in scheduled),
    )
    notices += [*later_task_notices(schedule.later_tasks), *problems.notices(fixed), *problems.line.notices]
    schedule = replace(schedule, notices=tuple(notices))
    project.save_result(SCHEDULE, line, schedule, inputs)
    if on_problem:
        on_problem(solved.problem)
    return schedule


def current_schedule(
    project: Project, line: str, *, time_limit: float | None = None, progress: Progress = SILENT
) -> Schedule:
    """The saved schedule, or a new one if that is missing or out of date."""
    saved = project.current_result(SCHEDULE, line)
    return saved or schedule_line(project, line, time_limit=time_limit, progress=progress)


def line_problems(project: Project, line: str, progress: Progress = SILENT) -> LineProblems:
    if not has_task_in_force(project, line):
        raise InputError(f"{no_task_sentence(line)} {NO_TASK_ADVICE}")
    planning, basis = line_to_plan(project, line, progress), planning_basis(project, line)
    progress.report("Working out the expected failures", 1.0)
    return LineProblems(planning, basis, load_calendar(project, line), project.settings(ScheduleSettings))


def search_seconds(project: Project, time_limit: float | None) -> float:
    seconds = project.settings(ScheduleSearchSettings).time_limit if time_limit is None else time_limit
    check_time_limit(seconds)
    return seconds


def _earlier_plan(project: Project, line: str, buckets: Buckets) -> tuple[Execution, ...]:
    saved = project.result(SCHEDULE, line)
    return saved.value.plan.executions if saved and saved.value.buckets == buckets else ()


def _label(task: LineTask, first_due: datetime) -> TaskLabel:
    parts = Counter[str]()
    for part in task.parts:
        parts[part.part] += part.quantity
    interval = task.interval or 0.0
    return TaskLabel(task.serial, task.task, task.machine, task.description, interval, dict(parts), first_due)
