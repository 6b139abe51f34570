"""The cost curves of bathtub lives and of repaired parts, against quadrature and simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

from ramtool.history.posterior_samples import ParameterPosterior, distribution_of
from ramtool.policies.expected_cost import PosteriorLife
from ramtool.policies.task_interval import TaskProblem, revise
from tests.policies.test_task import COSTS, distributions, part

AGES = np.array([3.0, 150, 1000, 2777, 6000, math.inf])


def bathtub(share=0.1, error=0.0, model="weibull", oldest=6000):
    belt = part("belt", 4000, 3, oldest=oldest)
    means = (-math.log1p(-share), 120.0, 30_000.0)
    modes = tuple((math.log(mean), 0, 0, *(error * np.eye(3)[row])) for row, mean in enumerate(means))
    posterior = ParameterPosterior(model, 1.0, math.log(4000), 0.0, error, -math.log(3), error / 2, modes)
    return replace(belt, group=replace(belt.group, distribution=posterior.at_mode, beliefs=(posterior,)))


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_a_bathtub_cost_is_the_mean_over_its_draws_by_quadrature(model):
    group = bathtub(error=0.2, model=model, oldest=4000).group
    draws, expected = group.draws(), np.zeros(len(AGES))
    for weight, *draw in zip(draws.weight, draws.location, draws.spread, draws.other_modes, strict=True):
        life = distribution_of(model, *draw)
        edges = np.append(0, np.minimum(AGES, 1e5))
        served = np.cumsum([integrate.fixed_quad(life.reliability, *edges[i : i + 2], n=200)[0] for i in range(6)])
        expected += weight * COSTS.rate(life.reliability(AGES), served)
    assert PosteriorLife(group).rates(COSTS, 1, AGES).mean == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("share", [0.2, 0.7])
def test_repairs_cost_what_a_simulation_gives(share):
    random, cycles, interval = np.random.default_rng(1), 40_000, 5000
    # Failures come at the hazard whatever was repaired, and each ends the cycle with the renewing share.
    ages = 4000 * np.cumsum(random.exponential(size=(cycles, 60)), axis=1) ** (1 / 3)
    last = random.geometric(share, cycles).clip(max=60)
    ends = np.minimum(ages[np.arange(cycles), last - 1], interval)
    failures, planned = (ages <= ends[:, None]).sum(), (ends == interval).sum()
    simulated = (100 * planned + 1200 * failures) / (ends.sum() + 0.5 * planned + 2 * failures)
    group = replace(part("belt", 4000, 3, oldest=6000).group, renewing_share=share)
    assert PosteriorLife(group).rates(COSTS, 1, np.array([interval])).mean[0] == pytest.approx(simulated, rel=0.01)


def test_a_part_that_is_only_ever_repaired_gets_the_interval_of_minimal_repair():
    belt = part("belt", 4000, 3, oldest=6000, costs=replace(COSTS, preventive_time=0, failure_time=0))
    revision = revise(TaskProblem(5000, (replace(belt, group=replace(belt.group, renewing_share=0.0)),)))
    assert (revision.unrounded or revision.interval) == pytest.approx(4000 * (100 / 1200 / 2) ** (1 / 3), rel=0.01)


def test_a_repaired_part_with_no_task_fails_no_more_often_than_at_the_oldest_age_seen():
    pump = part("pump", 4000, 3, oldest=8000)
    revision = revise(TaskProblem(None, (replace(pump, group=replace(pump.group, renewing_share=0.0)),)))
    hazard = float(pump.group.distribution.hazard(8000))
    assert 0.9 * hazard < revision.before.failures < hazard
    assert revision.interval == pytest.approx(1390, rel=0.02)


def test_a_bathtub_hazard_that_still_falls_at_the_oldest_age_falls_no_further():
    group = bathtub(oldest=200).group
    life, (at_oldest, later) = group.distribution, PosteriorLife(group).reliability([200, 1200])
    assert later == pytest.approx(at_oldest * math.exp(-1000 * life.hazard(200)), rel=0.01)


def test_the_posterior_life_is_the_mean_over_the_draws():
    group = part("belt", 4000, 3, error=0.4).group
    life, lives, weights = PosteriorLife(group), distributions(group.draws()), group.draws().weight
    assert life.reliability(AGES) == pytest.approx(weights @ [each.reliability(AGES) for each in lives])
    assert 1 - life.reliability(life.quantile([0.0005, 0.5])) == pytest.approx([0.0005, 0.5], rel=0.01)
    assert 1 / life.mean == pytest.approx(weights @ [1 / each.mean for each in lives])
    assert PosteriorLife(replace(group, renewing_share=0.3)).mean == pytest.approx(life.mean, rel=0.01)
