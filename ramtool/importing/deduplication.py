"""Which events of a file the project already has. Rows pair off one to one, so two like replacements stay two."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ramtool.domain.tables import CORRECTIVE, REPLACE
from ramtool.importing import fingerprints
from ramtool.importing.event_digests import CORE, FURTHER, Events, Origins

NEW = -1
# What a second log can add to an event.
_DETAILS = ("position", "meter_hours", "downtime_hours", "work_order", "note")
# What goes on being booked to an order after the work.
_BOOKED = ("cost", "labour_hours")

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


def pair_unchanged(arriving: Origins, ids: np.ndarray, history: Origins) -> tuple[np.ndarray, np.ndarray]:
    """The rows that are, cell for cell, what one of the events `ids` was last imported from, and those events."""
    _, from_end = np.unique(history.ids[::-1], return_index=True)
    latest = history.take(len(history.ids) - 1 - from_end)
    latest = latest.take(np.isin(latest.ids, ids))
    rows, entries = fingerprints.pair_up(
        *(
            fingerprints.combine([each.cells, each.event, *map(each.given, arriving.further)])
            for each in (arriving, latest)
        )
    )
    return rows, latest.ids[entries]


def find_overlap(
    new: Events, arriving: Origins, old: Events, ids: np.ndarray, history: Origins, *, finds_parts: bool
) -> Overlap:
    """`arriving` describes the rows of `new`; `ids` are those of `old`, ascending; `history` is oldest first.

    `old` must hold every event that such rows once gave, unless it has been deleted. Rows whose mapping
    `finds_parts` nowhere do not take away the parts that an earlier mapping found.
    """
    matcher = _Matcher(new, arriving, old, ids, history)
    if len(old):
        matcher.pair_identical(finds_parts)
        matcher.pair_alike()
        matcher.update_further()
    gone = history.cells[~np.isin(history.ids, ids)]
    matcher.result.returned = np.flatnonzero((matcher.result.same_as == NEW) & np.isin(arriving.cells, gone)).tolist()
    return matcher.result


class _Matcher:
    def __init__(self, new: Events, arriving: Origins, old: Events, ids: np.ndarray, history: Origins) -> None:
        self.new, self.arriving, self.old = new, arriving, old
        self.result = Overlap(np.full(len(new), NEW), written=dict(arriving.further))
        self.free = np.ones(len(old), bool)
        self.history = history.take(np.isin(history.ids, ids))
        # For each entry of the history its event, and for each event its latest entry.
        self.event_of = np.searchsorted(ids, self.history.ids)
        self.latest = np.full(len(old), -1)
        np.maximum.at(self.latest, self.event_of, np.arange(len(self.event_of)))
        self.now = old.digest()
        # By column of FURTHER, each event's digest as it is, and as an import last wrote it. Entry -1 picks the 0.
        self.further_now = {name: old.column_digest(name) for name in FURTHER}
        self.written = {name: np.append(self.history.last_written(name), np.uint64(0))[self.latest] for name in FURTHER}
        # For each row, the entry that had its very cells, or -1; and whether it corrects its event.
        self.entry_of, self.correcting = np.full(len(new), -1), np.zeros(len(new), bool)

    def pair_identical(self, finds_parts: bool) -> None:
        """By the file's cells, then by the event as it was imported, then as it is: an edit hides no event."""
        rows, entries = self._pair_with_history(self.arriving.cells, self.history.cells)
        self.entry_of[rows] = entries
        remapped = self.arriving.event[rows] != self.history.event[entries]
        for row, entry in zip(rows[remapped].tolist(), entries[remapped].tolist(), strict=True):
            other = self.old.record(event := self.event_of[entry])
            if self.now[event] == self.history.event[entry] and (finds_parts or not other["part"]):
                self._amend(row, self.new.record(row), other)
        for as_written in (self.written, self.further_now):
            ours = fingerprints.combine([self.arriving.event, *self.arriving.further.values()])
            theirs = [as_written[name] for name in self.arriving.further]
            self._pair_with_history(
                ours, fingerprints.combine([self.history.event, *(each[self.event_of] for each in theirs)])
            )
            rows, events = np.flatnonzero(self.result.same_as == NEW), np.flatnonzero(self.free)
            in_new, in_old = fingerprints.pair_up(ours[rows], fingerprints.combine([self.now, *theirs])[events])
            self._join(rows[in_new], events[in_old])
        if self.arriving.further:
            self._pair_completed()

    def _pair_with_history(self, digests: np.ndarray, recorded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, entries = np.flatnonzero(self.result.same_as == NEW), np.flatnonzero(self.free[self.event_of])[::-1]
        _, newest = np.unique(fingerprints.combine([recorded[entries], self.event_of[entries]]), return_index=True)
        entries = np.sort(entries[newest])
        in_new, in_history = fingerprints.pair_up(digests[rows], recorded[entries])
        _, once = np.unique(self.event_of[entries[in_history]], return_index=True)
        rows, entries = rows[in_new[once]], entries[in_history[once]]
        self._join(rows, self.event_of[entries])
        return rows, entries

    def _pair_completed(self) -> None:
        """Rows with an event's very CORE, which fill some of its FURTHER and contradict none."""
        events = np.concatenate([self.event_of, np.arange(len(self.old))])
        digests = np.concatenate([self.history.event, self.now])
        rows = np.flatnonzero(self.result.same_as == NEW)
        for row, offered in _sharing(rows, self.arriving.event[rows], events, digests):
            for record, event, other in self._offers(row, offered):
                if self._further_agree(row, record, event, other):
                    self._join(row, event)
                    break

    def _join(self, rows: Any, events: Any) -> None:
        self.result.same_as[rows] = events
        self.free[events] = False

    def pair_alike(self) -> None:
        """Rows that differ in detail: a work order that was updated, or one replacement in two logs."""
        if not (self.result.same_as == NEW).any() or not self.free.any():
            return
        order = ("work_order", "day", "serial")
        # An order can have several rows, so each first looks for the one that is most like it.
        for same in (FURTHER, ("action",), ()):
            self._pair_by((*order, "part"), "work_order", partial(self._same_order, same), by_order=True)
        self._pair_by(order, "work_order", self._part_named_since, by_order=True)
        self._pair_moved()
        self._pair_rebooked()
        for same_kind in (True, False):
            self._pair_by(("day", "serial", "part"), "serial", partial(self._alike, same_kind), by_order=False)

    def _pair_by(
        self, key: Sequence[str], filled: str, fits: Callable[[int, Record, int, Record], bool], *, by_order: bool
    ) -> None:
        for row, events in self._candidates(key, filled):
            for record, event, other in self._offers(row, events):
                if fits(row, record, event, other):
                    self._merge(row, record, event, other, updating=by_order and self._same_layout(row, event))
                    break

    def _offers(self, row: int, events: Sequence[int]) -> Iterator[tuple[Record, int, Record]]:
        record = self.new.record(row)
        return ((record, event, self.old.record(event)) for event in events if self.free[event])

    def _pair_moved(self) -> None:
        """An order with one event here and one in the file, on another day: its date has been corrected."""
        key, dates = ("work_order", "serial", "part", "position", "kind"), self.new.columns["date"]
        if not (candidates := self._candidates(key, "work_order")):
            return
        single_new, single_old = (_occurs_once(events.digest(key)) for events in (self.new, self.old))
        # Had the old date still held, an export that covers it would list it too.
        covered = (dates.min() <= self.old.columns["date"]) & (self.old.columns["date"] <= dates.max())
        for row, (event, *_) in (each for each in candidates if single_new[each[0]]):
            record, other = self.new.record(row), self.old.record(event)
            if single_old[event] and covered[event] and self._same_layout(row, event) and _agree(record, other, "task"):
                self._merge(row, record, event, other, updating=True)

    def _pair_rebooked(self) -> None:
        """Rows that one system exported before with another cost or labour, and no longer lists as they were.

        With fewer such rows than events there is no telling which event a row is, and it stays new.
        """
        rows, events = np.flatnonzero(self.result.same_as == NEW), np.flatnonzero(self.free & (self.latest >= 0))
        ours, theirs = (
            fingerprints.combine([each.event[some], each.layout[some]])
            for each, some in ((self.arriving, rows), (self.history, self.latest[events]))
        )
        described = [name for name in FURTHER if name not in _BOOKED]
        claims = defaultdict(list)
        for row, offered in _sharing(rows, ours, events, theirs):
            offers = self._offers(row, offered)
            claims[tuple(at for new, at, old in offers if self._further_agree(row, new, at, old, described))].append(
                row
            )
        for fitting, claiming in claims.items():
            if len(claiming) >= len(fitting) and self.free[list(fitting)].all():
                for row, event in zip(claiming, fitting, strict=False):
                    self._merge(row, self.new.record(row), event, self.old.record(event), updating=True)

    def _candidates(self, key: Sequence[str], filled: str) -> list[tuple[int, list[int]]]:
        rows = np.flatnonzero((self.result.same_as == NEW) & self.new.columns[filled].filled)
        events = np.flatnonzero(self.free)
        return _sharing(rows, self.new.take(rows).digest(key), events, self.old.take(events).digest(key))

    def _same_layout(self, row: int, event: int) -> bool:
        return bool(self.latest[event] >= 0 and self.history.layout[self.latest[event]] == self.arriving.layout[row])

    def _further_agree(
        self, row: int, record: Record, event: int, other: Record, names: Sequence[str] = FURTHER
    ) -> bool:
        """An empty cell agrees with anything, and so does 0: a cost is booked after the work."""
        return all(
            not (record[name] and other[name])
            or self.arriving.further[name][row] in (self.further_now[name][event], self.written[name][event])
            for name in names
        )

    def _same_order(self, same: Sequence[str], row: int, record: Record, event: int, other: Record) -> bool:
        return (
            all(_agree(record, other, name) for name in ("position", "task"))
            and self._further_agree(row, record, event, other, same)
            and (self._same_layout(row, event) or _same_work(record, other))
        )

    def _part_named_since(self, row: int, record: Record, event: int, other: Record) -> bool:
        return not (other["part"] or other["task"]) and self._same_layout(row, event)

    def _alike(self, same_kind: bool, row: int, record: Record, event: int, other: Record) -> bool:
        entry = self.latest[event]
        kind_open = self.arriving.kind_assumed[row] or (entry >= 0 and self.history.kind_assumed[entry])
        if (record["kind"] == other["kind"]) != same_kind or not (same_kind or kind_open):
            return False
        if not all(_agree(record, other, name) for name in ("position", "work_order", "meter_hours")):
            return False
        if not record["part"] and record["task"] != other["task"]:
            return False
        # One system describes one job in one way. With no part or task, only the description tells two jobs apart.
        if (same_kind and self._same_layout(row, event)) or not (record["part"] or record["task"]):
            described = all(_agree(record, other, name) for name in ("date", "quantity", "note", "downtime_hours"))
            return described and self._further_agree(row, record, event, other)
        same_time = record["date"] == other["date"] or not (_timed(record) and _timed(other))
        return same_time and _same_work(record, other)

    def _merge(self, row: int, record: Record, event: int, other: Record, *, updating: bool) -> None:
        self._join(row, event)
        self.correcting[row] = updating
        if updating and self.now[event] == self.history.event[self.latest[event]]:
            self._amend(row, {name: value for name, value in record.items() if value is not None}, other)
            return
        self.result.merged.append(row)
        changes = {name: record[name] for name in _DETAILS if other[name] is None and record[name] is not None}
        if record["kind"] == CORRECTIVE != other["kind"] and not updating:
            changes["kind"] = CORRECTIVE
        if changes:
            self.result.changes[row] = changes

    def _amend(self, row: int, record: Record, other: Record) -> None:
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


def _sharing(
    rows: np.ndarray, row_keys: np.ndarray, events: np.ndarray, event_keys: np.ndarray
) -> list[tuple[int, list[int]]]:
    """Each row that has the key of some events, with those events."""
    wanted, offered = np.isin(row_keys, event_keys), np.isin(event_keys, row_keys)
    sharing = defaultdict(list)
    for event, digest in zip(events[offered].tolist(), event_keys[offered].tolist(), strict=True):
        sharing[digest].append(event)
    return [(row, sharing[key]) for row, key in zip(rows[wanted].tolist(), row_keys[wanted].tolist(), strict=True)]


def _occurs_once(digests: np.ndarray) -> np.ndarray:
    _, index, sizes = np.unique(digests, return_inverse=True, return_counts=True)
    return sizes[index] == 1


def _agree(record: Record, other: Record, name: str) -> bool:
    return record[name] is None or other[name] is None or record[name] == other[name]


def _same_work(record: Record, other: Record) -> bool:
    """An inspection in one log is not the replacement in another."""
    if record["part"] and (record["action"] or REPLACE) != (other["action"] or REPLACE):
        return False
    return _agree(record, other, "action") and _agree(record, other, "task")


def _timed(record: Record) -> bool:
    return bool(record["date"].hour or record["date"].minute)
