"""A sheet as a reader gives it, before the table in it is found; and cells that repeat the one above."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.importing.sheet import Sheet, name_lines

Row = tuple[int, list[str]]

# In place of a formula that no spreadsheet has calculated, so that no default takes its place.
NO_SAVED_VALUE = "#UNCALCULATED!"
_DITTO_WORDS = ("ditto", "ditto.", "do.", "dito", "dto.", "idem", "idem.", "ídem", "same as above", "as above")
_DITTO_SIGNS = ('"', '""', "''", "〃", "″", "”", "“", "„", "»", ",,", '-"-', '- " -', "-„-", "-//-", "-do-")
DITTO_MARKS = frozenset(
    (*_DITTO_SIGNS, *(spell(word) for word in _DITTO_WORDS for spell in (str, str.upper, str.capitalize)))
)


class Merge(NamedTuple):
    """A cell that reaches over several lines. Its value stays in its first column, so a title is no row of headings."""

    first: int
    last: int
    column: int


@dataclass(frozen=True, eq=False)
class RawSheet:
    tab: str
    rows: Iterable[Row]
    merges: Sequence[Merge] = ()
    hidden: bool = False
    # The code, text and severity of what the user should know about the reading.
    remarks: Sequence[tuple[str, str, str]] = ()


def fill_merges(rows: Iterable[Row], merges: Sequence[Merge]) -> Iterator[Row]:
    """A line with nothing of its own stays empty, so that a record two lines high is not read twice."""
    starting = defaultdict(list)
    for merge in merges:
        starting[merge.first].append(merge)
    reaching: dict[int, tuple[int, str]] = {}
    for line, cells in rows:
        if reaching and any(cells):
            reaching = {column: each for column, each in reaching.items() if each[0] >= line}
            for column, (_, text) in reaching.items():
                cells.extend([""] * (column + 1 - len(cells)))
                cells[column] = cells[column] or text
        for merge in starting.get(line, ()):
            if 0 <= merge.column < len(cells):
                reaching[merge.column] = merge.last, cells[merge.column]
        yield line, cells


def merged_origins(lines: np.ndarray, merges: Sequence[Merge], headings: dict[int, str]) -> dict[str, np.ndarray]:
    """`Sheet.origins` of the columns in which a merged cell covers several rows."""
    origins: dict[str, np.ndarray] = {}
    for first, last, column in merges:
        start, end = np.searchsorted(lines, [first, last + 1])
        if column in headings and end - start > 1:
            if headings[column] not in origins:
                origins[headings[column]] = lines.copy()
            origins[headings[column]][start:end] = first
    return origins


def fill_dittos(sheet: Sheet) -> Sheet:
    """A mark with no value above it stays as it is."""
    columns, changed = list(sheet.columns), np.zeros(len(sheet), bool)
    for place, column in enumerate(columns):
        if DITTO_MARKS.isdisjoint(column.values):
            continue
        marked, rows = column.map(DITTO_MARKS.__contains__, bool), np.arange(len(sheet))
        above = np.maximum.accumulate(np.where(~marked & column.filled, rows, -1))
        marked &= above >= 0
        columns[place] = column.take(np.where(marked, above, rows))
        changed |= marked
    if not changed.any():
        return sheet
    text = f"ditto marks in {pluralise(int(changed.sum()), 'row')} were read as the value above"
    return replace(sheet, columns=tuple(columns)).remarked("assumption", f"{text} ({name_lines(sheet.lines[changed])})")


def uncalculated_remark(cells: int) -> tuple[str, str, str]:
    return (
        "uncalculated",
        f"{pluralise(cells, 'formula has', 'formulas have')} no saved value, shown as {NO_SAVED_VALUE}. "
        "Open the file in a spreadsheet, let it calculate, and save it again",
        "warning",
    )
