"""Any file, or pasted text, to sheets of text cells."""

import gzip
import io
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.domain.records import Finding
from ramtool.importing import limits
from ramtool.importing.decoding import STRAY_BYTES, find_encoding
from ramtool.importing.delimited import SEPARATORS, Row, find_separator, split_rows
from ramtool.importing.layout import build_sheet
from ramtool.importing.sheet import AUTOMATIC, ReadOptions, Sheet
from ramtool.importing.workbook import is_workbook, workbook_sheets

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
FILE_FILTER = f"Tables ({' '.join('*' + suffix for suffix in SUFFIXES)});;All files (*)"
_LINES_SAMPLED = 200


def read_sheets(path: str | Path, options: ReadOptions = AUTOMATIC) -> list[Sheet]:
    """The one sheet of a text file, or each sheet of a workbook that holds anything. Never an empty list."""
    path = Path(path)
    data = _contents(path)
    if is_workbook(data):
        tabs = workbook_sheets(data, path.name)
        sheets = [build_sheet(path.name, tab, rows, options.header_line) for tab, rows in tabs]
    else:
        sheets = [_text_sheet(data, path.name, options)]
    if not any(sheet.header for sheet in sheets):
        raise InputError(f"{path.name} is empty.")
    return [sheet for sheet in sheets if sheet.header]


def read_text(text: str, options: ReadOptions = AUTOMATIC, name: str = "Pasted text") -> Sheet:
    """Text from the clipboard. `ReadOptions(header_line=0)` says that it has no headings."""
    sheet = _split(io.StringIO(text, newline=None), name, options)
    if not sheet.header:
        raise InputError(f"{name} is empty.")
    return sheet


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            start = file.peek(4)[:4]
            limit = limits.MAX_WORKBOOK_BYTES if is_workbook(start) else limits.MAX_TEXT_BYTES
            if path.stat().st_size <= limit:
                stream = gzip.GzipFile(fileobj=file) if start.startswith(b"\x1f\x8b") else file
                if len(data := stream.read(limit + 1)) <= limit:
                    return data
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path.name} is a damaged gzip file: {error}.") from error
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error
    raise InputError(
        f"{path.name} is larger than the limit of {limit // 10**6} MB. Split it, and import the pieces in turn."
    )


def _text_sheet(data: bytes, file: str, options: ReadOptions) -> Sheet:
    encoding, remark = find_encoding(data, file, options.encoding)
    if data.count(b"\n") > 1.05 * limits.MAX_ROWS + 100:
        raise InputError(
            f"{file} has more than the limit of {limits.MAX_ROWS:,} rows. Split it, and import the pieces in turn."
        )
    codec = "utf-8-sig" if encoding == "utf-8" else encoding
    sheet = _split(io.TextIOWrapper(io.BytesIO(data), codec, STRAY_BYTES), file, options)
    return _remarked(replace(sheet, encoding=encoding), "encoding", remark)


def _split(lines: Iterator[str], file: str, options: ReadOptions) -> Sheet:
    start = list(islice(lines, _LINES_SAMPLED))
    if "".join(start[:3]).lstrip()[:20].lower().startswith(("<?xml", "<html", "<!doctype", "<table", "mime-version")):
        raise InputError(f"{file} is a web page or XML. Open it in a spreadsheet and save it as XLSX or CSV.")
    separator, remark = SEPARATORS.get(options.separator, options.separator), ""
    if not separator:
        separator, remark = find_separator([line[:20_000] for line in start])
    elif len(separator) > 1 or separator in '"\r':
        raise InputError(f"The separator must be one character, or one of {', '.join(SEPARATORS)}.")
    rows: Iterator[Row] = split_rows(chain(start, lines), separator)
    sheet = build_sheet(file, "", rows, options.header_line)
    return _remarked(replace(sheet, separator=separator), "separator", remark)


def _remarked(sheet: Sheet, code: str, remark: str) -> Sheet:
    if not remark:
        return sheet
    return replace(sheet, findings=(Finding(code, f"{sheet.file}: {remark}", file=sheet.file), *sheet.findings))
