"""Text that may be longer than its room."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QSizePolicy, QWidget

from ramtool.gui.widgets.layout import fill


def scrolling(*labels: QLabel) -> QScrollArea:
    """Wrapped labels that scroll where they lack room, and so are never cut off."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    words = fill(QWidget(), *labels, None, spacing=4)
    area.setWidget(words)
    area.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    area.setMinimumHeight(3 * area.fontMetrics().lineSpacing())
    for layer in (area.viewport(), words):
        layer.setAutoFillBackground(False)
    return area
