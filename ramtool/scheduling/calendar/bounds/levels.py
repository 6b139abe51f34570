"""The stops that a plan may make, and the levels into which the length of each is divided."""

import math
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK

MOST_SIZES = 24
MOST_STEPS = 50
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
    # By task: the rank of its duration among those of its line, from 1; 0 if it needs no stop.
    size: np.ndarray
    # By stop and level. It holds the jobs of sizes up to `holds`.
    shortest: np.ndarray
    longest: np.ndarray
    holds: np.ndarray
    # By stop and crew: its heads, and the most person-hours that it can work in the stop.
    heads: np.ndarray
    capacity: np.ndarray


def time_step(network: ShiftNetwork) -> float:
    """The step of which all durations and edges are multiples, or 0. Some cheapest timetable keeps to that grid."""
    ticks = np.unique(np.concatenate([network.duration, network.crew_span.ravel(), network.window.ravel()])) * _TICKS
    if not len(ticks) or ticks[-1] > 1e12 or np.abs(ticks - np.rint(ticks)).max() > 1e-4:
        return 0.0
    return math.gcd(*np.rint(ticks).astype(np.int64).tolist()) / _TICKS


def build_levels(network: ShiftNetwork, step: float, every_step: bool) -> StopLevels:
    """A level begins at each duration, and at each length beyond which a crew has no more hours to give.

    `step` is the `time_step`. With `every_step`, each length on its grid is a level, unless the grid is very fine.
    """
    shifts, lines = network.stop_cost.shape
    number = np.full((shifts, lines), NO_STOP, dtype=np.int32)
    size, ends, capacities, held = np.zeros(len(network.line), dtype=np.int64), [], [], []
    edges: list[np.ndarray] = []
    for line in np.unique(network.line[network.line != NO_STOP]).tolist():
        tasks = network.line == line
        durations = _thinned(np.unique(network.duration[tasks]))
        size[tasks] = np.searchsorted(durations, network.duration[tasks], side="right")
        for shift in np.flatnonzero(network.allowed[tasks].any(axis=0)).tolist():
            (opens, closes), spans, heads = network.window[shift, line], network.crew_span[shift], network.heads[shift]
            room = closes - opens + (0.0 if step else SLACK)
            hours = np.maximum(0.0, np.minimum(spans[:, 1], closes) - np.maximum(spans[:, 0], opens))
            capacity = np.minimum(network.capacity[shift] + SLACK, heads * (hours + (0.0 if step else SLACK)))
            full = capacity / np.maximum(heads, 1)
            if step and every_step and room < MOST_STEPS * step:
                full = step * np.arange(MOST_STEPS)
            elif step:
                full = step * np.concatenate([np.floor(full / step + SLACK), np.ceil(full / step - SLACK)])
            inner = np.unique(np.concatenate([durations, full[full > durations[0]]]))
            inner = inner[inner <= closes - opens + SLACK]
            number[shift, line] = len(edges)
            edges.append(inner[np.diff(inner, prepend=-1.0) > SLACK / 10])
            held.append(np.searchsorted(durations, edges[-1] + SLACK, side="right"))
            ends.append(room)
            capacities.append(capacity)
    top = np.array([len(inner) for inner in edges], dtype=np.int64)
    shortest, longest = np.zeros((2, len(edges), top.max(initial=1) + 1))
    holds = np.zeros(shortest.shape, dtype=np.int64)
    for stop, (inner, end, sizes) in enumerate(zip(edges, ends, held, strict=True)):
        holds[stop, 1 : len(inner) + 1] = sizes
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
        size=size,
        shortest=shortest,
        longest=longest,
        holds=holds,
        heads=network.heads[of_shift].astype(float),
        capacity=np.array(capacities, dtype=float).reshape(len(edges), network.heads.shape[1]),
    )


def _thinned(durations: np.ndarray) -> np.ndarray:
    """A duration that is left out counts as the next shorter one, which can only lower the bound."""
    return durations[np.unique(np.linspace(0, len(durations) - 1, MOST_SIZES).round().astype(int))]
