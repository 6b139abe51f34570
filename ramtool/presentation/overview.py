"""A project at a glance: what it holds, and what its plans, revised intervals and new tasks would save."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ramtool.core.formatting import format_list, pluralise
from ramtool.domain.records import Finding
from ramtool.history.backtest.results import Backtest
from ramtool.history.flaws.results import Flaw
from ramtool.history.results import Analysis
from ramtool.lifetime.fitting import EARLY, RANDOM, WEAR_OUT
from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.presentation.certainty import backtest_figure, record_check_figure
from ramtool.presentation.plan.fleet_saving import FleetSaving, leading_plans
from ramtool.presentation.plan.saving_sentences import certainty, saving_sentence
from ramtool.presentation.review.cautions import cautions
from ramtool.presentation.review.changes import changes_sentence
from ramtool.presentation.review.savings import Figure, LineSavings, Savings
from ramtool.services.analysis import ANALYSIS
from ramtool.services.backtest import BACKTEST
from ramtool.services.findings import project_findings
from ramtool.services.importing.checking import checks_are_current
from ramtool.services.plan.sites import sites
from ramtool.services.project import Project
from ramtool.services.review.changes import ReviewChanges, saved_changes
from ramtool.services.review.results import REVIEW_SUMMARY, ReviewSummary
from ramtool.store.plans import plan_keys

if TYPE_CHECKING:
    from ramtool.services.plan.view import PlanSummary

_FIGURES = 5
_PATTERNS = {
    WEAR_OUT: "wearing out",
    RANDOM: "failing at random",
    EARLY: "failing early",
    TOO_LITTLE_DATA: "with too little data",
}


@dataclass(frozen=True)
class RecordCounts:
    lines: int
    installations: int
    parts: int
    positions: int
    tasks: int
    events: int


@dataclass(frozen=True)
class LivesSummary:
    parts: int
    # Parts by the failure pattern of their group with most failures.
    patterns: dict[str, int]
    never_failed: int
    # Parts with more than one group.
    split: int
    # Parts whose records hold no life, as when they were only repaired or inspected.
    without_lives: int

    @classmethod
    def of(cls, analysis: Analysis) -> "LivesSummary":
        parts = [part for part in analysis.parts.values() if part.groups]
        patterns = Counter(max(part.groups, key=lambda group: group.failures).pattern for part in parts)
        never_failed, split = sum(not part.failures for part in parts), sum(len(part.groups) > 1 for part in parts)
        return cls(len(parts), dict(patterns), never_failed, split, len(analysis.parts) - len(parts))


@dataclass(frozen=True)
class Overview:
    counts: RecordCounts
    # Of the lines that have been reviewed.
    savings: Savings
    # Lines with no review.
    unreviewed: int
    # What has changed since any review was made.
    changed_since: tuple[str, ...]
    findings: tuple[Finding, ...]
    lives: LivesSummary | None
    # The records as they are now have been checked and analysed.
    checked: bool
    flaws: tuple[Flaw, ...]
    backtest: Backtest | None
    # Of each reviewed line.
    changes: tuple[ReviewChanges, ...]
    # The drafts and the plans in force.
    plans: tuple["PlanSummary", ...] = ()

    @property
    def fleet_saving(self) -> FleetSaving:
        return FleetSaving(list(leading_plans(self.plans).values()), self.savings)

    @property
    def summaries(self) -> list[ReviewSummary]:
        return self.savings.summaries

    def summaries_of(self, line: str | None) -> list[ReviewSummary]:
        """Of one line, or of all."""
        return [summary for summary in self.summaries if line in (None, summary.line)]

    @property
    def headline(self) -> str:
        if self.summaries or self.fleet_saving.savings:
            return self.fleet_saving.headline
        counts = self.counts
        return (
            f"The project holds {pluralise(counts.events, 'event')} of {pluralise(counts.parts, 'part')} "
            f"on {pluralise(counts.installations, 'installation')}, and has not been reviewed yet."
        )

    @property
    def figures(self) -> list[Figure]:
        counts, savings = self.counts, self.savings
        installations, positions = (
            pluralise(counts.installations, "installation"),
            pluralise(counts.positions, "position"),
        )
        lines = ("Lines", f"{counts.lines:,}", f"{installations}, {pluralise(counts.tasks, 'task')}")
        parts = ("Parts", f"{counts.parts:,}", f"in {positions}" if counts.positions else "")
        events = ("Events", f"{counts.events:,}", "failures and planned work")
        of_candidates = savings.candidate_figures
        checks = [record_check_figure(self.flaws)] if self.summaries else []
        checks += [backtest_figure(self.backtest)] if self.summaries and self.backtest else []
        if self.fleet_saving.savings:
            savings_first = self.fleet_saving.figures
        else:
            savings_first = [*savings.task_figures, *of_candidates[:1]] if savings.tasks else of_candidates
        return [*savings_first, *checks, lines, parts, events][:_FIGURES]

    @property
    def changes_sentence(self) -> str:
        return changes_sentence(self.changes)

    @property
    def most_changed_line(self) -> str:
        return max(self.changes, key=lambda each: (len(each.overtaken), len(each.advice), len(each.fits))).line

    @property
    def size_words(self) -> str:
        counts = self.counts
        return f"{pluralise(counts.events, 'event')} on {pluralise(counts.installations, 'installation')}"

    @property
    def notices(self) -> list[str]:
        planned = self.fleet_saving.savings
        found = [*(certainty(planned) if planned else ()), *filter(None, [self.fleet_saving.candidates])]
        found += *cautions(self.savings), *self.savings.assumptions
        leading = leading_plans(self.plans)
        found[:0] = [
            saving_sentence([draft.saving], f"The draft that is to replace the plan in force{_of(draft.site)}")
            for draft in self.plans
            if draft.saving and leading[draft.site] is not draft
        ]
        if self.summaries and self.unreviewed:
            found.insert(0, f"These figures leave out {pluralise(self.unreviewed, 'line')} not yet reviewed.")
        return found

    @property
    def findings_sentence(self) -> str:
        if self.findings:
            return f"{pluralise(len(self.findings), 'finding')} in the records."
        return (
            "The checks found nothing to question in the records."
            if self.checked
            else "None so far. Analysing checks the records in full."
        )

    @property
    def lives_sentences(self) -> list[str]:
        """What the records say of the parts."""
        if not (lives := self.lives):
            return []
        never = f" ({lives.never_failed:,} with no failure)" if lives.never_failed else ""
        kinds = [f"{amount:,} {words}" for name, words in _PATTERNS.items() if (amount := lives.patterns.get(name))]
        found = [f"Of {pluralise(lives.parts, 'part')} with lives: {format_list(kinds)}{never}."] if kinds else []
        if lives.without_lives:
            found.append(
                f"The records give no life for {pluralise(lives.without_lives, 'part')}: only a replacement, or the "
                "commissioning date, starts one."
            )
        if lives.split:
            found.append(
                f"The life of {pluralise(lives.split, 'part')} depends on where it is fitted or how it is used."
            )
        return found


def read_results(project: Project) -> None:
    """Have the project decode the largest results that `overview` needs, which it then keeps."""
    project.result(ANALYSIS)
    _plans(project)
    for line in project.fleet().lines:
        project.result(REVIEW_SUMMARY, line)


def overview(project: Project) -> Overview:
    """Reads only what is saved; it computes nothing."""
    fleet = project.fleet()
    lines = fleet.lines
    saved = [result for line in lines if (result := project.result(REVIEW_SUMMARY, line))]
    sizes = (fleet.lines, fleet.installations, fleet.parts, fleet.bom, fleet.tasks)
    analysed, backtest = project.result(ANALYSIS), project.result(BACKTEST)
    return Overview(
        RecordCounts(*map(len, sizes), events=project.count("events")),  # type: ignore[misc]
        Savings(tuple(LineSavings.saved(project, result.value) for result in saved)),
        len(lines) - len(saved),
        tuple(dict.fromkeys(topic for result in (*saved, analysed) if result for topic in result.changed)),
        tuple(project_findings(project)),
        LivesSummary.of(analysed.value) if analysed else None,
        bool(analysed) and checks_are_current(project),
        analysed.value.flaws if analysed else (),
        backtest.value if backtest else None,
        tuple(saved_changes(project, result.value.line) for result in saved),
        _plans(project),
    )


def _plans(project: Project) -> tuple["PlanSummary", ...]:
    """A project with no plan, as at the first start, does not wait for their code."""
    with project.reading() as connection:
        if not plan_keys(connection):
            return ()
    from ramtool.services.plan.summaries import plan_summaries

    known = sites(project.fleet())
    return tuple(plan for plan in plan_summaries(project) if plan.state != "superseded" and plan.site in known)


def _of(site: str) -> str:
    return site and f" for {site}"
