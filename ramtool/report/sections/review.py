"""The review of today's plan: the five questions, and today's intervals against the lives."""

from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.review.answers import five_answers
from ramtool.presentation.review.audit import class_table, classifications
from ramtool.report.line_data import LineReportData
from ramtool.services.review.settings import ReviewDisplay


def review(data: LineReportData) -> Section | None:
    if not data.savings.tasks:
        return None
    answers = five_answers(data.review, data.comparison.totals if data.comparison else None)
    classes = classifications(data.review, data.project.settings(ReviewDisplay).class_width)
    blocks: list[Block] = [
        *(Text(f"{each.verdict}. {each.figures}", heading=each.question) for each in answers),
        Charts([each.chart for each in classes], height=135),
        class_table(classes),
    ]
    return Section("Review of today's plan", blocks)
