"""How long work says where it is, and learns that it should stop."""

from ramtool.core.errors import Cancelled


class Progress:
    """Reports nothing and is never cancelled. The window and the command line pass subclasses."""

    def report(self, text: str, fraction: float | None = None) -> None:
        """Say what is being done and, where known, the share of the work that is finished."""

    def offer(self, best: object) -> None:
        """Hand over the best result so far, so that it outlives a process that is ended."""

    @property
    def cancelled(self) -> bool:
        return False

    def check(self) -> None:
        """Raise `Cancelled` if the user has asked to stop: for work that has no partial result."""
        if self.cancelled:
            raise Cancelled("Cancelled.")

    def part(self, start: float, end: float) -> "Progress":
        """The progress of a step that takes this work from `start` to `end`."""
        return _Part(self, start, end)


class _Part(Progress):
    def __init__(self, whole: Progress, start: float, end: float) -> None:
        self._whole, self._start, self._width = whole, start, end - start

    def report(self, text: str, fraction: float | None = None) -> None:
        self._whole.report(text, self._start + self._width * (fraction or 0.0))

    def offer(self, best: object) -> None:
        self._whole.offer(best)

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled


SILENT = Progress()
