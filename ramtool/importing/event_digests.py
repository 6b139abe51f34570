"""The digests by which a project recognises the events that it has imported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ramtool.domain.tables import TABLES
from ramtool.importing import fingerprints
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.headings import squash
from ramtool.importing.sheet import Cells

# Projects store one digest of these columns, in this order, so the list must never change.
CORE = ("date", "serial", "part", "position", "kind", "quantity", "meter_hours", "downtime_hours", "work_order", "note")
# Every other column has a digest of its own, which is 0 for an empty cell and so for every event older than the column.
FURTHER = tuple(column.name for column in TABLES["events"].columns if column.name not in CORE)
# In `Origins.written`: the digest of the event's CORE as the import left it, where that is not the row's own.
AS_LEFT = "core"
_CORE_SOURCES = frozenset((*CORE, "time"))
_ARRAYS = {"ids": "i8", "cells": "u8", "event": "u8", "layout": "u8", "kind_assumed": "?"}


@dataclass(frozen=True, eq=False)
class Origins:
    """Where events came from: one entry each time a row of a file made or changed one."""

    ids: np.ndarray
    # Digests of the file's cells, and of the CORE of the event that they gave.
    cells: np.ndarray
    event: np.ndarray
    # A digest of the file's headings: the exports of one system share it.
    layout: np.ndarray
    # The file had no column for the kind, as a failure log or a maintenance log has none.
    kind_assumed: np.ndarray
    # By column of FURTHER, digests of the row's value, and of the one that an import had last written to the event.
    # They differ where the row's was not taken. A column that is left out is 0 throughout.
    further: Mapping[str, np.ndarray]
    written: Mapping[str, np.ndarray]

    @classmethod
    def joined(cls, pieces: Sequence["Origins"]) -> "Origins":
        arrays = (
            np.concatenate([np.empty(0, dtype), *(getattr(each, name) for each in pieces)])
            for name, dtype in _ARRAYS.items()
        )
        names = {name for each in pieces for name in (*each.further, *each.written)}
        return cls(
            **dict(zip(_ARRAYS, arrays, strict=True)),
            further={name: np.concatenate([each.given(name) for each in pieces]) for name in names},
            written={name: np.concatenate([each.last_written(name) for each in pieces]) for name in names},
        )

    def given(self, name: str) -> np.ndarray:
        return self.further[name] if name in self.further else np.zeros(len(self.ids), np.uint64)

    def last_written(self, name: str) -> np.ndarray:
        return self.written[name] if name in self.written else np.zeros(len(self.ids), np.uint64)

    def take(self, rows: np.ndarray) -> "Origins":
        further, written = ({name: each[name][rows] for name in each} for each in (self.further, self.written))
        return Origins(**{name: getattr(self, name)[rows] for name in _ARRAYS}, further=further, written=written)


@dataclass(frozen=True, eq=False)
class Events:
    """Columns as `TypedRows` holds them."""

    columns: Mapping[str, Any]

    def __len__(self) -> int:
        return len(self.columns["date"])

    def take(self, rows: np.ndarray) -> "Events":
        return Events({name: v.take(rows) if isinstance(v, Cells) else v[rows] for name, v in self.columns.items()})

    def digest(self, names: Sequence[str] = CORE) -> np.ndarray:
        return fingerprints.combine(map(self._cell_digests, names))[: len(self)]

    def parts(self) -> dict[str, np.ndarray]:
        """What `digest` combines."""
        return {name: self._cell_digests(name) for name in CORE}

    def _cell_digests(self, name: str) -> np.ndarray:
        if name == "day":
            return fingerprints.of_values(self.columns["date"].astype("datetime64[D]"))
        return fingerprints.of_values(
            np.nan_to_num(self.columns[name], nan=1) if name == "quantity" else self.columns[name]
        )

    def column_digest(self, name: str) -> np.ndarray:
        """Of one of FURTHER."""
        values = self.columns[name]
        filled = values.filled if isinstance(values, Cells) else ~np.isnan(values)
        return fingerprints.combine([fingerprints.of_values(values)], 1) * filled

    def record(self, row: int) -> dict[str, Any]:
        cells = {name: values[row] for name, values in self.columns.items()}
        plain = {name: cell.item() if isinstance(cell, np.generic) else cell for name, cell in cells.items()}
        record = {name: None if cell == "" or cell != cell else cell for name, cell in plain.items()}
        return record | {"quantity": int(record["quantity"] or 1)}


def layout_digest(mapping: SheetMapping) -> int:
    """Of the headings that give the CORE, so that an export is known again when more of its columns are mapped."""
    headings = [
        *(heading for name, heading in mapping.columns.items() if name in _CORE_SOURCES),
        *(each.column for each in mapping.filters),
        mapping.rule_column if mapping.rules_set("part") else "",
    ]
    return fingerprints.of_text(" ".join(sorted(squash(heading) for heading in dict.fromkeys(headings) if heading)))


def constants_digest(mapping: SheetMapping) -> int:
    """Like cells in two files are other events if a fixed value makes them another machine's, kind's or task's.

    A value of FURTHER that only stands in where the file or the rules give none says nothing about the file.
    """
    fixed = [
        (name, text)
        for name, text in mapping.constants.items()
        if text and (name in _CORE_SOURCES or not (mapping.columns.get(name) or mapping.rules))
    ]
    return fingerprints.of_text(repr(sorted(fixed)))
