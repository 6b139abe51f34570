import dataclasses
import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from ramtool.core.errors import InputError
from ramtool.domain.records import BomItem, Fleet, Installation, Task
from ramtool.history.backtest.backtesting import backtest_fleet
from ramtool.history.backtest.results import Backtest, PartForecast
from ramtool.history.backtest.simulation import group_failures
from ramtool.history.backtest.socket_states import SocketState
from ramtool.history.posterior_samples import PosteriorSamples
from tests.history.fleets import START, day, events_of, installations, simulate, weibull

HOURS = 24 * 1461.0
SPLIT = date(2023, 1, 1)
LATER = np.datetime64(SPLIT)


class NoUnrecordedJobs:
    def scenarios(self, streams):
        return np.full((len(streams), 1, 1), math.inf)


def known(scale, shape, other_modes=None):
    others = None if other_modes is None else np.array([other_modes])
    return PosteriorSamples(np.zeros(1, int), np.log([scale]), np.array([1 / shape]), np.ones(1), others)


def failures(life, socket, hours=1000.0, renewing_share=1.0, sockets=50):
    """Of each history, in two halves of the period."""
    edges, rng = np.array([[0.0, hours / 2, hours]]), np.random.default_rng(1)
    return (
        group_failures(life, renewing_share, [socket] * sockets, edges, NoUnrecordedJobs(), 2000, rng, 0.001) / sockets
    )


def test_repairs_follow_the_cumulative_hazard_from_the_age_at_the_date():
    found = failures(known(1000, 3), SocketState(0, 400, 400), renewing_share=0).mean(axis=0)
    assert found == pytest.approx([0.9**3 - 0.4**3, 1.4**3 - 0.9**3], rel=0.02)


def test_a_job_renews_the_piece():
    found = failures(known(1000, 3), SocketState(0, 400, 400, jobs=[300.0]), renewing_share=0).sum(axis=1)
    assert found.mean() == pytest.approx(0.7**3 - 0.4**3 + 0.7**3, rel=0.02)


def test_the_early_mode_is_paid_again_after_each_job():
    life, socket = known(1e9, 3, (0.1, 5.0, 10_000.0)), SocketState(0, 400, 400, jobs=[200.0, 600.0])
    assert failures(life, socket, renewing_share=0).sum(axis=1).mean() == pytest.approx(0.2 + 0.1, rel=0.03)


@pytest.mark.parametrize("renewing_share", [1.0, 0.4])
def test_a_piece_of_unknown_age_fails_at_the_long_run_rate(renewing_share):
    cycle = integrate.quad(lambda age: math.exp(-renewing_share * (age / 1000) ** 3), 0, 9000)[0]
    found = failures(known(1000, 3), SocketState(0, 0, 50_000), 600, renewing_share).mean(axis=0)
    assert found == pytest.approx([300 / cycle / renewing_share] * 2, rel=0.03)


def test_an_age_limit_gives_the_rate_of_age_replacement():
    life = stats.weibull_min(3, scale=1000)
    rate = life.cdf(600) / integrate.quad(life.sf, 0, 600)[0]
    found = failures(known(1000, 3), SocketState(0, 0, 0, age_limit=600), 30_000, sockets=5).sum(axis=1)
    assert found.mean() == pytest.approx(30_000 * rate, rel=0.02)


def test_the_interval_includes_the_uncertainty_of_the_fit():
    unsure = PosteriorSamples(np.zeros(2, int), np.log([500.0, 2000.0]), np.ones(2), np.array([0.25, 0.75]))
    counts = 50 * failures(unsure, SocketState(0, 0, 0)).sum(axis=1)
    mean = 0.25 * 100 + 0.75 * 25
    assert (counts.mean(), counts.var()) == pytest.approx((mean, mean + 0.25 * 0.75 * 75**2), rel=0.04)


def test_a_draw_that_fails_without_end_is_cut_short():
    assert failures(known(1e-6, 1), SocketState(0, 0, 0), sockets=1).sum(axis=1).max() == 20


def with_tasks(fleet, interval):
    tasks = {item.part: Task(item.part, "M", interval, 1.0, positions=(item.position,)) for item in fleet.bom}
    return dataclasses.replace(fleet, tasks=tasks)


@pytest.fixture(scope="module")
def records():
    fleet, events = simulate(3, 30, HOURS, weibull(5000, 3), interval=4100, parts=12)
    return with_tasks(fleet, 4100), events


@pytest.fixture(scope="module")
def clean(records):
    return backtest_fleet(*records)


