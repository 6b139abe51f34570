import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest
from pyqtgraph import BarGraphItem, InfiniteLine, ScatterPlotItem
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QLabel
from scipy import stats

from ramtool.cli.main import main
from ramtool.core.formatting import percent
from ramtool.history.life_table import REPLACED
from ramtool.policies.expected_cost import posterior_life
from ramtool.services import analysis as study
from ramtool.services.planning_model import most_probable_life
from ramtool.services.review.reviewing import current_review
from tests.services.bathtub_fleet import EARLY, fill_bathtub
from tests.services.review_fleets import event, fill

PART = "BLT-101"


@pytest.fixture
def page(tiny_ui):
    page = tiny_ui.page("life")
    tiny_ui.click_cell(page.parts, [part.part for part in page.parts.rows].index(PART))
    yield page
    # A job that dies would otherwise show only as a page that did not change.
    assert not tiny_ui.error


def labels(page):
    return [group.label for group in page.groups.table.rows]


def toggle(ui, table, row):
    cell = table.visualRect(table.model().index(row, 0))
    ui.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(cell.left() + 10, cell.center().y()))
    ui.settle()


def test_an_empty_project_asks_for_records(empty_ui):
    page = empty_ui.page("life")
    assert page.is_empty
    assert "no failure records" in page.headline.text()


def test_a_project_that_is_not_analysed_offers_to_be(tiny_ui):
    tiny_ui.project.delete_result(study.ANALYSIS, "")
    tiny_ui.session.notify()
    page = tiny_ui.page("life")
    tiny_ui.settle()
    assert page.is_empty
    tiny_ui.click("Analyse", page)
    assert not tiny_ui.error
    assert not page.is_empty and page.panel.lives


def test_a_part_shows_its_groups_over_the_fit_of_everything(tiny_ui, page):
    assert page.headline.text().startswith(PART) and "by climate" in page.headline.text()
    assert labels(page) == ["climate: tropical", "climate: temperate"]
    tiny_ui.click_cell(page.groups.table, 1)
    group = page.groups.table.rows[1]
    assert group.reason in page.groups.reason.text()
    assert page.panel.lives.data.failures == group.failures
    assert page.panel.bounds.fit.distribution == group.planning_life
    assert page.groups.table.rows[0].distribution.mean < page.panel.lives.backdrop.mean < group.distribution.mean


def test_the_page_and_the_command_give_one_mttf_and_the_histogram_holds_every_failure(tiny_ui, page, capsys):
    reference, model = posterior_life(page.groups.table.rows[0]), page.groups.table.model()
    assert (model.headerData(2, Qt.Orientation.Horizontal), model.index(0, 2).data()) == (
        "MTTF (h)",
        f"{reference.mean:,.0f}",
    )
    assert main(["analyse", str(tiny_ui.project.path), "--part", PART]) == 0
    heading, _, first, _ = capsys.readouterr().out.splitlines()
    assert "MTTF (h)  B10 life (h)" in heading
    assert f"{reference.mean:,.0f} {reference.quantile(0.1):,.0f}" in " ".join(first.split())
    bars = [item for item in page.histogram.plot.items() if isinstance(item, BarGraphItem)]
    assert sorted(bar.opts["height"].sum() for bar in bars) == sorted(one.failures for one in page.groups.table.rows)


def test_every_tab_shows_every_part(tiny_ui, page):
    for tab in ("Lives", "Trend", "Conditions", "Findings", "Histogram"):
        tiny_ui.click_tab(tab)
        for row in range(0, len(page.parts.rows), 2):
            tiny_ui.click_cell(page.parts, row)
            assert page.headline.text().startswith(page.parts.rows[row].part)


def test_the_trend_and_the_conditions_are_spelt_out(tiny_ui, page):
    tiny_ui.click_tab("Trend")
    assert "Laplace U" in page.tabs.pane("Trend").verdict.text()
    assert [len(one.history.ages) for one in page.tabs.pane("Trend").table.rows] == [page.groups.table.rows[0].failures]
    tiny_ui.click_tab("Conditions")
    effect = page.tabs.pane("Conditions").table.rows[0]
    assert effect.factor == "climate" and not effect.low < 1 < effect.high


