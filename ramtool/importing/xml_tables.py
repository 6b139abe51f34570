"""XML: Excel's XML Spreadsheet 2003, or any list of like elements."""

import re
from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ramtool.core.errors import InputError
from ramtool.importing import limits
from ramtool.importing.grid import NO_SAVED_VALUE, Merge, RawSheet, Row, uncalculated_remark
from ramtool.importing.json_records import number_text


def parse_xml(text: str | bytes, file: str) -> Element:
    """The tree, with names that have lost their prefixes. Entities are refused, so nothing expands or is fetched."""
    parser, builder, depth = expat.ParserCreate(), TreeBuilder(), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > limits.MAX_NESTING:
            raise limits.too_deep(file)
        own = {
            key.rpartition(":")[2]: value for key, value in attributes.items() if not key.startswith(("xmlns", "xsi:"))
        }
        builder.start(name.rpartition(":")[2], own)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(":")[2])

    def refuse(*_: object) -> None:
        raise InputError(f"{file} declares XML entities or defaults, which are not read. Save it as XLSX or CSV.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(text.lstrip(), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"{file} is damaged XML: {error}.") from error
    return builder.close()


def spreadsheet_grids(book: Element, file: str) -> list[RawSheet]:
    grids, cells = [], 0
    for number, sheet in enumerate(book.iter("Worksheet"), 1):
        grids.append(grid := _grid(sheet, sheet.get("Name") or f"Sheet {number}", file))
        if (cells := cells + sum(len(row) for _, row in grid.rows)) > limits.MAX_CELLS:
            raise InputError(f"{file} has more than the limit of {limits.MAX_CELLS:,} cells.")
    return grids


def _grid(sheet: Element, tab: str, file: str) -> RawSheet:
    rows: list[Row] = []
    merges: list[Merge] = []
    # Column → the last line that a merged cell above reaches.
    covered: dict[int, int] = {}
    line = uncalculated = 0
    for row in sheet.iterfind("Table/Row"):
        line, cells = max(line + 1, _count(row, "Index", file)), list[str]()
        for cell in row.iterfind("Cell"):
            column = max(len(cells), _count(cell, "Index", file) - 1)
            while "Index" not in cell.attrib and covered.get(column, 0) >= line:
                column += 1
            across, down = _count(cell, "MergeAcross", file), _count(cell, "MergeDown", file)
            limits.check_size(file, line, column + across + 1)
            cells += [""] * (column - len(cells)) + [text := _cell_text(cell)] + [""] * across
            uncalculated += text == NO_SAVED_VALUE
            if down:
                merges.append(Merge(line, line + down, column))
                covered |= dict.fromkeys(range(column, column + across + 1), line + down)
        rows.append((line, cells))
        line += _count(row, "Span", file)
    # Empty cells at the end of a row are not written.
    width = max((len(cells) for _, cells in rows), default=0)
    limits.check_size(file, len(rows), width)
    for _, cells in rows:
        cells += [""] * (width - len(cells))
    hidden = "Hidden" in sheet.findtext("WorksheetOptions/Visible", "")
    return RawSheet(tab, rows, merges, hidden, [uncalculated_remark(uncalculated)] if uncalculated else [])


def _count(element: Element, attribute: str, file: str) -> int:
    if not re.fullmatch(r"\d{1,9}", text := element.get(attribute, "0").strip(), re.ASCII):
        raise InputError(f"{file} is damaged XML: the {attribute} of a {element.tag} is '{text[:20]}'.")
    return int(text)


def _cell_text(cell: Element) -> str:
    data = cell.find("Data")
    text, kind = ("", "") if data is None else ("".join(data.itertext()), data.get("Type"))
    if not text:
        return NO_SAVED_VALUE if cell.get("Formula") and kind != "String" else ""
    if kind == "DateTime":
        day, _, clock = text.strip().partition("T")
        return clock[:8] if day == "1899-12-31" else f"{day} {clock[:8]}".removesuffix(" 00:00:00")
    if kind == "Boolean":
        return {"1": "TRUE", "0": "FALSE"}.get(text, text)
    return number_text(text) if kind == "Number" else text


def as_records(element: Element) -> Any:
    """The element as JSON would have it: children that share a name make a list."""
    text = (element.text or "").strip()
    if not len(element) and (text or not element.attrib):
        return text
    record: dict[str, Any] = dict(element.attrib) | ({"text": text} if text else {})
    repeats = Counter(child.tag for child in element)
    for child in element:
        if repeats[child.tag] > 1 or len(child) > 1:
            if not isinstance(record.get(child.tag), list):
                record[child.tag] = []
            record[child.tag].append(as_records(child))
        else:
            record[child.tag] = as_records(child)
    return record
