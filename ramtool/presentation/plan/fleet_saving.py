"""What the Overview and the report's first page lead with: the plans' saving or, before any plan, the review's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ramtool.core.formatting import format_list, pluralise
from ramtool.presentation.plan.saving_sentences import (
    HABIT,
    all_lines,
    failures_sentence,
    saving_figures,
    saving_sentence,
)
from ramtool.presentation.plan.saving_terms import has_review, reconciliation
from ramtool.presentation.review.savings import Figure, Savings
from ramtool.services.plan.saving_records import PlanSaving

if TYPE_CHECKING:
    from ramtool.services.plan.view import PlanSummary, PlanView

REVIEW_ALONE = "This figure is the review's alone: it knows no calendar, and no stop that jobs share."


def leading_plans(plans: Iterable["PlanSummary"]) -> dict[str, "PlanSummary"]:
    """By site: the plan in force, else the draft."""
    plans = list(plans)
    return {plan.site: plan for state in ("draft", "in force") for plan in plans if plan.state == state}


def line_reconciliation(plans: Iterable["PlanSummary"], line: str) -> str:
    """Of the Review's figure for a line with its share of the plan's. Empty unless that plan is up to date."""
    savings = (plan.saving for plan in leading_plans(plans).values() if plan.saving and not plan.changed)
    own = next((own for saving in savings for own in saving.lines if own.line == line), None)
    if own is None or not has_review(own):
        return ""
    return reconciliation(own, "In this line's plan, the intervals")


@dataclass(frozen=True)
class FleetSaving:
    # At most one of each site.
    plans: Sequence["PlanSummary | PlanView"]
    review: Savings

    @property
    def savings(self) -> list[PlanSaving]:
        return [plan.saving for plan in self.plans if plan.saving]

    @property
    def headline(self) -> str:
        if not (savings := self.savings):
            return self.review.headline
        return f"{saving_sentence(savings, self._subject)} {self._unplanned}".strip()

    @property
    def candidates(self) -> str:
        """What the review's headline says of them, where the plans' has taken its place."""
        return self.review.further_saving if self.savings else ""

    @property
    def figures(self) -> list[Figure]:
        return saving_figures(self.savings) if self.savings else self.review.task_figures

    @property
    def against_review(self) -> str:
        """What the headline's saving is made of, and how it stands to the review's figure."""
        if self.savings:
            total = all_lines(self.savings)
            return " ".join(filter(None, (reconciliation(total), failures_sentence(total), HABIT)))
        return REVIEW_ALONE if self.review.tasks or self.review.new_tasks_planned else ""

    @property
    def _subject(self) -> str:
        from ramtool.presentation.plan.sentences import site_name

        plans = [plan for plan in self.plans if plan.saving]
        drafts, stale = sum(plan.state == "draft" for plan in plans), sum(bool(plan.changed) for plan in plans)
        invalid = sum(not plan.valid for plan in plans)
        if len(plans) > 1:
            counts = {"draft" + "s" * (drafts > 1): drafts, "out of date": stale, "with a broken rule": invalid}
            remarks = ", ".join(f"{count:,} {words}" for words, count in counts.items() if count)
            return f"The plans of {len(plans):,} sites" + f" ({remarks})" * bool(remarks)
        (saving,) = self.savings
        name = site_name(saving.site, [line.line for line in saving.lines])
        faults = format_list(["is out of date"] * stale + ["breaks a rule"] * invalid)
        return f"The {'draft plan' if drafts else 'plan in force'} for {name}" + f", which {faults}," * bool(faults)

    @property
    def _unplanned(self) -> str:
        planned = {line.line for saving in self.savings for line in saving.lines}
        if not (others := [each for each in self.review.summaries if each.tasks and each.line not in planned]):
            return ""
        one = len(others) == 1
        return f"Line {others[0].line} has no plan." if one else f"{pluralise(len(others), 'other line')} have no plan."
