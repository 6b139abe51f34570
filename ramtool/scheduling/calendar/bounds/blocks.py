"""The tasks' networks in blocks of sixteen lanes. A block's tasks share a line and a clock, and its rows are shifts."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.bounds.lanes import LANES
from ramtool.scheduling.calendar.bounds.levels import StopLevels
from ramtool.scheduling.calendar.network import ShiftNetwork, interval_costs

# In `TaskBlocks.task`, for an empty lane.
NO_TASK = -1
AGE_BINS = 1024
_SAMPLED_ROWS = 128


class TaskBlocks(NamedTuple):
    """Costs are rounded: they steer the multipliers, and never give a bound. Blocks are in the order of their lines."""

    # By block: its first row (and one entry more, for the end), and the bins of age in an hour.
    rows_from: np.ndarray
    bins_per_hour: np.ndarray
    # By block and lane. `size` is the task's `StopLevels.size`.
    task: np.ndarray
    crew: np.ndarray
    size: np.ndarray
    idle: np.ndarray
    # By block and lane: the block's crews, then -1. By these and lane: the person-hours of a job.
    crews: np.ndarray
    person_hours: np.ndarray
    # By block, bin of age and lane.
    failures: np.ndarray
    # By row. Rows count from their block's first in `lowest` and `highest`, which span the lanes' `begin` and `end`.
    shift: np.ndarray
    stop: np.ndarray
    reading: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    # By row and lane. The rows from `begin` up to, but without, `end` may precede. `job` is infinite where not allowed.
    job: np.ndarray
    first: np.ndarray
    last: np.ndarray
    begin: np.ndarray
    end: np.ndarray


def group_tasks(network: ShiftNetwork) -> list[list[int]]:
    """The tasks of each block. Those with like intervals go together, since a block costs what all its arcs span."""
    shifts, groups = np.arange(network.allowed.shape[1]), defaultdict[tuple[int, int], list[int]](list)
    reach = [
        (shifts - earliest).sum() + (shifts - latest).sum()
        for earliest, latest in zip(network.earliest, network.latest, strict=True)
    ]
    for task in np.argsort(reach, kind="stable").tolist():
        groups[int(network.line[task]), int(network.clock[task])].append(task)
    return [tasks[at : at + LANES] for _, tasks in sorted(groups.items()) for at in range(0, len(tasks), LANES)]


def count_cells(network: ShiftNetwork) -> int:
    """A measure of the blocks' memory."""
    return LANES * sum(int(network.allowed[tasks].any(axis=0).sum()) + AGE_BINS // 16 for tasks in group_tasks(network))


def build_blocks(network: ShiftNetwork, levels: StopLevels) -> TaskBlocks:
    groups = group_tasks(network)
    shifts_of = [np.flatnonzero(network.allowed[tasks].any(axis=0)) for tasks in groups]
    rows_from = np.cumsum([0, *map(len, shifts_of)], dtype=np.int64)
    by_block, by_row = (len(groups), LANES), (rows_from[-1], LANES)
    blocks = TaskBlocks(
        rows_from=rows_from,
        bins_per_hour=np.zeros(len(groups)),
        task=np.full(by_block, NO_TASK, dtype=np.int64),
        crew=np.zeros(by_block, dtype=np.int64),
        size=np.zeros(by_block, dtype=np.float32),
        idle=np.zeros(by_block, dtype=np.float32),
        crews=np.full(by_block, -1, dtype=np.int64),
        person_hours=np.zeros((*by_block, LANES), dtype=np.float32),
        failures=np.zeros((len(groups), AGE_BINS, LANES), dtype=np.float32),
        shift=np.zeros(rows_from[-1], dtype=np.int64),
        stop=np.zeros(rows_from[-1], dtype=np.int64),
        reading=np.zeros(rows_from[-1]),
        lowest=np.zeros(rows_from[-1], dtype=np.int64),
        highest=np.zeros(rows_from[-1], dtype=np.int64),
        job=np.full(by_row, np.inf, dtype=np.float32),
        first=np.full(by_row, np.inf, dtype=np.float32),
        last=np.full(by_row, np.inf, dtype=np.float32),
        begin=np.zeros(by_row, dtype=np.float32),
        end=np.zeros(by_row, dtype=np.float32),
    )
    for block, (tasks, shifts) in enumerate(zip(groups, shifts_of, strict=True)):
        _fill_block(blocks, network, levels, block, np.array(tasks), shifts)
    return blocks


def _fill_block(
    blocks: TaskBlocks, network: ShiftNetwork, levels: StopLevels, block: int, tasks: np.ndarray, shifts: np.ndarray
) -> None:
    rows, lanes, cells = slice(*blocks.rows_from[block : block + 2]), slice(len(tasks)), np.ix_(tasks, shifts)
    blocks.task[block, lanes], blocks.crew[block, lanes] = tasks, network.crew[tasks]
    blocks.size[block, lanes], blocks.idle[block, lanes] = levels.size[tasks], network.idle[tasks]
    crews, place = np.unique(network.crew[tasks], return_inverse=True)
    blocks.crews[block, : len(crews)] = crews
    blocks.person_hours[block, place, np.arange(len(tasks))] = network.duration[tasks] * network.workers[tasks]
    if not len(shifts):
        return
    readings, allowed = network.readings[network.clock[tasks[0]], shifts], network.allowed[cells]
    blocks.shift[rows], blocks.reading[rows] = shifts, readings
    blocks.stop[rows] = levels.number[shifts, network.line[tasks[0]]]
    blocks.job[rows, lanes] = np.where(allowed, network.job[tasks, None], np.inf).T
    blocks.first[rows, lanes], blocks.last[rows, lanes] = network.first[cells].T, network.last[cells].T
    begin, end = np.searchsorted(shifts, network.earliest[cells]), np.searchsorted(shifts, network.latest[cells])
    blocks.begin[rows, lanes], blocks.end[rows, lanes] = begin.T, end.T
    has_arcs = allowed & (begin < end)
    highest = blocks.highest[rows] = np.where(has_arcs, end, 0).max(axis=0)
    lowest = blocks.lowest[rows] = np.minimum(highest, np.where(has_arcs, begin, len(shifts)).min(axis=0))

    longest = (readings - readings[lowest])[lowest < highest].max(initial=1.0)
    rate = blocks.bins_per_hour[block] = (AGE_BINS - 1) / longest
    # A regular calendar has few different intervals, and each then has its exact cost.
    ages = (np.arange(AGE_BINS) + 0.5) / rate
    met = (readings[:: 1 + len(shifts) // _SAMPLED_ROWS, None] - readings).ravel()
    met = met[(met >= 0) & (met <= longest)]
    bins = (met * rate).astype(np.int64)
    counts = np.bincount(bins, minlength=AGE_BINS)
    np.divide(np.bincount(bins, met, AGE_BINS), counts, out=ages, where=counts > 0)
    for lane, task in enumerate(tasks.tolist()):
        blocks.failures[block, :, lane] = interval_costs(network, task, ages)
