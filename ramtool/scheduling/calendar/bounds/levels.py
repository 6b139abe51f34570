"""The stops that a plan may make, and the levels into which the length of each is divided."""

import math
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK

_MOST_DURATIONS = 24
# Times in whole seconds, or in ten-thousandths of an hour, are whole numbers of these parts of an hour.
_TICKS = 90_000


class StopLevels(NamedTuple):
    """Level 0 is no stop. A stop is at level k if its length lies from `shortest[k]` to `longest[k]`."""

    # By shift and line: the stop's number, or NO_STOP. Stops are numbered by line, then by time.
    number: np.ndarray
    # By stop.
    shift: np.ndarray
    line: np.ndarray
    fixed_cost: np.ndarray
    hourly_cost: np.ndarray
    top: np.ndarray
    # By stop and level.
    shortest: np.ndarray
    longest: np.ndarray
    # By stop and crew: its heads, and the most person-hours that it can work in the stop.
    heads: np.ndarray
    capacity: np.ndarray


def time_step(network: ShiftNetwork) -> float:
    """The step of which all durations and edges are multiples, or 0. Some cheapest timetable keeps to that grid."""
    ticks = np.unique(np.concatenate([network.duration, network.crew_span.ravel(), network.window.ravel()])) * _TICKS
    if not len(ticks) or ticks[-1] > 1e12 or np.abs(ticks - np.rint(ticks)).max() > 1e-4:
        return 0.0
    return math.gcd(*np.rint(ticks).astype(np.int64).tolist()) / _TICKS


def build_levels(network: ShiftNetwork) -> StopLevels:
    """A level begins at each duration, and at each length beyond which a crew has no more hours to give."""
    shifts, lines = network.stop_cost.shape
    number, step = np.full((shifts, lines), NO_STOP, dtype=np.int32), time_step(network)
    edges, ends, capacities = [], [], []
    for line in range(lines - 1):
        tasks = network.line == line
        durations = _thinned(np.unique(network.duration[tasks]))
        for shift in np.flatnonzero(network.allowed[tasks].any(axis=0)).tolist():
            (opens, closes), spans, heads = network.window[shift, line], network.crew_span[shift], network.heads[shift]
            hours = np.maximum(0.0, np.minimum(spans[:, 1], closes) - np.maximum(spans[:, 0], opens))
            capacity = np.minimum(network.capacity[shift], heads * hours)
            full = capacity / np.maximum(heads, 1)
            if step:
                full = np.ceil(full / step - SLACK) * step
            inner = np.concatenate([durations, full[(full > durations[0]) & (full < closes - opens - SLACK)]])
            inner = np.unique(inner[inner <= closes - opens + SLACK])
            number[shift, line] = len(edges)
            edges.append(inner[np.diff(inner, prepend=-1.0) > SLACK])
            ends.append(closes - opens)
            capacities.append(capacity)
    top = np.array([len(inner) for inner in edges], dtype=np.int64)
    shortest, longest = np.zeros((2, len(edges), top.max(initial=0) + 1))
    for stop, (inner, end) in enumerate(zip(edges, ends, strict=True)):
        shortest[stop, 1 : len(inner) + 1] = inner
        longest[stop, 1 : len(inner) + 1] = np.maximum(inner, [*(inner[1:] - step), end])
    of_line, of_shift = np.nonzero(number.T != NO_STOP)
    return StopLevels(
        number=number,
        shift=np.ascontiguousarray(of_shift),
        line=np.ascontiguousarray(of_line),
        fixed_cost=network.stop_cost[of_shift, of_line],
        hourly_cost=network.hourly_cost[of_shift, of_line],
        top=top,
        shortest=shortest,
        longest=longest,
        heads=network.heads[of_shift].astype(float),
        capacity=np.array(capacities, dtype=float).reshape(len(edges), network.heads.shape[1]),
    )


def levels_needed(levels: StopLevels, stops: np.ndarray, duration: float) -> np.ndarray:
    """The lowest level of each of these stops that can hold a job of this duration."""
    shortest = levels.shortest[stops]
    return ((shortest > 0) & (shortest <= duration + SLACK)).sum(axis=1)


def _thinned(durations: np.ndarray) -> np.ndarray:
    """A duration that is left out counts as the next shorter one, which can only lower the bound."""
    return durations[np.unique(np.linspace(0, len(durations) - 1, _MOST_DURATIONS).round().astype(int))]
