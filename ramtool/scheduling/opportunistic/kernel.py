"""The compiled recursion over consecutive work packages, by the rules of `partial_plan.py`, which re-costs it.

It is written with scalars and loops only, as array expressions would multiply the time it takes to compile.
"""

import math
from typing import NamedTuple

import numba

from ramtool.scheduling.opportunistic.individual_optimum import COST_CEILING
from ramtool.scheduling.opportunistic.operations import Floats, Indices
from ramtool.scheduling.opportunistic.problem import TOLERANCE

# The columns of `plans[operations done, opportunities behind]`. The last three lead to the plan before.
SCORE, TIME, STOPPED, FROM_DONE, FROM_BEHIND, OPPORTUNITY = range(6)
# The columns of `table[position]`. The offset makes the penalty 0 at the best date that is still to come.
INTERVAL, SHAPE, REPAIRS, COST_RATE, DURATION, SLACK, OFFSET, DUE = range(8)
ORDINARY = -1
_NEWTON_STEPS = 200


# A penalty at some time, with its first and second derivatives.
Local = tuple[float, float, float]

# For functions that only compiled code calls: leaving out their Python wrappers shortens the first use.
compiled = numba.njit(forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)


class OpportunityArrays(NamedTuple):
    """The opportunities, counted from the beginning of the plan, and what stopping costs."""

    starts: Floats
    lengths: Floats
    setup_cost: float
    downtime_cost_rate: float
    overrun_cost: float
    usable: bool


@compiled
def _penalty(table: Floats, first: int, last: int, time: float) -> Local:
    """Of the operations `first` to `last` - 1, all done at `time`."""
    value = slope = bend = 0.0
    for position in range(first, last):
        shift, shape = time - table[position, DUE], table[position, SHAPE]
        age = table[position, INTERVAL] + shift
        cost = 0.0
        slope -= table[position, COST_RATE]
        if age > 0:
            growth = math.pow(age / table[position, INTERVAL], shape)
            cost = table[position, REPAIRS] * (growth if growth < COST_CEILING else COST_CEILING)
            slope += cost * shape / age
            bend += cost * shape * (shape - 1) / (age * age)
        value += cost - table[position, OFFSET] - (time - max(table[position, DUE], 0.0)) * table[position, COST_RATE]
    return value, slope, bend


@compiled
def _minimise(
    table: Floats, first: int, last: int, low: float, high: float, time: float, local: Local
) -> tuple[float, Local, int]:
    """The cheapest time from `low` to `high`, its penalty, and the work done: Newton's method from `time`."""
    step, work = math.inf, 0
    accuracy = 1e-11 * table[first, INTERVAL]
    if time > high:
        time, local = high, _penalty(table, first, last, high)
    for _ in range(_NEWTON_STEPS):
        value, slope, bend = local
        low, high = (time, high) if slope < 0 else (low, time)
        if high - low <= accuracy:
            break
        move = -slope / bend if bend > 0 else math.inf if slope < 0 else -math.inf
        if -slope * move < 1e-9 * table[first, REPAIRS] and low <= time + move <= high:
            return time + move, (value + 0.5 * slope * move, 0.0, bend), work
        target = time + move if abs(move) <= 0.5 * step else 0.5 * (low + high)
        target = low if target < low else high if target > high else target
        step, time = abs(target - time), target
        local, work = _penalty(table, first, last, time), work + last - first
    return time, local, work


@compiled
def _keep(plans: Floats, row: int, column: int, plan: tuple[float, float, float, float, float, float]) -> None:
    # Of equal plans, the one with the shorter last work package wins.
    margin = TOLERANCE if plans[row, column, FROM_DONE] == plan[FROM_DONE] else -TOLERANCE
    if plan[SCORE] >= plans[row, column, SCORE] + margin:
        for field in range(len(plan)):
            plans[row, column, field] = plan[field]


@compiled
def _add_packages(
    plans: Floats, done: int, behind: int, end: int, option: int, table: Floats, stops: OpportunityArrays
) -> int:
    """Extend one plan by each work package up to operation `end`, in opportunity `option` or a stop of its own."""
    starts, lengths, setup_cost, downtime_cost_rate, overrun_cost, _ = stops
    score, earliest, stopped = plans[done, behind, SCORE], plans[done, behind, TIME], plans[done, behind, STOPPED]
    for skipped in range(behind, option):
        stopped += lengths[skipped]
    time = earliest if option == ORDINARY else starts[option] - stopped
    local, duration, top, latest, work = (0.0, 0.0, 0.0), 0.0, earliest, math.inf, 0
    for newest in range(done, end):
        duration += table[newest, DURATION]
        if option != ORDINARY and duration > lengths[option] + TOLERANCE:
            break
        value, slope, bend = _penalty(table, newest, newest + 1, time)
        local, work = (local[0] + value, local[1] + slope, local[2] + bend), work + 1
        top = max(top, table[newest, DUE])
        latest = min(latest, max(0.0, table[newest, DUE] + table[newest, SLACK]))
        if option == ORDINARY:
            high = max(earliest, min(top, latest))
            time, local, effort = _minimise(table, done, newest + 1, earliest, high, time, local)
            when, now_stopped, now_behind, work = time, stopped, behind, work + effort
            while now_behind < len(starts) and when + now_stopped + duration > starts[now_behind] + TOLERANCE:
                when = max(when, starts[now_behind] - now_stopped)
                now_stopped += lengths[now_behind]
                now_behind += 1
            now_stopped += duration
            cost = _penalty(table, done, newest + 1, when)[0] if when > time else local[0]
        else:
            when, now_stopped, now_behind = time, stopped + lengths[option], option + 1
            cost = local[0] - downtime_cost_rate * duration
        total = score + (newest - done) * setup_cost - cost - overrun_cost * max(0.0, when - latest)
        _keep(plans, newest + 1, now_behind, (total, when, now_stopped, float(done), float(behind), float(option)))
    return work


@compiled
def _set_due_times(plans: Floats, done: int, behind: int, end: int, previous: Indices, table: Floats) -> None:
    """A repeat is due one interval after the work package that this plan gave its previous occurrence."""
    for position in range(done, end):
        if previous[position] >= 0:
            row, column = done, behind
            while plans[row, column, FROM_DONE] > previous[position]:
                row, column = int(plans[row, column, FROM_DONE]), int(plans[row, column, FROM_BEHIND])
            table[position, DUE] = plans[row, column, TIME] + table[position, INTERVAL]


@numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
def extend_plans(
    plans: Floats,
    first: int,
    last: int,
    previous: Indices,
    table: Floats,
    stops: OpportunityArrays,
    drop_dominated: bool,
) -> int:
    """Add every possible next work package to the plans of `first` to `last` - 1 operations, and return the work done.

    `previous` is the position of each operation's previous occurrence, or -1. With `drop_dominated`, a plan is not
    extended if another of the same operations saves more with fewer opportunities behind it.
    """
    work = 0
    for done in range(first, last):
        end = done
        while end < len(previous) and previous[end] < done:
            end += 1
        floor = -math.inf
        for behind in range(len(stops.starts) + 1):
            if plans[done, behind, SCORE] > floor:
                floor = plans[done, behind, SCORE] if drop_dominated else floor
                _set_due_times(plans, done, behind, end, previous, table)
                for option in range(behind - 1, len(stops.starts) if stops.usable else behind):
                    work += _add_packages(
                        plans, done, behind, end, ORDINARY if option < behind else option, table, stops
                    )
    return work
