"""Compiled: give one task its cheapest path over the shifts, at the price of what it adds to each stop.

A stop's length is here taken as the larger of its longest job and each crew's work over its heads.
"""

from typing import cast

import numpy as np
from numba import njit
from numba.extending import register_jitable

from ramtool.scheduling.calendar import sequencing
from ramtool.scheduling.calendar.network import ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.scheduling.calendar.search_state import Move, Routes
from ramtool.scheduling.calendar.sequencing import uniform

# Nothing here allocates, and counting the references to so many arrays would take longer than the work.
inner = register_jitable(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
kernel = njit(cache=True, nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
for _function in sequencing.FUNCTIONS:
    inner(_function)

# NumPy's integers, because numba compiles a function again for each literal that it is called with.
ZERO, ON, OFF, NO_SHIFT = (cast(int, np.int64(value)) for value in (0, 1, -1, -1))
# The price of a shift in which a route is asked to stay, and of one that it is asked to leave.
_WANTED, _UNWANTED = -1e9, 1e9


@inner
def book(network: ShiftNetwork, routes: Routes, task: int, sign: int) -> None:
    """Put a task's route on the shifts, or take it off."""
    line, crew, hours = network.line[task], network.crew[task], network.duration[task]
    work = sign * hours * network.workers[task]
    for step in range(routes.size[task]):
        shift = routes.shifts[task, step]
        routes.load[shift, crew] += work
        routes.stop_load[shift, line, crew] += work
        routes.jobs[shift, line] += sign
        if sign > 0:
            routes.members[shift, routes.booked[shift]], routes.place[task, shift] = task, routes.booked[shift]
        else:
            other, place = routes.members[shift, routes.booked[shift] - 1], routes.place[task, shift]
            routes.members[shift, place], routes.place[other, shift] = other, place
            routes.place[task, shift] = -1
        routes.booked[shift] += sign
        if line < 0:
            continue
        if hours > routes.longest[shift, line]:
            routes.longest[shift, line], routes.ties[shift, line] = hours, 1
        elif hours == routes.longest[shift, line]:
            routes.ties[shift, line] += sign
        if routes.ties[shift, line] == 0:
            longest, ties = 0.0, 0
            for place in range(routes.booked[shift]):
                other = routes.members[shift, place]
                if network.line[other] == line and network.duration[other] >= longest:
                    ties = ties + 1 if network.duration[other] == longest else 1
                    longest = network.duration[other]
            routes.longest[shift, line], routes.ties[shift, line] = longest, ties
        length = routes.longest[shift, line]
        for each in range(network.heads.shape[1]):
            if routes.stop_load[shift, line, each] > length * network.heads[shift, each] + SLACK:
                length = routes.stop_load[shift, line, each] / network.heads[shift, each]
        routes.length[shift, line] = length


@inner
def _shortest_path(network: ShiftNetwork, move: Move, task: int, count: int) -> tuple[int, float]:
    """Over the first `count` nodes. Returns the last node (-1 for no job) and the cost, prices included."""
    nodes, values, now = move.nodes, move.values, network.readings[network.clock[task]]
    ages, intercepts, slopes = network.ages[task], network.intercepts[task], network.slopes[task]
    end, least, top = NO_SHIFT, network.idle[task], 0
    for node in range(count):
        shift = nodes[node]
        value, before, piece, earliest = network.first[task, shift], -1, 0, network.earliest[task, shift]
        while top < node and nodes[top] < network.latest[task, shift]:
            top += 1
        for other in range(top - 1, -1, -1):
            if nodes[other] < earliest:
                break
            age = now[shift] - now[nodes[other]]
            while ages[piece + 1] <= age:
                piece += 1
            through = values[other] + intercepts[piece] + slopes[piece] * age
            if through < value:
                value, before = through, other
        values[node], move.previous[node] = value + network.job[task] + move.prices[node], before
        if values[node] + network.last[task, shift] < least:
            end, least = node, values[node] + network.last[task, shift]
    return end, least


@inner
def _adopt(network: ShiftNetwork, routes: Routes, move: Move, task: int, end: int) -> None:
    """Make the path that ends at this node the task's route, and note what the move has changed."""
    size, node, same, old = 0, end, True, routes.size[task]
    while node >= 0:
        size += 1
        same = same and size <= old and routes.shifts[task, old - size] == move.nodes[node]
        node = move.previous[node]
    if same and size == old and (size > 0 or routes.cost[task] == network.idle[task]):
        return
    if move.old_size[task] < 0:
        move.changed[move.counts[0]], move.old_size[task], move.old_cost[task] = task, old, routes.cost[task]
        move.counts[0] += 1
        for step in range(old):
            move.old_shifts[task, step] = routes.shifts[task, step]
    routes.size[task], node = size, end
    for step in range(size - 1, -1, -1):
        routes.shifts[task, step], node = move.nodes[node], move.previous[node]
    cost, now = network.idle[task], network.readings[network.clock[task]]
    if size:
        cost = network.first[task, routes.shifts[task, 0]] + network.last[task, move.nodes[end]]
        cost += size * network.job[task]
    for step in range(1, size):
        age, piece = now[routes.shifts[task, step]] - now[routes.shifts[task, step - 1]], 0
        while network.ages[task, piece + 1] <= age:
            piece += 1
        cost += network.intercepts[task, piece] + network.slopes[task, piece] * age
    routes.cost[task] = cost


@inner
def reroute(
    network: ShiftNetwork,
    routes: Routes,
    move: Move,
    seed: np.ndarray,
    task: int,
    penalty: float,
    share: float,
    noise: float,
    avoid: int,
) -> None:
    """Route a task through the stops that exist or are granted, its own, and a random `share` of the other shifts.

    If that overloads a crew or passes a limit of the move, every shift is tried. `penalty` is the price of an hour of
    overload, `noise` blurs the prices, and `avoid` is a shift to leave if it can, or -1.
    """
    line, crew, hours = network.line[task], network.crew[task], network.duration[task]
    work = hours * network.workers[task]
    book(network, routes, task, OFF)
    while True:
        count, own = ZERO, 0
        for shift in range(network.allowed.shape[1]):
            if not network.allowed[task, shift]:
                continue
            stops = line >= 0 and (routes.jobs[shift, line] > 0 or move.granted[shift] > 0)
            if own < routes.size[task] and routes.shifts[task, own] == shift:
                own += 1
            elif not (stops or share >= 1 or (share > 0 and uniform(seed) < share)):
                continue
            excess = min(work, routes.load[shift, crew] + work - network.capacity[shift, crew])
            price = noise * uniform(seed) if noise > 0 else 0.0
            if line >= 0:
                length = max(routes.length[shift, line], move.granted[shift])
                needed = (routes.stop_load[shift, line, crew] + work) / network.heads[shift, crew]
                price += network.hourly_cost[shift, line] * max(0.0, max(hours, needed) - length)
                price += 0.0 if stops else network.stop_cost[shift, line]
                price += _UNWANTED if max(hours, needed) > move.limit[shift] + SLACK else 0.0
                opens = max(network.window[shift, line, 0], network.crew_span[shift, crew, 0])
                closes = min(network.window[shift, line, 1], network.crew_span[shift, crew, 1])
                excess = max(excess, min(work, (needed - closes + opens) * network.heads[shift, crew]))
            price += (penalty * excess if excess > SLACK else 0.0) + (_UNWANTED if shift == avoid else 0.0)
            move.nodes[count], move.prices[count] = shift, price
            count += 1
        end, least = _shortest_path(network, move, task, count)
        node, strained = end, least > _UNWANTED
        while node >= 0 and not strained:
            shift, node = move.nodes[node], move.previous[node]
            strained = routes.load[shift, crew] + work > network.capacity[shift, crew] + SLACK
        if share >= 1 or not strained:
            break
        share = 1.0
    _adopt(network, routes, move, task, end)
    book(network, routes, task, ON)


@inner
def follow(network: ShiftNetwork, routes: Routes, move: Move, task: int, starts: np.ndarray) -> None:
    """Give a task the valid route that is nearest to the shifts in which `starts` is a number."""
    book(network, routes, task, OFF)
    count = ZERO
    for shift in range(network.allowed.shape[1]):
        if network.allowed[task, shift]:
            move.nodes[count], move.prices[count] = shift, _UNWANTED if np.isnan(starts[shift]) else _WANTED
            count += 1
    _adopt(network, routes, move, task, _shortest_path(network, move, task, count)[0])
    book(network, routes, task, ON)
