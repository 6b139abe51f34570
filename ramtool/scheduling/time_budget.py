"""A time limit that can be shared out among the steps of a search."""

import math
import time
from typing import Any

from ramtool.core.progress import SILENT, Progress


class TimeBudget:
    """Runs from its creation, and expires after `seconds` or when `progress` is cancelled.

    A budget that is sent to a worker process expires at the same moment there, but leaves its `progress` behind.
    """

    def __init__(self, seconds: float, progress: Progress = SILENT) -> None:
        self.seconds = seconds
        self.progress = progress
        self._began = time.monotonic()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"progress": SILENT}

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    @property
    def used(self) -> float:
        """The share of the limit that has passed."""
        return min(1.0, self.elapsed / self.seconds) if self.seconds > 0 else 1.0

    def expired(self) -> bool:
        return self.elapsed >= self.seconds or self.progress.cancelled

    def share(self, fraction: float, at_most: float = math.inf) -> "TimeBudget":
        """The budget of a step that starts now and may take this fraction of the time that is left."""
        return TimeBudget(min(at_most, fraction * self.left), self.progress)

    def shortened(self, seconds: float) -> "TimeBudget":
        """A budget with the same start that expires this many seconds sooner."""
        shorter = TimeBudget(self.seconds - seconds, self.progress)
        shorter._began = self._began
        return shorter
