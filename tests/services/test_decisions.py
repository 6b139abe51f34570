"""Who, when and why of a decision, and the refusal of a review that is out of date."""

import getpass
import shutil
from datetime import datetime
from types import SimpleNamespace

import pytest

from ramtool import api
from ramtool.core.errors import InputError
from ramtool.services.line import line_inputs
from ramtool.services.review import decisions
from ramtool.services.review.analyst import remember_analyst
from ramtool.services.review.decisions import IntervalDecision, interval_decisions
from ramtool.services.review.settings import CostSettings
from ramtool.services.schedule.comparison import COMPARISON, TaskSaving, revise_first
from tests.services.review_fleets import event, failures, fill, installation

FAN = "A/Fan/fan"


@pytest.fixture(scope="module")
def reviewed(tmp_path_factory):
    with api.Project.create(path := tmp_path_factory.mktemp("decisions") / "plant.ramtool") as project:
        return path, fill_and_review(project)


@pytest.fixture
def project(reviewed, tmp_path):
    with api.Project.open(shutil.copy(reviewed[0], tmp_path / "plant.ramtool")) as project:
        yield project


@pytest.fixture
def found(reviewed):
    return reviewed[1]


def fill_and_review(project):
    """A task on A and on B, and a fan that wears out and has none."""
    costs = {"unit_cost": 80, "failure_cost": 900, "replace_hours": 0.5, "repair_hours": 2}
    fans = [each | {"part": "fan", "position": "Fan"} for each in failures() + failures("B")]
    fill(
        project,
        installations=[installation("A"), installation("B")],
        parts=[{"part": "belt", **costs}, {"part": "fan", **costs}],
        bom=[{"machine": "M", "position": at, "part": part} for at, part in (("Drive/Belt", "belt"), ("Fan", "fan"))],
        events=failures() + failures("B") + fans,
    )
    return api.review(project, "L")


def stored(project):
    return project.decisions(interval_decisions("L"))


def overtaken(project):
    return [task.review.id for task in api.decided_tasks(project, api.review(project, "L")) if task.overtaken]


