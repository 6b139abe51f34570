"""A chart as vector shapes, which both the PDF and the HTML file embed."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from reportlab.graphics.shapes import Circle, Drawing, Group, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import Color, HexColor

from ramtool.core.formatting import number, with_currency
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import one_line
from ramtool.report.fonts import BOLD, FONT, load_fonts, runs, shortened, text_width

INK, MUTED, RULE, ACCENT, TINT = map(HexColor, ("#1c2128", "#5b6470", "#d3d7de", "#0b6bab", "#f1f4f7"))
_SIZE, _TITLE_SIZE = 6.5, 7.5


def draw(chart: Chart, width: float, height: float) -> Drawing:
    load_fonts()
    return _Canvas(chart, width, height).drawing


def _round_numbers(low: float, high: float, most: int) -> list[float]:
    from matplotlib.ticker import MaxNLocator

    return list(map(float, MaxNLocator(most, steps=[1, 2, 5, 10], integer=high - low >= 2).tick_values(low, high)))


class _Canvas:
    def __init__(self, chart: Chart, width: float, height: float) -> None:
        self.drawing, self._chart = Drawing(width, height), chart
        values = [0.0, *(y for series in chart.series for y in series.y if np.isfinite(y))]
        lowest = min(values) if chart.y_bottom is None else chart.y_bottom
        levels = _round_numbers(lowest, chart.y_top or max(values) or 1.0, 5)
        self._y_range = (levels[0], levels[-1])
        y_ticks = list(chart.y_ticks) or [(level, number(level)) for level in levels]
        self._left = 20 + max(text_width(words, _SIZE) for _, words in y_ticks)
        self._right, self._top = width - 12, height - 17
        x_ticks = self._x_ticks()
        floor = self._legend(width)
        self._bottom = floor + 16 + 8 * max(len(lines) for _, lines in x_ticks)
        self._title(width, height - 9)
        self._axes(x_ticks, y_ticks, floor)
        for series in sorted(chart.series, key=lambda series: series.kind != "span"):
            self._series(series)

    def _title(self, width: float, y: float) -> None:
        x = 0.0
        for font, piece in runs(shortened(one_line(self._chart.title), width - 6, _TITLE_SIZE, BOLD), BOLD):
            self._text(x, y, piece, fontName=font, fontSize=_TITLE_SIZE)
            x += text_width(piece, _TITLE_SIZE, BOLD)

    def _x_ticks(self) -> list[tuple[float, list[str]]]:
        chart, room = self._chart, self._right - self._left
        low, high = chart.x_range
        ticks = chart.x_ticks or [(x, number(x)) for x in _round_numbers(low, high, int(room / 45)) if low <= x <= high]
        letters = max(7, int(room / len(ticks) / 5.2))
        return [(x, textwrap.wrap(text, letters, break_long_words=False) or [""]) for x, text in ticks]

    def _axes(self, x_ticks: list[tuple[float, list[str]]], y_ticks: list[tuple[float, str]], floor: float) -> None:
        for (tick, words), y in zip(y_ticks, self._up([tick for tick, _ in y_ticks]), strict=True):
            colour = RULE if tick else MUTED
            self.drawing.add(Line(self._left, y, self._right, y, strokeColor=colour, strokeWidth=0.4))
            self._text(self._left - 3, y - 2, words, textAnchor="end", fillColor=MUTED)
        for x, (_, lines) in zip(self._across([x for x, _ in x_ticks]), x_ticks, strict=True):
            self.drawing.add(Line(x, self._bottom, x, self._bottom - 2, strokeColor=MUTED, strokeWidth=0.4))
            for index, words in enumerate(lines):
                self._text(x, self._bottom - 10 - 8 * index, words, textAnchor="middle", fillColor=MUTED)
        self._text((self._left + self._right) / 2, floor + 5, with_currency(self._chart.x_title), textAnchor="middle")
        upright = Group(_string(0, 0, with_currency(self._chart.y_title), textAnchor="middle"))
        upright.translate(8, (self._bottom + self._top) / 2)
        upright.rotate(90)
        self.drawing.add(upright)

    def _legend(self, width: float) -> float:
        """Returns its height."""
        places, x, row = [], 6.0, 0
        for series in (series for series in self._chart.series if series.name):
            room = 18 + text_width(series.name, _SIZE)
            if x + room > width:
                x, row = 6.0, row + 1
            places.append((x, row, series))
            x += room
        for x, line, series in places:
            y = 4 + 9 * (row - line)
            if series.kind == "points" and not series.square:
                self.drawing.add(Circle(x + 5, y + 2.2, 2.4, **_fill(series)))
            elif series.kind in ("bars", "band", "span") or series.square:
                self.drawing.add(Rect(x + 1, y - 0.5, 8, 5.5, **_fill(series)))
            else:
                self.drawing.add(Line(x, y + 2.2, x + 9, y + 2.2, **_stroke(series)))
            self._text(x + 12, y, series.name)
        return 4 + 9 * (row + 1) if places else 0

    def _series(self, series: Series) -> None:
        add, fill = self.drawing.add, _fill(series)
        xs, ys, (zero,) = self._across(series.x), self._up(series.y), self._up([0])
        if series.kind == "band":
            add(Polygon(_flat(xs + xs[::-1], ys + self._up(series.low)[::-1]), **fill))
        elif series.kind == "rule":
            for x in xs:
                add(Line(x, self._bottom, x, self._top, **_stroke(series)))
        elif series.kind == "level":
            for y, value in zip(ys, series.y, strict=True):
                if value <= self._y_range[1]:
                    add(Line(self._left, y, self._right, y, **_stroke(series)))
        elif series.kind == "span":
            add(Rect(xs[0], self._bottom, xs[1] - xs[0], self._top - self._bottom, **fill))
        elif series.kind == "steps":
            add(PolyLine(_flat(np.repeat(xs, 2)[1:].tolist(), np.repeat(ys, 2)[:-1].tolist()), **_stroke(series)))
        elif series.kind == "points":
            for x, y in zip(xs, ys, strict=True):
                add(Rect(x - 2.4, y - 2.4, 4.8, 4.8, **fill) if series.square else Circle(x, y, 2.6, **fill))
        elif series.kind == "bars":
            wide = max(1.0, series.width * (self._right - self._left) / float(np.ptp(self._chart.x_range)))
            for x, y, base in zip(xs, ys, self._up(series.low) or [zero] * len(xs), strict=True):
                add(Rect(x - wide / 2, min(y, base), wide, abs(y - base), **fill))
        elif len(inside := np.flatnonzero(np.asarray(series.y) <= self._y_range[1])) > 1:
            add(PolyLine(_flat([xs[at] for at in inside], [ys[at] for at in inside]), **_stroke(series)))

    def _across(self, values: Sequence[float]) -> list[float]:
        return np.interp(values, self._chart.x_range, (self._left, self._right)).round(2).tolist()

    def _up(self, values: Sequence[float]) -> list[float]:
        return np.interp(values, self._y_range, (self._bottom, self._top)).round(2).tolist()

    def _text(self, x: float, y: float, text: str, **style: Any) -> None:
        self.drawing.add(_string(x, y, text, **style))


def _string(x: float, y: float, text: str, **style: Any) -> String:
    return String(x, y, text, **{"fontName": FONT, "fontSize": _SIZE, "fillColor": INK, **style})


def _colour(series: Series) -> Color:
    colour = HexColor(series.colour)
    return Color(*(0.78 + 0.22 * part for part in colour.rgb())) if series.kind in ("band", "span") else colour


def _fill(series: Series) -> dict[str, Any]:
    return {"fillColor": _colour(series), "strokeColor": None}


def _stroke(series: Series) -> dict[str, Any]:
    solid = series.kind in ("line", "steps")
    return {
        "strokeColor": _colour(series),
        "strokeWidth": 1.2 if solid else 0.8,
        "strokeDashArray": None if solid else [3, 2],
    }


def _flat(xs: list[float], ys: list[float]) -> list[float]:
    return [value for point in zip(xs, ys, strict=True) for value in point]
