"""What a report on a line is made from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from ramtool.core.errors import InfeasibleError, InputError
from ramtool.core.progress import Progress
from ramtool.presentation.review.savings import LineSavings, Savings
from ramtool.services.project import Project, ResultKind
from ramtool.services.review.changes import ReviewChanges, changes_of
from ramtool.services.review.decisions import DecidedTask, decided_tasks
from ramtool.services.review.reviewing import Review, current_review
from ramtool.services.schedule.comparison import COMPARISON, Comparison
from ramtool.services.schedule.draft import ScheduleDraft, load_draft
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.schedule.solving import current_schedule
from ramtool.services.spares import Spares, spares_of
from ramtool.services.stops.results import STOPS, StopPlanResult
from ramtool.services.stops.solving import current_stop_plan

T = TypeVar("T")


@dataclass(frozen=True)
class LineReportData:
    """A study is None where there is none that is up to date: a report never shows a stale one."""

    project: Project
    # The report is on this line only.
    alone: bool
    review: Review
    # Today's and the proposed ones, the greatest saving first.
    tasks: list[DecidedTask]
    draft: ScheduleDraft | None = None
    comparison: Comparison | None = None
    spares: Spares | None = None
    stop_plan: StopPlanResult | None = None
    # Why a study could not be made, by the name of its kind of result.
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def line(self) -> str:
        return self.review.line

    @cached_property
    def line_savings(self) -> LineSavings:
        return LineSavings.of(self.review, self.tasks)

    @cached_property
    def changes(self) -> ReviewChanges:
        return changes_of(self.project, self.review, self.tasks)

    @property
    def savings(self) -> Savings:
        return Savings((self.line_savings,))


def has_work(tasks: list[DecidedTask]) -> bool:
    """There is something to plan: a task of today, or a proposed one that the analyst has put into the plan."""
    return any(not task.review.proposed or task.interval is not None for task in tasks)


def current_draft(project: Project, line: str, time_limit: float | None, progress: Progress) -> ScheduleDraft:
    schedule = current_schedule(project, line, time_limit=time_limit, progress=progress)
    progress.check()
    return load_draft(project, schedule)


def current_stops(project: Project, line: str, time_limit: float | None, progress: Progress) -> StopPlanResult:
    stop_plan = current_stop_plan(project, line, time_limit=time_limit, progress=progress)
    progress.check()
    return stop_plan


def line_report_data(
    project: Project, line: str, *, alone: bool, studies: bool, time_limit: float | None, progress: Progress
) -> LineReportData:
    """A study that is out of date is made again if the line is `alone`; with `studies`, a missing one is made too."""
    review = current_review(project, line, progress=progress.part(0, 0.2))
    tasks = sorted(decided_tasks(project, review), key=lambda task: -task.saving_per_year)
    failures: dict[str, str] = {}

    def attempt(kind: ResultKind[Any], fetch: Callable[..., T], share: Progress) -> T | None:
        changed = project.result_changes(kind).get(line)
        if not (has_work(tasks) and (studies or changed == () or (changed and alone))):
            return None
        try:
            return fetch(project, line, time_limit, share)
        except (InfeasibleError, InputError) as error:
            failures[kind.name] = str(error)
            return None

    draft = attempt(SCHEDULE, current_draft, progress.part(0.2, 0.55))
    spares = spares_of(project, draft.schedule, progress.part(0.55, 0.65)) if draft else None
    stop_plan = attempt(STOPS, current_stops, progress.part(0.65, 1))
    return LineReportData(
        project, alone, review, tasks, draft, project.current_result(COMPARISON, line), spares, stop_plan, failures
    )
