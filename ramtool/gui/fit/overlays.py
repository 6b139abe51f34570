"""Empirical estimates for the plot, computed in a thread because lifelines takes a second or two to import."""

import threading
from collections.abc import Sequence
from concurrent.futures import Future

from PySide6.QtCore import QObject, QTimer, Signal

from ramtool.life.data import LifeData
from ramtool.life.empirical import Empirical, empirical_estimate
from ramtool.life.estimate import NoEstimate

Estimates = list[Empirical | NoEstimate]


class Overlays(QObject):
    # Ask again: the estimates are in, or the thread is free for a newer request.
    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._key: object = None
        self._future: Future[Estimates] | None = None
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def get(self, key: object, samples: Sequence[LifeData], estimator: str, level: float) -> Estimates | None:
        """One estimate to a sample, or None until `ready`. `key` must change when the samples do."""
        if self.busy:
            return None
        if self._future and self._key == (key, estimator, level):
            return self._future.result()
        self._key, self._future = (key, estimator, level), Future()
        work = (self._future, samples, estimator, level)
        threading.Thread(target=_compute, args=work, name="empirical estimate", daemon=True).start()
        self._timer.start()
        return None

    def _poll(self) -> None:
        if self._future and self._future.done():
            self._timer.stop()
            self.ready.emit()


def _compute(future: Future[Estimates], samples: Sequence[LifeData], estimator: str, level: float) -> None:
    def estimate(data: LifeData) -> Empirical | NoEstimate:
        try:
            return empirical_estimate(data, estimator, level)
        except NoEstimate as cause:
            return cause

    try:
        future.set_result([estimate(data) for data in samples])
    except Exception as fault:  # Raised again in the window's thread, which reports it.
        future.set_exception(fault)
