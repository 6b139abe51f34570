"""Cheapest paths in full precision, on which every bound rests."""

import numpy as np
from numba import njit

from ramtool.scheduling.calendar.network import ShiftNetwork


@njit(cache=True, nogil=True, fastmath={"nnan", "nsz"}, no_cfunc_wrapper=True)
def cheapest_paths(network: ShiftNetwork, prices: np.ndarray) -> np.ndarray:
    """Each task's cost, if a job costs `prices`, which is by task and shift and infinite where it may not be."""
    ages, intercepts, slopes, shifts = network.ages, network.intercepts, network.slopes, prices.shape[1]
    # By node. And by shift, the number of nodes before it.
    reach, reading, before = np.empty(shifts), np.empty(shifts), np.empty(shifts + 1, np.int64)
    costs = np.empty(len(prices))
    for task in range(len(prices)):
        cheapest, nodes = network.idle[task], 0
        for shift in range(shifts):
            before[shift] = nodes
            if prices[task, shift] == np.inf:
                continue
            best, now, piece = network.first[task, shift], network.readings[network.clock[task], shift], 0
            begin, end = min(shift, network.earliest[task, shift]), min(shift, network.latest[task, shift])
            for tail in range(before[end] - 1, before[begin] - 1, -1):
                age = now - reading[tail]
                while ages[task, piece + 1] <= age:
                    piece += 1
                best = min(best, reach[tail] + intercepts[task, piece] + slopes[task, piece] * age)
            reach[nodes], reading[nodes] = best + prices[task, shift], now
            cheapest = min(cheapest, reach[nodes] + network.last[task, shift])
            nodes += 1
        costs[task] = cheapest
    return costs


@njit(cache=True, nogil=True, fastmath={"nnan", "nsz"}, no_cfunc_wrapper=True)
def through_arcs(
    arcs_from: np.ndarray, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray, shifts: int
) -> np.ndarray:
    """The cost of the cheapest whole path through each arc.

    A task's arcs begin at `arcs_from[task]`, and those into a shift precede those from it. Shift -1 is the terminal.
    """
    before, after, through = np.empty(shifts + 1), np.empty(shifts + 1), np.empty(len(costs))
    for task in range(len(arcs_from) - 1):
        for shift in range(shifts):
            before[shift] = after[shift] = np.inf
        before[-1] = after[-1] = 0.0
        for arc in range(arcs_from[task], arcs_from[task + 1]):
            if heads[arc] >= 0:
                before[heads[arc]] = min(before[heads[arc]], before[tails[arc]] + costs[arc])
        for arc in range(arcs_from[task + 1] - 1, arcs_from[task] - 1, -1):
            if tails[arc] >= 0:
                after[tails[arc]] = min(after[tails[arc]], costs[arc] + after[heads[arc]])
            through[arc] = before[tails[arc]] + costs[arc] + after[heads[arc]]
    return through
