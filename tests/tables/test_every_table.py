import re
from datetime import time
from pathlib import Path

import pytest
import xlsxwriter

from ramtool.core.errors import InputError
from ramtool.core.formatting import set_currency
from ramtool.domain.tables import INTERVAL_COLUMNS, SECTIONS, TABLES
from ramtool.importing.headings import match_headings
from ramtool.importing.template import template_sheets
from ramtool.services.analysis import ANALYSIS
from ramtool.services.editing.browsing import copied_text
from ramtool.services.editing.cells import Notes, read_cells
from ramtool.services.editing.pasting import Paste, write_paste
from ramtool.services.importing.checking import check_data, checks_are_current
from ramtool.services.importing.exporting import export_tables
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project
from ramtool.services.review.results import REVIEW

every_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


def paste(plant, table, text):
    return write_paste(plant.project, Paste(table, text, TABLES[table].columns))


def errors(result):
    return " ".join(finding.message for finding in result.findings if finding.severity != "note")


@every_table
def test_a_table_describes_itself(table):
    earlier = list(TABLES)[: list(TABLES).index(table.name)]
    assert table.section in SECTIONS and table.help.endswith(".")
    guide = {row[1]: row for row in template_sheets()[0].rows if row[0] == table.name}
    for column in table.columns:
        assert column.references in (None, *earlier)
        assert column.help and guide[column.name][-1].startswith(column.help)
        notes = Notes()
        read_cells(column, [column.example], notes)
        assert not notes.problems


@every_table
def test_the_headings_on_the_page_name_their_own_columns(table):
    set_currency("EUR")
    titles = {column.name: column.title for column in table.columns}
    assert match_headings(table.name, list(titles.values())) == titles


@every_table
def test_the_manual_lists_every_column(table):
    manual = (Path(__file__).parents[2] / "docs" / "tables.md").read_text()
    section = re.search(rf"^### {table.name}\n(.*?)(?=^#|\Z)", manual, re.MULTILINE | re.DOTALL)[1]
    assert re.findall(r"^\| \**`(\w+)`", section, re.MULTILINE) == [column.name for column in table.columns]


@pytest.mark.parametrize("name", ["out", "out.xlsx"])
def test_an_export_imports_back_unchanged(plant, tmp_path, name):
    plant.type_in("tasks", "interval_hours", {2: "18 months"})
    plant.type_in("stop_windows", "closed", {1: "Y"})
    before = plant.everything()
    assert all(before.values())
    export_tables(plant.project, tmp_path / name)
    with Project.create(tmp_path / "copy.ramtool") as copy:
        assert errors(import_files(copy, [tmp_path / name])) == ""
        assert {table: copy.rows(table) for table in TABLES} == before
    import_files(plant.project, [tmp_path / name])
    assert plant.everything() == before


@pytest.mark.parametrize("table", [name for name, table in TABLES.items() if table.key])
def test_copied_rows_paste_back_onto_themselves(plant, table):
    text = copied_text(plant.project, table, TABLES[table].columns, plant.cells(table, "id"), header=True)
    assert paste(plant, table, text).summary == "Nothing differs from what was there."


def test_a_key_with_empty_cells_finds_its_row(plant):
    plant.load(
        stock="part,on_hand\nBRG,7\n",
        shifts="crew,heads,days,start,hours,from,until\nfitter,3,weekdays,6:00,8,,\nfitter,1,Mo-Fr,6,8,24.12.2024,26.12.2024\n",
    )
    assert plant.cells("stock", "site", "on_hand") == [(None, 7), ("Leeds", 1)]
    assert plant.cells("shifts", "heads") == [3, 1]
    paste(plant, "shifts", "crew\tdays\tstart\theads\nfitter\tmonday to friday\t6 am\t5\n")
    assert plant.cells("shifts", "heads") == [5, 1]
    with pytest.raises(InputError, match=r"Another row already has part 'BRG'\."):
        plant.type_in("stock", "site", {2: ""})
    assert "an earlier row has the same part, site" in errors(plant.load(stock="part,on_hand\nSEAL,1\nSEAL,2\n"))


def test_a_corrected_reading_replaces_the_old_one(plant):
    plant.load(readings="date,serial,position,value\n2024-01-01,F1,Pump/Bearing,-5\n2024-01-01 12:00,F7,Fan,0\n")
    assert plant.cells("readings", "serial", "value") == [("F1", -5), ("F7", 0)]


def test_a_start_may_be_a_spreadsheets_time(plant, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "windows.xlsx") as book:
        sheet = book.add_worksheet("Stop windows")
        sheet.write_row(0, 0, ["Production line", "Weekday", "Start time", "Duration (min)"])
        for row, start in ((1, time(22, 30)), (2, time(0, 0))):
            sheet.write_row(row, 0, ["l2", "Sunday", None, 90])
            sheet.write_datetime(row, 2, start, book.add_format({"num_format": "hh:mm"}))
    assert errors(import_files(plant.project, [tmp_path / "windows.xlsx"])) == ""
    found = plant.cells("stop_windows", "line", "days", "start", "hours")[1:]
    assert found == [("L2", "Sun", "22:30", 1.5), ("L2", "Sun", "00:00", 1.5)]


