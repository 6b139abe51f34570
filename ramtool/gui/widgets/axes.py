"""Axes with numbers as an analyst writes them, and a legend that never covers the data."""

import math
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from ramtool.core import formatting
from ramtool.gui import theme

T = TypeVar("T")


def timestamp(moment: datetime) -> float:
    """Where a date lies on a date axis."""
    return moment.replace(tzinfo=UTC).timestamp()


def moment_at(position: float) -> datetime:
    return datetime.fromtimestamp(position, UTC).replace(tzinfo=None)


def category_at(categories: Sequence[T], position: float) -> T | None:
    """The one drawn at that place, on an axis that has them at 0, 1, 2, …"""
    return categories[round(position)] if 0 <= round(position) < len(categories) else None


class NumberAxis(pg.AxisItem):
    """Thousands marks rather than SI prefixes. Set `text` to write the ticks another way."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.text: Callable[[float], str] = lambda value: formatting.number(value, 6)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1, maxTextLevel=1, hideOverlappingLabels=12)

    def _updateMaxTextSize(self, size: float) -> None:
        # pyqtgraph leaves no gap between the numbers and the axis's title.
        super()._updateMaxTextSize(size + 6 * (self.orientation == "left"))

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float | None) -> list[str]:
        if self.logMode:
            return [self.text(10.0 ** min(value, 300)) for value in values]
        return [self.text(0.0 if abs(value) < 1e-9 * (spacing or 0) else value) for value in values]

    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> list[tuple[Any, list[float]]]:
        """Decades, with as many of the steps between them as there is room for."""
        per_decade = size / max(high - low, 1e-9)
        if high - low < 0.7:
            span = 10 ** min(high, 300) - 10 ** min(low, 300)
            step = self.tickSpacing(0, span, size * 1.5)[0][0] if span > 0 else 1.0
            first, last = math.ceil(10**low / step), math.floor(10**high / step)
            return [(1.0, [math.log10(step * index) for index in range(max(first, 1), last + 1)])]
        room = 70 if self.orientation in ("bottom", "top") else 26
        decades = range(math.floor(low), math.ceil(high) + 1)
        stride = max(1, math.ceil(room / per_decade))
        steps = (1, 2, 5) if per_decade > 2.6 * room else (1,)
        ticks = [decade + math.log10(step) for decade in decades if decade % stride == 0 for step in steps]
        return [(1.0, [tick for tick in ticks if low <= tick <= high])]


class NameAxis(pg.AxisItem):
    """A left axis of names, which read best when they start one under another."""

    def __init__(self) -> None:
        super().__init__("left")
        self.setStyle(tickLength=0, hideOverlappingLabels=False)

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        specs = super().generateDrawSpecs(painter)
        if specs is None:
            return None
        flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
        names = [(QRectF(4, box.y(), box.right() - 4, box.height()), flags, name) for box, _, name in specs[2]]
        return *specs[:2], names


class Legend(pg.GraphicsWidget):
    """Names in rows under the plot."""

    _SAMPLE, _GAP, _MOST_ROWS = 20, 14, 4

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[str, Any, Any, str | None]] = []
        self._places: list[QPointF] = []
        self.setFixedHeight(0)

    def add(self, name: str, pen: Any = None, brush: Any = None, symbol: str | None = None) -> None:
        """A line (pen), a patch (brush) or a point (symbol)."""
        if name and all(name != entry[0] for entry in self.entries):
            self.entries.append((name, pen, brush, symbol))
            self._arrange()

    def clear(self) -> None:
        self.entries = []
        self._arrange()

    def resizeEvent(self, event: Any) -> None:
        self._arrange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        height = QFontMetrics(self.font()).height()
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (name, pen, brush, symbol), place in zip(self.entries, self._places, strict=False):
            middle = place + QPointF(self._SAMPLE / 2 - 2, height / 2)
            painter.save()
            if symbol:
                painter.translate(middle)
                pg.graphicsItems.ScatterPlotItem.drawSymbol(painter, symbol, 8, pg.mkPen(pen), pg.mkBrush(brush))
            elif brush is not None:
                painter.fillRect(QRectF(middle.x() - 7, middle.y() - 5, 14, 10), pg.mkBrush(brush))
            else:
                painter.setPen(pg.mkPen(pen.color(), width=2, style=pen.style(), cosmetic=False))
                painter.drawLine(middle - QPointF(8, 0), middle + QPointF(8, 0))
            painter.restore()
            painter.setPen(pg.mkPen(theme.colours().ink))
            box = QRectF(place.x() + self._SAMPLE, place.y(), self.width() - place.x() - self._SAMPLE, height)
            painter.drawText(box, int(Qt.AlignmentFlag.AlignVCenter) | int(Qt.TextFlag.TextSingleLine), name)

    def _arrange(self) -> None:
        metrics, x, line = QFontMetrics(self.font()), 0.0, 0
        self._places = []
        for name, *_ in self.entries:
            width = self._SAMPLE + metrics.horizontalAdvance(name)
            if x and x + width > self.width():
                if line + 1 == self._MOST_ROWS:
                    break
                x, line = 0.0, line + 1
            self._places.append(QPointF(x, 2 + line * metrics.height()))
            x += width + self._GAP
        self.setFixedHeight(4 + (line + 1) * metrics.height() if self.entries else 0)
        self.update()
