"""A file of wear measurements, read and fitted."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.importing.reading import read_sheets
from ramtool.importing.sheet import AUTOMATIC, Ambiguous, ReadOptions, Sheet, fold, quote
from ramtool.importing.values import read_dates, read_numbers, sheet_decimal
from ramtool.policies.condition_based.wear_fit import Reading, WearFit, fit_wear

MAX_READINGS = 200_000
TIME_UNITS = {"hours": "Operating hours", "days": "Days", "weeks": "Weeks", "dates": "Dates"}
_HEADINGS = {
    "unit": ("unit", "serial", "id", "item", "specimen", "sample", "device", "component", "part"),
    "time": ("hours", "hour", "h", "days", "day", "weeks", "week", "time", "age", "date"),
    "wear": ("wear", "level", "degradation", "increase", "value", "measurement", "reading"),
}


@dataclass(frozen=True)
class WearColumns:
    """Which heading holds what. With no `unit`, all readings are of one unit."""

    time: str = ""
    wear: str = ""
    unit: str = ""
    # A key of TIME_UNITS; empty if the heading does not say.
    time_unit: str = ""

    def per_day(self, hours_per_day: float) -> float:
        """How many of the file's units of time make a day."""
        return {"hours": hours_per_day, "days": 1.0, "weeks": 1 / 7, "dates": 1.0}[self.time_unit]


@dataclass(frozen=True)
class FittedWear:
    source: str
    columns: WearColumns
    readings: tuple[Reading, ...]
    fit: WearFit

    @property
    def time_word(self) -> str:
        """One unit of the fit's time."""
        return {"hours": "hour", "weeks": "week", "": "time unit"}.get(self.columns.time_unit, "day")


@dataclass(frozen=True)
class WearPreview:
    """A file's headings, and the fit on the chosen columns or the reason why there is none."""

    header: tuple[str, ...]
    columns: WearColumns
    fitted: FittedWear | None
    refusal: str = ""


def preview_wear(
    path: str | Path,
    columns: WearColumns | None = None,
    *,
    skip_falls: bool = False,
    options: ReadOptions = AUTOMATIC,
    progress: Progress = SILENT,
) -> WearPreview:
    progress.report("Fitting the wear measurements")
    header: tuple[str, ...] = ()
    try:
        sheet = wear_sheet(path, options)
        header, columns = sheet.header, columns or propose_columns(sheet)
        return WearPreview(header, columns, fit_sheet(sheet, columns, skip_falls=skip_falls, options=options))
    except Ambiguous as question:
        return WearPreview(header, columns or WearColumns(), None, f"{question.question} Choose on the left.")
    except InputError as error:
        return WearPreview(header, columns or WearColumns(), None, str(error))


def wear_sheet(path: str | Path, options: ReadOptions = AUTOMATIC) -> Sheet:
    """The file's sheet; of a workbook, the first that looks like measurements."""
    sheets = read_sheets(path, options)
    sheet = next((sheet for sheet in sheets if (found := propose_columns(sheet)).time and found.wear), sheets[0])
    if len(sheet) > MAX_READINGS:
        raise InputError(f"{sheet.source} has {len(sheet):,} readings; the limit is {MAX_READINGS:,}.")
    return sheet


def propose_columns(sheet: Sheet, *, time: str = "", wear: str = "", unit: str = "") -> WearColumns:
    """By the words of the headings, for the columns that are not named. One that is not recognised stays empty."""
    found = {"unit": unit, "time": time, "wear": wear}
    for role in ("wear", "time", "unit"):
        free = [heading for heading in sheet.header if heading not in found.values()]
        matches = (heading for word in _HEADINGS[role] for heading in free if word in _words(heading))
        found[role] = found[role] or next(matches, "")
    left = [heading for heading in sheet.header if heading not in found.values()]
    if len(left) == 1 and found["time"] and not found["wear"]:
        found["wear"] = left[0]
    stated = {word.rstrip("s") for word in _words(found["time"])}
    units = [name for name in TIME_UNITS if name[:-1] in stated or (name == "hours" and stated & {"h", "hr"})]
    return WearColumns(**found, time_unit=units[0] if len(units) == 1 else "")


def _words(heading: str) -> list[str]:
    return "".join(letter if letter.isalpha() else " " for letter in fold(heading)).split()


def fit_sheet(
    sheet: Sheet, columns: WearColumns, *, skip_falls: bool = False, options: ReadOptions = AUTOMATIC
) -> FittedWear:
    # First, since a spilt cell adds a column, and may be why the others cannot be told.
    sheet.refuse_shifted()
    for role in ("time", "wear"):
        if not getattr(columns, role):
            raise InputError(f"{sheet.source}: say which column holds the {role}. It has {', '.join(sheet.header)}.")
    times, time_remarks = _column(sheet, columns.time, options, dates=columns.time_unit == "dates")
    wear, wear_remarks = _column(sheet, columns.wear, options)
    units = sheet.column(columns.unit).texts().tolist() if columns.unit else [""] * len(sheet)
    if any(units) and not all(units):
        row = sheet.lines[units.index("")]
        raise InputError(f"{sheet.source}, row {row}, {columns.unit}: is empty. Name the unit on every row.")
    readings = tuple(map(Reading, map(str, units), times, wear, sheet.lines.tolist()))
    try:
        fit = fit_wear(readings, skip_falls=skip_falls)
    except InputError as error:
        raise InputError(f"{sheet.source}: {error}") from error
    remarks = (*(finding.message for finding in sheet.findings), *time_remarks, *wear_remarks)
    return FittedWear(sheet.source, columns, readings, replace(fit, notices=(*fit.notices, *remarks)))


def _column(sheet: Sheet, heading: str, options: ReadOptions, *, dates: bool = False) -> tuple[list[float], list[str]]:
    """Dates come as days from the earliest."""
    cells, where = sheet.column(heading), f"{sheet.source}, {heading}"
    if dates:
        parsed = read_dates(cells, options.date_order, where=where)
        values = (parsed.values - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
    else:
        parsed = read_numbers(cells, options.decimal or sheet_decimal(sheet), where=where, separator=sheet.separator)
        values = parsed.values
    if len(bad := np.flatnonzero(np.isnan(values))):
        cause = f"{quote(cells[bad[0]])} is not a {'date' if dates else 'number'}" if cells[bad[0]] else "is empty"
        raise InputError(f"{sheet.source}, row {sheet.lines[bad[0]]}, {heading}: {cause}.")
    values = values - values.min() if dates and len(values) else values
    return values.tolist(), [f"{where}: {remark}." for remark in parsed.remarks]
