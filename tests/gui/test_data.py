import csv
import shutil
from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QTabBar

from ramtool.domain.tables import TABLES
from ramtool.gui import dialogs
from ramtool.gui.pages.data import editor
from ramtool.gui.pages.data.forms import FilterForm, QuestionForm, RowForm
from ramtool.gui.pages.data.table_pane import TablePane
from ramtool.services.importing.files import import_files
from ramtool.services.project import ProjectSettings
from ramtool.services.sample import create_sample


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "tiny.ramtool"
    create_sample(path, size="tiny")
    return path


@pytest.fixture
def page(ui, template, tmp_path):
    ui.window.page_name = "data"
    ui.open(shutil.copy(template, tmp_path / "tiny.ramtool"))
    return ui.page("data")


def settle(ui, page):
    ui.settle()
    ui.qtbot.waitUntil(lambda: not getattr(page.pane, "is_loading", False), timeout=60_000)
    ui.settle()


def tab(ui, page, title):
    sections = {table.label: table.section for table in TABLES.values()} | {"BOM tree": "Assets"}
    if title in sections:
        ui.click_tab(sections[title])
    ui.click_tab(title)
    settle(ui, page)
    return page.pane


def cells(table, column):
    model = table.model()
    return [model.index(row, column).data() for row in range(model.rowCount())]


def press(ui, page, widget, keys):
    """Shortcuts need an active window, which a test without a screen cannot count on."""
    (action,) = [action for action in widget.actions() if action.shortcut() == QKeySequence(keys)]
    action.trigger()
    settle(ui, page)


def form(page, kind):
    (found,) = [each for each in page.findChildren(kind) if each.isVisible()]
    return found


def type_in_tree(ui, page, item, column, text):
    tree = page.pane.tree
    tree.setCurrentItem(item, column)
    ui.qtbot.keyClick(tree, Qt.Key.Key_F2)
    box = tree.indexWidget(tree.currentIndex())
    box.setText(text)
    ui.qtbot.keyClick(box, Qt.Key.Key_Return)
    settle(ui, page)


def test_every_table_is_shown_whole(ui, page):
    assert page.headline.text().startswith(f"{ui.project.count('events'):,} events from 2019")
    assert len(page.findChildren(TablePane)) == 1
    for table in TABLES.values():
        pane = tab(ui, page, table.label)
        assert pane.grid.model().rowCount() == ui.project.count(table.name) > 0
        for bar in filter(QTabBar.isVisible, page.findChildren(QTabBar)):
            assert bar.tabRect(bar.count() - 1).right() <= bar.width() <= page.width()
    assert tab(ui, page, "Installations").grid.header()[-3:] == ["Use (h/day)", "climate", "throughput"]


def test_search_filter_and_sort_narrow_and_order_the_rows(ui, page):
    pane = tab(ui, page, "Events")
    ui.qtbot.keyClicks(pane.search, "blt-101 fil-102")
    ui.click("Filter…")
    dialog = form(page, FilterForm)
    dialog.column.setCurrentText("Downtime (h)")
    ui.qtbot.keyClicks(dialog.value, "long")
    ui.click("Filter", dialog)
    assert "not a number" in dialog.refusal.text()
    dialog.value.setText("1.2")
    ui.click("Filter", dialog)
    header = pane.grid.horizontalHeader()
    middle = header.rect().center()
    middle.setX(header.sectionViewportPosition(7) + 20)
    for _ in range(2):
        ui.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    settle(ui, page)
    events = ui.project.events(part="BLT-101", serial="FIL-102")
    expected = sorted(events.downtime_hours[events.downtime_hours >= 1.2], reverse=True)
    assert list(map(float, cells(pane.grid, 7))) == expected != []
    assert pane.tally.text().startswith(f"{len(expected)} of ")
    ui.click("Downtime is at least 1.2  ×")
    settle(ui, page)
    assert pane.grid.model().rowCount() == len(events)


