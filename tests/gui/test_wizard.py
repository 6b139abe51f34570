import csv
import json
from datetime import datetime

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLabel, QTextBrowser

from ramtool.cli.main import main
from ramtool.gui.wizard.dialog import ImportWizard
from ramtool.services.analysis import ANALYSIS
from ramtool.services.project import ProjectSettings
from tests.gui.driver import PATIENCE_MS

ORDERS = """Work orders of the plant

Order;Order Type;Basic start date;Equipment;Short text;Status
1;PM01;01/02/2024;E1;Replace pump;done
2;PM01;03/02/2024;E1;Pump hose burst;done
3;ZM07;05/02/2024;E2;New pump fitted;done
4;PM01;07/02/2024;E2;Pump noisy;cancelled
5;PM01;09/02/2024;E2;<b>Seat</b> torn;done
"""


class User:
    def __init__(self, ui, folder):
        self.ui, self.folder = ui, folder

    @property
    def wizard(self):
        (wizard,) = (each for each in self.ui.window.findChildren(ImportWizard) if each.isVisible())
        return wizard

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def open(self, *paths):
        self.ui.answer("open_files", list(paths))
        self.ui.trigger("import")
        self.settle()
        return self.wizard

    def settle(self):
        self.ui.settle()
        self.ui.qtbot.waitUntil(lambda: self.wizard.settled, timeout=PATIENCE_MS)

    def click(self, text):
        self.ui.click(text, within=self.wizard)
        self.settle()

    def pick(self, box, words):
        assert box.findText(words) >= 0
        box.setCurrentIndex(box.findText(words))
        self.settle()

    def type(self, field, text):
        self.ui.qtbot.keyClicks(field, text)
        self.settle()

    def tick(self, table, row, column):
        corner = table.visualRect(table.model().index(row, column))
        spot = QPoint(corner.left() + 9, corner.center().y())
        self.ui.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=spot)
        self.settle()


@pytest.fixture
def user(empty_ui, tmp_path):
    return User(empty_ui, tmp_path)


