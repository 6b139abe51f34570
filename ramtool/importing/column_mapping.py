"""How a sheet becomes rows of a table. It is saved in the project and as a file, for the next export."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from ramtool.core.documents import convert, read_document, write_document
from ramtool.core.errors import InputError
from ramtool.core.paths import bundled
from ramtool.domain.tables import ACTIONS, CORRECTIVE, INTERVAL_COLUMNS, PREVENTIVE, REPAIR, REPLACE, TABLES
from ramtool.importing.dates import is_month_name
from ramtool.importing.extra_columns import ONLY_FROM_THE_FILE, targets
from ramtool.importing.headings import squash
from ramtool.importing.intervals import interval_unit
from ramtool.importing.numbers import HOURS_IN
from ramtool.importing.rules import FILTER_TESTS, RULE_TARGETS, KeywordRule, RowFilter
from ramtool.importing.sheet import AUTOMATIC, ReadOptions, Sheet
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS
from ramtool.importing.vocabulary import ACCESSORIES

FORMAT = 2
# As the meaning of a code: leave these rows out.
SKIP = "skip"
# What can become of a work order that names no part.
KEEP, SET_ASIDE = "keep", "set aside"
WITHOUT_PART = (KEEP, SKIP, SET_ASIDE)
PER_ASSEMBLY, TOTAL = "per-assembly", "total"
BOM_QUANTITIES = {PER_ASSEMBLY: "per assembly", TOTAL: "totals for the machine"}
# What a new mapping of events says. The defaults of these fields are what a mapping of format 1 means.
EVENT_DEFAULTS: dict[str, Any] = {"without_part": KEEP, "ask_action": True}


@dataclass(frozen=True)
class SheetMapping:
    # "" leaves the sheet out.
    table: str
    # Our column → the file's heading.
    columns: dict[str, str] = field(default_factory=dict)
    # Our column → the text that stands in for it where it is absent or empty.
    constants: dict[str, str] = field(default_factory=dict)
    # Our column → the file's value → ours.
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    # Our column → the unit of time in which the file gives it.
    units: dict[str, str] = field(default_factory=dict)
    # Texts that stand for an empty cell, such as NA.
    missing: tuple[str, ...] = ()
    filters: tuple[RowFilter, ...] = ()
    # They search `rule_column` and `further_rule_columns`, and fill the cells that the file leaves empty.
    rules: tuple[KeywordRule, ...] = ()
    rule_column: str = ""
    further_rule_columns: tuple[str, ...] = ()
    # Events: one of WITHOUT_PART.
    without_part: str = SET_ASIDE
    # Events: an order that the rules give no action is not taken as a replacement, but needs `constants["action"]`.
    ask_action: bool = False
    # Events: the kind → the action of such an order, where `constants` gives none.
    action_by_kind: dict[str, str] = field(default_factory=dict)
    # Events: a part → an accessory → whether an order that names both is a repair or a replacement of the part.
    accessories: dict[str, dict[str, str]] = field(default_factory=dict)
    # Further columns of installations that are not operating conditions.
    ignored: tuple[str, ...] = ()
    # Events: each serial is observed until its last row, whether or not that row is imported.
    observed_to_last_row: bool = False
    reading: ReadOptions = AUTOMATIC
    # The sheet that this was made for, by which the next one is recognised.
    name: str = ""
    headings: tuple[str, ...] = ()

    @property
    def rule_headings(self) -> list[str]:
        return [heading for heading in dict.fromkeys((self.rule_column, *self.further_rule_columns)) if heading]

    def rules_set(self, name: str) -> bool:
        """Whether a keyword rule sets this column."""
        return name in RULE_TARGETS and any(rule.sets(name) for rule in self.rules)

    def fills(self, name: str) -> bool:
        """Whether a column has a source: a heading, a fixed value or a keyword rule."""
        by_kind = name == "action" and self.action_by_kind
        return bool(self.columns.get(name) or self.constants.get(name) or by_kind) or self.rules_set(name)

    @property
    def needed_headings(self) -> list[str]:
        named = [
            *self.columns.values(),
            *(each.column for each in self.filters),
            *(self.rule_headings if self.rules else ()),
        ]
        return [heading for heading in dict.fromkeys(named) if heading]

    @property
    def unmapped(self) -> list[str]:
        """The columns that need a source and have none."""
        needed = [column.name for column in TABLES[self.table].columns if column.required]
        if self.table == "events" and self.without_part != KEEP and not self.fills("task"):
            needed.append("part")
        if self.table == "bom" and self.columns.get("level"):
            needed = ["part"]
        if self.table == "tasks" and not any(map(self.fills, INTERVAL_COLUMNS)):
            needed.append("interval_hours")
        return [name for name in needed if not self.fills(name)]

    def conditions(self, sheet: Sheet) -> list[str]:
        """The sheet's headings that are operating conditions."""
        taken = {sheet.find(heading) for heading in (*self.columns.values(), *self.ignored)}
        has_conditions = bool(self.table) and TABLES[self.table].has_conditions
        return [heading for heading in sheet.header if has_conditions and heading not in taken]


