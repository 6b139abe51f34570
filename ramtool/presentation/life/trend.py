"""Whether a part fails more often as its machines age: the mean cumulative function and the Laplace test."""

from collections.abc import Sequence

import numpy as np

from ramtool.core.colours import BLUE
from ramtool.history.trend import LAPLACE_P, PartTrend
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit.quantities import FAILURES, P_VALUE, significant
from ramtool.presentation.fit.recurrent import LAPLACE, MEAN_CUMULATIVE, laplace_text
from ramtool.presentation.fit.sample import spread_out
from ramtool.presentation.tables import NUMBER, ColumnSpec, TableSpec
from ramtool.repairable.recurrent_events import mean_cumulative
from ramtool.services.analysis_view import SerialTrend

_MOST_POINTS = 400


def part_trend_sentence(trend: PartTrend | None, serials: Sequence[str]) -> str:
    if trend is None:
        return "Too few failures to test for a trend."
    test = laplace_text(trend.laplace)
    if trend.found:
        who = "the machines age" if trend.serial is None else f"{serials[trend.serial]} ages"
        return f"Trend: it fails {trend.direction} as {who} ({test}). Replacements may not renew it."
    if trend.laplace.p_value < LAPLACE_P:
        return f"No clear trend: the rate changes ({test}), but later lives are much like earlier ones."
    return f"No trend ({test}): replacements appear to renew the part."


def trend_table(trends: Sequence[SerialTrend]) -> TableSpec[SerialTrend]:
    columns: list[ColumnSpec[SerialTrend]] = [
        ColumnSpec("Serial", lambda one: one.serial, stretch=True),
        ColumnSpec(FAILURES, lambda one: len(one.history.ages), NUMBER),
        ColumnSpec("Observed (h)", lambda one: one.history.last_age - one.history.start, NUMBER),
        ColumnSpec(
            LAPLACE,
            lambda one: one.laplace and one.laplace.statistic,
            significant(2),
            help="Above 0, failures come faster with age.",
        ),
        ColumnSpec("p", lambda one: one.laplace and one.laplace.p_value, P_VALUE),
    ]
    return TableSpec("Trend by serial", columns, trends)


def mean_cumulative_chart(trends: Sequence[SerialTrend]) -> Chart:
    axes = ("Machine age (h)", "Failures per machine")
    if not any(len(one.history.ages) for one in trends):
        return Chart("No failures to show", *axes, [], (0, 1), x_ticks=[(0, "0")], y_ticks=[(0, "0")])
    curve = mean_cumulative([one.history for one in trends])
    shown = spread_out(len(curve.time), _MOST_POINTS)
    ages, mean, low, high = (np.append(0.0, one[shown]) for one in (curve.time, curve.mean, *curve.bounds()))
    corners, lower, upper = np.repeat(ages, 2)[1:], np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1]
    series = [
        Series("steps", ages.tolist(), mean.tolist(), BLUE, MEAN_CUMULATIVE),
        Series("band", corners.tolist(), upper.tolist(), BLUE, "95% bounds", lower.tolist()),
    ]
    return Chart("Mean cumulative function", *axes, series, (0, 1.02 * ages[-1]), 1.05 * high.max())
