"""The name under which decisions are made. It is the user's and not the project's, which several may share."""

import contextlib
import getpass

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.core.paths import data_folder

LONGEST_NAME, LONGEST_REASON = 80, 500
_FILE = "analyst.txt"


def analyst_name() -> str:
    """The remembered name, or else the system's name for the user; "" if it has none."""
    with contextlib.suppress(OSError, ValueError, InputError):
        if name := checked_name((data_folder() / _FILE).read_text(encoding="utf-8")):
            return name
    with contextlib.suppress(OSError, KeyError, ImportError):
        return getpass.getuser()
    return ""


def remember_analyst(name: str) -> None:
    """An empty name brings back the system's."""
    name = checked_name(name)
    with replacing(data_folder() / _FILE) as draft:
        draft.write_text(name, encoding="utf-8")


def checked_name(name: str) -> str:
    return _checked(name, "The name of who decides", LONGEST_NAME)


def checked_reason(reason: str) -> str:
    return _checked(reason, "The reason for a decision", LONGEST_REASON)


def _checked(text: str, subject: str, longest: int) -> str:
    if not isinstance(text, str):
        raise InputError(f"{subject} must be text, not {text!r}.")
    text = " ".join(text.encode(errors="replace").decode().split())
    if len(text) > longest:
        raise InputError(f"{subject} may have {longest:,} characters, and this one has {len(text):,}.")
    return text
