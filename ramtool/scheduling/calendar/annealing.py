"""Compiled: close, open, move or resize a stop, route the tasks around it, and accept the result by annealing."""

import numpy as np

from ramtool.scheduling.calendar.network import ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.scheduling.calendar.routing import NO_SHIFT, OFF, ON, ZERO, book, follow, inner, kernel, reroute
from ramtool.scheduling.calendar.search_state import Move, Routes
from ramtool.scheduling.calendar.sequencing import Workspace, sequence, sort_by, uniform

# The kinds of move.
CLOSE, OPEN, SHIFT, SHORTEN, LENGTHEN, TRADE, EJECT, SHAKE = range(8)
# About how many shifts a task that needs no stop chooses among.
_SAMPLED_SHIFTS = 60


@inner
def _pick(seed: np.ndarray, count: int) -> int:
    return int(uniform(seed) * count)


@inner
def _near(network: ShiftNetwork, routes: Routes, seed: np.ndarray, shift: int, line: int, stopped: bool) -> int:
    """A nearby shift in which the line stops, or in which it may stop and does not; -1 if there is none."""
    step, passes = (1 if uniform(seed) < 0.5 else -1), int(-np.log(uniform(seed)) * (0.7 if stopped else 1.5))
    if not stopped and uniform(seed) < 0.3:
        passes *= 1 + len(routes.booked) // 100
    # Half the time it is one that costs no more by the hour.
    dearest = network.hourly_cost[shift, line] if not stopped and uniform(seed) < 0.5 else np.inf
    found, other = -1, shift + step
    while 0 <= other < len(routes.booked) and passes >= 0:
        may = network.window[other, line, 1] > 0 and network.hourly_cost[other, line] <= dearest
        if may and (routes.jobs[other, line] > 0) == stopped:
            found, passes = other, passes - 1
        other += step
    return found


@inner
def _propose(
    network: ShiftNetwork, routes: Routes, move: Move, seed: np.ndarray, kind: int, task: int, shift: int
) -> bool:
    """Set the grants and limits of a move around a job's stop. False if there is no such move."""
    line, hours = network.line[task], network.duration[task]
    length = routes.length[shift, line]
    if kind == CLOSE:
        move.limit[shift] = 0.0
    if kind in (SHORTEN, TRADE):
        move.limit[shift] = hours if hours < length and uniform(seed) < 0.6 else length * (1 - 0.2 * uniform(seed))
    if kind == LENGTHEN:
        other = _near(network, routes, seed, shift, line, kind == LENGTHEN)
        if other < 0:
            return False
        longer = routes.length[other, line] * (1 + 0.3 * uniform(seed))
        move.granted[other] = length if length > routes.length[other, line] and uniform(seed) < 0.3 else longer
        move.granted[other] = max(move.granted[other], hours)
    if kind in (OPEN, SHIFT, TRADE) or (kind == CLOSE and uniform(seed) < 0.5):
        other = _near(network, routes, seed, shift, line, kind in (TRADE, CLOSE))
        if other < 0:
            return kind == CLOSE
        move.granted[other] = hours if kind == OPEN and uniform(seed) < 0.7 else length
        if kind == TRADE and routes.length[other, line] < length and uniform(seed) < 0.5:
            move.limit[shift] = routes.length[other, line]
        if kind == SHIFT:
            # The next few stops may go with it, by as many hours, so that the intervals between them stay.
            now, step = network.readings[0], 1 if uniform(seed) < 0.5 else -1
            offset, more = now[other] - now[shift], int(-np.log(uniform(seed)) * 1.5)
            move.limit[shift] = 0.0
            while more > 0 and 0 <= shift + step < len(now):
                shift += step
                if routes.jobs[shift, line] > 0:
                    more -= 1
                    for target in range(len(now)):
                        if abs(now[target] - now[shift] - offset) < 1 and network.window[target, line, 1] > 0:
                            move.granted[target], move.limit[shift] = routes.length[shift, line], 0.0
            for target in range(len(now)):
                if move.granted[target] > 0 and move.limit[target] == 0:
                    move.limit[target] = move.granted[target]
    return True


@inner
def _touch(routes: Routes, move: Move) -> None:
    """List the shifts whose jobs are not those last accepted."""
    for entry in range(move.counts[1]):
        move.is_touched[move.touched[entry]] = False
    move.counts[1] = 0
    for entry in range(move.counts[0]):
        task = move.changed[entry]
        old = move.old_size[task]
        for step in range(old + routes.size[task]):
            shift = move.old_shifts[task, step] if step < old else routes.shifts[task, step - old]
            if not move.is_touched[shift] and (routes.place[task, shift] < 0 or np.isnan(routes.starts[shift, task])):
                move.is_touched[shift], move.touched[move.counts[1]] = True, shift
                move.counts[1] += 1


