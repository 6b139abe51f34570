import json

import numpy as np
import pytest
from scipy import stats

from benchmarks.forecast_coverage import Fleet, simulate
from ramtool.core.errors import InputError
from ramtool.lifetime.data import SUSPENSION, LifeData
from ramtool.lifetime.distribution import CORE_MODELS
from ramtool.lifetime.forecast import count_quantile, forecast_failures
from ramtool.lifetime.models import fit_model
from ramtool.lifetime.parameter_draws import draw_parameters
from tests.lifetime.samples import KINDS, scipy_distribution, simulated

SHARES = [0.05, 0.25, 0.5, 0.75, 0.95]


def fleet(failures, survivors):
    """`survivors` are pairs of an age and a number of units."""
    ages, counts = np.transpose(survivors)
    status = ["failure"] * len(failures) + ["suspension"] * len(ages)
    return LifeData.from_columns([*failures, *ages], status, [*[1] * len(failures), *counts])


FEW = fleet([210, 380, 640, 900], [(300, 200), (600, 150), (1000, 100)])


def test_draws_have_the_posterior_that_is_known_in_closed_form():
    """With the scale integrated out, the shape has the density shape^(r − 1) ∏ t^shape / (Σ t^shape)^r."""
    scale, shape = draw_parameters(fit_model(FEW), FEW)
    grid, failed, times = np.linspace(0.1, 15, 20_000), FEW.time[:4] / 1000, FEW.time / 1000
    density = grid**3 * np.prod(failed) ** grid / (times ** grid[:, None] @ FEW.count) ** 4
    expected = np.interp(SHARES, np.cumsum(density) / density.sum(), grid)
    assert np.quantile(shape, SHARES) == pytest.approx(expected, rel=0.02)
    cumulative_hazard = (FEW.time / scale[:, None]) ** shape[:, None] @ FEW.count
    assert np.quantile(cumulative_hazard, SHARES) == pytest.approx(stats.gamma(4).ppf(SHARES), rel=0.03)


def test_draws_of_a_complete_lognormal_sample_give_students_t():
    logs = np.array([1.0, 1.4, 2.1, 2.2, 3.0, 3.3])
    data = LifeData.of(np.exp(logs))
    mu, _ = draw_parameters(fit_model(data, "lognormal"), data)
    assert np.quantile(mu, SHARES) == pytest.approx(stats.t(5, logs.mean(), stats.sem(logs)).ppf(SHARES), abs=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_counts_follow_the_exact_sum_of_unequal_chances(seed):
    chances = np.random.default_rng(seed).random(60) ** (1 + 2 * seed)
    distribution = np.ones(1)
    for chance in chances:
        distribution = np.convolve(distribution, [1 - chance, chance])
    for share in (0.05, 0.95):
        found = int(count_quantile(np.array([[chances.sum()]]), np.array([[chances @ chances]]), share)[0])
        assert distribution[: found + 1].sum() >= share - 0.006 and distribution[:found].sum() < share + 0.006


def test_a_given_shape_gives_the_negative_binomial():
    """The chances are small, so the count is Poisson with a rate that is gamma distributed."""
    data = fleet([400, 700, 900], [(1000, 1e6)])
    found = forecast_failures(fit_model(data, shape=2), data, [500, 2000])
    for at, growth in enumerate((1.5**2 - 1, 3**2 - 1)):
        assert found.cumulative.mean[at] == pytest.approx(3 * growth, rel=1e-4)
        interval = (found.cumulative.low[at], found.cumulative.high[at])
        assert interval == pytest.approx(stats.nbinom(3, 1 / (1 + growth)).ppf([0.05, 0.95]), abs=1)
    assert found.per_period.high[1] == pytest.approx(stats.nbinom(3, 1 / (1 + 9 - 1.5**2)).ppf(0.95), abs=1)


def test_no_failures_give_an_upper_bound_only():
    data = fleet([], [(1000, 1e6)])
    found = forecast_failures(fit_model(data, shape=2), data, 2000).cumulative
    assert np.isnan(found.mean[0]) and found.low[0] == 0
    assert found.high[0] == pytest.approx(stats.nbinom(1, 1 / 9).ppf(0.95), abs=1)


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("model", [*CORE_MODELS, "loglogistic"])
def test_the_mean_is_at_the_fit_and_no_unit_of_time_matters(kind, model):
    data = simulated(kind, 3)
    fit, running = fit_model(data, model), data.select(data.status == SUSPENSION)
    found, life = forecast_failures(fit, data, [10, 20, 30]), scipy_distribution(model, fit.distribution.values)
    total = found.cumulative
    assert total.mean[-1] == pytest.approx((1 - life.sf(running.time + 30) / life.sf(running.time)) @ running.count)
    assert found.per_period.mean.sum() == pytest.approx(total.mean[-1])
    assert (total.low <= total.mean).all() and (total.mean <= total.high).all() and total.high[-1] <= data.suspensions
    large = data.scaled(1e7)
    other = forecast_failures(fit_model(large, model), large, 30e7).cumulative
    assert (other.low[0], other.high[0]) == (total.low[-1], total.high[-1])


def test_pooling_many_ages_keeps_the_interval():
    rng = np.random.default_rng(0)
    lives, ages = 3000 * rng.weibull(2, 5000), rng.uniform(1, 1000, 5000)
    found = [
        forecast_failures(fit_model(data), data, 500).cumulative
        for data in (LifeData.of(lives[lives <= ages], each[lives > ages]) for each in (ages, ages.round(-1)))
    ]
    assert (found[0].low[0], found[0].high[0]) == pytest.approx((found[1].low[0], found[1].high[0]), abs=2)


def test_the_interval_covers_where_the_estimate_alone_does_not():
    found = simulate(Fleet(500, 5, 2, 1), 100)
    assert 0.83 < 1 - found["below"] - found["above"] < 0.98
    assert found["plug_in"] < 0.5


@pytest.mark.parametrize("horizons", [[], [0], [-1], [np.nan], [np.inf], [2, 1]])
def test_a_horizon_must_be_a_time_to_come(horizons):
    with pytest.raises(InputError, match="above 0"):
        forecast_failures(fit_model(FEW), FEW, horizons)


def test_reference_forecasts(reference_data):
    cases = json.loads((reference_data / "reference" / "modes.json").read_text())
    cases = [case for case in cases if case["input"]["kind"] == "forecast"]
    assert cases
    for case in cases:
        given, expected = case["input"], case["expected"]
        data = fleet(given["failures"], given["survivors_age_count"])
        found = forecast_failures(fit_model(data), data, given["horizon"]).cumulative
        assert found.mean[0] == pytest.approx(expected["mean"], rel=1e-6)
        moments = np.array([[expected["mean"]]]), np.array([[expected["mean"] - expected["variance"]]])
        low, high = (count_quantile(*moments, share)[0] for share in (0.05, 0.95))
        assert [low, high] == expected["plugin_interval_90"]
        assert found.low[0] < low and found.high[0] > high
