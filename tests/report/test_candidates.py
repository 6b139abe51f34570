"""The deliverables of a project that has work orders and no tasks."""

import csv
import json

import pytest

from ramtool.cli.main import main
from ramtool.report.writing import write_report
from ramtool.services.project import Project
from ramtool.services.review.candidates import accept_candidates
from ramtool.services.review.reviewing import current_review
from ramtool.services.schedule.result import SCHEDULE
from tests.report.test_deliverables import WebPage, pages, sheet_rows
from tests.services.review_fleets import failures, fill, installation


@pytest.fixture
def project(tmp_path):
    """A belt that wears out, on two lines of one machine each."""
    with Project.create(tmp_path / "plant.ramtool") as project:
        lines = [installation(serial, line=None) for serial in "AB"]
        yield fill(project, tasks=[], task_parts=[], installations=lines, events=failures() + failures("B"))


@pytest.mark.parametrize("line", ["A", None])
def test_the_report_lists_the_candidates_and_claims_nothing_about_tasks_or_plans(project, tmp_path, line):
    for name in ("report.pdf", "report.html", "report.xlsx"):
        write_report(project, tmp_path / name, line)
    texts = pages(tmp_path / "report.pdf")
    assert "against running to failure" in texts[0] and "The candidates that matter most" in texts[0]
    assert not any(words in text for text in texts for words in ("Revised", "Planned downtime", "A plan is missing"))
    assert any("Best age" in text for text in WebPage(tmp_path / "report.html").picture_texts())
    candidates = [each for name in line or "AB" for each in current_review(project, name).candidates]
    assert [
        (row["Serial"], row["Best age (h)"], row["Unplanned cost Cf"], row["Saving at best age (per year)"])
        for row in sheet_rows(tmp_path / "report.xlsx", "Candidates")
    ] == [(each.serial, each.revised, 80 + 2 * 50 + 900, pytest.approx(each.saving_per_year)) for each in candidates]
    assert project.result_changes(SCHEDULE) == {}


def test_a_proposed_task_is_never_todays_and_is_in_force_only_where_it_was_accepted(project, tmp_path, capsys):
    review = current_review(project, "A")
    (candidate,) = review.candidates
    accept_candidates(project, review, [candidate.id])
    write_report(project, tmp_path / "intervals.csv")
    here, there = csv.DictReader((tmp_path / "intervals.csv").read_text("utf-8-sig").splitlines())
    assert (here["proposed"], here["current_interval_hours"], here["decision"]) == ("yes", "", "accepted")
    assert float(here["interval_hours"]) == candidate.revised
    assert float(here["saving_per_year"]) == pytest.approx(candidate.saving_per_year, rel=1e-3)
    assert (there["run_to_failure"], there["decision"], float(there["saving_per_year"])) == ("yes", "undecided", 0)

    assert main(["review", str(project.path), "--line", "A", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [(task["proposed"], task["current"]) for task in found["tasks"]] == [(True, None)]
    assert (found["saving_per_year"], found["cost_per_year"], found["candidates"]) == (0, 0, [])
    assert found["proposed_saving_per_year"] == pytest.approx(float(here["saving_per_year"]), abs=0.01)
