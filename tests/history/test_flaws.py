"""The record check on simulated records whose flaws are known row by row. Machines run 24 h a day, for four years."""

import dataclasses
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from ramtool.domain.records import BomItem, Fleet, Installation, LineRecord, Task
from ramtool.history.observation import Observation
from ramtool.history.sockets import IN_USE, NEW
from ramtool.presentation.record_check.charts import evidence_chart
from ramtool.presentation.record_check.sentences import evidence_sentence
from tests.history.fleets import START, day, events_of, simulate, weibull

DAYS, INTERVAL = 1460, 150
MONTH_END = pd.offsets.MonthEnd(0)
SOCKETS = {"A/0": 1, "A/1": 1, "A/2": 3, "B/0": 1, "B/1": 1, "C/0": 1}


def plant(seed, machines=12, early=0.0, jobs=True, repairs=0.0):
    """Three machines to a site. Tasks A, B and C each renew their positions about every 150 days."""
    rng, rows = np.random.default_rng(seed), []
    fleet = Fleet(
        bom=tuple(BomItem("M", at, f"P{at}", size) for at, size in SOCKETS.items()),
        tasks={name: Task(name, "M", 24 * INTERVAL, 1, positions=(name,)) for name in "ABC"},
        installations={
            f"S{n:02}": Installation(f"S{n:02}", "M", None, None, f"Site {n // 3}", START, None, day(DAYS), 24)
            for n in range(machines)
        },
    )

    def failures(begin, end, scale):
        born, used = begin, 0.0
        while True:
            used += rng.exponential()
            infant = rng.random() < early
            when = born + (rng.exponential(4) if infant else scale * used ** (1 / 3))
            if when >= end:
                return
            repaired = rng.random() < repairs
            yield when, "repair" if repaired else None
            born, used = (born, used) if repaired else (when, 0.0)

    for serial in fleet.installations:
        for task in "ABC":
            done = np.cumsum(rng.uniform(0.85, 1.2, 12) * INTERVAL)
            edges = [0, *done[done < DAYS], DAYS]
            for number, (at, size) in enumerate(item for item in SOCKETS.items() if item[0][0] == task):
                where = {"serial": serial, "part": f"P{at}", "position": at}
                for begin, end in pairwise(edges):
                    for when, action in (each for _ in range(size) for each in failures(begin, end, 150 + 40 * number)):
                        rows.append(where | {"date": day(int(when)), "action": action})
                    if jobs and end < DAYS:
                        rows.append(where | {"date": day(int(end)), "kind": "preventive", "quantity": size})
    return fleet, events_of(rows)


def flaws_of(fleet, events, overruled=()):
    seen = Observation(fleet, events, overruled)
    return seen, {flaw.code: flaw for flaw in seen.flaws}


def some(events, kind, share, seed):
    return (events["kind"] == kind) & (np.random.default_rng(seed).random(len(events)) < share)


def with_rows(events, more):
    return pd.concat([events, more.assign(id=events["id"].max() + 1 + np.arange(len(more)))], ignore_index=True)


def with_follow_ups(events, share, days, seed=0):
    firsts = events[some(events, "corrective", share, seed)]
    waits = pd.to_timedelta(np.random.default_rng(seed).integers(1, days + 1, len(firsts)), "D")
    later = firsts.assign(date=firsts["date"] + waits)
    return with_rows(events, later[later["date"] <= day(DAYS)])


def booked_late(events, share, seed=0, delay=0, offset=MONTH_END):
    """The rows of a job share their delay."""
    order = events.groupby(["serial", "date", "kind", events["position"].str[0]]).ngroup().to_numpy()
    rng = np.random.default_rng(seed)
    dates = events["date"] + pd.to_timedelta(np.floor(rng.exponential(delay, len(events)))[order], "D")
    events = events.assign(date=dates.mask(rng.random(len(events))[order] < share, dates + offset))
    return events[events["date"] <= day(DAYS)]


def overlap(found, true):
    return len(set(found) & set(true)) / len(set(found) | set(true))


