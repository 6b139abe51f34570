"""The arcs and stop levels that a plan below a given cost could use, by their reduced costs."""

from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.bounds.branching import Forest
from ramtool.scheduling.calendar.bounds.paths import cheapest_paths, through_arcs
from ramtool.scheduling.calendar.bounds.relaxation import CalendarRelaxation
from ramtool.scheduling.calendar.network import ShiftNetwork, interval_costs

# As a tail it is the start of the plan, and as a head its horizon.
TERMINAL = -1


class Candidates(NamedTuple):
    # By arc, in the order of the tasks. Tails and heads are shifts, and the cost is without the job's own.
    task: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    # By stop and level.
    levels: np.ndarray

    def only(self, arcs: np.ndarray, levels: np.ndarray) -> "Candidates":
        return Candidates(self.task[arcs], self.tail[arcs], self.head[arcs], self.cost[arcs], levels)


def count_arcs(network: ShiftNetwork) -> int:
    arcs = 0
    for allowed, earliest, latest in zip(network.allowed, network.earliest, network.latest, strict=True):
        before = np.concatenate([[0], np.cumsum(allowed)])
        arcs += np.maximum(0, before[latest] - before[earliest])[allowed].sum() + before[-1]
    return int(arcs)


def all_candidates(relaxation: CalendarRelaxation) -> Candidates:
    network, levels, columns = relaxation.network, relaxation.levels, []
    for task, allowed in enumerate(network.allowed):
        shifts, now = np.flatnonzero(allowed), network.readings[network.clock[task]]
        begins, ends = (np.searchsorted(shifts, limit[task, shifts]) for limit in (network.earliest, network.latest))
        counts = np.maximum(0, ends - begins)
        heads, terminal = np.repeat(shifts, counts), np.full(len(shifts), TERMINAL)
        tails = shifts[np.arange(len(heads)) + np.repeat(ends - np.cumsum(counts), counts)]
        failures = interval_costs(network, task, now[heads] - now[tails])
        cost = np.concatenate([network.first[task, shifts], failures, network.last[task, shifts], [network.idle[task]]])
        tail = np.concatenate([terminal, tails, shifts, [TERMINAL]])
        head = np.concatenate([shifts, heads, terminal, [TERMINAL]])
        columns.append([column[np.isfinite(cost)] for column in (np.full(len(cost), task), tail, head, cost)])
    of_arc, tail, head, cost = map(np.concatenate, zip(*columns, strict=True))
    return Candidates(of_arc, tail, head, cost, np.arange(levels.shortest.shape[1]) <= levels.top[:, None])


def eliminate(
    candidates: Candidates, relaxation: CalendarRelaxation, multipliers: np.ndarray, limits: np.ndarray, cutoff: float
) -> tuple[np.ndarray, np.ndarray]:
    """Which arcs and which levels a plan within the limits could use, if it costs at most `cutoff`."""
    network, levels = relaxation.network, relaxation.levels
    slack = cutoff - relaxation.bound(multipliers, limits) + 1e-9 * abs(cutoff)
    values = np.where(candidates.levels, relaxation.choice.values, np.inf)
    reduced = values - relaxation.choice.values.min(axis=1, keepdims=True)
    # A job also forces its stop up to a level that holds it, and the stops of one path are all different ones.
    forced = np.zeros((len(reduced) + 1, levels.size.max() + 1))
    for size in range(1, forced.shape[1]):
        forced[:-1, size] = np.where(levels.holds >= size, reduced, np.inf).min(axis=1)
    prices = relaxation.prices(multipliers, limits)
    cheapest = cheapest_paths(network, prices)[candidates.task]
    prices += forced[levels.number.T[network.line], levels.size[:, None]]
    costs = candidates.cost + np.where(candidates.head == TERMINAL, 0.0, prices[candidates.task, candidates.head])
    arcs_from = np.searchsorted(candidates.task, np.arange(len(prices) + 1))
    through = through_arcs(arcs_from, candidates.tail, candidates.head, costs, prices.shape[1])
    return through <= cheapest + slack, reduced <= slack


def below(candidates: Candidates, forest: Forest, cutoff: float) -> Candidates:
    """Those that a plan costing at most `cutoff` could use: at the root, and then in some leaf of their line's tree."""
    root, state = forest.root, forest.state
    candidates = candidates.only(*eliminate(candidates, root, state.multipliers, state.limits, cutoff))
    arcs, levels = np.zeros(len(candidates.task), dtype=bool), np.zeros_like(candidates.levels)
    for line, tree in forest.trees.items():
        tasks, stops = root.network.line == line, root.levels.line == line
        own, width = tasks[candidates.task], tree.relaxation.levels.shortest.shape[1]
        theirs = candidates.only(own, candidates.levels[stops, :width])
        theirs = theirs._replace(task=np.cumsum(tasks)[theirs.task] - 1)
        ceiling = forest.ceiling(tree, cutoff)
        for multipliers, limits in tree.leaves_below(ceiling):
            useful_arcs, useful_levels = eliminate(theirs, tree.relaxation, multipliers, limits, ceiling)
            arcs[own] |= useful_arcs
            levels[stops, :width] |= useful_levels
    return candidates.only(arcs, levels)
