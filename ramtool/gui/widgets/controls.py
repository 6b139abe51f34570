"""Labels, buttons and boxes. Text given to these is always shown as text, never read as HTML."""

import html
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QSizePolicy,
)


def rich(text: str) -> str:
    """Plain text for a place that would guess at HTML, such as a tooltip."""
    return f"<span>{html.escape(text).replace(chr(10), '<br>')}</span>" if text else ""


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Roles: headline, heading, muted, figure, error."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


class ElidedLabel(QLabel):
    """One line that never widens its parent: it ends in "…" when short of room, and its tooltip has it whole."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(rich(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), int(self.alignment()), text)


def button(text: str, action: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    """Roles: primary, link."""
    widget = QPushButton(text.replace("&", "&&"))
    widget.setProperty("role", role)
    widget.setToolTip(rich(tip))
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    return widget


def choice(
    name: str, options: Mapping[Any, str] | None = None, changed: Callable[[], object] | None = None
) -> QComboBox:
    """A drop-down of value → words; read it with `currentData()`. `name` is for screen readers."""
    widget = QComboBox()
    widget.setAccessibleName(name)
    widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    widget.setMaximumWidth(280)
    set_choices(widget, options or {})
    if changed:
        widget.currentIndexChanged.connect(lambda _: changed())
    return widget


def set_choices(widget: QComboBox, options: Mapping[Any, str], current: Any = ...) -> None:
    """Refill a drop-down without a signal. It stays on its value unless another is given."""
    wanted = widget.currentData() if current is ... else current
    widget.blockSignals(True)
    widget.clear()
    for value, words in options.items():
        widget.addItem(words, value)
    widget.setCurrentIndex(list(options).index(wanted) if wanted in options else 0)
    widget.blockSignals(False)


def search_box(prompt: str, changed: Callable[[str], object]) -> QLineEdit:
    """Edit → Find goes to the first of these on the page."""
    widget = QLineEdit(placeholderText=prompt, clearButtonEnabled=True)
    widget.setObjectName("search")
    widget.setAccessibleName(prompt)
    widget.textChanged.connect(changed)
    return widget


def progress_bar(width: int) -> QProgressBar:
    bar = QProgressBar(textVisible=False)
    bar.setAccessibleName("Progress")
    bar.setFixedWidth(width)
    return bar


def show_fraction(bar: QProgressBar, fraction: float | None) -> None:
    bar.setRange(0, 0 if fraction is None else 1000)
    bar.setValue(round(1000 * min(fraction or 0, 1)))
