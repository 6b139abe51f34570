"""Ruin and recreate under simulated annealing: take some tasks out, perhaps move stops, and insert the tasks again."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ramtool.scheduling.stops.routing import insert
from ramtool.scheduling.stops.search_state import Floats, Indices, Records, recount, set_cost, window

# The copies of the search state: the one being changed, the last one accepted, and the best valid one.
TRIAL, ACCEPTED, BEST = range(3)
# The shares of the moves that shift a stop and that shorten one. The rest thin out a few neighbouring stops.
_SHIFTING, _SHORTENING, _NEIGHBOURS = 0.5, 0.25, 3


@njit(cache=True)
def seed(value: int) -> None:
    np.random.seed(value)


@njit(cache=True)
def keep(states: Records, runs: Records, stops: Records, orders: Indices, source: int, target: int) -> None:
    """Copy what `recount` cannot rebuild."""
    for place in range(orders.shape[1]):
        orders[target, place] = orders[source, place]
    for place in range(states[source].stops):
        slot = orders[source, place]
        stops[target, slot].end = stops[source, slot].end
    for index in range(runs.shape[1]):
        runs[target, index].stop, runs[target, index].lead = runs[source, index].stop, runs[source, index].lead
    states[target].stops = states[source].stops


@njit(cache=True, nogil=True)
def anneal(
    states: Records,
    tasks: Records,
    all_runs: Records,
    all_stops: Records,
    orders: Indices,
    curves: Floats,
    clashes: NDArray[np.bool_],
    labels: Records,
    tightest_first: Indices,
    rounds: int,
    temperature: float,
) -> None:
    state, runs, stops, order = states[TRIAL], all_runs[TRIAL], all_stops[TRIAL], orders[TRIAL]
    queue = np.empty(len(tasks), np.int64)
    no_slot = np.int64(-1)
    recount(state, tasks, runs, stops, order, no_slot)
    set_cost(state, tasks, runs, stops, order, curves)
    keep(states, all_runs, all_stops, orders, np.int64(TRIAL), np.int64(ACCEPTED))
    for _ in range(rounds):
        threshold = state.cost - temperature * np.log(1 - np.random.random()) + state.epsilon
        spared = _ruin(state, tasks, runs, stops, order)
        valid = recount(state, tasks, runs, stops, order, spared)
        if valid:
            set_cost(state, tasks, runs, stops, order, curves)
            date_cost = _add_noise(state, stops, order, temperature)
            # Risk only grows as tasks go back in, so what is there already counts against the threshold.
            ceiling = threshold - (state.cost - state.length - date_cost)
            caution = 1.0 if np.random.random() < 0.5 else 0.0
            for place in range(_queue_removed(tasks, tightest_first, queue)):
                allowance = (
                    np.inf if state.risk_weight else ceiling - state.length + 0.5 * temperature + 0.01 * state.longest
                )
                valid = insert(
                    state, tasks, runs, stops, order, curves, clashes, labels, queue[place], allowance, caution
                )
                if not valid or state.length > ceiling:
                    valid = False
                    break
        if valid and recount(state, tasks, runs, stops, order, no_slot):
            set_cost(state, tasks, runs, stops, order, curves)
            if not state.off_date and state.cost < state.best - state.epsilon:
                state.best = state.cost
                keep(states, all_runs, all_stops, orders, np.int64(TRIAL), np.int64(BEST))
            if state.cost <= threshold:
                keep(states, all_runs, all_stops, orders, np.int64(TRIAL), np.int64(ACCEPTED))
                continue
        keep(states, all_runs, all_stops, orders, np.int64(ACCEPTED), np.int64(TRIAL))
        for task in tasks:
            task.placed = 1
        recount(state, tasks, runs, stops, order, no_slot)
        set_cost(state, tasks, runs, stops, order, curves)


@njit(cache=True)
def _below(count: int) -> int:
    return int(np.random.random() * count)


@njit(cache=True)
def _ruin(state: np.record, tasks: Records, runs: Records, stops: Records, order: Indices) -> int:
    """Take tasks out around a random stop. Returns the slot of a stop to keep even if it is empty, or −1."""
    place = _below(state.stops)
    if state.off_date and np.random.random() < 0.3:
        while stops[order[place]].date_cost <= 0:
            place = (place + 1) % state.stops
    stop = stops[order[place]]
    kind = np.random.random()
    if kind < _SHIFTING:
        return _shift(state, tasks, runs, stops, order, place)
    if kind < _SHIFTING + _SHORTENING:
        _empty(state, tasks, runs, stop, stop.length - state.epsilon)
    else:
        level = stop.length * np.random.random() ** 0.5 if np.random.random() < 0.8 else 0.0
        for near in range(place, min(state.stops, place + 1 + _below(_NEIGHBOURS))):
            _empty(state, tasks, runs, stops[order[near]], level)
    if np.random.random() < 0.3:
        tasks[_below(len(tasks))].placed = 0
    return -1


@njit(cache=True)
def _empty(state: np.record, tasks: Records, runs: Records, stop: np.record, level: float) -> None:
    """Take out the members that need a stop of at least this length."""
    member = stop.head
    while member >= 0:
        run = runs[member]
        if max(run.lead, stop.end - window(tasks[run.task], run.due)[1]) >= level:
            tasks[run.task].placed = 0
        member = run.next


@njit(cache=True)
def _shift(state: np.record, tasks: Records, runs: Records, stops: Records, order: Indices, place: int) -> int:
    """Move a stop, or all from it on, and take out the tasks that then miss their windows."""
    slot = order[place]
    stop = stops[slot]
    task = tasks[runs[stop.head].task]
    step = max(task.reach, stop.length) * 0.01 ** np.random.random() * (1 if np.random.random() < 0.5 else -1)
    beyond = state.stops if np.random.random() < 0.1 else place + 1
    before = stops[order[place - 1]].end if place else 0.0
    after = stops[order[beyond]].end if beyond < state.stops else np.inf
    if stop.end + step <= before or stops[order[beyond - 1]].end + step >= after:
        _empty(state, tasks, runs, stop, 0.0)
        return -1
    for moved in range(place, beyond):
        stops[order[moved]].end += step
    for task in tasks:
        due = task.period - task.age
        for index in range(task.first, task.first + task.count):
            run, end = runs[index], stops[runs[index].stop].end
            earliest, latest = window(task, due)
            if not state.limited:
                run.lead = min(run.lead, max(task.duration, end - latest))
            waits = state.limited and due + task.reach <= 0
            if end - run.lead < earliest - state.epsilon or (end - run.lead > latest + state.epsilon and not waits):
                task.placed = 0
            due = end + task.period
        if end < task.last_end - state.epsilon:
            task.placed = 0
    if np.random.random() < 0.3:
        _empty(state, tasks, runs, stop, stop.length * np.random.random())
    return slot


@njit(cache=True)
def _add_noise(state: np.record, stops: Records, order: Indices, temperature: float) -> float:
    """Give each stop a slight random price, so that ties fall differently each time. Returns the total date cost."""
    date_cost = 0.0
    for place in range(state.stops):
        stop = stops[order[place]]
        stop.noise = 0.01 * temperature * np.random.random()
        date_cost += stop.date_cost
    return date_cost


@njit(cache=True)
def _queue_removed(tasks: Records, tightest_first: Indices, queue: Indices) -> int:
    """Queue the tasks that are out: mostly by falling duration, at times those with the narrowest windows first."""
    by_reach = np.random.random() < 0.15
    count = 0
    for place in range(len(tasks)):
        index = tightest_first[place] if by_reach else place
        if not tasks[index].placed:
            queue[count] = index
            other = max(0, count - _below(3))
            if np.random.random() < 0.3:
                queue[count], queue[other] = queue[other], queue[count]
            count += 1
    return count
