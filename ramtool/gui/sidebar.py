"""The line selector and the list of pages."""

import pkgutil
from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QListWidget,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
)

from ramtool.core.colours import ORANGE
from ramtool.features import FEATURES, Feature
from ramtool.gui import theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import choice, label, rich, set_choices
from ramtool.gui.widgets.layout import row
from ramtool.services.project import ResultKind

OUT_OF_DATE = Qt.ItemDataRole.UserRole
_SECTION = OUT_OF_DATE + 1
_DOT = "●"
_ANY_WIDTH = 2**24 - 1


class Sidebar(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setObjectName("sidebar")
        self.across = False
        self.lines = choice("Line", changed=lambda: session.set_line(self.lines.currentData()))
        self.lines.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.lines.setMinimumContentsLength(5)
        self.pages = QListWidget()
        self.pages.setObjectName("pages")
        self.pages.setAccessibleName("Pages")
        self.pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.pages.addItems([page.title for page in FEATURES.values()])
        self.pages.setItemDelegate(_Entries(self))
        self.pages.currentRowChanged.connect(lambda index: session.show(list(FEATURES)[index]))
        dot = label(_DOT)
        dot.setStyleSheet(f"color: {ORANGE}")
        self.key = row(None, label("out of date", "muted"), dot)
        self.key.setContentsMargins(0, 6, 6, 0)
        self._layout = QVBoxLayout(self)
        self._layout.setSpacing(3)
        self._caption = label("Line", "muted")
        self._layout.addWidget(self._caption)
        self._layout.addWidget(self.lines)
        self._layout.addSpacing(4)
        self._layout.addWidget(self.pages, 100)
        self._layout.addWidget(self.key)
        self._layout.addStretch(1)
        self.lay_out(across=False)
        session.changed.connect(self._refresh)

    def lay_out(self, *, across: bool) -> None:
        """Down the side, or across the top of a window that is too narrow for that."""
        self.across, metrics = across, self.fontMetrics()
        height = metrics.height() + 10 if across else 2 * metrics.height() + 2
        for index, page in enumerate(FEATURES.values()):
            width = metrics.horizontalAdvance(page.title) + (30 if page.result or page.changes else 24)
            caption = "" if across else page.section
            self.pages.item(index).setData(_SECTION, caption)
            self.pages.item(index).setSizeHint(QSize(width if across else 0, height * (2 if caption else 1)))
        self.pages.setFlow(QListWidget.Flow.LeftToRight if across else QListWidget.Flow.TopToBottom)
        rows = len(FEATURES) + sum(bool(page.section) for page in FEATURES.values())
        self.pages.setFixedHeight(height * (1 if across else rows) + 2)
        self._caption.setVisible(not across)
        self._layout.setStretch(self._layout.count() - 1, int(not across))
        self._layout.setDirection(QBoxLayout.Direction.LeftToRight if across else QBoxLayout.Direction.TopToBottom)
        self._layout.setContentsMargins(7, 3 if across else 10, 7, 3)
        side = metrics.horizontalAdvance("Opportunities") + 62
        self.setMinimumWidth(side)
        self.setMaximumWidth(_ANY_WIDTH if across else side)
        self._show_key()

    def mark(self, page: str) -> None:
        self.pages.blockSignals(True)
        self.pages.setCurrentRow(list(FEATURES).index(page))
        self.pages.blockSignals(False)

    def choose_line(self) -> None:
        self.lines.setFocus()
        self.lines.showPopup()

    def _refresh(self) -> None:
        session = self._session
        lines = session.project.fleet().lines if session.has_project else []
        set_choices(self.lines, {line: line for line in lines} or {"": "None yet"}, session.line)
        self.lines.setEnabled(bool(lines))
        for index, page in enumerate(FEATURES.values()):
            changed = self._changes(page) if session.has_project else ()
            item = self.pages.item(index)
            item.setData(OUT_OF_DATE, bool(changed))
            item.setToolTip(rich(f"Out of date after a change to: {', '.join(changed)}") if changed else "")
            item.setData(Qt.ItemDataRole.AccessibleTextRole, page.title + (", out of date" if changed else ""))
        self._show_key()

    def _changes(self, page: Feature) -> Sequence[str]:
        """What has changed since the page's result was computed."""
        project, line = self._session.project, self._session.line
        if page.changes:
            return pkgutil.resolve_name(page.changes)(project, line)
        saved = project.result_changes(ResultKind(page.result, object))
        return saved.get(line) or saved.get("") or ()

    def _show_key(self) -> None:
        dotted = any(self.pages.item(index).data(OUT_OF_DATE) for index in range(len(FEATURES)))
        self.key.setVisible(dotted and not self.across)


class _Entries(QStyledItemDelegate):
    """Adds the dot of a page that is out of date, and the caption above the first page of a section."""

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        if caption := index.data(_SECTION):
            half = option.rect.height() // 2
            painter.save()
            painter.setPen(theme.colours().muted)
            painter.drawText(option.rect.adjusted(0, 0, 0, -half - 3), Qt.AlignmentFlag.AlignBottom, caption)
            painter.restore()
            option = QStyleOptionViewItem(option)
            option.rect = option.rect.adjusted(0, half, 0, 0)
        super().paint(painter, option, index)
        if index.data(OUT_OF_DATE):
            painter.save()
            painter.setPen(ORANGE)
            painter.drawText(
                option.rect.adjusted(0, 0, -6, 0), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, _DOT
            )
            painter.restore()
