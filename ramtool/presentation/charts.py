"""What a report's chart shows. `drawing` draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Series:
    """Bars stand on the x axis, `width` wide; a rule is a line across the chart at each x."""

    kind: Literal["line", "dashes", "points", "bars", "band", "rule"]
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    name: str = ""
    # The lower edge of a band.
    low: Sequence[float] = ()
    width: float = 0.8


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    x_range: tuple[float, float]
    # The y axis starts at 0 or below, and ends here or above all that is drawn.
    y_top: float | None = None
    # Places on the x axis and their names, instead of round numbers.
    x_ticks: Sequence[tuple[float, str]] = ()
