import json

import pytest

from ramtool.cli.main import main
from ramtool.services.cases import example_path
from ramtool.services.predictive.files import read_system_file
from ramtool.services.predictive.records import POLICY_CASES, POLICY_STUDY

FIVE, CONVEYOR = example_path("opportunities", "five-components"), example_path("predictive", "conveyor")
SMALL = ("--particles", 6, "--iterations", 4, "--search-inspections", 300, "--inspections", 2000)


@pytest.fixture
def run(capsys):
    def command(*words, status=0):
        assert main([str(word) for word in words]) == status
        output = capsys.readouterr()
        command.notices = output.err
        return output.err if status else json.loads(output.out) if "--json" in words else output.out

    return command


def written(tmp_path, source, change):
    inputs = json.loads(source.read_bytes())["inputs"]
    change(inputs)
    (tmp_path / "problem.json").write_text(json.dumps(inputs))
    return tmp_path / "problem.json"


def test_regroup_rolls_the_papers_plan_to_its_opportunity(run):
    answer = run("regroup", FIVE, "--roll-to", 60, "--opportunity", "100,15", "--json")
    assert (answer["total_saving"], answer["status"]) == (pytest.approx(275.32, abs=0.005), "optimal")
    assert [answer["groups"][0][key] for key in ("operations", "start", "duration")] == [["5#1", "2#1"], 100, 11]
    assert "do 2 operations" in run("regroup", example_path("opportunities", "five-components-opportunity"))


def test_regroup_writes_the_problem_of_a_line(run, tiny_project, tmp_path):
    file = tmp_path / "line.json"
    first = run("regroup", tiny_project.path, "--line", "L01", "--json")["groups"][1]["date"]
    answer = run(
        "regroup", tiny_project.path, "--line", "L01", "--opportunity", f"{first},15", "--write-problem", file, "--json"
    )
    assert [group["date"] for group in answer["groups"] if group["opportunity"] == 0] == [first]
    assert run("regroup", file, "--json")["total_saving"] == pytest.approx(answer["total_saving"])
    assert "more than one date" in run("regroup", tiny_project.path, "--line", "L01", "--roll-to", "1/2/2030", status=2)
    printed = run("regroup", tiny_project.path, "--line", "L01", "--horizon", 8, "--opportunity", "Sep 14, 2030,15")
    assert "Saving (EUR)" in printed and "The plan ends before the opportunity of 15 h on 2030-09-14" in printed
    assert "Name a line" in run("regroup", tiny_project.path, status=2)
    assert "not a date" in run("regroup", tiny_project.path, "--line", "L01", "--opportunity", "soon,3", status=2)


@pytest.mark.parametrize(
    ("command", "change", "words"),
    [
        ("regroup", lambda inputs: inputs.pop("setup_cost"), "problem.json: setup_cost is missing"),
        ("regroup", lambda inputs: inputs["components"][1].update(shape="steep"), "Component 2, shape"),
        ("regroup", lambda inputs: inputs["components"][1].update(age=-1), "problem.json: Component 2, age"),
        ("policy", lambda inputs: inputs.update(disassembly_matrix=[[0] * 15] * 15), "diagonal"),
        ("policy", lambda inputs: inputs.update(levels=[1, 2]), "levels: 2 are given for 15"),
        ("policy", lambda inputs: inputs.update(levels=[-1] * 15), "problem.json: Wear of Belt"),
        ("policy", lambda inputs: inputs.update(setup_cost=float("nan")), "setup_cost"),
    ],
)
def test_bad_files_name_the_field(run, tmp_path, command, change, words):
    assert words in run(command, written(tmp_path, FIVE if command == "regroup" else CONVEYOR, change), status=2)


def test_a_misspelt_key_is_reported(run, tmp_path):
    run("regroup", written(tmp_path, FIVE, lambda inputs: inputs["components"][0].update(id=1, repair_time=3)))
    assert "unknown keys repair_time" in run.notices


