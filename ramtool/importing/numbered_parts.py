"""Columns such as Part 1, Part 2 and Part 3 become a row for each part."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.importing import limits
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.headings import match_headings, squash
from ramtool.importing.sheet import Cells, Sheet, name_values

# What each part of an order can have of its own.
_OF_A_PART = ("part", "quantity", "position", "action", "failure_mode", "cost")
_NUMBERED = re.compile(r"(.*[^\W\d_]\.?[\s_#-]+|.*[^\W\d_])(\d{1,2})((?:[\s_-]\D*)?)")
_NO_PART = ("", "-", "n/a", "N/A")


def _name_and_number(heading: str) -> tuple[str, int]:
    """'Part 2 qty' is ('Part qty', 2). A heading with no number is the first."""
    match = _NUMBERED.fullmatch(heading)
    return (f"{match[1].rstrip(' _#-')}{match[3]}", int(match[2])) if match else (heading, 1)


def _series(first: str, header: Sequence[str]) -> dict[int, str]:
    name, number = _name_and_number(first)
    # The reader calls a repeated heading "Material #2", and SAP repeats one for the description.
    header = [heading for heading in header if not heading.startswith(f"{first} #")]
    others = {each[1]: heading for heading in header if squash((each := _name_and_number(heading))[0]) == squash(name)}
    return dict(sorted((others | {1: first}).items())) if number == 1 else {1: first}


def first_of_series(header: Sequence[str]) -> dict[str, str]:
    """Our column → a heading such as 'Part 1' or 'Qty 1'."""
    firsts = {name: heading for heading in header for name, number in [_name_and_number(heading)] if number == 1}
    firsts = {name: heading for name, heading in firsts.items() if name != heading}
    found = {name: firsts[heading] for name, heading in match_headings("events", list(firsts)).items()}
    for name, heading in firsts.items():
        if ours := {"partqty": "quantity", "partquantity": "quantity", "partcost": "cost"}.get(squash(name)):
            found.setdefault(ours, heading)
    return {name: heading for name, heading in found.items() if name in _OF_A_PART}


def numbered_columns(sheet: Sheet, mapping: SheetMapping) -> dict[str, dict[int, str]]:
    """Our column → the part's number → its heading. Empty unless the mapping's part is the first of several."""
    if mapping.table != "events":
        return {}
    firsts = {name: first for name in _OF_A_PART if (first := sheet.find(mapping.columns.get(name, "")))}
    taken = set(map(sheet.find, mapping.columns.values()))
    free = [heading for heading in sheet.header if heading not in taken]
    series = {name: each for name, first in firsts.items() if len(each := _series(first, free)) > 1}
    return series if "part" in series else {}


def stack_parts(sheet: Sheet, mapping: SheetMapping) -> Sheet:
    """The further columns are left empty, so that a row which is set aside gives one event when it is mended."""
    if not (series := numbered_columns(sheet, mapping)):
        return sheet
    parts, empty = series["part"], {*_NO_PART, *mapping.missing}
    filled = np.column_stack([~sheet.column(each).map(empty.__contains__, bool) for each in parts.values()])
    filled[sheet.shifted] = False
    if not filled[:, 1:].any():
        return sheet
    filled[:, 0] |= ~filled.any(axis=1)
    rows, places = np.nonzero(filled)
    limits.check_size(sheet.source, len(rows), len(sheet.header))
    stacked, blank = sheet.take(rows), Cells.repeat("", len(rows))
    for name, headings in series.items():
        cells = stacked.column(headings[1])
        for place, number in enumerate(parts):
            if number != 1:
                cells = cells.where(places != place, stacked.column(headings[number]) if number in headings else blank)
        for number, heading in headings.items():
            further = stacked.column(heading).where(stacked.shifted)
            stacked = stacked.with_column(heading, cells if number == 1 else further)
        if name == "cost":
            stacked = replace(stacked, origins={**stacked.origins, headings[1]: np.arange(len(rows))})
    several = pluralise(int((filled.sum(axis=1) > 1).sum()), "row names", "rows name")
    text = f"each part in the columns {name_values(list(parts.values()))} became an event: {several} several"
    return stacked.remarked("split-parts", text)
