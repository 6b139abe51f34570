"""Labels, buttons and layouts. Text given to these is always shown as text, never read as HTML."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ramtool.gui.preferences import preferences

W = TypeVar("W", bound=QWidget)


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


def row(*items: QWidget | None, grow: QWidget | None = None) -> QWidget:
    """Widgets side by side. None is a stretch; `grow` takes the spare room."""
    return fill(QWidget(), *items, grow=grow, across=True)


def column(*items: QWidget | None, grow: QWidget | None = None) -> QWidget:
    """Widgets one above another, as `row`."""
    return fill(QWidget(), *items, grow=grow)


def card(*items: QWidget | None, grow: QWidget | None = None, spacing: int = 3) -> QFrame:
    """A `column` in a frame."""
    frame = fill(QFrame(), *items, grow=grow, spacing=spacing)
    frame.setProperty("role", "card")
    frame.setContentsMargins(11, 6, 11, 7)
    return frame


def fill(holder: W, *items: QWidget | None, grow: QWidget | None = None, across: bool = False, spacing: int = 6) -> W:
    """Lay `holder` out as a `column` or, `across`, as a `row`."""
    layout = QHBoxLayout(holder) if across else QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        else:
            layout.addWidget(item, 100 if item is grow else 0)
    return holder


def splitter(name: str, panes: Sequence[QWidget], shares: Sequence[int], *, vertical: bool = False) -> QSplitter:
    """Panes that share the room in proportion to `shares`. Where the user drags them to is remembered by `name`."""
    widget = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    widget.setChildrenCollapsible(False)
    widget.setHandleWidth(8)
    for pane in panes:
        widget.addWidget(pane)
    widget.setSizes([round(10_000 * share / sum(shares)) for share in shares])
    state = preferences().value(f"splitters/{name}")
    if isinstance(state, QByteArray):
        widget.restoreState(state)
    widget.splitterMoved.connect(lambda: preferences().setValue(f"splitters/{name}", widget.saveState()))
    return widget


class Tabs(QTabWidget):
    """Panes by title. One given as a function is made when it is first asked for, so that its page opens quickly."""

    def __init__(self, name: str, panes: Mapping[str, QWidget | Callable[[], QWidget]]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._panes = dict(panes)
        for title, pane in panes.items():
            holder = column(pane, grow=pane) if isinstance(pane, QWidget) else column()
            holder.setContentsMargins(0, 6, 0, 0)
            self.addTab(holder, title)

    @property
    def current(self) -> Any:
        """The pane on show."""
        return self.pane(list(self._panes)[self.currentIndex()])

    @property
    def unmade(self) -> list[str]:
        """The titles of the panes that have not been asked for yet."""
        return [title for title, pane in self._panes.items() if not isinstance(pane, QWidget)]

    def pane(self, title: str) -> Any:
        pane = self._panes[title]
        if not isinstance(pane, QWidget):
            pane = self._panes[title] = pane()
            self.widget(list(self._panes).index(title)).layout().addWidget(pane)  # type: ignore[union-attr]
            pane.show()
        return pane

    def go_to(self, pane: str | QWidget) -> None:
        """Show a pane, given as itself or by its title."""
        self.setCurrentIndex(list(self._panes if isinstance(pane, str) else self._panes.values()).index(pane))
