"""What the compiled search works on: the routes, the load that they put on each shift, and the move being tried."""

from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.network import ShiftNetwork


class Routes(NamedTuple):
    # By task: its shifts in order, how many they are, and its cost without the stops.
    shifts: np.ndarray
    size: np.ndarray
    cost: np.ndarray
    # By shift: its tasks, and how many they are. `place` says where in that list a task is, or -1.
    members: np.ndarray
    booked: np.ndarray
    place: np.ndarray
    # By shift and line: the jobs, the longest of them, how many are as long, and the least length of the stop.
    jobs: np.ndarray
    longest: np.ndarray
    ties: np.ndarray
    length: np.ndarray
    # Person-hours by shift, line and crew, and by shift and crew.
    stop_load: np.ndarray
    load: np.ndarray
    # By shift and task, as last accepted; NaN where there is no job.
    starts: np.ndarray
    # By shift, as last accepted: the cost of its stops, and the hours that do not fit.
    stop_costs: np.ndarray
    excess: np.ndarray


class Move(NamedTuple):
    # By shift, for the line of the move: the length of stop that is free, and the longest that is allowed.
    granted: np.ndarray
    limit: np.ndarray
    # The tasks that have changed, and by task what it had before (a size of -1 if it has not changed).
    changed: np.ndarray
    old_shifts: np.ndarray
    old_size: np.ndarray
    old_cost: np.ndarray
    # The shifts that have changed, and by shift whether it is among them, and what it would now be.
    touched: np.ndarray
    is_touched: np.ndarray
    starts: np.ndarray
    stop_costs: np.ndarray
    excess: np.ndarray
    # How many tasks and how many shifts have changed.
    counts: np.ndarray
    # The tasks that are to be routed again.
    queue: np.ndarray
    # For one shortest path: its nodes, and for each the price, the least cost of reaching it and the node before.
    nodes: np.ndarray
    prices: np.ndarray
    values: np.ndarray
    previous: np.ndarray


def empty_routes(network: ShiftNetwork) -> Routes:
    (tasks, shifts), lines, crews = network.allowed.shape, network.stop_cost.shape[1], network.heads.shape[1]
    return Routes(
        shifts=np.zeros((tasks, shifts), dtype=np.int64),
        size=np.zeros(tasks, dtype=np.int64),
        cost=np.zeros(tasks),
        members=np.zeros((shifts, tasks), dtype=np.int64),
        booked=np.zeros(shifts, dtype=np.int64),
        place=np.full((tasks, shifts), -1, dtype=np.int64),
        jobs=np.zeros((shifts, lines), dtype=np.int64),
        longest=np.zeros((shifts, lines)),
        ties=np.zeros((shifts, lines), dtype=np.int64),
        length=np.zeros((shifts, lines)),
        stop_load=np.zeros((shifts, lines, crews)),
        load=np.zeros((shifts, crews)),
        starts=np.full((shifts, tasks), np.nan),
        stop_costs=np.zeros(shifts),
        excess=np.zeros(shifts),
    )


def empty_move(network: ShiftNetwork) -> Move:
    tasks, shifts = network.allowed.shape
    return Move(
        granted=np.zeros(shifts),
        limit=np.full(shifts, np.inf),
        changed=np.zeros(tasks, dtype=np.int64),
        old_shifts=np.zeros((tasks, shifts), dtype=np.int64),
        old_size=np.full(tasks, -1, dtype=np.int64),
        old_cost=np.zeros(tasks),
        touched=np.zeros(shifts, dtype=np.int64),
        is_touched=np.zeros(shifts, dtype=np.bool_),
        starts=np.zeros((shifts, tasks)),
        stop_costs=np.zeros(shifts),
        excess=np.zeros(shifts),
        counts=np.zeros(2, dtype=np.int64),
        queue=np.zeros(tasks, dtype=np.int64),
        nodes=np.zeros(shifts, dtype=np.int64),
        prices=np.zeros(shifts),
        values=np.zeros(shifts),
        previous=np.zeros(shifts, dtype=np.int64),
    )
