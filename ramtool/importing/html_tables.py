"""The tables of a web page or a web archive (MHTML), which many systems export under the name .xls."""

import email
import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.importing import limits
from ramtool.importing.decoding import decode_markup
from ramtool.importing.grid import Merge, RawSheet
from ramtool.importing.headings import is_known

_BLOCK = 500_000
_UNSEEN = ("script", "style", "title", "xml")
_BREAKS = ("br", "p", "div", "li")
_WHITE_SPACE = re.compile(r"[ \t\r\n]+")


@dataclass(eq=False)
class _Table:
    rows: list[list[str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    # Column → the last line that a cell above reaches.
    covered: dict[int, int] = field(default_factory=dict)
    in_row: bool = False
    # The open cell: its column and the pieces of its text.
    cell: tuple[int, list[str]] | None = None

    def close_cell(self) -> None:
        if self.cell:
            column, pieces = self.cell
            self.rows[-1][column] = "\n".join(filter(None, map(str.strip, "".join(pieces).split("\n"))))
        self.cell = None

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    @property
    def headings(self) -> list[str] | None:
        return next((row for row in self.rows[:5] if 2 * sum(map(is_known, row)) >= max(3, len(row))), None)


class _TableParser(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file, self.cells, self.unseen = file, 0, ""
        self.tables: list[_Table] = []
        self.open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self.unseen = tag
        elif tag == "table":
            self.unseen = ""
            self.open.append(_Table())
            if len(self.open) > limits.MAX_NESTING:
                raise limits.too_deep(self.file)
        elif not self.open:
            return
        elif tag == "tr":
            self._start_row(self.open[-1])
        elif tag in ("td", "th"):
            self._start_cell(self.open[-1], dict(attrs))
        elif tag in _BREAKS and (cell := self.open[-1].cell):
            cell[1].append("\n")

    def _start_row(self, table: _Table) -> None:
        table.close_cell()
        table.rows.append([])
        table.in_row = True
        limits.check_size(self.file, len(table.rows), 1)

    def _start_cell(self, table: _Table, attributes: dict[str, str | None]) -> None:
        table.close_cell()
        if not table.in_row:
            self._start_row(table)
        row, line, before = table.rows[-1], len(table.rows), len(table.rows[-1])
        while table.covered.get(len(row), 0) >= line:
            row.append("")
        column, across, down = len(row), _span(attributes.get("colspan")), _span(attributes.get("rowspan"))
        limits.check_size(self.file, line, column + across)
        row.extend([""] * across)
        self.cells += len(row) - before
        if self.cells > limits.MAX_CELLS:
            raise InputError(f"{self.file} has more than the limit of {limits.MAX_CELLS:,} cells.")
        if down > 1:
            table.merges.append(Merge(line, line + down - 1, column))
            table.covered |= dict.fromkeys(range(column, column + across), line + down - 1)
        table.cell = column, []

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = ""
        elif self.open and tag in ("td", "th", "tr"):
            self.open[-1].close_cell()
            self.open[-1].in_row &= tag != "tr"
        elif self.open and tag == "table":
            self.close_table()

    def close_table(self) -> None:
        table = self.open.pop()
        table.close_cell()
        # A table of one line inside a cell only lays out that cell's text.
        if self.open and (outer := self.open[-1].cell) and len(table.rows) == 1:
            outer[1].append(" ".join(table.rows[0]))
        elif any(map(any, table.rows)):
            self.tables.append(table)

    def handle_data(self, data: str) -> None:
        if self.open and not self.unseen and (cell := self.open[-1].cell):
            cell[1].append(_WHITE_SPACE.sub(" ", data))


def _span(text: str | None) -> int:
    digits = re.match(r"\s*(\d{1,9})", text or "", re.ASCII)
    return max(1, int(digits[1])) if digits else 1


def html_grids(text: str, file: str, tab: str = "") -> list[RawSheet]:
    """One for each table. Pages of one list are joined, and tables that only hold a title are skipped."""
    parser = _TableParser(file)
    try:
        for start in range(0, len(text), _BLOCK):
            parser.feed(text[start : start + _BLOCK])
            if len(parser.rawdata) > limits.MAX_TAG_LENGTH:
                raise InputError(f"{file} has a tag longer than the limit of {limits.MAX_TAG_LENGTH:,} characters.")
    except (AssertionError, ValueError) as error:
        raise InputError(f"{file} is a damaged web page: {str(error)[:80]}.") from error
    remarks = []
    if parser.open:
        remarks.append(("cut-short", "the file ends inside a table, so its last rows may be missing", "warning"))
    while parser.open:
        parser.close_table()
    tables = _joined(parser.tables)
    lists = [table for table in tables if len(table.rows) > 1 and table.width > 1] or tables
    if skipped := len(tables) - len(lists):
        remarks.append(("skipped", f"{pluralise(skipped, 'table')} of one row or column skipped as titles", "note"))
    names = [tab] if len(lists) == 1 else [f"{tab} Table {number + 1}".strip() for number in range(len(lists))]
    return [
        RawSheet(name, enumerate(table.rows, 1), table.merges, remarks=remarks)
        for name, table in zip(names, lists, strict=True)
    ]


def _joined(tables: list[_Table]) -> list[_Table]:
    """A table goes on the last of its width, unless it has other headings."""
    joined: list[_Table] = []
    last: dict[int, _Table] = {}
    for table in tables:
        earlier = last.get(width := table.width)
        if earlier and (table.headings is None or table.headings == earlier.headings):
            lines, end = len(earlier.rows), len(table.rows)
            earlier.merges += [Merge(first + lines, min(to, end) + lines, at) for first, to, at in table.merges]
            earlier.rows += table.rows
        else:
            table.merges = [merge._replace(last=min(merge.last, len(table.rows))) for merge in table.merges]
            joined.append(table)
            last[width] = table
    return joined


def archive_grids(data: bytes, file: str, encoding: str) -> list[RawSheet]:
    """The tables of all pages in an MHTML file, under the names that Excel's index gives them."""
    pages = list(_pages(data, file, encoding))
    listed = {}
    for entry in (entry for _, text in pages for entry in text[:_BLOCK].split("<x:ExcelWorksheet>")[1:]):
        name = re.search(r"<x:Name>([^<]{1,200})<", entry)
        source = re.search(r'WorksheetSource\s+HRef="?([^">]{1,500})', entry)
        if name and source:
            hidden = bool(re.search("<x:Visible>Sheet(?:Very)?Hidden", entry))
            listed[source[1].rpartition("/")[2]] = html.unescape(name[1]), hidden
    grids = []
    for number, (location, text) in enumerate(pages, 1):
        page = location.rpartition("/")[2]
        if listed and page not in listed:
            continue
        tab, hidden = listed.get(page, (f"Page {number}" if len(pages) > 1 else "", False))
        grids += [replace(grid, hidden=hidden) for grid in html_grids(text, file, tab)]
    return grids


def _pages(data: bytes, file: str, encoding: str) -> Iterator[tuple[str, str]]:
    if len(re.findall(rb"(?im)^content-type:\s*(?:multipart|message)/", data)) > limits.MAX_NESTING:
        raise limits.too_deep(file)
    try:
        for part in email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
            if part.get_content_type() == "text/html" and isinstance(body := part.get_payload(decode=True), bytes):
                text = decode_markup(body, file, encoding, part.get_content_charset() or "")
                yield str(part.get("Content-Location", "")), text
    except (ValueError, LookupError, RecursionError) as error:
        raise InputError(f"{file} is a damaged web archive.") from error
