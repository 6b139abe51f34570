import csv
import json

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLabel, QPushButton

from ramtool.cli.main import main
from ramtool.core.formatting import format_estimate, format_whole
from ramtool.report.writing import write_report
from ramtool.services.analysis import ANALYSIS
from ramtool.services.line import planning_line
from ramtool.services.review.settings import CostSettings
from tests.services.review_fleets import event, failures, fill, installation
from tests.services.review_fleets import task as task_row


@pytest.fixture
def page(tiny_ui):
    return tiny_ui.page("review")


def statuses(table):
    return [row.status for row in table.rows]


def open_dialog(ui):
    return next(dialog for dialog in ui.window.findChildren(QDialog) if dialog.isVisible())


def test_accept_reject_and_undo(tiny_ui, page):
    table = page.tabs.pane("Tasks").table
    assert "on line L01 save about" in page.headline.text()
    tiny_ui.click_cell(table, 0)
    tiny_ui.click_cell(table, 2, modifier=Qt.KeyboardModifier.ShiftModifier)
    tiny_ui.click("Reject")
    tiny_ui.click("Accept the rest")
    assert statuses(table) == ["rejected"] * 3 + ["accepted"] * 5
    tiny_ui.click_cell(table, 1)
    tiny_ui.click("Reopen")
    assert statuses(table)[:3] == ["rejected", "undecided", "rejected"]
    for _ in range(3):
        tiny_ui.trigger("undo")
    assert statuses(table) == ["undecided"] * 8


def test_working_down_the_undecided_list(tiny_ui, page):
    tab = page.tabs.pane("Tasks")
    tab.view.setCurrentText("Undecided")
    ids = [row.review.id for row in tab.table.rows]
    tiny_ui.click_cell(tab.table, 2)
    tiny_ui.click("Accept")
    assert (len(tab.table.rows), tab.table.current().review.id) == (7, ids[3])
    assert tab.detail.reason.text() == tab.table.current().review.revision.reason


def test_a_typed_interval_reaches_the_planners(tiny_ui, page):
    table = page.tabs.pane("Tasks").table
    planned, first = table.header().index("Planned (h)"), table.rows[0].review.id
    tiny_ui.type_in_cell(table, 0, planned, "1,234")
    assert next(task.interval for task in planning_line(tiny_ui.project, "L01").tasks if task.id == first) == 1234
    assert "The edited interval, 1,234 h" in page.tabs.pane("Tasks").detail.facts.text()
    tiny_ui.type_in_cell(table, 0, planned, "soon")
    assert "'soon' is not an interval" in tiny_ui.error and table.rows[0].interval == 1234
    table.selectAll()
    tiny_ui.answer("ask_text", "failure")
    tiny_ui.click("Edit…")
    assert not planning_line(tiny_ui.project, "L01").scheduled


def test_a_row_leads_to_its_curve_and_on_to_the_fit(tiny_ui, page, qtbot):
    tab = page.tabs.pane("Tasks")
    qtbot.keyClicks(tab.search, "blt-101")
    assert [row.review.task for row in tab.table.rows] == ["FIL-T01"]
    assert {"Unit expected cost (UEC)", "Today", "Revised", "90% bounds"} <= {
        entry[0] for entry in tab.detail.plot.legend.entries
    }
    tiny_ui.click_cell(tab.detail.parts, 0)
    with qtbot.waitSignal(tiny_ui.session.page_requested) as request:
        tiny_ui.click("Show the fit")
    assert (request.args[1]["part"], request.args[1]["serial"]) == ("BLT-101", "FIL-101")
    assert tiny_ui.window.page_name == "life"


def test_intervals_follow_the_costs(tiny_ui, page):
    tab = page.tabs.pane("Tasks")
    tab.reveal("FIL-101/FIL-T01")
    intervals, fitted = [tab.table.current().interval], tiny_ui.project.result(ANALYSIS).saved_at
    tiny_ui.click("Costs…")
    dialog = open_dialog(tiny_ui)
    dialog.forms[CostSettings].editors["failure_cost_factor"].set_number(3)
    tiny_ui.click("OK", within=dialog)
    intervals.append(tab.table.current().interval)
    assert any("failure costs at 300%" in text for text in page.notices.texts)
    tiny_ui.click("Part costs…")
    dialog = open_dialog(tiny_ui)
    dialog.form.editors["failure_cost"].set_number(20_000)
    tiny_ui.click("OK", within=dialog)
    assert intervals[0] > intervals[1] > tab.table.current().interval
    assert tiny_ui.project.result(ANALYSIS).saved_at == fitted and not page.stale_banner.isVisible()
    tiny_ui.trigger("undo")
    assert "parts" in page.stale_banner.text.text()


