"""A project at a glance: what it holds, and what revising its intervals would save."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ramtool.core.formatting import counting_order, format_list, number, pluralise
from ramtool.domain.records import Finding
from ramtool.history.results import Analysis
from ramtool.lifetime.fitting import EARLY, RANDOM, WEAR_OUT
from ramtool.policies.revision import CONFIDENCES, RUN_TO_FAILURE, TOO_LITTLE_DATA
from ramtool.presentation.review.sentences import saving_sentence
from ramtool.services.analysis import ANALYSIS
from ramtool.services.findings import project_findings
from ramtool.services.importing.checking import checks_are_current
from ramtool.services.project import Project
from ramtool.services.review.costs import lines_with_tasks
from ramtool.services.review.results import REVIEW_SUMMARY, TOP_CHANGES, ReviewSummary, TaskChange

_PATTERNS = {
    WEAR_OUT: "wearing out",
    RANDOM: "failing at random",
    EARLY: "failing early",
    TOO_LITTLE_DATA: "with too little data",
}


@dataclass(frozen=True)
class Holdings:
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

    @classmethod
    def of(cls, analysis: Analysis) -> "LivesSummary":
        parts = [part for part in analysis.parts.values() if part.groups]
        patterns = Counter(max(part.groups, key=lambda group: group.failures).pattern for part in parts)
        never_failed, split = sum(not part.failures for part in parts), sum(len(part.groups) > 1 for part in parts)
        return cls(len(parts), dict(patterns), never_failed, split)


@dataclass(frozen=True)
class FleetChange:
    """One task changed in one direction, on every installation where the review says so. The best comes first."""

    changes: tuple[TaskChange, ...]

    @property
    def first(self) -> TaskChange:
        return self.changes[0]

    def on(self, line: str) -> TaskChange:
        """The change on that line if there is one, else the best."""
        return next((change for change in self.changes if change.line == line), self.first)

    @cached_property
    def revised(self) -> str:
        """The new interval in hours, or the range of them."""
        intervals = sorted({change.revised for change in self.changes if change.revised is not None})
        return "–".join(dict.fromkeys(map(number, (*intervals[:1], *intervals[-1:])))) or RUN_TO_FAILURE

    @cached_property
    def lines(self) -> list[str]:
        return sorted({change.line for change in self.changes}, key=counting_order)

    @property
    def saving_per_year(self) -> float:
        return sum(change.saving_per_year for change in self.changes)

    @property
    def confidence(self) -> str:
        return max((change.confidence for change in self.changes), key=CONFIDENCES.index)


@dataclass(frozen=True)
class Overview:
    holdings: Holdings
    # Of the lines that have been reviewed.
    summaries: tuple[ReviewSummary, ...]
    # Lines that have tasks and no review.
    unreviewed: int
    # What has changed since any review was made.
    changed_since: tuple[str, ...]
    findings: tuple[Finding, ...]
    lives: LivesSummary | None
    # The records as they are now have been checked and analysed.
    checked: bool

    @property
    def saving_per_year(self) -> float:
        return sum(summary.saving_per_year for summary in self.summaries)

    @property
    def cost_per_year(self) -> float:
        return sum(summary.cost_per_year for summary in self.summaries)

    @property
    def tasks(self) -> int:
        return sum(summary.tasks for summary in self.summaries)

    @property
    def changed(self) -> int:
        return sum(summary.changed for summary in self.summaries)

    def saving_of(self, confidence: str) -> float:
        return sum(summary.savings.get(confidence, 0.0) for summary in self.summaries)

    @property
    def headline(self) -> str:
        held = self.holdings
        if not self.tasks:
            return (
                f"The project holds {pluralise(held.events, 'event')} of {pluralise(held.parts, 'part')} "
                f"on {pluralise(held.installations, 'installation')}, and "
                + ("has not been reviewed yet." if self.unreviewed else "no tasks to review.")
            )
        where = f"on line {self.summaries[0].line}" if len(self.summaries) == 1 else f"on {len(self.summaries):,} lines"
        return saving_sentence(self.saving_per_year, self.cost_per_year, self.changed, where)

    @property
    def notices(self) -> list[str]:
        lines = Counter(text for summary in self.summaries for text in summary.assumptions)
        found = [
            text if lines[text] > 1 or len(self.summaries) == 1 else f"Line {summary.line}: {text}"
            for summary in self.summaries
            for text in summary.assumptions
        ]
        if self.summaries and self.unreviewed:
            found.insert(0, f"These figures leave out {pluralise(self.unreviewed, 'line')} not yet reviewed.")
        return list(dict.fromkeys(found))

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
        if not (lives := self.lives) or not lives.parts:
            return []
        never = f" ({lives.never_failed:,} with no failure)" if lives.never_failed else ""
        kinds = [f"{amount:,} {words}" for name, words in _PATTERNS.items() if (amount := lives.patterns.get(name))]
        found = [f"Of {pluralise(lives.parts, 'part')}: {format_list(kinds)}{never}."]
        if lives.split:
            found.append(
                f"The life of {pluralise(lives.split, 'part')} depends on where it is fitted or how it is used."
            )
        return found

    def top_changes(self, line: str | None = None) -> list[FleetChange]:
        """The changes worth most on one line, or on all."""
        return merged_changes(change for each in self.summaries if line in (None, each.line) for change in each.changes)


def overview(project: Project) -> Overview:
    """Reads only what is saved; it computes nothing."""
    fleet = project.fleet()
    lines = lines_with_tasks(fleet)
    saved = [result for line in lines if (result := project.result(REVIEW_SUMMARY, line))]
    sizes = (fleet.lines, fleet.installations, fleet.parts, fleet.bom, fleet.tasks)
    analysed = project.result(ANALYSIS)
    return Overview(
        Holdings(*map(len, sizes), events=project.count("events")),  # type: ignore[misc]
        tuple(result.value for result in saved),
        len(lines) - len(saved),
        tuple(dict.fromkeys(topic for result in (*saved, analysed) if result for topic in result.changed)),
        tuple(project_findings(project)),
        LivesSummary.of(analysed.value) if analysed else None,
        bool(analysed) and checks_are_current(project),
    )


def merged_changes(changes: Iterable[TaskChange]) -> list[FleetChange]:
    """The changes worth most, with those of one task in one direction taken together."""
    alike = defaultdict(list)
    for change in changes:
        if change.saving_per_year > 0:
            alike[change.task, change.revised and change.revised > change.current].append(change)
    merged = (FleetChange(tuple(sorted(same, key=lambda change: -change.saving_per_year))) for same in alike.values())
    return sorted(merged, key=lambda change: -change.saving_per_year)[:TOP_CHANGES]
