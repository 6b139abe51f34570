"""Work booked weeks late, against brute force and against the lives that it was simulated from."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ramtool.domain.records import BomItem, Fleet, Task
from ramtool.history.imputation import job_rhythm, time_sampler
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.binned_fit import likelihood_terms
from ramtool.history.imputation.hazard import BATHTUB
from ramtool.history.imputation.life_counts import LifeCounts
from ramtool.history.life_table import FAILED, REPLACED
from ramtool.lifetime.distribution import Distribution
from tests.history.fleets import day, events_of, installations
from tests.history.test_imputation import analyse, flaws
from tests.history.test_imputation_kernels import SCALE, SHAPES, draw, life_of, loglik, pools_of, tables_of

INTERVAL, HOURS = 1200, 30_000
JOB, END, BOOKED, ERROR = 900.0, 1700.0, 960.0, 120.0


def test_the_rhythm_gives_the_normal_posterior_of_the_jobs_and_skips_a_missing_one():
    rng, number = np.random.default_rng(0), np.array([0, 1, 2, 4, 5, 6, 7, 8])
    variances = rng.uniform(6, 10, len(number)) ** 2
    booked = 100 * number + rng.normal(0, np.sqrt(variances))
    _, means, left = job_rhythm.follow_rhythm(booked, variances, np.array([0, 8]), np.array([100.0]), 0.05, 0.1)
    # A random walk from an unknown start.
    prior = 1e7 + 5.0**2 * np.minimum.outer(number, number)
    covariance = np.linalg.inv(np.linalg.inv(prior) + np.diag(1 / variances))
    assert means == pytest.approx(100 * number + covariance @ ((booked - 100 * number) / variances), abs=0.01)
    assert left == pytest.approx(np.diag(covariance), rel=0.001)


def test_every_error_density_is_standard_and_only_a_delay_skews_it():
    densities = time_sampler.error_densities()
    grid = np.linspace(-6, 4, densities.shape[1], endpoint=False)
    moments = [densities @ grid**power / densities.sum(axis=1) for power in (1, 2, 3)]
    assert moments[0] == pytest.approx(0, abs=0.01) and moments[1] == pytest.approx(1, abs=0.04)
    assert moments[2][[0, -1]] == pytest.approx([0, -stats.gamma(2).stats("s")], abs=0.2)


def late_failure(model, seed):
    """The time drawn for a failure that is booked just after a job, its lives, and its possible ages."""
    pools, lines = pools_of([(JOB, REPLACED), (BOOKED, FAILED), (1500.0, FAILED)], 1, END)
    pools.events[1, columns.ERROR] = ERROR
    lives, hours = draw(pools, lines, model, seed), pools.events[:, columns.HOURS].copy()
    record = pools.index, pools.times, pools.events, hours, lives
    possible = time_sampler.draw_times(
        *record, tables_of(model), np.array([SCALE]), time_sampler.error_densities(), seed
    )
    return hours[1], lives, possible


@pytest.mark.parametrize("model", [0, BATHTUB])
def test_a_late_failure_is_drawn_before_or_after_the_job_by_its_posterior(model):
    life, times = life_of(model), np.arange(BOOKED - 6 * ERROR + 1, BOOKED + 4 * ERROR, 4)

    def likelihood(time):
        cycles = ([time], [1500.0]) if time < JOB else ([], [time, 1500.0])
        before, after = loglik(life, 1, cycles[0], JOB), loglik(life, 1, cycles[1], END, JOB)
        return math.exp(sum((*before.values(), *after.values())))

    weights = stats.logistic.pdf(times, BOOKED, ERROR * math.sqrt(3) / math.pi) * [likelihood(time) for time in times]
    drawn = np.array([late_failure(model, seed)[0] for seed in range(1500)])
    assert np.mean(drawn <= JOB) == pytest.approx(weights[times < JOB].sum() / weights.sum(), abs=0.025)
    assert drawn.mean() == pytest.approx(np.average(times, weights=weights), abs=8)


def test_the_likelihood_sums_over_the_possible_ages_and_its_score_is_its_gradient():
    _, lives, possible = late_failure(BATHTUB, 0)
    rows, _, ages, weights = possible
    # Lives that reach every age, so that each class has its hazard.
    others = np.repeat(lives[:1], 200, axis=0)
    others[:, 0] = np.linspace(5, 1000, 200)
    every, strata, oldest = np.vstack((lives, others)), np.zeros(1, dtype=np.int64), np.array([1100.0])
    summed = LifeCounts.of(every, strata, oldest, 1, possible)
    point = np.append(math.log(SCALE), SHAPES)
    fits = np.zeros(6, dtype=np.int64), np.full(6, BATHTUB), np.vstack((point, point + 1e-6 * np.eye(5)))
    values, scores, _ = likelihood_terms(summed, *fits)
    without = likelihood_terms(LifeCounts(summed.binned), *fits)[0]
    assert (len(rows), summed.failures.tolist()) == (1, [2])
    assert values[0] - without[0] == pytest.approx(
        math.log(weights[0] @ life_of(BATHTUB).hazard(ages[0].clip(1))), abs=0.03
    )
    assert scores[0] == pytest.approx((values[1:] - values[0]) / 1e-6, abs=0.02)


def booked_late(seed, life, recorded=1.0):
    """A task every seven weeks, and one every 21 on a part that never fails.

    Each order waits 20 days on average, and most then wait for the month's end.
    """
    rng = np.random.default_rng(seed)
    bom = tuple(BomItem("M", f"U/{at}", f"P{at}", 1) for at in range(4))
    tasks = {"T": Task("T", "M", INTERVAL, 1.0, positions=("U",)), "L": Task("L", "M", 3600, 1.0, positions=("V",))}
    fleet, rows = Fleet(bom=(*bom, BomItem("M", "V", "Q", 1)), installations=installations(16, HOURS), tasks=tasks), []

    def booked(hours):
        date = pd.Timestamp(day(hours / 24 + rng.exponential(20))).normalize()
        return date + pd.offsets.MonthEnd(0) if rng.random() < 0.6 else date

    for serial in fleet.installations:
        long = np.cumsum(3600 * rng.uniform(0.9, 1.1, 9))
        rows += [{"serial": serial, "part": "Q", "kind": "preventive", "date": booked(job)} for job in long]
        jobs = [job for job in np.cumsum(INTERVAL * rng.uniform(0.9, 1.1, 30)) if job < HOURS]
        dates = [booked(job) for job in jobs if rng.random() < recorded]
        for item in bom:
            where = {"serial": serial, "part": item.part, "position": item.position}
            rows += [{**where, "kind": "preventive", "date": date} for date in dates]
            for now, end in zip([0, *jobs], [*jobs, HOURS], strict=True):
                while (now := now + float(life.sample(1, rng)[0])) < end:
                    rows.append({**where, "date": booked(now)})
    return fleet, events_of([row for row in rows if row["date"] < day(HOURS / 24)])


@pytest.mark.parametrize(("recorded", "error"), [(1.0, 0.7), (0.7, 1.2)])
def test_wear_out_is_found_through_delays_of_half_an_interval_and_stays_in_doubt(recorded, error):
    life = Distribution.weibull(2200, 3)
    analysis = analyse(*booked_late(0, life, recorded))
    assert ("missing_jobs" in flaws(analysis)) == (recorded < 1)
    assert flaws(analysis)["late_booking"].parts_in_doubt == ("P0", "P1", "P2", "P3")
    ages = np.array([INTERVAL / 2, INTERVAL])
    draws = [group.draws() for group in analysis.groups if group.part != "Q"]
    half, whole = np.mean([own.weight @ np.log(own.cumulative_hazard(ages)) for own in draws], axis=0)
    assert whole == pytest.approx(math.log(life.cumulative_hazard(INTERVAL)), abs=0.2)
    assert (whole - half) / math.log(2) == pytest.approx(3, abs=error)


def test_late_booking_does_not_make_random_failures_look_like_proven_wear_out():
    analysis = analyse(*booked_late(0, Distribution.weibull(6000, 1)))
    assert "wear-out" not in {group.pattern for group in analysis.groups}
