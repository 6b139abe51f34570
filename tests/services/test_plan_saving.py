"""The one saving: its value, and that every view of it agrees."""

import json
import random
from dataclasses import replace
from datetime import date

import pytest

from ramtool.cli.main import main
from ramtool.core.formatting import format_estimate, money
from ramtool.presentation.next_step import next_step
from ramtool.presentation.overview import overview
from ramtool.presentation.plan.blocks import plan_blocks
from ramtool.presentation.plan.saving_sentences import certainty, saving_sentence, split_sentence, timing_sentence
from ramtool.presentation.plan.saving_terms import cost_table, reconciliation, term_table
from ramtool.report.writing import write_report
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.services.plan.editing import apply_edit, preview_edit
from ramtool.services.plan.edits import AddJob, CloseWindow, SkipJobs
from ramtool.services.plan.issuing import issue_plan
from ramtool.services.plan.problem import site_problem
from ramtool.services.plan.saving import habit_plans, plan_baseline, plan_saving
from ramtool.services.plan.saving_records import LineSaving, PlanSaving, YearlyCosts
from ramtool.services.plan.sites import site_of
from ramtool.services.plan.solving import plan_site
from ramtool.services.planning_basis import PlanningHorizon, save_basis
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.reviewing import current_review
from ramtool.services.review.settings import CostSettings
from tests.report.test_deliverables import WebPage, sheet_rows
from tests.small_plant import SITE, fill_small_plant, shift, task, window

YEAR = 365.25


@pytest.fixture
def plant(tmp_path):
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield project


def draft(project, site=None, **options):
    return plan_site(project, site_of(project.fleet(), "L01") if site is None else site, gap=1.0, **options)


def test_intervals_typed_by_hand_save_what_the_jobs_and_their_stops_cost(plant):
    """A job costs 200 + 2 h × 50, and its stop 100 + 2 h × 300. The line runs 16 h a day."""
    tasks = [task("belts", "filler", 2, interval_hours=448, fixed_cost=200)]
    fill_small_plant(plant, tasks=tasks, stop_windows=[window("L1", "Sat")])
    decisions.edit(plant, current_review(plant, "L1"), {"F1/belts": 896})
    total = draft(plant, SITE).saving.total
    assert (total.today.total, total.revised.total) == pytest.approx((1000 * YEAR / 28, 1000 * YEAR / 56))
    assert total.from_grouping == pytest.approx(0, abs=1e-6)
    assert total.today.yearly_downtime == pytest.approx(2 * YEAR / 28)


def test_a_plant_with_no_history_saves_only_by_grouping_and_is_told_what_that_rests_on(plant):
    fill_small_plant(plant, stop_windows=[], lines=[{"line": "L1", "site": SITE}, {"line": "L2", "site": SITE}])
    assert next_step(plant, overview(plant), "L1").title == "Plan the work"
    saving = draft(plant, SITE).saving
    assert saving.total.from_intervals == 0 and saving.total.plan.work == pytest.approx(saving.total.today.work, 0.01)
    assert "resting on default costs and an assumed calendar" in overview(plant).headline
    assert "No part has a life model, so failures have no price." in certainty([saving])


def test_a_year_of_habit_costs_what_many_years_do_by_the_checker_alone(tiny_project):
    """The ends weigh little in eight years, so the checker's own cost needs no accrual there."""
    site = site_of(tiny_project.fleet(), "L01")
    dated = {
        table: [row["id"] for row in tiny_project.rows(table) if row["from"]] for table in ("shifts", "stop_windows")
    }
    with tiny_project.change("make every year alike") as change:
        for table, ids in dated.items():
            change.delete(table, ids)
    (line,) = plan_baseline(tiny_project, site_problem(tiny_project, site)).habit.lines
    save_basis(tiny_project, "L01", PlanningHorizon(weeks=416))
    long_run = []
    for side in habit_plans(tiny_project, site_problem(tiny_project, site)):
        cost = CalendarChecker(side.site.problem).check(side.jobs).costs.total + side.site.cost_outside_plan
        long_run.append(cost / 416 / 7 * YEAR)
    assert [line.today.total, line.revised.total] == pytest.approx(long_run, rel=0.03)


