"""Searching, filtering and sorting a table. SQLite does the work, and only the ids of the rows come back."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

import numpy as np
import sqlalchemy as sa

from ramtool.core.errors import Cancelled
from ramtool.core.progress import Progress
from ramtool.domain.tables import Column
from ramtool.store.schema import SQL_TABLES

CONTAINS, IS, IS_NOT, AT_LEAST, AT_MOST = "contains", "is", "is not", "is at least", "is at most"
EMPTY, FILLED = "is empty", "is not empty"

MAX_SEARCH = 200
_STEPS_BETWEEN_CHECKS = 200_000


@dataclass(frozen=True)
class Filter:
    column: Column
    test: str
    # Typed as the column is. A date at midnight stands for its whole day.
    value: Any = None


@dataclass(frozen=True)
class TableQuery:
    """Which rows of a table are shown, and in what order."""

    table: str
    columns: tuple[Column, ...]
    # Each word must be in one of the row's texts or dates, in either case.
    search: str = ""
    filters: tuple[Filter, ...] = ()
    only_ids: tuple[int, ...] | None = None
    sort: Column | None = None
    descending: bool = False

    @property
    def is_narrowed(self) -> bool:
        return bool(self.search.strip() or self.filters or self.only_ids is not None)


def matching_ids(connection: sa.Connection, view: TableQuery, progress: Progress) -> np.ndarray:
    table = SQL_TABLES[view.table]
    query = sa.select(table.c.id).where(*_conditions(view)).order_by(*_order(view), table.c.id)
    driver: Any = connection.connection.driver_connection
    driver.set_progress_handler(lambda: progress.cancelled, _STEPS_BETWEEN_CHECKS)
    try:
        with connection.execute(query) as result:
            cursor: Any = result.cursor
            return np.fromiter(cursor, [("id", np.int64)])["id"]
    except (sa.exc.OperationalError, sqlite3.OperationalError) as error:
        if progress.cancelled:
            raise Cancelled("Cancelled.") from error
        raise
    finally:
        driver.set_progress_handler(None, 0)


def _cell(table: str, column: Column) -> sa.ColumnElement[Any]:
    sql = SQL_TABLES[table]
    if condition := column.condition:
        entries = sa.func.json_each(sql.c.conditions).table_valued("key", "value")
        return sa.select(entries.c.value).where(entries.c.key == condition).correlate(sql).scalar_subquery()
    return sql.c[column.name]


def _conditions(view: TableQuery) -> Iterator[sa.ColumnElement[bool]]:
    if view.only_ids is not None:
        listed = sa.func.json_each(json.dumps(list(map(int, view.only_ids)))).table_valued("value")
        yield SQL_TABLES[view.table].c.id.in_(sa.select(listed.c.value))
    for each in view.filters:
        yield _passes(_cell(view.table, each.column), each)
    searched = [_cell(view.table, column) for column in view.columns if column.kind in ("text", "date")]
    for word in view.search[:MAX_SEARCH].split():
        yield sa.or_(*(_contains(cell, word) for cell in searched))


def _contains(cell: sa.ColumnElement[Any], text: str) -> sa.ColumnElement[bool]:
    plain = sa.type_coerce(cell, sa.Text)
    if text.isascii():
        return plain.contains(text, autoescape=True)
    # LIKE knows the case of English letters only.
    cases = ({letter, *(case for case in (letter.lower(), letter.upper()) if len(case) == 1)} for letter in text)
    pattern = "".join("^" if "^" in letters else f"[{''.join(letters)}]" for letters in cases)
    return plain.bool_op("GLOB")(f"*{pattern}*")


def _passes(cell: sa.ColumnElement[Any], test: Filter) -> sa.ColumnElement[bool]:
    if test.test in (EMPTY, FILLED):
        return cell.is_(None) if test.test == EMPTY else cell.is_not(None)
    if test.test == CONTAINS:
        return _contains(cell, test.value[:MAX_SEARCH])
    first = last = test.value
    if isinstance(first, datetime) and first.time() == time.min:
        last = datetime.combine(first, time.max)
    equal = cell == first if first == last else cell.between(first, last)
    return {IS: equal, IS_NOT: ~equal | cell.is_(None), AT_LEAST: cell >= first, AT_MOST: cell <= last}[test.test]


def _order(view: TableQuery) -> list[Any]:
    """Empty cells come last either way."""
    if view.sort is None:
        return []
    cell = _cell(view.table, view.sort)
    keys = [cell.collate("NOCASE") if view.sort.kind == "text" else cell]
    if view.sort.condition:
        # A condition is text, but often holds numbers.
        keys.insert(0, sa.cast(cell, sa.Float))
    keys = [key.desc() if view.descending else key.asc() for key in keys]
    return keys if view.sort.required else [key.nulls_last() for key in keys]
