"""A table's columns as the analyst sees them: the fixed ones, then each operating condition as one more."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.domain.tables import TABLES, Column
from ramtool.importing.headings import squash
from ramtool.importing.sheet import clean, quote
from ramtool.services.project import Project
from ramtool.store.schema import SQL_TABLES

Row = dict[str, Any]

_CONDITION = "conditions/"


def meaning_of(table: str, column: Column) -> str:
    if condition_of(column):
        return "An operating condition. Lives are tested for a difference by it"
    return column.meaning


def noun(table: str) -> str:
    return TABLES[table].noun


def rows_in_words(table: str, amount: int) -> str:
    return pluralise(amount, TABLES[table].noun)


def condition_column(condition: str) -> Column:
    return Column(_CONDITION + condition, condition)


def condition_of(column: Column) -> str | None:
    return column.label if column.name.startswith(_CONDITION) else None


def columns_of(project: Project, table: str) -> list[Column]:
    columns = list(TABLES[table].columns)
    if TABLES[table].has_conditions:
        with project.reading() as connection:
            rows = connection.scalars(sa.select(SQL_TABLES[table].c.conditions))
            columns += map(condition_column, dict.fromkeys(name for conditions in rows for name in conditions))
    return columns


def title_of(column: Column) -> str:
    return column.title


def new_condition(name: str, columns: Sequence[Column]) -> Column:
    """A further column of the installations. It is stored once one of its cells is filled."""
    name = clean(name)
    taken = {squash(word) for column in columns for word in (column.label, condition_of(column) or column.name)}
    if not squash(name) or squash(name) in taken:
        raise InputError(f"A condition needs a name of its own, and {quote(name)} is not one.")
    return condition_column(name)


def value_of(row: Mapping[str, Any], column: Column) -> Any:
    condition = condition_of(column)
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
        cents = column.name.endswith("_cost") and round(value, 2) == value
        return f"{value:,.2f}" if cents else f"{value:,.10g}"
    return " ".join(as_typed(value).splitlines())


def suggestions(project: Project, table: str, column: Column, machine: str | None = None) -> list[str]:
    """What may be typed into a column, where that is a list. Positions are those of `machine`, if given."""
    fleet = project.fleet()
    if column.references:
        return sorted(getattr(fleet, column.references))
    if column.name == "position":
        return sorted({item.position for item in fleet.bom if machine in (None, item.machine)})
    if (table, column.name) == ("tasks", "crew"):
        return sorted(fleet.crews)
    if condition := condition_of(column):
        return sorted({each.conditions.get(condition, "") for each in fleet.installations.values()} - {""})
    if column.name in ("line", "customer", "location"):
        return sorted({getattr(each, column.name) for each in fleet.installations.values()} - {None})
    return list(column.choices)


def machine_of(project: Project, row: Mapping[str, Any]) -> str | None:
    """The machine that a row is about, through its serial or its task if it names none."""
    fleet = project.fleet()
    owner = fleet.installations.get(row.get("serial", "")) or fleet.tasks.get(row.get("task", ""))
    return row.get("machine") or (owner.machine if owner else None)
