"""Where the failures go on probability paper. NumPy only, because this runs on every redraw."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ramtool.lifetime.data import FAILURE, SUSPENSION, Floats, LifeData
from ramtool.lifetime.estimate import NoEstimate
from ramtool.lifetime.hypothesis_tests import RiskSets

MOST_RANKED_FAILURES = 5_000_000


@dataclass(frozen=True, eq=False)
class PlottingPositions:
    time: Floats
    probability: Floats
    # The row of the data that each point stands for.
    row: NDArray[np.intp]
    rule: str
    # Johnson's adjusted ranks, where the data have them.
    rank: Floats | None = None


@dataclass(frozen=True, eq=False)
class StepEstimate:
    """The nonparametric maximum-likelihood estimate. Each step rises somewhere after `start`, and by `time`."""

    start: Floats
    time: Floats
    probability: Floats


def plotting_positions(data: LifeData, most: int | None = None) -> PlottingPositions:
    """Median ranks, or the nearest thing for inspection data and late entry. `most` thins them, keeping both tails."""
    if data.has_intervals:
        return _inspection_points(data, most)
    failed = np.flatnonzero(data.status == FAILURE)
    failed = failed[np.argsort(data.time[failed], kind="stable")]
    time, count = data.time[failed], data.count[failed]
    risk = RiskSets(data)
    tie = np.searchsorted(risk.times, time)
    failed_earlier_in_tie = np.cumsum(count) - count - (np.cumsum(risk.failures) - risk.failures)[tie]
    # Johnson's rule as a product: a failure among r units at risk leaves r / (r + 1) of the ranks that were left.
    places = risk.at_risk[tie] - failed_earlier_in_tie + 1
    left_before = np.cumprod(np.concatenate(([1.0], 1 - count / places)))[:-1]

    ends = np.cumsum(np.ceil(count))
    units = _units_to_plot(int(ends[-1]) if len(ends) else 0, most)
    owner = np.searchsorted(ends, units)
    within = np.minimum(units - (ends - np.ceil(count))[owner], count[owner])
    mean_rank = 1 - left_before[owner] * (1 - within / places[owner])
    if data.has_late_entry:
        return PlottingPositions(time[owner], mean_rank, failed[owner], "Mean ranks among units at risk")
    size = float(data.count.sum())
    rank = mean_rank * (size + 1)
    return PlottingPositions(
        time[owner], np.maximum(rank - 0.3, rank / 2) / (size + 0.4), failed[owner], "Median ranks", rank
    )


# One redraw asks for the same estimate several times, and Turnbull's takes hundreds of passes.
@lru_cache(maxsize=10)
def step_estimate(data: LifeData) -> StepEstimate:
    if data.has_intervals:
        return _self_consistent(data.merged())
    risk = RiskSets(data)
    return StepEstimate(risk.times, risk.times, 1 - np.cumprod(np.maximum(1 - risk.failures / risk.at_risk, 0.0)))


def binned_rates(data: LifeData, *, hazard: bool) -> tuple[Floats, Floats]:
    """The edges of bins of age, and the mean density or hazard of the nonparametric estimate in each."""
    steps = step_estimate(data)
    bins = int(np.clip(np.sqrt(data.failures), 3, 20))
    edges = np.unique(np.append(0.0, steps.time)) if data.has_intervals else np.empty(0)
    if not 1 < len(edges) <= 2 * bins:
        edges = np.linspace(0, data.oldest, bins + 1)
    failed = np.append(0.0, steps.probability)[np.searchsorted(steps.time, edges, "right")]
    failed[0] = 0.0
    with np.errstate(all="ignore"):
        rates = np.diff(-np.log1p(-failed) if hazard else failed) / np.diff(edges)
    # Once every unit has failed there is no hazard to estimate.
    return edges, np.where(np.isfinite(rates) & (failed[1:] < 1 - 1e-6 if hazard else True), rates, np.nan)


def _units_to_plot(failures: int, most: int | None) -> Floats:
    if most is not None and failures > most:
        tail = np.unique(np.round(np.geomspace(1, failures, most // 4)))
        return np.unique(np.concatenate((tail, np.round(np.linspace(1, failures, most // 2)), failures + 1 - tail)))
    if failures > MOST_RANKED_FAILURES:
        raise NoEstimate(f"Ranks are limited to {MOST_RANKED_FAILURES:,} failures. Use maximum likelihood.")
    return np.arange(1.0, failures + 1)


def _inspection_points(data: LifeData, most: int | None) -> PlottingPositions:
    steps = step_estimate(data)
    rise = np.diff(steps.probability, prepend=0.0)
    probability = np.where(steps.start == steps.time, steps.probability - rise / 2, steps.probability)
    # The iteration leaves small residues on steps whose true height is 0.
    shown = np.flatnonzero((rise * data.count.sum() > 0.05) & (probability < 1 - 1e-6))
    shown = shown[_units_to_plot(len(shown), most).astype(np.intp) - 1]
    upper = data.brackets()[1]
    order = np.argsort(upper, kind="stable")
    rows = order[np.searchsorted(upper[order], steps.time[shown])]
    failed = data.status[rows] != SUSPENSION
    return PlottingPositions(steps.time[shown][failed], probability[shown][failed], rows[failed], "Turnbull points")


def _self_consistent(data: LifeData) -> StepEstimate:
    """Turnbull's iteration, on the hazard of each step so that suspensions and late entry need no imputing."""
    lower, upper = data.brackets()
    ages = np.unique(np.concatenate((lower, upper, data.entry)))
    # Twice the position among the ages, plus 1 for "just after": every bracket is then closed.
    opens = 2 * np.searchsorted(ages, lower) + (data.status != FAILURE)
    closes, enters = 2 * np.searchsorted(ages, upper), 2 * np.searchsorted(ages, data.entry)
    failed, late = data.status != SUSPENSION, data.entry > 0
    all_opens, ends = np.unique(opens), np.unique(np.concatenate((closes[failed], enters[late])))
    ends = ends[ends >= all_opens[0]]
    starts, first = np.unique(all_opens[np.searchsorted(all_opens, ends, "right") - 1], return_index=True)
    ends, steps = ends[first], len(first)

    def beyond(marks: NDArray[np.intp], weights: Floats) -> Floats:
        return np.cumsum(np.bincount(np.searchsorted(ends, marks, "right"), weights, steps + 1)[::-1], dtype=float)[
            -2::-1
        ]

    suspended_at_risk = beyond(opens[~failed] - 1, data.count[~failed]) - beyond(enters[late], data.count[late])
    begin, end = np.searchsorted(ends, opens[failed]), np.searchsorted(ends, closes[failed], "right")
    count = data.count[failed]
    working = np.linspace(1.0, 0.5, steps + 1)
    # Enough for a plot, and bounded so that a redraw stays quick.
    for _ in range(max(50, min(600, 1_500_000 // (len(count) + steps)))):
        weight = count / np.maximum(working[begin] - working[end], 1e-300)
        weights_by_step = np.cumsum(np.bincount(begin, weight, steps + 1) - np.bincount(end, weight, steps + 1))[:-1]
        failures = np.maximum((working[:-1] - working[1:]) * weights_by_step, 0.0)
        at_risk = np.cumsum(failures[::-1])[::-1] + suspended_at_risk
        before = working
        working = np.cumprod(np.append(1.0, 1 - np.minimum(failures / np.maximum(at_risk, 1e-9), 1 - 1e-9)))
        if np.abs(working - before).max() < 1e-9:
            break
    return StepEstimate(ages[starts // 2], ages[ends // 2], 1 - working[1:])
