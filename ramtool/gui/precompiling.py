"""After an install, compiles the searches in the background, so that the first plan has its whole time limit."""

import contextlib
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

import ramtool
from ramtool.core.errors import RamtoolError
from ramtool.core.worker import Named, Worker
from ramtool.gui.preferences import preferences

_COMPILE = Named("ramtool.services.precompiling:compile_planners")


def precompile(parent: QObject) -> Worker[None] | None:
    """The worker, unless this install has been compiled before."""
    install = f"{ramtool.__version__} {Path(ramtool.__file__).stat().st_mtime_ns}"
    if preferences().value("compiled") == install:
        return None
    worker, timer = Worker[None](_COMPILE), QTimer(parent, interval=500)

    def poll() -> None:
        if worker.poll():
            timer.stop()
            worker.kill()
            # After a failure the search compiles itself when it is needed, and reports its own fault.
            with contextlib.suppress(RamtoolError):
                worker.result()
                preferences().setValue("compiled", install)

    timer.timeout.connect(poll)
    timer.start()
    return worker
