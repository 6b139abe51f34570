"""Solve the schedules that a `Comparison` is made of."""

import dataclasses
from collections.abc import Collection

from ramtool.core.errors import Cancelled
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.plan import NoPlan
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
        self._common = Checker(problems.common_problem())

    def rigid_cost(self) -> float:
        """Each of today's tasks at exactly its interval, by its cheapest crew, whatever the load."""
        problems, runs = self._problems, []
        for name, task in self._common.tasks.items():
            if (interval := problems.tasks[name].current_interval) is None:
                continue
            frequency = problems.frequency(interval)
            crew = min((crew for crew in problems.crews if crew.id in task.crews), key=lambda crew: crew.hourly_cost)
            due = range(max(1, frequency - task.age), problems.buckets.count + 1, frequency)
            runs += [Execution(name, bucket, crew.id) for bucket in due]
        return self._common.assess(runs).costs.total

    def solve(
        self, revised: Collection[str], seconds: float, progress: Progress
    ) -> tuple[ComparedSchedule, dict[str, float]]:
        """The outcome, and each task's cost in it."""
        problems, chosen = self._problems, set(revised)
        wanted = {t.id: t.interval if t.id in chosen else t.current_interval for t in problems.line.tasks}
        problem = problems.problem({name: hours for name, hours in wanted.items() if hours is not None})
        try:
            solved = solve_widening(problems, problem, seconds, progress, gap=_GAP)
        except NoPlan as conflict:
            which = "the revised" if chosen else "today's"
            raise NoPlan(
                f"With {which} intervals: {conflict}", conflict.tasks, conflict.shortages, conflict.proven
            ) from None
        found = self._common.assess(solved.plan.executions)
        hours = sum(map(sum, found.load.values()))
        outcome = ComparedSchedule(
            len(chosen), found.costs, len(solved.plan.executions), hours, solved.plan.gap, len(solved.widened)
        )
        return outcome, {task: costs.total for task, costs in found.task_costs.items()}
