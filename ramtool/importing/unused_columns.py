"""Warnings of columns that a mapping does not use, and that could change the result."""

import re
from collections.abc import Iterator

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import CORRECTIVE
from ramtool.importing.dates import is_date, is_no_date
from ramtool.importing.extra_columns import CANCELLED, DONE, NOT_DONE, REVERSAL, STATUS_COLUMNS, target
from ramtool.importing.headings import QUANTITY_WORD, ranked_headings
from ramtool.importing.mapping_proposal import propose_mapping
from ramtool.importing.numbers import is_missing, is_number
from ramtool.importing.order_codes import status_if_yes, usual_status
from ramtool.importing.row_selection import source_cells
from ramtool.importing.sheet import Cells, Sheet, name_values
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.vocabulary import flag, usual_choices

_SAMPLED = 50
_MOST_CODES = 30
_STATUS_WORD = re.compile(r"stat(?:us|ut|o\b|e\b)|estado|situa[cç]|[eé]tat\b|\b(?:stage|phase|progress)", re.IGNORECASE)
_COST_WORD = re.compile(
    r"cost(?!\.? ?c(?:en|tr))|kosten(?!st|art)|custo(?!m)|co[uû]t|amount|\bamt|betrag|"
    r"import[eo]\b|montant|price|preis|[$€£]",
    re.IGNORECASE,
)
# As in "Centro de custo" and "Cost code".
_ACCOUNT_WORD = re.compile(r"cent(?:er|re|ro)|code|element|account|type", re.IGNORECASE)


def warn_of_unused(result: TypedRows, unused: list[str]) -> None:
    if not unused or result.is_excerpt:
        return
    sheet = result.sheet
    rest = Sheet(sheet.file, sheet.tab, tuple(unused), tuple(map(sheet.column, unused)), sheet.lines, sheet.shifted)
    effects = _on_events(result, rest) if result.mapping.table == "events" else _on_others(result, rest)
    named = set()
    for heading, effect, name in effects:
        if heading in named:
            continue
        named.add(heading)
        how = f"Choose it under Columns in the import wizard, or give --column {name}=HEADING"
        how = how if name else "To use both, head them 'Part 1' and 'Part 2'"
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
    for heading, cells in zip(rest.header, rest.columns, strict=True):
        if effect := _by_cells(result, heading, cells.take(accepted)):
            yield heading, *effect


def _by_cells(result: TypedRows, heading: str, cells: Cells) -> tuple[str, str] | None:
    """What a column would change whose heading is not known, and our column for it. `cells` are the accepted rows'."""
    mapping, texts = result.mapping, [text for text in cells.values[:_SAMPLED] if not is_missing(text)]
    if not texts:
        return None
    if all(map(is_number, texts)):
        if QUANTITY_WORD.search(heading) and not mapping.fills("quantity") and texts != ["1"]:
            return "may give the pieces, now taken as one in each row", "quantity"
        if _COST_WORD.search(heading) and not (mapping.fills("cost") or _ACCOUNT_WORD.search(heading)):
            return "may give the cost, without which the part's price or a default is used", "cost"
    status = next((name for name in STATUS_COLUMNS if not mapping.columns.get(name)), "status")
    if not mapping.columns.get("status") and status_if_yes(heading) == DONE and not cells.filled.all():
        return f"is empty in {_rows(~cells.filled)}, which would be left out if that means not carried out", status
    if len(cells.values) <= _MOST_CODES:
        meanings = cells.map(lambda text: usual_status(text) if len(text) <= 40 else "")
        is_status = _STATUS_WORD.search(heading) or 2 * (meanings != "").sum() > cells.filled.sum()
        if is_status and (rows := np.isin(meanings, (NOT_DONE, CANCELLED))).any():
            return f"may mark {_rows(rows)} as not carried out, which would be left out", status
        flags = {flag(text) for text in texts}
        # A column of 1 and empty cells is more often a count.
        is_flag = None not in flags and (len(flags) == 2 or not any(map(is_number, texts)))
        if (is_flag or (is_status and (meanings[cells.filled] == "").any())) and len(cells.values) > 1:
            effect = "If that tells which orders were not carried out, they would be left out"
            return f"has {name_values(texts, 4)}. {effect}; if which were failures, it is the kind", status
    parts = result.columns["part"].take(result.accepted)
    if (known := set(parts.values[: _SAMPLED**2]) - {""}).intersection(texts) and not all(map(is_number, texts)):
        rows = cells.map(known.__contains__, bool) & parts.filled & (cells.texts() != parts.texts())
        if 2 * rows.sum() >= cells.filled.sum():
            return f"names a further part in {_rows(rows)}, which would be renewed too", ""
    return None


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
        for heading in [*ranked_headings("bom", "quantity", rest.header), *filter(QUANTITY_WORD.search, rest.header)][
            :1
        ]:
            yield heading, "would give the pieces at each position, now taken as one", "quantity"