def check_mapping(mapping: SheetMapping, where: str) -> None:
    def require(value: str, allowed: Iterable[str], what: str) -> None:
        if value not in (choices := list(allowed)):
            raise InputError(f"{where}: '{value}' is not {what}. Use one of {', '.join(filter(None, choices))}.")

    require(mapping.table, ["", *TABLES], "a table")
    if not mapping.table:
        return
    for name in (*mapping.columns, *mapping.constants, *mapping.values, *mapping.units):
        require(name, (column.name for column in targets(mapping.table)), f"a column of {mapping.table}")
    if fixed := [name for name in ONLY_FROM_THE_FILE if mapping.constants.get(name)]:
        raise InputError(f"{where}: {fixed[0]} can only come from a column of the file, not from a fixed value.")
    for column in (column for column in targets(mapping.table) if column.choices):
        for meaning in mapping.values.get(column.name, {}).values():
            what = "a kind of event" if column.name == "kind" else f"a value of {column.name}"
            require(meaning, ["", *column.choices, SKIP], what)
    for name, unit in mapping.units.items():
        if not (name in INTERVAL_COLUMNS and interval_unit(unit)):
            require(unit, [*HOURS_IN, *(("months", "years") if name in INTERVAL_COLUMNS else ())], "a unit of time")
    for rule in mapping.rules:
        require(rule.action, ["", *ACTIONS], "an action")
    for kind, action in mapping.action_by_kind.items():
        require(kind, (CORRECTIVE, PREVENTIVE), "a kind of event")
        require(action, ACTIONS, "an action")
    for actions in mapping.accessories.values():
        for accessory, action in actions.items():
            require(accessory, ACCESSORIES, "an accessory")
            require(action, (REPAIR, REPLACE), "the action of an order on an accessory")
    require(mapping.without_part, WITHOUT_PART, "a value of without_part")
    for row_filter in mapping.filters:
        require(row_filter.test, FILTER_TESTS, "a filter's test")
    require(mapping.reading.decimal, ["", *DECIMAL_MARKS], "a decimal mark")
    require(mapping.reading.date_order, ["", *DATE_ORDERS], "a date order")
    require(mapping.reading.several_parts, ["", "split", "keep"], "a value of several_parts")
    require(mapping.reading.bom_quantities, ["", *BOM_QUANTITIES], "a value of bom_quantities")
    if mapping.rules and not mapping.rule_column:
        raise InputError(f"{where}: keyword rules need rule_column, the heading of the text that they search.")


def series_name(name: str) -> str:
    """What the names of a series of exports share: 'Orders May 2024 (2)' → 'orders'."""
    return " ".join(word for word in re.findall(r"[^\W\d_]+", name.casefold()) if not is_month_name(word))


def find_mapping(sheet: Sheet, mappings: Sequence[SheetMapping], *, chosen: bool) -> SheetMapping | None:
    """The mapping that suits a sheet best. One that the user has not `chosen` for it must suit it closely."""
    headings = set(map(squash, sheet.header))

    def likeness(mapping: SheetMapping) -> tuple[bool, bool, float]:
        known = set(map(squash, mapping.headings or mapping.needed_headings))
        same_series = series_name(mapping.name) == series_name(sheet.name)
        return mapping.name == sheet.name, same_series, len(known & headings) / len(known | headings)

    def suits(mapping: SheetMapping) -> bool:
        same_name, same_series, overlap = likeness(mapping)
        if not all(map(sheet.find, mapping.needed_headings)):
            return False
        if not mapping.table:
            return same_series and overlap == 1
        # Two logs with the same headings may differ in just what a fixed value says: the kind, or the machine.
        own = same_name if {"serial", "part", "machine", "task"} & set(mapping.constants) else same_series
        return chosen or (overlap >= 0.7 and (own or not (mapping.constants or mapping.filters)))

    return max(filter(suits, mappings), key=likeness, default=None)


def load_mappings(path: str | Path) -> list[SheetMapping]:
    document = read_document(path)
    if (version := document.get("format", 1)) not in range(1, FORMAT + 1):
        raise InputError(f"{path} is a mapping of a newer version of ramtool.")
    if not isinstance(sheets := document.get("sheets"), list) or not sheets:
        raise InputError(f"{path} is not a saved mapping: it has no list 'sheets'.")
    mappings = []
    for number, sheet in enumerate(sheets, 1):
        where = f"{path}, sheet {number}"
        mapping = convert(sheet, SheetMapping, where)
        rules = ((rule, KeywordRule) for rule in sheet.get("rules", ()))
        for entry, shape in ((sheet, SheetMapping), (sheet.get("reading", {}), ReadOptions), *rules):
            if unknown := set(entry) - {each.name for each in fields(shape)}:
                raise InputError(f"{where}: a mapping has no field '{min(unknown)}'.")
        if any("keywords" not in rule for rule in sheet.get("rules", ())):
            raise InputError(f"{where}: a keyword rule has no keywords.")
        # Format 1 has only rules that find a part.
        if mapping.table == "events" and (version > 1 or any(map(mapping.rules_set, RULE_TARGETS[1:]))):
            mapping = replace(mapping, **{name: value for name, value in EVENT_DEFAULTS.items() if name not in sheet})
        check_mapping(mapping, where)
        mappings.append(mapping)
    return mappings


@cache
def example_mappings() -> tuple[SheetMapping, ...]:
    """The mappings that come with ramtool, for public files of work orders."""
    files = sorted((bundled("resources") / "examples").glob("*.mapping.json"))
    return tuple(mapping for file in files for mapping in load_mappings(file))


def save_mappings(path: str | Path, mappings: Iterable[SheetMapping]) -> None:
    def brief(mapping: SheetMapping) -> dict[str, object]:
        entries = asdict(mapping)
        entries["reading"] = {name: value for name, value in entries["reading"].items() if value not in ("", None)}
        entries["rules"] = [
            {name: value for name, value in rule.items() if value or name == "keywords"} for rule in entries["rules"]
        ]
        events = mapping.table == "events"
        return {
            name: value
            for name, value in entries.items()
            if (events if name in EVENT_DEFAULTS else value or name == "table")
        }

    write_document(path, {"format": FORMAT, "sheets": [brief(mapping) for mapping in mappings]})
