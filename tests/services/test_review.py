import json
import math
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from benchmarks.scoring import import_simulated, score, total
from ramtool.cli.main import main
from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import Progress
from ramtool.presentation.review.answers import five_answers
from ramtool.presentation.review.sentences import notices
from ramtool.services.analysis import ANALYSIS
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.parts import PartCosts, set_part_costs
from ramtool.services.review.reviewing import REVIEW, current_review, review, review_fleet
from ramtool.services.review.settings import CostSettings, ReviewSettings
from tests.services.review_fleets import event, failures, fill, installation, task, undecided


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "fleet.ramtool") as project:
        yield project


def only_task(project):
    return current_review(project, "L").tasks[0]


def test_costs_come_from_the_cheapest_crew_and_the_position(project):
    crews = [
        {"crew": name, "hourly_cost": cost, "hours_per_week": 9} for name, cost in (("a", 70), ("b", 30), ("c", 9))
    ]
    bom = [{"machine": "M", "position": "Drive/Belt", "part": "belt", "failure_cost": 500}]
    row = only_task(fill(project, crews=crews, bom=bom, tasks=[task("T", crew="a; b")], events=failures()))
    costs = row.revision.parts[0].costs
    assert (costs.preventive_cost, costs.failure_cost) == (80 + 0.5 * 30, 80 + 2 * 30 + 500)
    assert row.saving_per_year == pytest.approx(row.revision.saving_rate * 10 * 365.25)
    assert not current_review(project, "L").assumptions


def test_every_default_is_named(project):
    fill(project, parts=[{"part": "belt", "replace_hours": 3}], tasks=[task("T", crew=None)], events=failures())
    project.save_settings(CostSettings(unit_cost=20, failure_cost=3000, hourly_cost=10))
    found = review(project, "L")
    costs = found.tasks[0].revision.parts[0].costs
    assert (costs.preventive_cost, costs.failure_cost) == (20 + 3 * 10, 20 + 3 * 10 + 3000)
    said = " ".join(notices(found))
    for words in ("unit cost of 20", "failure cost of 3,000", "repair time", "hourly cost of 10", "1 part (belt)"):
        assert words in said
    assert "defaults stand in for the unit cost, failure cost" in found.tasks[0].revision.reason


def test_intervals_follow_costs_without_refitting(project):
    before = only_task(fill(project, events=failures())).revision.interval
    fitted = project.result(ANALYSIS)
    project.save_settings(CostSettings(failure_cost_factor=5))
    assert project.result(REVIEW, "L").changed == ("costs",)
    dearer = only_task(project).revision.interval
    set_part_costs(project, "belt", PartCosts(80, 0, 0.5, 0.5))
    assert dearer < before < (only_task(project).revision.interval or math.inf)
    assert project.result(ANALYSIS) == fitted


def test_an_assembly_stands_for_its_parts_and_a_task_that_doubles_another_ends(project):
    links = [{"task": "T", "position": "Drive"}, {"task": "U", "position": "Drive/Belt"}]
    found = review(fill(project, tasks=[task("T"), task("U")], task_parts=links, events=failures()), "L")
    kept, ended = (row.revision for row in found.tasks)
    assert kept.interval < 1000 and ended.interval is None
    assert ended.reason.startswith("End the task") and "It shares belt with T" in ended.reason


def test_a_wearing_part_in_no_task_is_pointed_out(project):
    found = review(fill(project, task_parts=[], events=failures()), "L")
    assert [(each.part, each.saving_per_year > 0) for each in found.candidates] == [("belt", True)]
    assert found.tasks[0].revision.interval == 2000


@pytest.mark.parametrize("events", [[], [event(5)], [event(200, "preventive")]])
@pytest.mark.parametrize("commissioned", [None, event(0)["date"]])
def test_next_to_no_data_changes_nothing(project, events, commissioned):
    found = review(fill(project, events=events, installations=[installation("A", commissioned=commissioned)]), "L")
    assert (found.tasks[0].revision.interval, found.saving_per_year) == (2000, 0)
    assert "no reason to change" in undecided(found).headline
    assert [answer.verdict for answer in five_answers(found)][:4] == ["Cannot tell"] * 4


