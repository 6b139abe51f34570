"""The exact model: a binary for each execution, and a flow along the pairs of consecutive executions."""

from collections import defaultdict
from typing import Any, Literal, NamedTuple

import numpy as np

from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP
from ramtool.scheduling.capacity.lagrangian_relaxation import backward, forward, priced
from ramtool.scheduling.capacity.network import IDLE, Network
from ramtool.scheduling.mip_solver import new_model
from ramtool.scheduling.time_budget import TimeBudget

MILP_SOLVER: Literal["CBC", "HiGHS"] = "HiGHS"


class Arcs(NamedTuple):
    """Rows of indices. A route runs from bucket 0 to the bucket after the last."""

    steps: np.ndarray  # task, from, to
    executions: np.ndarray  # task, bucket, crew


class MilpSolution(NamedTuple):
    grid: np.ndarray | None
    # Infinite when no plan can be made of the arcs.
    bound: float


def useful_arcs(network: Network, prices: np.ndarray, ceiling: float = np.inf, most: float = np.inf) -> Arcs | None:
    """The arcs that a plan costing at most `ceiling` could use, by their reduced costs. None if more than `most`."""
    execution = priced(network, prices)
    visit = execution.min(axis=2)
    until, after = forward(network, visit)[0], backward(network, visit)
    cheapest = (until + network.last).min(axis=1)
    room = ceiling - cheapest.sum() + (prices * network.capacity).sum()
    limit = np.minimum(cheapest + room + 1e-9 * abs(ceiling), np.finfo(float).max)[:, None]
    onward = visit + after
    steps, total = [], 0
    for bucket in range(network.buckets + 1):
        later = np.arange(bucket + 1, network.buckets + 1)
        wear = network.between[:, later - bucket] if bucket else network.first[:, 1:]
        wear = np.where(later <= network.reach[:, bucket, None], wear, np.inf)
        through = until[:, bucket, None] + np.column_stack([wear + onward[:, later], network.last[:, bucket]])
        tasks, offsets = np.nonzero(through <= limit)
        steps.append(np.column_stack([tasks, np.full_like(tasks, bucket), bucket + 1 + offsets]))
        if (total := total + len(tasks)) > most:
            return None
    around = until + after - np.where(np.isfinite(visit), visit, 0.0)
    return Arcs(np.concatenate(steps), np.argwhere(around[:, :, None] + execution <= limit[:, :, None]))


def solve_arcs(
    network: Network,
    arcs: Arcs,
    budget: TimeBudget,
    start: np.ndarray | None = None,
    solver: Literal["CBC", "HiGHS"] = MILP_SOLVER,
) -> MilpSolution:
    """The best plan made of these arcs, and a bound on all such plans."""
    # Solvers' tolerances are absolute, so costs are brought to a scale that suits them.
    unit = 10.0 ** np.floor(np.log10(network.cost_of_an_hour()) - 1)
    model = new_model(solver)
    chosen = _formulate(model, network, arcs, unit)
    if start is not None:
        model.start = [(variable, float(start[task, bucket] == crew)) for (task, bucket, crew), variable in chosen]
    model.max_mip_gap = OPTIMALITY_GAP / 2
    status = model.optimize(max_seconds=max(0.1, budget.left)).name
    if status in ("INFEASIBLE", "INT_INFEASIBLE"):
        return MilpSolution(None, np.inf)
    if status not in ("OPTIMAL", "FEASIBLE"):
        return MilpSolution(None, -np.inf)
    grid = np.full(network.first.shape, IDLE, dtype=np.int16)
    for (task, bucket, crew), variable in chosen:
        if variable.x > 0.5:
            grid[task, bucket] = crew
    bound = model.objective_bound if chosen else model.objective_value
    return MilpSolution(grid, -np.inf if bound is None else min(bound, model.objective_value) * unit)


def _formulate(model: Any, network: Network, arcs: Arcs, unit: float) -> list[tuple[list[int], Any]]:
    """Returns each execution with its variable. Once these are whole so is the flow, which may stay continuous."""
    import mip

    leaving, arriving, doing, using = (defaultdict[tuple[int, int], list[Any]](list) for _ in range(4))
    for task, start, end in arcs.steps.tolist():
        if end > network.buckets:
            cost = network.last[task, start]
        else:
            cost = network.between[task, end - start] if start else network.first[task, end]
        flow = model.add_var(obj=float(cost / unit), ub=1.0)
        leaving[task, start].append(flow)
        if end <= network.buckets:
            arriving[task, end].append(flow)
    chosen = []
    for task, bucket, crew in arcs.executions.tolist():
        variable = model.add_var(obj=float(network.execution[task, bucket, crew] / unit), var_type=mip.BINARY)
        chosen.append(([task, bucket, crew], variable))
        doing[task, bucket].append(variable)
        using[bucket, crew].append(float(network.hours[task, crew]) * variable)
    for node in sorted({*leaving, *arriving, *doing}):
        if node[1] == 0:
            model.add_constr(mip.xsum(leaving[node]) == 1)
            continue
        for flows in (arriving[node], leaving[node]):
            if flows or doing[node]:
                model.add_constr(mip.xsum(flows) - mip.xsum(doing[node]) == 0)
    for slot, hours in using.items():
        if (load := mip.xsum(hours)).expr:
            model.add_constr(load <= float(network.capacity[slot]))
    return chosen