def test_search_narrows_the_parts_and_a_link_finds_its_group(tiny_ui, page):
    tiny_ui.qtbot.keyClicks(page.search, "brg")
    assert {part.part[:3] for part in page.parts.rows} == {"BRG"}
    temperate = tiny_ui.project.result(study.ANALYSIS).value.parts[PART].groups[1]
    tiny_ui.session.show("life", part=PART, serial=temperate.serials[0], position=temperate.positions[0])
    tiny_ui.settle()
    assert (page.parts.current().part, page.groups.table.current()) == (PART, temperate)


def test_a_link_to_a_page_not_yet_filled_fits_only_its_own_group(tiny_ui, monkeypatch):
    page, fitted = tiny_ui.window.build_page("life"), []
    show_lives = page.panel.show_lives
    monkeypatch.setattr(page.panel, "show_lives", lambda lives: (fitted.append(lives), show_lives(lives)))
    temperate = tiny_ui.project.result(study.ANALYSIS).value.parts[PART].groups[1]
    tiny_ui.session.show("life", part=PART, serial=temperate.serials[0], position=temperate.positions[0])
    tiny_ui.settle()
    assert len(fitted) == 1 and page.groups.table.current() == temperate and page.headline.text().startswith(PART)


def test_a_link_to_a_part_with_no_lives_leaves_a_filled_page(tiny_ui):
    tiny_ui.session.show("life", part="no such part")
    tiny_ui.settle()
    page = tiny_ui.window.page
    assert page.headline.text().startswith(page.parts.current().part) and page.groups.table.rows


def test_a_clicked_point_shows_its_record_and_excluding_it_refits_at_once_and_can_be_undone(tiny_ui, page):
    plot, before = page.panel.plot, page.panel.bounds.fit
    points = next(
        item for item in plot.items() if isinstance(item, ScatterPlotItem) and len(item.data) == before.failures
    )
    lowest = points.data[points.data["x"].argmin()]
    place = plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(lowest["x"], lowest["y"])))
    tiny_ui.qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert page.lives.isVisible()
    assert "Failure at" in page.lives.record.text() and "corrective" in page.lives.record.text()

    shown, jobs = [], tiny_ui.session.jobs
    page.panel.fit_shown.connect(
        lambda: shown.append((page.panel.bounds.fit.failures, jobs.busy, page.stale_banner.isVisible()))
    )
    tiny_ui.click(page.panel.exclude)
    assert shown[0] == (before.failures - 1, True, False)
    assert page.groups.table.rows[0].failures == before.failures - 1

    tiny_ui.trigger("undo")
    assert page.panel.bounds.fit.distribution == before.distribution
    assert not tiny_ui.project.result(study.ANALYSIS).stale


def test_a_life_leads_to_its_source_rows(tiny_ui, page):
    tiny_ui.click_tab("Lives")
    tiny_ui.click_cell(page.lives.table, 0, 1)
    with tiny_ui.qtbot.waitSignal(tiny_ui.session.page_requested) as request:
        tiny_ui.click("Show source rows", page)
    events = tiny_ui.project.rows("events", request.args[1]["row_ids"])
    assert {event["part"] for event in events} == {PART}
    assert "corrective" in {event["kind"] for event in events}


def test_ticked_levels_become_a_group_by_hand(tiny_ui, page):
    everything = sum(group.failures for group in page.groups.table.rows)
    tiny_ui.click("Tick all", page)
    assert (page.panel.lives.data.failures, page.panel.lives.backdrop) == (everything, None)
    page.histogram.factor.setCurrentText("serial")
    toggle(tiny_ui, page.histogram.levels, 0)
    assert page.panel.lives.data.failures == page.histogram.levels.rows[1].failures
    assert page.panel.lives.backdrop
    tiny_ui.click("Make group", page)
    assert labels(page) == ["serial: FIL-102", "Others"]
    assert page.groups.table.current().label == "serial: FIL-102"
    tiny_ui.click("Use proposed", page)
    assert labels(page) == ["climate: tropical", "climate: temperate"]


