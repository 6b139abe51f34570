"""The charts behind a policy search, its sensitivity studies, and a fit of wear."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY
from ramtool.core.formatting import number
from ramtool.policies.condition_based.decision import (
    ACTIONS,
    CORRECTIVE,
    ECONOMIC,
    LEAVE,
    PREVENTIVE,
    REFIT,
    STRUCTURAL,
)
from ramtool.policies.condition_based.policy import threshold_text
from ramtool.policies.condition_based.results import STUDIES, Convergence, PolicySearch, SensitivityPoint
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.predictive.sentences import MULTI, SINGLE, found_policies
from ramtool.presentation.predictive.tables import COST_RATE_TITLE, INTERVAL_TITLE, THRESHOLDS
from ramtool.services.predictive.measurements import FittedWear
from ramtool.services.predictive.records import PolicyStudy

ACTION_COLOURS = {CORRECTIVE: PINK, PREVENTIVE: RED, ECONOMIC: ORANGE, STRUCTURAL: GREEN, REFIT: SKY, LEAVE: GREY}
# A threshold has the colour of the action that it triggers.
THRESHOLD_COLOURS = dict(zip(THRESHOLDS, (RED, ORANGE, GREEN), strict=True))
_POLICY_COLOURS = {MULTI: BLUE, SINGLE: ORANGE}
_FACTOR_TITLE, _FACTOR_RANGE = "Scaled to (%)", (-3.0, 103.0)
# Thresholds are drawn by their nines, since the best may lie within 1e-11 of 1.
_MOST_NINES = 12
_READINGS_DRAWN = 5000


def interval_chart(study: PolicyStudy) -> Chart:
    series = []
    for (name, best), curve in zip(found_policies(study.search).items(), study.curves, strict=True):
        rates, margin, colour = np.array(curve.cost_rates), 2 * np.array(curve.standard_errors), _POLICY_COLOURS[name]
        series += [
            Series("band", curve.intervals, (rates + margin).tolist(), colour, low=(rates - margin).tolist()),
            Series("line", curve.intervals, curve.cost_rates, colour, name),
            Series("points", [best.policy.interval], [best.cost_rate], colour),
        ]
    return _cost_chart("Other intervals, at the same thresholds", INTERVAL_TITLE, series)


def search_chart(study: PolicyStudy) -> Chart:
    histories = {MULTI: study.search.multi_level_history, SINGLE: study.search.single_level_history}
    series = [
        Series("line", range(1, len(history) + 1), history, _POLICY_COLOURS[name], name)
        for name, history in histories.items()
    ]
    return _cost_chart(
        f"The best so far{'' if study.curves else '; the other charts were cancelled'}", "Iteration", series
    )


def convergence_chart(convergence: Convergence, search: PolicySearch) -> Chart:
    series = [Series("line", convergence.inspections, run, SKY) for run in convergence.runs]
    series.append(Series("level", (), [search.multi_level.cost_rate], RED, "Reported"))
    title = f"{len(convergence.runs)} independent runs of the multi-level policy"
    return _cost_chart(title, "Inspections simulated", series)


def wear_path_chart(study: PolicyStudy, index: int) -> Chart:
    path, component = study.paths[index], study.system.components[index]
    days = study.search.multi_level.policy.interval * np.arange(1, len(path.found) + 1)
    series = [
        Series("line", [0.0, *np.repeat(days, 2)], [0.0, *np.column_stack([path.found, path.left]).ravel()], BLUE),
        Series("level", (), [component.failure_level], GREY, "Failure level"),
    ]
    for action, colour in ACTION_COLOURS.items():
        if action != LEAVE and (at := np.array(path.actions) == action).any():
            levels = np.array(path.left if action == REFIT else path.found)[at].tolist()
            series.append(Series("points", days[at].tolist(), levels, colour, ACTIONS[action], square=action == REFIT))
    return Chart(f"Simulated wear of {component.name}", "Days", "Wear", series, _x_range(series))


def gain_chart(points: Sequence[SensitivityPoint]) -> Chart:
    series = []
    for (study, name), colour in zip(STUDIES.items(), (BLUE, ORANGE, PINK), strict=True):
        own = [point for point in points if point.study == study]
        series += _marked_line(own, [100 * each.search.gain for each in own], colour, name, dashed=study == "both")
    return Chart("Gain against the scaling", _FACTOR_TITLE, "Multi-level gain (%)", series, _FACTOR_RANGE)


def threshold_chart(points: Sequence[SensitivityPoint], study: str) -> Chart:
    own, series = [point for point in points if point.study == study], []
    rows = [(*each.search.multi_level.policy.thresholds, each.search.single_level.policy.economic) for each in own]
    for at, (name, colour) in enumerate((THRESHOLD_COLOURS | {"Single-level Ro": GREY}).items()):
        nines = [-math.log10(max(1 - row[at], 10.0**-_MOST_NINES)) for row in rows]
        series += _marked_line(own, nines, colour, name, dashed=colour == GREY)
    return Chart(
        "Thresholds against the scaling",
        _FACTOR_TITLE,
        "Best threshold",
        series,
        _FACTOR_RANGE,
        _MOST_NINES + 0.5,
        y_bottom=-0.5,
        y_ticks=[(nines, threshold_text(1 - 10.0**-nines)) for nines in (0, 1, 3, 6, 9, 12)],
        readout=lambda x, y: f"{number(x)}%: {threshold_text(1 - 10 ** -max(y, 0))}",
    )


def wear_fit_chart(fitted: FittedWear, failure_level: float) -> Chart:
    readings, paths = sorted(fitted.readings, key=lambda each: (each.unit, each.time))[:_READINGS_DRAWN], []
    for _, of_unit in itertools.groupby(readings, key=lambda each: each.unit):
        path = np.array([(each.time, each.wear) for each in of_unit])
        paths += [path - path[0], np.full((1, 2), np.nan)]
    times, wear = np.concatenate(paths).T
    grid, fit = np.linspace(0, np.nanmax(times), 100), fitted.fit
    low, high = (fit.wear_quantile(grid, share).tolist() for share in (0.05, 0.95))
    series = [
        Series("line", times.tolist(), wear.tolist(), GREY, "Measured"),
        Series("band", grid.tolist(), high, BLUE, "90% of units, by the fit", low),
        Series("line", grid.tolist(), (fit.shape_rate * fit.scale * grid).tolist(), BLUE, "Fitted mean"),
    ]
    if failure_level < 3 * np.nanmax(wear):
        series.append(Series("level", (), [failure_level], RED, "Failure level"))
    x_title = f"Time since the unit's first reading ({fitted.time_word}s)"
    return Chart("Measured wear", x_title, "Wear since the first reading", series, _x_range(series))


def _marked_line(
    points: Sequence[SensitivityPoint], values: Sequence[float], colour: str, name: str, *, dashed: bool
) -> list[Series]:
    line = Series("dashes" if dashed else "line", [100 * point.factor for point in points], values, colour, name)
    return [line, replace(line, kind="points", name="")] if points else []


def _cost_chart(title: str, x_title: str, series: Sequence[Series]) -> Chart:
    """The cost rates differ by a few per cent, so their axis does not start at 0."""
    bottom, top = _padded([y for each in series for y in (*each.y, *each.low)])
    return Chart(title, x_title, COST_RATE_TITLE, series, _x_range(series), top, y_bottom=bottom)


def _x_range(series: Sequence[Series]) -> tuple[float, float]:
    return _padded([x for each in series for x in each.x])


def _padded(values: Sequence[float]) -> tuple[float, float]:
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    margin = 0.03 * (max(finite) - min(finite)) or 0.5
    return min(finite) - margin, max(finite) + margin
