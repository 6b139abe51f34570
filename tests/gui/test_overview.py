from PySide6.QtCore import Qt

from ramtool.study.review.settings import CostSettings
from tests.study.review_fleets import event, failures, fill


def test_it_leads_with_the_saving_and_opens_a_change(tiny_ui, qtbot):
    page = tiny_ui.page("overview")
    assert f"save about {page.tiles.tiles[0].figure} a year" in page.headline.text()
    savings = [change.saving_per_year for change in page.changes.rows]
    assert savings == sorted(savings, reverse=True)
    assert "wearing out" in page.lives.text()
    tiny_ui.session.set_line("L02")
    tiny_ui.settle()
    wanted = next(change.id for change in page.changes.rows[1].changes if change.line == "L02")
    tiny_ui.click_cell(page.changes, 1)
    assert page.why.text() == page.changes.rows[1].first.reason
    qtbot.keyClick(page.changes, Qt.Key.Key_Return)
    tiny_ui.settle()
    assert (tiny_ui.window.page_name, tiny_ui.session.line) == ("review", "L02")
    assert tiny_ui.page("review").tabs.pane("Tasks").table.current().review.id == wanted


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
