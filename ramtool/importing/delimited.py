"""Lines of text to rows of cells."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence

from ramtool.importing.grid import Row
from ramtool.importing.headings import is_known
from ramtool.importing.limits import MAX_COLUMNS, MAX_LINES_IN_A_CELL
from ramtool.importing.numbers import CENSORING_MARKS, is_number
from ramtool.importing.sheet import clean

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " ", "none": "\n"}
ONE_COLUMN = SEPARATORS["none"]
_STARTS_WITH_NUMBER = re.compile(r"\s*(?:[-+]|[<>≥≤]=? ?)?\d")


def find_separator(lines: Sequence[str]) -> tuple[str, str]:
    """The separator that cuts the file's first lines most evenly, and a remark if it is a guess."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0].lstrip("\ufeff"), re.IGNORECASE)):
        return declared[1], ""
    lines = [line for line in lines if line.strip() and not line.startswith(("# ", "```"))]
    shares = {separator: _evenness(lines, separator) for separator in "\t;|,"}
    headings = {separator: _known_headings(lines, separator) for separator in shares}
    if max(headings.values()) > 1:
        return max(shares, key=lambda separator: (headings[separator], shares[separator])), ""
    # Decimal commas can cut a file as evenly as its real separator does.
    decimal = 2 * sum(bool(re.search(r"\D,|,\D", line)) for line in lines) < len(lines)
    best = max(shares, key=lambda separator: shares[separator] * (0.75 if separator == "," and decimal else 1))
    body = [clean(line).strip(CENSORING_MARKS) for line in lines if _STARTS_WITH_NUMBER.match(line)]
    if best == "," or not shares[best]:
        titles = [line for line in lines if not _STARTS_WITH_NUMBER.match(line)]
        flags = all(re.fullmatch(r"[^,]+,\s*[01]", line) for line in body)
        # A typed life may end in its unit and its status: "60,000 km S".
        numbers = (re.sub(r"(?<=[a-z]) +[SFC]$", "", line) if shares[","] else line for line in body)
        if len(lines) > 1 and body and all(map(is_number, numbers)) and not flags and "," not in "".join(titles[-1:]):
            doubtful = not titles and all("," in line for line in body)
            return ONE_COLUMN, "Each line was read as one number. For two columns, give --separator comma." * doubtful
    if shares[best] >= 0.3:
        return best, ""
    spaced = len(body) >= 0.5 * len(lines) and _evenness(body, " ") >= 0.3
    return " " if spaced else ONE_COLUMN, ""


def _known_headings(lines: Sequence[str], separator: str) -> int:
    """The most headings that a line near the top holds, if they make up half of it."""
    rows = (cells for _, cells in split_rows(lines[:20], separator) if len(cells) <= MAX_COLUMNS)
    return max(
        (known for cells in rows if 2 * (known := sum(map(is_known, cells))) >= len(cells) and _apart(cells)), default=0
    )


def _apart(cells: Sequence[str]) -> bool:
    """Whether no cell has further columns inside it, as "S1;A;pump, part, text" has."""
    return not any(len(re.findall("[\t;|,]", cell)) > 1 for cell in cells)


def _evenness(lines: Sequence[str], separator: str) -> float:
    """The share of rows that are cut at all, with a little more if they are cut alike."""
    widths = [len(cells) for _, cells in split_rows(lines, separator)]
    cut = Counter(width for width in widths if width > 1)
    return (0.7 * cut.total() + 0.3 * max(cut.values())) / len(widths) if cut else 0.0


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Each row with its line number. A quote that is never closed does not swallow the rows below it."""
    source, ahead = iter(lines), deque[str]()
    number = width = 0
    while (line := ahead.popleft() if ahead else next(source, None)) is not None:
        number += 1
        line, taken = line.rstrip("\n"), 0
        if separator == " ":
            line = " ".join(line.split())
        if '"' not in line:
            cells = line.split(separator)
        else:
            cells = _quoted([line + "\n"], separator) or line.split(separator)
            if len(cells) != width and line.count('"') > 1 and _has_bare_dittos(line.split(separator), width):
                cells = line.split(separator)
            elif cells[-1].endswith("\n"):
                cells, taken = _continued(line, source, ahead, separator, width)
        yield number, cells
        number += taken
        width = len(cells)


def _has_bare_dittos(cells: Sequence[str], width: int) -> bool:
    """Whether the row is whole if each quote is taken as a cell of its own, as people type a ditto mark."""
    return len(cells) == width > 1 and all(cell.strip() == '"' for cell in cells if '"' in cell)


def _quoted(lines: list[str], separator: str, strict: bool = False) -> list[str]:
    delimiter = "\x1f" if separator == ONE_COLUMN else separator
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict))
    except csv.Error:
        return []


def _continued(
    line: str, source: Iterator[str], ahead: deque[str], separator: str, width: int
) -> tuple[list[str], int]:
    """The row whose quoted cell runs on into the next lines, and how many of them it takes."""
    lines = [line + "\n"]
    for index in range(MAX_LINES_IN_A_CELL):
        if index == len(ahead):
            if (following := next(source, None)) is None:
                break
            ahead.append(following)
        lines.append(ahead[index].rstrip("\n") + "\n")
        if '"' in lines[-1] and (cells := _quoted(lines, separator, strict=True)):
            if width > 2 and all(len(each.split(separator)) == width for each in lines):
                break
            for _ in lines[1:]:
                ahead.popleft()
            return cells, index + 1
    cells = _quoted([line], separator)
    return [*cells[:-1], *f'"{"".join(cells[-1:])}'.split(separator)], 0
