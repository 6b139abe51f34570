"""What a reader must be told beside a saving: that new work may lose money, and that a machine may be retired."""

from collections.abc import Mapping

from ramtool.core.formatting import format_estimate, format_list, pluralise
from ramtool.presentation.review.facts import format_saving_bounds
from ramtool.presentation.review.savings import Savings
from ramtool.services.review.summary import yearly_saving_bounds

_MOST_NAMES = 3
_NO_GAIN = "has no known benefit"


def cautions(savings: Savings) -> list[str]:
    retired = {serial: year for summary in savings.summaries for serial, year in summary.possibly_retired.items()}
    share = sum(row.saving_per_year for each in savings.summaries for row in each.changes if row.serial in retired)
    share += sum(row.saving_per_year for each in savings.summaries for row in each.new_tasks if row.serial in retired)
    return [*retirement_caution(retired, share), *loss_caution(savings)]


def loss_caution(savings: Savings) -> list[str]:
    """On the new tasks in the plan or, while none of them may lose, on the candidates if most of their saving may."""
    planned = {
        f"{task.review.task} on {task.review.serial}": yearly_saving_bounds(task.review, task.interval)
        or (task.saving_per_year, task.saving_per_year)
        for task in savings.new_tasks_planned
        if task.review.revision.parts
    }
    rows = savings.unplanned_candidates
    doubtful = sum(row.saving_per_year for row in rows if row.saving_bounds and row.saving_bounds[0] < 0)
    mostly = 2 * doubtful > sum(row.saving_per_year for row in rows)
    offered = {row.id: row.saving_bounds for row in rows if mostly and row.saving_bounds}
    for noun, bounds in (("planned new task", planned), ("candidate", offered)):
        if losing := {name: ends for name, ends in bounds.items() if ends[0] < 0 or ends[1] == 0}:
            name, (low, high) = min(losing.items(), key=lambda each: each[1])
            outcome = f"saves {format_saving_bounds((low, high))}"
            if low == high:
                outcome = f"is expected to add {format_estimate(-low)} a year to the costs" if low else _NO_GAIN
            example = " For example," if len(losing) > 1 else ""
            return [f"{pluralise(len(losing), noun)} may lose money.{example} {name} {outcome}."]
    return []


def retirement_caution(last_years: Mapping[str, int], saving_per_year: float = 0.0) -> list[str]:
    if not last_years:
        return []
    ends = format_list([f"{serial} in {year}" for serial, year in last_years.items()], _MOST_NAMES)
    they, their = ("It", "Its") if len(last_years) == 1 else ("They", "Their")
    share = f"{their} share of the savings is about {format_estimate(saving_per_year)} a year."
    return [
        f"The records of {pluralise(len(last_years), 'installation')} end over two years before the fleet's ({ends}). "
        f"{they} may be retired, yet the yearly figures take {'it' if they == 'It' else 'them'} to be in service."
        + f" {share}"
        * (saving_per_year >= 1)
    ]
