"""Gets the pages ready in short steps, the first one first, so that neither a start nor a click holds the window."""

import contextlib
import gc
import importlib
import inspect
import threading
from collections.abc import Callable, Iterator

from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from ramtool.core.errors import RamtoolError
from ramtool.features import FEATURES
from ramtool.gui.thread_task import ThreadTask
from ramtool.gui.widgets.layout import Tabs
from ramtool.gui.window import MainWindow

# Most of what the first page imports, and none of it Qt.
_FIRST_NEED = "ramtool.presentation.next_step"
_LATER_NEEDS = (
    "scipy.special",
    *(name.partition(":")[0] for feature in FEATURES.values() for name in feature.settings.values()),
    "ramtool.gui.wizard.actions",
    "ramtool.store.migrating",
)
# A breath lets waiting input through. A thread is polled less often, since each poll interrupts it.
_BREATH_MILLISECONDS, _POLL_MILLISECONDS, _PAUSE_MILLISECONDS = 1, 5, 100


class WarmUp(QObject):
    """A thread imports the pages' code. Then the window's thread builds them, one at a time, with pauses for input."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._imports = ThreadTask(self, "warm-up", poll_milliseconds=_POLL_MILLISECONDS, daemon=False)
        self._loading = self._load()
        self._timer = QTimer(self, singleShot=True, interval=_BREATH_MILLISECONDS)
        self._timer.timeout.connect(self._step)
        window.session.changed.connect(self._timer.start)
        window.set_loading(FEATURES)

    def _step(self) -> None:
        # First, so that a fault in loading does not leave the pages waiting for ever.
        self._timer.start()
        if (wait := next(self._loading, None)) is not None:
            self._timer.start(wait)
            return
        self._window.set_loading(())
        if self._window.session.has_project and (widget := self._make_next()) is not None:
            widget.ensurePolished()
            self._timer.start(_PAUSE_MILLISECONDS)
        else:
            self._timer.stop()

    def _load(self) -> Iterator[int]:
        """Yields the milliseconds to wait between its steps."""
        yield from self._in_thread(lambda: importlib.import_module(_FIRST_NEED), _POLL_MILLISECONDS)
        # PySide makes a class when it is first asked for, and pyqtgraph would ask for them all at once.
        for module in (QtCore, QtGui, QtWidgets):
            inspect.getmembers(module)
            yield _BREATH_MILLISECONDS
        # pyqtgraph makes Qt objects as it is imported, and those must belong to the window's thread.
        importlib.import_module("pyqtgraph")
        yield _BREATH_MILLISECONDS
        self._read_overview()
        yield _BREATH_MILLISECONDS
        self._window.set_loading(FEATURES.keys() - {self._window.page_name})
        yield _PAUSE_MILLISECONDS
        yield from self._in_thread(_import_all, _PAUSE_MILLISECONDS)

    def _in_thread(self, work: Callable[[], object], wait: int) -> Iterator[int]:
        self._imports.start(lambda _: work())
        while self._imports.busy:
            yield wait
        self._imports.result()

    def _read_overview(self) -> None:
        """The project keeps the results that it has decoded. What is wrong with it is for the page to say."""
        from ramtool.presentation.overview import read_results

        with contextlib.suppress(RamtoolError):
            read_results(self._window.session.project)

    def _make_next(self) -> QWidget | None:
        """A page or, when all are there, a tab's pane: the first ones first."""
        pages = self._window.pages
        if name := next((name for name in FEATURES if name not in pages), None):
            return self._window.build_page(name)
        waiting = [tabs for page in pages.values() for tabs in page.findChildren(Tabs) if tabs.unmade]
        tabs = min(waiting, key=lambda tabs: tabs.count() - len(tabs.unmade), default=None)
        return None if tabs is None else tabs.pane(tabs.unmade[0])


def _import_all() -> None:
    for module in (*(page.module for page in FEATURES.values()), *_LATER_NEEDS):
        if not threading.main_thread().is_alive():
            return
        importlib.import_module(module)
    # Modules live for ever, and walking through them is most of each full garbage collection's pause.
    gc.freeze()
