"""Warnings of columns that a mapping does not use, and that could change the result."""

from collections.abc import Iterator

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import CORRECTIVE
from ramtool.importing.dates import is_date, is_no_date
from ramtool.importing.extra_columns import CANCELLED, NOT_DONE, REVERSAL, STATUS_COLUMNS, target
from ramtool.importing.headings import ranked_headings
from ramtool.importing.mapping_proposal import propose_mapping
from ramtool.importing.row_selection import source_cells
from ramtool.importing.sheet import Sheet
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.vocabulary import usual_choices

_SAMPLED = 50


def warn_of_unused(result: TypedRows, unused: list[str]) -> None:
    if not unused or result.is_excerpt:
        return
    sheet = result.sheet
    rest = Sheet(sheet.file, sheet.tab, tuple(unused), tuple(map(sheet.column, unused)), sheet.lines, sheet.shifted)
    effects = _on_events(result, rest) if result.mapping.table == "events" else _on_others(result, rest)
    for heading, effect, name in effects:
        how = f"Choose it under Columns in the import wizard, or give --column {name}=HEADING"
        result.note("unused-column", f"column '{heading}' is not used, but {effect}. {how}", "warning")


def _rows(count: np.ndarray) -> str:
    return pluralise(int(count.sum()), "row")


def _on_events(result: TypedRows, rest: Sheet) -> Iterator[tuple[str, str, str]]:
    sheet, mapping, accepted = result.sheet, result.mapping, result.accepted
    for name, heading in propose_mapping(rest, "events").columns.items():
        cells = rest.column(heading)
        if name in (*STATUS_COLUMNS, "movement", "kind", "action"):
            meanings = np.array(usual_choices(target("events", name), cells.values, heading), object)[cells.codes]
        if name in STATUS_COLUMNS and (rows := accepted & np.isin(meanings, (NOT_DONE, CANCELLED))).any():
            yield heading, f"marks {_rows(rows)} as not carried out, which would be left out", name
        elif name == "movement" and (rows := accepted & (meanings == REVERSAL)).any():
            yield heading, f"marks {_rows(rows)} as reversals, which would be taken off their issues", name
        elif name == "kind":
            kinds = result.columns["kind"].translate(lambda kind: kind or CORRECTIVE).texts()
            if (rows := accepted & cells.filled & (meanings != "") & (meanings != kinds)).any():
                yield heading, f"gives {_rows(rows)} another kind, which would change the number of failures", name
        elif name == "action" and not mapping.fills(name):
            if (rows := accepted & ~np.isin(meanings, ("", "replace"))).any():
                yield heading, f"marks {_rows(rows)} as other work than a replacement, which would renew nothing", name
        elif name == "part" and not mapping.rules_set(name):
            if (rows := accepted & cells.filled & ~result.columns[name].filled).any():
                yield heading, f"names a part in {_rows(rows)} with none, which would then be renewed", name
        elif name == "quantity" and not mapping.fills(name):
            if (rows := accepted & cells.map(lambda text: text not in ("", "1"), bool)).any():
                yield heading, f"gives {_rows(rows)} another quantity than one piece", name
        elif name == "meter_hours" and not mapping.fills(name) and cells.filled.any():
            yield heading, "would give the ages by the meter instead of the calendar", name
    for name, instead in (("date", "second_date"), ("serial", "serial")):
        if not any(fault.code == "missing-value" for fault in result.refused):
            break
        lacking = np.isnat(result.columns[name]) if name == "date" else ~source_cells(sheet, mapping, name).filled
        for heading in ranked_headings("events", name, rest.header):
            cells = rest.column(heading)
            filled = ~cells.map(is_no_date, bool) if name == "date" else cells.filled
            if (rows := lacking & filled).any() and (name != "date" or any(map(is_date, cells.values[:_SAMPLED]))):
                yield heading, f"is filled in {_rows(rows)} that were set aside for want of a {name}", instead
                break


def _on_others(result: TypedRows, rest: Sheet) -> Iterator[tuple[str, str, str]]:
    table = result.mapping.table
    if table not in ("bom", "parts"):
        return
    if level := propose_mapping(rest, "bom").columns.get("level"):
        if table == "parts":
            yield level, "as a bill of materials (--table bom) the file would give positions and quantities", "level"
        else:
            yield level, "would multiply each quantity by those of the assemblies above it", "level"
    if table == "bom" and not result.mapping.fills("quantity"):
        for heading in ranked_headings("bom", "quantity", rest.header)[:1]:
            yield heading, "would give the pieces at each position, now taken as one", "quantity"
