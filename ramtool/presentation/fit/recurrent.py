"""Recurrent events of repairable systems: the Laplace test and the mean cumulative function."""

from ramtool.core.formatting import number, pluralise
from ramtool.history.group_labels import p_text
from ramtool.presentation.fit.quantities import significant, with_unit
from ramtool.presentation.tables import ColumnSpec, TableSpec
from ramtool.repairable.recurrent_events import MeanCumulative, TrendTest

LAPLACE, MEAN_CUMULATIVE = "Laplace U", "Mean cumulative failures"


def laplace_text(test: TrendTest) -> str:
    return f"{LAPLACE} = {number(test.statistic, 2)}, {p_text(test.p_value)}"


def trend_sentence(test: TrendTest, systems: int) -> str:
    direction = "faster" if test.statistic > 0 else "more slowly"
    verdict = f"Events come {direction} with age" if test.p_value < 0.05 else "No clear trend"
    return f"{verdict} in {pluralise(systems, 'system')} ({laplace_text(test)})."


def mean_cumulative_table(curve: MeanCumulative, unit: str) -> TableSpec[int]:
    """Its rows are indexes into the curve's arrays."""
    arrays = {
        with_unit("Age", unit): curve.time,
        "At risk": curve.at_risk,
        MEAN_CUMULATIVE: curve.mean,
        "Standard error": curve.standard_error,
    }
    columns = [ColumnSpec[int](title, array.item, significant(4)) for title, array in arrays.items()]
    return TableSpec("Mean cumulative function", columns, range(len(curve.time)))
