"""Imports into a project: references, findings, mending, undo and export."""

import pytest

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import Progress
from ramtool.core.spreadsheet import Worksheet, write_workbook
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.services.importing.exporting import export_tables, save_template
from ramtool.services.importing.files import import_files
from ramtool.services.importing.finding_actions import dismiss, export_finding, retry
from ramtool.services.importing.findings import data_findings, held_rows
from ramtool.services.importing.records import finding_key
from ramtool.services.project import Project

FLEET = {
    "machines": "machine,description\nM,=1+1\n",
    "parts": "part,description,unit_cost\n000123,<b>x</b>,1.234\nNA,'; DROP,0.1\n-5,'=A1,\n",
    "bom": "machine,position,part,quantity\nM,Drive/Bearing,000123,2\nM,1.10,NA,\n",
    "installations": "serial,machine,line,commissioned,observed_until,climate,plant\n"
    "S1,M,L1,2020-01-01,2025-01-01,Wet,7\n",
    "events": 'date,serial,part,position,meter_hours,note\n2021-03-04 05:06:07,S1,000123,,10.5,"two\nlines, ""é"""\n'
    + "2022-01-01,S1,NA,1.10,,\n" * 2,
    "crews": "crew,hourly_cost,hours_per_week\nfitter,48,16\nwelder,50,8\n",
    "tasks": "task,machine,interval_hours,duration_hours,crew\nT1,M,2000,1.5,fitter;welder\n",
    "task_parts": "task,position\nT1,Drive/Bearing\n",
}


def contents(project):
    return {table: [{**row, "id": 0} for row in project.rows(table)] for table in TABLES}


def finding(findings, code):
    (found,) = (each for each in findings if each.code == code)
    return found


def test_clean_tables_import_as_one_undo_step(project, load):
    empty, result = contents(project), load(**FLEET)
    assert list(result.added.values()) == [1, 3, 2, 1, 3, 2, 1, 1]
    assert [each for each in result.findings if each.severity != "note"] == []
    fleet, imported = project.fleet(), contents(project)
    assert list(fleet.parts) == ["000123", "NA", "-5"] and fleet.parts["000123"].unit_cost == 1.234
    assert fleet.installations["S1"].conditions == {"climate": "Wet", "plant": "7"}
    assert (fleet.tasks["T1"].crews, fleet.tasks["T1"].positions) == (("fitter", "welder"), ("Drive/Bearing",))
    project.undo()
    assert contents(project) == empty and data_findings(project) == [] and project.next_step() is None
    project.redo()
    assert contents(project) == imported


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
def test_an_export_imports_back_unchanged(project, load, tmp_path, name):
    load(**FLEET)
    export_tables(project, tmp_path / name)
    with Project.create(tmp_path / "copy.ramtool") as copy:
        import_files(copy, tmp_path / name)
        assert contents(copy) == contents(project)
    again = import_files(project, tmp_path / name)
    assert not any(again.added.values()) and not any(again.updated.values())


def test_the_template_imports_empty_and_filled(project, tmp_path):
    import openpyxl

    save_template(path := tmp_path / "template.xlsx")
    result = import_files(project, path)
    assert not any(result.added.values()) and all(each.severity == "note" for each in result.findings)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["guide", *TABLES]
    book["events"].append(["2024-01-31", "S", "007"])
    book.save(path)
    assert import_files(project, path).added["events"] == 1


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ("date,part\n2024-01-01,A\n", "events.csv has no column for serial"),
        ("date,serial,part\n01/02/2024,S1,NA\n", "events.csv, column 'date'.*--date-order"),
        ("date,serial,part\nsoon,S1,NA\n", "events.csv, row 2: 'soon'.*nothing was imported"),
        ("", "events.csv is empty"),
    ],
)
def test_one_bad_file_leaves_the_project_as_it_was(project, load, events, message):
    empty = contents(project)
    with pytest.raises(InputError, match=message):
        load(**FLEET | {"events": events})
    assert contents(project) == empty


