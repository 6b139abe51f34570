"""Schedule a bucket problem within a time limit.

This process only makes a first plan and judges what the others offer. The search and the solver each run in a
process that can be ended, so neither a first compilation nor a solver that overruns or dies can hold up the answer.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from ramtool.core.errors import WorkerError
from ramtool.core.formatting import money, percent
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.core.worker import Worker
from ramtool.scheduling.capacity import conflicts, stages
from ramtool.scheduling.capacity.arc_milp import useful_arcs
from ramtool.scheduling.capacity.check import Checker
from ramtool.scheduling.capacity.construction import first_grid
from ramtool.scheduling.capacity.incumbent import BucketIncumbent
from ramtool.scheduling.capacity.lagrangian_relaxation import cheapest_routes
from ramtool.scheduling.capacity.network import build_network, grid_of
from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit
from ramtool.scheduling.capacity.problem import BucketProblem, Execution
from ramtool.scheduling.capacity.stages import SolverUpdate
from ramtool.scheduling.mip_solver import OPTIMALITY_GAP

DEFAULT_TIME_LIMIT = 30.0
# The exact model is tried once a plan's cost rules out all but this many arcs.
_MOST_ARCS = 40_000
# The workers stop this many seconds early, so that their last word arrives, and is checked, in time.
_HANDOVER = 0.25
_CHECK_PER_TASK = 3e-4


def schedule_buckets(
    problem: BucketProblem,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    gap: float = OPTIMALITY_GAP,
    start: Iterable[Execution] = (),
    patience: float = math.inf,
    seed: int = 0,
    progress: Progress = SILENT,
) -> BucketPlan:
    """The best plan found in `time_limit` seconds, or the first that is proven within `gap` of the optimum.

    `start` is an earlier plan to improve on; it need not be valid. Raises `NoPlan` if there is no plan, or if none
    is found in the time limit or in `patience` seconds. When cancelled, returns the best plan so far.
    """
    began = time.monotonic()
    check_time_limit(time_limit)
    problem.validate()
    if not problem.tasks:
        return BucketPlan((), CostSplit(), 0.0)
    progress.report("Making a first plan", 0.0)
    checker = Checker(problem)
    conflicts.check_fixed(checker)
    network = build_network(checker)
    grid, costs = cheapest_routes(network, network.execution)
    if np.isinf(costs).any():
        raise conflicts.blocked_tasks(checker, network, np.flatnonzero(np.isinf(costs)))

    best = BucketIncumbent(checker, network, progress)
    best.offer(SolverUpdate(grid, float(costs.sum()), np.zeros_like(network.capacity)))
    if best.plan is None:
        with contextlib.ExitStack() as workers:
            SolverPortfolio(best, workers, began, time_limit, seed).run(_kept(problem, start), gap, began + patience)
    return best.result()


def _kept(problem: BucketProblem, start: Iterable[Execution]) -> np.ndarray | None:
    crews = {task.id: task.crews for task in problem.tasks}
    known = [run for run in start if run.crew in crews.get(run.task, ()) and 1 <= run.bucket <= problem.buckets]
    return grid_of(problem, known) if known else None


class _Inbox(Progress):
    """Passes on only a worker's latest plan: checking every one of a large problem would fall ever further behind."""

    def __init__(self, best: BucketIncumbent) -> None:
        self._best = best
        self._news: list[SolverUpdate] = []

    def report(self, text: str, fraction: float | None = None) -> None:
        self._best.activity = text

    def offer(self, best: object) -> None:
        assert isinstance(best, SolverUpdate)
        self._news.append(best)

    def deliver(self) -> None:
        if self._news:
            grid = next((news.grid for news in reversed(self._news) if news.grid is not None), None)
            priced = [news for news in self._news if news.prices is not None]
            if priced:
                self._best.offer(max(reversed(priced), key=lambda news: news.bound)._replace(grid=None))
            self._best.offer(SolverUpdate(grid, max(news.bound for news in self._news)))


class SolverPortfolio:
    """Starts the workers, and passes on their news until the plan is good enough or the time is up."""

    def __init__(
        self, best: BucketIncumbent, stack: contextlib.ExitStack, began: float, seconds: float, seed: int
    ) -> None:
        self._best, self._stack, self._seed = best, stack, seed
        self._began, self._seconds, self._deadline = began, seconds, began + seconds
        self._search_deadline = self._deadline - _HANDOVER - best.network.tasks * _CHECK_PER_TASK
        # A solver says nothing until it stops, and tends to stop late.
        self._solver_deadline = self._search_deadline - min(0.08 * seconds, 3.0)
        self._running: dict[str, Worker] = {}
        self._exact_tried = False
        self._next_try = 0.0

    def run(self, kept: np.ndarray | None, gap: float, give_up: float) -> None:
        best, network = self._best, self._best.network
        # A valid plan a moment late is better than none.
        first_by = time.monotonic() + float(np.clip(min(self._deadline, give_up) - time.monotonic(), 0.3, 0.6))
        best.offer(SolverUpdate(first_grid(network, best.prices, first_by, kept, best.progress)))
        if self._finished(gap, give_up):
            return
        self._start("solver", stages.bound, self._solver_deadline)
        # The exact model settles most small problems before the search could even load.
        small = network.first.size <= stages.FEW_ARCS and useful_arcs(network, best.prices, most=stages.FEW_ARCS)
        search_from = self._began + (min(1.5, self._seconds / 4) if small else 0.0)
        while not self._finished(gap, give_up):
            now = time.monotonic()
            if now >= search_from:
                self._start("search", stages.search, self._search_deadline, self._seed)
                search_from = math.inf
            self._try_exact(now)
            self._report(now)
            if not self._running and search_from == math.inf:
                return
            self._listen()

    def _finished(self, gap: float, give_up: float) -> bool:
        best, now = self._best, time.monotonic()
        if best.progress.cancelled or now >= self._deadline:
            return True
        return best.plan.gap <= gap if best.plan else best.bound == math.inf or now > give_up

    def _start(self, name: str, stage: Callable[..., object], *arguments: object) -> None:
        try:
            self._running[name] = self._stack.enter_context(Worker(stage, self._best.network, *arguments))
        except OSError as error:
            self._best.notices.append(f"The {name} could not be started ({error}), so this plan is a rough one.")

    def _listen(self) -> None:
        time.sleep(0.02)
        for name, worker in list(self._running.items()):
            inbox = _Inbox(self._best)
            finished = worker.poll(inbox)
            inbox.deliver()
            if finished:
                del self._running[name]
                try:
                    self._exact_tried |= bool(worker.result())
                except WorkerError as error:
                    self._exact_tried |= name == "solver"
                    self._best.notices.append(f"The {name} stopped early. {error} The plan and its bound still hold.")

    def _try_exact(self, now: float) -> None:
        best = self._best
        if self._exact_tried or "solver" in self._running or not self._next_try <= now < self._solver_deadline - 1:
            return
        self._next_try = now + max(1.0, self._seconds / 10)
        arcs = useful_arcs(best.network, best.prices, best.plan.cost if best.plan else math.inf, _MOST_ARCS)
        if arcs is not None:
            self._exact_tried = True
            self._start("solver", stages.prove, arcs, self._solver_deadline, best.grid if best.plan else None)

    def _report(self, now: float) -> None:
        plan = self._best.plan
        state = f"cost {money(plan.cost)}, within {percent(plan.gap, 2)} of the best" if plan else "no valid plan yet"
        self._best.progress.report(f"{self._best.activity}: {state}", (now - self._began) / self._seconds)
