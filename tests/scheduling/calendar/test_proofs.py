"""The bound's worker on its own: it finds and proves the optimum of a tiny problem, or that there is no plan."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ramtool.core.progress import Progress
from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP
from ramtool.scheduling.calendar.bounds.stages import compile_bounds, tighten
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.network import jobs_of
from ramtool.scheduling.calendar.problem import StopWindow
from ramtool.scheduling.time_budget import TimeBudget
from tests.scheduling.calendar.brute_force import brute_force, crowded_problem, solved_tiny_problem
from tests.scheduling.calendar.simulated import simulated_site
from tests.scheduling.calendar.test_bounds import one_stop


class Updates(Progress):
    def __init__(self, most=math.inf):
        self.updates, self.most = [], most

    def offer(self, best):
        self.updates.append(best)

    @property
    def cancelled(self):
        return len(self.updates) >= self.most


@pytest.fixture(scope="module", autouse=True)
def compiled():
    compile_bounds()


def tightened(problem, folder, known_cost=None):
    """The best bound, and the cost of the best plan offered, which must be valid."""
    if known_cost is not None:
        np.savez(folder / "incumbent.npz", cost=known_cost)
    tighten(problem, TimeBudget(120), folder / "incumbent.npz", progress=(seen := Updates()))
    plans = [CalendarChecker(problem).check(jobs_of(problem, u.starts)) for u in seen.updates if u.starts is not None]
    assert not any(plan.broken for plan in plans)
    return max(update.bound for update in seen.updates), min((plan.costs.total for plan in plans), default=math.inf)


def assert_proven(bound, optimum):
    assert optimum * (1 - OPTIMALITY_GAP) <= bound <= optimum * (1 + 1e-8)


@pytest.mark.parametrize("seed", range(30))
def test_tiny_problems_are_solved_as_by_brute_force(seed, tmp_path):
    problem, optimum, _ = solved_tiny_problem(seed)
    # With no plan from the search, with a dear one, and with the best.
    known = [None, 1.05 * optimum, optimum][seed % 3] if optimum < math.inf else None
    bound, cost = tightened(problem, tmp_path, known)
    assert_proven(bound, optimum)
    assert min(cost, known or math.inf) == pytest.approx(optimum, rel=OPTIMALITY_GAP)


@pytest.mark.parametrize(
    ("durations", "heads", "hours", "length"),
    [
        # The work would fill 10 h evenly, but no jobs add up to that.
        ((3, 4, 4, 4, 5), 2, 12, 11),
        ((3, 4, 4, 4, 5), 2, 10, math.inf),
        ((math.pi, math.e, 2.5), 2, 8, math.e + 2.5),
        # Three heads are not packed in the relaxation, so this takes a cut from the timetable.
        ((4, 4, 5, 5, 5, 6, 7), 3, 15, 13),
        # Longest first takes 7 h.
        ((3, 3, 2, 2, 2), 2, 6, 6),
        ((0.33333334,) * 3, 1, 1, 1),
        ((2,) * 9, 2, 8, math.inf),
    ],
)
def test_a_stop_is_as_long_as_its_best_timetable(durations, heads, hours, length, tmp_path):
    bound, cost = tightened(one_stop(durations, heads, hours), tmp_path)
    assert_proven(bound, 100 + 10 * length)
    assert cost == pytest.approx(100 + 10 * length)


def test_the_solvers_tolerance_does_not_lift_the_bound_above_the_optimum(tmp_path):
    problem, optimum, _ = solved_tiny_problem(392)
    assert tightened(problem, tmp_path)[0] <= optimum


@pytest.mark.parametrize("seed", [0, 5, 42, 46])
def test_crowded_shifts_are_solved_as_by_brute_force(seed, tmp_path):
    optimum, _ = brute_force(problem := crowded_problem(seed))
    assert tightened(problem, tmp_path) == pytest.approx((optimum, optimum), rel=OPTIMALITY_GAP)


@pytest.mark.parametrize(("other", "cost"), [({"line": "M"}, 23), ({"needs_stop": False}, 20)])
def test_a_job_elsewhere_that_takes_a_head_lengthens_a_stop(other, cost, tmp_path):
    """One of two heads is busy for the whole shift, so L's two jobs of 1 h follow one another."""
    problem = one_stop((1, 1, 3), 2, 3)
    shift = replace(problem.shifts[0], stops={"L": StopWindow(0, 10), "M": StopWindow(0, 1)})
    problem = replace(problem, tasks=(*problem.tasks[:2], replace(problem.tasks[2], **other)), shifts=(shift,))
    assert tightened(problem, tmp_path) == pytest.approx((cost, cost), rel=OPTIMALITY_GAP)
    assert tightened(replace(problem, incompatible=(("T0", "T2"),)), tmp_path) == (math.inf, math.inf)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_proof_holds_in_any_currency(factor, tmp_path):
    problem = one_stop((3, 4, 4, 4, 5), 2, 12)
    shift = replace(problem.shifts[0], stops={"L": StopWindow(100 * factor, 10 * factor)})
    assert_proven(tightened(replace(problem, shifts=(shift,)), tmp_path)[0], 210 * factor)


def test_a_site_too_large_for_the_milp_is_proven_overloaded(tmp_path):
    problem = simulated_site(150, weeks=52)
    few = tuple(
        replace(shift, heads=dict.fromkeys(shift.heads, 2), standing_load={"mechanic": 9}) for shift in problem.shifts
    )
    assert tightened(replace(problem, shifts=few), tmp_path) == (math.inf, math.inf)


def test_cancel_ends_the_work_with_a_bound(tmp_path):
    tighten(simulated_site(100), TimeBudget(600), tmp_path / "none.npz", progress=(seen := Updates(most=2)))
    assert 0 < seen.updates[0].bound < seen.updates[1].bound < math.inf