def test_the_evidence_tabs(tiny_ui, page):
    tiny_ui.click_tab("Parts")
    parts = page.tabs.pane("Parts")
    positions = len(parts.table.rows)
    parts.table.choose(lambda at: at.part.part == "BLT-101")
    assert len(parts.rules.rows) == 6 and "against today" in parts.verdict.text()
    parts.view.setCurrentText("Parts to drop")
    assert {at.part.pattern for at in parts.table.rows} <= {"early", "random"} and parts.table.rows
    tiny_ui.click_tab("Risk")
    risk = page.tabs.pane("Risk")
    assert 0 < sum(row[1] for row in risk.classes.table.rows) <= positions
    tiny_ui.click_cell(risk.table, 1)
    assert risk.plot.readout(0, 0).startswith(risk.table.rows[1].part.name)
    tiny_ui.click_tab("Deviations")
    deviations = page.tabs.pane("Deviations")
    deviations.classes.editors["class_width"].set_number(200)
    tiny_ui.settle()
    assert deviations.optimum.table.rows[0][0] == "≤ −600" and not page.stale_banner.isVisible()
    tiny_ui.click_tab("Five answers")
    assert [answer.verdict for answer in page.tabs.pane("Five answers").answers][3] == "No"


def test_from_nothing_to_a_review_of_one_record(empty_ui):
    page = empty_ui.page("review")
    assert page.is_empty and "no tasks" in page.headline.text()
    empty_ui.session.edit(lambda project: fill(project, events=[event(300)]))
    empty_ui.settle()
    empty_ui.click("Analyse and review", within=page)
    assert "no reason to change" in page.headline.text()
    for title in ("Candidates", "Parts", "Risk", "Deviations", "Five answers", "Tasks"):
        empty_ui.click_tab(title)
    assert "failed only once" in page.tabs.pane("Tasks").detail.reason.text() and not empty_ui.error


def cell(table, row, title):
    return table.model().index(row, table.header().index(title)).data()


def test_a_decided_task_has_one_saving_on_the_pages_in_the_command_the_report_and_the_csv(
    tiny_ui, page, tmp_path, capsys
):
    ui, table = tiny_ui, page.tabs.pane("Tasks").table
    ui.click_cell(table, 0)
    ui.click("Reject")
    ui.type_in_cell(table, 1, table.header().index("Planned (h)"), "600")
    assert main(["review", str(ui.project.path), "--line", "L01", "--json"]) == 0
    command = json.loads(capsys.readouterr().out)
    for name in ("intervals.csv", "results.xlsx"):
        write_report(ui.project, tmp_path / name)
    listed = list(csv.DictReader((tmp_path / "intervals.csv").read_text("utf-8-sig").splitlines()))
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    header, *rows = book["Intervals"].values
    sheet = [dict(zip(header, row, strict=True)) for row in rows]

    rejected, edited = (row.review for row in table.rows[:2])
    expected = [0, (edited.revision.current_rate - edited.revision.curve.at(600)) * edited.hours_per_year]
    for number, (task, saving) in enumerate(zip((rejected, edited), expected, strict=True)):
        (in_json,), (in_csv,) = (
            [row for row in rows if (row["serial"], row["task"]) == (task.serial, task.task)]
            for rows in (command["tasks"], listed)
        )
        (in_sheet,) = (row for row in sheet if (row["Serial"], row["Task"]) == (task.serial, task.task))
        found = in_json["saving_per_year"], float(in_csv["saving_per_year"]), in_sheet["Saving (EUR/year)"]
        assert found == pytest.approx((saving,) * 3, abs=0.01)
        assert cell(table, number, "Saving (EUR/year)") == format_whole(saving)
        assert in_json["revised_saving_per_year"] == pytest.approx(in_sheet["Saving if revised (EUR/year)"])
        assert cell(table, number, "Sure saving (EUR/year)") == format_whole(in_json["sure_saving_per_year"])
        assert in_json["revised_saving_per_year"] > saving + 50

    assert command["saving_per_year"] == pytest.approx(sum(row["saving_per_year"] for row in command["tasks"]))
    assert f"decisions, save about {format_estimate(command['saving_per_year'])} a year" in page.headline.text()
    fleet = ui.page("overview").headline.text()
    assert format_estimate(sum(float(row["saving_per_year"]) for row in listed)) in fleet
    assert ("Summary", fleet) in book["Notes"].values


@pytest.fixture
def candidates(empty_ui):
    """The Candidates tab of a line with no tasks: a belt that wears out on A and B, and a fuse that never failed."""
    parts = [{"part": "belt", "description": "V-belt", "unit_cost": 80, "failure_cost": 900}, {"part": "fuse"}]
    bom = [
        {"machine": "M", "position": "Drive/Belt", "part": "belt"},
        {"machine": "M", "position": "Box", "part": "fuse"},
    ]
    tables = {
        "installations": map(installation, "AB"),
        "events": failures() + failures("B"),
        "parts": parts,
        "bom": bom,
    }
    empty_ui.session.edit(lambda project: fill(project, tasks=[], task_parts=[], **tables))
    empty_ui.trigger("analyse")
    return empty_ui.page("review").tabs.current


def planned(ui):
    return {task.id: task.interval for task in planning_line(ui.project, "L").scheduled}


