"""One cell as a date, under each order of day, month and year."""

import re
import unicodedata
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from ramtool.importing.numbers import is_missing

FIRST_YEAR, LAST_YEAR = 1900, 2199

# English, German, French, Italian, Spanish, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier gennaio enero janeiro januari",
    "february februar fevrier febbraio febrero fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril aprile abril",
    "may mai maggio mayo maio mei",
    "june juni juin giugno junio junho",
    "july juli juillet luglio julio julho",
    "august aout agosto augustus",
    "september septembre setiembre settembre septiembre setembro",
    "october oktober octobre ottobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre dicembre diciembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_ISO = re.compile(r"(?:19|20|21)\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?", re.ASCII)
_TIME = re.compile(
    r"(?:[t ,_-]+|(?<=\d{4}):)(?:(?:at|as|a las?|a|alle|ore|um) )?(?P<hour>\d\d?)"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"|\.(?P<dot_minute>\d\d)\.(?P<dot_second>\d\d)(?:\.\d+)?|(?= ?[ap]m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?:z|utc|gmt|uhr)? ?(?P<offset>[-+]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:segunda|terca|quarta|quinta|sexta)(?:-feira)?"
    r"|lunes|martes|miercoles|jueves|viernes|sabado|domingo|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|(?:lune|marte|mercole|giove|vener)di|sabato|domenica)\b[., ]*"
)
_FILLERS = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|o|°)(?!\w)|\b(?:of|de|del)\b")
_THREE_PARTS = re.compile(r"(\d{1,4})([-/. ]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.ASCII)
_NUMBER = re.compile(r"\d{5,14}(?:[.,]\d+)?", re.ASCII)
_EMPTY = re.compile(r"0{8}|00[./]00[./]0000|0000-00-00(?: 00:00:00)?")
# Day 0 of spreadsheets' serial numbers.
_SERIAL_ZERO = datetime(1899, 12, 30)


class DateReadings(NamedTuple):
    """A cell's moment under each order, or None where there is no such date. All alike if the cell is explicit."""

    dmy: datetime | None
    mdy: datetime | None
    ymd: datetime | None
    # "serial", "epoch", "offset", "dots" or "short dashes", where the spelling needs a remark or gives a hint.
    spelling: str = ""


NOT_A_DATE = DateReadings(None, None, None)


def is_empty_date(text: str) -> bool:
    """SAP and MySQL write zeros for no date."""
    return text.startswith("00") and bool(_EMPTY.fullmatch(text))


def is_no_date(text: str) -> bool:
    return is_missing(text) or is_empty_date(text)


def is_date(text: str) -> bool:
    return any(date_readings(text)[:3])


def is_month_name(word: str) -> bool:
    return _plain(word) in _MONTHS


def time_of_day(text: str) -> int | None:
    """The seconds since midnight in 14:30, 2:30 PM, 143000 or 0.604, or None if the text is no time."""
    if re.fullmatch(r"0([.,]\d+)?", text, re.ASCII):
        return round(float(text.replace(",", ".")) * 86_400)
    clock = re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", text)
    moment = date_readings(f"2000-01-01 {clock}").dmy if text else None
    return None if moment is None else int((moment - datetime(2000, 1, 1)).total_seconds())


def date_readings(text: str) -> DateReadings:
    try:
        if _ISO.fullmatch(text) and text[11:13] != "24":
            return _explicit(datetime.fromisoformat(text))
        return _readings(_plain(text)) if len(text) <= 60 else NOT_A_DATE
    except (ValueError, OverflowError):
        return NOT_A_DATE


def _explicit(moment: datetime | None, spelling: str = "") -> DateReadings:
    return DateReadings(moment, moment, moment, spelling)


def _plain(text: str) -> str:
    if not text.isascii():
        text = re.sub("[日일]", " ", re.sub("[年月년월] ?", "-", text))
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(text.lower().split())


def _readings(text: str) -> DateReadings:
    if _NUMBER.fullmatch(text):
        return _from_number(text)
    text = re.sub(r"^(\d{8})[t ](\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", _WEEKDAY.sub("", text))
    time, spelling = timedelta(), ""
    # A date has at least six characters, so that the time is never looked for inside it.
    if clock := _TIME.search(text, 6):
        text, time = text[: clock.start()], _time_of_day(clock)
        spelling = "offset" if clock["offset"] else ""
    if len(text) == 8 and text.isdigit():
        return _explicit(_moment(text[:4], text[4:6], text[6:], time), spelling)
    parts = _THREE_PARTS.fullmatch(text)
    if not parts:
        return _explicit(_from_month_name(text, time), spelling)
    first, mark, second, third = parts.groups()
    if len(first) == 4:
        return _explicit(_moment(first, second, third, time), spelling)
    short = len(third) <= 2
    return DateReadings(
        _moment(third, second, first, time),
        _moment(third, first, second, time),
        _moment(first, second, third, time) if short else None,
        spelling or ("dots" if mark == "." else "short dashes" if short and mark == "-" else ""),
    )


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour = int(clock["hour"])
    minute = int(clock["minute"] or clock["dot_minute"] or 0)
    second = int(clock["second"] or clock["dot_second"] or 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (clock["half"] and hour > 12):
        raise ValueError("no such time of day")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    if offset := (clock["offset"] or "").replace(":", ""):
        time -= timedelta(hours=int(offset[:3]), minutes=int(offset[0] + (offset[3:] or "0")))
    return time


def _moment(year: str, month: str | int, day: str, time: timedelta) -> datetime | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if 2000 + number <= date.today().year + 10 else 1900
    try:
        return datetime(number, int(month), int(day)) + time if FIRST_YEAR <= number <= LAST_YEAR else None
    except ValueError:
        return None


def _from_month_name(text: str, time: timedelta) -> datetime | None:
    tokens = re.findall(r"[0-9]+|[^0-9\s.,/'-]+", _FILLERS.sub(" ", text))
    names = [token for token in tokens if token in _MONTHS]
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    if len(tokens) != 3 or len(names) != 1 or len(numbers) != 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _moment(year, _MONTHS[names[0]], day, time)


def _from_number(text: str) -> DateReadings:
    value = float(text.replace(",", "."))
    if 10_000 <= value < 100_000:
        return _explicit(_SERIAL_ZERO + timedelta(seconds=round(value * 86_400)), "serial")
    if text.isdigit() and len(text) in (8, 12, 14):
        time = datetime.strptime(text[8:].ljust(6, "0"), "%H%M%S") - datetime(1900, 1, 1)
        return _explicit(_moment(text[:4], text[4:6], text[6:8], time))
    seconds = value / 1000 if value >= 1e11 else value
    if 3e8 <= seconds < 2e9 + 1e7:
        return _explicit(datetime.fromtimestamp(int(seconds), UTC).replace(tzinfo=None), "epoch")
    return NOT_A_DATE
