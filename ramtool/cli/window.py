"""`ramtool [PROJECT]`: opens the window, after checking that it can."""

import gc
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.garbage import collection_paused
from ramtool.core.qt_libraries import advice, has_display, missing_packages


def open_window(project: Path | None) -> int:
    # Qt would abort the process in either case, with a message that names no remedy.
    if not has_display():
        raise InputError("There is no display for the window. The commands need none: see ramtool --help.")
    if packages := missing_packages():
        raise InputError(advice(packages))

    with collection_paused():
        from ramtool.gui.app import run

        # Modules live for ever, so the collector need not look at them later either.
        gc.freeze()
    return run(project)
