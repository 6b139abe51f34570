"""The one editor of typed-in tables: add, remove, type and paste rows, as their columns describe."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.services.cases.columns import REQUIRED, InputColumn
from ramtool.services.cases.pasting import pasted_rows

T = TypeVar("T")
# A row's values by the keys of their columns, and rows by their names.
RowValues = dict[str, Any]
NamedRows = Mapping[str, RowValues]


@dataclass(frozen=True)
class RecordTable(Generic[T]):
    """A table of named rows within a document of type T. Each method returns the changed document, or refuses."""

    # What a row is called: "task".
    noun: str
    # The first holds the row's name.
    columns: Sequence[InputColumn]
    rows: Callable[[T], NamedRows]
    # Writes the values that have changed, and checks the whole. They come under each row's name before the change.
    updated: Callable[[T, NamedRows], T]
    # None where the rows are those of a line, and cannot be added or removed.
    without: Callable[[T, Collection[str]], T] | None = None
    # The values of an added row, which are there to be typed over.
    new_row: RowValues = field(default_factory=dict)
    # The keys of optional columns that a paste must not leave partly filled.
    together: Collection[str] = ()

    def with_new_row(self, document: T) -> T:
        return self.with_added(document, [(f"New {self.noun}", self.new_row)])

    def with_added(self, document: T, rows: Sequence[tuple[str, RowValues]]) -> T:
        """A name that is taken gets a number."""
        taken = self.rows(document)
        added: dict[str, RowValues] = {}
        for wanted, values in rows:
            added[next(name for name in numbered(wanted) if name not in taken and name not in added)] = dict(values)
        return self.updated(document, added)

    def with_cell(self, document: T, name: str, key: str, text: str) -> T:
        rows, column = self.rows(document), next(each for each in self.columns if each.key == key)
        self._refuse_unknown([] if name in rows else [name])
        value = column.read_typed(text, self._row(name))
        if column is self.columns[0] and value != name and value in rows:
            raise InputError(f"There is already a {self.noun} named '{value}'.")
        return self.updated(document, {name: self._changed(name, rows[name], {column: value})})

    def with_pasted(self, document: T, text: str) -> T:
        """A pasted row is added; or, if it has the name of a row, its filled cells change that row."""
        rows, pasted, changes = self.rows(document), pasted_rows(text, self.columns), {}
        if self.without is None:
            self._refuse_unknown([name for name in pasted if name not in rows])
        for name, cells in pasted.items():
            values = {column: column.read(cell, self._row(name)) for column, cell in cells.items()}
            self._refuse_incomplete(name, rows.get(name, {}), values)
            changes[name] = self._changed(name, rows.get(name, {}), values)
        return self.updated(document, changes)

    def _changed(self, name: str, old: RowValues, values: Mapping[InputColumn, Any]) -> RowValues:
        """Only the values that differ, so that pasting a line's table back overrides nothing else."""
        changed = {each: value for each, value in values.items() if not _same(old.get(each.key, REQUIRED), value)}
        if locked := [each.quantity for each in changed if each.access != "editable"]:
            raise InputError(f"{self._row(name)}, {locked[0]}: comes from the line's data, and cannot be changed here.")
        return {each.key: value for each, value in changed.items()}

    def _refuse_incomplete(self, name: str, old: RowValues, pasted: Collection[InputColumn]) -> None:
        unfilled = [each for each in self.columns[1:] if each not in pasted and old.get(each.key) is None]
        if missing := [each.quantity for each in unfilled if each.empty is REQUIRED and not old]:
            raise InputError(f"{self._row(name)} is new, so its pasted row also needs: {format_list(missing)}.")
        if all(any(each.key in self.together for each in columns) for columns in (pasted, unfilled)):
            quantities = [each.quantity for each in self.columns if each.key in self.together]
            raise InputError(f"{self._row(name)}: give its {format_list(quantities)}, or none of them.")

    def _refuse_unknown(self, names: Sequence[str]) -> None:
        if names:
            raise InputError(f"There is no {self.noun} named {format_list(names)}.")

    def _row(self, name: str) -> str:
        return f"{self.noun.capitalize()} {name}"


@dataclass(frozen=True)
class RecordEditor(Generic[T]):
    """A record table of a stored document. Each change is one undo step, and a refused one changes nothing."""

    table: RecordTable[T]
    load: Callable[[], T]
    # Takes the document and the label of the undo step.
    save: Callable[[T, str], None]

    def rows(self) -> NamedRows:
        return self.table.rows(self.load())

    def add(self) -> None:
        self._change(f"add a {self.table.noun}", self.table.with_new_row)

    def remove(self, names: Collection[str]) -> None:
        if names and self.table.without:
            self._change(f"remove {self.table.noun}s", self.table.without, names)

    def type_cell(self, name: str, key: str, text: str) -> None:
        self._change(f"edit {self.table.noun} {name}", self.table.with_cell, name, key, text)

    def paste(self, text: str) -> None:
        self._change(f"paste {self.table.noun}s", self.table.with_pasted, text)

    def _change(self, label: str, change: Callable[..., T], *arguments: Any) -> None:
        before = self.load()
        if (after := change(before, *arguments)) != before:
            self.save(after, label)


def numbered(name: str) -> Iterator[str]:
    """'Pump', 'Pump (2)', 'Pump (3)', …"""
    yield name
    yield from (f"{name} ({number})" for number in itertools.count(2))


def _same(old: Any, new: Any) -> bool:
    """A number that has been through a spreadsheet may have lost its last digits."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-9)
    return bool(old == new)