@inner
def _estimate_shift(network: ShiftNetwork, routes: Routes, move: Move, shift: int) -> None:
    cost = excess = 0.0
    for line in range(routes.jobs.shape[1] - 1):
        if routes.jobs[shift, line] > 0:
            length, window = routes.length[shift, line], network.window[shift, line]
            cost += network.stop_cost[shift, line] + network.hourly_cost[shift, line] * length
            excess += max(0.0, length - (window[1] - window[0]) - SLACK)
    for crew in range(routes.load.shape[1]):
        excess += max(0.0, routes.load[shift, crew] - network.capacity[shift, crew] - SLACK)
    move.stop_costs[shift], move.excess[shift] = cost, excess


@inner
def _estimate(network: ShiftNetwork, routes: Routes, move: Move, penalty: float) -> float:
    """The move's change in cost, with stops of their least lengths."""
    _touch(routes, move)
    change = 0.0
    for entry in range(move.counts[0]):
        change += routes.cost[move.changed[entry]] - move.old_cost[move.changed[entry]]
    for entry in range(move.counts[1]):
        shift = move.touched[entry]
        _estimate_shift(network, routes, move, shift)
        change += move.stop_costs[shift] - routes.stop_costs[shift]
        change += penalty * (move.excess[shift] - routes.excess[shift])
    return change


@inner
def _timetable(
    network: ShiftNetwork, routes: Routes, move: Move, work: Workspace, shift: int, attempts: int, penalty: float
) -> float:
    """Replace a touched shift's estimate by a timetable. Returns how much dearer that is."""
    count, estimate = routes.booked[shift], move.stop_costs[shift] + penalty * move.excess[shift]
    for place in range(count):
        task = routes.members[shift, place]
        work.order[place], work.best[task] = task, routes.starts[shift, task]
    cost, overrun = sequence(network, work, shift, count, attempts)
    for line in range(routes.jobs.shape[1] - 1):
        cost += network.stop_cost[shift, line] if routes.jobs[shift, line] > 0 else 0.0
    for place in range(count):
        move.starts[shift, work.order[place]] = work.best[work.order[place]]
    move.stop_costs[shift], move.excess[shift] = cost, max(overrun, move.excess[shift])
    return cost + penalty * move.excess[shift] - estimate


@inner
def _conclude(network: ShiftNetwork, routes: Routes, move: Move, accept: bool, timed: bool) -> None:
    for entry in range(move.counts[0]):
        task = move.changed[entry]
        if accept:
            for step in range(move.old_size[task]):
                if routes.place[task, move.old_shifts[task, step]] < 0:
                    routes.starts[move.old_shifts[task, step], task] = np.nan
        else:
            book(network, routes, task, OFF)
            routes.size[task], routes.cost[task] = move.old_size[task], move.old_cost[task]
            for step in range(routes.size[task]):
                routes.shifts[task, step] = move.old_shifts[task, step]
            book(network, routes, task, ON)
        move.old_size[task] = -1
    for entry in range(move.counts[1]):
        shift = move.touched[entry]
        move.is_touched[shift] = False
        if accept:
            routes.stop_costs[shift], routes.excess[shift] = move.stop_costs[shift], move.excess[shift]
            for place in range(routes.booked[shift]):
                task = routes.members[shift, place]
                routes.starts[shift, task] = move.starts[shift, task] if timed else 0.0
    move.counts[0] = move.counts[1] = 0


@inner
def _reroute_queue(
    network: ShiftNetwork, routes: Routes, move: Move, work: Workspace, count: int, penalty: float, noise: float
) -> None:
    """Mostly the longest first, since they set the lengths of the stops."""
    blur = 0.3 if uniform(work.seed) < 0.6 else 10.0
    for entry in range(count):
        work.priority[move.queue[entry]] = -network.duration[move.queue[entry]] * (1 + blur * uniform(work.seed))
    sort_by(move.queue, count, work.priority)
    for entry in range(count):
        task = move.queue[entry]
        share = _SAMPLED_SHIFTS / len(routes.booked) if network.line[task] < 0 else 0.0
        reroute(network, routes, move, work.seed, task, penalty, share, noise, NO_SHIFT)


@inner
def _apply(network: ShiftNetwork, routes: Routes, move: Move, work: Workspace, line: int, penalty: float) -> None:
    """Route again the line's tasks that a limit drives out, and those that a grant may draw."""
    count, low, high = ZERO, len(routes.booked), -1
    for shift in range(len(routes.booked)):
        if move.granted[shift] > 0 or move.limit[shift] < np.inf:
            low, high = min(low, shift), shift
    for task in range(len(routes.size)):
        if network.line[task] == line:
            for shift in range(low, high + 1):
                driven = routes.place[task, shift] >= 0 and move.limit[shift] < routes.length[shift, line]
                if driven or (network.duration[task] <= move.granted[shift] and network.allowed[task, shift]):
                    move.queue[count] = task
                    count += 1
                    break
    _reroute_queue(network, routes, move, work, count, penalty, 0.0)
    for shift in range(low, high + 1):
        move.granted[shift], move.limit[shift] = 0.0, np.inf


