"""The one editor of typed-in tables, on each kind of case, and when a case's result is out of date."""

from dataclasses import replace
from datetime import datetime

import pytest

from ramtool.core.errors import InputError
from ramtool.core.formatting import with_currency
from ramtool.core.spreadsheet import delimited_text
from ramtool.importing.parse_input import typed_date
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.policies.condition_based.system import WearSystem
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.services.opportunities.component_records import COMPONENT_RECORDS
from ramtool.services.opportunities.editing import LineInputsEditor
from ramtool.services.opportunities.records import CASE_WORK_PACKAGES, OPPORTUNITY_CASES, OpportunityCase
from ramtool.services.opportunities.solving import (
    case_result,
    plan_case_work_packages,
    plan_line_work_packages,
    stored_inputs,
)
from ramtool.services.predictive.component_records import WEAR_COMPONENT_RECORDS
from ramtool.services.predictive.records import OWN_POLICY_STUDY, POLICY_CASES, PolicyCase
from ramtool.services.predictive.solving import cost_own_policy, saved_study
from ramtool.services.project import Project, ProjectSettings
from ramtool.services.stops.editing import TASK_RECORDS, line_rules_editor
from ramtool.services.stops.lines import line_rules
from ramtool.services.stops.results import TABLE_STOPS
from ramtool.services.stops.solving import plan_source
from ramtool.services.stops.sources import TableSource
from ramtool.services.stops.task_tables import TABLES, TaskTable
from ramtool.store.method_versions import METHOD_VERSIONS
from ramtool.store.results import METHOD_CHANGED

SYSTEM = PolicyCase(WearSystem((), 1, 1, 1, 1), PolicySearchSettings(inspections=400), policy=Policy(5, 0.3, 0.6, 0.9))
# The cases, their table, an empty one, and the cells that follow a row's name.
KINDS = {
    "stops": (TABLES, TASK_RECORDS, TaskTable(), "1000.125\t8"),
    "opportunities": (
        OPPORTUNITY_CASES,
        COMPONENT_RECORDS,
        OpportunityCase(OpportunisticProblem(30, 20, ())),
        "100.125\t2\t50\t400",
    ),
    "predictive": (POLICY_CASES, WEAR_COMPONENT_RECORDS, SYSTEM, "1.125\t2\t50\t10\t20"),
}
# The kind of result, how it is computed, and how it is read.
RESULTS = {
    "stops": (
        TABLE_STOPS,
        lambda project, name: plan_source(project, TableSource(name), time_limit=0.01),
        lambda project, name: TableSource(name).saved_plan(project),
    ),
    "opportunities": (CASE_WORK_PACKAGES, plan_case_work_packages, case_result),
    "predictive": (
        OWN_POLICY_STUDY,
        cost_own_policy,
        lambda project, name: saved_study(project, OWN_POLICY_STUDY, name),
    ),
}


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "cases.ramtool") as project:
        yield project


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


def new_case(project, kind, name, rows):
    cases, table, empty, cells = KINDS[kind]
    case = table.with_pasted(empty, "\n".join(f"{row}\t{cells}" for row in rows))
    return cases.editor(project, cases.add(project, name, case), table)


def copied(editor):
    """The whole table, as Copy puts it on the clipboard."""
    columns = editor.table.columns
    rows = [[column.shown(row.get(column.key)) for column in columns] for row in editor.rows().values()]
    return delimited_text([[with_currency(column.title) for column in columns], *rows])


def pasted_tasks(text, table=None):
    return TASK_RECORDS.with_pasted(table or TaskTable(), text)


