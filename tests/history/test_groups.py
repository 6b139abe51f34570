import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ramtool.history.aft_regression import condition_effects
from ramtool.history.choices import AnalysisSettings, Exclusion, GroupRule, PartChoices
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.lifetime.fitting import fit
from tests.history.fleets import day, events_of, simulate, weibull

TROPICAL = GroupRule("climate", ("tropical",))


def labels(*history, **options):
    return [group.label for group in analyse_fleet(*history, **options).groups]


def with_conditions(fleet, conditions):
    """`conditions(index, installation)` gives further ones."""
    changed = {
        serial: dataclasses.replace(one, conditions={**one.conditions, **conditions(index, one)})
        for index, (serial, one) in enumerate(fleet.installations.items())
    }
    return dataclasses.replace(fleet, installations=changed)


def test_homogeneous_parts_stay_whole_nine_times_in_ten():
    assert np.mean([len(labels(*simulate(seed, 18, 4000, weibull(1000, 2)))) == 1 for seed in range(150)]) >= 0.9


def test_a_group_with_half_the_life_and_30_failures_is_found_nine_times_in_ten():
    life = weibull(1000, 2, climate="tropical")
    first = [analyse_fleet(*simulate(seed, 18, 2380, life)).groups[0] for seed in range(80)]
    assert np.median([group.failures for group in first]) == pytest.approx(30, abs=2)
    assert np.mean([group.label == "climate: tropical" for group in first]) >= 0.9


def test_levels_that_do_not_differ_are_merged_and_the_reason_is_given():
    analysis = analyse_fleet(*simulate(1, 18, 40_000, weibull(1000, 3, climate="tropical")))
    adverse, mild = analysis.groups
    assert (adverse.label, mild.label) == ("climate: tropical", "climate: arid, temperate")
    ratio = re.fullmatch(r"Climate tropical: (.+) × the life of arid, temperate, p < 0.001.", adverse.reason)[1]
    assert float(ratio) == pytest.approx(0.5, abs=0.03)
    assert (adverse.pattern, adverse.shared_shape) == ("wear-out", False)
    assert [analysis.group_of(serial, "P/0", "P") for serial in ("S002", "S000", "other")] == [adverse, mild, None]


@pytest.mark.parametrize(
    ("adverse", "label"),
    [
        ({"location": "Site 4"}, "location: Site 4"),
        ({"serial": "S007"}, "serial: S007"),
        ({"position": "P/1"}, "BOM position: P/1"),
    ],
)
def test_a_site_a_serial_or_a_position_is_named_when_no_condition_explains_it(adverse, label):
    found = labels(*simulate(2, 18, 10_000, weibull(1000, 3, **adverse), sockets=(1, 1)))
    assert (found[0], len(found)) == (label, 2)


def test_two_conditions_give_four_groups():
    def life(rng, installation, *_):
        factors = {"tropical": 0.4, "high": 0.65}
        return 1000 * np.prod([factors.get(level, 1) for level in installation.conditions.values()]) * rng.weibull(3)

    groups = analyse_fleet(*simulate(1, 24, 10_000, life)).groups
    assert [group.distribution.mean for group in groups] == pytest.approx(
        893 * np.array([0.26, 0.4, 0.65, 1]), rel=0.07
    )
    assert all({rule.factor for rule in group.rules} == {"climate", "throughput"} for group in groups)


def test_branches_that_turn_out_alike_are_joined():
    history = simulate(1, 36, 10_000, weibull(1000, 3, climate="tropical", throughput="high"))
    adverse, others = analyse_fleet(*history).groups
    assert set(adverse.rules) == {TROPICAL, GroupRule("throughput", ("high",))}
    assert (others.label, len(others.serials)) == ("Others", 30)