@pytest.mark.parametrize("step", ["Storing 3 events", "Checking the tables"])
def test_cancelling_leaves_the_project_as_it_was(project, write, step):
    class CancelAtStep(Progress):
        cancelled = False

        def report(self, text, fraction=None):
            self.cancelled |= text.startswith(step)

    empty = contents(project)
    with pytest.raises(Cancelled):
        import_files(project, [write(f"{name}.csv", text) for name, text in FLEET.items()], progress=CancelAtStep())
    assert contents(project) == empty


def test_a_folder_may_hold_other_files(project, write):
    write("in/README.txt", "Dear colleague\nhere are the files\n")
    write("in/~$lock.xlsx", b"\0\0")
    result = import_files(project, write("in/parts.csv", FLEET["parts"]).parent)
    assert result.added["parts"] == 3 and finding(result.findings, "not-imported").file == "README.txt"


def test_events_alone_create_what_they_name_until_the_tables_come(project, load):
    load(events=FLEET["events"])
    assert project.fleet().installations["S1"].machine == "Unknown machine"
    assert "24 h a day" in finding(data_findings(project), "unknown-serial").message
    load(**FLEET)
    assert list(project.fleet().machines) == ["M"] and project.count("events") == 3
    assert not [each for each in data_findings(project) if each.code.startswith("unknown")]


def test_names_take_the_spelling_of_the_project(project, load):
    load(**FLEET)
    result = load(more="date,serial,part,position\n2023-01-01,s1,123,drive / bearing\n")
    assert sum(result.added.values()) == 1
    assert [project.rows("events")[-1][name] for name in ("serial", "part", "position")] == [
        "S1",
        "000123",
        "Drive/Bearing",
    ]
    assert load(more="date,serial,part\n2023-02-01,S1,123\n2023-02-01,S1,000123\n").added["parts"] == 1


def test_findings_name_their_rows_and_go_when_mended(project, load):
    load(**FLEET)
    result = load(
        more="date,serial,part,position,meter_hours\n2019-01-01,S1,NA,,\n2023-01-01,S9,NA,,\n2023-01-01,S1,NA,,900\n"
        "2023-02-01,S1,NA,,800\n2025-06-01,S1,NA,,\n2023-03-01,S1,NA,Roof,\n2023-03-02,S1,NA,,#REF!\n"
    )
    assert {each.code: each.rows for each in result.findings if each.severity == "warning"} == {
        "before-commissioning": (2,),
        "unknown-serial": (3,),
        "meter-backwards": (4, 5),
        "not-in-bom": (7,),
        "bad-number": (8,),
    }
    assert project.fleet().installations["S9"].machine == "M"
    early = finding(data_findings(project), "before-commissioning")
    (row,) = project.rows("events", early.row_ids)
    with project.change("mend") as change:
        change.update("events", row["id"], {"date": row["date"].replace(year=2021)})
        change.delete("events", finding(result.findings, "bad-number").row_ids)
    dismiss(project, finding(data_findings(project), "not-in-bom"))
    codes = {each.code for each in data_findings(project) if each.severity == "warning"}
    assert codes == {"unknown-serial", "meter-backwards"}


def test_contradictions_in_registries(project, load):
    load(**FLEET)
    result = load(
        parts="part,unit_cost\nB,1\nB,1\nB,2\n",
        tasks="task,machine,interval_hours,duration_hours,crew\nT2,M,100,1,Fitter;painter\n",
        task_parts="task,position\nT2,Roof\nT9,1.10\n",
    )
    assert finding(result.findings, "duplicate-key").rows == (4,) and project.fleet().parts["B"].unit_cost == 1
    assert finding(result.findings, "unknown-task").rows == (3,)
    assert "'painter'" in finding(result.findings, "unknown-crew").message
    assert project.fleet().tasks["T2"].crews == ("fitter", "painter")
    assert "'Roof'" in finding(result.findings, "unknown-position").message


FAULTY = "date,serial,part\n2024-01-13,S,A\n2024-13-45,S,A\n2024-14-45,S,A\n2024-01-15,S,A,B\n"


