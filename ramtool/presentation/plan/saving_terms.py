"""Two sums that add up in whole amounts: from the review's saving to the plan's, and from the objective to a year."""

from typing import TYPE_CHECKING, NamedTuple

from ramtool.core.formatting import format_estimate
from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.presentation.plan.saving_sentences import GROUPING, NOTHING, effect, horizon_words, split_sentence
from ramtool.presentation.tables import WHOLE, ColumnSpec, TableSpec, Tone
from ramtool.services.plan.saving_records import LineSaving

if TYPE_CHECKING:
    from ramtool.services.plan.view import PlanView


class CostTerm(NamedTuple):
    name: str
    amount: float
    why: str = ""
    # It is the sum of the rows above it, from the sum before.
    is_sum: bool = False


def _against_review(total: LineSaving) -> list[CostTerm]:
    """What the review's saving lacks of that from the plan's intervals. Each `why` can follow "because"."""
    review = total.review
    terms = [
        CostTerm("Undecided changes not planned", -round(review.left_out), "undecided changes are not planned"),
        CostTerm(
            "Shared stops, not each job's own downtime",
            round(total.today.stops - total.revised.stops - review.own_downtime),
            "the Review charges each job its own downtime, while the plan shares stops",
        ),
        CostTerm("New tasks", round(review.new_tasks), "the Review states new tasks apart"),
    ]
    rest = round(total.from_intervals) - round(review.saving) - sum(term.amount for term in terms)
    return [*terms, CostTerm("Real dates and lives", rest, "the plan costs real dates, with one life for each part")]


def has_review(total: LineSaving) -> bool:
    return total.today != total.revised or abs(total.review.saving) >= NOTHING


def reconciliation(total: LineSaving, subject: str = "The intervals") -> str:
    """The two parts of the saving, and why the first is not the review's figure."""
    if not has_review(total):
        return split_sentence(total)
    review, main = total.review.saving, max(_against_review(total), key=lambda term: abs(term.amount))
    intervals = f"{subject} {effect(total.from_intervals)} a year"
    if abs(review) < NOTHING:
        intervals += " (the Review finds no saving on today's tasks)"
    elif format_estimate(review) == format_estimate(total.from_intervals):
        intervals += ", as in the Review"
    else:
        intervals += f", not the Review's {format_estimate(review)}, mainly because {main.why}"
    return f"{intervals}; {GROUPING} {effect(total.from_grouping)}."


def term_table(total: LineSaving) -> TableSpec[CostTerm]:
    rows, intervals, whole = [], round(total.from_intervals), round(total.per_year)
    if has_review(total):
        rows.append(CostTerm("The Review's saving", round(total.review.saving), "on today's tasks, with no calendar"))
        rows += (term for term in _against_review(total) if term.amount)
        rows.append(CostTerm("Saving from the intervals", intervals, is_sum=True))
    timing = round(total.revised.work + total.revised.failures - total.plan.work - total.plan.failures)
    rows += [
        CostTerm("Grouping: fewer, shorter or cheaper stops", whole - intervals - timing, "in the cost of stops"),
        CostTerm("Timing: jobs before or after they are due", timing, "in work and failures"),
        CostTerm("The plan's saving", whole, is_sum=True),
    ]
    return _table("Terms of the saving", "Where the saving comes from", "¤/year", rows)


def cost_table(view: "PlanView") -> TableSpec[CostTerm]:
    costs, saving = view.costs, view.saving
    rows = [
        CostTerm("Spares and other fixed costs of the jobs", costs.spares),
        CostTerm("Labour of the jobs", costs.labour, "the rounds are not in it"),
        CostTerm("Stops", costs.stops),
        CostTerm("Expected failures, up to each task's last job", costs.failures),
        CostTerm("Work and failures owed at the horizon", costs.closing),
        CostTerm("Horizon cost, which the search minimises", costs.total, "an edit's cost is a change in this", True),
    ]
    if saving:
        years, yearly = saving.days / DAYS_PER_YEAR, saving.total.plan.total
        beside = [
            CostTerm("Rounds", saving.rounds * years, "their spares, labour and failures"),
            CostTerm("Tasks that run to failure", saving.run_to_failure * years, "at their long-run rates"),
            CostTerm(
                "Skipped and missed jobs, as if done", saving.undone_cost * years, "leaving work out is no saving"
            ),
        ]
        rest = yearly * years - costs.total - sum(term.amount for term in beside)
        beside += [
            CostTerm(
                "Ages at the start and at the horizon",
                rest,
                "the ages at the start are credited as those at the horizon are charged, both with a share of a stop",
            ),
            CostTerm(f"From {horizon_words([saving])} to a year", yearly * (1 - years)),
        ]
        rows += [*(term for term in beside if round(term.amount)), CostTerm("Cost per year", yearly, is_sum=True)]
    return _table("Cost of the plan", "What the plan costs", "¤", rows)


def _table(title: str, heading: str, unit: str, rows: list[CostTerm]) -> TableSpec[CostTerm]:
    def tone(term: CostTerm) -> Tone | None:
        return "accent" if term.is_sum else None

    def tip(term: CostTerm) -> str:
        return f"{term.name}: {term.why}." if term.why else term.name

    columns: list[ColumnSpec[CostTerm]] = [
        ColumnSpec(heading, lambda term: term.name, width=3, key="term", stretch=True, tone=tone, tip=tip),
        ColumnSpec(f"Amount ({unit})", lambda term: term.amount, WHOLE, key="amount", tone=tone),
    ]
    return TableSpec(title, columns, rows)
