"""The one plot widget: themed, with a legend, a hover read-out, and saving as PNG or SVG."""

import html
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QAction, QColor, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QToolTip

from ramtool.core import formatting
from ramtool.gui import dialogs, theme
from ramtool.gui.widgets.axes import Legend, NumberAxis, moment_at
from ramtool.gui.widgets.controls import rich
from ramtool.gui.widgets.picture import picture, save_picture
from ramtool.gui.widgets.series import draw_series
from ramtool.presentation.charts import Chart

pg.setConfigOptions(antialias=True)


class Plot(pg.PlotWidget):
    """All positions are in data units, also on a log axis; on a date axis use `axes.timestamp`.

    To draw anything else, use pyqtgraph's `addItem`, and `legend.add` to name it.
    """

    # A left click in the plot area, at x and y.
    clicked = Signal(float, float)
    # A press of the right button there, before the context menu opens.
    right_pressed = Signal(float, float)

    def __init__(
        self,
        name: str,
        x: str = "",
        y: str = "",
        *,
        dates: bool = False,
        axes: Mapping[str, Any] | None = None,
        view: Any = None,
    ) -> None:
        """`name` is for screen readers and file names; `x` and `y` are the axes' titles, with their units."""
        bottom = pg.DateAxisItem("bottom", utcOffset=0) if dates else NumberAxis("bottom")
        items = {"bottom": bottom, "left": NumberAxis("left"), **(axes or {})}
        super().__init__(axisItems=items, viewBox=view, enableMenu=False)
        self.setAccessibleName(name)
        self.setMinimumSize(160, 120)
        # Gives the hover text at a point; an empty text shows none.
        self.readout: Callable[[float, float], str] = self._coordinates
        self._dates, self._title = dates, ""
        self._labels = {"bottom": x, "left": y}
        self.legend = Legend()
        self.plotItem.layout.addItem(self.legend, 4, 1)
        self.plotItem.layout.setContentsMargins(4, 8, 14, 4)
        self.plotItem.hideButtons()
        self.showGrid(x=True, y=True, alpha=0.14)
        self._paint_theme()
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._click)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, slot in (
            ("Reset view", self.reset_view),
            ("Copy picture", self.copy),
            ("Save picture…", self.export),
        ):
            action = QAction(text, self)
            action.triggered.connect(lambda _=False, slot=slot: slot())
            self.addAction(action)
        self._home: dict[str, tuple[float, float]] = {}

    def reset(self, x: str | None = None, y: str | None = None, *, title: str | None = None) -> None:
        """Take everything off, ready to draw again; optionally with new titles."""
        self.plotItem.clear()
        self.legend.clear()
        self._labels.update({side: text for side, text in (("bottom", x), ("left", y)) if text is not None})
        self._title = self._title if title is None else title
        self._home = {}
        self._paint_theme()
        self.reset_view()

    def show_chart(self, chart: Chart, *, titled: bool = False) -> None:
        """Draw a result's chart in place of all else. Its title is left out unless `titled`."""
        self.reset(chart.x_title, chart.y_title, title=chart.title if titled else "")
        for series in chart.series:
            draw_series(self, series)
        for side, ticks in (("bottom", chart.x_ticks), ("left", chart.y_ticks)):
            self.getAxis(side).setTicks([list(ticks)] if ticks else None)
        values = [0.0, *(y for series in chart.series for y in series.y if math.isfinite(y))]
        bottom = 1.05 * min(values) if chart.y_bottom is None else chart.y_bottom
        self.set_limits(chart.x_range, (bottom, chart.y_top or 1.05 * max(values) or 1.0))
        self.readout = chart.readout or self._coordinates

    def set_limits(self, x: tuple[float, float] | None = None, y: tuple[float, float] | None = None) -> None:
        """Show these ranges rather than all that is drawn."""
        for side, key, limits in (("bottom", "xRange", x), ("left", "yRange", y)):
            if limits:
                self._home[key] = (self._on_axis(side, limits[0]), self._on_axis(side, limits[1]))
        self.reset_view()

    def reset_view(self) -> None:
        self.plotItem.vb.enableAutoRange()
        if self._home:
            self.plotItem.vb.setRange(**self._home, padding=0)

    def set_categories(self, side: str, names: Sequence[str] | None) -> None:
        """Name the positions 0, 1, 2, … of the "bottom" or "left" axis; None gives it numbers again."""
        self.getAxis(side).setTicks(None if names is None else [list(enumerate(names))])
        self.getAxis(side).setGrid(36 if names is None else False)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        name: str = "",
        *,
        width: float = 2,
        dashed: bool = False,
        steps: bool = False,
    ) -> Any:
        """With `steps`, each y holds until the next x."""
        pen = self._pen(colour, width, dashed)
        self.legend.add(name, pen)
        x, y = np.asarray(x, float), np.asarray(y, float)
        if steps:
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        return self.plotItem.plot(x, y, pen=pen, connect="finite")

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, name: str = "") -> Any:
        brush = theme.faded(colour, 0.2)
        self.legend.add(name, brush=brush)
        along, lower, upper = self._on_axis("bottom", x), self._on_axis("left", low), self._on_axis("left", high)
        known = np.isfinite(along) & np.isfinite(lower) & np.isfinite(upper)
        edges = (pg.PlotCurveItem(along[known], edge[known]) for edge in (lower, upper))
        item = pg.FillBetweenItem(*edges, brush=brush)
        item.setZValue(-10)
        self.addItem(item, ignoreBounds=True)
        return item

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        name: str = "",
        *,
        symbol: str = "o",
        size: int = 7,
        hollow: bool = False,
    ) -> Any:
        """The scatter item's `sigClicked` tells which were clicked: each has its `index()`."""
        pen, brush = pg.mkPen(colour), QColor(0, 0, 0, 0) if hollow else theme.faded(colour, 0.8)
        self.legend.add(name, pen, brush, symbol)
        across, up = np.atleast_1d(self._on_axis("bottom", x)), np.atleast_1d(self._on_axis("left", y))
        item = pg.ScatterPlotItem(across, up, symbol=symbol, size=size, pen=pen, brush=brush)
        self.addItem(item)
        return item

    def bars(
        self,
        at: ArrayLike,
        lengths: ArrayLike,
        colour: str,
        name: str = "",
        *,
        width: float = 0.8,
        base: ArrayLike = 0.0,
        horizontal: bool = False,
    ) -> Any:
        """Bars centred on `at`, from `base` to `base + lengths`, on linear axes."""
        self.legend.add(name, brush=QColor(colour))
        at, lengths = np.asarray(at, float), np.asarray(lengths, float)
        start = np.broadcast_to(np.asarray(base, float), at.shape)
        if horizontal:
            shape = {"y": at, "height": width, "x0": start, "width": lengths}
        else:
            shape = {"x": at, "width": width, "y0": start, "height": lengths}
        item = pg.BarGraphItem(**shape, brush=colour, pen=pg.mkPen(None))
        if len(at):
            self.addItem(item)
        return item

    def marker(
        self, position: float, colour: str, name: str = "", *, horizontal: bool = False, dashed: bool = True
    ) -> Any:
        """A line across the plot, at an x or a y."""
        pen = self._pen(colour, 1.5, dashed)
        self.legend.add(name, pen)
        item = pg.InfiniteLine(
            self._on_axis("left" if horizontal else "bottom", position), 0 if horizontal else 90, pen
        )
        self.addItem(item)
        return item

    def span(self, start: float, end: float, colour: str, name: str = "") -> Any:
        """Shade a range of x."""
        brush = theme.faded(colour, 0.18)
        self.legend.add(name, brush=brush)
        ends = (self._on_axis("bottom", start), self._on_axis("bottom", end))
        item = pg.LinearRegionItem(ends, brush=brush, pen=pg.mkPen(None), movable=False)
        item.setZValue(-20)
        self.addItem(item, ignoreBounds=True)
        return item

    def text(self, x: float, y: float, text: str, anchor: tuple[float, float] = (0.5, 1.0)) -> Any:
        """Words at a point; `anchor` is the place in their box that lies on it, from (0, 0) at the top left."""
        item = pg.TextItem(text, theme.colours().ink, anchor=anchor)
        item.setPos(self._on_axis("bottom", x), self._on_axis("left", y))
        self.addItem(item, ignoreBounds=True)
        return item

    def export(self) -> None:
        name = self._title.replace(":", ",") or self.accessibleName()
        path = dialogs.save_file(self, "Save picture", name, "Picture (*.png);;Drawing (*.svg)")
        if path:
            save_picture(self, path)
            dialogs.say_saved(self, path)

    def copy(self) -> None:
        QApplication.clipboard().setImage(picture(self))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._follow_theme()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = self.mapToScene(event.position().toPoint())
        if event.button() == Qt.MouseButton.RightButton and (point := self.data_at(place)):
            self.right_pressed.emit(*point)
        super().mousePressEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_theme()

    def _follow_theme(self) -> None:
        if self._colours is not theme.colours():
            self._paint_theme()

    def _paint_theme(self) -> None:
        colours = self._colours = theme.colours()
        self.setBackground(colours.surface)
        self.plotItem.setTitle(html.escape(self._title) or None, color=colours.ink, size="10pt", bold=True)
        # A long title must not widen the plot past its widget.
        self.plotItem.titleLabel.setMinimumWidth(0)
        self.plotItem.layout.setColumnMinimumWidth(1, 0)
        for side, text in self._labels.items():
            axis = self.getAxis(side)
            axis.setPen(colours.muted)
            axis.setTextPen(colours.muted)
            axis.setLabel(html.escape(formatting.with_currency(text)), color=colours.ink)
            axis.showLabel(bool(text))

    def _on_axis(self, side: str, values: ArrayLike) -> Any:
        numbers = np.asarray(values, float)
        if self.getAxis(side).logMode:
            with np.errstate(divide="ignore", invalid="ignore"):
                numbers = np.log10(numbers)
        return numbers if numbers.ndim else float(numbers)

    def data_at(self, place: QPointF) -> tuple[float, float] | None:
        """The x and y at a place of the scene, if that is in the plot area."""
        if not self.plotItem.vb.sceneBoundingRect().contains(place):
            return None
        point = self.plotItem.vb.mapSceneToView(place)
        x, y = (
            math.pow(10, min(value, 300)) if self.getAxis(side).logMode else value
            for side, value in (("bottom", point.x()), ("left", point.y()))
        )
        return x, y

    def _coordinates(self, x: float, y: float) -> str:
        across = formatting.day(moment_at(min(max(x, 0), 2e11))) if self._dates else formatting.number(x)
        bottom, left = (formatting.with_currency(self._labels[side]) for side in ("bottom", "left"))
        return f"{bottom or 'x'}: {across}\n{left or 'y'}: {formatting.number(y)}"

    def _hover(self, place: QPointF) -> None:
        if QApplication.mouseButtons() & Qt.MouseButton.LeftButton:
            return
        point = self.data_at(place)
        text = rich(self.readout(*point)) if point else ""
        QToolTip.showText(self.mapToGlobal(self.mapFromScene(place)), f"<nobr>{text}</nobr>" if text else "", self)

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (point := self.data_at(event.scenePos())):
            self.clicked.emit(*point)

    def _pen(self, colour: str, width: float, dashed: bool) -> Any:
        # A plot's pens count in the device's pixels, not in those that scaling enlarges.
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        return pg.mkPen(colour, width=width * self.devicePixelRatioF(), style=style)
