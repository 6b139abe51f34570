"""Solve the schedules that a `Comparison` is made of."""

import dataclasses
from collections.abc import Collection

from ramtool.core.errors import Cancelled
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.capacity.plan import CostSplit, NoPlan
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.project import Project
from ramtool.services.review.decisions import decided_tasks
from ramtool.services.review.reviewing import current_review, pick_line
from ramtool.services.schedule.calendar import fixed_kind
from ramtool.services.schedule.comparison import COMPARISON, ComparedSchedule, Comparison, TaskSaving
from ramtool.services.schedule.problem import LineProblems
from ramtool.services.schedule.result import calendar_inputs
from ramtool.services.schedule.solving import line_problems, search_seconds
from ramtool.services.schedule.widening import solve_widening

# Close enough for a comparison, and mostly reached in a fraction of the time.
_GAP = 1e-3


def compare_intervals(
    project: Project, line: str | None = None, *, time_limit: float | None = None, progress: Progress = SILENT
) -> Comparison:
    """Schedule with today's intervals, with the revised ones and at two points between, and save the comparison.

    The first two get half of the time limit each, and the others a quarter.
    """
    line = pick_line(project.fleet(), line)
    seconds = search_seconds(project, time_limit)
    inputs = project.snapshot(*calendar_inputs(project, line))
    problems = line_problems(project, line, progress.part(0.0, 0.1))
    changed = {row.review.id: row for row in decided_tasks(project, current_review(project, line)) if row.changed}
    mixed = _MixedSchedules(problems)
    today, before = mixed.solve((), seconds / 2, progress.part(0.1, 0.4))
    progress.check()
    revised, after = mixed.solve(changed, seconds / 2, progress.part(0.4, 0.7)) if changed else (today, before)
    savings = [
        TaskSaving(
            name,
            row.review.serial,
            row.review.description,
            row.review.revision.current,
            row.interval,
            before[name] - after[name],
        )
        for name, row in changed.items()
    ]
    savings.sort(key=lambda task: -task.saving)
    notices = [
        f"With {words} intervals, the windows of {pluralise(outcome.widened, 'task')} had to be widened."
        for words, outcome in (("today's", today), ("the revised", revised))
        if outcome.widened
    ]
    if project.decisions(fixed_kind(line)):
        notices.append("Fixed executions are left out of both plans, so that neither is favoured.")
    comparison = Comparison(line, problems.buckets, today, revised, tuple(savings), mixed.rigid_cost())

    between = []
    for index, tasks in enumerate(sorted({comparison.count_for(0.8), comparison.best_count} - {0, len(savings)})):
        try:
            progress.check()
            share = progress.part(0.7 + 0.15 * index, 0.85 + 0.15 * index)
            between.append(mixed.solve([task.task for task in savings[:tasks]], seconds / 4, share)[0])
        except NoPlan:
            notices.append(f"No plan was found with just the first {pluralise(tasks, 'task')} revised.")
        except Cancelled:
            break
    comparison = dataclasses.replace(comparison, between=tuple(between), notices=tuple(notices))
    project.save_result(COMPARISON, line, comparison, inputs)
    return comparison


class _MixedSchedules:
    """Schedules in which some tasks have their revised interval, and the others today's."""

    def __init__(self, problems: LineProblems) -> None:
        self._problems = problems

    def rigid_cost(self) -> float:
        """Each of today's tasks at exactly its interval, by its cheapest crew, whatever the load."""
        problems, runs = self._problems, []
        today = {task.id: task.current_interval for task in problems.line.tasks if task.current_interval is not None}
        for name, interval in today.items():
            task, frequency, held = problems.tasks[name], problems.frequency(interval), problems.due(name, interval)
            crew = min((crew for crew in problems.crews if crew.id in task.crews), key=lambda crew: crew.hourly_cost)
            due = range(max(1, frequency - problems.age(task)), problems.buckets.count + 1, frequency)
            runs += [Execution(name, bucket, crew.id) for bucket in (held.buckets if held else due)]
        return sum(own.total for own in problems.line_costs(today, runs).values())

    def solve(
        self, revised: Collection[str], seconds: float, progress: Progress
    ) -> tuple[ComparedSchedule, dict[str, float]]:
        """The outcome, and each task's cost in it."""
        problems, chosen = self._problems, set(revised)
        wanted = {t.id: t.interval if t.id in chosen else t.current_interval for t in problems.line.tasks}
        intervals = {name: hours for name, hours in wanted.items() if hours is not None}
        problem = problems.problem(intervals)
        try:
            solved = solve_widening(problems, problem, seconds, progress, gap=_GAP, intervals=intervals)
        except NoPlan as conflict:
            which = "the revised" if chosen else "today's"
            raise NoPlan(
                f"With {which} intervals: {conflict}", conflict.tasks, conflict.shortages, conflict.proven
            ) from None
        runs, tasks = solved.plan.executions, {task.id: task for task in problem.tasks}
        costs, hours = problems.line_costs(intervals, runs), sum(tasks[run.task].duration_for(run.crew) for run in runs)
        total = sum(costs.values(), CostSplit())
        outcome = ComparedSchedule(len(chosen), total, len(runs), hours, solved.plan.gap, len(solved.widened))
        return outcome, {task: own.total for task, own in costs.items()}