@pytest.mark.parametrize("machines", [1, 12])
@pytest.mark.parametrize(
    "kind", [{}, {"early": 0.15}, {"jobs": False}, {"jobs": False, "early": 0.15}, {"repairs": 0.5}]
)
def test_sound_records_raise_no_alarm(machines, kind):
    for seed in range(3):
        _, flaws = flaws_of(*plant(seed, machines, **kind))
        assert set(flaws) == ({"repairs"} if "repairs" in kind else set())


@pytest.mark.parametrize("seed", range(4))
def test_short_lives_short_records_and_many_sockets_raise_no_alarm(seed):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        scale, shape, sockets = (
            rng.choice([300, 1000, 4000, 12000]),
            rng.choice([0.8, 1, 2, 4, 7]),
            rng.choice([1, 4, 20]),
        )
        hours, interval = float(scale * rng.choice([0.9, 1.5, 4])), rng.choice([None, 0.7 * scale])
        parts = int(rng.choice([1, 40 // sockets]))
        fleet, events = simulate(seed, 20, hours, weibull(scale, shape), (sockets,), interval, parts)
        if interval:
            fleet = dataclasses.replace(fleet, tasks={"T": Task("T", "M", interval, 1, positions=("P/0", "P000/0"))})
        assert not flaws_of(fleet, events)[1], (scale, shape, sockets, hours, interval, parts)


@pytest.mark.parametrize("jobs", [True, False])
def test_each_site_starts_at_its_own_first_record(jobs):
    fleet, events = plant(1, jobs=jobs)
    begins = events["serial"].map(lambda serial: day((0, 600, 900, 0)[int(serial[1:]) // 3]))
    events = events[events["date"] >= begins]
    seen, flaws = flaws_of(fleet, events)
    assert [subject.name for subject in flaws["late_start"].subjects] == ["Site 1", "Site 2"]
    first = (events[events["serial"].isin(["S03", "S04", "S05"])]["date"].min() - START).days
    assert [(w.first.age, w.opens) for w in seen.windows[2:4]] == [(NEW, -np.inf), (IN_USE, 24 * first)]

    seen, flaws = flaws_of(fleet, events, {"late_start/Site 1"})
    assert [subject.applied for subject in flaws["late_start"].subjects] == [False, True]
    assert (seen.windows[3].first.age, seen.windows[6].first.age) == (NEW, IN_USE)
    assert not flaws_of(fleet, events, {"late_start"})[1]["late_start"].applied


def test_a_declared_start_is_no_flaw_and_a_lines_site_goes_before_the_location():
    fleet, events = plant(2, 6)
    events = events[events["date"] >= day(700)]

    def changed(**cells):
        return {serial: dataclasses.replace(one, **cells) for serial, one in fleet.installations.items()}

    assert not flaws_of(dataclasses.replace(fleet, installations=changed(observed_from=day(700))), events)[1]
    on_line = dataclasses.replace(fleet, installations=changed(line="L"), line_records={"L": LineRecord("L", "Works")})
    assert [subject.name for subject in flaws_of(on_line, events)[1]["late_start"].subjects] == ["Works"]


def test_a_stray_row_does_not_hide_a_late_start_and_a_silent_site_is_not_observed():
    fleet, events = plant(3)
    events = events[(events["date"] >= day(800)) & (events["serial"] < "S09")]
    events = with_rows(events, events[:1].assign(date=day(40)))
    seen, _ = flaws_of(fleet, events)
    assert seen.windows[0].opens >= 24 * 800 and seen.windows[9].opens == seen.windows[9].closes
    assert [(each.code, each.row_ids) for each in seen.issues.findings()] == [
        ("event_before_records", (events["id"].max(),))
    ]


def test_miscoded_rows_are_read_as_the_other_kind():
    fleet, events = plant(4)
    job = events.groupby(["serial", "date", events["position"].str[0]]).ngroup()
    jobs = (events["kind"] == "preventive") & (job % 15 == 0) & (events["position"] != "C/0")
    failures = some(events, "corrective", 0.15, 0)
    booked = events.assign(kind=events["kind"].mask(jobs, "corrective").mask(failures, "preventive"))
    seen, flaws = flaws_of(fleet, booked)
    assert overlap(flaws["miscoded"].row_ids, events["id"][jobs | failures]) > 0.85
    assert not any(subject.in_doubt for subject in flaws["miscoded"].subjects)
    assert (seen.renewals["booked_kind"] == booked["kind"]).all()

    read = flaws_of(fleet, booked, {"miscoded/preventive"})[0].renewals
    assert set(read["booked_kind"][read["kind"] != read["booked_kind"]]) == {"corrective"}
    assert (flaws_of(fleet, booked, {"miscoded"})[0].renewals["kind"] == booked["kind"]).all()


def test_real_work_off_the_schedule_is_not_taken_for_failures():
    fleet, events = plant(5)
    extra = events[some(events, "preventive", 0.15, 0)]
    dates = [day(when) for when in np.random.default_rng(0).integers(1, DAYS, len(extra))]
    assert not flaws_of(fleet, with_rows(events, extra.assign(date=dates, quantity=1)))[1]


def test_a_job_that_a_failure_brought_forward_keeps_its_failure():
    fleet, events = plant(6)
    failed = events[some(events, "corrective", 0.3, 0) & (events["position"] == "B/0")]
    rest = failed.assign(position="B/1", part="PB/1", kind="preventive")
    seen, _ = flaws_of(fleet, with_rows(events, rest))
    assert (seen.renewals.set_index("id")["kind"][failed["id"]] == "corrective").all()


@pytest.mark.parametrize(("days", "kind"), [(3, {}), (10, {}), (6, {"jobs": False}), (6, {"early": 0.05})])
def test_follow_ups_are_found_with_their_window(days, kind):
    fleet, true = plant(7, **kind)
    events = with_follow_ups(true, 0.25, days)
    seen, flaws = flaws_of(fleet, events)
    flaw, added = flaws["follow_ups"], events["id"][len(true) :]
    assert flaw.figures["window_days"] == days
    assert len(flaw.row_ids) == pytest.approx(len(added), rel=0.1) and overlap(flaw.row_ids, added) > 0.65
    assert sorted(seen.set_aside["id"]) == list(flaw.row_ids) and len(seen.renewals) + len(flaw.row_ids) == len(events)
    assert len(flaws_of(fleet, events, {"follow_ups"})[0].renewals) == len(events)


def test_follow_ups_are_counted_though_late_booking_scatters_them():
    fleet, true = plant(8, 30)
    events = with_follow_ups(true, 0.3, 5)
    flaw = flaws_of(fleet, booked_late(events, 0.5, delay=12))[1]["follow_ups"]
    # Wear-out that is booked after a job passes for early failures, so on such short lives the count errs low.
    assert 0.5 < len(flaw.row_ids) / (len(events) - len(true)) < 1.1
    fleet, events = plant(8, 30, early=0.1)
    assert set(flaws_of(fleet, booked_late(events, 0.5, delay=12))[1]) == {"late_booking"}


def test_a_crowded_position_has_no_follow_ups():
    dates = np.random.default_rng(0).integers(0, DAYS, 3000)
    fleet = dataclasses.replace(plant(0, 1)[0], bom=(BomItem("M", "Idlers", "P", 1500),))
    assert not flaws_of(fleet, events_of([{"serial": "S00", "date": day(when)} for when in dates]))[1]


@pytest.mark.parametrize(("offset", "heap"), [(MONTH_END, 0), (pd.offsets.MonthBegin(0), 1)])
def test_heaped_events_are_moved_back_at_the_sites_that_book_late(offset, heap):
    fleet, true = plant(9)
    slow = true["serial"] < "S06"
    events = pd.concat([booked_late(true[slow], 0.5, offset=offset), true[~slow]])
    seen, flaws = flaws_of(fleet, events)
    flaw = flaws["late_booking"]
    assert [(each.name, each.figures["day"]) for each in flaw.subjects] == [("Site 0", heap), ("Site 1", heap)]
    assert flaw.figures["share"] == pytest.approx(0.5, abs=0.08)
    read = seen.renewals.set_index("id")
    error = read["hours"] / 24 - (true.set_index("id")["date"] - START).dt.days
    assert abs(error[list(flaw.row_ids)].mean()) < 3
    assert set(read["booking_error"][read["serial"] < "S06"]) == {14 * 24}
    assert not read["booking_error"][read["serial"] >= "S06"].any()
    as_booked = flaws_of(fleet, events, {"late_booking"})[0].renewals
    assert (as_booked["hours"] == as_booked["booked_hours"]).all() and not as_booked["booking_error"].any()


def test_a_meter_read_at_the_work_is_trusted_and_one_read_at_booking_is_not():
    fleet, true = plant(10, 6)

    def metered(events):
        return events.assign(meter_hours=(events["date"] - START) / timedelta(hours=1))

    read = flaws_of(fleet, booked_late(metered(true), 0.4))[0].renewals
    assert (read["hours"] == read["meter_hours"]).all() and not read["booking_error"].any()
    assert flaws_of(fleet, metered(booked_late(true, 0.4)))[0].renewals["booking_error"].all()


def test_jobs_planned_on_the_first_of_the_month_are_no_late_booking():
    fleet, events = plant(11)
    planned = events["date"].mask(events["kind"] == "preventive", events["date"] - pd.offsets.MonthBegin(1))
    assert "late_booking" not in flaws_of(fleet, events.assign(date=planned))[1]


def test_repairs_count_unless_overruled():
    fleet, events = plant(12, 3, repairs=0.4)
    repairs = events[events["action"] == "repair"]
    seen, flaws = flaws_of(fleet, events)
    assert list(seen.renewals["id"][seen.renewals["repaired"]]) == list(flaws["repairs"].row_ids) == list(repairs["id"])
    seen, _ = flaws_of(fleet, events, {"repairs/PC/0"})
    assert list(seen.set_aside["id"]) == list(repairs["id"][repairs["part"] == "PC/0"])
    seen, _ = flaws_of(fleet, events, {"repairs"})
    assert not seen.renewals["repaired"].any() and seen.issues.findings()[0].code == "repair_not_counted"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_any_scrap_of_records_is_read_without_loss(seed):
    rng = np.random.default_rng(seed)
    whole_fleet, true = plant(seed, 4, repairs=0.2)
    rough = booked_late(with_follow_ups(true, 0.3, 5), 0.5)
    dates = [None, START, day(700), day(-40_000), day(20_000), day(DAYS)]
    for _ in range(25):
        events = rough.sample(int(rng.choice([0, 1, 3, 20, 150, len(rough)])), random_state=rng)
        for name, value in (("position", None), ("kind", "preventive"), ("kind", "corrective"), ("quantity", 9)):
            events = events.assign(
                **{name: events[name].mask(rng.random(len(events)) < rng.choice([0, 0, 0.1, 1]), value)}
            )
        events = events.assign(date=events["date"].mask(rng.random(len(events)) < 0.01, rng.choice(dates[1:])))
        cells = ("commissioned", "observed_from", "observed_until")
        machines = {
            serial: dataclasses.replace(one, **{name: rng.choice(dates) for name in cells if rng.random() < 0.3})
            for serial, one in whole_fleet.installations.items()
        }
        fleet = dataclasses.replace(whole_fleet, installations=machines, bom=whole_fleet.bom[: rng.choice([0, 3, 6])])
        seen, flaws = flaws_of(fleet, events)
        named = {row for finding in seen.issues.findings() for row in finding.row_ids}
        assert {*seen.renewals["id"], *seen.set_aside["id"], *named} >= set(events["id"][events["action"].isna()])
        assert np.isfinite(seen.renewals["hours"]).all()
        for flaw in flaws.values():
            chart = evidence_chart(flaw)
            assert " nan" not in evidence_sentence(flaw, ()) and (chart is None or np.isfinite(chart.x_range).all())
