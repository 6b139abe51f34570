"""Every value of the public reference sets, and the hard cases."""

import json

import numpy as np
import pytest

from ramtool.lifetime.bounds import Bounds
from ramtool.lifetime.competing_risks import fit_by_mode
from ramtool.lifetime.data import InvalidLife
from ramtool.lifetime.distribution import CORE_MODELS, EXTENDED_MODELS
from ramtool.lifetime.estimate import NoEstimate
from ramtool.lifetime.fitting import fit, fit_core
from ramtool.lifetime.hypothesis_tests import likelihood_ratio_test, log_rank
from ramtool.lifetime.models import compare_models, fit_model
from ramtool.lifetime.nonparametric import kaplan_meier
from ramtool.lifetime.plotting_positions import plotting_positions
from ramtool.repairable.recurrent_events import gaps_between_events, histories_of, laplace_trend, mean_cumulative
from tests.lifetime.samples import from_rows, reference_sets

NAMES = {"eta": "scale", "beta": "shape", "p": "fraction", "p1": "fraction"}


def close(expected, relative):
    return pytest.approx(expected, rel=relative, abs=0, nan_ok=True)


def our_name(name):
    return NAMES.get(name) or (NAMES[name[:-1]] + name[-1] if name[-1].isdigit() else name)


def assert_fit(result, expected):
    wanted = {our_name(name): value for name, value in expected.items() if name not in ("loglik", "note", "form")}
    assert result.parameters == close(wanted, 1e-7)
    if "loglik" in expected:
        assert result.loglik == pytest.approx(expected["loglik"], abs=1e-8)


def assert_fit_and_bounds(result, data, expected):
    estimates = {name: value["estimate"] for name, value in expected["parameters"].items()}
    assert_fit(result, estimates | {"loglik": expected["loglik"]})
    for kind, key in (("fisher", "fisher95"), ("likelihood_ratio", "lr95")):
        bounds = Bounds(result, kind, data)
        found = [*bounds.parameters().values(), bounds.b_life(0.1)]
        for interval, wanted in zip(found, [*expected["parameters"].values(), expected["b10"]], strict=True):
            assert interval.estimate == close(wanted["estimate"], 1e-7)
            assert [interval.low, interval.high] == close(wanted[key], 2e-5)


def histories(rows):
    return histories_of(from_rows(rows), [row["group"] for row in rows])


@pytest.mark.parametrize("unit", [1, 1e-10, 1e12])
def test_fits_and_bounds(reference_data, unit):
    sets = reference_sets(reference_data, "models")
    samples = [
        from_rows(rows) if expected["kind"] == "life" else gaps_between_events(list(histories(rows).values()))[0]
        for _, rows, expected in sets
    ]
    together = fit_core([data.scaled(unit) for data in samples])
    for data, fits, (_, _, expected) in zip(samples, together, sets, strict=True):
        for model, wanted in expected["models"].items():
            if unit == 1:
                assert_fit_and_bounds(fit(data, model), data, wanted)
            b10 = Bounds(fits[model], "likelihood_ratio", data.scaled(unit)).b_life(0.1)
            assert b10.estimate / unit == close(wanted["b10"]["estimate"], 1e-7)
            assert [b10.low / unit, b10.high / unit] == close(wanted["b10"]["lr95"], 2e-5)


def test_rank_regression(reference_data):
    for _, rows, expected in reference_sets(reference_data, "rank_regression"):
        data, wanted = from_rows(rows), dict(expected["rank_regression"])
        points, listed = plotting_positions(data), wanted.pop("points")
        assert points.time == close(listed["time"], 1e-12)
        assert points.rank == close(listed["adjusted_rank"], 1e-9)
        assert points.probability == close(listed["median_rank"], 1e-9)
        for model, lines in wanted.items():
            for method, key in (("rrx", "x_on_y"), ("rry", "y_on_x")):
                result = fit_model(data, model, method)
                assert_fit(result, lines[key])
                assert result.r_squared == close(lines["r_squared"], 1e-8)


