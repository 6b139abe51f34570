"""Work that is too slow for the window's thread, and too small or too frequent to start a process for."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from ramtool.core.progress import Progress

T = TypeVar("T")


class _Worker(threading.Thread, Progress):
    def __init__(self, work: Callable[[Progress], Any], name: str, daemon: bool) -> None:
        super().__init__(name=name, daemon=daemon)
        self._work = work
        self.outcome: Future[Any] = Future()
        self.stopping = False

    @property
    def cancelled(self) -> bool:
        return self.stopping

    def run(self) -> None:
        try:
            self.outcome.set_result(self._work(self))
        except Exception as fault:  # Raised again in the window's thread, which reports it.
            self.outcome.set_exception(fault)


class ThreadTask(QObject):
    """Runs one piece of work at a time in a thread, and keeps the last result. The work must not touch Qt.

    A timer polls the thread, since a signal from it could outlive the widget that asked.
    """

    # In the window's thread, unless the work was stopped.
    finished = Signal()

    def __init__(self, parent: QObject, name: str, *, poll_milliseconds: int = 20, daemon: bool = True) -> None:
        """The program waits at its exit for a thread that is no `daemon`."""
        super().__init__(parent)
        self._name, self._daemon = name, daemon
        self._worker: _Worker | None = None
        self._key: object = None
        self._timer = QTimer(self, interval=poll_milliseconds)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        """From `start` until `finished` or `stop`."""
        return self._timer.isActive()

    def start(self, work: Callable[[Progress], object], *, wait_seconds: float = 0.0) -> None:
        """Stop any earlier work and begin this. If it ends within `wait_seconds`, `finished` comes at once."""
        self.stop()
        self._worker, self._key = _Worker(work, self._name, self._daemon), None
        self._worker.start()
        self._timer.start()
        if wait_seconds:
            self._worker.join(wait_seconds)
            self._poll()

    def stop(self) -> bool:
        """Cancel the work through its `Progress`, wait for it and drop its result. True if there was any."""
        worker, was_busy = self._worker, self.busy
        if worker and was_busy:
            self._timer.stop()
            self._worker, worker.stopping = None, True
            worker.join()
        return was_busy

    def result(self) -> Any:
        """After `finished`: what the work returned. Raises what it raised."""
        assert self._worker and not self.busy
        return self._worker.outcome.result()

    def result_for(self, key: object, work: Callable[[], T]) -> T | None:
        """For work that cannot be cancelled: its result, or None until `finished`, when the caller asks again.

        `key` must change when the work does.
        """
        if self.busy:
            return None
        if self._worker and self._key == key:
            return self.result()
        self.start(lambda _: work())
        self._key = key
        return None

    def _poll(self) -> None:
        if self._worker and not self._worker.is_alive():
            self._timer.stop()
            self.finished.emit()