def test_accepting_a_candidate_keeps_its_row_states_its_saving_once_and_is_one_undo_step(empty_ui, candidates):
    ui, page, table = empty_ui, empty_ui.window.page, candidates.table
    before, (first, *_) = page.headline.text(), table.rows
    assert before.startswith("Planned replacement of 2 of the 4 candidates on line L")
    assert (cell(table, 0, "Description"), cell(table, 3, "Best age (h)")) == ("V-belt", "–")
    assert {"Unit expected cost (UEC)", "Best age", "Run to failure"} <= {
        entry[0] for entry in candidates.plot.legend.entries
    }
    assert not candidates.next_steps.isVisible()

    ui.click("Accept")
    assert not page.stale_banner.isVisible() and candidates.next_steps.isVisible()
    assert [(row.subject.serial, row.status) for row in table.rows[:2]] == [("A", "accepted"), ("B", "undecided")]
    assert planned(ui) == {table.current().id: first.revision.interval}
    saving = format_estimate(first.best_saving_per_year)
    assert page.headline.text() == (
        f"The proposed task in the plan saves about {saving} a year against running to failure, resting on default "
        f"costs. New tasks for 1 more candidate would save about {saving} a year against running to failure."
    )
    tasks = page.tabs.pane("Tasks")
    ui.click_tab("Tasks")
    assert tasks.table.rows == [] and "on the Candidates tab" in tasks.table.placeholder
    ui.click_tab("Candidates")

    ui.trigger("undo")
    assert (page.headline.text(), page.stale_banner.isVisible(), ui.project.fleet().tasks) == (before, False, {})
    ui.trigger("redo")
    assert table.rows[0].status == "accepted" and not page.stale_banner.isVisible()


def test_typing_an_interval_plans_a_candidate_and_withdrawing_takes_it_out(empty_ui, candidates):
    ui, table = empty_ui, candidates.table
    column = table.header().index("Planned (h)")
    ui.type_in_cell(table, 3, column, "soon")
    assert "'soon' is not an interval" in ui.error and not ui.project.fleet().tasks
    assert not any(each.isEnabled() for each in candidates.findChildren(QPushButton) if each.text() == "Accept")
    ui.type_in_cell(table, 3, column, "5,000")
    assert table.current().part.part == "fuse" and planned(ui) == {table.current().id: 5000}
    assert all("has no known benefit" in words.text() for words in (candidates.facts, ui.window.page.headline))
    ui.click("Withdraw")
    assert planned(ui) == {} and not candidates.next_steps.isVisible()

    ui.type_in_cell(table, 0, table.header().index("Planned (h)"), "20")
    assert "a year more than running to failure" in ui.window.page.headline.text()


def test_a_calendar_interval_is_shown_as_given_and_typed_for_each_installation(empty_ui):
    ui, machines = empty_ui, [installation("A"), installation("B", hours_per_day=16)]
    tasks = [task_row("T", interval_hours=None, interval_days=28)]
    ui.session.edit(lambda project: fill(project, installations=machines, tasks=tasks, events=failures()))
    ui.trigger("analyse")
    table = ui.page("review").tabs.current.table
    today = {(cell(table, row, "Today (calendar)"), cell(table, row, "Today (h)")) for row in (0, 1)}
    assert today == {("28 days", "280"), ("28 days", "448")}
    table.selectAll()
    ui.answer("ask_text", "6 weeks")
    ui.click("Edit…")
    assert {row.review.serial: row.interval for row in table.rows} == {"A": 420, "B": 672}


def test_part_costs_says_what_each_field_means_and_what_stands_in(empty_ui, candidates):
    empty_ui.click("Part costs…", within=candidates)
    (dialog,) = (each for each in empty_ui.window.findChildren(QDialog) if each.isVisible())
    words = " ".join(each.text() for each in dialog.findChildren(QLabel))
    assert "on top of the part and the labour" in words and "If not given: 1,000 by default." in words
    assert "Repair time (h)" in words and "If not given: 2 h by default." in words
    dialog.reject()


def test_an_interval_given_to_a_candidate_takes_the_jobs_duration_and_people(empty_ui, candidates):
    ui = empty_ui
    ui.click_cell(candidates.table, 0)
    ui.click("Give an interval…")
    (dialog,) = (each for each in ui.window.findChildren(QDialog) if each.isVisible())
    assert "1 person for 0.5 h" in dialog.usual.text()
    dialog.interval.setText("soon")
    ui.click("OK", dialog)
    assert "soon" in dialog.refusal.text() and not ui.project.fleet().tasks
    dialog.interval.setText("900")
    dialog.job.editors["duration"].setValue(3)
    dialog.job.editors["workers"].setValue(2)
    ui.click("OK", dialog)
    (task,) = planning_line(ui.project, ui.session.line).scheduled
    assert (task.interval, task.duration, task.workers) == (900, 3, 2)
    assert "2 people for 3 h" in candidates.decision.text()
