"""The analyst's decision on each revised interval, and the interval that is then in force."""

import contextlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from ramtool.core.errors import InputError
from ramtool.core.formatting import hours, pluralise
from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.domain.records import operating_interval
from ramtool.domain.tables import INTERVAL_COLUMNS
from ramtool.importing.parse_input import typed_number
from ramtool.policies.revision import Losses
from ramtool.services.project import DocumentKind, Project
from ramtool.services.review.analyst import analyst_name, checked_name, checked_reason
from ramtool.services.review.materiality import LEAST_COST, departs, extra_rate
from ramtool.services.review.results import Review
from ramtool.services.review.rows import Candidate, TaskReview, yearly_losses
from ramtool.services.review.staleness import check_current

ACCEPTED, EDITED, REJECTED, UNDECIDED = "accepted", "edited", "rejected", "undecided"
SHORTEST_INTERVAL, LONGEST_INTERVAL = 0.01, 1e9
_NEVER = ("failure", "on failure", "run to failure", "never", "rtf", "∞", "inf")
# The topic of a change that leaves every interval in force as it is, and so every plan up to date.
_SIGNATURES = "signatures of decisions"


@dataclass(frozen=True)
class AnsweredAdvice:
    """What the review advised when a decision was made. Intervals are operating hours; None is running to failure.

    Attributes:
        current: The interval of the time.
        interval: The revised one.
        confidence: The confidence of that advice.
        saving_per_year: What it was to save.
        forgone_per_year: What the decided interval was to cost above it.
        trial: It was a step towards a longer interval.
    """

    current: float | None
    interval: float | None
    confidence: str
    saving_per_year: float
    forgone_per_year: float = 0.0
    trial: bool = False


@dataclass(frozen=True)
class IntervalDecision:
    """A decision on one task of one installation. One made by an earlier version has only its status and interval.

    Attributes:
        status: "accepted", "edited" or "rejected".
        interval: The hours accepted or typed, which a later review does not move. None is run to failure. It is
            unused when rejected.
        who: The name of who decided, as given; nothing verifies it.
        when: The local time of the decision.
        why: The reason given, or "".
        advice: The `AnsweredAdvice`.
    """

    status: str
    interval: float | None = None
    who: str = ""
    when: datetime | None = None
    why: str = ""
    advice: AnsweredAdvice | None = None


@dataclass(frozen=True)
class DecidedTask:
    """A row of a review, with the decision on it.

    Attributes:
        review: The `TaskReview`.
        decision: The `IntervalDecision`, or None.
        status: "accepted", "edited", "rejected" or "undecided".
        interval: The interval in force, in operating hours. None is run to failure.
        saving_per_year: What that saves against today.
        overtaken: The advice has moved materially since the decision, and away from it.
    """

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
        revision = self.review.revision
        if revision.never_done and self.status != REJECTED and self.interval is not None:
            return True
        return self.interval != revision.current

    @property
    def saving_per_year(self) -> float:
        """That of the interval in force against today. Every page, command and export shows this one."""
        return self.review.saving_at(self.interval) if self.changed or self.status != REJECTED else 0.0

    @property
    def losses(self) -> tuple[Losses, Losses]:
        """The failures and the downtime in a year: today, and at the interval in force."""
        before, after = yearly_losses(self.review, self.interval)
        return before, after if self.changed or self.status != REJECTED else before

    @property
    def forgone_per_year(self) -> float:
        """What the interval in force costs above the revised one."""
        return extra_rate(self.review.revision, self.interval) * self.review.hours_per_year

    @property
    def overtaken(self) -> bool:
        """An edit or a rejection departs on purpose, so it stands until the advice moves or its cost has doubled."""
        revision, decision = self.review.revision, self.decision
        if decision is None or not departs(revision, self.interval):
            return False
        if decision.status == ACCEPTED or decision.advice is None:
            return decision.status == ACCEPTED
        margin = LEAST_COST * revision.revised_rate * self.review.hours_per_year
        costlier = self.forgone_per_year > 2 * max(decision.advice.forgone_per_year, 0) + margin
        return costlier or departs(revision, decision.advice.interval)


def interval_decisions(line: str) -> DocumentKind[IntervalDecision]:
    """Keyed by "serial/task". Each line has its own kind, so deciding on one leaves the others' plans up to date."""
    return DocumentKind(f"interval decisions/{line}", IntervalDecision)


def decided_tasks(project: Project, review: Review) -> list[DecidedTask]:
    """The tasks of a review, each with the decision on it: who made it, when, why and on which advice.

    Args:
        project: The open project.
        review: The review of a line.

    Returns:
        A `DecidedTask` for each of `review.tasks`.
    """
    decisions = project.decisions(interval_decisions(review.line))
    return [DecidedTask(task, decisions.get(task.id)) for task in review.tasks]


def accept(project: Project, review: Review, task_ids: Iterable[str], *, who: str | None = None, why: str = "") -> None:
    """Fix tasks at their revised intervals, in one undo step. A later review does not move them.

    Args:
        project: The open project.
        review: The review of a line. One that is out of date raises `InputError`.
        task_ids: Ids of `review.tasks`, "serial/task". A proposed task comes into force on that installation alone.
        who: Who decides. By default the name that the window remembers, or else the system's user name.
        why: The reason, for all of them.

    Returns:
        None. The decisions are saved in the project.
    """
    choices = {task.id: IntervalDecision(ACCEPTED, task.revision.interval) for task in _tasks(review, task_ids)}
    decide(project, review, "accept", choices, who=who, why=why)


