"""The compiled ascent: the volume algorithm of Barahona and Anbil, a subgradient method with averaged directions.

Three kinds of rule are priced, and their multipliers lie in one vector in this order: by row and lane, "the stop is at
least as long as the job"; by stop and crew, "the work fits in the stop"; by shift and crew, "it fits in the shift".
A rule's `excess` is the amount by which the relaxed plan breaks it.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ramtool.scheduling.calendar.bounds.blocks import AGE_BINS, TaskBlocks
from ramtool.scheduling.calendar.bounds.lanes import LANES, add, load, multiply, spread, store, where_less
from ramtool.scheduling.calendar.bounds.levels import MOST_SIZES, StopLevels
from ramtool.scheduling.calendar.bounds.packing import Packing, pack_stop
from ramtool.scheduling.calendar.network import NO_STOP

# The rows of `limits`, which holds each stop's lowest and highest level.
LOWEST, HIGHEST = range(2)
# The entries of `AscentState.control`: the best value so far, the gain that a step aims at, the weight of the newest
# excess in the direction, and the steps since the last better value.
VALUE, GAIN, WEIGHT, FAILURES = range(4)
_PATIENCE = 20
_LEAST_WEIGHT = 0.01
# Only the value of a problem with no plan grows so far, and single precision would soon overflow.
_HOPELESS = 1e25
_OPTIONS = {"nogil": True, "fastmath": {"nnan", "nsz", "reassoc"}, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiled = njit(cache=True, **_OPTIONS)
_internal = njit(no_cpython_wrapper=True, **_OPTIONS)


class AscentState(NamedTuple):
    multipliers: np.ndarray
    direction: np.ndarray
    # By stop and level: how often it was chosen of late, which nears its value in the linear relaxation.
    shares: np.ndarray
    limits: np.ndarray
    control: np.ndarray


class LevelChoice(NamedTuple):
    # By stop and level: its priced cost, and the length that has it.
    values: np.ndarray
    lengths: np.ndarray
    # By stop.
    chosen: np.ndarray
    packing: Packing


@_internal
def _route_blocks(
    blocks: TaskBlocks, levels: StopLevels, multipliers: np.ndarray, limits: np.ndarray, excess: np.ndarray
) -> float:
    """The priced cost of each task's cheapest path, summed. Adds what the paths use to `excess`."""
    shift, stop, reading = blocks.shift, blocks.stop, blocks.reading
    failures, hours = blocks.failures, blocks.person_hours
    crews, total, never = levels.heads.shape[1], 0.0, spread(np.inf)
    in_stop = len(shift) * LANES
    in_shift = in_stop + levels.heads.size
    # By row: the cheapest path to it, and the row before it. One row more holds the whole path's.
    shape = len(levels.number) + 1, LANES
    reach, before = np.empty(shape, np.float32), np.empty(shape, np.float32)
    for block in range(len(blocks.task)):
        top, rows = blocks.rows_from[block], blocks.rows_from[block + 1] - blocks.rows_from[block]
        cheapest, final, rate = load(blocks.idle, block), spread(-1.0), blocks.bins_per_hour[block]
        for own in range(rows):
            row = top + own
            price = add(load(blocks.job, row), load(multipliers, row))
            if stop[row] != NO_STOP:
                held = levels.holds[stop[row], limits[HIGHEST, stop[row]]]
                if held == 0:
                    store(reach, own, never)
                    continue
                price = where_less(spread(held), load(blocks.size, block), never, price)
            for place in range(LANES):
                crew = blocks.crews[block, place]
                if crew < 0:
                    break
                hourly = multipliers[in_shift + shift[row] * crews + crew]
                if stop[row] != NO_STOP:
                    hourly += multipliers[in_stop + stop[row] * crews + crew]
                price = add(price, multiply(spread(hourly), load(hours, block * LANES + place)))
            best, chosen = load(blocks.first, row), spread(-1.0)
            begin, end = load(blocks.begin, row), load(blocks.end, row)
            tails, now = spread(blocks.lowest[row]), reading[row]
            for tail in range(blocks.lowest[row], blocks.highest[row]):
                age = int((now - reading[np.uint64(top + tail)]) * rate)
                cost = add(load(reach, tail), load(failures, block * AGE_BINS + age))
                cost = where_less(tails, begin, never, where_less(tails, end, cost, never))
                best, chosen = where_less(cost, best, cost, best), where_less(cost, best, tails, chosen)
                tails = add(tails, spread(1.0))
            store(reach, own, add(best, price))
            store(before, own, chosen)
            cost = add(add(best, price), load(blocks.last, row))
            cheapest, final = where_less(cost, cheapest, cost, cheapest), where_less(cost, cheapest, spread(own), final)
        store(reach, rows, cheapest)
        store(before, rows, final)
        for lane in range(LANES):
            total += reach[rows, lane]
            crew, work, own = blocks.crew[block, lane], 0.0, int(before[rows, lane])
            for place in range(LANES):
                work += hours[block, place, lane]
            while own >= 0:
                excess[in_shift + shift[top + own] * crews + crew] += work
                if stop[top + own] != NO_STOP:
                    excess[(top + own) * LANES + lane] += 1.0
                    excess[in_stop + stop[top + own] * crews + crew] += work
                own = int(before[own, lane])
    return total


