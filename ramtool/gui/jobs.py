"""Long work, one job at a time, in a worker process that the window watches but never waits for."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from ramtool.core.errors import RamtoolError
from ramtool.core.progress import Progress
from ramtool.core.worker import Worker
from ramtool.gui.widgets.controls import ElidedLabel, button, progress_bar, show_fraction

# How long a cancelled job may take to save its best result before its process is ended.
_GRACE_SECONDS = 6.0


@dataclass(frozen=True)
class Job:
    title: str
    start: Callable[[], Worker[Any]]
    on_done: Callable[[Any], object] | None = None
    on_best: Callable[[Any], object] | None = None


class Jobs(QObject):
    """A job that is asked for while another runs waits its turn."""

    busy_changed = Signal(bool)
    reported = Signal(str, object)
    # The job, then its result or the error that ended it.
    succeeded = Signal(object, object)
    failed = Signal(object, object)
    cancelled = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker: Worker[Any] | None = None
        self._queue: list[Job] = []
        self._deadline: float | None = None
        self._timer = QTimer(self, interval=40)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self.worker is not None

    @property
    def title(self) -> str:
        return self._queue[0].title if self._queue else ""

    def submit(self, job: Job) -> None:
        self._queue[1:] = [waiting for waiting in self._queue[1:] if waiting.title != job.title]
        self._queue.append(job)
        if not self.busy:
            self._start()

    def cancel(self) -> None:
        if self.worker and self._deadline is None:
            del self._queue[1:]
            self._deadline = time.monotonic() + _GRACE_SECONDS
            self.worker.cancel()
            self.reported.emit("Stopping…", None)

    def abandon(self) -> None:
        """End all work at once. What it had not committed is rolled back."""
        if self.worker:
            del self._queue[1:]
            self._finish()

    def _start(self) -> None:
        self.worker, self._deadline = self._queue[0].start(), None
        self._timer.start()
        self.busy_changed.emit(True)
        self.reported.emit(f"{self.title}…", None)

    def _finish(self) -> Job:
        assert self.worker
        self._timer.stop()
        self.worker.kill()
        self.worker = None
        job = self._queue.pop(0)
        if self._queue:
            self._start()
        else:
            self.busy_changed.emit(False)
        return job

    def _poll(self) -> None:
        worker, stopping = self.worker, self._deadline is not None
        assert worker
        if not worker.poll(_Relay(self, self._queue[0], quiet=stopping)):
            if self._deadline is not None and time.monotonic() > self._deadline:
                self.cancelled.emit(self._finish())
            return
        job = self._finish()
        try:
            result = worker.result()
        except RamtoolError as error:
            if stopping:
                self.cancelled.emit(job)
            else:
                self.failed.emit(job, error)
        else:
            self.succeeded.emit(job, result)


class _Relay(Progress):
    def __init__(self, jobs: Jobs, job: Job, *, quiet: bool) -> None:
        self._jobs, self._job, self._quiet = jobs, job, quiet

    def report(self, text: str, fraction: float | None = None) -> None:
        if not self._quiet:
            self._jobs.reported.emit(f"{self._job.title}: {text}", fraction)

    def offer(self, best: object) -> None:
        if self._job.on_best:
            self._job.on_best(best)


class JobBar(QWidget):
    """The running job's progress, and Cancel."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.text = ElidedLabel()
        self.bar = progress_bar(220)
        self.cancel = button("Cancel", jobs.cancel, tip="Stop, and keep the best result so far")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 0, 4, 0)
        layout.addWidget(self.bar)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.cancel)
        jobs.busy_changed.connect(self.setVisible)
        jobs.reported.connect(self._show)
        self.hide()

    def _show(self, text: str, fraction: float | None) -> None:
        self.text.setText(text)
        show_fraction(self.bar, fraction)
