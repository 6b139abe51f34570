"""The planners on a project that has work orders and nothing else: no tasks, no crews and no bill of materials."""

import math
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from ramtool.cli.main import main
from ramtool.core.formatting import money
from ramtool.presentation.schedule import summary as schedule_summary
from ramtool.presentation.schedule.comparison import comparison_sentence
from ramtool.presentation.schedule.spares import spares_sentence
from ramtool.presentation.schedule.work import work_list
from ramtool.presentation.stops import summary as stop_summary
from ramtool.services.line import planning_line
from ramtool.services.line_to_plan import has_task_in_force
from ramtool.services.planning_basis import PlanningHorizon, save_basis
from ramtool.services.project import Project
from ramtool.services.review.candidates import accept_candidates
from ramtool.services.review.decisions import reject
from ramtool.services.review.reviewing import current_review
from ramtool.services.schedule.comparison import revise_first
from ramtool.services.schedule.comparison_runs import compare_intervals
from ramtool.services.schedule.draft import load_draft
from ramtool.services.schedule.solving import schedule_line
from ramtool.services.spares import current_spares
from ramtool.services.stops.solving import plan_line_stops

SCALE, SHAPE, HORIZON = 1500, 4, 52 * 168
FAILURES_A_YEAR = HORIZON / (SCALE * math.gamma(1 + 1 / SHAPE))


@pytest.fixture
def project(tmp_path, capsys):
    """Seals and belts that wear out, on two pumps that are each a line of their own."""
    random, rows = np.random.default_rng(5), ["date,serial,part,cost"]
    for serial in ("P1", "P2"):
        for part in ("seal", "belt"):
            ages = np.cumsum(SCALE * random.weibull(SHAPE, 60))
            dates = (datetime(2015, 1, 1) + timedelta(hours=age) for age in ages[ages < 70_000])
            rows += [f"{date:%Y-%m-%d %H:%M},{serial},{part},400" for date in dates]
    (tmp_path / "events.csv").write_text("\n".join(rows))
    assert main(["import", str(tmp_path / "pumps.ramtool"), str(tmp_path / "events.csv")]) == 0
    capsys.readouterr()
    with Project.open(tmp_path / "pumps.ramtool") as project:
        yield project


def accept_seal(project):
    review = current_review(project, "P1")
    return accept_candidates(project, review, [each.id for each in review.candidates if each.part == "seal"])[0]


@pytest.mark.parametrize(("command", "status"), [("schedule", 2), ("group", 0), ("regroup", 0)])
def test_a_line_with_no_task_in_force_is_sent_to_the_candidates(project, capsys, command, status):
    assert main([command, str(project.path), "--line", "P1"]) == status
    assert "Line P1 has no task in force" in (words := capsys.readouterr().err) and "candidate in the Review" in words
    accept_seal(project)
    assert (has_task_in_force(project, "P1"), has_task_in_force(project, "P2")) == (True, False)


def test_an_accepted_candidate_reaches_both_schedulers_and_the_spares(project):
    task = accept_seal(project)
    (interval,) = (each.interval for each in planning_line(project, "P1").scheduled)
    schedule, stops = schedule_line(project, "P1", time_limit=300), plan_line_stops(project, "P1", time_limit=1e-6)
    work = work_list(load_draft(project, schedule))
    assert {(item.execution.task, item.parts) for item in work} == {(task, "1 × seal")}
    assert len(work) == pytest.approx(HORIZON / interval, rel=0.2)
    assert stops.indicators.executions == pytest.approx(HORIZON / interval, abs=1.5)

    spares = {part.part: part for part in current_spares(project, "P1").parts}
    assert (sum(spares["seal"].planned), sum(spares["belt"].planned)) == (len(work), 0)
    assert sum(spares["belt"].failures) == pytest.approx(FAILURES_A_YEAR, rel=0.1)
    assert sum(spares["seal"].failures) < FAILURES_A_YEAR / 2 and 0 < spares["belt"].unit_cost < 400


def test_a_task_first_due_after_the_horizon_is_named_with_its_date_by_both_schedulers(project):
    task = accept_seal(project)
    save_basis(project, "P1", PlanningHorizon(date(2001, 1, 1), weeks=1))
    (interval,) = (each.interval for each in planning_line(project, "P1").scheduled)
    words = f"{task} (first due {datetime(2001, 1, 1) + timedelta(hours=interval):%Y-%m-%d})"
    schedule, stops = schedule_line(project, "P1", time_limit=300), plan_line_stops(project, "P1")
    for sentence in (schedule_summary.headline(schedule), stop_summary.headline(stops)):
        assert words in sentence and "Horizon and costs" in sentence and "optimal" not in sentence
    assert all(any(words in notice for notice in plan.notices) for plan in (schedule, stops))


def test_the_failures_of_a_task_that_is_not_in_force_are_added_to_the_schedules_cost(project):
    review = current_review(project, "P1")
    tasks = accept_candidates(project, review, [each.id for each in review.candidates])
    assert schedule_line(project, "P1", time_limit=300).run_to_failure_cost == 0
    reject(project, current_review(project, "P1"), tasks[:1])
    schedule = schedule_line(project, "P1", time_limit=300)
    assert schedule.run_to_failure_cost == pytest.approx(FAILURES_A_YEAR * review.candidates[0].failure_cost, rel=0.1)
    assert f"add {money(schedule.run_to_failure_cost)} " in schedule_summary.cost_note(schedule)


def test_the_spares_say_that_stock_is_not_subtracted_and_which_failures_are_a_guess(project):
    accept_seal(project)
    assert "stock table" not in (words := spares_sentence(current_spares(project, "P1"))) and "too little" not in words
    with project.change("add") as change:
        change.insert("stock", [{"part": "seal", "on_hand": 3}])
    spares = current_spares(project, "P1")
    assert "not yet subtracted" in spares_sentence(spares)
    rough = replace(spares, parts=tuple(replace(part, too_little_data=part.part == "belt") for part in spares.parts))
    assert "too little data for belt," in spares_sentence(rough)


def test_a_proposed_task_runs_to_failure_in_todays_schedule(project):
    task = accept_seal(project)
    (seal,) = planning_line(project, "P1").scheduled[0].parts
    comparison = compare_intervals(project, "P1", time_limit=300)
    today = comparison.today
    assert (today.executions, today.costs.spares, today.costs.labour) == (0, 0, 0)
    assert today.costs.failures == pytest.approx(FAILURES_A_YEAR * seal.failure_cost, rel=0.15)
    assert comparison.rigid_cost == pytest.approx(today.costs.total)
    assert [(each.task, each.current) for each in comparison.savings] == [(task, None)] and comparison.saving > 0
    assert "today's plan leaves its parts to fail: 1 task" in comparison_sentence(comparison)
    revise_first(project, comparison, 0)
    assert not has_task_in_force(project, "P1")
