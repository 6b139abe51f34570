"""How well the life models predicted the last of the records. It is of the whole fleet, so a report has it once."""

from ramtool.presentation import backtest as shown
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.services.backtest import current_backtest
from ramtool.services.project import Project

_TITLE = "Back-test"
_FEWEST_ROWS, _MOST_ROWS = 10, 30


def backtest(project: Project) -> Section:
    found = current_backtest(project)
    if found.skipped:
        return Section(_TITLE, [Text(shown.skipped_sentence(found))])
    rows = min(max(len(found.failed_parts), _FEWEST_ROWS), _MOST_ROWS)
    blocks: list[Block] = [
        Text(shown.total_sentence(found), "lead"),
        Text(f"{shown.parts_sentence(found)} {shown.consequence_sentence(usual=True)}"),
        Charts([shown.month_chart(found), shown.part_chart(found)], across=2),
        *(Text(sentence, "note") for sentence in (shown.METHOD, *shown.notices(found))),
        shown.part_table(found, project.fleet().parts, rows),
        shown.month_table(found, limit=0),
    ]
    return Section(_TITLE, blocks)
