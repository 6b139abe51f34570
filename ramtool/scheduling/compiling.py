"""Saying that a search is being compiled, which happens on its first use after an install."""

import contextlib
from collections.abc import Iterator

from ramtool.core.progress import Progress

COMPILING = "Compiling the search, which is needed only once"
COMPILED_NOTICE = "Part of the time limit went on compiling the search. Another run may find a better plan."


@contextlib.contextmanager
def reporting_compilation(progress: Progress) -> Iterator[None]:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            progress.report(COMPILING)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
