"""A search over sequences of stops that keeps all their possible times and lengths, for up to about 15 tasks.

States are taken in layers, by the number of executions done. With a beam only the most promising of a layer go on,
and the best estimate among the rest is a lower bound. A pass that has to drop nothing is a proof.
"""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.scheduling.stops import zone_steps as steps
from ramtool.scheduling.stops.bounds import level_bound
from ramtool.scheduling.stops.dominance import undominated
from ramtool.scheduling.stops.workload import Workload
from ramtool.scheduling.stops.zones import Floats
from ramtool.scheduling.time_budget import TimeBudget

_SPAN = 1e4
_MEMORY = 600e6
_NARROWEST = 20

# For each stop, its members as places in `Workload.tasks`.
Sequence = list[list[int]]


@dataclass(frozen=True)
class BeamResult:
    # The best sequence below the ceiling, if one was found.
    sequence: Sequence | None
    downtime: float
    # No plan has less downtime, limits on workers and incompatible pairs aside.
    bound: float


class ZoneSearch:
    def __init__(self, work: Workload) -> None:
        self._work = work
        self._scale = scale = _SPAN / work.span
        keys = np.random.default_rng(0).integers(1, 2**20, len(work.tasks))
        self._tasks = np.array(
            [
                (
                    *(scale * time for time in (task.period, task.duration, task.age, task.reach)),
                    *(task.count, scale * task.horizon, scale * task.last_end, key),
                )
                for task, key in zip(work.tasks, keys, strict=True)
            ],
            steps.TASK,
        )
        self._root = self._first_state()
        self._out = np.empty((max(4096, int(1e7 / self._root.nbytes)), self._root.shape[1]))

    @property
    def widest(self) -> int:
        """The widest beam that fits in memory."""
        return int(_MEMORY / (3 * (len(self._tasks) + 1) * self._root.nbytes))

    def run(self, width: int, ceiling: float, budget: TimeBudget, *, shortest: bool = False) -> BeamResult:
        """Look for a plan with less downtime than `ceiling`. The beam narrows if it would not finish in time.

        With `shortest` each stop gets only the least length that its members allow. That is far quicker, and it
        proves nothing.
        """
        problem, last = self._work.problem, self._work.executions
        padding = self._tasks["duration"].max() if shortest else math.inf
        limits = (self._scale * ceiling, padding, math.inf, 0)
        self._rules = np.array([(problem.together, problem.lone_task_keeps_date, shortest, *limits)], steps.RULES)
        self._width = width = min(width, self.widest)
        self._cutoffs = np.full(last + 1, math.inf)
        self._layers: list[list[Floats]] = [[self._root.copy()], *([] for _ in range(last))]
        trail = [np.empty((0, 2), np.int64)]
        for layer in range(last):
            if not self._layers[layer]:
                continue
            began = budget.elapsed
            states = self._thin(layer)
            self._layers[layer] = []
            first = sum(map(len, trail))
            trail.append(states[:, [steps.PARENT, steps.MEMBERS]].astype(np.int64))
            states[:, steps.PARENT] = first + np.arange(len(states))
            if not self._expand(states, budget):
                waiting = [states, *(batch for batches in self._layers for batch in batches)]
                self._drop(min(batch[:, steps.ESTIMATE].min() for batch in waiting))
                return self._outcome(None)
            if len(states) >= _NARROWEST:
                # The last layers are small, so a layer may take more than an even share of the time that is left.
                affordable = budget.left * min(0.4, 4 / (last - layer)) / max(1e-6, budget.elapsed - began)
                self._width = int(min(width, max(_NARROWEST, len(states) * affordable)))
        if not self._layers[last]:
            return self._outcome(None)
        best = self._thin(last)[0]
        self._drop(best[steps.FLOOR])
        return self._outcome(self._sequence(best, np.concatenate(trail)), float(best[steps.FLOOR]) / self._scale)

    def _first_state(self) -> Floats:
        count = len(self._tasks)
        times = np.array([0.0, *-self._tasks["age"], 0.0])
        zone = times[:, None] - times[None, :]
        zone[-1, :-1] = math.inf
        if self._work.problem.together:
            zone[:-1, -1] = math.inf
        if np.isinf(self._tasks["horizon"]).all():
            # Without a horizon only differences matter, and states that differ by a shift in time are the same.
            zone[0, 1:] = zone[1:, 0] = math.inf
        fields = np.zeros(steps.FIELDS)
        fields[steps.PARENT], fields[steps.ESTIMATE] = -1, self._scale * level_bound(self._work.tasks)
        return np.concatenate([fields, self._tasks["count"], np.zeros(count + 2), zone.ravel()])[None, :]

    def _expand(self, states: Floats, budget: TimeBudget) -> bool:
        done = 0
        while done < len(states):
            if budget.expired():
                return False
            reached, written = steps.expand(states, done, self._tasks, self._rules, self._cutoffs, self._out)
            if reached == done:
                # One state with more successors than there is room for.
                self._drop(states[done, steps.ESTIMATE])
                reached, written = done + 1, len(self._out)
            done = reached
            targets = self._out[:written, steps.LAYER].astype(int)
            for layer in np.unique(targets):
                self._layers[layer].append(self._out[:written][targets == layer])
                if sum(map(len, self._layers[layer])) > 3 * self._width:
                    self._thin(layer)
        return True

    def _thin(self, layer: int) -> Floats:
        """Leave in a layer only its best states that no other dominates."""
        states = np.concatenate(self._layers[layer])
        estimates = states[:, steps.ESTIMATE].round(5)
        order = np.lexsort((-states[:, steps.SPREAD], states[:, steps.SLOPED] > 0, estimates))
        by_counts = order[np.argsort(states[order, steps.KEY], kind="stable")]
        kept = order[undominated(states, by_counts, len(self._tasks), len(self._layers))[order]]
        if len(kept) > self._width:
            self._drop(states[kept[self._width], steps.ESTIMATE])
            self._cutoffs[layer] = estimates[kept[self._width]] + 1e-5
        states = states[kept[: self._width]]
        states[:, steps.COMPARED] = 1
        self._layers[layer] = [states]
        return states

    def _drop(self, estimate: float) -> None:
        self._rules["dropped"] = min(self._rules["dropped"][0], estimate)

    def _outcome(self, sequence: Sequence | None, downtime: float = math.inf) -> BeamResult:
        rules = self._rules[0]
        bound = 0.0 if rules["shortest"] else float(min(rules["dropped"], rules["ceiling"])) / self._scale
        return BeamResult(sequence, downtime, bound)

    def _sequence(self, state: Floats, trail: np.ndarray) -> Sequence:
        sequence = []
        parent, members = int(state[steps.PARENT]), int(state[steps.MEMBERS])
        while parent >= 0:
            sequence.append([task for task in range(len(self._tasks)) if members >> task & 1])
            parent, members = trail[parent]
        return sequence[::-1]
