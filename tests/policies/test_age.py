import json
import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.age_replacement import NoOptimum, best_age
from ramtool.policies.replacement_rules import block_replacement, compare_replacement_rules
from ramtool.policies.unit_expected_cost import ReplacementCosts, cost_rate

BELT = Distribution.weibull(1000, 3)
COSTS = ReplacementCosts(100, 1000, 1, 4)


def by_quadrature(distribution, costs, age):
    alive = distribution.sf(age)
    served = integrate.quad(distribution.sf, 0, age, epsabs=0, epsrel=1e-12)[0]
    cost = costs.preventive_cost * alive + costs.failure_cost * (1 - alive)
    return cost / (served + costs.preventive_time * alive + costs.failure_time * (1 - alive))


@pytest.mark.parametrize(
    ("life", "distribution"),
    [
        (BELT, stats.weibull_min(3, scale=1000)),
        (Distribution("lognormal", {"mu": 7, "sigma": 0.4}), stats.lognorm(0.4, scale=math.exp(7))),
        (Distribution("normal", {"mu": 1000, "sigma": 250}), stats.norm(1000, 250)),
        (Distribution("gamma", {"scale": 250, "shape": 4}), stats.gamma(4, scale=250)),
        (Distribution("loglogistic", {"scale": 1000, "shape": 4}), stats.fisk(4, scale=1000)),
    ],
)
def test_optimum_matches_quadrature(life, distribution):
    found = best_age(life, COSTS)
    expected = optimize.minimize_scalar(
        lambda age: by_quadrature(distribution, COSTS, age), bounds=(50, 1000), options={"xatol": 1e-7}
    )
    assert found.interval == pytest.approx(expected.x, rel=1e-6)
    assert found.cost_rate == pytest.approx(expected.fun, rel=1e-10)
    for end in found.near_optimal:
        assert by_quadrature(distribution, COSTS, end) == pytest.approx(1.02 * found.cost_rate, rel=1e-4)


@pytest.mark.parametrize("unit", [1e-12, 1e-3, 3600, 1e15])
def test_any_unit_of_time(unit):
    scaled = best_age(Distribution.weibull(1000 * unit, 3), ReplacementCosts(100, 1000, unit, 4 * unit))
    assert scaled.interval == pytest.approx(best_age(BELT, COSTS).interval * unit, rel=1e-9, abs=0)


@pytest.mark.parametrize("ratio", [1e9, 1e18])
def test_very_dear_failures_follow_the_closed_form(ratio):
    found = best_age(BELT, ReplacementCosts(1, ratio))
    assert found.interval == pytest.approx(1000 * (1 / (2 * ratio)) ** (1 / 3), rel=1e-6)


def test_a_local_minimum_that_is_worse_than_failure_is_not_chosen():
    life, costs = Distribution("lognormal", {"mu": 7, "sigma": 0.9}), ReplacementCosts(100, 780)
    rates = cost_rate(life, costs, np.geomspace(50, 3000, 400))
    assert ((rates[1:-1] < rates[:-2]) & (rates[1:-1] < rates[2:])).any()
    assert best_age(life, costs).interval is None


def test_a_gain_under_a_thousandth_is_running_to_failure():
    life = Distribution.weibull(1000, 1.5)
    slight, enough = ReplacementCosts(100, 180), ReplacementCosts(100, 300)
    rates = cost_rate(life, slight, np.geomspace(100, 1e4, 500))
    assert 0.999 < rates.min() / cost_rate(life, slight, math.inf) < 1
    assert best_age(life, slight).interval is None
    assert best_age(life, enough).interval is not None


def test_the_threshold_itself_can_be_the_optimum():
    life = Distribution("weibull_3p", {"scale": 500, "shape": 0.8, "threshold": 700})
    assert best_age(life, ReplacementCosts(100, 1000)).interval == pytest.approx(700, rel=1e-9)


def test_no_age_on_a_fine_grid_is_cheaper():
    rng = np.random.default_rng(4)
    for _ in range(60):
        scale = 10 ** rng.uniform(-3, 6)
        lives = [
            Distribution.weibull(scale, 10 ** rng.uniform(-0.5, 1.6)),
            Distribution("lognormal", {"mu": math.log(scale), "sigma": 10 ** rng.uniform(-1.5, 0.4)}),
            Distribution("normal", {"mu": scale, "sigma": scale * rng.uniform(0.02, 0.8)}),
            Distribution(
                "weibull_mixture",
                {"fraction": rng.uniform(0.02, 0.6), "scale1": scale / 8, "shape1": 6, "scale2": scale, "shape2": 9},
            ),
        ]
        costs = ReplacementCosts(1, 10 ** rng.uniform(-0.2, 3), *(scale * rng.uniform(0, 1e-4, 2)))
        for life in lives:
            found = best_age(life, costs)
            least = cost_rate(life, costs, scale * np.geomspace(1e-3, 1e2, 4000)).min()
            assert found.cost_rate <= least * (1 + 1e-12 if found.interval else 1.0011)


def test_free_replacement_has_no_optimum_and_bad_costs_are_refused():
    with pytest.raises(NoOptimum):
        best_age(BELT, ReplacementCosts(0, 100))
    assert best_age(BELT, ReplacementCosts(0, 0)).interval is None
    for bad in (-1, math.nan, math.inf):
        with pytest.raises(InputError, match="failure cost"):
            ReplacementCosts(1, bad)


def test_other_rules():
    rules = {policy.rule: policy for policy in compare_replacement_rules(BELT, COSTS, current=900, target=0.95)}
    assert min(rules.values(), key=lambda policy: policy.cost_rate).rule == "Least cost"
    assert rules["Reliability of 95%"].interval == pytest.approx(1000 * (-math.log(0.95)) ** (1 / 3))
    assert rules["Run to failure"].availability == pytest.approx(BELT.mean / (BELT.mean + 4))
    distribution, downtime = stats.weibull_min(3, scale=1000), ReplacementCosts(1, 4, 1, 4)
    least_down = optimize.minimize_scalar(lambda age: by_quadrature(distribution, downtime, age), bounds=(100, 2000))
    assert rules["Highest availability"].interval == pytest.approx(least_down.x, rel=1e-5)
    assert rules["Highest availability"].availability == pytest.approx(1 - least_down.fun)


def test_block_replacement_matches_the_erlang_renewal_function():
    life, costs = Distribution("gamma", {"scale": 500, "shape": 2}), ReplacementCosts(100, 1000)
    expected = optimize.minimize_scalar(
        lambda t: (100 + 1000 * (t / 1000 - (1 - math.exp(-t / 250)) / 4)) / t, bounds=(50, 2000)
    )
    block = block_replacement(life, costs)
    assert (block.interval, block.cost_rate) == pytest.approx((expected.x, expected.fun), rel=1e-3)
    assert block_replacement(life, ReplacementCosts(100, 390)).interval is None


def test_reference_cases(reference_data):
    cases = json.loads((reference_data / "life" / "hard_cases.json").read_text())["cases"]
    cases = [case for case in cases if case["task"] == "age_replacement"]
    assert cases
    for case in cases:
        given, expected = case["input"], case["expected"]
        costs = ReplacementCosts(given["cost_planned"], given["cost_failure"])
        found = best_age(Distribution.weibull(given["eta"], given["beta"]), costs)
        age = expected["optimal_age"]
        assert found.interval == (age and pytest.approx(age, rel=1e-8))
        assert found.cost_rate == pytest.approx(expected["cost_rate"], rel=1e-8)
