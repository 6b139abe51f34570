"""The line selector and the list of pages."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QComboBox, QFrame, QListWidget, QStyledItemDelegate, QStyleOptionViewItem, QVBoxLayout

from ramtool.core.colours import ORANGE
from ramtool.gui.catalogue import PAGES
from ramtool.gui.session import Session
from ramtool.gui.widgets.basics import choice, label, rich, row, set_choices
from ramtool.study.project import ResultKind

OUT_OF_DATE = Qt.ItemDataRole.UserRole
_DOT = "●"


class Sidebar(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setObjectName("sidebar")
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Opportunities") + 62)
        self.lines = choice("Line", changed=lambda: session.set_line(self.lines.currentData()))
        self.lines.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.pages = QListWidget()
        self.pages.setObjectName("pages")
        self.pages.setAccessibleName("Pages")
        self.pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.pages.addItems([page.title for page in PAGES.values()])
        self.pages.setItemDelegate(_Dots(self))
        height = 2 * self.fontMetrics().height() + 2
        for index in range(len(PAGES)):
            self.pages.item(index).setSizeHint(QSize(0, height))
        self.pages.setFixedHeight(len(PAGES) * height + 4)
        dot = label(_DOT)
        dot.setStyleSheet(f"color: {ORANGE}")
        self.key = row(None, label("out of date", "muted"), dot)
        self.key.setContentsMargins(0, 6, 6, 0)
        self.key.hide()
        self.pages.currentRowChanged.connect(lambda index: session.show(list(PAGES)[index]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(7, 10, 7, 8)
        layout.setSpacing(3)
        layout.addWidget(label("Line", "muted"))
        layout.addWidget(self.lines)
        layout.addSpacing(8)
        layout.addWidget(self.pages)
        layout.addWidget(self.key)
        layout.addStretch(1)
        session.changed.connect(self._refresh)

    def mark(self, page: str) -> None:
        self.pages.blockSignals(True)
        self.pages.setCurrentRow(list(PAGES).index(page))
        self.pages.blockSignals(False)

    def choose_line(self) -> None:
        self.lines.setFocus()
        self.lines.showPopup()

    def _refresh(self) -> None:
        session = self._session
        lines = session.project.fleet().lines if session.has_project else []
        set_choices(self.lines, {line: line for line in lines} or {"": "None yet"}, session.line)
        self.lines.setEnabled(bool(lines))
        for index, page in enumerate(PAGES.values()):
            saved = session.project.result_changes(ResultKind(page.result, object)) if session.has_project else {}
            changed = saved.get(session.line) or saved.get("")
            item = self.pages.item(index)
            item.setData(OUT_OF_DATE, bool(changed))
            item.setToolTip(rich(f"Out of date after a change to: {', '.join(changed)}") if changed else "")
            item.setData(Qt.ItemDataRole.AccessibleTextRole, page.title + (", out of date" if changed else ""))
        self.key.setVisible(any(self.pages.item(index).data(OUT_OF_DATE) for index in range(len(PAGES))))


class _Dots(QStyledItemDelegate):
    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        if index.data(OUT_OF_DATE):
            painter.save()
            painter.setPen(ORANGE)
            painter.drawText(
                option.rect.adjusted(0, 0, -6, 0), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, _DOT
            )
            painter.restore()
