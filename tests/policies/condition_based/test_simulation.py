import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import gammainc

from ramtool.core.documents import convert
from ramtool.core.errors import InputError
from ramtool.policies.condition_based.decision import REFIT, REPLACEMENTS, decide, reliabilities, wear_limits
from ramtool.policies.condition_based.kernel import symmetric_beta
from ramtool.policies.condition_based.policy import Policy, threshold_text
from ramtool.policies.condition_based.simulation import Simulator, evaluate_policy
from ramtool.policies.condition_based.system import WearComponent, WearSystem, matrix_from_positions

PAPER = Policy(59, 0.368, 0.585, 0.914)
UNIT = WearComponent("Unit", 0.1, 2.0, 20.0, 100, 400, 2.0, 1.0)


def changed(system, **fields):
    return replace(system, components=(replace(system.components[0], **fields), *system.components[1:]))


def assert_agrees(evaluation, rate, error=0.0):
    assert abs(evaluation.cost_rate - rate) <= 4 * math.hypot(evaluation.standard_error, error)


def test_exponential_increments_have_a_closed_form():
    inspections = 1 + (20 + 2 * math.log(0.2)) / 2
    exact = (50 * inspections + 150 + 100 * 0.8 + 400 * 0.2 + 100 * 3) / (10 * inspections - 3 / 24)
    assert_agrees(evaluate_policy(WearSystem((UNIT,), 150, 50, 100, 0), Policy(10, 0.8, 0.8, 0.8)), exact)


@pytest.mark.parametrize("shape_rate", [1e-3, 0.05, 3.0])
def test_failure_times_match_their_integral_even_for_tiny_shapes(shape_rate):
    pair = tuple(WearComponent(name, shape_rate, 1.0, 9 * shape_rate, 1, 2) for name in "ab")
    evaluation = evaluate_policy(WearSystem(pair, 0, 0, 0, 1000), Policy(10, 1, 1, 1), 100_000)
    failed_days = quad(lambda t: 1 - gammainc(shape_rate * t, 9 * shape_rate) ** 2, 0, 10)[0]
    lasts = gammainc(shape_rate * 10, 9 * shape_rate)
    assert_agrees(evaluation, (2 * (lasts + 2 * (1 - lasts)) + 1000 * failed_days) / 10)


@pytest.mark.parametrize("shape", [0.2, 1.0, 40.0, 1e6])
def test_the_bridge_draws_from_the_beta_distribution(shape):
    draws = [symmetric_beta(shape, x, y) for x, y in np.random.default_rng(0).standard_normal((20_000, 2))]
    assert stats.kstest(draws, stats.beta(shape, shape).cdf).pvalue > 0.01


def test_the_standard_error_is_the_scatter_between_seeds(conveyor):
    runs = [evaluate_policy(conveyor, PAPER, 4000, seed) for seed in range(60)]
    scatter = np.std([run.cost_rate for run in runs], ddof=1)
    assert np.mean([run.standard_error for run in runs]) == pytest.approx(scatter, rel=0.3)
    assert evaluate_policy(conveyor, PAPER, 4000, 7) == runs[7]
    assert sum(astuple(runs[0].split)) == pytest.approx(runs[0].cost_rate)


@pytest.mark.parametrize(("size", "shock_counts"), [(1, True), (6, False), (70, True), (150, True)])
def test_the_compiled_loop_does_what_todays_inspection_says(size, shock_counts):
    rng = np.random.default_rng(size)
    components = tuple(
        WearComponent(f"c{i}", *rng.uniform(0.3, 1.2, 2), 30, *rng.uniform(1, 90, 2), *rng.uniform(0, 2, 4))
        for i in range(size)
    )
    matrix = (rng.random((size, size)) < 2.5 / size) | np.eye(size, dtype=bool)
    system = WearSystem(components, 150, 0, 100, 0, shock_in_decision=shock_counts).with_matrix(matrix.tolist())
    policy, simulator, levels = Policy(12, 0.3, 0.7, 0.99), Simulator(system), np.zeros(size)
    for _ in range(40):
        wear, shocks = simulator.draw_wear(rng, 12, 1), simulator.draw_shocks(rng, 1)
        found = levels + system.column("scale") * wear[0]
        decision, tally = decide(system, policy, found), simulator.run(policy, levels, wear, shocks, rng)
        for action, counts in zip((*REPLACEMENTS, REFIT), tally.counts, strict=True):
            assert (np.flatnonzero(counts) + 1).tolist() == decision.numbers(action)
        assert (simulator.hours(tally), simulator.costs(tally).sum()) == pytest.approx((decision.hours, decision.cost))
        actions = np.array([verdict.action for verdict in decision.verdicts])
        damage = system.column("shock_location") + system.column("shock_scale") * shocks[0]
        assert levels == pytest.approx(np.where(np.isin(actions, REPLACEMENTS), 0, found + damage * (actions == REFIT)))


