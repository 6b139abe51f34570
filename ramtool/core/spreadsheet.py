"""Rows for a spreadsheet, with numbers as numbers and the user's text as text, never as a formula."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import IO, Any

from ramtool.core.errors import InputError
from ramtool.core.files import replacing

MAX_SHEET_ROWS = 1_048_575
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True)
class Worksheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]
    # An Excel number format for each column, or "" for the general one.
    formats: Sequence[str] = ()


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """The inverse of `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def delimited_text(rows: Iterable[Sequence[object]], delimiter: str = "\t") -> str:
    """Rows as text for the clipboard."""
    text = io.StringIO()
    _write_rows(text, rows, delimiter, "\n")
    return text.getvalue()


def write_sheet(path: str | Path, sheet: Worksheet) -> None:
    """A workbook if the name ends in .xlsx, else a CSV file."""
    if Path(path).suffix.lower() == ".xlsx":
        write_workbook(path, [sheet])
    else:
        write_csv(path, sheet.header, sheet.rows)


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    # Excel reads UTF-8 only when it finds a byte-order mark.
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        _write_rows(file, [header], ",", "\r\n")
        _write_rows(file, rows, ",", "\r\n")


def write_workbook(path: str | Path, sheets: Iterable[Worksheet]) -> None:
    import xlsxwriter

    with replacing(path) as draft:
        book = xlsxwriter.Workbook(draft, {"constant_memory": True})
        try:
            for sheet in sheets:
                _write_sheet(book, sheet)
        finally:
            try:
                book.close()
            except xlsxwriter.exceptions.FileCreateError as error:
                raise OSError(str(error)) from error


def _is_empty(value: object) -> bool:
    # NaN and pandas' NaT differ from themselves.
    return value is None or value != value


def _as_text(value: object) -> str:
    if _is_empty(value):
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value) if isinstance(value, numbers.Real | date) else guard(str(value))


def _write_rows(file: IO[str], rows: Iterable[Sequence[object]], delimiter: str, line_end: str) -> None:
    writer = csv.writer(file, delimiter=delimiter, lineterminator=line_end)
    writer.writerows([_as_text(value) for value in row] for row in rows)


def _write_sheet(book: Any, content: Worksheet) -> None:
    sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", content.name).strip("'")[:31])
    bold = book.add_format({"bold": True, "bottom": 1})
    day, moment = (book.add_format({"num_format": code}) for code in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm"))
    styles = {index: book.add_format({"num_format": code}) for index, code in enumerate(content.formats) if code}
    widths = [len(title) + 3 for title in content.header]
    for column, title in enumerate(content.header):
        sheet.write_string(0, column, title, bold)
    line = 0
    for line, row in enumerate(content.rows, 1):
        if line > MAX_SHEET_ROWS:
            raise InputError(f"{content.name} has more than the {MAX_SHEET_ROWS:,} rows of a sheet: export it as CSV.")
        for column, value in enumerate(row):
            if _is_empty(value):
                continue
            if isinstance(value, date):
                timed = isinstance(value, datetime) and (value.hour or value.minute or value.second)
                sheet.write_datetime(line, column, value, moment if timed else day)
                width = 17 if timed else 11
            elif isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
                sheet.write_number(line, column, value, styles.get(column))
                width = 11
            else:
                sheet.write_string(line, column, str(value))
                width = len(str(value))
            widths[column] = max(widths[column], width)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width + 1, 70), styles.get(column))
    sheet.freeze_panes(1, 0)
    if line:
        sheet.autofilter(0, 0, line, len(widths) - 1)
