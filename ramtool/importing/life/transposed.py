"""Sheets that run across the page, with the headings down the first column."""

import re
from dataclasses import replace
from weakref import WeakKeyDictionary

from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import is_blank, split_time
from ramtool.importing.numbers import is_number
from ramtool.importing.sheet import Sheet, is_unnamed

_MOST_ROWS = 8
_upright: WeakKeyDictionary[Sheet, Sheet] = WeakKeyDictionary()


def upright(sheet: Sheet) -> Sheet:
    """The sheet with a column for each list: itself, unless its lists are rows."""
    if sheet not in _upright:
        rows = _lists_in_rows(sheet)
        if not rows:
            return sheet
        filled = [place for place in range(1, len(sheet.header)) if any(row[place] for row in rows)]
        cells = [[row[place] for row in rows] for place in filled]
        turned = Sheet.of(sheet.file, [row[0].rstrip(": ") for row in rows], cells, [place + 1 for place in filled])
        turned = replace(turned, tab=sheet.tab, separator=sheet.separator, findings=sheet.findings)
        text = "each row was read as a list, so a row's number below is that of a column in the table"
        _upright[sheet] = turned.remarked("transposed", text)
    return _upright[sheet]


def _lists_in_rows(sheet: Sheet) -> list[list[str]]:
    width = len(sheet.header) - 1
    if len(sheet) > _MOST_ROWS or width < 3:
        return []
    rows = [sheet.row(index) for index in range(len(sheet))]
    if sheet.has_header:
        rows.insert(0, ["" if is_unnamed(text) else re.sub(r" #\d+$", "", text) for text in sheet.header])
    labels = {row[0].rstrip(": ") for row in rows}
    numeric = [_holds_times(row[1:]) for row in rows]
    if not rows or not numeric[0] or len(labels) < len(rows) or width <= len(rows):
        return []
    if any(len(label) < 2 or is_blank(label) or _holds_times([label]) for label in labels):
        return []
    named = any(words.TIME.search(words.phrase(label)) or words.sense(label) for label in labels)
    return rows if named or (all(numeric) and len(rows) > 1 and width > 4) else []


def _holds_times(cells: list[str]) -> bool:
    return any(cells) and all(is_number(split_time(text).number) for text in cells if not is_blank(text))
