"""The review with no tasks: candidates, costs from the work orders, and the tasks that are proposed."""

import math

import pytest
from scipy import integrate

from ramtool.core.errors import InputError
from ramtool.history import fleet_analysis
from ramtool.history.posterior_samples import MODELS, distribution_of
from ramtool.services.analysis import ANALYSIS, current_analysis
from ramtool.services.line import planning_line
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.candidates import accept_candidates, schedule_candidates
from ramtool.services.review.results import REVIEW, REVIEW_SUMMARY
from ramtool.services.review.reviewing import current_review, review, review_fleet
from ramtool.services.review.settings import CostSettings
from ramtool.services.task_drafts import draft_tasks
from tests.services.review_fleets import event, failures, fill, installation, task

BELT = "A/Drive/Belt/belt"
UNPRICED = [{"part": "belt"}]


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "fleet.ramtool") as project:
        yield project


def untasked(project, **tables):
    """Two installations on one line, whose belts wear out, and no task."""
    usual = {"installations": [installation("A"), installation("B")], "events": failures("A") + failures("B")}
    return review(fill(project, **{**usual, "tasks": [], "task_parts": [], **tables}), "L")


def booked(events, **cells):
    return [{**each, **cells} for each in events]


def in_force(project):
    return {each.id: each.interval for each in planning_line(project, "L").tasks}


def test_a_candidates_saving_is_that_against_running_to_failure(project):
    found = untasked(project)
    belt, draws = found.candidate(BELT), current_analysis(project).groups[0].draws()

    def rate(life, age):
        alive = float(life.reliability(age))
        served = integrate.quad(life.reliability, 0, min(age, 5000), points=[800, 1200][: 2 * (age > 1200)] or None)[0]
        return (105 * alive + 1080 * (1 - alive)) / (served + 0.5 * alive + 2 * (1 - alive))

    lives = [
        distribution_of(MODELS[m], *rest) for m, *rest in zip(draws.model, draws.location, draws.spread, strict=True)
    ]
    saving = {
        age: 3652.5 * draws.weight @ [rate(life, math.inf) - rate(life, age) for life in lives]
        for age in (belt.revised, 0.95 * belt.revised, 1.05 * belt.revised)
    }
    assert belt.saving_per_year == pytest.approx(saving[belt.revised], rel=1e-5)
    assert max(saving, key=saving.get) == belt.revised
    assert (belt.failure_cost, belt.revision.current, belt.revision.change) == (1080, None, "new task")
    assert (found.saving_per_year, found.cost_per_year) == (0, 0)
    assert found.candidate_saving_per_year == 2 * belt.saving_per_year


def test_every_item_that_no_task_replaces_is_listed_and_only_wear_out_saves(project):
    names = ("belt", "fuse", "frame", "seal", "chain")
    # The fuse's lives are the quantiles of an exponential distribution.
    gaps = [-30 * math.log((number + 0.5) / 30) for number in range(30)]
    fuses = [event(sum(gaps[: end + 1]), part="fuse", position="fuse") for end in range(30)]
    seals = [event(number, part="seal", position="seal") for number in (40, 300, 420, 800)]
    found = untasked(
        project,
        installations=[installation("A")],
        parts=[{"part": name, "unit_cost": 10, "failure_cost": 5000} for name in names],
        bom=[{"machine": "M", "position": name, "part": name} for name in names],
        events=[*booked(failures(), position="belt"), *fuses, *seals, event(9, part="frame", action="repair")],
        tasks=[task("T")],
        task_parts=[{"task": "T", "position": "chain"}],
    )
    belt, fuse, seal, frame = found.candidates
    assert (belt.part, fuse.part, seal.part, frame.part) == ("belt", "fuse", "seal", "frame")
    assert belt.saving_per_year > 0
    assert [(each.revised, each.saving_per_year) for each in (fuse, seal, frame)] == [(None, 0)] * 3
    assert "fails at random" in fuse.reason and "do not show wear-out" in seal.reason
    assert frame.outcome.failures == 1 and frame.reason.startswith("Too little data: only 1 failure is on record")
    assert fuse.saving_at(100) < 0 and max(map(seal.saving_at, (500, 1500, 3000))) <= 0


