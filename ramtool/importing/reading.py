"""Any file, or pasted text, to sheets of text cells."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.domain.records import Finding
from ramtool.importing import limits
from ramtool.importing.decoding import STRAY_BYTES, decode_markup, find_encoding
from ramtool.importing.delimited import SEPARATORS, find_separator, split_rows
from ramtool.importing.fixed_width import BAR, column_edges, list_rows
from ramtool.importing.grid import RawSheet, fill_dittos
from ramtool.importing.layout import build_sheet
from ramtool.importing.sheet import AUTOMATIC, ReadOptions, Sheet, name_lines, name_values
from ramtool.importing.workbook import is_workbook, workbook_grids

# In a folder, a file with one of these endings may well be something else than a table.
OCCASIONAL_SUFFIXES = (".txt", ".gz", ".htm", ".html", ".mht", ".mhtml", ".xml", ".json", ".jsonl", ".ndjson")
SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", *OCCASIONAL_SUFFIXES)
FILE_FILTER = f"Tables ({' '.join('*' + suffix for suffix in SUFFIXES)});;All files (*)"
_LINES_SAMPLED = 200
# How each kind of file begins, in the order in which they are tried.
_MARKUP = {
    "archive": r"(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}(?:mime-version: *1|content-type: *multipart/)",
    "json": r"""\[\s*(?:[{\[]|\]\s*$)|\{\s*["}]""",
    "xml": r"(?=<)(?s:.*?)<(?:\w+:)?workbook[\s>]",
    "html": r"(?=<)(?s:.*?)<(?:!doctype html|html|table|body|head|meta|style|div)[\s>]",
    "records": r"<(?:\?xml|!--|!doctype|[a-z][\w:.-]*(?:\s+[\w:]+=[^>]*)?>\s*<)",
}


def read_sheets(path: str | Path, options: ReadOptions = AUTOMATIC, *, hidden: bool = False) -> list[Sheet]:
    """The one sheet of a text file, or each sheet of a workbook that holds anything. Never an empty list.

    Sheets that the workbook hides are left out with a finding, unless they are asked for or are all that it has.
    """
    path = Path(path)
    data = _contents(path)
    if is_workbook(data):
        sheets = [build_sheet(path.name, grid, options.header_line) for grid in workbook_grids(data, path.name)]
    elif kind := _markup_kind(data):
        sheets = _markup_sheets(kind, data, path.name, options)
    else:
        sheets = [_text_sheet(data, path.name, options)]
    if not (sheets := [sheet for sheet in sheets if sheet.header]):
        raise InputError(f"{path.name} is empty.")
    shown = [sheet for sheet in sheets if not sheet.hidden]
    if not shown:
        return [replace(sheet, hidden=False) for sheet in sheets]
    if hidden or len(shown) == len(sheets):
        return sheets
    names = name_values([sheet.tab for sheet in sheets if sheet.hidden])
    return [sheet.remarked("hidden-sheet", f"the workbook's hidden {names} was not read", "warning") for sheet in shown]


def _markup_kind(data: bytes) -> str:
    """By content. The zeros of UTF-16 and the byte order marks do not count."""
    start = data[:8192].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n").decode("latin-1")
    return next((kind for kind, pattern in _MARKUP.items() if re.match(pattern, start, re.IGNORECASE)), "")


def _markup_sheets(kind: str, data: bytes, file: str, options: ReadOptions) -> list[Sheet]:
    from ramtool.importing import html_tables, json_records, xml_tables

    if len(data) > limits.MAX_MARKUP_BYTES:
        limit = f"{limits.MAX_MARKUP_BYTES // 10**6} MB for HTML, XML and JSON"
        raise InputError(f"{file} is larger than the limit of {limit}. Save it as CSV, or split it.")
    text = "" if kind == "archive" else decode_markup(data, file, options.encoding)
    if kind == "json":
        return list(map(fill_dittos, json_records.record_sheets(json_records.parse_json(text, file), file)))
    if kind == "records":
        return json_records.record_sheets(xml_tables.as_records(xml_tables.parse_xml(text, file)), file)
    if kind == "xml":
        grids = xml_tables.spreadsheet_grids(xml_tables.parse_xml(text, file), file)
    elif kind == "html":
        grids = html_tables.html_grids(text, file)
    else:
        grids = html_tables.archive_grids(data, file, options.encoding)
    if not grids:
        raise InputError(f"{file} is a web page or XML with no table. Open it in a spreadsheet and save it as XLSX.")
    if len(grids) > limits.MAX_SHEETS:
        raise InputError(f"{file} has more than the limit of {limits.MAX_SHEETS} tables.")
    return [build_sheet(file, grid, options.header_line) for grid in grids]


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
    separator, remark = SEPARATORS.get(options.separator, options.separator), ""
    if not separator:
        separator, remark = find_separator([line[:20_000] for line in start])
    elif len(separator) > 1 or separator in '"\r':
        raise InputError(f"The separator must be one character, or one of {', '.join(SEPARATORS)}.")
    edges = column_edges([line[:20_000] for line in start]) if separator == BAR else ()
    page_titles: list[int] = []
    rows = list_rows(chain(start, lines), edges, page_titles) if edges else split_rows(chain(start, lines), separator)
    sheet = build_sheet(file, RawSheet("", rows), options.header_line)
    if page_titles:
        sheet = sheet.remarked("skipped", f"{name_lines(page_titles)} skipped as the titles of pages")
    return _remarked(replace(sheet, separator=separator), "separator", remark)


def _remarked(sheet: Sheet, code: str, remark: str) -> Sheet:
    if not remark:
        return sheet
    return replace(sheet, findings=(Finding(code, f"{sheet.file}: {remark}", file=sheet.file), *sheet.findings))
