"""A document as an A4 PDF, with contents, page numbers and bookmarks."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from ramtool import __version__
from ramtool.core.formatting import format_list
from ramtool.core.progress import Progress
from ramtool.presentation.document import Block, Charts, Document, Figures, Text, one_line
from ramtool.report.drawing import INK, MUTED, TINT, draw
from ramtool.report.fonts import BOLD, FONT, load_fonts, runs, shortened, text_width, unreadable_scripts
from ramtool.report.pdf_table import pdf_table
from ramtool.report.pdf_text import STYLES, paragraph

_MARGIN, _FRAME_PADDING = 40, 6
_LEFT = _MARGIN + _FRAME_PADDING
_WIDTH = A4[0] - 2 * _LEFT
_ROOM_FOR_A_SECTION, _ROOM_FOR_A_TABLE = 300, 95
_CONTENTS_ACROSS, _SMALL = 3, 7


def write_pdf(document: Document, path: Path, progress: Progress) -> None:
    load_fonts()
    _Pages(document, path, progress).build(list(_story(document, progress)))


class _Pages(platypus.SimpleDocTemplate):
    """Each page's footer names its section, since a list that is handed out alone must say what it is."""

    def __init__(self, document: Document, path: Path, progress: Progress) -> None:
        margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
        details: dict[str, Any] = {
            "title": document.title,
            "author": "",
            "creator": f"ramtool {__version__}",
            **margins,
        }
        super().__init__(str(path), pagesize=A4, initialFontName=FONT, **details)
        self._document, self._progress, self._heading = document, progress, ""

    def afterFlowable(self, flowable: Any) -> None:
        if isinstance(flowable, _SectionStart):
            self._heading = flowable.heading

    def afterPage(self) -> None:
        self._progress.check()
        self._progress.report(f"Setting page {self.page}")
        canvas, document, end = self.canv, self._document, f" · Page {self.page}"
        canvas.setFillColor(MUTED)
        _write(canvas, _LEFT, 24, _fitted(f"{document.title} · {document.byline}", 0.58 * _WIDTH))
        place = _fitted(self._heading, 0.3 * _WIDTH) + end
        _write(canvas, _LEFT + _WIDTH - text_width(place, _SMALL), 24, place)


class _SectionStart(platypus.Spacer):
    """A bookmark. It also fills in its page number in the contents, which were set before that was known."""

    def __init__(self, heading: str, index: int) -> None:
        super().__init__(0, 0)
        self.heading, self._key = heading, f"section{index}"

    def draw(self) -> None:
        canvas = self.canv
        canvas.bookmarkPage(self._key)
        canvas.addOutlineEntry(one_line(self.heading), self._key)
        canvas.beginForm(self._key, -30, -3, 0, 10)
        canvas.setFont(FONT, _SMALL)
        canvas.drawRightString(0, 0, str(canvas.getPageNumber()))
        canvas.endForm()


class _ContentsEntry(platypus.Spacer):
    def __init__(self, words: str, index: int) -> None:
        super().__init__(_WIDTH / _CONTENTS_ACROSS - 24, 4)
        self._words, self._key = words, f"section{index}"

    def draw(self) -> None:
        canvas = self.canv
        canvas.setFillColor(INK)
        _write(canvas, 0, 0, _fitted(self._words, self.width - 18))
        canvas.linkRect("", self._key, (0, -2, self.width, 8), relative=1)
        canvas.translate(self.width, 0)
        canvas.doForm(self._key)


def _fitted(text: str, width: float) -> str:
    return shortened(one_line(text), width, _SMALL)


def _write(canvas: Canvas, x: float, y: float, text: str) -> None:
    line = canvas.beginText(x, y)
    for font, piece in runs(text):
        line.setFont(font, _SMALL)
        line.textOut(piece)
    canvas.drawText(line)


def _story(document: Document, progress: Progress) -> Iterator[Any]:
    yield from (paragraph(document.title, "title"), paragraph(document.byline, "note"))
    if scripts := unreadable_scripts(document.texts()):
        warning = f"It cannot set {format_list(scripts)}. The same document saved as a web page (.html) shows them."
        yield paragraph(warning, "body", "Some names are wrong or show as boxes in this PDF.")
    yield platypus.Spacer(0, 8)
    for index, section in enumerate(document.sections):
        progress.check()
        before = document.sections[index - 1]
        if index and (section.own_pages or before.own_pages or section.line != before.line):
            yield platypus.PageBreak()
        elif index:
            yield from (platypus.CondPageBreak(_ROOM_FOR_A_SECTION), platypus.Spacer(0, 12))
        yield from (_SectionStart(section.heading, index), paragraph(section.heading, "section"))
        for block in section.printed_blocks:
            yield from _flowables(block)
        # Sheets that are handed out one by one need no contents.
        if not index and section.own_pages and not all(other.own_pages for other in document.sections):
            yield platypus.KeepTogether([paragraph("Contents", "caption"), _contents(document)])


def _contents(document: Document) -> platypus.Table:
    entries = [_ContentsEntry(words, index) for index, words in document.contents[1:]]
    down = -(-len(entries) // _CONTENTS_ACROSS)
    rows = [entries[first::down] for first in range(down)]
    style: list[Any] = [("LEFTPADDING", (0, 0), (-1, -1), 0)]
    return platypus.Table(rows, [_WIDTH / _CONTENTS_ACROSS] * len(rows[0]), 11, style=style, hAlign="LEFT")


def _flowables(block: Block) -> Iterator[Any]:
    if isinstance(block, Text):
        yield paragraph(block.words, block.role, block.heading)
    elif isinstance(block, Figures):
        yield _figures(block)
    elif isinstance(block, Charts):
        yield from _charts(block)
    else:
        yield platypus.CondPageBreak(_ROOM_FOR_A_TABLE)
        yield from (paragraph(block.caption, "caption"), pdf_table(block, _WIDTH))


def _figures(block: Figures) -> platypus.Table:
    width = _WIDTH / len(block.items)
    fits = all(text_width(figure, STYLES["figure"].fontSize, BOLD) < width - 14 for _, figure, _ in block.items)
    cells = [
        [paragraph(title, "remark"), paragraph(figure, "figure" if fits else "lead"), paragraph(remark, "remark")]
        for title, figure, remark in block.items
    ]
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), TINT),
        ("LINEAFTER", (0, 0), (-2, -1), 5, "white"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 8) for side in ("LEFT", "TOP", "BOTTOM")),
    ]
    return platypus.Table([cells], [width] * len(cells), style=style, spaceBefore=3, spaceAfter=9)


def _charts(block: Charts) -> Iterator[platypus.Table]:
    width = _WIDTH / block.across
    flush: list[Any] = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT")]
    for first in range(0, len(block.charts), block.across):
        row = [draw(chart, width, block.height) for chart in block.charts[first : first + block.across]]
        yield platypus.Table([row], [width] * len(row), style=flush, hAlign="LEFT", spaceBefore=5)