@_compiled
def choose_levels(
    blocks: TaskBlocks,
    levels: StopLevels,
    multipliers: np.ndarray,
    limits: np.ndarray,
    excess: np.ndarray,
    choice: LevelChoice,
) -> float:
    """The priced cost of the cheapest levels within `limits`, in full precision. Takes what they give from `excess`."""
    stop, size, heads, capacity = blocks.stop, blocks.size, levels.heads, levels.capacity
    values, lengths, chosen, packing = choice
    # `earned` is by stop and size: the prices of the jobs up to that size. Unsigned indices are faster in numba.
    crews, in_stop, earned = heads.shape[1], len(stop) * LANES, np.zeros((len(chosen), MOST_SIZES + 1))
    for block in range(len(size)):
        for lane in range(LANES):
            own = np.uint64(size[block, lane])
            if own:
                for row in range(np.uint64(blocks.rows_from[block]), np.uint64(blocks.rows_from[block + 1])):
                    earned[np.uint64(stop[row]), own] += multipliers[row * np.uint64(LANES) + np.uint64(lane)]
    for one in range(len(chosen)):
        for rank in range(MOST_SIZES):
            earned[one, rank + 1] += earned[one, rank]
        chosen[one] = limits[LOWEST, one]
        for level in range(values.shape[1]):
            values[one, level] = np.inf
            if level == 0 == limits[LOWEST, one]:
                values[one, 0] = 0.0
            elif limits[LOWEST, one] <= level <= limits[HIGHEST, one]:
                for length in (levels.shortest[one, level], levels.longest[one, level]):
                    value = levels.fixed_cost[one] + levels.hourly_cost[one] * length
                    value -= earned[one, levels.holds[one, level]]
                    for crew in range(crews):
                        room = min(heads[one, crew] * length, capacity[one, crew])
                        value -= multipliers[in_stop + one * crews + crew] * room
                    if value < values[one, level]:
                        values[one, level], lengths[one, level] = value, length
                if values[one, level] < values[one, chosen[one]]:
                    chosen[one] = level
    total = 0.0
    for one in range(len(chosen)):
        # Packing only makes a stop dearer, so one that is not made needs none.
        if chosen[one] and len(packing.rule):
            chosen[one] = pack_stop(packing, one, heads, levels.holds, multipliers, excess, values)
        total += values[one, chosen[one]]
        for crew in range(crews):
            room = min(heads[one, crew] * lengths[one, chosen[one]], capacity[one, crew])
            excess[in_stop + one * crews + crew] -= room
    for block in range(len(size)):
        for row in range(blocks.rows_from[block], blocks.rows_from[block + 1]):
            if stop[row] != NO_STOP and chosen[stop[row]]:
                held = spread(levels.holds[stop[row], chosen[stop[row]]])
                given = where_less(held, load(size, block), spread(0.0), spread(-1.0))
                store(excess, row, add(load(excess, row), given))
    return total


@_internal
def _trial_point(
    multipliers: np.ndarray,
    direction: np.ndarray,
    scale: np.ndarray,
    gain: float,
    trial: np.ndarray,
    excess: np.ndarray,
) -> bool:
    """Step as far along the direction as would gain this much, were the bound linear, and clear `excess`."""
    norm, zero = np.float32(0.0), np.float32(0.0)
    for rule in range(len(trial)):
        free = (multipliers[rule] > zero) | (direction[rule] > zero)
        norm += direction[rule] * direction[rule] * scale[rule] * np.float32(free)
    step = np.float32(gain / max(float(norm), 1e-4))
    for rule in range(len(trial)):
        trial[rule], excess[rule] = max(zero, multipliers[rule] + step * scale[rule] * direction[rule]), zero
    return float(norm) > 1e-11


@_internal
def _average_in(
    multipliers: np.ndarray, direction: np.ndarray, weight: float, trial: np.ndarray, excess: np.ndarray
) -> float:
    """Move the direction towards `excess`. Returns the bound's slope at the trial point, along the step to it."""
    slope, share = np.float32(0.0), np.float32(weight)
    for rule in range(len(trial)):
        slope += excess[rule] * (trial[rule] - multipliers[rule])
        # The tiny term keeps an entry from fading into the subnormal numbers, which are very slow.
        direction[rule] += share * (excess[rule] - direction[rule]) - np.float32(1e-12)
    return float(slope)


@_compiled
def ascend(
    blocks: TaskBlocks,
    levels: StopLevels,
    capacity: np.ndarray,
    scale: np.ndarray,
    choice: LevelChoice,
    state: AscentState,
    iterations: int,
) -> None:
    """Each iteration tries a step from the best multipliers so far. The first of a new state only values them."""
    multipliers, direction, shares, limits, control = state
    trial, excess = np.empty_like(multipliers), np.empty_like(multipliers)
    in_shift = len(trial) - len(capacity)
    for _ in range(iterations):
        new = control[VALUE] == -np.inf
        if not _trial_point(multipliers, direction, scale, 0.0 if new else control[GAIN], trial, excess) and not new:
            control[GAIN] = 0.0
            return
        value = _route_blocks(blocks, levels, trial, limits, excess)
        value += choose_levels(blocks, levels, trial, limits, excess, choice)
        if value > _HOPELESS:
            control[GAIN] = 0.0
            return
        for rule in range(len(capacity)):
            value -= trial[in_shift + rule] * capacity[rule]
            excess[in_shift + rule] -= capacity[rule]
        slope = _average_in(multipliers, direction, control[WEIGHT], trial, excess)
        for one in range(len(shares)):
            for level in range(shares.shape[1]):
                shares[one, level] += control[WEIGHT] * ((level == choice.chosen[one]) - shares[one, level])
        if value > control[VALUE]:
            control[VALUE], control[FAILURES] = value, 0
            control[GAIN] *= 1.1 if slope > 0 else 1.0
            for rule in range(len(trial)):
                multipliers[rule] = trial[rule]
        else:
            control[FAILURES] += 1
            if control[FAILURES] >= _PATIENCE:
                control[GAIN], control[FAILURES] = 0.66 * control[GAIN], 0
                control[WEIGHT] = max(_LEAST_WEIGHT, 0.8 * control[WEIGHT])
