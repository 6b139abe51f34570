"""Errors whose message is meant for the user, and is shown without a traceback."""


class RamtoolError(Exception):
    """Base of every error that ramtool raises on purpose."""


class InputError(RamtoolError, ValueError):
    """Bad input. The message names the file, row or field, and the cause."""


class InfeasibleError(RamtoolError):
    """No plan exists, or none was found. The message names the conflict and what would mend it."""


class WorkerError(RamtoolError):
    """A worker process died or met a fault. `details` holds its traceback, for the log."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class Cancelled(RamtoolError):
    """The user stopped the work before it had any result."""
