import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ramtool.core.errors import Cancelled
from ramtool.core.progress import Progress
from ramtool.domain.records import BomItem, Fleet, Installation
from ramtool.history import wide_segments
from ramtool.history.choices import AnalysisSettings
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.lifetime.fitting import fit
from tests.history.fleets import START, day, events_of
from tests.history.wide_fleets import SCALE, wide_estimate, wide_fleet

WHOLE = AnalysisSettings(propose_groups=False)
JOBS = [(hour, 0.3) for hour in range(400, 3000, 400)]


def errors(estimate, shape):
    """Of the log scale and the log shape, in standard errors."""
    misses = np.array([estimate.location - math.log(SCALE), math.log(estimate.spread * shape)])
    return misses / np.sqrt(estimate.covariance[::2])


@pytest.mark.parametrize(
    ("sockets", "hours", "shape", "options"),
    [
        ((1500,), 2900, 2.5, {}),
        ((400,), 3000, 0.6, {}),
        ((200,), 5000, 25, {}),
        ((400,), 3000, 2.5, {"jobs": JOBS}),
        ((600,), 3500, 3, {"since": 600}),
        ((100,), 40_000, 3, {"since": 20_000}),
        ((150, 100, 50), 3000, 2.5, {"named": 0.5, "jobs": [(700, 1), (1400, 1), (2100, 1)]}),
        ((800,), 3000, 2.5, {"daily": True}),
    ],
)
def test_hundreds_of_like_sockets_give_the_socket_life(sockets, hours, shape, options):
    estimate = wide_estimate(*wide_fleet(9, sockets, hours, shape, **options))
    assert np.abs(errors(estimate, shape)).max() < 3
    assert np.all(np.sqrt(estimate.covariance[::2]) < (0.06, 0.25))


def test_the_bounds_of_a_wide_position_are_as_wide_as_its_errors():
    found = np.array([errors(wide_estimate(*wide_fleet(seed, (200,), 2500, 2.5)), 2.5) for seed in range(50)])
    assert found.mean(axis=0) == pytest.approx([0, 0], abs=0.4)
    assert found.std(axis=0) == pytest.approx([1, 1], abs=0.25)


def test_a_constant_hazard_gives_the_poisson_likelihood():
    fleet, events = wide_fleet(1, (300,), 3000, 1.0, jobs=JOBS)
    estimate, failures = wide_estimate(fleet, events, "exponential"), (events["kind"] == "corrective").sum()
    mean = 300 * 3000 / failures
    assert math.exp(estimate.location) == pytest.approx(mean, rel=0.005)
    assert estimate.covariance[0] == pytest.approx(1 / failures, rel=0.02)


def test_where_no_socket_fails_twice_the_fit_is_that_of_the_censored_lives():
    fleet, events = wide_fleet(2, (1000,), 800, 6)
    hours = ((events["date"] - START).dt.total_seconds() / 3600).to_numpy()
    data = stats.CensoredData(hours, right=np.full(1000 - len(hours), 800))
    shape, _, scale = stats.weibull_min.fit(data, 6, floc=0, scale=SCALE)
    estimate = wide_estimate(fleet, events)
    assert (math.exp(estimate.location), 1 / estimate.spread) == pytest.approx((scale, shape), rel=0.01)


def test_cohorts_agree_with_the_particle_filter(monkeypatch):
    history = wide_fleet(3, (60,), 2000, 3, machines=3)
    by_cohort = wide_estimate(*history)
    monkeypatch.setattr(wide_segments, "FEWEST_SOCKETS", 61)
    by_socket = wide_estimate(*history)
    assert by_cohort != by_socket
    assert errors(by_cohort, 3) == pytest.approx(errors(by_socket, 3), abs=0.7)


class Listener(Progress):
    def __init__(self, cancel):
        self.texts, self._cancel = [], cancel

    def report(self, text, fraction=None):
        self.texts.append(text)

    @property
    def cancelled(self):
        return self._cancel and "like pieces" in self.texts[-1]


def test_a_position_of_2000_sockets_is_fitted_with_progress_and_can_be_cancelled():
    history, listener = wide_fleet(1, (2000,), 1600, 2.5), Listener(cancel=False)
    analysis = analyse_fleet(*history, WHOLE, progress=listener)
    (group,), lives = analysis.groups, analysis.lives
    assert group.failures == len(history[1])
    assert group.distribution.quantile(0.1) == pytest.approx(SCALE * (-math.log(0.9)) ** 0.4, rel=0.04)
    assert fit(lives.data()).distribution.values == pytest.approx((SCALE, 2.5), rel=0.05)
    assert any("among 2,000 like pieces" in text for text in listener.texts)
    with pytest.raises(Cancelled):
        analyse_fleet(*history, WHOLE, progress=Listener(cancel=True))


EVENTS = st.lists(
    st.fixed_dictionaries(
        {
            "date": st.integers(0, 30).map(day),
            "position": st.sampled_from([None, None, "A", "B"]),
            "kind": st.sampled_from(["corrective", "corrective", "preventive"]),
            "quantity": st.sampled_from([1, 1, 1, 2, 20, 59, 70, 500]),
        }
    ),
    max_size=12,
)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(EVENTS, st.sampled_from([START, None]), st.sampled_from([None, day(8)]))
def test_any_wide_history_accounts_for_all_the_time_and_gives_finite_distributions(rows, commissioned, observed_from):
    dates = {"commissioned": commissioned, "observed_from": observed_from, "observed_until": day(30)}
    fleet = Fleet(
        bom=(BomItem("M", "A", "P", 60), BomItem("M", "B", "P", 10)),
        installations={"S": Installation("S", "M", **dates)},
    )
    analysis = analyse_fleet(fleet, events_of(rows))
    lives = analysis.lives
    assert np.all(lives.time > lives.entry)
    if commissioned and not observed_from:
        assert lives.count @ lives.time == pytest.approx(70 * 30 * 24)
    for group in analysis.groups:
        assert group.exposure == 0 or np.isfinite(dataclasses.astuple(group.draws())[:4]).all()
        assert group.distribution is not None or not group.failures