def test_from_free_text_orders_to_events_and_again_next_month(user, tmp_path, capsys):
    ui, wizard = user.ui, user.open(user.write("orders 2024-02.csv", ORDERS))
    assert wizard.table.currentText() == "Events" and wizard.columns_step.sources["serial"].currentText() == "Equipment"
    user.click("Import")
    assert "day first or month first" in wizard.error.text() and ui.project.count("events") == 0

    user.click("Next")
    values = wizard.values_step.table
    assert values.rows == [("PM01", 4, "corrective"), ("ZM07", 1, "")]
    user.tick(values, 1, 3)
    assert values.rows[1].meaning == "preventive"

    user.click("Next")
    user.click("Add a filter")
    (row,) = wizard.filters_step.rows
    user.pick(row.column, "Status")
    user.type(row.text, "done")
    assert row.count.text() == "4 of 5 pass"

    user.click("Next")
    rules = wizard.rules_step
    user.type(rules.editor.part, "Pump")
    user.type(rules.editor.keywords, "pump")
    assert rules.live.text() == "3 rows match"
    user.click("Add rule")
    user.type(rules.editor.part, "Hose")
    user.type(rules.editor.keywords, "hose")
    user.click("Add rule")
    assert [(each.matches, each.decided) for each in rules.rules.rows] == [(3, 3), (1, 0)]
    ui.click_cell(rules.rules, 1)
    user.settle()
    user.click("Up")
    assert [(each.rule.part, each.decided) for each in rules.rules.rows] == [("Hose", 1), ("Pump", 2)]

    assert "may be day first or month first" in wizard.outlook.text()
    user.click("Day first")
    user.click("Import")
    assert "3 orders have a part, but no rule says" in wizard.error.text() and ui.project.count("events") == 0
    user.click("Replacements")
    assert rules.other_action.currentText() == "Replace" and rules.no_part.text() == "1 with no part:"
    assert "3 replacements and 1 event with no part" in wizard.actions_outlook.text()
    user.pick(rules.without_part, "Set aside")
    assert wizard.outlook.text() == "Of 5 rows: 3 can be imported, 1 filtered out, 1 set aside to be mended."
    assert "ZM07 = preventive" in wizard.meanings.text() and not wizard.error.isVisible()
    ui.click_tab("Rows set aside")
    assert [cells[:2] for cells in wizard.rows.rows] == [[8, "no keyword rule finds a part"]]
    ui.answer("save_file", mapping := tmp_path / "orders.json")
    user.click("Save mapping…")
    user.click("Import")
    assert "3 to events" in wizard.outcome.summary.text() and "row 8" in wizard.outcome.findings.toPlainText()
    expected = [
        (datetime(2024, 2, 1), "Pump", "corrective"),
        (datetime(2024, 2, 3), "Hose", "corrective"),
        (datetime(2024, 2, 5), "Pump", "preventive"),
    ]
    assert [(row["date"], row["part"], row["kind"]) for row in ui.project.rows("events")] == expected
    ui.click("Open 1 finding")
    assert ui.window.page_name == "data"

    later = user.write("orders 2024-03.csv", ORDERS + "6;ZM07;02/03/2024;E1;pump;done\n")
    wizard = user.open(later)
    assert "remembered" in wizard.name.text()
    user.click("Import")
    assert "1 to events" in wizard.outcome.summary.text() and "3 rows were already" in wizard.outcome.summary.text()
    ui.click("Close", within=wizard)
    ui.trigger("undo")
    assert ui.project.count("events") == 3

    assert main(["import", str(tmp_path / "other.ramtool"), str(later), "--mapping", str(mapping), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["added"]["events"] == 4


def test_rules_for_the_action_and_the_side_over_two_columns(user):
    rows = ["LH unit swapped,track", "weld RH frame,track", "noisy,track", "torque bolts,track", "check seat,cab"]
    text = "Date,Asset,Short text,Area\n" + "".join(f"2024-01-1{at},E1,{row}\n" for at, row in enumerate(rows))
    wizard = user.open(user.write("orders.csv", text))
    assert "5 events with no part" in wizard.actions_outlook.text() and not wizard.example.isVisible()
    user.ui.click_tab("Keyword rules")
    rules, menu = wizard.rules_step, wizard.rules_step.further.menu()
    user.type(rules.editor.keywords, "track")
    assert rules.live.text() == "0 rows match"
    menu.popup(QPoint())
    user.ui.qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[3]).center())
    user.type(rules.editor.part, "Track")
    assert rules.live.text() == "4 rows match"
    user.click("Add rule")
    user.click("Read the action from the text")
    assert wizard.outlook.text().startswith("2 orders have a part") and not rules.starter.isEnabled()
    user.pick(rules.lacking, "Texts with no action")
    assert [text for text, _ in rules.texts.rows] == ["noisy · track", "torque bolts · track"]
    user.type(rules.editor.keywords, "torque")
    user.pick(rules.editor.action, "Service")
    user.click("Add rule")
    user.pick(rules.other_action, "Repair")
    counts = "1 replacement, 2 repairs, 1 service and 1 event with no part"
    assert counts in wizard.actions_outlook.text()
    assert not wizard.views.tabRect(1).isEmpty()
    user.click("Import")
    assert counts in wizard.outcome.actions_summary.text()
    assert [(row["position"], row["action"]) for row in user.ui.project.rows("events")] == [
        ("Track/Left", "replace"),
        ("Track/Right", "repair"),
        (None, "repair"),
        (None, "service"),
        (None, "inspect"),
    ]


def test_codes_of_the_action_are_ticked_under_values(user):
    wizard = user.open(user.write("log.csv", "date,serial,part,Activity\n2024-01-01,S,A,Checked\n2024-01-02,S,A,Z4\n"))
    user.ui.click_tab("Values")
    assert wizard.values_step.table.rows == [("Checked", 1, "inspect"), ("Z4", 1, "")]
    user.tick(wizard.values_step.table, 1, 3)
    user.click("Import")
    assert [row["action"] for row in user.ui.project.rows("events")] == ["inspect", "repair"]


