"""Decisions follow a renaming. What is expected is the same decisions, made afresh under the new names."""

from datetime import date, datetime

import pytest

from ramtool.api import schedule_line
from ramtool.domain.tables import TABLES
from ramtool.history.choices import Exclusion, GroupRule, PartChoices
from ramtool.history.life_table import FAILED
from ramtool.services.analysis import CHOICES, analyse
from ramtool.services.editing.fields import condition_column
from ramtool.services.editing.writing import Block, write_block
from ramtool.services.importing.files import import_files
from ramtool.services.opportunities.records import LineInputs, LineStop, line_decisions
from ramtool.services.project import Project
from ramtool.services.review.decisions import EDITED, IntervalDecision, interval_decisions
from ramtool.services.schedule.calendar import (
    HOLIDAY,
    BucketCalendar,
    FixedExecution,
    SpecialDays,
    calendar_kind,
    fixed_kind,
)
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.schedule.scenarios import restore_scenario, save_scenario, scenarios
from ramtool.services.stops.lines import LineRules, rules_kind

DAY, MOMENT = date(2025, 1, 6), datetime(2025, 1, 6, 12)
NAMES = {"line": "L", "serial": "S/1", "task": "T", "crew": "fitter", "part": "P", "position": "Top", "machine": "M"}
NAMES["climate"] = "wet"
KINDS = (interval_decisions, fixed_kind, calendar_kind, rules_kind, line_decisions)


def decisions(line, serial, task, crew, part, position, machine, climate):
    one, other = f"{serial}/{task}", f"S2/{task}"
    fixed = FixedExecution(one, MOMENT, crew)
    rules = {"line": line, "serial": serial, "BOM position": position, "machine": machine, "climate": climate}
    groups = tuple((GroupRule(factor, (level,)),) for factor, level in rules.items())
    return {
        CHOICES: {part: PartChoices(groups, "lognormal", (Exclusion(serial, position, "2024-01-01T00:00:00", 0),))},
        interval_decisions(line): {one: IntervalDecision(EDITED, 700.0), other: IntervalDecision(EDITED, 900.0)},
        fixed_kind(line): {fixed.key: fixed},
        calendar_kind(line): {"": BucketCalendar(special_days=(SpecialDays(HOLIDAY, DAY, DAY, crew),))},
        rules_kind(line): {"": LineRules({one: 0.2}, ((one, other),))},
        line_decisions(line): {"": LineInputs((LineStop(MOMENT, 8.0),), {one: {"shape": 2.0}}, {one: 50.0}, MOMENT)},
    }


def stored(project):
    kinds = [CHOICES, *(kind(line) for kind in KINDS for line in ("L", "K", "new"))]
    return {kind: found for kind in kinds if (found := project.decisions(kind))}


@pytest.fixture
def project(tmp_path):
    installations = [("S/1", "L", "wet"), ("S2", "L", "wet"), ("S3", "K", "dry")]
    with Project.create(tmp_path / "a.ramtool") as project:
        with project.change("fill") as change:
            change.insert("machines", [{"machine": "M"}])
            change.insert("parts", [{"part": "P"}])
            change.insert("bom", [{"machine": "M", "position": "Top", "part": "P"}])
            change.insert(
                "installations",
                [{"serial": s, "machine": "M", "line": at, "conditions": {"climate": c}} for s, at, c in installations],
            )
            change.insert("crews", [{"crew": "fitter", "hourly_cost": 50, "hours_per_week": 8}])
            change.insert("tasks", [{"task": "T", "machine": "M", "interval_hours": 800, "duration_hours": 1}])
            for kind, made in decisions(**NAMES).items():
                change.decide(kind, made)
        yield project


def rename(project, table, name, rows, text):
    column = condition_column(name) if name == "climate" else TABLES[table].column(name)
    return write_block(project, Block(table, [column], rows, [[text]] * len(rows))).remarks


@pytest.mark.parametrize(
    ("table", "name", "rows"),
    [
        ("installations", "line", [1, 2]),
        ("installations", "serial", [1]),
        ("installations", "climate", [1, 2]),
        ("tasks", "task", [1]),
        ("crews", "crew", [1]),
        ("parts", "part", [1]),
        ("bom", "position", [1]),
        ("machines", "machine", [1]),
    ],
)
def test_every_decision_follows_a_new_name_in_the_same_undo_step(project, table, name, rows):
    assert rename(project, table, name, rows, "new") == ()
    assert stored(project) == decisions(**NAMES | {name: "new"})
    project.undo()
    assert stored(project) == decisions(**NAMES)


