"""The PDF's styles of text, and a user's words as a paragraph that reads nothing in them as markup."""

import re
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Paragraph

from ramtool.presentation.document import one_line
from ramtool.report.drawing import ACCENT, INK, MUTED
from ramtool.report.fonts import BOLD, FONT, runs


def _style(size: float, **details: Any) -> ParagraphStyle:
    defaults: dict[str, Any] = {"fontName": FONT, "fontSize": size, "leading": 1.3 * size, "textColor": INK}
    return ParagraphStyle("", **(defaults | details))


STYLES = {
    "title": _style(19, fontName=BOLD, textColor=ACCENT, spaceAfter=3),
    "section": _style(14, fontName=BOLD, textColor=ACCENT, spaceAfter=7),
    "caption": _style(8.5, fontName=BOLD, spaceBefore=9, spaceAfter=3),
    "lead": _style(10.5, fontName=BOLD, spaceBefore=7, spaceAfter=6, keepWithNext=True),
    "body": _style(8.5, spaceAfter=5),
    "item": _style(8.5, spaceAfter=3, leftIndent=10, bulletFontName=FONT, bulletFontSize=8.5),
    "note": _style(7.5, textColor=MUTED, spaceBefore=3, spaceAfter=5),
    "cell": _style(7),
    "roomy cell": _style(8.5),
    "header": _style(7, fontName=BOLD),
    "remark": _style(6.7, textColor=MUTED),
    "figure": _style(15, fontName=BOLD),
}


def paragraph(text: str, style: str, heading: str = "", *, right: bool = False) -> Paragraph:
    lead_in = f"<b>{_markup(heading, BOLD)}</b> " if heading else ""
    words = lead_in + _markup(text, STYLES[style].fontName)
    setting = STYLES[style].clone("", alignment=TA_RIGHT) if right else STYLES[style]
    return Paragraph(words, setting, bulletText="•" if style == "item" else None)


def _markup(text: str, font: str) -> str:
    # A quantity stays on one line with its part.
    text = re.sub(r"(?<=\d) × ", "\xa0×\xa0", one_line(text))
    return "".join(
        escape(piece) if name == font else f'<font name="{name}">{escape(piece)}</font>'
        for name, piece in runs(text, font)
    )
