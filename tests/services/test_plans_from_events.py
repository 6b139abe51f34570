"""The planners on a project that has work orders and nothing else: no tasks, no crews and no bill of materials."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest

from ramtool.cli.main import main
from ramtool.presentation.schedule.comparison import comparison_sentence
from ramtool.presentation.schedule.work import work_list
from ramtool.services.line import planning_line
from ramtool.services.line_to_plan import has_task_in_force
from ramtool.services.project import Project
from ramtool.services.review.candidates import accept_candidates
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
