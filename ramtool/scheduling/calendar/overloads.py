"""Proof that a crew has too few hours: a run of shifts into which more work must fall than they hold."""

from dataclasses import dataclass

import numpy as np

from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Overload:
    """Tasks and shifts by their numbers in the network. `needed` and `available` are person-hours."""

    crew: int
    tasks: tuple[int, ...]
    shifts: tuple[int, ...]
    needed: float
    available: float


def find_overloads(network: ShiftNetwork) -> list[Overload]:
    """For each crew, runs of shifts that do not overlap. Each one proves that there is no plan."""
    bound = np.isinf(network.idle) & network.allowed.any(axis=1)
    overloads: list[Overload] = []
    for crew in np.unique(network.crew[bound]).tolist():
        of_crew = bound & (network.crew == crew)
        lines = np.unique(network.line[of_crew])
        # One line's windows may be too short though the crew has time beside them.
        groups = [of_crew, *(of_crew & (network.line == line) for line in lines if len(lines) > 1 and line != NO_STOP)]
        taken: set[int] = set()
        for group in groups:
            for overload in _overloads_of(network, crew, np.flatnonzero(group)):
                if taken.isdisjoint(overload.shifts):
                    taken.update(overload.shifts)
                    overloads.append(overload)
    return overloads


def _overloads_of(network: ShiftNetwork, crew: int, tasks: np.ndarray) -> list[Overload]:
    shifts = np.flatnonzero(network.allowed[tasks].any(axis=0))
    count, work = len(shifts), (network.duration * network.workers)[tasks]
    deadlines = np.array([np.searchsorted(shifts, _deadlines(network, task)[shifts]) for task in tasks.tolist()])
    # By first and last shift of a run. Tasks with the same deadlines are counted together.
    needed = np.zeros((count, count))
    distinct, kind = np.unique(deadlines, axis=0, return_inverse=True)
    for row, hours in zip(distinct, np.bincount(kind.ravel(), work), strict=True):
        following = np.append(row, count)
        first, last = np.arange(count), row
        while (inside := last < count).any():
            first, last = first[inside], last[inside]
            needed[first, last] += hours
            last = following[last + 1]
    np.cumsum(needed, axis=1, out=needed)
    held = np.concatenate([[0.0], np.cumsum(_usable_hours(network, crew, tasks, shifts))])
    excess = np.triu(needed - held[1:] + held[:-1, None])
    overloads = []
    while (worst := excess.max()) > _TOLERANCE:
        runs = np.argwhere(excess >= worst - _TOLERANCE / 2)
        begin, end = runs[np.argmin(runs[:, 1] - runs[:, 0])].tolist()
        members, within = tasks[deadlines[:, begin] <= end].tolist(), shifts[begin : end + 1].tolist()
        available = float(held[end + 1] - held[begin])
        overloads.append(Overload(crew, tuple(members), tuple(within), float(needed[begin, end]), available))
        excess[: end + 1, begin:] = 0.0
    return overloads


def _deadlines(network: ShiftNetwork, task: int) -> np.ndarray:
    """For each shift, the one by which every path has a job, counting from it; past the last if some path has none."""
    count, nodes = network.allowed.shape[1], np.flatnonzero(network.allowed[task])
    deadlines = np.zeros(count + 1, dtype=np.int64)
    deadlines[0] = nodes[np.isfinite(network.first[task, nodes])].max()
    # A step from the earliest predecessor of a node passes over every shift between the two.
    predecessors = np.append(nodes, count)[np.searchsorted(nodes, network.earliest[task, nodes])]
    linked = predecessors < network.latest[task, nodes]
    np.maximum.at(deadlines, predecessors[linked] + 1, nodes[linked])
    deadlines[nodes[np.isfinite(network.last[task, nodes])].min() + 1] = count
    return np.maximum(np.maximum.accumulate(deadlines[:count]), np.arange(count))


def _usable_hours(network: ShiftNetwork, crew: int, tasks: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """The crew's person-hours in each shift, while any of these tasks could be worked on."""
    allowed, windows = network.allowed[np.ix_(tasks, shifts)].T, network.window[np.ix_(shifts, network.line[tasks])]
    opens = np.maximum(np.where(allowed, windows[..., 0], np.inf).min(axis=1), network.crew_span[shifts, crew, 0])
    closes = np.minimum(np.where(allowed, windows[..., 1], -np.inf).max(axis=1), network.crew_span[shifts, crew, 1])
    return np.minimum(network.capacity[shifts, crew], network.heads[shifts, crew] * (closes - opens))
