"""Reading a large plan and closing a window take a few tenths of a second, so they are done in a thread."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject

from ramtool.gui.session import Session
from ramtool.gui.thread_task import ThreadTask

# Work that ends as soon as this is not worth a frame without its result.
_WAIT_SECONDS = 0.06


class PlanThread(ThreadTask):
    """What a plan caches is not guarded, so nothing else may read or edit a plan while this is `busy`."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent, "plan", poll_milliseconds=10, daemon=False)
        self._session = session
        self._then: Callable[[], object] | None = None
        self._just_read = False
        self.finished.connect(self._finish)
        session.wait_for(self)

    def run(self, work: Callable[[], Any], then: Callable[[], object]) -> None:
        """`then` takes the `result`, in the window's thread."""
        self._then = then
        self.start(lambda _: work())

    def has_read(self, read: Callable[[], object]) -> bool:
        """Whether `read` is quick now, as its plan is cached. If not, the pages are refreshed once it is."""
        if self.busy:
            return False
        if not self._just_read:
            self.start(lambda _: read(), wait_seconds=_WAIT_SECONDS)
        self._just_read = False
        self._then = self._mark_read if self.busy else None
        return not self.busy

    def _mark_read(self) -> None:
        self._just_read = True

    def _finish(self) -> None:
        then, self._then = self._then, None
        if then:
            self._session.notify()
            then()
