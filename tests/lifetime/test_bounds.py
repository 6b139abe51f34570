import numpy as np
import pytest
from scipy import optimize, stats

from ramtool.core.errors import InputError
from ramtool.lifetime.bounds import Bounds
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import CORE_MODELS
from ramtool.lifetime.estimate import NoEstimate
from ramtool.lifetime.fitting import fit, fit_many, weibull_with_shape
from ramtool.lifetime.likelihood import Likelihood
from ramtool.lifetime.models import fit_model
from tests.lifetime.samples import KINDS, scipy_distribution, scipy_loglik, simulated


def profile_deviance(result, data, age, share):
    """Twice the fall in SciPy's likelihood when `share` must have failed by `age`."""
    model = result.model

    def loss(log_second):
        second = np.exp(log_second)
        if model == "weibull":
            first = age / scipy_distribution(model, (1, second)).ppf(share)
        else:
            first = (np.log(age) if model == "lognormal" else age) - second * stats.norm.ppf(share)
        return -scipy_loglik(model, (first, second), data)

    limits = result.unbounded[1] + np.array([-1.0, 1.0])
    return 2 * (result.loglik + optimize.minimize_scalar(loss, bounds=limits, method="bounded").fun)


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("model", ["weibull", "lognormal", "normal"])
def test_likelihood_ratio_bounds_lie_on_the_profile(model, kind):
    data = simulated(kind, 7, size=15)
    result = fit(data, model)
    bounds = Bounds(result, "likelihood_ratio", data, level=0.9)
    b_life, failed = bounds.b_life(0.3), bounds.failure_probability(60.0)
    for age, share in ((b_life.low, 0.3), (b_life.high, 0.3), (60, failed.low), (60, failed.high)):
        assert profile_deviance(result, data, age, share) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_every_curve_is_bounded_by_the_region_that_a_grid_finds():
    lives = np.array([12.0, 30, 41, 55, 62, 90])
    result = fit(LifeData.of(lives))
    scale, shape = (axis.ravel() for axis in np.meshgrid(np.geomspace(25, 120, 500), np.geomspace(0.7, 4.5, 500)))
    loglik = stats.weibull_min.logpdf(lives[:, None], shape, scale=scale).sum(axis=0)
    inside = 2 * (result.loglik - loglik) <= stats.chi2.ppf(0.95, 1)
    reference = stats.weibull_min(shape[inside], scale=scale[inside])
    bounds = Bounds(result, "likelihood_ratio", LifeData.of(lives))
    for found, values in (
        (bounds.density(20.0), reference.pdf(20)),
        (bounds.hazard(70.0), reference.pdf(70) / reference.sf(70)),
        (bounds.conditional_reliability(15.0, 40.0), reference.sf(55) / reference.sf(40)),
        (bounds.mean(), reference.mean()),
    ):
        assert (found.low, found.high) == pytest.approx((values.min(), values.max()), rel=6e-3)


def test_fisher_bounds_of_the_exponential_have_their_closed_form():
    bounds = Bounds(fit(LifeData.of([10, 20, 30, 40], [100]), "exponential"), level=0.9)
    factor = np.exp(stats.norm.ppf(0.95) / 2)
    assert (bounds.mean().low, bounds.hazard(7.0).high) == pytest.approx((50 / factor, factor / 50))


@pytest.mark.parametrize("kind", ["fisher", "likelihood_ratio"])
def test_bands_of_tiny_samples_hold_the_estimate_and_stay_in_range(kind):
    samples = [simulated(data_kind, seed, size=2 + seed) for data_kind in KINDS for seed in range(3)]
    ages = np.linspace(0, 400, 30)
    for model in CORE_MODELS:
        for data, result in zip(samples, fit_many(samples, model), strict=True):
            if not isinstance(result, NoEstimate):
                band = Bounds(result, kind, data).reliability(ages)
                assert band.estimate == pytest.approx(result.distribution.reliability(ages))
                assert (np.diff([0 * ages, band.low, band.estimate, band.high, 1 + 0 * ages], axis=0) >= 0).all()


def test_a_region_that_is_open_gives_an_infinite_bound():
    # Nearly the same share has failed at both inspections, so a flat line fits too.
    data = LifeData.from_columns([10, 10, 20, 20], ["left", "suspension"] * 2, [2, 8, 3, 7])
    bounds = Bounds(fit(data), "likelihood_ratio", data)
    assert (bounds.parameters()["shape"].low, bounds.parameters()["scale"].high) == (0, np.inf)


def test_a_density_can_peak_inside_the_bounds_of_a_one_parameter_model():
    data = LifeData.of([20, 50, 80])
    assert Bounds(fit(data, "exponential"), "likelihood_ratio", data).density(60.0).high == pytest.approx(1 / 60 / np.e)


@pytest.mark.parametrize(
    "data",
    [
        simulated("late", 1, size=3000),
        LifeData.of(np.linspace(990, 1005, 8), np.linspace(1, 1000, 3000)),
        LifeData.of([40, 300], np.linspace(1, 1000, 3000)),
    ],
    ids=["late entry", "steep", "two failures"],
)
def test_condensing_a_long_list_does_not_move_the_bounds(data, monkeypatch):
    condensed = Bounds(fit(data), "likelihood_ratio", data).b_life(0.1)
    monkeypatch.setattr(Likelihood, "condensed", lambda self, *line: self)
    whole = Bounds(fit(data), "likelihood_ratio", data).b_life(0.1)
    assert (condensed.low, condensed.high) == pytest.approx((whole.low, whole.high), rel=1e-5)


def test_no_failures_give_a_one_sided_bound():
    found = Bounds(weibull_with_shape(LifeData.of([], [100] * 29), 2), level=0.95).reliability(100.0)
    assert (found.low, found.high) == pytest.approx((0.05 ** (1 / 29), 1))


def test_extended_models_have_fisher_bounds_only():
    data = simulated("inspected", 0)
    result = fit_model(data, "gamma")
    scale, shape = np.exp(np.random.default_rng(0).multivariate_normal(result.unbounded, result.covariance, 3000)).T
    draws = stats.gamma.ppf(0.1, shape, scale=scale)
    found = Bounds(result).b_life(0.1)
    assert np.log(found.high / found.low) == pytest.approx(2 * 1.96 * np.log(draws).std(), rel=0.1)
    with pytest.raises(NoEstimate, match="Fisher bounds only"):
        Bounds(result, "likelihood_ratio", data)


@pytest.mark.parametrize("level", [0, 1, 95, float("nan")])
def test_a_level_outside_0_to_1_is_refused(level):
    with pytest.raises(InputError, match="confidence level"):
        Bounds(fit(LifeData.of([1, 2])), level=level)
