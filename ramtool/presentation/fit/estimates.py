"""A fit's parameters, B-lives and MTTF with their confidence bounds, and the nonparametric estimate of reliability."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import weibayes_lower_bound
from ramtool.lifetime.nonparametric import NonparametricEstimate
from ramtool.presentation.fit.models import LOG_LIKELIHOOD, R_SQUARED
from ramtool.presentation.fit.planning import KIND_NAMES, PARAMETER_NAMES
from ramtool.presentation.fit.quantities import B_LIVES, MTTF, level_text, significant, with_unit
from ramtool.presentation.tables import ColumnSpec, TableSpec

_ESTIMATE = significant(4)
# A given shape also has these two one-sided bounds. The customary 63% takes the place of a missing estimate.
_ONE_SIDED, _CUSTOMARY = "one_sided", "customary"


@dataclass(frozen=True)
class EstimateRow:
    model: str
    quantity: str
    estimate: float
    # By kind of bounds.
    intervals: dict[str, ConfidenceInterval] = field(default_factory=dict)


MODEL_COLUMN: ColumnSpec[EstimateRow] = ColumnSpec("Model", lambda row: row.model)


def estimate_rows(bounds: Sequence[Bounds], unit: str, data: LifeData | None = None) -> list[EstimateRow]:
    """`bounds` are of one fit, and of different kinds. With the `data`, a given shape also gets its one-sided bound."""
    fit, by_kind = bounds[0].fit, {one.kind: _intervals(one, unit) for one in bounds}
    first = by_kind[bounds[0].kind]
    estimates = {name: interval.estimate for name, interval in first.items()}
    shape = _parameter_title(fit, "shape", unit)
    if not fit.failures:
        customary = {name: ConfidenceInterval(math.nan, value, math.inf) for name, value in estimates.items()}
        by_kind = {_ONE_SIDED: first, _CUSTOMARY: customary}
        estimates = dict.fromkeys(estimates, math.nan) | {shape: estimates[shape]}
    elif fit.given and data is not None and not data.has_intervals:
        # With the shape given, every life is in proportion to the scale.
        least = weibayes_lower_bound(data, fit.parameters["shape"], bounds[0].level)
        factor = least.parameters["scale"] / fit.parameters["scale"]
        by_kind[_ONE_SIDED] = {name: ConfidenceInterval(at, factor * at, math.inf) for name, at in estimates.items()}
    return [
        EstimateRow(
            fit.label,
            name,
            value,
            {} if fit.given and name == shape else {kind: at[name] for kind, at in by_kind.items()},
        )
        for name, value in estimates.items()
    ]


def statistic_rows(fit: Fit) -> list[EstimateRow]:
    """For a place where the table of models has no room for these."""
    statistics = {LOG_LIKELIHOOD: fit.loglik, R_SQUARED: fit.r_squared}
    known = {name: value for name, value in statistics.items() if value is not None and fit.failures}
    known = {name: value for name, value in known.items() if not math.isnan(value)}
    return [EstimateRow(fit.label, name, value) for name, value in known.items()]


def estimates_table(rows: Iterable[EstimateRow], level: float) -> TableSpec[EstimateRow]:
    """With a pair of columns for each kind of bounds that the rows have."""

    names = {kind: f"{name} {level_text(level)}" for kind, name in (KIND_NAMES | {_ONE_SIDED: "One-sided"}).items()}
    names[_CUSTOMARY] = "One-sided 63%"

    def bound(kind: str, side: str, end: str) -> ColumnSpec[EstimateRow]:
        title = f"{names[kind]}\n{side}"
        return ColumnSpec(title, lambda row: getattr(row.intervals.get(kind), end, None), _ESTIMATE)

    rows = list(rows)
    columns: list[ColumnSpec[EstimateRow]] = [
        ColumnSpec("Quantity", lambda row: row.quantity),
        ColumnSpec("Estimate", lambda row: row.estimate, _ESTIMATE),
    ]
    kinds = dict.fromkeys(kind for row in rows for kind in row.intervals)
    for kind in kinds:
        columns.append(bound(kind, "lower", "low"))
        if kind in KIND_NAMES or (kind == _ONE_SIDED and _CUSTOMARY in kinds):
            columns.append(bound(kind, "upper", "high"))
    return TableSpec("Estimates", columns, rows)


def nonparametric_table(estimate: NonparametricEstimate, level: float, unit: str) -> TableSpec[int]:
    """Its rows are indexes into the estimate's arrays."""
    bounds = (f"{100 * level:g}% lower", f"{100 * level:g}% upper")
    titles = (with_unit("Age", unit), f"Reliability ({estimate.label})", *bounds)
    arrays = (estimate.time, estimate.reliability, estimate.low, estimate.high)
    columns = [ColumnSpec[int](title, array.item, _ESTIMATE) for title, array in zip(titles, arrays, strict=True)]
    return TableSpec(estimate.label, columns, range(len(estimate.time)))


def _intervals(bounds: Bounds, unit: str) -> dict[str, ConfidenceInterval]:
    found = {_parameter_title(bounds.fit, name, unit): interval for name, interval in bounds.parameters().items()}
    found |= {with_unit(name, unit): bounds.b_life(share) for name, share in B_LIVES.items()}
    return found | {with_unit(MTTF, unit): bounds.mean()}


def _parameter_title(fit: Fit, name: str, unit: str) -> str:
    if name in fit.given:
        return f"{name.capitalize()} (given)"
    if name == "fraction" and "early_scale" in fit.parameters:
        return "Early share"
    return with_unit(
        PARAMETER_NAMES.get(name, name.capitalize()), unit if fit.distribution.family.is_time(name) else ""
    )
