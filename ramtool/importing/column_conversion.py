"""One column of a sheet to the values of one of ours. A bad cell is left empty, or its row is refused."""

import contextlib
from dataclasses import replace

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.domain.tables import CORRECTIVE, Column
from ramtool.importing.dates import time_of_day
from ramtool.importing.grid import NO_SAVED_VALUE
from ramtool.importing.identifiers import tidy_position
from ramtool.importing.numbers import HOURS_IN, is_missing, is_unconvertible, without_padding
from ramtool.importing.row_selection import code_meanings, rule_cells, source_cells
from ramtool.importing.sheet import Ambiguous, Cells, fold, name_lines, name_values, quote
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.importing.values import Parsed, range_faults, read_dates, read_numbers
from ramtool.importing.vocabulary import usual_choice

_FORMULA_ERRORS = frozenset((NO_SAVED_VALUE, "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"))


def in_file(result: TypedRows, name: str) -> str:
    return f"column '{result.mapping.columns.get(name) or name}'"


def _where(result: TypedRows, name: str) -> str:
    return f"{result.sheet.source}, {in_file(result, name)}"


def examples(result: TypedRows, cells: Cells, wrong: np.ndarray) -> str:
    return name_values(cells.take(wrong & result.accepted).values, 3)


def choice_column(result: TypedRows, column: Column) -> Cells:
    """The file's codes as our choices. Where it has none: the keyword rules', else the fixed value, else empty."""
    sheet, mapping, name = result.sheet, result.mapping, column.name
    constant, choices = mapping.constants.get(name, ""), format_list(column.choices, 9, last=" or ")
    if constant and not usual_choice(column, constant):
        raise InputError(f"{sheet.source}: the {name} must be {choices}, not {quote(constant)}.")
    heading, meanings = mapping.columns.get(name), code_meanings(sheet, mapping, column)
    cells = sheet.column(heading) if heading else Cells.repeat("", len(sheet))
    if name == "kind" and not (heading or constant) and len(sheet):
        result.note("assumption", f"there is no column for the kind, so every event was taken as {CORRECTIVE}")
    counts = cells.take(result.accepted).counts()
    if heading and any(meanings[text] not in ("", fold(text)) for text in counts):
        shown = [f"{text or 'empty'} = {meanings[text]} ({rows:,})" for text, rows in counts.items() if meanings[text]]
        result.note("values", f"column '{heading}' was read as {', '.join(shown[:30])}")
    values = cells.translate(meanings.__getitem__)
    if mapping.rules_set(name):
        values = values.otherwise(rule_cells(sheet, mapping, name))
    written = cells.map(lambda text: name == "kind" or not (is_missing(text) or text in mapping.missing), bool)
    unknown = written & ~values.filled
    example = "CODE" if name == "kind" else f"{name}:CODE"
    how = f"say which in the import wizard, or with --value {example}={column.choices[0]}"
    cause = f"the {name} {examples(result, cells, unknown)} is not known to be {choices} ({how})"
    result.refuse(f"unknown-{name}", cause, unknown)
    return values.translate(lambda text: text or usual_choice(column, constant)) if constant else values


def text_column(result: TypedRows, column: Column, cells: Cells) -> Cells:
    if not _FORMULA_ERRORS.isdisjoint(cells.values):
        failed = cells.map(_FORMULA_ERRORS.__contains__, bool)
        # Without its part or its position a row would mean something else.
        needed = replace(column, required=column.required or bool(column.references or column.names))
        reject(result, needed, "bad-value", "is a formula that gave no value", cells, failed)
        cells = cells.where(~failed)
    if column.required:
        result.refuse("missing-value", f"the {column.name} is missing", ~cells.filled)
    if column.has_form:
        return _in_form(result, column, cells)
    if column.name == "position":
        return cells.translate(tidy_position)
    # A workbook's numbers become plain text.
    return Cells(cells.codes, list(map(str, cells.values))) if result.sheet.tab else cells


def _in_form(result: TypedRows, column: Column, cells: Cells) -> Cells:
    """Days of the week, a time of day and the like, in the one form in which they are stored."""
    stored, causes = {}, {}
    for text in filter(None, cells.values):
        try:
            stored[text] = column.normalise(text)
        except ValueError as error:
            causes[text] = str(error)
    for cause in dict.fromkeys(causes.values()):
        reject(result, column, "bad-value", cause, cells, cells.map(causes.get) == cause)
    return cells.translate(lambda text: stored.get(text, ""))


