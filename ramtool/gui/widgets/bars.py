"""The bars of a Gantt chart, and their painting."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from ramtool.gui import theme

THINNEST_BAR_PIXELS, _FEWEST_LETTERS = 3.0, 4


@dataclass(frozen=True, slots=True)
class Bar:
    """Something on one row or, with `row` None, a shade across all rows. Later bars are drawn over earlier ones."""

    row: int | None
    start: float
    end: float
    colour: str
    # The hover text. A function makes it only when it is needed. A bar without one cannot be clicked or dragged.
    tip: str | Callable[[], str] = ""
    # Its share of the row's height, and how far below the middle it sits.
    height: float = 0.7
    offset: float = 0.0
    opacity: float = 1.0
    movable: bool = False
    # The caller's own object.
    item: Any = None
    # Written in the bar, or beside a short one, as far as there is room. It sets the bar off from its neighbours.
    label: str = ""
    # The colour of a frame around it.
    outline: str = ""
    # Its least width, in pixels.
    thinnest: float = THINNEST_BAR_PIXELS


class BarPainting(pg.GraphicsObject):
    """Paints in pixels, so that the shortest bar is still seen."""

    def __init__(self) -> None:
        super().__init__()
        self.by_row: dict[int | None, list[Bar]] = {}
        self.ghosts: Sequence[Bar] = ()
        self._rows = 0

    def set_bars(self, bars: Sequence[Bar], rows: int) -> None:
        self.by_row, self.ghosts, self._rows = defaultdict(list), (), rows
        for bar in bars:
            self.by_row[bar.row].append(bar)
        self.update()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        view = self.getViewBox()
        return view.viewRect() if isinstance(view, pg.ViewBox) else QRectF()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, transform = self.boundingRect(), painter.transform()
        rows = range(max(0, math.floor(view.top())), min(self._rows, math.ceil(view.bottom()) + 1))
        x_scale, x_shift, y_scale, y_shift = transform.m11(), transform.dx(), transform.m22(), transform.dy()
        stripe = theme.colours().stripe
        stripes = [Bar(at, view.left(), view.right(), stripe, height=1) for at in rows if at % 2 and y_scale > 8]
        bars = [*stripes, *self.by_row.get(None, []), *(bar for at in rows for bar in self.by_row.get(at, []))]
        colours: dict[tuple[str, float], QColor] = {}
        left, right = view.left(), view.right()
        labels = defaultdict[int | None, list[tuple[QRectF, str]]](list)
        painter.resetTransform()
        for bar in (*bars, *self.ghosts):
            if bar.end < left or bar.start > right:
                continue
            middle, height = (
                (view.center().y(), view.height()) if bar.row is None else (bar.row + bar.offset, bar.height)
            )
            start, end = max(bar.start, left), min(bar.end, right)
            width = max((end - start) * x_scale, bar.thinnest)
            tall = max(height * y_scale, 1.0)
            if (shade := (bar.colour, bar.opacity)) not in colours:
                colours[shade] = theme.faded(*shade)
            x, y = (start + end) / 2 * x_scale + x_shift, middle * y_scale + y_shift
            box = QRectF(x - width / 2, y - tall / 2, width, tall)
            if bar.label and width > 2 * THINNEST_BAR_PIXELS:
                box.adjust(1, 0, -1, 0)
            painter.fillRect(box, colours[shade])
            if bar.label:
                labels[bar.row].append((box, bar.label))
            if bar.outline:
                painter.setPen(QPen(QColor(bar.outline), 1.6))
                painter.drawRect(box)
        for own in labels.values():
            _write(painter, own, left * x_scale + x_shift, right * x_scale + x_shift)
        painter.setTransform(transform)


def placed_labels(
    bars: Sequence[tuple[QRectF, str]], left: float, right: float, metrics: QFontMetrics
) -> Iterator[tuple[QRectF, str]]:
    """The labels of one row, between these edges: each in its bar if some of it fits, or else whole beside it."""
    bars = sorted(bars, key=lambda bar: bar[0].left())
    for (box, text), limit in zip(bars, [*(box.left() for box, _ in bars[1:]), right], strict=True):
        spans, left = ((box.left(), box.right()), (box.right(), limit), (left, box.left())), box.right()
        for place, (start, end) in enumerate(spans if box.height() >= metrics.ascent() else ()):
            shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, max(0, int(end - start - 6)))
            # Outside its bar, a label that is cut short reads as another job.
            if shown == text or (place == 0 and len(shown) > _FEWEST_LETTERS):
                width = metrics.horizontalAdvance(shown) + 2
                x = end - width - 3 if place == 2 else start + 3
                left = max(left, x + width)
                yield QRectF(x, box.top(), width, box.height()), shown
                break


def _write(painter: QPainter, bars: Sequence[tuple[QRectF, str]], left: float, right: float) -> None:
    painter.setPen(QColor(theme.colours().ink))
    for room, text in placed_labels(bars, left, right, painter.fontMetrics()):
        painter.drawText(room, int(Qt.AlignmentFlag.AlignVCenter) | int(Qt.TextFlag.TextSingleLine), text)
