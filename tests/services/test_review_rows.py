"""What a row must say before an analyst can sign it: losses, downtime, round intervals, readings and doubts."""

import json
import math
from dataclasses import replace

import pytest

from ramtool.cli.main import main
from ramtool.history.flaws.results import Flaw, FlawSubject
from ramtool.history.posterior_samples import ParameterPosterior
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.review.cost_breakdown import cost_sentences
from ramtool.presentation.review.intervals import todays_tasks
from ramtool.presentation.review.sentences import notices
from ramtool.services.analysis import current_analysis
from ramtool.services.backtest import current_backtest
from ramtool.services.line import planning_line
from ramtool.services.planning_basis import LineCosts, save_basis
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.reviewing import REVIEW, current_review, review, unsaved_reviews
from ramtool.services.review.rows import yearly_losses
from ramtool.services.review.settings import ReviewSettings
from tests.services.review_fleets import event, failures, fill, installation, task

SERIALS, HOURS_PER_YEAR = "ABC", 3652.5


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "fleet.ramtool") as project:
        yield project


def belts(project, **tables):
    """27 failures of a belt that lasts about 1,000 h. It costs 80, and the fitter 40 an hour."""
    events = [each for serial in SERIALS for each in failures(serial)]
    return fill(project, **{"installations": list(map(installation, SERIALS)), "events": events} | tables)


@pytest.mark.parametrize(
    ("downtime_cost", "cells", "planned", "failure", "each_job"),
    [
        (None, {}, 100, 160 + 900, 0),
        (100, {}, 100 + 50, 160 + 900, 50),
        (1000, {}, 100 + 500, 160 + 2000, 500),
        (1000, {"duration_hours": 0.2}, 100 + 200, 160 + 2000, 0),
        (1000, {"needs_stop": "no"}, 100, 160 + 2000, 0),
    ],
)
def test_downtime_is_charged_once_by_the_review_and_by_the_planners(
    project, downtime_cost, cells, planned, failure, each_job
):
    belts(project, tasks=[task("T", **cells)], lines=[{"line": "L", "downtime_cost": downtime_cost}])
    found = review(project, "L")
    revision = found.tasks[0].revision
    (part,) = revision.parts
    assert (part.costs.preventive_cost, part.costs.failure_cost) == (planned, failure)
    assert revision.revised_rate - part.revised_rate == pytest.approx(each_job / revision.interval)
    assert ("the greater of the two" in " ".join(notices(found))) == bool(downtime_cost)
    assert ("downtime" in cost_sentences(part)) == bool(downtime_cost)
    planned_task = planning_line(project, "L").tasks[0]
    (piece,) = planned_task.parts
    assert piece.preventive_cost == 100
    assert piece.failure_cost + (downtime_cost or 0) * piece.repair_hours == failure
    assert piece.failure_cost + piece.failure_downtime_cost == failure
    assert planned_task.downtime_cost == planned - 100 + each_job


def test_a_downtime_cost_outdates_the_review_and_stands_in_for_the_default_failure_cost(project):
    belts(project, parts=[{"part": "belt", "unit_cost": 80, "replace_hours": 0.5, "repair_hours": 2}], task_parts=[])
    assert "failure_cost" in review(project, "L").candidates[0].outcome.defaults
    save_basis(project, "L", costs=LineCosts(downtime_cost=300))
    assert project.result(REVIEW, "L").stale
    belt = current_review(project, "L").candidates[0].outcome
    assert (belt.costs.preventive_cost, belt.costs.failure_cost) == (80 + 25 + 150, 80 + 100 + 600)
    assert "failure_cost" not in belt.defaults


