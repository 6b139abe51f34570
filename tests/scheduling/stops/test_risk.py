import itertools
import math
import random
from dataclasses import replace

import pytest

from ramtool.core.documents import read_document
from ramtool.core.paths import bundled
from ramtool.lifetime.distribution import Distribution
from ramtool.scheduling.stops.bounds import cost_bound, level_bound
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.indicators import indicators
from ramtool.scheduling.stops.insertion_search import InsertionSearch
from ramtool.scheduling.stops.plan import Stop, StopExecution, StopPlan
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.scheduling.stops.risk import Risk, plan_risk, total_cost
from ramtool.scheduling.stops.search import search
from ramtool.scheduling.stops.sweep import SweepPoint, best_within, frontier
from ramtool.scheduling.stops.workload import Workload, as_is_stops
from ramtool.services.problem_files import parse_problem
from tests.scheduling.stops.brute_force import random_problem

NO_LIMIT = 3600


def five_tasks():
    return parse_problem(read_document(bundled("resources") / "examples/stops/five-tasks-risk.json"), StopProblem)


def with_risk(problem):
    tasks = (replace(task, parts=(StopPart(30, Distribution.weibull(1.5 * task.period, 3)),)) for task in problem.tasks)
    return replace(problem, tasks=tuple(tasks), objective="risk", downtime_cost=5, life_cost=0.5)


def test_the_risks_of_the_papers_five_tasks():
    risk = plan_risk(five_tasks(), as_is_stops(five_tasks()))
    assert (risk.lone, risk.grouped, risk.life_given_up) == pytest.approx((227.23, 90.47, 6.64), abs=0.005)


def test_the_group_formula_equals_the_enumeration_of_scenarios():
    draw = random.Random(0)
    for _ in range(100):
        members = [
            (draw.choice((1, 2, draw.uniform(0, 9))), draw.uniform(0, 50), draw.uniform(5, 60))
            for _ in range(draw.randint(2, 8))
        ]
        tasks = tuple(
            StopTask(str(place), 10, duration, parts=(StopPart(cost, Distribution("exponential", {"mean": mean})),))
            for place, (duration, cost, mean) in enumerate(members)
        )
        expected = 0.0
        for failed in itertools.product((False, True), repeat=len(members)):
            chance = math.prod(
                abs(down - math.exp(-10 / mean)) for down, (*_, mean) in zip(failed, members, strict=True)
            )
            broken = list(itertools.compress(members, failed))
            expected += chance * (
                sum(cost for _, cost, _ in broken) + 7 * max((time for time, *_ in broken), default=0)
            )
        problem = StopProblem(11, tasks, downtime_cost=7)
        assert plan_risk(problem, as_is_stops(problem)).grouped == pytest.approx(expected, rel=1e-12)


def test_a_task_fails_when_any_of_its_parts_does():
    parts = (
        StopPart(10, Distribution("exponential", {"mean": 50}), 2),
        StopPart(4, Distribution("exponential", {"mean": 20})),
    )
    problem = StopProblem(10, (StopTask("A", 10, 3, age=4, parts=parts),), 0.5, downtime_cost=2, life_cost=7)
    risk = plan_risk(problem, (Stop(5, 8, (StopExecution("A", 5),)),))
    corrective = 2 * 10 * (1 - math.exp(-9 / 50)) + 4 * (1 - math.exp(-9 / 20))
    assert risk.lone == pytest.approx(corrective + 2 * 3 * (1 - math.exp(-2 * 9 / 50 - 9 / 20)))
    assert risk.life_given_up == 7


def test_with_risk_in_the_objective_a_lone_task_finds_its_best_age():
    life = Distribution.weibull(100, 4)
    task = StopTask("A", 100, 1, count=1, parts=(StopPart(200, life),))
    problem = StopProblem(
        200, (task,), 0.9, lone_task_keeps_date=False, objective="risk", downtime_cost=10, life_cost=1
    )
    truth = min(10 + 210 * life.failure_probability(age / 10) + max(0, 100 - age / 10) for age in range(100, 1900))
    best = search(problem, NO_LIMIT)
    assert best.bound <= truth + 1e-6 and best.objective == pytest.approx(truth, rel=1e-3)


def test_the_search_prices_plans_as_the_formulas_do_and_the_bound_holds():
    for seed in range(15):
        work = Workload.of(with_risk(random_problem(seed, tasks=5, most=4)))
        # The search's tables stop at the end of the window, which shifts an overdue task's cost by a constant.
        work = Workload.of(
            replace(work.problem, tasks=tuple(replace(task, age=min(task.age, 14)) for task in work.problem.tasks))
        )
        insertion = InsertionSearch(work)
        assert insertion.load(work.as_is)
        insertion.improve(1500, 0.1)
        stops = insertion.best()
        cost = total_cost(work.problem, stops)
        assert not list(faults(work, stops)), seed
        assert 5 * insertion.best_cost == pytest.approx(cost, rel=1e-4), seed
        assert cost_bound(work, level_bound(work.tasks), cost + 10) <= cost, seed


def test_with_risk_in_the_objective_no_plan_of_the_sweep_is_cheaper():
    problem = replace(five_tasks(), tasks=tuple(replace(task, count=task.count // 2) for task in five_tasks().tasks))
    swept = [search(problem.at_tolerance(tolerance), NO_LIMIT).stops for tolerance in (0, 0.05, 0.1)]
    best = search(replace(problem, objective="risk"), NO_LIMIT)
    assert best.bound <= best.objective < min(total_cost(problem, stops) for stops in swept)


def test_the_frontier_and_the_budget():
    blank = indicators(five_tasks(), ())
    figures = {0.0: (10, 5), 0.1: (8, 7), 0.2: (8, 7), 0.3: (9, 8), 0.4: (6, 9)}
    points = [
        SweepPoint(tolerance, StopPlan((), 0, 0), replace(blank, downtime=time, risk=Risk(risk)))
        for tolerance, (time, risk) in figures.items()
    ]
    assert [point.tolerance for point in frontier(points)] == [0, 0.1, 0.4]
    assert [getattr(best_within(points, budget), "tolerance", None) for budget in (4, 5, 8.5, 99)] == [
        None,
        0,
        0.1,
        0.4,
    ]
