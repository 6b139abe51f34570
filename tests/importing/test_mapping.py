import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from ramtool.core.errors import InputError
from ramtool.importing.column_mapping import SheetMapping, find_mapping, load_mappings, save_mappings
from ramtool.importing.conversion import convert_sheet
from ramtool.importing.mapping_proposal import propose_mapping
from ramtool.importing.reading import read_text
from ramtool.importing.rules import KeywordIndex, KeywordRule, RowFilter, passing
from ramtool.importing.sheet import AUTOMATIC, Ambiguous, Cells, ReadOptions
from ramtool.importing.vocabulary import usual_kind


def convert(text, name="export.csv", **changes):
    sheet = read_text(text, name=name)
    converted = convert_sheet(sheet, replace(propose_mapping(sheet), **changes))
    records = converted.records(np.flatnonzero(converted.accepted))
    return converted, [{name: value for name, value in record.items() if value is not None} for record in records]


EVENT = {
    "date": datetime(2024, 1, 31, 14, 30),
    "serial": "10004711",
    "part": "000123",
    "kind": "corrective",
    "work_order": "4001",
    "note": "Leak",
    "downtime_hours": 1.5,
}


@pytest.mark.parametrize(
    "text",
    [
        "Order;Order Type;Bas. start date;Start time;Functional Loc.;Equipment;Material;Description;Breakdown dur.\n"
        "4001;PM01;31.01.2024;14:30:00;P1-L2;10004711;000123;Leak;1,5",
        "AUFNR\tAUART\tAUSVN\tAUZTV\tEQUNR\tMATNR\tKTEXT\tAUSZT\n4001\tPM01\t20240131\t143000\t10004711\t000123\tLeak\t1.5",
        "WONUM,DESCRIPTION,LOCATION,ASSETNUM,WORKTYPE,STATUS,REPORTDATE,ACTSTART,ITEMNUM,Downtime (min)\n"
        "4001,Leak,BR300,10004711,CM,CLOSE,1/2/24 8:00 AM,1/31/24 2:30 PM,000123,90",
    ],
    ids=["SAP labels", "SAP fields", "Maximo"],
)
def test_the_usual_exports_need_no_mapping(text):
    converted, records = convert(text)
    assert (converted.mapping.table, records) == ("events", [EVENT])
    assert any(finding.code == "values" and "= corrective (1)" in finding.message for finding in converted.findings)


@pytest.mark.parametrize(
    ("name", "header", "table"),
    [
        ("Machines.csv", "machineID,model,age", "installations"),
        ("a.csv", "Equipment,Model,Start-up date", "installations"),
        ("a.csv", "Material,Description,Price", "parts"),
        ("a.csv", "machine,position,part", "bom"),
        ("a.csv", "task,position", "task_parts"),
        ("a.csv", "Task,Machine,Interval (h),Duration (h)", "tasks"),
        ("MACHINES.CSV", "MACHINE", "machines"),
        ("a.csv", "Asset,Actual start,Short text", "events"),
        ("notes.csv", "who,what,why", ""),
    ],
)
def test_the_table_is_proposed(name, header, table):
    assert propose_mapping(read_text(header, name=name)).table == table


def test_every_other_column_of_installations_is_a_condition():
    _, records = convert("serial,machine,site,climate\nS1,M,North,NA\n")
    assert records == [{"serial": "S1", "machine": "M", "conditions": {"site": "North", "climate": "NA"}}]


@pytest.mark.parametrize(
    ("text", "heading", "kind"),
    [
        ("PM01", "Order type", "corrective"),
        ("pm02 Planned", "Order type", "preventive"),
        ("TRUE", "kind", "preventive"),
        ("FALSE", "Preventive?", "corrective"),
        ("1", "Planned", "preventive"),
        ("1", "kind", "corrective"),
        ("0.0", "failed", "preventive"),
        ("TRUE", "Unplanned", "corrective"),
        ("", "Breakdown", "preventive"),
        ("", "kind", "corrective"),
        ("PM06", "Order type", ""),
        ("10", "kind", ""),
    ],
)
def test_what_a_kind_means(text, heading, kind):
    assert usual_kind(text, heading) == kind


@pytest.mark.parametrize(
    ("heading", "cells", "second"),
    [
        ("status", ("1", "0"), "preventive"),
        ("Reason", ("Breakdown", "Planned"), "preventive"),
        ("Shift", ("1", "0"), "corrective"),
    ],
)
def test_the_kind_is_found_by_its_values(heading, cells, second):
    _, records = convert(f"date,serial,part,{heading}\n" + "".join(f"2024-01-01,S,A,{cell}\n" for cell in cells))
    assert [record["kind"] for record in records] == ["corrective", second]


