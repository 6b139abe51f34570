"""A time limit that can be shared out among the steps of a search."""

import time

from ramtool.core.progress import SILENT, Progress


class TimeBudget:
    def __init__(self, seconds: float, progress: Progress = SILENT) -> None:
        self._began = time.monotonic()
        self._seconds = seconds
        self._progress = progress

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return max(0.0, self._seconds - self.elapsed)

    @property
    def used(self) -> float:
        """The share of the limit that has passed."""
        return min(1.0, self.elapsed / self._seconds) if self._seconds > 0 else 1.0

    def expired(self) -> bool:
        return self.elapsed >= self._seconds or self._progress.cancelled

    def share(self, fraction: float, at_most: float = float("inf")) -> "TimeBudget":
        """A clock for a step that may take this fraction of the time that is left."""
        return TimeBudget(min(at_most, fraction * self.left), self._progress)
