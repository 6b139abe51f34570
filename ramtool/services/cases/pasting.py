"""Rows copied from a spreadsheet, matched to the columns of a typed-in table."""

from collections.abc import Sequence

from ramtool.core.errors import InputError
from ramtool.core.formatting import with_currency
from ramtool.core.spreadsheet import unguard
from ramtool.importing.delimited import split_rows
from ramtool.importing.numbers import is_number
from ramtool.importing.parse_input import name_and_unit
from ramtool.services.cases.columns import InputColumn


def pasted_rows(text: str, columns: Sequence[InputColumn]) -> dict[str, dict[InputColumn, str]]:
    """Each row's filled cells, under the row's name. Rows without headings have the columns' order, name first."""
    separator = next((mark for mark in "\t;," if mark in text), "\t")
    lines = ([unguard(cell.strip()) for cell in cells] for _, cells in split_rows(text.splitlines(), separator))
    rows = [cells for cells in lines if any(cells)]
    known = {"name": columns[0], "id": columns[0]}
    known |= {_plain(words): each for each in columns for words in (each.key, each.title, *each.aliases)}
    pasted, signs = list(columns), [""] * len(columns)
    if rows and any(_plain(cell) in known for cell in rows[0]) and not any(map(is_number, rows[0])):
        headings = rows.pop(0)
        pasted = _headed_columns(headings, known, columns)
        signs = [
            "%" * ("%" in heading and each.kind == "share") for heading, each in zip(headings, pasted, strict=True)
        ]
    if not rows:
        raise InputError("The clipboard holds no rows. Copy them from a spreadsheet first.")
    named: dict[str, dict[InputColumn, str]] = {}
    for number, row in enumerate(rows, 1):
        if any(row[len(pasted) :]):
            raise InputError(f"Pasted row {number} has more than the {len(pasted)} columns expected.")
        cells = {
            column: cell.removesuffix(sign) + sign
            for column, sign, cell in zip(pasted, signs, row, strict=False)
            if cell and column.access != "derived"
        }
        if not (name := cells.pop(columns[0], "")):
            raise InputError(f"Pasted row {number} needs a name, in the column {columns[0].title}.")
        if name in named:
            raise InputError(f"Pasted row {number}: '{name}' is named twice.")
        named[name] = cells
    return named


def _headed_columns(
    headings: list[str], known: dict[str, InputColumn], columns: Sequence[InputColumn]
) -> list[InputColumn]:
    while not headings[-1]:
        headings.pop()
    found: list[InputColumn] = []
    for heading in headings:
        if (column := known.get(_plain(heading))) is None:
            titles = ", ".join(with_currency(each.title) for each in columns)
            raise InputError(
                f"The pasted heading '{heading}' is none of {titles}. "
                "Rename it, or paste the rows without headings, in that order."
            )
        title = with_currency(column.title)
        if column in found:
            raise InputError(f"Two pasted columns are headed {title}.")
        if column.access != "derived" and _unit(title) and _unit(heading) not in ("", _unit(title)):
            raise InputError(f"The pasted heading '{heading}' has another unit than {title}. Convert it first.")
        found.append(column)
    return found


def _plain(title: str) -> str:
    return " ".join(name_and_unit(title)[0].replace("_", " ").replace("%", "").casefold().split())


def _unit(title: str) -> str:
    unit = name_and_unit(title)[1].casefold()
    return "h" if unit == "hours" else unit
