"""The main window: menus, side bar, one page at a time, and the status bar."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QResizeEvent
from PySide6.QtWidgets import QApplication, QBoxLayout, QHBoxLayout, QLineEdit, QMainWindow, QWidget

from ramtool.core.errors import InputError
from ramtool.core.paths import bundled
from ramtool.features import FEATURES
from ramtool.gui import theme
from ramtool.gui.help import HelpPane
from ramtool.gui.menus import Menus
from ramtool.gui.page import Page
from ramtool.gui.preferences import preferences
from ramtool.gui.projects import Projects
from ramtool.gui.session import Session
from ramtool.gui.sidebar import Sidebar
from ramtool.gui.status_bar import StatusBar
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.layout import column
from ramtool.gui.widgets.page_area import PageArea
from ramtool.services.project import is_project

# Below this width the pages need the side bar's room.
_NARROW = 1180
_FIRST_SIZE = QSize(1440, 860)
_LAYOUT_LEVELS = 8


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._apply_theme()
        self.setWindowTitle("ramtool")
        self.setWindowIcon(QIcon(str(bundled("resources") / "icon.svg")))
        self.setAcceptDrops(True)
        self.page_name = "overview"
        self.pages: dict[str, Page] = {}
        self._fresh: set[str] = set()
        self._seen = 0
        self._help: HelpPane | None = None
        self._loading: set[str] = set()
        self._awaited: tuple[str, dict[str, Any]] | None = None

        self.session = Session(self)
        self.projects = Projects(self.session)
        self.sidebar = Sidebar(self.session)
        self.menus = Menus(self)
        self.error_banner = Banner("error", "Dismiss")
        self.notice_banner = Banner("warning", "Dismiss")
        self.status = StatusBar(self.session.jobs)
        self._area = PageArea()
        content = column(self.error_banner, self.notice_banner, self._area, grow=self._area)
        self.setCentralWidget(centre := QWidget())
        self._layout = QHBoxLayout(centre)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.sidebar)
        self._layout.addWidget(content, 1)
        self.setStatusBar(self.status)

        self.session.changed.connect(self._refresh)
        self.session.project_replaced.connect(self._start_afresh)
        self.session.page_requested.connect(self._go_to)
        self.session.error_shown.connect(self._show_error)
        self.session.notice_shown.connect(self.notice_banner.say)
        self.session.status_shown.connect(self.status.say)
        QApplication.styleHints().colorSchemeChanged.connect(self._restyle)

        self._take_place()

    @property
    def page(self) -> Page | None:
        return self.pages.get(self.page_name)

    def appear(self) -> None:
        """Show the window; at a first start on a small screen, over all of it."""
        if self.size() != _FIRST_SIZE and not preferences().contains("geometry"):
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.show()

    def build_page(self, name: str) -> Page:
        if name not in self.pages:
            self.pages[name] = FEATURES[name].page_class()(self.session)
        self._area.add(self.pages[name])
        return self.pages[name]

    def show_page(self, name: str, **where: Any) -> Page:
        if name != self.page_name:
            self._awaited = None
        page, self.page_name = self.build_page(name), name
        self.sidebar.mark(name)
        self._area.show_page(page)
        # An empty page may have something to show for a destination.
        if name not in self._fresh or not self.session.settled or (where and page.is_empty):
            self._fresh.add(name)
            page.bring_up_to_date(where)
        self.menus.update()
        if where and not page.is_empty:
            page.reveal(**where)
        return page

    def set_loading(self, names: Iterable[str]) -> None:
        """The pages whose code is still being imported. A request for one waits without holding the window."""
        before, self._loading = self._loading, set(names)
        if self._awaited and self._awaited[0] not in self._loading:
            self.status.clearMessage()
            self._go_to(*self._awaited)
        if self.page is None and self.page_name in before - self._loading:
            self.session.notify()

    def set_theme(self, mode: str) -> None:
        preferences().setValue("theme", mode)
        self._restyle()

    def help(self) -> HelpPane:
        if self._help is None:
            self._help = HelpPane(self)
            self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._help)
            self._help.setFloating(True)
            frame = self.geometry()
            self._help.setGeometry(frame.right() - 540, frame.top() + 70, 520, frame.height() - 120)
        self._help.show()
        self._help.activateWindow()
        self._help.search.setFocus()
        return self._help

    def find_on_page(self) -> None:
        for box in self._area.findChildren(QLineEdit, "search"):
            if box.isVisible():
                box.setFocus()
                box.selectAll()
                return
        self.session.say("There is nothing to search here.")

    def export_view(self) -> None:
        export = getattr(QApplication.focusWidget(), "export", None)
        if export:
            export()
        else:
            self.session.say("Click a table or a plot first, or reach it with Tab.")

    def event(self, event: QEvent) -> bool:
        # Qt settles nested layouts one level a turn, and would paint the page again after each.
        if event.type() == QEvent.Type.UpdateRequest:
            for _ in range(_LAYOUT_LEVELS):
                QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        return super().event(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # A command may have changed the project meanwhile.
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self._stamp() != self._seen:
            self.session.notify()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if (narrow := self.width() < _NARROW) != self.sidebar.across:
            self.sidebar.lay_out(across=narrow)
            self._layout.setDirection(QBoxLayout.Direction.TopToBottom if narrow else QBoxLayout.Direction.LeftToRight)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        self.session.attempt(lambda: self._take_files(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.projects.may_leave():
            event.ignore()
            return
        preferences().setValue("geometry", self.saveGeometry())
        self.session.blockSignals(True)
        self.projects.remember_line()
        self.session.set_project(None)
        self.projects.close()

    def _go_to(self, name: str, where: dict[str, Any]) -> None:
        self._awaited = (name, where) if name in self._loading and name not in self.pages else None
        if self._awaited:
            self.sidebar.mark(name)
            self.status.say(f"Opening {FEATURES[name].title}…")
        else:
            self.show_page(name, **where)

    def _restyle(self) -> None:
        self._theme_due = True
        self.session.notify()

    def _set_a_page_aside(self) -> bool:
        """Restyling every page at once would take a second. A hidden one is restyled when it comes back."""
        for page in self.pages.values():
            if page is not self.page and page.parent():
                page.setParent(None)
                self.destroyed.connect(page.deleteLater)
                return True
        return False

    def _apply_theme(self) -> None:
        self._theme_due = False
        theme.apply(str(preferences().value("theme", "system")), self)

    def _allow_painting(self, allowed: bool) -> None:
        if allowed and not self.updatesEnabled():
            # Qt drops a request to paint that comes while updates are off, and then waits for it for ever.
            QApplication.postEvent(self, QEvent(QEvent.Type.UpdateRequest))
        self.setUpdatesEnabled(allowed)

    def _take_place(self) -> None:
        geometry, screen = preferences().value("geometry"), self.screen().availableSize()
        if isinstance(geometry, QByteArray) and self.restoreGeometry(geometry):
            return
        # The frame needs room too, or the status bar and its Cancel would lie below the screen.
        self.resize(_FIRST_SIZE.boundedTo(screen * 0.92))

    def _stamp(self) -> int:
        """When the project's file was last written."""
        with contextlib.suppress(OSError, InputError):
            return self.session.project.path.stat().st_mtime_ns
        return 0

    def _take_files(self, paths: list[Path]) -> None:
        if len(paths) == 1 and paths[0].is_file() and is_project(paths[0]):
            self.projects.open(paths[0])
        else:
            self.show_page(self.page_name).take_files(paths)

    def _show_error(self, text: str) -> None:
        if text:
            self.error_banner.say(text)
        else:
            self.error_banner.hide()

    def _refresh(self) -> None:
        # A change of theme would hold the window, so each of its steps has a turn, with no painting between.
        self._allow_painting(not self._theme_due)
        if self._theme_due:
            if not self._set_a_page_aside():
                self._apply_theme()
            self.session.notify()
            return
        self._fresh.clear()
        self._seen = self._stamp()
        if self.page is not None:
            self.show_page(self.page_name)
            return
        self.menus.update()
        if self.page_name not in self._loading:
            # Making a page and filling it have a turn each.
            self.build_page(self.page_name).ensurePolished()
            self.session.notify()

    def _start_afresh(self) -> None:
        """A page holds selections and results of the old project, so it is made again."""
        self.notice_banner.hide()
        self.status.clearMessage()
        for name, page in list(self.pages.items()):
            if page.needs_project:
                self._area.discard(self.pages.pop(name))
                self._fresh.discard(name)
        project = self.session.project if self.session.has_project else None
        remark = " (read-only)" if project and project.read_only else ""
        self.setWindowTitle(f"{project.path.stem}{remark} – ramtool" if project else "ramtool")
