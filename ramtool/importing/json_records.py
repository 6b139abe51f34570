"""JSON records as sheets: a list, JSON Lines, or lists inside an object, as web services wrap them."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ramtool.core.errors import InputError
from ramtool.importing import limits
from ramtool.importing.headings import is_known, match_headings, squash
from ramtool.importing.sheet import Cells, Sheet, StoredNumber, clean

Key = tuple[str, ...]
Record = dict[str, Any]

_ODATA_DATE = re.compile(r"/Date\((-?\d{1,13})(?:[-+]\d{4})?\)/", re.ASCII)
_GAP = re.compile(r"[\s,\x1e]*")
_IDENTIFIERS = ("number", "code", "id", "tag", "name", "value")
# Under these keys a list is the file's content, and the file's name says more about it.
_WRAPPERS = ("data", "rows", "records", "results", "items", "value", "values", "member", "d")


def number_text(text: str) -> str:
    """A number that a file holds as one: 7.0 is the name 7, and the point of 1.234 is a decimal point."""
    try:
        value = float(text)
    except ValueError:
        return text
    if not math.isfinite(value) or text.isdigit():
        return text
    return str(int(value)) if value.is_integer() and abs(value) < 1e18 else StoredNumber(value)


def parse_json(text: str, file: str) -> Any:
    """Several documents in a row, as in JSON Lines, make a list."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_all_pairs, parse_float=number_text, parse_int=str, parse_constant=str, strict=False
    )
    documents, at = [], 0
    try:
        while (gap := _GAP.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"{file} is damaged JSON: {error.msg}, line {error.lineno}, column {error.colno}.") from error
    except RecursionError:
        raise limits.too_deep(file) from None
    _check_depth(documents, file)
    return documents[0] if len(documents) == 1 else documents


def _all_pairs(pairs: list[tuple[str, Any]]) -> Record:
    """A key that is repeated keeps all its values."""
    if len(record := dict(pairs)) == len(pairs):
        return record
    seen: Counter[str] = Counter()
    record = {}
    for key, value in pairs:
        seen[key] += 1
        record[key if seen[key] == 1 else f"{key} #{seen[key]}"] = value
    return record


def _check_depth(values: list[Any], file: str) -> None:
    for _ in range(limits.MAX_NESTING + 1):
        nested = (each.values() if isinstance(each, dict) else each for each in values if isinstance(each, dict | list))
        if not (values := [value for each in nested for value in each]):
            return
    raise limits.too_deep(file)


def record_sheets(document: Any, file: str) -> list[Sheet]:
    """A sheet for each list of records. Its rows are numbered as the records are."""
    lists = list(_lists(document, ""))
    if not lists:
        raise InputError(f'{file} holds no list of records, such as [{{"date": …, "serial": …}}, …].')
    if len(lists) > limits.MAX_SHEETS:
        raise InputError(f"{file} has more than the limit of {limits.MAX_SHEETS} lists.")
    names = Counter(name for name, _ in lists)
    if len(lists) == 1 and squash(lists[0][0]) in _WRAPPERS:
        return [_sheet(file, "", lists[0][1])]
    return [
        _sheet(file, name if names[name] == 1 else f"{name} {number}".strip(), records)
        for number, (name, records) in enumerate(lists, 1)
    ]


def _lists(value: Any, name: str) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(value, list):
        if value and all(isinstance(each, list) for each in value):
            if all(isinstance(cell, dict) for each in value for cell in each):
                yield name, [record for each in value for record in each]
            else:
                yield name, _named(value[0], value[1:])
        elif len(value) == 1 and isinstance(value[0], dict):
            yield from (
                _lists(value[0], name) if not _is_record(value[0]) and any(_lists(value[0], name)) else [(name, value)]
            )
        elif any(isinstance(each, dict) for each in value):
            yield name, value
    elif isinstance(value, dict) and value:
        yield from _lists_in_object(value, name)


def _is_record(value: Record) -> bool:
    known = [key for key, each in value.items() if not isinstance(each, dict | list) and is_known(_own_name(key))]
    return len(known) > 2 or {"date", "serial"} <= match_headings("events", known).keys()


def _lists_in_object(value: Record, name: str) -> Iterator[tuple[str, list[Any]]]:
    members = list(value.values())
    rows = next((value[key] for key in _WRAPPERS if isinstance(value.get(key), list)), None)
    headings = next((value[key] for key in ("columns", "headers", "fields") if isinstance(value.get(key), list)), None)
    if headings and rows and all(isinstance(row, list) for row in rows):
        yield name, _named([each.get("name") if isinstance(each, dict) else each for each in headings], rows)
    elif _is_record(value):
        yield name, [value]
    elif all(isinstance(each, list) and _are_plain(each) and len(each) == len(members[0]) > 0 for each in members):
        yield name, _named(list(value), list(map(list, zip(*members, strict=True))))
    elif len(members) > 1 and all(isinstance(each, dict) and _are_plain(each.values()) for each in members):
        # A table by columns, or records under their numbers.
        if sum(map(is_known, value)) > sum(map(is_known, members[0])):
            index = dict.fromkeys(row for each in members for row in each)
            limits.check_size("The JSON file", len(index), len(members))
            yield name, [{key: column.get(row) for key, column in value.items()} for row in index]
        else:
            yield name, [{"(key)": key, **each} for key, each in value.items()]
    else:
        for key, each in value.items():
            yield from _lists(each, _own_name(key))


