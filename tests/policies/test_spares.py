import numpy as np
import pytest
from scipy import stats

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.spares import DemandForecast, PartUse
from ramtool.repairable.renewal import renewal_function

LIVES = [
    Distribution.weibull(1000, 0.5),
    Distribution.weibull(1000, 2.5),
    Distribution.weibull(1000, 12),
    Distribution("lognormal", {"mu": 6.5, "sigma": 1.3}),
    Distribution("normal", {"mu": 1000, "sigma": 150}),
]


def failure_times(life, histories, lives, random):
    return life.sample((histories, lives), random).cumsum(axis=1)


@pytest.mark.parametrize("unit", [1e-3, 1, 1e5])
def test_closed_forms_in_any_unit(unit):
    ages = np.array([0, 1e-4, 0.03, 0.5, 1, 4, 30, 500])
    assert renewal_function(Distribution("exponential", {"mean": unit}), ages * unit) == pytest.approx(ages, rel=1e-3)
    erlang = Distribution("gamma", {"shape": 2, "scale": unit})
    assert renewal_function(erlang, ages * unit) == pytest.approx(ages / 2 + np.expm1(-2 * ages) / 4, rel=1e-3)


@pytest.mark.parametrize("life", LIVES, ids=str)
def test_the_renewal_function_against_simulation(life):
    ages = np.array([100, 600, 1000, 1900, 4200, 12_000])
    times = failure_times(life, 40_000, 70, np.random.default_rng(1))
    counts = np.array([(times <= age).sum(axis=1) for age in ages])
    error = np.abs(renewal_function(life, ages) - counts.mean(axis=1))
    assert (error <= 4 * counts.std(axis=1) / 200 + 1e-4).all()


@pytest.mark.parametrize("life", LIVES, ids=str)
def test_it_never_falls_and_is_at_least_the_first_failure(life):
    ages = np.geomspace(1e-3, 1e7, 2000)
    failures = renewal_function(life, ages)
    assert (np.diff(failures) >= 0).all() and (failures >= life.failure_probability(ages) - 1e-9).all()
    assert failures[-1] == pytest.approx(1e7 / life.mean, rel=2e-3)


def test_random_failures_need_the_poisson_stock():
    use = PartUse(6, Distribution("exponential", {"mean": 800}), 16, replaced_on=(10, 20, 200))
    forecast = DemandForecast([use], 364)
    assert forecast.demand.planned.sum() == 18
    assert forecast.demand.failures.sum() == pytest.approx(6 * 364 * 16 / 800, rel=1e-3)
    for level in (0.5, 0.9, 0.999):
        stock, needed = forecast.stock(30, level), stats.poisson.ppf(level, 6 * 30 * 16 / 800)
        assert (stock.for_failures, stock.total) == (needed, needed + 12)
    assert forecast.stock(728, 0.9).for_failures == stats.poisson.ppf(0.9, 6 * 728 * 16 / 800)
    with pytest.raises(InputError):
        forecast.stock(30, 1.0)


def test_a_part_with_no_life_model_needs_only_what_is_planned():
    stock = DemandForecast([PartUse(2, None, 16, replaced_on=(3, 5, 40))], 60).stock(7, 0.99)
    assert (stock.total, stock.for_failures) == (4, 0)


@pytest.mark.parametrize("life", LIVES, ids=str)
def test_demand_and_service_level_against_a_simulated_plan(life):
    pieces, lead, random = 8, 30, np.random.default_rng(2)
    forecast = DemandForecast([PartUse(pieces, life, 16, age_hours=480, replaced_on=(60,))], 180)
    first, second = (failure_times(life, 4000 * pieces, 30, random) / 16 for _ in range(2))
    days = np.hstack([np.where(first < 90, first - 30, -1), second + 60]).reshape(4000, -1)
    windows = np.array([((days >= start) & (days < start + lead)).sum(axis=1) for start in range(0, 151, 15)])
    assert forecast.demand.failures.sum() == pytest.approx(windows[::2].sum(axis=0).mean(), rel=0.02)
    stock = forecast.stock(lead, 0.95).for_failures
    assert (windows <= stock).mean(axis=1).min() >= 0.94
    assert stock <= np.quantile(windows, 0.95, axis=1).max() + 1
