import json

import pytest

from ramtool.cli.main import main
from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import Progress
from ramtool.history.choices import GroupRule
from ramtool.history.part_analysis import PartAnalyser
from ramtool.lifetime.fitting import fit
from ramtool.services import analysis as study
from ramtool.services.analysis_view import PartView
from ramtool.services.project import Project
from ramtool.store import codec

PART = "BLT-101"


def view_of(project, part=PART):
    return PartView(project, study.current_analysis(project), part, study.choices_for(project, part))


def exclude_first_failure(project, part=PART, estimated=False):
    view = view_of(project, part)
    row = int((view.lives.failed & (view.lives.estimated == estimated)).argmax())
    study.exclude_lives(project, part, view.exclusions([row]))
    return view.lives[row : row + 1]


def test_the_analysis_is_read_back_as_it_was_saved(tiny_project):
    analysis = study.analyse(tiny_project)
    with Project.open(tiny_project.path) as again:
        saved = again.result(study.ANALYSIS)
    assert not saved.stale
    assert saved.value.parts == analysis.parts
    assert codec.encode(saved.value) == codec.encode(analysis)


def test_a_choice_refits_only_its_part_and_gives_what_a_full_analysis_would(tiny_project, monkeypatch):
    exclude_first_failure(tiny_project)
    fitted, analyse = [], PartAnalyser.analyse
    monkeypatch.setattr(
        PartAnalyser, "analyse", lambda self, own, *rest: fitted.append(own.part) or analyse(self, own, *rest)
    )
    quick = study.current_analysis(tiny_project)
    assert fitted == [PART]
    tiny_project.delete_result(study.ANALYSIS, "")
    assert codec.encode(study.analyse(tiny_project)) == codec.encode(quick)


def test_an_exclusion_leaves_the_other_lives_alone_and_can_be_undone(tiny_project):
    study.choose_groups(tiny_project, PART, [])
    study.choose_model(tiny_project, PART, "lognormal")
    before = view_of(tiny_project)
    life = exclude_first_failure(tiny_project)
    (group,) = view_of(tiny_project).result.groups
    others = before.lives[before.lives.end_event != life.end_event[0]]
    assert group.failures == before.result.failures - 1
    assert group.distribution.values == pytest.approx(fit(others.data(), "lognormal").distribution.values)
    tiny_project.undo()
    assert view_of(tiny_project).result == before.result


def test_an_estimated_failure_can_be_excluded_but_not_an_estimated_suspension(tiny_project):
    part = next(group.part for group in study.current_analysis(tiny_project).groups if group.sockets_unknown)
    before = view_of(tiny_project, part)
    exclude_first_failure(tiny_project, part, estimated=True)
    after = view_of(tiny_project, part)
    assert after.result.failures == before.result.failures - 1
    assert after.result.groups[0].estimates != before.result.groups[0].estimates
    with pytest.raises(InputError, match="estimated"):
        before.exclusions([int((before.lives.estimated & ~before.lives.failed).argmax())])


def test_choices_survive_new_events_and_new_row_ids(tiny_project):
    study.choose_groups(tiny_project, PART, [[GroupRule("serial", ("FIL-101",))]])
    study.choose_model(tiny_project, PART, "exponential")
    life = exclude_first_failure(tiny_project)
    rows = tiny_project.rows("events")
    with tiny_project.change("import again") as change:
        change.delete("events", [row.pop("id") for row in rows])
        change.insert("events", rows[::-1])
    view = view_of(tiny_project)
    assert [(group.label, group.distribution.model) for group in view.result.groups] == [
        ("serial: FIL-101", "exponential"),
        ("Others", "exponential"),
    ]
    assert view.lives.time[view.lives.excluded].tolist() == life.time.tolist()
    assert view.lives.end_event[view.lives.excluded] != life.end_event


def test_a_change_of_cost_does_not_call_for_a_refit(tiny_project):
    with tiny_project.change("edit") as change:
        change.update("parts", tiny_project.rows("parts")[0]["id"], {"unit_cost": 1.0})
    assert not tiny_project.result(study.ANALYSIS).stale


def test_cancelling_keeps_the_earlier_analysis(tiny_project):
    class Impatient(Progress):
        cancelled = True

    study.choose_model(tiny_project, PART, "normal")
    with pytest.raises(Cancelled):
        study.analyse(tiny_project, progress=Impatient())
    assert tiny_project.result(study.ANALYSIS).stale


def test_a_read_only_project_is_analysed_without_saving(tiny_project):
    study.choose_model(tiny_project, PART, "normal")
    tiny_project.path.chmod(0o444)
    with Project.open(tiny_project.path) as project:
        assert {group.distribution.model for group in study.current_analysis(project).parts[PART].groups} == {"normal"}
        assert project.result(study.ANALYSIS).stale


def test_bad_choices_are_refused(tiny_project):
    with pytest.raises(InputError, match="no part 'nothing'"):
        study.choose_model(tiny_project, "nothing", "weibull")
    with pytest.raises(InputError, match="cannot be planned with"):
        study.choose_model(tiny_project, PART, "cauchy")


def test_the_command_prints_the_groups(tiny_project, capsys):
    assert main(["analyse", str(tiny_project.path), "--json"]) == 0
    groups = json.loads(capsys.readouterr().out)["groups"]
    assert all(
        {"part", "serials", "failures", "suspensions", "model", "parameters", "pattern"} <= set(one) for one in groups
    )
    assert [one["serials"] for one in groups if one["part"] == PART] == [["FIL-102"], ["FIL-101"]]
    assert main(["analyse", str(tiny_project.path), "--part", PART, "--rule", "gaps", "--no-groups"]) == 0
    printed = capsys.readouterr()
    assert len(printed.out.splitlines()) == 3
    assert "biased" in printed.err
    assert main(["analyse", str(tiny_project.path), "--part", "nothing"]) == 2


def test_events_alone_give_fits_and_each_assumption_is_shown(tmp_path, capsys):
    days = ("01-01", "01-11", "01-25", "02-02", "02-14", "02-23")
    (tmp_path / "events.csv").write_text("date,serial,part\n" + "".join(f"2024-{day},007,000123\n" for day in days))
    project = str(tmp_path / "events.ramtool")
    assert main(["import", project, str(tmp_path / "events.csv")]) == 0
    capsys.readouterr()
    assert main(["analyse", project, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    (group,) = document["groups"]
    assert (group["part"], group["serials"], group["failures"], group["pattern"]) == ("000123", ["007"], 5, "wear-out")
    assert {one["code"] for one in document["findings"]} == {
        "no_commissioning",
        "no_hours_per_day",
        "no_observed_until",
        "no_bom",
    }