def test_a_typed_cell_is_checked_saved_undone_and_redone(ui, page):
    grid = tab(ui, page, "Parts").grid
    before = cells(grid, 2)[0]
    ui.type_in_cell(grid, 0, 2, "dear")
    assert "Unit cost: 'dear' is not a number" in ui.error
    assert cells(grid, 2)[0] == before
    ui.type_in_cell(grid, 0, 2, "1234.5")
    assert (cells(grid, 2)[0], ui.project.fleet().parts["BLT-101"].unit_cost, ui.error) == ("1,234.50", 1234.5, "")
    assert grid.currentIndex().row() == 1
    assert ui.window.menus.actions["undo"].text() == "&Undo edit 1 part"
    ui.trigger("undo")
    assert cells(grid, 2)[0] == before
    ui.trigger("redo")
    assert cells(grid, 2)[0] == "1,234.50"


def test_an_ambiguous_date_is_asked_about(ui, page):
    ui.type_in_cell(tab(ui, page, "Events").grid, 0, 0, "01/02/2003")
    question = form(page, QuestionForm)
    question.choices.setCurrentText("month first")
    ui.click("Use this", question)
    assert ui.project.rows("events", [1])[0]["date"] == datetime(2003, 1, 2)
    assert page.notices.texts == ["Check 1 event: the date is before commissioning."]
    ui.trigger("undo")
    assert page.notices.texts == []


def test_a_new_row_stays_in_its_form_until_it_is_right(ui, page):
    grid = tab(ui, page, "Crews").grid
    ui.click("Add…")
    dialog = form(page, RowForm)
    dialog.boxes["crew"].setText("<b>x</b>")
    dialog.boxes["hours_per_week"].setText("8")
    ui.click("Add", dialog)
    assert "Hourly cost: it may not be empty" in dialog.refusal.text()
    dialog.boxes["hourly_cost"].setText("60")
    ui.click("Add", dialog)
    settle(ui, page)
    assert grid.currentIndex().data() == "<b>x</b>"
    assert "&lt;b&gt;" in grid.currentIndex().data(Qt.ItemDataRole.ToolTipRole)


def test_cells_copy_paste_fill_and_clear(ui, page):
    grid = tab(ui, page, "Parts").grid
    QApplication.clipboard().setText("1\tA\n2\tB\n")
    ui.click_cell(grid, 1, 2)
    press(ui, page, grid, "Ctrl+V")
    assert (cells(grid, 2)[1:3], cells(grid, 3)[1:3]) == (["1.00", "2.00"], ["A", "B"])
    ui.click_cell(grid, 1, 3)
    press(ui, page, grid, "Ctrl+C")
    ui.click_cell(grid, 3, 3)
    ui.click_cell(grid, 5, 3, Qt.KeyboardModifier.ShiftModifier)
    press(ui, page, grid, "Ctrl+V")
    assert cells(grid, 3)[1:6] == ["A", "B", "A", "A", "A"]
    press(ui, page, grid, "Del")
    assert cells(grid, 3)[1:6] == ["A", "B", "", "", ""]


def test_a_long_paste_runs_as_a_job_and_is_one_step(ui, page, monkeypatch):
    monkeypatch.setattr(editor, "_QUICK_PASTE_CHARACTERS", 100)
    grid, before = tab(ui, page, "Events").grid, ui.project.count("events")
    QApplication.clipboard().setText("part\tserial\tdate\n" + "BLT-101\tFIL-101\t2025-03-31\n" * 30)
    ui.click("Paste rows", wait=False)
    assert ui.session.jobs.busy
    settle(ui, page)
    assert (grid.model().rowCount(), grid.currentIndex().row()) == (before + 30, before)
    ui.trigger("undo")
    settle(ui, page)
    assert grid.model().rowCount() == before


def test_a_deletion_says_what_goes_with_it(ui, page, monkeypatch):
    grid, questions = tab(ui, page, "Parts").grid, []
    events, before = len(ui.project.events(part="BLT-101")), cells(grid, 0)
    monkeypatch.setattr(dialogs, "confirm", lambda _, __, text, ___: questions.append(text) or len(questions) > 1)
    ui.click_cell(grid, 0)
    ui.click("Delete…")
    assert f"Delete 1 part?\n\nThese go too:\n• 1 BOM row\n• {events} events\n• 1 task part" in questions[0]
    assert cells(grid, 0) == before
    ui.click("Delete…")
    settle(ui, page)
    assert cells(grid, 0) == before[1:]
    ui.trigger("undo")
    settle(ui, page)
    assert (cells(grid, 0), len(ui.project.events(part="BLT-101"))) == (before, events)


