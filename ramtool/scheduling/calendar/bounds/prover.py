"""The order of the work: paths alone, the ascent, then by turns branching and, if few arcs are left, the MILP."""

import contextlib
import math
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP, relative_gap
from ramtool.scheduling.calendar.bounds.blocks import count_cells
from ramtool.scheduling.calendar.bounds.branching import Forest
from ramtool.scheduling.calendar.bounds.elimination import Candidates, all_candidates, below, count_arcs
from ramtool.scheduling.calendar.bounds.levels import time_step
from ramtool.scheduling.calendar.bounds.paths import cheapest_paths
from ramtool.scheduling.calendar.bounds.patterns import plan_in_stops
from ramtool.scheduling.calendar.bounds.relaxation import CalendarRelaxation
from ramtool.scheduling.calendar.bounds.volume import GAIN, VALUE, AscentState
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.network import ShiftNetwork, build_network, interval_costs, jobs_of
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.time_budget import TimeBudget

if TYPE_CHECKING:
    from ramtool.scheduling.calendar.bounds.timetable_cuts import TimetableCuts

# At about 70 bytes each. Only a problem in which few tasks share a line and a clock has more.
_MOST_CELLS = 8_000_000
_MOST_ITERATIONS = 6000
# The ascent has ended when its steps aim at less than this share of the bound.
_LEAST_GAIN = 3e-8
# Arcs are listed one by one only if there are at most this many, and the MILP is given at most that many.
_MOST_LISTED_ARCS = 150_000
_MOST_MILP_ARCS = 16_000
# The splits before the first turn of the MILP, and the arcs that it may then have. Both double at each turn.
_FIRST_SPLITS = 25
_FIRST_MILP_ARCS = 1500
_HALVINGS = 2
# Plans are sought that are cheaper than the best by this share, well within the gap that counts as optimal.
_IMPROVEMENT = OPTIMALITY_GAP / 5
_SECONDS_BETWEEN_OFFERS = 0.2
# The search is first run in the tree's stops after so long, and only if they promise to save this share of the cost.
_FIRST_PATTERN_SECONDS = 20.0
_PROMISE = 1e-3


