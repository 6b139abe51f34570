"""What the calendar's sentences are made of: a row that wraps, and a button that picks several names."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QRect, QSize, Signal
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QLayout, QLayoutItem, QLineEdit, QMenu, QPushButton, QWidget

from ramtool.core.formatting import format_list, pluralise

_GAP, _LINE_GAP = 6, 3


class FlowLayout(QLayout):
    """Widgets from left to right, on as many lines as they need."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._items: list[QLayoutItem] = []
        self.setContentsMargins(0, 0, 0, 0)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return max((place.bottom() + 1 for _, place in self._places(QRect(0, 0, width, 0))), default=0)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def minimumSize(self) -> QSize:
        sizes = [item.sizeHint() for item in self._items] or [QSize(0, 0)]
        return QSize(max(size.width() for size in sizes), max(size.height() for size in sizes))

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        for item, place in self._places(area):
            item.setGeometry(place)

    def _places(self, area: QRect) -> list[tuple[QLayoutItem, QRect]]:
        x, y, height, places = area.x(), area.y(), self.minimumSize().height(), []
        for item in (item for item in self._items if not item.isEmpty()):
            width = item.sizeHint().width()
            if x > area.x() and x + width > area.right() + 1:
                x, y = area.x(), y + height + _LINE_GAP
            places.append((item, QRect(x, y, width, height)))
            x += width + _GAP
        return places


class _TickMenu(QMenu):
    """Stays open while names are ticked."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (action := self.actionAt(event.position().toPoint())) and action.isCheckable():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() == " " and (action := self.activeAction()) and action.isCheckable():
            action.trigger()
        else:
            super().keyPressEvent(event)


class NamesButton(QPushButton):
    """Says "L1 and L2" or "all 3 lines", and opens a list to tick."""

    changed = Signal()

    def __init__(self, noun: str, offered: Sequence[str], chosen: Collection[str]) -> None:
        super().__init__()
        self._noun, self._chosen = noun, set(chosen)
        self._offered: list[str] = []
        self._ticks: dict[str, QAction] = {}
        self.setAccessibleName(f"{noun.capitalize()}s")
        self.setAutoDefault(False)
        self.choices = _TickMenu(self)
        self.choices.setStyleSheet("QMenu { menu-scrollable: 1; }")
        self.choices.aboutToShow.connect(self._fill_menu)
        self.setMenu(self.choices)
        self.offer(offered)

    @property
    def chosen(self) -> tuple[str, ...]:
        return tuple(name for name in self._offered if name in self._chosen)

    def offer(self, names: Sequence[str]) -> None:
        """A name that is chosen stays on offer."""
        self._offered = [*names, *sorted(self._chosen.difference(names))]
        self._name()

    def choose(self, names: Collection[str]) -> None:
        self._chosen = set(names)
        for name, tick in self._ticks.items():
            tick.setChecked(name in self._chosen)
        self._name()
        self.changed.emit()

    def _name(self) -> None:
        chosen = self.chosen
        whole = len(chosen) == len(self._offered) > 2
        text = f"all {pluralise(len(chosen), self._noun)}" if whole else format_list(chosen, 3) or f"no {self._noun}"
        self.setText(text.replace("&", "&&"))

    def _fill_menu(self) -> None:
        self.choices.clear()
        self.choices.addAction("All").triggered.connect(lambda: self.choose(self._offered))
        self.choices.addSeparator()
        self._ticks = {name: self.choices.addAction(name.replace("&", "&&")) for name in self._offered}
        for name, tick in self._ticks.items():
            tick.setCheckable(True)
            tick.setChecked(name in self._chosen)
            tick.triggered.connect(lambda _=False, name=name: self.choose(self._chosen ^ {name}))


def text_field(name: str, text: str, prompt: str, widest: str = "") -> QLineEdit:
    """As wide as `widest`, or else as its prompt."""
    field = QLineEdit(text, placeholderText=prompt)
    field.setAccessibleName(name)
    field.setFixedWidth(field.fontMetrics().horizontalAdvance(widest or prompt) + 14)
    field.setCursorPosition(0)
    return field