def test_a_part_that_failed_at_most_once_never_gets_a_confident_interval(project):
    """400 simulated parts, each with a task of its own. Some of these replace a well-known belt too."""
    rng = np.random.default_rng(7)
    serials = "ABCD"
    events, counts, intervals = [e for serial in serials for e in failures(serial)], Counter(), {}
    for name in (f"p{index}" for index in range(400)):
        scale, shape = 10 ** rng.uniform(2.6, 3.8), rng.uniform(0.7, 4)
        every = intervals[name] = int(rng.choice([50, 200, 450, 2000]))
        for serial in serials:
            now = 0.0
            while (now := now + min(life := 1 + scale * rng.weibull(shape), every)) < 999:
                kind = "corrective" if life < every else "preventive"
                counts[name] += kind == "corrective"
                events.append(event(now, kind, serial=serial, part=name, position=name))
    with_belt = list(intervals)[::20]
    costs = {"unit_cost": 50, "failure_cost": 700, "replace_hours": 0.5, "repair_hours": 1}
    fill(
        project,
        parts=[{"part": name, **costs} for name in (*intervals, "belt")],
        bom=[{"machine": "M", "position": name, "part": name} for name in intervals]
        + [{"machine": "M", "position": "Drive/Belt", "part": "belt"}],
        installations=[installation(serial, line=serial) for serial in serials],
        events=events,
        tasks=[task(name, interval_hours=10 * every) for name, every in intervals.items()],
        task_parts=[{"task": name, "position": name} for name in intervals]
        + [{"task": name, "position": "Drive/Belt"} for name in with_belt],
    )
    revisions = {row.task: row.revision for row in review(project, "A").tasks}
    thin = [name for name in intervals if counts[name] <= 1]
    assert Counter(counts[name] for name in thin)[1] >= 30 and len(thin) >= 150
    for name in thin:
        found = revisions[name]
        if name not in with_belt:
            assert (found.confidence, found.interval, found.bounds) == ("too little data", found.current, None)
        assert found.confidence != "high"
        assert all(part.optimum is None for part in found.parts if part.part == name)
    assert set(thin) & set(with_belt)
    assert any(revisions[name].confidence != "too little data" for name in intervals)


def test_most_of_the_saving_is_captured_even_on_two_small_lines(tmp_path):
    scores = []
    for seed in (2, 3, 4):
        truth = import_simulated(tmp_path / f"{seed}.ramtool", seed, "tiny")
        with Project.open(tmp_path / f"{seed}.ramtool") as project:
            scores.append(total(score(project, truth)))
    assert total(dict(enumerate(scores))).captured > 0.8


def test_reference_fleet_captures_95_percent(reference_data, tmp_path, capsys):
    fleet, path = reference_data / "fleet", str(tmp_path / "fleet.ramtool")
    assert main(["import", path, str(fleet / "tables")]) == 0
    reviews = []
    for line in json.loads((fleet / "truth.json").read_text())["lines"]:
        capsys.readouterr()
        assert main(["review", path, "--line", line, "--json"]) == 0
        reviews.append(tmp_path / f"{line}.json")
        reviews[-1].write_text(capsys.readouterr().out, encoding="utf-8")
    scorer = [sys.executable, reference_data.parent / "tools" / "score_review.py", fleet / "truth.json", *reviews]
    said = subprocess.run(scorer, capture_output=True, text=True, check=True).stdout
    assert float(said.split()[1].rstrip("%")) >= 95


def test_decisions_and_undo(tiny_project):
    found = current_review(tiny_project, "L01")
    first, second, third, *_ = found.tasks

    def in_force():
        return [(row.status, row.interval) for row in decisions.decided_tasks(tiny_project, found)[:3]]

    decisions.accept(tiny_project, found, [row.id for row in found.tasks])
    decisions.reject(tiny_project, found, [second.id])
    decisions.edit(tiny_project, found, {third.id: None})
    assert in_force() == [
        ("accepted", first.revision.interval),
        ("rejected", second.revision.current),
        ("edited", None),
    ]
    assert not tiny_project.result(REVIEW, "L01").stale
    labels = [tiny_project.undo().label for _ in range(3)]
    assert labels == ["edit 1 interval", "reject 1 interval", "accept 8 intervals"]
    assert in_force() == [("undecided", row.revision.interval) for row in (first, second, third)]


def test_an_accepted_interval_stays_when_the_review_moves(project):
    found = review(fill(project, events=failures()), "L")
    decisions.accept(project, found, ["A/T"])
    project.save_settings(CostSettings(failure_cost_factor=50))
    (row,) = decisions.decided_tasks(project, review(project, "L"))
    assert row.overtaken
    assert row.review.revision.interval < row.interval == found.tasks[0].revision.interval


@pytest.mark.parametrize("interval", [0, -5, math.nan, math.inf, 3001, None])
def test_a_bad_interval_is_refused(project, interval):
    found = review(fill(project, tasks=[task("T", max_interval_hours=3000), task("U")]), "L")
    with pytest.raises(InputError, match="A/T"):
        decisions.edit(project, found, {"A/U": 100, "A/T": interval})
    assert all(row.decision is None for row in decisions.decided_tasks(project, found))


def test_typed_intervals():
    """On a machine that runs 10 h a day."""
    hours = {"3,500": 3500, "2.5": 2.5, "750 h": 750, " Failure ": None}
    calendar = {"3 days": 30, "6 weeks": 420, "9 months": 0.75 * 3652.5, "500 h or 1 year": 500}
    assert {text: decisions.read_interval(text, 3652.5) for text in hours | calendar} == hours | calendar
    for text in ("soon", "1,2,3", "3 moons", "months", "1,2,3 days", ""):
        with pytest.raises(InputError, match="not an interval"):
            decisions.read_interval(text, 3652.5)


def test_cancelling_keeps_the_lines_that_are_done(tiny_project):
    class StopAtSecondLine(Progress):
        cancelled = False

        def report(self, text, fraction=None):
            self.cancelled = "L02" in text

    tiny_project.save_settings(ReviewSettings(step=100))
    with pytest.raises(Cancelled):
        review_fleet(tiny_project, progress=StopAtSecondLine())
    assert tiny_project.result_changes(REVIEW) == {"L01": (), "L02": ("review settings",)}
