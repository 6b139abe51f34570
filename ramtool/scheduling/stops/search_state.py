"""The compiled state of the insertion search.

A stop is fixed by its end, since that is what due dates count from, and grows towards earlier times. So once the ends
are given, no task's dates depend on another's. An execution is a `run`; its `lead` is how long before the end of its
stop it starts.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Records = NDArray[np.void]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


def _record(numbers: str, whole_numbers: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, float) for name in numbers.split()] + [(name, np.int64) for name in whole_numbers.split()])


# A task's runs are `count` in a row from `first`.
TASK = _record("period duration age reach horizon last_end workers", "count first placed")
# `next` links the runs of one stop.
RUN = _record("lead due", "stop task next")
STOP = _record(
    # `length` is what its members need, and `room` the most that members which start together allow.
    # `date_cost` is the cost of keeping a lone member on its date, which `start` allows for, or of missing it.
    "end length room start date_cost survival repair noise free_lead",
    "members head label free_lead_of",
)
STATE = _record(
    # Costs are in units of downtime: `risk_weight` is 1 / the downtime cost, or 0 to leave risk out.
    "workers risk_weight life_cost epsilon penalty shift_weight longest length cost best",
    "together exclusive limited lone_keeps_date stops off_date routes",
)
AGE_STEPS = 256
PROBABILITY, CORRECTIVE_COST = 0, 1


@njit(cache=True)
def window(task: np.record, due: float) -> tuple[float, float]:
    return max(0.0, due - task.reach), min(max(0.0, due + task.reach), task.horizon)


@njit(cache=True)
def failure(curves: Floats, index: int, task: np.record, age: float) -> tuple[float, float]:
    """The probability of failure by this age and the expected corrective cost, from the task's tables."""
    place = min(max(age, 0.0) / (task.period + task.reach), 1.0 - 1e-12) * AGE_STEPS
    step = int(place)
    later = place - step
    return (
        (1 - later) * curves[index, step, PROBABILITY] + later * curves[index, step + 1, PROBABILITY],
        (1 - later) * curves[index, step, CORRECTIVE_COST] + later * curves[index, step + 1, CORRECTIVE_COST],
    )


@njit(cache=True)
def clear(stop: np.record) -> None:
    stop.length = stop.date_cost = stop.repair = 0.0
    stop.room, stop.survival, stop.members = np.inf, 1.0, 0
    stop.head = stop.label = stop.free_lead_of = -1


@njit(cache=True)
def enter(state: np.record, task: np.record, runs: Records, index: int, stop: np.record) -> None:
    """Count a run, whose stop, lead and due date are set, among its stop's members."""
    run = runs[index]
    earliest, latest = window(task, run.due)
    length = max(stop.length, run.lead, stop.end - latest)
    state.length += length - stop.length
    state.longest = max(state.longest, length)
    stop.length = length
    if state.together:
        stop.room = min(stop.room, stop.end - earliest)
    run.next, stop.head = stop.head, index
    stop.members += 1


@njit(cache=True)
def recount(state: np.record, tasks: Records, runs: Records, stops: Records, order: Indices, spared: int) -> bool:
    """Rebuild the stops from the placed tasks and drop the empty ones but `spared`. False if stops collide."""
    for place in range(state.stops):
        clear(stops[order[place]])
    state.length = state.longest = 0.0
    for task in tasks:
        if task.placed:
            due = task.period - task.age
            for index in range(task.first, task.first + task.count):
                stop = stops[runs[index].stop]
                runs[index].due = due
                enter(state, task, runs, index, stop)
                due = stop.end + task.period
    # The slots in use come first in `order`, by their ends; the free ones follow.
    kept, free_from, fits = 0, 0.0, True
    for place in range(state.stops):
        slot = order[place]
        stop = stops[slot]
        if stop.members or slot == spared:
            order[place], order[kept] = order[kept], slot
            kept += 1
            fits = fits and stop.length <= min(stop.room, stop.end - free_from) + state.epsilon
            if state.exclusive:
                free_from = stop.end
    state.stops = kept
    return fits