def reject(project: Project, review: Review, task_ids: Iterable[str], *, who: str | None = None, why: str = "") -> None:
    """Keep today's intervals, in one undo step. The parts of a proposed task go on running to failure.

    Args:
        project: The open project.
        review: The review of a line. One that is out of date raises `InputError`.
        task_ids: Ids of `review.tasks`, "serial/task".
        who: Who decides, as for `accept_intervals`.
        why: The reason, for all of them.

    Returns:
        None. The decisions are saved in the project.
    """
    decide(project, review, "reject", dict.fromkeys(task_ids, IntervalDecision(REJECTED)), who=who, why=why)


def confirm(
    project: Project, review: Review, task_ids: Iterable[str], *, who: str | None = None, why: str = ""
) -> None:
    """Decide again for the intervals in force, in the knowledge of the present advice."""
    stored, choices = project.decisions(interval_decisions(review.line)), {}
    for task in _tasks(review, task_ids):
        if old := stored.get(task.id):
            departed = old.status == ACCEPTED and old.interval != task.revision.interval
            choices[task.id] = IntervalDecision(EDITED if departed else old.status, old.interval)
    decide(project, review, "confirm", choices, who=who, why=why)


def reopen(project: Project, review: Review, task_ids: Iterable[str]) -> None:
    """Withdraw the decisions, so that these tasks follow the review again."""
    kind, ids = interval_decisions(review.line), {task.id for task in _tasks(review, task_ids)}
    if decided := ids.intersection(project.decisions(kind)):
        project.decide(f"reopen {pluralise(len(decided), 'interval')}", kind, dict.fromkeys(decided))


def edit_reasons(project: Project, review: Review, task_ids: Iterable[str], why: str) -> None:
    """Give decisions another reason, in one undo step. Who made them, and when, stays; no plan goes out of date.

    Args:
        project: The open project.
        review: The review of a line.
        task_ids: Ids of `review.tasks`, "serial/task". An undecided one refuses them all.
        why: The reason; "" removes it.

    Returns:
        None. The reasons are saved in the project.
    """
    kind, why = interval_decisions(review.line), checked_reason(why)
    stored, ids = project.decisions(kind), [task.id for task in _tasks(review, task_ids)]
    if undecided := [key for key in ids if key not in stored]:
        raise InputError(f"{undecided[0]} is undecided, so it cannot be given a reason. Decide it first.")
    if new := {key: replace(stored[key], why=why) for key in ids if stored[key].why != why}:
        with project.change(f"edit the reason for {pluralise(len(new), 'decision')}") as change:
            change.decide(kind, new, _SIGNATURES)


def edit(
    project: Project, review: Review, intervals: Mapping[str, float | None], *, who: str | None = None, why: str = ""
) -> None:
    """Set intervals by hand, in one undo step. One bad interval refuses them all.

    Args:
        project: The open project.
        review: The review of a line. One that is out of date raises `InputError`.
        intervals: Operating hours by task id, "serial/task". None runs the task's parts to failure.
        who: Who decides, as for `accept_intervals`.
        why: The reason, for all of them.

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
    decide(project, review, "edit", typed, who=who, why=why)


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


def signature(who: str | None, why: str) -> IntervalDecision:
    """A decision's who, when and why, with no choice yet."""
    name = analyst_name() if who is None else checked_name(who)
    return IntervalDecision(UNDECIDED, None, name, datetime.now().replace(microsecond=0), checked_reason(why))


def signed(choice: IntervalDecision, row: Candidate | TaskReview, by: IntervalDecision) -> IntervalDecision:
    """The choice with that `signature`, and the advice of this row."""
    revision = row.revision
    wanted = revision.current if choice.status == REJECTED else choice.interval
    saving, forgone = (rate * row.hours_per_year for rate in (revision.saving_rate, extra_rate(revision, wanted)))
    advice = AnsweredAdvice(revision.current, revision.interval, revision.confidence, saving, forgone, revision.trial)
    return replace(by, status=choice.status, interval=choice.interval, advice=advice)


def decide(
    project: Project,
    review: Review,
    verb: str,
    choices: Mapping[str, IntervalDecision],
    *,
    who: str | None = None,
    why: str = "",
    label: str = "",
) -> None:
    """Sign and save choices by task id. One that is repeated keeps its reason, unless another is given."""
    kind, by = interval_decisions(review.line), signature(who, why)
    check_current(project, review)
    stored, moved, renewed = project.decisions(kind), {}, {}
    for task in _tasks(review, choices):
        old, new = stored.get(task.id), signed(choices[task.id], task, by)
        if old is None or (old.status == REJECTED, old.interval) != (new.status == REJECTED, new.interval):
            moved[task.id] = new
        elif replace(new := replace(new, why=new.why or old.why), when=old.when) != old:
            renewed[task.id] = new
    if moved or renewed:
        with project.change(label or f"{verb} {pluralise(len(moved) + len(renewed), 'interval')}") as change:
            change.decide(kind, moved)
            change.decide(kind, renewed, _SIGNATURES)
