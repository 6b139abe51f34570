import json

import pytest

from ramtool.cli.main import main
from ramtool.services.project import Project

ORDERS = "Day,Tag no,Thing,Class\n01/02/2024,S,A,X1\n03/04/2024,S,A,X2\n"
OPTIONS = ["--table", "events", "--date-order", "dmy", "--value", "X1=corrective", "--value", "X2=skip"]
OPTIONS += [word for pair in ("date=Day", "serial=Tag no", "part=Thing", "kind=Class") for word in ("--column", pair)]


@pytest.fixture
def run(capsys):
    def run_command(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run_command


def test_a_mapping_is_saved_remembered_and_taken_back(run, write, tmp_path):
    first, second, mapping = (tmp_path / name for name in ("a.ramtool", "b.ramtool", "m.json"))
    status, out, _ = run("import", first, write("orders 01.csv", ORDERS), *OPTIONS, "--save-mapping", mapping, "--json")
    document = json.loads(out)
    assert (status, document["added"]["events"], document["filtered"]["events"]) == (0, 1, 1)
    assert any("X1 = corrective" in each["message"] for each in document["findings"])

    later = write("orders 02.csv", ORDERS + "05/06/2024,S,A,X1\n")
    _, out, err = run("import", first, later)
    assert "1 to events" in out and "1 row was already" in out and "remembers" in err
    run("import", first, write("orders 03.csv", "Day,Tag no,Thing,Class,Position\n07/08/2024,S,A,X1,Top\n"))
    with Project.open(first) as project:
        assert project.rows("events")[-1]["position"] == "Top"
    assert run("import", second, later, "--mapping", mapping)[0] == 0
    with Project.open(second) as project:
        assert [row["date"].month for row in project.rows("events")] == [2, 6]


def test_a_mapping_can_say_where_the_headings_are(run, write, tmp_path):
    columns = {"date": "Column 2", "serial": "Column 1", "part": "Column 3"}
    mapping = {"sheets": [{"table": "events", "columns": columns, "reading": {"header_line": 0, "separator": "~"}}]}
    words = (write("dump.txt", "S~2024-01-01~A\nS~2024-01-02~A\n"), "--mapping", write("m.json", json.dumps(mapping)))
    assert json.loads(run("import", tmp_path / "a.ramtool", *words, "--json")[1])["added"]["events"] == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,serial,part\n01/02/2024,S,A\n", [], "--date-order dmy"),
        (ORDERS, [], "is like none of the tables"),
        (ORDERS, [*OPTIONS, "--column", "note=Text"], "has no column 'Text'"),
        (ORDERS, [*OPTIONS, "--set", "colour=red"], "'colour' is not a column"),
        (ORDERS, ["--encoding", "klingon"], "not an encoding"),
        (ORDERS, ["--header-line", "9"], "row 9"),
    ],
)
def test_bad_input_names_the_cause_and_creates_no_project(run, write, tmp_path, text, options, message):
    status, out, err = run("import", tmp_path / "a.ramtool", write("orders.csv", text), *options)
    assert (status, out) == (2, "") and message in err
    assert not (tmp_path / "a.ramtool").exists()


def test_a_table_in_the_place_of_the_project_is_left_alone(run, write):
    path = write("events.csv", ORDERS)
    assert run("import", path, path)[0] == 2 and path.read_text() == ORDERS


def test_export(run, write, tmp_path):
    project, folder = tmp_path / "a.ramtool", tmp_path / "out"
    run("import", project, write("parts.csv", "part\nA\n"))
    assert json.loads(run("export", project, "-o", folder, "--json")[1])["rows"]["parts"] == 1
    assert len(list(folder.iterdir())) == 15
    assert run("export", project, "-o", folder)[0] == 2
    assert run("export", project, "-o", folder, "--overwrite")[0] == 0
    assert run("export", project, "-o", project, "--overwrite")[0] == 2
    assert run("export", "--template", "-o", tmp_path / "t.xlsx")[0] == 0 and (tmp_path / "t.xlsx").exists()


TIMES = "date,serial,part,Downtime (min),Lost,Meter (km)\n2024-01-01,S,A,90,2,500\n"
BY_HAND = {"date": "date", "serial": "serial", "part": "part", "downtime_hours": "Downtime (min)"}


@pytest.mark.parametrize(
    ("options", "mapping", "downtime"),
    [
        ([], None, 1.5),
        (["--column", "downtime_hours=Lost"], None, 2),
        ([], {"columns": BY_HAND}, 1.5),
        ([], {"columns": BY_HAND, "units": {"downtime_hours": "hours"}}, 90),
    ],
)
def test_a_column_has_the_unit_of_its_own_heading(run, write, tmp_path, options, mapping, downtime):
    saved = ["--mapping", write("m.json", json.dumps({"sheets": [{"table": "events", **mapping}]}))] if mapping else []
    run("import", tmp_path / "a.ramtool", write("events.csv", TIMES), *options, *saved)
    with Project.open(tmp_path / "a.ramtool") as project:
        assert [(row["downtime_hours"], row["meter_hours"]) for row in project.rows("events")] == [(downtime, None)]
