import shutil

from PySide6.QtWidgets import QPushButton

from ramtool.services.analysis import overruled_readings
from tests.services.rough_project import rough_project


def opened(ui):
    page = ui.page("data")
    ui.click_tab("Record check")
    return page.pane


def test_an_analyst_reads_compares_overrules_and_undoes(ui, tmp_path_factory, tmp_path):
    ui.open(shutil.copy(rough_project(tmp_path_factory), tmp_path / "rough.ramtool"))
    pane = opened(ui)
    assert "has no record before" in pane.evidence.text() and "changes to today's tasks" in pane.depends.text()
    assert "late booking" in pane.not_found.text()

    ui.click("Compare with the other reading")
    assert "Under the other reading" in pane.compared.text() and pane.moved.isVisible() and pane.moved.rows

    ui.click_cell(pane.subjects, 1)
    ui.click("Overrule for this site")
    assert overruled_readings(ui.project) == {f"late_start/{pane.subjects.current().name}"}
    assert pane.banner.isVisible() and pane.subject_button.text() == "Restore for this site"
    ui.trigger("undo")
    assert not pane.banner.isVisible()

    ui.click_cell(pane.flaws, [flaw.code for flaw in pane.flaws.rows].index("follow_ups"))
    ui.click("Overrule the reading")
    ui.click("Analyse again")
    assert "a failure of its own" in pane.reading.text() and pane.overrule_button.text() == "Restore the reading"
    rows = pane.flaws.current().row_ids
    ui.click("Open the events")
    assert ui.window.pages["data"].pane.grid.model().rowCount() == len(rows) and not ui.error


def test_clean_records_say_what_was_checked(tiny_ui):
    pane = opened(tiny_ui)
    assert pane.empty.isVisible() and not pane.body.isVisible()


def test_records_that_are_not_analysed_offer_the_check(empty_ui):
    empty_ui.page("data")
    empty_ui.click("Type or paste the data")
    pane = opened(empty_ui)
    assert any(each.isVisible() and each.text() == "Check the records" for each in pane.findChildren(QPushButton))