class Prover:
    def __init__(
        self,
        problem: CalendarProblem,
        budget: TimeBudget,
        incumbent: Path,
        offer: Callable[[float, np.ndarray | None], None],
    ) -> None:
        self._problem, self._budget, self._incumbent, self._offer = problem, budget, incumbent, offer
        self._network = build_network(problem)
        self._bound = self._offered = -math.inf
        self._cost, self._dearest, self._offered_at = math.inf, dearest_plan(self._network), 0.0
        self._cuts: TimetableCuts | None = None
        self._patterns: set[bytes] = set()
        self._pattern_due = min(_FIRST_PATTERN_SECONDS, 0.3 * budget.seconds)

    def run(self) -> None:
        network = self._network
        self._raise(float(cheapest_paths(network, np.where(network.allowed, network.job[:, None], np.inf)).sum()))
        if not self._finished() and network.allowed.any() and count_cells(network) <= _MOST_CELLS:
            small = count_arcs(network) <= _MOST_LISTED_ARCS
            root = CalendarRelaxation(network, time_step(network), every_step=small)
            state = self._ascend(root)
            if small and not self._finished():
                self._prove(Forest(root, state), all_candidates(root))
            elif not self._finished():
                self._branch(Forest(root, state))
        self._raise(self._bound, at_once=True)

    def _ascend(self, root: CalendarRelaxation) -> AscentState:
        state, due = root.start(), 20
        for done in range(20, _MOST_ITERATIONS + 1, 20):
            root.ascend(state, 20)
            ended = state.control[GAIN] <= _LEAST_GAIN * abs(state.control[VALUE]) or done == _MOST_ITERATIONS
            # The exact bound takes as long as some tens of iterations.
            if ended or done >= due or self._budget.expired():
                self._raise(root.bound(state.multipliers, state.limits))
                due = done + min(done, 200)
                if ended or self._finished():
                    break
        return state

    def _branch(self, forest: Forest) -> None:
        while not self._finished() and forest.split(self._cutoff(), every_leaf=False):
            self._raise(forest.bound)
            self._try_pattern(forest)
        self._try_pattern(forest, last=True)

    def _try_pattern(self, forest: Forest, last: bool = False) -> None:
        """Search in the stops of the cheapest whole leaves, if it is time, and they are new and promising."""
        budget = self._budget
        if (not last and budget.elapsed < self._pattern_due) or self._finished():
            return
        least, stops = forest.cheapest_stops()
        if stops.all() or least * (1 + _PROMISE) >= self._cost or (stops.tobytes() in self._patterns and not last):
            return
        self._raise(self._bound, at_once=True)
        self._patterns.add(stops.tobytes())
        span = budget.share(0.7, at_most=min(0.2 * budget.seconds, _FIRST_PATTERN_SECONDS) * (1 + last))
        if (starts := plan_in_stops(self._problem, stops, span, len(self._patterns))) is not None:
            self._take(starts)
        self._pattern_due = 1.4 * budget.elapsed

    def _prove(self, forest: Forest, candidates: Candidates) -> None:
        """Each turn splits more leaves, which leaves fewer arcs, and lets the MILP have more."""
        splits, arcs = (_FIRST_SPLITS if len(candidates.task) > _FIRST_MILP_ARCS / 4 else 0), _FIRST_MILP_ARCS
        while not self._finished():
            growing = True
            for _ in range(splits):
                growing = forest.split(self._cutoff(), every_leaf=True)
                self._raise(forest.bound)
                self._try_pattern(forest)
                if self._finished():
                    return
                if not growing:
                    break
            bound, cost, cutoff = self._bound, self._cost, self._cutoff()
            arcs = min(arcs, _MOST_MILP_ARCS) if growing else _MOST_MILP_ARCS
            left = candidates = below(candidates, forest, cutoff)
            # If the proof is out of reach, that of a lower cutoff still raises the bound, or finds a better plan.
            for _ in range(_HALVINGS if (forest.stalled or not growing) and cost < math.inf else 0):
                if len(left.task) > arcs:
                    cutoff = (bound + cutoff) / 2
                    left = below(left, forest, cutoff)
            if len(left.task) <= arcs:
                self._solve(forest, left, cutoff, self._budget.share(0.7 if growing else 1.0))
            advanced = self._cost < cost or relative_gap(self._bound, bound) > _IMPROVEMENT
            if not growing and not advanced and not self._wait_for_better_plan():
                return
            splits, arcs = max(_FIRST_SPLITS, 2 * splits), 2 * arcs

    def _solve(self, forest: Forest, candidates: Candidates, cutoff: float, budget: TimeBudget) -> None:
        """Solve the master problem and cut off what cannot be timetabled, until nothing is left to cut."""
        from ramtool.scheduling.calendar.bounds.master import Master
        from ramtool.scheduling.calendar.bounds.timetable_cuts import TimetableCuts

        self._raise(self._bound, at_once=True)
        self._cuts = cuts = self._cuts or TimetableCuts(self._problem, self._network, self._budget)
        while not budget.expired():
            known, master = len(cuts.cuts), Master(self._network, forest.root.levels, candidates, cuts.cuts)
            bound, solution = master.solve(cutoff, budget.left - 0.1 * min(budget.left, 10.0))
            self._raise(bound, at_once=True)
            if solution is not None and (starts := cuts.examine(solution)) is not None:
                self._take(starts)
            if self._finished() or len(cuts.cuts) == known:
                return
            if self._cutoff() < cutoff:
                cutoff = self._cutoff()
                candidates = below(candidates, forest, cutoff)

    def _wait_for_better_plan(self) -> bool:
        """A cheaper plan leaves fewer arcs, perhaps few enough for the MILP. False if the work ends first."""
        self._raise(self._bound, at_once=True)
        cost = self._cost
        while not self._finished() and self._cost == cost:
            time.sleep(_SECONDS_BETWEEN_OFFERS)
        return self._cost < cost

    def _take(self, starts: np.ndarray) -> None:
        checked = CalendarChecker(self._problem).check(jobs_of(self._problem, starts))
        if not checked.broken and checked.costs.total < self._cost:
            self._cost = checked.costs.total
            self._offer(min(self._bound, self._cost), starts)

    def _raise(self, bound: float, at_once: bool = False) -> None:
        self._bound = math.inf if bound > self._dearest else max(self._bound, bound)
        waited = self._budget.elapsed - self._offered_at >= _SECONDS_BETWEEN_OFFERS or self._offered == -math.inf
        if self._bound > self._offered and (at_once or waited):
            self._offered, self._offered_at = self._bound, self._budget.elapsed
            self._offer(self._bound, None)

    def _cutoff(self) -> float:
        """Only plans that cost at most this are of interest."""
        return self._cost - _IMPROVEMENT * abs(self._cost) if self._cost < math.inf else 2 * self._dearest

    def _finished(self) -> bool:
        with contextlib.suppress(OSError, zipfile.BadZipFile), np.load(self._incumbent) as plan:
            self._cost = min(self._cost, float(plan["cost"]))
        proven = self._cost < math.inf and relative_gap(self._cost, self._bound) <= 2.5 * _IMPROVEMENT
        return proven or self._bound == math.inf or self._budget.expired()


def dearest_plan(network: ShiftNetwork) -> float:
    """More than any valid plan costs, so that a higher bound proves that there is none."""
    total = 1.0 + (network.stop_cost + network.hourly_cost * (1 + network.window[..., 1])).sum()
    for task, allowed in enumerate(network.allowed):
        failures = max(0.0, interval_costs(network, task, network.readings[network.clock[task]]).max(initial=0.0))
        ends = np.concatenate([network.first[task], network.last[task], [network.idle[task]]])
        total += allowed.sum() * (network.job[task] + failures) + 2 * ends[np.isfinite(ends)].max(initial=0.0)
    return float(1.01 * total)
