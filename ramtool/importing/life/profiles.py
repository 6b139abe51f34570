"""What a column looks like, before anything is known of its role. Nothing here refuses a cell."""

import re
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ramtool.importing.dates import is_date
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import ENDLESS, is_blank, plain_numbers, split_column, split_time
from ramtool.importing.numbers import is_number, number_readings
from ramtool.importing.sheet import Cells, Sheet, is_unnamed
from ramtool.lifetime.data import LONGEST_TIME

MOST_STATUSES = 30
_SAMPLED = 200
# The window reads one sheet again after each change of the mapping.
_values: WeakKeyDictionary[Cells, np.ndarray] = WeakKeyDictionary()


class ColumnProfile:
    def __init__(self, heading: str, cells: Cells, place: int) -> None:
        self.heading, self.cells, self.place = heading, cells, place
        self.named = not is_unnamed(heading)
        # "Qty #2" is a second column headed "Qty", and the "min" of "Time (min)" is no lower end.
        bare = re.sub(r" #\d+$", "", heading) if self.named else ""
        self.phrase = words.phrase(re.sub(r"[(\[]\s*min\s*[)\]]", "minutes", bare))
        # Above numbers, "No failed" counts failures; above yes and no, it denies them.
        if re.match(r"no (failed|failures|censored|suspended|surviv)", self.phrase) and not self.is_flags:
            bare = self.phrase[3:]
        self.sense = words.heading_sense(bare)

    def says(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.search(self.phrase) for pattern in patterns)

    @cached_property
    def texts(self) -> list[str]:
        """The first distinct cells that are not blank."""
        return [text for text in self.cells.values[:_SAMPLED] if not is_blank(text)]

    @cached_property
    def filled(self) -> np.ndarray:
        if plain_numbers(self.cells) is not None:
            return np.ones(len(self.cells), bool)
        return ~self.cells.map(is_blank, bool)

    @cached_property
    def is_numeric(self) -> bool:
        split = [cell for cell in map(split_time, self.texts) if cell.mark != ENDLESS]
        return 2 * sum(is_number(cell.number) for cell in split) > len(split)

    @property
    def is_dates(self) -> bool:
        return not self.is_numeric and 2 * sum(map(is_date, self.texts)) > len(self.texts)

    @property
    def is_failure_dates(self) -> bool:
        return self.sense == words.FAILED and self.is_dates

    @property
    def values(self) -> np.ndarray:
        """Each row's number, or NaN. Where no cell shows the decimal mark, 1.200 is taken for 1200."""
        if (plain := plain_numbers(self.cells)) is not None:
            return plain
        if self.cells not in _values:
            readings = [number_readings(cell.number)[:2] for cell in split_column(self.cells)]
            point, comma = np.array(readings).reshape(-1, 2).T
            by_point, by_comma = (np.isnan(comma) > np.isnan(point)).any(), (np.isnan(point) > np.isnan(comma)).any()
            chosen = np.fmax(point, comma) if by_point == by_comma else point if by_point else comma
            _values[self.cells] = chosen.clip(-LONGEST_TIME, LONGEST_TIME)[self.cells.codes]
        return _values[self.cells]

    @cached_property
    def is_whole(self) -> bool:
        """Whether it could count units: whole numbers, none of them negative."""
        if not self.is_numeric or not all(
            any(value % 1 == 0 for value in number_readings(text)[:2]) for text in self.texts
        ):
            return False
        known = self.values[~np.isnan(self.values)]
        return bool(len(known) and (known >= 0).all() and (known % 1 == 0).all())

    @cached_property
    def is_row_number(self) -> bool:
        """Whether it runs 1, 2, 3, … from the left edge or, anywhere and in any order, through six such numbers."""
        if not self.is_whole:
            return False
        known = self.values[~np.isnan(self.values)]
        # It may start again with each group.
        in_order = not self.place and len(known) > 2 and (np.diff(known) == 1).mean() >= 0.8
        return bool(in_order or (len(known) > 5 and (np.diff(np.sort(known)) == 1).all()))

    @cached_property
    def says_count(self) -> bool:
        """'Number of cycles' is a time, and 'Frequency (Hz)' a condition."""
        if not self.is_numeric or self.says(words.CONDITION, words.CUMULATIVE):
            return False
        if self.says(words.COUNT):
            return not self.says(words.TIME) or self.says(words.UNITS) or "at" in self.phrase.split()
        return bool(words.COUNT_OR_NUMBER.fullmatch(self.phrase)) and not self.is_row_number

    @property
    def could_be_counts(self) -> bool:
        other = self.says(words.IDENTIFIER, words.CUMULATIVE, words.LOWER, words.UPPER)
        return self.is_whole and not (other or self.is_flags or self.is_row_number) and bool(self.filled.all())

    @cached_property
    def is_flags(self) -> bool:
        """Whether it holds only yes and no, 1 and 0, or ticks."""
        texts = [text for text in self.cells.values[:MOST_STATUSES] if text]
        answers = [words.yes_or_no(text) is not None for text in texts if not is_blank(text) or text == "*"]
        return any(answers) and all(answers) and len(self.cells.values) <= MOST_STATUSES

    @cached_property
    def is_status_words(self) -> bool:
        named = sum(bool(words.status_word(text)) and not re.match(r"[<>\d]", text) for text in self.texts)
        return len(self.cells.values) <= MOST_STATUSES and 2 * named > len(self.texts)

    @property
    def holds_statuses(self) -> bool:
        return self.is_flags or self.is_status_words


def column_profiles(sheet: Sheet) -> list[ColumnProfile]:
    return [ColumnProfile(heading, sheet.columns[place], place) for place, heading in enumerate(sheet.header)]


def profile_of(sheet: Sheet, heading: str) -> ColumnProfile:
    cells, own = sheet.column(heading), sheet.find(heading) or heading
    return ColumnProfile(own, cells, sheet.header.index(own))
