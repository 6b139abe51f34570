"""Work that is too slow for the window's thread, and too small or too frequent to start a process for."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

T = TypeVar("T")


class Background(QObject):
    """Runs one piece of work at a time in a thread, and keeps the last result."""

    # Ask again: the result is in, or the thread is free for a newer request.
    ready = Signal()

    def __init__(self, parent: QObject, on_ready: Callable[[], object]) -> None:
        super().__init__(parent)
        self._key: object = None
        self._future: Future[Any] | None = None
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._poll)
        self.ready.connect(on_ready)

    def get(self, key: object, work: Callable[[], T]) -> T | None:
        """The result, or None until `ready`. `key` must change when the work does, and `work` must not touch Qt."""
        if self._timer.isActive():
            return None
        if self._future and self._key == key:
            return self._future.result()
        self._key, self._future = key, Future()
        threading.Thread(target=_run, args=(self._future, work), name="fit panel", daemon=True).start()
        self._timer.start()
        return None

    def _poll(self) -> None:
        if self._future and self._future.done():
            self._timer.stop()
            self.ready.emit()


def _run(future: Future[T], work: Callable[[], T]) -> None:
    try:
        future.set_result(work())
    except Exception as fault:  # Raised again in the window's thread, which reports it.
        future.set_exception(fault)
