"""A review's notices, and the sentences on one of its rows."""

from collections import Counter
from collections.abc import Sequence

from ramtool.core.formatting import format_estimate, money, percent, pluralise
from ramtool.policies.reasons import cost_source, format_interval, format_interval_range, names
from ramtool.policies.revision import KEEP, LEVEL, TOO_LITTLE_DATA, Revision
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.presentation.review.candidates import CandidateRow
from ramtool.presentation.review.savings import Savings
from ramtool.services.review.decisions import ACCEPTED, EDITED, REJECTED, DecidedTask
from ramtool.services.review.results import Review

# A near-optimal range that starts this many times today's interval away only says to run to failure.
_WORTH_NAMING = 20


def headline(review: Review, tasks: Sequence[DecidedTask] | None = None) -> str:
    """At the intervals in force in `tasks`; without them, as the review proposes."""
    return Savings.of(review, [DecidedTask(task, None) for task in review.tasks] if tasks is None else tasks).headline


def notices(review: Review) -> list[str]:
    """The assumptions behind the figures, and the limits of the data."""
    found = list(review.assumptions)
    today = [task.revision for task in review.todays_tasks]
    new = [task.revision for task in review.proposed_tasks] + [each.revision for each in review.candidates]
    if thin := sum(revision.confidence == TOO_LITTLE_DATA for revision in today):
        found.append(f"There is too little data to revise {pluralise(thin, 'task')}.")
    if thin := sum(revision.confidence == TOO_LITTLE_DATA for revision in new):
        found.append(f"There is too little data to judge {pluralise(thin, 'candidate')}.")
    for noun, revisions in (("task", today), ("candidate", [revision for revision in new if revision.interval])):
        if beyond := sum(bool(revision.beyond_observed) for revision in revisions):
            found.append(
                f"The answer for {pluralise(beyond, noun)} lies beyond the ages observed; watch those parts closely."
            )
    if stepped := sum(revision.unrounded is not None for revision in today):
        found.append(
            f"Rounding {pluralise(stepped, 'interval')} costs about "
            f"{format_estimate(review.rounding_cost_per_year)} a year."
        )
    return found


def decision_count(tasks: Sequence[DecidedTask]) -> str:
    """How far the analyst has come with today's tasks."""
    statuses = Counter(task.status for task in tasks)
    decided = ", ".join(f"{statuses[name]:,} {name}" for name in (ACCEPTED, EDITED, REJECTED) if statuses[name])
    return f"{decided}, of {len(tasks):,}" if decided else "Undecided tasks are planned at their revised intervals"


def task_facts(row: DecidedTask) -> list[str]:
    """What a row's reason leaves out: the room to move, how sure the saving is, and what a decision costs."""
    task, revision = row.review, row.review.revision
    facts = _uncertainty(revision, task.hours_per_year)
    if (dropping := revision.drop_saving_rate * task.hours_per_year) >= 1 and not task.proposed:
        facts.append(
            f"Dropping {names(revision.parts_to_drop)} would save at least {format_estimate(dropping)} a year more."
        )
    if row.interval not in (revision.current, revision.interval):
        amount, today = row.saving_per_year, "running to failure" if task.proposed else "today's"
        outcome = f"saves {format_estimate(amount)} a year"
        if task.proposed and revision.confidence == TOO_LITTLE_DATA:
            outcome = f"costs {format_estimate(-amount)} a year, and " * (amount < 0) + "has no known benefit"
        elif revision.curve is None:
            outcome = "cannot be costed from these records"
        elif amount < 0:
            outcome = f"costs {format_estimate(-amount)} a year more than {today}"
        facts.append(f"The {row.status} interval, {format_interval(row.interval)}, {outcome}.")
    if row.overtaken:
        facts.append("It was accepted from an earlier review; accept again to take the new one.")
    return facts


def candidate_facts(row: CandidateRow) -> list[str]:
    facts = task_facts(row.proposal) if row.proposal else _uncertainty(row.revision, row.subject.hours_per_year)
    if part := row.part:
        planned, failure = money(part.costs.preventive_cost), money(part.costs.failure_cost)
        facts.append(f"A planned replacement costs {planned} and a failure {failure} ({cost_source(part)}).")
    return facts


def _uncertainty(revision: Revision, hours_per_year: float) -> list[str]:
    facts, near = [], revision.near_optimal
    if near and near[0] < _WORTH_NAMING * (revision.current or revision.interval or 0):
        facts.append(f"Within {percent(NEAR_OPTIMAL, 0)} of the least cost: {format_interval_range(near)}.")
    if revision.saving_bounds and revision.change != KEEP:
        low, high = (format_estimate(rate * hours_per_year) for rate in revision.saving_bounds)
        which = "at the best age" if revision.current is None else "if revised"
        facts.append(f"The saving {which} lies between {low} and {high} a year ({percent(LEVEL, 0)} bounds).")
    return facts
