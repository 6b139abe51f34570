"""A bill of materials that gives each row's level, to positions and quantities in the whole machine."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import POSITION_SEPARATOR
from ramtool.importing import limits
from ramtool.importing.column_mapping import TOTAL, SheetMapping
from ramtool.importing.headings import best_first, match_headings
from ramtool.importing.numbers import number_readings, without_padding
from ramtool.importing.row_selection import source_cells, wanted_rows
from ramtool.importing.sheet import Cells, Sheet, StoredNumber, name_lines, name_values, quote
from ramtool.importing.values import read_numbers, sheet_decimal

_OUTLINE = re.compile(r"\d{1,5}(?:[.-]\d{1,5})*\.?", re.ASCII)
# 2, ..2, L2, and 0.1, which a spreadsheet makes of .1.
_NUMBERED = re.compile(r"(?:0[.,](?=1$)|[.…*+>_ -]*|l(?:evel|vl)? ?)(\d{1,3})(?:\.0+|\.+)?", re.IGNORECASE | re.ASCII)
_MARKS = re.compile(r"[.*+>-]+")
# What the top level belongs to is the machine.
_PARENTS = ("parent", "parentitem", "parentpart", "parentpartnumber", "assembly", "nexthigherassembly")
_PER_ASSEMBLY = re.compile(r"(?:per|\bje|\bpro|\bpor|\bpar)(?![a-z])(?!.*machine)|qpa|/ ?ass", re.IGNORECASE)
_DERIVED = {"machine": "Machine (by level)", "position": "Position (by level)", "quantity": "Quantity in the machine"}


def is_outline(texts: Sequence[str]) -> bool:
    """Whether the texts are like 1, 1.1, 1.1.1, 2, in which a row extends the number of one above it."""
    numbers = [text.rstrip(".") for text in texts if text]
    parents = [re.sub(r"[.-]\d+$", "", text) for text in numbers if not text.isdigit()]
    inner = set(parents) - {"0"}
    return bool(inner) and all(map(_OUTLINE.fullmatch, numbers)) and 2 * len(inner & set(numbers)) > len(inner)


def read_levels(texts: Sequence[str]) -> list[int | None]:
    """The depth that each distinct text stands for; None if it is no level."""
    short = [re.sub(r"(?<=\d)\.0$", "", text) for text in texts]
    if is_outline(short):
        return [None if not text else 0 if text == "0" else len(re.findall(r"\d+", text)) for text in short]
    return [_level(unicodedata.normalize("NFKC", text)) for text in texts]


def _level(text: str) -> int | None:
    if number := _NUMBERED.fullmatch(text):
        return int(number[1])
    if _MARKS.fullmatch(text):
        return len(text)
    return next((int(value) for value in number_readings(text)[:2] if value in range(1000)), None)


@dataclass
class _Assembly:
    depth: int
    path: str
    quantity: float
    machine: str
    wanted: bool
    # Its own quantity, as the list has it.
    listed: float = 1


def unindent(sheet: Sheet, mapping: SheetMapping) -> tuple[Sheet, SheetMapping]:
    """The rows that have none below them, with a mapping for the columns that are added to them.

    A row that cannot be read would misplace those below it, so it refuses the whole sheet.
    """
    sheet.refuse_shifted()
    parts, named = source_cells(sheet, mapping, "part"), source_cells(sheet, mapping, "machine")
    names = parts.otherwise(source_cells(sheet, mapping, "description"))
    depths = _depths(sheet, mapping)
    is_assembly = np.append(depths[1:] > depths[:-1], False)[: len(sheet)]
    top = depths == depths.min(initial=limits.MAX_BOM_LEVELS)
    sheet.refuse_rows(is_assembly & ~names.filled, "an assembly has no name.")
    parents = (
        each for each in best_first(_PARENTS, sheet.header) if each != sheet.find(mapping.columns.get("part", ""))
    )
    if parent_heading := next(parents, None):
        named = named.otherwise(sheet.column(parent_heading).where(top))
    is_machine = top & is_assembly & (np.equal(names.texts(), named.texts()) | (depths == 0))
    if top.sum() == 1 and not named.filled.any() and not _titled_machine(sheet):
        # Several of the only top row are still an assembly.
        is_machine |= top & is_assembly & ~(_numbers(sheet, mapping, _quantity_column(mapping))[0] > 1)
    fallback = _titled_machine(sheet) or sheet.name
    quantities, multiplied = _quantities(sheet, mapping, is_assembly & ~is_machine)
    wanted = wanted_rows(sheet, mapping)

    above: list[_Assembly] = []
    first_rows: dict[tuple[str, str, str], int] = {}
    machines, paths, totals = [""] * len(sheet), [""] * len(sheet), np.zeros(len(sheet))
    # For each row, how many of its assembly the list gives.
    of_parent = np.ones(len(sheet))
    for row in range(len(sheet)):
        while above and above[-1].depth >= depths[row]:
            above.pop()
        parent = above[-1] if above else _Assembly(-1, "", 1, "", True)
        if above and depths[row] > parent.depth + 1:
            jump = f"the level goes from {parent.depth} to {depths[row]}, so the row's assembly is missing."
            sheet.refuse_rows(np.arange(len(sheet)) == row, f"{jump} Is the list sorted or filtered?")
        name = names[row].replace(POSITION_SEPARATOR, "-")
        machine = named[row] or parent.machine or (names[row] if is_machine[row] else fallback)
        path = "" if is_machine[row] else POSITION_SEPARATOR.join(filter(None, (parent.path, name)))
        total = 1 if is_machine[row] else quantities[row] * (parent.quantity if multiplied else 1)
        wanted[row] &= parent.wanted and total != 0
        of_parent[row] = parent.listed
        if is_assembly[row]:
            listed = 1 if is_machine[row] else quantities[row]
            above.append(_Assembly(depths[row], path, total, machine, wanted[row], listed))
        elif wanted[row]:
            # A part that one assembly lists twice has both quantities.
            first = first_rows.setdefault((machine, path, parts[row]), row)
            machines[row], paths[row] = machine, path
            totals[first] += total

    leaves = np.array(list(first_rows.values()), int)
    sheet = _described(sheet, mapping, is_assembly & ~is_machine, ~is_assembly & ~wanted, depths[leaves], multiplied)
    if fallback in (found := list(dict.fromkeys(filter(None, machines)))) and not named.filled.all():
        source, severity = ("the title", "note") if fallback != sheet.name else ("the file or sheet", "warning")
        text = f"no row names the machine, so it was named {quote(fallback)} after {source}"
        sheet = sheet.remarked(
            "machine-named", f"{text}. Give another under Columns, or with --set machine=NAME", severity
        )
    elif found and not named.filled.any():
        sheet = sheet.remarked("machine-named", f"the top level was taken as the machine: {name_values(found)}")
    if multiplied:
        sheet = _checked_multiples(sheet, mapping, names, quantities, np.where(wanted, of_parent, 1))
    sheet = _checked_totals(sheet, mapping, leaves, totals)
    shown = _shown_quantities(sheet, mapping, totals)
    for name, texts in (("machine", machines), ("position", paths), ("quantity", shown)):
        sheet = sheet.with_column(_DERIVED[name], Cells.of(texts))
    columns = {name: each for name, each in mapping.columns.items() if name not in ("level", "total_quantity")}
    return sheet.take(leaves), replace(mapping, columns=columns | _DERIVED, filters=())


def _depths(sheet: Sheet, mapping: SheetMapping) -> np.ndarray:
    heading = mapping.columns["level"]
    cells = sheet.column(heading)
    depths = np.array([-1 if each is None else each for each in read_levels(cells.values)], int)[cells.codes]
    if len(sheet) and not cells[0]:
        depths[0] = 0
    sheet.refuse_rows(depths < 0, f"column '{heading}' has no level such as 2, ..2 or 1.2.")
    sheet.refuse_rows(depths > limits.MAX_BOM_LEVELS, f"the level is above the limit of {limits.MAX_BOM_LEVELS}.")
    if len(sheet) and depths[0] > depths.min():
        sheet.refuse_rows(np.arange(len(sheet)) == 0, "the first row is not of the top level. Is the list sorted?")
    return depths


def _titled_machine(sheet: Sheet) -> str:
    """SAP names the material above its list."""
    for cells in sheet.titles:
        words = cells if len(cells) > 1 else re.split(r":\s*|\s{2,}", cells[0])
        if len(words) > 1 and {"part", "machine"} & match_headings("bom", words[:1]).keys():
            return words[1]
    return ""


def _numbers(sheet: Sheet, mapping: SheetMapping, name: str) -> tuple[np.ndarray, np.ndarray]:
    # Levels such as 1.2 say nothing of the decimal mark.
    decimal = mapping.reading.decimal or sheet_decimal(
        sheet.with_column(mapping.columns["level"], Cells.repeat("", len(sheet)))
    )
    parsed = read_numbers(
        without_padding(source_cells(sheet, mapping, name), decimal, sheet.separator),
        decimal,
        where=f"{sheet.source}, column '{mapping.columns.get(name, name)}'",
        separator=sheet.separator,
    )
    return parsed.values, parsed.bad


def _quantity_column(mapping: SheetMapping) -> str:
    return "total_quantity" if mapping.fills("total_quantity") and not mapping.fills("quantity") else "quantity"


def _quantities(sheet: Sheet, mapping: SheetMapping, is_assembly: np.ndarray) -> tuple[np.ndarray, bool]:
    """Each row's, NaN where it is unreadable; and whether it is for one of the assembly above."""
    values, bad = _numbers(sheet, mapping, name := _quantity_column(mapping))
    sheet.refuse_rows(is_assembly & (bad | (values < 0)), "the quantity of an assembly must be a number from 0 up.")
    return np.where(
        bad, np.nan, np.nan_to_num(values, nan=1)
    ), name == "quantity" and mapping.reading.bom_quantities != TOTAL


