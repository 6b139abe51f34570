"""Branch and bound on the stops' levels, inside the relaxation.

Once the crews' hours have their prices the lines are independent. Each has a tree of its own, and their gains add up.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ramtool.scheduling.calendar.bounds.relaxation import CalendarRelaxation
from ramtool.scheduling.calendar.bounds.volume import HIGHEST, LOWEST, AscentState
from ramtool.scheduling.calendar.network import NO_STOP

_ITERATIONS = 150
_SETTLING_ITERATIONS = 400
# A child's first step aims at this share of the cost of the stop that was branched on.
_FIRST_GAIN = 0.012
_NOTABLE_GAIN = 1e-3
_WEIGHT = 0.03
# A share of a stop's choices below this is taken for noise.
_FRACTIONAL = 0.03
_DIVES_PER_SPLIT = 0.5
_MOST_BYTES = 60_000_000


@dataclass(order=True)
class _Leaf:
    bound: float
    limits: np.ndarray = field(compare=False)
    shares: np.ndarray = field(compare=False)
    # The rules that have a price or an excess, and those two.
    rules: np.ndarray = field(compare=False)
    multipliers: np.ndarray = field(compare=False)
    direction: np.ndarray = field(compare=False)

    @property
    def size(self) -> int:
        return sum(part.nbytes for part in (self.limits, self.shares, self.rules, self.multipliers, self.direction))


class Tree:
    """Splits the leaf with the lowest bound, on the stop whose earlier splits promise most (pseudo-costs).

    Now and then it dives instead: it follows the cheaper child until the stops are whole.
    """

    def __init__(self, relaxation: CalendarRelaxation, state: AscentState) -> None:
        self.relaxation, self.size, self._slack_direction = relaxation, 0, np.minimum(0, state.direction)
        self._open = [self._leaf(state, -math.inf)]
        # The leaves in which every stop has one level, or may as well.
        self._whole: list[_Leaf] = []
        self._diving: _Leaf | None = None
        # The splits that dives may still use.
        self._dive_credit = 0.0
        # By branch (down, up), kind (stop at all, length) and stop: the gains for each unit of share moved.
        self._gains, self._splits = np.zeros((2, 2, 2, len(state.shares)))

    @property
    def bound(self) -> float:
        return min((leaves[0].bound for leaves in (self._open, self._whole) if leaves), default=math.inf)

    @property
    def lowest_open(self) -> float:
        return self._open[0].bound if self._open else math.inf

    def leaves_below(self, ceiling: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The multipliers and limits of each."""
        for leaf in (*self._open, *self._whole):
            if leaf.bound <= ceiling:
                yield self._state(leaf, 0.0).multipliers, leaf.limits.astype(np.int64)

    def cheapest_stops(self) -> tuple[float, np.ndarray] | None:
        """The bound of the cheapest whole leaf, and whether it makes each stop."""
        return (self._whole[0].bound, self._whole[0].shares[:, 1:].sum(axis=1) > _FRACTIONAL) if self._whole else None

    def split(self, ceiling: float) -> None:
        """A dive is given up at the `ceiling`, or when it cannot beat the cheapest whole leaf."""
        if (leaf := self._diving) and leaf.bound < min(ceiling, self._whole[0].bound if self._whole else math.inf):
            self._open = [other for other in self._open if other is not leaf]
            heapq.heapify(self._open)
            self._dive_credit -= 1
            dives = True
        else:
            leaf = heapq.heappop(self._open)
            self._dive_credit += _DIVES_PER_SPLIT
            dives = self._dive_credit > 0
        self.size -= leaf.size
        choice = self._choose(leaf)
        children = self._settle(leaf) if choice is None else self._children(leaf, choice)
        for child in children:
            heapq.heappush(self._open, child)
        self._diving = min(children) if dives and children else None

    def _children(self, leaf: _Leaf, choice: tuple[int, int, int, np.ndarray]) -> list[_Leaf]:
        levels, children = self.relaxation.levels, []
        kind, stop, level, moved = choice
        cost = levels.fixed_cost[stop] + levels.hourly_cost[stop] * levels.longest[stop, level:].max()
        for branch, (row, limit) in enumerate(((HIGHEST, level - 1), (LOWEST, level))):
            state = self._state(leaf, _FIRST_GAIN * cost)
            state.limits[row, stop] = limit
            self.relaxation.ascend(state, _ITERATIONS)
            if (child := self._leaf(state, leaf.bound)).bound < math.inf:
                children.append(child)
                self._gains[branch, kind, stop] += max(child.bound - leaf.bound, _NOTABLE_GAIN * cost) / moved[branch]
                self._splits[branch, kind, stop] += 1
        return children

    def _settle(self, leaf: _Leaf) -> list[_Leaf]:
        """Stops often look whole only because the ascent was cut short. So it goes on until that gains nothing."""
        levels = self.relaxation.levels
        cost = (levels.fixed_cost + levels.hourly_cost * levels.longest.max(axis=1)).max(initial=0.0)
        state = self._state(leaf, _FIRST_GAIN * cost)
        self.relaxation.ascend(state, _SETTLING_ITERATIONS if cost else 1)
        later = self._leaf(state, leaf.bound)
        if later.bound < math.inf:
            moving = later.bound > leaf.bound + _NOTABLE_GAIN * cost + 1e-6 * abs(leaf.bound)
            if moving or self._choose(later):
                return [later]
            heapq.heappush(self._whole, later)
        return []

    def _choose(self, leaf: _Leaf) -> tuple[int, int, int, np.ndarray] | None:
        """The kind, the stop, the lowest level of the upper branch, and the share that each branch rules out."""
        levels, steps = self.relaxation.levels, np.arange(leaf.shares.shape[1])
        shares = leaf.shares * ((leaf.limits[LOWEST, :, None] <= steps) & (steps <= leaf.limits[HIGHEST, :, None]))
        made = shares[:, 1:].sum(axis=1, dtype=float)
        # Lengths are split at their mean, so that both branches lose some of the present mixture.
        mean = (shares * levels.shortest).sum(axis=1) / np.maximum(made, 1e-9)
        middle = ((levels.shortest <= mean[:, None]) & (steps <= levels.top[:, None])).sum(axis=1)
        longer = (shares * (steps >= middle[:, None])).sum(axis=1)
        moved = np.array([[made, longer], [shares[:, 0], made - longer]])
        spread = (shares * np.abs(levels.shortest - mean[:, None]))[:, 1:].sum(axis=1)
        stakes = np.array([levels.fixed_cost + levels.hourly_cost * mean, levels.hourly_cost * spread])
        usual = (self._gains.sum(axis=2) + stakes.max(axis=1, initial=0.0) / 10) / (self._splits.sum(axis=2) + 1)
        expected = moved * (self._gains + usual[..., None] / 2) / (self._splits + 0.5)
        scores = expected.prod(axis=0) * (moved.min(axis=0) > _FRACTIONAL) * (stakes > 0)
        if not scores.any():
            return None
        kind, stop = divmod(int(scores.argmax()), len(made))
        return kind, stop, int(middle[stop]) if kind else 1, moved[:, kind, stop]

    def _leaf(self, state: AscentState, at_least: float) -> _Leaf:
        rules = np.flatnonzero((state.multipliers > 0) | (state.direction > 0)).astype(np.int32)
        leaf = _Leaf(
            max(at_least, self.relaxation.bound(state.multipliers, state.limits)),
            state.limits.astype(np.int16),
            state.shares.astype(np.float32),
            rules,
            state.multipliers[rules],
            state.direction[rules],
        )
        self.size += leaf.size
        return leaf

    def _state(self, leaf: _Leaf, gain: float) -> AscentState:
        multipliers, direction = np.zeros_like(self._slack_direction), self._slack_direction.copy()
        multipliers[leaf.rules], direction[leaf.rules] = leaf.multipliers, leaf.direction
        control = np.array([-math.inf, gain, _WEIGHT, 0.0])
        return AscentState(multipliers, direction, leaf.shares.astype(float), leaf.limits.astype(np.int64), control)


