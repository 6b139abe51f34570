"""The compiled steps of the zone search: add one stop to a state in every possible way.

A state is one row of numbers: the fields below, the executions left of each task, the slopes, and the zone. Its times
are the origin, the end of each task's last stop, and the start of the next stop. A step adds that stop's end.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ramtool.scheduling.stops.zones import EPSILON, Floats, constrain, copy, follow, forget, is_facet, lowest, twin

Records = NDArray[np.void]

# OFFSET and the slopes give the downtime so far, FLOOR is its least value and ESTIMATE adds a bound on the rest.
OFFSET, FLOOR, ESTIMATE, SPREAD, SLOPED, PARENT, MEMBERS, KEY, LAYER, COMPARED, FIELDS = range(11)
ORIGIN = 0
# Steps of the search for a stop's members that one state may take, and that one call takes before it returns.
_MOST_EFFORT = 20_000
TASK = np.dtype(
    [(name, float) for name in ("period", "duration", "age", "reach", "count", "horizon", "last_end", "key")]
)
RULES = np.dtype(
    [(name, bool) for name in ("together", "lone_keeps_date", "shortest")]
    + [(name, float) for name in ("ceiling", "padding", "dropped", "effort")],
    align=True,
)


@njit(cache=True)
def _level_bound(tasks: Records, left: Floats, members: int) -> float:
    total, stops = 0.0, 0.0
    for task in range(len(tasks)):
        count = left[task] - (members >> task & 1)
        if count > stops:
            total += tasks[task].duration * (count - stops)
            stops = count
    return total


@njit(cache=True)
def _latest(task: np.record, left: float, reach: float) -> float:
    """The latest start, counted from the task's clock. An overdue task has time 0, which lies its age after that."""
    return max(task.period + reach, task.age if left == task.count else 0.0)


@njit(cache=True)
def _join(zone: Floats, task: np.record, clock: int, left: float, reach: float, together: bool, spare: float) -> bool:
    """Put a task into the stop. `spare` is the most downtime that can follow."""
    start, end = len(zone) - 2, len(zone) - 1
    earliest = max(task.period - reach, task.age if left == task.count else 0.0)
    fits = constrain(zone, start, end, -task.duration) and constrain(zone, start, clock, _latest(task, left, reach))
    if together:
        fits = fits and constrain(zone, clock, start, -earliest)
    else:
        fits = fits and constrain(zone, clock, end, -earliest - task.duration)
    if fits and task.horizon < np.inf:
        fits = constrain(zone, start, ORIGIN, task.horizon) and constrain(zone, clock, ORIGIN, task.horizon - earliest)
        if left == 1:
            return fits and constrain(zone, ORIGIN, end, -task.last_end)
        soonest = (left - 1) * (task.period - task.reach + task.duration) - task.duration
        slowest = (left - 1) * (task.period + task.reach) + spare
        fits = fits and constrain(zone, end, ORIGIN, task.horizon - soonest)
        fits = fits and constrain(zone, ORIGIN, end, slowest - task.last_end)
    return fits


@njit(cache=True, nogil=True)
def expand(states: Floats, first: int, tasks: Records, rules: Records, cutoffs: Floats, out: Floats) -> tuple[int, int]:
    """Write the successors of `states[first:]` to `out`. Returns how far it came and how many it wrote.

    `cutoffs` holds, for each layer, the estimate above which a state is not wanted. The lowest estimate that is
    given up for that reason, or for needing more than `padding` of idle time, is kept in `dropped`.
    """
    count = len(tasks)
    size = count + 3
    choices, chosen = np.empty((count + 2, size, size)), np.empty((count + 2, 2), np.int64)
    pieces, prices = np.empty((size * size, size, size)), np.empty((size * size, size + 2))
    units = np.empty((2, 2 * len(cutoffs) + 2), np.int64)
    written, rules[0].effort = 0, 0.0
    for index in range(first, len(states)):
        before = written
        written = _choose(states[index], tasks, rules[0], cutoffs, choices, chosen, pieces, prices, units, out, written)
        if written < 0:
            return index, before
        if written > len(out) // 2 or rules[0].effort > _MOST_EFFORT:
            return index + 1, written
    return len(states), written


