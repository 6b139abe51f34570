"""Solve a stop problem within a time limit, whatever the searches or the compiler do meanwhile."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from ramtool.core.formatting import money, number
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.scheduling.compiling import COMPILED_NOTICE, COMPILING, reporting_compilation
from ramtool.scheduling.stops.conflicts import no_plan, refuse_plain_conflicts
from ramtool.scheduling.stops.incumbent import StopIncumbent
from ramtool.scheduling.stops.plan import StopPlan, Stops
from ramtool.scheduling.stops.problem import StopProblem, StopTask
from ramtool.scheduling.stops.retiming import MAX_RETIMED_EXECUTIONS, retimed
from ramtool.scheduling.stops.workload import Workload
from ramtool.scheduling.supervisor import Supervisor
from ramtool.scheduling.time_budget import TimeBudget

_GRACE = 0.5
# Seconds for each execution of a plan, kept back for working out its indicators.
_FIGURES = 1.5e-5
# The same for moving its stops towards the due dates, and the least and the most that this gets for one plan.
_RETIMING, _SHORTEST_RETIMING, _LONGEST_RETIMING = 1e-4, 0.2, 2.0


def plan_stops(
    problem: StopProblem, time_limit: float = 30.0, *, known: Iterable[Stops] = (), progress: Progress = SILENT
) -> StopPlan:
    """Combine tasks into stops with the least downtime, or the least total cost with risk.

    Stops of least downtime are then moved as near to the due dates as they can be, earlier rather than later.

    Args:
        problem: the tasks, their tolerances and the objective.
        time_limit: seconds for the whole solve.
        known: the `stops` of earlier plans. The result is no worse than any of them that is valid.
        progress: gets reports and each better plan, and can cancel the search.

    Returns:
        The best plan found, with a lower bound on the objective. When cancelled, the best plan so far.

    Raises:
        InputError: the problem or the time limit is invalid.
        InfeasibleError: no plan keeps to the limits on workers and incompatible tasks, or none was found in time.
    """
    return plan_tolerances([problem], time_limit, known=known, progress=progress)[0]


def plan_tolerances(
    problems: Sequence[StopProblem], time_limit: float, *, known: Iterable[Stops] = (), progress: Progress = SILENT
) -> dict[int, StopPlan]:
    """Plans for one problem at rising tolerances, by their places, within one time limit. Some may be missing."""
    check_time_limit(time_limit)
    budget = TimeBudget(time_limit, progress)
    for problem in problems:
        problem.validate()
    widest = Workload.of(problems[-1])
    if widest.problem.has_concurrency_limits:
        refuse_plain_conflicts(widest)
    best = _BestPlans(problems, budget)
    _make_first_plans(problems, widest.as_is, tuple(known), best, budget)
    plans, impossible = best.plans, set()
    if len(plans) < len(problems) or any(plan.status != "optimal" for plan in plans.values()):
        figures = _FIGURES * widest.executions * (len(problems) + 1)
        retiming = _RETIMING * widest.executions * len(problems) if _is_retimed(widest) else 0.0
        impossible = _improve(problems, best, budget.shortened(figures + min(retiming, 0.1 * time_limit)))
    if not plans:
        progress.check()
        raise no_plan(widest, proven=len(problems) - 1 in impossible)
    if _is_retimed(widest):
        _retime(problems, widest.as_is, plans, budget)
    return {0: replace(plans[0], seconds=budget.elapsed)} if len(problems) == 1 else plans


def _is_retimed(work: Workload) -> bool:
    """With risk in the objective the dates are the search's to choose."""
    return work.problem.objective == "downtime" and work.executions <= MAX_RETIMED_EXECUTIONS


def _retime(problems: Sequence[StopProblem], as_is: Stops, plans: dict[int, StopPlan], budget: TimeBudget) -> None:
    """Downtime does not say when a stop is, so a search may leave it anywhere in its tasks' windows."""
    own = TimeBudget(max(budget.left, _GRACE), budget.progress)
    for place, plan in plans.items():
        if not own.expired():
            seconds = min(max(own.left, _SHORTEST_RETIMING), _LONGEST_RETIMING)
            plans[place] = replace(plan, stops=retimed(Workload.of(problems[place], as_is), plan.stops, seconds))


