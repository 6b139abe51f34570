"""A first mapping for a sheet, from its name, its headings and its cells."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ramtool.domain.tables import CORRECTIVE, INTERVAL_COLUMNS, PREVENTIVE, TABLES
from ramtool.importing.column_mapping import EVENT_DEFAULTS, SheetMapping
from ramtool.importing.dates import is_date, is_no_date, time_of_day
from ramtool.importing.extra_columns import FURTHER_DATES, STATUS_COLUMNS, target, targets
from ramtool.importing.headings import best_first, match_headings, ranked_headings, squash, stem
from ramtool.importing.indented_bom import is_outline, read_levels
from ramtool.importing.intervals import OWN_UNITS, interval_unit, split_interval
from ramtool.importing.numbered_parts import first_of_series
from ramtool.importing.numbers import HOURS_IN, is_missing, is_number
from ramtool.importing.order_codes import status_if_yes, usual_movement, usual_status
from ramtool.importing.sheet import Sheet
from ramtool.importing.vocabulary import flag, usual_choices, usual_kind

_MISSING_MARKS = ("NA", "N/A", "NULL", "null", "\\N", "None", "nan", "NaN")
_FAILURE_LOG = re.compile("fail|breakdown|fault|correct|unplanned|unsched|repair")
_MAINTENANCE_LOG = re.compile(r"maint|prevent|planned|(?<![a-z])pms?(?![a-z])")
_DATE_WORD = re.compile(r"(?:^|[\W_])(?:date|data|dt|fecha|fe|datum)(?:[\W_]|$)", re.IGNORECASE)
_SAMPLED = 50
_MOST_STATUSES = 500


def propose_mapping(sheet: Sheet, table: str | None = None) -> SheetMapping:
    """The likeliest mapping, to `table` if one is given. Its table is "" if the sheet is like none."""
    table = propose_table(sheet) if table is None else table
    if not table:
        return SheetMapping("", name=sheet.name, headings=sheet.header)
    columns = _columns(sheet, table)
    if table == "events" and "date" in columns:
        columns |= _date_columns(sheet, columns)
    constants = {}
    if table == "events" and "kind" not in columns:
        name = sheet.name.casefold()
        if _FAILURE_LOG.search(name) or _MAINTENANCE_LOG.search(name):
            constants["kind"] = CORRECTIVE if _FAILURE_LOG.search(name) else PREVENTIVE
    return SheetMapping(
        table,
        columns,
        constants,
        units=proposed_units(sheet, table, columns),
        missing=() if _has_own_names(table, columns) else _missing_marks(sheet),
        rule_column=columns.get("note", ""),
        name=sheet.name,
        headings=sheet.header,
        **(EVENT_DEFAULTS if table == "events" else {}),
    )


def named_table(sheet: Sheet) -> str:
    """The table that the sheet is named after, or ""."""
    return next((name for name, table in TABLES.items() if squash(sheet.name) in map(squash, (name, table.label))), "")


def propose_table(sheet: Sheet) -> str:
    def evidence(table: str) -> tuple[bool, bool, int, int, bool]:
        columns = _columns(sheet, table)
        if table in ("events", "bom"):
            # What only qualifies the rows, such as a status or a description, says little about their table.
            columns = {name: each for name, each in columns.items() if target(table, name) in TABLES[table].columns}
        # Events can do without a part, but a sheet that lacks one is that much less likely to hold them.
        lacking = len(SheetMapping(table, columns).unmapped)
        named = table == named_table(sheet)
        by_headings = (len(columns) >= 3 and lacking <= 1) or (
            not lacking and (len(columns) >= 2 or len(sheet.header) <= 2)
        )
        by_headings |= table == "events" and set(columns) == {"date", "serial"} and len(sheet.header) == 2
        by_name = named and any(stem(heading) == squash(name) for name, heading in columns.items())
        return by_name, named or by_headings, len(columns) - lacking, -lacking, squash(table) in squash(sheet.name)

    events, is_indented = _columns(sheet, "events").keys(), {"level", "part"} <= _columns(sheet, "bom").keys()
    if is_indented and named_table(sheet) in ("", "bom") and not {"date", "serial"} <= events:
        return "bom"
    if {"work_order", "part"} <= events and not {"date", "serial"} & events and not named_table(sheet):
        # The components of orders, which are no list of parts or of stock.
        return ""
    scores = {table: evidence(table) for table in TABLES}
    best = max((table for table in TABLES if not TABLES[table].supplementary), key=scores.__getitem__)
    best = best if scores[best][1] else ""
    most_mapped = len(_columns(sheet, best)) if best else 0
    fitting = [table for table in TABLES if TABLES[table].supplementary and _is_supplement(sheet, table, most_mapped)]
    return max(fitting, key=scores.__getitem__, default=best)


def _is_supplement(sheet: Sheet, table: str, most_mapped: int) -> bool:
    """A supplementary table shares headings with the main ones, of which the likeliest maps `most_mapped`."""
    columns = _columns(sheet, table)
    if any(column.required and column.name not in columns for column in TABLES[table].columns):
        return False
    own_names = sum(stem(heading) == squash(name) for name, heading in columns.items())
    named = table == named_table(sheet) and len(columns) >= most_mapped
    return named or (len(columns) >= 2 and (not most_mapped or own_names == len(sheet.header)))


def proposed_units(sheet: Sheet, table: str, columns: dict[str, str]) -> dict[str, str]:
    """The units of time, other than ours, that the headings or a row of units name."""
    units = {}
    for column in TABLES[table].columns:
        unit = sheet.unit_of(columns.get(column.name, ""))
        if column.name in INTERVAL_COLUMNS:
            if interval_unit(unit) not in (None, interval_unit(OWN_UNITS[column.name])):
                units[column.name] = unit
        elif column.unit in HOURS_IN and HOURS_IN.get(unit, HOURS_IN[column.unit]) != HOURS_IN[column.unit]:
            units[column.name] = unit
    return units


def with_columns(sheet: Sheet, mapping: SheetMapping, headings: Mapping[str, str]) -> SheetMapping:
    """Take columns from other headings, or with "" from none. The units and codes of the old headings go."""

    def spelt(columns: Mapping[str, str]) -> dict[str, str]:
        return {name: sheet.find(heading) or heading for name, heading in columns.items()}

    old, new = spelt(mapping.columns), spelt(headings)
    other = {name: heading for name, heading in new.items() if heading != old.get(name)}
    replaced = other.keys() & old.keys()
    return replace(
        mapping,
        columns={name: heading for name, heading in (old | other).items() if heading},
        units=proposed_units(sheet, mapping.table, other)
        | {name: unit for name, unit in mapping.units.items() if name not in replaced},
        values={name: codes for name, codes in mapping.values.items() if name not in replaced},
    )


def _has_own_names(table: str, columns: dict[str, str]) -> bool:
    required = (column.name for column in TABLES[table].columns if column.required)
    return all(stem(columns.get(name, "")) == squash(name) for name in required)


def _columns(sheet: Sheet, table: str) -> dict[str, str]:
    columns = match_headings(table, sheet.header) if sheet.has_header else {}
    if table == "bom" and (level := _level_heading(sheet, columns)):
        columns = _indented_columns(sheet, level, columns.get("position", ""))
    if table == "events" and "date" not in columns and "serial" in columns and {"kind", "work_order"} & columns.keys():
        free = (heading for heading in sheet.header if heading not in columns.values())
        dated = (each for each in free if _holds_dates(sheet, each, or_numbers=bool(_DATE_WORD.search(each))))
        columns = {"date": heading} | columns if (heading := next(dated, "")) else columns
    if table == "events" and sheet.has_header and "part" in (numbered := first_of_series(sheet.header)):
        columns = numbered | columns
    if "time" in columns and "date" not in columns:
        columns = {"date": columns.pop("time"), **columns}
    columns |= _extra_columns(sheet, table, columns)
    ours = {column.name: column for column in targets(table)}
    # In our own table of installations, a column "site" or "plant" is an operating condition like any other.
    strict = TABLES[table].has_conditions and _has_own_names(table, columns)

    def plausible(name: str, heading: str) -> bool:
        texts = [text for text in sheet.column(heading).values[:_SAMPLED] if not is_missing(text)]
        own = stem(heading) == squash(name)
        if name in STATUS_COLUMNS:
            return _is_status(sheet, name, heading)
        if name == "movement":
            return not texts or any(map(usual_movement, texts))
        if ours[name].has_form and not (ours[name].required or name == "kind" or (own and TABLES[table].supplementary)):
            # Another system's "Type" or "Action" may mean something else, and must not cost the file its rows.
            return not texts or any(usual_choices(ours[name], texts))
        if own and name != "time":
            return True
        if name in INTERVAL_COLUMNS:
            return not texts or any(split_interval(text, "hours") for text in texts)
        if name == "interval_unit":
            return any(map(interval_unit, texts))
        if name == "time":
            return all(time_of_day(text) is not None for text in texts[:5])
        if name == "kind":
            return stem(heading) not in ("type", "tipo") or any(usual_kind(text, heading) for text in texts)
        if ours[name].kind == "text":
            return not strict
        return not texts or any(map(is_date if ours[name].kind == "date" else is_number, texts))

    columns = {name: heading for name, heading in columns.items() if plausible(name, heading)}
    if table == "events" and "kind" not in columns:
        free = (heading for heading in sheet.header if heading not in columns.values())
        if found := next((heading for heading in free if _holds_kinds(sheet, heading)), None):
            columns["kind"] = found
    for name, holds in (("status", _holds_statuses), ("movement", _holds_movements)) if table == "events" else ():
        free = (heading for heading in sheet.header if heading not in columns.values())
        if name not in columns and (found := next((heading for heading in free if holds(sheet, heading)), None)):
            columns[name] = found
    return columns


def _indented_columns(sheet: Sheet, level: str, position: str) -> dict[str, str]:
    """Beside a level, "Position" or "Item" numbers the rows of an assembly, and a "Material" may be the machine."""
    others = [heading for heading in sheet.header if heading not in (level, position)]
    parts = ranked_headings("bom", "part", others)
    constant = [heading for heading in parts if len(sheet.column(heading).values) == 1 < len(sheet)]
    numbering = [heading for heading in parts if stem(heading) in ("item", "itemno", "itemnumber")]
    columns = match_headings("bom", [heading for heading in others if heading not in parts]) | {"level": level}
    if parts:
        columns["part"] = min(parts, key=lambda heading: (heading in constant, heading in numbering))
    for heading in constant:
        if heading not in (columns["part"], *numbering) and sheet.column(heading)[0]:
            columns.setdefault("machine", heading)
    return columns


def _holds_movements(sheet: Sheet, heading: str) -> bool:
    codes = sheet.column(heading).values
    return len(codes) <= _SAMPLED and {"261", "262"} <= set(codes) and all(map(usual_movement, filter(None, codes)))


def _is_status(sheet: Sheet, name: str, heading: str) -> bool:
    """Under "Status" a log may also say whether the part had failed."""
    texts = [text for text in sheet.column(heading).values[:_MOST_STATUSES] if text]
    if name == "deleted":
        return all(flag(text) is not None or len(text) == 1 or usual_status(text) for text in texts)
    return not (_holds_kinds(sheet, heading) and not {"done", "cancelled"} & set(map(usual_status, texts)))


def _holds_statuses(sheet: Sheet, heading: str) -> bool:
    """Under any heading, if nearly every cell is a status and some order is done. Or yes and no under "Completed"."""
    cells = sheet.column(heading)
    if len(cells.values) > _MOST_STATUSES or max(map(len, cells.values), default=0) > 60:
        return False
    if status_if_yes(heading) and 2 * cells.map(lambda text: flag(text) is not None, bool).sum() > cells.filled.sum():
        return True
    statuses = cells.map(lambda text: usual_status(text) if text.isupper() or len(text.split()) < 3 else "")
    return "done" in statuses and (statuses != "").sum() >= 0.9 * len(cells)


def _holds_dates(sheet: Sheet, heading: str, *, or_numbers: bool = True) -> bool:
    """A number can be a spreadsheet's date, but only under a heading that says so."""
    return any(
        is_date(text) and (or_numbers or not is_number(text)) for text in sheet.column(heading).values[:_SAMPLED]
    )


