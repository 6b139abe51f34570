"""Start times for the jobs of one shift: serial schedule generation with double justification (Valls et al. 2005).

The functions use only what numba can compile, and no numba themselves: the search compiles them, and an edit in the
window runs them as they are.
"""

from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.network import ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK

_FAR = 1e15
# Taken off the priority of a job that keeps its start, so that it is placed first.
_KEPT = 1e9
# So that a stop which costs nothing is still kept short.
_LEAST_HOURLY_COST = 1e-6


class Workspace(NamedTuple):
    # By task: its start in the timetable being built, and in the best one. NaN where it has none.
    start: np.ndarray
    best: np.ndarray
    priority: np.ndarray
    # The shift's tasks, in the order in which they are placed.
    order: np.ndarray
    # By crew: the free heads are `free[crew, i]` from `times[crew, i]` on, for i below `steps[crew]`.
    times: np.ndarray
    free: np.ndarray
    steps: np.ndarray
    # By line: the span that its jobs should keep within, the shortest that it can be, and whether they go early in it.
    span: np.ndarray
    shortest: np.ndarray
    forward: np.ndarray
    # By line and crew.
    person_hours: np.ndarray
    seed: np.ndarray


def new_workspace(network: ShiftNetwork, seed: int = 0) -> Workspace:
    tasks, crews, lines = len(network.job), network.heads.shape[1], network.stop_cost.shape[1]
    steps = 2 * int(np.bincount(network.crew, minlength=1).max()) + 3
    return Workspace(
        start=np.full(tasks, np.nan),
        best=np.full(tasks, np.nan),
        priority=np.zeros(tasks),
        order=np.zeros(tasks, dtype=np.int64),
        times=np.zeros((crews, steps)),
        free=np.zeros((crews, steps), dtype=np.int64),
        steps=np.zeros(crews, dtype=np.int64),
        span=np.zeros((lines, 2)),
        shortest=np.zeros(lines),
        forward=np.zeros(lines, dtype=np.bool_),
        person_hours=np.zeros((lines, crews)),
        seed=np.random.default_rng(abs(seed)).integers(1, 2**31 - 1, size=1),
    )


def uniform(seed: np.ndarray) -> float:
    """On (0, 1), from Park and Miller's congruence, which never overflows. NumPy's generators are slow to compile."""
    seed[0] = seed[0] * 48271 % 2147483647
    return seed[0] / 2147483647.0


def sort_by(order: np.ndarray, count: int, priority: np.ndarray) -> None:
    """Shell's sort of the first entries, lowest priority first. It compiles in a fraction of the time of `argsort`."""
    gap = 1
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap:
        for place in range(gap, count):
            task, hole = order[place], place
            while hole >= gap and priority[order[hole - gap]] > priority[task]:
                order[hole] = order[hole - gap]
                hole -= gap
            order[hole] = task
        gap //= 3


def _nearest(times: np.ndarray, free: np.ndarray, steps: int, at: float, hours: float, need: int, late: bool) -> float:
    """The start nearest to `at`, on its later or its earlier side, from which enough heads are free."""
    if late:
        for step in range(steps - 1):
            if times[step] >= at + hours - SLACK:
                break
            if free[step] < need and times[step + 1] > at + SLACK:
                at = times[step + 1]
    else:
        for step in range(steps - 2, -1, -1):
            if times[step + 1] <= at + SLACK:
                break
            if free[step] < need and times[step] < at + hours - SLACK:
                at = times[step] - hours
    return at


def _free_start(network: ShiftNetwork, work: Workspace, task: int, at: float, late: bool) -> float:
    """As `_nearest`, and clear of the incompatible jobs that are placed."""
    crew, hours, moved = network.crew[task], network.duration[task], True
    while moved:
        at = _nearest(work.times[crew], work.free[crew], work.steps[crew], at, hours, network.workers[task], late)
        moved = False
        for entry in range(network.rivals_from[task], network.rivals_from[task + 1]):
            rival = network.rivals[entry]
            begins, ends = work.start[rival], work.start[rival] + network.duration[rival]
            if begins < at + hours - SLACK and ends > at + SLACK:
                at, moved = ends if late else begins - hours, True
    return at


