"""A sheet and its mapping to the typed columns of one table. Every row is converted, filtered or refused."""

import contextlib

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.spreadsheet import unguard
from ramtool.domain.tables import CORRECTIVE, TABLES, Column
from ramtool.importing.column_mapping import SheetMapping, check_mapping
from ramtool.importing.dates import time_of_day
from ramtool.importing.headings import squash
from ramtool.importing.identifiers import tidy_position
from ramtool.importing.numbers import HOURS_IN, is_missing, is_unconvertible
from ramtool.importing.row_selection import kind_meanings, skips_kinds, source_cells, wanted_rows, without_marks
from ramtool.importing.sheet import Ambiguous, Cells, Sheet, fold, name_lines, name_values
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.importing.values import Parsed, range_faults, read_dates, read_numbers, sheet_decimal


def convert_sheet(sheet: Sheet, mapping: SheetMapping) -> TypedRows:
    """Raises `InputError` if the mapping does not suit the sheet, and `Ambiguous` if it leaves a question open."""
    check_mapping(mapping, sheet.source)
    _check_complete(sheet, mapping)
    result = TypedRows(sheet, mapping, accepted=wanted_rows(sheet, mapping), findings=list(sheet.findings))
    _describe_columns(result)
    result.filtered = len(sheet) - int(result.accepted.sum())
    if result.filtered:
        reasons = [*map(str, mapping.filters)] + ["kinds that are not skipped"] * skips_kinds(mapping)
        result.note("filtered", f"{pluralise(result.filtered, 'row')} did not pass the filter ({'; '.join(reasons)})")
    result.refuse("shifted-row", "a cell too many or too few has shifted the others", sheet.shifted)

    columns = TABLES[mapping.table].columns
    sources = {column.name: source_cells(sheet, mapping, column.name) for column in columns}
    dates = _read_date_columns(result, {each.name: sources[each.name] for each in columns if each.kind == "date"})
    decimal = mapping.reading.decimal or sheet_decimal(sheet)
    for column in columns:
        cells = sources[column.name]
        if column.choices:
            result.columns[column.name] = _kinds(result)
        elif column.kind == "text":
            result.columns[column.name] = _text(result, column, cells)
        elif column.kind == "date":
            result.columns[column.name] = _dates(result, column, cells, dates[column.name])
        else:
            result.columns[column.name] = _numbers(result, column, cells, decimal)
    result.settle("decimal", decimal)
    for heading in mapping.conditions(sheet):
        cells = without_marks(sheet, mapping, sheet.column(heading))
        if any(sheet.column(heading).take(result.accepted).values):
            result.conditions[unguard(heading)] = cells
    return result


def _check_complete(sheet: Sheet, mapping: SheetMapping) -> None:
    if lacking := mapping.unmapped:
        name = lacking[0]
        rules = ", or write keyword rules in the import wizard" if name == "part" and mapping.table == "events" else ""
        raise InputError(
            f"{sheet.source} has no column for {' or '.join(lacking)}, which the table {mapping.table} needs. "
            f"Its columns are {name_values(sheet.header, 30)}. "
            f"Name the column (--column {name}=HEADING) or give one value for all rows (--set {name}=VALUE){rules}."
        )


def _describe_columns(result: TypedRows) -> None:
    sheet, mapping = result.sheet, result.mapping
    renamed = [f"{heading} as {name}" for name, heading in mapping.columns.items() if squash(heading) != squash(name)]
    if renamed:
        result.note("columns", f"read as {mapping.table}, with {', '.join(renamed)}")
    used = {*map(sheet.find, mapping.needed_headings), *mapping.conditions(sheet)}
    if unused := [heading for heading in sheet.header if heading not in used]:
        result.note("columns", f"not imported: {'column' if len(unused) == 1 else 'columns'} {name_values(unused, 20)}")
    for name, value in mapping.constants.items():
        if value:
            rows = (
                "rows without one" if mapping.columns.get(name) or (name == "part" and mapping.rules) else "every row"
            )
            result.note("assumption", f"the {name} of {rows} was taken as '{value}'")
    if mapping.missing:
        result.note("assumption", f"{name_values(mapping.missing)} was read as an empty cell")


def _in_file(result: TypedRows, name: str) -> str:
    return f"column '{result.mapping.columns.get(name) or name}'"


def _where(result: TypedRows, name: str) -> str:
    return f"{result.sheet.source}, {_in_file(result, name)}"


def _examples(result: TypedRows, cells: Cells, wrong: np.ndarray) -> str:
    return name_values(cells.take(wrong & result.accepted).values, 3)


def _kinds(result: TypedRows) -> Cells:
    sheet, mapping = result.sheet, result.mapping
    heading, meanings = mapping.columns.get("kind"), kind_meanings(sheet, mapping)
    if not heading:
        if not meanings[""]:
            raise InputError(f"{sheet.source}: the kind must be corrective or preventive.")
        if not mapping.constants.get("kind") and len(sheet):
            result.note("assumption", f"there is no column for the kind, so every event was taken as {CORRECTIVE}")
        return Cells.repeat(meanings[""], len(sheet))
    cells = sheet.column(heading)
    counts = cells.take(result.accepted).counts()
    shown = [f"{text or 'empty'} = {meanings[text]} ({rows:,})" for text, rows in counts.items() if meanings[text]]
    if any(meanings[text] not in ("", fold(text)) for text in counts):
        result.note("values", f"column '{heading}' was read as {', '.join(shown[:30])}")
    unknown = cells.map(lambda text: not meanings[text], bool)
    cause = f"the kind {_examples(result, cells, unknown)} is not known to be corrective or preventive"
    result.refuse("unknown-kind", f"{cause} (say which in the import wizard, or with --value CODE=corrective)", unknown)
    return cells.translate(meanings.__getitem__)


