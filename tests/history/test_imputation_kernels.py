"""The compiled steps of stochastic EM, against closed forms and brute force."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from ramtool.history.imputation import life_sampler as drawn
from ramtool.history.imputation.binned_fit import NormalPriors, likelihood_terms, maximise
from ramtool.history.imputation.hazard import BATHTUB, LOGNORMAL, hazard_tables
from ramtool.history.imputation.job_sampler import draw_jobs
from ramtool.history.imputation.life_counts import LifeCounts
from ramtool.history.imputation.pool_likelihood import MOST_COHORTS, add_logliks
from ramtool.history.imputation.pools import PackedPools, timelines
from ramtool.history.life_table import FAILED, NO_EVENT, REPAIRED, REPLACED, RUNNING
from ramtool.history.posterior_samples import distribution_of
from ramtool.history.sockets import IN_USE, NEW, ObservationWindow, Replacement, SocketPool, Start

SHAPES, SCALE = np.log([1 / 3, 0.08, 0.03, 0.2]), 1000.0
NO_JOBS = np.empty(0), np.zeros(2, dtype=np.int64)


def life_of(model):
    others = (0.08, 0.03 * SCALE, SCALE / 0.2) if model >= BATHTUB else ()
    return distribution_of("lognormal" if model % BATHTUB == LOGNORMAL else "weibull", math.log(SCALE), 1 / 3, others)


def tables_of(model):
    return hazard_tables(np.array([model]), SHAPES[None])


def pools_of(events, sockets, closes, opens=0.0):
    window = ObservationWindow(0, Start(opens, NO_EVENT, 0, IN_USE if opens else NEW), opens, closes)
    rows = [Replacement(hours, outcome, False, 0, row, 1, 0) for row, (hours, outcome) in enumerate(events)]
    pools = PackedPools.of([[SocketPool(window, {0: sockets}, rows)]], [0.0], [0.0])
    return pools, timelines(pools.index, pools.times, pools.events, pools.events[:, 0].copy(), *NO_JOBS)


def draw(pools, lines, model, seed):
    scales = np.full(len(pools.places), SCALE)
    return drawn.draw_lives(pools.index, pools.times, pools.positions, *lines, tables_of(model), scales, seed)


def loglik(life, sockets, failures, end, start=0.0):
    """For each assignment of the failures to sockets."""
    found = {}
    for chosen in itertools.product(range(sockets), repeat=len(failures)):
        fitted, total = [start] * sockets, 0.0
        for hours, socket in zip(failures, chosen, strict=True):
            total, fitted[socket] = total + math.log(life.density(hours - fitted[socket])), hours
        found[chosen] = total - sum(life.cumulative_hazard(end - hours) for hours in fitted)
    return found


@pytest.mark.parametrize("model", [0, LOGNORMAL, BATHTUB, BATHTUB + LOGNORMAL])
def test_the_likelihood_of_one_socket_is_exact(model):
    events, life, found = (
        [(40.0, FAILED), (700.0, REPAIRED), (950.0, FAILED), (1500.0, REPLACED)],
        life_of(model),
        np.zeros(2),
    )
    _, (line, _, _) = pools_of(events, 1, 2000.0)
    add_logliks(
        tables_of(model)[0], SCALE, 1, line, 0.0, 0.0, np.array([800.0, 2000.0]), found, np.empty((MOST_COHORTS, 4))
    )
    first = math.log(life.density(40) * life.hazard(660))
    expected = first + np.log(
        [life.reliability(760), life.density(910) * life.reliability(550) * life.reliability(500)]
    )
    # A lognormal's hazard at 4% of its median is far below the table's floor.
    assert np.diff(found) == pytest.approx(np.diff(expected), abs=0.05)
    assert model == LOGNORMAL or found == pytest.approx(expected, abs=0.1)


def test_sockets_are_drawn_by_their_posterior_probability():
    """To within the bias of 16 particles, which is about one in their number."""
    failures, life = [600.0, 900.0, 1500.0], life_of(BATHTUB)
    weights = {key: math.exp(value) for key, value in loglik(life, 2, failures, 1900.0).items()}
    expected = sum(weight for key, weight in weights.items() if key[2] == key[0] != key[1]) / sum(weights.values())
    pools, lines = pools_of([(hours, FAILED) for hours in failures], 2, 1900.0)
    ages = [
        lives[lives[:, drawn.ENDING] == FAILED, drawn.AGE].tolist()
        for lives in (draw(pools, lines, BATHTUB, seed) for seed in range(3000))
    ]
    assert np.mean([own == [600, 900, 900] for own in ages]) == pytest.approx(expected, abs=0.05)


def test_the_age_at_a_late_start_follows_the_renewal_process():
    """Far from commissioning the density of the age a is R(a) / mean, and surviving 300 h more makes it R(a + 300)."""
    life, (pools, lines) = life_of(0), pools_of([], 1, 20_300.0, opens=20_000.0)
    entries = [draw(pools, lines, 0, seed)[0, drawn.ENTRY] for seed in range(3000)]
    moments = [
        integrate.quad(lambda age, power=power: age**power * life.reliability(age + 300), 0, 5000)[0]
        for power in (0, 1)
    ]
    assert np.mean(entries) == pytest.approx(moments[1] / moments[0], rel=0.06)


@pytest.mark.parametrize("seed", range(20))
def test_the_lives_drawn_account_for_every_hour_and_failure(seed):
    rng = np.random.default_rng(seed)
    sockets, opens = int(rng.integers(1, 6)), float(rng.choice([0, 700]))
    events = sorted(zip(rng.uniform(opens, 5000, 12), rng.choice([FAILED, REPLACED, REPAIRED], 12), strict=True))
    lives = draw(*pools_of(events, sockets, 5000.0, opens), BATHTUB, seed)
    count, ending = lives[:, drawn.COUNT], lives[:, drawn.ENDING]
    assert count @ (lives[:, drawn.AGE] - lives[:, drawn.ENTRY]) == pytest.approx(sockets * (5000 - opens))
    assert count[ending == RUNNING].sum() == sockets
    assert [count[ending == kind].sum() for kind in (FAILED, REPAIRED)] == [
        sum(outcome == kind for _, outcome in events) for kind in (FAILED, REPAIRED)
    ]


def test_a_hidden_job_is_drawn_from_its_posterior():
    """A gap of two intervals holds one job. A failure at 1,100 h makes it likely that the job came after that."""
    life, (pools, (line, firsts, _)) = life_of(0), pools_of([(1100.0, FAILED)], 1, 2000.0)
    stretch = np.array([[0, 0.0, 0.0, 2000.0, 1, 1000.0, 0.12, np.inf, 0]])
    owned = (np.array([0]), np.array([0, 1]), pools.index, pools.times, line, firsts, tables_of(0), np.array([SCALE]))
    results = [draw_jobs(stretch, *owned, seed) for seed in range(2000)]

    times = np.arange(11, 22) * 62.5
    prior = np.prod([stats.t.pdf(np.log(gap / 1000) / 0.12, 8) / gap for gap in (times, 2000 - times)], axis=0)
    cycles = [((0.0, job, [1100.0] * bool(job > 1100)), (job, 2000.0, [1100.0] * bool(job < 1100))) for job in times]
    likelihood = np.exp(
        [sum(max(loglik(life, 1, own, end, start).values()) for start, end, own in both) for both in cycles]
    )
    single = [jobs[0] for jobs, _, _ in results if len(jobs) == 1]
    assert len(single) > 0.97 * len(results)
    assert np.mean(single) == pytest.approx(np.average(times, weights=prior * likelihood), abs=10)
    with_jobs, without = results[0][2][0]
    assert with_jobs == pytest.approx(math.log(np.average(likelihood, weights=prior)), abs=0.05)
    assert without == pytest.approx(loglik(life, 1, [1100.0], 2000.0)[0,], abs=0.05)


@pytest.mark.parametrize(("odds", "jobs"), [(np.inf, 1), (-np.inf, 0)])
def test_a_task_that_is_done_has_a_job_before_the_record_however_long_its_first_gap(odds, jobs):
    pools, (line, firsts, _) = pools_of([], 1, 22_000.0, opens=20_000.0)
    stretch = np.array([[0, np.nan, 20_000.0, 21_900.0, 1, 1000.0, 0.05, odds, 1]])
    owned = (np.array([0]), np.array([0, 1]), pools.index, pools.times, line, firsts, tables_of(0), np.array([SCALE]))
    assert draw_jobs(stretch, *owned, 0)[0].tolist() == pytest.approx([19_970] * jobs, abs=30)


def counts_of(life, size, limit):
    ages, rows = life.sample(size, np.random.default_rng(1)), np.zeros((size, drawn.COLUMNS))
    rows[:, drawn.AGE], rows[:, drawn.COUNT] = np.minimum(ages, limit), 1
    rows[:, drawn.ENDING] = np.where(ages < limit, FAILED, REPLACED)
    return ages, LifeCounts.of(rows, np.zeros(1, dtype=np.int64), np.array([20 * limit]), 1)


@pytest.mark.parametrize("model", [0, LOGNORMAL, BATHTUB, BATHTUB + LOGNORMAL])
def test_the_binned_likelihood_is_the_plain_one_and_its_score_is_its_gradient(model):
    life = life_of(model)
    ages, counts = counts_of(life, 300, 1200.0)
    point = np.append(math.log(SCALE), SHAPES)
    points = np.vstack((point, point + 1e-6 * np.eye(5)))
    values, scores, _ = likelihood_terms(counts, np.zeros(6, dtype=np.int64), np.full(6, model), points)
    plain = np.log(life.density(ages[ages < 1200])).sum() - np.sum(ages >= 1200) * life.cumulative_hazard(1200)
    assert values[0] == pytest.approx(plain, rel=0.001)
    assert scores[0] == pytest.approx((values[1:] - values[0]) / 1e-6, abs=0.02)


def test_a_vague_prior_gives_scipys_censored_weibull_fit():
    ages, counts = counts_of(life_of(0), 400, 900.0)
    priors, first = NormalPriors(np.zeros((1, 5)), 1e-6 * np.eye(5)[None]), np.zeros(1, dtype=np.int64)
    found = maximise(counts, first, first, np.array([[9.0, 0, 0, 0, 0]]), priors, 100, 1e-8).parameters[0]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(ages.clip(max=900), ages >= 900), floc=0)
    assert np.exp([found[0], -found[1]]) == pytest.approx([scale, shape], rel=0.01)
