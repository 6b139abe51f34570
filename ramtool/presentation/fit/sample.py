"""A sample of lives with what is needed to show it: its title, its unit of time and the record behind each life."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ramtool.core.formatting import number
from ramtool.history.results import HomogeneousGroup
from ramtool.lifetime.data import FAILURE, INTERVAL, LEFT, LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.presentation.fit.planning import IntervalMark
from ramtool.presentation.fit.quantities import age_text, with_unit


@dataclass(frozen=True, eq=False)
class FitSample:
    data: LifeData
    title: str = ""
    # Empty when it is not known.
    unit: str = "h"
    # The analyst's choice of model, which is shown first; None for the best.
    model: str | None = None
    # The model that planning uses without such a choice, where that is not simply the best.
    planned: str | None = None
    # False for a passing selection of lives, which planning does not use.
    can_plan: bool = True
    # The record behind a row of the data.
    describe: Callable[[int], str] | None = None
    # Fits that the data alone do not give, to show in place of the panel's own. They have Fisher bounds only.
    fits: Mapping[str, Fit | NoEstimate] | None = None
    # Drawn dashed behind the fit.
    backdrop: Distribution | None = None
    backdrop_label: str = "All lives"
    # The failure mode of each row.
    modes: Sequence[str] | None = None
    # The rows of each group, to draw each with its own fit.
    groups: Mapping[str, NDArray[np.intp]] | None = None
    # The group whose planning model leads. The fits are then for comparison.
    planning: HomogeneousGroup | None = None
    # Intervals to mark on the plot.
    marks: Sequence[IntervalMark] = ()

    @property
    def fewest_failures(self) -> int:
        """Of any group that has some, or else of all the lives."""
        counts = (self.data.select(rows).failures for rows in (self.groups or {}).values())
        return min(filter(None, counts), default=self.data.failures)

    def with_unit(self, words: str) -> str:
        """A title of an axis or a column."""
        return with_unit(words, self.unit)

    def age(self, value: float, digits: int = 3) -> str:
        return age_text(value, self.unit, digits)

    def record(self, row: int) -> str:
        if self.describe:
            return self.describe(row)
        return self.life_text(row)

    def life_text(self, row: int) -> str:
        data = self.data
        time = self.age(data.time[row], 6)
        text = {
            FAILURE: f"Failed at {time}",
            LEFT: f"Failed by {time}",
            INTERVAL: f"Failed between {time} and {self.age(data.time_upper[row], 6)}",
        }.get(int(data.status[row]), f"Suspended at {time}")
        entered = f", observed from {self.age(data.entry[row], 6)}" if data.entry[row] else ""
        return text + entered + (f" ({number(data.count[row])} units)" if data.count[row] != 1 else "")

    def same_lives(self, other: "FitSample | None") -> bool:
        if other is None or self.modes != other.modes or list(self.groups or ()) != list(other.groups or ()):
            return False
        mine, theirs = ((*vars(one.data).values(), *(one.groups or {}).values()) for one in (self, other))
        return all(np.array_equal(one, another, equal_nan=True) for one, another in zip(mine, theirs, strict=True))


def spread_out(length: int, most: int) -> NDArray[np.intp]:
    """At most `most` evenly spaced positions, with the first and the last."""
    return np.unique(np.linspace(0, length - 1, min(length, most)).round().astype(np.intp))
