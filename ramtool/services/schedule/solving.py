"""Schedule a line into buckets, and save the plan."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.scheduling.capacity.plan import CostSplit, NoPlan
from ramtool.scheduling.capacity.problem import BucketProblem, Execution
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.line import LineTask
from ramtool.services.line_to_plan import (
    NO_TASK_ADVICE,
    first_due_words,
    has_task_in_force,
    later_task_notices,
    line_to_plan,
    no_task_sentence,
)
from ramtool.services.project import Project
from ramtool.services.review.reviewing import pick_line
from ramtool.services.schedule.calendar import Buckets, fixed_kind, load_calendar
from ramtool.services.schedule.problem import LineProblems
from ramtool.services.schedule.result import SCHEDULE, Schedule, TaskLabel, schedule_inputs
from ramtool.services.schedule.settings import ScheduleSearchSettings, ScheduleSettings
from ramtool.services.schedule.widening import solve_widening
from ramtool.services.site_defaults import study_basis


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
    scheduled = problems.revised
    costs = problems.line_costs(scheduled, solved.plan.executions)
    schedule = Schedule(
        line=line,
        buckets=problems.buckets,
        problem=solved.problem,
        plan=solved.plan,
        labels={task.id: _label(problems, task) for task in problems.line.scheduled},
        line_costs=sum(costs.values(), CostSplit()),
        widened=solved.widened,
        run_to_failure_cost=sum(own.failures for name, own in costs.items() if name not in scheduled),
    )
    notices += [*problems.notices(fixed), *_later_notices(schedule), *problems.line.notices]
    schedule = replace(schedule, notices=tuple(notices))
    _keep_for_undo(project, line, asked)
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
    planning, calendar = line_to_plan(project, line, progress), load_calendar(project, line)
    basis, site = study_basis(project, line, beyond=math.ceil(calendar.bucket_days))
    progress.report("Working out the expected failures", 1.0)
    return LineProblems(planning, basis, calendar, project.settings(ScheduleSettings), site)


def search_seconds(project: Project, time_limit: float | None) -> float:
    seconds = project.settings(ScheduleSearchSettings).time_limit if time_limit is None else time_limit
    check_time_limit(seconds)
    return seconds


def _earlier_plan(project: Project, line: str, buckets: Buckets) -> tuple[Execution, ...]:
    saved = project.result(SCHEDULE, line)
    return saved.value.plan.executions if saved and saved.value.buckets == buckets else ()


def _keep_for_undo(project: Project, line: str, problem: BucketProblem) -> None:
    """Solving around the planner's own moves is a step of their editing, so Undo brings back the plan before it."""
    saved = project.result(SCHEDULE, line)
    if saved and (problem.fixed or saved.value.problem.fixed) and not project.read_only:
        with project.change("solve the rest again") as change:
            change.keep_result(SCHEDULE.name, line)


def _later_notices(schedule: Schedule) -> Iterator[str]:
    if put_off := schedule.put_off:
        yield (
            "Due within the horizon, but put off until after it, as the window allows and the wear left at the "
            f"horizon pays for: {first_due_words(put_off, 5)}."
        )
    yield from later_task_notices({name: due for name, due in schedule.later_tasks.items() if name not in put_off})


def _label(problems: LineProblems, task: LineTask) -> TaskLabel:
    parts = Counter[str]()
    for part in task.parts:
        parts[part.part] += part.quantity
    interval = task.interval or 0.0
    names, due = (task.serial, task.task, task.machine, task.description), problems.due(task.id, interval)
    label = TaskLabel(*names, interval, dict(parts), problems.first_due(task), task.workers)
    return replace(label, jobs=due.jobs, due_buckets=due.buckets) if due else label
