"""What the pages and the planners say of a few machines with thin records."""

from dataclasses import replace
from datetime import datetime

import pytest

from ramtool.history.choices import PartChoices
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.certainty import readings_line
from ramtool.presentation.life.groups import parts_table
from ramtool.presentation.life.planning_model import mode_colours
from ramtool.presentation.life.sentences import part_notices, selection_note
from ramtool.presentation.record_check.sentences import evidence_sentence
from ramtool.presentation.record_check.tables import subjects_table
from ramtool.services.analysis import current_analysis
from ramtool.services.analysis_view import PartView
from ramtool.services.editing.contents import describe_contents
from ramtool.services.line import planning_line
from ramtool.services.project import Project
from ramtool.services.record_check import dependence, overrule_reading, parts_concerned
from ramtool.services.review.reviewing import current_review
from tests.services.review_fleets import event, failures, fill, installation


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "small.ramtool") as made:
        yield made


@pytest.fixture
def unrecorded(project):
    """Task T is due every 200 days and has no job on record. The belts fail late in each interval."""
    days = {"A": (170, 385, 560, 790), "B": (150, 375, 590, 770), "C": (185, 350, 575, 780)}
    events = [event(number, serial=serial) for serial, own in days.items() for number in own]
    return fill(project, installations=[installation(serial) for serial in days], events=events)


def test_the_advice_depends_on_an_overruled_reading_too(unrecorded):
    overrule_reading(unrecorded, "no_preventive")
    (flaw,), review = current_analysis(unrecorded).flaws, current_review(unrecorded, "L")
    assert not flaw.applied and parts_concerned(flaw, unrecorded.fleet()) == {"belt"}
    found = dependence(unrecorded, flaw, [review]).tasks
    assert found.affected_rows == found.rows == 3
    assert readings_line(review.readings) == "The advice makes no allowance for unrecorded tasks."


def test_a_few_failures_do_not_say_that_the_jobs_were_done(unrecorded):
    (flaw,) = current_analysis(unrecorded).flaws
    assert "on the whole" not in evidence_sentence(flaw, [flaw])
    even = replace(flaw, figures={}, subjects=(replace(flaw.subjects[0], figures={"log_odds": 1.0986}),))
    column = subjects_table(even, ()).columns[-1]
    assert column.style.text(column.value(even.subjects[0])) == "75%"


def test_a_task_that_was_done_unrecorded_is_not_overdue(unrecorded):
    (subject,) = current_analysis(unrecorded).flaws[0].subjects
    line, gap = planning_line(unrecorded, "L"), 2000 * subject.figures["gap_ratio"]
    assert subject.applied and any("is not on record" in notice for notice in line.notices)
    overrule_reading(unrecorded, "no_preventive")
    never_done = planning_line(unrecorded, "L")
    assert never_done.tasks[0].age == pytest.approx(10_000, abs=10)
    jobs = (never_done.tasks[0].age - line.tasks[0].age) / gap
    assert line.tasks[0].age < gap and jobs == pytest.approx(round(jobs))
    assert not any("is not on record" in notice for notice in never_done.notices)


def test_failures_at_unknown_ages_are_accounted_for(project):
    repairs = [event(number, action="repair") for number in (20, 50, 80, 250, 550)]
    installations = [installation("A", commissioned=None)]
    fill(project, installations=installations, events=[*failures(), *repairs], tasks=[], task_parts=[])
    analysis = current_analysis(project)
    view = PartView(project, analysis, "belt", PartChoices())
    notices = " ".join(part_notices(view))
    assert "Of 14 failures on record (5 repaired), 10 are fitted (2 repaired): 4 came at unknown ages" in notices
    assert "5 of its 14 failures on record ended in a repair" in notices and "leave out" not in notices
    assert "takes 66% of failures" in notices
    assert parts_table(analysis, str).columns[1].value(view.result) == 10
    assert "The likeliest model is" in selection_note(view.group(view.result.groups[0]), True)


def test_a_mistyped_year_is_not_among_the_years_of_the_records(project):
    fill(project, events=[*failures(), event(0) | {"date": datetime(2062, 3, 1)}])
    contents = describe_contents(project)
    assert contents.sentence.startswith("9 events from 2020 to 2022 on 1 installation, and 1 with a mistyped date;")


@pytest.mark.parametrize(("shape", "name"), [(0.85, "Main"), (3.0, "Wear-out")])
def test_only_a_rising_hazard_is_called_wear_out(shape, name):
    values = {"fraction": 0.05, "early_scale": 50.0, "random_mean": 1e5, "scale": 4000.0, "shape": shape}
    assert list(mode_colours(Distribution("weibull_bathtub", values))) == ["Early", "Random", name]
