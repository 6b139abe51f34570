"""Timetables for the master problem's shifts, and logic-based Benders cuts where a shift costs more than it assumed."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.bounds.levels import time_step
from ramtool.scheduling.calendar.bounds.master import MasterSolution, TimetableCut
from ramtool.scheduling.calendar.bounds.shift_milp import best_timetable
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.calendar.timetable import timetable
from ramtool.scheduling.time_budget import TimeBudget

_HOURS_TOLERANCE = 1e-5
_MOST_SECONDS = 2.0

_Weights = tuple[tuple[int, float], ...]


class _Timetable(NamedTuple):
    """The least weighted length of the stops lies from `least` to `found`, which `starts` has."""

    least: float
    found: float
    starts: np.ndarray | None


class TimetableCuts:
    def __init__(self, problem: CalendarProblem, network: ShiftNetwork, budget: TimeBudget) -> None:
        self.cuts: list[TimetableCut] = []
        self._problem, self._network, self._budget = problem, network, budget
        self._checker, self._shifts, self._step = (
            CalendarChecker(problem),
            problem.shifts_in_order(),
            time_step(network),
        )
        self._known: dict[tuple[int, tuple[int, ...], _Weights], _Timetable] = {}
        alike = defaultdict[bytes, list[int]](list)
        for shift in range(len(self._shifts)):
            resources = network.heads[shift], network.crew_span[shift], network.window[shift]
            alike[b"".join(part.tobytes() for part in resources)].append(shift)
        self._alike = {shift: tuple(shifts) for shifts in alike.values() for shift in shifts}

    def examine(self, solution: MasterSolution) -> np.ndarray | None:
        """Add the cuts that the solution breaks. Returns its starts by task and shift, if all its jobs fit."""
        starts, fits = np.full(solution.jobs.shape, np.nan), True
        for shift in np.flatnonzero(solution.jobs.any(axis=0)).tolist():
            tasks, lengths = tuple(np.flatnonzero(solution.jobs[:, shift]).tolist()), solution.lengths[shift]
            lines = sorted(set(self._network.line[list(tasks)].tolist()) - {NO_STOP})
            hourly = {line: float(self._network.hourly_cost[shift, line]) for line in lines}
            weights = tuple((line, cost / max(hourly.values())) for line, cost in hourly.items() if cost > 0)
            assumed = sum(weight * lengths[line] for line, weight in weights) + _HOURS_TOLERANCE
            best = self._timetable(shift, tasks, weights, assumed)
            if best.starts is None:
                fits = False
            else:
                starts[list(tasks), shift] = best.starts
            if best.found > assumed:
                # A cut on one line's stop is far stronger than one on their sum.
                cut = [self._cut(shift, self._of_line(tasks, line), ((line, 1.0),), lengths[line]) for line in lines]
                if not any(cut):
                    self._cut(shift, tasks, weights, assumed)
        return starts if fits else None

    def _of_line(self, tasks: tuple[int, ...], line: int) -> tuple[int, ...]:
        return tuple(task for task in tasks if self._network.line[task] == line)

    def _cut(self, shift: int, tasks: tuple[int, ...], weights: _Weights, assumed: float) -> bool:
        """If the tasks take more than was assumed, add a cut on as few of them as take the same."""
        least = self._timetable(shift, tasks, weights, assumed + _HOURS_TOLERANCE).least
        if least <= assumed + _HOURS_TOLERANCE:
            return False
        for task in sorted(tasks, key=lambda task: self._network.duration[task] * self._network.workers[task]):
            fewer = tuple(other for other in tasks if other != task)
            if fewer and not self._budget.expired():
                theirs = tuple((line, weight) for line, weight in weights if self._of_line(fewer, line))
                enough = min(least - _HOURS_TOLERANCE, 1e300)
                if (still := self._timetable(shift, fewer, theirs, enough).least) > enough:
                    tasks, weights, least = fewer, theirs, min(least, still)
        self.cuts.append(TimetableCut(self._alike[shift], tasks, weights, least))
        return True

    def _timetable(self, shift: int, tasks: tuple[int, ...], weights: _Weights, enough: float) -> _Timetable:
        """The heuristic's timetable if it takes no more than `enough`, and otherwise the best one."""
        if known := self._known.get(key := (self._alike[shift][0], tasks, weights)):
            return known
        names = [self._problem.tasks[task].id for task in tasks]
        jobs = timetable(self._problem, self._shifts[shift].id, names, attempts=12)
        best = _Timetable(0.0, math.inf, None)
        if not any(self._checker.shift_rules(self._shifts[shift], jobs)):
            by_name = {job.task: job.start for job in jobs}
            starts = np.array([by_name[name] for name in names])
            best = _Timetable(0.0, self._weighted(tasks, weights, starts), starts)
        if best.found <= enough or self._budget.expired():
            return best
        seconds = min(_MOST_SECONDS, self._budget.left)
        least, exact = best_timetable(self._network, shift, tasks, dict(weights), self._step, seconds)
        if exact is not None and (found := self._weighted(tasks, weights, exact)) < best.found - _HOURS_TOLERANCE:
            best = _Timetable(0.0, found, exact)
        self._known[key] = best._replace(least=min(least, best.found))
        return self._known[key]

    def _weighted(self, tasks: tuple[int, ...], weights: _Weights, starts: np.ndarray) -> float:
        lines, ends = self._network.line[list(tasks)], starts + self._network.duration[list(tasks)]
        return sum(weight * (ends[lines == line].max() - starts[lines == line].min()) for line, weight in weights)
