"""A review in sentences, the same in the window, the command and the report."""

from ramtool.core.formatting import format_estimate, percent, pluralise
from ramtool.policies.reasons import format_interval, format_interval_range, names
from ramtool.policies.revision import KEEP, LEVEL, TOO_LITTLE_DATA
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.services.review.decisions import DecidedTask
from ramtool.services.review.parts import (
    Position,
)
from ramtool.services.review.results import Review

# A near-optimal range that starts this many times today's interval away only says to run to failure.
_WORTH_NAMING = 20


def saving_sentence(saving: float, cost: float, changed: int, where: str) -> str:
    if not changed:
        return f"The records give no reason to change any task's interval {where}."
    if saving < 0:
        return (
            f"Revised intervals {where} cost about {format_estimate(-saving)} "
            "a year more than today's; the rows say why."
        )
    share = percent(saving / (cost or 1), 0)
    return f"Revised intervals {where} save about {format_estimate(saving)} a year, {share} of the expected cost."


def headline(review: Review) -> str:
    if not review.tasks:
        return f"Line {review.line} has no tasks to review."
    changed = sum(task.revision.change != KEEP for task in review.tasks)
    where = f"on line {review.line}"
    return saving_sentence(review.saving_per_year, review.cost_per_year, changed, where)


def notices(review: Review) -> list[str]:
    """The assumptions behind the figures, and the limits of the data."""
    found = list(review.assumptions)
    revisions = [task.revision for task in review.tasks]
    if thin := sum(revision.confidence == TOO_LITTLE_DATA for revision in revisions):
        found.append(f"There is too little data to revise {pluralise(thin, 'task')}.")
    if beyond := sum(bool(revision.beyond_observed) for revision in revisions):
        found.append(
            f"The answer for {pluralise(beyond, 'task')} lies beyond the ages observed; watch those parts closely."
        )
    if stepped := sum(revision.unrounded is not None for revision in revisions):
        found.append(
            f"Rounding {pluralise(stepped, 'interval')} costs about "
            f"{format_estimate(review.rounding_cost_per_year)} a year."
        )
    return found


def task_facts(row: DecidedTask) -> list[str]:
    """What a row's reason leaves out: the room to move, how sure the saving is, and what a decision costs."""
    task, revision, facts = row.review, row.review.revision, []
    if revision.near_optimal and revision.near_optimal[0] < _WORTH_NAMING * revision.current:
        facts.append(
            f"Within {percent(NEAR_OPTIMAL, 0)} of the least cost: {format_interval_range(revision.near_optimal)}."
        )
    if revision.saving_bounds and revision.change != KEEP:
        low, high = (format_estimate(rate * task.hours_per_year) for rate in revision.saving_bounds)
        facts.append(f"The saving lies between {low} and {high} a year ({percent(LEVEL, 0)} bounds).")
    if (dropping := revision.drop_saving_rate * task.hours_per_year) >= 1:
        facts.append(
            f"Dropping {names(revision.parts_to_drop)} would save at least {format_estimate(dropping)} a year more."
        )
    if row.interval not in (revision.current, revision.interval):
        amount = row.saving_per_year
        facts.append(
            f"The {row.status} interval, {format_interval(row.interval)}, "
            + (
                f"saves {format_estimate(amount)} a year."
                if amount >= 0
                else f"costs {format_estimate(-amount)} a year more than today's."
            )
        )
    if row.overtaken:
        facts.append("It was accepted from an earlier review; accept again to take the new one.")
    return facts


def positions_headline(positions: list[Position]) -> str:
    saving = sum(position.saving_per_year or 0.0 for position in positions)
    words = (
        f"{pluralise(len(positions), 'position')}; "
        f"each at its own best time would save {format_estimate(saving)} a year"
    )
    return words + (", at the default hourly cost" if any(at.task is None for at in positions) else "")