def test_rows_give_failures_and_downtime_before_and_after(project, capsys):
    tasks = [task("T", duration_hours=0.5), task("S", type="service", interval_hours=500, duration_hours=2)]
    belts(project, tasks=tasks)
    assert main(["review", str(project.path), "--json"]) == 0
    rows = {row["task"]: row for row in json.loads(capsys.readouterr().out)["tasks"] if row["serial"] == "A"}
    belt, service = rows["T"], rows["S"]
    # Nine belts failed on each machine in 1,000 days, and none reached today's interval.
    assert belt["failures_per_year_before"] == pytest.approx(HOURS_PER_YEAR / 1000, rel=0.04)
    assert belt["downtime_hours_per_year_before"] == pytest.approx(2 * belt["failures_per_year_before"], rel=0.01)
    jobs, failed = HOURS_PER_YEAR / belt["revised"], belt["failures_per_year_after"]
    assert failed < 0.2
    assert belt["downtime_hours_per_year_after"] == pytest.approx(0.5 * (jobs - failed) + 2 * failed, rel=0.01)
    assert service["failures_per_year_after"] is None
    assert service["downtime_hours_per_year_after"] == pytest.approx(2 * HOURS_PER_YEAR / 500)
    row = current_review(project, "L").task("A/T")
    assert yearly_losses(row, 1.001 * belt["revised"])[1].failures == pytest.approx(failed, rel=0.05)
    assert yearly_losses(row, None)[1].failures == pytest.approx(belt["failures_per_year_before"], rel=0.01)


def test_a_candidate_gives_its_failures_at_its_best_age(project, capsys):
    belts(project, tasks=[], task_parts=[])
    assert main(["review", str(project.path), "--json"]) == 0
    row = json.loads(capsys.readouterr().out)["candidates"][0]
    assert row["failures_per_year_after"] < 0.2 < 3.5 < row["failures_per_year_before"] < 3.8
    assert row["revised"] % 50 == 0


def test_a_calendar_task_gets_whole_weeks_or_months_unless_a_step_is_set(project, capsys):
    belts(project, tasks=[task("T", interval_hours=None, interval_months=12)])
    usual = review(project, "L").task("A/T").revision
    assert (usual.calendar_unit, usual.interval) in (("week", usual.calendar_count * 70), ("month", 608.75))
    assert f"{usual.calendar_count} {usual.calendar_unit}" in usual.reason
    for step, remainder in (("100", 0), ("0", usual.unrounded % 100)):
        assert main(["review", str(project.path), "--round", step]) == 0
        revision = current_review(project, "L").task("A/T").revision
        assert (revision.interval % 100, revision.calendar_unit) == (remainder, "")


def test_a_change_worth_little_to_the_line_is_left_alone_at_a_stated_cost(project):
    pin = {"part": "pin", "unit_cost": 0.1, "failure_cost": 1, "replace_hours": 0, "repair_hours": 0}
    belt = {"part": "belt", "unit_cost": 80, "failure_cost": 900, "replace_hours": 0.5, "repair_hours": 2}
    events = [each for serial in SERIALS for each in failures(serial)]
    belts(
        project,
        parts=[belt, pin],
        bom=[{"machine": "M", "position": at, "part": name} for at, name in (("Drive/Belt", "belt"), ("Pin", "pin"))],
        events=events + [each | {"part": "pin", "position": "Pin"} for each in events],
        tasks=[task(name, interval_hours=20_000) for name in "TP"],
        task_parts=[{"task": "T", "position": "Drive/Belt"}, {"task": "P", "position": "Pin"}],
    )
    short = review(project, "L")
    kept = short.task("A/P").revision
    assert (short.left_alone, kept.interval, kept.saving_rate, kept.after) == (3, 20_000, 0, kept.before)
    assert "Left alone as worth too little: 3 changes" in " ".join(notices(short))
    project.update_settings(ReviewSettings, negligible_saving=0)
    whole = review(project, "L")
    assert whole.saving_per_year == pytest.approx(short.saving_per_year + short.left_alone_saving_per_year)
    assert whole.task("A/P").revision.interval < 1000


