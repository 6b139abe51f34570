import numpy as np
import pytest
from scipy import integrate

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.probability_scale import probability_scale_for
from tests.lifetime.samples import scipy_distribution

PLAIN = [
    Distribution.weibull(80, 0.6),
    Distribution.weibull(80, 7),
    Distribution("lognormal", {"mu": 4, "sigma": 0.8}),
    Distribution("exponential", {"mean": 70}),
    Distribution("normal", {"mu": 70, "sigma": 40}),
    Distribution("gamma", {"scale": 30, "shape": 2.5}),
    Distribution("loglogistic", {"scale": 60, "shape": 2.5}),
    Distribution("loglogistic", {"scale": 60, "shape": 0.8}),
    Distribution("weibull_3p", {"scale": 60, "shape": 1.7, "threshold": 2}),
]
TWO = {"scale1": 20, "shape1": 0.9, "scale2": 100, "shape2": 5}
OTHER_MODES = {"fraction": 0.15, "early_scale": 4, "random_mean": 600}
BATHTUBS = [
    Distribution("weibull_bathtub", {**OTHER_MODES, "scale": 90, "shape": 4}),
    Distribution("lognormal_bathtub", {**OTHER_MODES, "mu": 4.4, "sigma": 0.35}),
    Distribution(
        "weibull_bathtub", {**OTHER_MODES, "early_scale": 1e-3, "random_mean": 1e12, "scale": 90, "shape": 1.2}
    ),
]
COMPOSITE = [
    Distribution("weibull_mixture", {"fraction": 0.3, **TWO}),
    Distribution("weibull_by_mode", TWO),
    Distribution("weibull_limited", {"fraction": 0.8, "scale": 60, "shape": 2}),
    *BATHTUBS,
]
AGES = np.array([3.0, 25, 70, 110])


@pytest.mark.parametrize("life", PLAIN, ids=str)
def test_curves_agree_with_scipy(life):
    reference = scipy_distribution(life.model, life.values)
    assert life.reliability(AGES) == pytest.approx(reference.sf(AGES), rel=1e-10)
    assert life.failure_probability(AGES) == pytest.approx(reference.cdf(AGES), rel=1e-10, abs=0)
    assert life.hazard(AGES) == pytest.approx(reference.pdf(AGES) / reference.sf(AGES), rel=1e-10)
    assert life.conditional_reliability(20, 50) == pytest.approx(reference.sf(70) / reference.sf(50))


@pytest.mark.parametrize("life", PLAIN + COMPOSITE, ids=str)
def test_curves_agree_with_each_other(life):
    assert life.quantile(life.failure_probability(AGES)) == pytest.approx(AGES, rel=1e-8)
    assert integrate.quad(life.density, 25, 70)[0] == pytest.approx(life.reliability(25) - life.reliability(70))
    assert life.restricted_mean(AGES) == pytest.approx(
        [integrate.quad(life.reliability, 0, age, points=[0.03])[0] for age in AGES], rel=1e-7
    )
    assert life.restricted_mean(0) == pytest.approx(0, abs=1e-12)
    if np.isfinite(life.mean):
        parts = (integrate.quad(life.reliability, *ends)[0] for ends in ((0, 0.03), (0.03, np.inf)))
        assert life.mean == pytest.approx(sum(parts), rel=1e-6)


@pytest.mark.parametrize("life", BATHTUBS, ids=str)
def test_a_bathtub_is_the_integral_of_its_three_hazards(life):
    fraction, early_scale, random_mean, *values = life.values
    wear_out = scipy_distribution(life.model.removesuffix("_bathtub"), values)

    def hazard(age):
        early = -np.log(1 - fraction) / early_scale * np.exp(-age / early_scale)
        return early + 1 / random_mean + wear_out.pdf(age) / wear_out.sf(age)

    assert life.hazard(AGES) == pytest.approx(hazard(AGES), rel=1e-9)
    integrals = [integrate.quad(hazard, 0, age, points=[min(30 * early_scale, 1)])[0] for age in AGES]
    assert life.cumulative_hazard(AGES) == pytest.approx(integrals, rel=1e-6)
    assert (life.reliability(0), life.reliability(np.inf), life.quantile(0)) == (1, 0, 0)
    assert life.failure_probability(life.quantile([1e-12, 1 - 1e-9])) == pytest.approx(
        [1e-12, 1 - 1e-9], rel=1e-6, abs=0
    )


@pytest.mark.parametrize("life", PLAIN, ids=str)
def test_each_model_is_straight_on_its_probability_plot(life):
    scale = probability_scale_for(life)
    heights = scale.height(life.failure_probability(AGES))
    across = np.log(AGES - scale.threshold) if scale.logarithmic_time else AGES
    slopes = np.diff(heights) / np.diff(across)
    assert slopes == pytest.approx(slopes[0], rel=1e-7)
    assert scale.probability(heights) == pytest.approx(life.failure_probability(AGES))


@pytest.mark.parametrize("life", PLAIN + COMPOSITE, ids=str)
def test_scaling_multiplies_every_age(life):
    assert life.scaled(1.5).reliability(1.5 * AGES) == pytest.approx(life.reliability(AGES))


def test_far_tails_keep_their_digits():
    assert Distribution.weibull(1e6, 80).restricted_mean(1.0) == pytest.approx(1)
    assert Distribution("normal", {"mu": 0, "sigma": 1}).hazard(1e3) == pytest.approx(1e3, rel=1e-5)
    assert Distribution("gamma", {"scale": 1, "shape": 2}).hazard(2000.0) == pytest.approx(2000 / 2001)


@pytest.mark.parametrize(
    ("model", "parameters", "cause"),
    [
        ("gumbel", {}, "Unknown model"),
        ("weibull", {"scale": 1}, "takes scale, shape"),
        ("weibull", {"scale": -1, "shape": 2}, "scale must be"),
        ("normal", {"mu": np.nan, "sigma": 2}, "mu must be"),
    ],
)
def test_bad_parameters_are_refused(model, parameters, cause):
    with pytest.raises(InputError, match=cause):
        Distribution(model, parameters)
