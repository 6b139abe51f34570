"""How today's intervals stand against the parts' lives: the classes of risk and the tables of deviations."""

import bisect
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from ramtool.core.errors import InputError
from ramtool.core.formatting import number
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import RISK_LEVELS, Revision

RISK_CLASSES = ("< 0.05%", "0.05–0.5%", "0.5–1%", "1–50%", "> 50%")
CLASS_WIDTH = 2500.0
_CLASSES_EACH_SIDE = 3


@dataclass(frozen=True)
class PositionCounts:
    """BOM positions counted by class. Those with too little data to be classed are counted apart."""

    labels: tuple[str, ...]
    counts: tuple[int, ...]
    unknown: int

    @property
    def total(self) -> int:
        return sum(self.counts)

    @property
    def shares(self) -> tuple[float, ...]:
        return tuple(amount / (self.total or 1) for amount in self.counts)


def positions(revisions: Iterable[Revision]) -> list[tuple[float, PartOutcome]]:
    """Each position that one of today's tasks replaces, with today's interval."""
    return [(revision.current, part) for revision in revisions if revision.current for part in revision.parts]


def risk_at_replacement(revisions: Iterable[Revision]) -> PositionCounts:
    """Positions by their reliability at today's interval: the chance that a new piece reaches it."""
    chances = (part.reliability for _, part in positions(revisions))
    return _tally(
        RISK_CLASSES, (None if chance is None else bisect.bisect_left(RISK_LEVELS, chance) for chance in chances)
    )


def optimum_deviations(revisions: Iterable[Revision], width: float = CLASS_WIDTH) -> PositionCounts:
    """Positions by their own best age less today's interval. Those that should run to failure have the last class."""
    return _deviations([(current, part.optimum) for current, part in positions(revisions)], width, "run to failure")


def mean_life_deviations(revisions: Iterable[Revision], width: float = CLASS_WIDTH) -> PositionCounts:
    """Positions by their mean life less today's interval."""
    return _deviations([(current, part.mean_life) for current, part in positions(revisions)], width)


def _deviations(pairs: list[tuple[float, float | None]], width: float, endless: str = "") -> PositionCounts:
    if not 0 < width < math.inf:
        raise InputError(f"The class width must be a finite number above 0, not {width:g}.")
    edges = [width * step for step in range(-_CLASSES_EACH_SIDE, _CLASSES_EACH_SIDE + 1)]
    texts = [number(edge, 6).replace("-", "−") for edge in edges]
    labels = [f"≤ {texts[0]}", *(f"{low} to {high}" for low, high in pairwise(texts)), f"> {texts[-1]}"]
    if endless:
        labels.append(endless)

    def class_of(current: float, time: float | None) -> int | None:
        if time is None:
            return None
        return len(labels) - 1 if math.isinf(time) else bisect.bisect_left(edges, time - current)

    return _tally(tuple(labels), (class_of(*pair) for pair in pairs))


def _tally(labels: tuple[str, ...], classes: Iterable[int | None]) -> PositionCounts:
    found = Counter(classes)
    return PositionCounts(labels, tuple(found[index] for index in range(len(labels))), found[None])
