"""A document as one HTML file, which needs no script and no other file."""

import base64
from pathlib import Path

import jinja2
from reportlab.graphics import renderSVG

from ramtool.core.paths import bundled
from ramtool.core.progress import Progress
from ramtool.presentation.charts import Chart
from ramtool.presentation.document import Charts, Document
from ramtool.report.drawing import draw
from ramtool.report.fonts import BOLD, FONT

_WIDTH = 560
_FAMILY = "font-family: 'DejaVu Sans', Verdana, sans-serif"


def write_html(document: Document, path: Path, progress: Progress) -> None:
    def picture(chart: Chart, block: Charts) -> str:
        progress.check()
        svg = renderSVG.drawToString(draw(chart, _WIDTH / block.across, block.height))
        svg = svg.replace(f"font-family: {BOLD};", f"font-weight: bold; {_FAMILY};")
        svg = svg.replace(f"font-family: {FONT};", f"{_FAMILY};")
        # Browsers forgive ReportLab's capital, but other readers of SVG fill each curve with black.
        svg = svg.replace("fill: None;", "fill: none;")
        return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(bundled("resources") / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("report.html").render(
        document=document, picture=picture, kind=lambda block: type(block).__name__
    )
    path.write_text(page, encoding="utf-8")
