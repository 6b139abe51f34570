import json

import pytest

from ramtool.cli.main import main
from ramtool.services.project import Project, ProjectSettings
from tests.services.review_fleets import failures, fill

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


def test_review_lists_the_candidates_of_a_project_with_one_line_and_no_tasks(tmp_path, capsys):
    path = tmp_path / "plant.ramtool"
    with Project.create(path) as project:
        fill(project, tasks=[], task_parts=[], events=failures())
        project.save_settings(ProjectSettings("EUR"))
    found = document(capsys, "review", str(path))
    (belt,) = found["candidates"]
    # The part, 2 h of repair at the default 50 an hour, and the extra cost of a failure.
    assert (belt["serial"], belt["part"], belt["failure_cost"]) == ("A", "belt", 80 + 2 * 50 + 900)
    # It lasts 800 to 1,200 h, so running it to failure for a year of 3,652 h costs about 3.65 × Cf.
    assert 400 < belt["revised"] < 800 and 0.7 < belt["saving_per_year"] / (3.65 * belt["failure_cost"]) < 0.9
    assert (found["tasks"], found["saving_per_year"]) == ([], 0)
    assert main(["review", str(path)]) == 0
    printed = capsys.readouterr().out
    assert "EUR a year against running to failure" in printed and "Drive/Belt" in printed
    assert "Are lives normal?" not in printed
