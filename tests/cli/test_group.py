import json

import pytest

from ramtool.cli.main import main
from ramtool.services.stops.sources import LineSource

PAIR = {"horizon": 30, "tasks": [{"id": "A", "period": 20, "duration": 4}, {"id": "B", "period": 22, "duration": 3}]}


@pytest.fixture
def pair(tmp_path):
    path = tmp_path / "pair.json"
    path.write_text(json.dumps(PAIR))
    return path


def group(capsys, *arguments):
    assert main(["group", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_problem_file_with_a_tolerance(pair, tmp_path, capsys):
    plan = group(capsys, pair, "--tolerance", 0.1, "--time-limit", 3600, "--write-problem", tmp_path / "solved.json")
    assert (plan["downtime"], plan["status"], plan["as_is"]["downtime"]) == (pytest.approx(4), "optimal", 5)
    assert {run["task"] for run in plan["stops"][0]["executions"]} == {"A", "B"}
    assert json.loads((tmp_path / "solved.json").read_text())["tolerance"] == 0.1


def test_the_readable_form_and_a_misspelt_key(pair, capsys):
    pair.write_text(
        json.dumps({**PAIR, "tolerence": 0.5, "unit": "h", "tasks": [task | {"agee": 3} for task in PAIR["tasks"]]})
    )
    assert main(["group", str(pair), "--tolerance", "0.1", "--time-limit", "3600"]) == 0
    printed = capsys.readouterr()
    assert "20.0% less than with each task on its due date" in printed.out and "proven optimal" in printed.out
    assert "ignored the unknown keys agee, tolerence." in printed.err


def test_a_sweep(pair, capsys):
    result = group(capsys, pair, "--sweep", "0,0.1", "--life-cost", 1, "--risk-budget", 100, "--time-limit", 3600)
    assert [plan["downtime"] for plan in result["sweep"]] == pytest.approx([5, 4])
    assert result["chosen_tolerance"] == 0.1


def test_no_plan_is_status_3(pair, capsys):
    assert main(["group", str(pair), "--workers", "1", "--time-limit", "3600"]) == 3
    assert "workers" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--tolerance", "10"], "For 10% give 0.1"),
        (["--time-limit", "0"], "time limit"),
        (["--line", "L01"], "need a project"),
        (["--objective", "risk"], "downtime cost"),
        (["--risk-budget", "5"], "needs --sweep"),
        (["--write-problem", "SOURCE"], "would overwrite"),
    ],
)
def test_bad_options_are_status_2(pair, capsys, arguments, words):
    assert main(["group", str(pair), *(str(pair) if word == "SOURCE" else word for word in arguments)]) == 2
    assert words in capsys.readouterr().err


def test_a_line_of_a_project_has_dates(tiny_project, capsys):
    plan = group(capsys, tiny_project.path, "--line", "L01", "--tolerance", 0.2, "--time-limit", 1)
    assert plan["bound"] <= plan["downtime"] <= plan["as_is"]["downtime"]
    assert plan["stops"][0]["start_date"] <= plan["stops"][0]["end_date"] and plan["risk"]["grouped"] > 0
    saved = LineSource("L01").saved_plan(tiny_project).value
    assert any(notice.endswith("in place of the stop settings: Tolerance.") for notice in saved.notices)


def test_the_reference_checker_accepts_a_lines_plan(tiny_project, reference_faults, tmp_path, capsys):
    written = tmp_path / "problem.json"
    plan = group(capsys, tiny_project.path, "--line", "L02", "--time-limit", 2, "--write-problem", written)
    assert reference_faults(json.loads(written.read_text()), plan) == []
