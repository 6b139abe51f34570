"""Prints what `presentation` describes: a result's sentences, figures and tables."""

from typing import Any

from ramtool.cli.output import print_aligned, print_text, printable
from ramtool.presentation.document import Block, Charts, Figures, Text
from ramtool.presentation.tables import TableSpec


def print_blocks(*blocks: Block) -> None:
    """A result's sentences, figures and tables, with an empty line between them. Charts are left out."""
    for index, block in enumerate(block for block in blocks if not isinstance(block, Charts)):
        if index:
            print()
        if isinstance(block, Text):
            print_text(f"{block.heading} {block.words}".strip())
        elif isinstance(block, Figures):
            for title, figure, remark in block.items:
                print_text(f"{title}: {figure}" + (f" ({remark})" if remark else ""))
        else:
            print_spec(block)


def print_spec(table: TableSpec[Any]) -> None:
    """All rows of a table's printed columns, with its remark as the last."""
    columns = [*table.printed_columns, *([table.remark] if table.remark else [])]
    rows = [[printable(column.text(row)) for column in columns] for row in table.rows]
    print_aligned([printable(column.heading) for column in columns], rows, [column.style.right for column in columns])
