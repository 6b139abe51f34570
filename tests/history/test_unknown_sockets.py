import dataclasses
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from ramtool.domain.records import BomItem, Fleet, Installation
from ramtool.history import common_shape
from ramtool.history.choices import AnalysisSettings
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.history.loglik_kernels import LOGNORMAL, NORMAL, TERMS, WEIBULL, remaining_life_terms
from ramtool.lifetime.fitting import fit, shape_bounds
from ramtool.store import codec
from tests.history.fleets import START, day, events_of, simulate, weibull, weibull_of

WHOLE = AnalysisSettings(propose_groups=False)
DISTRIBUTIONS = {
    "weibull": lambda location, spread: stats.weibull_min(1 / spread, scale=math.exp(location)),
    "lognormal": lambda location, spread: stats.lognorm(spread, scale=math.exp(location)),
    "normal": stats.norm,
}


def only_group(fleet, events):
    (group,) = analyse_fleet(fleet, events, WHOLE).groups
    return group


def every_assignment(distribution, places, events, end):
    """The log-likelihood by brute force. An event is (hours, whether it is a failure, position or None)."""
    ages = np.array(sorted({b - a for a, b in itertools.combinations([0, *(at for at, *_ in events), end], 2)}))
    density, alive = (dict(zip(ages, curve(ages), strict=True)) for curve in (distribution.pdf, distribution.sf))
    choices = [[socket for socket, place in enumerate(places) if where in (None, place)] for *_, where in events]
    total = 0.0
    for assignment in itertools.product(*choices):
        born, chance = [0] * len(places), 1.0
        for (at, failed, _), socket, options in zip(events, assignment, choices, strict=True):
            chance *= density[at - born[socket]] if failed else alive[at - born[socket]] / len(options)
            born[socket] = at
        total += chance * math.prod(alive[end - at] for at in born)
    return math.log(total)


@pytest.mark.parametrize("model", DISTRIBUTIONS)
def test_the_estimate_and_its_covariance_match_brute_force(model):
    places = "AAB"
    events = [(55, True, None), (81, True, None), (97, False, "B"), (120, True, "A"), (149, False, None)]
    events += [(171, True, None), (210, True, None)]
    fleet = Fleet(
        bom=(BomItem("M", "A", "P", 2), BomItem("M", "B", "P")),
        installations={"S": Installation("S", "M", commissioned=START, observed_until=day(230), hours_per_day=1)},
    )
    rows = [
        {"date": day(at), "kind": "corrective" if failed else "preventive", "position": where}
        for at, failed, where in events
    ]
    estimate = next(one for one in only_group(fleet, events_of(rows)).estimates if one.model == model)

    def loglik(point):
        return every_assignment(DISTRIBUTIONS[model](point[0], math.exp(point[1])), places, events, 230)

    top = np.array([estimate.location, math.log(estimate.spread)])
    steps = np.diag([1e-3 * estimate.spread, 1e-3])
    slopes = [(loglik(top + step) - loglik(top - step)) / 2e-3 for step in steps]
    curvature = [
        [
            (loglik(top + a + b) - loglik(top + a - b) - loglik(top - a + b) + loglik(top - a - b))
            / (4 * a.sum() * b.sum())
            for b in steps
        ]
        for a in steps
    ]
    assert estimate.loglik == pytest.approx(loglik(top), abs=1e-9)
    assert slopes == pytest.approx([0, 0], abs=1e-4)
    assert estimate.covariance == pytest.approx(np.linalg.inv(-np.array(curvature)).ravel()[[0, 1, 3]], rel=1e-3)


def test_the_particle_filter_agrees_with_enumeration(monkeypatch):
    history = simulate(3, 10, 3500, weibull(1000, 3), sockets=(4,))
    sampled = weibull_of(only_group(*history))
    monkeypatch.setattr(common_shape, "_MOST_STATES", 5000)
    monkeypatch.setattr(common_shape, "_STATE_BUDGET", 10**6)
    exact = weibull_of(only_group(*history))
    errors = np.sqrt(np.diag(exact.covariance))
    assert sampled.loglik != exact.loglik
    assert np.all(np.abs(sampled.unbounded - exact.unbounded) < 0.25 * errors)
    assert np.sqrt(np.diag(sampled.covariance)) == pytest.approx(errors, rel=0.25)


def test_four_unlabelled_sockets_give_the_socket_life():
    fits = [weibull_of(only_group(*simulate(seed, 20, 1520, weibull(1000, 3), sockets=(4,)))) for seed in range(40)]
    scale_error, shape_error = np.median([np.abs(np.divide(one.distribution.values, (1000, 3)) - 1) for one in fits], 0)
    assert np.median([one.failures for one in fits]) == pytest.approx(100, abs=5)
    assert shape_error < 0.15
    assert scale_error < 0.05
    assert np.mean([low < 3 < high for low, high in map(shape_bounds, fits)]) >= 0.85


