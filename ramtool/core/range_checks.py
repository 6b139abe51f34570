"""Range checks for problems that are typed in or read from a file. Each message begins with the field at fault."""

import math
from collections import Counter
from collections.abc import Iterable
from numbers import Integral

from ramtool.core.errors import InputError
from ramtool.core.formatting import number

# Keys that a problem file may hold for its readers, and that are ignored without a notice.
DESCRIPTIVE_KEYS = ("title", "name", "source", "unit", "note", "description")
# Products of a few such numbers stay well inside floating point.
_LARGEST = 1e30


def check_number(
    field: str, value: float, *, positive: bool = False, signed: bool = False, most: float = _LARGEST
) -> None:
    # Comparisons, unlike `math.isfinite`, take a whole number of any size.
    if not -math.inf < value < math.inf:
        raise InputError(f"{field}: {value} is not a finite number.")
    if abs(value) > most and (signed or value > 0):
        raise InputError(
            f"{field}: must be from {number(-most if signed else 0)} to {number(most)}, not {_told(value)}."
        )
    if positive and value <= 0:
        raise InputError(f"{field}: must be above 0, not {_told(value)}.")
    if not signed and value < 0:
        raise InputError(f"{field}: must not be negative, as {_told(value)} is.")
    if positive and value < 1 / _LARGEST:
        raise InputError(f"{field}: {value:g} is outside the range of {1 / _LARGEST:g} to {number(most)}.")


def check_whole(field: str, value: int, least: int, most: int) -> None:
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(f"{field}: must be a whole number from {least:,} to {most:,}, not {_told(value)}.")


def check_count(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"The problem is too large: {count:,} {what}, and the limit is {limit:,}.")


def check_unique(field: str, names: Iterable[str], noun: str = "component") -> None:
    """Every component, task or crew needs a name of its own."""
    uses = Counter[str]()
    for place, name in enumerate(names, 1):
        if not name.strip():
            raise InputError(f"{noun.capitalize()} {place}, {field}: is empty.")
        uses[name] += 1
    for name, times in uses.items():
        if times > 1:
            raise InputError(f"{noun}s, {field}: {name!r} is a duplicate; it is used {times} times.")


def check_time_limit(seconds: float) -> None:
    if not 0 < seconds < math.inf:
        raise InputError(f"The time limit must be a number of seconds above 0, not {seconds:g}.")


def _told(value: float) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
