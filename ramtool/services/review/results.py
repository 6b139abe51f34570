"""The saved review of a line. Rates are costs per operating hour of the installation."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ramtool.core.errors import InputError
from ramtool.history.flaws.results import Flaw
from ramtool.policies.revision import KEEP, Losses
from ramtool.services.project import ResultKind
from ramtool.services.review.rows import Candidate, TaskReview, sure_first


@dataclass(frozen=True)
class Review:
    """The review of one line. Amounts are in the project's currency, and take no account of decisions.

    Attributes:
        line: The line's name.
        tasks: Each task on each installation, the proposed ones included.
        candidates: Each part that no task replaces on each installation, the greatest sure saving first.
        uncovered: The stored name of `candidates`.
        assumptions: The defaults, means of orders and what-ifs that the figures rest on, in sentences.
        possibly_retired: The year in which the records end, for each serial whose records end over two years before
            the fleet's.
        on_calendar_hours: The serials with neither hours per day nor a meter reading, whose hours are calendar hours.
        readings: The flaws found in the records of this line's parts, without their evidence. The advice rests on the
            reading of each that is `applied`.
        downtime_cost: The line's lost production an hour, with which the work is charged; None if it has none.
        left_alone: The number of changes that are worth too little to make.
        left_alone_saving_per_year: What they would save together.
        source: The revisions of the tables and settings that it was made from.
        cost_per_year: The expected cost of the parts of today's tasks, at today's intervals.
        saving_per_year: What revising today's tasks would save. New work is not part of it.
        saving_on_defaults: The part of `saving_per_year` that rests on a default cost.
        saving_on_orders: The part of it that rests on means of the work orders.
        candidate_saving_per_year: What replacing the candidates at their best ages would save.
        revised_proposals_saving_per_year: What the proposed tasks would save at their revised intervals.
        new_saving_on_defaults: The part of those two that rests on a default cost.
        new_saving_on_orders: The part of them that rests on means of the work orders.
    """

    line: str
    tasks: tuple[TaskReview, ...]
    uncovered: tuple[Candidate, ...] = ()
    assumptions: tuple[str, ...] = ()
    possibly_retired: dict[str, int] = field(default_factory=dict)
    on_calendar_hours: tuple[str, ...] = ()
    readings: tuple[Flaw, ...] = ()
    downtime_cost: float | None = None
    left_alone: int = 0
    left_alone_saving_per_year: float = 0.0
    source: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        return self.uncovered

    @property
    def todays_tasks(self) -> list[TaskReview]:
        return [task for task in self.tasks if not task.proposed]

    @property
    def proposed_tasks(self) -> list[TaskReview]:
        return [task for task in self.tasks if task.proposed]

    @property
    def new_work(self) -> list[Candidate | TaskReview]:
        """The candidates and proposed tasks that have a best age."""
        proposed = [task for task in self.proposed_tasks if task.revision.interval]
        return [*(candidate for candidate in self.candidates if candidate.revised), *proposed]

    @property
    def cost_per_year(self) -> float:
        return sum(task.revision.current_rate * task.hours_per_year for task in self.todays_tasks)

    @property
    def saving_per_year(self) -> float:
        return sum(task.revised_saving_per_year for task in self.todays_tasks)

    @property
    def saving_on_defaults(self) -> float:
        return _saving(task for task in self.todays_tasks if task.revision.rests_on_defaults)

    @property
    def saving_on_orders(self) -> float:
        return _saving(task for task in self.todays_tasks if task.revision.rests_on_orders)

    @property
    def candidate_saving_per_year(self) -> float:
        return sum(candidate.saving_per_year for candidate in self.candidates)

    @property
    def revised_proposals_saving_per_year(self) -> float:
        return sum(task.revised_saving_per_year for task in self.proposed_tasks)

    @property
    def new_saving_on_defaults(self) -> float:
        return _saving(row for row in self.new_work if row.revision.rests_on_defaults)

    @property
    def new_saving_on_orders(self) -> float:
        return _saving(row for row in self.new_work if row.revision.rests_on_orders)

    @property
    def rounding_cost_per_year(self) -> float:
        return sum(task.revision.rounding_cost * task.hours_per_year for task in self.todays_tasks)

    def task(self, task_id: str) -> TaskReview:
        """One row of `tasks`.

        Args:
            task_id: "serial/task".

        Returns:
            That task's review. Raises `InputError` if the line has no such task.
        """
        found = next((task for task in self.tasks if task.id == task_id), None)
        if found is None:
            raise InputError(f"Line {self.line} has no task {task_id}. Name one as serial/task.")
        return found

    def candidate(self, candidate_id: str) -> Candidate:
        """One row of `candidates`.

        Args:
            candidate_id: "serial/position/part", or "serial/part" where it has no position.

        Returns:
            That candidate. Raises `InputError` if the line has no such candidate.
        """
        found = next((candidate for candidate in self.candidates if candidate.id == candidate_id), None)
        if found is None:
            raise InputError(f"Line {self.line} has no candidate {candidate_id}. Name one as serial/position/part.")
        return found


def _saving(rows: Iterable[Candidate | TaskReview]) -> float:
    return sum(row.revision.saving_rate * row.hours_per_year for row in rows)


TOP_CHANGES = 10


@dataclass(frozen=True)
class TaskChange:
    line: str
    serial: str
    task: str
    description: str
    # None for a proposed task, as `revised` is for running to failure.
    current: float | None
    revised: float | None
    saving_per_year: float
    confidence: str
    reason: str
    calendar_interval: str = ""
    adds_entered_failure_cost: bool = False
    trial: bool = False
    # The lower bound on `saving_per_year`, where it is known.
    sure_saving_per_year: float | None = None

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
            task.calendar_interval,
            revision.adds_entered_failure_cost,
            revision.trial and interval == revision.interval,
            revision.sure_saving_rate * task.hours_per_year if interval == revision.interval else None,
        )

    @property
    def id(self) -> str:
        return f"{self.serial}/{self.task}"


@dataclass(frozen=True)
class NewTask:
    """A candidate or a proposed task."""

    line: str
    # That of the candidate or of the task.
    id: str
    serial: str
    # "" for a candidate. The part is the one that sets a proposed task's interval.
    task: str
    position: str
    part: str
    description: str
    revised: float | None
    saving_per_year: float
    # Of running to failure; 0 with too few failures to tell.
    cost_per_year: float
    failures: int
    failure_cost: float
    confidence: str
    reason: str
    cost_source: str
    rests_on_defaults: bool
    rests_on_orders: bool
    adds_entered_failure_cost: bool = False
    # On `saving_per_year`.
    saving_bounds: tuple[float, float] | None = None


@dataclass(frozen=True)
class ReviewSummary:
    """The part of a review that an overview of many lines needs, and that is quick to read."""

    line: str
    # These, down to `changes`, are about today's tasks alone.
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
    saving_on_defaults: float = 0.0
    saving_on_orders: float = 0.0
    candidates: int = 0
    proposed: int = 0
    # The greatest sure saving first. On a line with tasks, those with too little data are cut to `TOP_CHANGES`.
    new_tasks: tuple[NewTask, ...] = ()
    new_saving_on_defaults: float = 0.0
    new_saving_on_orders: float = 0.0
    possibly_retired: dict[str, int] = field(default_factory=dict)
    # The failures and the downtime of today's tasks in a year, before and after the changes.
    losses: tuple[Losses, Losses] = (Losses(), Losses())

    @property
    def new_saving_per_year(self) -> float:
        return sum(new.saving_per_year for new in self.new_tasks)


REVIEW = ResultKind("review", Review, compressed=True)
REVIEW_SUMMARY = ResultKind("review summary", ReviewSummary)


def ranked_changes(review: Review) -> list[TaskChange]:
    """Each of today's tasks that changes, the greatest sure saving first."""
    return [
        TaskChange.of(review.line, task, task.revision.interval, task.revised_saving_per_year)
        for task in sorted(review.todays_tasks, key=sure_first)
        if task.revision.change != KEEP
    ]
