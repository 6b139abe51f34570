"""Lives given by a meter reading, or a date, at installation and another at removal."""

from dataclasses import replace

import numpy as np

from ramtool.core.errors import InputError
from ramtool.importing.dates import is_date
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import Ages, NumberReader, is_blank
from ramtool.importing.life.mapping import LifeAnswer, LifeMapping, LifeQuestion, ReadingNotice
from ramtool.importing.life.profiles import ColumnProfile, profile_of
from ramtool.importing.life.roles import RoleAssignment
from ramtool.importing.life.vocabulary import FAILED, SURVIVED
from ramtool.importing.sheet import Ambiguous, Sheet, name_lines
from ramtool.importing.values import read_dates

_EPOCH, _DAY = np.datetime64("1970-01-01", "s"), np.timedelta64(1, "D")


def find_installation(roles: RoleAssignment) -> None:
    """A pair of readings or of dates, unless the life has a column of its own."""
    if roles.has("time_upper", "last_inspected", "entry", "number_failed", "number_at_risk"):
        return
    time, chosen = roles.of("time"), roles.of("installed")
    if "installed" in roles.headings and not chosen:
        return
    columns = roles.free(_could_be_reading)
    starts = [chosen] if chosen else [each for each in columns if _says_installation(each)]
    ends = [time] if time else [each for each in columns if each not in starts]
    pairs = [(start, end) for start in starts for end in ends if _says_removal(end) and _are_paired(start, end)]
    if not pairs:
        return
    # A meter is nearer than the calendar to what wears a part.
    start, end = min(pairs, key=lambda pair: (_is_dated(pair[0]), pair[1].says(words.CURRENT)))
    others = [each for each in columns if each is not end and each not in starts]
    current = [each for each in others if each.says(words.CURRENT) and _are_paired(start, each)]
    lives = [each for each in others if not _is_dated(each) and each not in current and _is_life(each, start, end)]
    if lives and not (time or chosen):
        roles.take("time", lives if len(lives) == 1 else ())
        return
    roles.take("installed", [start])
    roles.take("time", [end])
    roles.take("suspension_time", () if end.filled.all() else current)


def _is_dated(column: ColumnProfile) -> bool:
    """Under a heading that says so, 20240131 and 45322 are dates too."""
    return column.is_dates or (column.says(words.DATE) and bool(column.texts) and all(map(is_date, column.texts)))


def _measure(column: ColumnProfile) -> str:
    """The unit in a heading such as 'Km fitted'."""
    return found[0].replace("hrs", "hours") if (found := words.MEASURE.search(column.phrase)) else ""


def _could_be_reading(column: ColumnProfile) -> bool:
    if _is_dated(column):
        return True
    other = column.says(words.UNITS, words.AT_RISK) or (column.says(words.CONDITION) and "year" not in column.phrase)
    return column.is_numeric and not (other or column.is_flags or column.says_count)


def _says_installation(column: ColumnProfile) -> bool:
    # An age at installation is the part's own, and "Start" alone is as often the end of an interval.
    if column.says(words.AGE, words.ELAPSED, words.REMOVAL):
        return False
    if _is_dated(column):
        return column.says(words.INSTALLATION, words.LOWER, words.IN_SERVICE)
    started = column.says(words.METER) and column.says(words.START, words.IN_SERVICE) and bool(column.filled.all())
    return started or column.says(words.INSTALLATION)


def _says_removal(column: ColumnProfile) -> bool:
    named = column.says(words.REMOVAL, words.UPPER, words.CURRENT, words.METER) or column.sense == FAILED
    return named and not column.says(words.AGE, words.ELAPSED)


def _are_paired(start: ColumnProfile, end: ColumnProfile) -> bool:
    if _is_dated(start) or _is_dated(end):
        return _is_dated(start) and _is_dated(end)
    # "Year installed" is not on the meter of "Hours at failure".
    metered = {each.says(words.TIME, words.METER) for each in (start, end)}
    if len(metered) > 1 or len({_measure(start), _measure(end)} - {""}) > 1:
        return False
    return bool((end.values > start.values).sum() > 2 * (end.values < start.values).sum())