def _shown_quantities(sheet: Sheet, mapping: SheetMapping, totals: np.ndarray) -> list[str]:
    """One that cannot be read stays as it was, so that its row is set aside."""
    written = source_cells(sheet, mapping, _quantity_column(mapping))
    return [
        StoredNumber(f"{total:.12g}") if math.isfinite(total) else f"{written[row]} (each)"
        for row, total in enumerate(totals.tolist())
    ]


def _described(
    sheet: Sheet,
    mapping: SheetMapping,
    assemblies: np.ndarray,
    dropped: np.ndarray,
    depths: np.ndarray,
    multiplied: bool,
) -> Sheet:
    how = "multiplied by those of the assemblies above" if multiplied else "taken as totals for the machine"
    sheet = sheet.remarked(
        "levels",
        f"by the levels in column '{mapping.columns['level']}' it has {pluralise(len(depths), 'part')} in "
        f"{pluralise(int(assemblies.sum()), 'assembly', 'assemblies')}, which became their positions. "
        f"The quantities were {how}",
    )
    if dropped.any():
        text = f"{name_lines(sheet.lines[dropped])} left out, for a quantity of 0 or by a filter, there or above"
        sheet = sheet.remarked("filtered", text, "warning")
    return sheet


def _checked_multiples(
    sheet: Sheet, mapping: SheetMapping, names: Cells, quantities: np.ndarray, of_parent: np.ndarray
) -> Sheet:
    """Totals, as SAP's multilevel list gives them, are multiples of their assemblies' quantities."""
    heading = mapping.columns.get("quantity")
    if (
        not heading
        or mapping.reading.bom_quantities
        or mapping.fills("total_quantity")
        or _PER_ASSEMBLY.search(heading)
    ):
        return sheet
    rows = np.flatnonzero((of_parent != 1) & (of_parent > 0) & (quantities > 0))
    whole = rows[(quantities[rows] % 1 == 0) & (of_parent[rows] % 1 == 0)]
    # An amount in metres or litres can be whole by chance, so one exception in ten settles nothing.
    if not len(rows) or 10 * np.count_nonzero(quantities[whole] % of_parent[whole]) > len(whole):
        return sheet
    row = (whole if len(whole) else rows)[0]
    return sheet.remarked(
        "may-be-totals",
        f"column '{heading}' may hold totals already: {quote(names[row])} has {quantities[row]:g} under an assembly "
        f"that has {of_parent[row]:g}, and was taken as {quantities[row]:g} in each. If that is the number in all, "
        "choose totals under File in the import wizard, or give --bom-quantities total",
        "warning",
    )


def _checked_totals(sheet: Sheet, mapping: SheetMapping, leaves: np.ndarray, totals: np.ndarray) -> Sheet:
    if not (mapping.fills("quantity") and mapping.columns.get("total_quantity")):
        return sheet
    stated = _numbers(sheet, mapping, "total_quantity")[0][leaves]
    if not (differing := leaves[np.abs(stated - totals[leaves]) > 1e-3 * stated]).size:
        return sheet
    text = f"column '{mapping.columns['total_quantity']}' differs from the quantities that were taken"
    return sheet.remarked("total-quantity", f"{text} ({name_lines(sheet.lines[differing])})", "warning")
