"""`ramtool plan`, on a project and on the problem file that it writes."""

import functools
import json
import runpy
import shutil

import pytest

from ramtool.cli import plan as command
from ramtool.cli.main import main
from ramtool.services.plan import solving
from ramtool.services.plan.reading import draft_plan, plan_in_force
from ramtool.services.project import Project
from tests.services.site_plans import planned_path

__all__ = ["planned_path"]


@pytest.fixture
def run(planned_path, tmp_path, monkeypatch, capsys):
    """Gives the exit status and both streams. The search stops at the first valid plan."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(planned_path, "plant.ramtool")
    monkeypatch.setattr(solving, "plan_site", functools.partial(solving.plan_site, gap=1.0))
    monkeypatch.setattr(command, "plan_calendar", functools.partial(command.plan_calendar, gap=1.0))
    return lambda words: (main(["plan", *words.split()]), *capsys.readouterr())


def test_a_project_is_planned_from_a_date_and_issued(run):
    status, out, err = run("plant.ramtool --line L2 --from 2027-02-01 --issue --by Ada --json")
    document = json.loads(out)
    assert (status, document["site"], document["from"], document["state"]) == (0, "Leeds", "2027-02-01", "in force")
    assert "on decided intervals, and on today's" in err
    assert "1 due job is missed" in err and [job["cause"] for job in document["missed"]] == ["holiday"]
    with Project.open("plant.ramtool") as project:
        view = plan_in_force(project)
        assert (draft_plan(project), view.issued_by, view.cost) == (None, "Ada", document["cost"])
    assert [(job["id"], job["start_date"]) for job in document["jobs"]] == [
        (job.id, job.start.isoformat()) for job in view.jobs
    ]


def test_the_written_problem_is_planned_as_a_file(run):
    assert "Draft for Leeds" in run("plant.ramtool --write-problem p.json")[1]
    document = json.loads(run("p.json --json")[1])
    assert sum(job["task"] == "F1/grease" for job in document["jobs"]) == 51
    assert f"{len(document['jobs'])} jobs" in run("p.json")[1]


def test_the_plan_passes_the_reference_check(run, reference_data, tmp_path):
    check = runpy.run_path(str(reference_data.parent / "tools" / "check_calendar.py"))["check"]
    document = json.loads(run("plant.ramtool --write-problem p.json --json")[1])
    assert check(json.loads((tmp_path / "p.json").read_text()), document)[1] == []


def test_a_file_with_no_plan_ends_with_status_3_and_names_the_task(run, tmp_path):
    shift = {"id": "Sat", "hours": 8, "clocks": {"calendar": 0, "L": 0}, "heads": {"fitter": 1}}
    task = {"id": "belt", "line": "L", "crew": "fitter", "duration": 2, "fixed_cost": 0, "interval": 9}
    problem = {"horizon": {"L": 9, "calendar": 9}, "crews": [{"id": "fitter", "hourly_cost": 1}], "shifts": [shift]}
    (tmp_path / "p.json").write_text(json.dumps(problem | {"tasks": [task | {"age": 5, "max_interval": 9}]}))
    status, out, err = run("p.json --json --time-limit 1")
    assert (status, out, "belt" in err) == (3, "", True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("plant.ramtool --site York", "no site 'York'"),
        ("plant.ramtool --site Leeds --line L1", "not both"),
        ("plant.ramtool --line L9", "L9"),
        ("plant.ramtool --time-limit 0", "above 0"),
        ("plant.ramtool --by Ada", "--by needs --issue"),
        ("plant.ramtool --issue --intervals in-force", "only on decided or today's"),
        ("plant.ramtool --write-problem plant.ramtool", "would overwrite"),
        ("p.json --issue --site Leeds", "--site and --issue can be given only with a project"),
    ],
)
def test_bad_options_are_named(run, tmp_path, words, cause):
    (tmp_path / "p.json").write_text("{}")
    status, out, err = run(words)
    assert (status, out, cause in err) == (2, "", True)


def test_one_of_several_sites_must_be_named(run):
    with Project.open("plant.ramtool") as project, project.change("move") as change:
        change.update("lines", 1, {"site": None})
    assert run("plant.ramtool")[::2] == (
        2,
        "ramtool: The project has several sites. Name one with --site: Leeds. "
        "For the lines with no site, give --line L1.\n",
    )
