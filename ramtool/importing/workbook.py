"""The sheets of an XLSX, XLS or ODS workbook as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree

from ramtool.core.errors import InputError
from ramtool.importing import limits
from ramtool.importing.delimited import Row
from ramtool.importing.sheet import StoredNumber

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]{0,60}? t="e"[^>]{0,60}>(?:<f[^<]*(?:</f>)?)?<v>([^<]{1,30})<')
_BLOCK = 1 << 22

# Line → column → text.
Errors = dict[int, dict[int, str]]


def is_workbook(start: bytes) -> bool:
    """By content: many systems export text under the name .xls."""
    return start.startswith((_ZIP, _OLE))


def workbook_sheets(data: bytes, file: str) -> Iterator[tuple[str, Iterator[Row]]]:
    """Each worksheet's name and rows."""
    import python_calamine as calamine

    try:
        errors: dict[str, Errors] = {}
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _check_unpacked_size(archive, file)
                for name, part in _sheet_parts(archive).items():
                    with archive.open(part) as sheet:
                        _check_extent(sheet.read(4096), file)
                    errors[name] = _formula_errors(archive, part)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for entry in book.sheets_metadata:
            if entry.typ == calamine.SheetTypeEnum.WorkSheet:
                yield entry.name, _rows(book.get_sheet_by_name(entry.name), errors.get(entry.name, {}))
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


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet of an XLSX file → its XML file in the archive."""
    names, book, links = set(archive.namelist()), "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {book, links} <= names:
        return {}
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(archive.read(links))}
    parts = {
        sheet.get("name", ""): "xl/" + targets.get(link, "").removeprefix("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }
    return {name: part for name, part in parts.items() if part in names}


def _formula_errors(archive: zipfile.ZipFile, part: str) -> Errors:
    """The cells like #REF!, which the reader gives as empty, so that a default would silently take their place."""
    errors: Errors = {}
    with archive.open(part) as sheet:
        text = b""
        while block := sheet.read(_BLOCK):
            text = text[-10_000:] + block
            for letters, line, error in _ERROR_CELL.findall(text) if b' t="e"' in text else ():
                errors.setdefault(int(line), {})[_column_number(letters)] = error.decode(errors="replace")
    return errors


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


def _rows(sheet: Any, errors: Errors) -> Iterator[Row]:
    if sheet.start is None:
        return
    # Rows come from the sheet's first, but columns only from the first that is used.
    skipped_columns = sheet.start[1]
    for line, cells in enumerate(sheet.iter_rows(), 1):
        texts = [cell if type(cell) is str else _text(cell) for cell in cells]
        for column, error in errors.get(line, {}).items():
            if 0 < column - skipped_columns <= len(texts):
                texts[column - skipped_columns - 1] = error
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
