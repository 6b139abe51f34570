import json

import pytest

from ramtool.cli.main import main

BELT = "replace --model weibull --scale 1.5 --shape 3 --preventive-cost 200 --failure-cost 3000"


def document(capsys, *words):
    assert main([*words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_replace(capsys):
    found = document(capsys, *BELT.split(), "--current", "1")
    # At the optimum the cost rate is (Cf - Cp) times the hazard.
    assert found["cost_rate"] == pytest.approx(2800 * 3 * found["interval"] ** 2 / 1.5**3, rel=1e-9)
    assert found["run_to_failure_cost_rate"] == pytest.approx(3000 / (1.5 * 0.8929795116))
    assert 0 < found["saving_against_current"] < found["saving"]
    assert main(BELT.split()) == 0
    assert "Replace at age 0.4947" in capsys.readouterr().out


def test_replace_runs_to_failure(capsys):
    words = "replace --model exponential --mean 800 --preventive-cost 4 --failure-cost 90 --failure-time 100"
    found = document(capsys, *words.split())
    assert (found["interval"], found["cost_rate"]) == (None, pytest.approx(0.1))


def test_replace_points_out_a_life_with_no_mean(capsys):
    assert main([*BELT.split(), "--model", "loglogistic", "--shape", "0.8"]) == 0
    assert "mean of this life is infinite" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("--shape -1", "shape"),
        ("--scale nan", "scale"),
        ("--mu 3", "takes --scale --shape"),
        ("--failure-cost inf", "failure cost"),
        ("--preventive-cost 0", "no best age"),
        ("--reliability 90", "between 0 and 1"),
        ("--current 0", "interval"),
    ],
)
def test_replace_refuses_bad_input(capsys, more, cause):
    assert main([*BELT.split(), *more.split()]) == 2
    assert cause in capsys.readouterr().err


def test_review(tiny_project, capsys):
    words = ("review", str(tiny_project.path), "--line", "L02")
    tasks = document(capsys, *words, "--round", "100")["tasks"]
    assert len(tasks) == 8 and all(task["reason"] for task in tasks)
    assert all(task["revised"] in (None, task["current"]) or task["revised"] % 100 == 0 for task in tasks)
    assert next(task for task in tasks if task["task"] == "CAP-T04")["revised"] is None
    assert main(words) == 0
    printed = capsys.readouterr().out
    assert "Are lives normal?" in printed and "FIL-T01" in printed


def test_review_needs_a_known_line(tiny_project, capsys):
    for more in ([], ["--line", "L7"], ["--line", "L01", "--round", "-3"]):
        assert main(["review", str(tiny_project.path), *more]) == 2
    assert capsys.readouterr().err.count("L01 and L02") == 2
