"""Filters that choose rows, and keyword rules that read a work order's free text."""

import fnmatch
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ramtool.core.errors import InputError
from ramtool.importing.numbers import is_number
from ramtool.importing.sheet import Cells, ReadOptions, Sheet, clean, fold, quote
from ramtool.importing.values import read_dates, read_numbers

FILTER_TESTS = ("is", "is not", "contains", "does not contain", "is empty", "is not empty", "at least", "at most")
NO_RULE = -1
# The columns of an event that a keyword rule can set.
RULE_TARGETS = ("part", "action", "position", "failure_mode")
# As a rule's position: the order has none, whatever later rules say.
NO_POSITION = "none"

# Stands between the texts of two columns, so that no phrase runs from one into the next. No cell holds it.
_COLUMN_BREAK = "\x00"
_WORD = re.compile(rf"[^\W_]+|{_COLUMN_BREAK}")
_TERM = re.compile(r'(?:(?<!\S)(-))?(?:"([^"]*)"|([^\s"]+))')
_COMMON_WORDS = frozenset(["and", "for", "the", "not", "out", "from", "with", "off"])


@dataclass(frozen=True)
class RowFilter:
    """Keeps the rows whose cell passes the test. `text` may list alternatives, with ; between them."""

    column: str
    test: str
    text: str = ""

    def __str__(self) -> str:
        return f"{self.column} {self.test} {self.text}".strip()


@dataclass(frozen=True)
class KeywordRule:
    """`keywords` lists alternatives, with commas. Each needs all its words: `hyd* pump -hose, "main pump"`.

    Within a word, | separates spellings of which any will do: `slew|swing gearbox*`.
    A rule sets those of `RULE_TARGETS` that it fills. Each is decided by the first rule that matches and sets it.
    """

    part: str = ""
    keywords: str = ""
    action: str = ""
    # A place of the part, such as Left.
    position: str = ""
    failure_mode: str = ""

    def sets(self, target: str) -> str:
        return clean(getattr(self, target))


def passing(sheet: Sheet, filters: Sequence[RowFilter], reading: ReadOptions) -> np.ndarray:
    """The rows that pass every filter."""
    keep = np.ones(len(sheet), bool)
    for row_filter in filters:
        keep &= _passing(sheet, row_filter, reading)
    return keep


def _passing(sheet: Sheet, row_filter: RowFilter, reading: ReadOptions) -> np.ndarray:
    cells, test = sheet.column(row_filter.column), row_filter.test
    wanted = [fold(text) for text in row_filter.text.split(";") if text.strip()]
    if test in ("at least", "at most"):
        values, limit = _comparable(sheet, row_filter, reading)
        # A cell that cannot be compared stays, so that it is reported rather than filtered away.
        return ~(values < limit if test == "at least" else values > limit)
    if "empty" in test:
        found = ~cells.map(bool, bool)
    elif "contain" in test:
        found = cells.map(lambda text: any(map(fold(text).__contains__, wanted)), bool)
    else:
        found = cells.map(lambda text: fold(text) in wanted, bool)
    return ~found if "not" in test else found


def _comparable(sheet: Sheet, row_filter: RowFilter, reading: ReadOptions) -> tuple[np.ndarray, np.generic]:
    cells, text = sheet.column(row_filter.column), row_filter.text.strip()
    where = f"{sheet.source}, column '{row_filter.column}'"
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text) and not np.isnat(day := read_dates([text]).values[0]):
        return read_dates(cells, reading.date_order, where=where).values.astype("datetime64[D]"), day
    if is_number(text):
        numbers = read_numbers(cells, reading.decimal, where=where, separator=sheet.separator)
        return numbers.values, read_numbers([text], "point").values[0]
    raise InputError(f"The filter '{row_filter}' needs a number, or a date like 2024-01-31, not {quote(text)}.")


class KeywordIndex:
    """The words of a column of free text, so that a rule can be counted while it is typed."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._texts = [" ".join(_WORD.findall(fold(text))) for text in cells.values]
        self._holding: defaultdict[str, list[int]] = defaultdict(list)
        self._found: dict[str, np.ndarray] = {}
        for code, text in enumerate(self._texts):
            for word in set(text.split()):
                self._holding[word].append(code)

    def matches(self, keywords: str) -> np.ndarray:
        """The rows that the keywords match."""
        if keywords not in self._found:
            found = np.zeros(len(self._texts), bool)
            for alternative in re.findall(r'(?:"[^"]*"|[^,;])+', fold(keywords)):
                found |= self._alternative(alternative)
            self._found = {**dict(list(self._found.items())[-200:]), keywords: found}
        return self._found[keywords][self.cells.codes]

    def assign(self, rules: Sequence[KeywordRule], target: str) -> np.ndarray:
        """For each row the first rule that matches it and sets `target`, or NO_RULE."""
        assigned = np.full(len(self.cells), NO_RULE, np.int32)
        for number, rule in reversed(list(enumerate(rules))):
            if rule.sets(target):
                assigned[self.matches(rule.keywords)] = number
        return assigned

    def texts(self, rows: np.ndarray) -> dict[str, int]:
        """The distinct texts of the given rows, each with its number of rows."""
        return {text.replace(_COLUMN_BREAK, "·"): count for text, count in self.cells.take(rows).counts().items()}

    def common_words(self, rows: np.ndarray, most: int) -> list[tuple[str, int]]:
        """The words that most of the given rows hold: the candidates for the next rule."""
        weights = np.bincount(self.cells.codes[rows], minlength=len(self._texts))
        counts: Counter[str] = Counter()
        for code in np.argsort(-weights, kind="stable")[: min(20_000, np.count_nonzero(weights))].tolist():
            for word in dict.fromkeys(self._texts[code].split()):
                if len(word) > 2 and not word.isdigit() and word not in _COMMON_WORDS:
                    counts[word] += int(weights[code])
        return counts.most_common(most)

    def _alternative(self, alternative: str) -> np.ndarray:
        found, any_wanted = np.ones(len(self._texts), bool), False
        for minus, phrase, single in _TERM.findall(alternative):
            if words := re.findall(r"(?:[^\W_]|[*|])+", phrase or single):
                found &= ~self._phrase(words) if minus else self._phrase(words)
                any_wanted |= not minus
        return found & any_wanted

    def _spellings(self, word: str) -> set[str]:
        patterns = word.split("|")
        return {each for one in patterns for each in (fnmatch.filter(self._holding, one) if "*" in one else [one])}

    def _phrase(self, words: Sequence[str]) -> np.ndarray:
        found = np.ones(len(self._texts), bool)
        spellings = [self._spellings(word) for word in words]
        for each in spellings:
            holding = np.zeros(len(self._texts), bool)
            holding[[code for word in each for code in self._holding.get(word, ())]] = True
            found &= holding
        for code in np.flatnonzero(found).tolist() if len(words) > 1 else ():
            text = self._texts[code].split()
            runs = zip(*(text[start:] for start in range(len(words))), strict=False)
            found[code] = any(all(map(set.__contains__, spellings, run)) for run in runs)
        return found


def keyword_index(sheet: Sheet, headings: Sequence[str]) -> KeywordIndex:
    """The index of some columns, read as one text. It is kept while their rules are being edited."""
    return _index_of(*map(sheet.column, headings))


@lru_cache(maxsize=1)
def _index_of(first: Cells, *others: Cells) -> KeywordIndex:
    if not others:
        return KeywordIndex(first)
    rows = zip(*(cells.texts() for cells in (first, *others)), strict=True)
    return KeywordIndex(Cells.of(map(f" {_COLUMN_BREAK} ".join, rows)))
