"""A table of the PDF, whose header is repeated on each page."""

from collections.abc import Sequence
from typing import Any

from reportlab.platypus import LongTable, Paragraph

from ramtool.presentation.tables import TableSpec
from ramtool.report.drawing import INK, RULE, TINT
from ramtool.report.fonts import BOLD, FONT, runs, shortened, text_width
from ramtool.report.pdf_text import STYLES, paragraph

_PADDING, _GAP_AFTER_FIGURES = 3, 8
# A row cannot break across pages. It fits one even if wrapping doubles these numbers of lines.
_CELL_LINES, _REMARK_LINES = 22, 20


def pdf_table(block: TableSpec[Any], width: float) -> LongTable:
    columns, rows = block.printed_columns, block.printed_rows()
    cell_style = "roomy cell" if block.roomy else "cell"
    size = STYLES[cell_style].fontSize
    needed = [
        max(_longest_word([column.heading], STYLES["header"].fontSize, BOLD), _longest_word(cells, size, FONT))
        for column, cells in zip(columns, zip(*(cells for cells, _ in rows), strict=True), strict=True)
    ]
    widths = _widths([column.width for column in columns], needed, width)
    data: list[list[Any]] = [[paragraph(column.heading, "header", right=column.style.right) for column in columns]]
    style = _layout(block, size)
    for index, (cells, remark) in enumerate(rows):
        places = zip(cells, widths, columns, strict=True)
        data.append([_cell(text, room, cell_style, column.style.right) for text, room, column in places])
        if block.is_emphasised(index):
            whole_row = (0, len(data) - 1), (-1, len(data) - 1)
            style += [("FONT", *whole_row, BOLD, size, 1.3 * size), ("LINEABOVE", *whole_row, 0.6, INK)]
        if remark:
            at, words = len(data), shortened(remark, _REMARK_LINES * width, STYLES["remark"].fontSize)
            data.append([paragraph(words, "remark"), *[""] * (len(columns) - 1)])
            style += [
                ("SPAN", (0, at), (-1, at)),
                ("NOSPLIT", (0, at - 1), (-1, at)),
                ("TOPPADDING", (0, at), (-1, at), 0),
            ]
        style.append(("LINEBELOW", (0, len(data) - 1), (-1, len(data) - 1), 0.3, INK if block.row_height else RULE))
    # No row is left alone on a page, unless the last rows may be too high to move together.
    if len(data) > 3 and all(isinstance(cell, str) for row in data[-3:] for cell in row):
        style.append(("NOSPLIT", (0, len(data) - 3), (-1, len(data) - 1)))
    heights = [None, *[block.row_height] * (len(data) - 1)] if block.row_height else None
    return LongTable(data, widths, heights, style=style, repeatRows=1, spaceAfter=6)


def _layout(block: TableSpec[Any], size: float) -> list[Any]:
    everything, right = ((0, 0), (-1, -1)), [column.style.right for column in block.printed_columns]
    after_figures = [at for at in range(1, len(right)) if right[at - 1] and not right[at]]
    return [
        ("FONT", *everything, FONT, size, 1.3 * size),
        ("TEXTCOLOR", *everything, INK),
        ("VALIGN", *everything, "BOTTOM" if block.row_height else "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("BACKGROUND", (0, 0), (-1, 0), TINT),
        *((f"{side}PADDING", *everything, _PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everything, 2) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (at, 0), (at, -1), "RIGHT") for at in range(len(right)) if right[at]),
        *(("LEFTPADDING", (at, 0), (at, -1), _GAP_AFTER_FIGURES) for at in after_figures),
    ]


def _longest_word(texts: Sequence[str], size: float, font: str) -> float:
    words = {"", *" ".join(texts).split()}
    return max(text_width(word, size, font) for word in words) + _GAP_AFTER_FIGURES + _PADDING + 1


def _widths(shares: list[float], needed: list[float], whole: float) -> list[float]:
    """By their shares; but columns with room to spare give way where a heading or a figure would be broken in two."""
    widths = [whole * share / sum(shares) for share in shares]
    # One very long name must not take the room of the figures.
    needed = [min(need, width + whole / 8) for need, width in zip(needed, widths, strict=True)]
    spare = [max(0.0, width - need) for width, need in zip(widths, needed, strict=True)]
    left = sum(spare)
    # Those that lack least come first.
    for at in sorted(range(len(widths)), key=lambda at: needed[at] - widths[at]):
        extra = max(0.0, min(needed[at] - widths[at], left))
        widths[at], left = widths[at] + extra, left - extra
    taken = 1 - left / sum(spare) if any(spare) else 0.0
    return [width - taken * room for width, room in zip(widths, spare, strict=True)]


def _cell(text: str, width: float, style: str, right: bool) -> str | Paragraph:
    """A plain string is set many times faster, but has one line and one font."""
    room, size = width - _GAP_AFTER_FIGURES - _PADDING, STYLES[style].fontSize
    if text.isprintable() and all(font == FONT for font, _ in runs(text)) and text_width(text, size) <= room:
        return text
    return paragraph(shortened(text, _CELL_LINES * room, size), style, right=right)