@pytest.mark.parametrize("intervals", ["in force", "decided"])
def test_the_reviews_figure_leads_to_the_plans_by_numbers_that_add_up(tiny_project, intervals):
    review = current_review(tiny_project, "L01")
    best = max(review.tasks, key=lambda row: row.saving_per_year)
    decisions.accept(tiny_project, review, [best.id])
    total = draft(tiny_project, intervals=intervals).saving.total
    *terms, intervals_row, grouping, timing, whole = (row.amount for row in term_table(total).rows)
    assert terms[0] == round(review.saving_per_year) and sum(terms) == intervals_row == round(total.from_intervals)
    assert intervals_row + grouping + timing == whole == round(total.per_year)
    assert grouping == pytest.approx(total.revised.stops - total.plan.stops, abs=2)
    assert abs(terms[-1]) < 0.1 * total.today.total, "the remainder explains little"
    assert f"not the Review's {format_estimate(review.saving_per_year)}, mainly because" in reconciliation(total)
    others = review.saving_per_year - best.saving_per_year
    assert total.review.left_out == pytest.approx(others * (intervals == "decided"))
    assert (total.review.undecided > 0) == (intervals == "in force")


def test_the_saving_is_the_same_everywhere(tiny_project, tmp_path, capsys):
    site = site_of(tiny_project.fleet(), "L01")
    assert main(["plan", str(tiny_project.path), "--site", site, "--time-limit", "1", "--json"]) == 0
    saving = json.loads(capsys.readouterr().out)["saving"]["per_year"]
    seen = overview(tiny_project)
    assert seen.figures[0][1] == format_estimate(saving) and f"about {format_estimate(saving)} a year" in seen.headline
    write_report(tiny_project, tmp_path / "all.html")
    assert {seen.headline, seen.fleet_saving.against_review} <= set(WebPage(tmp_path / "all.html").texts)
    write_report(tiny_project, tmp_path / "one.xlsx", "L01")
    today, _, plan = (row["Total (EUR/year)"] for row in sheet_rows(tmp_path / "one.xlsx", "Habit against the plan"))
    (row,) = sheet_rows(tmp_path / "one.xlsx", "Lines")
    assert [today - plan, row["Plan's saving (EUR/year)"]] == pytest.approx([saving, saving])


def test_a_report_counts_each_site_once_and_a_lines_report_gives_its_share(plant, tmp_path):
    view = draft(fill_small_plant(plant), SITE)
    write_report(plant, tmp_path / "all.xlsx")
    assert len(sheet_rows(tmp_path / "all.xlsx", "Planned jobs")) == len(view.jobs)
    savings = [row["Plan's saving (per year)"] for row in sheet_rows(tmp_path / "all.xlsx", "Lines")]
    assert sum(savings) == pytest.approx(view.saving.per_year)
    write_report(plant, tmp_path / "one.html", "L2")
    assert any(
        "These figures are of the site's 3 lines; line L2" in text for text in WebPage(tmp_path / "one.html").texts
    )


def test_the_plan_in_force_leads_beside_a_draft_and_says_when_it_is_out_of_date(plant, tmp_path):
    draft(fill_small_plant(plant), SITE)
    issued = issue_plan(plant, SITE)
    assert next_step(plant, overview(plant), "L1").action == "report"
    used = {job.shift for job in issued.jobs if job.task.line == "L2"}
    free = next(shift for shift in issued.shifts if "L2" in shift.windows and shift.id not in used)
    edited = apply_edit(plant, SITE, AddJob("C1/chucks", free.id)).view
    # The job's 150 + 3 h × 50, and a share of the stops.
    assert edited.saving.per_year < issued.saving.per_year - 300
    seen = overview(plant)
    assert seen.fleet_saving.savings == [issued.saving] and seen.notices[0].startswith("The draft that is to replace")
    plant.save_settings(CostSettings(hourly_cost_factor=2))
    write_report(plant, tmp_path / "one.html", "L1")
    lead = "The plan in force for Leeds, which is out of date,"
    assert overview(plant).headline.startswith(lead)
    assert any(text.startswith(lead) for text in WebPage(tmp_path / "one.html").texts)


