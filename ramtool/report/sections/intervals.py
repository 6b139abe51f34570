"""The revised intervals of today's tasks, with their evidence."""

from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.review.intervals import interval_table, task_chart
from ramtool.presentation.review.positions import position_table
from ramtool.report.line_data import LineReportData

CURVES_DRAWN = 6
# For each line of a report on several.
ROWS_SHOWN = 25


def intervals(data: LineReportData) -> Section | None:
    if not data.savings.tasks:
        return None
    table = interval_table(data.tasks, None if data.alone else ROWS_SHOWN)
    judged = [task for task in table.rows if task.review.revision.confidence != TOO_LITTLE_DATA]
    blocks: list[Block] = [
        Text(data.savings.task_sentence, "lead"),
        Text(
            "Each revised interval minimises the task's unit expected cost (UEC), averaged over the uncertainty of its "
            "parts' fitted lives. The curves are those of the tasks that could save most."
        ),
    ]
    if data.line_savings.overruled:
        words = "Some planned intervals differ from the revised ones. The savings and the plans use the planned ones."
        blocks.append(Text(words, heading="The analyst's decisions."))
    curves = [chart for task in judged[:CURVES_DRAWN] if (chart := task_chart(task))]
    blocks += [Charts(curves, across=2, height=150), table, position_table(data.review)]
    return Section("Revised intervals", blocks)
