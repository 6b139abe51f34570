"""SAP's text lists, in which the places of the bars tell a column's edge from a bar in a text."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from ramtool.importing import limits
from ramtool.importing.grid import Row
from ramtool.importing.headings import match_headings

BAR = "|"
_RULE = re.compile(r"[-=+|: ]*")


def _bars(line: str) -> tuple[int, ...]:
    return tuple(match.start() for match in re.finditer(r"\|", line))


def column_edges(lines: Sequence[str]) -> tuple[int, ...]:
    """The places of the bars in the headings, if the lines below are padded to them or framed by bars; else none."""
    barred = [line.rstrip() for line in lines if line.count(BAR) > 1 and not _RULE.fullmatch(line.rstrip())]
    if len(barred) < 2 or any('|"' in line and '"|' in line and " |" not in line for line in barred):
        return ()
    places = Counter(map(_bars, barred[:20]))
    edges = max(places, key=lambda edges: len(edges) * sum(_fits(line, edges) for line in barred))
    if _fits(barred[0], edges) or edges[0] == 0:
        aligned = sum(_fits(line, edges) for line in barred)
        if aligned >= max(2, len(barred) / 2):
            return edges
    return _bars(barred[0]) if all(line[0] == line[-1] == BAR for line in barred[:2]) else ()


def _fits(line: str, edges: Sequence[int]) -> bool:
    framed = edges[0] == 0
    return (
        len(line) > edges[-1]
        and all(line[edge] == BAR for edge in edges)
        and not (framed and line[edges[-1] + 1 :].strip().endswith(BAR))
    )


def _cut(line: str, edges: Sequence[int]) -> list[str]:
    return [line[start + 1 : end] for start, end in pairwise((-1, *edges, len(line)))]


def list_rows(lines: Iterable[str], edges: Sequence[int], page_titles: list[int]) -> Iterator[Row]:
    """Each row with its first line. The lines of titles that further pages repeat are added to `page_titles`."""
    held: Row | None = None
    titles: set[str] = set()
    text_column: int | None = None
    for number, cells in _whole_rows(lines, edges):
        if len(cells) == 1:
            title = " ".join(re.sub(r"\d", "", cells[0]).split())
            if text_column is None:
                titles.add(title)
            elif title in titles and not _RULE.fullmatch(title):
                page_titles.append(number)
                continue
        elif text_column is None and len(cells) > len(edges):
            note = match_headings("events", cells).get("note")
            text_column = cells.index(note) if note else -1
        elif held and len(held[1]) == len(cells) and _only_filled(cells) == text_column and text_column is not None:
            # A long text is wrapped onto a line whose other cells are empty.
            held[1][text_column] = f"{held[1][text_column].rstrip()} {cells[text_column].strip()}"
            continue
        if held:
            yield held
        held = number, cells
    if held:
        yield held


def _only_filled(cells: Sequence[str]) -> int | None:
    filled = [place for place, cell in enumerate(cells) if cell.strip()]
    return filled[0] if len(filled) == 1 else None


def _whole_rows(lines: Iterable[str], edges: Sequence[int]) -> Iterator[Row]:
    source, ahead, number = (line.rstrip("\n") for line in lines), deque[str](), 0
    framed = edges[0] == 0
    while (line := ahead.popleft() if ahead else next(source, None)) is not None:
        number += 1
        cells, taken = line.split(BAR), 0
        if len(cells) == len(edges) + 1 and not (framed and cells[-1].strip() and len(line) <= edges[-1]):
            pass
        elif _fits(line, edges):
            cells = _cut(line, edges)
        elif len(cells) > 1 and not _RULE.fullmatch(line):
            cells, taken = _rejoined(line, source, ahead, edges) or (cells, 0)
        yield number, cells
        number += taken


def _rejoined(
    line: str, source: Iterator[str], ahead: deque[str], edges: Sequence[int]
) -> tuple[list[str], int] | None:
    """The row that a line break in a text has cut, and how many further lines it takes."""
    pieces = [line]
    for index in range(limits.MAX_LINES_IN_A_CELL):
        if index == len(ahead):
            if (following := next(source, None)) is None:
                return None
            ahead.append(following)
        piece = ahead[index]
        if _fits(piece, edges) or (piece.startswith(BAR) and piece.count(BAR) >= len(edges)):
            return None
        pieces.append(piece)
        # The break took the place of one character of the cell, of two, or of none.
        joined = [gap.join(pieces) for gap in ("\n", " \n", "")]
        cells = next((_cut(each, edges) for each in joined if _fits(each, edges)), None)
        if cells is None and joined[0].count(BAR) == len(edges) and not (edges[0] == 0 and piece.rstrip()[-1:] != BAR):
            cells = joined[0].split(BAR)
        if cells is not None:
            for _ in pieces[1:]:
                ahead.popleft()
            return cells, index + 1
        if joined[0].count(BAR) > 2 * len(edges):
            break
    return None
