"""What a command prints: results on standard output, progress and notices on standard error."""

import re
import sys
import time
from collections.abc import Iterable, Sequence

from ramtool.core import formatting
from ramtool.core.documents import to_json
from ramtool.core.progress import Progress

_NUMERIC = re.compile(r"[-+]?[\d,.]+(e[-+]?\d+)?( ?[%h])?|[–∞]|")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class ConsoleProgress(Progress):
    """Prints each new step, at most one a second."""

    def __init__(self) -> None:
        self._text, self._at = "", -1.0

    def report(self, text: str, fraction: float | None = None) -> None:
        if text != self._text and time.monotonic() - self._at >= 1:
            self._text, self._at = text, time.monotonic()
            notice(text if fraction is None else f"{fraction:4.0%} {text}")


def notice(text: str) -> None:
    print(_printable_lines(text), file=sys.stderr, flush=True)


def print_text(text: str) -> None:
    """For sentences that hold names from the user's data."""
    print(_printable_lines(text))


def print_json(document: object) -> None:
    print(to_json(document))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns. Floats get sensible digits, and columns of numbers are set to the right."""
    lines = [[_cell(value) for value in row] for row in rows]
    numeric = [all(map(_NUMERIC.fullmatch, column[1:])) for column in zip(header, *lines, strict=True)]
    print_aligned(header, lines, numeric)


def print_aligned(header: Sequence[str], lines: Sequence[Sequence[str]], right: Sequence[bool]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *lines, strict=True)]
    pads = [str.rjust if each else str.ljust for each in right]
    for line in (header, ["-" * width for width in widths], *lines):
        print("  ".join(pad(text, width) for pad, text, width in zip(pads, line, widths, strict=True)).rstrip())


def _cell(value: object) -> str:
    return formatting.number(value, 4) if value is None or isinstance(value, float) else printable(str(value))


def _printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.splitlines()))


def printable(text: str) -> str:
    """A user's text must not steer the terminal."""
    return _CONTROL.sub(" ", text)
