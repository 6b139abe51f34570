"""What a row changes in the event that it has been paired with. An edit of the analyst's stays."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ramtool.domain.tables import CORRECTIVE
from ramtool.importing import fingerprints
from ramtool.importing.event_digests import AS_LEFT, CORE, FURTHER, Events, Origins

NEW = -1
# What a second log can add to an event.
_DETAILS = ("position", "meter_hours", "downtime_hours", "work_order", "note")

Record = dict[str, Any]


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
    # `Origins.written` of each row's event, once the changes are made.
    written: dict[str, np.ndarray] = field(default_factory=dict)
    # Rows that differ from their event, which the analyst has edited.
    edit_kept: list[int] = field(default_factory=list)
    # Corrections that could also be further jobs of the order, and new rows that could also be corrections.
    doubtful: list[int] = field(default_factory=list)
    known_order: list[int] = field(default_factory=list)


class EventUpdater:
    """`stated` are the columns that the file gives. The others hold defaults, which correct nothing."""

    def __init__(
        self, new: Events, arriving: Origins, old: Events, ids: np.ndarray, history: Origins, stated: Collection[str]
    ) -> None:
        self.new, self.arriving, self.old, self.stated = new, arriving, old, stated
        self.result = Overlap(np.full(len(new), NEW), written=dict(arriving.further))
        self.free = np.ones(len(old), bool)
        self.history = history.take(np.isin(history.ids, ids))
        # For each entry of the history its event, and for each event its latest entry.
        self.event_of = np.searchsorted(ids, self.history.ids)
        self.latest = np.full(len(old), -1)
        np.maximum.at(self.latest, self.event_of, np.arange(len(self.event_of)))
        self.now = old.digest()
        # By column of FURTHER, each event's digest as it is, and as an import last wrote it.
        self.further_now = {name: old.column_digest(name) for name in FURTHER}
        self.written = {name: self._last(self.history.last_written(name), self.further_now[name]) for name in FURTHER}
        left = self.history.last_written(AS_LEFT)
        self.as_left = self._last(np.where(left != 0, left, self.history.event), self.now)
        # For each row, the entry that had its very cells, or -1; and whether it corrects its event.
        self.entry_of, self.correcting = np.full(len(new), -1), np.zeros(len(new), bool)

    def _last(self, by_entry: np.ndarray, now: np.ndarray) -> np.ndarray:
        """For each event that of its latest entry. One that no import made has nothing that counts as an edit."""
        return np.where(self.latest >= 0, np.append(by_entry, np.uint64(0))[self.latest], now)

    def join(self, rows: Any, events: Any) -> None:
        self.result.same_as[rows] = events
        self.free[events] = False

    def same_layout(self, row: int, event: int) -> bool:
        return bool(self.latest[event] >= 0 and self.history.layout[self.latest[event]] == self.arriving.layout[row])

    def corrects(self, row: int, event: int) -> bool:
        """A list of orders gives their kind, and has the last word. Another log only adds to another's event."""
        return self.same_layout(row, event) or self.latest[event] < 0 or not self.arriving.kind_assumed[row]

    def merge(self, row: int, event: int, *, updating: bool, only: Collection[str] = CORE) -> None:
        record, other = self.new.record(row), self.old.record(event)
        self.join(row, event)
        self.correcting[row] = updating
        if updating:
            self._correct(row, event, record, other, only)
            return
        self.result.merged.append(row)
        details = (*_DETAILS, "part", "quantity") if record["part"] and not other["part"] else _DETAILS
        changes = {
            name: record[name]
            for name in details
            if name in only and record[name] != other[name] and (other[name] is None or name == "quantity")
        }
        # A log that is silent on the kind says nothing of an order that it shares with another.
        silent = "kind" not in self.stated and record["work_order"] and record["work_order"] == other["work_order"]
        if record["kind"] == CORRECTIVE != other["kind"] and not silent:
            changes["kind"] = CORRECTIVE
        if changes:
            self.result.changes[row] = changes

    def _correct(self, row: int, event: int, record: Record, other: Record, only: Collection[str]) -> None:
        names = {name for name in only if record[name] is not None and record[name] != other[name]}
        if np.isnan(self.new.columns["quantity"][row]):
            names.discard("quantity")
        if not self.same_layout(row, event):
            names &= {*self.stated, "position"} - ({"kind"} if self.arriving.kind_assumed[row] else set())
            if record["date"].date() == other["date"].date() and not is_timed(record):
                names.discard("date")
        if self.now[event] != self.as_left[event]:
            taken = (names & self._changed_in_file(row, event)) | {name for name in names if other[name] is None}
            self.result.edit_kept += [row] * (taken != names)
            names = taken
        self.amend(row, {name: record[name] for name in names}, other)
        if row not in self.result.changes:
            self.result.merged += [row] * (not self.same_layout(row, event) or self.result.edit_kept[-1:] == [row])

    def _changed_in_file(self, row: int, event: int) -> set[str]:
        """The cells of an edited event that the file has changed and the analyst has not.

        Only a digest of the former row is kept, so each mix of the row's cells and the event's is tried against it.
        """
        ours, theirs = self.new.take(np.array([row])).parts(), self.old.take(np.array([event])).parts()
        differing = [name for name in CORE if ours[name] != theirs[name]]
        mixes = np.arange(2 ** len(differing))
        restored = {name: (mixes >> place) & 1 == 1 for place, name in enumerate(differing)}
        digests = fingerprints.combine(np.where(restored.get(name, False), theirs[name], ours[name]) for name in CORE)
        found = np.flatnonzero(digests == self.history.event[self.latest[event]])
        return {name for name in differing if len(found) and restored[name][found[0]]}

    def amend(self, row: int, record: Record, other: Record) -> None:
        if changes := {name: record[name] for name in CORE if name in record and record[name] != other[name]}:
            self.result.amended.append(row)
            self.result.changes[row] = changes

    def update_further(self) -> None:
        """Cell by cell: any row fills an empty one, a correction or a new mapping changes one, and an edit stays."""
        result, rows = self.result, np.flatnonzero(self.result.same_as != NEW)
        events, entries, reported = result.same_as[rows], self.entry_of[rows], {*result.merged, *result.amended}
        seen, layouts = entries >= 0, np.append(self.history.layout, np.uint64(0))
        # An older export, read again, must not take back what a newer one has corrected.
        outdated = seen & (entries != self.latest[events]) & (layouts[entries] == layouts[self.latest[events]])
        for name in FURTHER:
            ours, now = self.arriving.given(name)[rows], self.further_now[name][events]
            written, takes = self.written[name][events], np.zeros(len(rows), bool)
            if name in self.arriving.further:
                values = self.old.columns[name]
                vacant = (now == 0) | (values[events] == 0 if isinstance(values, np.ndarray) else False)
                # The value came from these very cells, which now give another.
                remapped = seen & (np.append(self.history.given(name), np.uint64(0))[entries] == now)
                offered = remapped | ((ours != 0) & (self.correcting[rows] | vacant))
                takes = offered & ~outdated & (now == written) & (ours != now)
            result.written[name] = self.arriving.given(name).copy()
            result.written[name][rows] = np.where(takes | ((ours == now) & (ours != 0)), ours, written)
            for row in rows[takes].tolist():
                result.changes.setdefault(row, {})[name] = self.new.record(row)[name]
        result.amended += sorted(result.changes.keys() - reported)
        corrected = {row for row in result.changes if self.correcting[row]}
        result.amended += [row for row in result.merged if row in corrected]
        result.merged = [row for row in result.merged if row not in corrected]

    def record_as_left(self) -> None:
        """The digest of each event once it is changed, by which a later difference is known for an edit."""
        result = self.result
        rows = np.array(sorted({*result.merged, *result.amended}), int)
        events = result.same_as[rows]
        ours, theirs = self.new.take(rows).parts(), self.old.take(events).parts()
        changes = [result.changes.get(row, ()) for row in rows.tolist()]
        after = fingerprints.combine(
            np.where([name in each for each in changes], ours[name], theirs[name]) for name in CORE
        )
        left = np.where(self.now[events] == self.as_left[events], after, self.as_left[events])
        result.written[AS_LEFT] = np.zeros(len(self.new), np.uint64)
        result.written[AS_LEFT][rows] = np.where(left == self.arriving.event[rows], np.uint64(0), left)


def is_timed(record: Record) -> bool:
    return bool(record["date"].hour or record["date"].minute)
