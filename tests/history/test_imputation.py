"""Fleets with hidden jobs, early failures, repairs and late starts, against the lives that they were simulated from."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from ramtool.domain.records import BomItem, Fleet, Task
from ramtool.history.choices import AnalysisSettings, PartChoices
from ramtool.history.exclusions import exclusion_of
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.lifetime.distribution import Distribution
from tests.history.fleets import day, events_of, installations
from tests.history.fleets import simulate as simulate_parts

WEAR = Distribution.weibull(6000, 3)
BATHTUB = Distribution(
    "weibull_bathtub", {"fraction": 0.1, "early_scale": 150, "random_mean": 60_000} | WEAR.parameters
)
INTERVAL, HOURS = 6000, 36_000


def simulate(seed, life=WEAR, *, recorded=1.0, done=1.0, repaired=0.0, sockets=(1, 1, 3), machines=12, by_age=False):
    """One task renews a part in each position. `done` of its jobs are done, and `recorded` of those are on record."""
    rng = np.random.default_rng(seed)
    bom = tuple(BomItem("M", f"U/{at}", f"P{at}", size) for at, size in enumerate(sockets))
    task = Task("T", "M", INTERVAL, 1.0, positions=("U",))
    fleet, rows = Fleet(bom=bom, installations=installations(machines, HOURS), tasks={"T": task}), []
    for serial in fleet.installations:
        due = np.cumsum(INTERVAL * rng.uniform(0.9, 1.2, 10))
        jobs = [] if by_age else [job for job in due if job < HOURS and rng.random() < done]
        on_record = [job for job in jobs if rng.random() < recorded]
        for item in bom:
            where = {"serial": serial, "part": item.part, "position": item.position}
            preventive = {**where, "kind": "preventive", "quantity": item.quantity}
            rows += [{**preventive, "date": day(job / 24)} for job in on_record]
            for begin, end in list(zip([0, *jobs], [*jobs, HOURS], strict=True)) * item.quantity:
                fitted, age = begin, 0.0
                while fitted + (age := float(life.quantile(1 - rng.random() * life.reliability(age)))) < end:
                    if by_age and age > INTERVAL:
                        fitted, age = fitted + INTERVAL, 0.0
                        rows.append({**preventive, "date": day(fitted / 24)})
                        continue
                    repair = rng.random() < repaired
                    rows.append({**where, "date": day((fitted + age) / 24), "action": "repair" if repair else None})
                    fitted, age = (fitted, age) if repair else (fitted + age, 0.0)
    return fleet, events_of(rows)


def analyse(fleet, events, **options):
    return analyse_fleet(fleet, events, AnalysisSettings(propose_groups=False), **options)


def flaws(analysis):
    return {flaw.code: flaw for flaw in analysis.flaws}


def errors(analysis, life, ages=(3000.0, 6000.0)):
    """For each group and age, the error of the log cumulative hazard, and that over its posterior deviation."""
    found = []
    for draws in (group.draws() for group in analysis.groups):
        logs = np.log(draws.cumulative_hazard(np.array(ages)))
        mean = draws.weight @ logs
        error = mean - np.log(life.cumulative_hazard(ages))
        found.append((error, error / np.sqrt(draws.weight @ (logs - mean) ** 2)))
    return np.array(found)


def holds(analyses, life, **options):
    """No bias beyond 12%, and 90% bounds that cover the truth at least three times in four."""
    found = np.concatenate([errors(analysis, life, **options) for analysis in analyses])
    return np.abs(found[:, 0].mean(axis=0)).max() < 0.12 and np.mean(np.abs(found[:, 1]) < 1.645) >= 0.75


@pytest.mark.parametrize("options", [{}, {"by_age": True, "sockets": (1, 1)}, {"life": Distribution.weibull(9000, 1)}])
def test_clean_records_raise_no_alarm_and_nothing_is_imputed(options):
    for seed in range(4):
        analysis = analyse(*simulate(seed, **options))
        assert not analysis.flaws
        assert not any(part.imputed for part in analysis.parts.values())


def test_many_parts_that_fail_at_random_or_early_make_no_bathtub():
    def life(rng, installation, position, part):
        return 4000 * rng.weibull((0.75, 1, 1, 3)[int(part[1:]) % 4])

    assert not analyse(*simulate_parts(0, 12, 24_000, life, interval=3000, parts=60)).flaws


def test_jobs_missing_from_the_record_are_found_and_filled_in():
    analyses = [analyse(*simulate(seed, recorded=0.6)) for seed in range(6)]
    assert holds(analyses, WEAR)
    figures = [flaws(analysis)["missing_jobs"].figures for analysis in analyses]
    unrecorded, recorded = (sum(own[name] for own in figures) for name in ("unrecorded", "recorded"))
    assert unrecorded / (unrecorded + recorded) == pytest.approx(0.4, abs=0.07)
    assert not holds([analyse(*simulate(seed, recorded=0.6), overruled={"missing_jobs"}) for seed in range(6)], WEAR)


def test_jobs_that_were_really_skipped_are_not_filled_in():
    analyses = [analyse(*simulate(seed, done=0.6)) for seed in range(4)]
    assert not any(flaws(analysis)["missing_jobs"].applied for analysis in analyses)
    assert holds(analyses, WEAR)


def test_failures_alone_show_the_jobs_of_a_task_with_none_on_record():
    analyses = [analyse(*simulate(seed, recorded=0.0)) for seed in range(6)]
    assert all(flaws(analysis)["no_preventive"].applied for analysis in analyses)
    assert holds(analyses, WEAR)
    ratios = [flaws(analysis)["no_preventive"].figures["gap_ratio"] for analysis in analyses]
    assert np.mean(ratios) == pytest.approx(1.05, abs=0.03)


def test_a_task_that_was_never_done_is_told_from_one_that_was_never_recorded():
    analyses = [analyse(*simulate(seed, done=0.0)) for seed in range(4)]
    assert all(flaws(analysis)["no_preventive"].subjects[0].figures["log_odds"] < 0 for analysis in analyses)
    assert not any(part.imputed for analysis in analyses for part in analysis.parts.values())
    assert flaws(analyse(*simulate(0, done=0.0), overruled={"no_preventive/T"}))["no_preventive"].applied


def test_a_constant_failure_rate_leaves_unrecorded_jobs_in_doubt():
    found = flaws(analyse(*simulate(0, Distribution.weibull(9000, 1), recorded=0.0)))["no_preventive"]
    assert found.parts_in_doubt == ("P0", "P1", "P2")


def test_a_few_failures_leave_the_records_as_they_stand():
    fleet, events = simulate(0, recorded=0.0)
    analysis = analyse(dataclasses.replace(fleet, installations={"S000": fleet.installations["S000"]}), events[:4])
    assert not flaws(analysis)["no_preventive"].applied
    assert flaws(analysis)["no_preventive"].subjects[0].in_doubt
    assert not any(part.imputed for part in analysis.parts.values())


def test_early_failures_do_not_hide_the_wear_out():
    analyses = [analyse(*simulate(seed, BATHTUB, machines=24)) for seed in range(4)]
    groups = [group for analysis in analyses for group in analysis.groups]
    assert {group.pattern for group in groups} == {"wear-out"}
    assert np.mean([group.early_share for group in groups]) == pytest.approx(0.1, abs=0.02)
    assert holds(analyses, BATHTUB, ages=(500.0, 3000.0, 6000.0))
    subjects = [subject for analysis in analyses for subject in flaws(analysis)["early_failures"].subjects]
    assert np.mean([one.figures["low"] < 0.1 < one.figures["high"] for one in subjects]) >= 0.75


def test_a_part_that_never_wears_out_is_given_no_wear_out_among_parts_that_do():
    falling = Distribution("weibull_bathtub", BATHTUB.parameters | {"shape": 0.8})
    (fleet, worn), (_, unworn) = simulate(0, BATHTUB, machines=40), simulate(0, falling, machines=40)
    rows = [*worn[worn["part"] != "P0"].to_dict("records"), *unworn[unworn["part"] == "P0"].to_dict("records")]
    analysis = analyse(
        Fleet(bom=fleet.bom, installations=fleet.installations),
        events_of({**row, "id": at} for at, row in enumerate(rows)),
    )
    assert [group.pattern for group in analysis.groups] == ["early", "wear-out", "wear-out"]


def test_an_overruled_bathtub_stays_on_show_and_leaves_the_other_parts_alone():
    history = simulate(0, BATHTUB, machines=24)
    before, after = analyse(*history), analyse(*history, overruled={"early_failures/P0"})
    assert after.parts["P0"].groups[0].early_share is None
    assert after.parts["P1"].groups == before.parts["P1"].groups
    assert [one.applied for one in flaws(after)["early_failures"].subjects] == [False, True, True]


def test_a_repair_is_a_failure_that_leaves_the_age_as_it_is():
    analyses = [analyse(*simulate(seed, repaired=0.4)) for seed in range(6)]
    assert holds(analyses, WEAR)
    shares = [group.renewing_share for analysis in analyses for group in analysis.groups]
    assert np.mean(shares) == pytest.approx(0.6, abs=0.04)


def test_failures_without_any_known_age_give_a_constant_rate():
    fleet, events = simulate(0, Distribution.weibull(5000, 1), done=0.0, repaired=1.0, sockets=(1,))
    undated = {serial: dataclasses.replace(one, commissioned=None) for serial, one in fleet.installations.items()}
    (group,) = analyse(Fleet(bom=fleet.bom, installations=undated), events).groups
    assert (group.distribution.model, group.pattern) == ("exponential", "too little data")
    assert group.distribution.mean == pytest.approx(5000, rel=0.25)


def late_start(seed, life):
    fleet, events = simulate(seed, life, done=0.0, machines=40)
    late = {serial: dataclasses.replace(one, observed_from=day(1000)) for serial, one in fleet.installations.items()}
    events = events[events["date"] > day(1000)]
    analysis = analyse(Fleet(bom=fleet.bom, installations=late), events)
    assert analysis.lives.failures == len(events)
    return analysis


def test_first_failures_after_a_late_start_are_counted():
    assert holds([late_start(seed, WEAR) for seed in range(6)], WEAR)


def test_a_long_life_seen_late_gives_its_failure_rate_and_no_pattern():
    analyses = [late_start(seed, Distribution.weibull(60_000, 1)) for seed in range(6)]
    assert {group.pattern for analysis in analyses for group in analysis.groups} == {"too little data"}
    expected = 0.0
    for analysis in analyses:
        for part in analysis.parts.values():
            lives, life = analysis.lives_of(part.part), part.groups[0].planning_life
            expected += lives.count @ (life.cumulative_hazard(lives.time) - life.cumulative_hazard(lives.entry))
    assert expected == pytest.approx(6 * 40 * 5 * 12_000 / 60_000, rel=0.15)


def test_a_choice_on_an_imputed_part_gives_what_a_whole_analysis_would():
    history = simulate(0, BATHTUB, recorded=0.7)
    first = analyse(*history)
    lives = first.lives_of("P0")
    rows = np.flatnonzero(lives.failed)[:5]
    excluded = tuple(exclusion_of(lives, row, first.serials, first.positions) for row in rows)
    choices = {"P0": PartChoices(excluded=excluded), "P1": PartChoices(model="lognormal")}
    again, whole = analyse(*history, choices=choices, earlier=first), analyse(*history, choices=choices)
    assert (again.groups, again.flaws) == (whole.groups, whole.flaws)
    assert again.parts["P0"].failures == first.parts["P0"].failures - 5
    assert again.parts["P0"].groups[0].distribution != first.parts["P0"].groups[0].distribution
    assert again.parts["P1"].groups[0].distribution.model == "lognormal"


def disorderly_fleet(seed):
    """Any mixture of missing dates, late starts, repairs, unnamed positions and events at one instant."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    bom = tuple(BomItem("M", position, pick("P", "Q"), pick(1, 1, 2, 5, 70)) for position in ("U/A", "U/B", "C"))
    tasks = {
        name: Task(name, "M", pick(1, 100, 900, 1e6), 1.0, positions=(pick("U", "U/A", "C"),))
        for name in "TU"[: pick(0, 1, 2)]
    }
    machines = {
        serial: dataclasses.replace(
            one,
            commissioned=pick(one.commissioned, one.commissioned, None),
            observed_from=pick(None, None, day(150), day(400)),
        )
        for serial, one in installations(pick(1, 2, 6), 400 * 24).items()
    }
    days = pick(rng.uniform(0, 400, 200), rng.integers(0, 401, 5), rng.uniform(390, 400, 200))
    preventive, repairs = pick(0, 0.1, 0.7), pick(0, 0, 0.5, 1)
    rows = [
        {
            "serial": pick(*machines),
            "part": item.part,
            "position": pick(item.position, item.position, item.position, None),
            "date": day(pick(*days)),
            "kind": "preventive" if rng.random() < preventive else "corrective",
            "quantity": pick(1, 1, 1, item.quantity, 9),
            "action": "repair" if rng.random() < repairs else None,
        }
        for item in (pick(*bom) for _ in range(pick(1, 12, 40, 150)))
    ]
    return Fleet(bom=pick(bom, bom, ()), installations=machines, tasks=tasks), events_of(rows)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(55))
def test_any_records_give_sound_lives_and_finite_models(seed):
    fleet, events = disorderly_fleet(seed)
    if seed >= 40:
        events.loc[events.index % 5 > 0, "date"] += pd.offsets.MonthEnd(0)
    analysis = analyse_fleet(fleet, events)
    assert np.all(analysis.lives.time > analysis.lives.entry)
    corrective = (events["kind"] == "corrective") | ("miscoded" in flaws(analysis))
    assert analysis.lives.failures <= events.loc[corrective, "quantity"].sum()
    for group in (group for group in analysis.groups if group.exposure):
        draws = group.draws()
        assert np.isfinite([draws.location, draws.spread, draws.weight]).all()
        assert 0 < group.renewing_share <= 1
    for flaw in analysis.flaws:
        assert np.isfinite([*flaw.figures.values(), *flaw.evidence.observed, *flaw.evidence.expected]).all()
