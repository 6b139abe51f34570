"""A first plan, made in NumPy alone while the search is loaded or compiled."""

from collections.abc import Iterator

import numpy as np

from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork, build_network, interval_costs, jobs_of
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import SLACK, CalendarProblem
from ramtool.scheduling.calendar.timetable import timetable_grid

# A quick timetable seldom fits more than this share of a crew's hours.
_FILL = 0.8
_ATTEMPTS = 8
# The price of passing that share, and of passing all the hours, beside any true cost.
_CROWDED, _OVERLOADED = 1e6, 1e12


def first_plan(problem: CalendarProblem) -> tuple[CalendarJob, ...]:
    """Keeps the limits of every task that has valid dates. Its jobs may overrun their shifts."""
    return tuple(jobs_of(problem, next(first_plans(build_network(problem)))))


def first_plans(network: ShiftNetwork) -> Iterator[np.ndarray]:
    """Starts by task and shift. Each further plan leaves more room than the last in the shifts that it overran."""
    fill = np.full_like(network.capacity, _FILL)
    while True:
        grid = first_grid(network, fill)
        starts = timetable_grid(network, grid, 1)
        if (crowded := _overrun(network, starts).any(axis=0)).any():
            starts[:, crowded] = timetable_grid(network, grid & crowded, _ATTEMPTS)[:, crowded]
        yield starts
        tasks, shifts = np.nonzero(_overrun(network, starts))
        fill[shifts, network.crew[tasks]] *= 0.75


def repairs(network: ShiftNetwork, earlier: np.ndarray, faulty: np.ndarray) -> Iterator[np.ndarray]:
    """Like `first_plans`, but only the `faulty` tasks of an earlier plan move, and then those that overrun."""
    fill = np.full_like(network.capacity, _FILL)
    while True:
        given = np.where(faulty[:, None], np.nan, earlier)
        grid = first_grid(network, fill, ~np.isnan(given), faulty)
        changed, starts = (grid & faulty[:, None]).any(axis=0), given.copy()
        starts[:, changed] = timetable_grid(network, grid & changed, _ATTEMPTS, given)[:, changed]
        yield starts
        tasks, shifts = np.nonzero(overrun := _overrun(network, starts))
        fill[shifts, network.crew[tasks]] *= 0.75
        faulty = faulty | overrun.any(axis=1)


def _overrun(network: ShiftNetwork, starts: np.ndarray) -> np.ndarray:
    closes = np.minimum(network.window[:, network.line, 1], network.crew_span[:, network.crew, 1]).T
    return starts + network.duration[:, None] > closes + SLACK


def first_grid(
    network: ShiftNetwork,
    most_fill: np.ndarray | None = None,
    kept: np.ndarray | None = None,
    free: np.ndarray | None = None,
) -> np.ndarray:
    """Task by task, each job goes where the cost for each hour of its interval is least.

    `most_fill` is the share of a crew's hours, by shift and crew, beyond which a shift is a last resort. If given,
    the jobs in `kept` stay, and only the `free` tasks are routed.
    """
    most_fill = np.full_like(network.capacity, _FILL) if most_fill is None else most_fill
    grid, load = np.zeros_like(network.allowed), np.zeros_like(network.capacity)
    stop_load = np.zeros((*network.stop_cost.shape, load.shape[1]))
    length = np.zeros_like(network.stop_cost)
    choices = (network.latest - network.earliest).clip(0).max(axis=1, initial=0)
    scarcity = np.minimum(choices, network.allowed.sum(axis=1))
    free = np.ones(len(grid), dtype=bool) if free is None else free
    for task in np.lexsort((-network.duration, scarcity, network.line == NO_STOP, free)).tolist():
        line, crew, hours = network.line[task], network.crew[task], network.duration[task]
        work, heads = hours * network.workers[task], network.heads[:, crew].clip(1)
        longer = np.maximum(np.maximum(length[:, line], hours), (stop_load[:, line, crew] + work) / heads)
        prices = network.job[task] + network.hourly_cost[:, line] * (longer - length[:, line])
        prices += network.stop_cost[:, line] * (length[:, line] == 0)
        window = network.window[:, line, 1] - network.window[:, line, 0]
        fill = np.maximum(
            (load[:, crew] + work) / network.capacity[:, crew].clip(SLACK),
            (stop_load[:, line, crew] + work) / (heads * window).clip(SLACK),
        )
        crowded = (fill > most_fill[:, crew]) & (load[:, crew] > 0)
        prices += (_CROWDED * crowded + _OVERLOADED * (fill > 1 + SLACK)) * fill
        route = (
            _greedy_route(network, task, prices) if kept is None or free[task] else np.flatnonzero(kept[task]).tolist()
        )
        grid[task, route] = True
        load[route, crew] += work
        stop_load[route, line, crew] += work
        length[route, line] = longer[route]
    return grid


def _greedy_route(network: ShiftNetwork, task: int, prices: np.ndarray) -> list[int]:
    """Every allowed shift lies on a whole path, so no choice leads to a dead end."""
    nodes = np.flatnonzero(network.allowed[task])
    now, prices, last = network.readings[network.clock[task], nodes], prices[nodes], network.last[task, nodes]
    earliest, latest = network.earliest[task, nodes], network.latest[task, nodes]
    following = np.flatnonzero(np.isfinite(network.first[task, nodes]))
    costs, spans, closing = network.first[task, nodes[following]], now[following], network.idle[task]
    route: list[int] = []
    while following.size:
        costs = costs + prices[following]
        if closing < np.inf and closing <= (costs + last[following]).min():
            break
        node = following[np.argmin(costs / (spans + 1.0))]
        route.append(int(nodes[node]))
        following = np.flatnonzero((earliest <= route[-1]) & (route[-1] < latest))
        spans, closing = now[following] - now[node], last[node]
        costs = interval_costs(network, task, spans)
    return route
