"""The volume algorithm of Barahona and Anbil: a subgradient ascent along a running average of the broken rules."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.scheduling.calendar.bounds.levels import build_levels
from ramtool.scheduling.calendar.bounds.nodes import build_nodes
from ramtool.scheduling.calendar.bounds.relaxation import choose_levels, route_tasks
from ramtool.scheduling.calendar.network import ShiftNetwork


@dataclass
class Ascent:
    limits: np.ndarray
    multipliers: np.ndarray
    bound: float
    direction: np.ndarray
    shares: np.ndarray
    step: float = 0.1
    weight: float = 0.1
    failures: int = 0


class Relaxation:
    def __init__(self, network: ShiftNetwork) -> None:
        self.network, self.levels = network, build_levels(network)
        self.nodes = build_nodes(network, self.levels)
        self.values, self.chosen = np.zeros(self.levels.shortest.shape), np.zeros(len(self.levels.top), dtype=np.int64)
        capacity = np.concatenate([self.levels.capacity.ravel(), network.capacity.ravel()])
        self.scale = np.concatenate([np.ones(len(self.nodes.shift)), 4 / np.maximum(capacity, 1.0) ** 2])

    def evaluate(self, multipliers: np.ndarray, limits: np.ndarray) -> tuple[float, np.ndarray]:
        nodes, capacity, excess = self.nodes, self.network.capacity, np.zeros(len(multipliers))
        value = route_tasks(nodes, capacity.shape[1], len(self.chosen), multipliers, limits[1], excess)
        value += choose_levels(
            self.levels, nodes.stop, nodes.level, multipliers, limits, excess, self.values, self.chosen
        )
        shared = slice(len(excess) - capacity.size, None)
        excess[shared] -= capacity.ravel()
        return value - multipliers[shared] @ capacity.ravel(), excess

    def start(self) -> Ascent:
        limits, multipliers = np.array([0 * self.levels.top, self.levels.top]), np.zeros(len(self.scale))
        return Ascent(limits, multipliers, *self.evaluate(multipliers, limits), np.zeros(self.values.shape))

    def ascend(self, ascent: Ascent, iterations: int) -> None:
        for _ in range(iterations):
            direction = np.where((ascent.multipliers > 0) | (ascent.direction > 0), ascent.direction, 0.0)
            move = direction * self.scale
            if (norm := move @ direction) < 1e-12 or ascent.bound == math.inf:
                return
            trial = np.maximum(0.0, ascent.multipliers + ascent.step * (0.05 * abs(ascent.bound) + 1) / norm * move)
            value, excess = self.evaluate(trial, ascent.limits)
            ascent.direction += ascent.weight * (excess - ascent.direction)
            ascent.shares *= 1 - ascent.weight
            ascent.shares[np.arange(len(self.chosen)), self.chosen] += ascent.weight
            if value > ascent.bound:
                ascent.bound, ascent.multipliers, ascent.failures = value, trial, 0
                if excess @ move >= 0:
                    ascent.step = min(2.0, 1.1 * ascent.step)
            else:
                ascent.failures += 1
                if ascent.failures % 20 == 0:
                    ascent.step *= 0.66
                    ascent.weight = max(0.01, 0.8 * ascent.weight)
