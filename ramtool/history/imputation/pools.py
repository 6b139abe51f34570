"""The socket pools of many parts as flat arrays, which the compiled samplers read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from ramtool.history.life_table import NO_EVENT, REPLACED
from ramtool.history.sockets import IN_USE, NEW, Replacement, SocketPool

# Columns of `index`. A cycle is a task's round of jobs on one installation; -1 is none.
FIRST_EVENT, LAST_EVENT, FIRST_SOCKET, LAST_SOCKET, PART, SERIAL, CYCLE = range(7)
# Columns of `times`. Nothing is on record between BORN, when all was new, and RECORDED. Lives count from OPENS.
# For DEAD_TIME after a failure, another cannot be told from a follow-up order.
BORN, RECORDED, OPENS, CLOSES, DEAD_TIME = range(5)
# Columns of `events`. In a timeline, ROW takes the place of ERROR: the row in `events`, or NO_EVENT for a hidden job.
# ERROR is the standard deviation of a late-booked time, HEAP_ERROR that of its place in the month alone, and SKEW the
# share of the variance that is a skewed delay.
HOURS, OUTCOME, QUANTITY, WHERE, ERROR, HEAP_ERROR, SKEW = range(7)
ROW = ERROR


@dataclass(frozen=True, eq=False)
class PackedPools:
    """In order of part."""

    index: np.ndarray
    times: np.ndarray
    events: np.ndarray
    # The id and the date of each event.
    stamps: np.ndarray
    # The serial and the position of each socket.
    places: np.ndarray
    # The first pool of each part, and the end of the last.
    part_starts: np.ndarray

    @classmethod
    def of(
        cls, by_part: Sequence[Sequence[SocketPool]], commissioned: Sequence[float], dead_times: Sequence[float]
    ) -> "PackedPools":
        """`commissioned` and `dead_times` are in operating hours, for each installation."""
        index, times = [], []
        rows: list[Replacement] = []
        places: list[tuple[int, int]] = []
        for part, pools in enumerate(by_part):
            for window, sockets, replacements in pools:
                first = replacements[0].hours if replacements else math.inf
                if window.first.age == NEW:
                    born = opens = window.first.hours
                elif window.first.age == IN_USE:
                    born, opens = min(commissioned[window.serial], first), window.opens
                elif replacements:
                    born, opens = -math.inf, max(window.opens, first)
                else:
                    continue
                first_event, first_socket = len(rows), len(places)
                rows += replacements
                for position, count in sockets.items():
                    places += [(window.serial, position)] * count
                index.append((first_event, len(rows), first_socket, len(places), part, window.serial, -1))
                times.append((born, min(opens, first), opens, max(window.closes, opens), dead_times[window.serial]))
        packed = np.array(index, dtype=np.int64).reshape(-1, 7)
        events = [
            (row.hours, row.outcome, row.quantity, row.position, row.booking_error, row.heap_error, 0) for row in rows
        ]
        return cls(
            packed,
            np.array(times, dtype=float).reshape(-1, 5),
            np.array(events, dtype=float).reshape(-1, 7),
            np.array([(row.event, row.date) for row in rows], dtype=np.int64).reshape(-1, 2),
            np.array(places, dtype=np.int64).reshape(-1, 2),
            np.searchsorted(packed[:, PART], np.arange(len(by_part) + 1)),
        )

    @cached_property
    def positions(self) -> np.ndarray:
        return self.places[:, 1].copy()

    @cached_property
    def widths(self) -> np.ndarray:
        return self.index[:, LAST_SOCKET] - self.index[:, FIRST_SOCKET]

    @property
    def observed(self) -> np.ndarray:
        return self.times[:, CLOSES] > self.times[:, OPENS]

    @cached_property
    def pool_of_event(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.index)), self.index[:, LAST_EVENT] - self.index[:, FIRST_EVENT])


@dataclass(frozen=True, eq=False)
class ImputedRecord:
    """One draw of what the records lack: the true hours of the events, and the hidden jobs."""

    hours: np.ndarray
    # In order of cycle and time, with the first of each cycle and the end of the last.
    jobs: np.ndarray
    job_starts: np.ndarray


@njit(cache=True)
def timelines(
    index: np.ndarray, times: np.ndarray, events: np.ndarray, hours: np.ndarray, jobs: np.ndarray, starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pool's events and hidden jobs in order; where each pool begins; and when it was last all new before that."""
    firsts, born = np.zeros(len(index) + 1, np.int64), np.empty(len(index))
    size = 0
    for pool in range(len(index)):
        cycle = index[pool, CYCLE]
        size += index[pool, LAST_EVENT] - index[pool, FIRST_EVENT]
        size += starts[cycle + 1] - starts[cycle] if cycle >= 0 else 0
    line, size = np.empty((size, 5)), 0
    for pool in range(len(index)):
        cycle, born[pool] = index[pool, CYCLE], times[pool, BORN]
        for row in range(index[pool, FIRST_EVENT], index[pool, LAST_EVENT]):
            for column in range(5):
                line[size, column] = events[row, column]
            line[size, HOURS], line[size, ROW] = hours[row], row
            size += 1
            settle(line, firsts[pool], size, size - 1)
        for job in range(starts[cycle] if cycle >= 0 else 0, starts[cycle + 1] if cycle >= 0 else 0):
            if jobs[job] < times[pool, RECORDED]:
                born[pool] = max(born[pool], jobs[job])
                continue
            line[size, HOURS], line[size, OUTCOME], line[size, WHERE] = jobs[job], REPLACED, -1
            line[size, QUANTITY], line[size, ROW] = index[pool, LAST_SOCKET] - index[pool, FIRST_SOCKET], NO_EVENT
            size += 1
            settle(line, firsts[pool], size, size - 1)
        firsts[pool + 1] = size
    return line, firsts, born


@njit(cache=True)
def settle(line: np.ndarray, first: int, last: int, row: int) -> int:
    """Move a row to its place in time, and return that. At one instant, failures go before preventive work."""
    for step in (-1, 1):
        while first <= row + step < last:
            early, late = min(row, row + step), max(row, row + step)
            gap = line[late, HOURS] - line[early, HOURS]
            if gap > 0 or (gap == 0 and (line[early, OUTCOME] != REPLACED or line[late, OUTCOME] == REPLACED)):
                break
            for column in range(5):
                line[early, column], line[late, column] = line[late, column], line[early, column]
            row += step
    return row
