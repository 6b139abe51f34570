"""A document as an A4 PDF, with page numbers, bookmarks and repeated table headers."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from ramtool import __version__
from ramtool.core.progress import Progress
from ramtool.report.document import Block, Charts, Document, Figures, Table, Text
from ramtool.report.drawing import ACCENT, BOLD, FONT, INK, MUTED, RULE, TINT, draw, load_fonts, shortened

_MARGIN, _FRAME_PADDING, _CELL_PADDING, _CELL_SIZE = 40, 6, 3, 7.0
WIDTH = A4[0] - 2 * (_MARGIN + _FRAME_PADDING)
_ROOM_FOR_A_SECTION = 300
# A row cannot break across pages, so it must stay shorter than one.
_LONGEST_REMARK, _LETTERS_PER_POINT = 3000, 10


def _style(size: float, **details: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "", **{"fontName": FONT, "fontSize": size, "leading": 1.3 * size, "textColor": INK, **details}
    )


_STYLES = {
    "title": _style(19, fontName=BOLD, textColor=ACCENT, spaceAfter=3),
    "section": _style(14, fontName=BOLD, textColor=ACCENT, spaceAfter=7),
    "caption": _style(8.5, fontName=BOLD, spaceBefore=9, spaceAfter=3),
    "lead": _style(10.5, fontName=BOLD, spaceBefore=7, spaceAfter=6, keepWithNext=True),
    "body": _style(8.5, spaceAfter=5),
    "item": _style(8.5, spaceAfter=3, leftIndent=10, bulletFontName=FONT, bulletFontSize=8.5),
    "note": _style(7.5, textColor=MUTED, spaceBefore=3, spaceAfter=5),
    "cell": _style(_CELL_SIZE),
    "header": _style(_CELL_SIZE, fontName=BOLD),
    "right header": _style(_CELL_SIZE, fontName=BOLD, alignment=2),
    "remark": _style(6.7, textColor=MUTED),
    "figure": _style(15, fontName=BOLD),
}


def write_pdf(document: Document, path: Path, progress: Progress) -> None:
    load_fonts()
    story: list[Any] = [_paragraph(document.title, "title"), _paragraph(document.byline, "note"), platypus.Spacer(0, 8)]
    for index, section in enumerate(document.sections):
        progress.check()
        if index and (section.own_pages or document.sections[index - 1].own_pages):
            story.append(platypus.PageBreak())
        elif index:
            story += [platypus.CondPageBreak(_ROOM_FOR_A_SECTION), platypus.Spacer(0, 12)]
        story += [_Bookmark(section.heading, index), _paragraph(section.heading, "section")]
        story += [flowable for block in section.printed_blocks for flowable in _flowables(block)]

    def footer(canvas: Canvas, _: object) -> None:
        progress.check()
        progress.report(f"setting page {canvas.getPageNumber()}")
        canvas.setFont(FONT, 7)
        canvas.setFillColor(MUTED)
        left = _MARGIN + _FRAME_PADDING
        canvas.drawString(left, 24, shortened(f"{document.title} · {document.byline}", WIDTH - 60, 7))
        canvas.drawRightString(left + WIDTH, 24, f"Page {canvas.getPageNumber()}")

    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    details: dict[str, Any] = {"title": document.title, "author": "", "creator": f"ramtool {__version__}", **margins}
    template = platypus.SimpleDocTemplate(str(path), pagesize=A4, initialFontName=FONT, **details)
    template.build(story, onFirstPage=footer, onLaterPages=footer)


class _Bookmark(platypus.Spacer):
    def __init__(self, title: str, index: int) -> None:
        super().__init__(0, 0)
        self._title, self._key = title, f"section{index}"

    def draw(self) -> None:
        self.canv.bookmarkPage(self._key)
        self.canv.addOutlineEntry(self._title, self._key)


def _paragraph(text: str, style: str, heading: str = "") -> platypus.Paragraph:
    lead_in = f"<b>{escape(heading)}</b> " if heading else ""
    return platypus.Paragraph(lead_in + escape(text), _STYLES[style], bulletText="•" if style == "item" else None)


def _flowables(block: Block) -> Iterator[Any]:
    if isinstance(block, Text):
        yield _paragraph(block.words, block.role, block.heading)
    elif isinstance(block, Figures):
        yield _figures(block)
    elif isinstance(block, Charts):
        yield from _charts(block)
    else:
        # The caption needs room for the header and a row or two beneath it.
        yield from (platypus.CondPageBreak(95), _paragraph(block.caption, "caption"), _table(block))


def _figures(block: Figures) -> platypus.Table:
    cells = [
        [_paragraph(title, "remark"), _paragraph(figure, "figure"), _paragraph(remark, "remark")]
        for title, figure, remark in block.items
    ]
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), TINT),
        ("LINEAFTER", (0, 0), (-2, -1), 5, "white"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 8) for side in ("LEFT", "TOP", "BOTTOM")),
    ]
    return platypus.Table([cells], [WIDTH / len(cells)] * len(cells), style=style, spaceBefore=3, spaceAfter=9)


def _charts(block: Charts) -> Iterator[platypus.Table]:
    width = WIDTH / block.across
    flush: list[Any] = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT")]
    for first in range(0, len(block.charts), block.across):
        row = [draw(chart, width, block.height) for chart in block.charts[first : first + block.across]]
        yield platypus.Table([row], [width] * len(row), style=flush, hAlign="LEFT", spaceBefore=5)


def _table(block: Table[Any]) -> platypus.LongTable:
    columns = block.printed_columns
    rows = block.printed_rows()
    widths = _widths([column.width for column in columns], [cells for cells, _ in rows])
    data: list[list[Any]] = [
        [_paragraph(each.title, "right header" if each.style.right else "header") for each in columns]
    ]
    everything = ((0, 0), (-1, -1))
    style: list[Any] = [
        ("FONT", *everything, FONT, _CELL_SIZE, 1.3 * _CELL_SIZE),
        ("TEXTCOLOR", *everything, INK),
        ("VALIGN", *everything, "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("BACKGROUND", (0, 0), (-1, 0), TINT),
        *((f"{side}PADDING", *everything, _CELL_PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everything, 2) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (at, 0), (at, -1), "RIGHT") for at, column in enumerate(columns) if column.style.right),
        *(("LEFTPADDING", (at, 0), (at, -1), 8) for at in range(1, len(columns)) if _follows_figures(block, at)),
    ]
    for cells, remark in rows:
        data.append([_cell(text, width) for text, width in zip(cells, widths, strict=True)])
        if remark:
            at = len(data)
            data.append([_paragraph(_cut(remark, _LONGEST_REMARK), "remark"), *[""] * (len(columns) - 1)])
            style += [
                ("SPAN", (0, at), (-1, at)),
                ("NOSPLIT", (0, at - 1), (-1, at)),
                ("TOPPADDING", (0, at), (-1, at), 0),
            ]
        style.append(("LINEBELOW", (0, len(data) - 1), (-1, len(data) - 1), 0.3, RULE))
    return platypus.LongTable(data, widths, style=style, repeatRows=1, spaceAfter=6)


def _widths(shares: list[float], rows: list[list[str]]) -> list[float]:
    """By their shares; but the widest column gives way where a long name would otherwise be broken in two."""
    widths = [WIDTH * share / sum(shares) for share in shares]
    widest = widths.index(max(widths))
    for at, cells in enumerate(zip(*rows, strict=True)):
        words = {word for cell in cells for word in cell.split()}
        needed = max((stringWidth(word, FONT, _CELL_SIZE) for word in words), default=0) + 9 + _CELL_PADDING
        extra = max(0.0, min(needed - widths[at], widths[widest] - WIDTH / 6))
        widths[at] += extra
        widths[widest] -= extra
    return widths


def _follows_figures(block: Table[Any], at: int) -> bool:
    return block.printed_columns[at - 1].style.right and not block.printed_columns[at].style.right


def _cell(text: str, width: float) -> str | platypus.Paragraph:
    """A plain string is set many times faster, but does not wrap."""
    fits = "\n" not in text and stringWidth(text, FONT, _CELL_SIZE) <= width - 8 - _CELL_PADDING
    return text if fits else _paragraph(_cut(text, round(_LETTERS_PER_POINT * width)), "cell")


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
