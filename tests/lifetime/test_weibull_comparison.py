import math

import numpy as np
import pytest
from scipy import optimize, stats

from ramtool.lifetime.data import LifeData
from ramtool.lifetime.fitting import fit, fit_many
from ramtool.lifetime.hypothesis_tests import likelihood_ratio_test
from ramtool.lifetime.weibull_comparison import b_life_ratios, weibull_tests
from tests.lifetime.samples import KINDS, scipy_loglik, simulated

TIGHT = {"xatol": 1e-5, "fatol": 1e-7}


def greatest(loglik, start):
    return -optimize.minimize(
        lambda point: -loglik(*np.exp(point)), np.log(start), method="Nelder-Mead", options=TIGHT
    ).fun


@pytest.mark.parametrize("kind", ["suspended", "mixed"])
def test_the_tests_agree_with_a_direct_search(kind):
    samples = [simulated(kind, seed, 20) for seed in (1, 2)]
    fits = [fit(data) for data in samples]

    def common(shape, *scales):
        return sum(scipy_loglik("weibull", (scale, shape), data) for scale, data in zip(scales, samples, strict=True))

    found = weibull_tests(samples, fits)
    expected = 2 * (sum(one.loglik for one in fits) - greatest(common, [2, 100, 100]))
    assert found.shape.chi_square == pytest.approx(expected, abs=1e-5)
    assert found.shape.p_value == pytest.approx(stats.chi2.sf(expected, 1), rel=1e-3)
    assert found.both == likelihood_ratio_test(LifeData.joined(samples), np.repeat([0, 1], 20))


@pytest.mark.parametrize("kind", KINDS)
def test_one_sample_stretched_differs_in_scale_only(kind):
    samples = [simulated(kind, 5).scaled(factor) for factor in (1, 3, 1e3)]
    fits = [fit(data) for data in samples]
    found = weibull_tests(samples, fits)
    assert found.shape.chi_square == pytest.approx(0, abs=1e-6) and found.scale.p_value < 1e-6
    assert (found.shape.degrees_of_freedom, found.both.degrees_of_freedom) == (2, 4)
    for bounds in ("fisher", "likelihood_ratio"):
        ratio = b_life_ratios(samples, fits, 0, 0.1, bounds, 0.95)[1]
        assert ratio.estimate == pytest.approx(3) and ratio.low * ratio.high == pytest.approx(9, rel=1e-4)


@pytest.mark.parametrize(
    "samples",
    [
        [simulated("suspended", 1, 12), simulated("late", 2, 15)],
        [LifeData.of([20, 55, 70], [90] * 9), LifeData.of([140, 260], [300] * 20)],
    ],
)
def test_the_bounds_of_a_ratio_lie_where_its_profile_likelihood_has_fallen_enough(samples):
    fits = [fit(data) for data in samples]
    ratio = b_life_ratios(samples, fits, 0, 0.1, "likelihood_ratio", 0.9)[1]
    for bound in (ratio.low, ratio.high):

        def loglik(b10, *shapes, bound=bound):
            lives = zip((b10, b10 * bound), shapes, samples, strict=True)
            return sum(
                scipy_loglik("weibull", (life / (-math.log(0.9)) ** (1 / shape), shape), data)
                for life, shape, data in lives
            )

        best = greatest(loglik, [fits[0].distribution.quantile(0.1), *(one.parameters["shape"] for one in fits)])
        assert 2 * (sum(one.loglik for one in fits) - best) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.02)


def test_fisher_bounds_of_a_ratio_add_the_variances():
    samples = [simulated("suspended", seed) for seed in (1, 2)]
    fits, variance = [fit(data) for data in samples], 0.0
    for one in fits:
        gradient = np.array([1, -math.log(-math.log(0.9)) / one.parameters["shape"]])
        variance += gradient @ one.covariance @ gradient
    ratio = b_life_ratios(samples, fits, 1, 0.1, "fisher", 0.95)[0]
    assert math.log(ratio.high / ratio.estimate) == pytest.approx(1.959964 * math.sqrt(variance), rel=1e-5)


def test_the_correction_brings_the_mean_statistic_of_small_samples_to_its_degrees_of_freedom():
    pairs = [[LifeData.of(lives) for lives in pair] for pair in np.random.default_rng(0).weibull(2, (1500, 2, 5))]
    first, second, pooled = (
        np.array([one.loglik for one in fit_many(samples)])
        for samples in (*zip(*pairs, strict=True), [LifeData.joined(pair) for pair in pairs])
    )
    inflation = weibull_tests(pairs[0], fit_many(pairs[0])).inflation
    assert inflation > 1.3
    assert np.mean(2 * (first + second - pooled)) / inflation == pytest.approx(2, rel=0.08)