def _occupy(times: np.ndarray, free: np.ndarray, steps: int, begins: float, ends: float, workers: int) -> int:
    """Returns the new number of steps."""
    step = 0
    for edge, taken in ((begins, 0), (ends, workers)):
        while times[step] < edge - SLACK:
            free[step] -= taken
            step += 1
        if times[step] > edge + SLACK:
            for later in range(steps, step, -1):
                times[later], free[later] = times[later - 1], free[later - 1]
            times[step], free[step] = edge, free[step - 1] + taken
            steps += 1
    return steps


def _place(network: ShiftNetwork, work: Workspace, shift: int, count: int, keep: bool) -> None:
    """Each job in turn goes within its line's span, or else where it widens that least.

    With `keep`, a job whose priority is below `-_KEPT / 2` starts as in the best timetable, if it still can.
    """
    for crew in range(len(work.steps)):
        work.times[crew, 0], work.times[crew, 1], work.steps[crew] = -_FAR, _FAR, 2
        work.free[crew, 0] = work.free[crew, 1] = network.heads[shift, crew]
    sort_by(work.order, count, work.priority)
    for place in range(count):
        work.start[work.order[place]] = np.nan
    for place in range(count):
        task = work.order[place]
        line, crew, hours = network.line[task], network.crew[task], network.duration[task]
        opens = max(network.window[shift, line, 0], network.crew_span[shift, crew, 0])
        last = min(network.window[shift, line, 1], network.crew_span[shift, crew, 1]) - hours
        low, high, forward = work.span[line, 0], work.span[line, 1] - hours, work.forward[line]
        at, least = np.nan, np.inf
        for trial in range(0 if keep and work.priority[task] < -_KEPT / 2 else 1, 4):
            late = trial in (0, 3) or forward == (trial == 1)
            origin = work.best[task] if trial == 0 else opens if trial == 3 else low if late else high
            start = _free_start(network, work, task, max(opens, origin) if late else min(last, origin), late)
            widening = max(0.0, start - high) + max(0.0, low - start)
            if trial == 0:
                widening = 0.0 if start <= origin + SLACK else np.inf
            # The last trial takes the first free start, even if the job then overruns.
            if widening < least and (opens - SLACK <= start <= last + SLACK or (trial == 3 and least == np.inf)):
                at, least = start, widening
            if least <= SLACK or (trial == 2 and least < np.inf):
                break
        work.start[task] = at
        work.span[line, 0], work.span[line, 1] = min(low, at), max(high, at) + hours
        steps = work.steps[crew]
        work.steps[crew] = _occupy(work.times[crew], work.free[crew], steps, at, at + hours, network.workers[task])


def _measure(network: ShiftNetwork, work: Workspace, shift: int, count: int) -> tuple[float, float]:
    """Set each line's span to its stop. Returns the stops' hourly costs, and the hours by which jobs overrun."""
    for line in range(len(work.span) - 1):
        work.span[line, 0], work.span[line, 1] = _FAR, -_FAR
    cost = overrun = 0.0
    for place in range(count):
        task = work.order[place]
        line, ends = network.line[task], work.start[task] + network.duration[task]
        work.span[line, 0], work.span[line, 1] = (
            min(work.span[line, 0], work.start[task]),
            max(work.span[line, 1], ends),
        )
        excess = ends - min(network.window[shift, line, 1], network.crew_span[shift, network.crew[task], 1])
        overrun += excess if excess > SLACK else 0.0
    for line in range(len(work.span) - 1):
        hours = max(0.0, work.span[line, 1] - work.span[line, 0])
        cost += max(network.hourly_cost[shift, line], _LEAST_HOURLY_COST) * hours
    return cost, overrun


def _shortest_stops(network: ShiftNetwork, work: Workspace, shift: int, count: int) -> float:
    """Set the least length of each stop, and return their hourly costs."""
    lines, crews = work.person_hours.shape
    for line in range(lines):
        work.shortest[line] = 0.0
        for crew in range(crews):
            work.person_hours[line, crew] = 0.0
    unit = 0
    for place in range(count):
        task = work.order[place]
        line, hours = network.line[task], network.duration[task]
        work.shortest[line] = max(work.shortest[line], hours)
        work.person_hours[line, network.crew[task]] += hours * network.workers[task]
        # Euclid's algorithm on the durations in seconds: a stop's length is a multiple of their common divisor.
        seconds = max(1, int(hours * 3600 + 0.5))
        while seconds:
            unit, seconds = seconds, unit % seconds
    cost = 0.0
    for line in range(lines - 1):
        for crew in range(crews):
            if work.person_hours[line, crew] > 0:
                units = np.ceil(work.person_hours[line, crew] / network.heads[shift, crew] * 3600 / unit - 1e-4)
                work.shortest[line] = max(work.shortest[line], units * unit / 3600)
        cost += max(network.hourly_cost[shift, line], _LEAST_HOURLY_COST) * work.shortest[line]
    return cost