def test_a_numeric_condition_is_cut_at_a_threshold():
    def life(rng, installation, *_):
        return (500 if int(installation.serial[1:]) % 5 >= 3 else 1000) * rng.weibull(3)

    fleet, events = simulate(1, 18, 6000, life)
    fleet = with_conditions(fleet, lambda index, _: {"speed": str(85 + 5 * (index % 5))})
    assert labels(fleet, events) == ["speed: 100, 105", "speed: 85 to 95"]


def test_a_new_installation_with_no_lives_still_has_a_group():
    fleet, events = simulate(1, 18, 6000, weibull(1000, 3, climate="tropical"))
    new = dataclasses.replace(
        fleet.installations["S000"], serial="new", commissioned=None, conditions={"climate": "polar"}
    )
    analysis = analyse_fleet(dataclasses.replace(fleet, installations={**fleet.installations, "new": new}), events)
    assert analysis.group_of("new", "P/0", "P") is analysis.groups[1]


def test_what_shortens_many_lives_is_found_more_often_and_spares_the_other_parts():
    adverse, even = weibull(1000, 2, climate="tropical"), weibull(1000, 2)

    def life(rng, installation, position, part):
        return (adverse if part < "P060" else even)(rng, installation, position, part)

    fleet, events = simulate(1, 18, 900, life, parts=120)
    split = np.array([len(part.groups) > 1 for part in analyse_fleet(fleet, events).parts.values()])
    alone = [
        len(labels(dataclasses.replace(fleet, bom=(item,)), events[events["part"] == item.part])) > 1
        for item in fleet.bom[:60]
    ]
    assert split[:60].mean() > np.mean(alone) + 0.1
    assert split[60:].mean() <= 0.1


def test_groups_of_unlike_shape_do_not_share_one():
    def life(rng, installation, *_):
        return 400 * rng.weibull(1) if installation.conditions["climate"] == "tropical" else 1200 * rng.weibull(6)

    groups = analyse_fleet(*simulate(1, 18, 2600, life)).groups
    assert max(group.failures for group in groups) < 50
    assert [group.shared_shape for group in groups] == [False, False]


def test_a_group_that_never_failed_has_no_fit_but_a_posterior():
    def life(rng, installation, *_):
        return (500 if installation.conditions["climate"] == "tropical" else 1e6) * rng.weibull(3)

    _, mild = analyse_fleet(*simulate(1, 18, 3000, life)).groups
    assert (mild.failures, mild.distribution) == (0, None)
    assert "no failures" in mild.reason
    assert np.exp(mild.draws().location).min() > 3000


def test_groups_by_hand_replace_the_proposal():
    history = simulate(1, 18, 6000, weibull(1000, 3, climate="tropical"))
    high = (GroupRule("throughput", ("high",)),)
    analysis = analyse_fleet(*history, choices={"P": PartChoices(groups=(high, (TROPICAL,)), model="weibull")})
    assert [group.label for group in analysis.groups] == ["throughput: high", "climate: tropical", "Others"]
    assert analysis.groups[1].serials == ("S002", "S003", "S014", "S015")
    alone = fit(analysis.lives[analysis.lives.group == 0].data())
    assert analysis.groups[0].distribution == alone.distribution
    assert labels(*history, choices={"P": PartChoices(groups=())}) == ["All lives"]
    assert labels(*history, choices={"P": PartChoices(groups=((GroupRule("gone", ("x",)),),))}) == ["All lives"]
    assert labels(*history, AnalysisSettings(propose_groups=False)) == ["All lives"]


@pytest.mark.parametrize("failures", [0, 1, 2])
def test_few_failures_leave_the_shape_uncertain(failures):
    fleet, _ = simulate(1, 10, 1000, weibull(1000, 3))
    events = events_of([{"date": day(40 + index / 100), "serial": f"S00{index}"} for index in range(failures)])
    (group,) = analyse_fleet(fleet, events).groups
    shapes = 1 / group.draws().spread
    assert group.pattern == "too little data"
    assert (group.distribution.model if group.distribution else None) == ("exponential" if failures else None)
    assert shapes.min() < 1 and 5 < shapes.max() < 12


