from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from ramtool.domain.records import BomItem, Fleet, Installation, Task
from ramtool.history.choices import GAPS, AnalysisSettings
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.history.operating_hours import HourMeter
from ramtool.history.position_inference import infer_preventive_positions
from ramtool.lifetime.fitting import fit
from tests.history.fleets import START, day, events_of

PREVENTIVE = {"kind": "preventive"}


def analysed(events, bom=(("A", 1),), settings=None, **details):
    """`events` are (day, further columns), on one installation that runs 10 h a day until day 300."""
    details = {"commissioned": START, "observed_until": day(300), "hours_per_day": 10, **details}
    items = tuple(BomItem("M", position, "P", quantity) for position, quantity in bom)
    fleet = Fleet(bom=items, installations={"S": Installation("S", "M", **details)})
    return analyse_fleet(fleet, events_of([{"date": day(when), **more} for when, more in events]), settings)


def times(analysis):
    lives = analysis.lives
    return tuple(
        sorted(np.repeat(lives.time[rows], lives.count[rows]).round(6)) for rows in (lives.failed, ~lives.failed)
    )


def found(analysis):
    return {finding.code: finding.row_ids for finding in analysis.findings}


EXAMPLE = [(100, {}), (250, PREVENTIVE), (280, {})]


def test_failures_and_suspensions_of_one_socket():
    analysis = analysed(EXAMPLE)
    assert times(analysis) == ([300, 1000], [200, 1500])
    assert list(zip(analysis.lives.start_event, analysis.lives.end_event, strict=True)) == [
        (-1, 1),
        (1, 2),
        (2, 3),
        (3, -1),
    ]
    assert not analysis.findings


def test_the_order_of_the_rows_does_not_matter():
    assert times(analysed(EXAMPLE[::-1])) == times(analysed(EXAMPLE))


def test_a_socket_with_no_event_is_a_suspension():
    analysis = analysed([], bom=[("A", 4), ("B", 1)])
    assert times(analysis) == ([], [3000] * 5)
    assert analysis.groups[0].distribution is None
    assert "never failed" in analysis.groups[0].note


def test_time_of_day_counts_and_a_day_has_24_hours_by_default():
    analysis = analysed([(1.5, {})], hours_per_day=None, observed_until=None)
    assert times(analysis) == ([36], [])
    assert {"no_hours_per_day", "no_observed_until"} <= found(analysis).keys()


def test_without_commissioning_the_first_event_only_starts_the_clock():
    analysis = analysed(EXAMPLE, commissioned=None)
    assert times(analysis) == ([300], [200, 1500])
    assert "no_commissioning" in found(analysis)


def test_a_part_of_unknown_age_gives_a_suspension():
    assert times(analysed(EXAMPLE, observed_from=day(40))) == ([300], [200, 600, 1500])
    assert times(analysed([], observed_from=day(40))) == ([], [2600])


def test_an_earlier_replacement_gives_late_entry():
    analysis = analysed([(10, {}), (30, {}), (100, {})], observed_from=day(40))
    assert times(analysis) == ([700], [2000])
    assert analysis.lives.entry.tolist() == [100, 0]


@pytest.mark.parametrize("second", [PREVENTIVE, {}])
def test_a_zero_length_life_is_a_finding_and_the_failure_comes_first(second):
    analysis = analysed([(100, second), (100, {})])
    assert times(analysis) == ([1000], [2000])
    assert found(analysis) == {"zero_length_life": (1, 2)}


def test_an_event_before_commissioning_is_left_out_and_a_later_one_extends_the_observation():
    analysis = analysed([(-5, {}), (100, {}), (300.5, {}), (320, {})])
    assert times(analysis) == ([195, 1000, 2005], [])
    assert found(analysis) == {"event_before_commissioning": (1,), "observation-extended": ()}


def test_meter_readings_are_used_and_interpolated():
    events = [(50, {}), (100, {"meter_hours": 800}), (150, {}), (200, {"meter_hours": 2000})]
    assert times(analysed(events)) == ([400, 400, 600, 600], [1000])


@pytest.mark.parametrize("mistyped", [90, 90_000])
def test_one_mistyped_reading_costs_only_itself(mistyped):
    readings = {50: 500, 100: 1000, 150: mistyped, 200: 2000, 250: 2500}
    analysis = analysed([(when, {"meter_hours": meter}) for when, meter in readings.items()])
    assert times(analysis) == ([500] * 5, [500])
    assert found(analysis) == {"meter_backwards": (3,)}


def test_a_meter_that_was_not_new_at_commissioning_is_followed_back_by_the_calendar():
    clock = HourMeter.of(Installation("S", "M", commissioned=START, hours_per_day=10), [day(10)], [50_000])
    assert clock.hours_at([START, day(20)]).tolist() == [49_900, 50_100]