@pytest.mark.parametrize(
    ("table", "header", "row", "cause"),
    [
        ("shifts", "crew,heads,days,start,hours", "fitter,1,Funday,06:00,8", "'Funday'.* is not days of the week"),
        ("shifts", "crew,heads,days,start,hours", "fitter,1,Sat,25:00,8", "'25:00'.* is not a time of day"),
        ("shifts", "crew,heads,days,start,hours", "welder,1,Sat,06:00,8", "crew.*'welder'"),
        ("stop_windows", "line,days,start,hours,from,until", "L1,Sun,6,1,2025-02-01,2025-01-01", "'until' is before"),
        ("stop_windows", "line,days,start,hours,closed", "L1,Sun,6,1,maybe", "'maybe'"),
        ("stock", "part,on_hand", "SEAL,-1", "is negative"),
        ("tasks", "task,machine,duration_hours,interval_hours", "T3,Filler,1,", "needs an interval"),
        ("redundancy", "line,group,member", "L1,Fans,Fans", "member of itself"),
    ],
)
def test_the_importer_and_the_editor_refuse_the_same_rows(plant, table, header, row, cause):
    before, text = plant.everything(), f"{header}\n{row}\n"
    with pytest.raises(InputError, match=cause):
        paste(plant, table, text.replace(",", "\t"))
    with pytest.raises(InputError, match=rf"{table}.csv, row 2: .*{cause}"):
        plant.load(**{table: text})
    assert plant.everything() == before


@pytest.mark.parametrize(
    ("column", "text", "intervals"),
    [
        ("interval_hours", "12 months", (None, None, 12)),
        ("interval_hours", "365 days", (None, 365, None)),
        ("interval_hours", "1,5 years", (None, None, 18)),
        ("interval_hours", "3000 h or 6 weeks", (3000, 42, None)),
        ("interval_hours", "90 min", (1.5, None, None)),
        ("interval_days", "30", (2000, 30, None)),
        ("interval_days", "quarterly", (2000, None, 3)),
    ],
)
def test_a_typed_interval_goes_to_the_column_of_its_unit(plant, column, text, intervals):
    plant.type_in("tasks", column, {1: text})
    assert plant.cells("tasks", *INTERVAL_COLUMNS)[0] == intervals


def test_pasted_months_are_not_taken_for_hours(plant):
    paste(plant, "tasks", "task\tPeriodicity (months)\nT1\t6")
    assert plant.cells("tasks", *INTERVAL_COLUMNS)[0] == (None, None, 6)
    with pytest.raises(InputError, match="two intervals in months"):
        paste(plant, "tasks", "task\tinterval_hours\tinterval_months\nT1\t1 year\t3")
    with pytest.raises(InputError, match="needs an interval"):
        plant.type_in("tasks", "interval_months", {1: ""})
    with pytest.raises(InputError, match="is calendar time"):
        plant.type_in("tasks", "max_interval_hours", {1: "365 days"})


def test_a_file_that_switches_to_months_withdraws_its_hours_but_not_the_analysts(plant):
    plant.type_in("tasks", "interval_hours", {2: "600"})
    plant.load(tasks="task,machine,interval,duration_hours\nT1,Filler,12 months,1\nT2,Filler,12 months,1\n")
    assert plant.cells("tasks", *INTERVAL_COLUMNS) == [(None, None, 12), (600, None, 12)]


def test_a_file_that_adds_months_leaves_the_hours(plant):
    plant.load(tasks="task,machine,interval_months,duration_hours\nT1,Filler,12,1\n")
    assert plant.cells("tasks", *INTERVAL_COLUMNS)[0] == (2000, None, 12)


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("stock", "part,description,price,site,quantity\nA,Belt,5,Leeds,1\n", "parts"),
        ("lines", "serial,machine,line\nS,M,L\n", "installations"),
        ("log", "date,serial,part,position,value\n2024-01-01,S,A,Top,3\n", "events"),
        ("tasks", "task,machine,interval,duration,Type\nT,M,100,1,Mechanical\n", "tasks"),
    ],
)
def test_a_file_for_a_table_of_format_1_is_still_taken_for_it(blank, name, text, table):
    result = blank.load(**{name: text})
    assert result.added[table] == 1 and errors(result) == ""


def test_cost_and_type_keep_their_meaning_beside_the_new_columns():
    assert match_headings("parts", ["Part", "Cost"])["unit_cost"] == "Cost"
    matched = match_headings("events", ["Date", "Asset", "Failure", "Type", "Cost", "Labour", "Actual labor hours"])
    assert (matched["part"], matched["kind"], matched["cost"]) == ("Failure", "Type", "Cost")
    assert matched["labour_hours"] == "Actual labor hours" and "Labour" not in matched.values()


@pytest.mark.parametrize(
    ("table", "column", "text", "stale"),
    [
        ("events", "note", "new", False),
        ("events", "work_order", "new", False),
        ("events", "failure_mode", "new", False),
        ("parts", "supplier", "new", False),
        ("parts", "packaging", "new", False),
        ("tasks", "never_late", "yes", True),
        ("stock", "on_hand", "99", False),
        ("readings", "value", "-1", False),
        ("events", "cost", "99999", True),
        ("parts", "unit_cost", "99999", True),
    ],
)
def test_an_edit_puts_only_what_reads_it_out_of_date(tiny_project, blank, table, column, text, stale):
    blank.project = tiny_project
    blank.type_in(table, column, {1: text})
    assert not any(tiny_project.result_changes(ANALYSIS).values())
    assert any(tiny_project.result_changes(REVIEW).values()) == stale


def test_the_fleet_and_the_checks_follow_a_column_with_a_topic_of_its_own(plant):
    project = plant.project
    assert project.fleet().parts["BRG"].supplier is None
    plant.load(parts="part,supplier\nBRG,Acme\n")
    assert project.fleet().parts["BRG"].supplier == "Acme"
    project.undo()
    assert project.fleet().parts["BRG"].supplier is None
    check_data(project)
    plant.type_in("events", "note", {1: "noisy"})
    assert not checks_are_current(project)
