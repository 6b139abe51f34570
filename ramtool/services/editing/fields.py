"""A table's columns as the analyst sees them: the fixed ones, then each operating condition as one more."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.domain.tables import TABLES, Column, condition_column
from ramtool.domain.tables.text_references import KnownNames
from ramtool.importing.headings import squash
from ramtool.importing.sheet import clean, quote
from ramtool.services.project import Project
from ramtool.store import table_lookup

Row = dict[str, Any]

# Free text that rows share, so that what one holds is offered for the next.
_SHARED = ("line", "customer", "location", "site", "group", "mode")


def noun(table: str) -> str:
    return TABLES[table].noun


def rows_in_words(table: str, amount: int) -> str:
    return pluralise(amount, TABLES[table].noun)


def columns_of(project: Project, table: str) -> list[Column]:
    columns = list(TABLES[table].columns)
    if TABLES[table].has_conditions:
        with project.reading() as connection:
            columns += map(condition_column, table_lookup.condition_names(connection, table))
    return columns


def new_condition(name: str, columns: Sequence[Column]) -> Column:
    """A further column of the installations. It is stored once one of its cells is filled."""
    name = clean(name)
    taken = {squash(word) for column in columns for word in (column.label, column.condition or column.name)}
    if not squash(name) or squash(name) in taken:
        raise InputError(f"A condition needs a name of its own, and {quote(name)} is not one.")
    return condition_column(name)


def value_of(row: Mapping[str, Any], column: Column) -> Any:
    condition = column.condition
    return row[column.name] if condition is None else row["conditions"].get(condition)


def as_typed(value: object) -> str:
    """A value as text that reads back as exactly that value."""
    if isinstance(value, datetime):
        text = value.isoformat(" ", "seconds" if value.second else "minutes")
        return text.removesuffix(" 00:00")
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def as_shown(value: object, column: Column) -> str:
    """A value with all the digits that were entered: this is the record, not a result."""
    if isinstance(value, float | int):
        cents = column.money and round(value, 2) == value
        return f"{value:,.2f}" if cents else f"{value:,.10g}"
    return " ".join(as_typed(value).splitlines())


def keys_of(project: Project, table: str) -> set[str]:
    """The names that a foreign key to `table` may hold."""
    with project.reading() as connection:
        return {name for (name,) in table_lookup.distinct(connection, table, TABLES[table].key)}


def known_names(project: Project) -> KnownNames:
    fleet = project.fleet()
    with project.reading() as connection:
        return KnownNames(fleet, table_lookup.distinct(connection, "redundancy", ["line", "group"]))


def suggestions(project: Project, column: Column, row: Mapping[str, Any] | None = None) -> list[str]:
    """What may be typed into a column, where that is a list. The other cells of the `row` narrow it."""
    row = row or {}
    if column.references:
        return sorted(keys_of(project, column.references))
    if column.names == "failure mode":
        return sorted(
            {each["mode"] for each in project.rows("failure_modes") if row.get("part") in (None, "", each["part"])}
        )
    if column.names:
        return known_names(project).candidates(column, row)
    fleet = project.fleet()
    if column.defines == "position":
        return sorted({item.position for item in fleet.bom if row.get("machine") in (None, "", item.machine)})
    if column.condition:
        return sorted({each.conditions.get(column.condition, "") for each in fleet.installations.values()} - {""})
    if column.name in _SHARED:
        tables = [each.name for each in TABLES.values() if any(other.name == column.name for other in each.columns)]
        with project.reading() as connection:
            return sorted(
                {text for each in tables for (text,) in table_lookup.distinct(connection, each, [column.name])}
            )
    return list(column.choices)
