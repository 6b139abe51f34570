"""Rows copied from a spreadsheet into a typed-in case."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.core.spreadsheet import unguard
from ramtool.importing.delimited import split_rows
from ramtool.importing.numbers import is_number
from ramtool.importing.parse_input import name_and_unit, typed_number

T = TypeVar("T")


def pasted_rows(
    text: str, columns: Mapping[str, str], aliases: Mapping[str, str] | None = None
) -> dict[str, dict[str, str]]:
    """Each row's filled cells by field, under the row's name.

    `columns` gives each field's title, the name's first, in the order of rows that have no headings. `aliases` gives
    the field under other headings; "" skips that column, so that a table that was copied whole can be pasted back.
    """
    separator = next((mark for mark in "\t;," if mark in text), "\t")
    lines = ([unguard(cell.strip()) for cell in cells] for _, cells in split_rows(text.splitlines(), separator))
    rows, key = [cells for cells in lines if any(cells)], next(iter(columns))
    known = {"name": key, "id": key} | {_plain(title): field for title, field in (aliases or {}).items()}
    known |= {_plain(words): field for field, title in columns.items() for words in (field, title)}
    fields = list(columns)
    if rows and any(_plain(cell) in known for cell in rows[0]) and not any(map(is_number, rows[0])):
        fields = _headed_fields(rows.pop(0), known, columns)
    if not rows:
        raise InputError("The clipboard holds no rows. Copy them from a spreadsheet first.")
    named: dict[str, dict[str, str]] = {}
    for number, row in enumerate(rows, 1):
        if any(row[len(fields) :]):
            raise InputError(f"Pasted row {number} has more than the {len(fields)} columns expected.")
        cells = {field: cell for field, cell in zip(fields, row, strict=False) if field and cell}
        if not (name := cells.pop(key, "")):
            raise InputError(f"Pasted row {number} needs a name, in the column {columns[key]}.")
        if name in named:
            raise InputError(f"Pasted row {number}: '{name}' is named twice.")
        named[name] = cells
    return named


def pasted_record(shape: type[T], old: T | None, name: str, cells: Mapping[str, str], columns: Mapping[str, str]) -> T:
    """`old` with the numbers of these cells; or, if there is none, a new dataclass of that name."""
    numbers: dict[str, Any] = {
        field: typed_number(cell, f"{name}, {_plain(columns[field])}", _unit(columns[field]))
        for field, cell in cells.items()
    }
    if old is not None:
        return dataclasses.replace(old, **numbers)  # type: ignore[type-var]
    numbers[next(iter(columns))] = name
    needed = (field.name for field in dataclasses.fields(shape) if field.default is dataclasses.MISSING)  # type: ignore[arg-type]
    if missing := [_plain(columns[field]) for field in needed if field not in numbers]:
        raise InputError(f"{name} is new, so its pasted row also needs: {format_list(missing)}.")
    return shape(**numbers)


def _headed_fields(headings: list[str], known: Mapping[str, str], columns: Mapping[str, str]) -> list[str]:
    """The field under each heading; "" for a column to skip."""
    while not headings[-1]:
        headings.pop()
    fields: list[str] = []
    for heading in headings:
        if (field := known.get(_plain(heading))) is None:
            raise InputError(
                f"The pasted heading '{heading}' is none of {', '.join(columns.values())}. "
                "Rename it, or paste the rows without headings, in that order."
            )
        if field and field in fields:
            raise InputError(f"Two pasted columns are headed {columns[field]}.")
        if (unit := _unit(columns.get(field, ""))) and _unit(heading) not in ("", unit):
            raise InputError(
                f"The pasted heading '{heading}' has another unit than {columns[field]}. Convert it first."
            )
        fields.append(field)
    return fields


def _plain(title: str) -> str:
    return " ".join(name_and_unit(title)[0].replace("_", " ").replace("%", "").casefold().split())


def _unit(title: str) -> str:
    unit = name_and_unit(title)[1].casefold()
    return "h" if unit == "hours" else unit
