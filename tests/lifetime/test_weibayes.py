import json
import math

import numpy as np
import pytest
from scipy import stats

from ramtool.lifetime.bounds import BOUND_KINDS, Bounds
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.fitting import weibayes_lower_bound
from ramtool.lifetime.models import fit_model
from tests.lifetime.test_forecast import fleet

RUNNING = LifeData.of([], [1500, 2000, 2500])


@pytest.mark.parametrize("kind", BOUND_KINDS)
def test_the_mean_life_has_a_lower_bound_and_no_upper(kind):
    mean = Bounds(fit_model(RUNNING, shape=2), kind, RUNNING).mean()
    assert (mean.low, mean.high) == (pytest.approx(1810.3, abs=0.1), math.inf)


@pytest.mark.parametrize("level", [0.5, 0.95])
@pytest.mark.parametrize("shape", [0.5, 1, 2, 7])
def test_every_bound_is_the_extreme_over_the_scales_that_remain(shape, level):
    bounds, ages = Bounds(fit_model(RUNNING, shape=shape), level=level), np.array([300.0, 2000, 6000])
    least = (np.sum(RUNNING.time**shape) / -math.log(1 - level)) ** (1 / shape)
    lives = stats.weibull_min(shape, scale=least * np.exp(np.linspace(0, 60, 60_001)[:, None] / shape))
    for found, values in (
        (bounds.reliability(ages), lives.sf(ages)),
        (bounds.failure_probability(ages), lives.cdf(ages)),
        (bounds.density(ages), lives.pdf(ages)),
        (bounds.hazard(ages), np.exp(lives.logpdf(ages) - lives.logsf(ages))),
        (bounds.conditional_reliability(ages, 500), np.exp(lives.logsf(ages + 500) - lives.logsf(500))),
    ):
        assert found.low == pytest.approx(values.min(axis=0), rel=1e-5, abs=1e-15)
        assert found.high == pytest.approx(values.max(axis=0), rel=1e-5)
    bound = stats.weibull_min(shape, scale=least)
    lows = (least, bound.ppf(0.1), bound.mean())
    for found, low in zip((bounds.parameters()["scale"], bounds.b_life(0.1), bounds.mean()), lows, strict=True):
        assert (found.low, found.high) == (pytest.approx(low), math.inf)


def test_the_bound_with_failures_is_the_chi_square():
    data = LifeData.from_columns([30, 40, 50], ["failure", "failure", "suspension"], [1, 2, 4], entry=[0, 10, 0])
    exposure = 30**2 + 2 * (40**2 - 10**2) + 4 * 50**2
    scale = weibayes_lower_bound(data, 2, 0.9).parameters["scale"]
    assert scale == pytest.approx(math.sqrt(2 * exposure / stats.chi2.ppf(0.9, 8)))


def test_reference_weibayes(reference_data):
    cases = json.loads((reference_data / "reference" / "modes.json").read_text())
    cases = [case for case in cases if case["input"]["kind"] == "weibayes"]
    assert cases
    for given, results in ((case["input"], case["expected"]["by_shape"]) for case in cases):
        data = fleet(given["failures"], given["survivors_age_count"])
        for shape, expected in zip(given["shapes"], results, strict=True):
            scale = expected["scale_mle"] or expected["scale_first_failure_imminent"]
            assert fit_model(data, shape=shape).parameters["scale"] == pytest.approx(scale, rel=1e-8)
            least = weibayes_lower_bound(data, shape, given["confidence"])
            assert least.parameters["scale"] == pytest.approx(expected["scale_lower"], rel=1e-8)
            assert least.quantile(given["b_life_fraction"]) == pytest.approx(expected["b_life_lower"], rel=1e-8)


def test_reference_modes(reference_data):
    cases = json.loads((reference_data / "reference" / "modes.json").read_text())
    cases = [case for case in cases if case["input"]["kind"] == "competing"]
    assert cases
    for given, expected in ((case["input"], case["expected"]) for case in cases):
        data = LifeData.from_columns(given["times"], ["failure" if mode else "suspension" for mode in given["modes"]])
        life = fit_model(data, "weibull_by_mode", modes=given["modes"]).distribution
        modes = [expected["modes"][name][key] for name in sorted(expected["modes"]) for key in ("scale", "shape")]
        assert life.values == pytest.approx(modes, rel=1e-6)
        system = expected["system"]
        found = (life.mean, life.quantile(0.1), *life.reliability(given["system_at"]))
        assert found == pytest.approx((system["mttf"], system["b10"], *system["R"]), rel=1e-6)
