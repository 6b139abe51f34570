from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from ramtool.core.errors import InputError
from ramtool.policies.condition_based.wear_fit import Reading, fit_wear


def simulated(rng, units, times, shape_rate=0.05, scale=0.3):
    rises = rng.gamma(shape_rate * np.diff(times), scale, (units, len(times) - 1))
    wear = np.column_stack([np.zeros(units), rises.cumsum(axis=1)])
    return [
        Reading(str(unit), time, level) for unit in range(units) for time, level in zip(times, wear[unit], strict=True)
    ]


def test_even_steps_give_scipys_gamma_fit_in_any_order():
    readings = simulated(np.random.default_rng(1), 8, np.arange(0, 1001, 100))
    rises = np.diff(np.reshape([each.wear for each in readings], (8, -1))).ravel()
    shape, _, scale = stats.gamma.fit(rises, floc=0)
    fit = fit_wear(reversed(readings))
    assert (100 * fit.shape_rate, fit.scale) == pytest.approx((shape, scale), rel=1e-6)
    assert fit.loglik == pytest.approx(stats.gamma.logpdf(rises, shape, scale=scale).sum())
    assert stats.gamma.sf(10, fit.shape_rate * fit.life(10, 0.1), scale=fit.scale) == pytest.approx(0.1)


def test_the_bounds_cover_the_truth_at_uneven_steps():
    rng, times = np.random.default_rng(2), np.array([0, 20, 150, 200, 600, 650, 1000])
    fits = [fit_wear(simulated(rng, 20, times)) for _ in range(200)]
    assert 0.9 <= np.mean([fit.shape_rate_bounds[0] < 0.05 < fit.shape_rate_bounds[1] for fit in fits]) <= 0.985
    assert 0.9 <= np.mean([fit.scale_bounds[0] < 0.3 < fit.scale_bounds[1] for fit in fits]) <= 0.985


def test_units_that_wear_at_different_rates_are_pointed_out_and_like_ones_seldom():
    rng, times = np.random.default_rng(4), np.arange(0, 1001, 100)

    def flagged(spread):
        factors = rng.lognormal(0, spread, 12)
        readings = (replace(each, wear=each.wear * factors[int(each.unit)]) for each in simulated(rng, 12, times))
        return any("different rates" in notice for notice in fit_wear(readings).notices)

    assert np.mean([flagged(0.0) for _ in range(200)]) <= 0.025
    assert np.mean([flagged(0.4) for _ in range(40)]) >= 0.9


def test_rounded_readings_that_do_not_rise_are_censored():
    exact = simulated(np.random.default_rng(3), 100, np.arange(0, 401, 20))
    fit = fit_wear(Reading(each.unit, each.time, round(each.wear, 2)) for each in exact)
    assert (fit.shape_rate, fit.scale) == pytest.approx((0.05, 0.3), rel=0.08)
    assert "of 0 counted" in fit.notices[0]


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(0, 0), (1, 2), (2, 1), (3, 5)], "row 4, unit a: wear falls"),
        ([(0, 0), (1, 2), (1, 3)], "second reading"),
        ([(0, 0), (1, 2)], "two rises"),
        ([(0, 0), (1, 2), (3, 6)], "exactly one rate"),
        ([], "two rises"),
    ],
)
def test_readings_that_cannot_be_fitted_are_refused(points, words):
    with pytest.raises(InputError, match=words):
        fit_wear(Reading("a", *point, row) for row, point in enumerate(points, 2))


def test_falls_are_left_out_on_request():
    fit = fit_wear((Reading("a", *point) for point in [(0, 0), (1, 2), (2, 1), (3, 5)]), skip_falls=True)
    assert fit.increments == 2
    assert "1 reading" in fit.notices[0]
