"""Fit a plain list of times, with no project: what the `fit` command and the Quick fit page share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ramtool.core import formatting
from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.importing.life import LifeTable
from ramtool.importing.reading import read_sheets
from ramtool.importing.sheet import Ambiguous, Cells, ReadOptions, Sheet
from ramtool.lifetime.bounds import BOUND_KINDS, Bounds
from ramtool.lifetime.competing_risks import fit_by_mode
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import failure_pattern, fit_many
from ramtool.lifetime.goodness_of_fit import GoodnessOfFit, goodness_of_fit
from ramtool.lifetime.hypothesis_tests import ChiSquareTest, likelihood_ratio_test, log_rank
from ramtool.lifetime.models import Fits, compare_models
from ramtool.lifetime.nonparametric import NonparametricEstimate, empirical_estimate
from ramtool.repairable.recurrent_events import (
    MeanCumulative,
    TrendTest,
    gaps_between_events,
    histories_of,
    laplace_trend,
    mean_cumulative,
)

MOST_GROUPS = 500
NO_GROUP = "(blank)"


Rows = NDArray[np.intp]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class GroupFit:
    """The Weibull fit and the failure pattern of some `rows` of a sample."""

    name: str
    rows: Rows
    failures: int
    suspensions: int
    weibull: Fit | NoEstimate
    pattern: str


@dataclass(frozen=True)
class FitRequest:
    models: Sequence[str]
    method: str
    level: float
    # A given Weibull shape.
    shape: float | None = None
    # One of `ESTIMATORS`, to compute beside the models.
    estimator: str | None = None


@dataclass(frozen=True, eq=False)
class SampleFits:
    """Every model that was asked for, fitted to one sample."""

    data: LifeData
    level: float
    whole: GroupFit
    fits: Fits
    # For each model that has a fit: its Fisher bounds and, where it has them, its likelihood-ratio bounds.
    bounds: dict[str, list[Bounds]]
    goodness: dict[str, GoodnessOfFit]
    # Each is None unless it was asked for.
    modes: Fits | NoEstimate | None
    nonparametric: NonparametricEstimate | NoEstimate | None


@dataclass(frozen=True, eq=False)
class GroupComparison:
    samples: dict[str, SampleFits]
    tests: dict[str, ChiSquareTest | NoEstimate]


@dataclass(frozen=True, eq=False)
class RecurrentEvents:
    systems: int
    trend: TrendTest | NoEstimate
    curve: MeanCumulative
    # The times between events, and the number of events that were left out for closing a gap of 0.
    gaps: LifeData
    repeats: int


def open_sheets(path: Path, options: ReadOptions, progress: Progress = SILENT) -> list[Sheet] | Ambiguous:
    """The sheets of a file, or the question that must be answered before it can be read."""
    progress.report(f"Reading {path.name}")
    try:
        return read_sheets(path, options)
    except Ambiguous as question:
        return question


def example_text() -> str:
    """Simulated lives of a bearing from two suppliers, as they would be pasted."""
    rng = np.random.default_rng(4)
    lines = ["time (h)\tstatus\tgroup"]
    for supplier, scale in (("Supplier A", 9000), ("Supplier B", 5200)):
        lives, observed = Distribution.weibull(scale, 2.4).sample(30, rng), rng.uniform(3000, 12000, 30)
        for life, end in zip(lives, observed, strict=True):
            lines.append(f"{min(life, end):.0f}\t{'failure' if life <= end else 'suspension'}\t{supplier}")
    return "\n".join(lines)


def fit_sample(
    data: LifeData, modes: Sequence[str] | None, request: FitRequest, progress: Progress = SILENT
) -> SampleFits:
    fits = compare_models(data, request.models, request.method, shape=request.shape, modes=modes, progress=progress)
    fitted = {model: fit for model, fit in fits.items() if isinstance(fit, Fit)}
    by_mode = modes and "weibull_by_mode" in request.models and not data.has_intervals
    return SampleFits(
        data,
        request.level,
        fit_groups(data, {"": np.arange(len(data))})[0],
        fits,
        {model: _both_bounds(fit, data, request.level) for model, fit in fitted.items()},
        {model: goodness_of_fit(fit.distribution, data) for model, fit in fitted.items()},
        _or_cause(fit_by_mode, data, modes) if by_mode else None,
        _or_cause(empirical_estimate, data, request.estimator, request.level) if request.estimator else None,
    )


def fit_each_group(table: LifeTable, request: FitRequest, progress: Progress = SILENT) -> GroupComparison:
    groups, samples = rows_by_group(table.groups), {}
    for name, rows in groups.items():
        modes = tuple(table.modes[row] for row in rows) if table.mapping.mode else None
        samples[name] = fit_sample(table.data.select(rows), modes, request, progress)
    return GroupComparison(samples, compare_groups(table.data, groups))


def recurrent_events(table: LifeTable) -> RecurrentEvents:
    """Takes the times as the ages of repairable systems, which the group column names."""
    histories = list(histories_of(table.data, table.groups).values())
    trend = _or_cause(laplace_trend, histories)
    return RecurrentEvents(len(histories), trend, mean_cumulative(histories), *gaps_between_events(histories))


def rows_by_group(labels: Sequence[str]) -> dict[str, Rows]:
    """The rows of each group, by name. Plant 2 comes before plant 10."""
    cells = Cells.of([label or NO_GROUP for label in labels])
    if len(cells.values) > MOST_GROUPS:
        raise InputError(f"The group column has {len(cells.values):,} different values; the limit is {MOST_GROUPS}.")
    order = sorted(enumerate(cells.values), key=lambda item: formatting.counting_order(item[1].casefold()))
    return {name: np.flatnonzero(cells.codes == code) for code, name in order}


def fit_groups(data: LifeData, groups: Mapping[str, Rows]) -> list[GroupFit]:
    samples = [data.select(rows) for rows in groups.values()]
    fits = zip(groups.items(), samples, fit_many(samples), fit_many(samples, "exponential"), strict=True)
    return [
        GroupFit(
            name, rows, sample.failures, sample.suspensions, weibull, failure_pattern(weibull, exponential=exponential)
        )
        for (name, rows), sample, weibull, exponential in fits
    ]


def compare_groups(data: LifeData, groups: Mapping[str, Rows]) -> dict[str, ChiSquareTest | NoEstimate]:
    """The log-rank test, and the likelihood-ratio test of one Weibull for all."""
    filled = {name: rows for name, rows in groups.items() if len(rows)}
    if len(filled) < 2:
        return {}
    lives = data.select(np.concatenate(list(filled.values())))
    labels = np.repeat(list(filled), [len(rows) for rows in filled.values()])
    return {
        "log_rank": _or_cause(log_rank, lives, labels),
        "likelihood_ratio": _or_cause(likelihood_ratio_test, lives, labels),
    }


def _both_bounds(fit: Fit, data: LifeData, level: float) -> list[Bounds]:
    found = (_or_cause(Bounds, fit, kind, data, level) for kind in BOUND_KINDS)
    return [bounds for bounds in found if isinstance(bounds, Bounds)]


def _or_cause(compute: Callable[..., T], *arguments: object) -> T | NoEstimate:
    try:
        return compute(*arguments)
    except NoEstimate as cause:
        return cause