def test_a_model_can_be_chosen_for_planning(tiny_ui, page):
    tiny_ui.click_cell(page.panel.models, [row.model for row in page.panel.models.rows].index("exponential"))
    tiny_ui.click("Use for planning", page)
    assert {group.distribution.model for group in page.groups.table.rows} == {"exponential"}
    assert "The likeliest model is Exponential" in " ".join(one.text() for one in page.groups.findChildren(QLabel))
    tiny_ui.click("Plan with the best", page)
    assert "exponential" not in {group.distribution.model for group in page.groups.table.rows}


def test_a_given_shape_does_not_follow_to_the_next_part(tiny_ui, page):
    rows = [row for row, part in enumerate(page.parts.rows) if len(part.groups) == 1 and not part.groups[0].estimates]
    tiny_ui.click_cell(page.parts, rows[0])
    tiny_ui.click(page.panel.shape_given)
    assert page.panel.bounds.fit.given
    tiny_ui.click_cell(page.parts, rows[1])
    assert page.panel.bounds.fit.distribution == most_probable_life(page.parts.rows[rows[1]].groups[0])


def test_few_failures_hedge_the_headline_and_name_the_distribution_that_schedules_use(tiny_ui, page):
    row, part = next(
        (row, part)
        for row, part in enumerate(page.parts.rows)
        if part.failures < 10 and part.groups[0].pattern == "wear-out"
    )
    tiny_ui.click_cell(page.parts, row)
    assert "seems to wear out" in page.headline.text()
    note = " ".join(one.text() for one in page.groups.findChildren(QLabel))
    assert f"The likeliest model is {part.groups[0].planning_life}, with a mean of" in note
    tiny_ui.click_cell(page.panel.models, 1)
    assert page.panel.warning.text().startswith("For comparison only")
    assert page.panel.bounds.fit.distribution != part.groups[0].planning_life


def test_changed_events_mark_the_page_out_of_date(tiny_ui, page):
    with tiny_ui.project.change("delete") as change:
        change.delete("events", tiny_ui.project.events(part=PART)["id"].tolist())
    tiny_ui.session.notify()
    tiny_ui.click_tab("Lives")
    tiny_ui.click_cell(page.lives.table, 0, 1)
    assert page.stale_banner.isVisible()
    assert "since deleted" in page.lives.record.text()


def test_a_repair_is_a_failure_that_keeps_the_age_and_a_part_with_only_inspections_says_so(empty_ui, capsys):
    work = [("Seal", "replace")] * 4 + [("Seal", "repair")] + [("Pump", "inspect")] * 3
    with empty_ui.project.change("add") as change:
        change.insert("machines", [{"machine": "M"}])
        change.insert("parts", [{"part": "Seal"}, {"part": "Pump"}])
        change.insert("installations", [{"serial": "S", "machine": "M", "commissioned": datetime(2020, 1, 1)}])
        change.insert(
            "events",
            [
                {"date": datetime(2021, month, month), "serial": "S", "part": part, "action": action}
                for month, (part, action) in enumerate(work, start=1)
            ],
        )
    empty_ui.session.notify()
    page = empty_ui.page("life")
    empty_ui.click("Analyse", page)
    assert page.panel.lives.data.failures == 5
    assert any(text.startswith("1 of its 5 failures on record ended in a repair") for text in page.notices.texts)
    assert not any("leave out" in text for text in page.notices.texts)
    empty_ui.click_tab("Lives")
    cells = page.lives.table.model()
    rows = [[cells.index(row, column).data() for column in (1, 2, 3)] for row in range(cells.rowCount())]
    assert ["744", "repair", "0"] in rows and rows[-1][1:] == ["suspension", "744"]
    empty_ui.click_cell(page.parts, 1)
    assert page.headline.text().startswith("Pump has no lives to fit: it had 3 inspections,")
    for tab in ("Lives", "Trend", "Conditions", "Findings", "Histogram"):
        empty_ui.click_tab(tab)
    assert page.panel.lives is None and not page.groups.isVisible() and not page.lives.table.rows
    empty_ui.click_cell(page.parts, 0)
    assert page.groups.isVisible() and not empty_ui.error
    assert main(["analyse", str(empty_ui.project.path), "--part", "Pump"]) == 0
    assert "no lives, for Pump" in capsys.readouterr().err