def test_policy_costs_and_applies_a_given_policy(run, tmp_path):
    def as_matrix(inputs):
        paths = [component.pop("disassembly_path") for component in inputs["components"]]
        inputs["disassembly_matrix"] = [[int(j in path) for j in range(1, 16)] for path in paths]

    words = ("--evaluate", "59,0.368,0.585,0.914", "--inspections", 20_000)
    answer = run("policy", CONVEYOR, *words, "--json")
    assert answer["policy"] == {"tau": 59, "Rp": 0.368, "eRo": 0.585, "sRo": 0.914}
    assert answer["cost_rate"] == pytest.approx(17.34, abs=4 * answer["standard_error"])
    assert run("policy", written(tmp_path, CONVEYOR, as_matrix), *words, "--json") == answer
    closest = run("policy", example_path("predictive", "conveyor-closest"), *words, "--json")
    assert closest["cost_rate"] == pytest.approx(18.01, abs=0.08)
    assert "Replace Belt. That takes 0.55 h and costs 235." in run(
        "policy", CONVEYOR, *words, "--levels", "36" + ",0" * 14
    )
    assert "Rp is above eRo" in run("policy", CONVEYOR, "--evaluate", "59,0.9,0.5,1", status=2)


def test_policy_searches_a_file_or_a_project(run, tiny_project):
    answer = run("policy", CONVEYOR, *SMALL, "--seed", 3, "--json")
    multi, single = (answer[kind]["cost_rate"] for kind in ("multi_level", "single_level"))
    assert answer["gain_percent"] == pytest.approx(100 * (single - multi) / single)
    assert "holds no wear system" in run("policy", tiny_project.path, status=2)
    POLICY_CASES.add(tiny_project, *read_system_file(CONVEYOR)[:2])
    assert run("policy", tiny_project.path, *SMALL, "--seed", 3, "--json") == answer
    assert not tiny_project.result_changes(POLICY_STUDY)
    assert "± standard error" in run("policy", CONVEYOR, *SMALL)
    assert "Stop cost" in run("policy", CONVEYOR, *SMALL, "--sensitivity")


def test_todays_wear_is_judged_by_the_policy_that_the_search_recommends(run, tmp_path):
    def alone(inputs):
        for component in inputs["components"]:
            del component["disassembly_path"]

    for file, kind in ((CONVEYOR, "multi"), (written(tmp_path, CONVEYOR, alone), "single")):
        assert f"with the {kind}-level policy" in run("policy", file, *SMALL)
        used = run("policy", file, *SMALL, "--levels", ",".join("0" * 15), "--json")["policy"]
        assert used == run("policy", file, *SMALL, "--json")[f"{kind}_level"]["policy"]


@pytest.mark.parametrize(("command", "source"), [("regroup", FIVE), ("policy", CONVEYOR)])
def test_a_problem_is_never_written_over_a_project(run, tiny_project, command, source):
    assert "would overwrite" in run(command, source, "--write-problem", tiny_project.path, status=2)


def test_policy_fits_dated_measurements_and_names_a_bad_row(run, tmp_path):
    file = tmp_path / "wear.csv"
    rows = (
        "Serial;Date;Gap (mm)\nA;2024-01-01;0\nA;2024-01-11;1,5\nA;2024-01-31;3,5\nB;2024-03-01;1\nB;2024-03-11;1,5\n"
    )
    file.write_text(rows)
    answer = run("policy", file, "--fit-wear", "--json")
    assert (answer["shape_rate"] * answer["scale"], answer["per"]) == (pytest.approx(4 / 40), "day")
    file.write_text(rows + "B;2024-04-01;worn\n")
    assert "row 7, Gap (mm): 'worn' is not a number" in run("policy", file, "--fit-wear", status=2)
    file.write_text(rows + ";2024-04-01;2\n")
    assert "row 7, Serial: is empty" in run("policy", file, "--fit-wear", status=2)
    file.write_text(rows + "B;2024-04-01;2;5\n")
    assert "row 7: there is a cell too many or too few" in run("policy", file, "--fit-wear", status=2)


def test_reference_laser_wear(run, reference_data):
    answer = run("policy", reference_data / "field/gaas_laser.csv", "--fit-wear", "--failure-level", 10, "--json")
    found = [answer[key] for key in ("shape_rate", "scale", "loglik", "b10", "median", "increments")]
    assert found == pytest.approx([0.02878357865, 0.07080101789, 69.6351794095, 4399.13586, 4918.57189, 240], rel=1e-6)
