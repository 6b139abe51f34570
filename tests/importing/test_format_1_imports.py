"""Importing into a project whose imports were made in format 1.

The fixture was made with the last release of that format, from the texts below: ORDERS, TASKS, and LOG with
LOG_MAPPING. Then the note of W3 was edited to "by hand".
"""

import json
import lzma
from pathlib import Path

import pytest

from ramtool.importing.column_mapping import load_mappings, save_mappings
from ramtool.services.importing.files import import_files
from ramtool.services.importing.findings import data_findings
from ramtool.services.project import Project

ORDERS = """Order,Date,Equipment,Part,Kind,Downtime,Note,Cost,Action
W1,2024-01-10,S,A,corrective,2,,100,replace
W2,2024-02-10,S,A,corrective,1,,200,repair
W3,2024-03-10,S,A,corrective,3,typo,300,replace
,2024-04-10,S,B,preventive,,,40,inspect
"""
TASKS = "task,machine,interval,duration_hours\nT,M,365 days,1\n"
LOG = "When,Unit,Text\n2024-05-01,U,repair pump\n2024-05-02,U,seat torn\n"
LOG_MAPPING = {
    "table": "events",
    "columns": {"date": "When", "serial": "Unit"},
    "rule_column": "Text",
    "rules": [{"part": "Pump", "keywords": "pump"}],
}


@pytest.fixture
def project(tmp_path):
    path = tmp_path / "old.ramtool"
    path.write_bytes(lzma.decompress(Path(__file__).with_name("format-1-imports.ramtool.xz").read_bytes()))
    with Project.open(path) as opened:
        yield opened


def orders(project, *names):
    return [tuple(row[name] for name in names) for row in project.rows("events") if row["serial"] == "S"]


def without_new_columns(text):
    return "".join(line.rsplit(",", 2)[0] + "\n" for line in text.splitlines())


def test_the_same_rows_fill_the_new_columns(project, load):
    assert orders(project, "cost", "action") == [(None, None)] * 4
    result = load(orders=ORDERS)
    assert (result.added["events"], result.updated["events"]) == (0, 4)
    assert orders(project, "cost", "action", "note") == [
        (100, "replace", None),
        (200, "repair", None),
        (300, "replace", "by hand"),
        (40, "inspect", None),
    ]
    for text in (ORDERS, without_new_columns(ORDERS)):
        assert load(orders=text).summary == "Nothing new. 4 rows were already in the project."


@pytest.mark.parametrize("export", [str, without_new_columns])
def test_a_corrected_order_updates_its_event_and_an_edited_cell_stays(project, load, export):
    corrected = ORDERS.replace("corrective,1,", "preventive,5,").replace("corrective,3,typo", "preventive,9,typo")
    assert load(orders=export(corrected)).added["events"] == 0
    assert orders(project, "kind", "downtime_hours", "note")[1:3] == [
        ("preventive", 5, None),
        ("preventive", 9, "by hand"),
    ]


def test_an_export_that_gains_a_column_fills_it(project, load):
    head, *rows = ORDERS.splitlines()
    result = load(orders="\n".join([f"{head},Labour hours", *(f"{row},2:30" for row in rows)]))
    assert result.added["events"] == 0 and orders(project, "labour_hours") == [(2.5,)] * 4


def test_a_remembered_mapping_gives_what_it_gave(project, load):
    result = load(log=LOG + "2024-06-01,U,check pump\n")
    assert (result.added["events"], result.present["events"], result.refused["events"]) == (1, 1, 1)
    assert result.actions == {"replace": 2}
    assert [each.rows for each in data_findings(project) if each.code == "no-rule"] == [(3,)]


def test_a_mapping_file_keeps_its_meaning_when_it_is_saved_again(project, load, write):
    path = write("old.json", json.dumps({"format": 1, "sheets": [LOG_MAPPING]}))
    for _ in range(2):
        assert load({"mapping": path}, log=LOG).summary.endswith("already in the project. 1 row was set aside.")
        save_mappings(path, load_mappings(path))


def test_new_rules_give_old_events_their_action_and_keep_the_rows_that_were_set_aside(project, load, write):
    rules = [*LOG_MAPPING["rules"], {"action": "repair", "keywords": "repair"}]
    sheet = LOG_MAPPING | {"rules": rules, "constants": {"action": "service"}}
    load({"mapping": write("new.json", json.dumps({"format": 2, "sheets": [sheet]}))}, log=LOG)
    rows = [(row["part"], row["action"]) for row in project.rows("events") if row["serial"] == "U"]
    assert rows == [("Pump", "repair"), (None, None)]
    assert not [each for each in data_findings(project) if each.severity == "error"]


def test_days_that_were_converted_to_hours_become_a_calendar_interval(project, load):
    assert project.fleet().tasks["T"].interval_hours == 8760
    load(tasks=TASKS)
    task = project.fleet().tasks["T"]
    assert (task.interval_hours, task.interval_days) == (None, 365)


def test_the_sample_of_format_1_knows_its_own_export_again(tmp_path, write):
    path = tmp_path / "sample.ramtool"
    path.write_bytes(lzma.decompress((Path(__file__).parents[1] / "formats" / "format-1.ramtool.xz").read_bytes()))
    row = "2026-01-05,FIL-101,BLT-101,corrective"
    with Project.open(path) as sample:
        same = import_files(sample, write("events.csv", f"date,serial,part,kind\n{row}\n"))
        wider = import_files(sample, write("events.csv", f"date,serial,part,kind,cost\n{row},75\n"))
        assert same.summary.startswith("Nothing new") and (wider.added["events"], wider.updated["events"]) == (0, 1)
        assert [each["part"] for each in sample.rows("events") if each["cost"] == 75] == ["BLT-101"]
