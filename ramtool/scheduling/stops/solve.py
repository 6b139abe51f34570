"""Solve a stop problem within a time limit, whatever the searches or the compiler do meanwhile."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ramtool.core.errors import WorkerError
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.core.worker import Worker
from ramtool.scheduling.stops.conflicts import no_plan, refuse_plain_conflicts
from ramtool.scheduling.stops.incumbent import StopIncumbent
from ramtool.scheduling.stops.plan import StopPlan, Stops
from ramtool.scheduling.stops.problem import StopProblem, StopTask
from ramtool.scheduling.stops.workload import Workload
from ramtool.scheduling.time_budget import TimeBudget

COMPILING = "Compiling the search, which is needed only once"
_GRACE = 0.5
# Seconds for each execution of a plan, kept back for working out its indicators.
_FIGURES = 1.5e-5


def plan_stops(
    problem: StopProblem, time_limit: float = 30.0, *, known: Iterable[Stops] = (), progress: Progress = SILENT
) -> StopPlan:
    """The best plan found within `time_limit` seconds. It is no worse than any of the `known` plans that is valid."""
    return plan_tolerances([problem], time_limit, known=known, progress=progress)[0]


def plan_tolerances(
    problems: Sequence[StopProblem], time_limit: float, *, known: Iterable[Stops] = (), progress: Progress = SILENT
) -> dict[int, StopPlan]:
    """Plans for one problem at rising tolerances, by their places, within one time limit. Some may be missing."""
    check_time_limit(time_limit)
    clock = TimeBudget(time_limit, progress)
    for problem in problems:
        problem.validate()
    widest = Workload.of(problems[-1])
    if widest.problem.crowded:
        refuse_plain_conflicts(widest)
    relay = _Relay(progress, clock, single=len(problems) == 1)
    _make_first_plans(problems, widest.as_is, tuple(known), relay, clock)
    plans, impossible = relay.plans, set()
    if len(plans) < len(problems) or any(plan.status != "optimal" for plan in plans.values()):
        kept_back = _FIGURES * widest.executions * (len(problems) + 1)
        impossible = _supervise(problems, relay, TimeBudget(clock.left - kept_back, progress))
    if not plans:
        progress.check()
        raise no_plan(widest, proven=len(problems) - 1 in impossible)
    return {0: replace(plans[0], seconds=clock.elapsed)} if relay.single else plans


def compile_searches(progress: Progress = SILENT) -> None:
    """Fill the compiler's cache, so that the first real solve has all its time for the search."""
    from ramtool.scheduling.stops.insertion_search import InsertionSearch
    from ramtool.scheduling.stops.zone_search import ZoneSearch

    work = Workload.of(StopProblem(10, (StopTask("A", 3, 0.2), StopTask("B", 4, 0.1)), 0.2))
    with _reporting_compilation(progress):
        board = InsertionSearch(work)
        board.build(work.as_is, lambda: False)
        board.improve(1, 1.0)
        ZoneSearch(work).run(10, work.span, TimeBudget(3600))


def _make_first_plans(
    problems: Sequence[StopProblem], as_is: Stops, known: Sequence[Stops], relay: "_Relay", clock: TimeBudget
) -> None:
    """In this process, so that there is an answer whatever becomes of the searches."""
    relay.report("Making a first plan")
    quick = clock.share(0.25, at_most=2.0 * len(problems))
    narrower: list[Stops] = []
    for place, problem in enumerate(problems):
        best = StopIncumbent(Workload.of(problem, as_is), clock)
        best.start_from([*known, *narrower], quick.share(1 / (len(problems) - place)))
        if plan := best.plan:
            relay.offer((place, plan))
            narrower = [plan.stops]


def _supervise(problems: Sequence[StopProblem], relay: "_Relay", clock: TimeBudget) -> set[int]:
    """Run the searches in a process of their own, since neither the compiler nor the solver can be interrupted.

    Returns the places of the problems that are proven to have no plan.
    """
    plans, notices, impossible = relay.plans, [], set()
    starts = {place: plan.stops for place, plan in plans.items()}
    if not clock.expired():
        with Worker(_search_each, problems, starts, time.monotonic() + clock.left) as worker:
            if not worker.wait(clock.left, relay):
                worker.cancel()
            if worker.poll(relay, _GRACE):
                try:
                    impossible = worker.result()
                except WorkerError as error:
                    if not plans:
                        raise
                    notices.append(f"The search ended early, and this is the best plan it had found. {error}")
    if relay.compiled:
        notices.append("Part of the time limit went on compiling the search. Another run may find a better plan.")
    for place, plan in plans.items():
        if plan.status != "optimal":
            plans[place] = replace(plan, notices=tuple(notices))
    return impossible


class _Relay(Progress):
    """Collects the plans that the searches offer, and passes their news on."""

    def __init__(self, progress: Progress, clock: TimeBudget, single: bool) -> None:
        # The best plan of each problem, by its place.
        self.plans: dict[int, StopPlan] = {}
        self.single = single
        self.compiled = False
        self._progress, self._clock = progress, clock

    def report(self, text: str, fraction: float | None = None) -> None:
        self.compiled = self.compiled or text == COMPILING
        self._progress.report(text, self._clock.used)

    def offer(self, best: Any) -> None:
        place, plan = best
        old = self.plans.get(place)
        if self.single:
            gained = old is None or plan.value < old.value * (1 - 1e-9)
            plan = replace(plan, found_after=old.found_after if old and not gained else self._clock.elapsed)
        if old:
            plan = replace(plan, bound=min(plan.value, max(plan.bound, old.bound)))
        if old is None or plan.value <= old.value * (1 + 1e-9):
            self.plans[place] = plan
            if self.single:
                self._progress.offer(plan)

    @property
    def cancelled(self) -> bool:
        return self._progress.cancelled


def _search_each(
    problems: Sequence[StopProblem], starts: dict[int, Stops], deadline: float, progress: Progress = SILENT
) -> set[int]:
    """The worker's job. It offers (place, plan) pairs, and returns the places of the problems that have no plan."""
    from ramtool.scheduling.stops.search import search

    def announcer(place: int) -> Callable[[StopPlan], None]:
        return lambda plan: progress.offer((place, plan))

    impossible: set[int] = set()
    unproven = list(range(len(problems)))
    with _reporting_compilation(progress):
        # The time that proofs have saved goes to a second round for the plans that have none.
        for _ in range(2 if len(problems) > 1 else 1):
            for turn, place in enumerate(waiting := list(unproven)):
                seconds = (deadline - time.monotonic()) / (len(waiting) - turn)
                known = [starts[near] for near in (place - 1, place) if near in starts]
                best = search(problems[place], seconds, known, progress, announcer(place))
                if best.plan:
                    progress.offer((place, best.plan))
                    starts[place] = best.plan.stops
                elif best.impossible:
                    impossible.add(place)
                if best.proven or place in impossible:
                    unproven.remove(place)
            if deadline - time.monotonic() < 1:
                break
    return impossible


@contextlib.contextmanager
def _reporting_compilation(progress: Progress) -> Iterator[None]:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            progress.report(COMPILING)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
