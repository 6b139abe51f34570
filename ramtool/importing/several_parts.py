"""A cell that names several parts becomes a row for each."""

import re
from collections.abc import Collection

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.importing import limits
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.numbers import is_number
from ramtool.importing.sheet import Ambiguous, Cells, Sheet, fold, name_lines, name_values, quote

SEVERAL_PARTS = {"split": "several parts", "keep": "one part's name"}
# A name seldom holds one of the first, but often one of the second: "Bearing, ball", "Valve 1/2".
_LISTING = re.compile(r"\s*[|;\n]\s*")
_JOINING = re.compile(r"\s*(?:[|;\n,+&/]|\s(?:and|und|et|e|y)\s)\s*", re.IGNORECASE)
_SURELY_JOINING = re.compile(r"\s*(?:[|;\n,+&]|\s(?:/|and|und|et|e|y)\s)\s*", re.IGNORECASE)


def split_parts(sheet: Sheet, mapping: SheetMapping, known: Collection[str]) -> Sheet:
    """`known` are the parts that a table lists. Raises `Ambiguous` if nothing shows what a bar or a semicolon means."""
    heading, answer = mapping.columns.get("part"), mapping.reading.several_parts
    if not heading or answer == "keep":
        return sheet
    cells = sheet.column(heading)
    whole = {*map(fold, known), *map(fold, mapping.values.get("part", {})), *map(fold, mapping.missing), "n/a"}
    joined = [text for text in cells.values if _JOINING.search(text) and fold(text) not in whole]
    if not joined:
        return sheet
    alone = whole | set(map(fold, cells.values))
    splits = _decide(sheet, heading, joined, alone, answer)
    if doubtful := [text for text in joined if text not in splits and _is_doubtful(text, alone)]:
        how = "If each is several, choose that under File in the import wizard, or give --several-parts split"
        text = f"{name_values(doubtful, 3)} in column '{heading}' was taken as one part, and so renews no other. {how}"
        sheet = sheet.remarked("several-parts", text, "warning")
    return _spread(sheet, mapping, heading, splits) if splits else sheet


def _pieces(pattern: re.Pattern[str], text: str) -> list[str]:
    return list(filter(None, pattern.split(text)))


def _is_doubtful(text: str, alone: set[str]) -> bool:
    pieces = _pieces(_SURELY_JOINING, text)
    return len(pieces) > 1 and any(fold(piece) in alone for piece in pieces)


def _decide(sheet: Sheet, heading: str, joined: list[str], alone: set[str], answer: str) -> dict[str, list[str]]:
    splits = {}
    for text in joined:
        for pattern in (_LISTING, _SURELY_JOINING, _JOINING):
            pieces = _pieces(pattern, text)
            if pieces not in ([], [text]) and all(fold(piece) in alone for piece in pieces):
                splits[text] = pieces
                break
    rest = [text for text in joined if text not in splits]
    if answer:
        return splits | {text: each for text in rest if (each := _pieces(_SURELY_JOINING, text)) not in ([], [text])}
    listed = {text: pieces for text in rest if (pieces := _pieces(_LISTING, text)) not in ([], [text])}
    shown = splits or any(fold(piece) in alone for pieces in listed.values() for piece in pieces)
    cells = sheet.column(heading)
    if listed and not shown and 2 * cells.map(listed.__contains__, bool).sum() > cells.filled.sum():
        question = f"{sheet.source}, column '{heading}': {quote(next(iter(listed)))} may be several parts or one."
        raise Ambiguous(question, "several_parts", SEVERAL_PARTS)
    return splits | listed


def _spread(sheet: Sheet, mapping: SheetMapping, heading: str, splits: dict[str, list[str]]) -> Sheet:
    cells = sheet.column(heading)
    counts = np.where(sheet.shifted, 1, cells.map(lambda text: len(splits.get(text, "1")), int))
    if counts.max() > limits.MAX_PARTS_IN_A_CELL:
        rows = name_lines(sheet.lines[counts > limits.MAX_PARTS_IN_A_CELL])
        raise InputError(
            f"{sheet.source}, {rows}: a cell names more than the limit of {limits.MAX_PARTS_IN_A_CELL} parts."
        )
    limits.check_size(sheet.source, int(counts.sum()), len(sheet.header))
    several = np.flatnonzero(cells.map(splits.__contains__, bool) & ~sheet.shifted).tolist()
    starts, spread = np.cumsum(counts) - counts, sheet.take(np.repeat(np.arange(len(sheet)), counts))
    for name in ("part", "quantity", "position"):
        if not (own := mapping.columns.get(name)):
            continue
        column, texts = sheet.column(own), spread.column(own).texts()
        for row in several:
            pieces = splits[cells[row]] if name == "part" else _pieces(_LISTING, column[row])
            if name == "quantity" and len(pieces) == 1 and not is_number(column[row]):
                pieces = _pieces(_JOINING, column[row])
            if len(pieces) == counts[row]:
                texts[starts[row] : starts[row] + counts[row]] = pieces
        spread = spread.with_column(own, Cells.of(texts.tolist()))
    example = next(iter(splits))
    return spread.remarked(
        "split-parts",
        f"in {pluralise(len(several), 'row')} the part's cell names several, and each became an event: "
        f"{quote(example)} is {name_values(splits[example])}",
    )
