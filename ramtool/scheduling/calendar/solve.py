"""Solve a calendar problem within a time limit: a first plan, then the search and the bound side by side."""

import itertools
import math
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ramtool.core.errors import Cancelled
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.core.worker import Named
from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP
from ramtool.scheduling.calendar.bounds.stages import tighten
from ramtool.scheduling.calendar.conflicts import explain, find_conflicts
from ramtool.scheduling.calendar.construction import first_plans, repairs
from ramtool.scheduling.calendar.feasibility import try_essentials
from ramtool.scheduling.calendar.incumbent import CalendarIncumbent
from ramtool.scheduling.calendar.network import ShiftNetwork, build_network, starts_of
from ramtool.scheduling.calendar.plan import CalendarJob, CalendarPlan
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.compiling import COMPILED_NOTICE, COMPILING
from ramtool.scheduling.supervisor import Supervisor
from ramtool.scheduling.time_budget import TimeBudget

DEFAULT_TIME_LIMIT = 30.0
# Named, so that the calling process does not load numba.
_SEARCH = Named("ramtool.scheduling.calendar.search:search_within")
# The workers stop this many seconds early, so that their last plan arrives, and is checked, in time.
_HANDOVER = 0.25
_CHECK_PER_TASK = 3e-4
_FIRST_PLANS = 6


def plan_calendar(
    problem: CalendarProblem,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    gap: float = OPTIMALITY_GAP,
    start: Iterable[CalendarJob] = (),
    patience: float = math.inf,
    seed: int = 0,
    progress: Progress = SILENT,
) -> CalendarPlan:
    """Give recurring tasks dated jobs, inside the stop windows and the crews' heads, at the least total cost.

    Args:
        problem: the shifts, crews and tasks.
        time_limit: seconds for the whole solve.
        gap: stop as soon as a plan is proven within this share of the optimum.
        start: the jobs of an earlier plan to improve on; it need not be valid.
        patience: seconds after which to give up if there is no valid plan yet.
        seed: of the search's random numbers.
        progress: gets reports and each better plan, and can cancel the search.

    Returns:
        The best plan found, with a lower bound on the cost. When cancelled, the best plan so far.

    Raises:
        InputError: the problem or the time limit is invalid.
        NoCalendarPlan: an `InfeasibleError`: there is no plan, or none was found in time.
    """
    budget = TimeBudget(time_limit, progress)
    check_time_limit(time_limit)
    problem.validate()
    progress.report("Making a first plan", 0.0)
    network = build_network(problem)
    if find_conflicts(problem, network):
        raise explain(problem, network)
    best = CalendarIncumbent(problem, progress)
    first = _first_plan(problem, network, best, list(start), budget)
    # A remedy is verified by this plan, so a solve after it cannot fail.
    if not best.has_plan and (fitting := try_essentials(problem, progress=progress)).valid:
        best.offer(starts_of(problem, fitting.jobs))

    def settled() -> bool:
        if best.has_plan:
            return best.gap <= gap
        return best.bound == math.inf or budget.elapsed > patience

    if not network.allowed.any():
        best.bound = best.objective
    elif not settled() and not budget.expired():
        working = budget.shortened(_HANDOVER + len(problem.tasks) * _CHECK_PER_TASK)
        with (
            tempfile.TemporaryDirectory(prefix="ramtool-", ignore_cleanup_errors=True) as folder,
            Supervisor(budget, best.receive, best.describe) as supervisor,
        ):
            shared = Path(folder, "incumbent.npz")
            best.share(shared)
            supervisor.start("search", _SEARCH, problem, first, working, seed)
            supervisor.start("bound", tighten, problem, working, shared)
            supervisor.run(lambda: settled() or not supervisor.running, lambda: best.share(shared))
        best.notices += supervisor.notices
        if COMPILING in supervisor.activities and not settled():
            best.notices.append(COMPILED_NOTICE)
    if plan := best.plan:
        return plan
    if progress.cancelled:
        raise Cancelled("Cancelled before a valid plan was found.")
    raise explain(problem, network, best.closest, best.bound == math.inf)


def _first_plan(
    problem: CalendarProblem,
    network: ShiftNetwork,
    best: CalendarIncumbent,
    start: list[CalendarJob],
    budget: TimeBudget,
) -> np.ndarray:
    """Offer the earlier plan, else a repair of it, and a new one. Returns the starts from which to search."""

    def attempt(plans: Iterator[np.ndarray]) -> np.ndarray:
        # The compiled search mends an overrun sooner, so little time goes on further tries.
        trying = budget.share(0.3, 0.8)
        for starts in itertools.islice(plans, _FIRST_PLANS):
            best.offer(starts)
            if best.has_plan or trying.expired():
                break
        return starts

    if not start:
        return attempt(first_plans(network))
    earlier = starts_of(problem, start)
    if faulty := {task for rule in best.offer(earlier) for task in rule.tasks}:
        repaired = attempt(repairs(network, earlier, np.array([task.id in faulty for task in problem.tasks])))
        earlier = repaired if best.has_plan else earlier
    attempt(first_plans(network))
    return earlier
