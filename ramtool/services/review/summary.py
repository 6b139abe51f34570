"""Reduces the review of a line to what the overview of the fleet needs."""

from ramtool.policies.reasons import cost_source
from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.services.review.results import (
    TOP_CHANGES,
    NewTask,
    Review,
    ReviewSummary,
    ranked_changes,
)
from ramtool.services.review.rows import Candidate, TaskReview, sure_first, total_losses, yearly_losses


def summarise(review: Review) -> ReviewSummary:
    changes, savings = ranked_changes(review), dict[str, float]()
    for change in changes:
        savings[change.confidence] = savings.get(change.confidence, 0.0) + change.saving_per_year
    return ReviewSummary(
        review.line,
        len(review.todays_tasks),
        len(changes),
        sum(task.revision.confidence == TOO_LITTLE_DATA for task in review.todays_tasks),
        review.cost_per_year,
        review.saving_per_year,
        savings,
        tuple(changes),
        review.assumptions,
        saving_on_defaults=review.saving_on_defaults,
        saving_on_orders=review.saving_on_orders,
        candidates=len(review.candidates),
        proposed=len(review.proposed_tasks),
        new_tasks=_new_tasks(review),
        new_saving_on_defaults=review.new_saving_on_defaults,
        new_saving_on_orders=review.new_saving_on_orders,
        possibly_retired=review.possibly_retired,
        losses=total_losses(yearly_losses(task, task.revision.interval) for task in review.todays_tasks),
    )


def _new_tasks(review: Review) -> tuple[NewTask, ...]:
    gaining = sorted(review.new_work, key=sure_first)
    others: list[Candidate | TaskReview] = [candidate for candidate in review.candidates if not candidate.revised]
    others += [task for task in review.proposed_tasks if task.revision.parts and not task.revision.interval]
    others.sort(key=lambda row: -_cost_per_year(row))
    if review.todays_tasks:
        # A whole BOM holds thousands of parts that hardly ever fail.
        unassessed = [row for row in others if _confidence(row) == TOO_LITTLE_DATA]
        others = [row for row in others if _confidence(row) != TOO_LITTLE_DATA] + unassessed[:TOP_CHANGES]
    return tuple(_new_task(review.line, row) for row in (*gaining, *others))


def yearly_saving_bounds(row: Candidate | TaskReview, interval: float | None) -> tuple[float, float] | None:
    """The 90% bounds on what an interval saves in a year, where they are known."""
    ends = row.revision.saving_bounds_at(interval)
    return ends and (ends[0] * row.hours_per_year, ends[1] * row.hours_per_year)


def _confidence(row: Candidate | TaskReview) -> str:
    return row.confidence if isinstance(row, Candidate) else row.revision.confidence


def _cost_per_year(row: Candidate | TaskReview) -> float:
    parts = (row.outcome,) if isinstance(row, Candidate) else row.revision.parts
    return sum(part.run_to_failure_rate for part in parts if part.life) * row.hours_per_year


def _new_task(line: str, row: Candidate | TaskReview) -> NewTask:
    revision = row.revision
    part = revision.driving_part or revision.parts[0]
    return NewTask(
        line=line,
        id=row.id,
        serial=row.serial,
        task=row.task if isinstance(row, TaskReview) else "",
        position=part.position,
        part=part.part,
        description=part.description,
        revised=revision.interval,
        saving_per_year=row.saving_at(revision.interval),
        cost_per_year=_cost_per_year(row),
        failures=part.failures,
        failure_cost=part.costs.failure_cost,
        confidence=revision.confidence,
        reason=revision.reason,
        cost_source=cost_source(part),
        rests_on_defaults=revision.rests_on_defaults,
        rests_on_orders=revision.rests_on_orders,
        adds_entered_failure_cost=revision.adds_entered_failure_cost,
        saving_bounds=yearly_saving_bounds(row, revision.interval),
    )
