"""A plot as a PNG or an SVG. pyqtgraph's own SVG exporter fails on current Qt, so the scene paints itself."""

import math
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from ramtool.core.files import replacing
from ramtool.gui import theme

_PICTURE_WIDTH = 1920
# As Qt's "quality". PNG loses nothing at any level, and the default takes a third longer.
_LIGHT_COMPRESSION = 70


def picture(plot: pg.PlotWidget) -> QImage:
    """At least as wide as a full HD slide."""
    scale = max(2, math.ceil(_PICTURE_WIDTH / plot.viewport().width()))
    image = QImage(plot.viewport().size() * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    _render(plot, image)
    return image


def save_picture(plot: pg.PlotWidget, path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".svg":
            drawing = QSvgGenerator()
            drawing.setFileName(str(draft))
            drawing.setResolution(plot.logicalDpiX())
            drawing.setSize(plot.viewport().size())
            drawing.setViewBox(plot.viewport().rect())
            _render(plot, drawing)
        elif not picture(plot).save(str(draft), "PNG", _LIGHT_COMPRESSION):  # type: ignore[call-overload]
            raise OSError("the disk refused the picture")


def _render(plot: pg.PlotWidget, device: QImage | QSvgGenerator) -> None:
    scene, target = plot.scene(), QRectF(plot.viewport().rect())
    points = [item for item in scene.items() if isinstance(item, pg.ScatterPlotItem)]
    for item in points:
        item.setExportMode(True, {"antialias": True})
    thicker = device.devicePixelRatioF() / plot.devicePixelRatioF()
    _thicken(plot, thicker)
    scene.prepareForPaint()
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(target, QColor(theme.colours().surface))
        scene.render(painter, target, plot.mapToScene(plot.viewport().rect()).boundingRect())
    for item in points:
        item.setExportMode(False)
    _thicken(plot, 1 / thicker)


def _thicken(plot: pg.PlotWidget, factor: float) -> None:
    for item in plot.scene().items():
        if isinstance(item, pg.PlotCurveItem | pg.InfiniteLine):
            pen = item.pen if isinstance(item, pg.InfiniteLine) else item.opts["pen"]
            if pen is not None:
                pen.setWidthF(pen.widthF() * factor)