def test_each_change_is_one_undo_step(project, kind):
    editor = new_case(project, kind, "Press", ["007", "B"])
    name, first = editor.table.columns[:2]
    added, history = f"New {editor.table.noun}", []
    for change, names in (
        (editor.add, ["007", "B", added]),
        (editor.add, ["007", "B", added, f"{added} (2)"]),
        (lambda: editor.type_cell(added, name.key, " C "), ["007", "B", "C", f"{added} (2)"]),
        (lambda: editor.remove({"B", f"{added} (2)"}), ["007", "C"]),
        (lambda: editor.paste(f"{first.title};{name.title}\n2,5;C\n4;007"), ["007", "C"]),
    ):
        history.append(editor.load())
        change()
        assert list(editor.rows()) == names
    assert [row[first.key] for row in editor.rows().values()] == [4, 2.5]
    history.append(editor.load())
    editor.remove({"007", "C"})
    assert not editor.rows()
    for before in reversed(history):
        project.undo()
        assert editor.load() == before


@pytest.mark.parametrize(
    ("column", "text", "words"),
    [
        (0, "B", "already a .* named 'B'"),
        (0, " ", "must not be empty"),
        (1, "", "A, .*: must not be empty"),
        (1, "0", "A, .*: must be above 0"),
        (2, "-1", "A, .*: must"),
        (2, "soon", "A, .*: “soon” is not a number"),
    ],
)
def test_a_bad_cell_names_its_row_and_column_and_changes_nothing(project, kind, column, text, words):
    editor = new_case(project, kind, "Press", "AB")
    before = editor.load()
    with pytest.raises(InputError, match=words):
        editor.type_cell("A", editor.table.columns[column].key, text)
    assert editor.load() == before


@pytest.mark.parametrize("currency", ["", "EUR"])
def test_a_copied_table_pastes_into_an_empty_case_and_back_without_a_change(project, kind, currency):
    project.save_settings(ProjectSettings(currency))
    editor, (_, table, empty, _) = new_case(project, kind, "Press", ["=A", "B"]), KINDS[kind]
    assert table.with_pasted(empty, copied(editor)) == editor.load()
    step = project.next_step()
    editor.paste(copied(editor))
    assert project.next_step() == step


def test_costs_pasted_in_another_currency_are_refused(project):
    project.save_settings(ProjectSettings("EUR"))
    with pytest.raises(InputError, match=r"another unit than Repair cost \(EUR\)"):
        new_case(project, "opportunities", "Press", "A").paste("Component\tRepair cost (USD)\nA\t5")


def test_a_result_is_judged_by_its_own_case_and_its_method(project, kind, monkeypatch):
    editor, (result_kind, solve, saved) = new_case(project, kind, "Press", "AB"), RESULTS[kind]
    key = editor.table.columns[2].key
    solve(project, "Press")
    new_case(project, kind, "Other", "AB").type_cell("A", key, "3")
    assert not saved(project, "Press").stale
    editor.type_cell("A", key, "3")
    assert saved(project, "Press").stale
    project.undo()

    KINDS[kind][0].delete(project, "Press")
    new_case(project, kind, "Press", "Z")
    assert saved(project, "Press") is None
    project.undo()
    project.undo()
    assert not saved(project, "Press").stale
    monkeypatch.setitem(METHOD_VERSIONS, result_kind.name, 99)
    assert saved(project, "Press").changed == (METHOD_CHANGED,)


def test_pasting_a_lines_components_back_overrides_only_what_was_changed(tiny_project):
    plan_line_work_packages(tiny_project, "L01")
    editor = LineInputsEditor(tiny_project, "L01").components()
    lines = [line.split("\t") for line in copied(editor).splitlines()]
    lines[2][3] = "34"
    editor.paste("\n".join(map("\t".join, lines)))
    inputs = stored_inputs(tiny_project, "L01")
    assert (inputs.edits, inputs.ages) == ({lines[2][0]: {"preventive_cost": 34}}, {})
    with pytest.raises(InputError, match="no component named Pump"):
        editor.paste("Pump\t1\t2\t3\t4")


