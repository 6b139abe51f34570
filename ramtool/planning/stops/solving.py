"""Solve a stop problem within a time limit, whatever the searches or the compiler do meanwhile."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ramtool.core.errors import InfeasibleError, WorkerError
from ramtool.core.progress import SILENT, Progress
from ramtool.core.worker import Worker
from ramtool.planning.checks import check_time_limit
from ramtool.planning.stops.checking import faults
from ramtool.planning.stops.clock import Clock
from ramtool.planning.stops.incumbent import Incumbent
from ramtool.planning.stops.plan import StopPlan, Stops
from ramtool.planning.stops.problem import StopProblem, StopTask, validate
from ramtool.planning.stops.workload import Workload

COMPILING = "Compiling the search, which is needed only once"
_GRACE = 0.5


@dataclass
class _Outcome:
    """For each problem, by its place, the best plan; and the places of those that are proven to have none."""

    plans: dict[int, StopPlan] = field(default_factory=dict)
    impossible: set[int] = field(default_factory=set)


def plan_stops(
    problem: StopProblem, time_limit: float = 30.0, *, known: Iterable[Stops] = (), progress: Progress = SILENT
) -> StopPlan:
    """The best plan found within `time_limit` seconds. It is no worse than any of the `known` plans that is valid."""
    outcome = _solve([problem], time_limit, tuple(known), progress)
    if not outcome.plans:
        progress.check()
        raise InfeasibleError(_why_no_plan(problem, proven=bool(outcome.impossible)))
    return outcome.plans[0]


def plan_each(
    problems: Sequence[StopProblem], time_limit: float, *, known: Iterable[Stops] = (), progress: Progress = SILENT
) -> list[StopPlan | None]:
    """Plans for related problems within one time limit. Each starts from the plans of those before it."""
    outcome = _solve(problems, time_limit, tuple(known), progress)
    if not outcome.plans:
        progress.check()
        raise InfeasibleError(_why_no_plan(problems[-1], proven=len(problems) - 1 in outcome.impossible))
    return [outcome.plans.get(place) for place in range(len(problems))]


def compile_searches(progress: Progress = SILENT) -> None:
    """Fill the compiler's cache, so that the first real solve has all its time for the search."""
    from ramtool.planning.stops.insertion_search import InsertionSearch
    from ramtool.planning.stops.zone_search import ZoneSearch

    work = Workload.of(StopProblem(10, (StopTask("A", 3, 0.2), StopTask("B", 4, 0.1)), 0.2))
    with _reporting_compilation(progress):
        board = InsertionSearch(work)
        board.build(work.as_is, lambda: False)
        board.improve(1, 1.0)
        ZoneSearch(work).run(10, work.span, Clock(3600))


def _solve(
    problems: Sequence[StopProblem], time_limit: float, known: tuple[Stops, ...], progress: Progress
) -> _Outcome:
    check_time_limit(time_limit)
    clock = Clock(time_limit, progress)
    for problem in problems:
        validate(problem)
    if problems[-1].crowded:
        _refuse_plain_conflicts(Workload.of(problems[-1]))
    progress.report("Making a first plan", 0.0)
    relay = _Relay(progress, clock, single=len(problems) == 1)
    quick = clock.share(0.25, at_most=2.0 * len(problems))
    for place, problem in enumerate(problems):
        best = Incumbent(Workload.of(problem), clock)
        best.start_from([*known, *_latest(relay.outcome)], quick.share(1 / (len(problems) - place)))
        if best.plan:
            relay.offer((place, best.plan))
    plans = relay.outcome.plans
    if len(plans) < len(problems) or any(plan.status != "optimal" for plan in plans.values()):
        _supervise(problems, relay, clock)
    if relay.single and plans:
        plans[0] = replace(plans[0], seconds=clock.elapsed)
    return relay.outcome


def _latest(outcome: _Outcome) -> list[Stops]:
    return [outcome.plans[max(outcome.plans)].stops] if outcome.plans else []


