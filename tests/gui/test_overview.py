from PySide6.QtCore import Qt

from ramtool.services.importing.files import import_files
from ramtool.services.review.parts import PartCosts, set_part_costs
from ramtool.services.review.settings import CostSettings
from tests.services.review_fleets import event, failures, fill


def test_it_leads_with_the_saving_and_opens_a_change(tiny_ui, qtbot):
    page = tiny_ui.page("overview")
    assert f"save about {page.tiles.tiles[0].figure} a year" in page.headline.text()
    savings = [change.saving_per_year for change in page.changes.rows]
    assert savings == sorted(savings, reverse=True)
    assert "wearing out" in page.lives.text()
    assert page.changes.verticalScrollBar().maximum() == 0
    tiny_ui.session.set_line("L02")
    tiny_ui.settle()
    wanted = next(change.id for change in page.changes.rows[1].changes if change.line == "L02")
    tiny_ui.click_cell(page.changes, 1)
    assert page.why.text() == page.changes.rows[1].on("L02").reason
    qtbot.keyClick(page.changes, Qt.Key.Key_Return)
    tiny_ui.settle()
    assert (tiny_ui.window.page_name, tiny_ui.session.line) == ("review", "L02")
    table = tiny_ui.window.page.tabs.pane("Tasks").table
    assert table.current().review.id == wanted
    assert tiny_ui.window.focusWidget() is table


def test_one_line_alone_and_going_out_of_date(tiny_ui):
    page = tiny_ui.page("overview")
    page.scope.setCurrentText("Line L01")
    assert {line for change in page.changes.rows for line in change.lines} == {"L01"}
    tiny_ui.session.edit(lambda project: project.save_settings(CostSettings(unit_cost_factor=2)))
    tiny_ui.settle()
    assert "costs" in page.stale_banner.text.text() and page.step_button.text() == "Update the review"


def test_the_next_step_leads_from_an_empty_project_to_the_review(empty_ui):
    page = empty_ui.page("overview")
    assert page.is_empty
    empty_ui.session.edit(lambda project: fill(project, events=[*failures(), event(-20)]))
    empty_ui.settle()
    assert "holds 10 events of 1 part" in page.headline.text()
    empty_ui.click("Analyse and review", within=page)
    assert len(page.changes.rows) == 1
    assert any("commission" in finding.message for finding in page.findings.rows)
    empty_ui.click("Decide the intervals")
    assert empty_ui.window.page_name == "review"


def test_from_bare_records_the_steps_are_tasks_then_costs_then_the_review(empty_ui, tmp_path):
    (tmp_path / "log.csv").write_text("date,serial,part\n" + "".join(f"2024-{m:02}-13,S,P\n" for m in (1, 3, 4, 7, 9)))
    empty_ui.session.edit(lambda project: import_files(project, tmp_path / "log.csv"))
    empty_ui.settle()
    empty_ui.click("Add the tasks")
    empty_ui.click("Draft them from the records")
    empty_ui.page("overview")
    empty_ui.click("Enter the costs")
    assert empty_ui.window.page_name == "data"
    assert empty_ui.window.page.tabs.tabText(empty_ui.window.page.tabs.currentIndex()) == "Parts"
    empty_ui.session.edit(lambda project: set_part_costs(project, "P", PartCosts(100, 900)))
    assert empty_ui.page("overview").step_button.text() == "Analyse and review"