def compile_searches(progress: Progress = SILENT) -> None:
    """Fill the compiler's cache, so that the first real solve has all its time for the search."""
    from ramtool.scheduling.stops.insertion_search import InsertionSearch
    from ramtool.scheduling.stops.zone_search import ZoneSearch

    work = Workload.of(StopProblem(10, (StopTask("A", 3, 0.2), StopTask("B", 4, 0.1)), 0.2))
    with reporting_compilation(progress):
        insertion = InsertionSearch(work)
        insertion.build(work.as_is, lambda: False)
        insertion.improve(1, 1.0)
        ZoneSearch(work).run(10, work.span, TimeBudget(3600))


class _BestPlans:
    """The best plan and bound of each problem, by its place, merged from what the searches offer."""

    def __init__(self, problems: Sequence[StopProblem], budget: TimeBudget) -> None:
        self.plans: dict[int, StopPlan] = {}
        self._problems, self._budget = problems, budget
        self._latest = 0

    def receive(self, updates: Iterable[tuple[int, StopPlan]]) -> None:
        single = len(self._problems) == 1
        for place, plan in updates:
            old, self._latest = self.plans.get(place), place
            if single:
                gained = old is None or plan.value < old.value * (1 - 1e-9)
                plan = replace(plan, found_after=old.found_after if old and not gained else self._budget.elapsed)
            if old:
                plan = replace(plan, bound=min(plan.value, max(plan.bound, old.bound)))
            if old is None or plan.value <= old.value * (1 + 1e-9):
                self.plans[place] = plan
                if single:
                    self._budget.progress.offer(plan)

    def describe(self) -> str:
        """Worded here and not in the worker, which does not know the currency."""
        if (plan := self.plans.get(self._latest)) is None:
            return "no valid plan yet"
        if self._problems[self._latest].objective == "risk":
            return f"total cost {money(plan.value)} so far"
        return f"downtime {number(plan.value, 4)} so far"


def _make_first_plans(
    problems: Sequence[StopProblem], as_is: Stops, known: Sequence[Stops], best: _BestPlans, budget: TimeBudget
) -> None:
    """In this process, so that there is an answer whatever becomes of the searches."""
    budget.progress.report("Making a first plan", budget.used)
    quick = budget.share(0.25, at_most=2.0 * len(problems))
    narrower: list[Stops] = []
    for place, problem in enumerate(problems):
        first = StopIncumbent(Workload.of(problem, as_is), budget)
        first.start_from([*known, *narrower], quick.share(1 / (len(problems) - place)))
        if plan := first.plan:
            best.receive([(place, plan)])
            narrower = [plan.stops]


def _improve(problems: Sequence[StopProblem], best: _BestPlans, budget: TimeBudget) -> set[int]:
    """Run the searches, and return the places of the problems that are proven to have no plan."""
    if budget.expired():
        return set()
    starts = {place: plan.stops for place, plan in best.plans.items()}
    with Supervisor(budget, best.receive, best.describe) as supervisor:
        supervisor.start("search", _search_each, problems, starts, budget)
        supervisor.run()
        supervisor.wind_down(_GRACE)
    if supervisor.failures and not best.plans:
        raise supervisor.failures["search"]
    notices = tuple(supervisor.notices)
    if COMPILING in supervisor.activities:
        notices += (COMPILED_NOTICE,)
    for place, plan in best.plans.items():
        if plan.status != "optimal":
            best.plans[place] = replace(plan, notices=notices)
    return supervisor.results.get("search", set())


def _search_each(
    problems: Sequence[StopProblem], starts: dict[int, Stops], budget: TimeBudget, progress: Progress = SILENT
) -> set[int]:
    """The worker's job. It offers (place, plan) pairs, and returns the places of the problems that have no plan."""
    from ramtool.scheduling.stops.search import search

    def announcer(place: int) -> Callable[[StopPlan], None]:
        return lambda plan: progress.offer((place, plan))

    impossible: set[int] = set()
    unproven = list(range(len(problems)))
    with reporting_compilation(progress):
        # The time that proofs have saved goes to a second round for the plans that have none.
        for _ in range(2 if len(problems) > 1 else 1):
            for turn, place in enumerate(waiting := list(unproven)):
                seconds = budget.left / (len(waiting) - turn)
                known = [starts[near] for near in (place - 1, place) if near in starts]
                best = search(problems[place], seconds, known, progress, announcer(place))
                if best.plan:
                    progress.offer((place, best.plan))
                    starts[place] = best.plan.stops
                elif best.impossible:
                    impossible.add(place)
                if best.proven or place in impossible:
                    unproven.remove(place)
            if budget.left < 1:
                break
    return impossible
