"""Ruin and recreate under simulated annealing: take some tasks out, perhaps move stops, and insert the tasks again."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ramtool.scheduling.stops.routing import insert
from ramtool.scheduling.stops.search_state import Floats, Indices, Records, appraise, recount, window

# The copies of the board: the one being changed, the last one accepted, and the best valid one.
TRIAL, ACCEPTED, BEST = range(3)
# The shares of the moves that shift a stop and that shorten one. The rest thin out a few neighbouring stops.
_SHIFTING, _SHORTENING, _NEIGHBOURS = 0.5, 0.25, 3


@njit(cache=True)
def seed(value: int) -> None:
    np.random.seed(value)


@njit(cache=True)
def keep(boards: Records, runs: Records, stops: Records, orders: Indices, source: int, target: int) -> None:
    """Copy what `recount` cannot rebuild."""
    for place in range(orders.shape[1]):
        orders[target, place] = orders[source, place]
    for place in range(boards[source].stops):
        slot = orders[source, place]
        stops[target, slot].end = stops[source, slot].end
    for index in range(runs.shape[1]):
        runs[target, index].stop, runs[target, index].lead = runs[source, index].stop, runs[source, index].lead
    boards[target].stops = boards[source].stops


@njit(cache=True, nogil=True)
def anneal(
    boards: Records,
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
    board, runs, stops, order = boards[TRIAL], all_runs[TRIAL], all_stops[TRIAL], orders[TRIAL]
    queue = np.empty(len(tasks), np.int64)
    nobody = np.int64(-1)
    recount(board, tasks, runs, stops, order, nobody)
    appraise(board, tasks, runs, stops, order, curves)
    keep(boards, all_runs, all_stops, orders, np.int64(TRIAL), np.int64(ACCEPTED))
    for _ in range(rounds):
        threshold = board.cost - temperature * np.log(1 - np.random.random()) + board.epsilon
        spared = _ruin(board, tasks, runs, stops, order)
        sound = recount(board, tasks, runs, stops, order, spared)
        if sound:
            appraise(board, tasks, runs, stops, order, curves)
            strain = _stir(board, stops, order, temperature)
            # Risk only grows as tasks go back in, so what is there already counts against the threshold.
            ceiling = threshold - (board.cost - board.length - strain)
            caution = 1.0 if np.random.random() < 0.5 else 0.0
            for place in range(_line_up(tasks, tightest_first, queue)):
                allowance = (
                    np.inf if board.risk_weight else ceiling - board.length + 0.5 * temperature + 0.01 * board.longest
                )
                sound = insert(
                    board, tasks, runs, stops, order, curves, clashes, labels, queue[place], allowance, caution
                )
                if not sound or board.length > ceiling:
                    sound = False
                    break
        if sound and recount(board, tasks, runs, stops, order, nobody):
            appraise(board, tasks, runs, stops, order, curves)
            if not board.strained and board.cost < board.best - board.epsilon:
                board.best = board.cost
                keep(boards, all_runs, all_stops, orders, np.int64(TRIAL), np.int64(BEST))
            if board.cost <= threshold:
                keep(boards, all_runs, all_stops, orders, np.int64(TRIAL), np.int64(ACCEPTED))
                continue
        keep(boards, all_runs, all_stops, orders, np.int64(ACCEPTED), np.int64(TRIAL))
        for task in tasks:
            task.placed = 1
        recount(board, tasks, runs, stops, order, nobody)
        appraise(board, tasks, runs, stops, order, curves)


@njit(cache=True)
def _below(count: int) -> int:
    return int(np.random.random() * count)


@njit(cache=True)
def _ruin(board: np.record, tasks: Records, runs: Records, stops: Records, order: Indices) -> int:
    """Take tasks out around a random stop. Returns the slot of a stop to keep even if it is empty, or −1."""
    place = _below(board.stops)
    if board.strained and np.random.random() < 0.3:
        while stops[order[place]].strain <= 0:
            place = (place + 1) % board.stops
    stop = stops[order[place]]
    kind = np.random.random()
    if kind < _SHIFTING:
        return _shift(board, tasks, runs, stops, order, place)
    if kind < _SHIFTING + _SHORTENING:
        _empty(board, tasks, runs, stop, stop.length - board.epsilon)
    else:
        level = stop.length * np.random.random() ** 0.5 if np.random.random() < 0.8 else 0.0
        for near in range(place, min(board.stops, place + 1 + _below(_NEIGHBOURS))):
            _empty(board, tasks, runs, stops[order[near]], level)
    if np.random.random() < 0.3:
        tasks[_below(len(tasks))].placed = 0
    return -1


@njit(cache=True)
def _empty(board: np.record, tasks: Records, runs: Records, stop: np.record, level: float) -> None:
    """Take out the members that need a stop of at least this length."""
    member = stop.head
    while member >= 0:
        run = runs[member]
        if max(run.lead, stop.end - window(tasks[run.task], run.due)[1]) >= level:
            tasks[run.task].placed = 0
        member = run.next


@njit(cache=True)
def _shift(board: np.record, tasks: Records, runs: Records, stops: Records, order: Indices, place: int) -> int:
    """Move a stop, or all from it on, and take out the tasks that then miss their windows."""
    slot = order[place]
    stop = stops[slot]
    task = tasks[runs[stop.head].task]
    step = max(task.reach, stop.length) * 0.01 ** np.random.random() * (1 if np.random.random() < 0.5 else -1)
    beyond = board.stops if np.random.random() < 0.1 else place + 1
    before = stops[order[place - 1]].end if place else 0.0
    after = stops[order[beyond]].end if beyond < board.stops else np.inf
    if stop.end + step <= before or stops[order[beyond - 1]].end + step >= after:
        _empty(board, tasks, runs, stop, 0.0)
        return -1
    for moved in range(place, beyond):
        stops[order[moved]].end += step
    for task in tasks:
        due = task.period - task.age
        for index in range(task.first, task.first + task.count):
            run, end = runs[index], stops[runs[index].stop].end
            earliest, latest = window(task, due)
            if not board.crowded:
                run.lead = min(run.lead, max(task.duration, end - latest))
            waits = board.crowded and due + task.reach <= 0
            if end - run.lead < earliest - board.epsilon or (end - run.lead > latest + board.epsilon and not waits):
                task.placed = 0
            due = end + task.period
        if end < task.last_end - board.epsilon:
            task.placed = 0
    if np.random.random() < 0.3:
        _empty(board, tasks, runs, stop, stop.length * np.random.random())
    return slot


@njit(cache=True)
def _stir(board: np.record, stops: Records, order: Indices, temperature: float) -> float:
    """Give each stop a slight random price, so that ties fall differently each time. Returns the total strain."""
    strain = 0.0
    for place in range(board.stops):
        stop = stops[order[place]]
        stop.noise = 0.01 * temperature * np.random.random()
        strain += stop.strain
    return strain


@njit(cache=True)
def _line_up(tasks: Records, tightest_first: Indices, queue: Indices) -> int:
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
