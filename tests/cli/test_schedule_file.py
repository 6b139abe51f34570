import json

from ramtool.cli.main import main
from tests.scheduling.capacity.oracle import problem, task


def test_unknown_keys_are_named_and_a_case_may_hold_the_problem(tmp_path, capsys):
    path = tmp_path / "case.json"
    path.write_text(json.dumps({"name": "case", "problem": problem(task(longest=2), fix=[], note="For readers.")}))
    assert main(["schedule", str(path), "--time-limit", "300", "--json"]) == 0
    printed = capsys.readouterr()
    assert "ignored the unknown keys fix, longest." in printed.err and json.loads(printed.out)["status"] == "optimal"


def test_the_problem_is_never_written_over_a_project(tiny_project, tmp_path, capsys):
    path, before = tmp_path / "problem.json", tiny_project.path.read_bytes()
    path.write_text(json.dumps(problem(task())))
    assert main(["schedule", str(path), "--write-problem", str(tiny_project.path)]) == 2
    assert "would overwrite" in capsys.readouterr().err and tiny_project.path.read_bytes() == before