def test_a_decision_gives_its_reasons(conveyor):
    decision = decide(conveyor, PAPER, [46, 0, 0, 0, 40.4, 29, 0, 27, *[0] * 7])
    assert [decision.numbers(action) for action in (*REPLACEMENTS, REFIT)] == [[1], [], [5], [6], [4]]
    assert (decision.hours, decision.cost) == pytest.approx((3.25, 840))
    assert "comes off for Head pulley" in decision.verdicts[5].reason
    assert "nothing else stops" in decide(conveyor, PAPER, [0] * 15).verdicts[0].reason


def test_wear_limits_invert_the_reliability(conveyor):
    policy = Policy(59, 0, 0.6, 1 - 1e-11)
    limits = wear_limits(conveyor, policy)
    assert limits[0] == pytest.approx(conveyor.column("failure_level"))
    assert reliabilities(conveyor, 59, limits[1]) == pytest.approx(0.6)
    assert 1 - reliabilities(conveyor, 59, limits[2]) == pytest.approx(1e-11, rel=1e-3)
    assert [threshold_text(value) for value in (*policy.thresholds, 0.9995, 1)] == [
        "0",
        "0.6",
        "1 − 1e-11",
        "0.9995",
        "1",
    ]


def test_thresholds_of_0_and_1(conveyor):
    never, always = (evaluate_policy(conveyor, Policy(30, value, value, value), 2000) for value in (0, 1))
    assert all(counts.preventive == counts.economic == 0 for counts in never.counts)
    assert all(counts.replaced == 2000 for counts in always.counts)
    assert any("only a failure" in notice for notice in never.notices)


def test_without_shared_disassembly_sro_has_no_effect(conveyor):
    alone = conveyor.with_matrix(np.eye(15).tolist())
    low, high = (evaluate_policy(alone, replace(PAPER, structural=value), 2000) for value in (0.585, 1))
    assert low.counts == high.counts
    assert any("sRo has no effect" in notice for notice in low.notices)


def test_warnings(conveyor):
    system = replace(changed(conveyor, corrective_cost=1), lost_cost_per_day=1)
    notices = " ".join(evaluate_policy(system, PAPER, 200).notices)
    for words in ("too short", "below the preventive cost for Belt", "Rp has no effect", "Leaving the system failed"):
        assert words in notices


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda s: evaluate_policy(s, Policy(0.1, 1, 1, 1), 100), "leaves none"),
        (lambda s: evaluate_policy(s, Policy(0, 0, 0, 0)), "tau"),
        (lambda s: evaluate_policy(s, Policy(9, 0.5, 0.4, 0.9)), "Rp is above eRo"),
        (lambda s: evaluate_policy(s, Policy(9, 0.5, 0.6, math.nan)), "sRo"),
        (lambda s: evaluate_policy(s, PAPER, 5), "inspections"),
        (lambda s: evaluate_policy(s, PAPER, seed=-1), "seed"),
        (lambda s: evaluate_policy(replace(s, components=()), PAPER), "none"),
        (lambda s: evaluate_policy(replace(s, hours_per_day=0), PAPER), "hours_per_day"),
        (lambda s: evaluate_policy(changed(s, scale=-1), PAPER), r"\(Belt\), scale"),
        (lambda s: evaluate_policy(changed(s, disassembly_path=(2,)), PAPER), "own number"),
        (lambda s: evaluate_policy(changed(s, disassembly_path=(1, 16)), PAPER), "16 is not"),
        (lambda s: s.with_matrix([[1]]), "15 rows"),
        (lambda s: s.with_matrix((2 * np.eye(15)).tolist()), "0 or 1"),
        (lambda s: decide(s, PAPER, [1, 2]), "levels"),
        (lambda s: decide(s, PAPER, [-1] * 15), "Wear of Belt"),
    ],
)
def test_bad_input_is_refused_by_name(conveyor, attempt, words):
    with pytest.raises(InputError, match=words):
        attempt(conveyor)