WAYS = {
    "accept": lambda project, review, **by: api.accept_intervals(project, review, ["A/T"], **by),
    "reject": lambda project, review, **by: api.reject_intervals(project, review, ["A/T"], **by),
    "edit": lambda project, review, **by: api.edit_intervals(project, review, {"A/T": 300}, **by),
    "accept candidate": lambda project, review, **by: api.accept_candidates(project, review, [FAN], **by),
    "plan candidate": lambda project, review, **by: api.set_candidate_intervals(project, review, {FAN: 300}, **by),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_decision_keeps_who_when_why_and_the_advice(project, found, way):
    start = datetime.now().replace(microsecond=0)
    WAYS[way](project, found, who=" Åsa  Berg ", why="Agreed with\nproduction")
    (decision,) = stored(project).values()
    row = found.candidate(FAN) if "candidate" in way else found.task("A/T")
    assert (decision.who, decision.why) == ("Åsa Berg", "Agreed with production")
    assert start <= decision.when <= datetime.now()
    assert (decision.advice.interval, decision.advice.confidence) == (row.revision.interval, row.revision.confidence)
    assert decision.advice.saving_per_year == pytest.approx(row.saving_per_year)
    project.undo()
    assert not stored(project)


@pytest.mark.parametrize("way", WAYS)
def test_a_review_that_is_out_of_date_is_refused_even_once_a_newer_one_is_saved(project, found, way):
    with project.change("import") as change:
        change.insert("events", [event(950)])
    for _ in range(2):
        with pytest.raises(InputError, match="line L is out of date after a change to the events"):
            WAYS[way](project, found)
        api.review(project, "L")
    assert not stored(project) and project.count("tasks") == 1
    project.undo()
    WAYS[way](project, found)
    assert stored(project)


def test_decisions_in_a_row_leave_a_review_current_but_an_edit_of_a_task_does_not(project, found):
    api.accept_candidates(project, found, [FAN])
    api.accept_candidates(project, found, ["B/Fan/fan"])
    for way in WAYS.values():
        way(project, found)
    assert len(stored(project)) == 3
    with project.change("edit") as change:
        change.update("tasks", project.rows("tasks")[0]["id"], {"interval_hours": 1500})
    with pytest.raises(InputError, match="change to the tasks"):
        api.accept_intervals(project, found, ["B/T"])


def test_a_comparison_of_schedules_decides_with_a_signature_and_only_on_its_own_review(project, found):
    saving = TaskSaving("A/T", "A", "", 2000, found.task("A/T").revision.interval, 1.0)
    comparison = SimpleNamespace(line="L", savings=[saving])
    project.save_result(COMPARISON, "L", None, project.snapshot(*line_inputs(project, "L")))
    for tasks, status in ((1, "accepted"), (0, "rejected")):
        revise_first(project, comparison, tasks)
        assert stored(project)["A/T"].status == status and "comparison" in stored(project)["A/T"].why
    project.save_settings(CostSettings(failure_cost_factor=2))
    with pytest.raises(InputError, match="out of date"):
        revise_first(project, comparison, 1)
    api.review(project, "L")
    with pytest.raises(InputError, match="of an earlier review"):
        revise_first(project, comparison, 1)


def test_the_name_is_the_systems_until_another_is_remembered(project, found):
    api.accept_intervals(project, found, ["A/T"])
    remember_analyst("M. Okafor")
    api.accept_intervals(project, found, ["B/T"])
    assert [each.who for each in stored(project).values()] == [getpass.getuser(), "M. Okafor"]


@pytest.mark.parametrize("by", [{"who": "x" * 81}, {"why": "x" * 501}, {"why": None}, {"who": 7}])
def test_a_bad_name_or_reason_decides_nothing(project, found, by):
    with pytest.raises(InputError, match=r"characters|must be text"):
        api.accept_intervals(project, found, ["A/T"], **by)
    assert not stored(project)


def test_a_reason_is_edited_later_and_no_plan_goes_out_of_date(project, found):
    api.accept_intervals(project, found, ["A/T"], who="Berg", why="first")
    before, plans = stored(project)["A/T"], project.snapshot(*line_inputs(project, "L"))
    api.accept_intervals(project, found, ["A/T"], who="Berg")
    api.edit_reasons(project, found, ["A/T"], "second")
    after = stored(project)["A/T"]
    assert (after.who, after.when, after.why) == ("Berg", before.when, "second")
    assert project.snapshot(*plans) == plans
    with pytest.raises(InputError, match="B/T is undecided"):
        api.edit_reasons(project, found, ["A/T", "B/T"], "third")
    assert project.undo().label == "edit the reason for 1 decision" and stored(project)["A/T"] == before
    assert project.undo().label == "accept 1 interval" and not stored(project)


def test_an_edit_or_a_rejection_stands_until_the_advice_moves_and_can_be_confirmed(project, found):
    api.reject_intervals(project, found, ["A/T"], why="warranty")
    api.edit_intervals(project, found, {"B/T": 900})
    project.save_settings(CostSettings(failure_cost_factor=1.05))
    assert overtaken(project) == []
    project.save_settings(CostSettings(failure_cost_factor=50))
    assert overtaken(project) == ["A/T", "B/T"]
    decisions.confirm(project, api.review(project, "L"), ["A/T", "B/T"], who="Okafor")
    assert overtaken(project) == []
    assert [(each.status, each.who, each.why) for each in stored(project).values()] == [
        ("rejected", "Okafor", "warranty"),
        ("edited", "Okafor", ""),
    ]


def test_a_decision_of_an_earlier_version_is_overtaken_only_if_it_was_accepted(project, found):
    old = {"A/T": IntervalDecision("accepted", 100.0), "B/T": IntervalDecision("edited", 100.0)}
    project.decide("old", interval_decisions("L"), old)
    assert overtaken(project) == ["A/T"]
