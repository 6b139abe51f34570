"""Days of the week and times of day, as the tables of shifts, stop windows and lines spell them.

Each parser raises `ValueError` with the words that follow the faulty value in a message.
"""

import itertools
import re

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_PHRASES = {
    **dict.fromkeys(("daily", "every day", "everyday", "all", "all days"), "mon-sun"),
    **dict.fromkeys(("weekdays", "workdays"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
}
_NOT_DAYS = "is not days of the week, such as Mon-Fri, Sat, Mon,Wed or daily"
_NOT_A_TIME = "is not a time of day, such as 06:00"
# A spreadsheet may put its day zero in front of a time.
_CLOCK = re.compile(
    r"(?:(?:1899|1900|1904)-\d\d-\d\d[ t])?(\d\d?)(?:[:h]?(\d\d)(?::00(?:\.0+)?)?)? ?([ap]m)?", re.ASCII
)
_MINUTES_PER_DAY = 24 * 60


def parse_days(text: str) -> tuple[int, ...]:
    """The days that a cell names, in order, with Monday as 0. 'Fri-Mon' runs over the weekend."""
    text = " ".join(text.casefold().split())
    text = re.sub(r" ?[-\u2013\u2014] ?| to ", "-", _PHRASES.get(text, text))
    days: set[int] = set()
    for span in filter(None, re.split(r" and |[,;/+& ]", text)):
        first, *last = map(_day, span.split("-"))
        if len(last) > 1:
            raise ValueError(_NOT_DAYS)
        days.update((first + step) % 7 for step in range((last[0] - first) % 7 + 1 if last else 1))
    if not days:
        raise ValueError(_NOT_DAYS)
    return tuple(sorted(days))


def _day(word: str) -> int:
    word = word.removesuffix(".")
    for number, name in enumerate(_FULL_NAMES):
        if len(word) >= 2 and f"{name}s".startswith(word):
            return number
    raise ValueError(_NOT_DAYS)


def normal_days(text: str) -> str:
    """The one spelling of a set of days, so that keys compare: 'monday to friday' gives 'Mon-Fri'."""
    days = parse_days(text)
    # Start after a gap, so that a run over the weekend stays in one piece.
    start = next((day for day in days if (day - 1) % 7 not in days), 0)
    week = [(start + step) % 7 for step in range(7)]
    runs = [[DAY_NAMES[day] for day in run] for on, run in itertools.groupby(week, days.__contains__) if on]
    return ",".join(run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def parse_time(text: str) -> int:
    """The minutes since midnight in '06:00', '6', '0600', '2:30 PM', or a spreadsheet's fraction of a day, '0.25'."""
    text = text.strip().casefold()
    if re.fullmatch(r"0[.,]\d+", text, re.ASCII):
        return round(float(text.replace(",", ".")) * _MINUTES_PER_DAY) % _MINUTES_PER_DAY
    if not (match := _CLOCK.fullmatch(text)):
        raise ValueError(_NOT_A_TIME)
    hours, minutes, half = int(match[1]), int(match[2] or 0), match[3]
    if minutes > 59 or hours > 23 or (half and not 1 <= hours <= 12):
        raise ValueError(_NOT_A_TIME)
    return (hours % 12 + 12 * (half == "pm") if half else hours) * 60 + minutes


def normal_time(text: str) -> str:
    return "{:02}:{:02}".format(*divmod(parse_time(text), 60))
