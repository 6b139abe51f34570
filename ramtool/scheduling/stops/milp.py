"""The whole problem as a mixed-integer programme, with limits on workers and incompatible pairs.

Each execution either leads a stop or joins the stop of a longer task's execution. Only leaders are charged, so the
linear relaxation is already as strong as the level bound.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import mip

from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP
from ramtool.scheduling.mip_solver import new_model
from ramtool.scheduling.stops.bounds import start_windows
from ramtool.scheduling.stops.plan import Stop, StopExecution, Stops, in_order
from ramtool.scheduling.stops.workload import TaskRequirement, Workload

_SOLVED = (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
_EMPTY = (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE)


@dataclass(frozen=True)
class MilpResult:
    stops: Stops | None
    # No plan has less downtime. It equals the ceiling when there is no plan below that.
    bound: float


@dataclass(frozen=True)
class _Time:
    """A linear expression with its range, from which each big-M is taken."""

    value: Any
    low: float
    high: float

    def later_by(self, delay: float) -> "_Time":
        return _Time(self.value + delay, self.low + delay, self.high + delay)


@dataclass(eq=False)
class _Run:
    place: int
    task: TaskRequirement
    start: _Time
    stop_start: _Time
    stop_end: _Time
    previous: "_Run | None"
    leads: Any
    joins: "dict[_Run, Any]" = field(default_factory=dict)
    followers: list[Any] = field(default_factory=list)


def solve_milp(work: Workload, ceiling: float, seconds: float) -> MilpResult:
    """The plan with the least downtime, among those with at most `ceiling`. The solver may overrun `seconds`."""
    return _Formulation(work, ceiling).solve(seconds)


class _Formulation:
    def __init__(self, work: Workload, ceiling: float) -> None:
        self._work, self._ceiling = work, ceiling
        self._model = new_model("HiGHS")
        self._switches: list[Any] = []
        self._runs = [run for place in range(len(work.tasks)) for run in self._runs_of(place)]
        pairs = [(one, other) for one, other in itertools.combinations(self._runs, 2) if one.place != other.place]
        near = [
            (one, other)
            for one, other in pairs
            if one.stop_start.low <= other.stop_end.high and other.stop_start.low <= one.stop_end.high
        ]
        self._group(near)
        for run in self._runs:
            self._keep_window(run)
        if not work.problem.together:
            self._keep_stops_apart(near)
        if work.problem.has_concurrency_limits:
            self._share_workers()
        self._charge()

    def solve(self, seconds: float) -> MilpResult:
        model = self._model
        model.max_mip_gap = OPTIMALITY_GAP / 10
        status = model.optimize(max_seconds=max(0.1, seconds))
        if status in _EMPTY:
            return MilpResult(None, self._ceiling)
        searched = status in (*_SOLVED, mip.OptimizationStatus.NO_SOLUTION_FOUND)
        bound = model.objective_bound if searched else None
        bound = min(bound, self._ceiling) if bound and math.isfinite(bound) else 0.0
        if status not in _SOLVED:
            return MilpResult(None, bound)
        # A switch that is nearly whole lets a big-M leak, so the times are found again with every switch fixed.
        for switch, value in [(switch, round(switch.x)) for switch in self._switches]:
            switch.lb = switch.ub = value
        return MilpResult(self._stops() if model.optimize(max_seconds=seconds + 1) in _SOLVED else None, bound)

    def _time(self, low: float, high: float) -> _Time:
        # An empty range must make the model infeasible, not ill-formed.
        time = _Time(self._model.add_var(lb=low, ub=max(low, high)), low, max(low, high))
        if high < low:
            self._model.add_constr(time.value <= high)
        return time

    def _switch(self) -> Any:
        self._switches.append(self._model.add_var(var_type=mip.BINARY))
        return self._switches[-1]

    def _order(self, first: _Time, second: _Time, unless: Any) -> None:
        """first ≤ second, whenever `unless` is 0."""
        if first.high > second.low:
            self._model.add_constr(first.value - second.value <= (first.high - second.low) * unless)

    def _runs_of(self, place: int) -> list[_Run]:
        task, together = self._work.tasks[place], self._work.problem.together
        stretch = max(0.0, self._ceiling - task.count * task.duration)
        runs: list[_Run] = []
        for earliest, latest in start_windows(task, stretch):
            # An overdue task needs its stop to start at time 0, and may wait its turn inside it.
            waits = not runs and task.overdue and not together
            start = self._time(earliest, min(stretch, task.horizon) if waits else latest)
            stop_start = start if together else self._time(max(0.0, earliest - stretch), latest)
            soonest = max(earliest + task.duration, task.last_end if len(runs) == task.count - 1 else 0.0)
            stop_end = self._time(soonest, latest + task.duration + stretch)
            if not together:
                self._model.add_constr(stop_start.value <= start.value)
            self._model.add_constr(start.value + task.duration <= stop_end.value)
            runs.append(_Run(place, task, start, stop_start, stop_end, runs[-1] if runs else None, self._switch()))
        return runs

    def _group(self, near: list[tuple[_Run, _Run]]) -> None:
        by_task = defaultdict(list)
        for leader, follower in near:
            joins = follower.joins[leader] = self._switch()
            leader.followers.append(joins)
            by_task[leader, follower.place].append(joins)
            for one, other in ((leader, follower), (follower, leader)):
                self._order(one.stop_start, other.stop_start, 1 - joins)
                self._order(one.stop_end, other.stop_end, 1 - joins)
        for (leader, _), switches in by_task.items():
            self._model.add_constr(mip.xsum(switches) <= leader.leads)
        for run in self._runs:
            self._model.add_constr(run.leads + mip.xsum(run.joins.values()) == 1)

    def _keep_window(self, run: _Run) -> None:
        task, add = run.task, self._model.add_constr
        reaches = [task.reach]
        if self._work.problem.lone_task_keeps_date:
            reaches.append(task.reach * (1 - run.leads + mip.xsum(run.followers)))
        for reach in reaches:
            if run.previous or task.first_due > 0:
                due = run.previous.stop_end.value + task.period if run.previous else task.first_due
                add(run.start.value - due - reach <= 0)
                add(run.start.value - due + reach >= 0)
            else:
                add(run.stop_start.value - reach <= 0)

    def _keep_stops_apart(self, near: list[tuple[_Run, _Run]]) -> None:
        for one, other in near:
            first, either_joins = self._switch(), 2 - one.leads - other.leads
            self._order(one.stop_end, other.stop_start, 1 - first + either_joins)
            self._order(other.stop_end, one.stop_start, first + either_joins)

    def _share_workers(self) -> None:
        """Workers pass from an execution to one that starts after it has ended, or come fresh from the pool."""
        model, workers, clashes = self._model, self._work.problem.workers, self._work.clashes
        runs = [run for run in self._runs if run.task.duration > 0]
        precedes: dict[tuple[_Run, _Run], Any] = {}
        for one, other in itertools.permutations(runs, 2):
            end = one.start.later_by(one.task.duration)
            if end.high <= other.start.low:
                precedes[one, other] = 1
            elif end.low <= other.start.high + 1e-9 and (workers or (one.place, other.place) in clashes):
                precedes[one, other] = self._switch()
                self._order(end, other.start, 1 - precedes[one, other])
        for one, other in itertools.combinations(runs, 2):
            too_many = workers and one.task.workers + other.task.workers > workers
            if too_many or (one.place, other.place) in clashes:
                either = precedes.get((one, other), 0) + precedes.get((other, one), 0)
                model.add_constr(model.add_var(lb=1, ub=1) <= either)
        if not workers:
            return
        fresh = {run: model.add_var() for run in runs}
        arriving, leaving = {run: [fresh[run]] for run in runs}, defaultdict(list)
        for (one, other), ordered in precedes.items():
            passed = model.add_var()
            model.add_constr(passed <= min(one.task.workers, other.task.workers) * ordered)
            leaving[one].append(passed)
            arriving[other].append(passed)
        model.add_constr(mip.xsum(fresh.values()) <= workers)
        for run in runs:
            model.add_constr(mip.xsum(arriving[run]) == run.task.workers)
            if leaving[run]:
                model.add_constr(mip.xsum(leaving[run]) <= run.task.workers)

    def _charge(self) -> None:
        model, lengths = self._model, []
        for run in self._runs:
            lengths.append(model.add_var())
            longest = run.stop_end.high - run.stop_start.low
            model.add_constr(lengths[-1] >= run.task.duration * run.leads)
            unless = min(longest, self._ceiling) * (1 - run.leads)
            model.add_constr(lengths[-1] >= run.stop_end.value - run.stop_start.value - unless)
        model.add_constr(mip.xsum(lengths) <= self._ceiling)
        model.objective = mip.xsum(lengths)

    def _stops(self) -> Stops:
        def read(time: _Time) -> float:
            return max(0.0, round(time.value.x, 9))

        members = defaultdict(list)
        for run in self._runs:
            leader = next((leader for leader, joins in run.joins.items() if joins.x > 0.5), run)
            members[leader].append(StopExecution(run.task.id, read(run.start)))
        return in_order(Stop(read(run.stop_start), read(run.stop_end), tuple(own)) for run, own in members.items())
