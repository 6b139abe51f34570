"""Fit a plain list of times, with no project: what the `fit` command and the Quick fit page share."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ramtool.core import formatting
from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.history.group_labels import p_text
from ramtool.importing.reading import read_sheets
from ramtool.importing.sheet import Ambiguous, Cells, ReadOptions, Sheet
from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import EARLY, RANDOM, WEAR_OUT, failure_pattern, fit_many, shape_bounds
from ramtool.lifetime.goodness_of_fit import GoodnessOfFit, goodness_of_fit
from ramtool.lifetime.hypothesis_tests import ChiSquareTest, likelihood_ratio_test, log_rank

MOST_GROUPS = 500
NO_GROUP = "(blank)"
_PATTERNS = {WEAR_OUT: "Wear-out", EARLY: "Early failures", RANDOM: "Random failures"}

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class ParameterEstimate:
    estimate: float
    fisher: tuple[float, float]
    # None for a model that has Fisher bounds only.
    likelihood_ratio: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class FitSummary:
    fit: Fit
    parameters: dict[str, ParameterEstimate]
    b10: ParameterEstimate
    goodness: GoodnessOfFit


@dataclass(frozen=True, eq=False)
class GroupFit:
    name: str
    rows: Rows
    failures: int
    suspensions: int
    weibull: Fit | NoEstimate
    pattern: str

    @property
    def pattern_sentence(self) -> str:
        if isinstance(self.weibull, NoEstimate):
            return "The failure pattern is unknown."
        shape, low, high = map(formatting.number, (self.weibull.parameters["shape"], *shape_bounds(self.weibull)))
        verdict = _PATTERNS.get(self.pattern, "Too little data for a pattern")
        return f"{verdict}: Weibull shape {shape} (95% bounds {low} to {high})."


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
        lives, watched = Distribution.weibull(scale, 2.4).sample(30, rng), rng.uniform(3000, 12000, 30)
        for life, end in zip(lives, watched, strict=True):
            lines.append(f"{min(life, end):.0f}\t{'failure' if life <= end else 'suspension'}\t{supplier}")
    return "\n".join(lines)


def summarise(fits: Mapping[str, Fit | NoEstimate], data: LifeData, level: float) -> dict[str, FitSummary | NoEstimate]:
    """Each fit with both kinds of bounds and its goodness of fit."""
    return {
        model: FitSummary(fit, *_estimates(fit, data, level), goodness_of_fit(fit.distribution, data))
        if isinstance(fit, Fit)
        else fit
        for model, fit in fits.items()
    }


def _estimates(fit: Fit, data: LifeData, level: float) -> tuple[dict[str, ParameterEstimate], ParameterEstimate]:
    def intervals(kind: str) -> list[ConfidenceInterval]:
        bounds = Bounds(fit, kind, data, level)
        return [*bounds.parameters().values(), bounds.b_life(0.1)]

    fisher = intervals("fisher")
    ratio: list[tuple[float, float] | None] = [None] * len(fisher)
    with contextlib.suppress(NoEstimate):
        ratio = [(one.low, one.high) for one in intervals("likelihood_ratio")]
    *parameters, b10 = (
        ParameterEstimate(one.estimate, (one.low, one.high), ends) for one, ends in zip(fisher, ratio, strict=True)
    )
    return dict(zip(fit.parameters, parameters, strict=True)), b10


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
        GroupFit(name, rows, sample.failures, sample.suspensions, weibull, failure_pattern(weibull, exponential=rival))
        for (name, rows), sample, weibull, rival in fits
    ]


def compare_groups(data: LifeData, groups: Mapping[str, Rows]) -> dict[str, ChiSquareTest | NoEstimate]:
    """The log-rank test, and the likelihood-ratio test of one Weibull for all."""
    filled = {name: rows for name, rows in groups.items() if len(rows)}
    if len(filled) < 2:
        return {}
    lives = data.select(np.concatenate(list(filled.values())))
    labels = np.repeat(list(filled), [len(rows) for rows in filled.values()])
    results: dict[str, ChiSquareTest | NoEstimate] = {}
    for name, test in (("log_rank", log_rank), ("likelihood_ratio", likelihood_ratio_test)):
        try:
            results[name] = test(lives, labels)
        except NoEstimate as cause:
            results[name] = cause
    return results


def difference_sentence(tests: Mapping[str, ChiSquareTest | NoEstimate]) -> str:
    """Quotes the log-rank test where the data allow it."""
    for name, test in tests.items():
        if isinstance(test, ChiSquareTest) and test.degrees_of_freedom:
            verdict = "The groups differ" if test.p_value < 0.05 else "The groups do not clearly differ"
            return f"{verdict} ({name.replace('_', '-')} test, {p_text(test.p_value)})."
    return ""


def count_sentence(data: LifeData) -> str:
    return f"{formatting.pluralise(data.failures, 'failure')}, {formatting.pluralise(data.suspensions, 'suspension')}"
