"""The interval columns of a sheet of tasks. Each cell goes to the column of its own unit."""

from collections.abc import Mapping

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import INTERVAL_COLUMNS, TABLES
from ramtool.importing.column_conversion import examples, in_file, reject, within_range
from ramtool.importing.intervals import HOURS, OWN_UNITS, interval_unit, split_interval
from ramtool.importing.numbers import is_missing, is_unconvertible
from ramtool.importing.sheet import Cells
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.values import range_faults, read_numbers

_LONGEST = "max_interval_hours"
INTERVAL_SOURCES = (*INTERVAL_COLUMNS, "interval_unit", _LONGEST)
_TASKS = TABLES["tasks"]


def convert_intervals(result: TypedRows, sources: Mapping[str, Cells], decimal: str) -> None:
    """An interval that cannot be read refuses its row, even if the task has another."""
    found = {name: np.full(len(result.sheet), np.nan) for name in INTERVAL_COLUMNS}
    for source in filter(result.mapping.fills, INTERVAL_COLUMNS):
        cells = sources[source]
        limits, unread = _read(result, source, cells, _units(result, source, sources), decimal)
        where = f"{examples(result, cells, unread)} in {in_file(result, source)}"
        result.refuse("bad-number", f"{where} is not an interval in hours, days, weeks, months or years", unread)
        for name, values in limits.items():
            for wrong, cause in range_faults(_TASKS.column(name), values):
                result.refuse(
                    "out-of-range", f"{examples(result, cells, wrong)} in {in_file(result, source)} {cause}", wrong
                )
            twice = np.abs(values - found[name]) > 1e-9
            result.refuse("two-intervals", f"two columns give different intervals in {OWN_UNITS[name]}", twice)
            found[name] = np.where(np.isnan(values), found[name], values)
            if name != source and name != HOURS and (moved := int((~np.isnan(values) & result.accepted).sum())):
                what = f"{pluralise(moved, 'interval')} in {in_file(result, source)}"
                result.note("assumption", f"{what} became calendar {OWN_UNITS[name]}, not operating hours")
    result.columns |= found | {_LONGEST: _longest(result, sources, decimal)}


def _longest(result: TypedRows, sources: Mapping[str, Cells], decimal: str) -> np.ndarray:
    column, cells = _TASKS.column(_LONGEST), sources[_LONGEST]
    limits, unread = _read(result, _LONGEST, cells, _units(result, _LONGEST, sources), decimal)
    hours = limits.pop(HOURS)
    calendar = np.isnan(hours) & ~np.isnan(list(limits.values())).all(axis=0)
    reject(result, column, "bad-number", "is not a number of hours", cells, unread)
    reject(result, column, "out-of-range", "is calendar time, but this limit is in operating hours", cells, calendar)
    return within_range(result, column, cells, hours, range_faults(column, hours))


def _units(result: TypedRows, source: str, sources: Mapping[str, Cells]) -> Cells:
    """The unit of a bare number in each row: the unit column's, the mapping's, the heading's, or the column's own."""
    mapping, heading = result.mapping, result.sheet.unit_of(result.mapping.columns.get(source, ""))
    known = heading if interval_unit(heading) or is_unconvertible(heading) else ""
    usual = mapping.units.get(source) or known or OWN_UNITS.get(source, "hours")
    if source == HOURS and "interval_unit" in sources:
        return sources["interval_unit"].translate(lambda unit: unit or usual)
    return Cells.repeat(usual, len(result.sheet))


def _read(
    result: TypedRows, source: str, cells: Cells, units: Cells, decimal: str
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """A column's values under each of `INTERVAL_COLUMNS`, and the rows that hold no interval."""
    rows = [
        {} if is_missing(text) else split_interval(text, unit)
        for text, unit in zip(cells.texts(), units.texts(), strict=True)
    ]
    # All the numbers are read as one column, since any of them may show the decimal mark.
    limits = [(row or {}).get(name, ("", 1.0)) for name in INTERVAL_COLUMNS for row in rows]
    values = _amounts(result, source, Cells.of(amount for amount, _ in limits), decimal) * [
        factor for _, factor in limits
    ]
    by_column = dict(zip(INTERVAL_COLUMNS, values.reshape(len(INTERVAL_COLUMNS), len(rows)), strict=True))
    return by_column, np.array([row is None for row in rows], bool)


def _amounts(result: TypedRows, source: str, cells: Cells, decimal: str) -> np.ndarray:
    where = f"{result.sheet.source}, {in_file(result, source)}"
    parsed = read_numbers(cells, decimal, where=where, separator=result.sheet.separator, unit="h")
    result.settle("decimal", parsed.proven)
    for remark in parsed.remarks:
        result.note("assumption", f"in {in_file(result, source)}, {remark}")
    return parsed.values
