"""Today's intervals against the revised ones, and the saving that each further revised task brings."""

import itertools
from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.formatting import money, percent, pluralise
from ramtool.scheduling.capacity.plan import CostSplit
from ramtool.services.project import Project, ResultKind
from ramtool.services.review.decisions import ACCEPTED, EDITED, REJECTED, IntervalDecision, interval_decisions
from ramtool.services.review.results import REVIEW
from ramtool.services.schedule.calendar import Buckets
from ramtool.services.schedule.result import cost_items

CURVE_METHOD = (
    "The line is scheduled twice, with today's intervals and with the revised ones, and both plans are costed with "
    "the fitted lives. A task's saving is its cost in the first plan less its cost in the second. Point k of the "
    "curve adds up the k largest savings, and so ignores that the tasks share the crews' hours. Each dot is a full "
    "schedule, solved within capacity with just those k tasks revised, and costed in the same way."
)


@dataclass(frozen=True)
class ComparedSchedule:
    """A schedule with the first `revised` of the ranked tasks revised, costed in the common problem."""

    revised: int
    costs: CostSplit
    executions: int
    hours: float
    # Of the schedule in its own problem, windows and all.
    gap: float
    widened: int


@dataclass(frozen=True)
class TaskSaving:
    # "serial/task"
    task: str
    serial: str
    description: str
    # The installation's own operating hours. None is run to failure.
    current: float
    revised: float | None
    saving: float


@dataclass(frozen=True)
class Comparison:
    line: str
    buckets: Buckets
    today: ComparedSchedule
    revised: ComparedSchedule
    # The tasks whose interval changes, the largest saving first.
    savings: tuple[TaskSaving, ...]
    # The cost of today's intervals kept to the bucket, with no windows and whatever the crews' hours.
    rigid_cost: float
    # Schedules at points along the curve.
    between: tuple[ComparedSchedule, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def totals(self) -> tuple[float, float]:
        """The cost of the schedule with today's intervals, and with the revised ones."""
        return self.today.costs.total, self.revised.costs.total

    @property
    def saving(self) -> float:
        return self.saving_of(self.revised)

    @property
    def curve(self) -> list[float]:
        """The saving with 0, 1, 2, … tasks revised."""
        return list(itertools.accumulate((task.saving for task in self.savings), initial=0.0))

    @property
    def best_count(self) -> int:
        """The number of revised tasks at the curve's maximum."""
        return self.count_for(1.0)

    def count_for(self, share: float) -> int:
        """The fewest tasks that bring this share of the curve's maximum."""
        curve = self.curve
        wanted = share * max(curve)
        return next(tasks for tasks, saving in enumerate(curve) if saving >= wanted)

    def saving_of(self, outcome: ComparedSchedule) -> float:
        return self.today.costs.total - outcome.costs.total


COMPARISON = ResultKind("schedule comparison", Comparison)


def comparison_sentence(comparison: Comparison) -> str:
    if not comparison.savings:
        return "No task has a revised interval that differs from today's."
    saving, today, buckets = comparison.saving, comparison.today.costs.total, comparison.buckets
    words = (
        f"Over {pluralise(buckets.count, buckets.noun)} the revised intervals "
        f"cost {money(comparison.revised.costs.total)} "
        f"against {money(today)} with today's: {money(abs(saving))} {'less' if saving >= 0 else 'more'}"
        f"{f' ({percent(abs(saving) / today)})' if today else ''}."
    )
    if (rigid := comparison.rigid_cost - comparison.revised.costs.total) > max(saving, 0.0):
        words += (
            f" Today's plan already gains by moving tasks within their windows; against today's intervals kept "
            f"exactly, as the Review assumes, the saving is {money(rigid)}."
        )
    if best := comparison.best_count:
        words += (
            f" The saving is largest with {best:,} of {pluralise(len(comparison.savings), 'task')} revised; "
            f"the first {comparison.count_for(0.8):,} bring 80% of it."
        )
    return words


def comparison_rows(comparison: Comparison) -> list[tuple[str, float, float]]:
    """Each figure, with today's intervals and with the revised ones."""
    sides = (comparison.today, comparison.revised)
    figures = [
        {
            **cost_items(side.costs),
            "Total cost": side.costs.total,
            "Executions": side.executions,
            "Crew hours": side.hours,
        }
        for side in sides
    ]
    return [(name, today, figures[1][name]) for name, today in figures[0].items()]


def revise_first(project: Project, comparison: Comparison, tasks: int) -> None:
    """Accept the revised intervals of the first `tasks` on the curve, and keep today's for the others."""
    if not 0 <= tasks <= len(comparison.savings):
        raise InputError(f"Choose from 0 to {pluralise(len(comparison.savings), 'task')}, not {tasks}.")
    saved = project.result(REVIEW, comparison.line)
    proposed = {task.id: task.revision.interval for task in saved.value.tasks} if saved else {}
    decisions = {
        task.task: IntervalDecision(ACCEPTED if task.revised == proposed.get(task.task) else EDITED, task.revised)
        if rank < tasks
        else IntervalDecision(REJECTED)
        for rank, task in enumerate(comparison.savings)
    }
    project.decide(f"revise {pluralise(tasks, 'task')}", interval_decisions(comparison.line), decisions)
