"""Best intervals, the paper's example, rolling forward and the edge cases."""

import json
import math
from dataclasses import replace

import pytest
from scipy.optimize import minimize_scalar

from ramtool.core.documents import convert
from ramtool.core.errors import InputError
from ramtool.core.paths import bundled
from ramtool.scheduling.opportunistic.individual_optimum import optimise
from ramtool.scheduling.opportunistic.problem import Component, OpportunisticProblem, Opportunity
from ramtool.scheduling.opportunistic.solve import plan_work_packages


@pytest.fixture
def paper():
    document = json.loads((bundled("resources") / "examples/opportunities/five-components.json").read_bytes())
    return convert(document["inputs"], OpportunisticProblem, "example")


def changed(problem, index, **fields):
    components = list(problem.components)
    components[index] = replace(components[index], **fields)
    return replace(problem, components=tuple(components))


def members(packages):
    return [{each.name for each in package.operations} for package in packages]


def test_the_best_interval_minimises_the_cost_rate(paper):
    for component in paper.components:
        optimum = optimise(component, paper)
        found = minimize_scalar(optimum.cost_rate_at, bounds=(1, 2000), method="bounded")
        assert (optimum.interval, optimum.cost_rate) == pytest.approx((found.x, found.fun), rel=1e-5)
        assert optimum.penalty(optimum.shift_window) == pytest.approx(paper.setup_cost)


def test_the_planned_and_the_failure_cost_keep_their_roles():
    optimum = optimise(Component("a", 100, 2, 100, 400), OpportunisticProblem(0, 0, ()))
    assert (optimum.interval, optimum.cost_rate) == pytest.approx((50, 4))


def test_the_papers_three_plans(paper):
    first = plan_work_packages(paper)
    assert members(first.groups) == [{"3#1", "1#1"}, {"5#1", "2#1"}, {"1#2", "3#2", "4#1"}]
    later = first.rolled_forward(60)
    used = plan_work_packages(replace(later, opportunities=(Opportunity(100, 15),)))
    savings = (first.total_saving, plan_work_packages(later).total_saving, used.total_saving)
    assert savings == pytest.approx((104.10, 75.50, 275.32), abs=0.005)
    assert savings == pytest.approx((103.90, 75.29, 274.96), abs=0.4)
    assert used.idle_saving == pytest.approx(savings[1])
    assert members([used.group_in(0)]) == [{"5#1", "2#1"}]
    assert (first.stopped_time, used.stopped_time) == (31, 26)


def test_rolling_into_a_stop_moves_to_its_end(paper):
    plan = plan_work_packages(replace(paper, opportunities=(Opportunity(100, 15), Opportunity(400, 5))))
    rolled = plan.rolled_forward(104)
    assert (rolled.t_begin, rolled.opportunities) == (115, (Opportunity(400, 5),))
    ages = {component.id: component.age for component in rolled.components}
    assert all(ages[each.component] == 0 for each in plan.group_in(0).operations)
    assert ages["4"] == pytest.approx(32 + 100 - plan.groups[0].duration)
    with pytest.raises(InputError, match="before the start"):
        plan.rolled_forward(-1)


@pytest.mark.parametrize("fields", [{"shape": 1.0}, {"shape": 0.6}, {"corrective_cost": 0, "repair_duration": 0}])
def test_a_component_that_does_not_pay_runs_to_failure(paper, fields):
    plan = plan_work_packages(changed(paper, 3, **fields))
    rest = plan_work_packages(replace(paper, components=paper.components[:3] + paper.components[4:]))
    assert (plan.groups, plan.baseline_cost) == (rest.groups, rest.baseline_cost)
    optimum, shape = plan.optima[3], plan.problem.components[3].shape
    failures = ((32 + plan.operating_horizon) / 97) ** shape - (32 / 97) ** shape
    assert plan.expected_repair_cost(optimum) == pytest.approx(optimum.full_corrective_cost * failures)
    assert "Run to failure" in plan.notices[0]


@pytest.mark.parametrize("components", [(), (Component("a", 10, 1, 5, 5),)])
def test_nothing_to_plan_says_why(components):
    plan = plan_work_packages(OpportunisticProblem(1, 1, components, opportunities=(Opportunity(1, 1),)))
    assert (plan.groups, plan.total_saving, plan.saving_share) == ((), 0, None)
    assert "nothing to plan" in plan.notices[0]


@pytest.mark.parametrize("age", [900, 1e12])
@pytest.mark.parametrize("search", ["consecutive", "auto"])
def test_when_all_are_overdue_they_share_a_stop_now(paper, age, search):
    plan = plan_work_packages(
        replace(paper, components=tuple(replace(each, age=age) for each in paper.components)), search
    )
    assert [(package.start, package.saving) for package in plan.groups] == [(0, pytest.approx(4 * 30))]
    assert (plan.operating_horizon, plan.saving_share) == (0, None)
    assert "Overdue" in plan.notices[0]


def test_without_set_up_or_opportunity_the_individual_plan_stands(paper):
    plan = plan_work_packages(replace(paper, setup_cost=0))
    assert (plan.groups, plan.total_saving) == (plan.individual, pytest.approx(0, abs=1e-9))


