"""Rows, columns, cards, splitters and tabs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ramtool.gui.preferences import preferences

W = TypeVar("W", bound=QWidget)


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