@njit(cache=True)
def _choose(
    state: Floats,
    tasks: Records,
    rules: np.record,
    cutoffs: Floats,
    choices: Floats,
    chosen: NDArray[np.int64],
    pieces: Floats,
    prices: Floats,
    units: NDArray[np.int64],
    out: Floats,
    written: int,
) -> int:
    """Try every set of tasks as the next stop, depth first. Returns the new `written`, or −1 if `out` is full."""
    count = len(tasks)
    start, end = count + 1, count + 2
    left = state[FIELDS : FIELDS + count]
    spare = rules.ceiling - state[FLOOR]
    zone, at = choices[0], FIELDS + count + end
    for row in range(end):
        for column in range(end):
            zone[row, column] = state[at + row * end + column]
    forget(zone, end)
    unfinished = 0
    for task in range(count):
        if left[task]:
            unfinished |= 1 << task
            if not constrain(zone, start, task + 1, _latest(tasks[task], left[task], tasks[task].reach)):
                return written
    constrain(zone, start, end, 0.0)
    if not constrain(zone, end, start, spare - _level_bound(tasks, left, unfinished)):
        return written
    chosen[0, 0] = chosen[0, 1] = 0
    top = 0
    while top >= 0 and written >= 0:
        rules.effort += 1
        if rules.effort > 2 * _MOST_EFFORT:
            rules.dropped = min(rules.dropped, state[ESTIMATE])
            break
        zone, task, members = choices[top], chosen[top, 0], chosen[top, 1]
        while task < count and not left[task]:
            task += 1
        rest = _level_bound(tasks, left, members | (unfinished >> task << task))
        estimate = state[FLOOR] - zone[start, end] + rest
        if estimate >= rules.ceiling:
            top -= 1
        elif task == count:
            if members and constrain(zone, end, start, spare - rest):
                written = _close(state, members, rest, zone, tasks, rules, cutoffs, pieces, prices, units, out, written)
            top -= 1
        else:
            this, joined = tasks[task], choices[top + 1]
            joins = zone[end, task + 1] >= this.period - this.reach - EPSILON
            if joins:
                copy(zone, joined)
                joins = _join(joined, this, task + 1, left[task], this.reach, rules.together, spare)
            if joins and not members and this.duration + rules.padding < joined[end, start]:
                rules.dropped = min(rules.dropped, state[FLOOR] + this.duration + rules.padding + rest)
                joins = constrain(joined, end, start, this.duration + rules.padding)
            if rules.together or constrain(zone, end, task + 1, _latest(this, left[task], this.reach)):
                chosen[top, 0] = task + 1
            else:
                if joins:
                    copy(joined, zone)
                top -= 1
            if joins:
                top += 1
                chosen[top, 0], chosen[top, 1] = task + 1, members | 1 << task
    return written