def test_an_unused_opportunity_still_delays_later_dates(paper):
    plan = plan_work_packages(replace(paper, opportunities=(Opportunity(100, 1),)))
    starts = [package.start for package in plan_work_packages(paper).groups]
    assert [package.start for package in plan.groups] == pytest.approx([starts[0], starts[1] + 1, starts[2] + 1])
    assert "unused" in plan.notices[0]


def test_waiting_for_a_short_opportunity_loses_money_and_reports_a_passed_limit():
    problem = OpportunisticProblem(0, 0, (Component("a", 100, 2, 100, 400, 10),), opportunities=(Opportunity(55, 1),))
    plan = plan_work_packages(problem)
    assert (plan.groups[0].start, plan.total_saving) == pytest.approx((56, -1))
    assert "longest interval" in plan_work_packages(changed(problem, 0, max_interval=52)).notices[-1]


def test_too_many_operations_name_the_component_and_a_horizon_mends_it(paper):
    problem = changed(paper, 3, shape=1.00001)
    with pytest.raises(InputError, match=r"Component 4 sets it.*shorter horizon"):
        plan_work_packages(problem)
    assert "4" not in plan_work_packages(replace(problem, horizon=300)).first_dates
    with pytest.raises(InputError, match="up to 8"):
        plan_work_packages(replace(paper, horizon=900), "exhaustive")


def test_a_very_steep_component_keeps_everything_finite(paper):
    plan = plan_work_packages(
        replace(changed(paper, 0, shape=3000), horizon=900, opportunities=(Opportunity(700, 20),))
    )
    assert 0 < plan.total_saving < plan.baseline_cost


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p: replace(p, setup_cost=-1), "setup_cost"),
        (lambda p: replace(p, t_begin=math.inf), "t_begin"),
        (lambda p: changed(p, 1, scale=0), "Component 2, scale"),
        (lambda p: changed(p, 1, age=math.nan), "Component 2, age"),
        (lambda p: changed(p, 1, id="1"), "id: '1' is a duplicate"),
        (lambda p: changed(p, 1, shape=1, max_interval=5), "Component 2, max_interval"),
        (lambda p: replace(changed(p, 2, preventive_cost=0, preventive_duration=0), setup_cost=0), "Component 3, prev"),
        (lambda p: replace(p, opportunities=(Opportunity(-1, 5),)), "in the past"),
        (lambda p: replace(p, opportunities=(Opportunity(1, 0),)), "duration"),
        (lambda p: replace(p, opportunities=(Opportunity(1, 5), Opportunity(5, 5))), "overlap"),
    ],
)
def test_bad_input_is_refused_by_name(paper, spoil, words):
    with pytest.raises(InputError, match=words):
        plan_work_packages(spoil(paper))


def assert_packages(packages, expected):
    assert members(packages) == [set(package["operations"]) for package in expected]
    assert [package.opportunity for package in packages] == [package["opportunity"] for package in expected]
    for name in ("start", "duration", "penalty", "saving"):
        assert [getattr(package, name) for package in packages] == pytest.approx(
            [each[name] for each in expected], abs=1e-3
        )


@pytest.mark.parametrize("number", range(7))
def test_reference_cases(reference_data, number):
    case = json.loads((reference_data / "papers/dynamic_grouping.json").read_bytes())["cases"][number]
    problem, reference = convert(case["inputs"], OpportunisticProblem, "case"), case["reference"]
    for search, key in (("consecutive", "consecutive"), ("refined", "refined"), ("auto", "brute_force")):
        plan = plan_work_packages(problem, search)
        assert_packages(plan.groups, reference[key]["groups"])
    assert_packages(plan.recursion_table, reference["recursion_table"])
    assert 100 * plan.saving_share == pytest.approx(reference["brute_force"]["saving_percent"], abs=1e-3)
    for name in ("operating_horizon", "t_end", "baseline_cost"):
        assert getattr(plan, name) == pytest.approx(reference[name], abs=1e-3)
    for optimum, expected in zip(plan.optima, reference["components"], strict=True):
        for name in expected.keys() - {"id"}:
            assert getattr(optimum, name) == pytest.approx(expected[name], abs=1e-3)
    alone = [(package.operations[0].name, package.start) for package in plan.individual]
    assert alone == [
        (each["operation"], pytest.approx(each["start"], abs=1e-3)) for each in reference["individual_plan"]
    ]


def test_reference_minimal_repair_cost_roles(reference_data):
    cases = json.loads((reference_data / "life/hard_cases.json").read_bytes())["cases"]
    case = next(case for case in cases if case["id"] == "minimal_repair_cost_roles")
    given = case["input"]
    component = Component("a", given["eta"], given["beta"], given["cost_planned"], given["cost_failure"])
    optimum = plan_work_packages(OpportunisticProblem(0, 0, (component,))).optima[0]
    expected = (case["expected"]["optimal_age"], case["expected"]["cost_rate"])
    assert (optimum.interval, optimum.cost_rate) == pytest.approx(expected, rel=1e-9)