def _date_columns(sheet: Sheet, columns: Mapping[str, str]) -> dict[str, str]:
    """The best column that has any date, and those that fill its gaps."""
    free = [heading for heading in sheet.header if heading not in columns.values()]
    others = [heading for heading in ranked_headings("events", "date", free) if _holds_dates(sheet, heading)]
    if not others:
        return {}
    chosen, lacking = list[str](), np.ones(len(sheet), bool)
    for heading in (columns["date"], *others):
        if lacking.any() and (filled := lacking & ~sheet.column(heading).map(is_no_date, bool)).any():
            chosen.append(heading)
            lacking &= ~filled
    # The last is the one that closes the gaps.
    return dict(zip(("date", *FURTHER_DATES), chosen[:2] + chosen[2:][-1:], strict=False))


def _level_heading(sheet: Sheet, columns: Mapping[str, str]) -> str:
    """The column of levels, or of numbers such as 1.2.1, in a list that gives no paths."""
    if "position" in columns and any("/" in text for text in sheet.column(columns["position"]).values[:_SAMPLED]):
        return ""
    if _has_own_names("bom", dict(columns)) and not is_outline(sheet.column(columns["position"]).values):
        return ""
    for heading in best_first(_words(target("bom", "level").synonyms), sheet.header):
        levels = read_levels(sheet.column(heading).values[:_MOST_STATUSES])
        depths = sorted({level for level in levels if level is not None})
        # A level of stock has gaps, and does not begin at the top.
        if depths and 2 * levels.count(None) <= len(levels) and depths[0] <= 1 and depths[-1] <= 2 * len(depths):
            return heading
    numbers = (heading for heading in sheet.header[:2] if heading != columns.get("quantity"))
    outlines = (heading for heading in numbers if is_outline(sheet.column(heading).values[:_MOST_STATUSES]))
    return next(outlines, "") if "quantity" in columns else ""


