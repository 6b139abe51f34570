"""Each search and each bound against brute force, in this process. No limit is reached: they end when done."""

import functools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from ramtool.scheduling.stops import zones
from ramtool.scheduling.stops.bounds import downtime_bound
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.insertion_search import InsertionSearch
from ramtool.scheduling.stops.milp import solve_milp
from ramtool.scheduling.stops.plan import downtime
from ramtool.scheduling.stops.problem import StopProblem, StopTask
from ramtool.scheduling.stops.search import search
from ramtool.scheduling.stops.timing import timed
from ramtool.scheduling.stops.workload import Workload
from ramtool.scheduling.stops.zone_search import ZoneSearch
from ramtool.scheduling.time_budget import TimeBudget
from tests.scheduling.stops.brute_force import least_downtime, random_problem

NO_LIMIT = 3600
SEEDS = range(40, 65)


@functools.cache
def solved(seed, limited):
    work = Workload.of(random_problem(seed, limited))
    return work, least_downtime(work.problem, {task.id: task.count for task in work.tasks})


@pytest.mark.parametrize("limited", [False, True])
def test_the_whole_search_proves_the_optimum_or_finds_no_plan(limited):
    for seed in SEEDS:
        work, truth = solved(seed, limited)
        best = search(work.problem, NO_LIMIT)
        assert best.objective == pytest.approx(truth, rel=1e-4), seed
        assert best.proven == math.isfinite(truth), seed
        assert best.bound <= truth + 1e-6, seed


def test_the_random_problems_cover_limits_that_bind_and_limits_that_cannot_be_kept():
    pairs = [(solved(seed, False)[1], solved(seed, True)[1]) for seed in SEEDS]
    assert any(free + 0.1 < limited < math.inf for free, limited in pairs)
    assert any(math.isinf(limited) for _, limited in pairs)


def test_the_zone_search_alone_is_exact_and_a_narrow_beam_still_bounds():
    for seed in SEEDS:
        work, truth = solved(seed, False)
        found = ZoneSearch(work).run(10**5, truth + 10, TimeBudget(NO_LIMIT))
        assert (found.downtime, found.bound) == pytest.approx((truth, truth), abs=1e-6), seed
        assert downtime(timed(work, found.sequence)) == pytest.approx(truth, abs=1e-6), seed
        assert ZoneSearch(work).run(1, truth + 10, TimeBudget(NO_LIMIT)).bound <= truth + 1e-6, seed


@pytest.mark.parametrize("limited", [False, True])
def test_the_milp_alone_is_exact(limited):
    for seed in SEEDS:
        work, truth = solved(seed, limited)
        outcome = solve_milp(work, min(truth + 5, 60), NO_LIMIT)
        if math.isinf(truth):
            assert outcome.stops is None, seed
        else:
            assert not list(faults(work, outcome.stops)), seed
            assert (downtime(outcome.stops), outcome.bound) == pytest.approx((truth, truth), abs=1e-3), seed


def test_the_zone_search_and_the_milp_agree_beyond_the_reach_of_brute_force():
    for seed in range(8):
        work = Workload.of(random_problem(seed, tasks=4, most=3))
        ceiling = downtime(work.as_is) + 1
        by_zones = ZoneSearch(work).run(10**5, ceiling, TimeBudget(NO_LIMIT))
        assert by_zones.bound == pytest.approx(solve_milp(work, ceiling, NO_LIMIT).bound, abs=1e-3), seed


@pytest.mark.parametrize("limited", [False, True])
def test_the_bounds_by_formula_hold(limited):
    for seed in SEEDS:
        work, truth = solved(seed, limited)
        assert downtime_bound(work, truth + 20) <= truth + 1e-9, seed


@pytest.mark.parametrize("limited", [False, True])
def test_insertion_gives_valid_plans_and_mostly_the_best(limited):
    best = 0
    for seed in SEEDS:
        work, truth = solved(seed, limited)
        insertion = InsertionSearch(work)
        if insertion.build(() if limited else work.as_is, lambda: False):
            insertion.improve(1000, 0.3)
            if stops := insertion.least_shifted(lambda: False):
                assert not list(faults(work, stops)), seed
                assert downtime(stops) == pytest.approx(insertion.best_cost), seed
                best += downtime(stops) <= truth + 0.05
    assert best >= 0.8 * len(SEEDS)


def test_idle_time_in_one_stop_can_pay_for_itself_later():
    # Ending A's first stop an hour late brings its second due date to B's, which saves four.
    tasks = (StopTask("A", 10, 4, count=2), StopTask("B", 25, 4, count=1))
    best = search(StopProblem(100, tasks, starts="together"), NO_LIMIT)
    assert (best.objective, best.proven) == (pytest.approx(9), True)


def test_the_unit_of_time_does_not_matter():
    problem = random_problem(3, tasks=4, most=3)
    values = []
    for unit in (1, 1 / 168, 3600):
        tasks = [
            replace(t, period=t.period * unit, duration=t.duration * unit, age=t.age * unit) for t in problem.tasks
        ]
        values.append(
            search(replace(problem, horizon=problem.horizon * unit, tasks=tuple(tasks)), NO_LIMIT).objective / unit
        )
    assert values == pytest.approx([values[0]] * 3, rel=1e-4)


def test_the_lowest_cost_over_a_zone_is_that_of_a_linear_programme():
    random, size = np.random.default_rng(0), 6
    for _ in range(40):
        point, zone = random.uniform(0, 100, size), np.where(np.eye(size), 0.0, np.inf)
        pairs = [
            (a, b, point[a] - point[b] + random.uniform(0, 30)) for a in range(size) for b in range(size) if a != b
        ]
        assert all(zones.constrain(zone, *pair) for pair in pairs)
        slopes = random.integers(-2, 3, size).astype(float)
        slopes[0] -= slopes.sum()
        rows = [np.eye(size)[a] - np.eye(size)[b] for a, b, _ in pairs]
        truth = linprog(slopes, rows, [most for *_, most in pairs], bounds=(0, 1000)).fun
        assert zones.lowest(zone, slopes, np.empty((2, 40), np.int64)) == pytest.approx(truth, abs=1e-6)
