"""A Gantt chart that stays readable with hundreds of rows, and with bars of hours in a year."""

import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QScrollBar, QWidget

from ramtool.gui.widgets.axes import NameAxis, category_at
from ramtool.gui.widgets.bars import THINNEST_BAR_PIXELS, Bar, BarPainting
from ramtool.gui.widgets.controls import button
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.plot import Plot

__all__ = ["Bar", "Gantt"]

_ROW_PIXELS, _NAME_PIXELS = 17, 310


class Gantt(QWidget):
    """The wheel scrolls the rows, Ctrl + wheel or + and - zoom in time, and a drag pans or moves a movable bar.

    `plot` is the `Plot` inside: name the colours with `plot.legend.add`. Put `controls` in the page's toolbar.
    """

    bar_clicked = Signal(object)
    # The bar and the x of the pointer, while it is dragged and when it is let go.
    bar_dragged = Signal(object, float)
    bar_dropped = Signal(object, float)
    # Esc has ended a drag.
    drag_cancelled = Signal()

    # In pixels. Fewer rows leave the rest of the chart empty.
    tallest_row = 46

    def __init__(self, name: str, x: str = "", *, dates: bool = False) -> None:
        super().__init__()
        self.names: list[str] = []
        self.bars: list[Bar] = []
        self._extent: tuple[float, float] | None = None
        # During a drag: the x at which the bar was taken, and the pointer's place on the screen.
        self.held_at, self.pointer = 0.0, QPoint()
        self._view = _View(self)
        self._painting = BarPainting()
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

    def show_ghost(self, *bars: Bar | None) -> None:
        """Further bars on top, such as the place where a dragged one would land, or the selection."""
        self._painting.ghosts = [bar for bar in bars if bar]
        self._painting.update()

    @property
    def pixel(self) -> float:
        """The width of one pixel, in x."""
        return self._view.viewPixelSize()[0]

    def place_under(self, pointer: QPoint) -> tuple[float, float] | None:
        """The x and y under a point of the screen, if that is in the chart."""
        if not self.isVisible():
            return None
        return self.plot.data_at(self.plot.mapToScene(self.plot.viewport().mapFromGlobal(pointer)))

    def bring_into_view(self, x: float) -> None:
        """Pan, if the chart is zoomed in elsewhere."""
        start, end = self._view.viewRange()[0]
        if not start <= x <= end:
            self._view.translateBy(x=x - (start + end) / 2)

    def show_range(self, start: float, end: float) -> None:
        self._view.setXRange(start, end, padding=0)

    def zoom(self, factor: float, centre: QPointF | None = None) -> None:
        self._view.scaleBy(x=factor, center=centre)

    def scroll_by(self, rows: int) -> None:
        self._scroll.setValue(self._scroll.value() + rows)

    def scroll_to(self, row: int) -> None:
        self._scroll.setValue(row - self._scroll.pageStep() // 2)

    def bar_at(self, x: float, y: float) -> Bar | None:
        reach = THINNEST_BAR_PIXELS * self.pixel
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
        room = max(room, math.ceil(height / self.tallest_row))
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
        self._cancelled = False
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
        if event.key() == key.Key_Escape and self._held:
            self._cancelled = True
            self._chart.drag_cancelled.emit()
        elif event.key() in (key.Key_Plus, key.Key_Equal, key.Key_Minus):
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
            self._chart.held_at, self._cancelled = origin.x(), False
        if self._held is None:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        plot, bar = self._chart.plot, self._held
        self._chart.pointer = plot.viewport().mapToGlobal(plot.mapFromScene(event.scenePos()))
        if event.isFinish():
            self._held = None
        if not self._cancelled:
            signal = self._chart.bar_dropped if event.isFinish() else self._chart.bar_dragged
            signal.emit(bar, self.mapSceneToView(event.scenePos()).x())
