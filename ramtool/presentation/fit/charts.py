"""A fit on paper: its probability plot, and its reliability over the Kaplan-Meier estimate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.colours import GREY, ORANGE, SERIES
from ramtool.core.formatting import number
from ramtool.lifetime.bounds import BOUND_KINDS, Bounds
from ramtool.lifetime.data import Floats, LifeData
from ramtool.lifetime.estimate import NoEstimate
from ramtool.lifetime.nonparametric import kaplan_meier
from ramtool.lifetime.plotting_positions import plotting_positions
from ramtool.lifetime.probability_scale import probability_scale_for
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit.quantities import level_text, with_unit
from ramtool.presentation.fit.sample import spread_out

_MOST_STEPS, _MOST_POINTS, _CURVE_POINTS = 300, 120, 100
# In the order in which they get a place on the axis.
_PROBABILITIES = np.array([0.1, 0.5, 0.9, 0.99, *(10.0**-power for power in range(2, 13)), 0.999, 0.02, 0.05, 0.2, 0.7])


@dataclass(frozen=True, eq=False)
class DrawnFit:
    name: str
    data: LifeData
    bounds: Bounds


def kaplan_meier_series(data: LifeData, colour: str = ORANGE, name: str = "Kaplan-Meier") -> list[Series]:
    """lifelines' steps of reliability, or nothing where the data have none. Put them before the curve of the fit."""
    try:
        estimate = kaplan_meier(data)
    except NoEstimate:
        return []
    keep = spread_out(len(estimate.time), _MOST_STEPS)
    ages, surviving = estimate.time[keep].tolist(), estimate.reliability[keep].tolist()
    return [Series("steps", [0.0, *ages, data.oldest], [1.0, *surviving, surviving[-1]], colour, name)]


def reliability_chart(fits: Sequence[DrawnFit], unit: str, *, observed: bool = True) -> Chart:
    """A single fit has its band. With no failure the curve is the lower bound. `observed` adds Kaplan-Meier's steps."""
    ages = np.linspace(0, 1.1 * max(one.data.oldest for one in fits), _CURVE_POINTS)
    steps: list[Series] = []
    bands, lines, alone = [], [], len(fits) == 1
    for one, colour in zip(fits, SERIES, strict=False):
        estimated = one.bounds.fit.failures > 0
        if alone or not estimated:
            curve, name = one.bounds.reliability(ages), _band_name(one.bounds) if estimated else ""
            bands.append(Series("band", ages.tolist(), curve.high, colour, name, low=curve.low))
        line = one.bounds.fit.distribution.reliability(ages) if estimated else curve.low
        name = one.name[:40] + ("" if estimated else f": one-sided {level_text(one.bounds.level)} bound")
        lines.append(Series("line", ages.tolist(), line, colour, name))
        if observed:
            named = not steps
            steps += kaplan_meier_series(one.data, ORANGE if alone else GREY, "Kaplan-Meier" * named)
    series = [*bands, *steps, *lines]
    reach = min(1.0, 1.2 * (1 - min(np.nanmin(each.y) for each in (*steps, *lines)))) or 1.0
    step = next(size for size in np.outer(10.0 ** np.arange(-16, 1), (1, 2, 5)).ravel() if reach <= 5.001 * size)
    ticks = [(1 - step * at, f"{number(100 * (1 - step * at), 8)}%") for at in range(6) if step * (at - 1) < reach]
    ticks = [tick for tick in ticks if tick[0] > -1e-9]
    x_title = with_unit("Age", unit)
    return Chart("Reliability", x_title, "Surviving", series, (0, ages[-1]), 1.0, (), max(ticks[-1][0], 0), ticks)


@np.errstate(all="ignore")
def probability_chart(fits: Sequence[DrawnFit], unit: str) -> Chart:
    """Each fit needs a failure. The first one's model picks the paper, whose coordinates the series are in."""
    scale = probability_scale_for(fits[0].bounds.fit.distribution)
    points = [plotting_positions(one.data, _MOST_POINTS // len(fits)) for one in fits]
    last = max(one.data.oldest for one in fits) - scale.threshold
    times = np.concatenate([[last], *(each.time - scale.threshold for each in points)])
    shares = np.concatenate([each.probability for each in points])
    shares = shares if len(shares) else np.array([0.02, 0.5])
    least, most = shares.min() / 2, min(1 - (1 - shares.max()) / 2, 3 * shares.max())
    bottom, top = scale.height([least, most])
    span = np.linspace(0, 1.08 * last, _CURVE_POINTS)
    if scale.logarithmic_time:
        span = np.geomspace(times[times > 0].min() / 1.5, 1.5 * last, _CURVE_POINTS)

    def across(ages: Floats) -> Floats:
        return np.log10(ages) if scale.logarithmic_time else ages

    def up(probabilities: Floats) -> Floats:
        return (scale.height(probabilities) - bottom) / (top - bottom)

    series, x = [], across(span)
    for one, own, colour in zip(fits, points, SERIES, strict=False):
        if len(fits) == 1:
            band = one.bounds.failure_probability(span + scale.threshold)
            high, low = (np.clip(up(edge), 0, 1).tolist() for edge in (band.high, band.low))
            series.append(Series("band", x.tolist(), high, colour, _band_name(one.bounds), low=low))
        line = up(one.bounds.fit.distribution.failure_probability(span + scale.threshold))
        inside = (line >= 0) & (line <= 1)
        series.append(Series("line", x[inside].tolist(), line[inside].tolist(), colour, one.name[:40]))
        at = across(own.time - scale.threshold)
        placed = np.isfinite(at)
        name = own.rule if len(fits) == 1 else ""
        series.append(Series("points", at[placed].tolist(), up(own.probability)[placed].tolist(), colour, name))
    y_ticks: list[tuple[float, str]] = []
    for share, y in zip(_PROBABILITIES, up(_PROBABILITIES).tolist(), strict=True):
        if 0 <= y <= 1 and all(abs(y - other) > 1 / 12 for other, _ in y_ticks):
            y_ticks.append((y, f"{number(100 * share)}%"))
    age = f"Age less the threshold of {number(scale.threshold)}" if scale.threshold else "Age"
    x_ticks = _decades(x[0], x[-1]) if scale.logarithmic_time else []
    title = f"{scale.name} probability plot"
    return Chart(title, with_unit(age, unit), "Failed", series, (x[0], x[-1]), 1.0, x_ticks, 0.0, y_ticks)


def _band_name(bounds: Bounds) -> str:
    return f"{level_text(bounds.level)} bounds ({BOUND_KINDS[bounds.kind]})"


def _decades(low: float, high: float) -> list[tuple[float, str]]:
    steps = (1,) if high - low > 2.2 else (1, 2, 5) if high - low > 0.8 else (1, 1.5, 2, 3, 5, 7)
    powers = range(int(np.floor(low)), int(high) + 1, max(1, int((high - low) / 5)))
    ages = (step * 10.0**power for power in powers for step in steps)
    return [(float(np.log10(age)), number(age)) for age in ages if low <= np.log10(age) <= high]