def _is_life(column: ColumnProfile, start: ColumnProfile, end: ColumnProfile) -> bool:
    if _is_dated(start):
        return column.says(words.TIME) and not column.says(words.IDENTIFIER, words.LABOUR)
    # It may go on for the units that have no removal yet.
    known = ~np.isnan(difference := end.values - start.values)
    return bool(np.isclose(column.values[known], difference[known], atol=1).all() and column.filled[known].any())


def ages_since_installation(reader: NumberReader, mapping: LifeMapping) -> Ages:
    """The reading at removal, or else the present one, less that at installation."""
    sheet, dated = reader.sheet, _is_dated(profile_of(reader.sheet, mapping.installed))
    headings = [mapping.installed, mapping.time, *[mapping.suspension_time] * bool(mapping.suspension_time)]
    start, end, *present = _days(reader, mapping, headings) if dated else map(reader.ages, headings)
    reader.unit = reader.unit or _measure(profile_of(sheet, mapping.time))
    what = "date" if dated else "reading"
    sheet.refuse_rows(~np.isfinite(start.values), f"the {what} in column '{mapping.installed}' is missing.")
    running = ~np.isfinite(end.values)
    last = np.where(running, present[0].values, end.values) if present else end.values
    text = f"Each life is the {what} in column '{mapping.time}' less that in '{mapping.installed}'"
    if present:
        text += f"; a unit with none is still running at its '{mapping.suspension_time}'"
    if dated and (unknown := ~np.isfinite(last)).any():
        last = np.where(unknown, _as_of(sheet, mapping, unknown, np.fmax(start.values, last)), last)
        text += f"; a unit with none is still running on {mapping.as_of}"
    sheet.refuse_rows(
        ~np.isfinite(last),
        f"the reading in column '{mapping.time}' is missing. For a unit that still runs, give today's with a +.",
    )
    sheet.refuse_rows(last < start.values, f"the {what} at removal is before that in column '{mapping.installed}'.")
    reader.notices.append(ReadingNotice(f"{text}.", {} if dated else {"installed": ""}))
    return Ages(last - start.values, np.where(running, SURVIVED, end.marks), end.upper - start.values)


def _as_of(sheet: Sheet, mapping: LifeMapping, running: np.ndarray, days: np.ndarray) -> float:
    if not mapping.as_of:
        latest = str(np.datetime64(int(np.ceil(np.nanmax(days))), "D"))
        offered = {latest: "the last date in the table", str(np.datetime64("today")): "today"}
        raise LifeQuestion(
            f"{sheet.source}, {name_lines(sheet.lines[running])}: no date in column '{mapping.time}'. "
            "Until when are these units known to have run?",
            [LifeAnswer(f"Until {day}, {name}", {"as_of": day}) for day, name in offered.items() if day >= latest],
        )
    day = read_dates([mapping.as_of], "ymd").values[0]
    if np.isnat(day):
        raise InputError(f"'{mapping.as_of}' is not a date. Write it as 2024-12-31.")
    return float((day - _EPOCH) / _DAY)


def _days(reader: NumberReader, mapping: LifeMapping, headings: list[str]) -> list[Ages]:
    """Columns of dates as days. They are read as one, so that a date in either tells the day from the month."""
    sheet = reader.sheet
    texts = [text for heading in headings for text in sheet.column(heading).map(_date_or_nothing)]
    try:
        parsed = read_dates(texts, mapping.date_order, where=sheet.source)
    except Ambiguous as doubt:
        answers = [LifeAnswer(name.capitalize(), {"date_order": order}) for order, name in doubt.choices.items()]
        raise LifeQuestion(doubt.question, answers) from None
    for heading, bad in zip(headings, parsed.bad.reshape(len(headings), -1), strict=True):
        sheet.refuse_rows(bad, f"the cell in column '{heading}' is not a date.")
    reader.notices.extend(ReadingNotice(f"{sheet.source}: {remark}.") for remark in parsed.remarks)
    reader.unit = "days"
    plain = Ages(np.empty(0), np.full(len(sheet), "", "U10"), np.full(len(sheet), np.nan))
    return [replace(plain, values=days) for days in ((parsed.values - _EPOCH) / _DAY).reshape(len(headings), -1)]


def _date_or_nothing(text: str) -> str:
    return "" if is_blank(text) or words.status_word(text) == SURVIVED else text