@njit(cache=True)
def set_cost(state: np.record, tasks: Records, runs: Records, stops: Records, order: Indices, curves: Floats) -> None:
    """Set the cost of the plan: downtime, the penalty for lone tasks off their dates, and risk."""
    state.cost, state.off_date, free_from = state.length, 0, 0.0
    for place in range(state.stops):
        stop = stops[order[place]]
        stop.start, stop.date_cost, stop.survival, stop.repair = stop.end - stop.length, 0.0, 1.0, 0.0
        if state.lone_keeps_date and stop.members == 1:
            task, date = tasks[runs[stop.head].task], max(0.0, runs[stop.head].due)
            penalty = state.penalty * max(task.duration, 0.1 * state.longest, state.epsilon)
            fits = free_from - state.epsilon <= date <= min(task.horizon, stop.end - task.duration) + state.epsilon
            if fits and stop.start - date <= penalty:
                stop.date_cost, stop.start = stop.start - date, date
            else:
                stop.date_cost = penalty
                state.off_date += 1
            state.cost += stop.date_cost
        if state.exclusive:
            free_from = stop.end
    if state.risk_weight:
        for run in runs:
            task = tasks[run.task]
            if task.placed:
                stop = stops[run.stop]
                probability, cost = failure(curves, run.task, task, stop.start - run.due + task.period)
                # Runs come by falling duration, as the expected longest repair needs.
                repair = task.duration * probability * stop.survival
                stop.repair += repair
                stop.survival *= 1 - probability
                state.cost += repair + state.risk_weight * (cost + state.life_cost * max(0.0, run.due - stop.start))


@njit(cache=True)
def open_stop(state: np.record, stops: Records, order: Indices, end: float) -> int:
    place, slot = state.stops, order[state.stops]
    while place and stops[order[place - 1]].end > end:
        order[place] = order[place - 1]
        place -= 1
    order[place] = slot
    state.stops += 1
    clear(stops[slot])
    stops[slot].end, stops[slot].noise = end, 0.0
    return slot


@njit(cache=True)
def first_ending_from(state: np.record, stops: Records, order: Indices, time: float) -> int:
    low, high = 0, state.stops
    while low < high:
        middle = (low + high) // 2
        if stops[order[middle]].end < time:
            low = middle + 1
        else:
            high = middle
    return low


@njit(cache=True)
def free_lead(
    state: np.record,
    tasks: Records,
    runs: Records,
    stop: np.record,
    clashes: NDArray[np.bool_],
    index: int,
    lead: float,
) -> float:
    """The least lead from `lead` on at which a task has its workers and meets no incompatible task."""
    task = tasks[index]
    while task.duration > 0:
        blocked, next_change = False, np.inf
        member = stop.head
        while member >= 0:
            run = runs[member]
            finish = run.lead - tasks[run.task].duration
            beside = finish < lead - state.epsilon and run.lead > lead - task.duration + state.epsilon
            if finish < run.lead and (beside or state.together):
                next_change = min(next_change, run.lead)
                blocked = blocked or (len(clashes) > 0 and clashes[index, run.task])
                if not blocked and state.workers < np.inf:
                    busy = _busy(state, tasks, runs, stop, min(lead, run.lead) - state.epsilon)
                    blocked = busy + task.workers > state.workers
            member = run.next
        if not blocked:
            break
        if state.together:
            return np.inf
        lead = next_change + task.duration
    return lead


@njit(cache=True)
def _busy(state: np.record, tasks: Records, runs: Records, stop: np.record, lead: float) -> float:
    busy, member = 0.0, stop.head
    while member >= 0:
        run = runs[member]
        task = tasks[run.task]
        if task.duration > 0 and (state.together or run.lead - task.duration < lead <= run.lead):
            busy += task.workers
        member = run.next
    return busy
