"""The axes of a probability plot, and percentages as an analyst writes them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ramtool.core.formatting import number
from ramtool.gui.widgets.axes import NumberAxis
from ramtool.lifetime.probability_scale import ProbabilityScale

_DECADES = [10.0**-power for power in range(2, 13)]
# In the order in which they get a place, where there is not room for all.
_TICKS = np.array(
    [
        *(0.1, 0.5, 0.9, 0.99, *_DECADES, 0.999, 0.9999, 0.2, 0.05, 0.02, 0.7, 0.3, 0.95, 0.8),
        *(step * decade for step in (5, 2) for decade in _DECADES[1:]),
        *(0.4, 0.6, 0.03, 0.15, 0.04),
    ]
)
_TICK_PIXELS = 19


def probability_text(probability: float) -> str:
    """A percentage that keeps its digits at both ends: 0.012%, 45.6%, 99.988%."""
    if np.isnan(probability):
        return number(probability)
    if 0.99 < probability < 1:
        decimals = min(8, 1 - int(np.floor(np.log10(100 * (1 - probability)))))
        return f"{100 * probability:.{decimals}f}%"
    return f"{number(100 * probability)}%"


def _rate(value: float) -> str:
    """Small rates are written out, so that one axis does not mix 0.0001 with 5e-05."""
    return f"{value:.12f}".rstrip("0") if 1e-8 <= value < 1e-4 else number(value, 6)


class ProbabilityAxis(NumberAxis):
    """Without a `probability_scale` it is an ordinary axis."""

    def __init__(self) -> None:
        super().__init__("left")
        self.probability_scale: ProbabilityScale | None = None

    def set_probability_scale(self, scale: ProbabilityScale | None, *, percent: bool = False) -> None:
        self.probability_scale = scale
        self.text = (lambda value: f"{number(100 * value, 6)}%") if percent else _rate
        self.picture = None
        self.update()

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.probability_scale is None:
            return super().tickValues(low, high, size)
        least_gap = _TICK_PIXELS * abs(high - low) / max(size, 1.0)
        placed: list[float] = []
        for height in self.probability_scale.height(_TICKS).tolist():
            if low <= height <= high and all(abs(height - other) >= least_gap for other in placed):
                placed.append(height)
        return [(1.0, sorted(placed))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float | None) -> list[str]:
        if self.probability_scale is None:
            return super().tickStrings(values, scale, spacing)
        return [f"{number(100 * share, 4)}%" for share in self.probability_scale.probability(values)]


class AgeAxis(NumberAxis):
    """On a logarithmic scale it is ruled like probability paper, with a line at each of 1 to 9 in a decade."""

    def __init__(self) -> None:
        super().__init__("bottom")

    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> list[tuple[Any, list[float]]]:
        levels = super().logTickValues(low, high, size, usual)
        per_decade = size / max(high - low, 1e-9)
        if high - low < 0.7 or per_decade < 60:
            return levels
        rules = {step: np.arange(np.floor(low), high) + np.log10(step) for step in range(1, 10)}
        named = levels[0][1]
        if per_decade > 430:
            named = [*named, *(tick for step in (3, 7) for tick in rules[step] if low <= tick <= high)]
        unnamed = [tick for ticks in rules.values() for tick in ticks if low <= tick <= high]
        return [(1.0, named), (None, [tick for tick in unnamed if not np.isclose(tick, named).any()])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float | None) -> list[str]:
        return [""] * len(values) if spacing is None else super().tickStrings(values, scale, spacing)
