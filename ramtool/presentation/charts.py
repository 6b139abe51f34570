"""A result's chart. The window draws it with `Plot.show_chart`, and the report with `report.drawing`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Series:
    """One thing drawn.

    In "steps" each y holds until the next x. "bars" are `width` wide. A "rule" is a line across the chart at each x,
    and a "level" one at each y. A "span" shades from the first x to the second.
    """

    kind: Literal["line", "dashes", "steps", "points", "bars", "band", "rule", "level", "span"]
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    name: str = ""
    # The lower edge of a band, or of stacked bars, whose upper edge is y.
    low: Sequence[float] = ()
    width: float = 0.8
    # For points that must be told from others without their colour.
    square: bool = False


@dataclass(frozen=True)
class Chart:
    """The axes' titles carry their units, in which "¤" stands for the currency."""

    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    x_range: tuple[float, float]
    # The y axis ends here, or above all that is drawn.
    y_top: float | None = None
    # Places on the x axis and their names, instead of round numbers.
    x_ticks: Sequence[tuple[float, str]] = ()
    # Where the y axis starts, if not at 0: for curves that differ by a few per cent.
    y_bottom: float | None = None
    y_ticks: Sequence[tuple[float, str]] = ()
    # The window's hover text at an x and a y.
    readout: Callable[[float, float], str] | None = None
