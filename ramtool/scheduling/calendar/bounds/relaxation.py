"""The Lagrangian relaxation of a network: each task takes its cheapest path, and each stop its cheapest level."""

import math

import numpy as np

from ramtool.scheduling.calendar.bounds import volume
from ramtool.scheduling.calendar.bounds.blocks import NO_TASK, build_blocks
from ramtool.scheduling.calendar.bounds.lanes import LANES
from ramtool.scheduling.calendar.bounds.levels import build_levels
from ramtool.scheduling.calendar.bounds.packing import build_packing
from ramtool.scheduling.calendar.bounds.paths import cheapest_paths
from ramtool.scheduling.calendar.bounds.volume import AscentState, LevelChoice
from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK

_FIRST_GAIN = 0.005
_FIRST_WEIGHT = 0.1
_BY_TASK = (
    *("line", "crew", "duration", "workers", "clock", "job", "idle"),
    *("ages", "intercepts", "slopes", "allowed", "first", "last", "earliest", "latest"),
)


class CalendarRelaxation:
    """`step` is the `time_step`. With `every_step`, for a small site, the lengths are finer and jobs are packed."""

    def __init__(self, network: ShiftNetwork, step: float, every_step: bool) -> None:
        self.network, self.levels = network, build_levels(network, step, every_step)
        self._step, self._every_step = step, every_step
        self.blocks, shape = build_blocks(network, self.levels), self.levels.shortest.shape
        packing = build_packing(network, self.levels, self.blocks, step if every_step else 0.0)
        self.choice = LevelChoice(np.zeros(shape), np.zeros(shape), np.zeros(shape[0], dtype=np.int64), packing)
        self.capacity = network.capacity.ravel() + SLACK
        # How far each multiplier moves for a unit of excess. Those of the rules that do not exist stay 0.
        linked = np.isfinite(self.blocks.job) & (self.blocks.stop != NO_STOP)[:, None]
        hours = np.concatenate([self.levels.capacity.ravel(), self.capacity]).clip(network.duration.min(initial=1.0))
        self.scale = np.concatenate([linked.ravel(), 4 / hours**2], dtype=np.float32)

    def split(self, rules: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Views of a vector of the rules: by row and lane, by stop and crew, and by shift and crew."""
        by_cell, by_stop, by_shift = np.split(rules, np.cumsum([self.blocks.job.size, self.levels.heads.size]))
        return (
            by_cell.reshape(-1, LANES),
            by_stop.reshape(self.levels.heads.shape),
            by_shift.reshape(self.network.heads.shape),
        )

    def start(self) -> AscentState:
        """At no prices, with every stop free."""
        multipliers, direction = np.zeros((2, len(self.scale)), dtype=np.float32)
        limits, shares = np.array([0 * self.levels.top, self.levels.top]), np.zeros(self.levels.shortest.shape)
        state = AscentState(multipliers, direction, shares, limits, np.array([-math.inf, 0.0, 1.0, 0.0]))
        self.ascend(state, 1)
        if (value := state.control[volume.VALUE]) > -math.inf:
            state.control[volume.GAIN], state.control[volume.WEIGHT] = _FIRST_GAIN * (abs(value) or 1.0), _FIRST_WEIGHT
        return state

    def of_line(self, line: int, state: AscentState) -> tuple["CalendarRelaxation", AscentState]:
        """One line's tasks, or those of NO_STOP, on their own. They pay a fixed price for the crews' hours."""
        network, tasks = self.network, np.flatnonzero(self.network.line == line)
        theirs = network._replace(**{name: getattr(network, name)[tasks] for name in _BY_TASK})
        own = CalendarRelaxation(theirs, self._step, self._every_step)
        own.capacity[:] = own.split(own.scale)[2][:] = 0
        rows = np.repeat(network.line[self.blocks.task[:, 0]] == line, np.diff(self.blocks.rows_from))
        stops = self.levels.line == line
        multipliers, direction = (
            np.concatenate([by_cell[rows], by_stop[stops], by_shift], axis=None)
            for by_cell, by_stop, by_shift in map(self.split, (state.multipliers, state.direction))
        )
        shares, limits = state.shares[stops, : own.levels.shortest.shape[1]].copy(), state.limits[:, stops].copy()
        return own, AscentState(multipliers, direction, shares, limits, state.control.copy())

    def ascend(self, state: AscentState, iterations: int) -> None:
        volume.ascend(self.blocks, self.levels, self.capacity, self.scale, self.choice, state, iterations)

    def bound(self, multipliers: np.ndarray, limits: np.ndarray) -> float:
        """No plan within the limits costs less. Leaves the stops' priced costs in `choice`."""
        no_jobs = np.zeros_like(multipliers)
        stops = volume.choose_levels(self.blocks, self.levels, multipliers, limits, no_jobs, self.choice)
        paths = cheapest_paths(self.network, self.prices(multipliers, limits)).sum()
        if math.inf in (stops, paths):
            return math.inf
        # Less what rounding could have added.
        return float(paths + stops - self.capacity_value(multipliers) - 1e-12 * abs(paths))

    def capacity_value(self, multipliers: np.ndarray) -> float:
        """All the crews' hours in all the shifts, at their prices."""
        return float(self.split(multipliers)[2].ravel() @ self.capacity)

    def prices(self, multipliers: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """By task and shift: the cost of a job with the multipliers' charges, or infinity where it may not be."""
        network, levels, blocks = self.network, self.levels, self.blocks
        by_cell, by_stop, by_shift = self.split(multipliers.astype(float))
        # A last stop, which NO_STOP picks, is free and holds the size 0.
        stops = levels.number.T[network.line]
        hourly = np.vstack([by_stop, 0 * by_shift[:1]])[stops, network.crew[:, None]] + by_shift.T[network.crew]
        prices = network.job[:, None] + (network.duration * network.workers)[:, None] * hourly
        for block, tasks in enumerate(blocks.task):
            rows, tasks = slice(*blocks.rows_from[block : block + 2]), tasks[tasks != NO_TASK]
            prices[tasks[:, None], blocks.shift[rows]] += by_cell[rows, : len(tasks)].T
        held = np.append(levels.holds[np.arange(len(levels.top)), limits[volume.HIGHEST]], 0)
        prices[~network.allowed | (levels.size[:, None] > held[stops])] = np.inf
        return prices
