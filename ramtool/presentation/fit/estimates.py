"""A fit's parameters, B-lives and MTTF with their confidence bounds, and the nonparametric estimate of reliability."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ramtool.lifetime.bounds import BOUND_KINDS, Bounds, ConfidenceInterval
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.nonparametric import NonparametricEstimate
from ramtool.presentation.fit.models import LOG_LIKELIHOOD, R_SQUARED
from ramtool.presentation.fit.quantities import B_LIVES, MTTF, significant, with_unit
from ramtool.presentation.tables import ColumnSpec, TableSpec

_ESTIMATE = significant(4)


@dataclass(frozen=True)
class EstimateRow:
    model: str
    quantity: str
    estimate: float
    # By kind of bounds.
    intervals: dict[str, ConfidenceInterval] = field(default_factory=dict)


MODEL_COLUMN: ColumnSpec[EstimateRow] = ColumnSpec("Model", lambda row: row.model)


def estimate_rows(bounds: Sequence[Bounds], unit: str) -> list[EstimateRow]:
    """`bounds` are of one fit, and of different kinds."""
    by_kind = {one.kind: _intervals(one, unit) for one in bounds}
    return [
        EstimateRow(bounds[0].fit.label, name, first.estimate, {kind: found[name] for kind, found in by_kind.items()})
        for name, first in by_kind[bounds[0].kind].items()
    ]


def statistic_rows(fit: Fit) -> list[EstimateRow]:
    """For a place where the table of models has no room for these."""
    statistics = {LOG_LIKELIHOOD: fit.loglik, R_SQUARED: fit.r_squared}
    return [EstimateRow(fit.label, name, value) for name, value in statistics.items() if value is not None]


def estimates_table(rows: Iterable[EstimateRow], level: float) -> TableSpec[EstimateRow]:
    """With a pair of columns for each kind of bounds that the rows have."""

    def bound(kind: str, side: str, end: str) -> ColumnSpec[EstimateRow]:
        title = f"{BOUND_KINDS[kind]} {100 * level:g}% {side}"
        return ColumnSpec(title, lambda row: getattr(row.intervals.get(kind), end, None), _ESTIMATE)

    rows = list(rows)
    columns: list[ColumnSpec[EstimateRow]] = [
        ColumnSpec("Quantity", lambda row: row.quantity),
        ColumnSpec("Estimate", lambda row: row.estimate, _ESTIMATE),
    ]
    for kind in dict.fromkeys(kind for row in rows for kind in row.intervals):
        columns += [bound(kind, "lower", "low"), bound(kind, "upper", "high")]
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
    return with_unit(name.capitalize(), unit if fit.distribution.family.is_time(name) else "")
