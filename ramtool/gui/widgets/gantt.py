"""A Gantt chart that stays readable with hundreds of rows, and with bars of hours in a year."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QScrollBar, QWidget

from ramtool.gui import theme
from ramtool.gui.widgets.axes import NameAxis, category_at
from ramtool.gui.widgets.controls import button
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.plot import Plot

_ROW_PIXELS, _TALLEST_ROW_PIXELS, _THINNEST_BAR_PIXELS, _NAME_PIXELS = 17, 46, 3.0, 310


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


class Gantt(QWidget):
    """The wheel scrolls the rows, Ctrl + wheel or + and - zoom in time, and a drag pans or moves a movable bar.

    `plot` is the `Plot` inside: name the colours with `plot.legend.add`. Put `controls` in the page's toolbar.
    """

    bar_clicked = Signal(object)
    # The bar and the x of the pointer, while it is dragged and when it is let go.
    bar_dragged = Signal(object, float)
    bar_dropped = Signal(object, float)

    def __init__(self, name: str, x: str = "", *, dates: bool = False) -> None:
        super().__init__()
        self.names: list[str] = []
        self.bars: list[Bar] = []
        self._extent: tuple[float, float] | None = None
        self._view = _View(self)
        self._painting = _Bars()
        self.plot = Plot(name, x, dates=dates, axes={"left": NameAxis()}, view=self._view)
        self.plot.showGrid(x=True, y=False)
        self.plot.readout = self._tip_at
        self.plot.clicked.connect(self._click)
        self._view.addItem(self._painting, ignoreBounds=True)
        self._scroll = QScrollBar(Qt.Orientation.Vertical)
        self._scroll.setAccessibleName(f"Rows of {name}")
        self._scroll.valueChanged.connect(self._show_rows)
        self._view.sigResized.connect(self._show_rows)
        self.all_rows = QCheckBox("All rows")
        self.all_rows.setToolTip("Squeeze every row into the chart")
        self.all_rows.toggled.connect(self._show_rows)
        zoom_in = button("+", lambda: self.zoom(0.5), tip="Zoom in (Ctrl + wheel)")
        zoom_out = button("−", lambda: self.zoom(2), tip="Zoom out")
        zoom_in.setAccessibleName("Zoom in")
        zoom_out.setAccessibleName("Zoom out")
        self.controls = row(self.all_rows, zoom_in, zoom_out)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self._scroll)

    def show_bars(self, names: Sequence[str], bars: Sequence[Bar], extent: tuple[float, float]) -> None:
        """Draw one row for each name, over `extent` in x. The zoom stays unless the extent has changed."""
        self.names, self.bars = list(names), list(bars)
        self._painting.set_bars(self.bars, len(names))
        self.plot.legend.clear()
        widest = max(map(self.fontMetrics().horizontalAdvance, self.names), default=0)
        self.plot.getAxis("left").setWidth(min(widest, _NAME_PIXELS) + 12)
        if extent != self._extent:
            self._extent = extent
            self._view.setLimits(xMin=extent[0], xMax=extent[1], minXRange=(extent[1] - extent[0]) / 2000)
            self.plot.set_limits(x=extent)
        self._show_rows()

    def show_ghost(self, bar: Bar | None) -> None:
        """One more bar on top, such as the place where a dragged one would land, or the selection."""
        self._painting.ghost = bar
        self._painting.update()

    def show_range(self, start: float, end: float) -> None:
        self._view.setXRange(start, end, padding=0)

    def zoom(self, factor: float, centre: QPointF | None = None) -> None:
        self._view.scaleBy(x=factor, center=centre)

    def scroll_by(self, rows: int) -> None:
        self._scroll.setValue(self._scroll.value() + rows)

    def scroll_to(self, row: int) -> None:
        self._scroll.setValue(row - self._scroll.pageStep() // 2)

    def bar_at(self, x: float, y: float) -> Bar | None:
        reach = _THINNEST_BAR_PIXELS * self._view.viewPixelSize()[0]
        for candidates in (self._painting.by_row.get(round(y), []), self._painting.by_row.get(None, [])):
            near = [bar for bar in reversed(candidates) if bar.tip and bar.start - reach <= x <= bar.end + reach]
            if near:
                # The shortest, so that an execution wins over the window around it.
                return min(
                    near, key=lambda bar: (round((bar.end - bar.start) / reach), abs(bar.start + bar.end - 2 * x))
                )
        return None

    def _tip_at(self, x: float, y: float) -> str:
        if bar := self.bar_at(x, y):
            return bar.tip if isinstance(bar.tip, str) else bar.tip()
        return category_at(self.names, y) or ""

    def _click(self, x: float, y: float) -> None:
        if bar := self.bar_at(x, y):
            self.bar_clicked.emit(bar)

    def _show_rows(self) -> None:
        height, total = max(self._view.height(), 1.0), len(self.names)
        room = total if self.all_rows.isChecked() else min(total, int(height // _ROW_PIXELS))
        room = max(room, math.ceil(height / _TALLEST_ROW_PIXELS))
        self._scroll.setRange(0, max(0, total - room))
        self._scroll.setPageStep(room)
        self._scroll.setVisible(total > room)
        first = self._scroll.value()
        self._view.setYRange(first - 0.5, first + room - 0.5, padding=0)
        metrics = self.fontMetrics()
        named = range(first, min(total, first + room), math.ceil(metrics.height() * room / height))
        ticks = [(at, metrics.elidedText(self.names[at], Qt.TextElideMode.ElideRight, _NAME_PIXELS)) for at in named]
        self.plot.getAxis("left").setTicks([ticks])


class _View(pg.ViewBox):
    def __init__(self, chart: Gantt) -> None:
        super().__init__(invertY=True, enableMenu=False)
        self._chart = chart
        self._held: Bar | None = None
        self.setMouseEnabled(x=True, y=False)
        self.disableAutoRange()

    def enableAutoRange(self, *_: Any, **__: Any) -> None:
        """The chart sets both ranges itself."""
        self.state["autoRange"] = [False, False]

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier or axis == 0:
            self._chart.zoom(0.998 ** event.delta(), self.mapSceneToView(event.scenePos()))
        else:
            self._chart.scroll_by(round(-event.delta() / 40))
        event.accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, (start, end) = Qt.Key, self.viewRange()[0]
        if event.key() in (key.Key_Plus, key.Key_Equal, key.Key_Minus):
            self._chart.zoom(2 if event.key() == key.Key_Minus else 0.5)
        elif event.key() in (key.Key_Up, key.Key_Down):
            self._chart.scroll_by(3 if event.key() == key.Key_Down else -3)
        elif event.key() in (key.Key_Left, key.Key_Right):
            self.translateBy(x=(end - start) * (0.2 if event.key() == key.Key_Right else -0.2))
        else:
            event.ignore()

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            origin = self.mapSceneToView(event.buttonDownScenePos())
            bar = self._chart.bar_at(origin.x(), origin.y())
            self._held = bar if bar and bar.movable and event.button() == Qt.MouseButton.LeftButton else None
        if self._held is None:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        signal = self._chart.bar_dropped if event.isFinish() else self._chart.bar_dragged
        signal.emit(self._held, self.mapSceneToView(event.scenePos()).x())


class _Bars(pg.GraphicsObject):
    """Paints in pixels, so that the shortest bar is still seen."""

    def __init__(self) -> None:
        super().__init__()
        self.by_row: dict[int | None, list[Bar]] = {}
        self.ghost: Bar | None = None
        self._rows = 0

    def set_bars(self, bars: Sequence[Bar], rows: int) -> None:
        self.by_row, self.ghost, self._rows = defaultdict(list), None, rows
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
        painter.resetTransform()
        for bar in bars + ([self.ghost] if self.ghost else []):
            if bar.end < left or bar.start > right:
                continue
            middle, height = (
                (view.center().y(), view.height()) if bar.row is None else (bar.row + bar.offset, bar.height)
            )
            start, end = max(bar.start, left), min(bar.end, right)
            width = max((end - start) * x_scale, _THINNEST_BAR_PIXELS)
            tall = max(height * y_scale, 1.0)
            if (shade := (bar.colour, bar.opacity)) not in colours:
                colours[shade] = theme.faded(*shade)
            x, y = (start + end) / 2 * x_scale + x_shift, middle * y_scale + y_shift
            painter.fillRect(QRectF(x - width / 2, y - tall / 2, width, tall), colours[shade])
        painter.setTransform(transform)
