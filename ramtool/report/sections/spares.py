"""The spares that the schedule and the failures take."""

from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.schedule.spares import STOCK_NOTE, cost_chart, spares_sentence, spares_table
from ramtool.report.line_data import LineReportData


def spares(data: LineReportData) -> Section | None:
    if not (data.spares and data.spares.parts):
        return None
    blocks: list[Block] = [
        Text(spares_sentence(data.spares)),
        Charts([cost_chart(data.spares)], height=140),
        spares_table(data.spares),
        Text(STOCK_NOTE, "note"),
    ]
    return Section("Study: spares for the schedule", blocks)
