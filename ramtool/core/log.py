"""The log of unexpected faults."""

import contextlib
import traceback
from datetime import datetime
from pathlib import Path

from ramtool import __version__
from ramtool.core.errors import WorkerError
from ramtool.core.paths import data_folder


def log_fault(error: BaseException) -> Path | None:
    """Append the traceback to the log and return its path, or None where it cannot be written."""
    with contextlib.suppress(OSError):
        path = data_folder() / "ramtool.log"
        with path.open("a", encoding="utf-8") as log:
            log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} ramtool {__version__}\n")
            log.writelines(traceback.format_exception(error))
            log.write((error.details if isinstance(error, WorkerError) else "") + "\n")
        return path
    return None


def describe_fault(error: BaseException) -> str:
    """Log a fault, and say in plain words what happened and where the details are."""
    cause = str(error) if isinstance(error, WorkerError) else f"ramtool met an unexpected fault: {error}"
    path = log_fault(error)
    return f"{cause}\nThe details are in {path}." if path else cause
