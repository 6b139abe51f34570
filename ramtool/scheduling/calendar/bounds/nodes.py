"""The tasks' networks with only the allowed shifts as nodes, numbered by task and then by time."""

from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.bounds.levels import StopLevels, levels_needed
from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork, interval_costs

# At 8 bytes each. The costs of further arcs are worked out each time that they are needed.
_MOST_STORED_ARCS = 10_000_000
NOT_STORED = -1


class JobNodes(NamedTuple):
    """The nodes from `begin[n]` up to, but without, `end[n]` may precede node n."""

    # By task: its first node (and one entry more, for the end), and what `ShiftNetwork` has under these names.
    of_task: np.ndarray
    crew: np.ndarray
    person_hours: np.ndarray
    job: np.ndarray
    idle: np.ndarray
    ages: np.ndarray
    intercepts: np.ndarray
    slopes: np.ndarray
    # By node. `level` is the lowest at which `stop` can hold the job.
    shift: np.ndarray
    reading: np.ndarray
    stop: np.ndarray
    level: np.ndarray
    first: np.ndarray
    last: np.ndarray
    begin: np.ndarray
    end: np.ndarray
    # By node: where the costs of the arcs into it begin in `arc_costs`, or NOT_STORED.
    arcs_from: np.ndarray
    arc_costs: np.ndarray


def build_nodes(network: ShiftNetwork, levels: StopLevels) -> JobNodes:
    of_task = np.concatenate([[0], np.cumsum(network.allowed.sum(axis=1))]).astype(np.int64)
    shift, stop, level, begin, end = np.zeros((5, of_task[-1]), dtype=np.int32)
    reading, arcs = np.zeros(of_task[-1]), np.zeros(len(network.job), dtype=np.int64)
    for task, allowed in enumerate(network.allowed):
        own, shifts = slice(of_task[task], of_task[task + 1]), np.flatnonzero(allowed)
        shift[own], reading[own] = shifts, network.readings[network.clock[task], shifts]
        stop[own] = levels.number[shifts, network.line[task]]
        if network.line[task] != NO_STOP:
            level[own] = levels_needed(levels, stop[own], network.duration[task])
        end[own] = own.start + np.searchsorted(shifts, network.latest[task, shifts])
        begin[own] = np.minimum(end[own], own.start + np.searchsorted(shifts, network.earliest[task, shifts]))
        arcs[task] = (end[own] - begin[own]).sum()
    fewest_first = np.argsort(arcs, kind="stable")
    stored = np.sort(fewest_first[np.cumsum(arcs[fewest_first]) <= _MOST_STORED_ARCS])
    nodes = JobNodes(
        of_task=of_task,
        crew=network.crew,
        person_hours=network.duration * network.workers,
        job=network.job,
        idle=network.idle,
        ages=network.ages,
        intercepts=network.intercepts,
        slopes=network.slopes,
        shift=shift,
        reading=reading,
        stop=stop,
        level=level,
        first=network.first[network.allowed],
        last=network.last[network.allowed],
        begin=begin,
        end=end,
        arcs_from=np.full(of_task[-1], NOT_STORED, dtype=np.int32),
        arc_costs=np.zeros(arcs[stored].sum()),
    )
    filled = 0
    for task in stored.tolist():
        own, (tails, heads) = slice(of_task[task], of_task[task + 1]), arcs_of(nodes, task)
        nodes.arcs_from[own] = filled + np.searchsorted(heads, np.arange(own.start, own.stop))
        nodes.arc_costs[filled : filled + len(heads)] = interval_costs(network, task, reading[heads] - reading[tails])
        filled += len(heads)
    return nodes


def arcs_of(nodes: JobNodes, task: int) -> tuple[np.ndarray, np.ndarray]:
    """The tail and the head of each of a task's arcs, in the order of their heads."""
    own = np.arange(nodes.of_task[task], nodes.of_task[task + 1])
    counts = nodes.end[own] - nodes.begin[own]
    heads = np.repeat(own, counts)
    return np.arange(len(heads)) + np.repeat(nodes.end[own] - np.cumsum(counts), counts), heads