def _supervise(problems: Sequence[StopProblem], relay: "_Relay", clock: Clock) -> None:
    """Run the searches in a process of their own, since neither the compiler nor the solver can be interrupted."""
    plans, notices = relay.outcome.plans, []
    starts = {place: plan.stops for place, plan in plans.items()}
    if not clock.expired():
        with Worker(_search_each, problems, starts, time.time() + clock.left) as worker:
            if not worker.wait(clock.left, relay):
                worker.cancel()
            if worker.poll(relay, _GRACE):
                try:
                    relay.outcome.impossible = worker.result()
                except WorkerError as error:
                    if not plans:
                        raise
                    notices.append(f"The search ended early, and this is the best plan it had found. {error}")
    if relay.compiled:
        notices.append("Part of the time limit went on compiling the search. Another run may find a better plan.")
    for place, plan in plans.items():
        if plan.status != "optimal":
            plans[place] = replace(plan, notices=tuple(notices))


class _Relay(Progress):
    """Collects the plans that the searches offer, and passes their news on."""

    def __init__(self, progress: Progress, clock: Clock, single: bool) -> None:
        self.outcome = _Outcome()
        self.single = single
        self.compiled = False
        self._progress, self._clock = progress, clock

    def report(self, text: str, fraction: float | None = None) -> None:
        self.compiled = self.compiled or text == COMPILING
        self._progress.report(text, self._clock.used)

    def offer(self, best: Any) -> None:
        place, plan = best
        old = self.outcome.plans.get(place)
        if self.single:
            gained = old is None or plan.value < old.value * (1 - 1e-9)
            plan = replace(plan, found_after=old.found_after if old and not gained else self._clock.elapsed)
        if old:
            plan = replace(plan, bound=min(plan.value, max(plan.bound, old.bound)))
        if old is None or plan.value <= old.value * (1 + 1e-9):
            self.outcome.plans[place] = plan
            if self.single:
                self._progress.offer(plan)

    @property
    def cancelled(self) -> bool:
        return self._progress.cancelled


def _search_each(
    problems: Sequence[StopProblem], starts: dict[int, Stops], deadline: float, progress: Progress = SILENT
) -> set[int]:
    """The worker's job. It offers (place, plan) pairs, and returns the places of the problems that have no plan."""
    from ramtool.planning.stops.search import search

    def announcer(place: int) -> Callable[[StopPlan], None]:
        return lambda plan: progress.offer((place, plan))

    impossible: set[int] = set()
    unproven = list(range(len(problems)))
    with _reporting_compilation(progress):
        # The time that proofs have saved goes to a second round for the plans that have none.
        for _ in range(2 if len(problems) > 1 else 1):
            for turn, place in enumerate(waiting := list(unproven)):
                seconds = (deadline - time.time()) / (len(waiting) - turn)
                known = [starts[near] for near in (place - 1, place) if near in starts]
                best = search(problems[place], seconds, known, progress, announcer(place))
                if best.plan:
                    progress.offer((place, best.plan))
                    starts[place] = best.plan.stops
                elif best.bound >= best.ceiling * (1 - 1e-4):
                    impossible.add(place)
                if best.proven or place in impossible:
                    unproven.remove(place)
            if deadline - time.time() < 1:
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


def _refuse_plain_conflicts(work: Workload) -> None:
    limit = work.problem.workers
    for task in work.tasks:
        if limit is not None and task.workers > limit and task.duration > 0:
            raise InfeasibleError(
                f"Task {task.id} needs {task.workers} workers and the limit is {limit}. Raise the limit."
            )
    if work.problem.together:
        overdue = {task.id: task.workers for task in work.tasks if task.overdue and task.duration > 0}
        must = "are past their windows and so must start together at once"
        if limit is not None and sum(overdue.values()) > limit:
            raise InfeasibleError(
                f"{len(overdue)} tasks, among them {min(overdue)}, {must}. That needs {sum(overdue.values())} workers "
                f"and the limit is {limit}. Raise the limit, or allow staggered starts."
            )
        for one, other in work.problem.incompatible:
            if one in overdue and other in overdue:
                raise InfeasibleError(f"The incompatible tasks {one} and {other} {must}. Allow staggered starts.")


def _why_no_plan(problem: StopProblem, proven: bool) -> str:
    work = Workload.of(problem)
    conflict = next(faults(work, work.as_is), "")
    verdict = "No plan keeps" if proven else "No plan was found that keeps"
    remedies = ["a wider tolerance"]
    remedies += ["more workers"] * (problem.workers is not None) + ["fewer incompatible pairs"] * bool(
        problem.incompatible
    )
    remedies += ["staggered starts"] * problem.together + ["a longer time limit"] * (not proven)
    return (
        f"{verdict} to the limits on workers and incompatible tasks. The first conflict among the due dates: "
        f"{conflict} Try {' or '.join(remedies)}."
    )