def test_a_skipped_job_saves_nothing_even_if_it_had_a_stop_to_itself(plant):
    view = before = draft(fill_small_plant(plant), SITE)
    for job in random.Random(1).sample([job for job in view.jobs if not job.task.never_late], 8):
        view = apply_edit(plant, SITE, SkipJobs((job.id,))).view
        assert view.saving.per_year == pytest.approx(before.saving.per_year)
    assert view.cost < before.cost - 2000 and view.saving.total.plan.stop_count == len(view.stops)
    assert any(words.startswith("8 skipped or missed jobs are not counted") for words in certainty([view.saving]))


def test_skipping_a_job_with_a_life_model_never_raises_the_saving(tiny_project):
    view = draft(tiny_project)
    edits = (SkipJobs((job.id,)) for job in random.Random(2).sample(view.jobs, 15) if not job.task.never_late)
    changes = [
        preview_edit(tiny_project, view.site, edit).view.saving.per_year - view.saving.per_year for edit in edits
    ]
    assert max(changes) < 1e-6 and min(changes) < -1


def test_a_job_lost_to_a_closed_window_saves_nothing_before_or_after_the_next_solve(plant):
    tasks, shifts = [task("grease", "filler", 1, interval_days=7)], [shift("mechanic", 1, "Sat")]
    before = draft(fill_small_plant(plant, tasks=tasks, shifts=shifts, stop_windows=[window("L1", "Sat")]), SITE)
    closed = apply_edit(plant, SITE, CloseWindow("L1", date(2027, 6, 5))).view
    assert len(closed.jobs) == len(before.jobs) - 1
    for view in (closed, draft(plant, SITE)):
        assert (view.saving.per_year, view.saving.undone_jobs) == (pytest.approx(before.saving.per_year, abs=1e-6), 1)


def test_every_headline_has_the_yearly_cost_and_the_cost_table_leads_to_it(plant):
    job = draft(fill_small_plant(plant), SITE).jobs[0]
    view = apply_edit(plant, SITE, SkipJobs((job.id,))).view
    yearly, rows = view.saving.total.plan.total, cost_table(view).rows
    assert f"{money(yearly)} a year" in plan_blocks(view)[0].words and overview(plant).figures[1][1] == money(yearly)
    assert [row.amount for row in rows if row.is_sum] == [view.cost, yearly]
    assert sum(row.amount for row in rows if not row.is_sum) == pytest.approx(yearly, abs=1)
    # A quarter of an hour a day, at 50 an hour.
    assert next(row.amount for row in rows if row.name == "Rounds") == pytest.approx(364 * 12.5, rel=0.05)


def test_a_plan_says_when_its_jobs_come_sooner_than_their_intervals(tiny_project):
    site = site_problem(tiny_project, site_of(tiny_project.fleet(), "L01"))
    baseline, (_, habit) = plan_baseline(tiny_project, site), habit_plans(tiny_project, site)
    on_time = plan_saving(baseline, site, habit.jobs)
    assert on_time.median_gap == pytest.approx(1, abs=0.03) and not timing_sentence(on_time)
    assert "a median 81% of their interval" in timing_sentence(replace(on_time, median_gap=0.81))


def test_a_loss_is_called_a_loss():
    line = LineSaving("L", YearlyCosts(1000), YearlyCosts(1300), YearlyCosts(1200))
    saving = PlanSaving("", 91, (line,))
    assert (
        saving_sentence([saving])
        == "The plan costs about 200 a year (20%) more than today's intervals planned by habit."
    )
    assert split_sentence(line) == "The intervals cost 300; grouping and timing save 100."
    assert any("scaled from 13 weeks" in words for words in certainty([saving]))
    assert not any("scaled" in words for words in certainty([replace(saving, days=728)]))
