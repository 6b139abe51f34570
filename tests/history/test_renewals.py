"""Only a replacement renews a part. The installation runs 10 h a day from day 0 to day 300."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from ramtool.domain.events import effective_action
from ramtool.domain.records import BomItem, Fleet, Installation, Part, Task
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.history.lives import FleetHistory
from tests.history.fleets import START, day, events_of, simulate, weibull

BOM = (BomItem("M", "Drive/Belt", "P"), BomItem("M", "Drive/Bearing", "Q", 2), BomItem("M", "Guard", "R"))
TASKS = {
    "overhaul": Task("overhaul", "M", 1000, 1, positions=("Drive",)),
    "belt": Task("belt", "M", 500, 1, positions=("Drive/Belt",)),
    "oil": Task("oil", "M", 100, 1, positions=("Drive",), type="service"),
}
DONE = {"kind": "preventive", "part": None}


def analysed(*events, bom=BOM, **details):
    details = {"commissioned": START, "observed_until": day(300), "hours_per_day": 10, **details}
    parts = {name: Part(name) for name in "PQR"}
    fleet = Fleet(parts=parts, bom=bom, installations={"S": Installation("S", "M", **details)}, tasks=TASKS)
    return analyse_fleet(fleet, events_of([{"date": day(when), **more} for when, more in events]))


def times(analysis, part="P"):
    lives = analysis.lives_of(part)
    return tuple(sorted(np.repeat(lives.time[rows], lives.count[rows])) for rows in (lives.failed, ~lives.failed))


def found(analysis):
    return {finding.code: finding.row_ids for finding in analysis.findings}


@pytest.mark.parametrize(
    ("cells", "action"),
    [
        (("repair", "P", "belt"), "repair"),
        ((None, "P", "oil"), "replace"),
        ((None, None, "oil"), "service"),
        ((None, None, "belt"), "replace"),
        ((None, None, "unlisted"), None),
        ((None, None, None), None),
    ],
)
def test_the_effective_action(cells, action):
    assert effective_action(*cells, TASKS) == action


def test_the_age_runs_on_after_a_repair_an_inspection_and_a_service():
    others = [
        (30, {"action": "repair"}),
        (50, {"action": "inspect"}),
        (70, {"action": "service", "kind": "preventive"}),
    ]
    analysis = analysed(*others, (100, {}), (120, {"action": "repair"}), (130, {"part": None}))
    # The repairs are failures at ages 300 and 200, and the replacement comes at the age since fitting.
    assert times(analysis) == ([200, 300, 1000], [2000])
    assert found(analysis) == {"no_part": (6,)}
    assert [(flaw.code, flaw.row_ids) for flaw in analysis.flaws if flaw.applied] == [("repairs", (1, 5))]
    assert analysis.parts["P"].other_events == {"repair": 2, "inspect": 1, "service": 1}


def test_a_task_that_is_done_renews_all_that_it_replaces():
    analysis = analysed((100, {**DONE, "task": "overhaul"}), (150, {**DONE, "task": "oil"}), (220, {}))
    assert times(analysis) == ([1200], [800, 1000])
    assert times(analysis, "Q") == ([], [1000, 1000, 2000, 2000])
    assert times(analysis, "R") == ([], [3000])
    assert not analysis.findings


def test_a_task_and_the_rows_of_its_parts_are_one_replacement():
    analysis = analysed((100, {**DONE, "task": "overhaul"}), (100, {"kind": "preventive", "part": "Q", "quantity": 2}))
    assert (times(analysis), times(analysis, "Q")) == (([], [1000, 2000]), ([], [1000, 1000, 2000, 2000]))
    assert "zero_length_life" not in found(analysis)


@pytest.mark.parametrize("whole", [{"task": "overhaul"}, {"position": "Drive", "action": "replace"}])
def test_an_assembly_replaced_after_a_failure_gives_suspensions_unless_the_part_is_named(whole):
    unknown = analysed((100, {"part": None, **whole}))
    assert (times(unknown), times(unknown, "Q")[0]) == (([], [1000, 2000]), [])
    assert found(unknown) == {"failed_part_unknown": (1,)}
    named = analysed((100, {"part": None, **whole}), (100, {}))
    assert (times(named), times(named, "Q"), found(named)) == (([1000], [2000]), times(unknown, "Q"), {})


def test_a_task_of_one_piece_done_after_a_failure_is_that_pieces_failure():
    assert times(analysed((100, {"part": None, "task": "belt"}))) == ([1000], [2000])


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"kind": "urgent"}, "unknown_kind"),
        ({**DONE, "task": "unlisted"}, "unknown_task"),
        ({"part": None, "action": "replace"}, "nothing_renewed"),
        ({**DONE, "action": "replace", "task": "oil"}, "nothing_renewed"),
    ],
)
def test_what_cannot_be_read_ends_no_life_and_is_said(cells, code):
    analysis = analysed((100, cells))
    assert (times(analysis), found(analysis)) == (([], [3000]), {code: (1,)})


def test_an_event_that_renews_nothing_still_gives_its_meter_reading_and_the_end_of_observation():
    analysis = analysed((100, {}), (200, {"part": None, "meter_hours": 800.0}), observed_until=None)
    assert times(analysis) == ([400], [400])


def test_a_part_that_was_never_replaced_is_known_without_a_bom():
    analysis = analysed((10, {"action": "repair"}), (20, {"part": "Q", "position": "Left", "quantity": 2}), bom=())
    assert (times(analysis), analysis.parts["P"].maintained_on) == (([100], [3000]), ("S",))
    assert analysis.unlisted == (BomItem("M", "", "P"), BomItem("M", "Left", "Q", 2))


def test_a_task_on_an_assembly_places_its_parts_events():
    bom = (*BOM, BomItem("M", "Infeed/Bearing", "Q", 2))
    analysis = analysed(
        (100, {"kind": "preventive"}), (100, {"kind": "preventive", "part": "Q", "quantity": 2}), bom=bom
    )
    lives = analysis.lives_of("Q")
    places = {(analysis.positions[at], time) for at, time in zip(lives.position, lives.time, strict=True)}
    assert places == {("Drive/Bearing", 1000), ("Drive/Bearing", 2000), ("Infeed/Bearing", 3000)}
    assert not lives.estimated.any()


@pytest.mark.parametrize("seed", range(8))
def test_overruled_repairs_inspections_and_services_change_no_life(seed):
    rng = np.random.default_rng(seed)
    fleet, events = simulate(seed, 4, 9000, weibull(2500, 2), (1, 2), interval=3000, parts=2, named=seed % 2 == 0)
    fleet = dataclasses.replace(fleet, tasks={"oil": TASKS["oil"]}, bom=fleet.bom if seed % 4 < 2 else ())
    rows = [
        {
            "date": day(rng.uniform(0, 375)),
            "serial": rng.choice(list(fleet.installations)),
            "kind": rng.choice(["corrective", "preventive"]),
            "position": rng.choice([None, "P000/0", "P001/1", "elsewhere"]),
            "quantity": int(rng.integers(1, 4)),
            **rng.choice(
                [{"part": rng.choice(["P000", "P001"]), "action": each} for each in ("repair", "inspect", "service")]
                + [{"part": None}, {"part": None, "task": "oil"}]
            ),
        }
        for _ in range(200)
    ]
    others = events_of(rows).assign(id=lambda table: table["id"] + len(events))
    plain, mixed = FleetHistory(fleet, events), FleetHistory(fleet, pd.concat([others, events]), overruled={"repairs"})
    for part in plain.parts:
        (lives, segments), after = plain.of(part).as_recorded(), mixed.of(part).as_recorded()
        assert len(lives) + len(segments) > 0
        assert segments == after[1]
        for name, values in vars(lives).items():
            np.testing.assert_array_equal(values, getattr(after[0], name))
