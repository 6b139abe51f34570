"""Shows one page at a time, and scrolls it on a screen that is too small for it."""

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

# With less room than this, tables and plots would be squeezed past reading.
_SMALLEST_PAGE = QSize(930, 580)


class PageArea(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self._holder = _Holder()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        self.setWidget(self._holder)
        self.setFocusPolicy(self._holder.focusPolicy())

    def add(self, page: QWidget) -> None:
        if page.parent() is not self._holder:
            page.setParent(self._holder)
            page.hide()

    def show_page(self, page: QWidget) -> None:
        old, self._holder.page = self._holder.page, page
        self._holder.fit()
        page.show()
        if old is not None and old is not page:
            old.hide()
            # Last, since the focus that leaves the old page scrolls too. A page opens with its conclusion.
            self.ensureVisible(0, 0)

    def discard(self, page: QWidget) -> None:
        if self._holder.page is page:
            self._holder.page = None
        page.hide()
        page.deleteLater()


class _Holder(QWidget):
    """It has no layout: one with wrapped labels would ask for each plot's preferred height, and always scroll."""

    def __init__(self) -> None:
        super().__init__()
        self.page: QWidget | None = None

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self.fit()
        return super().event(event)

    def fit(self) -> None:
        if self.page is not None:
            self.setMinimumSize(self.page.minimumSizeHint().expandedTo(_SMALLEST_PAGE))
            self.page.setGeometry(self.rect())
