"""Insert one task, as the cheapest path with the right number of executions through existing and new stops.

The arrays are passed one by one. In a tuple they cost more reference counting, which slows a line's search by a tenth.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ramtool.scheduling.stops.search_state import (
    Floats,
    Indices,
    Records,
    enter,
    failure,
    first_ending_from,
    free_lead,
    open_stop,
    window,
)

# One way to have done so many executions. `stop` is a slot, or NEW.
LABEL = np.dtype([("end", float), ("cost", float), ("lead", float), ("stop", np.int64), ("parent", np.int64)])
NEW = -1
# New stops for one execution compete within this many stretches of time, the last being for drawn-out stops.
STRETCHES = 16
_ON_DATE, _DRAWN_OUT, _ANYWHERE, _EARLIEST, _LATEST, _CHOICES = range(6)


@njit(cache=True)
def insert(
    state: np.record,
    tasks: Records,
    runs: Records,
    stops: Records,
    order: Indices,
    curves: Floats,
    clashes: NDArray[np.bool_],
    labels: Records,
    index: int,
    allowance: float,
    caution: float,
) -> bool:
    """Place a task for at most `allowance`. A new stop off its date is charged `caution` × its penalty."""
    task = tasks[index]
    state.routes += 1
    # Most tasks fit into the stops that there are, which is far quicker to find out.
    opening = state.risk_weight > 0
    last = _route(state, tasks, runs, stops, order, curves, clashes, labels, index, allowance, caution, opening)
    if not opening and allowance >= task.duration and (last < 0 or labels[last].cost > task.duration):
        limit = allowance if last < 0 else labels[last].cost + state.epsilon
        known = last >= 0
        last = _route(state, tasks, runs, stops, order, curves, clashes, labels, index, limit, caution, not opening)
        if last < 0 and known:
            last = _route(state, tasks, runs, stops, order, curves, clashes, labels, index, allowance, caution, opening)
    if last < 0:
        return False
    for run in range(task.first + task.count - 1, task.first - 1, -1):
        label = labels[last]
        slot = open_stop(state, stops, order, label.end) if label.stop == NEW else label.stop
        last = label.parent
        runs[run].stop, runs[run].lead, runs[run].due = slot, label.lead, labels[last].end + task.period
        stop = stops[slot]
        enter(state, task, runs, run, stop)
        stop.date_cost = 0.0
        if stop.members == 1:
            stop.date_cost = _date_cost(state, task, runs[run].due, label.end - label.lead)
        if state.risk_weight:
            probability = failure(curves, index, task, label.end - stop.length - labels[last].end)[0]
            stop.repair += _added_repair(task, stop.survival, stop.repair) * probability
            stop.survival *= 1 - probability
    task.placed = 1
    return True


@njit(cache=True)
def _date_cost(state: np.record, task: np.record, due: float, start: float) -> float:
    if not state.lone_keeps_date or abs(start - max(0.0, due)) <= state.epsilon:
        return 0.0
    return state.penalty * max(task.duration, 0.1 * state.longest, state.epsilon)


@njit(cache=True)
def _added_repair(task: np.record, survival: float, repair: float) -> float:
    """About how much a failure of this task would lengthen the repairs at a stop."""
    return max(task.duration * survival, task.duration - repair)


@njit(cache=True)
def _own_cost(
    state: np.record, task: np.record, curves: Floats, index: int, due: float, start: float, added_repair: float
) -> float:
    cost = state.shift_weight * abs(start - due) / task.period
    if state.risk_weight:
        probability, corrective = failure(curves, index, task, start - due + task.period)
        cost += probability * added_repair + state.risk_weight * (corrective + state.life_cost * max(0.0, due - start))
    return cost


@njit(cache=True)
def _route(
    state: np.record,
    tasks: Records,
    runs: Records,
    stops: Records,
    order: Indices,
    curves: Floats,
    clashes: NDArray[np.bool_],
    labels: Records,
    index: int,
    allowance: float,
    caution: float,
    opening: bool,
) -> int:
    """The last label of the cheapest path, or −1. New stops are tried only when `opening`."""
    task, epsilon = tasks[index], state.epsilon
    width = (len(labels) - 1) // task.count
    shortest, longest = task.period - task.reach + task.duration, task.period + task.reach + task.duration
    first_earliest, first_latest = window(task, task.period - task.age)
    labels[0].end, labels[0].cost = -task.age, 0.0
    begin, finish = 0, 1
    for done in range(task.count):
        left = task.count - 1 - done
        # The ends from which the rest can still come to the right count.
        soonest, last = task.last_end - left * longest, task.horizon + task.duration - left * shortest
        low = max(soonest, first_earliest + task.duration + done * shortest)
        stretch = max(epsilon, min(last, first_latest + task.duration + done * longest) - low) / (STRETCHES - 1)
        top = finish
        if opening:
            for top in range(finish, finish + STRETCHES):
                labels[top].cost, labels[top].stop = np.inf, NEW
            top = finish + STRETCHES
        for parent in range(begin, finish):
            so_far, due = labels[parent].cost, labels[parent].end + task.period
            earliest, latest = window(task, due)
            if so_far == np.inf or earliest > latest + epsilon:
                continue
            too_soon = max(earliest + task.duration, soonest - left * state.longest) - epsilon
            too_late = min(latest + task.duration + state.longest, last if left else np.inf) + epsilon
            for place in range(first_ending_from(state, stops, order, too_soon), state.stops):
                slot = order[place]
                stop = stops[slot]
                if stop.end > too_late:
                    break
                lead = max(task.duration, stop.end - latest)
                if state.limited:
                    # An overdue task only needs its stop to start at time 0, and may wait its turn inside it.
                    lead = task.duration if due + task.reach <= 0 else lead
                    lead = _limited_lead(state, tasks, runs, stop, clashes, index, lead)
                length = max(stop.length, lead, stop.end - latest)
                free_from = stops[order[place - 1]].end if place and state.exclusive else 0.0
                fits = (length if state.together else lead) <= stop.end - earliest + epsilon
                if not fits or length > min(stop.room, stop.end - free_from) + epsilon:
                    continue
                cost = so_far + length - stop.length - stop.date_cost + stop.noise
                if state.risk_weight or state.shift_weight:
                    repair = _added_repair(task, stop.survival, stop.repair)
                    cost += _own_cost(state, task, curves, index, due, stop.end - length, repair)
                known = finish <= stop.label < top and labels[stop.label].stop == slot
                if cost < (labels[stop.label].cost if known else allowance) and (known or top < finish + width):
                    if not known:
                        stop.label = top
                        top += 1
                    _note(labels[stop.label], stop.end, cost, lead, slot, parent)
            if opening and so_far + task.duration < allowance:
                low_start, high_start = max(earliest, soonest - task.duration), min(latest, last - task.duration)
                for choice in range(_CHOICES):
                    start, length = _new_stop(choice, task, due, left, low_start, high_start)
                    end = start + length
                    if length >= 0 and earliest - epsilon <= start <= latest + epsilon:
                        cost = so_far + length + _own_cost(state, task, curves, index, due, start, task.duration)
                        cost += caution * _date_cost(state, task, due, start) + 1e-3 * length * np.random.random()
                        among = int(min(max((end - low) / stretch, 0.0), STRETCHES - 2.0))
                        label = labels[finish + (STRETCHES - 1 if choice == _DRAWN_OUT else among)]
                        if cost < min(label.cost, allowance) and _is_free(state, stops, order, start, end):
                            _note(label, end, cost, length, NEW, parent)
        begin, finish = finish, top
        if begin == finish:
            return -1
    best, lowest = -1, np.inf
    for candidate in range(begin, finish):
        if labels[candidate].cost < lowest and labels[candidate].end >= task.last_end - epsilon:
            best, lowest = candidate, labels[candidate].cost
    return best


@njit(cache=True)
def _new_stop(choice: int, task: np.record, due: float, left: int, low: float, high: float) -> tuple[float, float]:
    """The start and length of one way to open a stop, which may start from `low` to `high`. Length −1 is no way."""
    date = max(0.0, due)
    if choice == _ON_DATE:
        return date, task.duration
    if choice == _DRAWN_OUT:
        # A task that long stops held up in the as-is plan has too few executions to reach the horizon without them.
        short = task.last_end - date - task.duration - left * (task.period + task.duration)
        return date, task.duration + short / (left + 1) if short > 0 else -1.0
    share = np.random.random() if choice == _ANYWHERE else 0.0 if choice == _EARLIEST else 1.0
    return low + share * (high - low), task.duration if low < high else -1.0


@njit(cache=True)
def _note(label: np.record, end: float, cost: float, lead: float, stop: int, parent: int) -> None:
    label.end, label.cost, label.lead, label.stop, label.parent = end, cost, lead, stop, parent


@njit(cache=True)
def _is_free(state: np.record, stops: Records, order: Indices, start: float, end: float) -> bool:
    if not state.exclusive:
        return True
    place = first_ending_from(state, stops, order, start + state.epsilon)
    return place == state.stops or stops[order[place]].end - stops[order[place]].length >= end - state.epsilon


@njit(cache=True)
def _limited_lead(
    state: np.record,
    tasks: Records,
    runs: Records,
    stop: np.record,
    clashes: NDArray[np.bool_],
    index: int,
    lead: float,
) -> float:
    """`free_lead`, remembered while one task is routed, since many paths ask the same of a stop."""
    if stop.free_lead_of != state.routes:
        stop.free_lead_of = state.routes
        stop.free_lead = free_lead(state, tasks, runs, stop, clashes, index, tasks[index].duration)
    return stop.free_lead if stop.free_lead >= lead else free_lead(state, tasks, runs, stop, clashes, index, lead)
