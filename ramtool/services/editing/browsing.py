"""Viewing a table: filters as they are typed, the rows that pass, and their cells to copy or export."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.core.spreadsheet import Worksheet, delimited_text, write_sheet
from ramtool.domain.tables import TABLES, Column
from ramtool.importing.sheet import Ambiguous, ReadOptions
from ramtool.services.editing.cells import Notes, read_cells
from ramtool.services.editing.fields import as_typed, rows_in_words, value_of
from ramtool.services.project import Project
from ramtool.store.table_search import (
    AT_LEAST,
    AT_MOST,
    CONTAINS,
    EMPTY,
    FILLED,
    IS,
    IS_NOT,
    MAX_SEARCH,
    Filter,
    TableQuery,
    matching_ids,
)

__all__ = [
    "EMPTY",
    "FILLED",
    "IS",
    "MAX_SEARCH",
    "Filter",
    "TableQuery",
    "cells_of",
    "copied_text",
    "export_view",
    "filter_text",
    "find_rows",
    "read_filter",
    "tests_for",
]

_ROWS_AT_ONCE = 10_000


def filter_text(test: Filter) -> str:
    return f"{test.column.label} {test.test} {as_typed(test.value)}".strip()


def tests_for(column: Column) -> tuple[str, ...]:
    tests: tuple[str, ...] = (CONTAINS, IS, IS_NOT) if column.kind == "text" else (AT_LEAST, AT_MOST, IS, IS_NOT)
    tests = (IS, IS_NOT) if column.choices else tests
    return tests if column.required or column.default is not None else (*tests, EMPTY, FILLED)


def read_filter(column: Column, test: str, text: str) -> Filter:
    """A filter as typed. Raises `InputError` if the text is no value of the column's kind."""
    if test in (EMPTY, FILLED):
        return Filter(column, test)
    notes = Notes()
    # A bound need not be a value that the column could hold.
    kind: Any = "number" if column.kind == "integer" else column.kind
    parser = None if test == CONTAINS else column.parser
    bound = replace(column, kind=kind, required=True, positive=False, maximum=None, parser=parser)
    try:
        (value,) = read_cells(bound, [text], notes, ReadOptions(decimal="point"))
    except Ambiguous as error:
        raise InputError(f"{column.label}: write the date like 2025-03-31.") from error
    if notes.problems:
        raise InputError(notes.problems[0][1])
    return Filter(column, test, value)


def find_rows(project: Project, view: TableQuery, *, progress: Progress = SILENT) -> np.ndarray:
    """The ids of the view's rows, in order. It hardly holds Python's lock, so it may run in a thread."""
    with project.reading() as connection:
        return matching_ids(connection, view, progress)


def cells_of(project: Project, table: str, columns: Sequence[Column], ids: Any) -> Iterator[list[Any]]:
    """The values of these rows, in the order of `ids`."""
    for start in range(0, len(ids), _ROWS_AT_ONCE):
        batch = ids[start : start + _ROWS_AT_ONCE]
        rows = {row["id"]: row for row in project.rows(table, batch)}
        yield from ([value_of(rows[row], column) for column in columns] for row in batch if row in rows)


def copied_text(
    project: Project, table: str, columns: Sequence[Column], ids: Any, *, header: bool, progress: Progress = SILENT
) -> str:
    progress.report(f"Copying {rows_in_words(table, len(ids))}")
    return delimited_text([*[[column.title for column in columns]] * header, *cells_of(project, table, columns, ids)])


def export_view(project: Project, view: TableQuery, path: str | Path, *, progress: Progress = SILENT) -> int:
    """Write the view's rows as CSV or .xlsx, under the headings that an import knows. Returns their number."""
    ids = find_rows(project, view, progress=progress)
    header = [column.condition or column.name for column in view.columns]

    def rows() -> Iterator[list[Any]]:
        for index, cells in enumerate(cells_of(project, view.table, view.columns, ids)):
            if index % _ROWS_AT_ONCE == 0:
                progress.check()
                progress.report(f"Exporting {TABLES[view.table].label.lower()}", index / len(ids))
            yield cells

    write_sheet(path, Worksheet(view.table, header, rows()))
    return len(ids)
