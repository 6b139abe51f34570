import json

import numpy as np
import pytest
from scipy import stats

from ramtool.core.errors import InputError
from ramtool.lifetime import demonstration


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_is_the_least_that_a_marginal_product_fails_with_the_confidence(seed):
    rng = np.random.default_rng(seed)
    reliability, confidence, shape, lives = rng.uniform((0.8, 0.6, 0.5, 0.3), (0.999, 0.99, 4, 2))
    failures = seed % 4

    def passes(units, lives):
        return stats.binom.cdf(failures, units, 1 - reliability ** (lives**shape))

    units = demonstration.units_to_test(reliability, confidence, shape, failures, lives)
    assert passes(units, lives) <= 1 - confidence < passes(units - 1, lives)
    needed = demonstration.lives_to_test(reliability, confidence, shape, failures, units)
    assert passes(units, needed) == pytest.approx(1 - confidence)
    assert demonstration.chance_to_pass(0.1, failures, units) == pytest.approx(stats.binom.cdf(failures, units, 0.1))


def test_a_plan_at_a_constant_rate_meets_both_risks():
    failures = demonstration.failures_to_allow(500, 800, 0.8, 0.05)
    chances = []
    for allowed in (failures - 1, failures):
        total = demonstration.time_to_show_mtbf(500, 0.8, allowed)
        assert stats.poisson.cdf(allowed, total / 500) == pytest.approx(0.2)
        chances.append(stats.poisson.cdf(allowed, total / 800))
    assert chances[0] < 0.95 <= chances[1]


def test_a_very_long_test_needs_one_unit_more_than_may_fail(capsys):
    assert [demonstration.units_to_test(0.9, 0.9, 8, failures, 1e6) for failures in (0, 2)] == [1, 3]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (lambda: demonstration.lives_to_test(0.9, 0.9, 2, 3, 3), "More units"),
        (lambda: demonstration.units_to_test(0.99, 0.9, 5, 0, 1e-4), "too short"),
        (lambda: demonstration.failures_to_allow(100, 100, 0.9, 0.1), "above the required"),
        (lambda: demonstration.failures_to_allow(100, 100.1, 0.9, 0.1), "too near"),
    ],
)
def test_impossible_plans_say_why(plan, message):
    with pytest.raises(InputError, match=message):
        plan()


def test_reference_test_plans(reference_data):
    for case in json.loads((reference_data / "reference" / "test_planning.json").read_text()):
        given, expected = case["input"], case["expected"]
        if given["kind"] == "demonstrated_reliability":
            confidence = (1 + given["confidence_two_sided"]) / 2
            lower = demonstration.demonstrated_reliability(given["units"], given["failures"], confidence)
            assert lower == pytest.approx(expected["lower"], rel=1e-8)
        elif given["kind"] == "two_risks":
            required, design, confidence = given["mtbf_required"], given["mtbf_design"], 1 - given["consumer_risk"]
            failures = demonstration.failures_to_allow(required, design, confidence, given["producer_risk"])
            total = demonstration.time_to_show_mtbf(required, confidence, failures)
            risk = 1 - demonstration.chance_to_pass_at_rate(design, failures, total)
            assert (failures, total, risk) == pytest.approx(tuple(expected.values()), rel=1e-8)
        for row, answer in zip(given.get("rows", ()), expected.get("rows", ()), strict=True):
            if given["kind"] == "mtbf":
                total = demonstration.time_to_show_mtbf(
                    answer["mtbf_lower"], row["confidence_one_sided"], row["failures"]
                )
                assert total == pytest.approx(row["total_time"], rel=1e-8)
                continue
            goal = (row["reliability"], row["confidence"], row["shape"], row["failures"])
            if "units" in row:
                time = row["life"] * demonstration.lives_to_test(*goal, row["units"])
                assert time == pytest.approx(answer["test_time"], rel=1e-8)
            else:
                assert demonstration.units_to_test(*goal, row["test_time"] / row["life"]) == answer["units"]
