"""A task's interval: operating hours, or calendar days or months. Neither is ever converted to the other."""

import math
import re

from ramtool.core.errors import InputError
from ramtool.domain.tables import INTERVAL_COLUMNS
from ramtool.importing.numbers import HOURS_IN, is_number, number_readings
from ramtool.importing.sheet import StoredNumber, fold, quote

HOURS, DAYS, MONTHS = INTERVAL_COLUMNS
# The unit of a bare number in each of them.
OWN_UNITS = {HOURS: "hours", DAYS: "days", MONTHS: "months"}

# A unit → the column that holds such an interval, and how many of that column's units it is. SAP's codes are here.
_UNITS = {
    **{unit: (HOURS, hours) if hours <= 1 else (DAYS, hours / 24) for unit, hours in HOURS_IN.items()},
    **{
        word: meaning
        for meaning, words in {
            (HOURS, 1.0): "operating hours, running hours, oh, bh, smu",
            (DAYS, 1.0): "tag, calendar days, daily",
            (DAYS, 7.0): "w, wks, wch, woche, wochen, weekly",
            (DAYS, 14.0): "fortnight, fortnights, fortnightly",
            (MONTHS, 1.0): "month, months, mo, mos, mon, mth, mths, monat, monate, mois, mesi, meses, monthly",
            (MONTHS, 3.0): "quarter, quarters, quarterly",
            (MONTHS, 6.0): "half-yearly, half yearly, semi-annual, semi-annually, semiannual, semiannually",
            (MONTHS, 12.0): "y, yr, yrs, year, years, jhr, jahr, jahre, an, ans, anni, años, yearly, annual, annually",
        }.items()
        for word in words.split(", ")
    },
}
# "2000 h or 12 months, whichever comes first"
_BETWEEN_LIMITS = re.compile(r" or |\s*[/;]\s*(?=\d)(?<!\d/)")
_FILLER = re.compile(r"\bevery |,? \(?whichever .*")
_AMOUNT_AND_UNIT = re.compile(r"([-+]?[\d.,][\d.,:' ]*(?:e[-+]?\d+)?)?[ -]?(.*)")


def interval_unit(unit: str) -> tuple[str, float] | None:
    """The column for an interval in this unit, and the factor that brings it to the column's own."""
    return _UNITS.get(fold(unit))


def split_interval(text: str, unit: str) -> dict[str, tuple[str, float]] | None:
    """For each column that a cell fills, the number as written and its factor. None if it is no interval.

    `unit` is that of a bare number.
    """
    found: dict[str, tuple[str, float]] = {}
    for limit in [text] if isinstance(text, StoredNumber) else _BETWEEN_LIMITS.split(_FILLER.sub("", fold(text))):
        match = _AMOUNT_AND_UNIT.fullmatch(limit)
        amount, word = ((match[1] or "").strip(), match[2]) if match else ("", "")
        # "monthly" needs no number, but a bare "months" has lost its own.
        if not amount and (word.endswith(("ly", "annual")) or fold(text).startswith("every ")):
            amount = "1"
        meaning = interval_unit(word or ("hours" if ":" in amount else unit))
        if not meaning or meaning[0] in found or not is_number(amount):
            return None
        found[meaning[0]] = (text if isinstance(text, StoredNumber) else amount), meaning[1]
    return found


def typed_interval(text: str, column: str = HOURS) -> dict[str, float]:
    """An interval typed into `column`, by the column that holds it: "1 year" gives {"interval_months": 12}."""
    limits = split_interval(text.strip(), OWN_UNITS[column])
    if not limits:
        raise InputError(f"{quote(text)} is not an interval such as 2000 h, 6 weeks or 12 months.")
    values = {}
    for name, (amount, factor) in limits.items():
        point, comma, _ = number_readings(amount)
        values[name] = (comma if math.isnan(point) else point) * factor
    return values
