"""Which events of a file the project already has. Rows pair off one to one, so two like replacements stay two."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ramtool.domain.tables import REPLACE
from ramtool.importing import fingerprints
from ramtool.importing.event_digests import FURTHER, Events, Origins
from ramtool.importing.event_updates import NEW, EventUpdater, Overlap, Record, is_timed
from ramtool.importing.known_orders import Listing, pair_corrected, pair_whole_orders

# What goes on being booked to an order after the work.
_BOOKED = ("cost", "labour_hours")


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
    new: Events,
    arriving: Origins,
    old: Events,
    ids: np.ndarray,
    history: Origins,
    listing: Listing,
    whole: Sequence[tuple[Sequence[int], Sequence[int]]],
) -> Overlap:
    """`arriving` describes the rows of `new`; `ids` are those of `old`, ascending; `history` is oldest first.

    `old` must hold every event that such rows once gave, unless it has been deleted, and those of their orders.
    `whole` pairs the copies of a row that stands for a whole order with its events.
    """
    matcher = _Matcher(new, arriving, old, ids, history, listing.stated)
    if len(old):
        pair_whole_orders(matcher, whole)
        matcher.pair_identical()
        matcher.pair_alike(listing)
        matcher.update_further()
        matcher.record_as_left()
    gone = history.cells[~np.isin(history.ids, ids)]
    matcher.result.returned = np.flatnonzero((matcher.result.same_as == NEW) & np.isin(arriving.cells, gone)).tolist()
    return matcher.result


class _Matcher(EventUpdater):
    def pair_identical(self) -> None:
        """By the file's cells, then by the event as it was imported, then as it is: an edit hides no event."""
        rows, entries = self._pair_with_history(self.arriving.cells, self.history.cells)
        self.entry_of[rows] = entries
        remapped = self.arriving.event[rows] != self.history.event[entries]
        for row, entry in zip(rows[remapped].tolist(), entries[remapped].tolist(), strict=True):
            other = self.old.record(event := self.event_of[entry])
            # A mapping that finds no parts does not take away those that an earlier one found.
            if self.now[event] == self.history.event[entry] and ("part" in self.stated or not other["part"]):
                self.amend(row, self.new.record(row), other)
        for as_written in (self.written, self.further_now):
            ours = fingerprints.combine([self.arriving.event, *self.arriving.further.values()])
            theirs = [as_written[name] for name in self.arriving.further]
            self._pair_with_history(
                ours, fingerprints.combine([self.history.event, *(each[self.event_of] for each in theirs)])
            )
            rows, events = np.flatnonzero(self.result.same_as == NEW), np.flatnonzero(self.free)
            in_new, in_old = fingerprints.pair_up(ours[rows], fingerprints.combine([self.now, *theirs])[events])
            self.join(rows[in_new], events[in_old])
        if self.arriving.further:
            self._pair_completed()

    def _pair_with_history(self, digests: np.ndarray, recorded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, entries = np.flatnonzero(self.result.same_as == NEW), np.flatnonzero(self.free[self.event_of])[::-1]
        _, newest = np.unique(fingerprints.combine([recorded[entries], self.event_of[entries]]), return_index=True)
        entries = np.sort(entries[newest])
        in_new, in_history = fingerprints.pair_up(digests[rows], recorded[entries])
        _, once = np.unique(self.event_of[entries[in_history]], return_index=True)
        rows, entries = rows[in_new[once]], entries[in_history[once]]
        self.join(rows, self.event_of[entries])
        return rows, entries

    def _pair_completed(self) -> None:
        """Rows with an event's very CORE, which fill some of its FURTHER and contradict none."""
        events = np.concatenate([self.event_of, np.arange(len(self.old))])
        digests = np.concatenate([self.history.event, self.now])
        rows = np.flatnonzero(self.result.same_as == NEW)
        for row, offered in _sharing(rows, self.arriving.event[rows], events, digests):
            for record, event, other in self._offers(row, offered):
                if self._further_agree(row, record, event, other):
                    self.join(row, event)
                    break

    def pair_alike(self, listing: Listing) -> None:
        """Rows that differ in detail: a work order that was updated, or one replacement in two logs."""
        if not (self.result.same_as == NEW).any() or not self.free.any():
            return
        order = ("work_order", "day", "serial")
        # An order can have several rows, so each first looks for the one that is most like it.
        for same in (FURTHER, ("action",), ()):
            self._pair_by((*order, "part"), "work_order", partial(self._same_order, same), by_order=True)
        self._pair_by(order, "work_order", self._part_named_since, by_order=True)
        pair_corrected(self, listing)
        self._pair_rebooked()
        for same_kind in (True, False):
            self._pair_by(("day", "serial", "part"), "serial", partial(self._alike, same_kind), by_order=False)
        self.result.known_order = [row for row in self.result.known_order if self.result.same_as[row] == NEW]

    def _pair_by(
        self, key: Sequence[str], filled: str, fits: Callable[[int, Record, int, Record], bool], *, by_order: bool
    ) -> None:
        for row, events in self._candidates(key, filled):
            for record, event, other in self._offers(row, events):
                if fits(row, record, event, other):
                    self.merge(row, event, updating=by_order and self.corrects(row, event))
                    break

    def _offers(self, row: int, events: Sequence[int]) -> Iterator[tuple[Record, int, Record]]:
        record = self.new.record(row)
        return ((record, event, self.old.record(event)) for event in events if self.free[event])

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
                    self.merge(row, event, updating=True)

    def _candidates(self, key: Sequence[str], filled: str) -> list[tuple[int, list[int]]]:
        rows = np.flatnonzero((self.result.same_as == NEW) & self.new.columns[filled].filled)
        events = np.flatnonzero(self.free)
        return _sharing(rows, self.new.take(rows).digest(key), events, self.old.take(events).digest(key))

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
            and (self.corrects(row, event) or _same_work(record, other))
        )

    def _part_named_since(self, row: int, record: Record, event: int, other: Record) -> bool:
        return not (other["part"] or other["task"]) and (self.corrects(row, event) or _same_work(record, other))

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
        if (same_kind and self.same_layout(row, event)) or not (record["part"] or record["task"]):
            described = all(_agree(record, other, name) for name in ("date", "quantity", "note", "downtime_hours"))
            return described and self._further_agree(row, record, event, other)
        same_time = record["date"] == other["date"] or not (is_timed(record) and is_timed(other))
        return same_time and _same_work(record, other)


def _sharing(
    rows: np.ndarray, row_keys: np.ndarray, events: np.ndarray, event_keys: np.ndarray
) -> list[tuple[int, list[int]]]:
    """Each row that has the key of some events, with those events."""
    wanted, offered = np.isin(row_keys, event_keys), np.isin(event_keys, row_keys)
    sharing = defaultdict(list)
    for event, digest in zip(events[offered].tolist(), event_keys[offered].tolist(), strict=True):
        sharing[digest].append(event)
    return [(row, sharing[key]) for row, key in zip(rows[wanted].tolist(), row_keys[wanted].tolist(), strict=True)]


def _agree(record: Record, other: Record, name: str) -> bool:
    return record[name] is None or other[name] is None or record[name] == other[name]


def _same_work(record: Record, other: Record) -> bool:
    """An inspection in one log is not the replacement in another."""
    if record["part"] and (record["action"] or REPLACE) != (other["action"] or REPLACE):
        return False
    return _agree(record, other, "action") and _agree(record, other, "task")
