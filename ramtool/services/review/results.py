"""The saved review of a line. Rates are costs per operating hour of the installation."""

from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.policies.revision import KEEP, TOO_LITTLE_DATA, PartOutcome, Revision
from ramtool.services.project import ResultKind

TOP_CHANGES = 10


@dataclass(frozen=True)
class TaskReview:
    """One task on one installation."""

    serial: str
    task: str
    description: str
    hours_per_year: float
    max_interval: float | None
    revision: Revision

    @property
    def id(self) -> str:
        return f"{self.serial}/{self.task}"

    @property
    def saving_per_year(self) -> float:
        return self.revision.saving_rate * self.hours_per_year

    def saving_at(self, interval: float | None) -> float:
        """The saving per year of any interval against today's."""
        return (self.revision.current_rate - self.revision.rate_at(interval)) * self.hours_per_year


@dataclass(frozen=True)
class UncoveredPart:
    """A part that no task replaces, although replacing it before it fails would pay."""

    serial: str
    hours_per_year: float
    outcome: PartOutcome

    @property
    def saving_per_year(self) -> float:
        return (self.outcome.run_to_failure_rate - self.outcome.optimum_rate) * self.hours_per_year


@dataclass(frozen=True)
class Review:
    line: str
    tasks: tuple[TaskReview, ...]
    uncovered: tuple[UncoveredPart, ...] = ()
    # The defaults and what-ifs that the figures rest on, in sentences.
    assumptions: tuple[str, ...] = ()

    @property
    def cost_per_year(self) -> float:
        """The expected cost of the tasks' parts at today's intervals."""
        return sum(task.revision.current_rate * task.hours_per_year for task in self.tasks)

    @property
    def saving_per_year(self) -> float:
        return sum(task.saving_per_year for task in self.tasks)

    @property
    def rounding_cost_per_year(self) -> float:
        return sum(task.revision.rounding_cost * task.hours_per_year for task in self.tasks)

    def task(self, task_id: str) -> TaskReview:
        found = next((task for task in self.tasks if task.id == task_id), None)
        if found is None:
            raise InputError(f"Line {self.line} has no task {task_id}. Name one as serial/task.")
        return found


@dataclass(frozen=True)
class TaskChange:
    line: str
    serial: str
    task: str
    description: str
    current: float
    revised: float | None
    saving_per_year: float
    confidence: str
    reason: str

    @classmethod
    def of(cls, line: str, task: TaskReview, interval: float | None, saving_per_year: float) -> "TaskChange":
        revision = task.revision
        return cls(
            line,
            task.serial,
            task.task,
            task.description,
            revision.current,
            interval,
            saving_per_year,
            revision.confidence,
            revision.reason,
        )

    @property
    def id(self) -> str:
        return f"{self.serial}/{self.task}"


@dataclass(frozen=True)
class ReviewSummary:
    """The part of a review that an overview of many lines needs, and that is quick to read."""

    line: str
    tasks: int
    changed: int
    too_little_data: int
    cost_per_year: float
    saving_per_year: float
    # The saving by the confidence of its rows.
    savings: dict[str, float]
    # Best first.
    changes: tuple[TaskChange, ...]
    assumptions: tuple[str, ...]


REVIEW = ResultKind("review", Review)
REVIEW_SUMMARY = ResultKind("review summary", ReviewSummary)


def ranked_changes(review: Review) -> list[TaskChange]:
    """Every task whose interval changes, the greatest saving first."""
    changes = [
        TaskChange.of(review.line, task, task.revision.interval, task.saving_per_year)
        for task in review.tasks
        if task.revision.change != KEEP
    ]
    return sorted(changes, key=lambda change: -change.saving_per_year)


def summarise(review: Review) -> ReviewSummary:
    changes, savings = ranked_changes(review), dict[str, float]()
    for change in changes:
        savings[change.confidence] = savings.get(change.confidence, 0.0) + change.saving_per_year
    return ReviewSummary(
        review.line,
        len(review.tasks),
        len(changes),
        sum(task.revision.confidence == TOO_LITTLE_DATA for task in review.tasks),
        review.cost_per_year,
        review.saving_per_year,
        savings,
        tuple(changes),
        review.assumptions,
    )
