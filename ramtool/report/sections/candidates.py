"""The parts that no task replaces today, and the tasks that have been proposed for them."""

from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.review.candidates import CandidateRow, candidate_rows, candidate_table, proposal_table
from ramtool.report.line_data import LineReportData
from ramtool.report.sections.intervals import CURVES_DRAWN, ROWS_SHOWN


def candidates(data: LineReportData) -> Section | None:
    if not (rows := candidate_rows(data.review, data.tasks)):
        return None
    savings = data.savings
    blocks: list[Block] = [
        Text(savings.candidate_sentence, "lead"),
        Text(
            "A candidate is a part that no task replaces, so today it runs to failure. It has a best age only if it "
            "wears out, and a failure costs enough more than a planned replacement. Cf is the whole cost of one "
            "failure: the replacement, plus the failure cost, such as lost production. A candidate is planned only "
            "once the analyst has accepted it or given it an interval. The curves show the unit expected cost (UEC): "
            "what planned replacements and failures together cost per hour."
        ),
    ]
    if savings.new_tasks_planned:
        blocks += [Text(savings.proposal_sentence, heading="The analyst's decisions."), proposal_table(rows)]
    drawn = [row for row in rows if row.interval] + [row for row in rows if row.revision.interval and not row.interval]
    curves = [chart for row in _one_of_each(drawn)[:CURVES_DRAWN] if (chart := row.chart)]
    # Beside today's tasks, the many candidates that are best left alone would crowd the report.
    limit = None if data.alone and not savings.tasks else ROWS_SHOWN
    blocks += [Charts(curves, across=2, height=150), candidate_table(rows, limit)]
    return Section("Candidates for a task", blocks)


def _one_of_each(rows: list[CandidateRow]) -> list[CandidateRow]:
    """A part has the same curve in each of its positions, unless its life or its costs differ."""
    first: dict[object, CandidateRow] = {}
    for row in rows:
        first.setdefault((row.interval, *((part.part, part.group, part.costs) for part in row.revision.parts)), row)
    return list(first.values())