@pytest.mark.parametrize(("shape", "sockets"), [(8, 4), (15, 2), (15, 10), (40, 4), (0.6, 4)])
def test_sockets_that_wear_out_together_are_not_taken_for_early_failures(shape, sockets):
    fitted = weibull_of(only_group(*simulate(1, 10, 5000, weibull(1000, shape), sockets=(sockets,))))
    assert fitted.distribution.values == pytest.approx((1000, shape), rel=0.25)


def test_the_bounds_are_wider_than_if_the_estimated_lives_were_certain():
    analysis = analyse_fleet(*simulate(1, 6, 8000, weibull(1000, 3), sockets=(4,)), WHOLE)
    assert weibull_of(analysis.groups[0]).covariance[1, 1] > 2 * fit(analysis.lives.data()).covariance[1, 1]


def test_events_without_a_position_give_nearly_the_same_fit():
    fleet, events = simulate(2, 20, 4000, weibull(1000, 3), sockets=(1, 1, 2), interval=1200)
    named, unnamed = (weibull_of(only_group(fleet, table)) for table in (events, events.assign(position=None)))
    assert unnamed.failures == named.failures
    assert unnamed.distribution.values == pytest.approx(named.distribution.values, rel=0.06)


@pytest.mark.parametrize("details", [{"commissioned": None}, {"observed_from": day(250)}])
def test_sockets_of_unknown_age_do_not_bias_the_fit(details):
    fleet, events = simulate(4, 60, 9000, weibull(1000, 3), sockets=(3,))
    late = {serial: dataclasses.replace(one, **details) for serial, one in fleet.installations.items()}
    fitted = weibull_of(only_group(dataclasses.replace(fleet, installations=late), events[events["date"] > day(250)]))
    assert fitted.parameters["scale"] == pytest.approx(1000, rel=0.05)
    assert fitted.parameters["shape"] == pytest.approx(3, rel=0.15)


@pytest.mark.parametrize(
    ("family", "model", "location", "spread"),
    [
        (WEIBULL, "weibull", 7, 0.3),
        (WEIBULL, "weibull", 7, 1.5),
        (LOGNORMAL, "lognormal", 7, 0.8),
        (NORMAL, "normal", 1000, 300),
    ],
)
def test_the_remaining_life_is_the_equilibrium_distribution(family, model, location, spread):
    distribution, terms = DISTRIBUTIONS[model](location, spread), np.empty(2 * TERMS)
    beyond, mean = (distribution.expect(lambda age, start=start: age - start, lb=start) for start in (700, 0))
    remaining_life_terms(family, location, math.log(spread), 700.0, terms)
    assert np.exp(terms[[0, TERMS]]) == pytest.approx([beyond / mean, distribution.sf(700) / beyond], rel=1e-4)


def test_a_shared_shape_is_the_joint_maximum():
    analysis = analyse_fleet(*simulate(1, 18, 2000, weibull(1000, 2, climate="tropical")))
    lives = analysis.lives

    def minus_loglik(point):
        distribution = stats.weibull_min(math.exp(point[2]), scale=np.exp(point[:2])[lives.group])
        return -np.where(lives.failed, distribution.logpdf(lives.time), distribution.logsf(lives.time)).sum()

    top = optimize.minimize(minus_loglik, [6, 7, 0.5], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10}).x
    assert [group.shared_shape for group in analysis.groups] == [True, True]
    for index, group in enumerate(analysis.groups):
        assert weibull_of(group).distribution.values == pytest.approx(np.exp(top[[index, 2]]), rel=1e-5)


def test_the_same_data_give_the_same_analysis():
    history = simulate(5, 4, 5000, weibull(1000, 2), sockets=(6,))
    assert codec.encode(analyse_fleet(*history)) == codec.encode(analyse_fleet(*history))


EVENTS = st.lists(
    st.fixed_dictionaries(
        {
            "date": st.integers(0, 30).map(day),
            "serial": st.sampled_from("ST"),
            "position": st.sampled_from([None, None, "A", "B"]),
            "kind": st.sampled_from(["corrective", "corrective", "preventive"]),
            "quantity": st.sampled_from([1, 1, 1, 2, 3, 9]),
        }
    ),
    max_size=25,
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(EVENTS, st.integers(1, 3), st.sampled_from([START, None]), st.sampled_from([None, day(8)]))
def test_any_history_accounts_for_all_the_time_and_gives_finite_distributions(
    rows, quantity, commissioned, observed_from
):
    dates = {"commissioned": commissioned, "observed_from": observed_from, "observed_until": day(30)}
    fleet = Fleet(
        bom=(BomItem("M", "A", "P", quantity), BomItem("M", "B", "P")),
        installations={serial: Installation(serial, "M", **dates) for serial in "ST"},
    )
    analysis = analyse_fleet(fleet, events_of(rows))
    lives = analysis.lives
    assert np.all(lives.time > lives.entry)
    assert lives.failures <= sum(row["quantity"] for row in rows if row["kind"] == "corrective")
    if commissioned and not observed_from:
        assert lives.count @ lives.time == pytest.approx(2 * (quantity + 1) * 30 * 24)
    for group in analysis.groups:
        assert group.exposure == 0 or np.isfinite(dataclasses.astuple(group.draws())[:4]).all()
        assert group.distribution is not None or not group.failures
