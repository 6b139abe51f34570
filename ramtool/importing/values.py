"""Whole columns as numbers or dates. A spelling that one cell leaves open is decided by the other cells."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from ramtool.domain.tables import Column
from ramtool.importing import dates
from ramtool.importing.numbers import HOURS_IN, is_missing, number_readings
from ramtool.importing.sheet import Ambiguous, Cells, Sheet, StoredNumber, clean, numbering, quote

DECIMAL_MARKS = {"point": "1,234.5", "comma": "1.234,5"}
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_DATE_REMARKS = {
    "serial": "numbers were read as a spreadsheet's serial dates (45292 is 2024-01-01)",
    "epoch": "numbers were read as Unix time, in UTC",
    "offset": "times with a zone offset were converted to UTC",
}
_EPOCH, _SECOND = datetime(1970, 1, 1), timedelta(seconds=1)
_STAMP = re.compile(r"([\w./-]{5,11}\d)[ T](\d\d?:\d\d(?::\d\d)?(?: [AP]M)?)(?:(?<=:\d\d:\d\d)\.\d+)?", re.ASCII)
_READING = np.dtype([("point", float), ("comma", float), ("unit", object)])
_SAMPLED = 300
_LARGEST_NUMBER = 1e15
_NOT_A_TIME = np.iinfo(np.int64).min


@dataclass(frozen=True, eq=False)
class Parsed:
    # float64 with NaN, or datetime64[s] with NaT, where the cell is empty or bad.
    values: np.ndarray
    # Rows that hold something else than a value or a usual sign for "none".
    bad: np.ndarray
    # The decimal mark or date order that the cells themselves prove, if they do.
    proven: str = ""
    # Assumptions that the user should see.
    remarks: tuple[str, ...] = ()


def read_numbers(
    column: Cells | Iterable[str],
    decimal: str = "",
    *,
    where: str = "The column",
    separator: str = "",
    unit: str = "",
    whole: bool = False,
) -> Parsed:
    """Read a column of numbers. Raises `Ambiguous` for 1,234 if neither the column nor `decimal` decides.

    `separator` is the file's. With a `unit` of time, cells that name another one ("30 min") are converted to it.
    In a column of `whole` numbers, 1,234 can only have a thousands mark.
    """
    cells = _cells(column)
    readings = np.fromiter(map(number_readings, cells.values), _READING, len(cells.values))
    point, comma = readings["point"], readings["comma"]
    if whole:
        _drop_fractions(point, comma)
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    proven = "" if only_point.any() == only_comma.any() else "point" if only_point.any() else "comma"
    open_cells = np.flatnonzero(np.abs(point - comma) > 0)
    mark, remarks = proven or decimal, []
    if len(open_cells) and not mark:
        example = cells.values[int(open_cells[0])]
        mark = (
            "" if only_point.any() else _usual_mark([cells.values[index] for index in open_cells.tolist()], separator)
        )
        if not mark:
            question = f"{where}: {quote(example)} may have a decimal mark or a thousands mark."
            raise Ambiguous(question, "decimal", DECIMAL_MARKS)
        if "," in example or separator == "\t":
            remarks.append(f"{quote(example)} was read as {point[open_cells[0]]:g}; --decimal comma reads it otherwise")
    values = np.where(only_comma | (~only_point & (mark == "comma")), comma, point)
    values *= _unit_factors(readings["unit"].tolist(), unit, remarks)
    bad = np.isnan(values)
    bad[bad] = [not is_missing(cells.values[index]) for index in np.flatnonzero(bad).tolist()]
    return Parsed(values[cells.codes], bad[cells.codes], proven, tuple(remarks))


def range_faults(column: Column, values: np.ndarray) -> list[tuple[np.ndarray, str]]:
    """Each limit of a column of numbers: the values that break it, and the words that follow such a value."""
    largest = column.maximum or _LARGEST_NUMBER
    return [
        ((values < 0) & (not column.signed), "is negative"),
        ((values == 0) & column.positive, "must be above 0"),
        (np.abs(values) > largest, f"is above the limit of {largest:,g}"),
        ((values % 1 > 0) & (column.kind == "integer"), "is not a whole number"),
    ]


def _drop_fractions(point: np.ndarray, comma: np.ndarray) -> None:
    both = np.abs(point - comma) > 0
    for reading in (point, comma):
        reading[both & (reading % 1 > 0)] = np.nan


def sheet_decimal(sheet: Sheet) -> str:
    """The decimal mark that the sheet's columns of numbers agree on, if they show one."""
    marks = set()
    for column in sheet.columns:
        texts = [text for text in column.values[:_SAMPLED] if not (is_missing(text) or isinstance(text, StoredNumber))]
        sides = {(math.isnan(point), math.isnan(comma)) for point, comma, _ in map(number_readings, texts)}
        if (True, True) not in sides:
            marks |= {"comma" if not_point else "point" for not_point, not_comma in sides if not_point or not_comma}
    return marks.pop() if len(marks) == 1 else ""


def _usual_mark(open_cells: Sequence[str], separator: str) -> str:
    """Semicolons are the separator of decimal-comma countries, and commas that of the others."""
    has_comma = any("," in text for text in open_cells)
    return "point" if separator == "," or not (has_comma or separator == ";") else ""