def renumbered(events):
    return events.assign(id=np.arange(1, len(events) + 1)).reset_index(drop=True)


def holds(found):
    assert found.total.predicted == pytest.approx(found.total.actual, rel=0.15)
    assert len(found.failed_parts) <= len(found.parts) / 4


def test_clean_records_are_predicted_and_the_figures_add_up(records, clean):
    events = records[1]
    failed = events[events["kind"] == "corrective"]
    later = failed[failed["date"] >= LATER]
    assert (clean.start, clean.end) == (SPLIT, date(2024, 1, 1))
    assert {part.part: part.actual for part in clean.parts} == later["part"].value_counts().to_dict()
    assert [month.actual for month in clean.months[:12]] == later.groupby(later["date"].dt.month).size().tolist()
    assert clean.total.plain == pytest.approx((len(failed) - len(later)) * 365 / 1096)
    for rows in (clean.parts, clean.months):
        assert sum(row.predicted for row in rows) == pytest.approx(clean.total.predicted)
    assert sum(month.predicted for month in clean.months_of("P003")) == pytest.approx(clean.part("P003").predicted)
    holds(clean)
    # All the jobs fall on the same days, so the months differ greatly, and only the ages tell how.
    misses = np.abs([(month.predicted - month.actual, month.plain - month.actual) for month in clean.months])
    assert misses[:, 0].sum() < misses[:, 1].sum() / 2


def test_later_failures_do_not_change_the_prediction(records, clean):
    fleet, events = records
    gone = (events["date"] >= LATER) & (events["kind"] == "corrective") & (events["part"] == "P001")
    found = backtest_fleet(fleet, events[~gone], SPLIT)
    assert [(p.predicted, p.low, p.high) for p in found.parts] == [(p.predicted, p.low, p.high) for p in clean.parts]
    assert found.failed_parts == clean.failed_parts | {"P001"}


def test_follow_ups_are_predicted_as_booked(records, clean):
    fleet, events = records
    again = events[events["kind"] == "corrective"].sample(frac=0.4, random_state=1)
    found = backtest_fleet(
        fleet, renumbered(pd.concat([events, again.assign(date=again["date"] + pd.Timedelta(days=2))]))
    )
    assert "follow_ups" in found.readings
    assert found.total.predicted == pytest.approx(1.4 * clean.total.predicted, rel=0.06)
    holds(found)


def test_failures_booked_as_preventive_are_neither_counted_nor_taken_for_jobs(records, clean):
    fleet, events = records
    miscoded = events[events["kind"] == "corrective"].sample(frac=0.25, random_state=1).index
    found = backtest_fleet(fleet, events.assign(kind=events["kind"].mask(events.index.isin(miscoded), "preventive")))
    assert "miscoded" in found.readings
    assert found.total.predicted == pytest.approx(0.75 * clean.total.predicted, rel=0.08)


@pytest.mark.parametrize(("share", "reading"), [(0.35, "missing_jobs"), (1.0, "no_preventive")])
def test_unrecorded_jobs_are_simulated(records, share, reading):
    fleet, events = records
    found = backtest_fleet(
        fleet, events.drop(events[events["kind"] == "preventive"].sample(frac=share, random_state=1).index)
    )
    assert reading in found.readings
    holds(found)


def test_records_that_begin_late_or_after_the_date_and_a_machine_that_is_new(records):
    fleet, events = records
    begins = {"S000": day(1200), "S001": day(1200), "S002": day(800), "S003": day(800), "S004": day(1025)}
    changed = {name: dataclasses.replace(fleet.installations[name], observed_from=at) for name, at in begins.items()}
    kept = events[~(events["date"] < events["serial"].map(begins))]
    shift = pd.Timedelta(days=1150)
    young = events[(events["serial"] == "S005") & (events["date"] < day(1461) - shift)]
    changed["new"] = dataclasses.replace(fleet.installations["S005"], serial="new", commissioned=day(1150))
    young = young.assign(serial="new", date=young["date"] + shift)
    without = dataclasses.replace(fleet, installations=fleet.installations | changed)
    found = backtest_fleet(without, renumbered(pd.concat([kept, young])), SPLIT)
    holds(found)
    alone = {name: dataclasses.replace(one, observed_until=day(1095)) for name, one in fleet.installations.items()}
    alone = dataclasses.replace(fleet, installations=alone | {"new": changed["new"]})
    found = backtest_fleet(alone, renumbered(pd.concat([events[events["date"] < day(1095)], young])), SPLIT)
    assert found.total.actual == (young["kind"] == "corrective").sum() and not found.total.outside
    assert found.months[0].predicted == 0 < found.months[6].predicted