def reject(result: TypedRows, column: Column, code: str, cause: str, cells: Cells, wrong: np.ndarray) -> None:
    """A row can do without an optional cell, unless a default would silently take its place."""
    text = f"{examples(result, cells, wrong)} in {in_file(result, column.name)}"
    if column.required or column.default is not None:
        result.refuse(code, f"{text} {cause}", wrong)
    elif (rows := np.flatnonzero(wrong & result.accepted)).size:
        result.blanked.append(Fault(code, f"{text} {cause}, and was left empty", rows, column.name))


def _trusted(result: TypedRows, cells: Cells) -> Cells:
    """Without the cells of shifted rows, which must not decide how the column is read."""
    return cells.where(~result.sheet.shifted)


def read_date_columns(result: TypedRows, columns: dict[str, Cells]) -> dict[str, Parsed]:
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
        result.note("assumption", f"in {in_file(result, column.name)}, {remark}")
    marked = np.isnan(parsed.values) & ~parsed.bad & cells.map(bool, bool) & result.accepted
    if marked.any() and not column.required:
        where = f"in {in_file(result, column.name)}"
        result.note(
            "assumption",
            f"{examples(result, cells, marked)} {where} was read as empty ({name_lines(result.sheet.lines[marked])})",
        )
    reject(result, column, f"bad-{column.kind}", f"is not {noun}", cells, parsed.bad)
    if column.required:
        result.refuse("missing-value", f"the {column.name} is missing", np.isnan(parsed.values))


def date_column(result: TypedRows, column: Column, cells: Cells, parsed: Parsed) -> np.ndarray:
    _check_parsed(result, column, cells, parsed, "a date")
    if result.mapping.table != "events":
        return parsed.values
    clock = source_cells(result.sheet, result.mapping, "time")
    seconds = clock.map(
        lambda text: 0 if is_missing(text) else -1 if (at := time_of_day(text)) is None else at, np.int64
    )
    result.refuse("bad-date", f"{examples(result, clock, seconds < 0)} is not a time of day", seconds < 0)
    days = parsed.values.astype("datetime64[D]")
    return np.where(seconds > 0, days + seconds.astype("timedelta64[s]"), parsed.values)


def parse_numbers(
    result: TypedRows, column: Column, cells: Cells, decimal: str, unit: str = "", *, whole: bool = True
) -> np.ndarray:
    trusted = _trusted(result, cells)
    parsed = read_numbers(
        without_padding(trusted, decimal, result.sheet.separator) if column.name == "quantity" else trusted,
        decimal,
        where=_where(result, column.name),
        separator=result.sheet.separator,
        unit=unit,
        whole=whole and column.kind == "integer",
    )
    _check_parsed(result, column, cells, parsed, "a number")
    return parsed.values + 0.0


def number_column(result: TypedRows, column: Column, cells: Cells, decimal: str) -> np.ndarray:
    given_unit = result.mapping.units.get(column.name, "")
    if given_unit and column.unit not in HOURS_IN:
        raise InputError(f"{result.sheet.source}: {column.name} is not a time, so it cannot be in {given_unit}.")
    values = parse_numbers(result, column, cells, decimal, given_unit or column.unit)
    if given_unit and HOURS_IN[given_unit] != HOURS_IN[column.unit]:
        values = values * HOURS_IN[given_unit] / HOURS_IN[column.unit]
        result.note("assumption", f"{column.name} was converted from {given_unit} to {column.unit}")
    faults = range_faults(column, values)
    if result.mapping.table == "events" and column.name == "cost":
        faults.insert(0, (values < 0, "is negative, as a credit is"))
    unit = result.sheet.unit_of(result.mapping.columns.get(column.name, ""))
    if column.unit in HOURS_IN and is_unconvertible(unit) and not given_unit:
        faults.insert(0, (~np.isnan(values), f"is in {unit}, which cannot be converted to {column.unit}"))
    return within_range(result, column, cells, values, faults)


def within_range(
    result: TypedRows, column: Column, cells: Cells, values: np.ndarray, faults: list[tuple[np.ndarray, str]]
) -> np.ndarray:
    for wrong, cause in faults:
        reject(result, column, "out-of-range", cause, cells, wrong & ~np.isnan(values))
        values[wrong] = np.nan
    return values