@inner
def _relieve(network: ShiftNetwork, routes: Routes, move: Move, work: Workspace, penalty: float) -> None:
    """Let other jobs give way in the shifts that the move has overloaded."""
    for entry in range(move.counts[1]):
        shift = move.touched[entry]
        if move.excess[shift] > routes.excess[shift]:
            for _ in range(min(20, routes.booked[shift])):
                task = routes.members[shift, _pick(work.seed, routes.booked[shift])]
                crew = network.crew[task]
                if routes.load[shift, crew] > network.capacity[shift, crew] + SLACK:
                    reroute(network, routes, move, work.seed, task, penalty, 0.0, 0.0, NO_SHIFT)


@inner
def _pick_job(network: ShiftNetwork, routes: Routes, seed: np.ndarray, task: int) -> tuple[int, int]:
    """A job of the task or, so that those get their turn, of an overloaded shift or of any stop of its line."""
    line, shifts, draw = network.line[task], len(routes.booked), uniform(seed)
    begin = _pick(seed, shifts)
    for step in range(2 * shifts if draw < 0.5 else 0):
        shift = (begin + step) % shifts
        if routes.excess[shift] > 0 if step < shifts and draw < 0.3 else routes.jobs[shift, line] > 0:
            first = _pick(seed, routes.booked[shift])
            for place in range(routes.booked[shift]):
                other = routes.members[shift, (first + place) % routes.booked[shift]]
                if routes.excess[shift] > 0 or network.line[other] == line:
                    return other, shift
    return task, routes.shifts[task, _pick(seed, routes.size[task])] if routes.size[task] else NO_SHIFT


@inner
def _shake(
    network: ShiftNetwork, routes: Routes, move: Move, work: Workspace, shift: int, penalty: float, noise: float
) -> None:
    count, begin = min(routes.booked[shift], 1 + _pick(work.seed, 8)), _pick(work.seed, routes.booked[shift])
    for entry in range(count):
        move.queue[entry] = routes.members[shift, (begin + entry) % routes.booked[shift]]
    _reroute_queue(network, routes, move, work, count, penalty, noise)


@kernel
def anneal(
    network: ShiftNetwork,
    routes: Routes,
    move: Move,
    work: Workspace,
    trials: np.ndarray,
    temperatures: np.ndarray,
    margin: float,
    penalty: float,
    attempts: int,
) -> None:
    """Try a move for each row (kind, task) of `trials`, at the temperature of its line.

    After a move of a stop that misses acceptance by less than `margin`, all the line's tasks are routed again. With no
    `attempts` at a timetable, stops are costed at their least lengths.
    """
    seed = work.seed
    for trial in range(len(trials)):
        kind = trials[trial, 0]
        task, shift = _pick_job(network, routes, seed, trials[trial, 1])
        line = network.line[task]
        threshold, noise = -temperatures[line] * np.log(uniform(seed)), min(2 * temperatures[line], margin)
        if shift < 0 or line < 0 or kind >= EJECT:
            avoid = shift if kind == EJECT or uniform(seed) < 0.5 else NO_SHIFT
            reroute(network, routes, move, seed, task, penalty, 3 * _SAMPLED_SHIFTS / len(routes.booked), noise, avoid)
            if kind == SHAKE and shift >= 0:
                _shake(network, routes, move, work, shift, penalty, noise)
        elif _propose(network, routes, move, seed, kind, task, shift):
            _apply(network, routes, move, work, line, penalty)
        else:
            move.limit[shift] = np.inf
        if move.counts[0] == 0:
            continue
        _estimate(network, routes, move, penalty)
        _relieve(network, routes, move, work, penalty)
        change = _estimate(network, routes, move, penalty)
        if kind < EJECT and line >= 0 and change < threshold + margin:
            count = ZERO
            for other in range(len(routes.size)):
                if network.line[other] == line:
                    move.queue[count] = other
                    count += 1
            _reroute_queue(network, routes, move, work, count, penalty, 0.0)
            change = _estimate(network, routes, move, penalty)
        for entry in range(move.counts[1] if attempts else 0):
            if change < threshold:
                change += _timetable(network, routes, move, work, move.touched[entry], attempts, penalty)
        _conclude(network, routes, move, change < threshold, attempts > 0)


@kernel
def restore(
    network: ShiftNetwork, routes: Routes, move: Move, work: Workspace, starts: np.ndarray, attempts: int
) -> None:
    """Take up the valid routes nearest to a plan, given as starts by task and shift, and timetable every shift."""
    for task in range(len(routes.size)):
        follow(network, routes, move, task, starts[task])
    _touch(routes, move)
    _conclude(network, routes, move, np.bool_(True), np.bool_(False))
    for shift in range(len(routes.booked)):
        move.touched[shift], move.is_touched[shift] = shift, True
        for place in range(routes.booked[shift]):
            routes.starts[shift, routes.members[shift, place]] = starts[routes.members[shift, place], shift]
    move.counts[1] = len(routes.booked)
    for shift in range(len(routes.booked)):
        _estimate_shift(network, routes, move, shift)
        if attempts:
            _timetable(network, routes, move, work, shift, attempts, 0.0)
    _conclude(network, routes, move, np.bool_(True), attempts > 0)
