"""The review of today's plan: the five questions, and the parts that deserve a task."""

from typing import Any

from ramtool.core.colours import BLUE
from ramtool.core.formatting import pluralise
from ramtool.policies import interval_audit
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.review.answers import five_answers
from ramtool.presentation.tables import AMOUNT, NUMBER, WHOLE, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.services.review.results import UncoveredPart
from ramtool.services.review.settings import ReviewDisplay

_PARTS_SHOWN = 20


def review(facts: LineReportData) -> Section:
    class_width = facts.project.settings(ReviewDisplay).class_width
    revisions, comparison = [task.revision for task in facts.review.tasks], facts.comparison
    scheduled = comparison.totals if comparison else None
    tallies = {
        "Chance that a part reaches today's interval": ("Reliability", interval_audit.risk_at_replacement(revisions)),
        "Best age less today's interval": ("Hours", interval_audit.optimum_deviations(revisions, class_width)),
        "Mean life less today's interval": ("Hours", interval_audit.mean_life_deviations(revisions, class_width)),
    }
    rows = [(title, *pair) for title, (_, of) in tallies.items() for pair in zip(of.labels, of.counts, strict=True)]
    columns: list[ColumnSpec[Any]] = [
        ColumnSpec("Measure", lambda row: row[0]),
        ColumnSpec("Class", lambda row: row[1]),
        ColumnSpec("Positions", lambda row: row[2], NUMBER),
    ]
    blocks: list[Block] = [
        *(
            Text(f"{each.verdict}. {each.figures}", heading=each.question)
            for each in five_answers(facts.review, scheduled)
        ),
        Charts([_tally_chart(title, axis, tally) for title, (axis, tally) in tallies.items()], height=135),
        TableSpec("Review classes", columns, rows, limit=0),
        _uncovered_table(facts),
    ]
    return Section("Review of today's plan", blocks)


def _uncovered_table(facts: LineReportData) -> TableSpec[UncoveredPart]:
    columns: list[ColumnSpec[UncoveredPart]] = [
        ColumnSpec("Serial", lambda part: part.serial),
        ColumnSpec("Position", lambda part: part.outcome.position, width=3),
        ColumnSpec("Part", lambda part: part.outcome.name, width=3),
        ColumnSpec("Best age (h)", lambda part: part.outcome.optimum, AMOUNT),
        ColumnSpec("Saving per year", lambda part: part.saving_per_year, WHOLE),
    ]
    return TableSpec("Parts that deserve a task", columns, facts.review.uncovered, limit=_PARTS_SHOWN)


def _tally_chart(title: str, axis: str, tally: interval_audit.PositionCounts) -> Chart:
    places = range(len(tally.labels))
    title += f" (too little data for {pluralise(tally.unknown, 'more position')})" if tally.unknown else ""
    series = [Series("bars", places, tally.counts, BLUE, width=0.7)]
    return Chart(title, axis, "Positions", series, (-0.5, len(places) - 0.5), x_ticks=list(enumerate(tally.labels)))