def test_the_matrix_follows_the_bom_tree():
    positions = ["In/Drive", "In/Drive/Shaft", "In/Drive/Bearing", "In/Belt", "In/Drive 2/Shaft", "", ""]
    paths = [np.flatnonzero(row).tolist() for row in matrix_from_positions(positions)]
    assert paths == [[0], [0, 1, 2], [0, 1, 2], [3], [4], [5], [6]]


def test_removing_a_component_renumbers_the_paths(conveyor):
    assert conveyor.without([0, 3]).components[2].disassembly_path == (3, 4)


def test_reference_cost_rates(published):
    system, reference = convert(published["inputs"], WearSystem, "conveyor"), published["reference"]
    for case in (*reference["evaluations"], *reference["variants"]):
        changes, components = case.get("changes", {}), list(system.components)
        if changes.get("exchange_shape_rate_and_scale"):
            components = [replace(each, shape_rate=each.scale, scale=each.shape_rate) for each in components]
        for number, path in changes.get("paths", {}).items():
            components[int(number) - 1] = replace(components[int(number) - 1], disassembly_path=tuple(path))
        variant = replace(
            system, components=tuple(components), shock_in_decision=changes.get("shock_in_decision", True)
        )
        assert_agrees(
            evaluate_policy(variant, Policy(*case["policy"].values())), case["cost_rate"], case["standard_error"]
        )
    for interval, multi, multi_error, single, single_error in reference["cost_against_tau"]["rows"]:
        assert_agrees(evaluate_policy(system, replace(PAPER, interval=interval), 40_000), multi, multi_error)
        assert_agrees(evaluate_policy(system, Policy(interval, 0.33, 0.692, 0.692), 40_000), single, single_error)
    for case in published["analytic_cases"]:
        inputs = convert(case["inputs"], WearSystem, "case") if isinstance(case["inputs"], dict) else system
        assert_agrees(evaluate_policy(inputs, Policy(*case["policy"].values())), case["cost_rate"])


def test_reference_breakdown_limits_and_decisions(published, conveyor):
    assert conveyor == convert(published["inputs"], WearSystem, "conveyor")
    reference, evaluation = published["reference"], evaluate_policy(conveyor, PAPER)
    breakdown = reference["breakdown_at_published_multi_level"]
    assert astuple(evaluation.split) == pytest.approx(tuple(breakdown["cost_rate_parts"].values()), rel=0.02, abs=0.005)
    counts = np.array([astuple(each) for each in evaluation.counts]) / evaluation.inspections
    assert counts == pytest.approx(np.array(breakdown["per_component_per_inspection"]["rows"]), rel=0.02, abs=0.005)
    totals = (evaluation.stops, evaluation.maintenance_hours, evaluation.failed_days, *counts.sum(axis=0)[:4])
    assert totals == pytest.approx(tuple(breakdown["per_inspection"].values()), rel=0.02)
    limits = [reference["level_limits_at_published_multi_level"][name] for name in ("Rp", "eRo", "sRo")]
    assert wear_limits(conveyor, PAPER) == pytest.approx(np.array(limits), abs=0.001)
    for case in reference["single_decisions"]["cases"]:
        decision = decide(conveyor, PAPER, case["levels"])
        assert all(decision.numbers(action) == case[action] for action in (*REPLACEMENTS, REFIT))
        assert (decision.hours, decision.cost) == pytest.approx((case["hours"], case["cost"]), abs=1e-9)


def test_a_policy_takes_the_papers_symbols_as_well_as_its_field_names():
    policy = Policy(interval=30, preventive=0.4, economic=0.6, structural=0.8)
    assert Policy(tau=30, Rp=0.4, eRo=0.6, sRo=0.8) == Policy(30, 0.4, 0.6, 0.8) == policy
    with pytest.raises(TypeError, match="one of interval and tau"):
        Policy(30, 0.4, 0.6, 0.8, tau=20)
