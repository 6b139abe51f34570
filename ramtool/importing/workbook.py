"""The sheets of an XLSX, XLS or ODS workbook as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import Any
from xml.parsers import expat

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.importing import limits
from ramtool.importing.grid import NO_SAVED_VALUE, Merge, RawSheet, Row, uncalculated_remark
from ramtool.importing.sheet import StoredNumber
from ramtool.importing.xml_tables import parse_xml

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]{0,60}? t="e"[^>]{0,60}>(?:<f[^<]*(?:</f>)?)?<v>([^<]{1,30})<')
_FORMULA_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"([^>]{0,120})>\s*<f(?:[^<>]*/>|[^<>]*>[^<]*</f>)\s*(?:<v>([^<]*)</v>|<v ?/>)?\s*</c>'
)
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]{0,200}? hidden="(?:1|true)"[^>]{0,200}(?<!/)>')
_BLOCK = 1 << 22


@dataclass(eq=False)
class _Unread:
    """What the reader does not give of a sheet."""

    # Line → column → an error such as #REF!, or NO_SAVED_VALUE. The reader gives these cells as empty or as 0.
    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)

    @property
    def remarks(self) -> list[tuple[str, str, str]]:
        uncalculated = sum(text == NO_SAVED_VALUE for row in self.cells.values() for text in row.values())
        remarks = [uncalculated_remark(uncalculated)] if uncalculated else []
        if self.hidden_lines:
            rows = pluralise(
                len(self.hidden_lines), "row that is hidden or filtered was", "rows that are hidden or filtered were"
            )
            remarks.append(("hidden-rows", f"{rows} read like the others. Delete any that should not count", "warning"))
        return remarks


def is_workbook(start: bytes) -> bool:
    """By content: many systems export text under the name .xls."""
    return start.startswith((_ZIP, _OLE))


def workbook_grids(data: bytes, file: str) -> Iterator[RawSheet]:
    import python_calamine as calamine

    try:
        unread: dict[str, _Unread] = {}
        spans: dict[str, list[Merge]] = {}
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _check_unpacked_size(archive, file)
                parts, recalculates = _sheet_parts(archive, file)
                for name, part in parts.items():
                    with archive.open(part) as xml:
                        _check_extent(xml.read(4096), file)
                    unread[name] = _scan(archive, part, recalculates)
                if "content.xml" in archive.namelist():
                    spans = _ods_merges(archive, file)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for entry in book.sheets_metadata:
            if entry.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet, own = book.get_sheet_by_name(entry.name), unread.get(entry.name, _Unread())
            if (start := sheet.start) is None:
                continue
            ranges = sheet.merged_cell_ranges or ()
            merges = [Merge(top + 1, bottom + 1, left) for (top, left), (bottom, _) in ranges if bottom > top]
            # Rows come from the sheet's first, but columns only from the first that is used.
            merges = [each._replace(column=each.column - start[1]) for each in spans.get(entry.name, merges)]
            hidden = entry.visible != calamine.SheetVisibleEnum.Visible
            yield RawSheet(entry.name, _rows(sheet, own.cells, start[1]), merges, hidden, own.remarks)
    except (InputError, KeyboardInterrupt, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # The reader's panics on damaged files do not derive from Exception.
        raise InputError(
            f"{file} cannot be read as a workbook: it is damaged, has a password or is another kind of file ({error})."
        ) from error


def _check_unpacked_size(archive: zipfile.ZipFile, file: str) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_WORKBOOK_BYTES:
        raise InputError(
            f"{file} unpacks to more than the limit of {limits.MAX_UNPACKED_WORKBOOK_BYTES // 10**6} MB. "
            "Save it as CSV, or split it."
        )


def _sheet_parts(archive: zipfile.ZipFile, file: str) -> tuple[dict[str, str], bool]:
    """Each sheet of an XLSX file → its XML file in the archive; and whether it asks to be calculated when opened."""
    names, book, links = set(archive.namelist()), "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {book, links} <= names:
        return {}, False
    targets = {link.get("Id"): link.get("Target", "") for link in parse_xml(archive.read(links), file)}
    index = parse_xml(archive.read(book), file)
    parts = {
        sheet.get("name", ""): "xl/" + targets.get(sheet.get("id"), "").removeprefix("/").removeprefix("xl/")
        for sheet in index.iter("sheet")
    }
    recalculates = any(each.get("fullCalcOnLoad") in ("1", "true") for each in index.iter("calcPr"))
    return {name: part for name, part in parts.items() if part in names}, recalculates


def _scan(archive: zipfile.ZipFile, part: str, recalculates: bool) -> _Unread:
    """A program that writes formulas and cannot calculate them saves no value, or 0 for every one."""
    unread, zeros = _Unread(), list[tuple[bytes, bytes]]()

    def mark(letters: bytes, line: bytes, text: str) -> None:
        unread.cells.setdefault(int(line), {})[_column_number(letters)] = text

    with archive.open(part) as sheet:
        text = b""
        while block := sheet.read(_BLOCK):
            text = text[-10_000:] + block
            for letters, line, error in _ERROR_CELL.findall(text) if b' t="e"' in text else ():
                mark(letters, line, error.decode(errors="replace"))
            for letters, line, attributes, value in _FORMULA_CELL.findall(text) if b"<f" in text else ():
                if not value and b't="str"' not in attributes:
                    mark(letters, line, NO_SAVED_VALUE)
                elif recalculates := recalculates and value == b"0":
                    zeros.append((letters, line))
            unread.hidden_lines.update(map(int, _HIDDEN_ROW.findall(text)) if b' hidden="' in text else ())
    for letters, line in zeros if recalculates else ():
        mark(letters, line, NO_SAVED_VALUE)
    return unread


def _ods_merges(archive: zipfile.ZipFile, file: str) -> dict[str, list[Merge]]:
    """The reader does not give these for ODS. A filled cell that is repeated past the limits is refused on the way."""
    merges: dict[str, list[Merge]] = {}
    tab, line, last_line, column = "", 0, 0, 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal tab, line, last_line, column
        if name in ("table:table-cell", "table:covered-table-cell"):
            if (down := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                merges.setdefault(tab, []).append(Merge(line, line + down - 1, column))
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                limits.check_size(file, last_line, column)
        elif name == "table:table-row":
            line, column = last_line + 1, 0
            last_line += int(attributes.get("table:number-rows-repeated", 1))
        elif name == "table:table":
            tab, last_line = attributes.get("table:name", ""), 0

    def refuse(*_: object) -> None:
        raise InputError(f"{file} declares XML entities, which are not read. Save it as XLSX or CSV.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    return merges


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_extent(start: bytes, file: str) -> None:
    """The reader holds the whole rectangle up to the last cell, however empty."""
    extent = re.search(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,8})"', start)
    if not extent:
        return
    if _column_number(extent[1]) * int(extent[2]) > limits.MAX_CELLS:
        raise InputError(
            f"{file} has a sheet that reaches to cell {(extent[1] + extent[2]).decode()}, past the limit of "
            f"{limits.MAX_CELLS:,} cells. Delete the unused rows and columns, or save it as CSV."
        )


def _rows(sheet: Any, unread: dict[int, dict[int, str]], skipped_columns: int) -> Iterator[Row]:
    for line, cells in enumerate(sheet.iter_rows(), 1):
        texts = [cell if type(cell) is str else _text(cell) for cell in cells]
        if line in unread:
            for column, text in unread[line].items():
                if 0 < column - skipped_columns <= len(texts):
                    texts[column - skipped_columns - 1] = text
            # Formulas that were filled down below the data make no rows.
            if set(texts) <= {"", NO_SAVED_VALUE}:
                texts = [""] * len(texts)
        yield line, texts


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else StoredNumber(cell)
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(cell, time):
        return cell.isoformat("seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
