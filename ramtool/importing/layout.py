"""Find the table among a file's rows: its headings, and the titles, units, totals and empty rows around it."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise, zip_longest
from statistics import median_low

import numpy as np

from ramtool.core.errors import InputError
from ramtool.domain.records import Finding
from ramtool.importing import limits
from ramtool.importing.dates import is_date
from ramtool.importing.grid import NO_SAVED_VALUE, RawSheet, Row, fill_dittos, fill_merges, merged_origins
from ramtool.importing.headings import is_known
from ramtool.importing.numbers import CENSORING_MARKS, UNIT, is_missing, is_number, number_readings
from ramtool.importing.sheet import Cells, Sheet, clean, fold, name_lines, name_values, numbering

_ROWS_SEARCHED = 60
_FOOTER_ROWS = 2
# Few enough rows to stay in the processor's cache while they are turned into columns.
_CHUNK = 500
_DECORATION = re.compile(r"```\w*|[-=_+|: ]{3,}|sep=.?|", re.IGNORECASE)
_TOTAL = re.compile(
    r"\*{1,3}|(?:(?:grand |sub-? ?)?totals?|total general|total général|total geral|totale generale"
    r"|soma|suma|sum|summe|gesamt\w*|totale|totaal|somme|average|合计|合計)"
    r"(?: ?:| ?\(.*\))?"
)


def build_sheet(file: str, grid: RawSheet, header_line: int | None) -> Sheet:
    """The table in a grid. What it skips, other than empty rows, is in its findings."""
    tab, rows = grid.tab, fill_merges(grid.rows, grid.merges) if grid.merges else iter(grid.rows)
    source = f"{file} [{tab}]" if tab else file
    top = _top_rows(rows, source, header_line or 0)
    at = _find_header(top) if header_line is None else _given_header(top, header_line, source)
    first = at + 1 if at is not None else 0 if header_line == 0 else _first_data_row(top) or 0
    headings = top[at][1] if at is not None else []
    titles = [line for line, _ in top[: first if at is None else at]]
    unit_cells: list[str] = []
    findings = [_skipped(source, "titles above the table", titles)] if titles else []
    if at is not None and first < len(top) - 1 and _is_units_row(top[first][1], top[first + 1][1]):
        unit_cells = top[first][1]
        findings.append(_skipped(source, "units", [top[first][0]]))
        first += 1

    columns, lines, widths = _collect(chain(top[first:], rows), len(headings), source)
    filled = [column.filled for column in columns]
    named = max((index + 1 for index, heading in enumerate(headings) if heading), default=len(columns))
    # A column past the headings that most rows fill merely lacks a name; one that few fill holds spilt cells.
    while named < len(columns) and filled[named].sum() > max(1, len(lines) / 2):
        named += 1
    shifted = np.any([np.zeros(len(lines), bool), *filled[named:]], axis=0)
    kept = [index for index in range(len(columns)) if filled[index].any() or any(headings[index : index + 1])]
    names = _distinct_names(headings, kept)
    units = tuple(
        (name, unit_cells[index].strip("[]() "))
        for name, index in zip(names, kept, strict=True)
        if any(unit_cells[index : index + 1])
    )
    header_at = top[at][0] if at is not None else 0
    sheet = Sheet(file, tab, names, tuple(columns[index] for index in kept), lines, shifted, header_at, units)

    keep = _data_rows(sheet, [filled[index] for index in kept], findings)
    short = keep & (widths < named)
    if headings and short.any():
        shifted |= _lost_a_cell(sheet, short, keep & ~short)
        short &= ~shifted
    if headings and 0 < short.sum() <= 0.5 * keep.sum():
        message = f"{source}, {name_lines(lines[short])}: fewer cells than headings. The last ones were taken as empty."
        findings.append(Finding("short-row", message, file=source, rows=tuple(lines[short].tolist())))
    sheet = sheet if keep.all() else sheet.take(keep)
    sheet = replace(
        sheet,
        findings=tuple(findings),
        hidden=grid.hidden,
        titles=tuple(tuple(filter(None, cells)) for _, cells in top[: len(titles)]),
        origins=merged_origins(sheet.lines, grid.merges, dict(zip(kept, names, strict=True))),
    )
    if sheet.origins:
        merged = name_values(list(sheet.origins))
        sheet = sheet.remarked("assumption", f"a merged cell under {merged} was read in each of its rows")
    for remark in grid.remarks:
        sheet = sheet.remarked(*remark)
    return fill_dittos(sheet)


def _lost_a_cell(sheet: Sheet, short: np.ndarray, full: np.ndarray) -> np.ndarray:
    """Short rows with a word that full rows have only in the next column: a cell is missing before their end."""
    moved = np.zeros(len(sheet), bool)
    for own, following in pairwise(sheet.columns):
        words = set(following.take(full).values) - set(own.take(full).values)
        strays = {text for text in words.intersection(own.take(short).values) if text and not is_number(text)}
        moved |= short & own.map(strays.__contains__, bool)
    return moved


def _top_rows(rows: Iterator[Row], source: str, through_line: int) -> list[Row]:
    top: list[Row] = []
    for line, raw in rows:
        cells = [clean(cell) for cell in raw]
        while len(cells) > limits.MAX_COLUMNS and not cells[-1]:
            cells.pop()
        limits.check_size(source, line, len(cells))
        if not all(_DECORATION.fullmatch(cell) for cell in cells):
            top.append((line, cells))
        if len(top) >= _ROWS_SEARCHED and line > through_line:
            break
    return top


def _is_value(cell: str) -> bool:
    return any(letter.isdigit() for letter in cell) and (is_number(cell.strip(CENSORING_MARKS)) or is_date(cell))


def _filled(cells: Sequence[str]) -> int:
    return sum(not is_missing(cell) for cell in cells)


def _is_remark(cells: Sequence[str]) -> bool:
    first = next((cell for cell in cells if cell), "")
    return first.startswith("# ") or first.endswith(":")


def _first_data_row(top: Sequence[Row]) -> int | None:
    """The first row that has a number or a date and is about as full as the rows at the bottom."""
    usual = median_low([_filled(cells) for _, cells in top[len(top) // 2 :]] or [0])
    for index, (_, cells) in enumerate(top):
        if not _is_remark(cells) and _filled(cells) > 0.5 * usual and any(map(_is_value, cells)):
            return index
    return None


def _find_header(top: Sequence[Row]) -> int | None:
    data = _first_data_row(top)
    widest = max((_filled(cells) for _, cells in top[data or 0 :]), default=0)
    best, best_score = None, (0, 0, 0)
    for index, (_, cells) in enumerate(top):
        known, filled = len({cell for cell in cells if is_known(cell)}), _filled(cells)
        values = sum(map(_is_value, cells))
        above_data = data is None or index < data
        if above_data and (filled < 0.5 * widest or _is_remark(cells)) and known < 2:
            continue
        if not above_data and (known < 2 or (values and index > (data or 0)) or 2 * values >= filled):
            continue
        # Below a full row of words and the row after it, only plain headings can still be the header.
        if best is not None and best_score[1] >= max(3, widest) and index > best + 1 and known < 0.75 * best_score[1]:
            continue
        # In a single column the heading is the last line of text; in a table, the first of the fullest.
        # A few known words may be data, unless the row is the fullest yet, or as full and right above the numbers.
        telling = known if 2 * known > filled or filled + (index + 1 == data) > best_score[1] else 0
        score = (telling, filled, index if widest == 1 and data is not None else -index)
        if best is None or score > best_score:
            best, best_score = index, score
    return best


def _given_header(top: Sequence[Row], header_line: int, source: str) -> int | None:
    at = next((index for index, (line, _) in enumerate(top) if line == header_line), None)
    if header_line and top and at is None:
        raise InputError(f"{source}: row {header_line} is empty, so it cannot hold the headings.")
    return at


def _is_units_row(cells: Sequence[str], below: Sequence[str]) -> bool:
    pairs = [(cell, under) for cell, under in zip_longest(cells, below, fillvalue="") if cell]
    return (
        not any(map(_is_value, cells))
        and any(_is_value(under) for _, under in pairs)
        and all(
            re.fullmatch(r"\[.*\]|\(.*\)|units?|[-–%]", fold(cell)) or UNIT.fullmatch(fold(cell)) for cell, _ in pairs
        )
    )


def _collect(rows: Iterator[Row], width: int, source: str) -> tuple[list[Cells], np.ndarray, np.ndarray]:
    """The columns, and each row's line and number of cells."""
    numbers = [numbering() for _ in range(width)]
    codes: list[list[np.ndarray]] = [[] for _ in range(width)]
    lines, widths = array("q"), array("q")
    while chunk := list(islice(rows, _CHUNK)):
        before = len(lines)
        lines.extend(line for line, _ in chunk)
        widths.extend(len(cells) for _, cells in chunk)
        limits.check_size(source, len(lines), max(len(codes), *widths[before:]))
        texts = list(zip_longest(*(cells for _, cells in chunk), fillvalue=""))
        while len(codes) < len(texts):
            numbers.append(numbering())
            codes.append([np.full(before, numbers[-1][""], np.int32)] if before else [])
        for index, number in enumerate(numbers):
            cells = texts[index] if index < len(texts) else [""] * len(chunk)
            codes[index].append(np.fromiter(map(number.__getitem__, cells), np.int32, len(chunk)))
    columns = []
    for pieces, number in zip(codes, numbers, strict=True):
        values = list(number)
        number.clear()
        columns.append(Cells(np.concatenate([np.empty(0, np.int32), *pieces]), values).cleaned())
    return columns, np.array(lines, np.int64), np.array(widths, np.int64)