def test_accepting_plans_the_work_on_that_installation_alone(project, monkeypatch):
    found = untasked(project)
    belt = found.candidate(BELT)
    assert accept_candidates(project, found, [BELT]) == ["A/Replace belt"]
    (made,) = project.fleet().tasks.values()
    assert (made.proposed, made.interval_hours, made.duration_hours) == (True, belt.revised, 0.5)

    monkeypatch.setattr(fleet_analysis.PartSample, "of", lambda *_: pytest.fail("the part was fitted again"))
    assert in_force(project) == {"A/Replace belt": belt.revised, "B/Replace belt": None}
    (planned,) = planning_line(project, "L").scheduled
    # Its belt was fitted at the failure of day 900.
    assert (planned.current_interval, planned.age, planned.fixed_cost) == (None, 1000, 80)

    after = current_review(project, "L")
    rows = decisions.decided_tasks(project, after)
    assert [row.saving_per_year for row in rows] == [belt.saving_per_year, 0]
    assert (after.candidates, after.saving_per_year, after.cost_per_year) == ((), 0, 0)
    assert after.revised_proposals_saving_per_year == found.candidate_saving_per_year
    assert project.current_result(REVIEW_SUMMARY, "L").new_saving_per_year == found.candidate_saving_per_year

    decisions.accept(project, after, ["B/Replace belt"])
    decisions.reject(project, after, ["A/Replace belt"])
    assert in_force(project) == {"A/Replace belt": None, "B/Replace belt": belt.revised}


def test_several_are_accepted_in_one_undo_step_and_share_a_task(project):
    found = untasked(project)
    accept_candidates(project, found, [each.id for each in found.candidates])
    assert (project.count("tasks"), len(planning_line(project, "L").scheduled)) == (1, 2)
    assert project.undo().label == "accept 2 candidates"
    assert (project.count("tasks"), project.count("task_parts"), in_force(project)) == (0, 0, {})


def test_an_earlier_review_reuses_the_task_and_refuses_a_part_that_is_covered_by_now(project):
    found = untasked(project)
    schedule_candidates(project, found, {BELT: 700})
    schedule_candidates(project, found, {"B/Drive/Belt/belt": 600})
    assert in_force(project) == {"A/Replace belt": 700, "B/Replace belt": 600}
    with project.change("adopt") as change:
        change.update("tasks", project.rows("tasks")[0]["id"], {"proposed": "no"})
    with pytest.raises(InputError, match="now replaced by task Replace belt"):
        accept_candidates(project, found, [BELT])
    assert [row.revision.current for row in current_review(project, "L").tasks] == [700, 700]


def test_a_decision_on_a_deleted_task_does_not_revive(project):
    found = untasked(project)
    schedule_candidates(project, found, {"B/Drive/Belt/belt": 600})
    with project.change("delete") as change:
        change.delete("tasks", [project.rows("tasks")[0]["id"]])
    schedule_candidates(project, current_review(project, "L"), {BELT: 700})
    assert in_force(project) == {"A/Replace belt": 700, "B/Replace belt": None}


def test_the_limit_of_a_proposed_task_starts_no_work(project):
    found = review(fill(project, tasks=[task("T", proposed="yes", max_interval_hours=50)], events=failures()), "L")
    assert (found.tasks[0].revision.interval, in_force(project)) == (None, {"A/T": None})


@pytest.mark.parametrize("interval", [0, -1, math.nan, math.inf, None])
def test_a_bad_interval_makes_no_task(project, interval):
    found = untasked(project)
    with pytest.raises(InputError, match="B/Drive/Belt/belt"):
        schedule_candidates(project, found, {BELT: 500, "B/Drive/Belt/belt": interval})
    assert project.count("tasks") == 0


def test_with_no_bom_a_part_is_offered_only_where_the_events_show_it(project):
    events = [event(10, position=None, action="inspect"), event(20, serial="B", part="fan", position="Left")]
    found = untasked(project, bom=[], parts=[{"part": "belt", "unit_cost": 80}, {"part": "fan"}], events=events)
    assert {each.id for each in found.candidates} == {"A/belt", "B/Left/fan"}
    with pytest.raises(InputError, match="A/belt has no best age"):
        accept_candidates(project, found, ["A/belt"])
    schedule_candidates(project, found, {"A/belt": 1000})
    after = current_review(project, "L")
    assert ([each.id for each in after.candidates], in_force(project)) == (["B/Left/fan"], {"A/Replace belt": 1000})
    # Nothing shows a gain, so the forced interval only costs: Cp = 105 for each 1,000.5 h.
    assert decisions.decided_tasks(project, after)[0].saving_per_year == pytest.approx(-105 / 1000.5 * 3652.5, rel=1e-3)
    assert project.count("bom") == 0


def test_a_task_covers_only_the_accepted_one_of_two_parts_at_a_position(project):
    bom = [{"machine": "M", "position": "Drive/Belt", "part": part} for part in ("belt", "pin 1/2")]
    found = untasked(project, bom=bom, parts=[{"part": "belt"}, {"part": "pin 1/2"}])
    schedule_candidates(project, found, {"A/Drive/Belt/pin 1/2": 900})
    (planned,) = planning_line(project, "L").scheduled
    assert (planned.id, [part.part for part in planned.parts]) == ("A/Replace pin 1-2", ["pin 1/2"])
    assert {each.part for each in current_review(project, "L").candidates} == {"belt"}