def test_three_failures_close_together_do_not_make_a_cliff():
    fleet, _ = simulate(1, 6, 1000, weibull(1000, 3))
    events = events_of([{"date": day(40 + index / 2), "serial": f"S00{index}"} for index in range(3)])
    analysis = analyse_fleet(fleet, events, choices={"P": PartChoices(model="weibull")})
    lives, draws = analysis.lives, analysis.groups[0].draws(256)
    shape, scale = np.exp(np.mgrid[-2:5:80j, 6:10:1000j])
    distribution = stats.weibull_min(shape[..., None], scale=scale[..., None])
    with np.errstate(over="ignore"):
        posterior = np.exp(
            np.where(lives.failed, distribution.logpdf(lives.time), distribution.logsf(lives.time)).sum(axis=-1)
        )
    posterior *= stats.norm.pdf(np.log(shape), np.log(2), 0.6)
    assert fit(lives.data()).parameters["shape"] > 20
    assert -np.log(draws.spread).mean() == pytest.approx(np.average(np.log(shape), weights=posterior), abs=0.5)


def test_no_group_with_a_constant_rate_is_said_to_wear_out_or_to_fail_early():
    groups = analyse_fleet(*simulate(1, 1, 3000, weibull(1000, 2.5), parts=150)).groups
    constant = [group for group in groups if group.failures >= 3 and group.distribution.model == "exponential"]
    assert len(constant) > 10
    assert {group.pattern for group in constant} == {"too little data"}
    assert any(group.pattern == "wear-out" for group in groups)


@pytest.mark.parametrize("speeds", [("800", "950", "1,100", "1,250.5"), ("0,8", "0,95", "1,100", "2")])
def test_numeric_conditions_are_ordered_by_value_with_either_use_of_the_comma(speeds):
    fleet, events = simulate(1, 4, 100, weibull(1000, 3))
    analysis = analyse_fleet(with_conditions(fleet, lambda index, _: {"speed": speeds[index]}), events)
    assert (analysis.factors["speed"].numeric, analysis.factors["speed"].levels) == (True, speeds)


def test_one_value_spelt_in_several_ways_gives_no_slope():
    fleet, events = simulate(1, 8, 6000, weibull(1000, 3))
    fleet = with_conditions(fleet, lambda index, _: {"speed": ("5", "5.0", "5.00", "05")[index % 4]})
    analysis = analyse_fleet(fleet, events)
    effects = condition_effects(analysis.lives, [analysis.factors["speed"]])
    assert [effect.ratio for effect in effects] == pytest.approx([1, 1, 1], abs=0.4)


def test_choices_that_no_longer_apply_are_named():
    history = simulate(1, 4, 3000, weibull(1000, 3))
    lives = analyse_fleet(*history).lives
    kept = Exclusion("S000", "P/0", str(lives.date[0]), int(lives.outcome[0]))
    choices = PartChoices(
        ((GroupRule("climate", ("polar",)),), (TROPICAL,)), None, (kept, dataclasses.replace(kept, serial="old"))
    )
    lost, empty = analyse_fleet(*history, choices={"P": choices}).parts["P"].findings
    assert "1 excluded life (old on 2020-" in lost.message
    assert "1 group by hand ('climate: polar')" in empty.message


def test_with_many_failures_the_draws_spread_as_the_fits_covariance_does():
    history = simulate(1, 18, 30_000, weibull(1000, 3), interval=800)
    analysis = analyse_fleet(*history, AnalysisSettings(propose_groups=False), {"P": PartChoices(model="weibull")})
    draws, weibull_fit = analysis.groups[0].draws(256), fit(analysis.lives.data())
    points = np.array([draws.location, -np.log(draws.spread)])
    assert points.mean(axis=1) == pytest.approx(weibull_fit.unbounded, abs=0.01)
    assert np.cov(points) == pytest.approx(weibull_fit.covariance, rel=0.08)


