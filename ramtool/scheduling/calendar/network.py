"""A calendar problem as arrays. Each task's plan is a path over the shifts, which are numbered in the order of time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Placement

# In `ShiftNetwork.line`, for a task that needs no stop.
NO_STOP = -1


class ShiftNetwork(NamedTuple):
    """A path costs `first`, then `job` and the failures of each interval, then `last`; with no job it costs `idle`.

    The shifts from `earliest[t, s]` up to, but without, `latest[t, s]` may precede s, if they are `allowed`.
    """

    # By task.
    line: np.ndarray
    crew: np.ndarray
    duration: np.ndarray
    workers: np.ndarray
    clock: np.ndarray
    job: np.ndarray
    idle: np.ndarray
    # By task and point: where each piece of the failure cost begins (-inf first, inf as padding), and its equation.
    ages: np.ndarray
    intercepts: np.ndarray
    slopes: np.ndarray
    # By task and shift. `first` holds the failures before the first job, and `last` the closing charge.
    allowed: np.ndarray
    first: np.ndarray
    last: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    # By clock and shift. Clock 0 is the calendar.
    readings: np.ndarray
    # By shift and crew. A span is (from, until), and a capacity is person-hours.
    heads: np.ndarray
    crew_span: np.ndarray
    capacity: np.ndarray
    # By shift and line. The last line stands for NO_STOP.
    window: np.ndarray
    stop_cost: np.ndarray
    hourly_cost: np.ndarray
    # The tasks that may not overlap task t are `rivals[rivals_from[t] : rivals_from[t + 1]]`.
    rivals_from: np.ndarray
    rivals: np.ndarray


def stopping_lines(problem: CalendarProblem) -> list[str]:
    """The lines in the order of their numbers."""
    return sorted({task.line for task in problem.tasks if task.needs_stop})


def build_network(problem: CalendarProblem) -> ShiftNetwork:
    network = resources_of(problem)
    fixed, by_clock = grid_of(problem, problem.fixed), dict(zip(_clocks(problem), network.readings, strict=True))
    for number, task in enumerate(problem.tasks):
        _add_costs(network, number, task, problem.horizon[task.clock_name])
        _add_limits(network, number, task, by_clock, problem.horizon)
        if task.due_windows is not None:
            _require(network, number, _due_windows(network.allowed[number], task, by_clock[CALENDAR]))
        _require(network, number, [(shift, shift + 1) for shift in np.flatnonzero(fixed[number]).tolist()])
        _drop_dead_ends(network, number)
    return network


def resources_of(problem: CalendarProblem) -> ShiftNetwork:
    """A network without its paths: enough for a timetable."""
    tasks, shifts, lines = problem.tasks, problem.shifts_in_order(), stopping_lines(problem)
    crews, clocks = [crew.id for crew in problem.crews], _clocks(problem)
    readings = np.array([[shift.clocks[clock] for shift in shifts] for clock in clocks], dtype=float)
    by_crew = np.array(
        [[(one.heads.get(crew, 0), *one.crew_span(crew), one.capacity(crew)) for crew in crews] for one in shifts]
    ).reshape(len(shifts), len(crews), 4)
    # One line more than there are, and the last, stands for NO_STOP: it is free, and open for the whole shift.
    by_line = np.zeros((len(shifts), len(lines) + 1, 4))
    for row, shift in zip(by_line, shifts, strict=True):
        row[NO_STOP, 1] = shift.hours
        for number, name in enumerate(lines):
            if stop := shift.stops.get(name):
                row[number] = stop.start, stop.end or shift.hours, stop.fixed_cost, stop.hourly_cost

    line = np.array([lines.index(task.line) if task.needs_stop else NO_STOP for task in tasks], dtype=np.int64)
    crew = np.array([crews.index(task.crew) for task in tasks], dtype=np.int64)
    duration = np.array([task.duration for task in tasks], dtype=float)
    workers = np.array([task.workers for task in tasks], dtype=np.int64)
    room = np.minimum(by_crew[:, crew, 2], by_line[:, line, 1]) - np.maximum(by_crew[:, crew, 1], by_line[:, line, 0])
    fits = (duration <= room + SLACK) & (workers <= by_crew[:, crew, 0])
    allowed = (fits & (duration * workers <= by_crew[:, crew, 3] + SLACK)).T & ~grid_of(problem, problem.excluded)

    points = max((len(task.failure_costs) for task in tasks), default=0)
    pieces = (len(tasks), max(2, points))
    rivals_from, rivals = _rivals(problem)
    return ShiftNetwork(
        line=line,
        crew=crew,
        duration=duration,
        workers=workers,
        clock=np.array([clocks.index(task.clock_name) for task in tasks], dtype=np.int64),
        job=np.array([problem.job_cost(task) for task in tasks], dtype=float),
        idle=np.zeros(len(tasks)),
        ages=np.full(pieces, np.inf),
        intercepts=np.zeros(pieces),
        slopes=np.zeros(pieces),
        allowed=np.ascontiguousarray(allowed),
        first=np.zeros(allowed.shape),
        last=np.zeros(allowed.shape),
        earliest=np.zeros(allowed.shape, dtype=np.int32),
        latest=np.zeros(allowed.shape, dtype=np.int32),
        readings=readings,
        heads=by_crew[..., 0].astype(np.int64),
        crew_span=by_crew[..., 1:3].astype(float),
        capacity=by_crew[..., 3].astype(float),
        window=by_line[..., :2].copy(),
        stop_cost=by_line[..., 2].copy(),
        hourly_cost=by_line[..., 3].copy(),
        rivals_from=rivals_from,
        rivals=rivals,
    )


def interval_costs(network: ShiftNetwork, task: int, ages: np.ndarray) -> np.ndarray:
    """The expected cost of the failures in intervals of these lengths."""
    piece = np.searchsorted(network.ages[task], ages, side="right") - 1
    return network.intercepts[task, piece] + network.slopes[task, piece] * ages


def starts_of(problem: CalendarProblem, jobs: Iterable[CalendarJob]) -> np.ndarray:
    """By task and shift, with NaN where there is no job. Unknown names are passed over."""
    tasks = {task.id: number for number, task in enumerate(problem.tasks)}
    shifts = {shift.id: number for number, shift in enumerate(problem.shifts_in_order())}
    starts = np.full((len(tasks), len(shifts)), np.nan)
    for job in jobs:
        if job.task in tasks and job.shift in shifts:
            starts[tasks[job.task], shifts[job.shift]] = job.start
    return starts


def grid_of(problem: CalendarProblem, placements: Iterable[Placement | CalendarJob]) -> np.ndarray:
    """True at each task and shift that is named."""
    return ~np.isnan(starts_of(problem, (CalendarJob(one.task, one.shift, 0.0) for one in placements)))


def jobs_of(problem: CalendarProblem, starts: np.ndarray) -> list[CalendarJob]:
    """The inverse of `starts_of`."""
    shifts = problem.shifts_in_order()
    return [
        CalendarJob(problem.tasks[task].id, shifts[shift].id, round(float(starts[task, shift]), 9) + 0.0)
        for shift, task in np.argwhere(~np.isnan(starts.T)).tolist()
    ]


def _clocks(problem: CalendarProblem) -> list[str]:
    """The calendar comes first."""
    return [CALENDAR, *sorted({task.clock_name for task in problem.tasks} - {CALENDAR})]


def _rivals(problem: CalendarProblem) -> tuple[np.ndarray, np.ndarray]:
    number = {task.id: place for place, task in enumerate(problem.tasks)}
    both_ways = {(number[a], number[b]) for pair in problem.incompatible for a, b in (pair, pair[::-1])}
    pairs = np.array(sorted(both_ways), dtype=np.int64).reshape(-1, 2)
    return np.searchsorted(pairs[:, 0], np.arange(len(number) + 1)).astype(np.int64), pairs[:, 1].copy()


def _add_costs(network: ShiftNetwork, number: int, task: CalendarTask, horizon: float) -> None:
    if task.failure_costs:
        ages, costs = np.array(task.failure_costs, dtype=float).T
        slopes = np.diff(costs) / np.diff(ages)
        network.ages[number, : len(slopes)] = ages[:-1]
        network.slopes[number, : len(slopes)] = slopes
        network.intercepts[number, : len(slopes)] = costs[:-1] - slopes * ages[:-1]
    network.ages[number, 0] = -np.inf
    now, job, at_start = network.readings[network.clock[number]], network.job[number], task.failure_cost(task.age)
    network.first[number] = task.failure_cost(task.age + now) - at_start
    network.last[number] = task.closing_cost(job, horizon - now)
    network.idle[number] = task.closing_cost(job, task.age + horizon) - at_start


def _add_limits(
    network: ShiftNetwork, number: int, task: CalendarTask, readings: dict[str, np.ndarray], horizon: dict[str, float]
) -> None:
    now = readings[task.clock_name]
    network.first[number, task.age + now < task.min_interval - SLACK] = np.inf
    latest = np.searchsorted(now, now - task.min_interval + SLACK, side="right")
    network.latest[number] = np.minimum(latest, np.arange(len(now)))
    for clock, age, first_limit, longest in task.limits():
        now = readings[clock]
        network.first[number, age + now > first_limit + SLACK] = np.inf
        network.last[number, horizon[clock] - now > longest + SLACK] = np.inf
        network.earliest[number] = np.maximum(network.earliest[number], np.searchsorted(now, now - longest - SLACK))
        if age + horizon[clock] > first_limit + SLACK:
            network.idle[number] = np.inf


def _due_windows(allowed: np.ndarray, task: CalendarTask, now: np.ndarray) -> list[tuple[int, int]]:
    """The windows as ranges of shifts. Every other shift is struck from `allowed`."""
    edges = np.array(task.due_windows, dtype=float).reshape(-1, 2)
    begins, ends = np.searchsorted(now, edges[:, 0] - SLACK), np.searchsorted(now, edges[:, 1] + SLACK, side="right")
    ranges, inside = list(zip(begins.tolist(), ends.tolist(), strict=True)), np.zeros_like(allowed)
    for begin, end in ranges:
        inside[begin:end] = True
    allowed &= inside
    return ranges


def _require(network: ShiftNetwork, number: int, ranges: list[tuple[int, int]]) -> None:
    """Leave only the paths with exactly one job in each of these ranges of shifts."""
    earliest, latest = network.earliest[number], network.latest[number]
    for begin, end in ranges:
        network.idle[number] = network.first[number, end:] = network.last[number, :begin] = np.inf
        np.maximum(earliest[end:], begin, out=earliest[end:])
        np.minimum(latest[begin:end], begin, out=latest[begin:end])
        if begin == end:
            network.allowed[number] = False


def _drop_dead_ends(network: ShiftNetwork, number: int) -> None:
    """Allow only the shifts that lie on some whole path."""
    allowed, earliest, latest = network.allowed[number], network.earliest[number], network.latest[number]
    nodes = np.flatnonzero(allowed)
    begins, ends = np.searchsorted(nodes, earliest[nodes]).tolist(), np.searchsorted(nodes, latest[nodes]).tolist()
    # How many of the nodes before each one can be reached.
    reached = [0]
    for opens, begin, end in zip(np.isfinite(network.first[number, nodes]).tolist(), begins, ends, strict=True):
        reached.append(reached[-1] + (opens or reached[end] > reached[min(begin, end)]))
    useful, closes = [False] * len(nodes), np.isfinite(network.last[number, nodes]).tolist()
    # Changes, from right to left, in the number of useful nodes that may follow.
    changes, followers = [0] * (len(nodes) + 1), 0
    for node in reversed(range(len(nodes))):
        followers += changes[node + 1]
        useful[node] = reached[node + 1] > reached[node] and (closes[node] or followers > 0)
        if useful[node] and begins[node] < ends[node]:
            changes[ends[node]] += 1
            changes[begins[node]] -= 1
    allowed[nodes] = useful
    network.first[number, ~allowed] = network.last[number, ~allowed] = np.inf