def _distinct_names(headings: Sequence[str], kept: Sequence[int]) -> tuple[str, ...]:
    names: list[str] = []
    for index in kept:
        base = name = " ".join("".join(headings[index : index + 1]).split()) or f"Column {index + 1}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{base} #{copy}"
        names.append(name)
    return tuple(names)


def _data_rows(sheet: Sheet, filled: Sequence[np.ndarray], findings: list[Finding]) -> np.ndarray:
    """Which rows hold data. Only rows whose first filled cell looks the part are examined one by one."""
    keep, suspect = np.zeros(len(sheet), bool), np.zeros(len(sheet), bool)
    for heading, column, has_text in zip(sheet.header, sheet.columns, filled, strict=True):
        leading = has_text & ~keep
        odd = [
            code
            for code in np.flatnonzero(np.bincount(column.codes[leading])).tolist()
            if _is_odd(column.values[code], heading)
        ]
        suspect |= leading & np.isin(column.codes, odd)
        keep |= has_text
    skipped: dict[str, list[int]] = {}
    odd_rows = {index: _other_than_data(sheet.row(index), sheet.header) for index in np.flatnonzero(suspect).tolist()}
    # SAP's * opens a total, which leaves the texts empty. Minitab's stands for a missing number in a full row.
    usual = [has_text for has_text in filled if has_text[keep & ~suspect].all()] if odd_rows else []
    for index in [index for index in odd_rows if _opens_with_star(sheet.row(index))]:
        if all(has_text[index] for has_text in usual):
            del odd_rows[index]
    totals = [index for index, what in odd_rows.items() if what == "totals"]
    # Totals close a table or its sections, so a single one in the middle is something named "Total".
    if len(totals) == 1 and keep[totals[0] + 1 :].sum() > _FOOTER_ROWS:
        del odd_rows[totals[0]]
    last = np.flatnonzero(keep)[-1:].tolist()
    odd_rows |= {index: "totals" for index in last if not totals and _adds_up(sheet, index)}
    for index, what in odd_rows.items():
        if what is not None:
            keep[index] = False
            skipped.setdefault(what, []).append(int(sheet.lines[index]))
    findings.extend(_skipped(sheet.source, what, lines) for what, lines in skipped.items() if what)
    return keep