def _draw_attempt(network: ShiftNetwork, work: Workspace, shift: int, count: int, attempt: int) -> None:
    """Where each stop should lie, and the jobs' priorities. The first attempt keeps every start that is given."""
    lines, seed = len(work.span) - 1, work.seed
    # Later attempts free either all the jobs, or those of one line and those that need no stop.
    freed = network.line[work.order[int(uniform(seed) * count)]] if attempt > 1 and uniform(seed) < 0.5 else lines
    noise, by_line = (uniform(seed) if attempt > 1 else 0.0), attempt > 1 and uniform(seed) < 0.4
    weight, side = (uniform(seed) if attempt > 1 else 0.5), attempt > 1 and uniform(seed) < 0.5
    turn, stops, taken = int(uniform(seed) * (lines + 1)) if attempt > 1 else 0, 0, 0.0
    for number in range(lines + 1):
        line = (number + turn) % (lines + 1)
        opens, closes = network.window[shift, line, 0], network.window[shift, line, 1]
        work.forward[line] = attempt == 0 or side == (stops % 2 == 1)
        if line < lines and work.shortest[line] > 0:
            room = max(0.0, closes - opens - work.shortest[line])
            share = 0.0 if work.forward[line] else 1.0
            if stops > 1 or (attempt > 1 and uniform(seed) < 0.2):
                share = uniform(seed)
            # First as a crew would go, from stop to stop; then at the shift's ends, or on any quarter of an hour.
            opens += min(room, max(0.0, taken - opens) if attempt == 0 else np.ceil(4 * share * room) / 4)
            closes = taken = opens + work.shortest[line]
            stops += 1
        work.span[line, 0], work.span[line, 1] = opens, closes
    for place in range(count):
        task = work.order[place]
        line, size = network.line[task], network.duration[task] * network.workers[task] ** weight
        work.priority[task] = -size * (1 + noise * uniform(seed))
        if by_line or (line < 0 and attempt % 2 == 0):
            work.priority[task] += 1e6 * ((line % (lines + 1) - turn) % (lines + 1))
        kept = attempt == 0 or (freed < lines and line >= 0 and line != freed)
        if kept and not np.isnan(work.best[task]):
            work.priority[task] = work.best[task] - _KEPT
            if line >= 0:
                work.span[line, 0], work.span[line, 1] = work.best[task], work.best[task] + network.duration[task]


def sequence(network: ShiftNetwork, work: Workspace, shift: int, count: int, attempts: int) -> tuple[float, float]:
    """Timetable the first `count` tasks of `work.order`, improving on the starts in `work.best`, and leave them there.

    Returns the stops' hourly costs, and the hours by which jobs overrun.
    """
    if count == 0:
        return 0.0, 0.0
    least, best_cost, best_overrun = _shortest_stops(network, work, shift, count), np.inf, np.inf
    for attempt in range(attempts):
        _draw_attempt(network, work, shift, count, attempt)
        for turn in range(3):
            _place(network, work, shift, count, turn == 0)
            cost, overrun = _measure(network, work, shift, count)
            if overrun < best_overrun - SLACK or (overrun <= best_overrun + SLACK and cost < best_cost * (1 - 1e-9)):
                best_cost, best_overrun = cost, overrun
                for place in range(count):
                    work.best[work.order[place]] = work.start[work.order[place]]
            if best_overrun == 0 and best_cost <= least * (1 + 1e-9):
                break
            # Push every job to the end of its stop, and then back to the start: neither lengthens a stop.
            for line in range(len(work.forward)):
                work.forward[line] = turn == 1
            for place in range(count):
                task = work.order[place]
                work.priority[task] = work.start[task] if turn == 1 else -work.start[task] - network.duration[task]
        if best_overrun == 0 and best_cost <= least * (1 + 1e-9):
            break
    for place in range(count):
        work.start[work.order[place]] = np.nan
    return best_cost, best_overrun


FUNCTIONS = (
    uniform,
    sort_by,
    _nearest,
    _free_start,
    _occupy,
    _place,
    _measure,
    _shortest_stops,
    _draw_attempt,
    sequence,
)
