"""The spelling of names: positions, and names that differ a little from the project's."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from ramtool.domain.tables import POSITION_SEPARATOR
from ramtool.importing.sheet import fold


def tidy_position(position: str) -> str:
    return POSITION_SEPARATOR.join(map(str.strip, position.split(POSITION_SEPARATOR)))


def as_number(name: str) -> str:
    """What a spreadsheet leaves of 000123."""
    return re.sub(r"^0*(\d+?)(?:\.0+)?$", r"\1", name) if len(name) < 40 else name


def _only_ones(names: Iterable[str], key: Callable[[str], str]) -> dict[str, str]:
    keys = {name: key(name) for name in names}
    sharing = Counter(keys.values())
    return {shared: name for name, shared in keys.items() if sharing[shared] == 1}


def respell(counts: Mapping[str, int], known: Iterable[str], *, defining: bool = False) -> dict[str, str]:
    """A file's names, with their numbers of rows → the spelling to use, for those where it is another.

    A name takes the one known name that differs only in case or in leading zeros. New names that differ only in
    case become one, unless the file is `defining` them: a list of parts may hold both "a" and "A".
    """
    names = set(known)
    strange = [name for name in counts if name and name not in names]
    if not strange:
        return {}
    by_case = _only_ones(names - set(counts) if defining else names, fold)
    # A file that has both 000123 and 123 means two things by them.
    by_number, alone = _only_ones(names, as_number), _only_ones(counts, as_number)
    commonest: dict[str, str] = {}
    for name in sorted(strange, key=lambda name: -counts[name]):
        commonest.setdefault(fold(name), name)
    unique = _only_ones(strange, fold)
    spelling = {}
    for name in strange:
        if fold(name) in by_case and (fold(name) in unique or not defining):
            spelling[name] = by_case[fold(name)]
        elif as_number(name) in by_number and as_number(name) in alone:
            spelling[name] = by_number[as_number(name)]
        elif not defining and commonest[fold(name)] != name:
            spelling[name] = commonest[fold(name)]
    return spelling
