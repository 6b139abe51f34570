"""The wizard on files as they come: joined lists, statuses, hidden sheets, several parts in a cell, levels."""

import openpyxl
import pytest

from ramtool.services.importing import preview
from tests.gui.test_wizard import User


@pytest.fixture
def user(empty_ui, tmp_path):
    return User(empty_ui, tmp_path)


def workbook(path):
    book = openpyxl.Workbook()
    sheets = {
        "Components": ["Order Material Quantity", "1 A 1", "1 B 2", "2 A 1", "3 A 1"],
        "Orders": [
            "Order AUART Date Equipment Status",
            "1 PM01 2023-01-13 S TECO",
            "2 PM02 2023-02-13 S CRTD",
            "3 PM01 2023-03-13 S DLFL",
        ],
        "Old": ["date serial part", "2019-01-01 S A"],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row.split())
    book["Old"].sheet_state = "hidden"
    book.save(path)
    return path


def test_joined_orders_with_a_status_that_is_overruled_and_a_hidden_sheet(user, tmp_path):
    wizard = user.open(workbook(tmp_path / "list.xlsx"))
    assert [(draft.sheet.tab, draft.mapping.table) for draft in wizard.drafts] == [("Orders", "events"), ("Old", "")]
    assert wizard.sheets.model().index(1, 1).data() == "Hidden: not imported"
    assert wizard.outlook.text() == "Of 4 rows: 2 can be imported, 2 left out as not carried out."
    assert wizard.understood.text().startswith("4 components of 'list.xlsx [Components]' joined on the order number.")
    user.click("Next")
    user.pick(wizard.values_step.column, "Status (from Status)")
    table = wizard.values_step.table
    assert table.rows == [("TECO", 2, "done"), ("CRTD", 1, "not done"), ("DLFL", 1, "cancelled")]
    user.tick(table, 1, 2)
    user.click("Import")
    found = [(row["work_order"], row["part"], row["quantity"]) for row in user.ui.project.rows("events")]
    assert found == [("1", "A", 1), ("1", "B", 2), ("2", "A", 1)]


def test_a_joined_list_that_is_previewed_on_a_sample_is_imported_whole(empty_ui, tmp_path, monkeypatch):
    monkeypatch.setattr(preview, "_sample", lambda sheet, _: sheet.take(slice(0, 1)))
    drafts, findings = preview.open_drafts([workbook(tmp_path / "list.xlsx")], [])
    assert drafts[0].is_sample and "is hidden" in drafts[1].outlook
    assert preview.import_drafts(empty_ui.project, drafts, findings, True).added["events"] == 2


def test_the_wizard_asks_whether_a_cell_names_several_parts(user):
    wizard = user.open(user.write("log.csv", "date,serial,part\n2023-01-13,S,belt|bearing\n"))
    assert "may be several parts or one" in wizard.outlook.text()
    user.click("Several parts")
    assert "'belt|bearing' is 'belt' and 'bearing'" in wizard.understood.text()
    user.click("Import")
    assert [row["part"] for row in user.ui.project.rows("events")] == ["belt", "bearing"]


def test_the_wizard_offers_to_take_quantities_as_totals(user):
    wizard = user.open(user.write("list.csv", "Level,Part,Qty\n0,M1,1\n1,ROLL,4\n2,BRG,8\n"))
    assert "may hold totals" in wizard.understood.text() and "--" not in wizard.understood.text()
    user.click("Totals for the machine")
    assert "may hold totals" not in wizard.understood.text()
    user.click("Import")
    assert [row["quantity"] for row in user.ui.project.rows("bom")] == [8]


def test_the_wizard_says_what_became_of_goods_movements(user):
    rows = ("261,2023-01-13,S", "262,2023-01-14,S", "261,2023-02-13,S", "101,2023-02-14,")
    wizard = user.open(user.write("list.csv", "Part,Qty,MvT,Date,Asset\n" + "".join(f"A,1,{row}\n" for row in rows)))
    assert wizard.outlook.text() == (
        "Of 4 rows: 1 can be imported, 1 left out as another goods movement, "
        "1 reversal is taken off its goods issue, 1 goods issue was returned in full."
    )


def test_an_indented_bom_is_named_and_a_bad_row_is_shown(user):
    wizard = user.open(user.write("list.csv", "Level,Part,Qty\n.1,ROLL,4\n..2,BRG,2\n..2,OIL,some\n.1,BELT,1\n"))
    assert (
        wizard.table.currentText() == "Bill of materials" and "named 'list' after the file" in wizard.understood.text()
    )
    assert "--set" not in wizard.understood.text()
    user.type(wizard.columns_step.constants["machine"], "Conveyor")
    wizard.views.setCurrentIndex(2)
    assert [row[0] for row in wizard.rows.rows] == [4]
    user.click("Import")
    found = [(row["machine"], row["position"], row["quantity"]) for row in user.ui.project.rows("bom")]
    assert found == [("Conveyor", "ROLL/BRG", 8), ("Conveyor", "BELT", 1)]