def test_kaplan_meier(reference_data):
    keys = {"standard_error": "se_greenwood", "low": "lower95_loglog", "high": "upper95_loglog"}
    for _, rows, expected in reference_sets(reference_data, "kaplan_meier"):
        estimate = kaplan_meier(from_rows(rows))
        for name in ("time", "at_risk", "failures", "reliability", *keys):
            wanted = np.array(expected["kaplan_meier"][keys.get(name, name)], float)
            assert getattr(estimate, name) == close(wanted, 1e-8), name


def test_groups(reference_data):
    for _, rows, expected in reference_sets(reference_data, "log_rank"):
        data, groups = from_rows(rows), np.array([row["group"] for row in rows])
        test, wanted = log_rank(data, groups), expected["log_rank"]
        assert list(test.groups) == wanted["groups"]
        assert [*test.expected, test.covariance[0, 0]] == close([*wanted["expected"], wanted["variance"]], 1e-9)
        for found, listed in (
            (test, wanted),
            (likelihood_ratio_test(data, groups), expected["weibull_equality_lr_test"]),
        ):
            assert found.degrees_of_freedom == listed["df"]
            assert [found.chi_square, found.p_value] == close([listed["chi_square"], listed["p_value"]], 1e-6)
        for group, listed in expected["weibull_by_group"].items():
            assert_fit(fit(data.select(groups == group)), listed)


def test_modes(reference_data):
    for _, rows, expected in reference_sets(reference_data, "weibull_by_mode"):
        fits = fit_by_mode(from_rows(rows), [row["mode"] for row in rows])
        assert fits.keys() == expected["weibull_by_mode"].keys()
        for mode, wanted in expected["weibull_by_mode"].items():
            assert_fit(fits[mode], wanted)


@pytest.mark.parametrize("model", ["weibull_3p", "weibull_mixture", "weibull_limited"])
def test_extended_models(reference_data, model):
    key = model.replace("limited", "limited_failure")
    for _, rows, expected in reference_sets(reference_data, key):
        result = fit_model(from_rows(rows), model)
        assert_fit(result, expected[key])
        tiny = fit_model(from_rows(rows).scaled(1e-10), model)
        assert tiny.distribution.quantile(0.001) == close(result.distribution.quantile(0.001) * 1e-10, 1e-6)


def test_trend_and_mean_cumulative(reference_data):
    for _, rows, expected in reference_sets(reference_data, "laplace"):
        systems = histories(rows)
        cases = [(list(systems.values()), expected["laplace"]["pooled"])]
        cases += [([systems[name]], wanted) for name, wanted in expected["laplace"].get("per_system", {}).items()]
        for some, wanted in cases:
            trend = laplace_trend(some)
            assert [trend.statistic, trend.p_value, trend.events_used] == close(list(wanted.values()), 1e-6)
        curve = mean_cumulative(list(systems.values()))
        for name, key in (("time", "time"), ("at_risk", "at_risk"), ("mean", "mcf"), ("standard_error", "se_robust")):
            assert getattr(curve, name) == close(expected["mcf"][key], 1e-8)


def test_hard_cases(reference_data):
    cases = json.loads((reference_data / "life" / "hard_cases.json").read_text())["cases"]
    cases = [case for case in cases if "rows" in case["input"]]
    assert len(cases) == 9
    for case in cases:
        given, expected = case["input"], case["expected"]
        if expected["outcome"] == "reject_row":
            with pytest.raises(InvalidLife) as refusal:
                from_rows(given["rows"])
            assert [refusal.value.row] == expected["rows"]
            continue
        data = from_rows(given["rows"])
        if expected["outcome"] == "no_estimate":
            with pytest.raises(NoEstimate):
                fit(data, given["model"])
        elif "models" in expected:
            fits = compare_models(data, CORE_MODELS + EXTENDED_MODELS)
            assert "without limit" in str(fits["weibull_mixture"])
            for model, wanted in expected["models"].items():
                assert_fit(fits[model], wanted)
        else:
            result = fit(data, given["model"])
            assert_fit_and_bounds(result, data, expected)
            assert result.warnings or data.failures >= 5
            for wanted in expected.get("reliability_at", ()):
                found = Bounds(result).reliability(wanted["time"])
                assert [found.estimate, found.low, found.high] == close(
                    [wanted["reliability"], *wanted["fisher95"]], 1e-5
                )
