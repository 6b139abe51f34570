"""How a sheet becomes rows of a table. It is saved in the project and as a file, for the next export."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from ramtool.core.documents import convert, read_document, write_document
from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES, Column
from ramtool.importing.dates import is_month_name
from ramtool.importing.headings import squash
from ramtool.importing.numbers import HOURS_IN
from ramtool.importing.rules import FILTER_TESTS, KeywordRule, RowFilter
from ramtool.importing.sheet import AUTOMATIC, ReadOptions, Sheet
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS

FORMAT = 1
# As the meaning of a kind: leave these rows out.
SKIP = "skip"
# Not stored: it is added to the date.
TIME_OF_DAY = Column("time", "Time of day")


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
    # They find the part in the column `rule_column`, for rows that name none.
    rules: tuple[KeywordRule, ...] = ()
    rule_column: str = ""
    # Further columns of installations that are not operating conditions.
    ignored: tuple[str, ...] = ()
    # Events: each serial is observed until its last row, whether or not that row is imported.
    observed_to_last_row: bool = False
    reading: ReadOptions = AUTOMATIC
    # The sheet that this was made for, by which the next one is recognised.
    name: str = ""
    headings: tuple[str, ...] = ()

    @property
    def needed_headings(self) -> list[str]:
        named = [
            *self.columns.values(),
            *(each.column for each in self.filters),
            self.rule_column if self.rules else "",
        ]
        return [heading for heading in dict.fromkeys(named) if heading]

    @property
    def unmapped(self) -> list[str]:
        """The table's required columns that nothing fills."""
        filled = {name for name, source in (*self.columns.items(), *self.constants.items()) if source}
        filled |= {"part"} if self.rules and self.rule_column else set()
        return [column.name for column in TABLES[self.table].columns if column.required and column.name not in filled]

    def conditions(self, sheet: Sheet) -> list[str]:
        """The sheet's headings that are operating conditions."""
        taken = {sheet.find(heading) for heading in (*self.columns.values(), *self.ignored)}
        has_conditions = bool(self.table) and TABLES[self.table].has_conditions
        return [heading for heading in sheet.header if has_conditions and heading not in taken]


def targets(table: str) -> tuple[Column, ...]:
    """The columns that a mapping of `table` can fill."""
    columns = TABLES[table].columns
    return (columns[0], TIME_OF_DAY, *columns[1:]) if table == "events" else columns


def check_mapping(mapping: SheetMapping, where: str) -> None:
    def require(value: str, allowed: Iterable[str], what: str) -> None:
        if value not in (choices := list(allowed)):
            raise InputError(f"{where}: '{value}' is not {what}. Use one of {', '.join(filter(None, choices))}.")

    require(mapping.table, ["", *TABLES], "a table")
    if not mapping.table:
        return
    for name in (*mapping.columns, *mapping.constants, *mapping.values, *mapping.units):
        require(name, (column.name for column in targets(mapping.table)), f"a column of {mapping.table}")
    for meaning in mapping.values.get("kind", {}).values():
        require(meaning, ["", *TABLES["events"].column("kind").choices, SKIP], "a kind of event")
    for unit in mapping.units.values():
        require(unit, HOURS_IN, "a unit of time")
    for row_filter in mapping.filters:
        require(row_filter.test, FILTER_TESTS, "a filter's test")
    require(mapping.reading.decimal, ["", *DECIMAL_MARKS], "a decimal mark")
    require(mapping.reading.date_order, ["", *DATE_ORDERS], "a date order")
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
        own = same_name if {"serial", "part", "machine"} & set(mapping.constants) else same_series
        return chosen or (overlap >= 0.7 and (own or not (mapping.constants or mapping.filters)))

    return max(filter(suits, mappings), key=likeness, default=None)


def load_mappings(path: str | Path) -> list[SheetMapping]:
    document = read_document(path)
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path} is a mapping of a newer version of ramtool.")
    if not isinstance(sheets := document.get("sheets"), list) or not sheets:
        raise InputError(f"{path} is not a saved mapping: it has no list 'sheets'.")
    mappings = []
    for number, sheet in enumerate(sheets, 1):
        where = f"{path}, sheet {number}"
        mappings.append(convert(sheet, SheetMapping, where))
        for entry, shape in ((sheet, SheetMapping), (sheet.get("reading", {}), ReadOptions)):
            if unknown := set(entry) - {each.name for each in fields(shape)}:
                raise InputError(f"{where}: a mapping has no field '{min(unknown)}'.")
        check_mapping(mappings[-1], where)
    return mappings


def save_mappings(path: str | Path, mappings: Iterable[SheetMapping]) -> None:
    def brief(mapping: SheetMapping) -> dict[str, object]:
        entries = asdict(mapping)
        entries["reading"] = {name: value for name, value in entries["reading"].items() if value not in ("", None)}
        return {name: value for name, value in entries.items() if value or name == "table"}

    write_document(path, {"format": FORMAT, "sheets": [brief(mapping) for mapping in mappings]})