def test_refused_rows_can_be_mended_and_stay_mended(project, load):
    assert load(events=FAULTY).refused["events"] == 3
    dates = finding(data_findings(project), "bad-date")
    held = held_rows(project, dates)
    assert (held.lines, held.rows[0]) == ([3, 4], ["2024-13-45", "S", "A", ""])
    assert retry(project, dates, [["2024-01-14", "S", "A", ""], held.rows[1]]).added["events"] == 1
    assert finding(data_findings(project), "bad-date").rows == (4,)

    shifted = finding(data_findings(project), "shifted-row")
    assert retry(project, shifted, held_rows(project, shifted).rows).refused["events"] == 1
    assert retry(project, shifted, [["2024-01-15", "S", "A,B", ""]]).added["events"] == 1

    again = load(events=FAULTY)
    assert (again.added["events"], again.refused["events"], project.count("events")) == (0, 1, 3)
    assert [each.rows for each in data_findings(project) if each.severity == "error"] == [(4,)]


def test_mended_rows_keep_the_date_order_and_decimal_mark_of_their_file(project, load):
    load(events="date;serial;part;meter_hours\n01/13/2024;S;A;1,5\n02/03/2024;;A;1.200\n")
    missing = finding(data_findings(project), "missing-value")
    retry(project, missing, [["02/03/2024", "S", "A", "1.200"]])
    row = project.rows("events")[-1]
    assert (row["date"].month, row["meter_hours"]) == (2, 1200)


def test_next_months_export_does_not_list_a_refused_row_twice(project, load):
    load(january=FAULTY)
    load(february="date,serial,part\n2024-02-01,S,A\n2024-14-45,S,A\n")
    listed = {(each.file, each.rows) for each in data_findings(project) if each.code == "bad-date"}
    assert listed == {("january.csv", (3,)), ("february.csv", (3,))}


def test_findings_export_their_rows(project, load, tmp_path):
    load(events=FAULTY)
    export_finding(project, finding(data_findings(project), "bad-date"), path := tmp_path / "mended.csv")
    path.write_text(path.read_text("utf-8-sig").replace("13-45", "02-01").replace("14-45", "02-02"))
    assert import_files(project, path).added["events"] == 2
    export_finding(project, finding(data_findings(project), "unknown-serial"), path)
    assert path.read_text("utf-8-sig").splitlines()[1].startswith("2024-01-13,S,A")
    dismiss(project, shifted := finding(data_findings(project), "shifted-row"))
    assert held_rows(project, shifted) is None
    project.undo()
    assert held_rows(project, shifted).lines == [5]


def test_a_finding_keeps_its_cause_as_later_exports_take_its_rows_over(project, load):
    rows = [f"2024-01-0{day},,A\n" for day in (1, 2, 3)]
    top = "date,serial,part\n2024-01-09,S,A\n"
    load(january=top + "".join(rows))
    load(february=top + rows[0])
    load(march=top + rows[1])
    (left,) = (each for each in data_findings(project) if each.severity == "error" and each.file == "january.csv")
    assert left.message == "january.csv, row 5: the serial is missing. 1 row was set aside."


def test_a_mended_date_that_reads_two_ways_is_not_answered_with_a_flag(project, load):
    load(events="date,serial,part\n2024-01-13,S,A\nsoon,S,A\n")
    with pytest.raises(InputError, match="Write it like 2025-03-31"):
        retry(project, finding(data_findings(project), "bad-date"), [["01/02/2024", "S", "A"]])


def test_the_keys_under_which_projects_store_findings_stay_the_same():
    assert (
        finding_key(Finding("unknown-crew", "The table of crews lacks 'a' and 'b', named by 'T'."))
        == "5a961ddadcb83661"
    )


def test_a_mended_row_of_a_workbook_keeps_its_numbers_beside_text_with_a_decimal_comma(project, tmp_path):
    rows = [["2024-01-13", "S", "A", "1,5"], ["2024-02-13", None, "A", 2.345], ["2024-03-13", None, "A", "1.234"]]
    write_workbook(tmp_path / "events.xlsx", [Worksheet("events", ["date", "serial", "part", "downtime_hours"], rows)])
    import_files(project, tmp_path / "events.xlsx")
    missing = finding(data_findings(project), "missing-value")
    retry(project, missing, [[date, "S", part, hours] for date, _, part, hours in held_rows(project, missing).rows])
    assert [row["downtime_hours"] for row in project.rows("events")] == [1.5, 2.345, 1234]
