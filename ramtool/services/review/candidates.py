"""Turns candidates into proposed tasks, each in force only on the installations where it was accepted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.options import check_options, option
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import BomItem, Task
from ramtool.services.project import Project
from ramtool.services.review.decisions import (
    ACCEPTED,
    EDITED,
    IntervalDecision,
    check_interval,
    interval_decisions,
    signature,
    signed,
)
from ramtool.services.review.results import Review
from ramtool.services.review.staleness import check_current
from ramtool.services.task_drafts import TaskProposals


@dataclass(frozen=True)
class ProposedJob:
    """None leaves the duration to the part's replacement time, and the job to one person."""

    duration: float | None = option(
        None, "Duration", unit="h", none="the part's", minimum=0.01, maximum=10_000, help="How long one job takes."
    )
    workers: int | None = option(
        None, "People", none="one", minimum=1, maximum=100_000, help="How many work on it at once."
    )


_USUAL_JOB = ProposedJob()


def accept_candidates(
    project: Project, review: Review, candidate_ids: Iterable[str], *, who: str | None = None, why: str = ""
) -> list[str]:
    """Make a task of each candidate at its best age, in one undo step.

    A task belongs to a machine, so it is offered on the machine's other installations too. There the part runs to
    failure until the task is accepted or given an interval. The saved review is then out of date, but further
    decisions can be made on this one.

    Args:
        project: The open project.
        review: The review of a line. One that is out of date for another cause raises `InputError`.
        candidate_ids: Ids of `review.candidates`. One that has no best age refuses them all.
        who: Who decides, as for `accept_intervals`.
        why: The reason, for all of them.

    Returns:
        The id of each one's task on its installation, "serial/task", in the same order.
    """
    ages = {}
    for candidate in map(review.candidate, candidate_ids):
        if candidate.revised is None:
            raise InputError(f"{candidate.id} has no best age to accept. To plan it all the same, give it an interval.")
        ages[candidate.id] = candidate.revised
    return _make_tasks(project, review, ages, ACCEPTED, signature(who, why))


def schedule_candidates(
    project: Project, review: Review, intervals: Mapping[str, float], *, who: str | None = None, why: str = ""
) -> list[str]:
    """As `accept_candidates`, but at intervals set by hand, also for candidates that have no best age.

    Args:
        project: The open project.
        review: The review of a line.
        intervals: Operating hours by candidate id. One bad interval refuses them all.
        who: Who decides, as for `accept_intervals`.
        why: The reason, for all of them.

    Returns:
        The id of each one's task on its installation, "serial/task", in the same order.
    """
    return schedule_jobs(project, review, intervals, _USUAL_JOB, signature(who, why))


def schedule_jobs(
    project: Project, review: Review, intervals: Mapping[str, float], job: ProposedJob, by: IntervalDecision
) -> list[str]:
    """`schedule_candidates`, with the duration and the people of the tasks that it makes."""
    check_options(job)
    for candidate_id, interval in intervals.items():
        if interval is None:
            raise InputError(f"{candidate_id} runs to failure already. Give it an interval in operating hours.")
        check_interval(candidate_id, interval)
    return _make_tasks(project, review, intervals, EDITED, by, job)


def _make_tasks(
    project: Project,
    review: Review,
    intervals: Mapping[str, float],
    status: str,
    by: IntervalDecision,
    job: ProposedJob = _USUAL_JOB,
) -> list[str]:
    fleet = project.fleet()
    hierarchy, proposals = AssetHierarchy(fleet), TaskProposals(fleet)
    known = {candidate.id: candidate for candidate in review.candidates}
    made: dict[tuple[str, str, str], str] = {}
    decisions = {}
    for candidate_id, interval in intervals.items():
        candidate = known.get(candidate_id) or review.candidate(candidate_id)
        installation = fleet.installations.get(candidate.serial)
        if not installation or installation.line_name != review.line or candidate.part not in fleet.parts:
            raise InputError(f"{candidate_id} has changed since the review. Review line {review.line} again.")
        item = BomItem(installation.machine, candidate.position, candidate.part, candidate.quantity)
        key = (item.machine, item.position, item.part)
        if key not in made:
            # An earlier acceptance, on any line, may have made the task since this review.
            task = _task_for(item, hierarchy, candidate_id)
            duration = job.duration or candidate.quantity * candidate.outcome.costs.preventive_time
            made[key] = task.task if task else proposals.add(item, float(interval), duration, job.workers)
        decisions[f"{candidate.serial}/{made[key]}"] = signed(IntervalDecision(status, float(interval)), candidate, by)
    check_current(project, review)
    verb = "accept" if status == ACCEPTED else "schedule"
    with project.change(f"{verb} {pluralise(len(decisions), 'candidate')}") as change:
        proposals.insert(change)
        change.decide(interval_decisions(review.line), decisions)
    return list(decisions)


def _task_for(item: BomItem, hierarchy: AssetHierarchy, candidate_id: str) -> Task | None:
    """The proposed task that replaces just this item."""
    for task in hierarchy.tasks_of(item.machine):
        replaced = [(each.position, each.part) for each in hierarchy.replaced_by(task)]
        if (item.position, item.part) in replaced:
            if task.proposed and len(replaced) == 1:
                return task
            raise InputError(f"{candidate_id} is now replaced by task {task.task}. Review the line again.")
    return None
