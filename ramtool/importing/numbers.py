"""One cell as a number, under either decimal mark."""

import math
import re
import unicodedata
from typing import NamedTuple

from ramtool.importing.sheet import Cells, StoredNumber, fold

HOURS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 3600),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 1 / 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden", "ore", "heures", "horas"), 1.0),
    **dict.fromkeys(("d", "day", "days", "tage", "giorni", "jours", "dias", "días"), 24.0),
    **dict.fromkeys(("wk", "week", "weeks"), 168.0),
}
_MONEY = r"[$€£¥₹]|(?:us|au|a|r)\$|eur|usd|gbp|aud|cad|chf|sek|nok|dkk|pln|jpy|cny|inr|kr"
_UNLIKE_HOURS = "km|mi|miles|m|mm|cycles?|revs?|months?|years?|yrs?"
_OTHER_UNITS = f"{_UNLIKE_HOURS}|pcs?|ea|st|stk|x|h/day|h/d|h/week"
UNIT = re.compile(f"{'|'.join(HOURS_IN)}|{_MONEY}|{_OTHER_UNITS}")
# Around a life: 6000+, >6000, <400.
CENSORING_MARKS = "+*<>≥≤= "

_WRAPPED = re.compile(
    rf"(?P<before>[-+(]?) ?(?:(?P<money>{_MONEY}) ?)?(?P<sign>[-+]?)(?P<digits>[\d.,][\d.,' ]*?)"
    rf"(?P<exponent>e[-+]?\d{{1,3}})? ?(?P<unit>{UNIT.pattern})?(?P<after>[-)]?)",
    re.ASCII,
)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_SPELLINGS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+{indian})(?:[{mark}]\d*)?", re.ASCII)
    for mark, group, indian in ((".", ",", r"|[1-9]\d?(?:,\d\d)+,\d{3}"), (",", ".", ""))
}
# Most cells are of these forms, which can be read in one way only and need none of the rest.
_PLAINLY_POINT, _PLAINLY_COMMA = (
    re.compile(rf"(?:\d{{1,20}}|[1-9]\d{{0,2}}(?:[{group}]\d{{3}}){{1,6}})[{mark}](?:\d\d?|\d{{4,20}})", re.ASCII)
    for mark, group in ((".", ","), (",", "."))
)
_PADDED = re.compile(r"(-(?!.*-)|)(\d{1,3})[.,](\d{3})(-?)", re.ASCII)
_MISSING = frozenset(("", "-", "--", "–", "—", "?", "na", "n/a", "n.a", "nan", "null", "none", "nat", "#n/a", "\\n"))


class NumberReadings(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; NaN where it cannot be so."""

    point: float
    comma: float
    unit: str = ""


NOT_A_NUMBER = NumberReadings(math.nan, math.nan)


def without_padding(quantities: Cells, decimal: str, separator: str) -> Cells:
    """SAP gives every quantity three decimals. Where no decimal mark is known, 1,000 and 2,000 are one and two."""
    if decimal or separator == ",":
        return quantities
    texts = [text for text in quantities.values if text]
    if not all(_PADDED.fullmatch(text) for text in texts) or not any("000" in text[-4:] for text in texts):
        return quantities
    return quantities.translate(lambda text: text and StoredNumber(_PADDED.sub(r"\1\4\2.\3", text)))


def is_missing(text: str) -> bool:
    """Whether a cell that should hold a number or a date says that it has none."""
    return len(text) <= 4 and fold(text) in _MISSING


def is_unconvertible(unit: str) -> bool:
    """Whether it is a unit in which intervals and meters are given, but which has no fixed number of hours."""
    return bool(re.fullmatch(_UNLIKE_HOURS, unit))


def is_number(text: str) -> bool:
    readings = number_readings(text)
    return not (math.isnan(readings.point) and math.isnan(readings.comma))


def number_readings(text: str) -> NumberReadings:
    if isinstance(text, StoredNumber) or (text.isascii() and text.isdigit()):
        value = float(text)
        return NumberReadings(value, value) if math.isfinite(value) else NOT_A_NUMBER
    if _PLAINLY_POINT.fullmatch(text):
        return NumberReadings(float(text.replace(",", "")), math.nan)
    if _PLAINLY_COMMA.fullmatch(text):
        return NumberReadings(math.nan, float(text.replace(".", "").replace(",", ".")))
    if len(text) > 400:
        return NOT_A_NUMBER
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("’", "'")
    if clock := _CLOCK.fullmatch(text):
        value = int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
        return NumberReadings(value, value, "h")
    match = _WRAPPED.fullmatch(text)
    if not match:
        return NOT_A_NUMBER
    signs = match["before"] + match["sign"] + match["after"]
    if signs not in ("", "+", "-", "()"):
        return NOT_A_NUMBER
    sign = 1 if signs in ("", "+") else -1
    point, comma = (sign * _value(match["digits"], match["exponent"] or "", mark) for mark in ".,")
    return NumberReadings(point, comma, match["unit"] or match["money"] or "")


def _value(digits: str, exponent: str, mark: str) -> float:
    if digits == mark or not _SPELLINGS[mark].fullmatch(digits):
        return math.nan
    whole, _, fraction = digits.partition(mark)
    if whole and not whole.isdigit():
        if exponent:
            return math.nan
        whole = "".join(filter(str.isdigit, whole))
    value = float(f"{whole}.{fraction}{exponent}")
    return value if math.isfinite(value) else math.nan
