"""Today's intervals against the revised ones, and the saving that each further revised task brings."""

import itertools
from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.scheduling.capacity.plan import CostSplit
from ramtool.services.project import Project, ResultKind
from ramtool.services.review.decisions import ACCEPTED, EDITED, REJECTED, IntervalDecision, decide
from ramtool.services.review.results import REVIEW
from ramtool.services.review.staleness import topic_names
from ramtool.services.schedule.calendar import Buckets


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
    """What revising one task saves over the horizon."""

    # "serial/task"
    task: str
    serial: str
    description: str
    # The installation's own operating hours. None is run to failure, as a proposed task does today.
    current: float | None
    revised: float | None
    saving: float


@dataclass(frozen=True)
class Comparison:
    """A line scheduled with today's intervals and with those in force, both costed with the fitted lives."""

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

    @property
    def search_margin(self) -> float:
        """The most by which a longer search could lower the cost of one of the schedules."""
        return max(each.gap * each.costs.total for each in (self.today, self.revised, *self.between))

    def saving_of(self, outcome: ComparedSchedule) -> float:
        return self.today.costs.total - outcome.costs.total


COMPARISON = ResultKind("schedule comparison", Comparison)


def revise_first(project: Project, comparison: Comparison, tasks: int) -> None:
    """Accept the revised intervals of the first `tasks` on the curve, and keep today's for the others."""
    if not 0 <= tasks <= len(comparison.savings):
        raise InputError(f"Choose from 0 to {pluralise(len(comparison.savings), 'task')}, not {tasks}.")
    saved = project.result(REVIEW, comparison.line)
    # Its own decisions put a comparison out of date, and another number of tasks can still be chosen on it.
    changed = set(project.result_changes(COMPARISON).get(comparison.line, ()))
    if saved is None or (not saved.stale and changed & set(topic_names(list(saved.value.source)))):
        raise InputError("Nothing was decided: this comparison is of an earlier review. Compare the schedules again.")
    reviewed = {task.id: task.revision.interval for task in saved.value.tasks}
    decisions = {
        task.task: IntervalDecision(ACCEPTED if task.revised == reviewed.get(task.task) else EDITED, task.revised)
        if rank < tasks
        else IntervalDecision(REJECTED)
        for rank, task in enumerate(comparison.savings)
    }
    why = f"The first {pluralise(tasks, 'task')} of the comparison of schedules were chosen for revision."
    decide(project, saved.value, "revise", decisions, why=why, label=f"revise {pluralise(tasks, 'task')}")