def test_a_new_condition_is_a_column_to_type_in(ui, page):
    grid = tab(ui, page, "Installations").grid
    ui.answer("ask_text", "shifts")
    ui.click("Add condition…")
    settle(ui, page)
    ui.type_in_cell(grid, 0, len(grid.header()) - 1, "3")
    assert ui.project.fleet().installations["FIL-101"].conditions["shifts"] == "3"


def test_another_page_traces_to_its_rows_which_can_be_exported(ui, page, tmp_path):
    ui.qtbot.keyClicks(tab(ui, page, "Events").search, "nothing")
    tab(ui, page, "Crews")
    ui.session.show("data", table="events", row_ids=[40, 7, 7])
    settle(ui, page)
    orders = [row["work_order"] for row in ui.project.rows("events", [7, 40])]
    assert cells(page.pane.grid, 8) == orders
    ui.answer("save_file", tmp_path / "out.csv")
    ui.click("Export…")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert [row["work_order"] for row in csv.DictReader(file)] == orders
    ui.click("Only 2 traced rows  ×")
    settle(ui, page)
    assert page.pane.grid.model().rowCount() == ui.project.count("events")


def test_the_tree_is_edited_copied_pasted_and_pruned(ui, page):
    pane = tab(ui, page, "BOM tree")
    tree = pane.tree
    type_in_tree(ui, page, tree.topLevelItem(0).child(0), 0, "Entry")
    assert "Entry/Belt drive/Drive belt" in ui.project.fleet().tasks["FIL-T01"].positions
    type_in_tree(ui, page, tree.topLevelItem(0).child(0).child(0).child(0), 3, "3")
    assert (tree.currentItem().text(3), ui.project.rows("bom", [1])[0]["quantity"]) == ("3", 3)

    tree.setCurrentItem(tree.topLevelItem(0).child(0).child(0))
    press(ui, page, tree, "Ctrl+C")
    tree.setCurrentItem(tree.topLevelItem(1))
    press(ui, page, tree, "Ctrl+V")
    copies = [(row["machine"], row["position"], row["quantity"]) for row in ui.project.rows("bom")[20:]]
    assert (len(copies), copies[0]) == (3, ("CAP", "Belt drive/Drive belt", 3))

    ui.click("Add…")
    dialog = form(page, RowForm)
    assert (dialog.boxes["machine"].text(), dialog.boxes["position"].text()) == ("CAP", "Belt drive/")
    dialog.boxes["position"].setText("Belt drive/Idler")
    dialog.boxes["part"].setText("BRG-101")
    ui.click("Add", dialog)
    assert tree.currentItem().text(0) == "Idler"

    ui.answer("confirm", True)
    tree.setCurrentItem(tree.currentItem().parent())
    ui.click("Delete…")
    assert ui.project.count("bom") == 20
    ui.qtbot.keyClicks(pane.search, "photocell")
    settle(ui, page)
    assert (pane.tally.text(), tree.topLevelItemCount()) == ("1 of 20 BOM rows", 1)


def test_findings_are_mended_opened_exported_and_dismissed(ui, page, tmp_path):
    path = tmp_path / "events.csv"
    path.write_text("date,serial,part\n2025-03-31,FIL-101,BLT-101\nsoon,FIL-101,BLT-101\n2001-03-31,FIL-101,BLT-101\n")
    import_files(ui.project, [path])
    before = ui.project.count("events")
    ui.session.notify()
    ui.session.show("data", findings=True)
    settle(ui, page)
    pane = page.pane
    assert page.headline.text().endswith("2 findings need a look.")
    assert (cells(pane.rows, 0), cells(pane.rows, 1)) == (["3"], ["soon"])
    ui.answer("save_file", tmp_path / "to mend.csv")
    ui.click("Export the rows…")
    assert "soon,FIL-101" in (tmp_path / "to mend.csv").read_text(encoding="utf-8")
    ui.type_in_cell(pane.rows, 0, 1, "2025-04-30")
    ui.click("Import the mended rows")
    assert ui.project.count("events") == before + 1

    assert "commission" in pane.message.text()
    ui.click("Dismiss")
    assert "finding" not in page.headline.text()
    ui.trigger("undo")
    assert pane.findings.choose(lambda finding: "commission" in finding.message)
    ui.click("Open the rows")
    settle(ui, page)
    assert cells(page.pane.grid, 0) == ["2001-03-31"]
    ui.type_in_cell(page.pane.grid, 0, 0, "2021-03-31")
    tab(ui, page, "Findings")
    assert not [finding for finding in pane.findings.rows if finding.severity != "note"]


