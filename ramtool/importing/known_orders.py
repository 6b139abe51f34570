"""Rows of a work order that the project has with another date, part, serial or position, or under its parts."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.importing.event_digests import Events
from ramtool.importing.event_updates import NEW, EventUpdater
from ramtool.importing.sheet import Cells

# The jobs of one order lie within this time of each other, unless it is a standing order.
ORDER_SPAN = np.timedelta64(31, "D")
# With this many orders, of which hardly any has one part on two days, a project has no standing orders.
_TELLING_ORDERS, _STANDING_SHARE = 20, 0.02


@dataclass(frozen=True, eq=False)
class Listing:
    """What a sheet of events shows about its orders, beyond the rows that are being paired."""

    # The columns that it gives.
    stated: Collection[str]
    # Those that could differ from row to row. A file for one machine or one part does not list the whole order.
    varying: Collection[str]
    # The orders of which it leaves rows out, and those that it has on several days.
    partial: Collection[str]
    spread: Collection[str]
    period: tuple[np.datetime64, np.datetime64]
    is_movement_list: bool
    # The project's pairs of order and part, and how many of them occur on several days.
    count_orders: Callable[[], tuple[int, int]]


def is_order_number(text: str) -> bool:
    """Not one of the texts that stand for no order, such as 0 and N/A."""
    return any(digit in text for digit in "123456789")


def _groups(events: Events, rows: np.ndarray, key: Sequence[str]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for row, digest in zip(rows.tolist(), events.take(rows).digest(key).tolist(), strict=True):
        groups[digest].append(row)
    return groups


def _shared(
    new: Events, rows: np.ndarray, old: Events, events: np.ndarray, key: Sequence[str]
) -> Iterator[tuple[list[int], list[int]]]:
    """The rows and the events that have one work order, and the same cells of `key`."""
    ours, theirs = new.take(rows).digest(["work_order"]), old.take(events).digest(["work_order"])
    rows, events = rows[np.isin(ours, theirs)], events[np.isin(theirs, ours)]
    rows = rows[new.columns["work_order"].take(rows).map(is_order_number, bool)]
    offered = _groups(old, events, ("work_order", *key))
    for digest, group in _groups(new, rows, ("work_order", *key)).items():
        if digest in offered:
            yield group, offered[digest]


def _days(events: Events, rows: Sequence[int]) -> np.ndarray:
    return np.unique(events.columns["date"][rows].astype("datetime64[D]"))


def whole_orders(new: Events, alone: np.ndarray, old: Events) -> dict[int, list[int]]:
    """Each row that is `alone` in its order and names no part or task → the events that the order has for its parts."""
    named: Cells = new.columns["part"]
    rows = np.flatnonzero(alone & ~named.filled & ~new.columns["task"].filled)
    found = {}
    for (row, *_), events in _shared(new, rows, old, np.arange(len(old)), ["serial"]):
        near = [each for each in events if abs(old.columns["date"][each] - new.columns["date"][row]) <= ORDER_SPAN]
        if near and all(old.columns["part"][each] or old.columns["task"][each] for each in near):
            found[row] = near
    return found


def pair_whole_orders(updater: EventUpdater, pairs: Sequence[tuple[Sequence[int], Sequence[int]]]) -> None:
    """The rows of each pair are copies of one, which gives the kind and the date of all its events."""
    for rows, events in pairs:
        only = ("kind", *["date"] * (len(_days(updater.old, events)) == 1))
        only += ("note", "meter_hours", "downtime_hours") * (len(events) == 1)
        for row, event in zip(rows, events, strict=True):
            updater.merge(row, event, updating=updater.corrects(row, event), only=only)


def pair_corrected(updater: EventUpdater, listing: Listing) -> None:
    """Rows that are still new, with the events of their order that no row is. Two of day, serial and part agree."""
    new, old, result = updater.new, updater.old, updater.result

    def leftover(key: Sequence[str]) -> list[tuple[list[int], list[int]]]:
        return list(_shared(new, np.flatnonzero(result.same_as == NEW), old, np.flatnonzero(updater.free), key))

    def pair(rows: list[int], events: list[int], doubtful: bool) -> None:
        by_position = (
            sorted(some, key=side.columns["position"].__getitem__) for side, some in ((new, rows), (old, events))
        )
        for row, event in zip(*by_position, strict=False):
            updater.merge(row, event, updating=updater.corrects(row, event))
            result.doubtful += [row] * (doubtful and row in result.changes)

    if not leftover(()):
        return
    for rows, events in leftover(("serial", "part")):
        if moved := _has_moved(updater, listing, rows, events):
            pair(rows, events, moved == "perhaps")
    if listing.is_movement_list:
        return
    for differing, key in (("", ("serial", "part")), ("part", ("serial",)), ("serial", ("part", "task"))):
        for rows, events in leftover(("day", *key)) if differing in ("", *listing.varying) else ():
            has_parts = differing == "serial" or all(new.columns["part"][row] for row in rows)
            whole = new.columns["work_order"][rows[0]] not in listing.partial and len(rows) == len(events)
            if has_parts and whole and updater.corrects(rows[0], events[0]):
                pair(rows, events, bool(differing))
    result.known_order = [row for rows, _ in leftover(()) for row in rows]


def _has_moved(updater: EventUpdater, listing: Listing, rows: list[int], events: list[int]) -> str:
    """Whether the date of an order's rows for one part was corrected: "surely", "perhaps" or ""."""
    new, old = updater.new, updater.old
    ours, theirs, order = _days(new, rows), _days(old, events), new.columns["work_order"][rows[0]]
    tasks = {new.columns["task"][row] for row in rows} | {old.columns["task"][event] for event in events}
    if len(ours) > 1 or len(theirs) > 1 or ours[0] == theirs[0] or len(tasks - {""}) > len(rows):
        return ""
    if order in listing.partial or (listing.is_movement_list and updater.same_layout(rows[0], events[0])):
        return ""
    # Had the old date still held, an export that covers it would list it too.
    if listing.period[0] <= theirs[0] <= listing.period[1]:
        return "surely"
    orders, standing = listing.count_orders()
    if order in listing.spread or standing > _STANDING_SHARE * orders:
        return ""
    mistyped = theirs[0] > np.datetime64("today")
    return "perhaps" if abs(ours[0] - theirs[0]) <= ORDER_SPAN or orders >= _TELLING_ORDERS or mistyped else ""