def test_a_line_can_be_renamed_one_cell_at_a_time(project):
    rename(project, "installations", "line", [1], "new")
    assert [list(project.decisions(interval_decisions(line))) for line in ("L", "new")] == [["S2/T"], ["S/1/T"]]
    assert project.decisions(calendar_kind("L")) and not project.decisions(calendar_kind("new"))
    remarks = rename(project, "installations", "line", [2], "new")
    assert stored(project) == decisions(**NAMES | {"line": "new"}) | {CHOICES: decisions(**NAMES)[CHOICES]}
    assert "groups that you chose for P" in remarks[0]


def test_a_line_that_joins_another_leaves_that_ones_calendar_alone(project):
    project.decide("plan", calendar_kind("K"), {"": BucketCalendar(bucket_days=14)})
    remarks = rename(project, "installations", "line", [1, 2], "K")
    assert project.decisions(calendar_kind("K")) == {"": BucketCalendar(bucket_days=14)}
    assert list(project.decisions(interval_decisions("K"))) == ["S/1/T", "S2/T"]
    assert "Line K has its own calendar, so it takes none from line L." in remarks
    assert "Line K has taken over the opportunities of line L." in remarks


def test_two_lines_swap_their_names(project):
    line = TABLES["installations"].column("line")
    write_block(project, Block("installations", [line], [1, 2, 3], [["K"], ["K"], ["L"]]))
    assert stored(project) == decisions(**NAMES | {"line": "K"})


def test_an_import_that_renames_a_line_carries_its_decisions(project, tmp_path):
    (path := tmp_path / "installations.csv").write_text("serial,machine,line\nS/1,M,new\nS2,M,new\n")
    import_files(project, path)
    assert stored(project) == decisions(**NAMES | {"line": "new"})


def test_an_edit_outlasts_an_import_under_the_new_name(project, tmp_path):
    (path := tmp_path / "parts.csv").write_text("part,unit_cost\nP,10\n")
    import_files(project, path)
    rename(project, "parts", "unit_cost", [1], "11")
    rename(project, "parts", "part", [1], "new")
    path.write_text("part,unit_cost\nnew,10\n")
    import_files(project, path)
    assert project.fleet().parts["new"].unit_cost == 11


def test_an_excluded_life_stays_excluded(tiny_project):
    event = next(row for row in tiny_project.rows("events") if (row["part"], row["kind"]) == ("BLT-101", "corrective"))
    life = Exclusion(event["serial"], event["position"], event["date"].isoformat(), FAILED)
    tiny_project.decide("exclude", CHOICES, {"BLT-101": PartChoices(excluded=(life,))})
    for table, name in (("installations", "serial"), ("bom", "position"), ("parts", "part")):
        rename(
            tiny_project,
            table,
            name,
            [row["id"] for row in tiny_project.rows(table) if row[name] == event[name]],
            "new",
        )
    lives = analyse(tiny_project).lives_of("new")
    assert lives.date[lives.excluded].tolist() == [event["date"]]


def test_a_scenario_restores_its_choices_under_the_new_names(tiny_project):
    project = tiny_project
    project.decide("edit", interval_decisions("L01"), {"FIL-101/FIL-T01": IntervalDecision(EDITED, 1500.0)})
    schedule_line(project, "L01", time_limit=1)
    save_scenario(project, "L01", "base")
    rename(
        project,
        "installations",
        "line",
        [row["id"] for row in project.rows("installations") if row["line"] == "L01"],
        "new",
    )
    rename(project, "tasks", "task", [1], "belts")
    project.decide("reopen", interval_decisions("new"), {"FIL-101/belts": None})
    restore_scenario(project, "new", "base")
    assert project.decisions(interval_decisions("new")) == {"FIL-101/belts": IntervalDecision(EDITED, 1500.0)}
    saved = project.result(SCHEDULE, "new")
    assert (saved.value.line, saved.stale, scenarios(project, "L01")) == ("new", True, [])