def test_a_trial_does_not_head_the_list_however_much_it_saves(tiny_project):
    found = current_review(tiny_project, "L01")
    rows = [row.review for row in todays_tasks(decisions.decided_tasks(tiny_project, found))]
    assert max(rows, key=lambda row: row.saving_per_year).revision.trial
    sure = [row for row in rows if row.saving_per_year and row.revision.confidence != "low" and not row.revision.trial]
    assert sure and rows[: len(sure)] == sorted(
        sure, key=lambda row: -row.revision.saving_bounds[0] * row.hours_per_year
    )


def test_the_readings_are_named_and_their_doubts_lower_the_confidence(project):
    clean = replace(current_analysis(belts(project)), flaws=())

    def revision_with(*flaws):
        (found,) = unsaved_reviews(project, replace(clean, flaws=flaws))
        return found.tasks[0].revision, " ".join(notices(found))

    assert revision_with()[0].confidence == "high"
    revision, said = revision_with(Flaw("follow_ups", parts=("belt",)), Flaw("repairs", parts=("other",)))
    assert revision.confidence == "high" and "The fits rest on this reading" in said and "a repair is" not in said
    assert revision_with(Flaw("follow_ups", parts=("belt",), parts_in_doubt=("belt",)))[0].confidence == "medium"
    for applied in (True, False):
        revision, said = revision_with(Flaw("no_preventive", subjects=(FlawSubject("T", applied),), parts=("belt",)))
        assert revision.never_done == ("no sign of 1 task (T) being done" in said) == (not applied)
    doubted = Flaw("no_preventive", False, subjects=(FlawSubject("T", False, in_doubt=True),))
    assert not revision_with(doubted)[0].never_done
    assert project.result(REVIEW, "L") is None


def test_a_part_that_fails_the_back_test_gets_no_high_confidence(project):
    """Belts that lasted 100 days last 60 in the final year."""
    serials = "ABCDEFGH"
    days = [*range(100, 701, 100), *range(760, 999, 60)]
    events = [event(day + (7 * day + 5 * at) % 13, serial=serial) for at, serial in enumerate(serials) for day in days]
    revision = (
        review(fill(project, installations=list(map(installation, serials)), events=events), "L").tasks[0].revision
    )
    assert current_backtest(project).failed_parts == {"belt"}
    assert revision.confidence == "medium" and "the back-test missed the failures of belt" in revision.reason


def test_a_constant_rate_ends_a_task_if_the_analyst_chose_it_and_not_if_the_ages_are_unknown(project):
    analysis = replace(current_analysis(belts(project)), flaws=())
    constant = ParameterPosterior("weibull", 1.0, math.log(1000), 0.0, 0.2, 0.0, 0.0)
    life, belt = Distribution("exponential", {"mean": 1000}), analysis.parts["belt"]
    groups = (replace(belt.groups[0], distribution=life, beliefs=(constant,), pattern="too little data"),)

    def revision_with(model):
        parts = {"belt": replace(belt, groups=groups, choices=replace(belt.choices, model=model))}
        return unsaved_reviews(project, replace(analysis, parts=parts))[0].tasks[0].revision

    assert revision_with("exponential").interval is None
    assumed = revision_with(None)
    assert (assumed.interval, assumed.confidence) == (2000, "too little data")
    assert "gives the age at which belt failed" in assumed.reason


def test_the_planners_count_the_failures_of_a_shared_part_once(project):
    links = [{"task": name, "position": "Drive/Belt"} for name in "TU"]
    found = review(belts(project, tasks=[task("T"), task("U")], task_parts=links), "L")
    for intervals, bearer in (({"A/T": 900, "A/U": 500}, "A/U"), ({"A/T": None, "A/U": None}, "A/T")):
        decisions.edit(project, found, intervals)
        tasks = [each for each in planning_line(project, "L").tasks if each.serial == "A"]
        assert [each.id for each in tasks if each.parts[0].life] == [bearer]