@njit(cache=True)
def _close(
    state: Floats,
    members: int,
    rest: float,
    zone: Floats,
    tasks: Records,
    rules: np.record,
    cutoffs: Floats,
    pieces: Floats,
    prices: Floats,
    units: NDArray[np.int64],
    out: Floats,
    written: int,
) -> int:
    """Charge the stop and reset its members' clocks.

    A time that is no longer needed takes its cheapest value. Which bound decides that value varies over the zone,
    so the zone falls into one piece for each such bound, with a linear cost on each.
    """
    count = len(tasks)
    start, end, size = count + 1, count + 2, count + 3
    offset, pending = size, size + 1
    left = state[FIELDS : FIELDS + count]
    layer = int(state[LAYER])
    for task in range(count):
        layer += members >> task & 1
        alone = rules.lone_keeps_date and members == 1 << task
        if alone and not _join(zone, tasks[task], task + 1, left[task], 0.0, rules.together, np.inf):
            return written
    if state[FLOOR] - zone[start, end] + rest > cutoffs[layer]:
        rules.dropped = min(rules.dropped, state[FLOOR] - zone[start, end] + rest)
        return written
    if rules.shortest:
        constrain(zone, end, start, -zone[start, end])
    copy(zone, pieces[0])
    for time in range(end):
        prices[0, time] = state[FIELDS + count + time]
    prices[0, start] -= 1
    prices[0, end], prices[0, offset], prices[0, pending] = 1, state[OFFSET], members << 1 | 1 << start | 1 << end
    top = 0
    while top >= 0:
        piece, price, waiting = pieces[top], prices[top], int(prices[top, pending])
        if waiting == 0:
            floor = price[offset] + lowest(piece, price, units)
            if floor + rest < rules.ceiling:
                if floor + rest > cutoffs[layer]:
                    rules.dropped = min(rules.dropped, floor + rest)
                elif written == len(out):
                    return -1
                else:
                    _write(state, members, piece, price, tasks, out[written])
                    out[written, FLOOR], out[written, ESTIMATE], out[written, LAYER] = floor, floor + rest, layer
                    written += 1
            top -= 1
            continue
        if waiting == 1 << end:
            time = end
            _reset(piece, members, left, rules.together)
        else:
            # Times without a slope go first, since they split nothing.
            time = -1
            for other in range(end):
                if waiting >> other & 1 and (time < 0 or price[other] == 0):
                    time = other
        price[pending] = waiting - (1 << time)
        top = _eliminate(pieces, prices, top, time)
    return written


@njit(cache=True)
def _reset(zone: Floats, members: int, left: Floats, together: bool) -> None:
    start, end = len(zone) - 2, len(zone) - 1
    for task in range(len(left)):
        if members >> task & 1 and left[task] > 1:
            follow(zone, task + 1, end)
    if not together:
        constrain(zone, end, start, 0.0)


@njit(cache=True)
def _eliminate(pieces: Floats, prices: Floats, top: int, time: int) -> int:
    """Replace the piece on top of the stack by those in which `time` is at its cheapest. Returns the new top."""
    size = pieces.shape[1]
    slope = prices[top, time]
    if slope == 0:
        forget(pieces[top], time)
        return top
    source = len(pieces) - 1
    copy(pieces[top], pieces[source])
    for field in range(size + 2):
        prices[source, field] = prices[top, field]
    zone = pieces[source]
    fixed = twin(zone, time)
    for other in range(size):
        if other == fixed or (fixed < 0 and is_facet(zone, time, other, slope < 0)):
            copy(zone, pieces[top])
            distance = zone[time, other] if slope < 0 else -zone[other, time]
            constrain(pieces[top], time, other, distance)
            constrain(pieces[top], other, time, -distance)
            forget(pieces[top], time)
            for field in range(size + 2):
                prices[top, field] = prices[source, field]
            prices[top, time] = 0
            prices[top, other] += slope
            prices[top, size] += slope * distance
            top += 1
    return top - 1


@njit(cache=True)
def _write(parent: Floats, members: int, zone: Floats, price: Floats, tasks: Records, state: Floats) -> None:
    count = len(tasks)
    size = count + 2
    state[OFFSET], state[PARENT], state[MEMBERS] = price[size + 1], parent[PARENT], members
    state[KEY] = state[SPREAD] = state[SLOPED] = state[COMPARED] = 0
    for task in range(count):
        state[FIELDS + task] = parent[FIELDS + task] - (members >> task & 1)
        state[KEY] += state[FIELDS + task] * tasks[task].key
    for row in range(size):
        state[FIELDS + count + row] = price[row]
        state[SLOPED] += max(0.0, price[row])
        for column in range(size):
            state[FIELDS + count + size + row * size + column] = zone[row, column]
            if zone[row, column] + zone[column, row] < np.inf:
                state[SPREAD] += zone[row, column]
