import dataclasses
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

from ramtool.core.errors import InputError
from ramtool.lifetime.data import InvalidLife, LifeData
from ramtool.lifetime.distribution import CORE_MODELS, EXTENDED_MODELS, Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate, from_unbounded
from ramtool.lifetime.fitting import best_fit, failure_pattern, fit, fit_many, weibull_with_shape
from ramtool.lifetime.models import compare_models, fit_model
from tests.lifetime.samples import KINDS, scipy_loglik, simulated


def assert_is_the_maximum(result, data):
    """By SciPy's own densities: the same likelihood, no slope, and the curvature that the covariance claims."""

    def loglik(step):
        return scipy_loglik(result.model, from_unbounded(result.parameters, result.unbounded + step), data)

    assert result.loglik == pytest.approx(loglik(0), abs=1e-8)
    for direction in 1e-3 * result.covariance_root().T:
        ahead, behind = loglik(direction), loglik(-direction)
        assert (ahead - behind) / 2e-3 == pytest.approx(0, abs=1e-5)
        assert (ahead + behind - 2 * result.loglik) / 1e-6 == pytest.approx(-1, abs=2e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", [*CORE_MODELS, "gamma", "loglogistic"])
def test_fit_is_the_maximum_of_scipys_likelihood(model, kind):
    for seed in range(2):
        data = simulated(kind, seed)
        assert_is_the_maximum(fit_model(data, model), data)


@pytest.mark.parametrize("model", CORE_MODELS)
def test_many_at_once_equal_one_at_a_time(model):
    samples = [simulated(kind, seed, size) for kind in KINDS for seed, size in enumerate((1, 2, 3, 9, 60))]
    samples[3:3] = [LifeData.of(), LifeData.of([], [4])]
    for data, together in zip(samples, fit_many(samples, model), strict=True):
        alone = fit_many([data], model)[0]
        assert type(alone) is type(together)
        if isinstance(alone, Fit):
            assert together.parameters == pytest.approx(alone.parameters, rel=1e-7)


@pytest.mark.parametrize("method", ["mle", "rrx", "rry"])
@pytest.mark.parametrize("kind", KINDS)
def test_neither_the_unit_nor_counting_changes_a_fit(kind, method):
    data = simulated(kind, 3)
    rows = np.random.default_rng(0).permutation(np.repeat(np.arange(len(data)), data.count.astype(int)))
    repeated = dataclasses.replace(data.select(rows), count=np.ones(len(rows)))
    for model, base in compare_models(data, method=method).items():
        assert fit_model(repeated, model, method).aicc == pytest.approx(base.aicc, abs=1e-6)
        for unit in (1e-10, 1e-3, 1e12):
            quantiles = fit_model(repeated.scaled(unit), model, method).distribution.quantile([0.3, 0.8])
            assert quantiles / unit == pytest.approx(base.distribution.quantile([0.3, 0.8]), rel=1e-7)


@pytest.mark.parametrize("model", ["weibull", "lognormal", "normal"])
def test_lives_that_differ_only_in_their_seventh_digit(model):
    data = LifeData.of(1e6 + np.array([0.1, 0.25, 0.3, 0.42, 0.5]), [3.0, 1e6 + 0.45])
    result = fit(data, model)
    assert result.loglik == pytest.approx(scipy_loglik(model, result.distribution.values, data), abs=1e-6)
    assert 1e6 + 0.25 < result.distribution.quantile(0.5) < 1e6 + 0.45


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (LifeData.of(), "no lives"),
        (LifeData.of([], [5, 6]), "no failures"),
        (LifeData.of([9, 9], [5, 9]), "longest time"),
        (LifeData.from_columns([3, 7], ["left", "left"]), "first inspection"),
        (LifeData.from_columns([3, 2], ["interval", "suspension"], time_upper=[8, None]), "same age"),
        (LifeData.from_columns([2, 2, 9, 9], ["left", "suspension"] * 2, [5, 5, 2, 8]), "no maximum"),
    ],
)
def test_a_fit_that_does_not_exist_says_why(data, cause):
    fits = compare_models(data, ["weibull", "lognormal", "normal", *EXTENDED_MODELS])
    assert all(isinstance(one, NoEstimate) and cause in str(one) for one in fits.values())


@pytest.mark.parametrize("length", [1e-3, 1e-4, 1e-5, 1e-6, 1e-9, 1e-12])
def test_narrow_intervals_tend_to_exact_failures(length):
    time = np.array([5.0, 9, 14, 15])
    data = LifeData.from_columns(time, ["interval"] * 4, time_upper=time + length)
    for model in CORE_MODELS:
        exact, narrow = fit(LifeData.of(time + length / 2), model), fit(data, model)
        assert narrow.parameters == pytest.approx(exact.parameters, rel=1e-6)
        assert narrow.loglik == pytest.approx(exact.loglik + np.log(data.time_upper - time).sum(), abs=1e-6)


def test_a_failure_at_zero_is_named_and_never_dropped():
    fits = compare_models(LifeData.of([4, 0, 9], [11]))
    assert "Life 2 is a failure at age 0" in str(fits["weibull"])
    assert fits["exponential"].parameters["mean"] == pytest.approx(8)
    assert fits["exponential"].loglik == pytest.approx(-3 * np.log(8) - 3)