def test_every_row_is_accepted_filtered_or_refused():
    text = "date,serial,part,kind,quantity,meter_hours\n" + "\n".join(
        [
            "2024-01-01,S,A,ZM1,1,5",
            "2024-01-02,S,A,ZM2,1,5",
            "2024-01-03,S,A,ZM3,1,5",
            "2024-02-30,S,A,ZM1,1,5",
            "2024-01-05,,A,ZM1,1,5",
            "2024-01-06,S,A,ZM1,1.5,5",
            "2024-01-07,S,A,ZM1,0,5",
            "2024-01-08,S,A,ZM1,1,5,5",
            "2024-01-09,S,A,ZM1,1,-5",
            "2024-01-10,T,A,ZM1,1,5",
        ]
    )
    converted, records = convert(
        text, values={"kind": {"zm1": "preventive", "ZM2": "skip"}}, filters=(RowFilter("serial", "is not", "t"),)
    )
    assert [(record["date"].day, record["kind"], record.get("meter_hours")) for record in records] == [
        (1, "preventive", 5),
        (9, "preventive", None),
    ]
    refused = {int(converted.sheet.lines[row]): fault.code for fault in converted.refused for row in fault.rows}
    assert refused == {
        4: "unknown-kind",
        5: "bad-date",
        6: "missing-value",
        7: "out-of-range",
        8: "out-of-range",
        9: "shifted-row",
    }
    assert converted.filtered == 2 and converted.blanked[0].rows.tolist() == [8]


def test_other_columns_of_the_sheet_decide_the_order_and_the_mark():
    _, (record,) = convert("serial,machine,commissioned,observed_until\nS,M,01/02/2020,06/30/2024")
    assert record["commissioned"] == datetime(2020, 1, 2)
    _, (record,) = convert("part;unit_cost;failure_cost\nA;12,5;1.200")
    assert record["failure_cost"] == 1200
    with pytest.raises(Ambiguous, match="failure_cost"):
        convert("part;unit_cost;failure_cost\nA;12;1.200")


@pytest.mark.parametrize(
    ("row_filter", "rows"),
    [
        (RowFilter("text", "is", "PUMP; seal"), [0]),
        (RowFilter("text", "contains", "pump"), [0, 1]),
        (RowFilter("text", "does not contain", "pump"), [2]),
        (RowFilter("text", "is empty"), [2]),
        (RowFilter("text", "is not empty"), [0, 1]),
        (RowFilter("cost", "at least", "10"), [1, 2]),
        (RowFilter("date", "at most", "2024-01-14"), [0, 1]),
    ],
)
def test_filters(row_filter, rows):
    sheet = read_text("text,cost,date\nPump,9,13/01/2024\nOil pump,10,14/01/2024 10:00\n,200,01/02/2024")
    assert np.flatnonzero(passing(sheet, [row_filter], AUTOMATIC)).tolist() == rows


TEXTS = ["Replace main PUMP.", "pump hose, main boom", "Pumps leaking", "o-ring of pump", "L/H track", "tracking"]


@pytest.mark.parametrize(
    ("keywords", "rows"),
    [
        ("pump", [0, 1, 3]),
        ("pump*", [0, 1, 2, 3]),
        ("main pump", [0, 1]),
        ('"main pump"', [0]),
        ("pump -hose -o-ring", [0]),
        ("track, hose", [1, 4]),
        ("l/h", [4]),
        ("-hose", []),
        ('( [ " ,', []),
    ],
)
def test_keywords(keywords, rows):
    assert np.flatnonzero(KeywordIndex(Cells.of(TEXTS)).matches(keywords)).tolist() == rows


def test_the_first_rule_wins_and_a_named_part_beats_all():
    text = "date,serial,part,note\n2024-01-01,S,,pump hose\n2024-01-01,S,,pump\n2024-01-01,S,X,pump\n2024-01-01,S,,cab"
    rules = (KeywordRule("Hose", "hose"), KeywordRule("Pump", "pump"))
    _, records = convert(text, rules=rules, constants={"action": "repair"})
    assert [record.get("part") for record in records] == ["Hose", "Pump", "X", None]


def test_a_mapping_survives_its_file(tmp_path):
    mapping = SheetMapping(
        "events",
        {"date": "When"},
        {"serial": "S"},
        {"kind": {"Z": "skip"}},
        filters=(RowFilter("a", "is", "b"),),
        rules=(KeywordRule("Pump", "pump"),),
        rule_column="Text",
        reading=ReadOptions(header_line=0, date_order="mdy"),
    )
    save_mappings(tmp_path / "m.json", [mapping])
    assert load_mappings(tmp_path / "m.json") == [mapping]


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ({"table": "event"}, "'event' is not a table"),
        ({"table": "events", "colums": {}}, "no field 'colums'"),
        ({"table": "events", "columns": {"day": "x"}}, "'day' is not a column"),
        ({"table": "events", "columns": []}, "columns: expected an object"),
        ({"table": "events", "values": {"kind": {"A": "broken"}}}, "'broken' is not a kind"),
        ({"table": "events", "filters": [{"column": "a", "test": "="}]}, "'=' is not a filter's test"),
    ],
)
def test_a_bad_mapping_file_names_the_fault(write, sheet, message):
    with pytest.raises(InputError, match=message):
        load_mappings(write("m.json", json.dumps({"sheets": [sheet]})))


def test_a_fixed_value_is_not_carried_over_to_another_log():
    def sheet(name):
        return read_text("date,serial,part\n", name=name)

    planned = replace(propose_mapping(sheet("services May 2024.csv")), constants={"kind": "preventive"})
    assert find_mapping(sheet("Services_June_2024 (2).csv"), [planned], chosen=False) == planned
    assert find_mapping(sheet("stoppages.csv"), [planned], chosen=False) is None
    one_machine = replace(propose_mapping(sheet("press 1.csv")), constants={"serial": "P1"})
    assert find_mapping(sheet("press 2.csv"), [one_machine], chosen=False) is None
