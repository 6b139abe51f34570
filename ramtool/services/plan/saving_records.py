"""The saving of a site's plan, as it is stored. Field names are part of the file format."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import TypeVar

T = TypeVar("T", "YearlyCosts", "ReviewTerms")


@dataclass(frozen=True)
class YearlyCosts:
    """All of a line's tasks under one plan, with its rounds and the tasks that run to failure.

    Attributes:
        work: spares and labour, a year.
        failures: the expected cost of failures, a year.
        stops: the cost of the planned stops, a year.
        failure_count: the expected failures a year, of the parts that have a life model.
        yearly_downtime: the hours of planned stops a year, in the long run.
        stop_count: the stops within the horizon.
        downtime: their hours.
        total: the three costs together.
    """

    work: float = 0.0
    failures: float = 0.0
    stops: float = 0.0
    failure_count: float = 0.0
    yearly_downtime: float = 0.0
    stop_count: int = 0
    downtime: float = 0.0

    @property
    def total(self) -> float:
        return self.work + self.failures + self.stops


@dataclass(frozen=True)
class ReviewTerms:
    """The review's saving on today's tasks, and what it shares with the plan's. All are amounts a year.

    Attributes:
        saving: the review's figure when the plan was made.
        left_out: the part of it from undecided changes that the plan does not take.
        own_downtime: the part of the rest from charging each job its own downtime.
        new_tasks: what the plan's new tasks save in work and failures. The review states that apart.
        thin: what the plan's changes of interval save where the confidence is low, or they are trials.
        undecided: the same where nobody has decided.
        on_defaults: the same where a part's or a crew's cost is a default.
    """

    saving: float = 0.0
    left_out: float = 0.0
    own_downtime: float = 0.0
    new_tasks: float = 0.0
    thin: float = 0.0
    undecided: float = 0.0
    on_defaults: float = 0.0


@dataclass(frozen=True)
class LineSaving:
    """Three plans of a line, or of several together, on one calendar. A negative saving is a loss.

    Attributes:
        line: its name; "" for several.
        today: today's intervals, planned by habit.
        revised: the plan's intervals, planned by habit.
        plan: the plan.
        review: the `ReviewTerms`.
        default_stop_costs: some stop is priced at a project default.
        assumed_calendar: its shifts or its stop windows are assumed.
        from_intervals: the cost of `today` less that of `revised`, a year.
        from_grouping: the cost of `revised` less that of `plan`: grouping jobs, and timing them early or late.
        per_year: the two together.
    """

    line: str
    today: YearlyCosts
    revised: YearlyCosts
    plan: YearlyCosts = YearlyCosts()
    review: ReviewTerms = ReviewTerms()
    default_stop_costs: bool = False
    assumed_calendar: bool = False

    @property
    def from_intervals(self) -> float:
        return self.today.total - self.revised.total

    @property
    def from_grouping(self) -> float:
        return self.revised.total - self.plan.total

    @property
    def per_year(self) -> float:
        return self.today.total - self.plan.total


@dataclass(frozen=True)
class PlanSaving:
    """What a site's plan saves against today's intervals, planned by habit on the same calendar.

    Attributes:
        site: the site; "" for the lines that have none.
        days: the horizon.
        lines: a `LineSaving` for each line.
        overrun_shifts: the shifts whose end today's habit has to overrun.
        unplaced: the tasks for which a habit finds no dates. They count as done on time.
        undone_jobs: the jobs that are skipped, or lost to a closed window. They are costed as if they were done.
        undone_cost: the part of the plan's yearly cost that is theirs.
        rounds: the part that is the rounds'.
        run_to_failure: the part that is of the tasks that run to failure.
        median_gap: from one job to the next, as a share of the interval, over the tasks with a life model.
        total: the `LineSaving` of all lines together.
        per_year: the site's saving.
    """

    site: str
    days: int
    lines: tuple[LineSaving, ...]
    overrun_shifts: int = 0
    unplaced: tuple[str, ...] = ()
    undone_jobs: int = 0
    undone_cost: float = 0.0
    rounds: float = 0.0
    run_to_failure: float = 0.0
    median_gap: float | None = None

    @property
    def total(self) -> LineSaving:
        return together(self.lines)

    @property
    def per_year(self) -> float:
        return self.total.per_year


@dataclass(frozen=True)
class PlanBaseline:
    """All of the saving that no edit of the plan changes. The lines of `habit` lack their `plan`."""

    habit: PlanSaving
    # By the task of the plan's problem: its `failure_credits`.
    credits: dict[str, float] = field(default_factory=dict)


def together(lines: Iterable[LineSaving]) -> LineSaving:
    lines = list(lines)
    return LineSaving(
        lines[0].line if len(lines) == 1 else "",
        summed(YearlyCosts, [each.today for each in lines]),
        summed(YearlyCosts, [each.revised for each in lines]),
        summed(YearlyCosts, [each.plan for each in lines]),
        summed(ReviewTerms, [each.review for each in lines]),
        any(each.default_stop_costs for each in lines),
        any(each.assumed_calendar for each in lines),
    )


def summed(shape: type[T], rows: list[T]) -> T:
    return shape(*(sum(getattr(row, each.name) for row in (shape(), *rows)) for each in fields(shape)))
