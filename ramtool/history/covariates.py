"""The covariates (factors) of a part's life: operating conditions, position, machine, customer, site and serial."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ramtool.core.formatting import counting_order
from ramtool.domain.records import Installation
from ramtool.history.choices import GroupRule

POSITION, MACHINE, SERIAL = "BOM position", "machine", "serial"
# These say where a life differs, but not why.
IDENTIFYING = ("customer", "location", "line", SERIAL)
NOT_GIVEN = "(not given)"
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")


@dataclass(frozen=True, eq=False)
class Covariate:
    name: str
    # In order of value if all are numbers, else of name.
    levels: tuple[str, ...]
    # The level of each serial, or of each position.
    codes: np.ndarray
    numeric: bool

    @property
    def is_condition(self) -> bool:
        return self.name not in (POSITION, MACHINE, *IDENTIFYING)

    @cached_property
    def values(self) -> np.ndarray:
        """The levels as numbers, NaN for one that is none."""
        return np.array(_numbers(self.levels))

    @cached_property
    def _index(self) -> dict[str, int]:
        return {level: code for code, level in enumerate(self.levels)}

    def at(self, places: np.ndarray) -> np.ndarray:
        """The level at each (serial, position)."""
        return self.codes[places[:, 1 if self.name == POSITION else 0]]

    def mask(self, levels: Iterable[str]) -> np.ndarray:
        """Which of its levels are among those given."""
        chosen = np.zeros(len(self.levels), dtype=bool)
        chosen[[self._index[level] for level in levels if level in self._index]] = True
        return chosen

    def rule(self, codes: np.ndarray) -> GroupRule:
        levels = tuple(self.levels[code] for code in sorted(codes.tolist()))
        unbroken = len(codes) > 0 and np.ptp(codes) == len(codes) - 1
        return GroupRule(self.name, levels, self.numeric and bool(unbroken) and NOT_GIVEN not in levels)


def levels_of(installations: Sequence[Installation]) -> dict[str, tuple[str, ...]]:
    """Each factor's level at each installation, conditions first."""
    levels = {}
    for name in sorted({name for one in installations for name in one.conditions}):
        free = f"{name} (condition)" if name in (POSITION, MACHINE, *IDENTIFYING) else name
        levels[free] = tuple(one.conditions.get(name) or NOT_GIVEN for one in installations)
    for name in (MACHINE, *IDENTIFYING):
        levels[name] = tuple(getattr(one, name) or NOT_GIVEN for one in installations)
    return levels


def covariates_of(levels: dict[str, tuple[str, ...]], positions: Sequence[str]) -> dict[str, Covariate]:
    columns = {**levels, POSITION: tuple(position or NOT_GIVEN for position in positions)}
    names = sorted(columns, key=lambda name: name in IDENTIFYING)
    return {name: _factor(name, columns[name]) for name in names}


def meets(rules: Iterable[GroupRule], factors: dict[str, Covariate], places: np.ndarray) -> np.ndarray:
    """Which places meet all the rules. A rule on a factor that no longer exists holds nowhere."""
    met = np.ones(len(places), dtype=bool)
    for rule in rules:
        factor = factors.get(rule.factor)
        met &= factor.mask(rule.levels)[factor.at(places)] if factor else False
    return met


def _factor(name: str, column: Sequence[str]) -> Covariate:
    levels = sorted(set(column), key=counting_order)
    values = {level: value for level, value in zip(levels, _numbers(levels), strict=True) if level != NOT_GIVEN}
    numeric = name not in (POSITION, MACHINE, *IDENTIFYING) and all(map(math.isfinite, values.values()))
    if numeric:
        levels.sort(key=lambda level: values.get(level, math.inf))
    index = {level: code for code, level in enumerate(levels)}
    return Covariate(name, tuple(levels), np.array([index[level] for level in column], dtype=np.intp), numeric)


def _numbers(levels: Sequence[str]) -> list[float]:
    """A comma is a decimal mark, unless every one of them could mark thousands, as in 800 and 1,200."""
    comma = "" if all(_THOUSANDS.fullmatch(level) for level in levels if "," in level) else "."
    return [_number(level.replace(",", comma)) for level in levels]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