def test_an_empty_project_offers_to_import_or_type(empty_ui):
    ui = empty_ui
    page = ui.page("data")
    assert page.is_empty
    ui.click("Type or paste the data")
    settle(ui, page)
    assert "No machines yet" in page.pane.grid.placeholder
    stock = tab(ui, page, "Stock").grid.placeholder
    assert "spares that are on the shelf" in stock and "no calculation uses it yet" in stock
    tab(ui, page, "Machines")
    QApplication.clipboard().setText("M1\tFiller\nM2\tCapper")
    press(ui, page, page.pane.grid, "Ctrl+V")
    assert list(ui.project.fleet().machines) == ["M1", "M2"]


def test_headings_of_costs_follow_the_currency(ui, page):
    grid = tab(ui, page, "Lines").grid
    assert grid.header()[-2:] == ["Downtime cost (EUR/h)", "Stop cost (EUR)"]
    tree = tab(ui, page, "BOM tree").tree
    ui.session.edit(lambda project: project.update_settings(ProjectSettings, currency="dollars"))
    settle(ui, page)
    assert tree.headerItem().text(4) == "Failure cost (dollars)"
    assert tab(ui, page, "Lines").grid.header()[-2] == "Downtime cost (dollars/h)"
    assert grid.columnWidth(3) > grid.fontMetrics().horizontalAdvance("Downtime cost (dollars/h)")


def test_a_search_follows_the_undo_and_redo_of_a_note(ui, page):
    pane = tab(ui, page, "Events")
    ui.type_in_cell(pane.grid, 0, pane.grid.header().index("Note"), "xylophone")
    ui.qtbot.keyClicks(pane.search, "xylophone")
    settle(ui, page)
    assert pane.grid.model().rowCount() == 1
    for action, rows in (("undo", 0), ("redo", 1)):
        ui.trigger(action)
        settle(ui, page)
        assert pane.grid.model().rowCount() == rows


def test_a_shift_is_added_in_the_form(ui, page):
    tab(ui, page, "Shifts")
    ui.click("Add…")
    dialog, before = form(page, RowForm), ui.project.count("shifts")
    for name, text in {"crew": "mechanic", "heads": "2", "days": "Someday", "start": "10 pm", "hours": "8"}.items():
        ui.qtbot.keyClicks(dialog.boxes[name], text)
    ui.click("Add", within=dialog)
    assert dialog.isVisible() and ui.project.count("shifts") == before
    dialog.boxes["days"].setText("friday to monday")
    ui.click("Add", within=dialog)
    settle(ui, page)
    assert (cells(page.pane.grid, 2)[-1], cells(page.pane.grid, 3)[-1]) == ("Fri-Mon", "22:00")


def test_months_typed_as_an_interval_go_to_their_own_column(ui, page):
    grid = tab(ui, page, "Tasks").grid
    hours, months = map(grid.header().index, ("Interval (h)", "Calendar interval (months)"))
    ui.type_in_cell(grid, 0, hours, "1 year")
    settle(ui, page)
    assert (cells(grid, hours)[0], cells(grid, months)[0]) == ("", "12")


def test_the_plan_page_leads_straight_to_the_first_table_and_each_table_to_the_next(empty_ui):
    ui = empty_ui
    assert ui.page("data").is_empty
    ui.click("Type the tables", ui.page("plan"))
    page = ui.window.page
    assert not page.is_empty and page.pane.table == "machines"
    assert "→ Machines. For a plan, fill in Machines, Installations, Crews, Tasks" in page.subtitle.text()
    for table, text, following in (("machines", "M1", "Installations"), ("crews", "fitter\t50", "Installations")):
        page.go_to(table)
        settle(ui, page)
        QApplication.clipboard().setText(text)
        press(ui, page, page.pane.grid, "Ctrl+V")
        assert f"→ {following}." in page.subtitle.text()
    assert ui.project.fleet().crews["fitter"].hours_per_week == 40
