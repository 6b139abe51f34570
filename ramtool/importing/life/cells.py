"""Cells that hold an age, with the marks that censor it: 6000+, >6000, <400, 400-800, *, inf."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ramtool.core.errors import InputError
from ramtool.importing.headings import unit_in
from ramtool.importing.life.mapping import LifeAnswer, LifeMapping, LifeQuestion, ReadingNotice
from ramtool.importing.life.vocabulary import SURVIVED, status_word
from ramtool.importing.numbers import HOURS_IN, UNIT, is_missing, is_number, is_unconvertible, number_readings
from ramtool.importing.sheet import Ambiguous, Cells, Sheet, StoredNumber, fold, quote
from ramtool.importing.values import read_numbers, sheet_decimal
from ramtool.lifetime.data import LONGEST_TIME

ENDLESS = "endless"
_SAMPLED = 300
_LONGEST_CELL = 80
_PLAIN = re.compile(r"\d[\d.,]*", re.ASCII)
_NOT_PLAIN = re.compile(r"[^0-9.\n]")
_SURELY_POINT = re.compile(r"\.(?:\d\d?$|\d{4})|\d{4}\.\d", re.MULTILINE)
_plain: WeakKeyDictionary[Cells, np.ndarray | None] = WeakKeyDictionary()
_INFINITY = re.compile(r"\+?(inf|infinity|infinite|∞|np\.inf|1\.#inf|open|never)")
_NOTHING = re.compile(r"[*.•·]|-(inf|infinity|∞|np\.inf)|<na>|missing")
_MARKED = (
    (SURVIVED, re.compile(r"(?:>=?|≥|over |more than |after ) ?(.+)|(.+?) ?(?:[+*†]|or more|and over)")),
    ("left", re.compile(r"(?:<=?|≤|under |less than |before |up to ) ?(.+)")),
)
_RANGE = re.compile(r"[(\[] ?(\S+?) ?(?:, |;|[, ]) ?(\S+?) ?[)\]]|(\d.*?) ?(?:-|–|—|\.\.|to|bis) ?(\d.*|inf|∞)")
_WORDED = re.compile(r"(\d[\d.,' ]*?(?: ?(?:h|hrs?|hours|km|cycles)\b)?) ?\(?([^\W\d_][^\d()]*)\)?")


class TimeCell(NamedTuple):
    number: str
    # A status, `ENDLESS`, or "".
    mark: str = ""
    upper: str = ""


def is_blank(text: str) -> bool:
    """Whether a cell has no value, in the spelling of any program: Minitab's is *, and that of SAS a point."""
    return is_missing(text) or (len(text) < 10 and bool(_NOTHING.fullmatch(text.casefold())))


def split_time(text: str) -> TimeCell:
    """A cell's number and its mark. Text that is neither comes back whole, to be refused as a number."""
    if isinstance(text, StoredNumber) or _PLAIN.fullmatch(text) or len(text) > _LONGEST_CELL:
        return TimeCell(text)
    if is_blank(text):
        return TimeCell("")
    folded = " ".join(text.casefold().split())
    if _INFINITY.fullmatch(folded):
        return TimeCell("", ENDLESS)
    if is_number(text) and not (folded[0] == "(" and folded.count(",") == 1):
        return TimeCell(text)
    for mark, pattern in _MARKED:
        if (match := pattern.fullmatch(folded)) and is_number(number := match[match.lastindex or 1]):
            return TimeCell(number, mark)
    if match := _RANGE.fullmatch(folded):
        lower, upper = (split_time(end) for end in match.groups() if end is not None)
        if is_number(lower.number) and not upper.number:
            return TimeCell(lower.number, SURVIVED)
        if is_number(upper.number) and not (upper.mark or lower.mark) and (is_number(lower.number) or not lower.number):
            return TimeCell(lower.number or "0", "interval", upper.number)
    if (match := _WORDED.fullmatch(folded)) and is_number(match[1]) and (mark := status_word(match[2])):
        return TimeCell(match[1], mark)
    return TimeCell("", ENDLESS) if status_word(text) == SURVIVED and len(text) > 1 else TimeCell(text)


def plain_numbers(cells: Cells) -> np.ndarray | None:
    """Each row's value, if all are digits with perhaps a point that can only be a decimal point. Most columns are."""
    if cells not in _plain:
        text = "\n".join(cells.values)
        kinds = set(map(type, cells.values))
        sure = kinds == {StoredNumber} or (len(kinds) == 1 and ("." not in text or _SURELY_POINT.search(text)))
        try:
            values = np.array(cells.values, float) if sure and not _NOT_PLAIN.search(text) else None
        except ValueError:
            values = None
        _plain[cells] = values[cells.codes] if values is not None and (values < LONGEST_TIME).all() else None
    found = _plain[cells]
    return None if found is None else found.copy()


def split_column(cells: Cells) -> list[TimeCell]:
    """Each distinct cell. An S after some numbers only marks suspensions; after all of them it is seconds."""
    split = [split_time(text) for text in cells.values]
    with_s = [index for index, cell in enumerate(split) if cell.number[-1:] in ("s", "S")]
    with_s = [index for index in with_s if _PLAIN.fullmatch(split[index].number[:-1].strip())]
    if with_s and any(cell.number[-1:].isdigit() for cell in split):
        for index in with_s:
            split[index] = TimeCell(split[index].number[:-1].strip(), SURVIVED)
    return split


