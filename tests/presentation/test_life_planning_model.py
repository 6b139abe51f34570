import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

from ramtool.history.posterior_samples import ParameterPosterior
from ramtool.history.results import HomogeneousGroup
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.life.planning_model import early_share_sentence, interval_marks, modes_chart, planning_chart
from ramtool.services.planning_model import PlanningModel

POSTERIOR = ParameterPosterior("weibull", 1.0, math.log(800), -1.5, 0.45, -math.log(3), 0.3)
GROUP = HomogeneousGroup(
    "P", "All", "", (), (), 4, 9, 1500, 9000, "wear-out", Distribution.weibull(900, 12), beliefs=(POSTERIOR,)
)
# The logs of the early mode's cumulative hazard, its time scale and the random mean, each with an error of its own.
MODES = ((math.log(0.1), 0, 0, 0.2, 0, 0), (math.log(40), 0, 0, 0, 0.2, 0), (math.log(2e4), 0, 0, 0, 0, 0.4))
WITH_MODES = dataclasses.replace(POSTERIOR, other_modes=MODES)
BATHTUB = dataclasses.replace(GROUP, beliefs=(WITH_MODES,), distribution=WITH_MODES.at_mode)


def test_the_planning_model_is_the_posterior_mean_with_its_central_interval():
    rng, model = np.random.default_rng(1), PlanningModel(GROUP, 0.9)
    shape = 3 * np.exp(rng.normal(0, 0.3, 100_000))
    lives = stats.weibull_min(shape, scale=800 * np.exp(-rng.normal(-1.5, 0.45, 100_000) / shape))

    def expected(draws, estimate):
        return pytest.approx((estimate, *np.quantile(draws, [0.05, 0.95])), rel=0.06)

    assert dataclasses.astuple(model.failure_probability(1100)) == expected(lives.cdf(1100), lives.cdf(1100).mean())
    assert dataclasses.astuple(model.density(600)) == expected(lives.pdf(600), lives.pdf(600).mean())
    assert dataclasses.astuple(model.mean()) == expected(lives.mean(), stats.hmean(lives.mean()))
    assert dataclasses.astuple(model.b_life(0.1)) == expected(
        lives.ppf(0.1), np.quantile(lives.rvs(random_state=2), 0.1)
    )
    assert dataclasses.astuple(model.parameters()["shape"]) == expected(shape, 3)
    assert model.conditional_reliability(300, 600).estimate == pytest.approx(
        lives.sf(900).mean() / lives.sf(600).mean(), rel=0.02
    )
    assert dataclasses.astuple(model.reliability(0)) == pytest.approx((1, 1, 1))


def test_the_modes_of_a_bathtub_add_up_to_its_hazard_and_the_early_share_has_bounds():
    early, random, wear_out, whole = (np.array(series.y) for series in modes_chart(BATHTUB).series)
    assert early + random + wear_out == pytest.approx(whole, rel=0.05)
    assert early[0] == pytest.approx(1000 * 0.1 / 40, rel=0.06)
    assert wear_out[-1] > 0.9 * whole[-1]
    low, high = (f"{-math.expm1(-0.1 * math.exp(0.2 * side)):.1%}" for side in stats.norm.interval(0.9))
    assert early_share_sentence(BATHTUB).startswith(f"9.5% of new pieces fail early (90% bounds {low} to {high})")
    assert (modes_chart(GROUP), early_share_sentence(GROUP)) == (None, "")


def test_the_reports_chart_has_kaplan_meier_behind_the_planning_model_and_reaches_the_intervals():
    chart = planning_chart(GROUP, LifeData.of([700, 800], [750, 1500]), interval_marks(750, 2000))
    assert [series.name for series in chart.series[1:]] == ["Kaplan-Meier", "Planning model", "Today", "Revised"]
    assert chart.series[1].y[:3] == pytest.approx([1, 3 / 4, 3 / 8])
    assert chart.x_range[1] > 2000
