"""Turns the replacements in a set of sockets into lives. A socket is the place of one piece in one installation.

Where the record does not say which socket an event renewed, the result is a masked segment instead.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from ramtool.history.life_table import FAILED, NO_EVENT, REPLACED, RUNNING

ANY_POSITION = -1
# What is known of a part's age when its clock starts: it was new, or it was already in use, or nothing at all.
NEW, IN_USE, UNKNOWN = 0, 1, 2

LifeRow = tuple[Any, ...]


class Replacement(NamedTuple):
    """One event. These sort into the order in which they take effect."""

    hours: float
    outcome: int
    # Events that name their position go first, and leave the other sockets to those that do not.
    unplaced: bool
    position: int
    event: int
    quantity: int
    date: int
    # The standard deviation of `hours`, where work is booked late.
    booking_error: float = 0.0
    # The part of it that comes from waiting for the site's day of the month.
    heap_error: float = 0.0


class Start(NamedTuple):
    hours: float
    event: int
    date: int
    age: int = NEW


class ObservationWindow(NamedTuple):
    """When one installation was observed, in its operating hours."""

    serial: int
    first: Start
    opens: float
    closes: float


class SocketPool(NamedTuple):
    """The sockets of one installation among which the record of a part does not tell, with their events in order."""

    window: ObservationWindow
    # The number in each position.
    sockets: dict[int, int]
    replacements: list[Replacement]


@dataclass(slots=True)
class Cohort:
    """Sockets of one position whose parts were fitted together."""

    position: int
    start: Start
    count: int


@dataclass
class MaskedSegment:
    """A stretch of history in which the record does not say which socket each event renewed."""

    window: ObservationWindow
    cohorts: list[Cohort]
    replacements: list[Replacement] = field(default_factory=list)
    # The preventive replacement of every socket that ends it, if there is one.
    closing: Replacement | None = None
    # Ids of corrective events that renew a socket but are not counted as failures.
    excluded: frozenset[int] = frozenset()

    @property
    def end(self) -> float:
        return self.closing.hours if self.closing else self.window.closes

    @property
    def sockets(self) -> int:
        return sum(cohort.count for cohort in self.cohorts)

    def steps(self) -> list[Replacement]:
        """One entry for each part replaced."""
        most = self.sockets
        return [replacement for replacement in self.replacements for _ in range(min(replacement.quantity, most))]

    def lives(self, chosen: Sequence[int]) -> list[LifeRow]:
        """The lives if each step renewed the chosen socket."""
        cohorts = [Cohort(cohort.position, cohort.start, cohort.count) for cohort in self.cohorts]
        holders = [cohort for cohort in cohorts for _ in range(cohort.count)]
        rows: list[LifeRow] = []
        for step, socket in zip(self.steps(), chosen, strict=True):
            old = holders[socket]
            _end_life(rows, self.window, old, 1, step, estimated=True)
            old.count -= 1
            holders[socket] = Cohort(old.position, Start(step.hours, step.event, step.date), 1)
            cohorts.append(holders[socket])
        for cohort in cohorts:
            if cohort.count:
                _end_life(rows, self.window, cohort, cohort.count, self.closing, estimated=True)
        return rows


def replay(
    window: ObservationWindow, sockets: dict[int, int], replacements: list[Replacement], rows: list[LifeRow]
) -> list[MaskedSegment]:
    """Add the certain lives to `rows`. `sockets` has the number in each position, and `replacements` is sorted."""
    first = window.first
    if first.age == UNKNOWN:
        if not replacements:
            return []
        first = first._replace(hours=replacements[0].hours)
    cohorts = [Cohort(position, first, count) for position, count in sockets.items()]
    total, segments = sum(sockets.values()), []
    segment: MaskedSegment | None = None
    for batch in _batches(replacements):
        head, quantity = batch[0], sum(replacement.quantity for replacement in batch)
        if segment is None:
            if _renew(window, cohorts, batch, quantity, rows):
                cohorts = [cohort for cohort in cohorts if cohort.count]
                continue
            segment = MaskedSegment(window, cohorts)
        if quantity < total or (len(sockets) > 1 and not head.unplaced):
            segment.replacements += batch
            continue
        if head.outcome == FAILED:
            segment.replacements += batch
        segment.closing = head
        # Ages left by earlier preventive work cannot be guessed, so such events only start the clock.
        if all(cohort.start.age == NEW for cohort in segment.cohorts):
            segments.append(segment)
        start = Start(head.hours, head.event, head.date)
        segment, cohorts = None, [Cohort(position, start, count) for position, count in sockets.items()]
    if segment:
        return [*segments, segment]
    for cohort in cohorts:
        _end_life(rows, window, cohort, cohort.count, None)
    return segments


def gaps(window: ObservationWindow, position: int, replacements: list[Replacement], rows: list[LifeRow]) -> None:
    """The source paper's rule: each gap between two corrective events is a failure, and nothing else counts."""
    last = None
    for failure in (replacement for replacement in replacements if replacement.outcome == FAILED):
        if last:
            _end_life(rows, window._replace(opens=-math.inf), Cohort(position, last, 1), 1, failure)
        last = Start(failure.hours, failure.event, failure.date)


def _batches(replacements: list[Replacement]) -> Iterator[list[Replacement]]:
    """Rows of one instant, kind and position are one replacement of several parts."""
    return (list(batch) for _, batch in groupby(replacements, key=lambda replacement: replacement[:4]))


def _renew(
    window: ObservationWindow, cohorts: list[Cohort], batch: list[Replacement], quantity: int, rows: list[LifeRow]
) -> bool:
    """Renew the sockets that the batch must have renewed. False, with nothing done, if there is a choice."""
    head = batch[0]
    eligible = [
        cohort
        for cohort in cohorts
        if (head.unplaced or cohort.position == head.position)
        and (cohort.start.hours < head.hours or cohort.start.age != NEW)
    ]
    # Before observation begins nothing is fitted, and the oldest parts are taken to be the ones replaced.
    if len(eligible) > 1 and head.hours > window.opens and quantity < sum(cohort.count for cohort in eligible):
        return False
    for replacement in batch:
        left, start = replacement.quantity, Start(replacement.hours, replacement.event, replacement.date)
        for cohort in eligible:
            if count := min(left, cohort.count):
                _end_life(rows, window, cohort, count, replacement)
                cohort.count -= count
                left -= count
                _add_cohort(cohorts, Cohort(cohort.position, start, count))
    return True


def _add_cohort(cohorts: list[Cohort], new: Cohort) -> None:
    last = cohorts[-1]
    if last.count and (last.position, last.start.hours, last.start.age) == (new.position, new.start.hours, NEW):
        last.count += new.count
    else:
        cohorts.append(new)


def _end_life(
    rows: list[LifeRow],
    window: ObservationWindow,
    cohort: Cohort,
    count: int,
    end: Replacement | None,
    estimated: bool = False,
) -> None:
    start = cohort.start
    until = end.hours if end else window.closes
    if start.age == UNKNOWN or until <= start.hours or until <= window.opens:
        return
    if end is None:
        outcome, event, date = RUNNING, NO_EVENT, start.date
    else:
        # A part of unknown age is only known to have lasted at least this long.
        outcome, event, date = end.outcome if start.age == NEW else REPLACED, end.event, end.date
    time, entry, where = until - start.hours, max(0.0, window.opens - start.hours), (window.serial, cohort.position)
    rows.append((time, entry, count, outcome, *where, start.event, event, start.hours, date, estimated, False, 0))
