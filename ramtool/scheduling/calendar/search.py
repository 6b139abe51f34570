"""The search for a calendar plan: rounds of annealing, each from the best plan so far."""

import functools
import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar import annealing
from ramtool.scheduling.calendar.construction import first_grid
from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork, build_network, jobs_of, starts_of
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarCrew, CalendarProblem, CalendarTask, Shift
from ramtool.scheduling.calendar.search_state import empty_move, empty_routes
from ramtool.scheduling.calendar.sequencing import new_workspace
from ramtool.scheduling.compiling import reporting_compilation
from ramtool.scheduling.time_budget import TimeBudget

# Temperatures, the margin of `annealing.anneal` and the least penalty, as shares of what a usual stop costs.
_HOT, _WARM, _COLD, _MARGIN, _PENALTY = 0.5, 0.05, 0.004, 0.3, 0.03
# How often each kind of move is tried, in the order of the kinds.
_SHARES = np.array([2, 2, 4, 2, 2, 2, 2, 1]) / 17
# Stops are costed at their least lengths for this share of a round, and then by their timetables.
_ESTIMATED = 0.75
_ATTEMPTS, _LAST_ATTEMPTS = 3, 100
_BATCH_SECONDS = 0.02
# The rounds that heat every line grow to this share of the time, and the last, a warm one, takes as much.
_LONGEST_ROUND = 0.12


class CalendarSearch:
    """Keeps the plan with the fewest hours that do not fit, and of those the cheapest, as starts by task and shift."""

    def __init__(self, network: ShiftNetwork, start: np.ndarray | None = None, seed: int = 0) -> None:
        self._network, self._random = network, np.random.default_rng(abs(seed))
        self._routes, self._move, self._work = empty_routes(network), empty_move(network), new_workspace(network, seed)
        self.best = np.where(first_grid(network), 0.0, np.nan) if start is None else start
        self.excess = self.cost = math.inf
        self._restore(self.best, _ATTEMPTS)
        self._keep()
        # The moves tried so far, and how many to try between two looks at the clock.
        self.moves, self.batch = 0, 5

    def cool(self, used: Callable[[], float], heat: float, line: int | None = None) -> Iterator[bool]:
        """One round, until `used()` reaches 1, for one line or all. Yields after each batch whether `best` is new."""
        network, routes = self._network, self._routes
        self._restore(self.best, 0)
        stops = (routes.jobs[:, :NO_STOP] > 0).sum()
        scale = max(routes.stop_costs.sum() / max(1, stops), 0.1 * network.job.mean())
        scale = scale if scale > 1e-3 else 1.0
        heats = np.full(routes.jobs.shape[1], heat if line is None else _COLD)
        heats[slice(None) if line is None else line] = heat
        tasks = np.flatnonzero(network.allowed.any(axis=1) & (line is None or network.line == line))
        attempts, penalty = 0, _PENALTY
        while tasks.size and (share := used()) < 1:
            # Until a plan fits, only a timetable can show what is wrong with it.
            if not attempts and share >= (_ESTIMATED if self.excess == 0 else 0.3):
                attempts = _ATTEMPTS
                self._restore(routes.starts.T, 10 * attempts)
            kinds = self._random.choice(len(_SHARES), self.batch, p=_SHARES)
            trials = np.column_stack((kinds, self._random.choice(tasks, self.batch))).astype(np.int64)
            temperatures = scale * heats * (_COLD / heats) ** share
            state = network, routes, self._move, self._work
            annealing.anneal(*state, trials, temperatures, _MARGIN * scale, penalty * scale, attempts)
            self.moves += len(trials)
            # Overloading a shift for a while is the way from one full plan to another.
            factor = 0.9 if not routes.excess.any() else 1.2 if self.excess == 0 and not attempts else 1.6
            penalty = float(np.clip(penalty * factor, _PENALTY, 1e4))
            yield attempts > 0 and self._keep()
        better = False
        if not attempts:
            self._restore(routes.starts.T, _ATTEMPTS)
            better = self._keep()
        yield better

    def polish(self) -> bool:
        """Try harder at the best plan's timetables."""
        self._restore(self.best, _LAST_ATTEMPTS)
        return self._keep()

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
    search.batch = max(1, min(100, moves // 100))
    for _ in search.cool(lambda: 1.0 if progress.cancelled else search.moves / max(1, moves), _WARM if start else _HOT):
        progress.report("Searching", min(1.0, search.moves / max(1, moves)))
    search.polish()
    return tuple(jobs_of(problem, search.best))


def search_within(
    problem: CalendarProblem, start: np.ndarray | None, budget: TimeBudget, seed: int, *, progress: Progress = SILENT
) -> None:
    """Offer each better plan's starts until the budget expires."""
    with reporting_compilation(progress):
        compile_search()
    network = build_network(problem)
    search = CalendarSearch(network, start, seed)
    progress.offer(search.best)
    progress.report("Searching")
    polishing = 0.0
    for seconds, heat, line in _rounds(budget, network):
        span = TimeBudget(min(seconds, budget.left - 1.5 * polishing), progress)
        if span.seconds < 0.02 or progress.cancelled:
            return
        fresh, offered, began = False, 0.0, time.monotonic()
        for better in search.cool(functools.partial(_used, span), heat, line):
            pace = min(_BATCH_SECONDS, span.seconds / 100) / max(1e-6, time.monotonic() - began)
            search.batch, fresh = max(1, round(search.batch * np.clip(pace, 0.5, 2.0))), fresh or better
            if fresh and span.elapsed > offered + 0.5:
                progress.offer(search.best)
                offered = span.elapsed
            began = time.monotonic()
        if fresh:
            progress.offer(search.best)
            if search.polish():
                progress.offer(search.best)
            polishing = time.monotonic() - began


def _used(span: TimeBudget) -> float:
    return 1.0 if span.expired() else span.used


def _rounds(budget: TimeBudget, network: ShiftNetwork) -> Iterator[tuple[float, float, int | None]]:
    """Each round's seconds, heat and line. They grow, so that a good plan comes early.

    Then each line is heated alone, so that a gain on one is not lost in the bad luck of another.
    """
    longest, seconds = max(_LONGEST_ROUND * budget.left, min(2.0, budget.left / 2)), 0.2
    yield seconds, _WARM, None
    while seconds < longest:
        seconds = min(longest, 4 * seconds)
        yield seconds, _HOT, None
    sizes = np.bincount(network.line[network.line != NO_STOP])
    turns = (
        [(line, size / sizes.sum()) for line, size in enumerate(sizes.tolist())] if len(sizes) > 1 else [(None, 1.0)]
    )
    for heat, (line, share) in itertools.cycle(itertools.product((_HOT, _HOT / 2), turns)):
        if budget.left < (1 + share / 2) * longest:
            break
        yield max(0.05, share * longest), heat, line
    yield budget.left, _WARM, None


def compile_search() -> None:
    """Load the search from the compiler's cache, or fill that."""
    shift = Shift("s", 1.0, {CALENDAR: 0.0}, {"c": 1})
    task = CalendarTask("t", CALENDAR, "c", 1.0, 1.0, 1.0, needs_stop=False)
    improve(CalendarProblem({CALENDAR: 1.0}, (CalendarCrew("c", 1.0),), (shift,), (task,)), 1)