def _text(result: TypedRows, column: Column, cells: Cells) -> Cells:
    if column.required:
        by_rules = column.name == "part" and bool(result.mapping.rules)
        cause = "no keyword rule finds a part" if by_rules else f"the {column.name} is missing"
        result.refuse("no-rule" if by_rules else "missing-value", cause, ~cells.map(bool, bool))
    if column.name == "position":
        return cells.translate(tidy_position)
    # A workbook's numbers become plain text.
    return Cells(cells.codes, list(map(str, cells.values))) if result.sheet.tab else cells


def _reject(result: TypedRows, column: Column, code: str, cause: str, cells: Cells, wrong: np.ndarray) -> None:
    """A row can do without an optional cell, unless a default would silently take its place."""
    text = f"{_examples(result, cells, wrong)} in {_in_file(result, column.name)}"
    if column.required or column.default is not None:
        result.refuse(code, f"{text} {cause}", wrong)
    elif (rows := np.flatnonzero(wrong & result.accepted)).size:
        result.blanked.append(Fault(code, f"{text} {cause}, and was left empty", rows, column.name))


def _trusted(result: TypedRows, cells: Cells) -> Cells:
    """Without the cells of shifted rows, which must not decide how the column is read."""
    shifted = result.sheet.shifted
    return Cells.of(np.where(shifted, "", cells.texts())) if shifted.any() else cells


def _read_date_columns(result: TypedRows, columns: dict[str, Cells]) -> dict[str, Parsed]:
    """A column that leaves the order open takes it from the sheet's other dates."""
    parsed = {}
    for name, cells in columns.items():
        with contextlib.suppress(Ambiguous):
            order = result.mapping.reading.date_order
            parsed[name] = read_dates(_trusted(result, cells), order, where=_where(result, name))
    proven = {each.proven for each in parsed.values()} - {""}
    order = result.mapping.reading.date_order or (proven.pop() if len(proven) == 1 else "")
    return {
        name: parsed.get(name) or read_dates(_trusted(result, cells), order, where=_where(result, name))
        for name, cells in columns.items()
    }


def _check_parsed(result: TypedRows, column: Column, cells: Cells, parsed: Parsed, noun: str) -> None:
    result.settle("date_order" if column.kind == "date" else "decimal", parsed.proven)
    for remark in parsed.remarks:
        result.note("assumption", f"in {_in_file(result, column.name)}, {remark}")
    marked = np.isnan(parsed.values) & ~parsed.bad & cells.map(bool, bool) & result.accepted
    if marked.any() and not column.required:
        where = f"in {_in_file(result, column.name)}"
        result.note(
            "assumption",
            f"{_examples(result, cells, marked)} {where} was read as empty ({name_lines(result.sheet.lines[marked])})",
        )
    _reject(result, column, f"bad-{column.kind}", f"is not {noun}", cells, parsed.bad)
    if column.required:
        result.refuse("missing-value", f"the {column.name} is missing", np.isnan(parsed.values))


def _dates(result: TypedRows, column: Column, cells: Cells, parsed: Parsed) -> np.ndarray:
    _check_parsed(result, column, cells, parsed, "a date")
    if result.mapping.table != "events":
        return parsed.values
    clock = source_cells(result.sheet, result.mapping, "time")
    seconds = clock.map(
        lambda text: 0 if is_missing(text) else -1 if (at := time_of_day(text)) is None else at, np.int64
    )
    result.refuse("bad-date", f"{_examples(result, clock, seconds < 0)} is not a time of day", seconds < 0)
    days = parsed.values.astype("datetime64[D]")
    return np.where(seconds > 0, days + seconds.astype("timedelta64[s]"), parsed.values)


def _numbers(result: TypedRows, column: Column, cells: Cells, decimal: str) -> np.ndarray:
    whole, given_unit = column.kind == "integer", result.mapping.units.get(column.name, "")
    if given_unit and column.unit not in HOURS_IN:
        raise InputError(f"{result.sheet.source}: {column.name} is not a time, so it cannot be in {given_unit}.")
    parsed = read_numbers(
        _trusted(result, cells),
        decimal,
        where=_where(result, column.name),
        separator=result.sheet.separator,
        unit=given_unit or column.unit,
        whole=whole,
    )
    _check_parsed(result, column, cells, parsed, "a number")
    values = parsed.values + 0.0
    if given_unit and HOURS_IN[given_unit] != HOURS_IN[column.unit]:
        values = values * HOURS_IN[given_unit] / HOURS_IN[column.unit]
        result.note("assumption", f"{column.name} was converted from {given_unit} to {column.unit}")
    faults = range_faults(column, values)
    unit = result.sheet.unit_of(result.mapping.columns.get(column.name, ""))
    if column.unit in HOURS_IN and is_unconvertible(unit) and not given_unit:
        faults.insert(0, (~np.isnan(values), f"is in {unit}, which cannot be converted to {column.unit}"))
    for wrong, cause in faults:
        _reject(result, column, "out-of-range", cause, cells, wrong & ~np.isnan(values))
        values[wrong] = np.nan
    return values
