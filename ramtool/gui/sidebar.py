"""The line selector and the list of pages."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QComboBox, QFrame, QListWidget, QVBoxLayout

from ramtool.gui.catalogue import PAGES
from ramtool.gui.session import Session
from ramtool.gui.widgets.basics import choice, label, rich, set_choices
from ramtool.study.project import ResultKind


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
        for row in range(self.pages.count()):
            self.pages.item(row).setSizeHint(QSize(0, 2 * self.fontMetrics().height() + 2))
        self.pages.currentRowChanged.connect(lambda row: session.show(list(PAGES)[row]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(7, 10, 7, 8)
        layout.setSpacing(3)
        layout.addWidget(label("Line", "muted"))
        layout.addWidget(self.lines)
        layout.addSpacing(8)
        layout.addWidget(self.pages, 1)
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
        for row, page in enumerate(PAGES.values()):
            saved = session.project.result_changes(ResultKind(page.result, object)) if session.has_project else {}
            changed = saved.get(session.line) or saved.get("")
            item = self.pages.item(row)
            item.setText(f"{page.title} ●" if changed else page.title)
            item.setToolTip(rich(f"Out of date after a change to: {', '.join(changed)}") if changed else "")
            item.setData(Qt.ItemDataRole.AccessibleTextRole, page.title + (", out of date" if changed else ""))