def _words(synonyms: str) -> list[str]:
    return [squash(word) for word in synonyms.split(",") if word]


def _extra_columns(sheet: Sheet, table: str, columns: Mapping[str, str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for extra in (column for column in targets(table) if column not in TABLES[table].columns):
        free = [heading for heading in sheet.header if heading not in (*columns.values(), *found.values())]
        if extra.name not in ("level", *columns) and (headings := best_first(_words(extra.synonyms), free)):
            found[extra.name] = headings[0]
    if "quantity" not in columns:
        found.pop("unit", None)
    if "level" not in columns:
        found.pop("total_quantity", None)
    # These two only say more about the last execution.
    return {name: each for name, each in found.items() if "last_done" in found or name not in ("serial", "last_meter")}


def _holds_kinds(sheet: Sheet, heading: str) -> bool:
    """Words such as "preventive" tell under any heading; 1, 0 and single letters only under "status"."""
    texts = [text for text in sheet.column(heading).values[:_SAMPLED] if text]
    telling = stem(heading) in ("status", "state", "event") or any(
        len(text) > 3 and flag(text) is None for text in texts
    )
    return bool(texts) and telling and all(usual_kind(text, heading) and " " not in text for text in texts)


def _missing_marks(sheet: Sheet) -> tuple[str, ...]:
    """NA can be a part's name or a region, but hardly in three columns at once."""
    return tuple(mark for mark in _MISSING_MARKS if sum(mark in column.values for column in sheet.columns) >= 3)
