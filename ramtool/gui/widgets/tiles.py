"""A row of headline figures."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QWidget

from ramtool.gui.widgets.controls import ElidedLabel
from ramtool.gui.widgets.layout import card


class Tile(NamedTuple):
    title: str
    figure: str
    remark: str = ""


class Tiles(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.tiles: list[Tile] = []
        self._cards: list[tuple[QFrame, list[ElidedLabel]]] = []
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_tiles(self, tiles: Sequence[Tile]) -> None:
        self.tiles = list(tiles)
        while len(self._cards) < len(tiles):
            self._add_card()
        for index, (frame, _) in enumerate(self._cards):
            frame.setVisible(index < len(tiles))
        for (_, labels), tile in zip(self._cards, tiles, strict=False):
            for widget, text in zip(labels, tile, strict=True):
                widget.setText(text)
            labels[-1].setVisible(any(each.remark for each in tiles))

    def _add_card(self) -> None:
        labels = [ElidedLabel(role=role) for role in ("muted", "figure", "muted")]
        frame = card(*labels, spacing=0)
        self._layout.addWidget(frame, 1)
        self._cards.append((frame, labels))
