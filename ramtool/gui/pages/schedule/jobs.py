"""Starting the page's long work."""

from collections.abc import Callable

from ramtool.core.errors import InputError
from ramtool.gui.session import Session


def run_on_line(session: Session, doing: str, step: Callable[..., object]) -> None:
    """The page shows only saved results, so in a read-only project the work would be lost."""
    if session.project.read_only:
        session.show_error(InputError("This project is read-only. Choose File → Save a copy, and work on the copy."))
    elif session.line:
        session.run(f"{doing} line {session.line}", step, session.project, session.line)
