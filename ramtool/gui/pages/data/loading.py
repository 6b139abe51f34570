"""Finding a view's rows in a thread, so that a million events never hold the window."""

import threading

from PySide6.QtCore import QObject, QTimer, Signal

from ramtool.core.errors import Cancelled
from ramtool.core.progress import Progress
from ramtool.services.editing.browsing import TableQuery, find_rows
from ramtool.services.project import Project

# A small table is ready within this time, and then never flickers.
_PATIENCE_SECONDS = 0.03


class _Search(threading.Thread, Progress):
    def __init__(self, project: Project, view: TableQuery) -> None:
        super().__init__(name="finding rows", daemon=True)
        self.project, self.view = project, view
        self.stopping = False
        self.outcome: object = None

    @property
    def cancelled(self) -> bool:
        return self.stopping

    def run(self) -> None:
        try:
            self.outcome = find_rows(self.project, self.view, progress=self)
        except Exception as error:
            self.outcome = error


class Loader(QObject):
    # The view, and the ids of its rows.
    loaded = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._search: _Search | None = None
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._search is not None

    def load(self, project: Project, view: TableQuery) -> None:
        self.stop()
        self._search = _Search(project, view)
        self._search.start()
        self._search.join(_PATIENCE_SECONDS)
        self._timer.start()
        self._poll()

    def stop(self) -> bool:
        """End the search, which would hold up a write. True if there was one."""
        search, self._search = self._search, None
        self._timer.stop()
        if search:
            search.stopping = True
            search.join()
        return search is not None

    def _poll(self) -> None:
        search = self._search
        if search is None or search.is_alive():
            return
        self.stop()
        if isinstance(search.outcome, Exception) and not isinstance(search.outcome, Cancelled):
            raise search.outcome
        self.loaded.emit(search.view, search.outcome)
