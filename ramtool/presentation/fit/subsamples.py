"""The Weibull fit of each group of a list of times, and of each of its failure modes."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.presentation.fit import quantities
from ramtool.presentation.fit.quantities import significant, with_unit
from ramtool.presentation.fit.sentences import pattern_sentence
from ramtool.presentation.tables import NUMBER, ColumnSpec, TableSpec
from ramtool.services.studies.fits import GroupFit

R = TypeVar("R")
ModeFit = tuple[str, Fit | NoEstimate]


def group_fits_table(groups: Sequence[GroupFit], unit: str) -> TableSpec[GroupFit]:
    def explain(group: GroupFit) -> str:
        return pattern_sentence(group) if isinstance(group.weibull, Fit) else str(group.weibull)

    columns: list[ColumnSpec[GroupFit]] = [
        ColumnSpec("Group", lambda group: group.name, stretch=True),
        ColumnSpec(quantities.FAILURES, lambda group: group.failures, NUMBER),
        ColumnSpec(quantities.SUSPENSIONS, lambda group: group.suspensions, NUMBER, help=quantities.SUSPENSIONS_HELP),
        *_weibull_columns(lambda group: group.weibull, unit),
        ColumnSpec(quantities.PATTERN, lambda group: group.pattern, tip=explain),
    ]
    return TableSpec("Fits by group", columns, groups)


def mode_fits_table(modes: Mapping[str, Fit | NoEstimate], unit: str) -> TableSpec[ModeFit]:
    columns: list[ColumnSpec[ModeFit]] = [
        ColumnSpec("Failure mode", lambda row: row[0]),
        ColumnSpec(quantities.FAILURES, lambda row: row[1].failures if isinstance(row[1], Fit) else None, NUMBER),
        *_weibull_columns(lambda row: row[1], unit),
    ]
    cause = ColumnSpec[ModeFit]("", lambda row: "" if isinstance(row[1], Fit) else str(row[1]))
    return TableSpec("Fits by failure mode", columns, list(modes.items()), remark=cause)


def _weibull_columns(fit_of: Callable[[R], Fit | NoEstimate], unit: str) -> list[ColumnSpec[R]]:
    def column(title: str, value: Callable[[Fit], float]) -> ColumnSpec[R]:
        def of_row(row: R) -> float | None:
            return float(value(fit)) if isinstance(fit := fit_of(row), Fit) else None

        return ColumnSpec(title.replace(" (", "\n("), of_row, significant(3))

    return [
        column(with_unit("Scale", unit), lambda fit: fit.parameters["scale"]),
        column("Weibull\nshape", lambda fit: fit.parameters["shape"]),
        column(with_unit(quantities.B10, unit), lambda fit: fit.distribution.quantile(0.1)),
    ]
