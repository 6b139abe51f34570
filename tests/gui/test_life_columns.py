import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPushButton


def paste(ui, text):
    page = ui.page("studies")
    QApplication.clipboard().setText(text.replace(" | ", "\n").replace(",", "\t"))
    ui.click("Paste")
    return page, page.fit.columns


def pick(ui, box, text):
    box.showPopup()
    view = box.view()
    place = view.visualRect(view.model().index(box.findText(text), 0)).center()
    ui.qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place)
    ui.settle()
    assert box.currentText() == text


def test_a_readout_table_is_said_in_words(ui):
    page, columns = paste(ui, "Time,Units,Fail | 100,40,2 | 200,38,5 | 300,33,4")
    assert columns.summary.isVisible()
    assert columns.summary.text() == "Read as 11 failures, all between inspections; 29 still running."
    assert len(page.fit.lives.rows) == 4
    ui.click_tab("Status and more")
    pick(ui, columns.boxes["readout"], "Failed at exactly this time")
    assert columns.summary.text() == "Read as 11 failures; 29 still running."


def test_a_question_is_answered_with_a_click_and_can_be_undone(ui):
    page, columns = paste(ui, "Hours,Replaced | 100,yes | 200,no | 300,yes | 450,yes")
    assert "does 'yes' in column 'Replaced' mark a failure" in page.headline.text()
    assert "--" not in page.headline.text() and not page.fit.panel.fits
    ui.click("'yes' is a failure")
    assert page.fit.panel.fits["weibull"].failures == 3
    assert not columns.answers.isVisible()
    ui.trigger("undo")
    ui.click("'yes' is a suspension")
    assert columns.summary.text() == "Read as 1 failure; 3 still running."


def test_the_decimal_mark_is_asked(ui):
    page = ui.page("studies")
    QApplication.clipboard().setText("km;Status\n6.700;F\n9.120;S\n12.200;F")
    ui.click("Paste")
    ui.click("6.700 is 6700")
    assert page.fit.panel.lives.data.time.tolist() == [6700, 9120, 12200]


def test_samples_side_by_side_become_groups_or_one_is_chosen(ui):
    page, columns = paste(ui, "A & <b>,Cens A,New,Cens B | 50,F,11,F | 60,F,24,C | 99,C,30,F | 99,C,,")
    assert columns.answers.findChildren(QPushButton)[0].text() == "'A && <b>'"
    ui.click("Each is a group")
    assert [group.name for group in page.fit.groups.rows] == ["All lives", "A & <b>", "New"]
    ui.trigger("undo")
    ui.click("'New'")
    assert columns.summary.text() == "Read as 2 failures; 1 still running."


def test_a_warning_names_the_unused_column_and_choosing_it_ends_the_warning(ui):
    page, columns = paste(ui, "Hours,Status,Q | 100,F,3 | 200,F,1 | 300,S,2")
    assert "Column 'Q' is not used. As the count, it would give 6 units in place of 3." in page.notices.texts
    ui.click_tab("Status and more")
    pick(ui, columns.boxes["count"], "Q")
    assert columns.summary.text() == "Read as 4 failures; 2 still running."
    assert not any("not used" in text for text in page.notices.texts)


def test_statistics_can_be_kept_and_survivors_added(ui):
    _, columns = paste(ui, "Unit,Hours | a,100 | b,200 | c,600 | Mean,300")
    assert columns.summary.text() == "Read as 3 failures; none still running."
    ui.click_tab("Status and more")
    ui.qtbot.keyClick(columns.keep_statistics, Qt.Key.Key_Space)
    ui.settle()
    columns.on_test.selectAll()
    ui.qtbot.keyClicks(columns.on_test, "10")
    ui.qtbot.keyClick(columns.on_test, Qt.Key.Key_Return)
    ui.settle()
    assert columns.summary.text() == "Read as 4 failures; 6 still running."


def test_the_reference_files_are_read_when_they_are_opened(ui, reference_data):
    page, folder = ui.page("studies"), reference_data / "files"
    cases = [case for case in json.loads((folder / "cases.json").read_text()) if case["command"][0] == "fit"]
    assert cases
    for case in cases:
        ui.answer("open_file", folder / case["file"])
        ui.click("Open…")
        assert page.fit.panel.fits["weibull"].loglik == pytest.approx(case["expect"]["loglik"], abs=1e-4), case["file"]
