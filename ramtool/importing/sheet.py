"""A table of text as it stood in a file. Each distinct cell is held, and later parsed, only once."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.domain.records import Finding
from ramtool.importing.headings import unit_in

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ud800-\udfff]")
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")


class StoredNumber(str):
    """A workbook's numeric cell, whose point is known to be a decimal point."""


class Ambiguous(InputError):
    """The file can be read in two ways. `option` names the setting that decides, and `choices` its values."""

    def __init__(self, question: str, option: str, choices: dict[str, str]) -> None:
        super().__init__(question, option, choices)
        self.question, self.option, self.choices = question, option, choices

    def __str__(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        answers = " or ".join(f"{flag} {value} ({meaning})" for value, meaning in self.choices.items())
        return f"{self.question} Give {answers}."


@dataclass(frozen=True)
class ReadOptions:
    """Answers for what a file may leave open. An empty one is worked out from the file."""

    encoding: str = ""
    separator: str = ""
    # The line of the headings; 0 for a file that has none.
    header_line: int | None = None
    # "point" or "comma", and "dmy", "mdy" or "ymd". They apply where the values themselves do not decide.
    decimal: str = ""
    date_order: str = ""
    # "split" or "keep", for a cell that may name several parts.
    several_parts: str = ""
    # "per-assembly" or "total", for the quantities of an indented bill of materials.
    bom_quantities: str = ""


AUTOMATIC = ReadOptions()


def clean(text: str) -> str:
    """A cell without its padding and invisible characters, and with accents composed."""
    if isinstance(text, StoredNumber):
        return text
    if text.isascii() and text.isprintable():
        return text.strip()
    text = _INVISIBLE.sub("", _COLOUR_CODES.sub("", text.replace("\r\n", "\n")))
    return unicodedata.normalize("NFC", _SPACES.sub(" ", text)).strip()


def fold(text: str) -> str:
    """A keyword without regard to letter case, width, spacing or a closing full stop."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def numbering() -> defaultdict[str, int]:
    """A dictionary that gives each new key the next number."""
    return defaultdict(itertools.count().__next__)


@dataclass(frozen=True, eq=False)
class Cells:
    """One column: row i holds `values[codes[i]]`, and every one of `values` occurs."""

    codes: np.ndarray
    values: Sequence[str]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Cells":
        numbers = numbering()
        return cls(np.fromiter(map(numbers.__getitem__, texts), np.int32), list(numbers))

    @classmethod
    def repeat(cls, text: str, length: int) -> "Cells":
        return cls(np.zeros(length, np.int32), [text] if length else [])

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.values[self.codes[row]]

    def map(self, function: Callable[[str], Any], dtype: Any = object) -> np.ndarray:
        """`function` of every row's text, called once for each distinct text."""
        return np.fromiter(map(function, self.values), dtype, len(self.values))[self.codes]

    def translate(self, function: Callable[[str], str]) -> "Cells":
        texts = list(map(function, self.values))
        if texts == self.values:
            return self
        translated = Cells.of(texts)
        return Cells(translated.codes[self.codes], translated.values)

    def cleaned(self) -> "Cells":
        """`clean` of each cell. Most columns need none, which is quicker to see in all their text at once."""
        text = "".join(self.values)
        if text.isascii() and text.isprintable() and list(map(str.strip, self.values)) == self.values:
            return self
        return self.translate(clean)

    @property
    def filled(self) -> np.ndarray:
        """The rows that are not empty."""
        return self.codes != self.values.index("") if "" in self.values else np.ones(len(self), bool)

    def where(self, rows: np.ndarray, other: "Cells | str" = "") -> "Cells":
        """These cells in the marked rows, and `other` in the rest."""
        if rows.all():
            return self
        return Cells.of(np.where(rows, self.texts(), other if isinstance(other, str) else other.texts()).tolist())

    def otherwise(self, other: "Cells") -> "Cells":
        """With the empty cells taken from `other`."""
        return self.where(self.filled, other)

    def texts(self) -> np.ndarray:
        return np.array(self.values, object)[self.codes]

    def take(self, rows: np.ndarray) -> "Cells":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        if used.all():
            return Cells(codes, self.values)
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        return Cells(renumbered[codes], [self.values[code] for code in np.flatnonzero(used).tolist()])

    def counts(self) -> dict[str, int]:
        """Rows for each distinct text."""
        return dict(zip(self.values, np.bincount(self.codes, minlength=len(self.values)).tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Sheet:
    """A text file, or one sheet of a workbook, without its titles, empty rows and totals."""

    file: str
    # The workbook's name for the sheet; empty for a text file.
    tab: str
    # Distinct and never empty: a column without a heading is "Column 3".
    header: tuple[str, ...]
    columns: tuple[Cells, ...]
    # The line of each row as an editor or a spreadsheet shows it.
    lines: np.ndarray
    # Rows with a cell too many or too few, so that the others may be in the wrong columns.
    shifted: np.ndarray
    header_line: int = 1
    # Heading → its entry in a row of units below the headings.
    units: tuple[tuple[str, str], ...] = ()
    separator: str = ""
    encoding: str = ""
    # What was skipped or assumed in reading.
    findings: tuple[Finding, ...] = ()
    # The workbook does not show it.
    hidden: bool = False
    # The filled cells of each row above the headings.
    titles: tuple[tuple[str, ...], ...] = ()
    # Heading → a number for each row, which rows share if they have one cell of the file between them, as under a
    # merged cell. For any other heading that number is the line: an order has a row for each of its parts.
    origins: Mapping[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of(cls, file: str, header: Sequence[str], rows: Sequence[Sequence[str]], lines: Sequence[int] = ()) -> "Sheet":
        """A sheet of rows that are already cut into cells, one for each heading."""
        columns = tuple(Cells.of(clean(row[index]) for row in rows) for index in range(len(header)))
        numbers = np.array(lines or range(2, len(rows) + 2), np.int64)
        return cls(file, "", tuple(header), columns, numbers, np.zeros(len(rows), bool), separator=",")

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        """The sheet's name, or the file's without its endings."""
        return self.tab or re.sub(r"(\.\w{1,4})?(\.gz)?$", "", self.file, count=1, flags=re.IGNORECASE)

    @property
    def source(self) -> str:
        """How messages name it."""
        return f"{self.file} [{self.tab}]" if self.tab else self.file

    @property
    def has_header(self) -> bool:
        return self.header_line > 0

    def find(self, heading: str) -> str | None:
        """This sheet's spelling of a heading."""
        if heading in self.header:
            return heading
        wanted = fold(heading).replace("_", " ")
        return next((own for own in self.header if fold(own).replace("_", " ") == wanted), None)

    def column(self, heading: str) -> Cells:
        own = self.find(heading)
        if own is None:
            raise InputError(f"{self.source} has no column '{heading}'. Its columns are {', '.join(self.header)}.")
        return self.columns[self.header.index(own)]

    def unit_of(self, heading: str) -> str:
        """The unit that a column's heading names, or the row of units."""
        return unit_in(heading) or dict(self.units).get(self.find(heading) or "", "").casefold()

    def row(self, index: int) -> list[str]:
        return [str(column[index]) for column in self.columns]

    def take(self, rows: np.ndarray) -> "Sheet":
        columns = tuple(column.take(rows) for column in self.columns)
        origins = {heading: each[rows] for heading, each in self.origins.items()}
        return replace(self, columns=columns, lines=self.lines[rows], shifted=self.shifted[rows], origins=origins)

    def with_column(self, heading: str, cells: Cells) -> "Sheet":
        """With these cells in place of the column's, or as a further column."""
        columns = dict(zip(self.header, self.columns, strict=True)) | {self.find(heading) or heading: cells}
        return replace(self, header=tuple(columns), columns=tuple(columns.values()))

    def remarked(self, code: str, text: str, severity: str = "note") -> "Sheet":
        finding = Finding(code, f"{self.source}: {text}.", severity, file=self.source)
        return replace(self, findings=(*self.findings, finding))

    def refuse_rows(self, wrong: np.ndarray, cause: str) -> None:
        """Raise an error that names the rows marked as `wrong`, if there are any."""
        if wrong.any():
            raise InputError(f"{self.source}, {name_lines(self.lines[wrong])}: {cause}")

    def refuse_shifted(self) -> None:
        cause = "there is a cell too many or too few. Is there a stray separator or a decimal comma?"
        self.refuse_rows(self.shifted, cause)


def name_lines(lines: Any) -> str:
    """'row 4', 'rows 4, 9 and 12', from a sequence or an array."""
    return f"{'row' if len(lines) == 1 else 'rows'} {format_list(lines, 6)}"


def quote(text: str) -> str:
    """A cell in a message."""
    text = " ".join(text.split())
    return f"'{text if len(text) <= 40 else text[:39] + '…'}'"


def name_values(values: Sequence[str], most: int = 5) -> str:
    return format_list(values, most, quote)


def is_unnamed(heading: str) -> bool:
    """Whether a heading is one that was made up for a column that had none."""
    return bool(re.fullmatch(r"Column \d+", heading))
