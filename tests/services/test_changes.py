"""What has changed since the last review of earlier records."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from ramtool import api
from ramtool.cli.main import main
from ramtool.history import data_issues
from ramtool.presentation.review.changes import baseline_sentence
from ramtool.services.review.baseline import BASELINES, Baselines
from ramtool.services.review.changes import MovedFlaw
from ramtool.services.review.event_changes import LEFT_OUT, EventChanges
from ramtool.services.review.reviewing import review_fleet
from ramtool.services.review.settings import CostSettings
from tests.services.review_fleets import day, event, failures, fill, installation, task

# A belt that lasted 100 days now lasts about 25.
BAD_BATCH = [event(number) for number in (925, 947, 975, 998, 1026, 1050, 1071, 1099, 1122, 1150)]


@pytest.fixture
def project(tmp_path):
    with api.Project.create(tmp_path / "plant.ramtool") as project:
        yield project


def reviewed(project, events=None):
    fill(
        project,
        installations=[installation("A", observed_until=None)],
        tasks=[task("T", interval_hours=50_000)],
        events=events or failures(),
    )
    return api.review(project, "L")


def add(project, events):
    with project.change("import") as change:
        change.insert("events", events)
    return api.review_changes(project, "L")


def test_a_bad_batch_moves_the_fit_and_the_advice_and_overtakes_the_decision(project, capsys):
    first = reviewed(project)
    assert api.review_changes(project, "L").compared_with is None
    api.accept_intervals(project, first, ["A/T"], who="Berg", why="as advised")
    changes, now = add(project, BAD_BATCH), api.review(project, "L").task("A/T")
    (fit,), (advice,) = changes.fits, changes.advice
    assert changes.events == (9, 19) and changes.changed == ("events",) and changes.overtaken == ("A/T",)
    assert fit.failures == (9, 19) and fit.b10[0] > 700 and fit.b10[1] < 300
    assert (advice.before, advice.now) == (first.task("A/T").revision.interval, now.revision.interval)
    assert advice.cost_per_year == pytest.approx(now.saving_per_year - now.saving_at(advice.before))

    assert main(["changes", str(project.path), "--json"]) == 0
    (line,) = json.loads(capsys.readouterr().out)["lines"]
    assert (line["events"], line["advice"][0]["id"], line["overtaken"][0]["why"]) == ([9, 19], "A/T", "as advised")
    assert main(["changes", str(project.path), "--line", "L"]) == 0
    assert "1 decision is overtaken; 1 revised interval and 1 fit moved" in capsys.readouterr().out

    project.undo()
    undone = api.review_changes(project, "L")
    assert (undone.fits, undone.advice, undone.overtaken, undone.changed) == ((), (), (), ())


@pytest.mark.parametrize("seed", range(6))
def test_more_of_the_same_is_noise(project, seed):
    days = np.cumsum(100 * np.random.default_rng(seed).weibull(3, 44)).round().tolist()
    first = reviewed(project, [event(number) for number in days[:40]])
    api.accept_intervals(project, first, ["A/T"])
    changes = add(project, [event(number) for number in days[40:]])
    assert changes.compared_with and (changes.fits, changes.advice, changes.overtaken) == ((), (), ())


def test_the_baseline_outlasts_re_reviews_and_corrections_and_moves_on_with_the_next_month(project):
    reviewed(project)
    first = add(project, BAD_BATCH)
    review_fleet(project)
    project.save_settings(CostSettings(failure_cost_factor=1.1))
    api.review(project, "L")
    corrected = add(project, [event(1060)])
    assert (corrected.compared_with, corrected.events) == (first.compared_with, (9, 20))
    assert corrected.changed == ("events", "costs") and corrected.fits
    later = add(project, [event(1180)])
    assert (later.events, later.records_end[0].date(), later.fits) == ((20, 21), day(1150).date(), ())


def test_a_correction_a_week_after_the_last_review_is_compared_with_that_review(project):
    reviewed(project)
    add(project, BAD_BATCH)
    kept = project.result(BASELINES, "L").value
    new = replace(kept.latest, source=kept.latest.source | {"events": "other"})
    assert kept.followed_by(new).earlier == kept.earlier
    later = replace(new, reviewed_at=new.reviewed_at + timedelta(days=8))
    assert kept.followed_by(later) == Baselines(later, kept.latest, kept.round_end)


def test_the_events_that_were_added_corrected_removed_and_left_out_are_counted(project):
    reviewed(project)
    first, second, third = (row["id"] for row in project.rows("events")[:3])
    with project.change("correct") as change:
        change.update("events", first, {"kind": "preventive"})
        change.update("events", second, {"cost": 120.5})
        change.delete("events", [third])
    changes = add(project, [event(950), event(1010), event(1100), event(15_000)])
    assert changes.line_events == EventChanges(added=4, corrected=2, removed=1, left_out=1)
    assert "4 events added, 2 corrected, 1 removed; the analysis leaves out 1 of them" in baseline_sentence(changes)
    assert set(LEFT_OUT) == {code for code, (_, words) in data_issues._ISSUES.items() if "left out" in words}


def test_advice_that_moves_is_listed_with_its_fit_even_if_that_moved_within_noise(project):
    reviewed(project, [event(number) for number in (100, 190, 310, 405)])
    changes = add(project, [event(450)])
    assert changes.advice and [(fit.failures, fit.within_noise) for fit in changes.fits] == [((4, 5), True)]


def test_a_flaw_that_comes_or_goes_is_listed(project):
    reviewed(project)
    repairs = [event(number, action="repair") for number in (80, 290, 470, 690, 880)]
    assert MovedFlaw("repairs", None, True) in add(project, repairs).flaws
    project.undo()
    assert MovedFlaw("repairs", True, None) in add(project, [event(1000)]).flaws


def test_the_baseline_follows_a_renamed_line(project):
    reviewed(project)
    with project.change("rename") as change:
        change.update("installations", project.rows("installations")[0]["id"], {"line": "North"})
        change.insert("events", BAD_BATCH)
    review_fleet(project)
    assert api.review_changes(project, "North").fits and list(project.result_changes(BASELINES)) == ["North"]


def test_a_review_saved_by_an_earlier_version_serves_as_the_baseline(project):
    reviewed(project)
    project.delete_result(BASELINES, "L")
    changes = add(project, BAD_BATCH)
    assert changes.events == (None, 19) and changes.fits and changes.advice
