"""The analyst's decision on each revised interval, and the interval that is then in force."""

import contextlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.formatting import hours, pluralise
from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.domain.records import operating_interval
from ramtool.domain.tables import INTERVAL_COLUMNS
from ramtool.importing.parse_input import typed_number
from ramtool.services.project import DocumentKind, Project
from ramtool.services.review.results import Review, TaskReview

ACCEPTED, EDITED, REJECTED, UNDECIDED = "accepted", "edited", "rejected", "undecided"
SHORTEST_INTERVAL, LONGEST_INTERVAL = 0.01, 1e9
_NEVER = ("failure", "on failure", "run to failure", "never", "rtf", "∞", "inf")


@dataclass(frozen=True)
class IntervalDecision:
    status: str
    # The hours accepted or typed, which a later review does not move. None is run to failure. Unused when rejected.
    interval: float | None = None


@dataclass(frozen=True)
class DecidedTask:
    review: TaskReview
    decision: IntervalDecision | None

    @property
    def status(self) -> str:
        return self.decision.status if self.decision else UNDECIDED

    @property
    def wanted(self) -> float | None:
        if self.decision is None:
            # New work is planned only where somebody has accepted it.
            return None if self.review.proposed else self.review.revision.interval
        return self.review.revision.current if self.decision.status == REJECTED else self.decision.interval

    @property
    def interval(self) -> float | None:
        """What the planners get. The task's limit holds even against a decision."""
        limit = self.review.max_interval
        if limit is None or (self.review.proposed and self.wanted is None):
            return self.wanted
        return min(self.wanted or math.inf, limit)

    @property
    def changed(self) -> bool:
        return self.interval != self.review.revision.current

    @property
    def saving_per_year(self) -> float:
        """That of the interval in force against today. Every page, command and export shows this one."""
        return self.review.saving_at(self.interval)

    @property
    def overtaken(self) -> bool:
        """It was accepted, and a later review finds it no longer near the best."""
        revision = self.review.revision
        if self.status != ACCEPTED or self.interval == revision.interval:
            return False
        low, high = revision.near_optimal or (revision.current or math.inf,) * 2
        return not low <= (self.interval or math.inf) <= high


def interval_decisions(line: str) -> DocumentKind[IntervalDecision]:
    """Keyed by "serial/task". Each line has its own kind, so deciding on one leaves the others' plans up to date."""
    return DocumentKind(f"interval decisions/{line}", IntervalDecision)


def decided_tasks(project: Project, review: Review) -> list[DecidedTask]:
    decisions = project.decisions(interval_decisions(review.line))
    return [DecidedTask(task, decisions.get(task.id)) for task in review.tasks]


def accept(project: Project, review: Review, task_ids: Iterable[str]) -> None:
    """Fix tasks at their revised intervals, in one undo step. A later review does not move them.

    Args:
        project: The open project.
        review: The review of a line.
        task_ids: Ids of `review.tasks`, "serial/task". A proposed task comes into force on that installation alone.

    Returns:
        None. The decisions are saved in the project.
    """
    tasks = _tasks(review, task_ids)
    _decide(project, review, "accept", {task.id: IntervalDecision(ACCEPTED, task.revision.interval) for task in tasks})


def reject(project: Project, review: Review, task_ids: Iterable[str]) -> None:
    """Keep today's intervals, in one undo step. The parts of a proposed task go on running to failure.

    Args:
        project: The open project.
        review: The review of a line.
        task_ids: Ids of `review.tasks`, "serial/task".

    Returns:
        None. The decisions are saved in the project.
    """
    _decide(project, review, "reject", {task.id: IntervalDecision(REJECTED) for task in _tasks(review, task_ids)})


def reopen(project: Project, review: Review, task_ids: Iterable[str]) -> None:
    """Withdraw the decisions, so that these tasks follow the review again."""
    _decide(project, review, "reopen", {task.id: None for task in _tasks(review, task_ids)})


def edit(project: Project, review: Review, intervals: Mapping[str, float | None]) -> None:
    """Set intervals by hand, in one undo step. One bad interval refuses them all.

    Args:
        project: The open project.
        review: The review of a line.
        intervals: Operating hours by task id, "serial/task". None runs the task's parts to failure.

    Returns:
        None. The decisions are saved in the project.
    """
    for task in _tasks(review, intervals):
        interval, limit = intervals[task.id], task.max_interval
        if interval is not None:
            check_interval(task.id, interval)
        elif task.proposed:
            continue
        if limit is not None and (interval or math.inf) > limit:
            what = "running to failure" if interval is None else hours(interval)
            raise InputError(f"{task.id}: {what} would pass the task's limit of {hours(limit)}.")
    typed = {key: IntervalDecision(EDITED, interval and float(interval)) for key, interval in intervals.items()}
    _decide(project, review, "edit", typed)


def check_interval(name: str, interval: float) -> None:
    if not SHORTEST_INTERVAL <= interval <= LONGEST_INTERVAL:
        raise InputError(
            f"{name}: an interval must lie between {hours(SHORTEST_INTERVAL)} and {hours(LONGEST_INTERVAL)}, "
            f"not {interval:g}."
        )


def read_interval(text: str, hours_per_year: float) -> float | None:
    """Typed hours as the tables show them ("3,500"), or a calendar interval ("9 months"), in the operating hours of an
    installation that runs `hours_per_year`. "failure" or "never" is None.
    """
    from ramtool.importing import intervals

    if text.strip().casefold() in _NEVER:
        return None
    with contextlib.suppress(InputError):
        return typed_number(text, "Interval", "h")
    with contextlib.suppress(InputError):
        limits = intervals.typed_interval(text)
        if limits.keys() - {intervals.HOURS} and not any(map(math.isnan, limits.values())):
            return operating_interval(hours_per_year / DAYS_PER_YEAR, *map(limits.get, INTERVAL_COLUMNS))
    raise InputError(
        f"'{text}' is not an interval. Type operating hours, such as 3500, or 6 weeks, 9 months or 'failure'."
    )


def _tasks(review: Review, task_ids: Iterable[str]) -> list[TaskReview]:
    known = {task.id: task for task in review.tasks}
    return [known.get(task_id) or review.task(task_id) for task_id in task_ids]


def _decide(project: Project, review: Review, verb: str, decisions: Mapping[str, IntervalDecision | None]) -> None:
    kind = interval_decisions(review.line)
    before = project.decisions(kind)
    if new := {key: decision for key, decision in decisions.items() if before.get(key) != decision}:
        project.decide(f"{verb} {pluralise(len(new), 'interval')}", kind, new)
