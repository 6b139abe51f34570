"""The review's sentences and figures, away from the window."""

import itertools
import math

import pytest

from ramtool.presentation.next_step import next_step
from ramtool.presentation.overview import overview
from ramtool.presentation.review.answers import five_answers
from ramtool.presentation.review.audit import classifications
from ramtool.presentation.review.intervals import todays_tasks
from ramtool.presentation.review.rankings import top_changes
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.reviewing import current_review, review
from ramtool.services.review.settings import CostSettings
from tests.services.review_fleets import event, failures, fill, installation, task, undecided

NO_TASKS = {"tasks": [], "task_parts": []}


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield project


def test_five_answers_carry_the_figures(project):
    events = [*failures(), *failures("B"), event(950, "preventive")]
    found = review(fill(project, events=events, installations=map(installation, "AB")), "L")
    normal, means, risk, cost, saving = five_answers(found, scheduled=(5000, 1200))
    assert "Of 1 part group" in normal.figures
    assert (means.verdict, risk.verdict, cost.verdict) == ("No", "Yes", "No")
    assert "longer at 100%. The median interval is 2 × the MTTF" in means.figures
    assert "too long for 2 and too short for 0" in cost.figures
    assert f"{float(f'{found.saving_per_year:.3g}'):,.0f} a year" in saving.verdict
    assert "costs 1,200 over its horizon, against 5,000" in saving.figures.replace("about ", "")


def test_a_bar_of_the_deviations_stands_between_the_edges_of_its_class(project):
    """The belt lasts about 1,000 h, and is replaced at 2,000 h."""
    chart = classifications(review(fill(project, events=failures()), "L"), 400)[2].chart
    place, ticks = list(chart.series[0].y).index(1), dict(chart.x_ticks)
    assert (ticks[place - 0.5], ticks[place + 0.5]) == ("-1,200", "-800")


@pytest.mark.parametrize(
    ("part", "cost", "ending"),
    [
        ({"unit_cost": 80, "failure_cost": 900, "replace_hours": 1, "repair_hours": 2}, None, "of today's tasks."),
        ({}, None, "of today's tasks, resting on default costs."),
        ({}, 300, "of today's tasks, resting on the work orders' mean costs and default costs."),
        ({"failure_cost": 5000}, 300, "resting on the failure costs entered and the work orders' mean costs."),
    ],
)
def test_the_headline_names_the_costs_that_are_not_the_tables_own(project, part, cost, ending):
    events = [each | {"cost": cost} for each in failures()]
    savings = undecided(review(fill(project, parts=[{"part": "belt", **part}], events=events), "L"))
    assert savings.task_sentence.endswith(ending) and savings.headline.startswith(savings.task_sentence)


def test_no_saving_is_claimed_for_stopping_a_task_that_was_never_done(project):
    """A belt that fails at random, under a drafted task that replaces it far too often."""
    gaps = (-30 * math.log(1 - (7 * step % 31) / 31) for step in range(1, 31))
    events = [event(day) for day in itertools.accumulate(gaps)]
    fill(project, tasks=[task("T", interval_hours=50, proposed="yes")], events=events)
    words = undecided(review(project, "L")).headline
    assert words.startswith("Running to failure costs least for the 1 candidate on line L") and "save" not in words


def test_too_little_data_is_not_taken_for_a_reason_to_run_to_failure(project):
    words = undecided(review(fill(project, events=[event(300)], **NO_TASKS), "L")).headline
    assert words == "There is too little data to give a best age to the 1 candidate on line L."


def test_overview_adds_up_the_lines_and_leads_on(tiny_project):
    reviews = [current_review(tiny_project, line) for line in ("L01", "L02")]
    seen = overview(tiny_project)
    savings = [[row.revised_saving_per_year for row in each.tasks] for each in reviews]
    assert seen.savings.saving_per_year == pytest.approx(sum(map(sum, savings)))
    ranked = [change.saving_per_year for change in top_changes(seen.summaries_of("L02"))]
    listed = todays_tasks(decisions.decided_tasks(tiny_project, reviews[1]))
    assert ranked == [row.saving_per_year for row in listed if row.saving_per_year > 0]
    assert seen.lives.parts == len(tiny_project.fleet().parts) and seen.lives.split >= 1
    assert any(len(change.lines) == 2 for change in top_changes(seen.summaries))
    assert next_step(tiny_project, seen, "L01").action == "decide"
    decisions.accept(tiny_project, reviews[0], [row.id for row in reviews[0].tasks])
    assert next_step(tiny_project, overview(tiny_project), "L01").action == "plan"
    tiny_project.save_settings(CostSettings(unit_cost_factor=2))
    step = next_step(tiny_project, overview(tiny_project), "L01")
    assert (step.action, step.why) == ("analyse", "The review was made before a change to the costs.")
