"""The Lagrangian relaxation, compiled: each task takes its cheapest path, and each stop its cheapest level.

Three kinds of rule are priced, and their multipliers lie in one vector in this order: by node, "the stop is at least
at the job's level"; by stop and crew, "the work fits in the stop"; by shift and crew, "the work fits in the shift".
"""

import numpy as np
from numba import njit

from ramtool.scheduling.calendar.bounds.levels import StopLevels
from ramtool.scheduling.calendar.bounds.nodes import NOT_STORED, JobNodes
from ramtool.scheduling.calendar.network import NO_STOP

_FAST = {"nnan", "nsz", "reassoc", "contract"}
_inner = njit(fastmath=_FAST, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
_outer = njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy", no_cfunc_wrapper=True)


@_outer
def route_tasks(
    nodes: JobNodes, crews: int, stops: int, multipliers: np.ndarray, allowed: np.ndarray, excess: np.ndarray
) -> float:
    """The cost of the cheapest paths. Adds what they use to `excess`. `allowed` is each stop's highest level."""
    count, total = len(nodes.shift), 0.0
    of_task, shift, stop, level, first, last = (
        nodes.of_task, nodes.shift, nodes.stop, nodes.level, nodes.first, nodes.last
    )  # fmt: skip
    begin, end, arcs_from, arc_costs, reading = nodes.begin, nodes.end, nodes.arcs_from, nodes.arc_costs, nodes.reading
    ages, intercepts, slopes = nodes.ages, nodes.intercepts, nodes.slopes
    reach, before = np.empty(count), np.empty(count, dtype=np.int32)
    for task in range(len(nodes.job)):
        hours, job, in_stop = nodes.person_hours[task], nodes.job[task], count + nodes.crew[task]
        in_shift = in_stop + stops * crews
        cheapest, final = nodes.idle[task], -1
        for node in range(of_task[task], of_task[task + 1]):
            price = job + hours * multipliers[in_shift + shift[node] * crews]
            if stop[node] != NO_STOP:
                if level[node] > allowed[stop[node]]:
                    reach[node] = np.inf
                    continue
                price += multipliers[node] + hours * multipliers[in_stop + stop[node] * crews]
            best, chosen = first[node], -1
            if arcs_from[node] != NOT_STORED:
                offset = arcs_from[node] - begin[node]
                for tail in range(begin[node], end[node]):
                    cost = reach[np.uint64(tail)] + arc_costs[np.uint64(offset + tail)]
                    chosen = tail if cost < best else chosen
                    best = min(best, cost)
            else:
                piece = 0
                for tail in range(end[node] - 1, begin[node] - 1, -1):
                    age = reading[node] - reading[tail]
                    while ages[task, piece + 1] <= age:
                        piece += 1
                    cost = reach[tail] + intercepts[task, piece] + slopes[task, piece] * age
                    chosen = tail if cost < best else chosen
                    best = min(best, cost)
            reach[node], before[node] = best + price, chosen
            if reach[node] + last[node] < cheapest:
                cheapest, final = reach[node] + last[node], node
        total += cheapest
        while final >= 0:
            excess[in_shift + shift[final] * crews] += hours
            if stop[final] != NO_STOP:
                excess[final] += 1.0
                excess[in_stop + stop[final] * crews] += hours
            final = before[final]
    return total


@_outer
def choose_levels(
    levels: StopLevels,
    stop: np.ndarray,
    level: np.ndarray,
    multipliers: np.ndarray,
    limits: np.ndarray,
    excess: np.ndarray,
    values: np.ndarray,
    chosen: np.ndarray,
) -> float:
    """The cost of the cheapest levels within `limits`. Takes what they provide from `excess`.

    Leaves the cost of each stop at each level in `values`, and the cheapest level in `chosen`.
    """
    count, crews, total = len(stop), levels.heads.shape[1], 0.0
    heads, capacity = levels.heads, levels.capacity
    for one in range(len(chosen)):
        for step in range(values.shape[1]):
            values[one, step] = 0.0
    for node in range(count):
        if stop[node] != NO_STOP:
            values[stop[node], level[node]] += multipliers[node]
    for one in range(len(chosen)):
        cost, best, best_length = levels.fixed_cost[one], np.inf, 0.0
        if limits[0, one] == 0:
            best, chosen[one] = 0.0, 0
        else:
            values[one, 0] = np.inf
        for step in range(1, values.shape[1]):
            cost -= values[one, step]
            values[one, step] = np.inf
            if limits[0, one] <= step <= limits[1, one]:
                for length in (levels.shortest[one, step], levels.longest[one, step]):
                    value = cost + levels.hourly_cost[one] * length
                    for crew in range(crews):
                        room = min(heads[one, crew] * length, capacity[one, crew])
                        value -= multipliers[count + one * crews + crew] * room
                    values[one, step] = min(values[one, step], value)
                    if value < best:
                        best, best_length, chosen[one] = value, length, step
        total += best
        for crew in range(crews):
            excess[count + one * crews + crew] -= min(heads[one, crew] * best_length, capacity[one, crew])
    for node in range(count):
        if stop[node] != NO_STOP and level[node] <= chosen[stop[node]]:
            excess[node] -= 1.0
    return total