def test_drafted_tasks_come_from_replacements_and_are_not_todays_practice(project):
    checks = [event(number, "preventive", action="inspect") for number in range(5, 900, 10)]
    before = untasked(project, events=failures("A") + failures("B") + checks)
    assert draft_tasks(project) == 1
    assert project.fleet().tasks["Replace belt"].interval_hours == 1000
    after = current_review(project, "L")
    assert (after.saving_per_year, after.revised_proposals_saving_per_year) == (0, before.candidate_saving_per_year)
    assert not planning_line(project, "L").scheduled


def test_the_fleet_is_reviewed_with_no_tasks(project):
    fill(project, installations=[installation("A"), installation("B", line="K")], tasks=[], task_parts=[])
    review_fleet(project)
    assert [project.current_result(REVIEW_SUMMARY, line).candidates for line in "KL"] == [1, 1]


def test_missing_costs_are_the_means_of_the_replacement_orders(project):
    events = [
        event(100, cost=500, downtime_hours=6),
        event(200, cost=700, downtime_hours=2),
        event(300, cost=0),
        event(350),
        event(400, "preventive", cost=500, quantity=2, labour_hours=3),
        event(500, "preventive", cost=100, downtime_hours=50),
        event(600, cost=9999, action="repair", labour_hours=99),
        event(700, "preventive", cost=9, action="inspect"),
    ]
    found = untasked(project, parts=UNPRICED, events=events)
    belt = found.candidate(BELT).outcome
    assert vars(belt.costs) == {"preventive_cost": 200, "failure_cost": 1600, "preventive_time": 1.5, "failure_time": 4}
    assert (belt.orders.preventive, belt.orders.corrective, belt.default_costs) == (2, 2, ("failure_cost",))
    assert "(2 preventive and 2 corrective)" in found.assumptions[0]

    # The crew's 1.5 h at 50 an hour are in the order's cost already.
    schedule_candidates(project, found, {BELT: 500})
    (planned,) = planning_line(project, "L").scheduled
    assert (planned.duration, planned.fixed_cost) == (1.5, 200 - 75)
    project.save_settings(CostSettings(unit_cost_factor=2))
    assert current_review(project, "L").tasks[0].revision.parts[0].costs.preventive_cost == 2 * 125 + 75


def test_the_parts_table_goes_before_the_orders(project):
    belt = untasked(project, events=booked(failures(), cost=5000, labour_hours=9)).candidate(BELT)
    assert (belt.failure_cost, belt.outcome.orders) == (80 + 2 * 50 + 900, None)


def test_cheaper_corrective_orders_are_pooled_and_said(project):
    events = [*booked(failures(), cost=100), event(950, "preventive", cost=1100)]
    found = untasked(project, parts=[{"part": "belt", "failure_cost": 0}], events=events + failures("B"))
    belt = found.candidate(BELT)
    assert (belt.outcome.costs.preventive_cost, belt.failure_cost, belt.revised) == (200, 200, None)
    assert "pooled" in belt.reason and any("cost less than the preventive" in note for note in found.assumptions)


@pytest.mark.parametrize(
    ("part", "cells", "confidence", "on_defaults"),
    [
        ({"failure_cost": 900}, {"cost": 100}, "high", False),
        ({}, {"cost": 100}, "medium", True),
        ({"unit_cost": 80, "failure_cost": 900, "replace_hours": 1, "repair_hours": 1}, {}, "medium", True),
        ({}, {}, "low", True),
    ],
)
def test_advice_on_a_default_cost_is_never_of_high_confidence(project, part, cells, confidence, on_defaults):
    serials = "ABCDEF"
    events = booked([each for serial in serials for each in failures(serial)], **cells)
    found = untasked(
        project, installations=list(map(installation, serials)), parts=[{"part": "belt", **part}], events=events
    )
    assert found.candidate(BELT).confidence == confidence
    assert found.new_saving_on_defaults == on_defaults * found.candidate_saving_per_year
    assert found.candidate_saving_per_year > 0


@pytest.mark.parametrize(
    ("table", "cells", "stale"),
    [("events", {"note": "seen"}, False), ("parts", {"supplier": "Acme"}, False), ("events", {"cost": 70}, True)],
)
def test_what_puts_the_review_out_of_date(project, table, cells, stale):
    untasked(project, parts=UNPRICED)
    with project.change("edit") as change:
        change.update(table, project.rows(table)[0]["id"], cells)
    assert (project.result(REVIEW, "L").stale, project.result(ANALYSIS).stale) == (stale, False)
