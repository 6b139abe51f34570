"""The estimates and tests that need no model."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import NoEstimate
from ramtool.lifetime.goodness_of_fit import goodness_of_fit
from ramtool.lifetime.hypothesis_tests import log_rank
from ramtool.lifetime.nonparametric import kaplan_meier, nelson_aalen, turnbull
from ramtool.lifetime.plotting_positions import plotting_positions, step_estimate
from ramtool.repairable.recurrent_events import SystemHistory, gaps_between_events, laplace_trend, mean_cumulative
from tests.lifetime.samples import simulated


def with_ties(kind, seed):
    data = simulated(kind, seed)
    return dataclasses.replace(data, time=np.ceil(data.time / 10), entry=np.floor(data.entry / 10))


def by_hand(data):
    """Failures over units at risk, at each failure time."""
    return np.array(
        [
            data.count[(data.time == age) & (data.status == 0)].sum()
            / data.count[(data.entry < age) & (data.time >= age)].sum()
            for age in np.unique(data.time[data.status == 0])
        ]
    )


@pytest.mark.parametrize("kind", ["complete", "suspended", "late"])
def test_kaplan_meier_and_nelson_aalen_follow_their_definitions(kind):
    data = with_ties(kind, 2)
    assert kaplan_meier(data).reliability == pytest.approx(np.cumprod(1 - by_hand(data)))
    assert 1 - step_estimate(data).probability == pytest.approx(np.cumprod(1 - by_hand(data)))
    assert -np.log(nelson_aalen(data).reliability) == pytest.approx(np.cumsum(by_hand(data)))


def test_kaplan_meier_bounds_agree_with_scipy():
    failures, suspensions = [3, 5, 5, 8, 13], [5, 9, 20]
    ours = kaplan_meier(LifeData.of(failures, suspensions), level=0.9)
    peer = stats.ecdf(stats.CensoredData(failures, right=suspensions)).sf.confidence_interval(0.9, method="log-log")
    assert (*ours.low, *ours.high) == pytest.approx((*peer.low.evaluate(ours.time), *peer.high.evaluate(ours.time)))


def test_turnbull_of_single_inspections_is_the_isotonic_share():
    # The shares 10%, 50%, 30%, 80% are pooled where they fall.
    data = LifeData.from_columns(np.repeat([1, 2, 3, 4], 2), ["left", "suspension"] * 4, [1, 9, 5, 5, 3, 7, 8, 2])
    assert 1 - turnbull(data).reliability == pytest.approx([0.1, 0.4, 0.4, 0.8], abs=1e-4)
    assert step_estimate(data).probability == pytest.approx([0.1, 0.4, 0.4, 0.8], abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_turnbull_agrees_with_lifelines(seed):
    data = dataclasses.replace(simulated("mixed", seed, 25), entry=np.zeros(25))
    assert step_estimate(data).probability == pytest.approx(1 - turnbull(data).reliability, abs=1e-3)


def test_narrow_intervals_with_late_entry_give_kaplan_meier():
    data = with_ties("late", 4)
    failed = data.status == 0
    status = np.where(failed, "interval", "suspension")
    narrow = LifeData.from_columns(data.time - 0.1 * failed, status, data.count, data.time, data.entry)
    assert step_estimate(narrow).probability == pytest.approx(step_estimate(data).probability, abs=1e-6)


def test_an_estimator_that_cannot_take_the_data_says_so():
    with pytest.raises(NoEstimate, match="Turnbull"):
        kaplan_meier(simulated("inspected", 0))
    with pytest.raises(NoEstimate, match="enter late"):
        turnbull(simulated("mixed", 0))


def test_johnsons_ranks_by_hand():
    points = plotting_positions(LifeData.of([10, 30, 30], [20, 30]))
    assert points.rank == pytest.approx([1, 2.25, 3.5])
    assert points.probability == pytest.approx((np.array([1, 2.25, 3.5]) - 0.3) / 5.4)


def test_a_huge_count_is_thinned_for_the_plot_and_refused_for_regression():
    data = LifeData.from_columns([1, 2], count=[1e9, 1e9])
    assert len(plotting_positions(data, 100).time) <= 100
    with pytest.raises(NoEstimate, match="limited"):
        plotting_positions(data)


def test_goodness_of_a_complete_sample_is_the_classical_statistic():
    lives = np.sort(np.random.default_rng(0).weibull(2, 30))
    life = Distribution.weibull(1.1, 1.8)
    shares = life.failure_probability(lives)
    classical = -30 - np.mean((2 * np.arange(1, 31) - 1) * (np.log(shares) + np.log(1 - shares[::-1])))
    found = goodness_of_fit(life, LifeData.of(lives))
    assert found.anderson_darling == pytest.approx(classical)
    assert found.largest_gap == pytest.approx(stats.kstest(lives, life.failure_probability).statistic)


def test_goodness_of_a_censored_sample_is_the_integral_up_to_the_oldest_age():
    life, ages = Distribution.weibull(9, 1.5), (np.arange(120_000) + 0.5) / 10_000
    observed = stats.ecdf(stats.CensoredData([2, 5, 7], right=[4, 12])).cdf.evaluate(ages)
    fitted = life.failure_probability(ages)
    integral = 5 * np.sum((observed - fitted) ** 2 / (fitted * (1 - fitted)) * life.density(ages)) / 10_000
    assert goodness_of_fit(life, LifeData.of([2, 5, 7], [4, 12])).anderson_darling == pytest.approx(integral, rel=1e-6)


@pytest.mark.parametrize("groups", [2, 5])
def test_log_rank_agrees_with_lifelines(groups):
    from lifelines.statistics import multivariate_logrank_test

    data = with_ties("suspended", groups)
    labels, counts = np.arange(len(data)) % groups, data.count.astype(int)
    peer = multivariate_logrank_test(*(np.repeat(column, counts) for column in (data.time, labels, data.status == 0)))
    ours = log_rank(data, labels)
    assert (ours.chi_square, ours.p_value) == pytest.approx((peer.test_statistic, peer.p_value), rel=1e-9)


def test_log_rank_of_groups_never_at_risk_together_finds_nothing():
    test = log_rank(LifeData.from_columns([1, 2, 11, 12], entry=[0, 0, 10, 10]), list("aabb"))
    assert (test.degrees_of_freedom, test.p_value) == (0, 1)


def test_repeated_events_by_hand():
    systems = [SystemHistory([6, 9, 9], end=10), SystemHistory([2, 8])]
    assert laplace_trend(systems).statistic == pytest.approx((24 - 15 + 2 - 4) / np.sqrt(300 / 12 + 64 / 12))
    curve = mean_cumulative(systems)
    assert (*curve.mean, curve.standard_error[0]) == pytest.approx((0.5, 1, 1.5, 3.5, np.sqrt(2) / 4))
    gaps, repeats = gaps_between_events(systems)
    assert (gaps.time.tolist(), gaps.suspensions, repeats) == ([6, 3, 2, 6, 1], 1, 1)
