"""One number or date, typed into the window."""

import contextlib
import math
from datetime import datetime

from ramtool.core.errors import InputError
from ramtool.importing.numbers import HOURS_IN, number_readings
from ramtool.importing.sheet import Ambiguous
from ramtool.importing.values import read_dates


def typed_number(text: str, field: str, unit: str = "") -> float:
    """Either decimal mark is read. Where both could be meant, it is as the window writes numbers: 1,500 and 1.5.

    The field's own `unit` may follow, and minutes or seconds become hours. Days do not: an operating day need not
    have 24 hours.
    """
    words = text.strip()
    readings = number_readings(words.removesuffix(unit).strip())
    value = readings.comma if math.isnan(readings.point) else readings.point
    if math.isnan(value):
        raise InputError(f"{field}: “{words}” is not a number.")
    if not readings.unit or (not unit and readings.unit not in HOURS_IN):
        return value
    if unit == "h" and HOURS_IN.get(readings.unit, math.inf) <= 1:
        return value * HOURS_IN[readings.unit]
    raise InputError(f"{field}: “{words}” must be {f'in {unit}' if unit else 'a number with no unit'}.")


def typed_date(text: str, field: str) -> datetime:
    """A date as the importer reads them, unless its day and month could be exchanged."""
    text = text.strip()
    with contextlib.suppress(ValueError):
        # The time is the line's own, so a zone after it is dropped.
        return datetime.fromisoformat(text).replace(tzinfo=None)
    try:
        moment = read_dates([text]).values[0].astype("datetime64[s]").item()
    except Ambiguous:
        raise InputError(f"{field}: '{text}' can be read as more than one date. Write it as 2026-09-14.") from None
    if moment is None:
        raise InputError(f"{field}: '{text}' is not a date such as 2026-09-14 or 2026-09-14T06:00.")
    return moment


def name_and_unit(title: str) -> tuple[str, str]:
    """The two parts of a column's title such as `Period (h)`, which may be broken over lines."""
    name, _, unit = " ".join(title.split()).partition("(")
    return name.strip(), unit.rstrip(") ")