def test_of_a_lines_tasks_only_the_rules_are_typed(tiny_project):
    editor = line_rules_editor(tiny_project, "L01")
    one, other = list(editor.rows())[:2]
    editor.type_cell(one, "tolerance", "2")
    editor.paste(f"Task\tNot beside\tTolerance (%)\n{other}\t{one}\t0.5")
    rules = line_rules(tiny_project, "L01")
    assert (rules.tolerances, rules.incompatible) == ({one: 0.02, other: 0.005}, ((other, one),))
    assert editor.rows()[one]["incompatible"] == other
    with pytest.raises(InputError, match="'nobody' is not another task"):
        editor.type_cell(one, "incompatible", "nobody")
    with pytest.raises(InputError, match="period: comes from the line's data"):
        editor.paste(f"Task\tPeriod\n{one}\t5")
    editor.type_cell(one, "tolerance", "")
    assert line_rules(tiny_project, "L01") == replace(rules, tolerances={other: 0.005})


def test_pasting_with_headings_adds_and_changes_tasks():
    table = pasted_tasks(
        "Duration (h)\tTask\tInterval\tTolerance (%)\tNot beside\n2\t007\t1,200.5\t5\tB\n1\tB\t900\t\t007\n"
    )
    table = pasted_tasks("task,age,tolerance\nB,40,0.25", table)
    assert [(t.id, t.period, t.duration, t.age, t.tolerance) for t in table.tasks] == [
        ("007", 1200.5, 2, 0, 0.05),
        ("B", 900, 1, 40, 0.25),
    ]
    assert [set(pair) for pair in TASK_RECORDS.with_cell(table, "B", "id", "C").incompatible] == [{"007", "C"}]
    assert TASK_RECORDS.without(table, {"B"}).incompatible == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no rows"),
        ("A\t100", "Task A is new, so its pasted row also needs: duration"),
        ("A\t100\t1\t0\t10", "Task A: the tolerance must be from 0 to 1"),
        ("A\t100\t1\t\t\t1.5", "Task A, executions: must be a whole number"),
        ("A\t100\t1\t\t\t\t\t50", "Task A: give its corrective cost, Weibull scale and Weibull shape"),
        ("task\tperiod\tinterval\tduration\nA\t1\t2\t1", "Two pasted columns"),
        ("task\tperiod\tduration\tnot beside\nA\t1\t1\tZ", "Z, which is not a task"),
        ("A\t3 days\t1", "Task A, period"),
    ],
)
def test_a_bad_paste_of_tasks_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        pasted_tasks(text)


def test_typed_minutes_become_hours_and_an_empty_pasted_cell_changes_nothing():
    table = pasted_tasks("A\t100 h\t30 min\t7\t\t\t\t80\t300\t3")
    (task,) = pasted_tasks("Task\tAge\tWeibull shape\nA\t\t2,5", table).tasks
    assert (task.period, task.duration, task.age) == (100, 0.5, 7)
    assert (task.parts[0].corrective_cost, task.parts[0].life) == (80, Distribution.weibull(300, 2.5))


def test_typing_a_life_model_and_removing_it():
    table = pasted_tasks("A\t100\t1")
    for column, text in (("scale", "300"), ("shape", "3"), ("corrective_cost", "80")):
        table = TASK_RECORDS.with_cell(table, "A", column, text)
    assert (table.tasks[0].parts[0].corrective_cost, table.tasks[0].parts[0].life) == (80, Distribution.weibull(300, 3))
    assert TASK_RECORDS.with_cell(table, "A", "shape", "").tasks[0].parts == ()


@pytest.mark.parametrize(
    "text", ["2026-09-14T06:00+02:00", "14/09/2026 6:00", "9/14/2026 6 am", "14.09.2026 06:00", "14 Sep 2026 06:00"]
)
def test_a_date_is_typed_as_it_would_be_imported(text):
    assert typed_date(text, "Start") == datetime(2026, 9, 14, 6)


@pytest.mark.parametrize(("text", "words"), [("03/04/2026", "more than one"), ("31/31/2026", "not a"), ("", "not a")])
def test_a_date_that_is_ambiguous_or_none_is_refused(text, words):
    with pytest.raises(InputError, match=f"Start: .* {words} date"):
        typed_date(text, "Start")
