"""Each piece of the scheduler against brute force, in this process."""

import functools
import itertools
import math

import numpy as np
import pytest

from ramtool.scheduling.capacity.arc_milp import solve_arcs, useful_arcs
from ramtool.scheduling.capacity.check import Checker, assess
from ramtool.scheduling.capacity.column_generation import generate_columns, proves_infeasible
from ramtool.scheduling.capacity.construction import first_grid
from ramtool.scheduling.capacity.lagrangian_relaxation import relax
from ramtool.scheduling.capacity.network import build_network, executions_of
from ramtool.scheduling.capacity.problem import BucketProblem, Execution
from ramtool.scheduling.capacity.search import AnnealingSearch
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.problem_files import parse_problem
from tests.scheduling.capacity import oracle

SEEDS = range(120)


def ample_time():
    return TimeBudget(3600)


@functools.cache
def routable_cases():
    """Those in which each task has a route; the others never reach the solvers."""
    cases = []
    for seed in SEEDS:
        document = oracle.tiny_problem(seed)
        problem = parse_problem(document, BucketProblem)
        network, least = build_network(Checker(problem)), oracle.least_cost(document)
        if math.isinf(relax(network, np.zeros_like(network.capacity)).bound):
            assert least == math.inf, seed
        else:
            cases.append((document, problem, network, least))
    return cases


def test_the_cases_hold_both_kinds():
    feasible = sum(least < math.inf for *_, least in routable_cases())
    assert feasible > 60 and len(routable_cases()) - feasible >= 5


def test_the_checker_agrees_with_the_naive_rules_on_any_executions():
    random, valid = np.random.default_rng(1), 0
    for document, problem, _, _ in routable_cases():
        for _ in range(8):
            runs = [
                Execution(task.id, bucket, str(random.choice(task.crews)))
                for task in problem.tasks
                for bucket in range(1, problem.buckets + 1)
                if random.random() < 0.35
            ]
            found, expected = assess(problem, runs), oracle.plan_cost(document, runs)
            assert (found.costs.total if found.valid else math.inf) == pytest.approx(expected)
            assert Checker(problem).broken_rules(runs) == (found.overloads, found.breaches)
            valid += found.valid
    assert valid > 50


def test_the_arc_model_finds_the_optimum_or_that_there_is_none():
    for document, problem, network, least in routable_cases():
        exact = solve_arcs(network, useful_arcs(network, np.zeros_like(network.capacity)), ample_time())
        assert exact.bound == pytest.approx(least, rel=1e-4, abs=1e-6)
        if least < math.inf:
            assert oracle.plan_cost(document, executions_of(problem, exact.grid)) == pytest.approx(least, rel=1e-4)


def test_the_bound_is_below_the_optimum_and_its_prices_rule_out_no_optimal_arc():
    tight = 0
    for _, _, network, least in routable_cases():
        *_, best = generate_columns(network, ample_time())
        assert best.bound <= least + 1e-6
        if least < math.inf:
            assert not proves_infeasible(network, best.prices)
            exact = solve_arcs(network, useful_arcs(network, best.prices, least + 1e-6), ample_time())
            assert network.costs(exact.grid).sum() == pytest.approx(least, rel=1e-4)
            tight += best.bound > least - 1e-6
    assert tight > 30


def test_the_search_alone_finds_the_optimum():
    for document, problem, network, least in routable_cases():
        if least < math.inf:
            relaxation = relax(network, np.zeros_like(network.capacity))
            search = AnnealingSearch(network, relaxation, relaxation.grid).run(ample_time())
            *_, grid = itertools.islice(search, 12)
            assert oracle.plan_cost(document, executions_of(problem, grid)) == pytest.approx(least)


@pytest.mark.parametrize("windows", [False, True])
def test_a_crowded_line_comes_within_one_percent_in_a_fixed_number_of_moves(windows):
    document = oracle.simulated_line(3, tasks=150, buckets=26, load=0.95 if windows else 1.2, windows=windows)
    problem = parse_problem(document, BucketProblem)
    network = build_network(Checker(problem))
    *_, relaxation = generate_columns(network, ample_time())
    start = first_grid(network, relaxation.prices, ample_time())
    *_, grid = itertools.islice(AnnealingSearch(network, relaxation, start).run(ample_time()), 55)
    cost = oracle.plan_cost(document, executions_of(problem, grid))
    assert relaxation.bound <= cost < min(1.01 * relaxation.bound, network.costs(start).sum())


def test_the_price_of_an_hour_is_what_it_saves():
    """Three tasks want the only hour. Its price lies between what one more saves and what one less costs."""
    urgent = {"duration": 1, "frequency": 1, "age": 5, "rate_before": 0}

    def made(capacity):
        tasks = [oracle.task(name, **urgent, rate_after=rate) for name, rate in (("A", 0.9), ("B", 0.5), ("C", 0.3))]
        return oracle.problem(*tasks, capacity=[capacity, 0], buckets=2)

    *_, relaxation = generate_columns(build_network(Checker(parse_problem(made(1), BucketProblem))), ample_time())
    costs = [oracle.least_cost(made(capacity)) for capacity in (0, 1, 2)]
    assert 0 < costs[1] - costs[2] - 1e-6 <= relaxation.prices[1, 0] <= costs[0] - costs[1] + 1e-6