def test_the_page_imports_nothing_slow():
    code = "import sys, ramtool.gui.pages.life.page; print({'numba', 'pandas', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"


def legend(page):
    return " | ".join(entry[0] for entry in page.panel.plot.legend.entries)


def test_a_review_row_leads_to_the_life_that_its_advice_used_with_both_intervals(tiny_ui):
    review = current_review(tiny_ui.project, tiny_ui.session.line)
    changed = [task for task in review.tasks if task.revision.current and task.revision.interval]
    task = min(
        (
            task
            for task in changed
            if task.revision.interval != task.revision.current and task.revision.driving_part.life
        ),
        key=lambda task: task.revision.driving_part.failures,
    )
    revision, part = task.revision, task.revision.driving_part
    where = {"part": part.part, "serial": task.serial, "position": part.position}
    tiny_ui.session.show("life", **where, current=revision.current, revised=revision.interval)
    tiny_ui.settle()
    page = tiny_ui.window.page
    assert page.panel.bounds.mean().estimate == pytest.approx(part.mean_life)
    assert f"Today: {percent(1 - part.reliability)} fail before" in page.panel.warning.text()
    tiny_ui.click_tab("Reliability")
    marked = [item.value() for item in page.panel.plot.items() if isinstance(item, InfiniteLine) and item.isVisible()]
    assert sorted(marked) == sorted([revision.current, revision.interval])
    tiny_ui.qtbot.waitUntil(lambda: "Kaplan-Meier" in legend(page), timeout=60_000)
    tiny_ui.click_cell(page.parts, next(row for row, one in enumerate(page.parts.rows) if one.part != part.part))
    assert not page.panel.lives.marks


def test_a_bathtub_life_shows_its_modes_its_early_share_and_the_readings(empty_ui):
    fill_bathtub(empty_ui.project)
    study.analyse(empty_ui.project)
    empty_ui.session.notify()
    page = empty_ui.page("life")
    share = page.groups.table.rows[0].early_share
    assert f"{percent(share, 0)} of new pieces fail early" in page.headline.text()
    assert percent(share) in [page.parts.model().index(0, column).data() for column in range(4)]
    assert "supplier, Acme" in page.notices.texts[0]
    assert any(text.startswith("The fits rest on these readings") for text in page.notices.texts)
    empty_ui.click_tab("Hazard")
    assert all(f"{mode} mode" in legend(page) for mode in ("Early", "Random", "Wear-out"))
    empty_ui.click_tab("Estimates")
    row = page.panel.estimates.rows[0]
    assert row.quantity == "Early share" and row.intervals["posterior"].low < EARLY < row.intervals["posterior"].high
    with empty_ui.qtbot.waitSignal(empty_ui.session.page_requested) as request:
        empty_ui.click("Record check", page)
    assert request.args == ["data", {"record_check": "early_failures"}]


def test_a_part_of_unknown_quantity_that_fails_at_random_may_be_several_pieces(empty_ui):
    days = np.cumsum(stats.expon.ppf((np.arange(40) * 17 % 40 + 0.5) / 40, scale=24))
    fill(empty_ui.project, bom=[], tasks=[], task_parts=[], events=[event(day) for day in days.tolist()])
    study.analyse(empty_ui.project)
    empty_ui.session.notify()
    assert "several like pieces" in empty_ui.page("life").notices.texts[0]


def test_lives_that_end_at_an_unrecorded_job_say_so(empty_ui):
    project = fill_bathtub(empty_ui.project)
    events = project.events()
    with project.change("forget") as change:
        change.delete("events", events["id"][events["kind"] == "preventive"].tolist()[::5])
    study.analyse(project)
    empty_ui.session.notify()
    page = empty_ui.page("life")
    empty_ui.click_tab("Lives")
    lives = page._view.lives
    page.lives.choose(
        next(row for row in page.lives.table.rows if lives.outcome[row] == REPLACED and lives.end_event[row] < 0)
    )
    assert "to an assumed preventive job. " in page.lives.record.text()
    assert "since deleted" not in page.lives.record.text()