def _opens_with_star(cells: Sequence[str]) -> bool:
    first, *others = [cell for cell in cells if cell]
    return first == "*" and bool(others) and is_number(cells[cells.index(first) + 1])


def _adds_up(sheet: Sheet, index: int) -> bool:
    """Whether a row like "Total cost of spares" has the sum of a column, unlike a part named "Total flow meter"."""
    if not any(re.search(r"\b(total|sum)", fold(cell)) for cell in sheet.row(index)):
        return False
    for column in (column for column in sheet.columns if is_number(column[index])):
        values = np.array([number_readings(text)[:2] for text in column.values])[column.codes]
        if np.isclose(np.nansum(values[:index], axis=0), values[index]).any() and index > 1 and values[index].all():
            return True
    return False


def _is_odd(cell: str, heading: str) -> bool:
    if cell[0].isdigit():
        return False
    return cell == heading or cell.startswith("# ") or bool(_DECORATION.fullmatch(cell) or _TOTAL.fullmatch(fold(cell)))


def _other_than_data(cells: Sequence[str], header: Sequence[str]) -> str | None:
    first, *others = [cell for cell in cells if cell]
    if all(_DECORATION.fullmatch(cell) for cell in cells):
        return ""
    if _TOTAL.fullmatch(fold(first)) and all(
        is_number(cell) or is_missing(cell) or cell == NO_SAVED_VALUE for cell in others
    ):
        return "totals"
    if first.startswith("# ") and not others:
        return "comments"
    if all(cell == heading for cell, heading in zip(cells, header, strict=True) if cell) and (
        others or len(cells) == 1
    ):
        return "repeated headings"
    return None


def _skipped(source: str, what: str, lines: Sequence[int]) -> Finding:
    return Finding(
        "skipped", f"{source}, {name_lines(lines)}: skipped as {what}.", "note", file=source, rows=tuple(lines)
    )
