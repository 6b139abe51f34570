"""The master problem: each task a flow through its arcs, and each stop one level. It does not time the jobs."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import mip
import numpy as np

from ramtool.scheduling.calendar.bounds.elimination import TERMINAL, Candidates
from ramtool.scheduling.calendar.bounds.levels import StopLevels
from ramtool.scheduling.calendar.network import ShiftNetwork
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.scheduling.mip_solver import new_model

_EMPTY = (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE)
_SOLVED = (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
_MIP_GAP = 1e-5
_LARGEST_COST = 1e4
# The share by which the solver's tolerances may put its bound too high.
_TOLERANCE = 1e-6


class TimetableCut(NamedTuple):
    """With all these tasks in one of these shifts, Σ weight × the length of each line's stop is at least `least`.

    If `least` is infinite, they do not fit.
    """

    shifts: tuple[int, ...]
    tasks: tuple[int, ...]
    weights: tuple[tuple[int, float], ...]
    least: float


class MasterSolution(NamedTuple):
    # By task and shift.
    jobs: np.ndarray
    # By shift and line.
    lengths: np.ndarray


class Master:
    def __init__(
        self, network: ShiftNetwork, levels: StopLevels, candidates: Candidates, cuts: Iterable[TimetableCut]
    ) -> None:
        self._network, self._levels = network, levels
        # CBC calls a model infeasible when its time runs out in the first LP, which would be a false proof.
        self._model = new_model("HiGHS")
        # The solver's tolerances are absolute, so costs are given to it in a unit that keeps them moderate.
        largest = (candidates.cost, network.job, levels.fixed_cost, levels.hourly_cost)
        self._unit = max(float(np.abs(costs).max(initial=0.0)) for costs in largest) / _LARGEST_COST or 1.0
        self._costs: list[Any] = []
        # By shift and task; by stop and level; by stop.
        self._jobs = defaultdict[int, dict[int, Any]](dict)
        self._at_level: dict[int, dict[int, Any]] = {}
        self._lengths: dict[int, Any] = {}
        self._hopeless = len(np.unique(candidates.task)) < len(network.job)
        self._add_flows(candidates)
        for stop, allowed in enumerate(candidates.levels):
            in_shift = self._jobs.get(int(levels.shift[stop]), {})
            if jobs := {task: job for task, job in in_shift.items() if network.line[task] == levels.line[stop]}:
                self._add_stop(stop, allowed, jobs)
        for shift, jobs in self._jobs.items():
            self._add_capacities(shift, jobs)
        for cut in cuts:
            for shift in cut.shifts:
                self._add_cut(cut, shift)
        self._model.objective = mip.minimize(mip.xsum(self._costs) / self._unit)

    def solve(self, cutoff: float, seconds: float) -> tuple[float, MasterSolution | None]:
        """A bound of at most `cutoff`, and the best solution found."""
        if self._hopeless:
            return cutoff, None
        model = self._model
        model.max_mip_gap = _MIP_GAP
        model.cutoff = cutoff / self._unit
        status = model.optimize(max_seconds=max(0.1, seconds))
        if status in _EMPTY:
            return cutoff, None
        if status not in (*_SOLVED, mip.OptimizationStatus.NO_SOLUTION_FOUND):
            return -math.inf, None
        bound = model.objective_bound
        bound = (
            min(bound * self._unit * (1 - _TOLERANCE), cutoff)
            if bound is not None and math.isfinite(bound)
            else -math.inf
        )
        if status not in _SOLVED or model.objective_value is None or model.objective_value * self._unit > cutoff:
            return bound, None
        solution = MasterSolution(np.zeros_like(self._network.allowed), np.zeros_like(self._network.stop_cost))
        for shift, jobs in self._jobs.items():
            solution.jobs[list(jobs), shift] = [job.x > 0.5 for job in jobs.values()]
        for stop, length in self._lengths.items():
            solution.lengths[self._levels.shift[stop], self._levels.line[stop]] = length.x
        return bound, solution

    def _add_flows(self, candidates: Candidates) -> None:
        model, network = self._model, self._network
        into, out_of = (defaultdict[tuple[int, int], list[Any]](list) for _ in range(2))
        for task, tail, head, cost in zip(*(column.tolist() for column in candidates[:4]), strict=True):
            # With whole jobs the flow is whole, since it must visit them in the order of time.
            flow = model.add_var(ub=1)
            self._costs.append((cost + (head != TERMINAL) * float(network.job[task])) * flow)
            out_of[task, tail].append(flow)
            into[task, head].append(flow)
        for task, shift in sorted({*into, *out_of}):
            job = model.add_var(var_type=mip.BINARY, lb=float(shift == TERMINAL))
            model.add_constr(mip.xsum(into[task, shift]) == job)
            model.add_constr(mip.xsum(out_of[task, shift]) == job)
            if shift != TERMINAL:
                self._jobs[shift][task] = job

    def _add_stop(self, stop: int, allowed: np.ndarray, jobs: dict[int, Any]) -> None:
        model, levels, network = self._model, self._levels, self._network
        steps = (np.flatnonzero(allowed[1:]) + 1).tolist()
        # "At this level or above" splits the lengths in two when the solver branches.
        above = [model.add_var(var_type=mip.BINARY) for _ in steps]
        for lower, higher in itertools.pairwise(above):
            model.add_constr(lower >= higher)
        self._at_level[stop] = dict(zip(steps, above, strict=True))
        length = self._lengths[stop] = model.add_var()
        model.add_constr(length >= self._by_level(stop, levels.shortest[stop]))
        model.add_constr(length <= self._by_level(stop, levels.longest[stop]))
        self._costs += [
            float(levels.hourly_cost[stop]) * length,
            *(float(levels.fixed_cost[stop]) * y for y in above[:1]),
        ]
        for crew in np.unique(network.crew[list(jobs)]).tolist():
            self._add_packing(stop, crew, {task: job for task, job in jobs.items() if network.crew[task] == crew})
        for task, job in jobs.items():
            model.add_constr(job <= self._by_level(stop, levels.holds[stop] >= levels.size[task]))
            if not np.isclose(levels.shortest[stop], network.duration[task]).any():
                model.add_constr(float(network.duration[task]) * job <= length)
            for rival in network.rivals[network.rivals_from[task] : network.rivals_from[task + 1]].tolist():
                if rival > task and rival in jobs:
                    hours = network.duration[[task, rival]].tolist()
                    model.add_constr(hours[0] * job + hours[1] * jobs[rival] <= length)

    def _by_level(self, stop: int, amounts: np.ndarray) -> Any:
        """The amount at the stop's level, and 0 if there is no stop."""
        above = self._at_level[stop]
        rises = np.diff(amounts[list(above)].astype(float), prepend=0.0).tolist()
        return mip.xsum(rise * y for rise, y in zip(rises, above.values(), strict=True) if abs(rise) > 1e-10)

    def _add_packing(self, stop: int, crew: int, jobs: dict[int, Any]) -> None:
        """Rules that any timetable of one crew's jobs in a stop obeys."""
        model, length, longest = self._model, self._lengths[stop], self._levels.longest[stop]
        hours, workers = self._network.duration[list(jobs)], self._network.workers[list(jobs)]
        heads = float(self._levels.heads[stop, crew])
        if workers.sum() <= heads:
            return

        def total(amounts: np.ndarray) -> Any:
            return mip.xsum(amount * job for amount, job in zip(amounts.tolist(), jobs.values(), strict=True) if amount)

        model.add_constr(total(hours * workers) <= heads * length)
        if (capacity := self._levels.capacity[stop, crew]) < heads * longest.max() - SLACK:
            model.add_constr(total(hours * workers) <= self._by_level(stop, np.minimum(heads * longest, capacity)))
        # A dual feasible function: one head can do no more whole pieces of a size than fit in the stop.
        for size in np.unique(hours).tolist():
            pieces, room = np.floor(hours / size + 1e-9) * workers, heads * np.floor((longest + SLACK) / size)
            if pieces.sum() > heads:
                model.add_constr(total(pieces) <= self._by_level(stop, room))
        # Jobs that need more than half the heads follow one another, and any one job that fits beside none of them.
        if (wide := 2 * workers > heads).any():
            for alone in np.eye(len(jobs), dtype=bool):
                if not wide[alone] and (blocked := wide & (workers + workers[alone] > heads)).any():
                    model.add_constr(total(hours * (blocked | alone)) <= length)
            model.add_constr(total(hours * wide) <= length)

    def _add_capacities(self, shift: int, jobs: dict[int, Any]) -> None:
        network = self._network
        for crew, capacity in enumerate(network.capacity[shift].tolist()):
            work = {
                task: float(network.duration[task] * network.workers[task])
                for task in jobs
                if network.crew[task] == crew
            }
            if sum(work.values()) > capacity + SLACK:
                self._model.add_constr(mip.xsum(hours * jobs[task] for task, hours in work.items()) <= capacity + SLACK)

    def _add_cut(self, cut: TimetableCut, shift: int) -> None:
        jobs = self._jobs.get(shift, {})
        if not all(task in jobs for task in cut.tasks):
            return
        present, others = mip.xsum(jobs[task] for task in cut.tasks), len(cut.tasks) - 1
        stops = {int(self._levels.number[shift, line]): weight for line, weight in cut.weights}
        if cut.least == math.inf:
            self._model.add_constr(present <= others)
            return
        hours = mip.xsum(weight * self._lengths[stop] for stop, weight in stops.items())
        self._model.add_constr(hours >= cut.least * (present - others))
        if len(stops) == 1:
            ((stop, weight),) = stops.items()
            enough = self._levels.longest[stop] >= cut.least / weight - SLACK
            own = int(np.sum(self._network.line[list(cut.tasks)] == self._levels.line[stop]))
            # All the jobs come only at a level that is long enough, and those of the line only with a stop.
            self._model.add_constr(present <= others + 1 - own + self._by_level(stop, own - 1 + enough))
