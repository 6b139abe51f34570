"""The searches against plain enumeration, and the plans against the model's own accounting."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from ramtool.core.progress import Progress
from ramtool.scheduling.opportunistic.individual_optimum import optimise
from ramtool.scheduling.opportunistic.operations import list_operations
from ramtool.scheduling.opportunistic.partial_plan import PlanBuilder, UndatedPackage
from ramtool.scheduling.opportunistic.problem import Component, OpportunisticProblem, Opportunity
from ramtool.scheduling.opportunistic.recursion import recurse
from ramtool.scheduling.opportunistic.solve import plan_work_packages


def random_problem(seed, components, opportunities, *, horizon=None, overdue=False, limits=False):
    rng = np.random.default_rng(seed)
    problem = OpportunisticProblem(rng.choice([5.0, 30.0, 150.0]), rng.choice([0.0, 20.0, 60.0]), (), 10.0, (), horizon)
    made = []
    for number in range(components):
        component = Component(
            str(number), rng.uniform(60, 160), rng.uniform(1.5, 4), *rng.uniform(100, 400, 2), *rng.uniform(0, 8, 2)
        )
        interval = optimise(component, problem).interval
        limit = interval * rng.uniform(0.8, 1.1) if limits and number % 2 else None
        made.append(replace(component, age=interval * rng.uniform(0, 1.3 if overdue else 1), max_interval=limit))
    gap = (horizon or 200) / (opportunities + 1)
    stops = [Opportunity(10 + gap * (k + rng.uniform(0.5, 1)), rng.uniform(3, 15)) for k in range(opportunities)]
    return replace(problem, components=tuple(made), opportunities=tuple(stops))


def builder_of(problem):
    return PlanBuilder(list_operations(problem, tuple(optimise(each, problem) for each in problem.components)))


def every_plan(builder, plan, left):
    if not left:
        yield plan
    items = builder.operations.items
    ready = [k for k in left if not any(items[j].component == items[k].component for j in left if j < k)]
    for size in range(1, len(ready) + 1):
        for members in combinations(ready, size):
            for option in (None, *range(len(builder.problem.opportunities))):
                if longer := builder.add(plan, UndatedPackage(members, option)):
                    yield from every_plan(builder, longer, [k for k in left if k not in members])


def plain_recursion(builder):
    items = builder.operations.items
    best = [{0: builder.empty}]
    for end in range(1, len(items) + 1):
        best.append({})
        for start in reversed(range(end)):
            if len({item.component for item in items[start:end]}) < end - start:
                break
            for _, plan in sorted(best[start].items()):
                for option in (None, *range(len(builder.problem.opportunities))):
                    longer = builder.add(plan, UndatedPackage(tuple(range(start, end)), option))
                    held = longer and best[end].get(longer.opportunities_behind)
                    if longer and (not held or longer.score > held.score + 1e-9):
                        best[end][longer.opportunities_behind] = longer
    return [max(plan.score for plan in row.values()) for row in best[1:]]


@pytest.mark.parametrize("seed", range(40))
def test_the_default_equals_the_best_of_every_plan(seed):
    problem = random_problem(seed, 3 + seed % 2, seed % 3, overdue=seed % 5 == 0, limits=seed % 7 == 0)
    while len(builder_of(problem).operations.items) > 6:
        problem = replace(problem, components=problem.components[1:])
    builder = builder_of(problem)
    best = max(every_plan(builder, builder.empty, range(len(builder.operations.items))), key=lambda plan: plan.score)
    plan = plan_work_packages(problem)
    assert plan.optimal
    assert plan.total_saving == pytest.approx(best.total_saving, abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_the_compiled_recursion_equals_the_plain_one(seed):
    builder = builder_of(random_problem(seed, 9, seed % 4, horizon=350, overdue=seed % 2, limits=seed % 3 == 0))
    recursion = recurse(builder.operations, np.arange(len(builder.operations.items)))
    expected = plain_recursion(builder)
    assert [row.score for row in recursion.table(builder)] == pytest.approx(expected, rel=1e-6, abs=1e-4)
    assert recursion.score == pytest.approx(expected[-1], rel=1e-6, abs=1e-4)


def check_against_the_calendar(plan, packages):
    """Works ages out from dates alone, and the saving from costs rather than penalties."""
    problem = plan.problem
    stops = sorted(
        [(each.start, each.end) for each in problem.opportunities]
        + [(package.start, package.end) for package in packages if package.opportunity is None]
    )
    assert all(later[0] >= earlier[1] - 1e-6 for earlier, later in pairwise(stops))
    optima = {optimum.component.id: optimum for optimum in plan.optima}
    renewed, saving = {each.id: -each.age for each in problem.components}, 0.0
    for package in packages:
        run = package.start - problem.t_begin - sum(end - start for start, end in stops if start < package.start - 1e-9)
        assert len({each.component for each in package.operations}) == len(package.operations)
        if package.opportunity is not None:
            assert package.start == problem.opportunities[package.opportunity].start
            assert package.end <= problem.opportunities[package.opportunity].end + 1e-9
        saving -= problem.setup_cost
        for each in package.operations:
            optimum, age = optima[each.component], run - renewed[each.component]
            component, renewed[each.component] = optimum.component, run
            saving += optimum.cost_rate * age - component.preventive_cost
            saving -= optimum.full_corrective_cost * (age / component.scale) ** component.shape
            saving -= problem.downtime_cost_rate * each.duration * (package.opportunity is None)
    names = sorted(each.name for package in packages for each in package.operations)
    assert names == sorted(package.operations[0].name for package in plan.individual)
    assert sum(package.saving for package in packages) == pytest.approx(saving, abs=1e-5)


@pytest.mark.parametrize(("seed", "size"), [*((seed, 12) for seed in range(8)), (8, 60), (9, 150)])
def test_each_search_gives_a_valid_plan_no_worse_than_the_one_before(seed, size):
    problem = random_problem(seed, size, 1 + seed % 3, horizon=400)
    plans = [plan_work_packages(problem, search) for search in ("consecutive", "refined", "auto")]
    for plan in plans:
        assert not plan.optimal
        check_against_the_calendar(plan, plan.groups)
    check_against_the_calendar(plans[-1], plans[-1].idle)
    assert all(package.opportunity is None for package in plans[-1].idle)
    assert all(later.total_saving >= earlier.total_saving - 1e-5 for earlier, later in pairwise(plans))
    assert plans[-1].total_saving >= plans[-1].idle_saving - 1e-6


def test_refining_and_moving_each_find_savings_that_the_step_before_misses():
    problems = [random_problem(seed, 10, 2, horizon=400) for seed in range(12)]
    savings = [
        [plan_work_packages(each, s).total_saving for s in ("consecutive", "refined", "auto")] for each in problems
    ]
    assert (np.diff(savings) > 1).any(axis=0).all()


@pytest.mark.parametrize("seed", range(6))
def test_no_operation_passes_its_longest_interval(seed):
    problem = random_problem(seed, 12, 0, horizon=500, limits=True)
    plan = plan_work_packages(problem)
    optima = {optimum.component.id: optimum for optimum in plan.optima}
    for package in (package for package in plan.groups if package.operating_time > 0):
        for each in package.operations:
            optimum = optima[each.component]
            assert optimum.interval + each.shift <= (optimum.component.max_interval or np.inf) + 1e-6
    assert plan.total_saving > 0


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_unit_of_time_does_not_matter(factor):
    problem = random_problem(3, 10, 2, horizon=400)
    lengths = ("scale", "age", "preventive_duration", "repair_duration")
    scaled = OpportunisticProblem(
        problem.setup_cost,
        problem.downtime_cost_rate / factor,
        tuple(replace(c, **{name: getattr(c, name) * factor for name in lengths}) for c in problem.components),
        problem.t_begin * factor,
        tuple(Opportunity(each.start * factor, each.duration * factor) for each in problem.opportunities),
        problem.horizon * factor,
    )
    assert plan_work_packages(scaled).total_saving == pytest.approx(plan_work_packages(problem).total_saving, rel=1e-6)


@pytest.mark.parametrize("offers", [0, 1, 2])
def test_cancel_returns_the_best_plan_so_far(offers):
    class Impatient(Progress):
        seen = 0

        def offer(self, best):
            self.seen += 1

        @property
        def cancelled(self):
            return self.seen >= offers

    plan = plan_work_packages(random_problem(1, 4, 1), progress=Impatient())
    assert not plan.optimal
    assert "cancelled" in plan.notices[0]
    check_against_the_calendar(plan, plan.groups)
