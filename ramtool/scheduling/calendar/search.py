"""The search for a calendar plan: rounds of annealing, each from the best plan so far."""

import math
import time
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar import annealing
from ramtool.scheduling.calendar.construction import first_grid
from ramtool.scheduling.calendar.network import ShiftNetwork, build_network, jobs_of, starts_of
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarCrew, CalendarProblem, CalendarTask, Shift
from ramtool.scheduling.calendar.search_state import empty_move, empty_routes
from ramtool.scheduling.calendar.sequencing import new_workspace
from ramtool.scheduling.compiling import reporting_compilation
from ramtool.scheduling.time_budget import TimeBudget

P = dict(hot=0.15, cold=0.002, exact_from=0.6, attempts=3, margin=0.0, pen=1.0, w=[1, 1, 2, 1, 1, 1, 2, 1])
_BATCH_SECONDS = 0.02
_LAST_ATTEMPTS = 200


class CalendarSearch:
    """Keeps the plan with the fewest hours that do not fit, and of those the cheapest, as starts by task and shift."""

    def __init__(self, network: ShiftNetwork, start: np.ndarray | None = None, seed: int = 0) -> None:
        self._network, self._random = network, np.random.default_rng(abs(seed))
        self._routes, self._move, self._work = empty_routes(network), empty_move(network), new_workspace(network, seed)
        self.best = np.where(first_grid(network), 0.0, np.nan) if start is None else start
        self.excess = self.cost = math.inf
        self.stats = np.zeros((8, 4))
        self._restore(self.best, P["attempts"])
        self._keep()
        stops = (self._routes.jobs[:, :-1] > 0).sum()
        # The cost of a usual stop, which is what the moves are about.
        self._scale = max(self._routes.stop_costs.sum() / max(1, stops), 0.1 * network.job.mean())
        self._scale = self._scale if self._scale > 1e-3 else 1.0
        self._least_penalty = self._penalty = P["pen"] * max(network.hourly_cost.max(initial=0.0), 0.2 * self._scale)

    def cool(self, used: Callable[[], float], batch: Callable[[], int], heat: float = 1.0) -> Iterator[bool]:
        """One round, until `used()` reaches 1. After each batch of moves it yields whether the best plan is new."""
        hot, cold = heat * P["hot"] * self._scale, P["cold"] * self._scale
        attempts, shares = 0, np.array(P["w"]) / sum(P["w"])
        self._restore(self.best, 0)
        while (share := used()) < 1:
            if not attempts and share >= P["exact_from"]:
                attempts = P["attempts"]
                self._restore(self._routes.starts.T, 10 * attempts)
            temperature = hot * (cold / hot) ** share
            kinds = self._random.choice(len(shares), batch(), p=shares)
            state = self._network, self._routes, self._move, self._work
            annealing.anneal(*state, kinds, temperature, self._penalty, attempts, P["margin"] * self._scale, self.stats)
            overloaded = self._routes.excess.any()
            factor = 0.9 if not overloaded else 1.2 if self.excess == 0 else 1.6
            self._penalty = float(np.clip(self._penalty * factor, self._least_penalty, 1e5 * self._least_penalty))
            yield attempts > 0 and self._keep()
        if not attempts:
            self._restore(self._routes.starts.T, P["attempts"])
            self._keep()
        self._restore(self.best, _LAST_ATTEMPTS)
        yield self._keep()

    def _restore(self, starts: np.ndarray, attempts: int) -> None:
        annealing.restore(self._network, self._routes, self._move, self._work, starts.copy(order="C"), attempts)

    def _keep(self) -> bool:
        routes = self._routes
        excess, cost = round(routes.excess.sum(), 7), routes.cost.sum() + routes.stop_costs.sum()
        if better := (excess, cost + 1e-6) < (self.excess, self.cost):
            self.best, self.excess, self.cost = routes.starts.T.copy(), excess, cost
        return bool(better)


def improve(
    problem: CalendarProblem,
    moves: int,
    *,
    start: Iterable[CalendarJob] = (),
    seed: int = 0,
    progress: Progress = SILENT,
) -> tuple[CalendarJob, ...]:
    """The best plan after so many moves, the same for the same seed. Its jobs may overrun their shifts.

    A task that has no valid dates even on its own gets no jobs. When cancelled, the best plan so far.
    """
    network, start = build_network(problem), list(start)
    if not network.allowed.any():
        return ()
    network.idle[np.isinf(network.idle) & ~network.allowed.any(axis=1)] = 0.0
    search = CalendarSearch(network, starts_of(problem, start) if start else None, seed)
    size, done = max(1, min(200, moves // 50)), 0
    for _ in search.cool(
        lambda: 1.0 if progress.cancelled else done / max(1, moves), lambda: size, 0.2 if start else 1
    ):
        done += size
        progress.report("Searching", min(1.0, done / max(1, moves)))
    return tuple(jobs_of(problem, search.best))


def search_within(
    problem: CalendarProblem, start: np.ndarray | None, budget: TimeBudget, seed: int, *, progress: Progress = SILENT
) -> None:
    """Offer each better plan's starts until the budget expires. The rounds grow, so a good plan comes early."""
    with reporting_compilation(progress):
        compile_search()
    search = CalendarSearch(build_network(problem), start, seed)
    progress.offer(search.best)
    progress.report("Searching")
    size, seconds, offered, fresh = 5, 0.25, 0.0, False
    while budget.left > 0.05 and not progress.cancelled:
        span = budget.share(1.0, seconds if budget.left > 1.5 * seconds else math.inf)
        began = time.monotonic()
        for better in search.cool(lambda: 1.0 if progress.cancelled else span.used, lambda: size):  # noqa: B023
            size = max(1, round(size * min(2.0, _BATCH_SECONDS / max(1e-6, time.monotonic() - began))))
            fresh |= better
            if fresh and budget.elapsed > offered + 0.25:
                progress.offer(search.best)
                offered, fresh = budget.elapsed, False
            began = time.monotonic()
        progress.offer(search.best)
        seconds *= 4


def compile_search() -> None:
    """Load the search from the compiler's cache, or fill that."""
    shift, task = (
        Shift("s", 1.0, {CALENDAR: 0.0}, {"c": 1}),
        CalendarTask("t", CALENDAR, "c", 1, 1, 1, needs_stop=False),
    )
    improve(CalendarProblem({CALENDAR: 1.0}, (CalendarCrew("c", 1.0),), (shift,), (task,)), 1)