@pytest.mark.parametrize("renewal", [[(200, {**PREVENTIVE, "quantity": 4})], [(200, PREVENTIVE)] * 4])
def test_replacing_as_many_as_there_are_sockets_renews_them_all(renewal):
    analysis = analysed([(50, {}), *renewal], bom=[("A", 4)])
    assert times(analysis) == ([500], [1000] * 4 + [1500] + [2000] * 3)
    assert not analysis.lives.estimated.any()
    assert not analysis.findings


def test_two_failures_on_one_day_are_in_two_sockets():
    analysis = analysed([(50, {}), (50, {})], bom=[("A", 2)])
    assert times(analysis) == ([500, 500], [2500, 2500])
    assert not analysis.findings


def test_more_parts_than_sockets_and_a_position_outside_the_bom_are_findings():
    analysis = analysed([(50, {"position": "A", "quantity": 3}), (100, {"position": "Z"})])
    assert times(analysis) == ([500, 1000], [2000, 2500])
    assert found(analysis) == {"quantity_above_sockets": (1,), "not_in_bom": (2,)}


def test_too_many_unknown_sockets_are_refused_with_their_rows():
    analysis = analysed([(50, {}), (60, {}), (70, {})], bom=[("A", 100_001)])
    assert found(analysis) == {"too_many_sockets": (2, 3)}


def test_the_gap_rule_keeps_only_gaps_between_failures_and_says_that_it_is_biased():
    analysis = analysed(EXAMPLE, settings=AnalysisSettings(rule=GAPS))
    assert times(analysis) == ([1800], [])
    assert "biased" in analysis.findings[-1].message


def test_a_preventive_event_with_no_position_takes_that_of_its_task():
    bom = (BomItem("M", "A", "P"), BomItem("M", "B", "P"), BomItem("M", "C", "Q"), BomItem("M", "D", "P"))
    tasks = [("both", 500, ("B", "C")), ("often", 240, ("A",)), ("seldom", 720, ("D",))]
    fleet = Fleet(
        bom=bom,
        installations={"S": Installation("S", "M", commissioned=START)},
        tasks={name: Task(name, "M", interval, 1, positions=positions) for name, interval, positions in tasks},
    )
    rows = [(10, "P"), (20, "P"), (21, "P"), (21, "Q"), (29, "P")]
    events = events_of([{"date": day(when), "part": part, **PREVENTIVE} for when, part in rows])
    placed = infer_preventive_positions(fleet, events)
    assert [placed[row] for row in range(5)] == [[(position, 1)] for position in "AABCD"]


def test_nothing_at_all_gives_an_empty_analysis():
    assert analyse_fleet(Fleet(), events_of([])).groups == ()


@pytest.mark.parametrize(
    ("observed_from", "expected"),
    [
        (
            None,
            {
                "comp1": (192, 619, 175.543, 1.65806, -1203.4812),
                "comp2": (259, 605, 151.244, 1.50964, -1572.7230),
                "comp3": (131, 678, 212.492, 1.83805, -860.0738),
                "comp4": (179, 634, 179.858, 1.88769, -1115.3045),
            },
        ),
        (
            datetime(2015, 1, 1, 6),
            {
                "comp1": (192, 615, 143.643, 1.72629, -1141.3274),
                "comp2": (259, 603, 118.514, 1.62101, -1478.2346),
                "comp3": (131, 677, 173.018, 1.90503, -812.6347),
                "comp4": (179, 632, 148.065, 1.9376, -1049.9519),
            },
        ),
    ],
)
def test_the_predictive_maintenance_records_give_the_reference_fits(reference_data, observed_from, expected):
    rows = []
    for name, column, kind in (("maint", "comp", "preventive"), ("failures", "failure", "corrective")):
        table = pd.read_csv(reference_data / "field" / f"PdM_{name}.csv", parse_dates=["datetime"])
        rows += [
            {"date": date, "serial": str(machine), "part": part, "kind": kind}
            for date, machine, part in zip(table["datetime"], table["machineID"], table[column], strict=True)
        ]
    serials = {row["serial"] for row in rows}
    fleet = Fleet(installations={serial: Installation(serial, "M", observed_from=observed_from) for serial in serials})
    analysis = analyse_fleet(fleet, events_of(rows))
    for part, (failures, suspensions, scale, shape, loglik) in expected.items():
        assert (analysis.parts[part].failures, analysis.parts[part].suspensions) == (failures, suspensions)
        weibull = fit(analysis.lives_of(part).data().scaled(1 / 24))
        assert (*weibull.distribution.values, weibull.loglik) == pytest.approx((scale, shape, loglik), rel=1e-5)