def test_a_suspension_at_zero_changes_nothing():
    for model in ("weibull", "lognormal", "exponential"):
        assert fit(LifeData.of([4, 6], [9, 0]), model).loglik == pytest.approx(
            fit(LifeData.of([4, 6], [9]), model).loglik
        )


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"time": [1, -2]}, "negative"),
        ({"time": [1, np.nan]}, "missing"),
        ({"time": [1, np.inf]}, "limit"),
        ({"time": [1, 2], "count": [1, 0]}, "count"),
        ({"time": [1, 2], "status": ["failure", "gone"]}, "gone"),
        ({"time": [1, 2], "status": ["failure", "interval"], "time_upper": [None, 2]}, "upper end"),
        ({"time": [1, 2], "entry": [0, 2]}, "entry"),
    ],
)
def test_a_bad_row_is_named(columns, cause):
    with pytest.raises(InvalidLife, match=f"Row 2: .*{cause}"):
        LifeData.from_columns(**columns)


def test_ones_and_zeros_are_not_taken_for_a_status():
    for dtype in (int, bool, float, np.int8):
        with pytest.raises(InputError, match="words"):
            LifeData.from_columns([5, 6], np.array([1, 0], dtype))


def test_given_shape_has_its_closed_form():
    assert weibull_with_shape(LifeData.of([30], [40]), 2).parameters == pytest.approx({"scale": 50, "shape": 2})
    survivors = weibull_with_shape(LifeData.of([], [30, 40]), 2, level=0.9)
    assert survivors.distribution.reliability([30, 40]).prod() == pytest.approx(0.1)
    assert "lower bound" in survivors.warnings[0]


def test_pattern_follows_the_bounds_of_the_shape():
    def pattern(shape, size):
        return failure_pattern(
            fit(LifeData.of(Distribution.weibull(1, shape).quantile((np.arange(size) + 0.5) / size)))
        )

    found = [pattern(0.6, 60), pattern(1, 60), pattern(2, 60), pattern(1.2, 5), failure_pattern(NoEstimate())]
    assert found == ["early", "random", "wear-out", "too little data", "too little data"]


def test_a_normal_with_negative_lives_is_ranked_but_not_planned_with():
    lives = stats.norm(100, 55).ppf(np.linspace(0.02, 0.99, 200))
    data = LifeData.from_columns(np.maximum(lives, 1), np.where(lives < 1, "left", "failure"))
    fits = compare_models(data).values()
    assert best_fit(fits, for_planning=False).model == "normal"
    assert best_fit(fits).model == "weibull"


def test_information_criteria():
    result = fit(LifeData.of([2, 3, 7], [5, 9]))
    assert result.aicc == pytest.approx(4 - 2 * result.loglik + 12 / 2)
    assert result.bic == pytest.approx(2 * np.log(5) - 2 * result.loglik)


def test_rank_regression_agrees_with_the_reliability_package():
    rng = np.random.default_rng(5)
    failures, suspensions = 50 * rng.weibull(2, 12), 60 * rng.random(9)
    with np.errstate(), warnings.catch_warnings():
        from reliability import Fitters
    for method in ("rrx", "rry"):
        options = {"method": method.upper(), "show_probability_plot": False, "print_results": False}
        peer = Fitters.Fit_Weibull_2P(failures, suspensions, **options)
        ours = fit_model(LifeData.of(failures, suspensions), "weibull", method)
        assert (*ours.distribution.values, ours.loglik) == pytest.approx((peer.alpha, peer.beta, peer.loglik), rel=1e-8)
        peer = Fitters.Fit_Exponential_1P(failures, suspensions, **options)
        ours = fit_model(LifeData.of(failures, suspensions), "exponential", method)
        assert ours.parameters["mean"] == pytest.approx(1 / peer.Lambda, rel=1e-8)


def test_three_parameter_weibull_is_a_maximum():
    data = LifeData.of(500 + 100 * np.random.default_rng(1).weibull(2.2, 80))
    result = fit_model(data, "weibull_3p")
    assert_is_the_maximum(result, data)
    assert result.parameters["threshold"] == pytest.approx(500, abs=25)


def test_mixture_finds_two_populations_in_a_long_list():
    rng = np.random.default_rng(2)
    lives = np.concatenate((50 * rng.weibull(1.5, 200), 900 * rng.weibull(4, 600)))
    found = fit_model(LifeData.of(lives), "weibull_mixture")

    def loss(values):
        fraction, scale1, shape1, scale2, shape2 = values
        early, late = stats.weibull_min.pdf(lives, shape1, 0, scale1), stats.weibull_min.pdf(lives, shape2, 0, scale2)
        return -np.log(fraction * early + (1 - fraction) * late).sum()

    peer = optimize.minimize(loss, [0.25, 50, 1.5, 900, 4], method="Nelder-Mead", options={"fatol": 1e-9})
    assert found.distribution.values == pytest.approx(peer.x, rel=1e-4)


def test_limited_failure_population_when_every_weak_unit_has_failed():
    failures = 10 * np.random.default_rng(3).weibull(2, 30)
    found = fit_model(LifeData.of(failures, [1000] * 270), "weibull_limited")
    assert found.parameters == pytest.approx({"fraction": 0.1, **fit(LifeData.of(failures)).parameters}, rel=1e-6)


def test_data_beyond_the_library_are_named_and_all_used():
    assert "cannot take inspection data" in fit_model(simulated("inspected", 0), "gamma").notes[0]


def test_modes_multiply():
    data, modes = LifeData.of([3, 5, 8, 9, 12], [14]), ["seal", "shaft", "seal", "shaft", "shaft", ""]
    whole = fit_model(data, "weibull_by_mode", modes=modes).distribution
    seal, shaft = fit(LifeData.of([3, 8], [5, 9, 12, 14])), fit(LifeData.of([5, 9, 12], [3, 8, 14]))
    assert whole.reliability(10) == pytest.approx(
        seal.distribution.reliability(10) * shaft.distribution.reliability(10)
    )
