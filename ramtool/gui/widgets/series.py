"""Draws one series of a result's chart on a plot."""

from typing import TYPE_CHECKING

import numpy as np

from ramtool.presentation.charts import Series

if TYPE_CHECKING:
    from ramtool.gui.widgets.plot import Plot

# Up to this many points are marks on a curve, and are drawn larger than a scatter's.
_MARKS = 3


def draw_series(plot: "Plot", series: Series) -> None:
    kind, x, y, colour, name = series.kind, series.x, series.y, series.colour, series.name
    if kind == "band":
        plot.band(x, series.low, y, colour, name)
    elif kind == "span":
        plot.span(x[0], x[1], colour, name)
    elif kind == "points":
        plot.points(x, y, colour, name, symbol="s" if series.square else "o", size=11 if len(x) <= _MARKS else 7)
    elif kind == "bars":
        base = np.asarray(series.low if len(series.low) else 0.0, float)
        plot.bars(x, np.asarray(y, float) - base, colour, name, width=series.width, base=base)
    elif kind in ("rule", "level"):
        for index, place in enumerate(x if kind == "rule" else y):
            plot.marker(place, colour, "" if index else name, horizontal=kind == "level")
    else:
        plot.line(x, y, colour, name, dashed=kind == "dashes", steps=kind == "steps")
