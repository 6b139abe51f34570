"""The sheets of an XLSX, XLS or ODS workbook as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from ramtool.core.errors import InputError
from ramtool.importing import limits
from ramtool.importing.delimited import Row
from ramtool.importing.sheet import StoredNumber

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(start: bytes) -> bool:
    """By content: many systems export text under the name .xls."""
    return start.startswith((_ZIP, _OLE))


def workbook_sheets(data: bytes, file: str) -> Iterator[tuple[str, Iterator[Row]]]:
    """Each worksheet's name and rows."""
    import python_calamine as calamine

    try:
        if data.startswith(_ZIP):
            _check_unpacked_size(data, file)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for entry in book.sheets_metadata:
            if entry.typ == calamine.SheetTypeEnum.WorkSheet:
                yield entry.name, _rows(book.get_sheet_by_name(entry.name))
    except (InputError, KeyboardInterrupt, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # The reader's panics on damaged files do not derive from Exception.
        raise InputError(
            f"{file} cannot be read as a workbook: it is damaged, has a password or is another kind of file ({error})."
        ) from error


def _check_unpacked_size(data: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{file} unpacks to more than the limit of {limits.MAX_UNPACKED_WORKBOOK_BYTES // 10**6} MB. "
                "Save it as CSV, or split it."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    _check_extent(sheet.read(4096), file)


def _check_extent(start: bytes, file: str) -> None:
    """The reader holds the whole rectangle up to the last cell, however empty."""
    extent = re.search(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,8})"', start)
    if not extent:
        return
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(extent[1])))
    if width * int(extent[2]) > limits.MAX_CELLS:
        raise InputError(
            f"{file} has a sheet that reaches to cell {(extent[1] + extent[2]).decode()}, past the limit of "
            f"{limits.MAX_CELLS:,} cells. Delete the unused rows and columns, or save it as CSV."
        )


def _rows(sheet: Any) -> Iterator[Row]:
    if sheet.start is not None:
        for number, cells in enumerate(sheet.iter_rows(), 1):
            yield number, [cell if type(cell) is str else _text(cell) for cell in cells]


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
