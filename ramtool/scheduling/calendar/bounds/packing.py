"""For a crew of one or two heads, the dearest set of jobs that fits in a stop, by dynamic programming.

Person-hours alone let two heads do three jobs of 2 h in 3 h. On a small site that is most of what the bound lacks.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ramtool.scheduling.calendar.bounds.blocks import TaskBlocks
from ramtool.scheduling.calendar.bounds.lanes import LANES
from ramtool.scheduling.calendar.bounds.levels import MOST_STEPS, StopLevels
from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork

# So that a job with no price yet is packed if there is room. It can only lower the bound.
_TOKEN = 1e-10
# Among more, some jobs nearly always fill the stop, and packing only takes time.
_MOST_JOBS = 60
_internal = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, fastmath={"nnan", "nsz"})


class Packing(NamedTuple):
    # By stop and crew, flat: its first job (and one entry more, for the end).
    jobs_from: np.ndarray
    # By job: its rule among the multipliers, its duration in steps, its workers and its `StopLevels.size`.
    rule: np.ndarray
    steps: np.ndarray
    workers: np.ndarray
    size: np.ndarray
    # By stop and level: its longest length in steps.
    room: np.ndarray
    # Working space: the best price by job and the steps that each head has. Each crew has a first entry with no job.
    table: np.ndarray


def build_packing(network: ShiftNetwork, levels: StopLevels, blocks: TaskBlocks, step: float) -> Packing:
    """With a step of 0, nothing is packed."""
    crews, room = levels.heads.shape[1], np.rint(levels.longest / (step or np.inf)).astype(np.int64)
    row, lane = (
        np.nonzero(np.isfinite(blocks.job) & (blocks.stop != NO_STOP)[:, None]) if step else np.zeros((2, 0), int)
    )
    task, stop = blocks.task[np.searchsorted(blocks.rows_from, row, side="right") - 1, lane], blocks.stop[row]
    group = stop * crews + network.crew[task]
    few = (levels.heads.ravel() <= 2) & (np.bincount(group, minlength=levels.heads.size) <= _MOST_JOBS)
    packed = np.flatnonzero(few[group] & (room.max(axis=1)[stop] <= MOST_STEPS))
    order = packed[np.argsort(group[packed], kind="stable")]
    task, width = task[order], room[stop[order]].max(initial=0) + 1
    return Packing(
        jobs_from=np.searchsorted(group[order], np.arange(levels.heads.size + 1)),
        rule=(row * LANES + lane)[order],
        steps=np.rint(network.duration[task] / (step or 1.0)).astype(np.int64),
        workers=network.workers[task],
        size=levels.size[task],
        room=room,
        table=np.zeros((np.bincount(stop[order], minlength=1).max() + crews, width, width)),
    )


@_internal
def pack_stop(
    packing: Packing,
    stop: int,
    heads: np.ndarray,
    holds: np.ndarray,
    multipliers: np.ndarray,
    excess: np.ndarray,
    values: np.ndarray,
) -> int:
    """Add to a stop's `values` the prices of the jobs that each level holds one by one, but not together.

    Returns the level that is then cheapest, and adds to `excess` the jobs that it leaves out.
    """
    jobs_from, rule, steps, workers, size, room, table = packing
    crews, entry, widest, chosen = heads.shape[1], 0, 0, 0
    for level in range(values.shape[1]):
        if values[stop, level] < np.inf:
            widest = room[stop, level]
    for crew in range(crews):
        begin, end, total = jobs_from[stop * crews + crew], jobs_from[stop * crews + crew + 1], 0
        if begin == end:
            continue
        for job in range(begin, end):
            total += steps[job] * (multipliers[rule[job]] > 0 or excess[rule[job]] > 0)
        first = min(total, widest)
        second = first if heads[stop, crew] == 2 else 0
        for a in range(first + 1):
            for b in range(second + 1):
                table[entry, a, b] = 0.0
        for job in range(begin, end):
            if multipliers[rule[job]] > 0 or excess[rule[job]] > 0:
                price = multipliers[rule[job]] + _TOKEN
                _add_job(table, entry, first, second, steps[job], workers[job] == 2, price)
                entry += 1
                for level in range(values.shape[1]):
                    values[stop, level] += multipliers[rule[job]] * (size[job] <= holds[stop, level])
        for level in range(values.shape[1]):
            values[stop, level] -= table[entry, min(first, room[stop, level]), min(second, room[stop, level])]
        entry += 1
    for level in range(values.shape[1]):
        if values[stop, level] < values[stop, chosen]:
            chosen = level

    for crew in range(crews - 1, -1, -1):
        begin, end, total = jobs_from[stop * crews + crew], jobs_from[stop * crews + crew + 1], 0
        entry -= begin < end
        for job in range(begin, end):
            total += steps[job] * (multipliers[rule[job]] > 0 or excess[rule[job]] > 0)
        a = min(total, room[stop, chosen])
        b = a if heads[stop, crew] == 2 else 0
        for job in range(end - 1, begin - 1, -1):
            left_out, length = True, steps[job]
            if multipliers[rule[job]] > 0 or excess[rule[job]] > 0:
                entry -= 1
                left_out = table[entry + 1, a, b] == table[entry, a, b]
                if not left_out and workers[job] == 2:
                    a, b = a - length, b - length
                elif not left_out:
                    on_first = b < length or (
                        a >= length and table[entry, a - length, b] >= table[entry, a, b - length]
                    )
                    a, b = a - length * on_first, b - length * (not on_first)
            excess[rule[job]] += left_out and size[job] <= holds[stop, chosen]
    return chosen


@_internal
def _add_job(table: np.ndarray, entry: int, first: int, second: int, length: int, both: bool, price: float) -> None:
    """The next entry of the table: the job is left out, or goes to either head, or if it needs two to both."""
    shift, skip = np.uint64(length), np.uint64(length if both else 0)
    for a in range(first + 1):
        for b in range(np.uint64(second + 1)):
            table[entry + 1, a, b] = table[entry, a, b]
        if a >= length:
            for b in range(skip, np.uint64(second + 1)):
                table[entry + 1, a, b] = max(table[entry + 1, a, b], table[entry, a - length, b - skip] + price)
        if not both:
            for b in range(shift, np.uint64(second + 1)):
                table[entry + 1, a, b] = max(table[entry + 1, a, b], table[entry, a, b - shift] + price)
