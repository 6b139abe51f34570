"""From failure records to both plans, without leaving the window."""

import csv
import math
import random
from datetime import date, timedelta

import pypdf
import pytest
from PySide6.QtWidgets import QApplication

from ramtool.core.paths import bundled
from ramtool.gui.widgets.table import ResultTable
from ramtool.gui.wizard.dialog import ImportWizard
from ramtool.scheduling.capacity.check import assess
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.workload import Workload
from ramtool.services.analysis import ANALYSIS
from ramtool.services.plan.reading import draft_plan
from ramtool.services.plan.settings import PlanSearchSettings
from ramtool.services.project import Project
from ramtool.services.sample import create_sample
from ramtool.services.schedule.settings import ScheduleSearchSettings
from ramtool.services.stops.results import STOPS
from ramtool.services.stops.settings import StopSearchSettings
from tests.gui.driver import PATIENCE_MS

TYPED_HOURS = 1234


def test_an_edited_interval_reaches_both_plans_and_all_is_there_after_reopening(ui, tmp_path):
    path = tmp_path / "plant.ramtool"
    create_sample(path, size="tiny")
    with Project.open(path) as project:
        project.save_settings(ScheduleSearchSettings(time_limit=3))
        project.save_settings(StopSearchSettings(time_limit=3))
    ui.open(path)
    assert ui.page("review").is_empty

    ui.trigger("analyse")
    table = next(
        each for each in ui.page("review").findChildren(ResultTable) if each.accessibleName() == "Revised intervals"
    )
    task = table.rows[0].review
    assert task.revision.interval != TYPED_HOURS
    ui.type_in_cell(table, 0, table.header().index("Planned (h)"), str(TYPED_HOURS))

    ui.trigger("schedule")
    assert ui.window.page_name == "schedule"
    schedule = ui.window.page.draft.schedule
    week = 7 * ui.project.fleet().installations[task.serial].hours_per_day
    assert {each.id: each.frequency for each in schedule.problem.tasks}[task.id] == round(TYPED_HOURS / week)
    assert any(run.task == task.id for run in schedule.plan.executions)
    assert assess(schedule.problem, schedule.plan.executions).valid

    ui.trigger("group")
    assert ui.window.page_name == "stops"
    stops = ui.window.page.result
    assert {each.id: each.period for each in stops.problem.tasks}[task.id] == pytest.approx(TYPED_HOURS)
    assert list(faults(Workload.of(stops.problem), stops.plan.stops)) == []
    assert 0 < stops.plan.downtime < stops.as_is.downtime

    names = ("overview", "life", "review", "schedule", "stops")
    headlines = [ui.page(name).headline.text() for name in names]
    ui.answer("save_file", tmp_path / "other.ramtool")
    ui.trigger("new")
    ui.open(path)
    for name, headline in zip(names, headlines, strict=True):
        page = ui.page(name)
        assert (page.headline.text(), page.is_empty, page.stale_banner.isVisible()) == (headline, False, False)
    assert ui.page("schedule").draft.schedule.plan == schedule.plan
    assert ui.page("stops").result.plan == stops.plan


def import_and_review(ui, path, mapping=None):
    """Through the wizard, and on by the Overview's next step."""
    ui.project.save_settings(
        *(each(time_limit=3) for each in (PlanSearchSettings, ScheduleSearchSettings, StopSearchSettings))
    )
    ui.answer("open_files", [path])
    ui.trigger("import")
    (wizard,) = (each for each in ui.window.findChildren(ImportWizard) if each.isVisible())
    if mapping:
        ui.answer("open_file", bundled("resources") / "examples" / mapping)
    for words in ("Load mapping…", "Import", "Close")[not mapping :]:
        ui.qtbot.waitUntil(lambda: wizard.settled, timeout=PATIENCE_MS)
        ui.click(words, within=wizard)
    overview = ui.page("overview")
    ui.click("Analyse and review", within=overview)
    assert ui.error == "" and not ui.project.fleet().tasks
    return overview


def report_text(ui, action, path):
    ui.answer("save_file", path)
    ui.trigger(action)
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def open_candidates(ui):
    ui.click("Open in Review", within=ui.page("overview"))
    tabs = ui.window.page.tabs
    assert (ui.window.page_name, tabs.tabText(tabs.currentIndex())) == ("review", "Candidates")
    return tabs.current


def check_it_reaches_both_plans(ui, tab, interval):
    """Returns the name of the task that the current candidate has got."""
    row = tab.table.current()
    assert ui.error == "" and not ui.window.page.stale_banner.isVisible()
    assert row.proposal and row.interval == interval and row.revision.current is None

    ui.click("Plan the work", within=tab)
    assert ui.window.page_name == "plan"
    assert {job.task.id for job in draft_plan(ui.project, "").jobs} == {row.id}

    ui.trigger("schedule")
    schedule = ui.window.page.draft.schedule
    assert [(task.id, task.frequency) for task in schedule.problem.tasks] == [(row.id, int(interval / 168 + 0.5))]
    assert {run.task for run in schedule.plan.executions} == {row.id}

    ui.trigger("group")
    stops = ui.project.current_result(STOPS, ui.session.line)
    assert [(task.id, task.period) for task in stops.problem.tasks] == [(row.id, pytest.approx(interval))]
    assert {run.task for stop in stops.plan.stops for run in stop.executions} == {row.id}
    return row.proposal.review.task