class Forest:
    """A tree for each line, and one that is never split for the tasks that need no stop."""

    def __init__(self, root: CalendarRelaxation, state: AscentState) -> None:
        self.root, self.state, self._turn = root, state, 0
        self.trees = {line: Tree(*root.of_line(line, state)) for line in np.unique(root.network.line).tolist()}
        self._capacity_value = root.capacity_value(state.multipliers)

    @property
    def bound(self) -> float:
        return sum(tree.bound for tree in self.trees.values()) - self._capacity_value

    @property
    def stalled(self) -> bool:
        """Whether some line's bound has gone as far as branching can take it."""
        return any(tree.bound < tree.lowest_open for line, tree in self.trees.items() if line != NO_STOP)

    def cheapest_stops(self) -> tuple[float, np.ndarray]:
        """By shift and line, the stops of each line's cheapest whole leaf, and about what a plan in them could cost.

        Stops that cost nothing are kept, and all those of a line that has no whole leaf yet.
        """
        network, least = self.root.network, self.bound
        stops = np.ones(network.stop_cost.shape, dtype=bool)
        for line, tree in self.trees.items():
            if cheapest := tree.cheapest_stops():
                least += cheapest[0] - tree.bound
                stops[tree.relaxation.levels.shift, line] = cheapest[1]
        return least, stops | (network.stop_cost + network.hourly_cost == 0)

    def ceiling(self, tree: Tree, cutoff: float) -> float:
        """The most that this line can cost in a plan that costs at most `cutoff`."""
        return cutoff + self._capacity_value - sum(other.bound for other in self.trees.values() if other is not tree)

    def split(self, cutoff: float, every_leaf: bool) -> bool:
        """Split a leaf of the next tree; False if none is left. With `every_leaf`, even if the bound cannot rise."""
        trees = list(self.trees.values())
        if sum(tree.size for tree in trees) > _MOST_BYTES:
            return False
        for _ in trees:
            self._turn += 1
            tree = trees[self._turn % len(trees)]
            if tree.lowest_open < self.ceiling(tree, cutoff) and (every_leaf or tree.lowest_open == tree.bound):
                tree.split(self.ceiling(tree, cutoff))
                return True
        return False
