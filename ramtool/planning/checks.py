"""Range checks for problems that are typed in or read from a file."""

import math
from collections import Counter
from collections.abc import Sequence

from ramtool.core.errors import InputError

# Products of a few such numbers stay well inside floating point.
_LARGEST = 1e30


def check_number(field: str, value: float, *, positive: bool = False, signed: bool = False) -> None:
    if not math.isfinite(value):
        raise InputError(f"{field}: {value} is not a finite number.")
    if positive and value <= 0:
        raise InputError(f"{field}: must be above 0, not {value:g}.")
    if not signed and value < 0:
        raise InputError(f"{field}: must not be negative, as {value:g} is.")
    if abs(value) > _LARGEST or (positive and value < 1 / _LARGEST):
        raise InputError(f"{field}: {value:g} is outside the range of {1 / _LARGEST:g} to {_LARGEST:g}.")


def check_unique(field: str, names: Sequence[str]) -> None:
    """Every component needs a name of its own."""
    for number, name in enumerate(names, 1):
        if not name.strip():
            raise InputError(f"Component {number}, {field}: is empty.")
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"components, {field}: {name!r} is a duplicate; it is used {times} times.")