def made_up_orders(path):
    """On three pumps a seal wears out after about 100 days, and is inspected in between. A fuse blows at random."""
    draw, rows = random.Random(1), []
    for serial in ("P1", "P2", "P3"):
        for part, life, cost in (
            ("Seal", lambda: draw.gauss(100, 10), 2000),
            ("Fuse", lambda: draw.expovariate(1 / 90), 50),
        ):
            day = 0
            while (day := day + math.ceil(life())) < 1500:
                rows.append((day, serial, part, "corrective", "replace", cost))
        rows += [(day, serial, "Seal", "preventive", "inspect", 10) for day in range(15, 1500, 30)]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("date", "serial", "part", "kind", "action", "cost"))
        writer.writerows((date(2020, 1, 1) + timedelta(day), *cells) for day, *cells in rows)
    return path


def test_from_work_orders_alone_to_an_accepted_candidate_in_both_plans(empty_ui, tmp_path):
    ui = empty_ui
    overview = import_and_review(ui, made_up_orders(tmp_path / "events.csv"))
    headline = overview.headline.text()
    assert "3 of the 6 candidates on 3 lines" in headline and "against running to failure" in headline
    assert "the work orders' mean costs" in headline
    assert [(row.first.part, len(row.changes)) for row in overview.changes.rows] == [("Seal", 3), ("Fuse", 3)]
    assert headline in report_text(ui, "fleet_report", tmp_path / "fleet.pdf")

    tab = open_candidates(ui)
    best = tab.table.current().revision.interval
    assert 50 * 24 < best < 100 * 24
    ui.click("Accept")
    task = check_it_reaches_both_plans(ui, tab, best)
    text = report_text(ui, "report", tmp_path / "line.pdf")
    assert "The draft plan for lines P1, P2 and P3" in text and "default costs and an assumed calendar" in text
    assert "The proposed task in the plan saves about" in text and task in text
    assert "Revised intervals" not in text


def test_excavator_orders_promise_no_saving_on_jobs_never_done_and_a_candidate_reaches_both_plans(
    empty_ui, reference_data, tmp_path
):
    ui = empty_ui
    overview = import_and_review(ui, reference_data / "field" / "excavators_raw.csv", "excavators_raw.mapping.json")
    assert ui.project.events(["cost"])["cost"].gt(0).sum() > 1000
    assert "candidates on 5 lines" in overview.headline.text() and "Revised" not in overview.headline.text()
    assert not any("today's tasks" in tile.title for tile in overview.tiles.tiles)
    assert overview.headline.text() in report_text(ui, "fleet_report", tmp_path / "fleet.pdf")

    tab = open_candidates(ui)
    assert any(row.part.orders for row in tab.table.rows)
    assert not any(row.revision.confidence == "high" and row.revision.rests_on_defaults for row in tab.table.rows)
    ui.type_in_cell(tab.table, 0, tab.table.header().index("Planned (h)"), "2016")
    task = check_it_reaches_both_plans(ui, tab, 2016)
    assert task in report_text(ui, "report", tmp_path / "line.pdf")


def test_chiller_checks_do_not_renew_the_compressor_and_a_candidate_reaches_both_plans(
    empty_ui, reference_data, tmp_path
):
    ui, path = empty_ui, reference_data / "field" / "chiller_work_orders.csv"
    overview = import_and_review(ui, path, "chiller_work_orders.mapping.json")
    with path.open(encoding="utf-8-sig") as file:
        jobs = {row["wo_id"]: row["primary_code_description"] for row in csv.DictReader(file)}
    events = ui.project.events(["work_order", "part", "action"], part="Compressor")
    checks = events[events["work_order"].map(jobs).isin(("Oil Analysis", "Vibration Analysis"))]
    assert len(checks) > 100 and set(checks["action"]) == {"inspect"}
    compressor = ui.project.result(ANALYSIS).value.parts["Compressor"]
    lives = sum(group.failures + group.suspensions for group in compressor.groups)
    assert lives <= (events["action"] == "replace").sum() + len(ui.project.fleet().installations)
    assert overview.headline.text() in report_text(ui, "fleet_report", tmp_path / "fleet.pdf")

    tab = open_candidates(ui)
    ui.qtbot.keyClicks(tab.search, "compressor")
    ui.click_cell(tab.table, 0)
    ui.click("Give an interval…")
    question = QApplication.activeModalWidget()
    question.interval.setText("4,032")
    ui.click("OK", question)
    task = check_it_reaches_both_plans(ui, tab, 4032)
    assert task in report_text(ui, "report", tmp_path / "line.pdf")