def test_replacement_at_a_set_age_is_not_read_as_given_jobs():
    rng, rows = np.random.default_rng(2), []
    fleet = Fleet(bom=(BomItem("M", "A", "P"),), installations=installations(150, HOURS))
    for serial in fleet.installations:
        now = 0.0
        while (now := now + (life := min(3000 * rng.weibull(3), 2200))) < HOURS:
            kind = "corrective" if life < 2200 else "preventive"
            rows.append({"serial": serial, "position": "A", "date": day(now / 24), "kind": kind})
    life = stats.weibull_min(3, scale=3000)
    expected = 150 * 8760 * life.cdf(2200) / integrate.quad(life.sf, 0, 2200)[0]
    assert backtest_fleet(fleet, events_of(rows), SPLIT).total.predicted == pytest.approx(expected, rel=0.08)


def test_what_no_model_covers_is_counted_apart_or_predicted_at_its_rate(records, clean):
    fleet, events = records
    fleet = dataclasses.replace(fleet, bom=(*fleet.bom, BomItem("M", "Frame", "sound")))
    more = [{"part": "valve", "action": "inspect", "date": day(number)} for number in range(5, 1461, 10)]
    more += [{"part": None, "date": day(1200)}] * 3 + [{"part": "novel", "date": day(1300)}] * 2
    more += [{"part": "P001", "date": day(365 * 42)}, {"part": None, "date": day(30)}]
    more = events_of([{"serial": "S000", **row} for row in more])
    found = backtest_fleet(fleet, renumbered(pd.concat([events, more])))
    assert (found.start, found.without_part, found.of_new_parts, found.unobserved) == (SPLIT, 3, 2, 1)
    valve, sound = found.part("valve"), found.part("sound")
    assert not valve.modelled and valve.predicted == pytest.approx(36.5, rel=0.05) and valve.actual == 36
    assert found.total.actual == clean.total.actual + 36 and found.part("novel") is None
    assert (sound.low, sound.actual, sound.plain) == (0, 0, 0) and 0 < sound.predicted < 1


def test_pieces_that_fail_together_are_one_event():
    fleet, events = simulate(4, 12, HOURS, weibull(2000, 1))
    fleet = dataclasses.replace(fleet, bom=(dataclasses.replace(fleet.bom[0], quantity=4),))
    assert backtest_fleet(fleet, events.assign(quantity=4)).total.predicted == pytest.approx(12 * 8760 / 2000, rel=0.15)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (date(2019, 1, 1), "outside the records"),
        (date(2024, 1, 2), "outside the records, which run from 2020-0.* to 2024-01-01. Choose a date from 2020"),
        (date(2020, 3, 1), "a back-test needs 10 to fit. Choose a date from 2020"),
    ],
)
def test_a_date_that_cannot_be_tested_is_refused(records, start, cause):
    with pytest.raises(InputError, match=cause):
        backtest_fleet(*records, start)


def one_machine(days, last=None):
    installation = Installation("S", "M", commissioned=START, observed_until=last and day(last))
    return Fleet(installations={"S": installation}), events_of([{"date": day(number)} for number in days])


@pytest.mark.parametrize(
    ("days", "skipped"), [((), "no_events"), (range(1, 100, 3), "too_short"), (range(1, 1000, 100), "too_few")]
)
def test_short_records_are_skipped_with_a_reason(days, skipped):
    found = backtest_fleet(*one_machine(days))
    assert (found.skipped, found.failed_parts, found.start) == (skipped, frozenset(), None)


def test_the_usual_date_holds_back_a_quarter_of_a_short_record_and_ignores_a_stray_event():
    assert backtest_fleet(*one_machine([*range(1, 200, 7), 200])).start == day(151).date()
    assert backtest_fleet(*one_machine([*range(1, 1826, 9), 2100], last=2100)).start == date(2024, 1, 1)


def test_one_forecast_is_better_only_beyond_chance():
    def better(errors):
        return Backtest(parts=tuple(PartForecast(10 + ours, 0, 20, 10, 10 - plain) for ours, plain in errors)).better

    assert better([(1, 3), (2, 3), (0, 2), (1, 4)]) == "models"
    assert better([(3, 1), (3, 2), (2, 0), (4, 1)]) == "plain"
    assert better([(1, 3), (3, 2), (0, 2), (4, 2)]) == "neither"
