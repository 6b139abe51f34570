"""The cheapest timetable of one shift, exactly: each job takes some of the heads, and jobs that share one follow."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import mip
import numpy as np

from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.scheduling.mip_solver import new_model


def best_timetable(
    network: ShiftNetwork, shift: int, tasks: Sequence[int], weights: Mapping[int, float], step: float, seconds: float
) -> tuple[float, np.ndarray | None]:
    """A bound on Σ weight × the length of each line's stop, infinite if the jobs do not fit, and the best starts found.

    `step` is the grid of the times, or 0. The standing load is the master problem's concern.
    """
    model, jobs = new_model("HiGHS"), range(len(tasks))
    lines, crews, hours = (column[list(tasks)].tolist() for column in (network.line, network.crew, network.duration))
    workers, window, span = network.workers[list(tasks)].tolist(), network.window[shift], network.crew_span[shift]
    opens = np.maximum(window[lines, 0], span[crews, 0]).tolist()
    closes = (np.minimum(window[lines, 1], span[crews, 1]) + (0.0 if step else SLACK)).tolist()
    starts = [model.add_var(lb=opens[job], ub=max(opens[job], closes[job] - hours[job])) for job in jobs]
    lengths = {}
    for line in set(lines) - {NO_STOP}:
        begins = model.add_var()
        lengths[line] = step * model.add_var(var_type=mip.INTEGER) if step else model.add_var()
        for job in jobs:
            if lines[job] == line:
                model.add_constr(begins <= starts[job])
                model.add_constr(starts[job] + hours[job] <= begins + lengths[line])

    takes: dict[int, list[Any]] = {}
    for crew in set(crews):
        own = sorted((job for job in jobs if crews[job] == crew), key=lambda job: -hours[job])
        heads, taken = int(network.heads[shift, crew]), 0
        if sum(workers[job] for job in own) <= heads:
            continue
        for job in own:
            # Heads are alike, so they are numbered in the order of their first use.
            taken += workers[job]
            takes[job] = [model.add_var(var_type=mip.BINARY, ub=float(head < taken)) for head in range(heads)]
            model.add_constr(mip.xsum(takes[job]) == workers[job])
        whole = max(closes[job] for job in own) - min(opens[job] for job in own)
        for head in range(heads):
            model.add_constr(mip.xsum(hours[job] * takes[job][head] for job in own) <= whole)
            for line in {lines[job] for job in own} - {NO_STOP}:
                load = mip.xsum(hours[job] * takes[job][head] for job in own if lines[job] == line)
                model.add_constr(load <= lengths[line])

    for a, b in itertools.combinations(jobs, 2):
        rivals = tasks[b] in network.rivals[network.rivals_from[tasks[a]] : network.rivals_from[tasks[a] + 1]]
        if not rivals and not (a in takes and crews[a] == crews[b]):
            continue
        orders = [model.add_var(var_type=mip.BINARY) for _ in range(2)]
        for order, (first, then) in zip(orders, ((a, b), (b, a)), strict=True):
            model.add_constr(starts[first] + hours[first] <= starts[then] + (closes[first] - opens[then]) * (1 - order))
        if rivals:
            model.add_constr(mip.xsum(orders) == 1)
        else:
            model.add_constr(mip.xsum(orders) <= 1)
            for of_a, of_b in zip(takes[a], takes[b], strict=True):
                model.add_constr(of_a + of_b <= 1 + mip.xsum(orders))
    # A whole variable, so that the solver always reports the bound of a MILP.
    objective = [weight * lengths[line] for line, weight in weights.items()] + [model.add_var(var_type=mip.BINARY)]
    model.objective, model.max_mip_gap = mip.minimize(mip.xsum(objective)), 1e-7
    status = model.optimize(max_seconds=max(0.1, seconds))
    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        return math.inf, None
    if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE) or starts[0].x is None:
        return 0.0, None
    found = np.array([start.x for start in starts])
    # Rounding every time down keeps each order and window, and lengthens no stop beyond its whole steps.
    return max(0.0, model.objective_bound), step * np.floor(found / step + 1e-3) if step else found