def test_the_unit_of_an_interval_and_the_date_last_done(user):
    installations = user.write("installations.csv", "serial,machine\nS,M\n")
    wizard = user.open(
        user.write("tasks.csv", "task,machine,Frequency,Duration,Last done\nT,M,6,1,2024-03-01\n"), installations
    )
    user.pick(wizard.columns_step.units["interval_hours"], "months")
    user.click("Import")
    task, (event,) = user.ui.project.fleet().tasks["T"], user.ui.project.rows("events")
    assert (task.interval_hours, task.interval_months, event["task"], event["serial"]) == (None, 6, "T", "S")


@pytest.mark.parametrize(("name", "events"), [("excavators_raw", 5370), ("chiller_work_orders", 4249)])
def test_real_work_orders_with_their_example_mapping(user, reference_data, name, events):
    wizard = user.open(reference_data / "field" / f"{name}.csv")
    user.click("Use the example mapping")
    for _ in range(4):
        user.click("Next")
    foreseen = wizard.actions_outlook.text().removeprefix("That is ").partition(". ")[0]
    user.click("Import")
    rows = user.ui.project.rows("events")
    repairs = sum(bool(row["part"]) and row["action"] == "repair" for row in rows)
    assert len(rows) == events and f" {repairs:,} repairs" in foreseen
    assert wizard.outcome.actions_summary.text() == f"The events read are {foreseen}."


def test_the_chiller_orders_mapped_by_hand_do_not_renew_the_compressor(user, reference_data):
    wizard = user.open(reference_data / "field" / "chiller_work_orders.csv")
    user.pick(wizard.columns_step.sources["part"], "collection")
    assert "4,253 replacements. Going by column 'wo_description'" in wizard.actions_outlook.text()
    assert wizard.columns_step.sources["work_order"].currentText() == "wo_id"
    user.click("Read the action from the text")
    user.click("Repairs if corrective, services if preventive")
    user.click("Import")
    assert "same as an earlier row" not in wizard.outcome.findings.toPlainText()
    assert not wizard.outcome.currency.isVisible()
    with (reference_data / "field" / "chiller_work_orders.csv").open(encoding="utf-8-sig") as file:
        orders = {row["wo_id"]: (row["secondary_code_description"], row["preventive"]) for row in csv.DictReader(file)}
    done = [(*orders[row["work_order"]], row["action"]) for row in user.ui.project.rows("events")]
    assert {action for *order, action in done if order == ["Scheduled Maintenance", "TRUE"]} == {"service"}
    assert {action for job, planned, action in done if "Leak" in job and planned == "FALSE"} == {"repair"}
    actions = {row["action"] for row in user.ui.project.rows("events") if row["part"] == "compressor"}
    assert actions == {"inspect", "service", "repair"}


def test_a_turbos_hoses_and_gaskets_are_excepted_and_the_currency_is_asked_for(user):
    texts = ["replace turbo", "replace turbo drain hose", "c/o turbo gasket", "replace turbo and clamp"]
    rows = "".join(f"2024-01-1{at},E1,{text},50\n" for at, text in enumerate(texts))
    wizard = user.open(user.write("orders.csv", "Date,Asset,Short text,Cost\n" + rows))
    assert not wizard.columns_step.observed.visibleRegion().isEmpty()
    user.ui.click_tab("Keyword rules")
    user.type(wizard.rules_step.editor.keywords, "turbo*")
    user.type(wizard.rules_step.editor.part, "Turbo")
    user.click("Add rule")
    user.click("Add starter rules")
    assert any("3 replacements of Turbo also name" in each.text() for each in wizard.answers.findChildren(QLabel))
    user.click("Decide for each accessory")
    table = wizard.accessories_step.table
    assert table.isVisible() and [each.accessory for each in table.rows] == ["clamp", "gasket", "hose"]
    user.tick(table, 0, table.header().index("Replacement"))
    user.click("Take them as repairs")
    assert "2 replacements and 2 repairs" in wizard.actions_outlook.text() and not wizard.answers.isVisible()
    user.click("Import")
    user.type(wizard.outcome.currency, "AUD")
    user.ui.click("Close", within=wizard)
    assert [row["action"] for row in user.ui.project.rows("events")] == ["replace", "repair", "repair", "replace"]
    assert user.ui.project.settings(ProjectSettings).currency == "AUD"

    wizard = user.open(user.folder / "orders.csv")
    user.click("Import")
    assert wizard.outcome.summary.text().startswith("Nothing new") and not wizard.outcome.currency.isVisible()