def test_early_failures_are_not_given_an_absurd_mean_life():
    histories = (simulate(seed, 18, 3000, weibull(6000, 0.6), interval=500) for seed in range(15))
    groups = [analyse_fleet(*history, AnalysisSettings(propose_groups=False)).groups[0] for history in histories]
    assert any("lognormal fits slightly better" in group.note for group in groups)
    assert max(group.distribution.mean for group in groups) < 20 * 9000


def trends(analysis):
    return [finding for finding in analysis.findings if finding.code == "trend"]


def test_replacements_that_do_not_renew_earn_a_notice_with_their_rows():
    fleet, _ = simulate(1, 1, 24 * 500, weibull(1000, 3))
    ages = 500 * np.sort(np.random.default_rng(1).random(30)) ** (1 / 3)
    (notice,) = trends(analyse_fleet(fleet, events_of([{"date": day(age), "serial": "S000"} for age in ages])))
    assert "more often" in notice.message
    assert notice.row_ids == tuple(range(1, 31))


def test_a_trend_in_one_machine_of_many_is_named():
    fleet, events = simulate(1, 18, 24 * 2000, weibull(1000, 1))
    ages = 2000 * np.sort(np.random.default_rng(1).random(48)) ** (1 / 3)
    own = events_of([{"date": day(age), "serial": "S005"} for age in ages])
    events = pd.concat([events[events["serial"] != "S005"], own.assign(id=own["id"] + len(events))])
    (notice,) = trends(analyse_fleet(fleet, events))
    assert "S005" in notice.message


@pytest.mark.parametrize(("shape", "hours"), [(3, 2500), (0.7, 5000)])
def test_parts_that_are_renewed_seldom_show_a_trend(shape, hours):
    assert sum(bool(trends(analyse_fleet(*simulate(seed, 18, hours, weibull(1000, shape))))) for seed in range(40)) <= 2


def test_the_effects_of_conditions_match_lifelines():
    from lifelines import WeibullAFTFitter

    fleet, events = simulate(1, 18, 4000, weibull(1000, 2, climate="tropical"))
    late = {serial: dataclasses.replace(one, observed_from=day(50)) for serial, one in fleet.installations.items()}
    fleet = with_conditions(dataclasses.replace(fleet, installations=late), lambda index, _: {"speed": str(index % 5)})
    analysis = analyse_fleet(fleet, events)
    lives, effects = analysis.lives, condition_effects(analysis.lives, analysis.factors.values())
    table = pd.DataFrame({"time": lives.time, "failed": lives.failed, "entry": lives.entry})
    for effect in effects:
        levels = np.array(analysis.levels[effect.factor])[lives.serial]
        table[effect.level] = levels.astype(float) / 2 if effect.factor == "speed" else levels == effect.level
    summary = WeibullAFTFitter().fit(table, "time", "failed", entry_col="entry").summary.loc["lambda_"]
    assert len(effects) == 4 and lives.entry.any()
    for effect in effects:
        expected = summary.loc[effect.level, ["exp(coef)", "exp(coef) lower 95%", "exp(coef) upper 95%"]]
        assert (effect.ratio, effect.low, effect.high) == pytest.approx(expected.tolist(), rel=1e-3)


def test_conditions_that_cannot_be_estimated_say_why():
    def life(rng, installation, *_):
        return (1e6 if installation.conditions["climate"] == "arid" else 500) * rng.weibull(3)

    fleet, events = simulate(1, 18, 3000, life)
    fleet = with_conditions(
        fleet, lambda _, one: {"wet": str(one.conditions["climate"] == "tropical"), "tag": one.serial}
    )
    analysis = analyse_fleet(fleet, events)
    notes = {(one.factor, one.note) for one in condition_effects(analysis.lives, analysis.factors.values())}
    assert notes == {
        ("climate", "No failures"),
        ("climate", ""),
        ("tag", "More than 12 levels, too many to compare"),
        ("throughput", ""),
        ("wet", "Cannot be told apart from the conditions above"),
    }
