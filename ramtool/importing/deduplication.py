"""Which events of a file the project already has. Rows pair off one to one, so two like replacements stay two."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ramtool.domain.tables import CORRECTIVE, TABLES
from ramtool.importing import fingerprints
from ramtool.importing.sheet import Cells

NEW = -1
FIELDS = tuple(column.name for column in TABLES["events"].columns)
_DETAILS = ("position", "meter_hours", "downtime_hours", "work_order", "note")


@dataclass(frozen=True, eq=False)
class Origins:
    """Where events came from: one entry each time a row of a file made or changed one."""

    ids: np.ndarray
    # Digests of the file's cells, and of the event that they gave.
    cells: np.ndarray
    event: np.ndarray
    # A digest of the file's headings: the exports of one system share it.
    layout: np.ndarray
    # The file had no column for the kind, as a failure log or a maintenance log has none.
    kind_assumed: np.ndarray

    @classmethod
    def joined(cls, pieces: Sequence["Origins"]) -> "Origins":
        nothing = cls(*(np.empty(0, dtype) for dtype in ("i8", "u8", "u8", "u8", "?")))
        return cls(*(np.concatenate([getattr(each, name.name) for each in (nothing, *pieces)]) for name in fields(cls)))

    def take(self, rows: np.ndarray) -> "Origins":
        return Origins(*(getattr(self, name.name)[rows] for name in fields(self)))


@dataclass(frozen=True, eq=False)
class Events:
    """Columns as `Converted` holds them."""

    columns: Mapping[str, Any]

    def __len__(self) -> int:
        return len(self.columns["date"])

    def take(self, rows: np.ndarray) -> "Events":
        return Events({name: v.take(rows) if isinstance(v, Cells) else v[rows] for name, v in self.columns.items()})

    def digest(self, names: Sequence[str] = FIELDS) -> np.ndarray:
        day = self.columns["date"].astype("datetime64[D]")
        columns = {**self.columns, "day": day, "quantity": np.nan_to_num(self.columns["quantity"], nan=1)}
        return fingerprints.combine(fingerprints.of_values(columns[name]) for name in names)

    def record(self, row: int) -> dict[str, Any]:
        cells = {name: self.columns[name][row] for name in FIELDS}
        plain = {name: cell.item() if isinstance(cell, np.generic) else cell for name, cell in cells.items()}
        record = {name: None if cell == "" or cell != cell else cell for name, cell in plain.items()}
        return record | {"quantity": int(record["quantity"] or 1)}


@dataclass(eq=False)
class Overlap:
    # For each row of the file, the index of the project's event that it is, or NEW.
    same_as: np.ndarray
    # Rows that another log also lists, and rows that amend an earlier import.
    merged: list[int] = field(default_factory=list)
    amended: list[int] = field(default_factory=list)
    # Row → the cells that it changes in its event.
    changes: dict[int, dict[str, Any]] = field(default_factory=dict)
    # Rows that were imported once, and whose events have been deleted since.
    returned: list[int] = field(default_factory=list)


def pair_unchanged(arriving: Origins, ids: np.ndarray, history: Origins) -> tuple[np.ndarray, np.ndarray]:
    """The rows that are, cell for cell, what one of the events `ids` was last imported from, and those events."""
    _, from_end = np.unique(history.ids[::-1], return_index=True)
    latest = history.take(len(history.ids) - 1 - from_end)
    latest = latest.take(np.isin(latest.ids, ids))
    rows, entries = fingerprints.pair_up(
        *(fingerprints.combine([each.cells, each.event]) for each in (arriving, latest))
    )
    return rows, latest.ids[entries]


def find_overlap(new: Events, arriving: Origins, old: Events, ids: np.ndarray, history: Origins) -> Overlap:
    """`arriving` describes the rows of `new`; `ids` are those of `old`, ascending; `history` is oldest first.

    `old` must hold every event that such rows once gave, unless it has been deleted.
    """
    matcher = _Matcher(new, arriving, old, ids, history)
    if len(old):
        matcher.pair_identical()
        matcher.pair_alike()
    gone = history.cells[~np.isin(history.ids, ids)]
    matcher.result.returned = np.flatnonzero((matcher.result.same_as == NEW) & np.isin(arriving.cells, gone)).tolist()
    return matcher.result


class _Matcher:
    def __init__(self, new: Events, arriving: Origins, old: Events, ids: np.ndarray, history: Origins) -> None:
        self.new, self.arriving, self.old = new, arriving, old
        self.result = Overlap(np.full(len(new), NEW))
        self.free = np.ones(len(old), bool)
        self.history = history.take(np.isin(history.ids, ids))
        # For each entry of the history its event, and for each event its latest entry.
        self.event_of = np.searchsorted(ids, self.history.ids)
        self.latest = np.full(len(old), -1)
        np.maximum.at(self.latest, self.event_of, np.arange(len(self.event_of)))
        self.now = old.digest()

    def pair_identical(self) -> None:
        """By the file's cells, then by the event as it was imported, then as it is: an edit hides no event."""
        rows, entries = self._pair_with_history(self.arriving.cells, self.history.cells)
        remapped = self.arriving.event[rows] != self.history.event[entries]
        for row, entry in zip(rows[remapped].tolist(), entries[remapped].tolist(), strict=True):
            if self.now[self.event_of[entry]] == self.history.event[entry]:
                self._amend(row, self.new.record(row), self.old.record(self.event_of[entry]))
        self._pair_with_history(self.arriving.event, self.history.event)
        rows, events = np.flatnonzero(self.result.same_as == NEW), np.flatnonzero(self.free)
        in_new, in_old = fingerprints.pair_up(self.arriving.event[rows], self.now[events])
        self._join(rows[in_new], events[in_old])

    def _pair_with_history(self, digests: np.ndarray, recorded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, entries = np.flatnonzero(self.result.same_as == NEW), np.flatnonzero(self.free[self.event_of])[::-1]
        _, newest = np.unique(fingerprints.combine([recorded[entries], self.event_of[entries]]), return_index=True)
        entries = np.sort(entries[newest])
        in_new, in_history = fingerprints.pair_up(digests[rows], recorded[entries])
        _, once = np.unique(self.event_of[entries[in_history]], return_index=True)
        rows, entries = rows[in_new[once]], entries[in_history[once]]
        self._join(rows, self.event_of[entries])
        return rows, entries

    def _join(self, rows: Any, events: Any) -> None:
        self.result.same_as[rows] = events
        self.free[events] = False

    def pair_alike(self) -> None:
        """Rows that differ in detail: a work order that was updated, or one replacement in two logs."""
        if not (self.result.same_as == NEW).any() or not self.free.any():
            return
        for row, events in self._candidates(("work_order", "day", "serial", "part"), "work_order"):
            record = self.new.record(row)
            for event in (event for event in events if self.free[event]):
                if _agree(record, other := self.old.record(event), "position"):
                    self._merge(row, record, event, other, updating=self._same_layout(row, event))
                    break
        self._pair_moved()
        for same_kind in (True, False):
            for row, events in self._candidates(("day", "serial", "part"), "serial"):
                record = self.new.record(row)
                for event in (event for event in events if self.free[event]):
                    other = self.old.record(event)
                    if (record["kind"] == other["kind"]) == same_kind and self._alike(row, record, event, other):
                        self._merge(row, record, event, other, updating=False)
                        break

    def _pair_moved(self) -> None:
        """An order with one event here and one in the file, on another day: its date has been corrected."""
        key, dates = ("work_order", "serial", "part", "position", "kind"), self.new.columns["date"]
        if not (candidates := self._candidates(key, "work_order")):
            return
        single_new, single_old = (_occurs_once(events.digest(key)) for events in (self.new, self.old))
        # Had the old date still held, an export that covers it would list it too.
        covered = (dates.min() <= self.old.columns["date"]) & (self.old.columns["date"] <= dates.max())
        for row, (event, *_) in (each for each in candidates if single_new[each[0]]):
            if single_old[event] and covered[event] and self._same_layout(row, event):
                self._merge(row, self.new.record(row), event, self.old.record(event), updating=True)

    def _candidates(self, key: Sequence[str], filled: str) -> list[tuple[int, list[int]]]:
        rows = np.flatnonzero((self.result.same_as == NEW) & self.new.columns[filled].map(bool, bool))
        events = np.flatnonzero(self.free)
        new_keys, old_keys = self.new.take(rows).digest(key), self.old.take(events).digest(key)
        wanted, offered = np.isin(new_keys, old_keys), np.isin(old_keys, new_keys)
        sharing = defaultdict(list)
        for event, digest in zip(events[offered].tolist(), old_keys[offered].tolist(), strict=True):
            sharing[digest].append(event)
        return [
            (row, sharing[digest]) for row, digest in zip(rows[wanted].tolist(), new_keys[wanted].tolist(), strict=True)
        ]

    def _same_layout(self, row: int, event: int) -> bool:
        return bool(self.latest[event] >= 0 and self.history.layout[self.latest[event]] == self.arriving.layout[row])

    def _alike(self, row: int, record: dict[str, Any], event: int, other: dict[str, Any]) -> bool:
        entry = self.latest[event]
        kind_open = self.arriving.kind_assumed[row] or (entry >= 0 and self.history.kind_assumed[entry])
        if not all(_agree(record, other, name) for name in ("position", "work_order", "meter_hours")):
            return False
        if record["kind"] != other["kind"]:
            if not kind_open:
                return False
        elif self._same_layout(row, event):
            # One system describes one replacement in one way.
            return all(_agree(record, other, name) for name in ("date", "quantity", "note", "downtime_hours"))
        return bool(record["date"] == other["date"] or not (_timed(record) and _timed(other)))

    def _merge(self, row: int, record: dict[str, Any], event: int, other: dict[str, Any], *, updating: bool) -> None:
        self._join(row, event)
        if updating and self.now[event] == self.history.event[self.latest[event]]:
            self._amend(row, {name: value for name, value in record.items() if value is not None}, other)
            return
        self.result.merged.append(row)
        changes = {name: record[name] for name in _DETAILS if other[name] is None and record[name] is not None}
        if record["kind"] == CORRECTIVE != other["kind"] and not updating:
            changes["kind"] = CORRECTIVE
        if changes:
            self.result.changes[row] = changes

    def _amend(self, row: int, record: dict[str, Any], other: dict[str, Any]) -> None:
        if changes := {name: value for name, value in record.items() if value != other[name]}:
            self.result.amended.append(row)
            self.result.changes[row] = changes


def _occurs_once(digests: np.ndarray) -> np.ndarray:
    _, group, sizes = np.unique(digests, return_inverse=True, return_counts=True)
    return sizes[group] == 1


def _agree(record: dict[str, Any], other: dict[str, Any], name: str) -> bool:
    return record[name] is None or other[name] is None or record[name] == other[name]


def _timed(record: dict[str, Any]) -> bool:
    return bool(record["date"].hour or record["date"].minute)