def test_dropped_files_and_a_mapping_by_hand(user):
    paths = [user.write("parts.csv", "part,unit_cost\nA,5\n"), user.write("x.csv", "p,q,r\nE1,Press,Dusty\n")]
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for event in (QDragEnterEvent(QPointF(300, 300), *how), QDropEvent(QPointF(300, 300), *how)):
        QApplication.sendEvent(user.ui.window, event)
    user.settle()
    wizard = user.wizard
    user.ui.click_cell(wizard.sheets, 1)
    assert "will not be imported" in wizard.outlook.text()
    user.pick(wizard.table, "Installations")
    user.pick(wizard.columns_step.sources["serial"], "p")
    user.pick(wizard.columns_step.sources["machine"], "q")
    user.type(wizard.columns_step.constants["hours_per_day"], "16")
    user.click("Import")
    installation = user.ui.project.fleet().installations["E1"]
    assert (installation.machine, installation.hours_per_day, installation.conditions) == ("Press", 16, {"r": "Dusty"})
    assert user.ui.project.fleet().parts["A"].unit_cost == 5


def test_reading_again_and_loading_a_mapping(user):
    path = user.folder / "log.csv"
    path.write_bytes(("when,serial,part\n" + "2024-01-01,S,Čep\n" * 10_500).encode("cp1250"))
    wizard = user.open(path)
    user.click("Help")
    (text,) = wizard.findChildren(QTextBrowser)
    assert "Keyword rules" in text.toPlainText()
    text.window().close()
    user.ui.click_tab("File")
    user.pick(wizard.file_step.encoding, "Central European (cp1250)")
    assert wizard.rows.rows[0][3] == "Čep"

    user.ui.answer("open_file", user.write("bad.json", '{"sheets": [{"table": "parts", "columns": {"part": "No"}}]}'))
    user.click("Load mapping…")
    assert "no column 'No'" in wizard.error.text()
    sheet = {"table": "events", "columns": {"date": "when", "serial": "serial", "part": "part"}}
    user.ui.answer("open_file", user.write("good.json", json.dumps({"sheets": [sheet]})))
    user.click("Load mapping…")
    assert "a sample of 10,000 of its 10,500 rows" in wizard.outlook.text()
    user.click("Import")
    assert user.ui.project.count("events") == 10_500 and list(user.ui.project.fleet().parts) == ["Čep"]
    user.ui.qtbot.keyClick(wizard.focusWidget(), Qt.Key.Key_Return)
    user.ui.settle()
    assert user.ui.project.result(ANALYSIS)


def test_an_unreadable_file_is_reported_in_the_window(user):
    user.ui.answer("open_files", [user.write("events.csv", "")])
    user.ui.trigger("import")
    assert user.ui.error == "events.csv is empty."


def test_export_and_template_from_the_menu(tiny_ui, tmp_path):
    tiny_ui.answer("save_file", tmp_path / "template.xlsx")
    tiny_ui.trigger("template")
    tiny_ui.answer("save_file", tmp_path / "tables")
    tiny_ui.trigger("export_tables")
    assert (tmp_path / "template.xlsx").is_file()
    assert len((tmp_path / "tables" / "events.csv").read_bytes().splitlines()) == tiny_ui.project.count("events") + 1