@dataclass(frozen=True, eq=False)
class Ages:
    """A column of ages: NaN where a cell is blank and infinite where it is endless."""

    values: np.ndarray
    marks: np.ndarray
    # The upper end where a cell holds a range, else NaN.
    upper: np.ndarray


def _telling_separator(separator: str, texts: Sequence[str]) -> str:
    """The separator by which to judge 6.700: a tab has it read as 6.7 with a notice, and a semicolon has it asked."""
    if separator in (",", ";", ""):
        return separator
    # Beside 950, it is more likely 6700 than 6.7.
    return ";" if any(len(text) == 3 and text.isdigit() for text in texts[:_SAMPLED]) else "\t"


class NumberReader:
    """Reads a sheet's columns with one decimal mark and one unit, and collects what it assumed."""

    def __init__(self, sheet: Sheet, mapping: LifeMapping, notices: list[ReadingNotice]) -> None:
        self.sheet, self.notices, self.unit, self.unit_column = sheet, notices, "", ""
        bare = (Cells.of(split_time(text).number for text in column.values[:_SAMPLED]) for column in sheet.columns)
        self._decimal = mapping.decimal or sheet_decimal(replace(sheet, columns=tuple(bare)))

    def ages(self, heading: str) -> Ages:
        cells = self.sheet.column(heading)
        if (plain := plain_numbers(cells)) is not None:
            self._take_unit(heading, ())
            return Ages(plain, np.full(len(cells), "", "U10"), np.full(len(cells), np.nan))
        split = split_column(cells)
        self._take_unit(heading, split)
        values = self._numbers(heading, cells, [cell.number for cell in split])
        upper = np.full(len(cells), np.nan)
        if any(cell.upper for cell in split):
            upper = self._numbers(heading, cells, [cell.upper for cell in split])
        marks = np.array([cell.mark for cell in split], "U10")[cells.codes]
        values[marks == ENDLESS] = np.inf
        marks[marks == ENDLESS] = ""
        return Ages(values, marks, upper)

    def counts(self, heading: str) -> np.ndarray:
        cells = self.sheet.column(heading)
        values = self._numbers(heading, cells, ["" if is_blank(text) else text for text in cells.values], whole=True)
        self.sheet.refuse_rows(values < 0, f"the number of units in column '{heading}' is negative.")
        return values

    def _take_unit(self, heading: str, split: Sequence[TimeCell]) -> None:
        own = unit_in(heading) or dict(self.sheet.units).get(heading, "")
        if not own and UNIT.fullmatch(fold(heading)) and fold(heading) not in ("x", "s", "d"):
            own = fold(heading)
        own = own or next(filter(None, (number_readings(cell.number).unit for cell in split[:_SAMPLED])), "")
        own = own or self._unit_beside(heading)
        if own in HOURS_IN and self.unit in HOURS_IN and HOURS_IN[own] != HOURS_IN[self.unit]:
            raise InputError(
                f"{self.sheet.source}: column '{heading}' is in {own}, and another column of ages in {self.unit}. "
                "Give them in one unit."
            )
        self.unit = self.unit or own

    def _unit_beside(self, heading: str) -> str:
        """'12500 km' may have been cut at its space, so that the unit has the next column."""
        for after in self.sheet.header[self.sheet.header.index(heading) + 1 :][:1]:
            texts = {fold(text) for text in self.sheet.column(after).values[:_SAMPLED]} - {""}
            unit = texts.pop() if len(texts) == 1 else ""
            typed = not self.sheet.has_header and self.sheet.separator.isspace() and self.sheet.separator != "\t"
            worded = typed and unit.isalpha() and len(unit) <= 12 and not status_word(unit)
            if (len(unit) > 1 and (unit in HOURS_IN or is_unconvertible(unit) or worded)) or unit == "h":
                self.unit_column = after
                return unit
        return ""

    def _numbers(self, heading: str, cells: Cells, texts: list[str], whole: bool = False) -> np.ndarray:
        sheet, where = self.sheet, f"{self.sheet.source}, column '{heading}'"
        unit = self.unit if self.unit in HOURS_IN and not whole else ""
        separator = sheet.separator if whole else _telling_separator(sheet.separator, texts)
        try:
            parsed = read_numbers(
                Cells(cells.codes, texts), self._decimal, where=where, separator=separator, unit=unit, whole=whole
            )
        except Ambiguous as doubt:
            text, (point, comma, _) = next(
                (text, each) for text in texts if abs((each := number_readings(text)).point - each.comma) > 0
            )
            answers = [
                LifeAnswer(f"{text} is {value:.12g}", {"decimal": mark})
                for mark, value in (("point", point), ("comma", comma))
            ]
            raise LifeQuestion(doubt.question, answers) from None
        cell = quote(cells[int(parsed.bad.argmax())])
        sheet.refuse_rows(parsed.bad, f"{cell} in column '{heading}' is not a number, or is in another unit.")
        for remark in parsed.remarks:
            text, flagged, _ = remark.partition("; --decimal")
            self.notices.append(ReadingNotice(f"{where}: {text}.", {"decimal": "comma"} if flagged else {}))
        return parsed.values