def _are_plain(values: Any) -> bool:
    return not any(isinstance(each, dict | list) for each in values)


def _named(headings: list[Any], rows: list[list[Any]]) -> list[Record]:
    names = [_text(each) for each in headings]
    names += [""] * (max(map(len, rows), default=0) - len(names))
    names = [name or f"Column {place}" for place, name in enumerate(names, 1)]
    return [_all_pairs(list(zip(names, row, strict=False))) for row in rows]


def _own_name(key: str) -> str:
    """Without a prefix such as Maximo's spi:."""
    return re.sub(r"^\w+:(?=\w)", "", key) if ":" in key else key


def _flattened(record: Any, path: Key, cells: dict[Key, str], lists: dict[Key, list[Any]]) -> None:
    for name, value in record.items() if isinstance(record, dict) else [("(value)", record)]:
        key = (*path, name)
        if isinstance(value, dict):
            _flattened(value, key, cells, lists)
        elif isinstance(value, list) and not _are_plain(value):
            lists[key] = value
        else:
            cells[key] = _text(value)


def _text(value: Any) -> str:
    if isinstance(value, str):
        if value.startswith("/Date(") and (stamp := _ODATA_DATE.fullmatch(value)):
            return (datetime(1970, 1, 1) + timedelta(milliseconds=int(stamp[1]))).isoformat(" ", "seconds")
        return value
    if isinstance(value, list) and _are_plain(value):
        return "|".join(filter(None, map(_text, value)))
    return (
        ""
        if value is None
        else str(value).upper()
        if isinstance(value, bool)
        else json.dumps(value, ensure_ascii=False)
    )


def _rows(record: Any) -> Iterator[tuple[dict[Key, str], dict[Key, str]]]:
    """A record's own cells, with those of each of its components. Its other lists stay as text in one cell."""
    cells: dict[Key, str] = {}
    lists: dict[Key, list[Any]] = {}
    _flattened(record, (), cells, lists)
    spread = next((key for key, items in lists.items() if _are_rows(key, items)), None)
    for key, items in lists.items():
        if key != spread and len(items) == 1 and isinstance(items[0], dict) and _are_plain(items[0].values()):
            _flattened(items[0], key, cells, {})
        elif key != spread:
            cells[key] = _text(items)
    for item in lists[spread] if spread else [{}]:
        inner: dict[Key, str] = {}
        deeper: dict[Key, list[Any]] = {}
        _flattened(item, spread or (), inner, deeper)
        yield cells, inner | {key: _text(items) for key, items in deeper.items()}


def _are_rows(key: Key, items: list[Any]) -> bool:
    """Whether a list in a record holds an order's parts, or a machine's events."""
    names = list(map(_own_name, items[0])) if isinstance(items[0], dict) else []
    found = match_headings("events", [*names, _own_name(key[-1]).removesuffix("s")])
    return "part" in found or {"date", "kind"} <= found.keys()


def _sheet(file: str, tab: str, records: list[Any]) -> Sheet:
    rows, lines = list[dict[Key, str]](), list[int]()
    keys: dict[Key, Any] = {}
    own_to_row: set[Key] = set()
    for number, record in enumerate(records, 1):
        for cells, inner in _rows(record):
            if any((row := cells | inner).values()):
                rows.append(row)
                lines.append(number)
            keys |= row
            own_to_row.update(inner)
            limits.check_size(file, len(rows), len(keys))
    headings = _headings(list(keys))
    columns = tuple(Cells.of(row.get(key, "") for row in rows).cleaned() for key in keys)
    sheet = Sheet(file, tab, tuple(headings.values()), columns, np.array(lines, np.int64), np.zeros(len(rows), bool))
    return replace(sheet, origins={headings[key]: np.arange(len(rows)) for key in own_to_row})


def _headings(keys: list[Key]) -> dict[Key, str]:
    """A nested key goes by its whole path, unless its last name, or that of its object, is a heading that we know."""
    headings: dict[Key, str] = {}

    def rank(key: Key) -> tuple[int, int]:
        return len(key), _IDENTIFIERS.index(key[-1].lower()) if key[-1].lower() in _IDENTIFIERS else len(_IDENTIFIERS)

    for key in sorted(keys, key=rank):
        names = [" ".join(clean(_own_name(name)).split()) for name in key]
        whole = ".".join(names) or "(no name)"
        identifies = len(key) > 1 and key[-1].lower() in _IDENTIFIERS
        short = [names[-2], names[-2].removesuffix("s")] if identifies else [names[-1]]
        taken = set(headings.values())
        heading = next((each for each in (whole, *short) if is_known(each) and each not in taken), whole)
        while heading in taken:
            heading += " #2"
        headings[key] = heading
    return {key: headings[key] for key in keys}
