"""What a row's reason leaves out: the room to move, how sure the saving is, the costs, and what a decision costs."""

from ramtool.core.formatting import format_estimate, number, percent
from ramtool.policies.reasons import format_interval, format_interval_range, names
from ramtool.policies.revision import LEVEL, TOO_LITTLE_DATA
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.presentation.review.cost_breakdown import cost_sentences
from ramtool.presentation.review.losses import loss_facts
from ramtool.services.review.decisions import DecidedTask
from ramtool.services.review.rows import Candidate, TaskReview, yearly_losses
from ramtool.services.review.summary import yearly_saving_bounds

# A near-optimal range that starts this many times today's interval away only says to run to failure.
_WORTH_NAMING = 20


def format_saving_bounds(ends: tuple[float, float]) -> str:
    low, high = map(format_estimate, ends)
    return f"between {low} and {high} a year ({percent(LEVEL, 0)} bounds)"


def task_facts(row: DecidedTask) -> list[str]:
    task, revision = row.review, row.review.revision
    planned = revision.interval if task.proposed and row.interval is None else row.interval
    facts = [*loss_facts(yearly_losses(task, planned) if task.proposed else row.losses), *uncertainty_facts(task)]
    if (dropping := revision.drop_saving_rate * task.hours_per_year) >= 1 and not task.proposed:
        facts.append(
            f"Dropping {names(revision.parts_to_drop)} would save at least {format_estimate(dropping)} a year more."
        )
    facts += decision_facts(row)
    return facts if task.proposed else facts + driver_cost_facts(task)


def uncertainty_facts(row: Candidate | TaskReview) -> list[str]:
    revision, near = row.revision, row.revision.near_optimal
    if near and near[0] < _WORTH_NAMING * (revision.current or revision.interval or 0):
        return [
            f"Within {percent(NEAR_OPTIMAL, 0)} of the least cost: {format_interval_range(near)}.",
            *saving_facts(row),
        ]
    return saving_facts(row)


def saving_facts(row: Candidate | TaskReview) -> list[str]:
    if not (ends := yearly_saving_bounds(row, row.revision.interval)):
        return []
    which = "at the best age" if row.revision.current is None else "if revised"
    return [f"The saving {which} lies {format_saving_bounds(ends)}."]


def driver_cost_facts(task: TaskReview) -> list[str]:
    """Only where the tables do not give all of the driving part's costs."""
    part = task.revision.driving_part
    return [f"{part.part}: {cost_sentences(part)}"] if part and (part.orders or part.rests_on_defaults) else []


def decision_facts(row: DecidedTask) -> list[str]:
    """On an interval that is neither today's nor the revised one."""
    task, revision = row.review, row.review.revision
    if row.interval in (revision.current, revision.interval):
        return []
    amount, today = row.saving_per_year, "running to failure" if task.proposed else "today's"
    outcome = f"saves {format_estimate(amount)} a year"
    if task.proposed and revision.confidence == TOO_LITTLE_DATA:
        outcome = f"costs {format_estimate(-amount)} a year, and " * (amount < 0) + "has no known benefit"
    elif revision.curve is None:
        outcome = "cannot be costed from these records"
    elif amount < 0:
        outcome = f"costs {format_estimate(-amount)} a year more than {today}"
    facts = [f"The {row.status} interval, {format_interval(row.interval)}, {outcome}."]
    if ends := yearly_saving_bounds(task, row.interval):
        facts.append(f"Its saving lies {format_saving_bounds(ends)}.")
    if task.proposed and row.interval and amount <= 0:
        times = task.hours_per_year / row.interval
        gross = times * sum(part.quantity * part.costs.preventive_cost for part in revision.parts)
        if gross > -amount and format_estimate(gross) != format_estimate(-amount):
            start = "That cost is net of the failures that it may avoid: the" if amount else "The"
            facts.append(
                f"{start} planned replacements alone, {number(times, 2)} a year, cost {format_estimate(gross)}."
            )
    return facts
