"""Gets the other pages ready while the analyst reads the first one, so that opening them does not hold the window."""

import gc
import importlib
import threading

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from ramtool.gui.catalogue import PAGES
from ramtool.gui.widgets.basics import Tabs
from ramtool.gui.window import MainWindow

_LATER_NEEDS = ("scipy.special", "ramtool.study.all_settings", "ramtool.gui.wizard.actions", "ramtool.store.migrating")
_PAUSE_MILLISECONDS = 100


class WarmUp(QObject):
    """A thread imports the pages' code. Then the window's thread builds them, one at a time, with pauses for input."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._imports = threading.Thread(target=_import_all, name="warm-up")
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._timer.timeout.connect(self._step)
        window.session.changed.connect(self._timer.start)
        window.set_loading(True)

    def _step(self) -> None:
        window = self._window
        if self._imports.ident is None:
            # pyqtgraph makes Qt objects as it is imported, and those must belong to the window's thread.
            importlib.import_module("pyqtgraph")
            self._imports.start()
        elif not self._imports.is_alive():
            window.set_loading(False)
            if not window.session.has_project or (widget := self._make_next()) is None:
                return
            widget.ensurePolished()
        self._timer.start()

    def _make_next(self) -> QWidget | None:
        """A page or, when all are there, a tab's pane: the first ones first."""
        pages = self._window.pages
        if name := next((name for name in PAGES if name not in pages), None):
            return self._window.build_page(name)
        waiting = [tabs for page in pages.values() for tabs in page.findChildren(Tabs) if tabs.unmade]
        tabs = min(waiting, key=lambda tabs: tabs.count() - len(tabs.unmade), default=None)
        return None if tabs is None else tabs.pane(tabs.unmade[0])


def _import_all() -> None:
    for module in (*(page.module for page in PAGES.values()), *_LATER_NEEDS):
        if not threading.main_thread().is_alive():
            return
        importlib.import_module(module)
    # Modules live for ever, and walking through them is most of each full garbage collection's pause.
    gc.freeze()
