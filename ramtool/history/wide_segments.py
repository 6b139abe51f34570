"""Masked segments of many like sockets, which are followed by cohort and by bin of time instead of one by one."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ramtool.history.loglik_kernels import TERMS
from ramtool.history.sockets import IN_USE, NEW
from ramtool.history.superposition import AGE_UNKNOWN, BORN, ENTRY, FAILURE, HOURS, PLACE, WHERE
from ramtool.history.wide_kernels import draw_sockets, wide_loglik

# With fewer sockets, in all or for each position that events name, the particle filter is the better one.
FEWEST_SOCKETS, _FEWEST_IN_A_POSITION = 48, 8
# Above this the particle filter is too slow, however the sockets are divided.
_ALWAYS_WIDE = 256
# A bin is halved while it holds more events than this share of the sockets, or of the segment's events.
_SHARE_OF_SOCKETS, _SHARE_OF_EVENTS = 1 / 16, 1 / 48
_FIRST_BINS, _MOST_HALVINGS = 64, 12
# After so many renewals of each socket, the ages no longer show that all began new together.
_RENEWALS_TO_MIX = 16
# The step of the differences that give the score and the curvature, in spreads and in the log of the spread.
_STEP = 1e-2


def is_wide(sockets: np.ndarray, steps: np.ndarray) -> bool:
    """Both are as `superposition` takes them."""
    if len(sockets) < FEWEST_SOCKETS or not len(steps):
        return False
    return len(sockets) > _ALWAYS_WIDE or len(sockets) >= _FEWEST_IN_A_POSITION * len(_named_places(sockets, steps))


class WideSegment:
    """The likelihood of the failures counted in each bin. It is smooth in the parameters, and samples nothing."""

    def __init__(self, sockets: np.ndarray, steps: np.ndarray, end: float) -> None:
        self._sockets, self._steps = sockets, steps
        places = _named_places(sockets, steps)
        rows = sockets[:, [BORN, ENTRY, PLACE, AGE_UNKNOWN]]
        rows[:, 2] = np.searchsorted(places, rows[:, 2]) if len(places) > 1 else 0
        cohorts, counts = np.unique(rows, axis=0, return_counts=True)
        # Pieces of unknown age come first.
        self._cohorts = np.column_stack((cohorts, counts))[np.argsort(cohorts[:, 3] == NEW, kind="stable")]

        hours, failed = steps[:, HOURS], steps[:, FAILURE] > 0
        end = max(end, hours[-1])
        start = min((sockets[:, BORN] + sockets[:, ENTRY]).max(), hours[0] - 1e-9 * max(abs(end), 1.0))
        # The machine's hours at the start of the record, where its commissioning is known.
        unseen = sockets[sockets[:, AGE_UNKNOWN] == IN_USE, BORN].max(initial=0.0)
        renewals = unseen * len(steps) / len(sockets) / (end - start)
        grid = max(_FIRST_BINS, math.ceil(renewals / _SHARE_OF_SOCKETS))
        self._past = np.array([unseen if renewals < _RENEWALS_TO_MIX else 0.0, renewals, grid])
        most = max(1, int(min(_SHARE_OF_SOCKETS * len(sockets), _SHARE_OF_EVENTS * len(steps))))
        edges = self._edges = _bin_edges(start, end, hours, failed, most)
        # A bin holds the failures up to its end. Preventive work is done at the nearest edge.
        bins = np.searchsorted(edges, hours) - 1
        nearest = bins + (hours > (edges[bins] + edges[bins + 1]) / 2)
        # The last column is for events that name no position.
        named = (steps[:, WHERE] >= 0) & (len(places) > 1)
        columns = np.where(named, np.searchsorted(places, steps[:, WHERE]), len(places))
        self._failures, self._preventive = np.zeros((2, len(edges), len(places) + 1))
        np.add.at(self._failures, (bins[failed], columns[failed]), 1)
        np.add.at(self._preventive, (nearest[~failed], columns[~failed]), 1)
        self._fitted = np.bincount(bins[failed], hours[failed], len(edges)) / np.maximum(self._failures.sum(axis=1), 1)

    def loglik(self, family: int, location: float, log_spread: float) -> float:
        record = (self._cohorts, self._edges, self._failures, self._preventive, self._fitted, self._past)
        found = wide_loglik(family, location, log_spread, *record)
        return found if math.isfinite(found) else -math.inf

    def terms(self, family: int, location: float, log_spread: float) -> np.ndarray:
        """As those of `loglik_kernels`."""

        def at(along: int, wider: int) -> float:
            return self.loglik(family, location + along * _STEP * math.exp(log_spread), log_spread + wider * _STEP)

        middle = at(0, 0)
        if not math.isfinite(middle):
            return np.full(TERMS, -math.inf)
        ends = [(at(*towards), at(-towards[0], -towards[1])) for towards in ((1, 0), (0, 1), (1, 1))]
        slopes = [(up - down) / (2 * _STEP) for up, down in ends]
        along, wider, both = ((up + down - 2 * middle) / _STEP**2 for up, down in ends)
        return np.array([middle, slopes[0], slopes[1], along, (both - along - wider) / 2, wider])

    def assignment(self, family: int, location: float, log_spread: float, seed: int) -> np.ndarray:
        """The socket of each step, drawn by its hazard then."""
        return draw_sockets(family, location, log_spread, self._sockets, self._steps, seed)


def _named_places(sockets: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Positions that no event tells apart count as one."""
    return np.unique(sockets[:, PLACE] if (steps[:, WHERE] >= 0).any() else sockets[:1, PLACE])


def _bin_edges(start: float, end: float, hours: np.ndarray, failed: np.ndarray, most: int) -> np.ndarray:
    """Even bins, halved where they are full and joined where they are empty.

    Edges laid at the failures themselves would bias the fit. Large preventive jobs do get one, being no outcome.
    """

    def halved(low: float, high: float, depth: int) -> Iterator[float]:
        first, last = np.searchsorted(hours, (low, high), "right")
        if last - first > most and hours[first] < hours[last - 1] and depth < _MOST_HALVINGS:
            yield from halved(low, (low + high) / 2, depth + 1)
            yield from halved((low + high) / 2, high, depth + 1)
        else:
            yield high

    even = np.linspace(start, end, _FIRST_BINS + 1).tolist()
    jobs, sizes = np.unique(hours[~failed], return_counts=True)
    inner = [edge for low, high in pairwise(even) for edge in halved(low, high, 0)]
    edges = np.unique([start, *inner, *jobs[sizes >= most]])
    used = np.diff(np.searchsorted(hours, edges, "right")) > 0
    return edges[np.concatenate(([True], used[:-1] | used[1:], [True]))]