def _unit_factors(units: Sequence[str], wanted: str, remarks: list[str]) -> np.ndarray:
    """What brings each cell to the column's unit; NaN where nothing does."""
    named = [unit for unit in dict.fromkeys(units) if unit]
    if not named:
        return np.ones(len(units))
    wanted = wanted or named[0]
    factors = {"": 1.0, wanted: 1.0}
    for unit in named:
        if unit in HOURS_IN and wanted in HOURS_IN:
            factors[unit] = HOURS_IN[unit] / HOURS_IN[wanted]
            if factors[unit] != 1:
                remarks.append(f"values in {unit} were converted to {wanted}")
        elif unit.rstrip("s") == wanted.rstrip("s") or (unit in HOURS_IN and wanted.startswith(f"{unit}/")):
            factors[unit] = 1.0
    return np.array([factors.get(unit, np.nan) for unit in units])


def read_dates(column: Cells | Iterable[str], order: str = "", *, where: str = "The column") -> Parsed:
    """Read a column of dates. Raises `Ambiguous` for 01/02/2024 if neither the column nor `order` decides."""
    cells = _cells(column)
    under, spellings = _under_each_order(cells.values)
    remarks = [remark for spelling, remark in _DATE_REMARKS.items() if spelling in spellings]

    orders = _plausible_orders(under, order, spellings)
    readable = np.any([~np.isnat(under[name]) for name in orders], axis=0)
    fitting = [name for name in orders if not np.isnat(under[name][readable]).any()]
    differing = np.flatnonzero(
        np.any([under[name] != under[(fitting or orders)[0]] for name in fitting or orders], axis=0) & readable
    )
    if len(fitting) == 1 or (fitting and not len(differing)):
        chosen = fitting[0]
        if order and order not in fitting:
            remarks.append(f"the dates can only be {DATE_ORDERS[chosen]}, and were read so")
    elif order in (fitting or orders):
        chosen = order
    elif "dots" in spellings and "dmy" in fitting:
        chosen = "dmy"
        remarks.append(f"dates with dots, such as {quote(cells.values[differing[0]])}, were read day first")
    else:
        question = _date_question(cells, under, fitting, differing, readable)
        raise Ambiguous(f"{where}: {question}", "date_order", {name: DATE_ORDERS[name] for name in fitting or orders})
    values = under[chosen]
    bad = np.isnat(values)
    unread = [cells.values[index] for index in np.flatnonzero(bad).tolist()]
    bad[bad] = [not (is_missing(text) or dates.is_empty_date(text)) for text in unread]
    return Parsed(values[cells.codes], bad[cells.codes], chosen if len(fitting) == 1 else "", tuple(remarks))


def _under_each_order(texts: Sequence[str]) -> tuple[dict[str, np.ndarray], set[str]]:
    """A million time stamps hold few days and few times of day, so the two halves are read apart."""
    day_codes, clock_codes = numbering(), numbering()
    halves = (match.groups() if (match := _STAMP.fullmatch(text)) else (text, "") for text in texts)
    codes = np.fromiter(((day_codes[day], clock_codes[clock]) for day, clock in halves), (np.int32, 2), len(texts))
    days, clocks = Cells(codes[:, 0], list(day_codes)), Cells(codes[:, 1], list(clock_codes))
    readings = [dates.date_readings(text) for text in days.values]
    seconds = np.array([[_seconds(moment) for moment in reading[:3]] for reading in readings], np.int64).reshape(-1, 3)
    time = clocks.map(_seconds_into_day, np.int64).view("timedelta64[s]")
    under = {order: seconds[days.codes, side].view("datetime64[s]") + time for side, order in enumerate(DATE_ORDERS)}
    return under, {reading.spelling for reading in readings}


def _seconds_into_day(clock: str) -> int:
    seconds = dates.time_of_day(clock) if clock else 0
    return _NOT_A_TIME if seconds is None else seconds


def _seconds(moment: datetime | None) -> int:
    return _NOT_A_TIME if moment is None else (moment - _EPOCH) // _SECOND


def _plausible_orders(under: dict[str, np.ndarray], order: str, spellings: set[str]) -> list[str]:
    """A two-digit year comes first only in dates like 24-01-31, and only if they then lie in the past."""
    future = np.datetime64(f"{date.today().year + 1}-12-31")
    year_first = order == "ymd" or ("short dashes" in spellings and not (under["ymd"] > future).any())
    return ["dmy", "mdy", "ymd"] if year_first else ["dmy", "mdy"]


def _date_question(
    cells: Cells, under: dict[str, np.ndarray], fitting: list[str], differing: np.ndarray, readable: np.ndarray
) -> str:
    if fitting:
        meanings = " or ".join(DATE_ORDERS[name] for name in fitting)
        return f"{quote(cells.values[differing[0]])} may be {meanings}, and no other date in the column decides it."
    not_month_first, not_day_first = (
        quote(cells.values[int(np.argmax(np.isnat(under[name]) & readable))]) for name in ("mdy", "dmy")
    )
    return f"the dates are in mixed order: {not_month_first} is not month first, and {not_day_first} is not day first."


def _cells(column: Cells | Iterable[str]) -> Cells:
    return column if isinstance(column, Cells) else Cells.of(map(clean, column))
